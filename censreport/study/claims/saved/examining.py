"""A saved fit beside ours: the findings, and a claim for each of its numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from censreport.comparison import criteria
from censreport.comparison.goodness import textbook_tests
from censreport.errors import InputError, placed, unknown_name
from censreport.estimation.estimate import Estimate
from censreport.inference import METHODS
from censreport.models import Model
from censreport.records.absent import ABSENT, known, optional, present
from censreport.records.claims import Address, Diagnosis, EstimateFinding, Finding, SavedFitRecord
from censreport.study.claims.claim import Claim, Tolerance, build_claim
from censreport.study.claims.fit_places import ON_LOG_SCALE
from censreport.study.claims.locating import Locator
from censreport.study.claims.saved import findings
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.inferring import inferred, spelled, wanted_names
from censreport.study.claims.saved.mapping import Formulas, number, parsed
from censreport.study.claims.saved.objective import NEGLIGIBLE, Objective
from censreport.study.claims.saved.standard_errors import ALLOWED, StandardErrors
from censreport.study.claims.saved.their_point import TheirPoint
from censreport.study.claims.verdicts import DEFAULT_TOLERANCE
from censreport.words import capitalised, counted, listing

# How far R's optimisers, at their default settings, stop from the maximum.
_OF_SE = 0.01
# An estimate that is `NEGLIGIBLE` below the maximum may be this many standard errors from it.
_MOST_OF_SE = math.sqrt(2 * NEGLIGIBLE)
_SOUND = {"maximum", "right", "same", "constant", "none", "unchecked"}
_IN_BRIEF = {
    "not-maximum": "Their estimate is not the maximum.",
    "local-maximum": "Their estimate is only a local maximum.",
    "no-maximum": "No maximum exists.",
    "higher": "Their estimate is better than the one found here.",
}


def examined(claim: Claim, locator: Locator) -> tuple[SavedFitRecord, list[Claim]]:
    """`claim` stands for the whole of a saved fit."""
    fit, located = known(claim.saved), known(locator.locate(claim))
    estimate, labels = located.place.estimate, dict(located.place.labels)
    claim = replace(claim, address=labels, saved=None)
    with placed(claim.origin), np.errstate(all="ignore"):
        try:
            at, reading = _read(fit, estimate, located.value.reason)
        except InputError as error:
            if fit.model is None:
                raise
            # It names its parameters, so its numbers can still be set beside ours.
            why = f"is not checked. {capitalised(str(error))}"
            return _unchecked(claim, fit, why), [*_bare_claims(claim, fit)]
        return _examined(claim, at, reading, locator)


def _read(fit: SavedFit, estimate: Estimate | None, reason: str | None) -> tuple[TheirPoint, str]:
    if estimate is None:
        raise InputError(f"there is no fit to set it beside. {reason}")
    if not METHODS[estimate.method].has_profile:
        methods = (name for name, each in METHODS.items() if each.has_profile and each.is_direct)
        raise InputError(f"a saved fit is checked by the method {listing(methods, 'or')}.")
    objective, formulas, proof = Objective.of(estimate), fit.formulas, "as stated"
    if formulas is None:
        texts, proof, _ = inferred(fit, objective)
        formulas = parsed(texts, fit.names)
    _check_same_model(fit, formulas, estimate.model)
    at = TheirPoint(fit, formulas, objective)
    if np.isfinite(at.point).all():
        slopes = at.slopes / np.abs(at.slopes).max(axis=1, keepdims=True)
        if abs(np.linalg.det(slopes / np.abs(slopes).max(axis=0))) < 1e-9:
            raise InputError("the formulas in parameters do not tell the fit's numbers apart.")
    read = listing(f"{name} = {each.text}" for name, each in formulas.items())
    return at, f"Their numbers are read as {read}, {proof}."


def _check_same_model(fit: SavedFit, formulas: Formulas, model: Model) -> None:
    wanted, fixed = wanted_names(model), fit.fixed_by(formulas)
    for name in formulas:
        if name not in (*model.names, *model.intercepts.values()):
            error = unknown_name(f"parameter of {model.family.title}", name, wanted)
            hint = "" if fit.model else " A formula goes after the name, as in 'scale=1/par[2]'."
            raise InputError(f"{error}{hint}")
    if (vary := fit.options.get("vary")) not in (None, model.vary):
        raise InputError(f"its covariates act on {vary}, so it needs --vary {vary}.")
    ours = model.expanded(model.fixed)
    for name in formulas:
        if name in fixed and not math.isclose(fixed[name], ours.get(name, math.nan), rel_tol=1e-6):
            setting = f"{name}={fixed[name]:.10g}"
            raise InputError(f"they held {name} fixed, so it needs --fix '{setting}'.")
        if name in ours and name not in fixed:
            raise InputError(f"they estimated {name}, and it is fixed here.")
    pairs = zip(model.free_names, wanted, strict=True)
    if missing := [name for own, name in pairs if not {own, name} & formulas.keys()]:
        raise InputError(f"it gives no value for {listing(missing)}.")
    used = {at for each in formulas.values() for at in each.places.values()}
    if unused := [number(at) for at in fit.estimated if at not in used]:
        raise InputError(f"no parameter is given by {listing(unused)}.")
    if not len(fit.estimated) == len(wanted) == len(formulas) - len(fixed):
        raise InputError(
            f"it has {counted(len(fit.estimated), 'estimate')}, and the model has the parameters "
            f"{listing(wanted)}. Type their own family, with --cdf."
        )


def _examined(
    claim: Claim, at: TheirPoint, reading: str, locator: Locator
) -> tuple[SavedFitRecord, list[Claim]]:
    fit, estimate = at.fit, at.objective.estimate
    theirs = findings.their_objective(at)
    if theirs and theirs[0].option:
        texts = spelled({name: each.text for name, each in at.formulas.items()})
        raise InputError(
            f"with {texts}, their objective is the {theirs[0].goal.name} that "
            f"{theirs[0].option} maximises. Give that option."
        )
    if theirs is None and fit.model is None and fit.formulas is not None:
        _refuse_if_misread(at)
    form = theirs[1] if theirs else None
    best = np.array([_ours(claim, f"se({name})", locator) for name in at.names])
    errors, peak = StandardErrors(at, form, best), findings.of_estimate(at)
    is_top = peak["verdict"] == "maximum"
    is_regular = estimate.status == "converged" or peak["verdict"] in ("local-maximum", "higher")
    record = _record(
        claim,
        fit,
        at.formulas,
        peak,
        errors.finding(is_top, is_regular),
        findings.of_objective(at, theirs, is_top),
        reading if fit.model is None else ABSENT,
    )
    is_checked = record["standard_errors"]["verdict"] != "unchecked"
    given = errors.theirs if errors.theirs is not None and is_checked else best * np.nan
    values = dict(zip(at.names, at.values(at.numbers).tolist(), strict=True))
    measures = dict(fit.measures)
    if fit.value is not None:
        name = "loglik" if METHODS[estimate.method].is_plain_ml else "objective"
        measures = {name: (form or findings.nearest_form(at)).as_ours(fit.value), **measures}
    there = {f"se({name})": se for name, se in zip(at.names, errors.there, strict=True)}
    there |= _measures_at(at) if fit.measures else {}
    spreads = dict(zip(at.names, best, strict=True))
    claims = []
    for each in _claims(claim, measures, values, dict(zip(at.names, given, strict=True))):
        if is_top and each.quantity in spreads and not each.tolerance:
            reach = _MOST_OF_SE * spreads[each.quantity]
            is_wider = reach > DEFAULT_TOLERANCE.around(values[each.quantity])
            each = replace(each, tolerance=Tolerance(reach, False) if is_wider else None)
        elif each.quantity.startswith("se(") and record["standard_errors"]["verdict"] == "right":
            each = replace(each, tolerance=each.tolerance or Tolerance(ALLOWED, True))
        claims.append(_explained(each, there.get(each.quantity), peak, at, locator))
    return record, claims


def _refuse_if_misread(at: TheirPoint) -> None:
    """A slip in the option must not be held against the author."""
    try:
        other = inferred(at.fit, at.objective)
    except InputError:
        return
    if other.gives_value:
        raise InputError(
            "as the parameters are stated, their numbers do not give their value of the "
            f"objective. They do with --parameters '{spelled(other.texts)}'."
        )


def _explained(
    claim: Claim, there: float | None, peak: EstimateFinding, at: TheirPoint, locator: Locator
) -> Claim:
    """`there` is our value of the claimed quantity at their estimate."""
    verdict, claimed = peak["verdict"], known(claim.numbers[0].number)
    is_right_there = there is not None and abs(claimed - there) <= claim.precision
    if verdict == "maximum" and there is not None and is_right_there:
        # What is left is the optimiser's doing.
        shift = abs(there - _ours(claim, claim.quantity, locator))
        return replace(claim, precision=claim.precision + (shift if shift > 0 else 0.0))
    if verdict not in _IN_BRIEF:
        return claim
    cause = Diagnosis(
        code=verdict.replace("local-", "not-"),
        text=_IN_BRIEF[verdict],
        objective=at.objective.goal.name,
        at_claimed=peak.get("at_claimed", ABSENT),
        at_maximum=peak.get("at_maximum", ABSENT),
    )
    right = Diagnosis(code="right-there", text="It is right at their estimate.", value=there)
    return replace(claim, causes=(present(cause), *([right] if is_right_there else [])))


def _measures_at(at: TheirPoint) -> dict[str, float]:
    estimate = at.objective.estimate
    if not math.isfinite(at.height):
        return {}
    ranks = criteria(at.height, estimate.model.free_count, estimate.sample.n)
    found = {name: each for name, each in ranks.items() if isinstance(each, float)}
    if at.fit.measures.keys() - found.keys() - {"n"}:
        there = replace(estimate, status="converged", point=at.point, edge=None, loglik=at.height)
        for name, test in textbook_tests(there).items():
            pairs = ((name, test["statistic"]), (f"{name}_p", test["p_naive"]))
            found |= {key: each for key, each in pairs if each is not None}
    return found


def _ours(claim: Claim, quantity: str, locator: Locator) -> float:
    value = known(locator.locate(replace(claim, quantity=quantity))).value.python
    return value if isinstance(value, float) else math.nan


def _claims(
    claim: Claim,
    measures: Mapping[str, float],
    values: Mapping[str, float],
    errors: Mapping[str, float],
) -> Iterator[Claim]:
    rows = [(name, value, NEGLIGIBLE) for name, value in measures.items()]
    for name, value in values.items():
        se = errors[name]
        rows.append((name, value, _OF_SE * se if se > 0 else 1e-3 * abs(value)))
        rows.append((f"se({name})", se, _OF_SE * se))
    for name, value, precision in rows:
        if math.isfinite(value):
            own = build_claim({"quantity": name, "value": f"{value:.10g}"}, claim.origin)
            yield replace(
                claim,
                origin=f"{claim.origin}, {name}",
                quantity=name,
                text=own.text,
                numbers=own.numbers,
                precision=float(precision),
                causes=(),
            )


def _bare_claims(claim: Claim, fit: SavedFit) -> Iterator[Claim]:
    """With no model of ours to go by. The built-in formulas are smooth, so any short step does."""
    formulas = known(fit.formulas)
    fixed, errors = fit.fixed_by(formulas), {}
    values = {name: each(fit.numbers) for name, each in formulas.items() if name not in fixed}
    moves = np.diag(1e-6 * np.maximum(np.abs(fit.numbers), 1e-3))[fit.free]
    spreads = np.full(len(moves), np.nan) if fit.errors is None else fit.errors
    covariance = np.diag(spreads**2) if fit.covariance is None else fit.covariance
    for name, value in values.items():
        slopes = [(formulas[name](fit.numbers + move) - value) / move.sum() for move in moves]
        errors[name] = float(np.sqrt(slopes @ covariance @ slopes))
    loglik = {} if fit.value is None else {"loglik": fit.value}
    return _claims(claim, {**loglik, **fit.measures}, values, errors)


def _unchecked(claim: Claim, fit: SavedFit, why: str) -> SavedFitRecord:
    return _record(
        claim,
        fit,
        fit.formulas or {},
        EstimateFinding(verdict="unchecked", text=f"Whether their estimate is the maximum {why}"),
        Finding(verdict="unchecked", text="Nor are their standard errors checked there."),
        Finding(verdict="unchecked", text="Nor is their objective."),
    )


def _record(
    claim: Claim,
    fit: SavedFit,
    formulas: Formulas,
    estimate: EstimateFinding,
    errors: Finding,
    objective: Finding,
    reading: str = ABSENT,
) -> SavedFitRecord:
    faults = {each["verdict"] for each in (estimate, errors, objective)} - _SOUND
    gap = estimate.get("at_maximum", math.inf) - estimate.get("at_claimed", -math.inf)
    is_close = faults <= {"not-maximum", "right-at-their-point"} and gap <= ON_LOG_SCALE.size
    verdict = "agrees" if not faults else "close" if is_close else "differs"
    labels = dict(claim.address)
    record = SavedFitRecord(
        source=claim.source,
        kind=fit.kind,
        model=labels.pop("model"),
        **cast(Address, labels),
        verdict="unchecked" if estimate["verdict"] == "unchecked" else verdict,
        parameters={name: each.text for name, each in formulas.items()},
        reading=reading,
        converged=optional(fit.converged),
        estimate=estimate,
        standard_errors=errors,
        objective=objective,
    )
    return present(record)
