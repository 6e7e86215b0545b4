"""A study file's [[plan]] table with `full = true`: one plan, as the command `plan` gives it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from censreport.errors import InputError
from censreport.records.plans import PlanRecord
from censreport.study.model_texts import one_model
from censreport.study.plan_guess import read_guess
from censreport.study.plan_record import plan_record
from censreport.study.plan_schema import FULL_KEYS, checked_keys


@dataclass(frozen=True)
class FullPlan:
    model: str
    given: Mapping[str, Any]

    def record(self) -> PlanRecord:
        return plan_record(self.model, self.given["params"], self.given)


def is_full(table: Mapping[str, Any]) -> bool:
    return table.get("full") is True


def build_full_plan(content: Mapping[str, Any]) -> FullPlan:
    """It is checked, and not yet sought. No list is crossed."""
    table = checked_keys(content, FULL_KEYS, crossed=())
    given = {key.replace("-", "_"): value for key, value in table.items()}
    model = one_model(given.get("model"), given)
    if model is None or "params" not in given:
        raise InputError(f"the key {'params' if model else 'model'!r} is missing.")
    read_guess(model, given["params"], given)
    return FullPlan(model, given)
