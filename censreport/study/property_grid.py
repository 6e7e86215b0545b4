"""Chosen quantities of a family, with a row for each set of parameters, and their curves."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError, unknown_name
from censreport.families import Family
from censreport.families.properties import Value
from censreport.families.properties.value import infinite, undefined
from censreport.inference.quantities.calls import checked_calls
from censreport.inference.targets import Target, check_own, quantity_targets
from censreport.models import Model, build_model
from censreport.records.absent import ABSENT, present
from censreport.records.descriptions import GridRecord, GridRow, Property
from censreport.records.plots import Series
from censreport.study.limits import at_most
from censreport.study.option_values import definitions, quantity_names
from censreport.study.series import series

USUAL_COLUMNS = ("mean", "variance", "skewness", "kurtosis", "bowley_skewness", "moors_kurtosis")
MOST_COLUMNS, MOST_STEPS = 24, 50
_PLOTTED = 61


@dataclass(frozen=True)
class Grid:
    model: Model
    members: Sequence[Mapping[str, float]]
    over: str | None
    steps: Sequence[float]
    """The values of the parameter `over`, which replace each member's own."""
    columns: Sequence[Target]

    @cached_property
    def rows(self) -> dict[int, list[dict[str, float]]]:
        """By member. Of those that differ only in `over`, the first stands for all."""
        found: dict[int, list[dict[str, float]]] = {}
        for place, member in enumerate(self.members):
            own = self._along(member, self.steps)
            found |= {} if own in found.values() else {place: own}
        return found

    def record(self) -> GridRecord:
        rows = [
            GridRow(parameters=row, values={t.key: self._entry(t, row) for t in self.columns})
            for own in self.rows.values()
            for row in own
        ]
        formulas = {t.key: t.own.text for t in self.columns if t.own}
        return present(GridRecord(over=self.over or ABSENT, rows=rows, formulas=formulas or ABSENT))

    def curves(self) -> dict[str, list[Series]]:
        """Of each quantity against `over`, between its first and last values."""
        if not self.steps[1:]:
            return {}
        low, high = min(self.steps), max(self.steps)
        spaced = np.geomspace if low > 0 else np.linspace
        x = np.union1d(spaced(low, high, _PLOTTED), self.steps)
        points = {at: self._points(self._along(self.members[at], x.tolist())) for at in self.rows}
        return {
            t.key: [series(x, t.natural(own), member=at) for at, own in points.items()]
            for t in self.columns
        }

    def _along(self, member: Mapping[str, float], steps: Sequence[float]) -> list[dict[str, float]]:
        return [{**member, self.over: step} for step in steps] if self.over else [dict(member)]

    def _points(self, rows: Sequence[Mapping[str, float]]) -> Floats:
        return np.array([self.model.working(row) for row in rows])

    def _entry(self, target: Target, row: Mapping[str, float]) -> Property:
        point = self._points([row])
        value = target.explained(point, None)
        if value is None:
            value = Value(float(target.natural(point)[0]))
        if not (math.isfinite(value) or value.reason):
            lacks = f"{target.key} has no finite value here"
            value = (
                undefined(lacks) if math.isnan(value) else infinite(lacks, 1 if value > 0 else -1)
            )
        return property_of(value)


def property_of(value: Value) -> Property:
    if value.cause is None:
        return {"value": float(value)}
    return {"value": None, "reason": str(value.reason), "cause": value.cause, "why": value.why}


def request_grid(
    family: Family,
    members: Sequence[Mapping[str, float]],
    at: Sequence[float],
    quantiles: Sequence[float],
    over: Any = None,
    quantities: Any = None,
    targets: Any = None,
) -> Grid | None:
    """None if nothing asks for one."""
    texts, own = quantity_names(quantities or ()), definitions(targets or ())
    if not (over or texts or own):
        return None
    model, (name, steps) = build_model(family), _steps(family, over) if over else (None, ())
    texts = texts or ([] if own else list(USUAL_COLUMNS))
    checked_calls(texts, at, quantiles)
    check_own([model], own)
    # In the order that they were named.
    every = (t for text in (*texts, *own) for t in quantity_targets(model, at, quantiles, [text]))
    columns = list({target.key: target for target in every}.values())
    at_most(len(columns), MOST_COLUMNS, "quantities in the table over parameters")
    return Grid(model, members, name, steps, columns)


def _steps(family: Family, over: Any) -> tuple[str, tuple[float, ...]]:
    """From 'shape=0.5,1,2', or a table with one list."""
    try:
        ((name, given),) = over.items() if isinstance(over, Mapping) else [str(over).split("=")]
        listed = np.ravel(given.split(",") if isinstance(given, str) else given)
        steps = tuple(dict.fromkeys(map(float, listed)))
    except (TypeError, ValueError, OverflowError):
        steps = ()
    if not steps:
        raise InputError(
            f"over takes one parameter and its values, as in 'shape=1,2,4', not {over!r}."
        )
    if (name := str(name).strip()) not in family.names:
        raise unknown_name("parameter in over", name, family.names)
    at_most(len(steps), MOST_STEPS, "values in over")
    return name, tuple(map(family.parameters[family.names.index(name)].checked, steps))
