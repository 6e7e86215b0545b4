"""The shape of the likelihood around its maximum."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.grouping import grouped
from censreport.inference import METHODS
from censreport.records.absent import known
from censreport.records.fits import FitRecord
from censreport.records.plots import Profile, Series, SurfacePlot
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.style import GUIDE, INK, PENS, label_axes, use_log_scale
from censreport.reporting.text import Text, capitalised, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOG_BEYOND = 8.0
_DEEPEST_FALL = 10.0


def _goal(method: str) -> str:
    return (METHODS[method].goal or LIKELIHOOD).name


def likelihood_chart(found: Analysed) -> Chart | None:
    contours, profiles = found.plots.get("surface", ()), found.plots.get("profile", ())
    if not contours and not profiles:
        return None
    key, fit = found.key("likelihood"), found.fits[(contours or profiles)[0]["fit"]]
    subject = f"{_goal(fit['method'])} of the {found.names.family(fit['model'])} model"
    symbols = [found.symbol(fit, name) for name in (contours or profiles)[0]["parameters"]]
    if not contours:
        caption = f"The {subject}, less its maximum. The line cuts off the {found.level} interval."
        return Chart(key, subject, caption, partial(_profile, profiles[0], symbols[0]))
    caption = f"Contours of the {subject}, bounding joint confidence regions; + is the estimate."
    if known(fit["free_parameters"]) > 2:
        caption += " Other parameters are profiled out."
    return Chart(key, subject, caption, partial(_contour, contours[0], fit, symbols))


def slice_charts(found: Analysed) -> list[Chart]:
    """One for each parameter, with a line for each objective."""
    by_parameter = grouped(found.plots.get("slices", ()), lambda line: line["parameter"])
    charts = []
    for place, (name, lines) in enumerate(by_parameter.items(), start=1):
        fits = [found.fits[line["fit"]] for line in lines]
        named = {_goal(fit["method"]): line for fit, line in zip(fits, lines, strict=True)}
        named = {words: named[words] for words in map(_goal, METHODS) if words in named}
        model, symbol = found.names.family(fits[0]["model"]), found.symbol(fits[0], name)
        title = (f"The {' and the '.join(named)} of the {model} model along ", symbol)
        caption = (title, ", with the other parameters held at their estimates.")
        draw = partial(_slices, named, symbol)
        charts.append(Chart(found.key(f"slices-{place}"), to_plain(title), caption, draw))
    return charts


def _slices(lines: dict[str, Series], symbol: Text, axes: Axes) -> None:
    for (objective, line), pen in zip(lines.items(), PENS, strict=False):
        axes.plot(line["x"], line["y"], label=capitalised(objective), **pen.line())
    floor = max(min(y for line in lines.values() for y in line["y"]), -_DEEPEST_FALL)
    axes.set_ylim(floor, -0.05 * floor or 1)
    label_axes(axes, symbol, "Fall from the maximum")
    _scale(axes, "x", line["x"])


def _profile(shape: Profile, symbol: Text, axes: Axes) -> None:
    axes.plot(shape["x"], shape["y"], **PENS[0].line())
    axes.axhline(shape["cut"], color=GUIDE, linewidth=0.7)
    axes.set_ylim(max(min(shape["y"]), 3 * shape["cut"]), 0.2)
    label_axes(axes, symbol, "Fall from the maximum")
    _scale(axes, "x", shape["x"])


def _contour(shape: SurfacePlot, fit: FitRecord, symbols: Sequence[Text], axes: Axes) -> None:
    cuts = sorted(shape["cuts"], key=lambda cut: cut["z"])
    styles = [pen.line(1.1) for pen in PENS[: len(cuts)]]
    axes.contour(
        *(shape[axis] for axis in ("x", "y", "z")),
        levels=[cut["z"] for cut in cuts],
        colors=[style["color"] for style in styles],
        linestyles=[style["linestyle"] for style in styles],
        linewidths=1.1,
    )
    axes.use_sticky_edges = False
    axes.margins(0, 0.06)
    estimate = (known(fit["parameters"][name]["estimate"]) for name in shape["parameters"])
    axes.plot(*estimate, marker="+", color=INK)
    label_axes(axes, *symbols)
    _scale(axes, "x", shape["x"])
    _scale(axes, "y", shape["y"])
    for cut, style in zip(cuts, styles, strict=True):
        axes.plot([], [], label=f"{cut['level']:.0%}", **style)


def _scale(axes: Axes, which: Literal["x", "y"], values: Sequence[float]) -> None:
    if min(values) > 0 and max(values) > _LOG_BEYOND * min(values):
        use_log_scale(axes, which)
