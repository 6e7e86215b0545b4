"""Estimators that bring a law as near as they can to the points of a probability plot.

Each group is set against its own. The `objective` of such a fit is minus the distance.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, ClassVar, Protocol

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.data import Rows, Sample
from censreport.estimation.batch import BOUNDARY, CONVERGED, Fits, is_crawling
from censreport.estimation.common import converged_at, in_parts, throughout
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import Goal, PointMethod, Settings, plain
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.estimation.search.starts import starts_with
from censreport.estimation.search.survey import survey
from censreport.estimation.search.verdict import Judge
from censreport.families.kernel import Jet
from censreport.models import Likelihood, Model
from censreport.models.terms import CHUNK, Samples
from censreport.words import capitalised

# A few lanes are slow to settle, and their last steps cost no more in a large part than in a small.
_ROWS_AT_ONCE = 200_000


class Misfit(Protocol):
    """A distance for a batch of samples. Its arrays have an entry for each."""

    floor: Floats
    """The part that no law changes."""
    scale: Floats
    """What gives the rest about the curvature of a log-likelihood."""
    is_defined: Flags
    width: int
    """Points in a sample."""

    def __call__(self, points: Floats, order: int, samples: Samples) -> Jet:
        """Less its floor, with derivatives."""


@dataclass(frozen=True)
class Distance(ABC):
    name: str
    subject: str
    """The method as the subject of a clause."""

    noun: ClassVar[str]
    """What is maximised, in words."""
    takes_counts: ClassVar[bool] = False

    @abstractmethod
    def misfit(self, model: Model, rows: Rows) -> Misfit: ...

    @property
    def capitalised(self) -> str:
        return capitalised(self.subject)

    def method(self, **declared: Any) -> PointMethod:
        return PointMethod(
            run=self.fit,
            run_batch=plain(self.fit_batch),
            goal=Goal(f"negated {self.name}", self._objective),
            no_covariates=f"{self.subject} needs units that share one distribution",
            takes_counts=self.takes_counts,
            **declared,
        )

    def _objective(self, model: Model, rows: Rows, _: Settings) -> tuple[Objective, Floats]:
        misfit = self.misfit(model, rows.mapped(np.atleast_2d))
        return _Agreement(misfit, np.ones_like(misfit.scale)), 1 - misfit.floor

    def fit(self, blank: Estimate, start: Mapping[str, float]) -> Estimate:
        rows = blank.sample.rows
        misfit = self.misfit(blank.model, rows.repeated())
        if not misfit.is_defined[0]:
            reason = f"{self.capitalised} needs failures at two different times at least."
            return replace(blank, reason=reason)
        agreement = _Agreement.of(misfit)
        # Only the cdf counts here, so the verdict must not look for spikes of the density.
        earliest = blank.model.family.law.axis.start
        by_cdf = replace(rows, lower=np.where(rows.exact, earliest, rows.lower))

        def search(model: Model, start: Mapping[str, float]) -> Estimate:
            objective = _Agreement.of(self.misfit(model, rows.repeated()))
            starts = starts_with(model, rows, objective, start)
            # The distance is level wherever a law is far from the data, and the likelihood is not.
            likeliest = maximise(Likelihood(model, rows), starts[:1], model.free, evaluations=20)
            # Where the fit is poor, a factor may match either of two clusters of its group's times.
            shifts = np.array([[0.0], [-2.0], [2.0]]) * model.free_factors
            starts = np.vstack([starts, np.unique(likeliest.point + shifts, axis=0)])
            found = survey(objective, starts, model.free, model.free_factors)
            own = replace(blank, model=model)
            if found is None:
                return replace(own, reason=f"The {self.name} is not finite at any starting point.")
            return Judge(
                own, by_cdf, objective, found, self.noun, lambda limit: search(limit, {})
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
            agreement, fits = _Agreement.of(self.misfit(model, rows)), Fits.none(model, len(starts))
            ascent = maximise(agreement, starts, model.free, edge_tolerance=1e-8)
            regular = ascent.outcome == Outcome.CONVERGED
            settled = regular | ((ascent.outcome == Outcome.FLAT) & ascent.concave)
            settled |= is_crawling(ascent, starts)
            fits.points[:], fits.objective[:] = ascent.point, -agreement.distance(ascent.value)
            fits.status[:] = np.where(regular, CONVERGED, BOUNDARY)
            for lane in np.flatnonzero(~settled):
                sample = Sample(rows.replicates(int(lane)), "interval")
                found = self.fit(Estimate(model, sample, "", "failed"), {})
                fits.enter(np.array([lane]), Fits.of(found))
            return fits

        return in_parts(model, rows, start, fit, _ROWS_AT_ONCE)


@dataclass(frozen=True)
class _Agreement:
    """Minus the distance, scaled and shifted to resemble a log-likelihood.

    The search's tolerances suit that size, and it takes a value of 0 for a degenerate law.
    """

    misfit: Misfit
    scale: Floats

    @classmethod
    def of(cls, misfit: Misfit) -> _Agreement:
        return cls(misfit, misfit.scale)

    def distance(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(-1 - values, 0.0) / self.scale + self.misfit.floor)

    def __call__(self, points: Floats, order: int, lanes: Ints | None) -> list[Floats]:
        totals = [np.zeros((len(points), *[points.shape[1]] * rank)) for rank in range(order + 1)]
        together = max(1, CHUNK // self.misfit.width)
        for first in range(0, len(points), together):
            part = slice(first, first + together)
            own = slice(None) if len(self.scale) == 1 else part if lanes is None else lanes[part]
            with np.errstate(all="ignore"):
                for key, total in self.misfit(points[part], order, own).items():
                    for index in set(permutations(key)):
                        totals[len(key)][part].T[index] = -self.scale[own] * total
        totals[0] = np.where(np.isnan(totals[0]), -np.inf, totals[0] - 1)
        return totals
