"""W* and A* of Chen and Balakrishnan (1995): CvM and AD after a transform to normality."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.comparison.distances import no_test, why_lawless
from censreport.models.model import RESIDUAL_RANGE
from censreport.records.comparisons import FitTest

if TYPE_CHECKING:
    from censreport.estimation.estimate import Estimate

NORMALISED = ("w_star", "a_star")

_NO_P_VALUE = "W* and A* get no p-value here. Those of CvM and AD test the same thing."


def normalised_distances(estimate: Estimate) -> dict[str, FitTest]:
    """Groups are pooled, each unit under its own fitted law."""
    rows, lawful = estimate.sample.rows, estimate.lawful
    rows = rows.take(rows.count > 0)
    if lawful is None:
        return _lacking(why_lawless(estimate))
    if not rows.exact.all() or rows.entry.any() or rows.is_cut:
        return _lacking("W* and A* are defined only for complete data.")
    if estimate.sample.is_weighted:
        return _lacking("W* and A* are not defined for fractional weights.")
    with np.errstate(all="ignore"):
        # The residual is minus the log survival, which holds both tails.
        residuals = lawful[0].residuals(lawful[1], rows).lower
        scores = -special.ndtri_exp(-residuals)
        found = _statistics(scores, rows.count)
    if np.isin(residuals, RESIDUAL_RANGE).any() or not np.isfinite(scores).all():
        return _lacking("W* and A* need the fitted cdf to lie between 0 and 1 at every failure.")
    if np.ptp(scores) == 0 or not np.isfinite(found).all():
        return _lacking("W* and A* need two or more different failure times.")
    return {
        name: FitTest(statistic=float(value), p_value=None, p_naive=None, reason=_NO_P_VALUE)
        for name, value in zip(NORMALISED, found, strict=True)
    }


def _lacking(reason: str) -> dict[str, FitTest]:
    return {name: no_test(reason) for name in NORMALISED}


def _statistics(scores: Floats, counts: Floats) -> Floats:
    """The usual sums over ranks, in closed form over each run of ties."""
    order = np.argsort(scores)
    scores, counts, n = scores[order], counts[order], counts.sum()
    centred = scores - np.average(scores, weights=counts)
    z = centred / np.sqrt(counts @ centred**2 / (n - 1))
    share = counts / n
    middle = np.cumsum(share) - share / 2
    cvm = counts @ ((special.ndtr(z) - middle) ** 2 + share**2 / 12)
    ad = -n - 2 * counts @ (middle * special.log_ndtr(z) + (1 - middle) * special.log_ndtr(-z))
    return np.array([cvm * (1 + 0.5 / n), ad * (1 + 0.75 / n + 2.25 / n**2)])
