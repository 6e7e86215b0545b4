"""Sets R's quantities, intervals and posterior summaries beside ours."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

import numpy as np
from scipy import special

from censreport.families import Parameter
from censreport.grouping import grouped
from censreport.inference import INTERVALS, METHODS, Summary
from censreport.inference.bayes.record import IMPROPER
from censreport.inference.specimens import Resamples
from censreport.inference.targets import Target
from censreport.rcheck.inferred import Inferred
from censreport.rcheck.request import Json
from censreport.rcheck.resampled import NO_SPECIMEN, refit_fault
from censreport.rcheck.result import TOLERANCES, Gap, Omission, Path, RCheck, SummaryCheck, Twin
from censreport.rcheck.verdict import r_finite, r_number
from censreport.records.absent import known
from censreport.records.checks import RValues, Verdict
from censreport.records.summaries import NO_BOUNDS, IntervalRecord

_MONTE_CARLO = "Monte Carlo errors"
_SIDES: Final = ("lower", "upper")
# R's answer has 15 digits.
_SAME = 1e-13
# A bound may coincide with the estimate, as at the end of a support.
_SHORTEST_REACH = 1e-3
# The most that chance may move a simulated bound which counts as confirmed, as a share of the
# interval's larger end.
_VAGUEST = 0.5
# A top this much lower moves a profile bound by a quarter of its tolerance.
_LOWER = 1e-3
_TOO_HEAVY = "the tail is too heavy for a Monte Carlo error"


class _What(NamedTuple):
    measure: str
    """`estimate`, `se` or `bound`."""
    kind: str = ""
    side: str = ""

    def __str__(self) -> str:
        """As R names it."""
        return f"{self.kind} {self.side}" if self.kind else self.measure

    @property
    def path(self) -> Path:
        """Within a summary's record."""
        return ("intervals", self.kind, self.side) if self.kind else (self.measure,)


@dataclass(frozen=True)
class _Pair:
    name: str
    what: _What
    ours: float
    theirs: float
    difference: float
    tolerance: float
    unit: str
    fault: str | None = None
    """What is wrong, if it is not these two values."""

    @property
    def excess(self) -> float:
        return math.inf if self.fault else self.difference / self.tolerance


class _Outcome(NamedTuple):
    target: Target
    what: _What
    found: _Pair | Omission


def with_summaries(found: RCheck, inferred: Inferred, answer: Json) -> RCheck:
    """The fit's check, with its `intervals` or `posterior` and what they mean for the verdict."""
    if problem := _why_unchecked(inferred, answer):
        outcomes, part = [], SummaryCheck("unchecked", problem)
    else:
        keys = (target.key for target, _ in inferred.stated)
        answers = dict(zip(keys, answer["summaries"], strict=True))
        outcomes = _outcomes(inferred, answers)
        part = _part(inferred, outcomes, answers)
    found = replace(
        replace(found, posterior=part) if inferred.has_priors else replace(found, intervals=part),
        twins=found.twins and {**found.twins, **dict(_twins(inferred, outcomes, problem))},
    )
    if found.verdict == "differs":
        return found
    # A disputed bound is named alone, and leaves the fit standing.
    pairs = [each.found for each in outcomes if isinstance(each.found, _Pair)]
    faults = [pair for pair in pairs if pair.excess > 1 and not pair.what.kind]
    if faults:
        worst = max(faults, key=lambda pair: pair.excess)
        return replace(found, verdict="differs", reason=_about(worst))
    # These methods maximise nothing: their summaries are the whole of the fit.
    if inferred.inference.drawn is not None:
        verdict: Verdict = "unchecked" if part.verdict == "unchecked" else "agrees"
        reason = part.reason or "R confirms the summaries; this method has no maximum to compare"
        return replace(found, verdict=verdict, reason=reason)
    return found


def _why_unchecked(inferred: Inferred, answer: Json) -> str | None:
    drawn = inferred.inference.drawn
    if not inferred.stated:
        return "There is no estimate to check"
    problem = answer.get("error") or answer.get("no_summaries")
    if problem := problem or (drawn is not None and drawn.is_improper and IMPROPER):
        return f"R could not check the summaries: {problem}"
    ours = inferred.inference.estimate.objective
    if drawn is None and ours is not None and ours - r_number(answer.get("objective")) > _LOWER:
        return "R could not check the summaries: its search ended lower, at another fit"
    return None


def _outcomes(inferred: Inferred, answers: Mapping[str, Json]) -> list[_Outcome]:
    outcomes = [
        _Outcome(target, what, _compare(inferred, target, what, ours, answers[target.key]))
        for target, summary in inferred.stated
        for what, ours in _stated(inferred, target, summary)
    ]
    compared = sum(isinstance(each.found, _Pair) for each in outcomes)
    if not (compared and inferred.is_simulated):
        return outcomes
    # R estimates each error from a few replicates, hence Student's t.
    freedom = min(each.get("replicates", math.inf) for each in answers.values()) - 1
    multiple = -float(special.stdtrit(freedom, TOLERANCES.false_alarm / (2 * compared)))
    return [_with_multiple(each, multiple, answers[each.target.key]) for each in outcomes]


def _with_multiple(outcome: _Outcome, multiple: float, answer: Json) -> _Outcome:
    """A bound far out in a tail may have so large an error that agreement says nothing."""
    if not isinstance(outcome.found, _Pair):
        return outcome
    pair, values = replace(outcome.found, tolerance=multiple), dict(answer["values"])
    if pair.what.kind and pair.excess <= 1:
        others = [str(pair.what._replace(side=side)) for side in _SIDES]
        others += [] if all(key in values for key in others) else ["se"]
        size = np.nanmax(np.abs([r_number(values.get(key)) for key in others]))
        if multiple * r_number(answer["errors"][str(pair.what)]) > _VAGUEST * size:
            return outcome._replace(
                found=Omission(
                    pair.name, str(pair.what), "its Monte Carlo error is too large to tell"
                )
            )
    return outcome._replace(found=pair)


def _part(
    inferred: Inferred, outcomes: Sequence[_Outcome], answers: Mapping[str, Json]
) -> SummaryCheck:
    omissions = [each.found for each in outcomes if isinstance(each.found, Omission)]
    pairs = [each.found for each in outcomes if isinstance(each.found, _Pair)]
    pairs.sort(key=lambda pair: pair.excess)
    left_out = grouped(omissions, lambda each: each.name)
    part = SummaryCheck(
        "agrees",
        compared=len(pairs),
        values={
            target.key: _values(answers[target.key], summary, left_out.get(target.key, ()))
            for target, summary in inferred.stated
        },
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


def _twins(
    inferred: Inferred, outcomes: Sequence[_Outcome], problem: str | None
) -> Iterator[tuple[Path, Twin]]:
    for target, summary in inferred.stated if problem else ():
        for what, _ in _stated(inferred, target, summary):
            yield (*inferred.path_of(target), *what.path), Twin(reason=problem)
    for target, what, found in outcomes:
        if isinstance(found, Omission):
            twin = Twin(reason=found.reason)
        else:
            twin = Twin(
                (found.theirs,), math.inf, fault=_about(found) if found.excess > 1 else None
            )
        yield (*inferred.path_of(target), *what.path), twin


def _stated(inferred: Inferred, target: Target, summary: Summary) -> Iterator[tuple[_What, float]]:
    """The printed values. An open side is infinite, and a bound that we could not find is NaN."""
    printed = inferred.printed(target)
    if printed["estimate"] is not None and summary.tends_to is None:
        yield _What("estimate"), printed["estimate"]
    elif summary.is_infinite:
        yield _What("estimate"), math.inf
    if printed["se"] is not None:
        yield _What("se"), printed["se"]
    for kind, interval in summary.intervals.items():
        for side in _SIDES:
            end = math.inf if side == "upper" else -math.inf
            bound = printed["intervals"].get(kind, NO_BOUNDS)[side]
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
            return Omission(name, str(what), _TOO_HEAVY)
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
        may_leave_range = kind.is_symmetric or kind.resamples
        scale = Parameter(name, -math.inf) if may_leave_range else target.scale
        share = 0.0 if same else _bound_gap(scale, ours, theirs, r_number(values.get("estimate")))
        unit = "of the distance from the estimate"
        pair = replace(pair, difference=share, tolerance=TOLERANCES.bound, unit=unit)
    # Any point that R reaches is inside the interval, so only stopping short can be R's fault.
    beyond = kind and kind.is_searched and (theirs < ours) == (what.side == "lower")
    if pair.excess > 1 and str(what) in answer.get("unsettled", ()) and not beyond:
        return Omission(name, str(what), "R's search did not settle")
    if pair.excess > 1:
        return pair
    if target.column is not None and METHODS[inferred.method].twin is None:
        return Omission(name, str(what), "R does not refit by this method")
    return _borne_out(pair, known(inferred.resamples), answer) if kind and kind.resamples else pair


def _borne_out(pair: _Pair, kept: Resamples, answer: Json) -> _Pair | Omission:
    """A bootstrap bound stands only if R's refits give the values that it was read from."""
    is_refitted = False
    for specimen, refit in zip(kept.specimens, answer.get("refits") or (), strict=False):
        estimate, se = (r_number(refit.get(key)) for key in ("estimate", "se"))
        is_refitted |= math.isfinite(estimate)
        allowed = np.fmax(TOLERANCES.estimate * abs(estimate), TOLERANCES.estimate_in_se * se)
        measures = [("estimate", kept.values, estimate, allowed)]
        if INTERVALS[pair.what.kind].studentizes and not kept.has_inner_errors:
            measures.append(("standard error", kept.errors, se, TOLERANCES.refit * se))
        for words, values, theirs, most in measures:
            ours = float(values[pair.name][specimen.place])
            if abs(ours - theirs) > most and math.isfinite(ours):
                what = f"The {words} of {pair.name}"
                return replace(pair, fault=refit_fault(what, specimen.place, ours, theirs))
    return pair if is_refitted else Omission(pair.name, str(pair.what), NO_SPECIMEN)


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


def _values(answer: Json, summary: Summary, omissions: Sequence[Omission]) -> RValues:
    """What R could not vouch for is left out, lest it be read as a second opinion."""
    values = dict(answer["values"])
    kinds = [k for k in summary.intervals if any(f"{k} {side}" in values for side in _SIDES)]
    values |= dict.fromkeys(each.what for each in omissions)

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
    if pair.fault:
        return pair.fault
    what = {"estimate": "estimate", "se": "standard error"}.get(
        str(pair.what), f"{pair.what} bound"
    )
    apart = f", {pair.difference:.3g} {pair.unit} apart" if pair.unit == _MONTE_CARLO else ""
    return f"The {what} of {pair.name} is {pair.ours:.7g}, but R's is {pair.theirs:.7g}{apart}"
