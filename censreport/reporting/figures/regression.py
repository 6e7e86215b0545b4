"""A regression's figures: life against stress, each setting's fit, and survival in use."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from censreport.records.plots import LifeAxis, SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.diagnostics import weibull_paper
from censreport.reporting.figures.legend import UNLISTED, Trace
from censreport.reporting.figures.style import (
    DATA_PEN,
    GUIDE,
    PENS,
    label_axes,
    time_axis,
    use_log_scale,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNITS = {"celsius": "°C", "kelvin": "K", "fahrenheit": "°F"}
_SCALES = {"reciprocal": ", on a scale of reciprocal kelvin", "log": ", on a log scale"}
_BLUE = PENS[0].colour


def regression_charts(found: Analysed) -> list[Chart]:
    plots = found.plots
    if not any(series["x"] for series in plots.get("use_survival", ())):
        return []
    model = f"the {found.fits[plots['use_survival'][0]['fit']]['title']} model"
    uses = found.analysis["covariates"]["use"]
    charts = []

    def add(key: str, title: str, words: str, draw: Callable[[Analysed, Axes], None]) -> None:
        charts.append(Chart(found.key(key), title, title + words, partial(draw, found)))

    def band(kind: SeriesKind, what: str) -> str:
        shaded = any(series["x"] for series in plots.get(kind, ()))
        return f" Shading is a pointwise {found.level} confidence band{what}." if shaded else ""

    for axis in plots.get("life_axis", ()):
        words = f" against {axis['column']}{_SCALES.get(axis['scale'], '')}, under {model}."
        if axis["held"]:
            words += f" Lines are at {axis['held']}, and the model moves each time to match."
        add("life-stress", "Life", words + band("life_band", " for the median"), _life_stress)
    if "by_setting" in plots:
        words = f" on Weibull paper for each setting that had failures, with the lines of {model}."
        add("probability", "Probability plot", words, _by_setting)
    where = uses[0] if uses else "the reference setting"
    words = f" at {where} under {model}." + band("use_band", " for the quantiles")
    add("survival", "Survival function", words, _use)
    return charts


def _life_stress(found: Analysed, axes: Axes) -> None:
    plots = found.plots
    axis = plots["life_axis"][0]
    by_level = axis["scale"] == "levels"
    for line in plots["life"][::-1]:
        dashes = {10: (0, (4, 1.6)), 50: "-", 90: (0, (1, 1.3))}[line["percent"]]
        style: dict[str, Any] = {"color": _BLUE, "linestyle": dashes, "linewidth": 1.1}
        label = "median" if line["percent"] == 50 else f"{line['percent']}% failed"
        if by_level:
            left, right = ([x + side for x in line["x"]] for side in (-0.25, 0.25))
            axes.hlines(line["y"], left, right, label=label, **style)
        else:
            axes.plot(line["x"], line["y"], label=label, **style)
    for band in plots.get("life_band", ()):
        shade: dict[str, Any] = {"color": _BLUE, "alpha": 0.15, "linewidth": 0, "zorder": 1}
        if by_level:
            outline = list(zip(band["x"], band["y"], band["y"][::-1], strict=True))
            for x, low, high in outline[: len(outline) // 2]:
                axes.fill_between([x - 0.25, x + 0.25], low, high, **shade)
        else:
            axes.fill(band["x"], band["y"], **shade)
    clouds = {"failed": plots["life_failed"], "censored": plots["life_censored"]}
    for (kind, (cloud,)), pen in zip(clouds.items(), (DATA_PEN, PENS[1]), strict=True):
        if cloud["x"]:
            axes.plot(cloud["x"], cloud["y"], label=kind, **pen.points())
    for use in axis["use"][:1]:
        axes.axvline(use, color=GUIDE, linewidth=0.7, zorder=1, label="use")
    unit = f" ({UNITS[axis['unit']]})" if "unit" in axis else ""
    label_axes(axes, axis["column"] + unit, found.with_unit("Life"))
    use_log_scale(axes, "y")
    _stress_scale(axes, axis)
    # Room for the legend, where it hides nothing.
    low, high = axes.get_ylim()
    axes.set_ylim(low, high * (high / low) ** 0.16)
    axes.legend(ncols=3, loc="upper center", columnspacing=1.0, handlelength=2.0)


def _stress_scale(axes: Axes, axis: LifeAxis) -> None:
    from matplotlib.ticker import MaxNLocator

    if axis["scale"] == "levels":
        width = max(4, 44 // len(axis["levels"]))
        names = [name if len(name) <= width else name[: width - 1] + "…" for name in axis["levels"]]
        axes.set_xticks(range(len(names)), names)
    elif axis["scale"] == "log":
        use_log_scale(axes, "x")
    elif axis["scale"] == "reciprocal":
        zero = axis["zero"]
        axes.set_xscale("function", functions=(lambda t: -1 / (t - zero), lambda u: zero - 1 / u))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _by_setting(found: Analysed, axes: Axes) -> None:
    series = found.plots["by_setting"]
    labels = list(dict.fromkeys(each["label"] for each in series))
    lines = [
        Trace(
            each["x"],
            each["y"],
            PENS[labels.index(each["label"])],
            textwrap.fill(each["label"], 28, max_lines=2) if "fit" in each else UNLISTED,
            "fit" in each,
        )
        for each in series
    ]
    weibull_paper(found, axes, lines)


def _use(found: Analysed, axes: Axes) -> None:
    plots = found.plots
    (line,) = plots["use_survival"]
    axes.plot(line["x"], line["y"], **PENS[0].line())
    for band in plots.get("use_band", ()):
        axes.fill(band["x"], band["y"], color=_BLUE, alpha=0.15, linewidth=0, zorder=1)
    time_axis(axes, found, "Probability of survival")
    axes.set_xlim(0, 1.2 * max(line["x"]))
    axes.set_ylim(-0.02, 1.02)
