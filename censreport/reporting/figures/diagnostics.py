"""Plots on which a good fit is a straight line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.legend import UNLISTED, Trace, is_grouped, traces
from censreport.reporting.figures.style import (
    GUIDE,
    label_axes,
    tick_label,
    time_axis,
    use_log_scale,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PERCENTS = (
    *(10.0**power for power in range(-7, 2)),
    *(50, 90, 99.9, 25, 75, 99),
    *(factor * 10.0**power for factor in (5, 2) for power in range(-7, 1)),
    *(15, 35),
)
"""Ticks of probability paper, in the order in which they are given room."""
_QQ_REACH = 2.0


def pp(found: Analysed, axes: Axes) -> None:
    _against_diagonal(axes, traces(found, "pp"))
    label_axes(axes, "Observed probability", "Fitted probability")


def qq(found: Analysed, axes: Axes) -> None:
    clouds = traces(found, "qq")
    _against_diagonal(axes, clouds)
    # One heavy-tailed model would otherwise crush the others into a corner.
    top = _QQ_REACH * max(x for cloud in clouds for x in cloud.x)
    if clouds[1:] and top < axes.get_ylim()[1]:
        axes.set(xlim=(0, top), ylim=(0, top))
        hidden = sum(y > top for cloud in clouds for y in cloud.y)
        axes.text(0.98, 0.02, f"{hidden} off the scale", ha="right", transform=axes.transAxes)
    label_axes(axes, found.with_unit("Observed quantile"), found.with_unit("Fitted quantile"))


def residuals(found: Analysed, axes: Axes) -> None:
    _against_diagonal(axes, traces(found, "residuals", by_group=False))
    label_axes(axes, "Cox\N{EN DASH}Snell residual", "Cumulative hazard of the residuals")


def ttt(found: Analysed, axes: Axes) -> None:
    for line in traces(found, "ttt"):
        label = line.label if is_grouped(found) else UNLISTED
        axes.plot(line.x, line.y, label=label, **line.pen.line(1.1))
    axes.plot([0, 1], [0, 1], color=GUIDE, linewidth=0.7, zorder=1)
    axes.set(xlim=(0, 1.01), ylim=(0, 1.01))
    label_axes(axes, "Share of failures", "Scaled total time on test")


def probability(found: Analysed, axes: Axes) -> None:
    weibull_paper(found, axes, traces(found, "probability"))


def weibull_paper(found: Analysed, axes: Axes, lines: list[Trace]) -> None:
    for line in lines:
        style = line.pen.line(1.1) if line.fitted else line.pen.points()
        axes.plot(line.x, line.y, label=line.label, **style)
    time_axis(axes, found, "Percent failed")
    use_log_scale(axes, "x")
    heights = [height for line in lines if not line.fitted for height in line.y]
    low, high = min(heights) - 0.7, max(heights) + 0.5
    ticks: dict[float, str] = {}
    for percent in _PERCENTS:
        height = math.log(-math.log1p(-percent / 100))
        if low < height < high and all(abs(height - other) > (high - low) / 13 for other in ticks):
            ticks[height] = tick_label(percent)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylim(low, high)


def _against_diagonal(axes: Axes, clouds: list[Trace]) -> None:
    for place, cloud in enumerate(clouds):
        axes.plot(cloud.x, cloud.y, label=cloud.label, zorder=3 - place / 100, **cloud.pen.points())
    top = 1.04 * max(value for cloud in clouds for value in (*cloud.x, *cloud.y)) or 1
    axes.plot([0, top], [0, top], color=GUIDE, linewidth=0.7, zorder=1)
    axes.set(xlim=(0, top), ylim=(0, top))
