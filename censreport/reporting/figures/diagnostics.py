"""Plots on which a good fit is a straight line."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from censreport.records.plots import SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.legend import UNLISTED, Trace, drawn, fits_in, is_grouped, traces
from censreport.reporting.figures.style import GUIDE, label_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QQ_REACH = 2.0


def pp(found: Analysed, axes: Axes, place: int | None = None) -> None:
    _against_diagonal(axes, _clouds(found, "pp", place))
    label_axes(axes, "Observed probability", "Fitted probability")


def qq(found: Analysed, axes: Axes, place: int | None = None) -> None:
    clouds = _clouds(found, "qq", place)
    _against_diagonal(axes, clouds)
    # One heavy-tailed model would otherwise crush the others into a corner.
    low = axes.get_ylim()[0]
    top = low + _QQ_REACH * (max(x for cloud in clouds for x in cloud.x) - low)
    if clouds[1:] and top < axes.get_ylim()[1]:
        axes.set(xlim=(low, top), ylim=(low, top))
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


def _clouds(found: Analysed, kind: SeriesKind, place: int | None) -> list[Trace]:
    """Of every fit, or of the one at that place, which then needs no legend."""
    clouds = traces(found, kind)
    if place is None:
        return clouds
    return [replace(clouds[fits_in(drawn(found, kind)).index(place)], label=UNLISTED)]


def _against_diagonal(axes: Axes, clouds: list[Trace]) -> None:
    for place, cloud in enumerate(clouds):
        axes.plot(cloud.x, cloud.y, label=cloud.label, zorder=3 - place / 100, **cloud.pen.points())
    values = [value for cloud in clouds for value in (*cloud.x, *cloud.y)]
    least = min(0.0, *values)
    margin = 0.04 * (max(values) - least) or 1
    ends = (least and least - margin, max(values) + margin)
    axes.plot(ends, ends, color=GUIDE, linewidth=0.7, zorder=1)
    axes.set(xlim=ends, ylim=ends)
