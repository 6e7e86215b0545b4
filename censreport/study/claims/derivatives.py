"""Derivatives at a fit's parameters, against which a paper's formulas for them can be checked."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

import numpy as np

from censreport.arrays import Floats
from censreport.estimation.estimate import Estimate
from censreport.inference import QUANTITIES
from censreport.inference.targets import quantity_targets
from censreport.models import Likelihood
from censreport.study.claims.names import Key, key_of
from censreport.study.claims.places import Value
from censreport.study.options import Options

_STEP = 1e-3


def derivative(estimate: Estimate | None, options: Options, key: Key) -> Value | None:
    """For derivative(loglik; a), derivative(loglik; a; b) and derivative(X; a)."""
    if key[:1] != ("derivative",) or estimate is None or estimate.point is None:
        return None
    model, point = estimate.model, estimate.point
    if estimate.status != "converged":
        return Value(None, reason=estimate.reason)
    parameters, likelihood = model.parameters, Likelihood(model, estimate.sample.rows)
    slopes = np.array([each.slope(at) for each, at in zip(parameters, point, strict=True)])
    for (i, first), (j, second) in product(enumerate(model.names), repeat=2):
        if key[1:] == key_of(f"loglik {first}"):
            return Value(float(likelihood(point[None], 1)[1][0, i] / slopes[i]))
        if key[1:] == key_of(f"loglik {first} {second}"):
            _, score, hessian = (each[0] for each in likelihood(point[None], 2))
            bend = _slope(parameters[i].slope, point[i], 1.0) / slopes[i] if i == j else 0.0
            return Value(float((hessian[i, j] - score[i] * bend) / (slopes[i] * slopes[j])))
    targets = quantity_targets(model, options.at, options.quantiles, [*QUANTITIES, *options.kinds])
    for target, (i, name) in product(targets, enumerate(model.names)):
        if key[1:] == key_of(f"{target.key} {name}"):
            with np.errstate(all="ignore"):
                found = _slope(target.natural, point, np.eye(len(point))[i]) / slopes[i]
            return Value(float(found)) if np.isfinite(found) else Value(None, reason="not defined")
    return None


def _slope(function: Callable[[Floats], Floats], at: Floats, direction: Floats | float) -> float:
    """By five points."""
    values = function(np.array([at + _STEP * k * direction for k in (-2, -1, 1, 2)]))
    return float(values @ [1, -8, 8, -1] / (12 * _STEP))
