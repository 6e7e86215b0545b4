"""The highest likelihood of many samples at once, each from a start near its answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from censreport.arrays import Flags, Floats, Ints, entries
from censreport.data import Rows, Sample
from censreport.estimation.checks import has_failures
from censreport.estimation.estimate import RAN_AWAY, Estimate
from censreport.estimation.search.bounded import natural_covariance
from censreport.estimation.search.degeneracy import confounded, has_narrow_peak
from censreport.estimation.search.likelihood import maximise_rows
from censreport.estimation.search.newton import Ascent, Outcome, covariance, maximise
from censreport.estimation.search.objective import of_replicates
from censreport.estimation.search.spikes import may_hide_spikes
from censreport.estimation.search.sprint import sprint
from censreport.estimation.search.threshold import Wall, box_for, point_of_no_bound, walls_of
from censreport.models import Likelihood, Model
from censreport.records.fits import Status

STATUSES: tuple[Status, ...] = get_args(Status)
CONVERGED, BOUNDARY, FAILED = map(STATUSES.index, ("converged", "boundary", "failed"))
UNBOUNDED, UNIDENTIFIED = map(STATUSES.index, ("unbounded", "unidentified"))

_FIRST_EVALUATIONS = 40
_PATIENT_EVALUATIONS = 100
# Some edges are approached so slowly that the last digits of the supremum are out of reach.
_EDGE_TOLERANCE = 1e-5
# Two coordinates that have both moved 30-fold, for so small a gain, are on a ridge to an edge.
_CRAWLED, _CRAWLING_GAIN = 3.5, 0.05


@dataclass(frozen=True)
class Fits:
    """One entry a replicate. What a replicate does not have is NaN."""

    points: Floats
    """On a boundary, a point on the bound, or far enough out to stand for the limit."""
    objective: Floats
    covariance: Floats
    status: Ints
    """Positions in `STATUSES`."""

    @classmethod
    def of(cls, estimate: Estimate) -> Fits:
        """A batch of one."""
        estimate = estimate.standing
        size = len(estimate.model.parameters)
        usable = estimate.point is not None and estimate.status in ("converged", "boundary")
        return cls(
            np.array([estimate.point if usable else np.full(size, np.nan)]),
            np.array([np.nan if estimate.objective is None else estimate.objective]),
            np.full(
                (1, size, size), np.nan if estimate.covariance is None else estimate.covariance
            ),
            np.array([STATUSES.index(estimate.status)]),
        )

    @classmethod
    def none(cls, model: Model, replicates: int, status: Ints | int = FAILED) -> Fits:
        """Replicates with no values."""
        shape = (replicates, len(model.parameters))
        # With the replicates adjacent in memory, work across a few parameters is a few long loops.
        blank = np.full(shape, np.nan, order="F")
        return cls(
            blank,
            blank[:, 0].copy(),
            np.full((*shape, shape[1]), np.nan, order="F"),
            np.full(replicates, status),
        )

    @classmethod
    def joined(cls, parts: Sequence[Fits]) -> Fits:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def replicates(self, chosen: slice | Ints | Flags) -> Fits:
        return entries(self, chosen)

    def enter(self, lanes: Ints | Flags, found: Fits) -> None:
        for name, column in vars(found).items():
            getattr(self, name)[lanes] = column

    @property
    def converged(self) -> Flags:
        return np.equal(self.status, CONVERGED)

    @property
    def attained(self) -> Flags:
        """At a regular maximum, or at one on a bound that has standard errors."""
        return np.asarray(self.converged | np.isfinite(self.covariance).all(axis=(1, 2)))

    @property
    def usable(self) -> Flags:
        """Whether there is a fitted law: at a maximum, or in the limit on a boundary."""
        return np.asarray(self.converged | (self.status == BOUNDARY))

    def ran_away(self, model: Model, start: Floats) -> Floats:
        """For each coordinate, 1 or -1 where it left for that end of its range, and else 0."""
        travel = self.points - start
        far = (self.status == BOUNDARY)[:, None] & (np.abs(travel) > RAN_AWAY)
        if model.box is not None:
            far &= np.isinf(np.where(travel > 0, model.box.upper, model.box.lower))
            far &= ~self.attained[:, None]
        return np.where(far, np.sign(travel), 0.0)

    def counts(self) -> dict[str, int]:
        return {name: int(np.sum(self.status == at)) for at, name in enumerate(STATUSES)}


def maximise_batch(model: Model, rows: Rows, start: Floats, seen: Rows | None = None) -> Fits:
    """Edges are recognised within the batch. Only what is left takes the full search, one by one.

    `seen` are the samples themselves, where `rows` only stand for them.
    """
    replicates, size = len(rows.count), len(model.parameters)
    possible = has_failures(model, seen or rows)
    if confounded(model):
        return Fits.none(model, replicates, np.where(possible, UNIDENTIFIED, FAILED))
    likelihood = Likelihood(model, rows)
    starts = np.broadcast_to(start, (replicates, size))
    easy = sprint(likelihood, starts, model.free)
    walls = walls_of(model, rows)
    box, arrived = box_for(model, walls), easy.arrived
    if box is not None:
        arrived = arrived & ~box.excludes(easy.points).any(axis=1)
    done = arrived & possible
    fits = Fits(easy.points.copy("F"), easy.values, easy.covariance, np.full(replicates, CONVERGED))
    fits.enter(np.flatnonzero(~done), Fits.none(model, int(np.sum(~done))))
    lanes = np.flatnonzero(possible & ~arrived)
    points = easy.points[lanes]
    for evaluations, edge_tolerance in (
        (_FIRST_EVALUATIONS, 1e-8),
        (_PATIENT_EVALUATIONS, _EDGE_TOLERANCE),
    ):
        if lanes.size:
            ascent = maximise(
                of_replicates(likelihood, lanes),
                points,
                model.free,
                edge_tolerance=edge_tolerance,
                evaluations=evaluations,
                box=None if box is None else box.lanes(lanes),
            )
            left = _record(fits, lanes, ascent, model)
            _record_walls(fits, lanes[~left], model, walls)
            if evaluations == _PATIENT_EVALUATIONS:
                left &= ~_record_crawling(fits, lanes, ascent, left, starts[lanes])
            lanes, points = lanes[left], ascent.point[left]
    _strike_spikes(fits, model, rows, FAILED)
    for lane in np.flatnonzero(possible & (fits.status == FAILED)):
        own = rows.replicates(int(lane))
        blank = Estimate(model, Sample(own, "interval"), "", "failed")
        found = maximise_rows(blank, own, {}, "objective", hunts=False)
        fits.enter(np.array([lane]), Fits.of(found))
    _strike_spikes(fits, model, rows, UNBOUNDED)
    return fits


def _strike_spikes(fits: Fits, model: Model, rows: Rows, status: int) -> None:
    """A climb up a spike can be as slow as one to an edge, but its law is no limit."""
    lanes = np.flatnonzero(fits.usable & ~fits.attained)
    if lanes.size and may_hide_spikes(model):
        struck = lanes[has_narrow_peak(model, rows.replicates(lanes), fits.points[lanes])]
        fits.enter(struck, Fits.none(model, struck.size, status))


def _record(fits: Fits, lanes: Ints, ascent: Ascent, model: Model) -> Flags:
    """Enter the lanes that have an answer, and return which have none."""
    regular = ascent.outcome == Outcome.CONVERGED
    # A lane that levels off from below is at an edge. On a convex plateau it is merely lost.
    settled = regular | ((ascent.outcome == Outcome.FLAT) & ascent.concave)
    done = lanes[settled]
    fits.points[done], fits.objective[done] = ascent.point[settled], ascent.value[settled]
    fits.status[done] = np.where(regular[settled], CONVERGED, BOUNDARY)
    fits.covariance[lanes[regular]] = covariance(ascent.hessian[regular], model.free)
    if model.box is not None:
        held = regular & (model.box.touches(ascent.point) & model.free).any(axis=1)
        own = ascent.lanes(held)
        fits.status[lanes[held]] = BOUNDARY
        fits.covariance[lanes[held]] = natural_covariance(
            model, own.point, own.gradient, own.hessian
        )
    return np.asarray(~settled)


def _record_walls(fits: Fits, lanes: Ints, model: Model, walls: list[Wall]) -> None:
    """A threshold at the first failure is an estimate only where the likelihood has a bound."""
    for wall in walls:
        met = lanes[wall.is_met(fits.points[lanes], lanes)]
        if met.size:
            bounded = point_of_no_bound(model, wall.of_sample(int(met[0])), None) is None
            fits.status[met], fits.covariance[met] = BOUNDARY if bounded else FAILED, np.nan


def is_crawling(ascent: Ascent, starts: Floats) -> Flags:
    """A lane that has come a long way along a ridge and gains ever less is taken to be at an edge.

    Its law is close to the limit. A likelihood without bound still gains much at each step.
    """
    with np.errstate(invalid="ignore"):
        far = np.sum(np.abs(ascent.point - starts) > _CRAWLED, axis=1) >= 2
    return np.asarray(far & (ascent.outcome != Outcome.INVALID) & (ascent.gain < _CRAWLING_GAIN))


def _record_crawling(fits: Fits, lanes: Ints, ascent: Ascent, left: Flags, starts: Floats) -> Flags:
    crawling = left & is_crawling(ascent, starts)
    done = lanes[crawling]
    fits.points[done], fits.objective[done] = ascent.point[crawling], ascent.value[crawling]
    fits.status[done] = BOUNDARY
    return np.asarray(crawling)
