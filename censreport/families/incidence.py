"""The chance of failing from one cause within an interval: the integral of its sub-density.

A narrow interval takes one Gauss rule in log time. A wide one is integrated over the hazard that
the cause gains in it, where the integrand is bounded whatever the density does, in panels that are
cut at quantiles of every cause. Each derivative is a mean over the same nodes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy import special

from censreport.arrays import Floats, Ints
from censreport.families.competing import Causes, FirstOf
from censreport.families.distribution import Distribution
from censreport.families.graph import Node
from censreport.families.kernel import Jet, evaluate, evaluate_jet
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, coordinate, coordinate_inputs
from censreport.families.panels import NODES_IN_PANEL, gauss_panels

# How far each cut lies below the log of the hazard that a cause gains.
_DEPTHS = np.array([0.0, 0.7, 1.5, 2.5, 4.0, 6.0, 9.0, 13.0, 19.0, 27.0])
# No unit is left once any one cause has gained this much.
_LOG_SPENT = float(np.log(50.0))
_LAST_LOG_TIME = 700.0
_NARROW = 0.7
# Above this, 1 minus an incidence would lose digits, and its parts are added up.
_MOST_BY_DIFFERENCE = 0.99
_NODES_AT_ONCE = 30_000


def log_incidence(
    law: FirstOf, cause: int, points: Floats, lower: Floats, upper: Floats, order: int = 0
) -> Jet:
    """For each row of `points`, between its log times `lower` and `upper`. `order` is up to 3."""
    variables = tuple(map(coordinate, range(points.shape[1])))
    sizes = range(order + 1)
    keys = [k for size in sizes for k in combinations_with_replacement(range(len(variables)), size)]
    jet = {key: np.zeros(len(points)) for key in keys}
    with np.errstate(all="ignore"):
        whole = _Spans(law, points, lower[:, None], np.minimum(upper, _LAST_LOG_TIME)[:, None])
        for at, log_times, log_terms in whole.rules(cause):
            log_terms = np.where(np.isnan(log_terms), -np.inf, log_terms)
            top = np.nan_to_num(log_terms.max(axis=1, keepdims=True), neginf=0.0)
            terms = np.exp(log_terms - top)
            total = terms.sum(axis=1, keepdims=True)
            jet[()][at] = (top + np.log(total))[:, 0]
            if order:
                inputs = coordinate_inputs(points[at]) | {LOG_TIME: log_times}
                slopes = evaluate_jet(law.log_densities[cause], variables, order, inputs)
                for key, values in _cumulants(slopes, terms / total, keys[1:]):
                    jet[key][at] = values
    return jet


@dataclass(frozen=True, eq=False)
class CompetingLaws(Distribution):
    """The whole unit's law, which can also tell how its failures divide among the causes."""

    law: FirstOf
    causes: Causes

    def log_incidence(self, cause: int, lower: Floats, upper: Floats) -> Floats:
        """Of failing from that cause between two times, for each point of a batch."""
        low, high, _ = np.broadcast_arrays(*map(self.axis.of, (lower, upper)), self.point[..., 0])
        points = np.broadcast_to(self.point, (low.size, self.point.shape[-1]))
        return log_incidence(self.law, cause, points, low, high)[()]

    def log_odds_of(self, cause: int, time: float) -> Floats:
        """Of having failed from that cause by a time. The point must be a batch."""
        ends = np.array([[-np.inf], [time]])
        own = self.log_incidence(cause, *ends)
        rest = np.log1p(-np.minimum(np.exp(own), _MOST_BY_DIFFERENCE))
        if (is_most := own > np.log(_MOST_BY_DIFFERENCE)).any():
            law, causes = replace(self, point=self.point[is_most]), range(len(self.law.causes))
            parts = [law.log_incidence(at, *ends) for at in causes if at != cause]
            parts.append(law.logsf(min(time, np.exp(_LAST_LOG_TIME)))[:, 0])
            rest[is_most] = np.logaddexp.reduce(np.fmax(parts, -np.inf))
        return np.asarray(own - rest)

    def shares(self, lower: Floats, upper: Floats) -> Floats:
        """The chance of each cause, for a failure at a time or between two: a row for each."""
        logs, exact = np.empty((len(self.law.causes), lower.size)), lower == upper
        points = np.broadcast_to(self.point, (lower.size, self.point.shape[-1]))
        inputs = coordinate_inputs(points[exact]) | {LOG_TIME: self.axis.of(lower[exact, None])}
        logs[:, exact] = [evaluate(each, inputs)[:, 0] for each in self.law.log_densities]
        # Replicates of an inspection share their intervals, and often their point.
        cells = np.column_stack([lower, upper, points])[~exact]
        cells, alike = np.unique(cells, axis=0, return_inverse=True)
        law = replace(self, point=cells[:, 2:])
        for at, own in enumerate(logs):
            own[~exact] = law.log_incidence(at, cells[:, 0], cells[:, 1])[alike.ravel()]
        return np.asarray(special.softmax(np.fmax(logs, -1e300), axis=0))


def _cumulants(
    slopes: Jet, shares: Floats, keys: list[tuple[int, ...]]
) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """The derivatives of the log of a sum, from those of the logs of its terms."""
    counts = shares > 1e-30
    own = {key: np.where(counts, values, 0.0) for key, values in slopes.items() if key}
    centred: dict[int, Floats] = {}
    for key in keys:
        terms = own.get(key, 0.0 * shares)
        if key[1:]:
            terms = terms + np.prod([centred[at] for at in key], axis=0)
        for place in range(3) if key[2:] else ():
            terms = terms + own.get(key[:place] + key[place + 1 :], 0.0) * centred[key[place]]
        mean = np.sum(terms * shares, axis=1)
        if not key[1:]:
            centred[key[0]] = terms - mean[:, None]
        yield key, mean


@dataclass(frozen=True)
class _Spans:
    """Intervals, each with a point of its own. The ends are columns."""

    law: FirstOf
    points: Floats
    lower: Floats
    upper: Floats

    def rules(self, cause: int) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Some of the intervals, their nodes in log time, and the logs of the terms there."""
        is_narrow = self.upper - self.lower < _NARROW
        for at in range(len(self.law.causes)) if is_narrow.any() else ():
            first, last = self._level(at, self.lower), self._level(at, self.upper)
            is_narrow &= (last - first < _NARROW) & (_gain(last, first) < 0)
        panels = _DEPTHS.size * len(self.law.causes)
        for chosen, rule, size in (
            (is_narrow, _Spans._narrow, 1),
            (~is_narrow, _Spans._wide, panels),
        ):
            places, together = np.flatnonzero(chosen), _NODES_AT_ONCE // (size * NODES_IN_PANEL)
            for start in range(0, places.size, together):
                own = places[start : start + together]
                part = _Spans(self.law, self.points[own], self.lower[own], self.upper[own])
                yield own, *rule(part, cause)

    def _narrow(self, cause: int) -> tuple[Floats, Floats]:
        log_times, log_weights = _panels(np.hstack([self.lower, self.upper]))
        density = self.law.log_densities[cause] + self.law.axis.log_slope(LOG_TIME)
        return log_times, log_weights + self._at(density, LOG_TIME, log_times)

    def _wide(self, cause: int) -> tuple[Floats, Floats]:
        causes = range(len(self.law.causes))
        begun, end = [self._level(at, self.lower) for at in causes], self.upper
        for at in causes:
            end = np.fmin(end, self._log_time(at, np.logaddexp(begun[at], _LOG_SPENT)))
        tops = [np.fmin(_gain(self._level(at, end), begun[at]), _LOG_SPENT) for at in causes]
        cuts, others = [tops[cause] - _DEPTHS], [at for at in causes if at != cause]
        for at in others:
            there = self._log_time(at, np.logaddexp(begun[at], tops[at] - _DEPTHS[1:]))
            gains = _gain(self._level(cause, there), begun[cause])
            cuts.append(np.where(np.isfinite(gains), np.minimum(gains, tops[cause]), tops[cause]))
        gains, log_terms = _panels(np.sort(np.hstack(cuts), axis=1))
        log_times = self._log_time(cause, np.logaddexp(begun[cause], gains))
        spent = sum(np.exp(self._level(at, log_times)) for at in others) + np.exp(begun[cause])
        return log_times, log_terms + gains - np.exp(gains) - spent

    def _level(self, cause: int, log_times: Floats) -> Floats:
        """The log cumulative hazard. Where that cannot be worked out, the time is far in a tail."""
        found = self._at(self.law.causes[cause].log_cumhaz, LOG_TIME, log_times)
        is_far = np.isneginf(log_times) | (np.isnan(found) & (np.abs(log_times) > 100))
        return np.where(is_far, np.copysign(np.inf, log_times), found)

    def _log_time(self, cause: int, levels: Floats) -> Floats:
        return self._at(self.law.causes[cause].log_time, LOG_CUMHAZ, levels)

    def _at(self, node: Node, variable: Node, values: Floats) -> Floats:
        return evaluate(node, coordinate_inputs(self.points) | {variable: values})


def _gain(later: Floats, earlier: Floats) -> Floats:
    """The log of the difference of two cumulative hazards, from their logs."""
    return np.where(later > earlier, later + np.log(-np.expm1(earlier - later)), -np.inf)


def _panels(cuts: Floats) -> tuple[Floats, Floats]:
    nodes, weights = gauss_panels(cuts)
    return nodes, np.log(weights)
