"""A search for spikes, which a climb of the likelihood meets only by luck.

The likelihood has no bound if the density at one failure time can grow without end at little cost
to the other rows. The way there leads through a deep valley, and it may rise above the regular
maximum only at widths that no float can hold. But whether there is such a way depends on the ends
of the sample, and not on its size. So the search takes a few rows, and gives one failure so much
weight that the valley is filled. Once the density is sharp there, the weight is cut to one at which
a law that merely collapses must spread again. A spike goes on growing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from censreport.arrays import Flags, Floats, Ints, entries
from censreport.data import Rows
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.estimation.search.starts import scattered_points
from censreport.families.bounds import Box
from censreport.families.roots import solve_increasing
from censreport.models import Likelihood, Model

_FAILURES_KEPT, _OTHERS_KEPT, _MOST_TIMES = 7, 3, 9
_STARTS = 12
# The weight of all the other failures together, beside 1 for the chosen one: at first, and in the
# test. In a collapse, each loses at least half as much as the chosen one gains.
_LIGHT, _HEAVY = (0.15, 0.6), 2.5
_FIRST_EVALUATIONS, _EVALUATIONS, _ROUNDS = 40, 10, 30
# On the log scale: the sharpness at which the test begins, and the gain that is then asked for.
_SHARP, _PROOF = 2.0, 5.0
# How far past its goal a lane may leap, and how far back its test's first leap takes its aim from.
_OVERSHOOT, _TRAIL = 1.5, 3.0
_LEAST_GAIN = 0.02
_LEAPS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])


@dataclass(frozen=True)
class Spike:
    time: float
    top: Floats
    foot: Floats | None
    """A point from which the likelihood rises to that one."""
    heading: Floats
    """How far each coordinate moved in the test."""


def may_hide_spikes(model: Model) -> bool:
    """A built-in family has none of its own, but for a collapse that every climb leads to."""
    has_structure = model.shares_laws and len(model.names) > len(model.family.names)
    return not model.family.is_discrete and (model.family.spelling is not None or has_structure)


def find_spike(model: Model, rows: Rows, box: Box | None) -> Spike | None:
    rows = rows.take(rows.count > 0)
    free = model.free & ~np.isin(model.names, model.coefficients)
    if model.family.is_discrete or not (rows.exact.any() and free.any()):
        return None
    with np.errstate(all="ignore"):
        return _found(model, rows, free, box)


def _found(model: Model, rows: Rows, free: Flags, box: Box | None) -> Spike | None:
    hunt = _Hunt(model, rows, free, box)
    lanes = hunt.first_lanes()
    for turn in range(_ROUNDS):
        if not lanes.time.size:
            break
        lanes, proven = hunt.advanced(lanes, _EVALUATIONS if turn else _FIRST_EVALUATIONS)
        for spike in proven:
            foot, top = Likelihood(model, rows)(np.array([spike.foot, spike.top]))[0]
            if np.isfinite(top) and _is_real(model, rows, spike):
                return spike if top > foot else replace(spike, foot=None)
    return None


def _is_real(model: Model, rows: Rows, spike: Spike) -> bool:
    """Rounding can make a density huge, but the cdf then has no step to match it."""
    row = rows.take(np.flatnonzero(rows.exact & (rows.lower == spike.time))[:1])
    row = replace(row, count=np.ones(1), entry=np.zeros(1))

    def term(width: float) -> float:
        own = replace(row, lower=row.lower - width)
        return float(Likelihood(model, own)(spike.top[None, :])[0][0])

    widths = model.family.law.axis.speed(row.lower) * 10.0 ** -np.arange(6.0, 15.0, 2.0)
    means = [term(width) - np.log(width) for width in widths]
    return bool(np.abs(np.array(means) - term(0.0)).min() < 1)


@dataclass(frozen=True)
class _Lanes:
    time: Ints
    """Which of the times is to have the spike."""
    point: Floats
    earlier: Floats
    """Where it was before its last leap."""
    weight: Floats
    """That of the other failures together."""
    foot: Floats
    """Where the test began, or NaN."""
    goal: Floats
    """The sharpness at which the lane stops."""

    def chosen(self, lanes: Flags | Ints) -> _Lanes:
        return entries(self, lanes)


class _Hunt:
    def __init__(self, model: Model, rows: Rows, free: Flags, box: Box | None) -> None:
        self._model, self._free, self._box = model, free, box
        groups = rows.group if model.grouping else np.zeros_like(rows.group)
        chosen = _likely_places(rows, groups)
        self._times = times = rows.lower[chosen]
        there = (groups == groups[chosen, None]) & (rows.last_seen == times[:, None])
        kept = np.union1d(_outline(rows, groups), chosen)
        # Units that leave at the same time can outweigh the failures, so they count in full.
        axis = model.family.law.axis
        peaks, self._offset = [], np.log(axis.speed(times))
        for at, own in enumerate(there):
            peaks.append(_merged(rows.take(own), at, len(times)))
            others = rows.lower[kept][(~own & (groups == groups[chosen[at]]) & rows.exact)[kept]]
            leaving = rows.count[own].sum() / rows.count[own & rows.exact].sum()
            self._offset[at] += np.log(
                np.abs(axis.of(others) - axis.of(times[at])).min(initial=1.0)
            )
            # Those who survive the spike hold its mass, and so its height, down.
            self._offset[at] += np.log(leaving) + min(leaving - 1, _SHARP)
        self._few = replace(rows.take(kept), count=np.ones(kept.size))
        apart = ~there[:, kept]
        shares = apart / np.maximum(np.sum(apart & ~self._few.survived, 1, keepdims=True), _HEAVY)
        rest = replace(self._few.repeated(len(times)), count=shares)
        self._peak, self._rest = Likelihood(model, Rows.joined(peaks)), Likelihood(model, rest)
        alive = rows.take(chosen).repeated(len(times))
        alive = replace(alive, upper=alive.upper * np.inf, entry=0 * alive.entry, horizon=None)
        self._survival = Likelihood(model, replace(alive, count=np.eye(len(times))))

    def first_lanes(self) -> _Lanes:
        starts = scattered_points(self._model, self._few, _STARTS)
        shape = (self._times.size, len(_LIGHT), len(starts))
        time, weight, start = np.indices(shape).reshape(3, -1)
        points, goal = starts[start], np.full(time.size, _SHARP)
        return _Lanes(time, points, points, np.array(_LIGHT)[weight], points * np.nan, goal)

    def advanced(self, lanes: _Lanes, evaluations: int) -> tuple[_Lanes, list[Spike]]:
        """The lanes that still gain after some more steps, and the spikes that were reached."""
        objective = self._objective(lanes)
        before = objective(lanes.earlier, 0, None)[0]
        trail = lanes.earlier.copy()

        def until(points: Floats, at: Ints) -> Flags:
            lack = lanes.goal[at] - self._sharpness(points, lanes.time[at])
            trail[at[lack > _TRAIL]] = points[lack > _TRAIL]
            return lack < 0

        ascent = maximise(
            objective,
            lanes.point,
            self._free,
            tolerance=1e-5,
            evaluations=evaluations,
            until=until,
            box=self._box,
        )
        moved = replace(lanes, point=ascent.point, earlier=ascent.point)
        sharpness = self._sharpness(ascent.point, lanes.time)
        valid, held = np.isfinite(ascent.value), lanes.weight == _HEAVY
        arrived = valid & (sharpness > lanes.goal)
        proven = [
            Spike(float(self._times[time]), top, foot, top - foot)
            for time, top, foot in zip(
                *(each[arrived & held] for each in (lanes.time, ascent.point, lanes.foot)),
                strict=True,
            )
        ]
        going = ~arrived & valid & (ascent.outcome != Outcome.CONVERGED)
        going[going] = ascent.value[going] > before[going] + _LEAST_GAIN
        # Lanes with the same task mostly take the same path, so only the leaders go on.
        tasks = lanes.time * 10 + lanes.weight
        ahead = (tasks == tasks[:, None]) & (ascent.value > ascent.value[:, None]) & going
        going &= ahead.sum(axis=1) < 2
        heavy = np.full(held.size, _HEAVY)
        tested = replace(
            moved, earlier=trail, weight=heavy, foot=ascent.point, goal=sharpness + _PROOF
        )
        parts = (
            self._leapt(moved.chosen(going), lanes.earlier[going]),
            tested.chosen(arrived & ~held),
        )
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return _Lanes(*map(np.concatenate, columns)), proven

    def _sharpness(self, points: Floats, time: Ints) -> Floats:
        """About the log of the density, in units of the gap to the nearest other failure."""
        return np.asarray(self._peak(points, 0, time)[0] + self._offset[time])

    def _objective(self, lanes: _Lanes) -> Objective:
        def objective(points: Floats, order: int, chosen: Ints | None) -> list[Floats]:
            own = lanes if chosen is None else lanes.chosen(chosen)
            peak, rest = (part(points, order, own.time) for part in (self._peak, self._rest))
            totals = [a + (own.weight * b.T).T for a, b in zip(peak, rest, strict=True)]
            return [np.where(np.isfinite(totals[0]), totals[0], -np.inf), *totals[1:]]

        return objective

    def _leapt(self, lanes: _Lanes, earlier: Floats) -> _Lanes:
        """Further along the way that each has come, if that is higher.

        A ridge such as that of b x^g bends too fast for Newton's steps. So after a long step, each
        coordinate in turn is solved for, to bring the spike back under its failure time.
        """
        if not lanes.time.size:
            return lanes
        every = product(range(lanes.time.size), _LEAPS, np.flatnonzero(self._free))
        lane, leap, solved = map(np.array, zip(*every, strict=True))
        time, here, places = lanes.time[lane], lanes.point[lane], np.arange(lane.size)
        ahead = here + leap[:, None] * (here - earlier[lane])
        if not self._model.family.has_formula:
            # Each survival would be an integral, which costs too much to solve for.
            return self._highest(lanes, [ahead], lane)
        log_survival, slopes = self._survival(here, 1, time)
        way = -np.sign(slopes[places, solved])
        along = way[:, None] * np.eye(here.shape[1])[solved]

        def gap(distance: Floats) -> tuple[Floats, Floats]:
            value, slope = self._survival(ahead + distance[:, None] * along, 1, time)
            return np.log(value / log_survival), way * slope[places, solved] / value

        distance = solve_increasing(gap, np.zeros(lane.size), reach=1e9, precision=1e-13)
        return self._highest(lanes, [ahead, ahead + distance[:, None] * along], lane)

    def _highest(self, lanes: _Lanes, tried: list[Floats], lane: Ints) -> _Lanes:
        trials = np.vstack([lanes.point, *tried])
        trials = np.nan_to_num(trials if self._box is None else self._box.clip(trials))
        owner = np.r_[np.arange(lanes.time.size), np.tile(lane, len(tried))]
        values = self._objective(lanes)(trials, 0, owner)[0]
        own = owner == np.arange(lanes.time.size)[:, None]
        # A leap to the limit of the floats would leave no room for the test.
        own &= ~(self._sharpness(trials, lanes.time[owner]) > lanes.goal[owner] + _OVERSHOOT)
        return replace(lanes, point=trials[np.argmax(np.where(own, values, -np.inf), axis=1)])


def _likely_places(rows: Rows, groups: Ints) -> Ints:
    """Rows of failures: the last and first of each group, the most tied, and one in the middle."""
    failures = np.flatnonzero(rows.exact)
    failures = failures[np.argsort(rows.lower[failures], kind="stable")]
    _, first, place = np.unique(rows.lower[failures], return_index=True, return_inverse=True)
    tied = np.bincount(place, rows.count[failures])
    chosen = [failures[-1], failures[0], failures[first[first.size // 2]]]
    chosen.append(failures[first[np.argmax(tied)]])
    labels, sizes = np.unique(groups[failures], return_counts=True)
    for group in labels[np.argsort(sizes, kind="stable")][:_MOST_TIMES]:
        chosen += list(failures[groups[failures] == group][[-1, 0]])
    distinct = {(rows.lower[at], groups[at]): at for at in chosen}
    return np.array(list(distinct.values())[:_MOST_TIMES])


def _outline(rows: Rows, groups: Ints) -> Ints:
    """The ends of each kind of row in each group, and a few between them."""
    kinds, chosen = groups * 3 + rows.exact + 2 * rows.survived, []
    for kind in np.unique(kinds):
        members = np.flatnonzero(kinds == kind)
        members = members[np.unique(rows.last_seen[members], return_index=True)[1]]
        size = _FAILURES_KEPT if rows.exact[members[0]] else _OTHERS_KEPT
        chosen.append(members[np.linspace(0, members.size - 1, size).round().astype(np.intp)])
        chosen.append(members[[np.argmax(rows.lower[members])]])
    return np.unique(np.concatenate(chosen))


def _merged(rows: Rows, replicate: int, replicates: int) -> Rows:
    """The rows of one time, one of each kind, weighted for each failure and for one replicate."""
    _, first, kind = np.unique(
        rows.exact + 2 * rows.survived, return_index=True, return_inverse=True
    )
    count = np.bincount(kind, rows.count) / rows.count[rows.exact].sum()
    batch = rows.take(first).repeated(replicates)
    return replace(batch, count=np.outer(np.arange(replicates) == replicate, count))
