"""Estimates on a study's bounds. They have the status `boundary`, but they are attained."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows
from censreport.estimation.estimate import Estimate
from censreport.estimation.search.newton import covariance
from censreport.estimation.search.survey import Peak
from censreport.families.bounds import ends_of
from censreport.models import Likelihood, Model


def natural_covariance(model: Model, points: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """The inverse information of all the free parameters, and NaN where it is not positive.

    Off a maximum the gradient is not 0, so the curvature depends on the scale. It is taken on the
    natural one, as papers take it, and carried over to working coordinates.
    """
    bends = np.stack([each.bend(points[:, at]) for at, each in enumerate(model.parameters)], axis=1)
    pull = np.where(model.free, gradient, 0.0) * bends
    natural = hessian - pull[:, :, None] * np.eye(points.shape[1])
    known = np.isfinite(natural[:, model.free][:, :, model.free]).all(axis=(1, 2), keepdims=True)
    natural = np.where(known, natural, 0.0)
    own = natural[:, model.free][:, :, model.free]
    positive = np.linalg.eigvalsh(-own)[:, 0] > 0
    return np.where(positive[:, None, None], covariance(natural, model.free), np.nan)


def peak_estimate(blank: Estimate, rows: Rows, peak: Peak) -> Estimate:
    """The estimate at a maximum of the likelihood of `rows`, which may be on a bound."""
    model, points = blank.model, peak.point[None, :]
    estimate = replace(blank, status="converged", point=peak.point, objective=peak.value)
    if model.box is None or not (model.box.touches(peak.point) & model.free).any():
        return replace(estimate, covariance=covariance(peak.hessian, model.free))
    inverse = natural_covariance(model, points, *Likelihood(model, rows)(points, 2)[1:])[0]
    return marked(replace(estimate, covariance=inverse if np.isfinite(inverse).all() else None))


def bounds_reached(model: Model, point: Floats, chosen: Flags) -> dict[str, float]:
    """The chosen parameters' bounds as they were stated, on the side where `point` is."""
    assert model.box is not None
    return {
        each.name: ends_of(each, model.bounds)[int(point[at] >= model.box.upper[at])]
        for at, each in enumerate(model.parameters)
        if chosen[at]
    }


def marked(estimate: Estimate) -> Estimate:
    """The same estimate, with the status `boundary` if it lies on a bound."""
    model, point = estimate.model, estimate.point
    if model.box is None or point is None or estimate.status not in ("converged", "boundary"):
        return estimate
    reached = bounds_reached(model, point, model.box.touches(point) & model.free)
    if not reached or estimate.status == "boundary":
        return replace(estimate, on_bound=estimate.on_bound | reached)
    places = " and ".join(f"{name} at {value:g}" for name, value in reached.items())
    return replace(
        estimate,
        status="boundary",
        on_bound=reached,
        reason=f"The estimate is on the study's bound, with {places}.",
    )


def held_within(blank: Estimate, run: Callable[[Estimate], Estimate]) -> Estimate:
    """For any method: a parameter that passes a bound is held there, and the rest fitted again."""
    model, estimate = blank.model, run(blank)
    point = estimate.point
    if model.box is None or point is None or estimate.status not in ("converged", "boundary"):
        return estimate
    if (past := model.box.excludes(point)).any():
        held = replace(model, fixed={**model.fixed, **bounds_reached(model, point, past)})
        again = held_within(replace(blank, model=held), run)
        estimate = replace(again, model=model, covariance=None)
    return marked(estimate)
