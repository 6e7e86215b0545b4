"""A study file's [[plan]] table: one plan for each combination of its lists."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

from censreport.data.settings import number_list
from censreport.designs.inspection import Inspection
from censreport.errors import InputError, placed
from censreport.planning import Guess, Request, make_plan, misjudged
from censreport.planning.inspections import UnitsRunOutError
from censreport.planning.planner import freed, freedoms
from censreport.planning.request import as_word
from censreport.records.absent import ABSENT, optional, part_of
from censreport.records.plans import (
    GridHeading,
    GridRecord,
    GridRow,
    GridWords,
    PlanRow,
    PlanSchedule,
    PlanSettings,
    Prospect,
    SettingName,
)
from censreport.records.reasons import INFINITE
from censreport.study.model_texts import one_model
from censreport.study.plain import plain
from censreport.study.plan_guess import read_guess
from censreport.study.plan_record import plan_row, plan_warnings
from censreport.study.plan_schema import CROSSED, SCHEMES, checked_keys, choices
from censreport.study.regression_record import stated_record

_MOST_PLANS = 10_000
_RUN_OUT = (
    "The early removals alone exceed the censored share, so the units run out before every "
    "interval has had its equal part of the failures. The times stop where that happens."
)
_ENDLESS = "infinite: the last inspection would wait for every unit to fail"
_Choice = dict[str, tuple[str | None, Any]]


@dataclass(frozen=True)
class _Cell:
    settings: PlanSettings
    guess: Guess
    request: Request
    against: str
    best: Request

    def record(self, sensitivity: bool) -> GridRow:
        guess, request = self.guess, self.request
        row = GridRow(settings=self.settings, status="infeasible", criterion=None)
        try:
            plan = make_plan(guess, request)
        except UnitsRunOutError as error:
            return row | {"times": [*map(float, error.times)], "reason": _RUN_OUT}
        except InputError as error:
            return row | {"reason": str(error)}
        found, plans = plan_row(guess, request, plan), [plan]
        row = {**row, "status": "feasible", **self._schedule(found), **part_of(found, Prospect)}
        if self.against != "none":
            # The limits can rule out every other plan.
            with suppress(InputError):
                plans.append(make_plan(guess, self.best))
            merits = [each.merit(guess, request) for each in plans]
            top = plan_row(guess, request, plans[merits.index(max(merits))])
            best = self._schedule({**top, "reason": ABSENT, "cause": ABSENT})
            efficiency = math.exp(merits[0] - max(merits))
            row = row | {"against": self.against, "efficiency": efficiency, "best": best}
        if sensitivity:
            errors = misjudged(guess, request, plans, [self.best])
            row = row | {"worst_efficiency": min((own[0] for *_, own in errors), default=None)}
        return row | {"warnings": plan_warnings(guess, request, plan, brief=True)}

    def _schedule(self, found: PlanRow) -> PlanSchedule:
        schedule, asked = part_of(found, PlanSchedule), self.request.design
        if "removed" in schedule:
            schedule = {**schedule, "proportions": ABSENT}
        if isinstance(asked, Inspection) and len(found["times"]) < asked.m:
            times = [*found["times"], None]
            return schedule | {"times": times, "reason": _ENDLESS, "cause": INFINITE}
        return schedule


@dataclass(frozen=True)
class PlanGrid:
    heading: GridHeading
    cells: tuple[_Cell, ...]
    sensitivity: bool

    def record(self) -> GridRecord:
        rows = [cell.record(self.sensitivity) for cell in self.cells]
        return plain(GridRecord(**self.heading, rows=rows))


def build_plan_grid(content: Mapping[str, Any]) -> PlanGrid:
    """Every plan is checked, and none is yet sought."""
    table = checked_keys(content)
    shared = {key.replace("-", "_"): value for key, value in table.items() if key not in CROSSED}
    model = one_model(table.get("model"), shared)
    if model is None:
        raise InputError("the key 'model' is missing.")
    cells: list[_Cell] = []
    labels: dict[SettingName, dict[str, str | list[float]]] = {}
    for chosen in _combinations(table):
        if "params" not in chosen:
            raise InputError("the key 'params' is missing.")
        place = _as_typed({key: label or each for key, (label, each) in chosen.items()})
        with placed(f"with {place}"):
            cells.append(_cell(model, shared, chosen))
        for key, (label, value) in chosen.items():
            if label is not None:
                known = labels.setdefault(cast(SettingName, key.replace("-", "_")), {})
                if known.setdefault(label, _setting(key, value)) != _setting(key, value):
                    raise InputError(f"the label {label!r} stands for two values of {key!r}.")
    guess = cells[0].guess
    heading = GridHeading(
        **part_of(shared, GridWords),
        model=guess.model.family.name,
        model_title=guess.model.family.title,
        labels=labels,
        covariates=optional(stated_record(guess.model)),
        fixed=[name for name in guess.model.names if name not in guess.names],
    )
    return PlanGrid(heading, tuple(cells), table.get("sensitivity", False))


def _combinations(table: Mapping[str, Any]) -> Iterator[_Choice]:
    cases = table.get("cases", [{}])
    if not isinstance(cases, list) or not cases:
        raise InputError("the key 'cases' should be a list of tables.")
    grids = []
    for number, case in enumerate(cases, start=1):
        with placed(f"case {number}"):
            keys = {**table, **checked_keys(case, CROSSED)}
        grids.append({key: choices(key, keys[key]) for key in CROSSED if key in keys})
    count = sum(math.prod(map(len, grid.values())) for grid in grids)
    if count > _MOST_PLANS:
        raise InputError(f"its lists give {count:,} plans, and the limit is {_MOST_PLANS:,}.")
    for grid in grids:
        for values in product(*grid.values()):
            yield dict(zip(grid, values, strict=True))


def _cell(model: str, shared: Mapping[str, Any], chosen: _Choice) -> _Cell:
    given = {key.replace("-", "_"): value for key, (_, value) in chosen.items()}
    guess, request = read_guess(model, given["params"], {**shared, **given})
    settings = {
        key.replace("-", "_"): label or _setting(key, value)
        for key, (label, value) in chosen.items()
    }
    settings |= {"params": guess.model.natural(guess.point), "criterion": request.criterion}
    design = request.design.to_dict()
    if "design" in settings:
        # A scheme that completes the design is a setting of its own.
        settings["design"] = {k: v for k, v in design.items() if k != "removed" or k not in given}
    if "m" in design:
        settings["m"] = design["m"]
    if request.timing:
        settings.setdefault("times", request.timing)
    against = shared.get("against", freedoms(guess, request)[0])
    settings["n"] = request.design.n
    return _Cell(
        cast(PlanSettings, settings), guess, request, against, freed(guess, request, against)
    )


def _as_typed(table: Mapping[Any, object]) -> str:
    return ", ".join(
        f"{key} = {{ {_as_typed(each)} }}" if isinstance(each, Mapping) else f"{key} = {each}"
        for key, each in table.items()
    )


def _setting(key: str, value: Any) -> Any:
    """Numbers become a list, however they were written."""
    if key not in SCHEMES:
        return value
    if word := as_word(value):
        return word
    numbers = number_list(key, value)
    return [int(each) for each in numbers] if key == "removed" else numbers
