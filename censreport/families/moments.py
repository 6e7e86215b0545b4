"""Moments by quadrature over the log cumulative hazard, which suits any scale and support."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import leggauss

from censreport.arrays import Floats
from censreport.families import stable
from censreport.families.graph import Node, constant, derivative, exp, log, variable
from censreport.families.kernel import evaluate
from censreport.families.law import (
    LOG_CUMHAZ,
    LOG_TIME,
    Law,
    at_log_cumhaz,
    at_log_time,
    coordinate_inputs,
)

_NODES, _WEIGHTS = leggauss(8)
_EARLY_PANELS = np.array([-26.0, -18.0, -12.0, -8.0, -5.0, -3.5])
_LATE_PANELS = np.linspace(0.0, 1.0, 19)
_LATE_START = -2.0
_LAST_LOG_CUMHAZ = float(np.log(1000.0))
# How far beyond the median, in log time, a tail is followed before it is taken as a power law.
_TAIL_REACH = 500.0
_POINTS_AT_ONCE = 96
_SPENT = variable("cumulative hazard at the age")


def mean_life(law: Law, points: Floats, age: float | None = None) -> Floats:
    """The mean life left at `age`, or with none the mean, for each row of `points`.

    It is infinite where S falls no faster than 1/x, and NaN where nothing survives to that age.
    """
    blocks = range(0, len(points), _POINTS_AT_ONCE)
    mean = _signed_mean if law.axis.is_signed else _mean
    return np.concatenate([mean(law, points[at : at + _POINTS_AT_ONCE], age) for at in blocks])


def _signed_mean(law: Law, points: Floats, age: float | None) -> Floats:
    """From the mean excess over the median, and the mean shortfall. Each is of a positive law."""
    with np.errstate(all="ignore"):
        if age is not None:
            left = _mean(_beyond(law, constant(age), 1), points, None)
            at_age = {**coordinate_inputs(points), LOG_TIME: law.axis.of(age)}
            return np.where(np.isposinf(evaluate(law.log_cumhaz, at_age))[:, 0], np.nan, left)
        median = law.axis.time_node(at_log_cumhaz(law.log_time, constant(np.log(np.log(2.0)))))
        above, below = (_mean(_beyond(law, median, side), points, None) for side in (1, -1))
        return np.asarray(
            np.ravel(evaluate(median, coordinate_inputs(points))) + (above - below) / 2
        )


def _beyond(law: Law, time: Node, side: int) -> Law:
    """The law of the distance from a time, given that X is on one side of it. It has no density."""
    axis, turned = law.axis, (lambda z: z) if side > 0 else stable.flip
    start = turned(at_log_time(law.log_cumhaz, axis.node_of(time)))
    there = turned(at_log_time(law.log_cumhaz, axis.node_of(time + exp(LOG_TIME) * side)))
    reached = at_log_cumhaz(law.log_time, turned(stable.log_sum(start, LOG_CUMHAZ)))
    distance = (axis.time_node(reached) - time) * side
    return Law(stable.log_gap(exp(there) - exp(start)), constant(np.nan), stable.log_gap(distance))


def _mean(law: Law, points: Floats, age: float | None) -> Floats:
    inputs = coordinate_inputs(points)
    spent = evaluate(law.log_cumhaz, {**inputs, LOG_TIME: np.log(age)}) if age else -np.inf
    log_median = evaluate(law.log_time, {**inputs, LOG_CUMHAZ: np.log(np.log(2.0))})
    far = {**inputs, LOG_TIME: np.clip(log_median + _TAIL_REACH, 400.0, 700.0)}
    far_log_cumhaz = evaluate(log(exp(law.log_cumhaz) - _SPENT), {**far, _SPENT: np.exp(spent)})
    tail_index = evaluate(derivative(exp(law.log_cumhaz), LOG_TIME), far)
    heavy = far_log_cumhaz < _LAST_LOG_CUMHAZ

    end = np.where(heavy, far_log_cumhaz, _LAST_LOG_CUMHAZ)
    late = _LATE_START + (end - _LATE_START) * _LATE_PANELS
    edges = np.hstack([np.tile(_EARLY_PANELS, (len(points), 1)), late])
    half = np.diff(edges)[..., None] / 2
    z = (edges[:, :-1, None] + half * (1 + _NODES)).reshape(len(points), -1)
    weights = (half * _WEIGHTS).reshape(z.shape)
    with np.errstate(all="ignore"):
        log_time = evaluate(law.log_time, {**inputs, LOG_CUMHAZ: np.logaddexp(z, spent)})
        left = np.exp(log_time + z - np.exp(z)) * (1 - age * np.exp(-log_time) if age else 1.0)
        body = np.sum(weights * left, axis=1, keepdims=True)
        tail = np.exp(far[LOG_TIME] - np.exp(far_log_cumhaz)) * tail_index / (tail_index - 1)
    tail = np.where(tail_index > 1 + 1e-9, tail, np.inf)
    return np.where(np.isposinf(spent), np.nan, body + np.where(heavy, tail, 0.0))[:, 0]
