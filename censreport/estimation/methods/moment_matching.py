"""The method of moments, with each censored unit counted at its conditional expectation.

Lifetime laws often lack a mean, so the moments are those of 1/X where the family always has them,
and otherwise those of log X.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.data import Rows
from censreport.estimation.batch import CONVERGED, Fits
from censreport.estimation.cells import Rule, spread
from censreport.estimation.common import (
    converged_at,
    in_parts,
    no_estimate,
    warned,
)
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import PointMethod, plain
from censreport.estimation.methods.maximum_likelihood import maximum_likelihood
from censreport.estimation.search.newton import Outcome, maximise
from censreport.estimation.search.starts import starts_with
from censreport.families import Distribution
from censreport.models import Likelihood, Model

_ROUGH, _FINE = Rule(spacing=1 / 4, reach=3.5), Rule(spacing=1 / 8, reach=4.0)
_DIFFERENCE = 1e-6
_CELLS_AT_ONCE = 1024
_SOLVED = 1e-7
_DISTINCT = 1e-3
_STEADY = 0.05
_EVALUATIONS, _REFINEMENTS = 40, 5
# Gaps are relative errors. This size of their squares suits the optimiser's tolerances.
_STIFFNESS = 1e4
_NEAR_ZERO = -600.0
# A moment that barely exists lies in a tail which no quadrature, and no sample, can reach.
_MARGIN = 1.5


@dataclass(frozen=True)
class _Equation:
    """A moment of one group or of all. Order 0 with a step is the share that fails in the step."""

    order: int
    group: int | None = None
    step: int | None = None


def match_moments(blank: Estimate, start: Mapping[str, float]) -> Estimate:
    model, rows = blank.model, blank.sample.rows
    kind = moment_kind(model)
    blank = replace(blank, options={**blank.options, "moments": kind})
    solutions = _solutions(model, rows, start)
    if not len(solutions):
        reason = (
            f"The equations for the {kind} moments have no solution that the search could find "
            "inside the parameters' range. Use the method ml."
        )
        return no_estimate(blank, maximum_likelihood(blank, start), reason)
    estimate = converged_at(blank, solutions[0])
    if np.abs(solutions - solutions[0])[:, model.free].max() < _DISTINCT:
        return estimate
    return warned(estimate, "The moment equations have several solutions. This is the likeliest.")


def match_moments_batch(model: Model, rows: Rows, start: Floats) -> Fits:
    def fit(rows: Rows, starts: Floats, _: Ints) -> Fits:
        fits = Fits.none(model, len(starts))
        points, solved = _solve(model, rows, starts)
        for lane in np.flatnonzero(~solved):
            solutions = _solutions(model, rows.replicates(int(lane)), {})
            if len(solutions):
                points[lane], solved[lane] = solutions[0], True
        fits.points[solved], fits.status[solved] = points[solved], CONVERGED
        return fits

    return in_parts(model, rows, start, fit)


def moment_kind(model: Model) -> str:
    """`inverse` if, whatever the free parameters, the cdf falls fast enough at 0. Else `log`.

    It does not depend on the data, so every replicate of a study has the same estimator.
    """
    order = max(equation.order for equation in _equations(model))
    blocks = range(len(model.block_labels) or 1)
    grid = [
        point
        for block in blocks
        for point in product(
            *((-2.0, 0.0, 2.0) if np.isnan(at) else (at,) for at in model.at_use(model.held, block))
        )
    ]
    log_cumhaz = Distribution(model.family.law, np.array(grid)).log_cumhaz(np.exp([_NEAR_ZERO]))
    return "inverse" if np.all(log_cumhaz < _MARGIN * order * _NEAR_ZERO) else "log"


def _equations(model: Model) -> list[_Equation]:
    """Each group's first moment and each later step's share, then pooled higher moments."""
    apart = [*model.factors, *(model.copies(model.vary) if model.vary else ())]
    first = [_Equation(1, group=group) for group in range(len(model.laws))]
    first += [_Equation(0, step=step + 1) for step in range(len(model.change_times))]
    if len(first) > model.free_count or not any(model.free[model.names.index(n)] for n in apart):
        first = [_Equation(1)]
    return first + [_Equation(2 + extra) for extra in range(model.free_count - len(first))]


def _solutions(model: Model, rows: Rows, start: Mapping[str, float]) -> Floats:
    """What several starts lead to, the likeliest first."""
    likelihood = Likelihood(model, rows)
    starts = starts_with(model, rows, likelihood, start)
    # Nearly every law that fits the data well is nearer a solution than a point of the grid is.
    climbed = maximise(likelihood, starts[:1], model.free, evaluations=20).point
    starts = np.vstack([climbed, starts[:2], starts[2:][-1:]])
    points, solved = _solve(model, rows.repeated(len(starts)), starts)
    return np.asarray(points[solved][np.argsort(-likelihood(points)[0][solved], kind="stable")])


def _solve(model: Model, rows: Rows, starts: Floats) -> tuple[Floats, Flags]:
    rough = maximise(
        _Gaps(model, rows, _ROUGH).objective, starts, model.free, evaluations=_EVALUATIONS
    )
    points, solved = rough.point, rough.outcome == Outcome.CONVERGED
    lanes = np.flatnonzero(solved)
    if lanes.size:
        # Toward an edge the gaps can fade until the quadrature's error makes a root. It moves
        # when the rule changes, and a true root does not.
        gaps = _Gaps(model, rows.replicates(lanes), _FINE)
        fine = maximise(gaps.objective, points[lanes], model.free, evaluations=_REFINEMENTS)
        moved = np.abs(fine.point - points[lanes])[:, model.free].max(axis=1)
        left = np.abs(gaps(fine.point, np.arange(len(lanes)))).max(axis=1)
        points[lanes] = fine.point
        solved[lanes] = (fine.outcome == Outcome.CONVERGED) & (left < _SOLVED) & (moved < _STEADY)
    return points, solved


class _Gaps:
    """The moments of the completed sample less those of the law, in a unit of the data's own."""

    def __init__(self, model: Model, rows: Rows, rule: Rule) -> None:
        self._rule = rule
        self._model, self._rows, self._unseen = model, rows, _before_the_test(rows)
        self._equations, self._inverse = _equations(model), moment_kind(model) == "inverse"
        failed = np.where(rows.survived, 0.0, rows.count)
        log_time = np.log(np.where(failed > 0, rows.upper, 1.0))
        self._centre = np.average(log_time, axis=1, weights=failed)[:, None]
        variance = np.average((log_time - self._centre) ** 2, axis=1, weights=failed)
        self._width = np.sqrt(np.where(variance > 1e-20, variance, 1.0))[:, None]

    def __call__(self, points: Floats, lanes: Ints) -> Floats:
        together = max(1, _CELLS_AT_ONCE // self._rows.count.shape[1])
        parts = [slice(at, at + together) for at in range(0, len(lanes), together)]
        with np.errstate(all="ignore"):
            seen, expected = (
                np.vstack([self._sums(points[part], rows, lanes[part]) for part in parts])
                for rows in (self._rows, self._unseen)
            )
            if self._inverse:
                return np.asarray(np.log(seen / expected))
            return np.asarray((seen - expected) / self._rows.count[lanes].sum(axis=1)[:, None])

    def objective(self, points: Floats, order: int, lanes: Ints | None) -> list[Floats]:
        """Minus half the squared gaps, with the Gauss-Newton curvature."""
        lanes = np.arange(len(points)) if lanes is None else lanes
        free, size = self._model.free, points.shape[1]
        forward = _DIFFERENCE * np.eye(size)[free]
        # The error of a one-sided difference would make a ridge of solutions pass for one point.
        central = self._rule is _FINE
        shifts = np.vstack([np.zeros(size), forward, *([-forward] if central else [])])
        moved = (points + shifts[:, None]).reshape(-1, size)
        gaps = self(moved, np.tile(lanes, len(shifts))).reshape(len(shifts), len(points), -1)
        slopes = np.zeros((size, *gaps.shape[1:]))
        with np.errstate(all="ignore"):
            ahead, behind = np.split(gaps[1:], 2) if central else (gaps[1:], gaps[0])
            slopes[free] = (ahead - behind) / (_DIFFERENCE * (1 + central))
            value = np.sum(gaps[0] ** 2, axis=1) / 2
            gradient = np.einsum("ile,le->li", slopes, gaps[0])
            hessian = np.einsum("ile,jle->lij", slopes, slopes)
            return [-_STIFFNESS * part for part in (value, gradient, hessian)][: order + 1]

    def _sums(self, points: Floats, rows: Rows, lanes: Ints) -> Floats:
        sums = np.zeros((len(points), len(self._equations)))
        for part in spread(self._model, points, rows.replicates(lanes), self._rule):
            centred = np.where(part.weight == 0, 0.0, part.log_time - self._centre[lanes])
            base = np.exp(-centred) if self._inverse else centred / self._width[lanes]
            for at, equation in enumerate(self._equations):
                if equation.group in (None, part.group):
                    counted = True if equation.step is None else part.step == equation.step
                    sums[:, at] += np.sum(counted * part.weight * base**equation.order, axis=1)
        return sums


def _before_the_test(rows: Rows) -> Rows:
    """The same units, of which nothing is known but that they were alive at entry."""
    if rows.entry.any():
        return replace(rows, lower=rows.entry, upper=np.full_like(rows.upper, np.inf))
    groups = np.unique(rows.group)
    count = rows.count @ (rows.group[:, None] == groups)
    return Rows(0 * count, np.full_like(count, np.inf), count, 0 * count, groups)


MOMENTS = PointMethod(
    title="moment matching",
    short="Moments",
    run=match_moments,
    run_batch=plain(match_moments_batch),
    no_covariates="sample moments need units that share one distribution",
)
