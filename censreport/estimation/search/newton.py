"""A safeguarded Newton ascent that steps many problems, called lanes, at once.

Each pass evaluates every unfinished lane once. A trial that is no better is first pulled back onto
the ridge that it left, because these likelihoods have narrow curved ridges along which a plain
line search crawls. Only if that fails is the step shortened.

One pass is written once, without picking lanes out, so that it can be compiled as it stands.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from censreport.arrays import Flags, Floats, Ints, entries, flags, floats
from censreport.compiler.code import Value
from censreport.compiler.flow import each_array, repeat, update_where
from censreport.compiler.programs import ProblemWise
from censreport.estimation.search.objective import Objective as Objective
from censreport.estimation.search.objective import compiled_form
from censreport.estimation.search.steering import (
    LARGEST_RADIUS,
    SHRINK,
    Proposal,
    decompose,
    length_of,
    propose,
    propose_within,
    pull,
    shortening,
    slope_along,
)
from censreport.families.bounds import Box
from censreport.models.compiled_sums import TracedLikelihood

_FIRST_RADIUS = 1.0
_CORRECTIONS = 2
_LONG_STEP = 0.05
# A stalled lane has still arrived if rounding hides no more than this gain.
_HIDDEN_GAIN = 1e-7
# A lane stops once rounding moves its value by this much, since no further gain could be trusted.
_BLURRED = 1e-2


class Outcome(IntEnum):
    CONVERGED = 0
    FLAT = 1
    """Nothing more to gain, but no regular maximum: an edge, a plateau or a flat ridge."""
    STUCK = 2
    """No step, however short, is better: a kink, or a wall such as the end of a support."""
    UNFINISHED = 3
    INVALID = 4
    """The objective or its derivatives are not finite at the start."""


@dataclass
class Ascent:
    point: Floats
    value: Floats
    gradient: Floats
    hessian: Floats
    outcome: Ints
    evaluations: Ints
    concave: Flags
    gain: Floats
    """What one more step promised when the lane stopped."""

    @property
    def noise(self) -> Floats:
        """How far the rounding of the point can move the value. Far out on a ridge it is large."""
        with np.errstate(invalid="ignore", over="ignore"):
            return _noise(self.point, self.value, self.hessian)

    def lanes(self, chosen: Flags | Ints) -> Self:
        return entries(self, chosen)


class _Climb(NamedTuple):
    """The fields of `Ascent`, and then what is needed on the way."""

    point: Floats
    value: Floats
    gradient: Floats
    hessian: Floats
    outcome: Ints
    evaluations: Ints
    concave: Flags
    gain: Floats
    step: Floats
    trial: Floats
    radius: Floats
    corrections: Ints
    arrival: Ints
    """The outcome, were the lane to stop here."""
    running: Flags
    moved: Flags


class _Rules(NamedTuple):
    """The arguments of `maximise`, for each lane."""

    free: Flags
    tolerance: Floats
    edge_tolerance: Floats
    rival: Floats
    ends: tuple[Floats, Floats] | None

    @property
    def box(self) -> Box | None:
        return None if self.ends is None else Box(*self.ends)


def maximise(
    objective: Objective,
    start: Floats,
    free: Flags,
    *,
    tolerance: float = 1e-10,
    edge_tolerance: float = 0.0,
    evaluations: int = 100,
    rival: float = -np.inf,
    until: Callable[[Floats, Ints], Flags] | None = None,
    box: Box | None = None,
) -> Ascent:
    """Climb from each row of `start`, moving the coordinates in `free` (one mask, or one a lane).

    A lane stops when less than `tolerance` is left to gain, or less than `edge_tolerance` while its
    steps are still long. One below `rival` stops once what is left is negligible beside the gap.
    `until` says, of points and their lanes, which have come far enough.
    No lane leaves the `box`, and a maximum on its side counts as converged.
    """
    start = start if box is None else box.clip(start)
    ends = None if box is None else (box.lower, box.upper)
    rules = _Rules(
        np.broadcast_to(free, start.shape),
        np.full(len(start), tolerance),
        np.full(len(start), edge_tolerance),
        np.full(len(start), rival),
        each_array(lambda end: np.broadcast_to(end, start.shape), ends),
    )
    with np.errstate(all="ignore"):
        if until is None and (form := compiled_form(objective, start, is_whole=True)):
            given = (form[1], start, np.full(len(start), evaluations), rules)
            climb = _compiled(start.shape[1], box is not None)(form[0].entries, given, len(start))
        else:
            climb = _climbed(objective, start, rules, evaluations, until)
    # The last step is too small to need a check, and squares the error of the estimate.
    last = (climb.outcome == Outcome.CONVERGED) & (climb.gain < tolerance)
    point = np.where(last[:, None], climb.point + climb.step, climb.point)
    outcome, count = (column.astype(np.intp) for column in (climb.outcome, climb.evaluations))
    point = point if box is None else box.clip(point)
    jet = (climb.value, climb.gradient, climb.hessian)
    return Ascent(point, *jet, outcome, count, climb.concave, climb.gain)


def _climbed(
    objective: Objective,
    start: Floats,
    rules: _Rules,
    evaluations: int,
    until: Callable[[Floats, Ints], Flags] | None,
) -> _Climb:
    """By NumPy, which sets each lane aside as it finishes."""
    climb, active = _begun(start, objective(start, 2, None), rules), np.arange(len(start))
    ended = each_array(np.copy, climb)

    def set_aside(chosen: Flags) -> None:
        for whole, own in zip(ended, climb, strict=True):
            whole[active[chosen]] = own[chosen]

    for _ in range(evaluations):
        climb = update_where(climb.moved, _planned, climb, rules) if active.size else climb
        if until is not None and climb.moved.any():
            halted = climb.moved.copy()
            halted[climb.moved] = until(climb.point[climb.moved], active[climb.moved])
            climb = _stopped(climb, halted, Outcome.UNFINISHED)
        if not (running := climb.running).all():
            set_aside(~running)
            kept = np.flatnonzero(running)
            climb, rules, active = each_array(lambda a, at=kept: a[at], (climb, rules, active))
        if not active.size:
            return ended
        climb = _judged(climb, objective(climb.trial, 2, active), rules)
    set_aside(np.ones(active.size, dtype=bool))
    return ended


@cache
def _compiled(size: int, has_box: bool) -> ProblemWise:
    def climbed(table: Value, given: tuple[Any, Any, Any, _Rules]) -> _Climb:
        samples, start, evaluations, rules = given
        likelihood = TracedLikelihood(table, samples)

        def one_pass(climb: _Climb) -> tuple[_Climb, Flags]:
            climb = update_where(climb.moved, _planned, climb, rules)
            climb = update_where(climb.running, tried, climb)
            return climb, climb.running & (climb.evaluations <= evaluations)

        def tried(climb: _Climb) -> _Climb:
            return _judged(climb, likelihood(climb.trial, 2, climb.running), rules)

        return repeat(one_pass, _begun(start, likelihood(start, 2), rules), 2**30, like=start)

    one, point = np.zeros(1), np.zeros((1, size))
    rules = _Rules(point > 0, one, one, one, (point, point) if has_box else None)
    return ProblemWise(climbed, (one, point, one, rules))


def _begun(start: Floats, jet: list[Floats], rules: _Rules) -> _Climb:
    value, gradient, hessian = jet
    valid, none = _finite(value, gradient, hessian, rules.free), np.zeros(len(start), np.intp)
    outcome = np.where(valid, Outcome.UNFINISHED, Outcome.INVALID)
    return _Climb(
        start,
        np.fmax(value, -np.inf),
        gradient,
        hessian,
        outcome,
        evaluations=none + 1,
        concave=none > 0,
        gain=np.full(len(start), np.inf),
        step=np.zeros(start.shape),
        trial=start,
        radius=np.full(len(start), _FIRST_RADIUS),
        corrections=none,
        arrival=outcome,
        running=valid,
        moved=valid,
    )


def _stopped(climb: _Climb, chosen: Flags, outcome: Ints | Outcome) -> _Climb:
    outcomes = np.where(chosen, outcome, climb.outcome)
    return climb._replace(outcome=outcomes, running=climb.running & ~chosen)


def _planned(climb: _Climb, rules: _Rules) -> _Climb:
    """From a new point: the next trial, unless there is no more to gain."""
    here = (climb.point, climb.gradient, climb.hessian, rules.free, climb.radius)
    proposal: Proposal
    if (box := rules.box) is None:
        proposal = propose(*here)
        step, trial = proposal.step, climb.point + proposal.step
    else:
        proposal = propose_within(box, *here)
        trial = box.advance(climb.point, proposal.step)
        step = trial - climb.point
    climb = climb._replace(
        step=step,
        trial=trial,
        gain=proposal.gain,
        concave=proposal.concave,
        corrections=0 * climb.corrections,
        arrival=np.where(proposal.regular, Outcome.CONVERGED, Outcome.FLAT),
    )
    enough = rules.tolerance + 1e-4 * np.maximum(rules.rival - climb.value, 0.0)
    far = proposal.concave & (length_of(proposal.step, climb.point) > _LONG_STEP)
    enough = np.where(far, np.maximum(enough, rules.edge_tolerance), enough)
    # A convex plateau slopes back toward a maximum, so it is left only when level.
    done = proposal.gain < np.where(proposal.concave, enough, enough * 1e-3)
    noise = _noise(climb.point, climb.value, climb.hessian)
    blurred = noise > _BLURRED + 1e-6 * np.abs(climb.value)
    return _stopped(climb, done | blurred, np.where(blurred, Outcome.UNFINISHED, climb.arrival))


def _judged(climb: _Climb, jet: list[Floats], rules: _Rules) -> _Climb:
    """After the objective's `jet` at the trial: move there, or make another trial."""
    value, gradient, hessian = jet
    finite = _finite(value, gradient, hessian, rules.free)
    # Rounding, as in a narrow interval, can hide the last gain. The slope still shows it.
    hidden = np.maximum(climb.gain, climb.value - value) < _HIDDEN_GAIN
    hidden &= np.abs(slope_along(climb.step, gradient, rules.free)) < 0.1 * climb.gain
    hidden &= climb.arrival == Outcome.CONVERGED
    better = finite & (hidden | (value > climb.value - _rounding(climb.value)))
    radius = np.clip(3 * length_of(climb.step, climb.trial), climb.radius / 2, LARGEST_RADIUS)
    climb = climb._replace(
        point=np.where(better[:, None], climb.trial, climb.point),
        value=np.where(better, value, climb.value),
        gradient=np.where(better[:, None], gradient, climb.gradient),
        hessian=np.where(better[:, None, None], hessian, climb.hessian),
        radius=np.where(better, radius, climb.radius),
        evaluations=climb.evaluations + 1,
        moved=better,
    )
    return update_where(~better, _set_back, climb, (value, gradient, hessian), finite, rules)


def _set_back(climb: _Climb, jet: tuple[Floats, ...], finite: Flags, rules: _Rules) -> _Climb:
    value, gradient, hessian = jet
    free, box = rules.free, rules.box
    pulled = finite & (climb.corrections < _CORRECTIONS) & (free.sum(axis=1) > 1)
    pulled &= climb.gain > 1e3 * _rounding(climb.value)
    loose = free if box is None else free & ~box.touches(climb.trial)
    across, promise = update_where(
        pulled, lambda _, *there: pull(*there), (climb.step, value), gradient, hessian, loose
    )
    pulled &= value + 2 * promise > climb.value
    pulled &= length_of(across, climb.trial) < LARGEST_RADIUS
    on_ridge = climb.trial + across if box is None else box.clip(climb.trial + across)

    before, after = (slope_along(climb.step, each, free) for each in (climb.gradient, gradient))
    fraction = shortening(before, after, np.fmax(value, -np.inf) - climb.value)
    shorter = climb.step * np.where(climb.corrections > 0, SHRINK, fraction)[:, None]
    least = np.maximum(1e-4 * np.minimum(climb.gain, 1e-7), 1e-13)
    stalled = ~pulled & (slope_along(shorter, climb.gradient, free) < least)
    arrived = climb.gain < _HIDDEN_GAIN + 1e-13 * np.abs(climb.value)
    return _stopped(climb, stalled, np.where(arrived, climb.arrival, Outcome.STUCK))._replace(
        step=np.where(pulled[:, None], climb.step, shorter),
        trial=np.where(pulled[:, None], on_ridge, climb.point + shorter),
        corrections=np.where(pulled, climb.corrections + 1, 0),
    )


def _rounding(value: Floats) -> Floats:
    return floats(4e-16 * (1 + np.abs(value)))


def _noise(point: Floats, value: Floats, hessian: Floats) -> Floats:
    moved = np.abs(point) * np.sqrt(np.abs(np.diagonal(hessian, axis1=1, axis2=2)))
    moved = np.where(np.isfinite(moved), moved, 0.0)
    return floats(np.finfo(float).eps * (moved.max(axis=1) + np.abs(value)))


def polish(objective: Objective, point: Floats, free: Flags) -> tuple[Floats, float, Floats]:
    """A maximum to full precision, with its value and Hessian.

    On a narrow curved ridge, the curvature along the ridge is right only exactly on its crest.
    """
    points, moving = point[None, :], free[None, :]
    value, gradient, hessian = objective(points, 2, None)
    first = (point, float(value[0]), hessian[0])
    if decompose(hessian, moving)[1].min() > 1e-3:
        return first
    with np.errstate(all="ignore"):
        for along_the_ridge in (False, False, True) * 3 + (False, False):
            if along_the_ridge:
                points = points + np.where(free, gradient, 0.0) @ covariance(hessian, free)[0]
            else:
                points = points + pull(gradient, hessian, moving)[0]
            value, gradient, hessian = objective(points, 2, None)
            if not _finite(value, gradient, hessian, moving).all():
                return first
    is_maximum = decompose(hessian, moving)[1].min() > 0 and value[0] > first[1] - _HIDDEN_GAIN
    return (points[0], float(value[0]), hessian[0]) if is_maximum else first


def covariance(hessian: Floats, free: Flags) -> Floats:
    """The inverse of minus the Hessian over the free coordinates, with zeros elsewhere."""
    scale, curvatures, axes = decompose(hessian, np.broadcast_to(free, hessian.shape[:-1]))
    axes = axes * (scale * free)[..., None]
    with np.errstate(all="ignore"):
        return np.asarray(np.einsum("...ik,...k,...jk->...ij", axes, 1 / curvatures, axes))


def _finite(value: Floats, gradient: Floats, hessian: Floats, free: Flags) -> Flags:
    both = free[:, :, None] & free[:, None, :]
    return flags(
        np.isfinite(value)
        & np.isfinite(gradient).all(axis=1, where=free)
        & np.isfinite(hessian).all(axis=(1, 2), where=both)
    )
