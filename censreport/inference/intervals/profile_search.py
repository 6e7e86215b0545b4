"""Profile-likelihood bounds for any target, in many samples at once.

The maximum of the objective less a stiff penalty on a target's distance from an aim lies exactly on
that target's profile, wherever the aim is. So one optimiser serves parameters and derived
quantities alike, and the aim is moved until the profile has fallen far enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from censreport.arrays import Flags, Floats, Ints
from censreport.estimation.method import Surface
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.families.bounds import Box
from censreport.inference.targets import Target

_ROUNDS = 40
_SETBACKS = 4
_STEP = 1e-4
_FAR = 3.5
_STIFFNESS = 30.0
_LONGEST_FIRST_STRIDE = 2.0


@dataclass(frozen=True)
class _Lanes:
    """One lane for each side of each target in each sample."""

    objective: Objective
    targets: Sequence[Target]
    free: Flags
    weights: Floats | None
    sample: Ints
    target: Ints
    side: Floats
    box: Box | None
    """One for all, or with a row for each lane."""

    def values(self, points: Floats, lanes: Ints, order: int) -> list[Floats]:
        """Each lane's target, signed so that outward is up, with its derivatives."""
        size = points.shape[1]
        totals = [np.zeros((len(lanes), *[size] * degree)) for degree in range(order + 1)]
        for at in np.unique(self.target[lanes]):
            own = self.target[lanes] == at
            weights = None if self.weights is None else self.weights[self.sample[lanes[own]]]
            found = _differences(self.targets[at], points[own], weights, self.free, order)
            for total, part in zip(totals, found, strict=True):
                total[own] = (part.T * self.side[lanes[own]]).T
        return totals

    def penalised(self, lanes: Ints, aim: Floats, stiffness: Floats) -> Objective:
        def objective(points: Floats, order: int, chosen: Ints | None) -> list[Floats]:
            at = np.arange(len(lanes)) if chosen is None else chosen
            value, gradient, hessian = self.objective(points, order, self.sample[lanes[at]])
            target, slope, bend = self.values(points, lanes[at], order)
            miss, k = target - aim[at], stiffness[at]
            bend = slope[:, :, None] * slope[:, None, :] + miss[:, None, None] * bend
            return [
                np.nan_to_num(value - k * miss**2 / 2, nan=-np.inf, neginf=-np.inf),
                gradient - (k * miss)[:, None] * slope,
                hessian - k[:, None, None] * bend,
            ]

        return objective


def profile_bounds(
    surface: Surface,
    free: Flags,
    targets: Sequence[Target],
    starts: Floats,
    highest: Floats,
    errors: Floats,
    weights: Floats | None,
    tail: float,
    patient: bool = True,
) -> Floats:
    """Bounds as (2, samples, targets) on the working scale.

    A bound is infinite where the profile never falls far enough, and NaN where it was not found.
    `starts` are at or near the `highest` values, and `errors` (samples, targets) may be NaN.
    A search that is not `patient` soon gives up a lane that creeps along a ridge.
    """
    shape = (2, len(starts), len(targets))
    side, sample, target = np.indices(shape).reshape(3, -1)
    box = surface.box and surface.box.lanes(sample)
    lanes = _Lanes(surface.function, targets, free, weights, sample, target, 2.0 * side - 1, box)
    root = -float(special.ndtri(tail))
    with np.errstate(all="ignore"):
        error = np.where(errors > 0, np.minimum(errors, 1.0), 0.3)[sample, target]
        bounds = _search(lanes, starts[sample], highest[sample], error, root, patient)
    return np.asarray((bounds * lanes.side).reshape(shape))


def _search(
    lanes: _Lanes, points: Floats, highest: Floats, error: Floats, root: float, patient: bool
) -> Floats:
    """Newton's method on the signed root of the fall, kept inside a bracket once it has one."""
    count = len(points)
    origin = lanes.values(points, np.arange(count), 0)[0]
    inner, outer = origin.copy(), np.full(count, np.inf)
    wanted = origin + np.minimum(root * error, _LONGEST_FIRST_STRIDE)
    heading = np.zeros_like(points)
    pull, steepest, setbacks = np.zeros((3, count))
    stiffness = _STIFFNESS / error**2
    bounds = np.full(count, np.nan)
    at = np.flatnonzero(np.isfinite(origin) & np.isfinite(highest))

    for _ in range(_ROUNDS):
        if not at.size:
            break
        box = lanes.box and lanes.box.lanes(at)
        aim = wanted[at] + pull[at] / stiffness[at]
        objective = lanes.penalised(at, aim, stiffness[at])
        ahead = points[at] + heading[at] * (wanted[at] - inner[at])[:, None]
        is_better = objective(ahead, 2, None)[0] > objective(points[at], 2, None)[0]
        starts = np.where(is_better[:, None], ahead, points[at])
        ascent = maximise(
            objective,
            starts,
            lanes.free,
            tolerance=1e-7,
            edge_tolerance=1e-5,
            evaluations=100 if patient else 30,
            box=box,
        )
        reached = lanes.values(ascent.point, at, 0)[0]
        fall = highest[at] - lanes.objective(ascent.point, 0, lanes.sample[at])[0]
        found = (ascent.outcome <= Outcome.STUCK) | (ascent.gain < 1e-4)
        found &= np.isfinite(fall) & np.isfinite(reached)

        slope, distance = stiffness[at] * (aim - reached), reached - origin[at]
        signed_root = np.sqrt(2 * np.maximum(fall, 0.0))
        newton = reached + (root - signed_root) * signed_root / slope
        # A point within the cut-off proves that the bound lies further out, maximum or not.
        inside = np.isfinite(reached) & (signed_root < root) & (found | (reached > inner[at]))
        arrived = found & (np.abs(signed_root - root) < 1e-4) & (slope > 0)
        level = found & inside & (distance > _FAR) & (slope < steepest[at] / 2 + 1e-4)
        level &= slope * distance < (root**2 / 2 - fall) / 20

        # Toward a threshold's wall the profile steepens, and a softer penalty would only creep.
        lagging = found & ~inside & (reached - wanted[at] > outer[at] - reached)
        if box is not None:
            stiffness[at] *= np.where(lagging, 10.0, 1.0)
        advanced = inside & (reached > inner[at])
        gained = (reached - inner[at])[advanced, None]
        heading[at[advanced]] = (ascent.point - points[at])[advanced] / gained
        points[at[advanced]], inner[at[advanced]] = ascent.point[advanced], reached[advanced]
        outer[at] = np.where(found & ~inside, np.minimum(reached, outer[at]), outer[at])
        # At a cliff, such as the end of a support, there is no root to find.
        closed = outer[at] - inner[at] < 1e-7 * error[at]
        closed |= found & inside & (aim - reached > 30 * error[at])
        if box is not None:
            # The profile of a bounded parameter ends on its bound.
            outward = lanes.values(ascent.point, at, 2)[1]
            stopped = (box.blocks(ascent.point, outward) | (outward == 0)).all(axis=1)
            closed |= found & inside & stopped & outward.any(axis=1)
        bounds[at] = np.select([arrived, closed, level], [newton, inner[at], np.inf], np.nan)

        pull[at] = np.where(found, slope, pull[at])
        steepest[at] = np.maximum(steepest[at], pull[at])
        setbacks[at] += ~found
        farthest = np.minimum(outer[at], inner[at] + np.maximum(distance, 2 * error[at]))
        usable = found & (newton > inner[at]) & (newton < farthest)
        cautious = np.where(np.isfinite(outer[at]), (inner[at] + outer[at]) / 2, farthest)
        retreat = (2 * inner[at] + wanted[at]) / 3
        wanted[at] = np.where(usable, newton, np.where(found, cautious, retreat))
        at = at[~(arrived | closed | level) & (setbacks[at] < (_SETBACKS if patient else 2))]
    return bounds


def _differences(
    target: Target, points: Floats, weights: Floats | None, free: Flags, order: int
) -> list[Floats]:
    """A target's working value, gradient and Hessian, by central differences."""
    lanes, size = points.shape
    if order == 0:
        return [target.working(points, weights)]
    gradient, hessian = np.zeros((lanes, size)), np.zeros((lanes, size, size))
    if target.column is not None:
        gradient[:, target.column] = 1.0
        return [points[:, target.column], gradient, hessian]

    moving = np.flatnonzero(free)
    pairs = list(combinations(moving, 2))
    unit = np.eye(size)
    moves = _STEP * np.array([*unit[moving], *(unit[i] + unit[j] for i, j in pairs)])
    stencil = points[:, None, :] + np.vstack([np.zeros(size), moves, -moves])
    values = target.working(stencil, None if weights is None else weights[:, None])
    centre, (ahead, behind) = values[:, :1], np.split(values[:, 1:], 2, axis=1)
    gradient[:, moving] = (ahead - behind)[:, : moving.size] / (2 * _STEP)
    bends = (ahead - 2 * centre + behind) / _STEP**2
    hessian[:, moving, moving] = bends[:, : moving.size]
    for (i, j), both in zip(pairs, bends[:, moving.size :].T, strict=True):
        hessian[:, i, j] = hessian[:, j, i] = (both - hessian[:, i, i] - hessian[:, j, j]) / 2
    return [centre[:, 0], gradient, hessian]
