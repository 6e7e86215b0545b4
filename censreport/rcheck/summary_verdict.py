"""Sets R's quantities, intervals and posterior summaries beside ours."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from censreport.families import Parameter
from censreport.inference import INTERVALS, Summary
from censreport.inference.bayes.record import IMPROPER
from censreport.inference.targets import Target
from censreport.rcheck.inferred import Inferred
from censreport.rcheck.request import Json
from censreport.rcheck.result import TOLERANCES, Gap, Omission, RCheck, SummaryCheck
from censreport.rcheck.verdict import r_finite, r_number
from censreport.records.checks import RValues, Verdict
from censreport.records.summaries import IntervalRecord

_MONTE_CARLO = "Monte Carlo errors"
_SIDES = ("lower", "upper")
# R's answer has 15 digits.
_SAME = 1e-13
# A bound may coincide with the estimate, as at the end of a support.
_SHORTEST_REACH = 1e-3


class _What(NamedTuple):
    measure: str
    """`estimate`, `se` or `bound`."""
    kind: str = ""
    side: str = ""

    def __str__(self) -> str:
        """As R names it."""
        return f"{self.kind} {self.side}" if self.kind else self.measure


@dataclass(frozen=True)
class _Pair:
    name: str
    what: _What
    ours: float
    theirs: float
    difference: float
    tolerance: float
    unit: str

    @property
    def excess(self) -> float:
        return self.difference / self.tolerance


def with_summaries(found: RCheck, inferred: Inferred, answer: Json) -> RCheck:
    """The fit's check, with its `intervals` or `posterior` and what they mean for the verdict."""
    part = _judge(inferred, answer)
    found = (
        replace(found, posterior=part) if inferred.has_priors else replace(found, intervals=part)
    )
    if found.verdict == "differs":
        return found
    if part.verdict == "differs":
        return replace(found, verdict="differs", reason=part.reason)
    # These methods maximise nothing: their summaries are the whole of the fit.
    if inferred.inference.drawn is not None:
        verdict: Verdict = "unchecked" if part.verdict == "unchecked" else "agrees"
        reason = part.reason or "R confirms the summaries; this method has no maximum to compare"
        return replace(found, verdict=verdict, reason=reason)
    return found


def _judge(inferred: Inferred, answer: Json) -> SummaryCheck:
    stated, drawn = inferred.stated, inferred.inference.drawn
    if not stated:
        return SummaryCheck("unchecked", "There is no estimate to check")
    if problem := answer.get("error") or answer.get("no_summaries"):
        return SummaryCheck("unchecked", f"R could not check the summaries: {problem}")
    if drawn is not None and drawn.is_improper:
        return SummaryCheck("unchecked", f"R could not check the summaries: {IMPROPER}")
    answers = {
        target.key: each for (target, _), each in zip(stated, answer["summaries"], strict=True)
    }
    outcomes = [
        _compare(inferred, target, what, ours, answers[target.key])
        for target, summary in stated
        for what, ours in _stated(summary, inferred)
    ]
    omissions = [each for each in outcomes if isinstance(each, Omission)]
    pairs = [each for each in outcomes if isinstance(each, _Pair)]
    if pairs and inferred.is_simulated:
        # R estimates each error from a few replicates, hence Student's t.
        freedom = min(each.get("replicates", math.inf) for each in answers.values()) - 1
        multiple = -float(special.stdtrit(freedom, TOLERANCES.false_alarm / (2 * len(pairs))))
        pairs = [replace(pair, tolerance=multiple) for pair in pairs]
    pairs.sort(key=lambda pair: pair.excess)
    part = SummaryCheck(
        "agrees",
        compared=len(pairs),
        values={t.key: _values(answers[t.key], summary) for t, summary in stated},
        largest={
            pair.what.measure: Gap(
                r_finite(pair.difference), pair.tolerance, pair.unit, pair.name, str(pair.what)
            )
            for pair in pairs
        },
        unchecked=omissions,
    )
    if pairs and pairs[-1].excess > 1:
        return replace(part, verdict="differs", reason=_about(pairs[-1]))
    if omissions or not pairs:
        reasons = "; ".join(dict.fromkeys(each.reason for each in omissions))
        reason = f"R confirms {len(pairs)} of {len(outcomes)} values. Not checked: {reasons}"
        return replace(part, verdict="partial" if pairs else "unchecked", reason=reason)
    return part


def _stated(summary: Summary, inferred: Inferred) -> Iterator[tuple[_What, float]]:
    """Our values. An open side is infinite, and a bound that we could not find is NaN."""
    if summary.estimate is not None and summary.tends_to is None:
        yield _What("estimate"), summary.estimate
    elif summary.is_infinite:
        yield _What("estimate"), math.inf
    if summary.se is not None:
        yield _What("se"), summary.se
    for kind, interval in summary.intervals.items():
        for side, end in zip(_SIDES, (-math.inf, math.inf), strict=True):
            bound = getattr(interval, side)
            if inferred.request.sides not in ("both", side):
                continue
            if bound is not None or interval.is_open:
                yield _What("bound", kind, side), end if bound is None else bound
            elif interval.is_lost:
                yield _What("bound", kind, side), math.nan


def _compare(
    inferred: Inferred, target: Target, what: _What, ours: float, answer: Json
) -> _Pair | Omission:
    values, name, kind = dict(answer["values"]), target.key, INTERVALS.get(what.kind)
    theirs = r_number(values.get(str(what)))
    if reason := answer.get("refused") or (kind and inferred.why_not_asked(what.kind)):
        return Omission(name, str(what), str(reason))
    if math.isnan(ours):
        return Omission(name, str(what), "we have no value to check")
    if math.isnan(theirs):
        return Omission(name, str(what), "R has no value of its own")
    same = math.isclose(ours, theirs, rel_tol=_SAME, abs_tol=1e-300)
    gap = 0.0 if same else abs(ours - theirs)

    if inferred.is_simulated:
        error = r_number(answer["errors"].get(str(what)))
        if kind is None and (doubt := inferred.inference.summaries[name].reason):
            return Omission(name, str(what), doubt)
        if not (math.isfinite(error) and math.isfinite(ours)):
            return Omission(name, str(what), "the tail is too heavy for a Monte Carlo error")
        return _Pair(name, what, ours, theirs, _ratio(gap, error), math.nan, _MONTE_CARLO)

    relative = _ratio(gap, abs(theirs))
    pair = _Pair(name, what, ours, theirs, relative, TOLERANCES.se, "relative")
    if what.measure == "estimate":
        pair = replace(pair, tolerance=TOLERANCES.estimate)
        in_se = _ratio(gap, r_number(values.get("se")))
        if in_se / TOLERANCES.estimate_in_se < pair.excess:
            tolerance = TOLERANCES.estimate_in_se
            pair = replace(pair, difference=in_se, tolerance=tolerance, unit="standard errors")
    elif kind is not None:
        scale = Parameter(name, -math.inf) if kind.is_symmetric else target.scale
        share = 0.0 if same else _bound_gap(scale, ours, theirs, r_number(values.get("estimate")))
        unit = "of the distance from the estimate"
        pair = replace(pair, difference=share, tolerance=TOLERANCES.bound, unit=unit)
    # Any point that R reaches is inside the interval, so only stopping short can be R's fault.
    beyond = kind and kind.is_searched and (theirs < ours) == (what.side == "lower")
    if pair.excess > 1 and str(what) in answer.get("unsettled", ()) and not beyond:
        return Omission(name, str(what), "R's search did not settle")
    return pair


def _bound_gap(scale: Parameter, ours: float, theirs: float, estimate: float) -> float:
    """On the interval's own scale. With no estimate, one unit of that stands for the distance."""
    with np.errstate(all="ignore"):
        ours, theirs, estimate = map(float, scale.working(np.array([ours, theirs, estimate])))
    reach = abs(theirs - estimate)
    if not math.isfinite(reach):
        reach = 1.0
    floor = _SHORTEST_REACH * (1 if math.isfinite(scale.lower) else abs(theirs))
    return _ratio(abs(ours - theirs), max(reach, floor))


def _ratio(gap: float, unit: float) -> float:
    """Infinite where it is undefined, so that nothing passes on a NaN."""
    if not gap:
        return 0.0
    return gap / unit if math.isfinite(gap) and 0 < unit < math.inf else math.inf


def _values(answer: Json, summary: Summary) -> RValues:
    values = dict(answer["values"])
    kinds = [k for k in summary.intervals if any(f"{k} {side}" in values for side in _SIDES)]

    def bound(kind: str, side: str) -> float | None:
        return r_finite(values.get(f"{kind} {side}"))

    return {
        "estimate": r_finite(values.get("estimate")),
        "se": r_finite(values.get("se")),
        "intervals": {
            kind: IntervalRecord(lower=bound(kind, "lower"), upper=bound(kind, "upper"))
            for kind in kinds
        },
    }


def _about(pair: _Pair) -> str:
    what = {"estimate": "estimate", "se": "standard error"}.get(
        str(pair.what), f"{pair.what} bound"
    )
    apart = f", {pair.difference:.3g} {pair.unit} apart" if pair.unit == _MONTE_CARLO else ""
    return f"The {what} of {pair.name} is {pair.ours:.7g}, but R's is {pair.theirs:.7g}{apart}"
