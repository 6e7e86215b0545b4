"""Who is who in a figure: each series gets its pen and its name from its fit or its group."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from censreport.records.plots import SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.style import DATA_PEN, PENS, Pen

UNLISTED = "_"
"""matplotlib leaves a label that starts with an underscore out of the legend."""


@dataclass(frozen=True)
class Trace:
    x: Sequence[float]
    y: Sequence[float]
    pen: Pen
    label: str
    fitted: bool


def is_grouped(found: Analysed) -> bool:
    return len(found.data["groups"]) > 1


def traces(found: Analysed, kind: SeriesKind, by_group: bool | None = None) -> list[Trace]:
    """The data first, then the fits. Groups, where there are several, tell series apart."""
    by_group = is_grouped(found) if by_group is None else by_group
    series = [each for each in found.plots.get(kind, []) if each["x"]]
    fits = list(dict.fromkeys(each["fit"] for each in series if "fit" in each))
    result = []
    for each in sorted(series, key=lambda each: "fit" in each):
        if by_group:
            pen = PENS[each["group"]]
            # The fitted line shows a group's dashes as well as its colour.
            label = found.group_name(each["group"]) if "fit" in each or not fits else UNLISTED
        elif "fit" in each:
            pen, label = PENS[fits.index(each["fit"])], found.name(found.fits[each["fit"]])
        else:
            pen, label = DATA_PEN, found.data["nonparametric"]
        short = textwrap.fill(label, 28, max_lines=2)
        result.append(Trace(each["x"], each["y"], pen, short, "fit" in each))
    return result
