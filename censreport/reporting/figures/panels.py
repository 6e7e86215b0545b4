"""A figure of several lettered parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from censreport.reporting.blocks import Chart

PANEL = "panel"


@dataclass(frozen=True)
class Panel(Chart):
    """Its parts stand in two columns over one legend. On a single set of axes, it is the first."""

    parts: Sequence[Chart]


def with_parts(charts: Iterable[Chart]) -> Iterator[Chart]:
    """A part that has a key gets a file of its own too, named as its panel's is."""
    for chart in charts:
        yield chart
        for part in chart.parts if isinstance(chart, Panel) else ():
            if part.key:
                yield replace(part, key=chart.key.replace(PANEL, part.key))
