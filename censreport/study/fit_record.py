"""One fit as the JSON of the public interface."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from censreport.comparison import criteria, goodness_of_fit, likelihood_ratio_test
from censreport.estimation.estimate import Edge, Estimate
from censreport.inference import METHODS, Inference, Summary, parameter_summaries
from censreport.inference.intervals import USUAL_KIND
from censreport.inference.summary import OUT_OF_RANGE
from censreport.inference.targets import Target, parameter_targets, shared_key
from censreport.rcheck import RCheck
from censreport.study.fitting import Attempt, explain
from censreport.study.formulas import cdf_formula
from censreport.study.options import Options
from censreport.study.plain import Record, plain
from censreport.study.regression_record import regression_record

_CRITERIA = ("aic", "aicc", "bic", "caic", "hqic")
_DISTANCES = ("ks", "ad", "cvm")


def fit_record(attempt: Attempt, data: Record, options: Options) -> Record:
    """All but what depends on the other fits: rank, differences and weight."""
    # A regression gives a scale to a family that has none.
    family = attempt.family if attempt.estimate is None else attempt.estimate.model.family
    record: Record = {
        "model": attempt.family.name,
        "title": attempt.family.title,
        "method": attempt.method,
        "status": "failed",
        "reason": None,
        "n": data["n"],
        "failures": data["failures"],
        "loglik": None,
        "free_parameters": None,
        "has_scale": family.has_scale,
        "cdf": cdf_formula(family),
    }
    error = attempt.error
    if attempt.found is not None:
        try:
            return plain(record | _findings(attempt.found, attempt.common, options))
        except Exception as raised:  # One family must never stop the others.
            error = raised
    assert error is not None
    reason = explain(error)
    missing = {"statistic": None, "p_value": None, "p_naive": None, "reason": reason}
    record |= {"reason": reason, "parameters": {}, "quantities": {}, "warnings": []}
    record["covariance"] = {"names": [], "matrix": None, "reason": reason}
    record |= {"criteria": _no_criteria(reason), "gof": dict.fromkeys(_DISTANCES, missing)}
    return plain(record)


def check_record(check: RCheck) -> Record:
    """The interface's keys are always there; the others only where they have a value."""
    record = check.to_dict()
    gaps = record["differences"]
    record["differences"] = {name: gap for name, gap in gaps.items() if gap is not None}
    for part in ("intervals", "posterior"):
        if record[part] is not None:
            record[part] = _details(record[part])
    always = ("reference", "bridge", "loglik")
    return plain({key: v for key, v in record.items() if v is not None or key in always})


def _findings(found: Inference, common: Inference | None, options: Options) -> Record:
    estimate = found.estimate
    record = _estimates(estimate, found.parameters) | {
        "quantities": _as_records([t for t in found.targets if t.column is None], found.summaries),
        "covariance": _covariance(estimate),
        "gof": goodness_of_fit(estimate, draws=0).to_dict(),
        "warnings": list(estimate.warnings),
        **{key: _details(details) for key, details in found.details.items()},
    }
    if not METHODS[estimate.method].is_plain_ml and estimate.objective is not None:
        record["objective"] = estimate.objective
    if estimate.options:
        record["settings"] = estimate.options
    if estimate.edge is not None:
        record["edge"] = _edge(estimate.edge)
    if estimate.local is not None:
        request = replace(options.interval_request(), kinds=(USUAL_KIND,))
        record["local"] = _estimates(estimate.local, parameter_summaries(estimate.local, request))
    if estimate.on_bound:
        record["on_bound"] = estimate.on_bound
    if estimate.unidentified:
        record["unidentified"] = estimate.unidentified
    if estimate.model.coefficients:
        record["regression"] = regression_record(found, common)
    elif common is not None:
        record["blocks"] = _blocks(estimate, common)
    model = estimate.model
    if model.change_times or model.has_conditions:
        added = [name for name in model.names if name not in model.family.names]
        record["stress"] = {"parameters": added}
    return record


def _estimates(estimate: Estimate, parameters: Mapping[str, Summary]) -> Record:
    free = estimate.model.free_count
    if estimate.loglik is not None and math.isfinite(estimate.loglik):
        measures = criteria(estimate.loglik, free, estimate.sample.n).to_dict()
    else:
        measures = _no_criteria(estimate.reason or "The log-likelihood is not finite.")
    return {
        "status": estimate.status,
        "reason": estimate.reason,
        "loglik": estimate.loglik,
        "free_parameters": free,
        "parameters": _as_records(parameter_targets(estimate.model), parameters),
        "criteria": measures,
    }


def _as_records(targets: Sequence[Target], summaries: Mapping[str, Summary]) -> Record:
    """Each says what it is, so that nothing need read its name."""

    def about(target: Target) -> Record:
        return _details(
            {"kind": target.kind, "argument": target.argument, "place": target.scale.place}
        )

    return {t.name: summaries[t.key].to_dict() | about(t) for t in targets if t.key in summaries}


def summaries_in(fit: Mapping[str, Any]) -> Record:
    """A fit's parameters and quantities together, by the keys that its other parts use."""
    own = fit["parameters"]
    return {**own, **{shared_key(k, k in own): v for k, v in fit["quantities"].items()}}


def _covariance(estimate: Estimate) -> Record:
    """Of the free parameters, on the natural scale."""
    model = estimate.model
    names = list(compress(model.names, model.free))
    if estimate.point is None or estimate.covariance is None:
        lacks = f"The method {estimate.method} gives no covariance here."
        return {"names": names, "matrix": None, "reason": estimate.reason or lacks}
    slopes = [each.slope(at) for each, at in zip(model.parameters, estimate.point, strict=True)]
    with np.errstate(all="ignore"):
        matrix = (estimate.covariance * np.outer(slopes, slopes))[np.ix_(model.free, model.free)]
    if not np.isfinite(matrix).all():
        return {"names": names, "matrix": None, "reason": OUT_OF_RANGE}
    return {"names": names, "matrix": (matrix + matrix.T) / 2}


def _no_criteria(reason: str) -> Record:
    return {**dict.fromkeys(_CRITERIA), "reason": reason}


def _details(details: Record) -> Record:
    """A setting that does not apply is left out, since a null would need a reason."""
    return {key: value for key, value in details.items() if value is not None}


def _edge(edge: Edge) -> Record:
    words = {math.inf: "infinity", -math.inf: "-infinity"}
    record: Record = {"tends": {name: words.get(end, end) for name, end in edge.tends.items()}}
    if edge.law is not None:
        record |= {"law": edge.law, "law_parameters": edge.law_parameters}
    return record


def _blocks(estimate: Estimate, ignoring: Inference) -> Record:
    common = ignoring.estimate
    test: Record
    if estimate.model.free_count > common.model.free_count:
        test = likelihood_ratio_test(common, estimate).to_dict()
    else:
        test = {"p_value": None, "reason": "The parameter that could differ is fixed."}
    record = _estimates(common, ignoring.parameters)
    return {"vary": estimate.model.vary, "common": record, "test": test}
