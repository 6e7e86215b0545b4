"""A safeguarded Newton ascent that steps many problems, called lanes, at once.

Each pass evaluates every unfinished lane once. A trial that is no better is first pulled back onto
the ridge that it left, because these likelihoods have narrow curved ridges along which a plain
line search crawls. Only if that fails is the step shortened.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.families.bounds import Box

Objective = Callable[[Floats, int, Ints | None], list[Floats]]
"""(points, order, lane numbers) to values, gradients and Hessians, as `Likelihood` does."""

_FIRST_RADIUS, _LARGEST_RADIUS = 1.0, 2.0
_CORRECTIONS = 2
_SHRINK = 0.3
_SMALL_STEP, _LONG_STEP = 1e-3, 0.05
# Beyond this standard error in working coordinates a maximum cannot be told from a plateau.
_LARGEST_ERROR = 1e4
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
            steepness = np.sqrt(np.abs(np.diagonal(self.hessian, axis1=1, axis2=2)))
            moved = np.abs(self.point) * steepness
            moved = np.where(np.isfinite(moved), moved, 0.0)
        return np.asarray(np.finfo(float).eps * (moved.max(axis=1) + np.abs(self.value)))

    def lanes(self, chosen: Flags | Ints) -> Self:
        return type(self)(*(getattr(self, part.name)[chosen] for part in fields(self)))


@dataclass
class _Proposal:
    step: Floats
    gain: Floats
    """What the quadratic model promises for the full Newton step."""
    concave: Flags
    regular: Flags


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
    lanes = len(start)
    start = start if box is None else box.clip(start)
    free = np.broadcast_to(free, start.shape)
    value, gradient, hessian = objective(start, 2, None)
    outcome = np.where(_finite(value, gradient, hessian, free), Outcome.UNFINISHED, Outcome.INVALID)
    best = Ascent(
        start.copy(),
        value,
        gradient,
        hessian,
        outcome,
        np.ones(lanes, dtype=np.intp),
        np.zeros(lanes, dtype=bool),
        np.full(lanes, np.inf),
    )

    step, trial, gain = np.zeros_like(start), start.copy(), best.gain
    radius = np.full(lanes, _FIRST_RADIUS)
    corrections = np.zeros(lanes, dtype=np.intp)
    arrival = outcome.copy()
    running = outcome == Outcome.UNFINISHED
    moved = np.flatnonzero(running)

    with np.errstate(all="ignore"):
        for _ in range(evaluations):
            if moved.size:
                here = best.lanes(moved)
                if box is None:
                    proposal = _propose(here, free[moved], radius[moved])
                    step[moved], trial[moved] = proposal.step, here.point + proposal.step
                else:
                    proposal = _propose_within(box.lanes(moved), here, free[moved], radius[moved])
                    trial[moved] = box.lanes(moved).advance(here.point, proposal.step)
                    step[moved] = trial[moved] - here.point
                gain[moved], corrections[moved] = proposal.gain, 0
                arrival[moved] = np.where(proposal.regular, Outcome.CONVERGED, Outcome.FLAT)
                enough = tolerance + 1e-4 * np.maximum(rival - here.value, 0.0)
                far = proposal.concave & (_length(proposal.step, here.point) > _LONG_STEP)
                enough = np.where(far, np.maximum(enough, edge_tolerance), enough)
                best.concave[moved] = proposal.concave
                # A convex plateau slopes back toward a maximum, so it is left only when level.
                done = moved[proposal.gain < np.where(proposal.concave, enough, enough * 1e-3)]
                best.outcome[done], running[done] = arrival[done], False
                blurred = here.noise > _BLURRED + 1e-6 * np.abs(here.value)
                halted = moved[blurred if until is None else blurred | until(here.point, moved)]
                best.outcome[halted], running[halted] = Outcome.UNFINISHED, False
            active = np.flatnonzero(running)
            if not active.size:
                break

            value, gradient, hessian = objective(trial[active], 2, active)
            best.evaluations[active] += 1
            finite = _finite(value, gradient, hessian, free[active])
            rounding = 4e-16 * (1 + np.abs(best.value[active]))
            better = finite & (value > best.value[active] - rounding)
            # Rounding, as in a narrow interval, can hide the last gain. The slope still shows it.
            hidden = finite & ~better & (arrival[active] == Outcome.CONVERGED)
            if hidden.any():
                hidden &= np.maximum(gain[active], best.value[active] - value) < _HIDDEN_GAIN
                slope = _slope(step[active], gradient, free[active])
                better |= hidden & (np.abs(slope) < 0.1 * gain[active])
            moved = active[better]
            best.point[moved], best.value[moved] = trial[moved], value[better]
            best.gradient[moved], best.hessian[moved] = gradient[better], hessian[better]
            length = _length(step[moved], best.point[moved])
            radius[moved] = np.clip(3 * length, radius[moved] / 2, _LARGEST_RADIUS)
            if better.all():
                continue

            pulled = ~better & finite & (corrections[active] < _CORRECTIONS)
            pulled &= (free[active].sum(axis=1) > 1) & (gain[active] > 1e3 * rounding)
            if pulled.any():
                at, loose = active[pulled], free[active[pulled]]
                loose = loose if box is None else loose & ~box.lanes(at).touches(trial[at])
                pull, promise = _pull(gradient[pulled], hessian[pulled], loose)
                promising = value[pulled] + 2 * promise > best.value[active[pulled]]
                promising &= _length(pull, trial[active[pulled]]) < _LARGEST_RADIUS
                pulled[pulled] = promising
                trial[active[pulled]] += pull[promising]
                trial = trial if box is None else box.clip(trial)
                corrections[active[pulled]] += 1

            rejected = ~better & ~pulled
            shortened = active[rejected]
            ends = (best.gradient[shortened], gradient[rejected])
            before, after = (_slope(step[shortened], g, free[shortened]) for g in ends)
            fraction = _shortening(before, after, value[rejected] - best.value[shortened])
            step[shortened] *= np.where(corrections[shortened] > 0, _SHRINK, fraction)[:, None]
            trial[shortened], corrections[shortened] = best.point[shortened] + step[shortened], 0
            slope = _slope(step[shortened], best.gradient[shortened], free[shortened])
            stalled = shortened[slope < np.maximum(1e-4 * np.minimum(gain[shortened], 1e-7), 1e-13)]
            best.outcome[stalled], running[stalled] = Outcome.STUCK, False
            arrived = stalled[gain[stalled] < _HIDDEN_GAIN + 1e-13 * np.abs(best.value[stalled])]
            best.outcome[arrived] = arrival[arrived]

    # The last step is too small to need a check, and squares the error of the estimate.
    last = (best.outcome == Outcome.CONVERGED) & (gain < tolerance)
    best.point[last] += step[last]
    best.point = best.point if box is None else box.clip(best.point)
    return best


def polish(objective: Objective, point: Floats, free: Flags) -> tuple[Floats, float, Floats]:
    """A maximum to full precision, with its value and Hessian.

    On a narrow curved ridge, the curvature along the ridge is right only exactly on its crest.
    """
    points, moving = point[None, :], free[None, :]
    value, gradient, hessian = objective(points, 2, None)
    first = (point, float(value[0]), hessian[0])
    if _decompose(hessian, moving)[1].min() > 1e-3:
        return first
    with np.errstate(all="ignore"):
        for along_the_ridge in (False, False, True) * 3 + (False, False):
            if along_the_ridge:
                points = points + np.where(free, gradient, 0.0) @ covariance(hessian, free)[0]
            else:
                points = points + _pull(gradient, hessian, moving)[0]
            value, gradient, hessian = objective(points, 2, None)
            if not _finite(value, gradient, hessian, moving).all():
                return first
    is_maximum = _decompose(hessian, moving)[1].min() > 0 and value[0] > first[1] - _HIDDEN_GAIN
    return (points[0], float(value[0]), hessian[0]) if is_maximum else first


def covariance(hessian: Floats, free: Flags) -> Floats:
    """The inverse of minus the Hessian over the free coordinates, with zeros elsewhere."""
    scale, curvatures, axes = _decompose(hessian, np.broadcast_to(free, hessian.shape[:-1]))
    axes = axes * (scale * free)[..., None]
    with np.errstate(all="ignore"):
        return np.asarray(np.einsum("...ik,...k,...jk->...ij", axes, 1 / curvatures, axes))


def _finite(value: Floats, gradient: Floats, hessian: Floats, free: Flags) -> Flags:
    both = free[:, :, None] & free[:, None, :]
    return np.asarray(
        np.isfinite(value)
        & np.isfinite(gradient).all(axis=1, where=free)
        & np.isfinite(hessian).all(axis=(1, 2), where=both)
    )


def _slope(step: Floats, gradient: Floats, free: Flags) -> Floats:
    return np.asarray(np.sum(step * gradient, axis=1, where=free))


def _unit(point: Floats) -> Floats:
    """Steps are measured relative to the coordinate once that is large."""
    return 1 + np.abs(point) / 4


def _length(step: Floats, point: Floats) -> Floats:
    return np.asarray(np.max(np.abs(step) / _unit(point), axis=1))


def _decompose(hessian: Floats, free: Flags) -> tuple[Floats, Floats, Floats]:
    """Scales that give minus the Hessian a unit diagonal, and the eigensystem after them."""
    both = free[..., :, None] & free[..., None, :]
    curvature = np.where(both, -hessian, np.eye(free.shape[-1]))
    size = np.abs(curvature)
    diagonal = np.diagonal(size, axis1=-2, axis2=-1)
    # A diagonal entry can vanish by accident where the surface is not concave.
    coupled = np.max(size * (size / np.maximum(diagonal[..., None, :], size + 1e-300)), axis=-1)
    scale = 1 / np.sqrt(np.maximum(np.maximum(diagonal, coupled), 1e-30))
    curvatures, axes = np.linalg.eigh(curvature * scale[..., :, None] * scale[..., None, :])
    return scale, curvatures, axes


def _propose(here: Ascent, free: Flags, radius: Floats) -> _Proposal:
    """Newton's step, taken uphill along every axis of curvature and kept within the radius."""
    scale, curvatures, rotation = _decompose(here.hessian, free)
    axes, unit = rotation * (scale * free)[:, :, None], _unit(here.point)
    slopes = np.einsum("lij,li->lj", axes, np.where(free, here.gradient, 0.0))
    lengths = np.max(np.abs(axes) / unit[:, :, None], axis=1)
    sizes = np.maximum(np.abs(curvatures), 1e-15)
    along_axes = slopes / sizes
    step, gain = np.einsum("lij,lj->li", axes, along_axes), np.sum(slopes * along_axes, axis=1) / 2

    length, concave = _length(step, here.point), curvatures[:, 0] > 1e-14
    regular = concave & (length < _SMALL_STEP)
    regular &= np.all(lengths / np.sqrt(sizes) < _LARGEST_ERROR, axis=1)
    if (length > radius).any():
        # Shortening all of a step starves its sound parts. Cutting by axis suits a ridge, and
        # cutting by coordinate a plateau. The quadratic model picks among the three.
        reach = radius[:, None]
        by_axis = np.clip(along_axes, -reach / lengths, reach / lengths)
        options = np.stack([
            step * np.minimum(1.0, radius / length)[:, None],
            np.einsum("lij,lj->li", axes, by_axis),
            np.clip(step, -reach * unit, reach * unit),
        ])  # fmt: skip
        moves = np.einsum("lij,oli->olj", rotation, options / scale)
        gains = np.nan_to_num(np.sum(moves * (slopes - sizes * moves / 2), axis=2), nan=-np.inf)
        step = options[np.argmax(gains, axis=0), np.arange(len(step))]
        gain = np.minimum(gain, gains.max(axis=0) * (_LARGEST_RADIUS / radius))
    return _Proposal(step, gain, concave, regular)


def _propose_within(box: Box, here: Ascent, free: Flags, radius: Floats) -> _Proposal:
    """A coordinate on a bound stays there while its slope, or Newton's step, points outward."""
    free = free & ~box.blocks(here.point, here.gradient)
    while True:
        proposal = _propose(here, free, radius)
        blocked = free & box.blocks(here.point, proposal.step)
        if not blocked.any():
            return proposal
        free = free & ~blocked


def _shortening(slope_before: Floats, slope_after: Floats, change: Floats) -> Floats:
    """The share of a failed step to try next: where its end tangents meet, which finds a kink."""
    meeting = (change - slope_after) / (slope_before - slope_after)
    gentle = (slope_after < 0) & (slope_after > -100 * slope_before) & (meeting > 0)
    return np.where(gentle, np.clip(meeting, 1e-3, 0.9), _SHRINK)


def _pull(gradient: Floats, hessian: Floats, free: Flags) -> tuple[Floats, Floats]:
    """Newton's step across a ridge alone, and the gain that it promises."""
    scale, curvatures, axes = _decompose(hessian, free)
    axes = axes * (scale * free)[:, :, None]
    slopes = np.einsum("lij,li->lj", axes, np.where(free, gradient, 0.0))
    across = np.where(curvatures > 0.1, slopes / curvatures, 0.0)
    return np.einsum("lij,lj->li", axes, across), np.sum(slopes * across, axis=1) / 2
