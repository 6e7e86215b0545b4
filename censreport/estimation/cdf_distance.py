"""Distances that add up, over plotted points, how far the cdf is from each one's probability."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.estimation.minimum_distance import Distance, Misfit
from censreport.families.graph import ONE, ZERO, Node, constant, exp, expm1, select, variable
from censreport.families.kernel import Jet, evaluate_jet
from censreport.families.law import LOG_TIME, Law, coordinate, coordinate_inputs
from censreport.models import Model
from censreport.models.terms import Samples

PLOTTED = variable("plotted probability")
HALFWAY = (
    "the plotting positions are (i \N{MINUS SIGN} 1/2)/n, or under censoring halfway up each step "
    "of the product-limit estimate"
)


class Marks(NamedTuple):
    """One group's points, as (replicates, points). Padding has no weight."""

    time: Floats
    probability: Floats
    weight: Floats
    floor: Floats | float = 0.0
    """What each adds to the distance, whatever the law."""


def cdf_of(law: Law) -> Node:
    # Far into either tail the cdf is constant, and its derivatives would be 0 times infinity.
    cdf = select(constant(7.0) < law.log_cumhaz, ONE, -expm1(-exp(law.log_cumhaz)))
    return select(law.log_cumhaz < -700.0, ZERO, cdf)


def _square(law: Law) -> Node:
    gap = cdf_of(law) - PLOTTED
    return gap * gap


@dataclass(frozen=True)
class CdfDistance(Distance):
    marks: Callable[[Rows, str], Marks]
    """From a group's rows, and the subject of any error."""
    gap: Callable[[Law], Node] = _square
    """Of one point. It is 0 where the cdf is `PLOTTED`, and positive elsewhere."""

    noun = "agreement with the product-limit estimate"
    takes_counts = True

    def misfit(self, model: Model, rows: Rows) -> Misfit:
        return _Gaps(self, model, rows)


class _Gaps:
    def __init__(self, of: CdfDistance, model: Model, rows: Rows) -> None:
        self._variables = tuple(map(coordinate, range(len(model.parameters))))
        if model.family.is_discrete:
            # The cdf at a count includes all who had it, as it does at an inspection.
            rows = replace(rows, lower=np.where(rows.exact, rows.lower - 0.5, rows.lower))
        marks = [of.marks(own, of.capitalised) for _, own in model.by_group(rows)]
        self._plots = [
            (of.gap(law), law.axis.of(own.time), own.probability, own.weight)
            for law, own in zip(model.laws, marks, strict=True)
        ]
        self.floor: Floats = np.sum([(own.floor + 0 * own.weight).sum(1) for own in marks], axis=0)
        size = sum(np.sum(own.weight * own.probability**2, axis=1) for own in marks)
        self.scale: Floats = np.sum(rows.count, axis=1, where=~rows.survived) / size
        self.is_defined = np.ones(len(self.scale), dtype=bool)
        self.width = max(own.time.shape[1] for own in marks)

    def __call__(self, points: Floats, order: int, samples: Samples) -> Jet:
        totals: Jet = {}
        for node, log_time, plotted, weights in self._plots:
            inputs = {LOG_TIME: log_time[samples], PLOTTED: plotted[samples]}
            jet = evaluate_jet(node, self._variables, order, coordinate_inputs(points) | inputs)
            weight = weights[samples]
            for key, values in jet.items():
                total = np.where(weight > 0, weight * values, 0.0).sum(axis=1)
                totals[key] = totals.get(key, 0.0) + total
        return totals
