"""Follows a profile outward from a point inside the interval, until it has fallen far enough.

The root of a fall is sqrt(2 fall), which is close to linear in the target. The aim is moved by
Newton's method on that root, kept inside a bracket once there is one.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from censreport.arrays import Flags, Floats, Ints, entries
from censreport.estimation.search.newton import Outcome, maximise
from censreport.inference.intervals.lanes import Lanes, penalised

STIFFNESS = 30.0
"""Of the penalty, over the square of the distance in which the root grows by 1."""

_ROUNDS = 50
_LONGEST_FIRST_STRIDE = 2.0
# A side is open once its profile is seen to level off over a factor of a million. Where rounding
# ends the search sooner, a factor of 30 will do.
VERY_FAR, _FAR = 14.0, 3.5
# Each doubling of the distance must add at most this share of the fall that the last one added.
_FADING = 0.75
_UNSEEN_FALL = 1e-3


@dataclass(frozen=True)
class Reached:
    """One entry a lane. Values are on the search scale, where outward is up."""

    bound: Floats
    """Infinite on a side that was shown to be open, and NaN where the profile was lost."""
    point: Floats
    """Where the bound is attained, or else the farthest point that was found inside."""
    value: Floats
    """Of the target at that point."""
    waypoint: Floats
    """One on the way there, from which a search can still move freely."""
    root: Floats
    rate: Floats
    """The distance in which the root grows by 1 there."""
    scale: Floats
    """The same, kept to a size that is safe for a stride."""
    is_regular: Flags
    """Whether that point is a plain maximum over the other parameters."""

    def take(self, at: Ints | Flags) -> Reached:
        return entries(self, at)

    def enter(self, at: Ints | Flags, found: Reached) -> None:
        for each in fields(self):
            getattr(self, each.name)[at] = getattr(found, each.name)


def follow(
    lanes: Lanes,
    starts: Floats,
    highest: Floats,
    error: Floats,
    root: Floats,
    estimate: Floats,
    patient: bool,
) -> Reached:
    """To where the profile's root is `root`. `error` is the size of a first stride.

    No side is called open short of the target's `estimate`, which is on the search scale. A search
    that is not `patient` soon gives up a lane that creeps along a ridge.
    """
    count, points = len(starts), starts.copy()
    origin = lanes.values(points)[0]
    inner, outer = origin.copy(), np.full(count, np.inf)
    inner_fall, allowed = highest - lanes.heights(points)[0], root**2 / 2
    wanted = origin + np.minimum(root * error, _LONGEST_FIRST_STRIDE)
    heading, scale, rates = np.zeros_like(points), error.copy(), np.full(count, np.nan)
    pull, setbacks, last_rate, fadings = np.zeros((4, count))
    is_regular = np.zeros(count, dtype=bool)
    waypoints, seen, seen_fall = points.copy(), origin.copy(), inner_fall.copy()
    bounds = np.where(np.isposinf(origin), np.inf, np.nan)
    at = np.flatnonzero(np.isfinite(origin) & np.isfinite(inner_fall))

    for _ in range(_ROUNDS):
        if not at.size:
            break
        own, stiffness = lanes.take(at), STIFFNESS / scale[at] ** 2
        box, aim = own.box, wanted[at] + pull[at] / stiffness
        ahead = points[at] + heading[at] * (wanted[at] - inner[at])[:, None]
        ahead = ahead if box is None else box.clip(ahead)
        value, fall = own.values(ahead)[0], highest[at] - own.heights(ahead)[0]
        # A mean, for one, may be infinite for members that fit well enough.
        is_infinite = np.isposinf(value) & (fall < allowed[at]) & (inner[at] < own.last / 4)
        is_better = (
            fall - inner_fall[at] < stiffness * ((inner[at] - aim) ** 2 - (value - aim) ** 2) / 2
        )
        ascent = maximise(
            penalised(own.heights, own.values, aim, stiffness),
            np.where(is_better[:, None], ahead, points[at]),
            lanes.free,
            tolerance=1e-7,
            edge_tolerance=1e-5,
            evaluations=100 if patient else 30,
            box=box,
        )
        reached, fall = own.values(ascent.point)[0], highest[at] - own.heights(ascent.point)[0]
        is_sound = np.isfinite(fall) & np.isfinite(reached) & (ascent.noise < 1e-2)
        found = is_sound & ((ascent.outcome <= Outcome.STUCK) | (ascent.gain < 1e-4))

        slope, distance = stiffness * (aim - reached), reached - origin[at]
        fallen, left = np.sqrt(2 * np.maximum(fall, 0.0)), allowed[at] - fall
        newton = reached + (root[at] - fallen) * fallen / slope
        # A point within the cut-off proves that the bound lies further out, maximum or not.
        advanced = is_sound & (left > 0) & (reached > inner[at])
        inside, outside = found & (left > 0), found & (left <= 0)
        arrived = found & (np.abs(fallen - root[at]) < 1e-4) & (slope > 0)
        arrived &= np.abs(newton - reached) < 1e-2 * scale[at]

        gained = reached - inner[at]
        rate = np.abs(fall - seen_fall[at]) / (reached - seen[at]) * distance
        fades = rate < np.maximum(_FADING * last_rate[at], _UNSEEN_FALL)
        fades &= (rate < left / 10) & (distance > _FAR)
        # Short of a maximum, the fall may be less than it seems, but no more.
        strode = is_sound & (left > 0) & (found | fades) & (reached - seen[at] > distance / 8)
        fadings[at[strode]] = ((fadings[at] + 1) * fades)[strode]
        for kept, now in ((last_rate, rate), (seen, reached), (seen_fall, fall)):
            kept[at[strode]] = now[strode]
        is_near = advanced & (distance < VERY_FAR / 2)
        waypoints[at[is_near]] = ascent.point[is_near]
        heading[at[advanced]] = ((ascent.point - points[at]) / gained[:, None])[advanced]
        moved = advanced | arrived
        points[at[moved]], inner[at[moved]] = ascent.point[moved], reached[moved]
        inner_fall[at[moved]] = fall[moved]
        is_regular[at[moved]] = (ascent.outcome == Outcome.CONVERGED)[moved]
        outer[at] = np.where(outside, np.minimum(reached, outer[at]), outer[at])
        # A point beyond one that seemed to be outside shows that search to have stopped short.
        outer[at] = np.where(inner[at] > outer[at] + 1e-6 * scale[at], np.inf, outer[at])
        fadings[at] *= np.isinf(outer[at])

        setbacks[at] += np.where(found, 0.0, np.where(advanced & (gained > distance / 8), 0.5, 1.0))
        is_lost = setbacks[at] >= (4 if patient else 2)
        is_past = strode & (distance > VERY_FAR) & (reached > estimate[at] + _FAR)
        is_past &= fadings[at] > np.where(rate < left / 30, 0, 1)
        is_last = inner[at] > own.last
        is_open = is_infinite | is_past | ((fadings[at] > 0) & (is_lost | is_last))
        # At a cliff, such as the end of a support, there is no root to find.
        closed = outer[at] - inner[at] < 1e-7 * error[at]
        closed |= inside & (slope > 0) & (left / slope < 1e-6 * error[at])
        if box is not None:
            # The profile of a bounded parameter ends on its bound.
            outward = own.values(ascent.point, 2)[1]
            stopped = (box.blocks(ascent.point, outward) | (outward == 0)).all(axis=1)
            closed |= inside & stopped & outward.any(axis=1)
        endings = [arrived, closed, is_open, is_last]
        bounds[at] = np.select(endings, [newton, inner[at], np.inf, 2 * inner[at]], np.nan)

        stride = np.maximum(inner[at] - origin[at], 2 * error[at])
        farthest = np.minimum(outer[at], inner[at] + stride)
        usable = found & (slope > 0) & (newton > inner[at]) & (newton < farthest)
        cautious = np.where(np.isfinite(outer[at]), (inner[at] + outer[at]) / 2, farthest)
        retreat = inner[at] + np.maximum(wanted[at] - inner[at], error[at] / 10) / 3
        wanted[at] = np.where(usable, newton, np.where(found, cautious, retreat))
        # The penalty stiffens as the profile steepens, and softens where that stays flat.
        natural = np.where(slope > 0, root[at] / slope, np.inf)
        rates[at] = np.where(found, natural, rates[at])
        natural = np.clip(natural, scale[at] / 10, np.maximum(error[at], stride / 4))
        scale[at] = np.where(found, natural, scale[at])
        pull[at] = np.where(found, slope, pull[at])
        at = at[~(np.any(endings, axis=0) | is_lost)]
    roots = np.sqrt(2 * np.maximum(inner_fall, 0))
    return Reached(
        bounds, points, inner, waypoints, roots, rates, np.maximum(scale, error / 10), is_regular
    )
