"""The verdict on one claim."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from censreport.study.claims.claim import Claim, Printed, Tolerance
from censreport.study.claims.places import EXACT, Value

VERDICTS = ("agrees", "close", "differs", "unchecked")
MULTIPLE = 4.0
"""Of the combined Monte Carlo error. Three would fail a right table of 400 cells, on average."""
ASSUMED_SIZE = 1000
DEFAULT_TOLERANCE = Tolerance(0.01, True)
# Digits beyond these depend on where an optimiser stopped.
_MEANINGFUL = 1e-7


@dataclass(frozen=True)
class Judgement:
    verdict: str
    basis: str | None = None
    """What the agreement is measured by: digits, monte-carlo or optimiser."""
    reason: str | None = None
    allowed: float | None = None
    """The largest gap that would agree."""
    mcse: float | None = None
    """Ours and the source's, combined."""
    tolerance: Tolerance | None = None
    is_truncated: bool = False


def judge(claim: Claim, value: Value | None) -> Judgement:
    if claim.omits or value is None:
        return Judgement("unchecked", reason=f"The source leaves out {claim.omits.rstrip('.')}.")
    if value.python is None:
        return _without_value(claim.numbers[0], value)
    ours = value.python if isinstance(value.python, tuple) else (value.python,)
    if len(ours) != len(claim.numbers):
        reason = f"The claim has {len(claim.numbers)} entries, and the result {len(ours)}."
        return Judgement("differs", reason=reason)
    if value.chance is not None and value.chance.error is None:
        reason = "The result is random, and its Monte Carlo error could not be estimated."
        return Judgement("unchecked", reason=reason)
    each = [_compare(claim, *pair, value) for pair in zip(claim.numbers, ours, strict=True)]
    worst = max(each, key=lambda found: VERDICTS.index(found.verdict))
    return replace(worst, allowed=None) if each[1:] else worst


def _without_value(printed: Printed, value: Value) -> Judgement:
    reason = (value.reason or "not defined").rstrip(".")
    if not value.is_absent:
        return Judgement("unchecked", reason=f"There is no result to compare: {reason}.")
    is_right = printed.number is None or (printed.number == math.inf and value.is_infinite)
    return Judgement("agrees" if is_right else "differs", reason=f"No such value exists: {reason}.")


def _compare(claim: Claim, printed: Printed, ours: float, value: Value) -> Judgement:
    if math.isinf(ours):
        is_right = printed.number in (None, ours)
        return Judgement("agrees" if is_right else "differs", reason="An entry is infinite.")
    if printed.number is None or math.isinf(printed.number):
        return Judgement("differs", reason="The result exists and is finite.")
    gap, rounding = abs(printed.number - ours), printed.unit / 2
    if printed.relation:
        holds = ours < printed.number if printed.relation == "<" else ours > printed.number
        gap, rounding = 0.0 if holds else gap, 0.0
    mcse = _combined_error(claim, printed.number, value)
    allowed = max(rounding * (1 + 1e-9), _MEANINGFUL * abs(ours), claim.precision)
    allowed += MULTIPLE * (mcse or 0.0)
    basis = "monte-carlo" if mcse is not None else "optimiser" if claim.precision else "digits"
    found = Judgement("agrees", basis, value.reason, allowed, mcse)
    if gap <= allowed:
        return found
    tolerance = claim.tolerance or value.tolerance or DEFAULT_TOLERANCE
    is_cut = (
        not printed.relation
        and gap < printed.unit
        and abs(printed.number) < abs(ours)
        and printed.number * ours > 0
    )
    is_truncated = is_cut and mcse is None and value.tolerance is not EXACT
    is_close = is_truncated or gap <= allowed + tolerance.around(ours)
    verdict = "close" if is_close else "differs"
    return replace(found, verdict=verdict, tolerance=tolerance, is_truncated=is_truncated)


def _combined_error(claim: Claim, claimed: float, value: Value) -> float | None:
    chance = value.chance
    if chance is None or chance.error is None:
        return None
    theirs = claim.size or ASSUMED_SIZE
    variance = chance.error**2 * chance.size
    if chance.is_share and isinstance(value.python, float) and 0 <= claimed <= 1:
        # Pooled, as in a test of two proportions: a share of 0 or 1 has no spread of its own.
        share = (value.python * chance.size + claimed * theirs) / (chance.size + theirs)
        variance = share * (1 - share)
    if chance.is_of_root and isinstance(value.python, float):
        # The chord of the square, since its tangent would allow nothing near 0.
        variance *= (math.sqrt(value.python) + math.sqrt(abs(claimed))) ** 2
    return math.sqrt(variance * (1 / chance.size + 1 / theirs))
