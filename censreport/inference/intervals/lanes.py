"""Many searches for a bound at once: a lane is one side of one target in one sample.

The maximum of the objective less a stiff penalty on a target's distance from an aim lies exactly on
that target's profile, wherever the aim is. So one optimiser serves parameters and derived
quantities alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, isfinite

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.estimation.method import Surface
from censreport.estimation.search.newton import Objective
from censreport.families.bounds import Box
from censreport.inference.differences import along_steps
from censreport.inference.targets import Target

_STEP = 1e-4
# A float cannot tell a value from the end of its range beyond these logs, or this logit.
_LAST_LOG, _LAST_LOGIT = 700.0, 40.0


@dataclass(frozen=True)
class Lanes:
    surface: Surface
    free: Flags
    targets: Sequence[Target]
    weights: Floats | None
    """For each sample."""
    sample: Ints
    target: Ints
    side: Floats
    """-1 for a lower bound, and 1 for an upper."""

    def take(self, at: Ints | Flags) -> Lanes:
        return replace(self, sample=self.sample[at], target=self.target[at], side=self.side[at])

    @property
    def box(self) -> Box | None:
        return self.surface.box and self.surface.box.lanes(self.sample)

    def heights(self, points: Floats, order: int = 0, at: Ints | None = None) -> list[Floats]:
        """The objective, as an `Objective` of lanes."""
        return self.surface.function(points, order, self.sample if at is None else self.sample[at])

    def values(self, points: Floats, order: int = 0, at: Ints | None = None) -> list[Floats]:
        """Each lane's target on its search scale, signed so that outward is up, likewise."""
        lanes, size = self if at is None else self.take(at), points.shape[1]
        totals = [np.zeros((len(points), *[size] * degree)) for degree in range(order + 1)]
        for number in np.unique(lanes.target):
            own = lanes.target == number
            weights = None if self.weights is None else self.weights[lanes.sample[own]]
            found = _differences(self.targets[number], points[own], weights, self.free, order)
            for total, part in zip(totals, found, strict=True):
                total[own] = (part.T * lanes.side[own]).T
        return totals

    def working(self, values: Floats) -> Floats:
        """From the search scale to the target's own working scale."""
        return self.side * np.where(self.is_squeezed, np.sinh(values), values)

    @cached_property
    def is_squeezed(self) -> Flags:
        return np.array([_is_squeezed(target) for target in self.targets])[self.target]

    @cached_property
    def last(self) -> Floats:
        """The value beyond which a float holds only the end of the range."""
        ends = [
            (_LAST_LOG, _LAST_LOGIT if isfinite(each.scale.upper) else _LAST_LOG)
            if isfinite(each.scale.lower)
            else (inf, inf)
            for each in self.targets
        ]
        last = np.array(ends)[self.target, (self.side > 0).astype(np.intp)]
        return np.where(self.is_squeezed, np.arcsinh(last), last)


def penalised(heights: Objective, values: Objective, aim: Floats, stiffness: Floats) -> Objective:
    def objective(points: Floats, order: int, at: Ints | None) -> list[Floats]:
        found, target = heights(points, order, at), values(points, order, at)
        miss = target[0] - (aim if at is None else aim[at])
        k = stiffness if at is None else stiffness[at]
        height = found[0] - k * miss**2 / 2
        totals = [np.where(np.isnan(height), -np.inf, height)]
        if order:
            _, slope, bend = target
            bend = slope[:, :, None] * slope[:, None, :] + miss[:, None, None] * bend
            totals += [found[1] - (k * miss)[:, None] * slope, found[2] - k[:, None, None] * bend]
        return totals

    return objective


def _is_squeezed(target: Target) -> bool:
    """Far in a tail, the logit of a probability is itself the exponential of the parameters."""
    return target.column is None and isfinite(target.scale.upper)


def _searched(target: Target, points: Floats, weights: Floats | None) -> Floats:
    working = target.working(points, weights)
    return np.arcsinh(working) if _is_squeezed(target) else working


def _differences(
    target: Target, points: Floats, weights: Floats | None, free: Flags, order: int
) -> list[Floats]:
    """A target's value, or that with its gradient and Hessian, by central differences."""
    lanes, size = points.shape
    if order == 0:
        return [_searched(target, points, weights)]
    gradient, hessian = np.zeros((lanes, size)), np.zeros((lanes, size, size))
    if target.column is not None:
        gradient[:, target.column] = 1.0
        return [points[:, target.column], gradient, hessian]

    moving = np.flatnonzero(free)
    searched = partial(_searched, target, weights=None if weights is None else weights[:, None])
    centre, slopes, bends = along_steps(searched, points, _STEP * np.eye(size)[moving])
    gradient[:, moving], hessian[:, moving[:, None], moving] = slopes / _STEP, bends / _STEP**2
    return [centre, gradient, hessian]
