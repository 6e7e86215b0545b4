"""Maximum likelihood, less the first-order bias of Cox and Snell (1968).

Let H(a; b) be the Hessian at a of the log-likelihood of the rows that are expected under b. The
cumulants in the bias, k(rs, t) + k(rst)/2, are its slope as b moves along t, and a half as far.
So the likelihood's own second derivatives serve for every family and model.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.estimation.batch import CONVERGED, UNIDENTIFIED, Fits, maximise_batch
from censreport.estimation.cells import Rule
from censreport.estimation.common import converged_at, in_parts, no_estimate, warned
from censreport.estimation.estimate import Estimate
from censreport.estimation.expected import expectation
from censreport.estimation.method import PointMethod, plain
from censreport.estimation.methods.maximum_likelihood import maximum_likelihood
from censreport.estimation.search.newton import covariance
from censreport.models import Likelihood, Model
from censreport.models.model import Formula
from censreport.words import listing

_FINE, _SHORT = Rule(spacing=1 / 6, reach=3.2), Rule(spacing=1 / 3, reach=2.7)
# In standard errors: the step of a difference, and how far the two rules may disagree.
_STEP, _UNSETTLED = 1e-4, 0.01
_FORMULA = Formula(
    "Let $K$ be the inverse of the expected information, and $\\ell_{r}$, $\\ell_{rs}$ and "
    "$\\ell_{rst}$ the derivatives of the log-likelihood. The bias-corrected estimate of parameter "
    "$a$ is the maximum-likelihood estimate less Cox and Snell's bias,",
    r"\sum_{r,s,t} K_{ar} K_{st} \, E \left(\ell_{rs} \ell_t + \ell_{rst} / 2\right)",
    "sum(r,s,t) K_ar K_st E(l_rs l_t + l_rst/2)",
)


def bias_corrected(blank: Estimate, start: Mapping[str, float]) -> Estimate:
    model, likeliest = blank.model, maximum_likelihood(blank, start)
    ml = likeliest.standing
    if ml.status != "converged" or ml.point is None:
        reason = f"There is no regular maximum of the likelihood to correct. {ml.reason}"
        return no_estimate(blank, ml, reason)
    (point,), (size,) = _corrected(model, blank.sample.rows.repeated(), ml.point[None])
    if np.isnan(size).any():
        reason = (
            "The bias has no first-order term here, since the expected derivatives of the "
            "log-likelihood do not settle. That happens where a parameter moves an end of the "
            "support. Use the method ml or mps."
        )
        return replace(blank, reason=reason)
    names = np.array(model.names)
    if (outside := model.free & ~np.isfinite(point)).any():
        reason = (
            f"The estimated bias is so large that it takes {listing(names[outside].tolist())} out "
            "of range. The sample is too small for this correction: use the method ml."
        )
        return replace(blank, reason=reason)
    estimate = converged_at(blank, point)
    if likeliest is not ml:
        estimate = warned(estimate, f"It is a local maximum that is corrected. {likeliest.reason}")
    if (size > 1).any():
        doubt = (
            f"The correction to {listing(names[size > 1].tolist())} exceeds a standard error, so "
            "a first-order bias may be far from the true one."
        )
        return warned(estimate, doubt)
    return estimate


def _batch(model: Model, rows: Rows, start: Floats) -> Fits:
    ml = maximise_batch(model, rows, start)
    regular = np.flatnonzero(ml.converged)

    def correct(rows: Rows, points: Floats, _: Ints) -> Fits:
        fits, (points, _size) = Fits.none(model, len(points)), _corrected(model, rows, points)
        exists = np.isfinite(points[:, model.free]).all(axis=1)
        fits.points[exists], fits.status[exists] = points[exists], CONVERGED
        return fits

    fits = Fits.none(model, len(ml.status))
    fits.status[ml.status == UNIDENTIFIED] = UNIDENTIFIED
    fits.enter(regular, in_parts(model, rows.replicates(regular), ml.points[regular], correct))
    return fits


def _corrected(model: Model, rows: Rows, points: Floats) -> tuple[Floats, Floats]:
    """The points less their bias on the natural scale, and its size in standard errors.

    Both are NaN where it does not exist, and a coordinate is where it would leave its range.
    """
    with np.errstate(all="ignore"):
        bias, variance = _working_bias(model, rows, points, _FINE)
        # A cumulant that is infinite grows with the reach of the quadrature.
        rough, error = _working_bias(model, rows, points, _SHORT)[0], np.sqrt(variance)
        is_close = np.abs(bias - rough) <= _UNSETTLED * error
        settled = is_close[:, model.free].all(axis=1, keepdims=True)
        moved, size = points.copy(), np.zeros_like(points)
        for at in np.flatnonzero(model.free):
            parameter, own = model.parameters[at], points[:, at]
            behind, slope, ahead = (parameter.slope(own + way * _STEP) for way in (-1, 0, 1))
            shift = bias[:, at] + np.log(ahead / behind) / (2 * _STEP) * variance[:, at] / 2
            moved[:, at] = parameter.working(parameter.natural(own) - slope * shift)
            size[:, at] = np.abs(shift) / error[:, at]
    return np.where(settled, moved, np.nan), np.where(settled, size, np.nan)


def _working_bias(model: Model, rows: Rows, points: Floats, rule: Rule) -> tuple[Floats, Floats]:
    """And the variances. Differences are taken along the axes of the covariance."""
    expected, free = expectation(model, rows, rule), model.free

    def hessian(move: Floats) -> Floats:
        found = Likelihood(model, expected(points + move))(points + move / 2, 2)
        is_possible = np.isfinite(found[0])[:, None, None]
        return np.where(np.outer(free, free), np.where(is_possible, found[2], np.nan), 0.0)

    curvature = hessian(np.zeros_like(points))
    exists = np.isfinite(curvature.sum(axis=(1, 2)))
    spread = covariance(np.where(exists[:, None, None], curvature, -np.eye(len(free))), free)
    variances, axes = np.linalg.eigh(np.nan_to_num(spread[:, free][:, :, free]))
    exists &= variances[:, 0] > 0
    total = np.zeros_like(points)
    for at in range(model.free_count):
        axis = np.zeros_like(points)
        axis[:, free] = axes[:, :, at] * np.sqrt(np.abs(variances[:, at, None]))
        step = _STEP / np.maximum(np.abs(axis).max(axis=1, keepdims=True), 1.0)
        change = hessian(step * axis) - hessian(-step * axis)
        total += np.einsum("lrs,ls->lr", change, axis) / (2 * step)
    bias = np.einsum("lar,lr->la", spread, total)
    return np.where(exists[:, None], bias, np.nan), np.diagonal(spread, axis1=1, axis2=2)


BIAS_CORRECTED = PointMethod(
    title="bias-corrected maximum likelihood",
    short="BCML",
    run=bias_corrected,
    run_batch=plain(_batch),
    twin="bias_corrected",
    cost=20,
    no_covariates="its expected derivatives need units that share one distribution",
    formulas=(_FORMULA,),
    convention="the correction is the first-order one of Cox and Snell, for the parameters alone",
)
