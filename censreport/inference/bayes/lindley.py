"""Lindley's approximation to posterior expectations, expanded at the ML estimate.

E u = u + u_i s_ij (p_j + l_jkl s_kl / 2) + u_ij s_ij / 2, with l the log-likelihood, p the log
prior and s the inverse information. At a maximum the sum is the same in all coordinates, provided
that the prior carries its Jacobian. So working coordinates give the natural-scale expansion.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.estimation import Estimate
from censreport.estimation.batch import Fits
from censreport.inference.bayes.losses import NOT_POSITIVE
from censreport.inference.bayes.posterior import Posterior, prior_slopes
from censreport.inference.bayes.record import (
    FORMULAS,
    IMPROPER,
    NO_EXPECTATION,
    expectation_warning,
    prior_record,
)
from censreport.inference.bayes.settings import DrawSettings
from censreport.inference.bayes.tails import walk_tails
from censreport.inference.delta import covariance_axes
from censreport.inference.draws import (
    DrawingMethod,
    Drawn,
    DrawnBatch,
    OneSample,
    finite,
    sub_batches,
)
from censreport.inference.summary import IntervalRequest, Summary
from censreport.inference.targets import Target, pooling_weights
from censreport.models import Model
from censreport.records.reasons import INFINITE

KINDS: tuple[str, ...] = ()

# In standard errors: second differences are then good to about seven digits.
_STEP = 2e-3
# Beyond this many standard errors, the terms that the expansion drops are not small.
_LARGEST_SHIFT = 0.5


@dataclass(frozen=True)
class _Expansion:
    points: Floats
    axes: Floats
    slopes: Floats
    """Of p + l_jkl s_kl / 2 along each axis, so the posterior mean's shift in standard errors."""
    weights: Floats | None

    def moments(self, target: Target) -> tuple[Floats, Floats, Floats]:
        """The natural value at the estimate, its posterior drift, and its variance."""
        centre = target.working(self.points, self.weights)
        if target.column is not None:
            first, second = self.axes[:, :, target.column], np.zeros(len(centre))
        else:
            moved = self.points[:, None] + _STEP * np.stack([self.axes, -self.axes])
            shares = None if self.weights is None else self.weights[:, None]
            ahead, behind = target.working(moved, shares) - centre[:, None]
            first, second = (ahead - behind) / (2 * _STEP), np.sum(ahead + behind, 1) / _STEP**2
        variance, slope = np.sum(first**2, axis=1), target.scale.slope(centre)
        curve = second + target.scale.bend(centre) * variance
        drift = slope * (np.sum(first * self.slopes, axis=1) + curve / 2)
        return target.scale.natural(centre), drift, slope**2 * variance


def _expand(posterior: Posterior, points: Floats, covariance: Floats) -> _Expansion:
    third = posterior.likelihood(points, 3, np.arange(len(points)))[3]
    free = posterior.model.free
    third = np.where(free[:, None, None] & free[:, None] & free, third, 0.0)
    pull = np.einsum("rjkl,rkl->rj", third, covariance) / 2
    for at, prior in enumerate(posterior.priors.values()):
        parameter, support = posterior.parameters[at], posterior.supports[at]
        working = points[:, posterior.columns[at]]
        value = parameter.natural(working)
        allowed = (support == parameter) | ((support.lower < value) & (value < support.upper))
        slope = prior_slopes(prior, parameter, working)[0]
        pull[:, posterior.columns[at]] += np.where(allowed, slope, np.nan)
    axes = covariance_axes(covariance)
    weights = pooling_weights(posterior.model, points, covariance)
    return _Expansion(points, axes, np.einsum("raj,rj->ra", axes, pull), weights)


def fit_batch(
    model: Model,
    rows: Rows,
    ml: Fits,
    targets: Sequence[Target],
    request: IntervalRequest,
    settings: DrawSettings,
    generators: Sequence[np.random.Generator] = (),
) -> DrawnBatch:
    """A replicate fails if it has no ML estimate inside the support of the priors.

    Nothing is drawn and no interval is given, so `request` and `generators` are not used.
    """
    batch = DrawnBatch.blank(len(ml.points), len(targets), settings.losses, KINDS)
    points = np.where(ml.converged[:, None], ml.points, np.nan)
    for part in sub_batches(len(points), rows.count.shape[-1] + len(model.parameters) ** 3):
        own = rows if rows.count.ndim == 1 else rows.replicates(part)
        with np.errstate(all="ignore"):
            posterior = Posterior(model, own, settings.priors)
            expansion = _expand(posterior, points[part], ml.covariance[part])
            failed = ~np.isfinite(expansion.slopes).all(axis=1) | ~ml.converged[part]
            batch.failed[part] = failed
            batch.doubtful[part] = ~failed & (_shift(posterior, expansion) > _LARGEST_SHIFT)
            for at, target in enumerate(targets):
                value, drift, variance = expansion.moments(target)
                batch.se[part, at] = np.where(failed, np.nan, finite(np.sqrt(variance)))
                for loss in settings.losses:
                    found = loss.expanded(value, drift, variance)
                    valid = (target.scale.lower <= found) & (found <= target.scale.upper)
                    valid &= ~failed & loss.applies_to(target.scale)
                    batch.estimates[loss.name][part, at] = np.where(valid, finite(found), np.nan)
    return batch


def _shift(posterior: Posterior, expansion: _Expansion) -> Floats:
    """The farthest that a parameter's working coordinate moves, in its standard errors."""
    axes = expansion.axes[:, :, posterior.columns]
    moves = np.einsum("raj,ra->rj", axes, expansion.slopes) / np.linalg.norm(axes, axis=1)
    return np.asarray(np.abs(moves).max(axis=1))


def fit(
    ml: Estimate, targets: Sequence[Target], request: IntervalRequest, settings: DrawSettings
) -> Drawn:
    """`se` is the posterior standard deviation to first order, which is the delta method's."""
    model, loss, fits = ml.model, settings.losses[0], Fits.of(ml)
    posterior = Posterior(model, ml.sample.rows, settings.priors)
    one = OneSample(model, targets, settings.losses, KINDS)
    one.batch = batch = fit_batch(model, ml.sample.rows, fits, one.targets, request, settings)
    details = prior_record(posterior.priors, settings)
    if batch.failed[0]:
        cause = "the ML estimate is outside the support of the priors"
        if ml.status != "converged":
            cause = f"the ML fit has the status {ml.status}"
        warning = f"Lindley's approximation cannot be made: {cause}. Use the method bayes."
        return one.drawn(request, lambda *_: cause, [warning], details | {"targets": {}})

    shares = pooling_weights(model, fits.points, fits.covariance)
    tails = walk_tails(posterior, np.arange(1), posterior.mode(fits).point)
    improper = tails.improper_warning()
    divergent = [
        target.key
        for target in one.free.values()
        if loss.applies_to(target.scale) and tails.diverges(target, loss, shares)[0]
    ]

    def reason(target: Target, summary: Summary) -> str:
        if not loss.applies_to(target.scale):
            return NOT_POSITIVE
        if summary.estimate is None:
            infinite = np.isposinf(target.working(fits.points, shares)[0])
            return INFINITE if infinite else "the expansion leaves the range of possible values"
        if improper or target.key in divergent:
            return IMPROPER if improper else NO_EXPECTATION
        return "Lindley's approximation gives no interval"

    warnings = [improper or expectation_warning(loss, divergent)]
    if batch.doubtful[0]:
        warnings.append(
            f"Lindley's correction moves a parameter by over {_LARGEST_SHIFT} standard errors, "
            "so the approximation may be poor. Check it with the method bayes."
        )
    details["targets"] = {target.key: one.estimates(at) for at, target in one.free.items()}
    return replace(
        one.drawn(request, reason, warnings, details, shares), is_improper=bool(improper)
    )


_NO_BOUNDS = "The method lindley cannot keep to a bound. The method bayes can."

LINDLEY = DrawingMethod(
    title="Lindley's approximation",
    takes_counts=True,
    takes_weights=True,
    short="Lindley",
    fit=fit,
    batch=fit_batch,
    options=("priors", "losses"),
    intervals=KINDS,
    twin="lindley",
    cost=1,
    refuses=lambda model, _: _NO_BOUNDS if model.box else None,
    formulas=FORMULAS,
    spread="the delta method's, at the maximum of the likelihood",
    sentence="Lindley's approximation was expanded about the maximum of the likelihood.",
)
