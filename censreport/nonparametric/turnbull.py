"""Turnbull's estimate for interval-censored, left-truncated data.

The unknowns are the increments of the cumulative hazard on the innermost intervals. In them the
log-likelihood is concave even under truncation, so a zero gradient proves the global maximum.
EM steps alternate with iterative convex minorant steps, which can reach an increment of zero.
Where very uneven counts make those crawl, Newton steps join in.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows

_TOLERANCE = 1e-9
_LOOSEST_TOLERANCE = 1e-5
_CHEAP_STEPS = 150
_MOST_STEPS = 5_000
_LEAST_CURVATURE = 1e-6  # A knot made by an entry alone has none.
# The order of ends that share a time: an exact failure opens just before it, (t, ...] just after.
_JUST_BEFORE, _AT, _JUST_AFTER = range(3)


def turnbull(rows: Rows) -> tuple[Floats, Floats, Floats]:
    """The ends of the finite intervals that carry mass, and survival after each."""
    start = rows.lower.min()
    is_left = (rows.lower == start) & rows.bracketed
    if (rows.exact != is_left).all() and rows.entry.max() <= start < rows.upper.min():
        return _reverse_product_limit(rows, start)
    times, rank = np.unique(np.stack([rows.entry, rows.lower, rows.upper]), return_inverse=True)
    entry, lower, upper = 3 * rank.reshape(3, -1)
    entry, upper = entry + _AT, upper + _AT
    lower = lower + np.where(rows.exact, _JUST_BEFORE, _JUST_AFTER)
    failed = ~rows.survived
    # An entry closes an interval too, since mass before it costs the entering unit nothing.
    ends = np.unique(np.concatenate([entry, lower, upper[failed]]))
    innermost = (ends[:-1] % 3 != _AT) & (ends[1:] % 3 == _AT)
    left, right = ends[:-1][innermost], ends[1:][innermost]

    entered, first = np.searchsorted(right, entry, "right"), np.searchsorted(left, lower)
    exposure = _cover(entered, first, rows.count, len(left))
    first, stop = first[failed], np.searchsorted(right, upper[failed], "right")
    weight = rows.count[failed]

    # Survival drops to zero at the first interval that may hold a failure and that nobody outlives.
    may_fail = _cover(first, stop, weight, len(left)) > 0
    fatal = np.flatnonzero(may_fail & (exposure == 0))[:1]
    informative = stop <= (fatal[0] if len(fatal) else len(left))
    first, stop, weight = first[informative], stop[informative], weight[informative]
    free = np.flatnonzero(_cover(first, stop, weight, len(left)) > 0)

    increments = np.zeros(len(left))
    increments[fatal] = np.inf
    if len(free):
        spans = np.searchsorted(free, first) * (len(free) + 1) + np.searchsorted(free, stop)
        distinct, span = np.unique(spans, return_inverse=True)
        first, stop = np.divmod(distinct, len(free) + 1)
        totals = np.bincount(span, weight).astype(np.float64)
        increments[free] = _Likelihood(first, stop, totals, exposure[free]).maximise()
    falls = increments > 0
    return times[left[falls] // 3], times[right[falls] // 3], np.exp(-np.cumsum(increments[falls]))


def _reverse_product_limit(rows: Rows, start: float) -> tuple[Floats, Floats, Floats]:
    """With only exact and left-censored values, the maximum needs no search."""
    seen = rows.count > 0
    times, place = np.unique(rows.upper[seen], return_inverse=True)
    count = rows.count[seen]
    exact, every = np.bincount(place, count * rows.exact[seen]), np.bincount(place, count)
    below = np.cumsum(every) - every
    cdf = np.append(np.cumprod((below[1:] / (below[1:] + exact[1:]))[::-1])[::-1], 1.0)
    falls = (exact > 0) | (below == 0)
    return np.where(exact > 0, times, start)[falls], times[falls], 1 - cdf[falls]


def _cover(first: Ints, stop: Ints, weight: Floats, size: int) -> Floats:
    """For each interval j, the total weight of the spans with first <= j < stop."""

    def total(each: Floats) -> Floats:
        change = np.bincount(first, each, size + 1) - np.bincount(stop, each, size + 1)
        return np.cumsum(change[:-1], dtype=np.float64)

    return total(weight) * (total(np.sign(weight)) > 0)  # Fractions do not cancel exactly.


@dataclass(frozen=True)
class _Likelihood:
    """sum(weight * log(1 - exp(-hazard over first:stop))) - sum(exposure * increments)."""

    first: Ints
    stop: Ints
    weight: Floats
    exposure: Floats

    def maximise(self) -> Floats:
        size = len(self.exposure)
        at_risk = self.exposure + _cover(self.first, self.stop, self.weight, size)
        spread = self.weight / (self.stop - self.first)
        increments: Floats = _cover(self.first, self.stop, spread, size) / at_risk
        for step in range(_MOST_STEPS):
            odds = self._odds(increments)
            slope = self._gradient(odds) / at_risk
            # A tiny hazard, found as a difference of cumulative sums, limits the slope's accuracy.
            rounding = min(4 * np.spacing(increments.sum()) * odds.max(), _LOOSEST_TOLERANCE)
            if np.where(increments > 0, np.abs(slope), slope).max() < _TOLERANCE + rounding:
                return increments
            increments = self._minorant_step(increments * (1 + slope))
            if step >= _CHEAP_STEPS:
                increments = self._newton_step(increments)
        raise ArithmeticError(f"Turnbull's estimate did not converge in {_MOST_STEPS} steps.")

    def _odds(self, increments: Floats) -> Floats:
        """The odds of outliving each failure's interval: infinite if it holds no hazard."""
        cumulative = np.append(0.0, np.cumsum(increments))
        with np.errstate(divide="ignore", over="ignore"):
            odds: Floats = 1 / np.expm1(cumulative[self.stop] - cumulative[self.first])
        return odds

    def _gradient(self, odds: Floats) -> Floats:
        return _cover(self.first, self.stop, self.weight * odds, len(self.exposure)) - self.exposure

    def _minorant_step(self, increments: Floats) -> Floats:
        """A diagonal Newton step on the cumulative hazard, kept increasing."""
        from scipy.optimize import isotonic_regression

        odds = self._odds(increments)
        bend = self.weight * odds * (1 + odds)
        knots = len(increments) + 1
        curvature = (np.bincount(self.first, bend, knots) + np.bincount(self.stop, bend, knots))[1:]
        curvature = np.maximum(curvature, _LEAST_CURVATURE)
        target = np.cumsum(increments) - np.diff(self._gradient(odds), append=0.0) / curvature
        cumulative = np.maximum(isotonic_regression(target, weights=curvature).x, 0.0)
        return self._towards(increments, np.maximum(np.diff(cumulative, prepend=0.0), 0.0))

    def _newton_step(self, increments: Floats) -> Floats:
        """On the positive increments, whose cumulative sums have a sparse Hessian."""
        from scipy import sparse

        # An increment lost in the sums' rounding would only block the step.
        increments = np.where(increments > np.spacing(increments.sum()), increments, 0.0)
        support = np.flatnonzero(increments)
        odds = self._odds(increments)
        knots = sparse.eye_array(len(support) + 1, format="csr")[:, 1:]
        spans = (
            knots[np.searchsorted(support, self.stop)] - knots[np.searchsorted(support, self.first)]
        )
        hessian = spans.T @ sparse.diags_array(self.weight * odds * (1 + odds)) @ spans
        hessian += _LEAST_CURVATURE * sparse.eye_array(len(support))
        slope = -np.diff(self._gradient(odds)[support], append=0.0)
        change = np.zeros(len(increments))
        change[support] = np.diff(sparse.linalg.spsolve(hessian.tocsc(), slope), prepend=0.0)
        overshoot = max(1.0, (-change[support] / increments[support]).max())
        return self._towards(increments, np.maximum(increments + change / overshoot, 0.0))

    def _towards(self, increments: Floats, proposal: Floats) -> Floats:
        """Halve a step until it does not overshoot by much."""
        direction = proposal - increments
        ascent = self._gradient(self._odds(increments)) @ direction
        # Judged by slopes, which stay accurate when changes in the likelihood round to nothing.
        for _ in range(30):
            odds = self._odds(proposal)
            if np.isfinite(odds).all() and self._gradient(odds) @ direction >= -ascent / 2:
                return proposal
            proposal = (proposal + increments) / 2
        return increments
