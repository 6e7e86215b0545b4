"""The figures of a fit. A new one is a drawing function and an entry here."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_lowercase
from typing import TYPE_CHECKING

import numpy as np

from censreport.records.plots import Series, SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures import curves, diagnostics
from censreport.reporting.figures.causes import CAUSE_FIGURES, cause_charts
from censreport.reporting.figures.components import component_chart
from censreport.reporting.figures.legend import (
    drawn,
    fits_in,
    is_discrete,
    is_grouped,
    setting_name,
)
from censreport.reporting.figures.likelihood import likelihood_chart
from censreport.reporting.figures.panels import PANEL, Panel
from censreport.reporting.figures.paper import Sheet
from censreport.reporting.figures.regression import IN_USE, regression_charts
from censreport.reporting.measurements import LIFE_FIGURES
from censreport.reporting.text import to_plain
from censreport.words import listing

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
    _Kind("density", "density", curves.density, "Density", " of {fits}, over the histogram."),
    _Kind("cdf", "cdf", curves.cdf, "Distribution function", ": {data} (thin), and {fits}."),
    _Kind(
        "survival",
        "cdf",
        curves.survival,
        "Survival function",
        ": {data} (thin), and {fits}.{units}{survival_band}",
    ),
    _Kind(
        "groups",
        "setting_cdf",
        partial(curves.survival, kind="setting_cdf"),
        "Survival at each setting",
        ": {data} (thin), and {best}.{units}",
    ),
    _Kind("hazard", "hazard", curves.hazard, "Hazard function", " of {fits}.{hazard_band}"),
    _Kind("pp", "pp", diagnostics.pp, "P\N{EN DASH}P plot", " of {fits}."),
    _Kind("qq", "qq", diagnostics.qq, "Q\N{EN DASH}Q plot", " of {fits}."),
    _Kind(
        "kernel",
        "kernel",
        curves.kernel,
        "Kernel density",
        " of the {data} distribution{each_group}: Gaussian, with Silverman's bandwidth.",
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
_MASSES = replace(_KINDS[0], title="Mass function", caption=" of {fits}, over the observed shares.")
_IN_THE_PANEL = ("density", "cdf", "survival", "pp")
_WHOLE = ("hazard", "residuals")
"""Truncation leaves these as they are."""
_ONLY_BY_NAME = ("pp-panel", "qq-panel", "components")


def fit_charts(found: Analysed) -> list[Chart]:
    """Every figure that can be asked for by its key."""
    words = _caption_words(found)
    kinds = (_MASSES, *_KINDS[1:]) if is_discrete(found) else _KINDS
    charts = {
        kind.key: Chart(
            kind.key,
            kind.title,
            kind.title + kind.caption.format(**words) + words["given"] * (kind.key not in _WHOLE),
            partial(kind.draw, found),
        )
        for kind in kinds
        if drawn(found, kind.needs)
    }
    own = (*_panel(charts, words), *_papers(found), *charts.values(), *_each_model(found, charts))
    likelihood = likelihood_chart(found)
    keyed = [replace(chart, key=found.key(chart.key)) for chart in own]
    keyed = cause_charts(found) + keyed
    return [*regression_charts(found), *keyed, *filter(None, (likelihood, component_chart(found)))]


def usual_charts(found: Analysed) -> tuple[list[Chart], list[Chart]]:
    """Those for the body of a report, and those for its appendix."""
    charts = {chart.key: chart for chart in fit_charts(found)}
    if "covariates" in found.analysis:
        stated = ["survival"] if found.analysis["covariates"]["use"] else []
        leading, left_out = ["probability", "life-stress", "groups", *stated], [PANEL]
        leading += [IN_USE] * bool(stated)
    elif found.key(CAUSE_FIGURES[0]) in charts:
        leading, left_out = [*CAUSE_FIGURES[:2], "survival"], [PANEL]
    elif is_grouped(found) or found.key(PANEL) not in charts:
        leading, left_out = ["probability", "survival"], [PANEL]
    else:
        leading, left_out = [PANEL, "probability", "hazard"], [*_IN_THE_PANEL]
    left_out += () if found.names.of_lives else LIFE_FIGURES
    for key in (*left_out, *_ONLY_BY_NAME):
        charts.pop(found.key(key), None)
    body = [charts.pop(key) for key in map(found.key, leading) if key in charts]
    return body, sorted(charts.values(), key=lambda chart: not isinstance(chart, Panel))


def _panel(charts: dict[str, Chart], words: dict[str, str]) -> Iterator[Panel]:
    if charts.keys() >= {*_IN_THE_PANEL}:
        parts = [charts[key] for key in _IN_THE_PANEL]
        caption = (
            "The fit of {fits}: (a) {densities}; (b) distribution functions and "
            "(c) survival functions, with the {data} estimate (thin); (d) P\N{EN DASH}P plot."
            "{units}{survival_band}{given}"
        )
        yield Panel(PANEL, "The fitted models", caption.format(**words), parts[0].draw, parts)


def _each_model(found: Analysed, charts: dict[str, Chart]) -> Iterator[Panel]:
    """A plot against the diagonal, with a part for each model."""
    for key, draw in (("pp", diagnostics.pp), ("qq", diagnostics.qq)):
        places = fits_in(drawn(found, "pp")) if key in charts else []
        parts = [
            Chart("", to_plain(found.label(found.fits[at])), "", partial(draw, found, place=at))
            for at in places
        ]
        if parts[1:]:
            title = f"{charts[key].title}s"
            caption = f"{title} of {_lettered(found, places)}."
            yield Panel(f"{key}-{PANEL}", title, caption, parts[0].draw, parts)


def _lettered(found: Analysed, places: Sequence[int]) -> str:
    names = (found.names.family(found.fits[place]["model"]) for place in places)
    marked = (f"({mark}) {name}" for mark, name in zip(ascii_lowercase, names, strict=False))
    return f"the {listing(marked)} models"


def _papers(found: Analysed) -> Iterator[Chart]:
    """The best model's probability plot, and a panel with that of each leading model."""
    sheets = Sheet.every(found)
    for best in sheets[:1]:
        paper, whose = "Weibull paper", ""
        if best.place is not None:
            name = found.names.family(found.fits[best.place]["model"])
            whose = f" of the {name} model"
            paper = "its own paper" if best.is_own else paper
        caption = f"Probability plot{whose}, on {paper}.{_about_paper(found, sheets[:1])}"
        yield Chart("probability", "Probability plot", caption, best.draw)
    if sheets[1:]:
        papers = "each on its own paper"
        if not all(each.is_own for each in sheets):
            papers = "on Weibull paper" if "paper" not in found.plots else f"{papers} if it has one"
        whose = _lettered(found, fits_in(each for own in sheets for each in own.series()))
        caption = f"Probability plots of {whose}, {papers}.{_about_paper(found, sheets)}"
        parts = [Chart("", "", "", each.draw) for each in sheets]
        yield Panel(f"probability-{PANEL}", "Probability plots", caption, parts[0].draw, parts)


def _about_paper(found: Analysed, sheets: Sequence[Sheet]) -> str:
    series = sheets[0].series()
    points, words = [each for each in series if "fit" not in each], []
    if found.has_unit_laws:
        if all("use" in each and "group" not in each for each in points):
            is_stated = found.analysis["covariates"]["use"]
            where = (
                to_plain(setting_name(found, points[0]["label"])) if is_stated else "the reference"
            )
            words.append(f"The model moves each unit to its equivalent age at {where}.")
        words.append("The family's parameters are at each term's mean or first level.")
    elif len({each["group"] for each in series if "group" in each}) < len(found.data["groups"]):
        words.append(f"Only the first {len(points)} {found.data['grouping']}s are drawn.")
    if sheets[0].paper.get("is_conditional"):
        given = _given_failure(found) or found.worded("survival to the first entry")
        words.append(f"Probabilities are given {given}, which bends the line.")
    for bands in [own for each in sheets if (own := each.series("probability_band"))][:1]:
        # Among several lines, it is not plain to see whose the one band is.
        is_one_of_many = len(bands) == 1 and len(series) - len(points) > 1
        whose = f" for {_whose(found, bands[0])}" if is_one_of_many else ""
        words.append(f"Shading gives pointwise {found.level} Wald bounds on the quantiles{whose}.")
    if drawn(found, "censored"):
        words.append(found.worded("Triangles at the foot mark censored units."))
    return "".join(f" {sentence}" for sentence in words)


def _given_failure(found: Analysed) -> str:
    """What the curves of right-truncated data are conditional on."""
    if "truncated_at" not in found.data:
        return ""
    if found.data["groups"][1:] or "covariates" in found.analysis:
        return "failure within the span that their data could show"
    first = " and after the first entry" * (found.data["nonparametric"] != "Lynden-Bell")
    return f"failure by {found.data['truncated_at']:g}{first}"


def _whose(found: Analysed, series: Series) -> str:
    if "label" in series:
        return to_plain(setting_name(found, series["label"]))
    return found.group_name(series["group"]) if "group" in series else "the use stress"


def _bends_back(band: Series) -> bool:
    """Whether a bound on survival visibly rises with time, as survival cannot."""
    half = len(band["y"]) // 2
    sides = band["y"][:half], band["y"][half:][::-1]
    return any(np.max(side - np.minimum.accumulate(side)) > 0.03 for side in sides)


def _about_band(found: Analysed, kind: SeriesKind) -> str:
    bands = drawn(found, kind)
    if not bands:
        return ""
    name = found.names.family(found.fits[bands[0]["fit"]]["model"])
    whose = f" for the {name} model" if found.several_models and not is_grouped(found) else ""
    if len(bands) == 1 and is_grouped(found):
        whose += f" for {_whose(found, bands[0])}"
    words = f" Shading is a pointwise {found.level} confidence band{whose}."
    if kind == "survival_band" and any(map(_bends_back, bands)):
        words += " Where it bends back, the Wald approximation is poor."
    return words


def _caption_words(found: Analysed) -> dict[str, str]:
    series = drawn(found, "cdf") or drawn(found, "setting_cdf")
    places = fits_in(series)
    count, best = len(places), found.fits[min(places, default=0)]
    words = {
        "data": found.data["nonparametric"],
        "best": f"the {found.names.family(best['model'])} model",
        "units": found.worded(" Ticks mark censored units.") if drawn(found, "censored") else "",
        "given": (given := _given_failure(found)) and f" All are given {given}.",
        "densities": "masses over the observed shares"
        if is_discrete(found)
        else "densities over the histogram",
        "survival_band": _about_band(found, "survival_band"),
        "hazard_band": _about_band(found, "hazard_band"),
        **dict.fromkeys(("pooled", "first_group", "each_group"), ""),
    }
    fits = {0: "no model, since none has an estimate", 1: words["best"]}.get(count)
    fits = fits or f"the {count} {'leading ' if count < len(found.ranked) else ''}models"
    if is_grouped(found):
        grouping, shown = found.data["grouping"], len({each["group"] for each in series})
        some = f" (the first {shown})" if shown < len(found.data["groups"]) else ""
        fits += f", by {grouping}{some}"
        words["each_group"] = f" of each {grouping}{some}"
        words["pooled"] = f", pooled over the {grouping}s"
        words["first_group"] = f", for {found.group_name(0)}"
    return words | {"fits": fits}
