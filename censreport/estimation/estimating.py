"""The one way in to all the point estimators."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from censreport.data import Sample
from censreport.errors import InputError, unknown_name
from censreport.estimation.checks import cautions, require_failures
from censreport.estimation.common import converged_at
from censreport.estimation.estimate import Estimate
from censreport.estimation.methods import DEFAULT_METHOD, POINT_METHODS
from censreport.estimation.search.bounded import held_within
from censreport.estimation.search.degeneracy import confounded
from censreport.estimation.search.threshold import refuse_covariates
from censreport.models import Model
from censreport.models.model import Redundancy

DEFAULT_SEED = 1


def estimate_model(
    model: Model,
    sample: Sample,
    method: str = DEFAULT_METHOD,
    *,
    start: Mapping[str, float] | None = None,
    ties: str = "density",
    seed: int = DEFAULT_SEED,
) -> Estimate:
    """A request that makes no sense raises InputError. All else is told by the status."""
    if method not in POINT_METHODS:
        raise unknown_name("method", method, POINT_METHODS)
    declared = POINT_METHODS[method]
    options = declared.settings(ties=ties, seed=seed)

    def fit(blank: Estimate) -> Estimate:
        if blank.model.free_count:
            return declared.single(blank, start or {})
        found = _all_fixed(blank)
        return replace(found, objective=found.loglik if declared.is_plain_ml else None)

    blank = Estimate(model, sample, method, "failed", options=options)
    if not model.free_count:
        return fit(blank)
    require_failures(model, sample)
    refuse_covariates(model)
    if (idle := model.redundancy()) is not None:
        pinned = replace(model, fixed={**model.fixed, **dict.fromkeys(idle.spare, 0.0)})
        return _redundant(blank, idle, held_within(replace(blank, model=pinned), fit))
    estimate = held_within(blank, fit)
    has_point = estimate.point is not None and estimate.status != "unbounded"
    if has_point and (names := confounded(model)):
        return _unidentified(estimate, names)
    if estimate.edge and (cause := model.why_on_edge(sample.rows, estimate.edge.tends)):
        estimate = replace(estimate, reason=f"{cause} {estimate.reason}")
    return replace(estimate, warnings=(*estimate.warnings, *cautions(estimate)))


def _redundant(blank: Estimate, idle: Redundancy, pinned: Estimate) -> Estimate:
    free = tuple(compress(blank.model.names, blank.model.free))
    is_regular = pinned.status == "converged" and not confounded(pinned.model)
    return replace(
        blank,
        status="unidentified",
        point=pinned.point,
        loglik=pinned.loglik,
        objective=pinned.objective,
        unidentified=idle.names if is_regular else free,
        reason=idle.reason,
    )


def _unidentified(estimate: Estimate, names: tuple[str, ...]) -> Estimate:
    return replace(
        estimate,
        status="unidentified",
        unidentified=names,
        covariance=None,
        edge=None,
        local=None,
        on_bound={},
        warnings=(),
        reason=f"No data can determine {' and '.join(names)}: many values give the same law.",
    )


def _all_fixed(blank: Estimate) -> Estimate:
    point = blank.model.held
    found = converged_at(blank, point)
    if found.loglik is None:
        raise InputError("The data are impossible at the fixed values: their likelihood is zero.")
    return replace(found, covariance=np.zeros((point.size, point.size)))
