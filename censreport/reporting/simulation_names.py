"""What a simulation's tables and figures call its cells and its methods."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from censreport.grouping import grouped
from censreport.records.simulations import MeasureName, SimulationRow
from censreport.reporting.expressions import set_values
from censreport.reporting.names import Names
from censreport.reporting.numbers import brief
from censreport.reporting.text import Lines, Math, Named, Text, separated
from censreport.simulation.measures import MEASURES

UNITS = Math("n", "n")


def truth_name(row: SimulationRow, names: Names) -> Text:
    changes = (f"change at {brief(time, 6)}" for time in row.get("change_times", ()))
    return separated([set_values(row["brief_truth"], names, row["model"], 6), *changes])


def method_name(
    row: SimulationRow,
    topics: Sequence[str],
    names: Names,
    join: Callable[[Sequence[Text]], Text] = separated,
) -> Named:
    """An estimate differs by loss, and an interval by kind."""
    details = {
        "estimate": names.loss(row["loss"]) if "loss" in row else None,
        "interval": names.interval(row["interval"]) if row["interval"] else None,
    }
    prior = Named(row["prior"], row["prior"]) if "prior" in row else None
    parts = filter(None, (names.method(row["method"]), prior, *map(details.get, topics)))
    distinct = [own[0] for own in grouped(parts, lambda part: part.code).values()]
    code = ", ".join(part.code for part in distinct)
    return Named(code if names.as_typed else join(distinct), code)


def stacked(parts: Sequence[Text]) -> Text:
    """A heading of several parts is narrower so."""
    return Lines((parts[0], separated(parts[1:]))) if parts[1:] else parts[0]


def topics_of(measures: Iterable[MeasureName]) -> list[str]:
    return list(dict.fromkeys(MEASURES[name].about for name in measures))
