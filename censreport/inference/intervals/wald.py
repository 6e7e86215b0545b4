"""Wald intervals, on the natural scale or on the one that has no ends."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import special

from censreport.families.discrete import WholeNumber
from censreport.inference.fitted import Alone, Fitted
from censreport.inference.intervals.kind import Found, IntervalKind
from censreport.inference.summary import Interval, make_interval


def _bounds(fitted: Fitted, kinds: Mapping[str, IntervalKind]) -> Found:
    z = -special.ndtri(fitted.request.tail) * np.array([-1.0, 1.0])[:, None, None]
    with np.errstate(invalid="ignore"):
        bounds = {
            name: fitted.values + z * fitted.se
            if kind.is_symmetric
            else fitted.natural(fitted.working + z * fitted.errors)
            for name, kind in kinds.items()
        }

    def interval(alone: Alone, name: str, at: int) -> Interval:
        # A whole number has no standard error, but what it is the whole part of has.
        is_step = isinstance(alone.targets[at].scale, WholeNumber) and not kinds[name].is_symmetric
        if alone.summaries[at].se is None and not (is_step and np.isfinite(alone.errors[0, at])):
            return Interval(reason=alone.summaries[at].reason)
        return make_interval(alone.targets[at], bounds[name][:, 0, at], alone.request)

    return Found(bounds, interval)


WALD = IntervalKind(
    words="Wald {noun} on the natural scale", short="Wald", bounds=_bounds, is_symmetric=True
)
LOG_WALD = IntervalKind(
    words="Wald {noun} on a log or logit scale that respects each range",
    short="log-Wald",
    short_if_unbounded="Wald",
    bounds=_bounds,
)
