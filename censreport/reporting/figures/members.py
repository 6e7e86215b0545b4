"""The density, cdf, reliability and hazard of chosen members of a family."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from censreport.records.descriptions import DescriptionRecord
from censreport.records.plots import Series
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.legend import entry
from censreport.reporting.figures.style import PENS, label_axes
from censreport.reporting.figures.wording import equation
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, brief
from censreport.reporting.text import capitalised, separated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = {
    "density": "Density",
    "cdf": "Distribution function",
    "reliability": "Reliability",
    "hazard": "Hazard",
}


def charts(description: DescriptionRecord, stem: str, names: Names | None = None) -> list[Chart]:
    names = names or Names.of({"descriptions": [description]})
    whose = f"of the {names.family(description['model'])} distribution."
    return [
        Chart(f"{stem}-{kind}", title, f"{title} {whose}", partial(_draw, description, names, kind))
        for kind, title in _titles(description).items()
    ]


def _titles(description: DescriptionRecord) -> dict[str, str]:
    return KINDS | ({"density": "Mass function"} if "is_discrete" in description else {})


def _draw(description: DescriptionRecord, names: Names, kind: str, axes: Axes) -> None:
    lines = [line for line in description["plots"][kind] if line["x"]]
    is_discrete = "is_discrete" in description
    for line in lines:
        values = description["members"][line["member"]]["parameters"].items()
        stated = [
            equation(names.symbol(description["model"], name), Number(value, brief(value, 7)))
            for name, value in values
        ]
        label = entry(separated(stated))
        pen = PENS[line["member"]]
        style = pen.at_counts(len(line["x"])) if is_discrete else pen.line()
        if is_discrete and kind in ("cdf", "reliability"):
            style = pen.line() | {"drawstyle": "steps-post"}
        axes.plot(line["x"], line["y"], label=label, **style)
    measured = "count" if is_discrete else names.measured()
    label_axes(axes, capitalised(measured), _titles(description)[kind])
    if is_discrete:
        axes.locator_params(axis="x", integer=True)
        axes.set_ylim(bottom=0)
        return
    axes.set_xlim(left=max(0.0, axes.get_xlim()[0]))
    if kind in ("cdf", "reliability"):
        axes.set_ylim(-0.02, 1.02)
    else:
        heights = (_height_needed(line, description["plots"]["cdf"]) for line in lines)
        axes.set_ylim(0, 1.12 * max(heights, default=0) or 1)


def _height_needed(line: Series, cdfs: Sequence[Series]) -> float:
    """A rate may go off the top at a pole, or once nearly all of its own units have failed."""
    cdf = cdfs[line["member"]]
    bulk = [time for time, p in zip(cdf["x"], cdf["y"], strict=True) if p <= 0.99]
    y = line["y"][: bisect_right(line["x"], max(bulk, default=0.0))] or [0.0]
    if max(y) > y[0]:
        return max(y)
    past_the_start = y[bisect_right(line["x"], 0.05 * line["x"][-1]) :]
    return min(y[0], 1.5 * max(past_the_start, default=0.0))
