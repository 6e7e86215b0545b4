"""Kolmogorov-Smirnov, Anderson-Darling and Cramer-von Mises distances under censoring.

The quadratic statistics are n times an integral over the fitted cdf, from the first entry to the
last sighting, or to infinity if the curve has reached zero. Inside one of Turnbull's intervals,
where the data are silent, the curve's mass is spread as the fitted law spreads its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from censreport.arrays import Floats
from censreport.comparison.pvalues import ad_p_value, cvm_p_value, ks_p_value
from censreport.comparison.residuals import is_judged_by_residuals, residual_curve, unit_exponential
from censreport.inference.resampling import fitted_laws
from censreport.nonparametric.curves import Curve, group_curves
from censreport.records.absent import ABSENT, present
from censreport.records.comparisons import FitTest
from censreport.records.reasons import INFINITE

if TYPE_CHECKING:
    from censreport.estimation.estimate import Estimate
    from censreport.families import Distribution

DISTANCES = ("ks", "ad", "cvm")
_NARROW = 1e-5


def distances(estimate: Estimate) -> dict[str, FitTest]:
    """How far the fitted law of each group lies from that group's nonparametric curve.

    For a regression or records, how far the Cox-Snell residuals lie from the unit exponential law.
    """
    laws = fitted_laws(estimate)
    if not laws:
        return no_distances(why_lawless(estimate))
    try:
        has_residuals = is_judged_by_residuals(estimate.model, estimate.sample.layout)
        residuals = residual_curve(estimate) if has_residuals else None
        if residuals is not None:
            curves: Sequence[Curve] = [residuals]
            laws = [unit_exponential()]
        else:
            curves = group_curves(estimate.sample)
    except ArithmeticError as error:
        return no_distances(str(error))
    ks, ad, cvm = map(float, distance_statistics(curves, laws))
    if np.isnan([ks, ad, cvm]).any():
        return no_distances("The fitted law cannot be evaluated at every time in the data.")
    curve, n = curves[0], estimate.sample.n
    naive: Sequence[float | None] = [None] * 3
    reason = "The textbook p-value holds only for one complete sample of two or more units."
    if estimate.sample.is_weighted:
        reason = "The textbook p-value does not hold for fractional weights."
    elif len(curves) == 1 and curve.kind == "empirical" and n >= 2 and residuals is None:
        by_cvm = cvm_p_value(cvm, n)
        naive = ks_p_value(ks, n, ties=len(curve.times) < n), ad_p_value(ad, n), by_cvm
        reason = ABSENT
    found = {
        name: present(FitTest(statistic=statistic, p_value=None, p_naive=p_naive, reason=reason))
        for name, statistic, p_naive in zip(DISTANCES, (ks, ad, cvm), naive, strict=True)
    }
    if np.isinf(ad):
        reason = f"{INFINITE}: the data reach an end of the fitted law's range."
        found["ad"] = no_test(reason) | {"cause": INFINITE}
    return found


def no_test(reason: str) -> FitTest:
    return FitTest(statistic=None, p_value=None, p_naive=None, reason=reason)


def no_distances(reason: str) -> dict[str, FitTest]:
    return {name: no_test(reason) for name in DISTANCES}


def why_lawless(estimate: Estimate) -> str:
    return f"There is no fitted law, because the fit is {estimate.status}."


def distance_statistics(
    curves: Sequence[Curve], laws: Sequence[Distribution]
) -> tuple[Floats, Floats, Floats]:
    """KS, AD and CvM for each replicate: over groups, the largest KS and the sums of the others."""
    with np.errstate(all="ignore"):
        each = np.array([_statistics(*pair) for pair in zip(curves, laws, strict=True)])
    return each[:, 0].max(axis=0), each[:, 1].sum(axis=0), each[:, 2].sum(axis=0)


def _statistics(curve: Curve, law: Distribution) -> tuple[Floats, Floats, Floats]:
    law = curve.seen(law)
    # The knots are the origin, both ends of every step, and the end of the integral.
    origin, last = curve.origin[..., None], curve.last[..., None]
    at_times = _log_tails(law, curve.times, curve)
    at_starts = _log_tails(law, curve.starts, curve) if curve.kind == "turnbull" else at_times
    ones = np.ones_like(origin)
    final = curve.survival[..., -1:] if curve.survival.size else ones
    certain = np.stack([0 * ones, -np.inf * ones])
    at_end = np.where(final == 0, certain, _log_tails(law, last, curve))
    logcdf, logsf = _knots(certain[::-1], at_starts, at_times, at_end)
    survival = np.exp(logsf)
    gap = survival - _knots(ones, curve.before, curve.survival, final)

    falls = curve.mass > 0
    compared = _knots(ones, falls, falls, ones * (curve.kind == "turnbull"))
    ks = (np.abs(gap) * compared).max(axis=-1)

    start, end = gap[..., :-1], gap[..., 1:]
    mean_square = (start**2 + start * end + end**2) / 3
    cvm = (mean_square * -np.diff(survival)).sum(axis=-1)
    # The weight 1 / (F (1 - F)) is 1 / F + 1 / (1 - F): one integral, taken from each side.
    ad = _over_tail(start, end, logcdf[..., :-1], logcdf[..., 1:], mean_square)
    ad += _over_tail(end, start, logsf[..., 1:], logsf[..., :-1], mean_square)
    return ks, curve.n * ad.sum(axis=-1), curve.n * cvm


def _knots(first: Floats, starts: np.ndarray, ends: np.ndarray, last: Floats) -> Floats:
    steps = np.stack([starts, ends], axis=-1).reshape(*starts.shape[:-1], -1)
    return np.concatenate([first, steps, last], axis=-1)


def _log_tails(law: Distribution, times: Floats, curve: Curve) -> Floats:
    """The log cdf and log survival, stacked, given survival to the curve's first entry."""
    origin, entered = curve.origin[..., None], curve.entered[..., None]
    started = times > origin
    times = np.where(started, times, origin + 1)
    logcdf, logsf = law.logcdf(times), law.logsf(times)
    if (is_late := entered > -np.inf).any():
        logsf = logsf - law.logsf(entered)
        logcdf = np.where(is_late, np.log(-np.expm1(logsf)), logcdf)
    return np.stack([np.where(started, logcdf, -np.inf), np.where(started, logsf, 0.0)])


def _over_tail(
    near: Floats, far: Floats, log_near: Floats, log_far: Floats, mean_square: Floats
) -> Floats:
    """The integral of gap^2 / p, where the gap is linear in the tail probability p."""
    width = np.where(log_far == log_near, 0.0, log_far - log_near)
    offset = 1 / np.expm1(width)
    rise = far - near
    at_zero = near - rise * offset
    logarithmic = np.where(at_zero == 0, 0.0, at_zero**2 * width)
    exact = logarithmic + 2 * at_zero * rise + rise**2 * (offset + 0.5)
    return np.where(width < _NARROW, width * mean_square, exact)
