"""A life known to lie between two times: truncated, residual and reversed residual life."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families.distribution import Distribution
from censreport.families.properties.tails import Tail
from censreport.families.properties.value import Value, from_log, infinite, undefined
from censreport.families.properties.window import Window, log_between, log_difference
from censreport.records.reasons import INFINITE, UNDEFINED

NEGATIVE = undefined("X can be negative")


class Truncated:
    """The law of X given lower < X < upper."""

    def __init__(
        self, law: Distribution, lower: float | None = None, upper: float = math.inf
    ) -> None:
        start = law.axis.start
        lower = start if lower is None else lower
        if not start <= lower < upper:
            rule = "lower < upper" if law.axis.is_signed else "0 <= lower < upper"
            raise InputError(f"Truncation needs {rule}, not {lower:g} and {upper:g}.")
        self.law, self.lower, self.upper = law, lower, upper
        self.window = Window(law, lower, upper)
        self.upper_tail, self.lower_tail = Tail(law, 1), Tail(law, -1)

    def pdf(self, time: ArrayLike) -> Floats:
        time = np.asarray(time, dtype=float)
        inside = (self.lower <= time) & (time <= self.upper)
        return self._given(np.where(inside, self.law.logpdf(time), -np.inf))

    def cdf(self, time: ArrayLike) -> Floats:
        return self._probability(self.lower, np.minimum(time, self.upper))

    def survival(self, time: ArrayLike) -> Floats:
        return self._probability(np.maximum(time, self.lower), self.upper)

    def moment(self, order: float) -> Value:
        """E X^order, for any real order."""
        if not self.can_be_negative:
            return from_log(self.log_moment(order))
        if order < 0 or order % 1:
            return NEGATIVE
        if (obstacle := self._obstacle(order)) is not None:
            return obstacle
        size = self.law.axis.log_size
        return self.window.mean(lambda u: order * size(u), lambda u: np.sign(u) ** order)

    def log_moment(self, order: float) -> Value:
        obstacle = NEGATIVE if self.can_be_negative else self._obstacle(order)
        size = self.law.axis.log_size
        return self.window.log_mean(lambda u: order * size(u)) if obstacle is None else obstacle

    @cached_property
    def can_be_negative(self) -> bool:
        return self.lower < 0 and bool(self.law.quantile(0.0) < 0)

    def mean(self) -> Value:
        return self.moment(1)

    def variance(self) -> Value:
        return from_log(self._log_variance)

    def mean_distance(self, time: float) -> Value:
        """E |X - time|."""
        return from_log(self._log_spread(float(self.law.axis.of(time)), 1))

    def standardised_moment(self, order: int) -> Value:
        """E ((X - mean) / sd)^order."""
        if math.isinf(self._log_variance) or self._log_mean.cause in (INFINITE, UNDEFINED):
            return undefined("the variance is not finite")
        for obstacle in (self._log_variance, self._obstacle(order)):
            if obstacle is not None and obstacle.reason:
                return obstacle
        centre, log_sd = self._log_mean, self._log_variance / 2
        return self.window.mean(
            lambda u: order * (self._log_distance(u, centre) - log_sd),
            lambda u: np.sign(u - centre) ** order,
        )

    @cached_property
    def _log_mean(self) -> Value:
        """On the law's axis."""
        if not self.law.axis.is_signed:
            return self.log_moment(1)
        mean = self.mean()
        return mean if mean.reason else Value(float(self.law.axis.of(mean)))

    @cached_property
    def _log_variance(self) -> Value:
        return self._log_mean if self._log_mean.reason else self._log_spread(self._log_mean, 2)

    def _log_spread(self, log_centre: float, order: int) -> Value:
        if (obstacle := self._obstacle(order)) is not None:
            return obstacle
        return self.window.log_mean(lambda u: order * self._log_distance(u, log_centre))

    def _log_distance(self, log_time: Floats, log_centre: float) -> Floats:
        axis = self.law.axis
        if not axis.is_signed:
            return log_difference(
                np.maximum(log_time, log_centre), np.minimum(log_time, log_centre)
            )
        # sinh a - sinh b is 2 cosh((a + b) / 2) sinh((a - b) / 2).
        middle = (log_time + log_centre) / 2
        return np.asarray(
            np.logaddexp(middle, -middle) + axis.log_size((log_time - log_centre) / 2)
        )

    def obstacle(self, order: float, early: float = 1, late: float = 1) -> Value | None:
        """Why a moment has no value, once each tail is raised to a power."""
        if self.can_be_negative and (order < 0 or order % 1):
            return NEGATIVE
        return self._obstacle(order, early, late)

    def _obstacle(self, order: float, early: float = 1, late: float = 1) -> Value | None:
        if self.window.trouble is not None:
            return self.window.trouble
        above = self.upper_tail.against_power(order / late) if self.upper == math.inf else None
        if self.lower > self.law.axis.start:
            return above
        below = self.lower_tail.against_power(
            (order if self.law.axis.is_signed else -order) / early
        )
        if below == math.inf and self.law.axis.is_signed and order % 2:
            return undefined(below.why) if above is not None else infinite(below.why, -1)
        return below if above is None else above

    def _probability(self, early: ArrayLike, late: ArrayLike) -> Floats:
        return self._given(log_between(self.law.log_cumhaz(early), self.law.log_cumhaz(late)))

    def _given(self, log_values: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.exp(log_values - self.window.log_probability)
        return values if self.window.trouble is None else values * np.nan


class Residual:
    """The life left to a unit that works at `age`: X - age, given X > age."""

    def __init__(self, law: Distribution, age: float) -> None:
        self.age, self.life = age, Truncated(law, age)

    def survival(self, time: ArrayLike) -> Floats:
        return self.life.survival(np.add(self.age, time))

    def pdf(self, time: ArrayLike) -> Floats:
        return self.life.pdf(np.add(self.age, time))

    def hazard(self, time: ArrayLike) -> Floats:
        return self.life.law.hazard(np.add(self.age, time))

    def mean(self) -> Value:
        return self.life.mean_distance(self.age)

    def variance(self) -> Value:
        return self.life.variance()


class ReversedResidual(Residual):
    """The time since the failure of a unit found failed at `age`: age - X, given X <= age."""

    def __init__(self, law: Distribution, age: float) -> None:
        self.age, self.life = age, Truncated(law, None, age)

    def survival(self, time: ArrayLike) -> Floats:
        return self.life.cdf(np.subtract(self.age, time))

    def pdf(self, time: ArrayLike) -> Floats:
        return self.life.pdf(np.subtract(self.age, time))

    def hazard(self, time: ArrayLike) -> Floats:
        return reversed_hazard(self.life.law, np.subtract(self.age, time))


def reversed_hazard(law: Distribution, time: ArrayLike) -> Floats:
    log_cdf = law.logcdf(time)
    with np.errstate(invalid="ignore", over="ignore"):
        # Deeper in the tail than this, the difference of the two logs has lost its digits.
        return np.where(log_cdf > -1e9, np.exp(law.logpdf(time) - log_cdf), np.nan)[()]
