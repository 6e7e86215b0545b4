"""One sample under several models or methods, ranked."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from censreport import rcheck
from censreport.comparison import akaike_weights, differences
from censreport.data import Sample
from censreport.data.covariates import under_formula
from censreport.estimation.estimate import Estimate
from censreport.inference import INTERVALS, METHODS, Inference
from censreport.study.data_record import data_record, design_record, stress_record
from censreport.study.fit_record import check_record, fit_record
from censreport.study.fit_tests import LEADING_MODELS, add_p_values, nested_records
from censreport.study.fitted_properties import add_properties
from censreport.study.fitting import attempt_all, settings_for
from censreport.study.limits import check_analysis
from censreport.study.options import Options
from censreport.study.plain import Record
from censreport.study.regression_record import covariates_record

_TIED_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Fit:
    found: Inference | None
    """None if the fit stopped with an error."""
    record: Record

    @property
    def estimate(self) -> Estimate | None:
        return None if self.found is None else self.found.estimate

    def to_dict(self) -> Record:
        return copy.deepcopy(self.record)


@dataclass(frozen=True, eq=False)
class Analysis:
    sample: Sample
    options: Options
    fits: tuple[Fit, ...]
    """Best first."""
    context: Record
    """What the fits share: the data, the design, the stress and the options."""

    @property
    def estimates(self) -> list[Estimate]:
        return [fit.estimate for fit in self.fits if fit.estimate is not None]

    @property
    def inferences(self) -> list[rcheck.Inferred]:
        """For R. Profiles are its slowest work, so a default one is followed only if it leads."""
        options = self.options
        leading = list(dict.fromkeys(fit.record["model"] for fit in self.fits))[:LEADING_MODELS]
        is_asked = any(INTERVALS[kind].is_searched for kind in options.intervals)
        return [
            rcheck.Inferred(
                fit.found,
                options.interval_request(),
                settings_for(fit.found.estimate.model, fit.record["method"], options),
                profile=is_asked or fit.record["model"] in leading,
            )
            for fit in self.fits
            if fit.found is not None and not self.is_cut_short(fit)
        ]

    def is_cut_short(self, fit: Fit) -> bool:
        """A quick run's few draws are not worth the many that R would take to check them."""
        is_quick = self.context.get("shown", {}).get("quick", False)
        return is_quick and "draws" in METHODS[fit.record["method"]].options

    @property
    def is_verified(self) -> bool:
        """Whether R has been asked. Its answer may have been `unchecked`."""
        return "r_tolerances" in self.context

    def verified(self) -> Analysis:
        return verify_all([self])[0]

    def to_dict(self) -> Record:
        return {**copy.deepcopy(self.context), "fits": [fit.to_dict() for fit in self.fits]}


def analyse(sample: Sample, options: Options | None = None, title: str | None = None) -> Analysis:
    options = options or Options()
    options = replace(options, change_times=options.change_times or sample.change_times)
    check_analysis(sample, options)
    sample = under_formula(sample, options.covariates)
    if sample.covariates is not None:
        options = replace(options, covariates=sample.covariates.formula)
    data, design = data_record(sample), design_record(sample)
    attempts = attempt_all(sample, options)
    records = [fit_record(attempt, data, options) for attempt in attempts]
    for method in options.methods:
        _rank([record for record in records if record["method"] == method])
    about = ("name", "layout", "description", "unit", "reading")
    how_read = {key: data[key] for key in about if key in data}
    fits = [
        Fit(attempt.found, record | {"design": design, "data": how_read})
        for attempt, record in zip(attempts, records, strict=True)
    ]
    ordered = tuple(sorted(fits, key=lambda fit: _merit(fit.record)))
    fitted = [(fit.estimate, fit.record) for fit in ordered]
    add_p_values(fitted, sample, options)
    add_properties(fitted, options)
    context = {
        "title": title,
        "data": data,
        "design": design,
        "stress": stress_record(sample, options),
        "covariates": covariates_record(sample, options.uses),
        "options": options.to_dict(),
        "methods": {method: METHODS[method].title for method in options.methods},
        "nested": nested_records(fitted, sample, options) or None,
    }
    return Analysis(sample, options, ordered, {k: v for k, v in context.items() if v is not None})


def verify_all(analyses: Sequence[Analysis]) -> list[Analysis]:
    """The analyses with an `r_check` on every fit, from one run of R."""
    inferences = [each for analysis in analyses for each in analysis.inferences]
    checks = iter(rcheck.check(inferences) if inferences else ())
    nothing_to_check = rcheck.RCheck("unchecked", "There is no estimate to check")

    cut_short = rcheck.RCheck("unchecked", "R does not repeat the draws of a quick run")

    def checked(analysis: Analysis, fit: Fit) -> Fit:
        if fit.estimate is None:
            check = nothing_to_check
        else:
            check = cut_short if analysis.is_cut_short(fit) else next(checks)
        return Fit(fit.found, fit.record | {"r_check": check_record(check)})

    tolerances = {"r_tolerances": rcheck.TOLERANCES.to_dict()}
    return [
        replace(
            each,
            fits=tuple(checked(each, fit) for fit in each.fits),
            context=each.context | tolerances,
        )
        for each in analyses
    ]


def _merit(record: Record) -> tuple[float, bool]:
    """Rounded, so that fits which tie keep the order in which they were asked for."""
    aic = record["criteria"]["aic"]
    return math.inf if aic is None else round(aic, _TIED_DECIMALS), record["status"] != "converged"


def _rank(records: list[Record]) -> None:
    ordered = sorted(records, key=_merit)
    aic, bic = ([record["criteria"][key] for record in ordered] for key in ("aic", "bic"))
    relative = zip(differences(aic), differences(bic), akaike_weights(aic), strict=True)
    for rank, (record, values) in enumerate(zip(ordered, relative, strict=True), start=1):
        record["criteria"] |= zip(("delta_aic", "delta_bic", "weight"), values, strict=True)
        record["rank"] = None if record["criteria"]["aic"] is None else rank
        if record["rank"] is None:
            record.setdefault("reason", record["criteria"]["reason"])
