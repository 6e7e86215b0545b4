"""The log cumulative hazard of a law that is known only by its density or its mass function.

No derivative is numerical. That of the log of a tail is the mean of the score over the tail, and
that of such a mean is again made of means, all of which one rule serves.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache
from math import inf

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.families import stable
from censreport.families.graph import (
    ONE,
    ZERO,
    Node,
    Operation,
    apply,
    constant,
    derivative,
    exp,
    log,
    select,
    substitute,
)
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_TIME, at_log_time, coordinate, coordinate_inputs
from censreport.families.tail_rules import Function, Integrals, Sums, Tail, cell_of

_CELL = Operation("cell", lambda log_time: np.log1p(cell_of(log_time)[0]))


class _Found:
    """A tail at inputs of some shape, with each distinct member as a row of `points`."""

    def __init__(self, tail: Tail, points: Floats, shape: tuple[int, ...]) -> None:
        self.tail, self.points, self.shape = tail, points, shape


def where_known(log_time: Node, log_cumhaz: Node) -> Node:
    """A root search stops where the tails become unknown, and that is no quantile."""
    is_known = -exp(at_log_time(log_cumhaz, log_time + 1e-9)) < ONE
    return select(is_known, log_time, constant(np.nan))


class Accumulation:
    """`log_term` is a log density of LOG_TIME itself, or else a log mass at log(1 + k)."""

    def __init__(self, log_term: Node, size: int, is_discrete: bool) -> None:
        self._log_term, self._is_discrete = log_term, is_discrete
        self._coordinates = [coordinate(at) for at in range(size)]
        self._arguments = (LOG_TIME, *self._coordinates)
        self._found = apply(Operation("tail", self._find), *self._arguments)
        # A root search asks for the same members at one time after another.
        self._rules = lru_cache(maxsize=1)(self._new_rules)
        self._mean = cache(self._new_mean)
        self._is_upper = self._read("is_upper", lambda found: found.tail.is_upper)
        self._log_tail = self._read("log_tail", lambda found: found.tail.log_mass, self._log_slope)

    @property
    def log_cumhaz(self) -> Node:
        own = log(-self._log_tail)
        return select(self._is_upper, own, stable.flip(own))

    def totals(self, points: Floats) -> Floats:
        """What each member adds up to, or NaN if that is out of reach."""
        with np.errstate(all="ignore"):
            return np.exp(self._new_rules(points.tobytes()).log_totals())

    def _new_rules(self, members: bytes) -> Integrals | Sums:
        points = np.frombuffer(members).reshape(-1, len(self._coordinates))
        function = _function(self._log_term, points)

        def log_term(law: Ints, at: Floats) -> Floats:
            values = function(law, at)
            return np.where(values < inf, values, -inf)

        return (Sums if self._is_discrete else Integrals)(log_term, len(points))

    def _find(self, log_time: Floats, *coordinates: Floats) -> _Found:
        members = np.stack(np.broadcast_arrays(*coordinates), axis=-1).astype(float)
        points, law = np.unique(members.reshape(-1, len(coordinates)), axis=0, return_inverse=True)
        law, log_time = np.broadcast_arrays(law.reshape(members.shape[:-1]), log_time)
        tail = self._rules(points.tobytes()).tail(law.ravel(), log_time.ravel().astype(float))
        return _Found(tail, points, law.shape)

    def _read(
        self,
        name: str,
        reader: Callable[[_Found], np.ndarray],
        slope: Callable[[int], Node] = lambda position: ZERO,
    ) -> Node:
        """`slope` is in the law's own variables, which a model may since have replaced."""

        def placed_slope(node: Node, position: int) -> Node:
            known = dict(zip(self._arguments, node.arguments, strict=False))
            return substitute(slope(position), known)

        operation = Operation(
            name, lambda *values: reader(values[-1]).reshape(values[-1].shape), placed_slope
        )
        return apply(operation, *self._arguments, self._found)

    def _log_slope(self, position: int) -> Node:
        if position:
            return self._mean(derivative(self._log_term, self._arguments[position]))
        log_density = self._here(self._log_term) + (LOG_TIME if self._is_discrete else ZERO)
        return select(self._is_upper, -ONE, ONE) * exp(log_density - self._log_tail)

    def _new_mean(self, node: Node) -> Node:
        def slope(position: int) -> Node:
            if not position:
                return self._log_slope(0) * (self._here(node) - self._mean(node))
            by = self._arguments[position]
            score = derivative(self._log_term, by)
            moved = self._mean(derivative(node, by) + node * score)
            return moved - self._mean(node) * self._mean(score)

        if node.value is not None:
            return node
        return self._read("tail_mean", lambda at: at.tail.mean(_function(node, at.points)), slope)

    def _here(self, node: Node) -> Node:
        return at_log_time(node, apply(_CELL, LOG_TIME)) if self._is_discrete else node


def _function(node: Node, points: Floats) -> Function:
    def values(law: Ints, at: Floats) -> Floats:
        found = evaluate(node, {**coordinate_inputs(points[law]), LOG_TIME: at})
        return np.broadcast_to(found, at.shape)

    return values
