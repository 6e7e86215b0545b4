"""The refits of a parametric bootstrap, and what each target makes of them.

A refit on a boundary is kept, with its limits: a parameter that ran away counts as the end of its
range. A refit with no fitted law is left out. Both are counted.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from censreport.arrays import Floats, Ints
from censreport.estimation import POINT_METHODS
from censreport.estimation.batch import Fits
from censreport.inference.delta import axis_slopes, covariance_axes, natural_error, working_error
from censreport.inference.fitted import Fitted
from censreport.inference.specimens import Specimen, specimens_of
from censreport.inference.targets import Target, pooling_weights
from censreport.models import Likelihood

# An interval is refused when more than this share of the resamples cannot be used for it.
_MOST_LOST = 0.5
# Uniforms held at once, which bounds the memory.
_HELD = 500_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The refits for some replicates of a batch, those of each in turn."""

    fitted: Fitted
    lanes: Ints
    start: Floats
    refits: Fits
    scores: Floats | None = None
    """Each resample's score at the original estimate."""
    inner: Fits | None = None
    """For each refit in turn, the refits of its own resamples."""
    specimens: Sequence[Specimen] = ()

    @cached_property
    def weights(self) -> Floats | None:
        return self.weights_of(self.refits)

    def weights_of(self, fits: Fits) -> Floats | None:
        """A refit with no variances of its own pools its blocks as the original did."""
        own = pooling_weights(self.fitted.model, fits.points, fits.covariance)
        if own is None or self.fitted.weights is None:
            return None
        first = np.repeat(self.fitted.weights[self.lanes], len(own) // len(self.lanes), axis=0)
        return np.where(np.isnan(own), first, own)


def bootstraps(fitted: Fitted, scores: bool, inner_draws: int) -> Iterator[Bootstrap]:
    """Replicate r draws from its own generator alone.

    The resamples of many are refitted together. A few in each are slow to settle, and their last
    steps cost no more for a hundred samples than for one.
    """
    experiment, fits, starts = fitted.experiment, fitted.fits, fitted.restarts
    usable, size = np.flatnonzero(fits.usable), (fitted.request.resamples, experiment.design.width)
    # These draw again while they refit, or need each resample's score.
    is_apart = POINT_METHODS[fitted.method].averages or inner_draws or scores
    together = 1 if is_apart or len(starts) == 1 else max(1, _HELD // (size[0] * size[1]))
    for first in range(0, len(usable), together):
        lanes = usable[first : first + together]
        if together == 1:
            yield _of_one(fitted, int(lanes[0]), starts[lanes[0]], scores, inner_draws)
            continue
        truths, near = (np.repeat(x[lanes], size[0], axis=0) for x in (fits.points, starts))
        uniforms = np.vstack([fitted.generators[int(at)].random(size) for at in lanes])
        rows = experiment.design.draw(experiment.laws(truths), uniforms)
        yield Bootstrap(fitted, lanes, near, experiment.fit(rows, near, ()))


def _of_one(fitted: Fitted, lane: int, start: Floats, scored: bool, inner_draws: int) -> Bootstrap:
    experiment, rng, scores = fitted.experiment, fitted.generators[lane], []
    parts: list[Fits] = []
    for rows, fits in experiment.repeat(fitted.laws(lane), start, fitted.request.resamples, rng):
        if not parts:
            specimens = specimens_of(rows, fits.converged, fits.points)
        parts.append(fits)
        if scored and fitted.fits.converged[lane]:
            at_estimate = np.repeat(fitted.fits.points[[lane]], len(fits.points), axis=0)
            scores.append(Likelihood(fitted.model, rows)(at_estimate, 1)[1])
    refits = Fits.joined(parts)
    stacked = np.vstack(scores) if scores else None
    found = Bootstrap(fitted, np.array([lane]), start, refits, stacked, specimens=specimens)
    if not inner_draws:
        return found
    truths = np.where(refits.usable[:, None], refits.points, start)
    starts = np.where(refits.converged[:, None], refits.points, start)
    truths, starts = (np.repeat(x, inner_draws, axis=0) for x in (truths, starts))
    runs = experiment.repeat(experiment.laws(truths), starts, len(truths), rng)
    return replace(found, inner=Fits.joined([fits for _, fits in runs]))


@dataclass(frozen=True, eq=False)
class Resampled:
    """One target's values in a bootstrap. Arrays have a row for each of its replicates."""

    run: Bootstrap
    at: int

    @property
    def target(self) -> Target:
        return self.run.fitted.targets[self.at]

    @property
    def centre(self) -> Floats:
        return self.run.fitted.estimates[self.run.lanes, self.at, None]

    @cached_property
    def working(self) -> Floats:
        return self._working(self.run.refits, self.run.weights)

    @cached_property
    def values(self) -> Floats:
        return self.target.scale.natural(self.working).reshape(len(self.run.lanes), -1)

    @cached_property
    def errors(self) -> tuple[Floats, Floats]:
        """The standard error of each original estimate, as a column, and that of each refit."""
        run, target, refits = self.run, self.target, self.run.refits
        if run.inner is None:
            each = working_error(target, refits.points, refits.covariance, run.weights)
            first, each = (
                run.fitted.se[run.lanes, self.at],
                natural_error(target, self.working, each),
            )
        else:
            nested = target.scale.natural(self._working(run.inner, run.weights_of(run.inner)))
            each = deviation(nested.reshape(len(self.working), -1))
            first, each = deviation(self.values), np.where(refits.attained, each, np.nan)
        return first[:, None], each.reshape(self.values.shape)

    @cached_property
    def scores(self) -> Floats | None:
        """In the direction in which the target is hardest to estimate (Efron, 1987)."""
        fitted, lanes = self.run.fitted, self.run.lanes
        if self.run.scores is None:
            return None
        points, axes = fitted.fits.points[lanes], covariance_axes(fitted.fits.covariance[lanes])
        weights = None if fitted.weights is None else fitted.weights[lanes]
        slopes = axis_slopes(self.target, points, axes, weights)
        return np.asarray(np.nan_to_num(self.run.scores) @ (slopes[0] @ axes[0]))

    def corrected(self, tails: Floats) -> Floats:
        """BCa's levels. The acceleration is a sixth of the skewness of the scores."""
        if self.scores is None:
            return np.full(2, np.nan)
        score = self.scores - self.scores.mean()
        acceleration = np.mean(score**3) / np.mean(score**2) ** 1.5 / 6
        known = self.values[~np.isnan(self.values)]
        bias = special.ndtri(np.sum(known < self.centre[0]) / np.float64(known.size))
        z = bias + special.ndtri(tails)
        stretch = 1 - acceleration * z
        return np.where(stretch > 0, special.ndtr(bias + z / stretch), np.nan)

    def _working(self, fits: Fits, weights: Floats | None) -> Floats:
        values = self.target.working(fits.points, weights)
        if self.target.column is None:
            return values
        way = fits.ran_away(self.run.fitted.model, self.run.start)[:, self.target.column]
        return np.where(way != 0, np.copysign(np.inf, way), values)


def quantiles(values: Floats, levels: Floats) -> Floats:
    """Order statistic (B + 1) p, interpolated. NaN for a level beyond the resamples' reach."""
    ordered, size = np.sort(values), np.sum(~np.isnan(values), axis=-1, keepdims=True)
    rank = (size + 1) * levels - 1
    reached = (rank > -1 + 1e-2) & (rank < size - 1e-2)
    reached &= size >= max(2, (1 - _MOST_LOST) * values.shape[-1])
    rank = np.clip(np.nan_to_num(np.round(rank, 9)), 0, np.maximum(size - 1, 0))
    below, above = (
        np.take_along_axis(ordered, step(rank).astype(int), -1) for step in (np.floor, np.ceil)
    )
    share = rank - np.floor(rank)
    between = np.where(below == above, below, (1 - share) * below + share * above)
    return np.where(reached, between, np.nan)


def deviation(values: Floats) -> Floats:
    """Along the last axis, without NaN. Infinite if any value is."""
    known = ~np.isnan(values)
    size = known.sum(axis=-1)
    mean = np.sum(values, axis=-1, where=known, keepdims=True) / size[..., None]
    deviation = np.sqrt(np.sum((values - mean) ** 2, axis=-1, where=known) / (size - 1))
    deviation = np.where(np.isinf(values).any(axis=-1), np.inf, deviation)
    return np.where(size >= max(2, (1 - _MOST_LOST) * values.shape[-1]), deviation, np.nan)
