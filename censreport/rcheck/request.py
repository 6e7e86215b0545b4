"""Estimates as a request to the R reference. reference_r/README.md describes the format."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.estimation.estimate import Estimate
from censreport.inference import METHODS
from censreport.models import Model
from censreport.rcheck.inferred import Subject, estimate_of, inferred_of
from censreport.rcheck.typed_formula import formula_request

Json = Mapping[str, Any]


def build_request(subjects: Sequence[Subject], *, for_reading: bool = False) -> Json:
    """`for_reading` adds what a printed table shows: block labels and our log-likelihood."""
    positions: dict[Rows, int] = {}
    fits = []
    for subject in subjects:
        estimate = estimate_of(subject)
        position = positions.setdefault(estimate.sample.rows, len(positions) + 1)
        fit = {"sample": position, **_model(estimate.model), **_outcome(estimate)}
        if (inferred := inferred_of(subject)) is not None:
            fit |= inferred.question()
        if for_reading and "blocks" in fit:
            fit["block_labels"] = list(estimate.model.block_labels)
        if for_reading and estimate.loglik is not None and math.isfinite(estimate.loglik):
            fit["reported"] = float(estimate.loglik)
        fits.append(fit)
    return {"samples": [_sample(rows) for rows in positions], "fits": fits}


def has_point(estimate: Estimate) -> bool:
    point = estimate.point
    return estimate.status != "failed" and point is not None and bool(np.isfinite(point).all())


def spike_rungs(estimate: Estimate) -> list[Floats]:
    """Points that lead up the spike, if the likelihood has one."""
    spike = estimate.spike or estimate
    if spike.status != "unbounded" or not has_point(spike):
        return []
    foot = None if spike.edge is None else spike.edge.foot
    return [each for each in (foot, spike.point) if each is not None]


def _sample(rows: Rows) -> Json:
    sample = {"lower": rows.lower.tolist()}
    if not rows.exact.all():
        sample["upper"] = [None if math.isinf(time) else time for time in rows.upper.tolist()]
    for name, column, default in (
        ("count", rows.count, 1),
        ("entry", rows.entry, 0),
        ("group", rows.group + 1, 1),
    ):
        if (column != default).any():
            sample[name] = column.tolist()
    return sample


def _model(model: Model) -> Json:
    if model.family.spelling is None:
        return model.spec()
    return model.spec() | {"formula": formula_request(model.family)}


def _outcome(estimate: Estimate) -> Json:
    fit: dict[str, Any] = {"method": estimate.method}
    fit["twin"] = METHODS[estimate.method].twin or "none"
    if "ties" in estimate.options:
        fit["ties"] = estimate.options["ties"]
    if estimate.point is not None and has_point(estimate):
        fit["estimate"] = _named(estimate.model, estimate.point)
        fit["converged"] = estimate.status == "converged"
    if rungs := spike_rungs(estimate):
        fit["spike"] = [_named(estimate.model, point) for point in rungs]
        fit["local"] = estimate.spike is not None
    return fit


def _named(model: Model, point: Floats) -> Json:
    return dict(zip(model.r_names.values(), (point / model.r_units).tolist(), strict=True))
