"""Our objective near their estimate, as a function of their numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.mapping import Formulas
from censreport.study.claims.saved.objective import Objective

# In our working coordinates.
_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class TheirPoint:
    fit: SavedFit
    formulas: Formulas
    objective: Objective

    @cached_property
    def names(self) -> list[str]:
        """Of the parameters that they estimated, in the order of their numbers."""
        fixed = self.fit.fixed_by(self.formulas)
        places = {k: [*each.places.values()] for k, each in self.formulas.items() if k not in fixed}
        alone = {own[0] for own in places.values() if not own[1:]}
        return sorted(places, key=lambda name: min({*places[name]} - alone or places[name]))

    @cached_property
    def numbers(self) -> Floats:
        return self.fit.numbers[self.fit.free]

    def values(self, numbers: Floats) -> Floats:
        every = self.fit.numbers.copy()
        every[self.fit.free] = numbers
        return np.array([self.formulas[name](every) for name in self.names])

    def working(self, numbers: Floats) -> Floats:
        """It raises for a value that is out of range."""
        values = dict(zip(self.names, self.values(numbers).tolist(), strict=True))
        return self.objective.estimate.model.working(values)

    def _working_or_nan(self, numbers: Floats) -> Floats:
        try:
            return self.working(numbers)
        except InputError:
            return np.full(len(self.objective.estimate.model.names), np.nan)

    @cached_property
    def point(self) -> Floats:
        return self._working_or_nan(self.numbers)

    def height_at(self, numbers: Floats) -> float:
        point = self._working_or_nan(numbers)
        return self.objective.surface.at(point) if np.isfinite(point).all() else -np.inf

    @cached_property
    def height(self) -> float:
        return self.height_at(self.numbers)

    @cached_property
    def _steps(self) -> Floats:
        """For each number, one that moves our coordinates by about `_STEP`."""
        steps = 1e-6 * np.maximum(np.abs(self.numbers), 1e-300)
        for at, unit in enumerate(np.eye(len(steps))):
            for trial in (steps[at], -steps[at], 1e-6):
                moved = np.abs(self._working_or_nan(self.numbers + trial * unit) - self.point).max()
                if moved > 1e-11:
                    steps[at] = abs(trial) * _STEP / moved
                    break
        return steps

    def _slopes(self, function: Callable[[Floats], Floats]) -> Floats:
        moves = np.diag(self._steps / 10)
        rises = [function(self.numbers + move) - function(self.numbers - move) for move in moves]
        return np.asarray(np.array(rises).T / (2 * moves.diagonal()))

    @cached_property
    def slopes(self) -> Floats:
        """Of our parameters, in their numbers."""
        return self._slopes(self.values)

    @cached_property
    def information(self) -> Floats:
        """Minus the Hessian in their numbers. Away from a peak, the score is part of it."""
        if not np.isfinite(self.height):
            return np.full((len(self.numbers),) * 2, np.nan)
        _, (score,), (hessian,) = self.objective.surface.function(self.point[None], 2, None)
        slopes = self._slopes(self._working_or_nan)
        bend = second_differences(
            lambda numbers: float(score @ self._working_or_nan(numbers)), self.numbers, self._steps
        )
        return np.asarray(-(slopes.T @ hessian @ slopes + bend))

    def ours(self, covariance: Floats) -> Floats:
        """Our parameters' standard errors, from the covariance of their numbers."""
        terms = self.slopes[:, :, None] * self.slopes[:, None, :]
        return roots(np.where(terms == 0, 0.0, terms * covariance).sum(axis=(1, 2)))


def second_differences(function: Callable[[Floats], float], at: Floats, steps: Floats) -> Floats:
    """As optim takes them."""
    found, moves = np.empty((len(at), len(at))), np.diag(steps)
    for i, j in combinations_with_replacement(range(len(at)), 2):
        corners = (
            first * second * function(at + first * moves[i] + second * moves[j])
            for first in (1, -1)
            for second in (1, -1)
        )
        found[i, j] = found[j, i] = sum(corners) / (4 * steps[i] * steps[j])
    return found


def inverse(matrix: Floats) -> Floats:
    """NaN if there is none."""
    try:
        is_finite = np.isfinite(matrix).all()
        return np.asarray(np.linalg.inv(matrix)) if is_finite else np.full_like(matrix, np.nan)
    except np.linalg.LinAlgError:
        return np.full_like(matrix, np.nan)


def roots(variances: Floats) -> Floats:
    return np.sqrt(np.where(variances > 0, variances, np.nan))
