"""Newton steps with the least of safeguards, for the many lanes that need no more.

In bulk work it runs before `newton.maximise`, and hands over every lane that is not plainly
climbing a well-conditioned hill. Lanes run along the last axis, so each operation is one long loop.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.estimation.search.newton import Objective

_STEPS, _SETBACKS = 14, 3
_LONGEST_STEP = 1.0
# As in `newton.maximise`: one more step then lands within 1e-9 of a standard error of the maximum.
_TOLERANCE = 1e-10
_SMALL_STEP = 1e-3
_WORST_CONDITION = 1e4


@dataclass(frozen=True)
class Sprint:
    points: Floats
    """The maximum where `arrived`, and elsewhere the best point seen."""
    values: Floats
    covariance: Floats
    arrived: Flags


def sprint(
    objective: Objective,
    start: Floats,
    free: Flags,
    tolerance: float = _TOLERANCE,
    last_step: float = _SMALL_STEP,
) -> Sprint:
    lanes, size = start.shape
    moving = np.flatnonzero(free)
    best, trial = start.T.copy(), start.T.copy()
    values, covariance = np.full(lanes, -np.inf), np.zeros((size, size, lanes))
    arrived, running = np.zeros(lanes, dtype=bool), np.ones(lanes, dtype=bool)
    setbacks = np.zeros(lanes, dtype=np.intp)
    inverses = np.zeros((moving.size, moving.size, lanes))

    if not moving.size:
        return Sprint(start, objective(start, 0, None)[0], covariance.T, running)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            # Picking lanes out costs more than evaluating a few finished ones again.
            active = None if running.mean() > 0.7 else np.flatnonzero(running)
            at = slice(None) if active is None else active
            here = trial[:, at]
            value, gradient, hessian = (total.T for total in objective(here.T, 2, active))
            if moving.size < size:
                gradient, hessian = gradient[moving], hessian[np.ix_(moving, moving)]
            inverse, tame = _inverse(-hessian)
            step = np.sum(inverse * gradient, axis=1)
            if not tame.all():
                step = np.where(tame, step, gradient / np.abs(np.diagonal(hessian)).T / moving.size)
            gain, length = np.sum(step * gradient, axis=0) / 2, np.abs(step).max(axis=0)

            better = running[at] & (value > values[at])
            done = better & tame & (gain < tolerance) & (length < last_step)
            following = here.copy()
            following[moving] += step * np.minimum(1.0, _LONGEST_STEP / length)
            best[:, at] = np.where(done, following, np.where(better, here, best[:, at]))
            values[at] = np.where(better, np.where(done, value + gain, value), values[at])
            inverses[..., at] = np.where(done, inverse, inverses[..., at])
            arrived[at] |= done
            setbacks[at] += ~(better & tame)
            running[at] &= ~done & (setbacks[at] <= _SETBACKS) & np.isfinite(values[at])
            shorter = 0.3 * here + 0.7 * best[:, at]
            trial[:, at] = np.where(running[at], np.where(better, following, shorter), best[:, at])
            if not running.any():
                break
    covariance[np.ix_(moving, moving)] = inverses
    return Sprint(best.T, values, covariance.T, arrived)


def _inverse(matrices: Floats) -> tuple[Floats, Flags]:
    """Gauss-Jordan inverses, and which matrices are positive definite and well conditioned."""
    result = matrices.copy()
    tame = np.ones(matrices.shape[-1], dtype=bool)
    for at in range(len(matrices)):
        pivot, column = result[at, at].copy(), result[:, at].copy()
        tame &= (pivot > 0) & (pivot * _WORST_CONDITION > matrices[at, at])
        result[:, at], column[at] = 0.0, 0.0
        result[at, at] = 1.0
        result[at] /= pivot
        result -= column[:, None] * result[at]
    return result, tame
