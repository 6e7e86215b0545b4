"""A law with numbers for its parameters."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats, Ints
from censreport.errors import InputError
from censreport.families.axis import Axis
from censreport.families.counting import counts_at, mean_count_left
from censreport.families.graph import Node, exp, log, variable
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_TIME, Law, at_log_cumhaz, coordinate_inputs
from censreport.families.moments import mean_life
from censreport.families.never_failing import share_never_failing

_HUGE_CUMHAZ = 1e6
_SMALLEST_TIME = float(np.finfo(float).smallest_subnormal)
_CUMHAZ = variable("cumulative hazard")


@cache
def _time_at(law: Law) -> Node:
    return law.axis.time_node(at_log_cumhaz(law.log_time, log(_CUMHAZ)))


class Lifetime(Protocol):
    """All that a sampler asks of a distribution, so that any stress model will do."""

    def cumhaz(self, time: Floats, /) -> Floats: ...

    def time_at(self, cumhaz: Floats, /) -> Floats: ...

    def of_units(self, groups: Ints, /) -> Lifetime: ...


class Origin(Protocol):
    """A family, or a model."""

    def distribution(self, point: Floats, group: int = 0, /) -> Distribution: ...

    def spelled(self, point: Floats, group: int = 0, /) -> str: ...


@dataclass(frozen=True, eq=False)
class Distribution:
    """A family at given parameters. Its functions take a number or an array.

    `point` is in working coordinates. With shape (replicates, parameters) it is a batch, and
    row r of any argument and result belongs to replicate r.
    """

    law: Law
    point: Floats
    origin: tuple[Origin, Floats, int] | None = field(default=None, kw_only=True)
    """What made it, at which point and for which group, if it is one that a user is handed."""

    @classmethod
    def of(cls, maker: Origin, point: Floats, group: int = 0) -> Distribution:
        return replace(maker.distribution(point, group), origin=(maker, point, group))

    def __repr__(self) -> str:
        if self.origin is None:
            return f"<distribution at the working coordinates {self.point.tolist()}>"
        return self.origin[0].spelled(*self.origin[1:])

    def __reduce__(self) -> str | tuple[Any, ...]:
        return super().__reduce__() if self.origin is None else (Distribution.of, self.origin)

    @property
    def axis(self) -> Axis:
        return self.law.axis

    def logpdf(self, time: ArrayLike) -> Floats:
        """The log of `pdf`. At 0 it is the limit from above, as near as a float can come."""
        time = np.asarray(time, dtype=float)
        if self.law.axis.is_discrete:
            values = self._at(self.law.log_pdf, time, -np.inf, -np.inf)
            return np.where(time > np.floor(time), -np.inf, values)[()]
        inside = np.where(time == 0, _SMALLEST_TIME, time)
        values = self._at(self.law.log_pdf, inside, -np.inf, -np.inf)
        if np.isnan(values).any():
            return np.where(np.isinf(self.log_cumhaz(inside)), -np.inf, values)[()]
        return values

    def log_cumhaz(self, time: ArrayLike) -> Floats:
        return self._at(self.law.log_cumhaz, time, -np.inf, np.inf)

    def logcdf(self, time: ArrayLike) -> Floats:
        """The log of `cdf`, exact in both tails."""
        return self._at(self.law.log_cdf, time, -np.inf, 0.0)

    def logsf(self, time: ArrayLike) -> Floats:
        """The log of `survival`, exact in both tails."""
        return -self.cumhaz(time)

    def cumhaz(self, time: ArrayLike) -> Floats:
        """The cumulative hazard."""
        return self._at(exp(self.law.log_cumhaz), time, 0.0, np.inf)

    def pdf(self, time: ArrayLike) -> Floats:
        """The density, or for counts the mass."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(time))

    def cdf(self, time: ArrayLike) -> Floats:
        """The share that has failed by a time."""
        return -np.expm1(-self.cumhaz(time))

    def survival(self, time: ArrayLike) -> Floats:
        """The share that outlasts a time."""
        return np.exp(-self.cumhaz(time))

    def hazard(self, time: ArrayLike) -> Floats:
        """The hazard rate, infinite beyond a bounded support. For counts, P(X = k | X >= k)."""
        time = np.asarray(time, dtype=float)
        if self.law.axis.is_discrete:
            with np.errstate(all="ignore"):
                return np.minimum(np.exp(self.logpdf(time) + self.cumhaz(time - 1)), 1.0)
        cumhaz = self.cumhaz(time)
        with np.errstate(all="ignore"):
            hazard = np.exp(self.logpdf(time) + cumhaz)
            if (cumhaz > _HUGE_CUMHAZ).any():
                # There log f + H has lost its digits, and the slope of log H has not.
                ahead, behind = (self.log_cumhaz(time * np.exp(move)) for move in (1e-6, -1e-6))
                by_slope = cumhaz / time * (ahead - behind) / 2e-6
                hazard = np.where(cumhaz > _HUGE_CUMHAZ, by_slope, hazard)
        return np.where(np.isposinf(cumhaz) & np.isfinite(time), np.inf, hazard)[()]

    def time_at(self, cumhaz: ArrayLike) -> Floats:
        """The time at which the cumulative hazard reaches a value: -log of a survival."""
        if self.law.axis.is_discrete:
            with np.errstate(divide="ignore"):
                return counts_at(self.law, self.point, np.log(cumhaz))
        inputs = {**coordinate_inputs(self.point), _CUMHAZ: np.asarray(cumhaz, dtype=float)}
        return evaluate(_time_at(self.law), inputs)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The time by which a share has failed."""
        probability = np.asarray(probability, dtype=float)
        outside = probability[(probability < 0) | (probability > 1)]
        if outside.size:
            raise InputError(f"A probability must lie between 0 and 1, but is {outside[0]:g}.")
        with np.errstate(divide="ignore"):
            return self.time_at(-np.log1p(-probability))

    def never_failing(self) -> Floats:
        """The share of the units that never fail. Their lifetime is infinite."""
        return share_never_failing(self.law, self.point)[()]

    def failure_quantile(self, probability: ArrayLike) -> Floats:
        """The quantile among the units that fail at all."""
        failing = 1 - self.never_failing()
        return self.quantile(
            np.multiply(probability, failing[:, None] if failing.ndim else failing)
        )

    def draw(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Random lifetimes, from a NumPy generator."""
        return self.time_at(rng.standard_exponential(size))

    def of_units(self, groups: Ints) -> Lifetime:
        """The law of each unit in these groups. Only under covariates does it differ by unit."""
        return self

    def mean(self) -> Floats:
        """The mean life, which is infinite if the tail is heavy or a share never fails."""
        return self._mean_life(None)

    def mean_residual_life(self, age: float) -> Floats:
        """The mean of the life that is left to a unit of this age."""
        return self._mean_life(age if age > self.law.axis.start else None)

    def _mean_life(self, age: float | None) -> Floats:
        mean = mean_count_left if self.law.axis.is_discrete else mean_life
        points = np.atleast_2d(self.point)
        ends = share_never_failing(self.law, points) == 0
        means = np.full(len(points), np.inf)
        if ends.any():
            means[ends] = mean(self.law, points[ends], age)
        return means.reshape(self.point.shape[:-1])[()]

    def _at(self, node: Node, time: ArrayLike, before: float, after: float) -> Floats:
        time, axis = np.asarray(time, dtype=float), self.law.axis
        values = evaluate(node, {**coordinate_inputs(self.point), LOG_TIME: axis.of(time)})
        return np.where(time <= axis.start, before, np.where(np.isposinf(time), after, values))[()]
