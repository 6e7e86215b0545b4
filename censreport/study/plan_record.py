"""A test plan as a record."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.data.covariate_formula import further_formulas
from censreport.data.settings import number_list
from censreport.data.stated_settings import stated_settings
from censreport.designs import Design
from censreport.designs.inspection import Inspection
from censreport.designs.monitored import Monitored
from censreport.errors import InputError, unknown_name
from censreport.planning import (
    Criterion,
    Guess,
    Plan,
    Request,
    make_plans,
    misjudged,
    outlook,
)
from censreport.planning.outlook import inspection_counts, outlooks, removed_by
from censreport.planning.planner import yardsticks
from censreport.planning.request import EQUAL_PROBABILITY, OPTIMAL, between
from censreport.planning.schedules import CLOSEST
from censreport.planning.search import ONE_STAGE
from censreport.records.absent import ABSENT, optional, present
from censreport.records.designs import DesignSettings
from censreport.records.plans import (
    Allotted,
    Inspections,
    PlanRecord,
    PlanRow,
    Precision,
    RatedPlan,
)
from censreport.records.reasons import INFINITE
from censreport.study.option_values import parse_values
from censreport.study.plain import plain
from censreport.study.plan_guess import read_guess, read_values
from censreport.study.regression_record import stated_record

_FEW_FAILURES = 10
_ENDLESS = "infinite: the tail is too heavy for the last failure to have a mean that can be found"


def plan_record(
    model: str, params: Mapping[str, float] | str, given: Mapping[str, Any]
) -> PlanRecord:
    guess, request = read_guess(model, params, given)
    built, level = guess.model, between(given, "level", 1) or 0.95
    widths = _widths(given, guess, request)

    plans = make_plans(guess, request)
    errors = list(misjudged(guess, request, plans, yardsticks(guess, request)))
    merits = np.array([plan.merit(guess, request) for plan in plans])
    rows = [
        RatedPlan(
            **plan_row(guess, request, plan),
            efficiency=math.exp(merits[at] - merits.max()),
            worst_efficiency=min((found[at] for *_, found in errors), default=None),
        )
        for at, plan in enumerate(plans)
    ]
    guess = guess.changing_at(plans[0].change_times)
    information = outlook(guess, plans[0].design).information
    precision = _precision(guess, request, information, level, widths)
    warnings = plan_warnings(guess, request, plans[0]) + _too_few_units(precision, rows[0])
    record: PlanRecord = {
        "model": built.family.name,
        "model_title": built.family.title,
        "parameters": built.natural(guess.point),
        "criterion_name": request.criterion,
        "quantile": optional(request.quantile),
        "max_time": optional(request.max_time),
        "censored": optional(request.censored),
        "title": optional(given.get("title")),
        "step_model": optional(built.step_model),
        "covariates": optional(stated_record(built)),
        **rows[0],
        "procedure": plans[0].design.procedure(),
        "free_parameters": guess.names,
        "information": information.tolist(),
        "level": level,
        "precision": precision,
        "plans": rows,
        "sensitivity": [
            {"parameter": name, "value": value, "efficiency": found[0]}
            for name, value, found in errors
        ],
        "simulation": _as_simulation(guess, request, plans[0], given),
        "warnings": warnings,
    }
    return plain(record)


def plan_row(guess: Guess, request: Request, plan: Plan) -> PlanRow:
    guess, design = guess.changing_at(plan.change_times), plan.design
    found = outlook(guess, design)
    criterion = Criterion.at(guess, request.criterion, request.quantile)
    times = shares = inspections = ABSENT
    removed = removed_by(design).tolist() if isinstance(design, Monitored) else plan.removed
    if isinstance(design, Inspection):
        at_risk, failing = inspection_counts(guess, design)
        survivors, removals = at_risk - failing, np.array(design.removals, dtype=float)
        if design.rounding is None:
            removals = np.minimum(removals / np.maximum(survivors[:-1], 1e-300), 1.0)
        times, shares = design.times, [*removals, 1.0]
        inspections = Inspections(
            at_risk=at_risk.tolist(),
            failed=failing.tolist(),
            withdrawn=(survivors * shares).tolist(),
        )
    row = PlanRow(
        name=plan.name,
        n=design.n,
        times=times,
        proportions=shares,
        removed=removed or ABSENT,
        inspections=inspections,
        change_time=plan.change_times or ABSENT,
        allocation=_allocation(guess, design) if guess.model.setting_labels else ABSENT,
        search=plan.search or ABSENT,
        criterion=criterion.value(found.information),
        expected_failures=found.failures,
        expected_duration=found.duration,
        design=design.to_dict(),
        design_text=ABSENT if design.grouping else _as_option(design.to_dict()),
    )
    endless = math.isinf(found.duration)
    return present(row | {"reason": _ENDLESS, "cause": INFINITE} if endless else row)


def _allocation(guess: Guess, design: Design) -> list[Allotted]:
    parts = zip(design.group_labels, design.parts, outlooks(guess, design), strict=True)
    return [
        Allotted(setting=label, n=part.units, expected_failures=found.failures)
        for label, part, found in parts
    ]


def _as_simulation(
    guess: Guess, request: Request, plan: Plan, given: Mapping[str, Any]
) -> dict[str, object]:
    """The `[[simulation]]` table that tries the plan at the guessed parameters."""
    model = guess.model
    stated = {
        "change-time": plan.change_times,
        "step-model": model.step_model,
        "vary": given.get("vary"),
        "covariates": given.get("covariates"),
        "covariates-of": further_formulas(given.get("covariates_of")),
        "settings": stated_settings(given.get("settings")),
        "use": model.uses,
        "fix": read_values("fix", given.get("fix", {})),
        "quantile": request.quantile,
        "level": given.get("level"),
    }
    return {
        "model": model.family.text,
        "truth": [model.natural(guess.point)],
        "designs": [plan.design.to_dict()],
        **{key: value for key, value in stated.items() if value},
    }


def _as_option(settings: DesignSettings) -> str:
    """As `--design` takes it."""
    return ", ".join(f'{key}="{str(value).strip("[]")}"' for key, value in settings.items())


def _widths(given: Mapping[str, Any], guess: Guess, request: Request) -> dict[str, float]:
    """A bare number is for the quantile if there is one, and else for every parameter."""
    width = given.get("width", {})
    if isinstance(width, str):
        width = parse_values(width) if "=" in width else number_list("width", width)[0]
    names = guess.names + ["quantile"] * (request.quantile is not None)
    if not isinstance(width, Mapping):
        width = dict.fromkeys(names if request.quantile is None else ["quantile"], width)
    for name, value in width.items():
        if name not in names:
            raise unknown_name("target of a width", name, names)
        between({"width": value}, "width")
    return dict(width)


def _precision(
    guess: Guess, request: Request, information: Floats, level: float, widths: dict[str, float]
) -> dict[str, Precision]:
    scales = np.outer(*[np.sqrt(np.diag(information))] * 2)
    covariance = np.linalg.inv(information / scales) / scales
    values = guess.model.natural(guess.point)
    targets = {name: (values[name], covariance[at, at]) for at, name in enumerate(guess.names)}
    if request.quantile is not None:
        value = float(guess.law_at_use.quantile(request.quantile))
        gradient = value * guess.log_quantile_gradient(request.quantile)
        targets["quantile"] = value, gradient @ covariance @ gradient
    record = {}
    for name, (value, variance) in targets.items():
        width = 2 * special.ndtri((1 + level) / 2) * math.sqrt(variance)
        record[name] = Precision(value=value, se=math.sqrt(variance), width=width)
        if name in widths:
            ratio = float(width) / widths[name]
            if ratio > 1e9:
                raise InputError(f"No test can narrow {name} to a width of {widths[name]:g}.")
            units = math.ceil(request.design.n * ratio**2)
            record[name] = record[name] | {"wanted_width": widths[name], "units_needed": units}
    return record


def _too_few_units(precision: Mapping[str, Precision], row: PlanRow) -> list[str]:
    needed = [each["units_needed"] for each in precision.values() if "units_needed" in each]
    if not needed or max(needed) * row["expected_failures"] / row["n"] >= _FEW_FAILURES:
        return []
    return [
        f"The units needed would give under {_FEW_FAILURES} failures, too few to trust a "
        "large-sample width. Simulate a test of that size."
    ]


def plan_warnings(guess: Guess, request: Request, plan: Plan, brief: bool = False) -> list[str]:
    """`brief` leaves out the figures, so that the plans of a table share their warnings."""
    found = []
    if plan.search == "heuristic":
        found.append("The removals come from a heuristic search, which can miss the best scheme.")
    if plan.search == ONE_STAGE:
        found.append("Only the schemes that make every removal at one stage were tried.")
    design, asked = plan.design, request.design
    if request.choose_allocation and len(design.parts) <= len(guess.model.coefficients) + 1:
        found.append(
            "This plan uses too few settings to test the life-stress law. To be able to, state a "
            "design with some units at one more."
        )
    if not isinstance(design, Inspection) or not isinstance(asked, Inspection) or not design.times:
        return found
    end_is_set = request.timing == EQUAL_PROBABILITY and request.censored
    if request.timing and request.max_time is None and not end_is_set:
        figures = (
            f": the last inspection is at {design.times[-1]:.4g}, and the median life is "
            f"{float(guess.law.quantile(0.5)):.4g}"
        )
        found.append(
            "Nothing limits the length of the test, so its best end can be absurdly late"
            f"{'' if brief else figures}. Set max-time to cap it."
        )
    cumhaz = guess.law.cumhaz(design.times)
    if request.timing == OPTIMAL and (cumhaz[1:] < cumhaz[:-1] * (1 + 10 * CLOSEST)).any():
        found.append("Some inspections all but coincide, so fewer would do as well.")
    at_risk, failing = inspection_counts(guess.changing_at(plan.change_times), design)
    if design.rounding is None and (design.removals > (at_risk - failing)[:-1] + 1e-6).any():
        found.append(
            "Some removals exceed the survivors expected, so the test would as a rule end early."
        )
    if request.stated_removals and plan.removed and request.stated_removals != sum(plan.removed):
        found.append(
            f"The stated removals total {request.stated_removals:,}, but {sum(plan.removed):,} "
            "units are to be censored. The last inspection withdraws every survivor."
        )
    if design.m < asked.m:
        found.append(
            f"Inspection {asked.m} would wait until every unit had failed. It would add no "
            "information, and is left out."
        )
    if request.choose_removals and request.censored is None:
        found.append(
            "Withdrawing a unit early never adds information, so none is withdrawn. Set censored "
            "to the share of the units that must come off the test unfailed."
        )
    return found
