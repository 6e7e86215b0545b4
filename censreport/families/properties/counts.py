"""The properties of one law of counts, as sums."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from censreport.arrays import Floats
from censreport.families.counting import expectation
from censreport.families.distribution import Distribution
from censreport.families.properties.measured import Measured
from censreport.families.properties.member import Member
from censreport.families.properties.ordering import VERDICTS
from censreport.families.properties.shape import NOISE, HazardShape, runs, shape_name
from censreport.families.properties.value import Value, infinite, unknown
from censreport.records.descriptions import Orders

_UNSETTLED = unknown("its sum has not settled after a million terms, and may be infinite")
# Cumulative hazards between which a law's shape is looked at.
_SEEN = (1e-100, 40.0)
_MOST_SCANNED, _FURTHEST = 2000, 1e5


@dataclass(frozen=True, eq=False)
class CountMember(Measured):
    distribution: Distribution

    def mean_of(self, function: Callable[[Floats], Floats]) -> Value:
        return self._sum(lambda counts, _: function(counts))

    def moment(self, order: float) -> Value:
        if order < 0 and self.distribution.pdf(0) > 0:
            return infinite("the count can be 0")
        return self.mean() if order == 1 else self.mean_of(lambda counts: counts**order)

    def mean(self) -> Value:
        return self._mean

    def variance(self) -> Value:
        return self._central(2)

    def dispersion_index(self) -> Value:
        variance = self.variance()
        return variance if variance.reason else Value(variance / self.mean())

    def skewness(self) -> Value:
        return self._standardised(3)

    def kurtosis(self) -> Value:
        return self._standardised(4)

    def mgf(self, t: float) -> Value:
        return self.mean_of(lambda counts: np.exp(t * counts))

    def cgf(self, t: float) -> Value:
        mgf = self.mgf(t)
        return mgf if mgf.reason else Value(math.log(mgf))

    def shannon_entropy(self) -> Value:
        return self._sum(lambda _, log_mass: -log_mass)

    def renyi_entropy(self, order: float) -> Value:
        if order == 1:
            return self.shannon_entropy()
        total = self._sum(lambda _, log_mass: np.exp((order - 1) * log_mass))
        return total if total.reason else Value(math.log(total) / (1 - order))

    def modes(self) -> tuple[float, ...]:
        """Every local maximum of the mass, the highest first."""
        counts = self.scanned
        values = np.r_[-1e300, np.maximum(self.distribution.logpdf(counts), -1e300), -1e300]
        directions, turns = runs(values, NOISE * (1 + np.abs(values)))
        peaks = [turn for before, turn in zip(directions, turns, strict=False) if before > 0]
        return tuple(float(counts[at - 1]) for at in sorted(peaks, key=lambda at: -values[at]))

    def hazard_shape(self) -> HazardShape:
        law, counts = self.distribution, self.scanned
        with np.errstate(divide="ignore"):
            values = np.log(law.hazard(counts))
        counts, values = counts[np.isfinite(values)], values[np.isfinite(values)]
        # A mass at a large count is a difference that has lost digits.
        directions, turns = runs(values, NOISE * (100 + np.abs(values) + counts))
        return HazardShape(shape_name(directions), tuple(counts[turns].tolist()))

    @cached_property
    def scanned(self) -> Floats:
        """Each count from the first that matters, and then ever fewer of them."""
        first, last = self.distribution.time_at(_SEEN)
        span = np.fmin(last - first, max(_FURTHEST, first))
        steps = np.r_[np.arange(_MOST_SCANNED), np.linspace(0, 1, _MOST_SCANNED) ** 2 * span]
        return np.asarray(first + np.unique(np.floor(steps[steps <= span])))

    @cached_property
    def _mean(self) -> Value:
        mean = float(self.distribution.mean())
        if mean == math.inf:
            return infinite("the survival falls no faster than 1/x")
        return Value(mean) if math.isfinite(mean) else _UNSETTLED

    def _obstacle(self, order: float, early: float = 1, late: float = 1) -> Value | None:
        if order < 0 and self.distribution.pdf(0) > 0:
            return self.moment(order)
        return self._mean if order >= late and self._mean == math.inf else None

    def _central(self, order: int) -> Value:
        mean = self.mean()
        return mean if mean.reason else self.mean_of(lambda counts: (counts - mean) ** order)

    def _standardised(self, order: int) -> Value:
        variance = self.variance()
        central = variance if variance.reason else self._central(order)
        return central if central.reason else Value(central / variance ** (order / 2))

    def _sum(self, function: Callable[[Floats, Floats], Floats]) -> Value:
        law = self.distribution
        found = float(expectation(law.law, law.point[None, :], function)[0])
        return Value(found) if math.isfinite(found) else _UNSETTLED


def member_of(law: Distribution) -> Member | CountMember:
    return CountMember(law) if law.axis.is_discrete else Member(law)


def count_orderings(first: CountMember, second: CountMember) -> Orders:
    """Whether the first is the smaller, on the counts at which either has mass to speak of."""
    counts, laws = np.union1d(first.scanned, second.scanned), (first, second)

    def gap(function: Callable[[Distribution], Floats]) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.subtract(*(function(each.distribution) for each in laws)))

    def verdict(gaps: Floats) -> str:
        gaps = gaps[np.isfinite(gaps)]
        return VERDICTS[bool((gaps > 1e-8).any()), bool((gaps < -1e-8).any())]

    ratios = gap(lambda law: law.logpdf(counts))
    return Orders(
        stochastic=verdict(gap(lambda law: law.log_cumhaz(counts))),
        hazard_rate=verdict(gap(lambda law: np.log(law.hazard(counts)))),
        likelihood_ratio=verdict(-np.diff(ratios[np.isfinite(ratios)])),
    )
