"""What can be claimed of a table of plans."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from censreport.designs import parse_design
from censreport.errors import InputError
from censreport.planning import Guess, Request, make_plan
from censreport.planning.search import count_schemes
from censreport.records.absent import known
from censreport.records.plans import GridRecord, GridRow, PlanSettings
from censreport.study.claims.grid_places import cell_words
from censreport.study.claims.names import Key
from censreport.study.claims.paths import every_number
from censreport.study.claims.places import Named, Place, Value

if TYPE_CHECKING:
    from censreport.study.plan_grid import PlanGrid

_LISTS = ("times", "removed", "proportions")


def plan_places(part: str, grid: PlanGrid, record: GridRecord) -> Iterator[Place]:
    settings = [_settings(row["settings"]) for row in record["rows"]]
    varying = [
        name
        for name in dict.fromkeys(name for each in settings for name in each)
        if any(each.get(name) != settings[0].get(name) for each in settings)
    ]
    for cell, row, facts in zip(grid.cells, record["rows"], settings, strict=True):
        own = {name: facts[name] for name in varying if name in facts} or row["settings"]["params"]
        yield Place(
            {"part": part, "model": record["model"], "cell": cell_words(own)},
            partial(_planned, row),
            facts,
            efficiency=partial(_efficiency, cell.guess, cell.request, row),
            computed=partial(_of_infeasible, row),
        )


def _settings(settings: PlanSettings) -> dict[str, object]:
    flat: dict[str, Any] = {**settings["params"], **settings.get("design", {}), **settings}
    return {
        name: ";".join(f"{entry:g}" for entry in value) if _are_numbers(value) else value
        for name, value in flat.items()
        if name not in ("params", "design", "groups")
    }


def _are_numbers(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, int | float) for entry in value)


def _planned(row: GridRow) -> Named:
    if row["status"] != "feasible":
        for number, time in enumerate(row.get("times", ()), start=1):
            yield f"times[{number}]", Value(time, reason=row["reason"], is_absent=time is None)
        return
    if "times" in row:
        times = tuple(math.inf if time is None else time for time in row["times"])
        yield "times", Value(times)
    if "removed" in row:
        total = sum(row["removed"])
        schemes = count_schemes(total, len(row["removed"]))
        yield from every_number({"total_removed": total, "schemes": schemes})
    yield from every_number({key: item for key, item in row.items() if item is not None})


def _of_infeasible(row: GridRow, key: Key) -> Value | None:
    if row["status"] == "feasible" or key[:1] not in [(name,) for name in (*_LISTS, "criterion")]:
        return None
    return Value(None, reason=row["reason"], is_absent=True)


def _efficiency(
    guess: Guess, request: Request, row: GridRow, name: str, claimed: list[float]
) -> float | None:
    """The share of its units with which our plan would do as well as the claimed one."""
    if name not in _LISTS or row["status"] != "feasible":
        return None
    if name == "removed" and sum(claimed) != sum(row["removed"]):
        return None
    guess = guess.changing_at(tuple(row.get("change_time", guess.model.change_times)))
    stated = replace(request, choose_removals=False, choose_change_time=False)
    try:
        if name == "times":
            design = parse_design({**row["design"], "times": claimed})
            stated = replace(stated, design=design, timing=None, is_fixed=True)
        else:
            settings = request.design.to_dict()
            kept = {k: v for k, v in settings.items() if k not in (*_LISTS[1:], "rounding")}
            # Whoever is left at the last inspection leaves then, so that entry says nothing.
            entries = claimed[:-1] if name == "removed" and "times" in row else claimed
            stated = replace(stated, design=parse_design(kept | {name: entries}))
        merit = make_plan(guess, stated).merit(guess, request)
    except InputError:
        return None
    power = 1 / len(guess.names) if request.criterion == "D" else -1
    return math.exp(merit - power * math.log(known(row["criterion"])))
