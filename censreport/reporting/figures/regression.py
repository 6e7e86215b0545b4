"""A regression's figures: life against stress, each setting's fit, and survival in use."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import nan
from typing import TYPE_CHECKING, Any

from censreport.records.plots import LifeAxis, SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.legend import (
    UNITS,
    UNLISTED,
    drawn,
    entry,
    group_traces,
    setting_name,
)
from censreport.reporting.figures.style import (
    DATA_PEN,
    GUIDE,
    PENS,
    label_axes,
    shade,
    use_log_scale,
)
from censreport.reporting.figures.wording import room
from censreport.reporting.text import capitalised, to_plain
from censreport.words import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCALES = {"reciprocal": ", on a scale of reciprocal kelvin", "log": ", on a log scale"}
IN_USE = "survival-in-use"
"""Under steps of stress, `survival` is of the units as they were tested."""
_BLUE = PENS[0].colour


def regression_charts(found: Analysed) -> list[Chart]:
    plots = found.plots
    if not any(series["x"] for series in plots.get("use_survival", ())):
        return []
    model = f"the {found.names.family(found.fits[plots['use_survival'][0]['fit']]['model'])} model"
    uses = [to_plain(setting_name(found, use)) for use in found.analysis["covariates"]["use"]]
    charts = []

    def add(key: str, title: str, words: str, draw: Callable[[Analysed, Axes], None]) -> None:
        charts.append(Chart(found.key(key), title, title + words, partial(draw, found)))

    def band(kind: SeriesKind, what: str) -> str:
        shaded = any(series["x"] for series in plots.get(kind, ()))
        return f" Shading is a pointwise {found.level} confidence band{what}." if shaded else ""

    for axis in plots.get("life_axis", ()):
        words = f" against {axis['column']}{_SCALES.get(axis['scale'], '')}, under {model}."
        if axis["held"]:
            held = to_plain(setting_name(found, axis["held"]))
            words += f" Lines are at {held}, and the model moves each point to match."
        if not found.has_unit_laws:
            words += " Each unit is at its last stress, at the age that does the same damage there."
        words += band("life_band", " for the median")
        add("life-stress", _life(found), words, _life_stress)
    places = [
        f"at {use}" for use in uses[: len(plots["use_survival"])] or ["the reference setting"]
    ]
    words = f" {listing(places)}, under {model}." + band("use_band", " for the quantiles")
    add("survival" if found.has_unit_laws else IN_USE, "Survival function", words, _use)
    return charts


def _life(found: Analysed) -> str:
    return "Life" if found.measured == "time" else capitalised(found.measured)


def _life_stress(found: Analysed, axes: Axes) -> None:
    plots = found.plots
    axis = plots["life_axis"][0]
    by_level = axis["scale"] == "levels"
    for line in plots["life"][::-1]:
        dashes = {10: (0, (4, 1.6)), 50: "-", 90: (0, (1, 1.3))}[line["percent"]]
        style: dict[str, Any] = {"color": _BLUE, "linestyle": dashes, "linewidth": 1.1}
        key = "median()" if line["percent"] == 50 else f"quantile({line['percent'] / 100})"
        label = entry(found.symbol(found.fits[axis["fit"]], key))
        if by_level:
            across = [x + side for x in line["x"] for side in (-0.25, 0.25, nan)]
            axes.plot(across, [y for y in line["y"] for _ in range(3)], label=label, **style)
        else:
            axes.plot(line["x"], line["y"], label=label, **style)
    for band in plots.get("life_band", ()):
        if by_level:
            outline = list(zip(band["x"], band["y"], band["y"][::-1], strict=True))
            for x, low, high in outline[: len(outline) // 2]:
                shade(
                    axes, [x - 0.25, x + 0.25, x + 0.25, x - 0.25], [low, low, high, high], PENS[0]
                )
        else:
            shade(axes, band["x"], band["y"], PENS[0])
    clouds = {"Failed": plots["life_failed"], "Censored": plots["life_censored"]}
    for (kind, (cloud,)), pen in zip(clouds.items(), (DATA_PEN, PENS[1]), strict=True):
        if cloud["x"]:
            axes.plot(cloud["x"], cloud["y"], label=kind, **pen.points())
    for use in axis["use"][:1]:
        axes.axvline(use, color=GUIDE, linewidth=0.7, zorder=1, label="Use")
    unit = (" (", UNITS[axis["unit"]], ")") if "unit" in axis else ""
    label_axes(axes, (axis["column"], unit), found.with_unit(_life(found)))
    if not axis.get("is_linear"):
        use_log_scale(axes, "y")
    _stress_scale(axes, axis)


def _stress_scale(axes: Axes, axis: LifeAxis) -> None:
    from matplotlib.ticker import MaxNLocator

    if axis["scale"] == "levels":
        width = max(4, room(axes)[0] // len(axis["levels"]) - 1)
        names = [name if len(name) <= width else name[: width - 1] + "." for name in axis["levels"]]
        axes.set_xticks(range(len(names)), names)
    elif axis["scale"] == "log":
        use_log_scale(axes, "x")
    elif axis["scale"] == "reciprocal":
        zero = axis["zero"]
        axes.set_xscale("function", functions=(lambda t: -1 / (t - zero), lambda u: zero - 1 / u))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _use(found: Analysed, axes: Axes) -> None:
    lines, bands = (
        group_traces(found, drawn(found, kind)) for kind in ("use_survival", "use_band")
    )
    for place, line in enumerate(lines):
        label = line.label if found.analysis["covariates"]["use"] else UNLISTED
        axes.plot(line.x, line.y, label=label, **PENS[place].line())
    # More than two bands would hide one another.
    for band, pen in zip(bands[:1] if bands[2:] else bands, PENS, strict=False):
        shade(axes, band.x, band.y, pen)
    across = found.with_unit(capitalised(found.measured))
    label_axes(axes, across, found.worded("Probability of survival"))
    times = [*(time for line in lines for time in line.x), *found.options["at"]]
    start = min(0.0, *times)
    axes.set_xlim(start, start + 1.2 * (max(times) - start))
    axes.set_ylim(-0.02, 1.02)
