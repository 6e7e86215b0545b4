"""The density, cdf, reliability and hazard of chosen members of a family."""

from __future__ import annotations

import textwrap
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from censreport.records.descriptions import DescriptionRecord, MemberRecord
from censreport.records.plots import Series
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.style import PENS, label_axes
from censreport.reporting.numbers import brief

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = {
    "density": "Density",
    "cdf": "Distribution function",
    "reliability": "Reliability",
    "hazard": "Hazard",
}


def member_label(member: MemberRecord) -> str:
    return ", ".join(f"{name} = {brief(value, 7)}" for name, value in member["parameters"].items())


def charts(description: DescriptionRecord, stem: str) -> list[Chart]:
    whose = f"of the {description['model_title']} distribution."
    return [
        Chart(f"{stem}-{kind}", title, f"{title} {whose}", partial(_draw, description, kind))
        for kind, title in KINDS.items()
    ]


def _draw(description: DescriptionRecord, kind: str, axes: Axes) -> None:
    lines = [line for line in description["plots"][kind] if line["x"]]
    for line in lines:
        label = textwrap.fill(member_label(description["members"][line["member"]]), 40, max_lines=2)
        axes.plot(line["x"], line["y"], label=label, **PENS[line["member"]].line())
    label_axes(axes, "Time", KINDS[kind])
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
