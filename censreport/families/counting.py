"""Quantiles and sums for a law of counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.families.axis import LOGARITHMIC
from censreport.families.graph import Node
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, Law, coordinate_inputs
from censreport.families.moments import mean_life

# The counts below the first that matters hold less than exp(-40) of the law.
_FIRST_LOG_CUMHAZ = -40.0
_NOTHING = 1e-15
_FIRST_BLOCK, _MOST_SUMMED = 32, 4096
_MOST_TERMS, _MOST_CELLS = 2**20, 2**20
_WORTH_A_TABLE = 64
# A cdf that only rounding keeps below a probability has reached it.
_SLACK = 1e-12


def counts_at(law: Law, point: Floats, log_cumhaz: Floats) -> Floats:
    """The least count whose log cumulative hazard reaches each value."""

    def solved(targets: Floats) -> Floats:
        inputs = {**coordinate_inputs(point), LOG_CUMHAZ: targets}
        return evaluate(law.axis.time_node(law.log_time), inputs)

    if point.ndim == 1 and log_cumhaz.size > _WORTH_A_TABLE and np.isfinite(log_cumhaz).all():
        least, most = solved(np.array([log_cumhaz.min(), log_cumhaz.max()]))
        if most - least < log_cumhaz.size:
            table = _at(law, law.log_cumhaz, point, np.arange(least, most))
            return np.asarray(least + np.searchsorted(table, log_cumhaz - _SLACK))
    return solved(log_cumhaz)


def mean_count_left(law: Law, points: Floats, age: float | None) -> Floats:
    """The mean of X - age given X > age, or with no age the mean, for each row of `points`.

    It is a sum of survivals. What is left after some thousands is an integral of them.
    """
    last_ruled_out = -1.0 if age is None else np.floor(age)
    first = np.maximum(_first_counts(law, points), last_ruled_out + 1)
    alive = 0.0 if age is None else _at(law, law.log_survival, points, np.array([last_ruled_out]))
    alive = np.broadcast_to(alive, first.shape)
    total, ends = first[:, 0] - (age or 0.0), np.full((len(points), 2), np.nan)
    open_ = np.ones(len(points), dtype=bool)
    for lanes, counts in _blocks(first, open_, _MOST_SUMMED):
        terms = np.exp(_at(law, law.log_survival, points[lanes], counts) - alive[lanes])
        total[lanes] += terms.sum(axis=1)
        open_[lanes] = terms[:, -1] * counts[:, -1] > _NOTHING
        ends[lanes] = np.column_stack([counts[:, -1], terms[:, -2] - terms[:, -1]])
    smooth = replace(law, axis=LOGARITHMIC)
    for last in np.unique(ends[open_, 0]):
        lanes, time = np.flatnonzero(open_ & (ends[:, 0] == last)), last + 1.5
        inputs = {**coordinate_inputs(points[lanes]), LOG_TIME: np.log(time)}
        share = np.exp(evaluate(law.log_survival, inputs) - alive[lanes])[:, 0]
        total[lanes] += share * mean_life(smooth, points[lanes], time) - ends[lanes, 1] / 24
    return np.asarray(total)


def expectation(law: Law, points: Floats, function: Callable[[Floats, Floats], Floats]) -> Floats:
    """The mean of `function(counts, log_masses)` for each row of `points`.

    It is NaN where the terms have not died out after a million.
    """
    total, size = np.zeros(len(points)), np.zeros(len(points))
    open_ = np.ones(len(points), dtype=bool)
    most = max(_MOST_SUMMED, _MOST_TERMS // len(points))
    for lanes, counts in _blocks(_first_counts(law, points), open_, most):
        log_mass = _at(law, law.log_pdf, points[lanes], counts)
        with np.errstate(all="ignore"):
            terms = np.where(log_mass == -np.inf, 0, function(counts, log_mass) * np.exp(log_mass))
        total[lanes] += terms.sum(axis=1)
        size[lanes] += np.abs(terms).sum(axis=1)
        left = _at(law, law.log_survival, points[lanes], counts[:, -1:])[:, 0]
        is_falling = np.abs(terms[:, -1]) * counts[:, -1] <= 1e-10 * size[lanes]
        open_[lanes] = ~is_falling | (left > np.log(1e-10))
    return np.where(open_, np.nan, total)


def _first_counts(law: Law, points: Floats) -> Floats:
    found = counts_at(law, points, np.array([_FIRST_LOG_CUMHAZ]))
    return np.broadcast_to(found, (len(points), 1))


def _blocks(first: Floats, open_: np.ndarray, most: int) -> Iterator[tuple[Ints, Floats]]:
    """Ever longer runs of counts, for the lanes that the caller leaves open."""
    done, size = 0, _FIRST_BLOCK
    while done < most and open_.any():
        lanes = np.flatnonzero(open_)
        for part in np.array_split(lanes, min(lanes.size, -(-lanes.size * size // _MOST_CELLS))):
            yield part, first[part] + np.arange(done, done + size)
        done, size = done + size, done + size


def _at(law: Law, node: Node, points: Floats, counts: Floats) -> Floats:
    return evaluate(node, {**coordinate_inputs(points), LOG_TIME: law.axis.of(counts)})
