"""NumPy forms of the stable primitives.

Most work on the scale z = log(-log p), where a probability p is as exact near 1 as near 0. Both
branches of a `where` are computed, so callers silence floating-point warnings.
"""

from __future__ import annotations

from functools import cache, partial
from math import factorial

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from censreport.arrays import Floats, floats
from censreport.compiler.flow import replaced_where

# Below this, 1 + exp(z) rounds to 1.
NEGLIGIBLE = -37.0
_LOG_2 = 0.6931471805599453


def softplus(z: Floats) -> Floats:
    """log(1 + exp(z))"""
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))


def log_softplus(z: Floats) -> Floats:
    """log(log(1 + exp(z)))"""
    return np.where(z < NEGLIGIBLE, z, np.log(softplus(z)))


def log_complement(z: Floats) -> Floats:
    """log(1 - p), where z = log(-log p)."""
    log_p = -np.exp(z)
    near_one = np.where(z < NEGLIGIBLE, z, np.log(-np.expm1(log_p)))
    return np.where(log_p > -_LOG_2, near_one, np.log1p(-np.exp(log_p)))


def log_complement_slope(z: Floats) -> Floats:
    """log(y / (exp(y) - 1)) at y = exp(z): the log of the derivative of `log_complement`."""
    y = np.exp(np.clip(z, -700.0, 700.0))
    return np.log(y / -np.expm1(-y)) - y


def flip(z: Floats) -> Floats:
    """log(-log(1 - p)), where z = log(-log p). It is its own inverse."""
    log_p = -np.exp(z)
    return np.where(log_p < NEGLIGIBLE, log_p, np.log(-log_complement(z)))


def log_expm1_exp(z: Floats) -> Floats:
    """log(exp(exp(z)) - 1), the inverse of `log_softplus`."""
    return np.exp(z) + log_complement(z)


def log_cumhaz_from_log_cdf(log_cdf: Floats) -> Floats:
    """Exact where the cdf is not close to 1."""
    return np.where(log_cdf < NEGLIGIBLE, log_cdf, np.log(-np.log1p(-np.exp(log_cdf))))


def normal_log_cumhaz(z: Floats) -> Floats:
    log_tail = special.log_ndtr(-np.abs(z))
    return np.where(z > 0, np.log(-log_tail), log_cumhaz_from_log_cdf(log_tail))


def normal_deviate(log_cumhaz: Floats) -> Floats:
    """The inverse of `normal_log_cumhaz`."""
    upper = log_cumhaz > np.log(_LOG_2)
    deviate = special.ndtri_exp(np.where(upper, -np.exp(log_cumhaz), log_complement(log_cumhaz)))
    return floats(np.where(upper, -deviate, deviate))


def log_mills(z: Floats) -> Floats:
    """The log of Mills' ratio: the upper normal tail over the normal density."""
    upper = np.log(special.erfcx(z / np.sqrt(2)) / 2)
    lower = special.log_ndtr(-z) + z * z / 2
    return floats(np.where(z > 0, upper, lower) + np.log(2 * np.pi) / 2)


def exp_remainder(w: Floats) -> Floats:
    """exp(w) - 1 - w"""
    series = w * w * (1 / 2 + w * (1 / 6 + w * (1 / 24 + w * (1 / 120 + w / 720))))
    return np.where(np.abs(w) < 3e-3, series, np.expm1(w) - w)


def log_exprel(a: Floats) -> Floats:
    """log((exp(a) - 1) / a)"""
    size = np.maximum(np.abs(a), 1e-300)
    return floats(np.maximum(a, 0.0) + np.log(-np.expm1(-size) / size))


def log1p_ratio(order: int, a: Floats) -> Floats:
    """A derivative of log(log(1 + a) / a), which is smooth at 0 and infinite from -1 down."""
    a = floats(a)
    log = np.log1p(np.maximum(a, -1.0))
    if order == 0:
        return floats(np.where(a == 0, 0.0, np.log(log / a)))
    slope = 1 / ((1 + a) * log)
    if order == 1:
        result = slope - 1 / a
    elif order == 2:
        result = 1 / a**2 - slope**2 * (1 + log)
    else:
        result = slope**3 * (2 + log * (3 + 2 * log)) - 2 / a**3
    series = partial(polynomial.polyval, c=_log1p_ratio_series(order))
    return replaced_where(np.abs(a) < 0.05, result, series, a)


@cache
def _log1p_ratio_series(order: int) -> Floats:
    terms = 18
    ratio = [(-1) ** k / (k + 1) for k in range(terms)]
    log = [0.0]
    for k in range(1, terms):
        log.append(ratio[k] - sum(j * log[j] * ratio[k - j] for j in range(1, k)) / k)
    return np.asarray(polynomial.polyder(log, order), dtype=float)


def log_gamma(order: int, k: Floats) -> Floats:
    """A derivative of log Gamma(k)."""
    if order < 2:
        return floats(special.digamma(k) if order else special.gammaln(k))
    return floats((-1) ** order * factorial(order - 1) * special.zeta(order, k))


def log_atan(z: Floats) -> Floats:
    """log(atan(exp(z)))"""
    return np.where(z < NEGLIGIBLE, z, np.log(np.arctan(np.exp(z))))


def log_sin(z: Floats) -> Floats:
    """log(sin(exp(z))), up to a right angle."""
    return np.where(z < NEGLIGIBLE, z, np.log(np.sin(np.exp(z))))


def log_sin_slope(z: Floats) -> Floats:
    """log(y / tan(y)) at y = exp(z): the log of the derivative of `log_sin`."""
    y = np.minimum(np.exp(np.maximum(z, NEGLIGIBLE)), np.pi / 2)
    return np.log(y / np.tan(y))


def lambert(x: Floats) -> Floats:
    """The w above -1 for which w exp(w) = x."""
    return np.where(x <= -1 / np.e, -1.0, special.lambertw(x, tol=1e-14).real)


def log_lambert(z: Floats) -> Floats:
    """log(W(exp(z)))"""
    return np.where(z < NEGLIGIBLE, z, np.log(special.wrightomega(z)))


def log_lower_lambert(z: Floats) -> Floats:
    """log(-w), for the w below -1 with w exp(w) = -exp(z). It solves exp(l) - 1 - l = -1 - z."""
    gap = np.maximum(-1 - z, 0.0)
    log = np.log1p(gap + np.sqrt(2 * gap))
    for _ in range(6):
        step = (exp_remainder(log) - gap) / np.expm1(log)
        log = log - np.where(np.isfinite(step), step, 0.0)
    return floats(log)
