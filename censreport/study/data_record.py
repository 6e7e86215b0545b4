"""A sample, its design and its stress, as plain values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import isnan, nan

from censreport.data import Rows, Sample
from censreport.designs import design_of
from censreport.models.predictors import predictors_of
from censreport.nonparametric.curves import group_curves, nonparametric
from censreport.nonparametric.description import Description, describe_curve
from censreport.records.absent import ABSENT, optional
from censreport.records.analyses import StressRecord
from censreport.records.data import Counts, DataRecord, Statistics
from censreport.records.designs import DesignRecord
from censreport.study.options import Options
from censreport.study.plain import plain

_MOST_SETTINGS = 20


def data_record(sample: Sample) -> DataRecord:
    rows, settings = replace(sample.rows, count=sample.units), _settings(sample)

    def by_group(labels: Sequence[str]) -> list[Counts]:
        return [_counts(rows.take(rows.group == at), label) for at, label in enumerate(labels)]

    size, outcomes = sample.size_and_outcomes()
    return DataRecord(
        name=sample.name,
        layout=sample.layout,
        description=sample.describe(),
        unit=sample.unit or ABSENT,
        reading=sample.reading or ABSENT,
        warnings=sample.warnings or ABSENT,
        size=size,
        outcomes=outcomes,
        n=sample.n,
        failures=sample.failures,
        measured=optional(sample.measured),
        credit=sample.credit or ABSENT,
        grouping=optional(sample.grouping),
        nonparametric=_nonparametric(rows),
        truncated_at=_horizon(sample),
        groups=by_group(sample.group_labels) or [_counts(rows)],
        sha256=sample.digest(),
        settings=by_group(settings) or ABSENT,
    )


def statistics_records(sample: Sample) -> list[Statistics]:
    rows, settings = sample.rows, range(len(_settings(sample)))
    try:
        own = [nonparametric(rows.take(rows.group == at)) for at in settings]
        curves = own or group_curves(sample)
    except ArithmeticError as error:
        lacking = _statistics(Description((nan,) * 3, nan, nan, nan, nan, None))
        return [lacking | {"reason": str(error)}] * max(len(settings), len(sample.group_labels), 1)
    if sample.is_weighted:  # There are no order statistics to interpolate between.
        curves = [replace(c, kind="kaplan-meier") if c.kind == "empirical" else c for c in curves]
    return [_statistics(describe_curve(curve)) for curve in curves]


def _settings(sample: Sample) -> list[str]:
    if sample.covariates is None or len(predictors_of(sample).units) > _MOST_SETTINGS:
        return []
    return list(predictors_of(sample).described)


def _statistics(found: Description) -> Statistics:
    lower, median, upper = found.quartiles
    causes = {"The curve does not fall that far.": upper, "The values do not vary.": found.sd}
    return plain(
        Statistics(
            lower_quartile=lower,
            median=median,
            upper_quartile=upper,
            mean=found.mean,
            sd=found.sd,
            skewness=found.skewness,
            kurtosis=found.kurtosis,
            restricted_to=optional(found.restricted_to),
            reason=" ".join(why for why, value in causes.items() if isnan(value)) or ABSENT,
        )
    )


def design_record(sample: Sample) -> DesignRecord:
    design = design_of(sample)
    return {
        **design.to_dict(),
        "assumed": design.assumed,
        "title": design.title,
        "procedure": design.procedure(),
        "description": design.describe(),
    }


def stress_record(sample: Sample, options: Options) -> StressRecord | None:
    if times := options.change_times:
        return {"kind": "step", "change_times": times, "step_model": options.step_model}
    return {"kind": "constant"} if sample.has_conditions else None


def _horizon(sample: Sample) -> float:
    rows = sample.rows.take(sample.rows.count > 0)
    return float(rows.latest.max()) if rows.cut.all() else ABSENT


def _nonparametric(rows: Rows) -> str:
    if rows.count[rows.bracketed].any():
        return "Turnbull"
    if rows.is_cut:
        is_plain = not (rows.entry.any() or rows.survived.any())
        return "Lynden-Bell" if is_plain else "Efron\N{EN DASH}Petrosian"
    incomplete = rows.count[rows.survived].any() or rows.entry.any()
    return "Kaplan\N{EN DASH}Meier" if incomplete else "empirical"


def _counts(rows: Rows, label: str = ABSENT) -> Counts:
    failed = rows.upper[~rows.survived & (rows.count > 0)]
    censored = int(rows.count[rows.survived].sum())
    units = int(rows.count.sum())
    return {
        "label": label,
        "n": units,
        "failures": units - censored,
        "censored": censored,
        "first_failure": failed.min() if failed.size else None,
        "last_failure": failed.max() if failed.size else None,
        "last_time": max(rows.lower.max(initial=0), failed.max(initial=0)),
        "reason": ABSENT if failed.size else "Nothing failed.",
    }
