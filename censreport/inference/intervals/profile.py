"""Profile-likelihood intervals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats
from censreport.estimation import POINT_METHODS
from censreport.estimation.search.condensing import HUGE, is_huge
from censreport.inference.fitted import Alone, Fitted
from censreport.inference.intervals.kind import Found, IntervalKind
from censreport.inference.intervals.profile_search import profile_bounds
from censreport.inference.summary import Interval, make_interval

_LOST = "the profile could not be followed to the bound"
_NOT_BY_DEFAULT = f"with over {HUGE:,} rows, only if the interval profile is asked for"


def _bounds(fitted: Fitted, kinds: Mapping[str, IntervalKind]) -> Found:
    working = np.full((2, *fitted.working.shape), np.nan)
    goal, patient = POINT_METHODS[fitted.method].goal, fitted.is_asked
    refusal = _NOT_BY_DEFAULT if not patient and is_huge(fitted.rows) else None
    if goal is None or not goal.has_profile:
        refusal = f"the method {fitted.method} does not maximise a likelihood"
    elif refusal is None:
        surface, wanted = goal.surface(fitted.model, fitted.rows, fitted.options), fitted.wanted
        working[:, :, wanted] = profile_bounds(
            surface,
            fitted.model.free,
            [fitted.targets[at] for at in wanted],
            *fitted.tops(surface),
            fitted.errors[:, wanted],
            fitted.weights,
            fitted.request.tail,
            patient,
        )
        # The profile of a parameter that ran away has already been followed to that end.
        working[0, fitted.gone < 0], working[1, fitted.gone > 0] = -np.inf, np.inf
    bounds = np.clip(fitted.natural(working), *np.array([t.ends for t in fitted.targets]).T)

    def interval(alone: Alone, _: str, at: int) -> Interval:
        if refusal:
            return Interval(reason=refusal)
        found = _explained(alone, at, working[:, 0, at], bounds[:, 0, at])
        return _completed(alone, at, found) if found.is_lost else found

    return Found(dict.fromkeys(kinds, bounds), interval)


def _explained(alone: Alone, at: int, working: Floats, bounds: Floats) -> Interval:
    interval = make_interval(alone.targets[at], bounds, alone.request)
    asked = np.array([alone.request.sides != "upper", alone.request.sides != "lower"])
    if np.isnan(working[asked]).any():
        return replace(interval, reason=_LOST, is_open=False, is_lost=True)
    if sides := " or ".join(np.array(["lower", "upper"])[np.isinf(working) & asked]):
        reason = f"no {sides} bound: the profile never falls that far"
        return replace(interval, reason=reason, is_open=True)
    return interval


def _completed(alone: Alone, at: int, interval: Interval) -> Interval:
    """A search that is lost on a slow edge is close to the limiting law, so ask that."""
    limit, target = alone.estimate.limit, alone.targets[at]
    if limit is None or target.quantity is None:
        return interval
    there = Alone.of(limit, [target.of(limit.model)], alone.request, is_asked=True)
    theirs = _bounds(there, {}).interval(there, "", 0) if there.wanted else interval
    if theirs.is_lost:
        return interval
    lower = theirs.lower if interval.lower is None else interval.lower
    upper = theirs.upper if interval.upper is None else interval.upper
    reasons = ("approximate: a bound is that of the limiting law", theirs.reason)
    return Interval(lower, upper, "; ".join(filter(None, reasons)), theirs.is_open)


PROFILE = IntervalKind(
    words="profile-likelihood {noun}", short="profile", bounds=_bounds, is_searched=True, cost=100
)
