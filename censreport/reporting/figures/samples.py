"""Box plots of samples, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from censreport.records.plots import BoxPlot
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.legend import is_grouped
from censreport.reporting.figures.style import FILL, INK, PENS, label_axes
from censreport.reporting.figures.wording import wrapped
from censreport.reporting.text import capitalised, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CAPTION = (
    "Box plots of the failures that were seen; censored units are not shown. Whiskers reach "
    "the last value within 1.5 interquartile ranges of the box."
)


def box_chart(samples: Sequence[Analysed]) -> Chart | None:
    boxes = [
        (_label(found, box, named=len(samples) > 1), box)
        for found in samples
        for box in found.plots.get("box", ())
    ]
    if not boxes:
        return None
    first, units = samples[0], {found.data.get("unit") for found in samples}
    axis = capitalised(first.measured)
    axis = first.with_unit(axis) if len(units) == 1 else f"{axis}, in each sample's own unit"
    return Chart(first.key("box"), "Box plots", _CAPTION, partial(_draw, boxes, axis))


def _label(found: Analysed, box: BoxPlot, named: bool) -> str:
    words = (
        [to_plain(found.names.data(found.data["name"]))] if named or not is_grouped(found) else []
    )
    words += [found.group_name(box["group"])] if is_grouped(found) else []
    return wrapped(", ".join(words), 16)


def _draw(boxes: Sequence[tuple[str, BoxPlot]], axis: str, axes: Axes) -> None:
    for place, (_, box) in enumerate(boxes):
        (first, median, third), (low, high) = box["quartiles"], box["whiskers"]
        axes.hlines(place, low, high, color=INK, linewidth=0.7, zorder=1)
        axes.vlines(box["whiskers"], place - 0.12, place + 0.12, color=INK, linewidth=0.7)
        axes.barh(place, third - first, 0.5, first, color=FILL, edgecolor=INK, linewidth=0.7)
        axes.vlines(median, place - 0.25, place + 0.25, color=PENS[0].colour, linewidth=1.5)
        axes.plot(box["beyond"], [place] * len(box["beyond"]), **PENS[0].points())
    axes.set_yticks(range(len(boxes)), [label for label, _ in boxes])
    axes.set_ylim(len(boxes) - 0.4, -0.6)
    if axes.dataLim.x0 >= 0:
        axes.set_xlim(left=0)
    label_axes(axes, axis, "")
