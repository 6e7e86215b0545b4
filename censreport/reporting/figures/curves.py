"""Fitted functions of time, over the data."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from censreport.records.plots import SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.legend import Trace, is_grouped, traces
from censreport.reporting.figures.style import DATA_PEN, FILL, GUIDE, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def cdf(found: Analysed, axes: Axes) -> None:
    _lines(axes, traces(found, "cdf"))
    _probability_axes(found, axes, "Probability of failure")


def survival(found: Analysed, axes: Axes) -> None:
    _lines(axes, [replace(each, y=[1 - p for p in each.y]) for each in traces(found, "cdf")])
    _bands(found, axes, "survival_band")
    _probability_axes(found, axes, "Probability of survival")


def methods(found: Analysed, axes: Axes) -> None:
    observed = replace(traces(found, "cdf")[0], pen=DATA_PEN, label=found.data["nonparametric"])
    _lines(axes, [observed, *traces(found, "methods", by_group=False)])
    _probability_axes(found, axes, "Probability of failure")


def density(found: Analysed, axes: Axes) -> None:
    lines = traces(found, "density")
    if not is_grouped(found):
        bars = lines[0]
        axes.fill(bars.x, bars.y, facecolor=FILL, edgecolor=GUIDE, linewidth=0.5)
        axes.vlines(bars.x, 0, bars.y, color=GUIDE, linewidth=0.5)
    _lines(axes, [line for line in lines if line.fitted or is_grouped(found)], thin=0.35)
    _rate_axes(found, axes, "Density", lines)


def hazard(found: Analysed, axes: Axes) -> None:
    lines = traces(found, "hazard")
    _lines(axes, lines)
    _bands(found, axes, "hazard_band")
    _rate_axes(found, axes, "Hazard", lines)
    # Some room for the band, but not so much that it flattens the curves.
    if bands := traces(found, "hazard_band"):
        top = axes.get_ylim()[1]
        axes.set_ylim(0, max(top, min(1.4 * top, 1.02 * max(max(band.y) for band in bands))))


def _bands(found: Analysed, axes: Axes, kind: SeriesKind) -> None:
    for band in traces(found, kind):
        axes.fill(band.x, band.y, color=band.pen.colour, alpha=0.15, linewidth=0, zorder=1)


def _lines(axes: Axes, lines: list[Trace], thin: float = 0.7) -> None:
    for place, line in enumerate(lines):
        style = line.pen.line() if line.fitted else {"color": line.pen.colour, "linewidth": thin}
        # The best fit lies on top.
        axes.plot(line.x, line.y, label=line.label, zorder=3 - place / 100, **style)


def _probability_axes(found: Analysed, axes: Axes, name: str) -> None:
    time_axis(axes, found, name)
    axes.set_xlim(left=0)
    # Under heavy censoring the curves span little of [0, 1], and would be lost on all of it.
    low, high = axes.get_ylim()
    if high - low > 0.7:
        axes.set_ylim(-0.02, 1.02)


def _rate_axes(found: Analysed, axes: Axes, name: str, lines: list[Trace]) -> None:
    time_axis(axes, found, name)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.12 * max(map(_height_needed, lines)) or 1)


def _height_needed(line: Trace) -> float:
    """A rate that peaks at either end may be on its way to infinity, and is let go off the top."""
    peak = max(line.y)
    if line.fitted and peak in (line.y[0], line.y[-1]):
        return min(peak, 1.5 * sorted(line.y)[int(0.9 * len(line.y))])
    return peak
