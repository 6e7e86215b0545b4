"""Estimators that bring the cdf as near as they can to the product-limit estimate.

Each group is set against its own. The `objective` of such a fit is minus the distance.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows, Sample
from censreport.estimation.batch import BOUNDARY, CONVERGED, Fits
from censreport.estimation.common import (
    converged_at,
    in_parts,
    throughout,
)
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import Goal, PointMethod, Settings, plain
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.estimation.search.starts import starts_with
from censreport.estimation.search.survey import survey
from censreport.estimation.search.verdict import Judge
from censreport.families.graph import ONE, ZERO, Node, constant, exp, expm1, select, variable
from censreport.families.kernel import evaluate_jet
from censreport.families.law import LOG_TIME, Law, coordinate, coordinate_inputs
from censreport.models import Likelihood, Model
from censreport.nonparametric.positions import Positions, positions

_PLOTTED = variable("plotted probability")
_NOUN = "agreement with the product-limit estimate"


@dataclass(frozen=True)
class Distance:
    """The sum over the points of weight (F - probability)^2, and a floor that no law changes."""

    name: str
    subject: str
    """The method as the subject of a clause."""
    weight: Callable[[Positions], Floats]
    floor: Callable[[Positions], Floats] = lambda points: 0 * points.count

    def method(self, **declared: Any) -> PointMethod:
        return PointMethod(
            run=self.fit,
            run_batch=plain(self.fit_batch),
            goal=Goal(f"negated {self.name}", self._objective),
            no_covariates=f"{self.subject} needs units that share one distribution",
            **declared,
        )

    def _objective(self, model: Model, rows: Rows, _: Settings) -> tuple[Objective, Floats]:
        agreement = _Agreement(self, model, rows.mapped(np.atleast_2d), is_scaled=False)
        return agreement, 1 - agreement.floor

    def fit(self, blank: Estimate, start: Mapping[str, float]) -> Estimate:
        rows = blank.sample.rows
        agreement = _Agreement(self, blank.model, rows.repeated())
        # Only the cdf counts here, so the verdict must not look for spikes of the density.
        by_cdf = replace(rows, lower=np.where(rows.exact, 0.0, rows.lower))

        def search(model: Model, start: Mapping[str, float]) -> Estimate:
            objective = _Agreement(self, model, rows.repeated())
            starts = starts_with(model, rows, objective, start)
            # The distance is level wherever a law is far from the data, and the likelihood is not.
            likeliest = maximise(Likelihood(model, rows), starts[:1], model.free, evaluations=20)
            # Where the fit is poor, a factor may match either of two clusters of its group's times.
            shifts = np.array([[0.0], [-2.0], [2.0]]) * model.free_factors
            starts = np.vstack([starts, np.unique(likeliest.point + shifts, axis=0)])
            found = survey(objective, starts, model.free, model.free_factors)
            own = replace(blank, model=model)
            if found is None:
                return replace(own, reason="The cdf cannot be evaluated at any starting point.")
            return Judge(
                own, by_cdf, objective, found, _NOUN, lambda limit: search(limit, {})
            ).verdict()

        def finished(estimate: Estimate) -> Estimate:
            if estimate.objective is None:
                return estimate
            if estimate.limit is not None:
                estimate = replace(estimate, loglik=estimate.limit.loglik)
            elif estimate.point is not None:
                estimate = replace(converged_at(estimate, estimate.point), status=estimate.status)
            distance = agreement.distance(np.array([estimate.objective]))[0]
            return replace(estimate, objective=-float(distance), covariance=None)

        return throughout(search(blank.model, start), finished)

    def fit_batch(self, model: Model, rows: Rows, start: Floats) -> Fits:
        def fit(rows: Rows, starts: Floats, _: Ints) -> Fits:
            agreement, fits = _Agreement(self, model, rows), Fits.none(model, len(starts))
            ascent = maximise(agreement, starts, model.free, edge_tolerance=1e-8)
            regular = ascent.outcome == Outcome.CONVERGED
            settled = regular | ((ascent.outcome == Outcome.FLAT) & ascent.concave)
            fits.points[:], fits.objective[:] = ascent.point, -agreement.distance(ascent.value)
            fits.status[:] = np.where(regular, CONVERGED, BOUNDARY)
            for lane in np.flatnonzero(~settled):
                sample = Sample(rows.replicates(int(lane)), "interval")
                found = self.fit(Estimate(model, sample, "", "failed"), {})
                fits.enter(np.array([lane]), Fits.of(found))
            return fits

        return in_parts(model, rows, start, fit)


class _Agreement:
    """Minus the sum of squares, scaled and shifted to resemble a log-likelihood.

    The search's tolerances suit that size, and it takes a value of 0 for a degenerate law.
    """

    def __init__(self, of: Distance, model: Model, rows: Rows, is_scaled: bool = True) -> None:
        self._variables = tuple(map(coordinate, range(len(model.parameters))))
        points = [
            positions(own, of.subject[0].upper() + of.subject[1:])
            for _, own in model.by_group(rows)
        ]
        self._plots = [
            (_square(law), np.log(own.time), own.probability, of.weight(own))
            for law, own in zip(model.laws, points, strict=True)
        ]
        self.floor: Floats = np.sum([of.floor(own).sum(axis=1) for own in points], axis=0)
        size = sum(np.sum(weight * plotted**2, axis=1) for *_, plotted, weight in self._plots)
        failures = np.sum(rows.count, axis=1, where=~rows.survived)
        self._scale = failures / size if is_scaled else np.ones_like(failures)

    def distance(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(-1 - values, 0.0) / self._scale + self.floor)

    def __call__(self, points: Floats, order: int, lanes: Ints | None) -> list[Floats]:
        own = slice(None) if lanes is None or len(self._scale) == 1 else lanes
        totals = [np.zeros((len(points), *[points.shape[1]] * rank)) for rank in range(order + 1)]
        for node, log_time, plotted, weights in self._plots:
            inputs = {LOG_TIME: log_time[own], _PLOTTED: plotted[own]}
            jet = evaluate_jet(node, self._variables, order, coordinate_inputs(points) | inputs)
            weight = weights[own] * self._scale[own, None]
            for key, values in jet.items():
                with np.errstate(all="ignore"):
                    total = np.where(weight > 0, weight * values, 0.0).sum(axis=1)
                    for index in set(permutations(key)):
                        totals[len(key)].T[index] -= total
        totals[0] = np.where(np.isnan(totals[0]), -np.inf, totals[0] - 1)
        return totals


def _square(law: Law) -> Node:
    # Far into either tail the cdf is constant, and its derivatives would be 0 times infinity.
    cdf = select(constant(7.0) < law.log_cumhaz, ONE, -expm1(-exp(law.log_cumhaz)))
    gap = select(law.log_cumhaz < -700.0, ZERO, cdf) - _PLOTTED
    return gap * gap
