"""Why a claim does not agree, where that can be computed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial

from censreport.errors import InputError
from censreport.estimation.estimate import Estimate
from censreport.estimation.profile import surface_of
from censreport.inference import METHODS
from censreport.records.absent import optional
from censreport.records.claims import Diagnosis
from censreport.study.claims.claim import Claim, Printed
from censreport.study.claims.locating import Located
from censreport.study.claims.places import Convention
from censreport.study.claims.verdicts import Judgement, judge

_MISTAKES = {
    "se-is-variance": "The claimed standard error or deviation agrees with the variance.",
    "se-of-log": "The claimed standard error agrees with that of the estimate's log.",
    "variance-is-se": "The claimed variance agrees with its square root.",
    "rmse-is-mse": "The claimed RMSE agrees with the MSE.",
    "mse-is-rmse": "The claimed MSE agrees with the RMSE.",
}
_TRUNCATED = "The claim is what cutting the value short gives, not rounding it."
_NEGLIGIBLE = 1e-4


def of_claim(claim: Claim, located: Located, found: Judgement) -> Iterator[Diagnosis]:
    if found.is_truncated:
        yield {"code": "truncated", "text": _TRUNCATED}
    for code, other in located.value.mistaken_for.items() if found.verdict == "differs" else ():
        if judge(claim, other).verdict == "agrees":
            yield {"code": code, "text": _MISTAKES[code], "value": other.python}
    numbers = [each.number for each in claim.numbers if each.number is not None]
    if located.place.efficiency and isinstance(located.value.python, tuple):
        efficiency = located.place.efficiency(located.name, numbers)
        if efficiency is not None:
            text = "The efficiency is that of the claimed plan, as a share of the computed one's."
            yield {"code": "efficiency", "text": text, "efficiency": efficiency}


def of_convention(convention: Convention, found: Judgement) -> Diagnosis:
    value = convention.value
    nearly = "" if found.verdict == "agrees" else "close to "
    text = f"Another convention: the claim is {nearly}{convention.words}."
    return Diagnosis(code=convention.code, text=text, value=value.python, r=optional(value.r))


def of_fit(estimate: Estimate, claimed: Mapping[str, Printed]) -> Iterator[Diagnosis]:
    """`claimed` holds the estimates that one source gives for this fit."""
    goal, model = METHODS[estimate.method].goal, estimate.model
    if goal is None or not goal.has_profile:
        return
    noun = goal.name
    about = f"{model.family.name} on {estimate.sample.name}"
    if estimate.status in ("boundary", "unbounded"):
        yield {"code": "no-maximum", "text": f"For {about}: {estimate.reason}"}
    ours = estimate.objective
    free = list(model.free_names)
    if ours is None or not free or any(name not in claimed for name in free):
        return
    theirs = _objective(estimate, {name: claimed[name].number or 0.0 for name in free})
    found = partial(Diagnosis, objective=noun, at_claimed=theirs, at_maximum=ours)
    if not math.isfinite(theirs):
        text = f"For {about}, the claimed estimates are out of range, or rule out these data."
        yield {"code": "not-maximum", "text": text, "objective": noun, "at_maximum": ours}
    elif theirs > ours + _NEGLIGIBLE:
        remedy = "Give them as the option start."
        if estimate.spike:
            remedy += " If nothing changes, they lie on its spike, and are no maximum."
        text = (
            f"For {about}, the claimed estimates are better than those computed here: the "
            f"{noun} is {theirs:.5f} there, against {ours:.5f}. {remedy}"
        )
        yield found(code="higher", text=text)
    elif _objective(estimate, _unrounded(estimate, claimed, free)) < ours - _NEGLIGIBLE:
        best = "maximum" if estimate.status == "converged" else "supremum"
        best = "best local maximum" if estimate.spike else best
        text = (
            f"For {about}, the claimed estimates are not the maximum: the {noun} is "
            f"{theirs:.5f} there, and its {best} is {ours:.5f}."
        )
        yield found(code="not-maximum", text=text)


def _unrounded(
    estimate: Estimate, claimed: Mapping[str, Printed], free: list[str]
) -> dict[str, float]:
    """The point nearest to ours that prints as claimed, so that rounding takes no blame."""
    ours = {} if estimate.point is None else estimate.model.natural(estimate.point)
    nearest = {}
    for name in free:
        number, half = claimed[name].number or 0.0, claimed[name].unit / 2
        nearest[name] = min(max(ours.get(name, number), number - half), number + half)
    return nearest


def _objective(estimate: Estimate, values: Mapping[str, float]) -> float:
    try:
        point = estimate.model.working(values)
    except InputError:
        return -math.inf
    return surface_of(estimate).at(point)
