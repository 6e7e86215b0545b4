"""Expectations between two times, by adaptive quadrature over the log cumulative hazard.

In that variable every law has the same weight, whatever its scale or support. Sums are taken in
logs, so that neither a far tail nor a high power overflows.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from censreport.arrays import Flags, Floats
from censreport.families.distribution import Distribution
from censreport.families.graph import Node
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, coordinate_inputs
from censreport.families.properties.value import Value, from_log, undefined, unknown

OfLogTime = Callable[[Floats], Floats]

(_ROUGH_NODES, _ROUGH_WEIGHTS), (_FINE_NODES, _FINE_WEIGHTS) = leggauss(9), leggauss(14)
_NODES = np.concatenate([_FINE_NODES, _ROUGH_NODES])
_FINE = len(_FINE_NODES)
_EARLY_EDGES = 1 - 2.0 ** np.arange(24, -1, -1)
_LATEST = 20.0
_AIM, _ACCEPTED = 1e-10, 1e-6
_MOST_ROUNDS, _MOST_PANELS = 30, 400
_DEEPEST_START = math.log(1e8)


def at_log_time(law: Distribution, node: Node, log_time: ArrayLike) -> Floats:
    """Unlike the methods of a distribution, this reaches times that no float can hold."""
    log_time = np.asarray(log_time, dtype=float)
    values = evaluate(node, {**coordinate_inputs(law.point), LOG_TIME: log_time})
    return np.broadcast_to(values, log_time.shape)


def log_time_at(law: Distribution, log_cumhaz: ArrayLike) -> Floats:
    inputs = {**coordinate_inputs(law.point), LOG_CUMHAZ: np.asarray(log_cumhaz, dtype=float)}
    return evaluate(law.law.log_time, inputs)


def log_difference(larger: ArrayLike, smaller: ArrayLike) -> Floats:
    """The log of a difference from the logs of its terms, and minus infinity if not positive."""
    larger, smaller = np.asarray(larger, dtype=float), np.asarray(smaller, dtype=float)
    with np.errstate(all="ignore"):
        return np.where(larger <= smaller, -np.inf, larger + np.log(-np.expm1(smaller - larger)))


def log_between(early: ArrayLike, late: ArrayLike) -> Floats:
    """The log probability of failing between two log cumulative hazards."""
    gap = log_difference(late, early)
    with np.errstate(all="ignore"):
        return np.where(gap < -40, gap, np.log(-np.expm1(-np.exp(gap)))) - np.exp(early)


class Window:
    """The law of X given lower < X < upper."""

    def __init__(
        self, law: Distribution, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        self._law = law
        self._start, end = law.log_cumhaz([lower, upper])
        self.log_probability = float(log_between(self._start, end))
        span = float(log_difference(end, self._start))
        self._log_share = float(log_between(-np.inf, span))
        self._is_open = span > _LATEST
        self.trouble: Value | None = None
        if span == -math.inf:
            self.trouble = undefined("the condition has probability zero")
        elif not self._start < _DEEPEST_START or span < -math.exp(_DEEPEST_START):
            self.trouble = unknown("the condition lies too far out in a tail")
        else:
            last = min(span, _LATEST)
            late = np.linspace(0, last, math.ceil(last) + 1)[1:] if last > 0 else np.empty(0)
            self._edges = np.concatenate([min(span, 0.0) + _EARLY_EDGES, late])
            self._first = self._nodes(self._edges[:-1], self._edges[1:])

    def log_mean(self, log_size: OfLogTime) -> Value:
        """log E g(X), from log g as a function of log time."""
        return self._integrate(log_size, np.ones_like)[0]

    def mean(self, log_size: OfLogTime, sign: OfLogTime) -> Value:
        """E g(X), from log |g| and the sign of g."""
        log_total, balance = self._integrate(log_size, sign)
        total = from_log(log_total)
        # What is left when the two signs cancel so closely is rounding.
        return total if total.reason else Value(balance * total if abs(balance) > 1e-13 else 0.0)

    def _nodes(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        half = (right - left)[:, None] / 2
        spent = left[:, None] + half * (1 + _NODES)
        log_weight = spent - np.exp(spent) + np.log(half) - self._log_share
        return log_time_at(self._law, np.logaddexp(spent, self._start)), log_weight

    def _integrate(self, log_size: OfLogTime, sign: OfLogTime) -> tuple[Value, float]:
        """log E|g|, and E g as a share of E|g|."""
        if self.trouble is not None:
            return self.trouble, math.nan
        edges, (log_time, log_weight) = self._edges, self._first
        with np.errstate(all="ignore"):
            for _ in range(_MOST_ROUNDS):
                logs = log_size(log_time) + log_weight
                lost = np.isnan(logs) | np.isposinf(logs)
                logs = np.where(lost, -np.inf, logs)
                peak = logs.max()
                if peak == -np.inf and not lost.all():
                    return Value(-math.inf), 0.0
                sizes = np.exp(logs - peak)
                terms = np.where(lost, 0.0, sizes * sign(log_time))
                fine = terms[:, :_FINE] @ _FINE_WEIGHTS
                total = np.sum(sizes[:, :_FINE] @ _FINE_WEIGHTS)
                errors = np.abs(fine - terms[:, _FINE:] @ _ROUGH_WEIGHTS) / total
                rough = errors > _AIM
                if not rough.any() or len(edges) > _MOST_PANELS:
                    break
                middles = (edges[:-1] + edges[1:])[rough] / 2
                edges = np.sort(np.concatenate([edges, middles]))
                log_time, log_weight = self._halve(edges, rough, log_time, log_weight)
            # What borders on an end, or on times that cannot be evaluated, must be negligible.
            widths = np.diff(edges)[:, None] if len(edges) == len(sizes) + 1 else 1.0
            heights = (sizes / widths)[:, :_FINE].ravel() / total
            gone = np.concatenate([[True], lost[:, :_FINE].ravel(), [self._is_open]])
            cut_off = heights[gone[:-2] | gone[2:]].max()
        if not errors.sum() < _ACCEPTED or not cut_off < _ACCEPTED / 1000:
            return unknown("the integral did not reach six digits"), math.nan
        return Value(peak + math.log(total)), float(fine.sum() / total)

    def _halve(
        self, edges: Floats, rough: Flags, log_time: Floats, log_weight: Floats
    ) -> tuple[Floats, Floats]:
        """The nodes of the new edges. Only those of the halved panels are computed."""
        parent = np.repeat(np.arange(len(rough)), np.where(rough, 2, 1))
        log_time, log_weight, new = log_time[parent], log_weight[parent], rough[parent]
        log_time[new], log_weight[new] = self._nodes(edges[:-1][new], edges[1:][new])
        return log_time, log_weight
