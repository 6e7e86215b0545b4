"""The log posterior, in coordinates that range over the whole real line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isfinite

import numpy as np
from scipy import special

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.errors import InputError
from censreport.estimation.batch import Fits
from censreport.estimation.search.newton import Ascent, Objective, maximise
from censreport.estimation.search.starts import starting_points
from censreport.estimation.search.threshold import Wall, walls_of
from censreport.families import Parameter
from censreport.families.bounds import narrowed
from censreport.inference.bayes.priors import Prior, priors_for
from censreport.inference.differences import differences
from censreport.inference.draws import sub_batches
from censreport.models import Likelihood, Model
from censreport.models.components import Order

# A start outside a prior's support is moved to this coordinate, just inside it.
_INSIDE = 4.0
# A range needs a lower end if it has an upper one. This many units below the data will do.
_FAR = 1e5
# In working coordinates, for the derivatives of a joint prior.
_STEP = 1e-2


class Posterior:
    """A position holds the free parameters, each in the working coordinate of its prior's support.

    So a uniform prior has no wall for a chain or a search to run into. Called as a `Likelihood`
    is, up to order 2.
    """

    def __init__(
        self, model: Model, rows: Rows, stated: Mapping[str, Prior], has_walls: bool = False
    ) -> None:
        self.model, self.rows = model, rows
        self.likelihood = Likelihood(model, rows)
        self.order = Order(model, rows, self.likelihood)
        self.priors = priors_for(model, stated)
        for name, prior in self.priors.items():
            if prior.awaits or (prior.is_joint and prior.joint is None):
                raise InputError(f"The prior of {name} needs a design: pass it through `settled`.")
        self.joint = next(iter(self.priors.values())).joint
        self.columns = np.flatnonzero(model.free)
        self.parameters = [model.parameters[at] for at in self.columns]
        allowed = [narrowed(each, model.bounds) for each in self.parameters]
        pairs = list(zip(self.priors.values(), allowed, strict=True))
        walls = {wall.parameter.name: wall for wall in walls_of(model, rows) if has_walls}
        self.supports = [
            prior.support(_short_of(walls[each.name], each) if each.name in walls else each)
            for prior, each in pairs
        ]
        self.proper_prior = all(prior.is_proper(parameter) for prior, parameter in pairs)

    def points(self, positions: Floats) -> Floats:
        """The model's points at positions of shape (..., free parameters)."""
        points = np.empty((*positions.shape[:-1], len(self.model.parameters)))
        points[..., ~self.model.free] = self.model.held[~self.model.free]
        for at, (parameter, support) in enumerate(zip(self.parameters, self.supports, strict=True)):
            own = positions[..., at]
            same = support == parameter
            points[..., self.columns[at]] = own if same else parameter.working(support.natural(own))
        return points

    def positions(self, points: Floats) -> Floats:
        positions = points[..., self.columns]
        for at, (parameter, support) in enumerate(zip(self.parameters, self.supports, strict=True)):
            if support != parameter:
                value = np.clip(parameter.natural(positions[..., at]), support.lower, support.upper)
                own = support.working(value)
                positions[..., at] = np.where(np.isinf(own), np.copysign(_INSIDE, own), own)
        return positions

    def __call__(
        self, positions: Floats, order: int = 0, replicates: Ints | None = None
    ) -> list[Floats]:
        with np.errstate(all="ignore"):
            points = self.points(positions)
            value, *derivatives = self.likelihood(points, order, replicates)
            if self.order.swaps:
                # The priors are for components in order, so no chain can switch their labels.
                value[self.order.excludes(points, replicates)] = -np.inf
            if self.joint is not None:
                shared = self.joint_terms(points, order)
                value += shared[0]
                derivatives = [a + b for a, b in zip(derivatives, shared[1:], strict=True)]
            for prior, support, own in zip(
                self.priors.values(), self.supports, positions.T, strict=True
            ):
                value += prior.log_density(support, own) + _log_jacobian(support, own)
            value[~np.isfinite(value)] = -np.inf
            return (
                [value, *self._derivatives(positions, points, *derivatives)] if order else [value]
            )

    def joint_terms(self, points: Floats, order: int) -> list[Floats]:
        """Of a prior that the parameters share, in the model's coordinates."""
        joint, size = self.joint, points.shape[1]
        assert joint is not None
        if not order:
            return [joint(points)]

        def of_free(moved: Floats) -> Floats:
            whole = np.repeat(points[:, None], moved.shape[1], axis=1)
            whole[..., self.columns] = moved
            return joint(whole.reshape(-1, size)).reshape(moved.shape[:2])

        steps, placed = _STEP * np.eye(len(self.columns)), np.eye(size)[self.columns]
        value, gradient, hessian = differences(of_free, points[:, self.columns], steps)
        return [value, gradient @ placed, placed.T @ hessian @ placed]

    def natural_density(
        self, positions: Floats, order: int = 0, replicates: Ints | None = None
    ) -> list[Floats]:
        """The same for the density of the natural values, which has no Jacobian in it."""
        value, *derivatives = self(positions, order, replicates)
        with np.errstate(all="ignore"):
            value -= self.log_jacobian(positions)
        for at, support in enumerate(self.supports if order else ()):
            first, second = _jacobian_slopes(support, positions[:, at])
            derivatives[0][:, at] -= first
            derivatives[1][:, at, at] -= second
        return [np.where(np.isfinite(value), value, -np.inf), *derivatives]

    def log_jacobian(self, positions: Floats) -> Floats:
        """Of the natural values in the positions, up to a constant."""
        return np.asarray(sum(map(_log_jacobian, self.supports, positions.T)))

    def _derivatives(
        self, positions: Floats, points: Floats, gradient: Floats, hessian: Floats
    ) -> list[Floats]:
        gradient, hessian = gradient[:, self.columns], hessian[:, self.columns][:, :, self.columns]
        for at, prior in enumerate(self.priors.values()):
            parameter, support, own = self.parameters[at], self.supports[at], positions[:, at]
            if support != parameter:
                working = points[:, self.columns[at]]
                slope = support.slope(own) / parameter.slope(working)
                curve = slope * (support.bend(own) - parameter.bend(working) * slope)
                hessian[:, at] *= slope[:, None]
                hessian[:, :, at] *= slope[:, None]
                hessian[:, at, at] += gradient[:, at] * curve
                gradient[:, at] *= slope
            first, second = prior_slopes(prior, support, own)
            gradient[:, at] += first
            hessian[:, at, at] += second
        return [gradient, hessian]

    def mode(self, ml: Fits, density: Objective | None = None) -> Ascent:
        """From the ML estimate, or from the usual starts for a sample that has none."""
        starts = self.positions(self.order.imposed(ml.points))
        starts[~ml.converged] = np.nan
        for replicate in np.flatnonzero(np.isinf(self(starts, 0, np.arange(len(starts)))[0])):
            starts[replicate] = self._start(int(replicate))
        free = np.ones(starts.shape[1], dtype=bool)
        return maximise(density or self, starts, free, edge_tolerance=1e-6, evaluations=200)

    def _start(self, replicate: int) -> Floats:
        def objective(points: Floats, order: int, _: Ints | None) -> list[Floats]:
            return self(self.positions(points), order, np.full(len(points), replicate))

        rows = self.rows if self.rows.count.ndim == 1 else self.rows.replicates(replicate)
        rows = rows.take(rows.count > 0)
        if not rows.survived.all():
            found = starting_points(self.model, rows, objective)
            if len(found):
                return self.positions(found[0])
        return np.zeros(len(self.columns))


def posteriors(
    model: Model, rows: Rows, stated: Mapping[str, Prior], held: int, has_walls: bool
) -> Iterator[tuple[slice, Posterior]]:
    """Runs of a batch's replicates, each of which holds so many numbers."""
    count = len(np.atleast_2d(rows.count))
    alone = (slice(at, at + 1) for at in range(count))
    for part in alone if has_walls else sub_batches(count, held):
        own = rows if rows.count.ndim == 1 else rows.replicates(part)
        yield part, Posterior(model, own, stated, has_walls)


def needs_walls(model: Model) -> bool:
    """Whether the data narrow the coordinates of a chain, which then suit one sample alone."""
    return bool(model.family.support.moving_ends) and not model.family.is_lifetime


def _short_of(wall: Wall, parameter: Parameter) -> Parameter:
    """The density can be highest where an end of the support meets the data."""
    nearest = wall.nearest.item()
    if wall.side > 0:
        return replace(parameter, lower=max(parameter.lower, nearest))
    farthest = parameter.lower if isfinite(parameter.lower) else nearest - _FAR * parameter.unit
    return replace(parameter, lower=farthest, upper=min(parameter.upper, nearest))


def prior_slopes(prior: Prior, scale: Parameter, working: Floats) -> tuple[Floats, Floats]:
    """Two derivatives of the log prior density of a working coordinate, with its Jacobian."""
    first, second = prior.slopes(scale.natural(working), scale.slope(working))
    turn, change = _jacobian_slopes(scale, working)
    return first + turn, second + first * turn + change


def _log_jacobian(scale: Parameter, working: Floats) -> Floats:
    if isfinite(scale.upper):
        return np.asarray(special.log_expit(working) + special.log_expit(-working))
    return working if isfinite(scale.lower) else np.zeros_like(working)


def _jacobian_slopes(scale: Parameter, working: Floats) -> tuple[Floats, Floats | float]:
    turn = scale.bend(working)
    return turn, (turn**2 - 1) / 2 if isfinite(scale.upper) else 0.0
