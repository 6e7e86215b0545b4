"""The figures of a fit. A new one is a drawing function and an entry here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from censreport.records.plots import SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures import curves, diagnostics
from censreport.reporting.figures.legend import is_grouped
from censreport.reporting.figures.likelihood import likelihood_chart
from censreport.reporting.figures.regression import regression_charts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class _Kind:
    key: str
    needs: SeriesKind
    """The entry of the results' `plots` without which there is no figure."""
    draw: Callable[[Analysed, Axes], None]
    title: str
    caption: str
    """In it, {data} is the nonparametric estimator and {fits} says whose curves are drawn."""


_KINDS = (
    _Kind("cdf", "cdf", curves.cdf, "Distribution function", ": {data} (thin), and {fits}."),
    _Kind("survival", "cdf", curves.survival, "Survival function", ": {data} (thin), and {fits}."),
    _Kind("density", "density", curves.density, "Histogram", ", with the density of {fits}."),
    _Kind("hazard", "hazard", curves.hazard, "Hazard function", " of {fits}."),
    _Kind("pp", "pp", diagnostics.pp, "P\N{EN DASH}P plot", " of {fits}."),
    _Kind("qq", "qq", diagnostics.qq, "Q\N{EN DASH}Q plot", " of {fits}."),
    _Kind(
        "probability",
        "probability",
        diagnostics.probability,
        "Probability plot",
        " on Weibull paper, on which a Weibull law is a straight line.",
    ),
    _Kind(
        "ttt",
        "ttt",
        diagnostics.ttt,
        "Scaled total time on test",
        ". A constant hazard follows the diagonal, and a rising one lies above it.",
    ),
    _Kind(
        "residuals",
        "residuals",
        diagnostics.residuals,
        "Cox\N{EN DASH}Snell residuals",
        "{pooled}. Those of the right model follow the diagonal.",
    ),
    _Kind("methods", "methods", curves.methods, "Methods compared", " for {best}{first_group}."),
)
_BANDS: dict[str, SeriesKind] = {"survival": "survival_band", "hazard": "hazard_band"}


def fit_charts(found: Analysed) -> list[Chart]:
    plots, words = found.plots, _caption_words(found)
    charts = [
        Chart(
            found.key(kind.key),
            kind.title,
            kind.title + kind.caption.format(**words) + _about_band(found, kind.key),
            partial(kind.draw, found),
        )
        for kind in _KINDS
        if any(series["x"] for series in plots.get(kind.needs, ()))
    ]
    likelihood = likelihood_chart(found)
    return regression_charts(found) + charts + ([likelihood] if likelihood else [])


def _about_band(found: Analysed, key: str) -> str:
    bands = (
        [each for each in found.plots.get(_BANDS[key], ()) if each["x"]] if key in _BANDS else []
    )
    if not bands:
        return ""
    name = found.name(found.fits[bands[0]["fit"]])
    whose = f" for {name}" if len(found.fits) > 1 else ""
    if len(bands) == 1 and is_grouped(found):
        whose += f", in {found.group_name(bands[0]['group'])}"
    return f" Shading is a pointwise {found.level} confidence band{whose}."


def _caption_words(found: Analysed) -> dict[str, str]:
    series = found.plots.get("cdf", [])
    places = {each["fit"] for each in series if "fit" in each}
    drawn, best = len(places), f"the {found.fits[min(places, default=0)]['title']} model"
    fits = {0: "no model, since none has an estimate", 1: best}.get(drawn)
    fits = fits or f"the {drawn} {'leading ' if drawn < len(found.ranked) else ''}models"
    words = {"data": found.data["nonparametric"], "best": best, "pooled": "", "first_group": ""}
    if is_grouped(found):
        grouping, shown = found.data["grouping"], len({each["group"] for each in series})
        some = f" (the first {shown})" if shown < len(found.data["groups"]) else ""
        fits += f", by {grouping}{some}"
        words["pooled"] = f", pooled over the {grouping}s"
        words["first_group"] = f", for {found.group_name(0)}"
    return words | {"fits": fits}
