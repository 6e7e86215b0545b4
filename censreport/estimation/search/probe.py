"""Follow the profile of an objective outward along each coordinate, to see how it ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product
from typing import Literal

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.estimation.search.newton import Objective, Outcome, covariance, maximise
from censreport.families.bounds import Box

Ending = Literal["falls", "levels", "climbs", "unknown"]

SAME = 1e-7
"""Two values of an objective closer than this are not told apart."""

_ROUNDS = 22
_SETBACKS = 3
# A profile that is falling, and this far below the top, is past any confidence region.
_HOPELESS = 25.0
# A level stretch must span a factor of 5e8 to be a ridge, and a climb one of 1e6 to be endless.
_FLAT_DISTANCE = 20.0
_CLIMB_DISTANCE = 14.0
_NUDGES = np.array([sign * size for size in (1e-3, 1e-2, 0.1, 1.0) for sign in (1, -1)])


@dataclass
class Walk:
    """The profile along one coordinate in one direction, at the points where it was found."""

    coordinate: int
    direction: float
    origin: Floats
    points: list[Floats] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    tangents: list[Floats] = field(default_factory=list)
    stride: float = 1.0
    setbacks: int = 0
    sharp_points: int = 0
    ending: Ending | None = None

    @property
    def unit(self) -> float:
        """Strides and distances are in this unit, which grows with a very large coordinate."""
        return max(1.0, abs(float(self.origin[self.coordinate])) / 50)

    @property
    def distances(self) -> Floats:
        along = np.array([point[self.coordinate] for point in self.points])
        return np.asarray(np.abs(along - self.origin[self.coordinate]) / self.unit)

    @property
    def is_flat(self) -> bool:
        return self.ending == "levels" and max(self.values) - min(self.values) < SAME

    @property
    def remainder(self) -> float:
        """What is left to gain if the last slopes go on shrinking as they have; else infinite."""
        if len(self.values) < 3:
            return np.inf
        before, last = np.diff(self.values[-3:])
        if abs(last) < SAME / 100:
            return 0.0
        if before * last <= 0:
            return np.inf
        earlier, later = np.diff(self.distances[-3:])
        rates = np.geomspace(1e-3, 50, 2000) / max(earlier, later)
        ratios = -np.expm1(-rates * later) / np.expm1(rates * earlier)
        if last / before >= ratios[0]:
            return np.inf
        rate = np.interp(-np.log(last / before), -np.log(ratios), rates)
        return float(last / np.expm1(rate * later))

    @property
    def resting_point(self) -> Floats:
        """Of the points as good as the last, the furthest that rounding has not yet blurred."""
        as_good = np.flatnonzero(np.array(self.values) > self.values[-1] - SAME / 10)
        sharp = as_good[as_good < self.sharp_points]
        return self.points[int(sharp[-1] if sharp.size else as_good[0])]

    @property
    def limit(self) -> float:
        remainder = self.remainder
        return self.values[-1] + (remainder if np.isfinite(remainder) else 0.0)


def probe(
    objective: Objective, origins: Floats, free: Flags, known: float, box: Box | None = None
) -> list[Walk]:
    """Walk both ways along every free coordinate from each origin, all in one batch.

    `known` is the highest value found so far. A walk that stays far below it is given up.
    One that meets a side of the `box` ends there, as if the profile fell.
    """
    walks = [
        Walk(int(coordinate), direction, origin)
        for origin, coordinate, direction in product(origins, np.flatnonzero(free), (-1.0, 1.0))
    ]
    for _ in range(_ROUNDS):
        active = [walk for walk in walks if walk.ending is None]
        if not active:
            break
        moving = np.array([free & (np.arange(free.size) != walk.coordinate) for walk in active])
        starts = _best_guesses(objective, active, moving, box)
        ascent = maximise(objective, starts, moving, evaluations=60, rival=known, box=box)
        stopped = np.zeros_like(moving) if box is None else box.touches(ascent.point)
        found, noise = ascent.outcome <= Outcome.STUCK, ascent.noise
        hessians = np.where(found[:, None, None], np.nan_to_num(ascent.hessian), 0.0)
        inverses = covariance(hessians, moving & ~stopped)
        for lane, walk in enumerate(active):
            point, value = ascent.point[lane], float(ascent.value[lane])
            change = abs(value - walk.values[-1]) if walk.values else np.inf
            if not found[lane] or noise[lane] > max(SAME / 10, change / 100):
                _retreat(walk, point)
                continue
            with np.errstate(all="ignore"):
                tangent = inverses[lane] @ hessians[lane, :, walk.coordinate] * walk.direction
            _advance(walk, point, value, tangent, easily=bool(ascent.evaluations[lane] <= 12))
            if noise[lane] < SAME / 1000:
                walk.sharp_points = len(walk.points)
            walk.ending = _ending(walk, known)
            if walk.ending is None and noise[lane] > max(SAME / 100, change * 1e-4):
                walk.ending = _forced_ending(walk)
            if stopped[lane, walk.coordinate] and _is_barred(walk, box):
                walk.ending = "falls"
    for walk in walks:
        walk.ending = walk.ending or _forced_ending(walk)
    return walks


def _is_barred(walk: Walk, box: Box | None) -> bool:
    assert box is not None
    end = (box.upper if walk.direction > 0 else box.lower)[walk.coordinate]
    return bool(walk.points[-1][walk.coordinate] == end)


def _advance(walk: Walk, point: Floats, value: float, tangent: Floats, easily: bool) -> None:
    walk.points.append(point)
    walk.values.append(value)
    walk.tangents.append(np.where(np.isfinite(tangent), tangent, 0.0))
    if easily and len(walk.points) > 1:
        walk.stride = min(2 * walk.stride, max(4.0, walk.distances[-1] / 2))


def _retreat(walk: Walk, reached: Floats) -> None:
    walk.setbacks += 1
    if walk.points:
        walk.stride /= 3
    else:
        # The profile could not be found at the origin itself, so the walk starts further on.
        walk.origin = reached.copy()
        walk.origin[walk.coordinate] += walk.direction * walk.unit
    if walk.setbacks >= _SETBACKS:
        walk.ending = _forced_ending(walk)


def _ending(walk: Walk, known: float) -> Ending | None:
    values, distance = walk.values, walk.distances[-1]
    changes = np.diff(values)
    if not changes.size:
        return None
    gap = max(known, *values) - values[-1]
    if changes[-1] < 0 and gap > _HOPELESS:
        return "falls"
    if max(values) - min(values) < SAME:
        return "levels" if distance >= _FLAT_DISTANCE else None
    if changes.size >= 2 and distance >= 3:
        if abs(changes[-1]) < SAME / 10 and abs(walk.remainder) < SAME / 100:
            return "levels"
        if np.abs(changes[-2:]).max() < 0.02 * gap and abs(walk.remainder) < 0.1 * gap:
            return "falls"
    if _climbs(walk) and distance >= _CLIMB_DISTANCE + 6:
        return "climbs"
    return None


def _climbs(walk: Walk) -> bool:
    """Whether the profile has risen at a steady slope for a long way."""
    distances = walk.distances
    if len(distances) < 4 or distances[-1] < _CLIMB_DISTANCE / 2:
        return False
    slopes = np.diff(walk.values) / np.diff(distances)
    late = slopes[distances[1:] > distances[-1] - _CLIMB_DISTANCE / 3]
    late = slopes[-max(2, late.size) :]
    return bool(late.min() > 0.05 and late[-1] > 0.95 * late[0])


def _forced_ending(walk: Walk) -> Ending:
    """For a walk that rounding, or the limit on its length, has stopped."""
    if len(walk.values) < 2:
        return "unknown"
    if _climbs(walk):
        return "climbs"
    if max(walk.values) - min(walk.values) < SAME:
        return "levels" if walk.distances[-1] >= 3 else "unknown"
    if walk.values[-1] < max(walk.values) - SAME:
        return "falls"
    return "levels" if abs(walk.remainder) < 0.05 and walk.distances[-1] >= 3 else "unknown"


def _best_guesses(
    objective: Objective, walks: list[Walk], moving: Flags, box: Box | None
) -> Floats:
    guesses = np.array([_guesses(walk, free) for walk, free in zip(walks, moving, strict=True)])
    guesses = guesses if box is None else box.clip(guesses)
    lanes, each, size = guesses.shape
    values = objective(guesses.reshape(-1, size), 0, None)[0].reshape(lanes, each)
    return np.asarray(guesses[np.arange(lanes), np.argmax(values, axis=1)])


def _guesses(walk: Walk, moving: Flags) -> Floats:
    """Where the ridge may be one stride on: straight ahead, bending as it has, or nearby."""
    size = moving.size
    base, straight = walk.origin.copy(), np.zeros(size)
    if walk.points:
        base, straight = walk.points[-1].copy(), walk.tangents[-1] * walk.stride * walk.unit
        base[walk.coordinate] += walk.direction * walk.stride * walk.unit
    bent = straight
    if len(walk.points) > 1:
        with np.errstate(all="ignore"):
            growth = np.log(walk.tangents[-1] / walk.tangents[-2])
            growth *= walk.stride / np.diff(walk.distances[-2:])
            bent = straight * np.expm1(growth) / growth
        bent = np.where(np.isfinite(bent), bent, straight)
    reach = np.where(bent == 0, 1.0, np.abs(bent)) * moving
    nudged = bent + np.kron(np.diag(reach), _NUDGES[:, None])
    return np.asarray(base + np.vstack([np.zeros(size), straight, bent, nudged]))
