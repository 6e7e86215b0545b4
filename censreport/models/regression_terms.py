"""The laws and the likelihood's terms of units that each have a linear predictor.

The kernel differentiates in the family's coordinates and the linear predictor alone. Products with
the model matrix do the rest, so one kernel serves every formula.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.families import Distribution
from censreport.families.graph import Node, exp
from censreport.families.kernel import Jet, evaluate, evaluate_jet
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, Law, coordinate, coordinate_inputs
from censreport.models.terms import Samples, Term


def shifts(points: Floats, standard: Floats) -> Floats:
    """The linear predictor less its value at the reference, as (..., rows of `standard`)."""
    slopes = points[..., 1 - standard.shape[1] :]
    return np.asarray(slopes @ standard[:, :-1].T + standard[:, -1])


def _inputs(points: Floats, standard: Floats) -> dict[Node, Floats]:
    """The family's coordinates, and then the linear predictor."""
    inputs = coordinate_inputs(points[..., : 1 - standard.shape[1]])
    return inputs | {coordinate(len(inputs)): shifts(points, standard)}


@dataclass(frozen=True, eq=False)
class UnitLaws:
    """A law for each entry of the last axis of a time. Leading axes are those of `points`."""

    law: Law
    points: Floats
    standard: Floats

    def _at(self, node: Node, variable: Node, values: Floats) -> Floats:
        return evaluate(node, _inputs(self.points, self.standard) | {variable: values})

    def cumhaz(self, time: Floats, /) -> Floats:
        axis = self.law.axis
        inside = (time > axis.start) & np.isfinite(time)
        found = self._at(exp(self.law.log_cumhaz), LOG_TIME, axis.of(np.where(inside, time, 1.0)))
        return np.where(inside, found, np.maximum(time, 0.0))

    def time_at(self, cumhaz: Floats, /) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._at(self.law.axis.time_node(self.law.log_time), LOG_CUMHAZ, np.log(cumhaz))

    def of_units(self, groups: Ints, /) -> UnitLaws:
        return UnitLaws(self.law, self.points, self.standard[groups])


@dataclass(frozen=True, eq=False)
class SettingLaws(Distribution):
    """The law at the reference setting, which can give those at the tested ones."""

    shifted: Law
    tested: Floats

    def of_units(self, groups: Ints) -> UnitLaws:
        return UnitLaws(self.shifted, self.point, self.tested[groups])


class RegressionTerm(Term):
    has_fast_sums = False

    def __init__(self, term: Term, standard: Floats) -> None:
        super().__init__(term.node, term.log_times, term.weight, term.cancels, term.columns)
        self._standard = standard

    def stable_sums(self, points: Floats, order: int, samples: Samples) -> Jet:
        samples = samples if len(self.weight) > 1 else slice(None)
        inputs = _inputs(points, self._standard)
        variables, size = tuple(inputs), len(inputs) - 1
        inputs |= {name: values[samples] for name, values in self.log_times.items()}
        jet = evaluate_jet(self.node, variables, order, inputs)
        weight = np.broadcast_to(self.weight[samples], (len(points), len(self._standard)))
        # Padding, and a row whose probability is exactly 1, add nothing: 0 times infinity is 0.
        counted = (weight != 0) & (jet[()] != 0)
        matrix, sums = self._standard[:, :-1], {}
        for key, values in jet.items():
            weighted = np.where(counted, values * weight, 0.0)
            degree = key.count(size)
            own = key[: len(key) - degree]
            if not degree:
                sums[own] = weighted.sum(axis=-1)
                continue
            for first in combinations_with_replacement(range(matrix.shape[1]), degree - 1):
                last = first[-1] if first else 0
                totals = weighted @ (matrix[:, last:] * matrix[:, first].prod(axis=1)[:, None])
                stem = (*own, *(size + at for at in first))
                for at, total in enumerate(totals.T, start=size + last):
                    sums[(*stem, at)] = total
        return sums
