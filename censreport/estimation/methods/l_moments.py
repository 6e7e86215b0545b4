"""The method of L-moments (Hosking, 1990).

An L-moment is a sum of the expected minima of 1, 2, ... lives. The least of s lives has s times the
hazard, so the product of 1 - s/r over the failures, with r at risk, estimates its survival. For a
complete sample that gives the usual unbiased L-moments. Where the longest life is censored, both
sides are those of a life cut off at that time.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import comb

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.designs import Design
from censreport.errors import InputError
from censreport.estimation.cells import Rule, log_times_within
from censreport.estimation.equations import equations_for, solve, solve_batch
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import PointMethod, plain
from censreport.estimation.methods.maximum_likelihood import maximum_likelihood
from censreport.families import Distribution
from censreport.models import Model
from censreport.models.model import Formula
from censreport.nonparametric.positions import ranks

_ROUGH, _FINE = Rule(spacing=1 / 4, reach=6.0), Rule(spacing=1 / 12, reach=6.0)
# If the outermost nodes of the quadrature still hold this share of it, the law has no mean.
_UNFINISHED = 1e-8
_SUBJECT = "The method of L-moments"
_NEEDS_TIMES = f"{_SUBJECT} needs exact failure times, which inspections do not give."
_FORMULA = Formula(
    "L-moments are sums of the expected minima of $s = 1, 2, 3$ or more lives, so the estimate "
    "matches one of those for each parameter. With $r_j$ units at risk just before failure $j$, "
    "and lives cut off at the longest one, $c$, if that is censored:",
    r"E \min(X_1, \ldots, X_s, c) = \sum_i x_i \left(K_{i-1} - K_i\right) + c K_m, \quad "
    r"K_i = \prod_{j \le i} \left(1 - s / r_j\right)",
    "E min(X_1, ..., X_s, c) = sum x_i (K_(i-1) - K_i) + c K_m, K_i = prod(j <= i) (1 - s/r_j)",
)


def match_l_moments(blank: Estimate, start: Mapping[str, float]) -> Estimate:
    gaps = _Gaps(blank.model, blank.sample.rows.repeated(), is_fine=False)
    if not gaps.is_defined[0]:
        reason = f"{_SUBJECT} needs two different times, and a unit for each L-moment."
        return replace(blank, reason=reason)
    found = solve(_Gaps, blank, start, "L-moments")
    if found.status != "failed":
        return found
    likeliest = maximum_likelihood(blank, start).standing
    if not likeliest.attained or likeliest.point is None:
        return found
    if np.isfinite(gaps(likeliest.point[None], np.zeros(1, dtype=np.intp))).all():
        return found
    cause = "The law of highest likelihood has no mean, and so no L-moments."
    return replace(found, reason=f"{cause} {found.reason}")


class _Gaps:
    """The law's L-moments less the sample's, in units of the sample's second one."""

    def __init__(self, model: Model, rows: Rows, is_fine: bool) -> None:
        if (rows.bracketed & (rows.count > 0)).any():
            raise InputError(f"{_NEEDS_TIMES} Use the method ml or moments.")
        self._model, self._rule = model, _FINE if is_fine else _ROUGH
        self._equations = equations_for(model, has_shares=False)
        highest = max(2, *(each.order for each in self._equations))
        self._sizes = np.arange(1, highest + 1)
        self._from_minima = _from_minima(highest)
        groups = [own for _, own in model.by_group(rows)]
        self._ends = [_end_of(own) for own in groups]
        minima = np.array([*map(self._sample_minima, groups, self._ends)])
        self._sample = minima @ self._from_minima
        units = np.array([own.count.sum(axis=1) for own in groups])
        self._shares = units / units.sum(axis=0)
        spread = self._sample[..., 1]
        self.is_defined = ((spread > 1e-12 * np.abs(minima[..., 0])) & (units >= highest)).all(0)
        self._spread = np.where(self.is_defined, spread, np.nan)

    def __call__(self, points: Floats, lanes: Ints) -> Floats:
        with np.errstate(all="ignore"):
            minima = [
                self._law_minima(self._model.distribution(points, group), end[lanes])
                for group, end in enumerate(self._ends)
            ]
            gaps = np.array(minima) @ self._from_minima - self._sample[:, lanes]
            gaps /= self._spread[:, lanes, None]
            pooled = np.sum(gaps * self._shares[:, lanes, None], axis=0)
        return np.column_stack(
            [
                (pooled if e.group is None else gaps[e.group])[:, e.order - 1]
                for e in self._equations
            ]
        )

    def _sample_minima(self, rows: Rows, end: Floats) -> Floats:
        ranked = ranks(rows, _SUBJECT)
        alive = np.cumprod(np.maximum(1 - self._sizes / ranked.at_risk[..., None], 0.0), axis=1)
        seen = np.einsum("lp,lps->ls", ranked.time, -np.diff(alive, axis=1, prepend=1.0))
        return np.asarray(seen + np.where(np.isfinite(end), end, 0.0) * alive[:, -1])

    def _law_minima(self, law: Distribution, end: Floats) -> Floats:
        """By quadrature in the probability, a step of stress at a time."""
        logits, weights = self._rule.nodes()
        rest = 1 / (1 + np.exp(logits))
        total = np.where(np.isfinite(end), end, 0.0) * law.survival(end) ** self._sizes
        for begin, stop in pairwise((law.law.axis.start, *self._model.change_times, np.inf)):
            lower, upper = np.minimum(begin, end), np.minimum(stop, end)
            first, last = law.survival(lower), law.survival(upper)
            times = law.law.axis.time(log_times_within(law, lower, upper, logits)[:, 0])
            terms = np.where(first > last, times * weights * (first - last), 0.0)
            size = np.abs(terms).sum(axis=1, keepdims=True)
            terms = np.where(
                np.abs(terms[:, [0, -1]]).sum(1)[:, None] > _UNFINISHED * size, np.nan, terms
            )
            survival = last + (first - last) * rest
            for at, size_of_sample in enumerate(self._sizes):
                total[:, at] += size_of_sample * terms.sum(axis=1)
                terms = terms * survival
        return np.asarray(total)


def _end_of(rows: Rows) -> Floats:
    """As a column: the longest life if it is censored, and else infinity."""
    longest, censored = (
        np.max(rows.lower, axis=1, where=chosen & (rows.count > 0), initial=-np.inf, keepdims=True)
        for chosen in (True, rows.survived)
    )
    return np.where(censored == longest, longest, np.inf)


def _from_minima(highest: int) -> Floats:
    """Column r - 1 gives L-moment r from the expected minima of 1, 2, ... lives."""
    every = range(highest)
    return np.array(
        [[(-1) ** k * comb(r, k) * comb(r + k, k) / (k + 1) for r in every] for k in every]
    )


def _refuses(_: Model, design: Design | None) -> str | None:
    is_inspected = design is not None and any(p.layout == "inspection" for p in design.parts)
    return _NEEDS_TIMES if is_inspected else None


L_MOMENTS = PointMethod(
    title="the method of L-moments",
    short="L-moments",
    run=match_l_moments,
    run_batch=plain(partial(solve_batch, _Gaps)),
    twin="lmoments",
    cost=10,
    refuses=_refuses,
    no_covariates="L-moments need units that share one distribution",
    formulas=(_FORMULA,),
)
