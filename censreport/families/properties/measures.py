"""Measures of spread, shape, inequality, risk and information, for a batch of laws.

Each gives a value for each law: infinite where an integral diverges, and NaN where there is none.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from censreport.arrays import Flags, Floats, Ints
from censreport.families.counting import expectation
from censreport.families.distribution import Distribution
from censreport.families.graph import derivative, log
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_CUMHAZ, coordinate_inputs
from censreport.families.properties.integrals import Integrand, integral

_ROUNDING = 1e-13


def variance(law: Distribution) -> Floats:
    mean = _mean(law)
    return np.where(np.isinf(mean), np.inf, integral(law, _power(2, mean)))


def sd(law: Distribution) -> Floats:
    return np.sqrt(variance(law))


def skewness(law: Distribution) -> Floats:
    return _standardised(law, 3)


def kurtosis(law: Distribution) -> Floats:
    return _standardised(law, 4)


def bowley_skewness(law: Distribution) -> Floats:
    first, second, third = law.quantile([0.25, 0.5, 0.75]).T
    found = (third - 2 * second + first) / (third - first)
    return np.where(np.abs(found) < _ROUNDING, 0.0, found)


def moors_kurtosis(law: Distribution) -> Floats:
    octiles = law.quantile(np.arange(1, 8) / 8)
    return np.asarray(octiles @ [-1, 0, 1, 0, -1, 0, 1] / (octiles[:, 5] - octiles[:, 1]))


def incomplete_moment(law: Distribution, time: float, order: float = 1) -> Floats:
    return _where_powers_exist(law, order, integral(law, _power(order), upper=_log_odds(law, time)))


def mean_deviation(law: Distribution) -> Floats:
    """What lies above the mean balances what lies below it."""
    mean = _mean(law)
    below = integral(law, _power(1, mean), upper=_log_odds(law, mean[:, None]))
    return np.where(np.isinf(mean), np.inf, -2 * below)


def median_deviation(law: Distribution) -> Floats:
    gap = _power(1, value_at_risk(law, 0.5))
    return integral(law, gap, lower=0.0) - integral(law, gap, upper=0.0)


def lorenz(law: Distribution, p: float | Floats) -> Floats:
    poorest = integral(law, _power(1), upper=special.logit(p))
    return _share(law, poorest, poorest + integral(law, _power(1), lower=special.logit(p)))


def bonferroni(law: Distribution, p: float) -> Floats:
    return lorenz(law, p) / p


def gini(law: Distribution) -> Floats:
    """From the smaller and the larger of two draws, whose mean gap is 2 G times the mean."""
    median = value_at_risk(law, 0.5)
    smaller, larger = (integral(law, _power(1, median), rank=rank, n=2) for rank in (1, 2))
    return _share(law, (larger - smaller) / 2, median + (larger + smaller) / 2)


def value_at_risk(law: Distribution, p: float) -> Floats:
    return np.ravel(law.quantile(p))


def tail_value_at_risk(law: Distribution, p: float | Floats) -> Floats:
    return integral(law, _power(1), lower=special.logit(p)) / (1 - p)


def order_moment(law: Distribution, rank: float, n: float, order: float = 1) -> Floats:
    return _where_powers_exist(law, order, integral(law, _power(order), rank=rank, n=n))


def tsallis_entropy(law: Distribution, order: float) -> Floats:
    return (1 - _density_power(law, order)) / (order - 1)


def extropy(law: Distribution) -> Floats:
    if law.axis.is_discrete:
        return expectation(law.law, law.point, _extropy_per_mass)
    return -_density_power(law, 2) / 2


def may_be_negative(law: Distribution) -> Flags:
    return np.ravel(law.quantile(0.0) < 0) if law.axis.is_signed else np.array([False])


def _where_powers_exist(law: Distribution, order: float, moments: Floats) -> Floats:
    return np.where(may_be_negative(law) & (order < 0 or order % 1 != 0), np.nan, moments)


def _extropy_per_mass(_: Floats, log_mass: Floats) -> Floats:
    mass = np.maximum(np.exp(log_mass), 1e-300)
    return np.asarray(-special.xlog1py(1 - mass, -mass) / mass)


def _share(law: Distribution, part: Floats, mean: Floats) -> Floats:
    """A share of the total has a meaning only if that is finite, and nothing is negative."""
    return np.where(np.isfinite(mean) & ~may_be_negative(law), part / mean, np.nan)


def _mean(law: Distribution) -> Floats:
    return law.mean() if law.axis.is_discrete else integral(law, _power(1))


def _standardised(law: Distribution, order: int) -> Floats:
    mean = _mean(law)
    spread = np.sqrt(integral(law, _power(2, mean)))
    return integral(law, _power(order, mean, np.where(np.isinf(spread), np.nan, spread)))


def _log_odds(law: Distribution, time: ArrayLike) -> Floats:
    return law.logcdf(time) - law.logsf(time)


def _power(order: float, centre: Floats | None = None, unit: Floats | None = None) -> Integrand:
    """((X - centre) / unit)^order."""

    def integrand(times: Floats, rows: Ints) -> tuple[Floats, Floats]:
        gap = times - (0.0 if centre is None else centre[rows, None])
        gap = gap if unit is None else gap / unit[rows, None]
        return special.xlogy(order, np.abs(gap)), np.where(gap < 0, -1.0, 1.0) ** order

    return integrand


def _density_power(law: Distribution, order: float) -> Floats:
    """The integral of f^order. The quantile's slope gives f, even at an end of the support."""
    if law.axis.is_discrete:
        return expectation(law.law, law.point, lambda _, log_mass: np.exp((order - 1) * log_mass))
    log_time = law.law.log_time
    log_slope = law.law.axis.log_slope(log_time) + log(derivative(log_time, LOG_CUMHAZ))

    def log_pdf(law: Distribution, cumhaz: Floats) -> Floats:
        inputs = {**coordinate_inputs(law.point), LOG_CUMHAZ: np.log(cumhaz)}
        found = np.log(cumhaz) - cumhaz - evaluate(log_slope, inputs)
        return np.where(np.isfinite(found), found, np.nan)

    return integral(law, lambda logs, _: ((order - 1) * logs, np.ones_like(logs)), argument=log_pdf)
