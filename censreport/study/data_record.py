"""A sample, its design and its stress, as plain values."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.data import Rows, Sample
from censreport.designs import design_of
from censreport.models.predictors import describe, predictors_of
from censreport.records.absent import ABSENT, optional
from censreport.records.analyses import StressRecord
from censreport.records.data import Counts, DataRecord
from censreport.records.designs import DesignRecord
from censreport.study.options import Options

_MOST_SETTINGS = 20


def data_record(sample: Sample) -> DataRecord:
    rows, settings = sample.rows, []
    if sample.covariates is not None and len(predictors_of(sample).units) <= _MOST_SETTINGS:
        predictors = predictors_of(sample)
        settings = [describe(predictors.setting(at)) for at in range(len(predictors.units))]

    def by_group(labels: Sequence[str]) -> list[Counts]:
        return [_counts(rows.take(rows.group == at), label) for at, label in enumerate(labels)]

    size, outcomes = sample.size_and_outcomes()
    return DataRecord(
        name=sample.name,
        layout=sample.layout,
        description=sample.describe(),
        unit=sample.unit or ABSENT,
        reading=sample.reading or ABSENT,
        size=size,
        outcomes=outcomes,
        n=sample.n,
        failures=sample.failures,
        credit=sample.credit or ABSENT,
        grouping=optional(sample.grouping),
        nonparametric=_nonparametric(rows),
        groups=by_group(sample.group_labels) or [_counts(rows)],
        sha256=sample.digest(),
        settings=by_group(settings) or ABSENT,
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


def _nonparametric(rows: Rows) -> str:
    if rows.count[rows.bracketed].any():
        return "Turnbull"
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
