"""Case weights, which multiply each row's term of the log-likelihood, as in R's `survreg`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.arrays import Ints
from censreport.data.limits import LARGEST_COUNT, LEAST_TOTAL_WEIGHT
from censreport.data.sample import Layout, Sample
from censreport.data.table import Table
from censreport.errors import InputError

_WITHOUT_REMOVALS: dict[Layout, Layout] = {"progressive": "status", "inspection": "interval"}


def weighted(sample: Sample, table: Table, line: Ints) -> Sample:
    """`line` is the row of the table that each of the sample's came from."""
    weights = table.numbers("weights")
    table.refuse(~(weights >= 0) | np.isinf(weights), "weights", "is not a weight: use 0 or more.")
    with np.errstate(over="ignore"):
        rows = replace(sample.rows, count=sample.rows.count * weights[line])
        total = rows.count.sum()
    if not LEAST_TOTAL_WEIGHT <= total <= LARGEST_COUNT:
        raise InputError(
            f"{table.source}: the weights in {table.header('weights')!r} add up to {total:.3g}, "
            f"and must add up to between {LEAST_TOTAL_WEIGHT:g} and 1e15. Scale them so that they "
            "add up to the number of units."
        )
    for group, label in enumerate(sample.group_labels):
        if not rows.count[rows.group == group].any():
            raise InputError(f"{table.source}: {sample.grouping} {label!r} has no weight.")
    is_fractional = bool((rows.count != np.floor(rows.count)).any())
    table.note(
        "A weight counts as that many units, so standard errors, intervals and criteria depend on "
        "the weights' total. They make no allowance for sampling weights."
    )
    observed = np.count_nonzero(rows.count)
    if is_fractional and not observed / 2 < total < 2 * observed:
        table.warn(
            f"The weights of {observed:,} rows add up to {total:,.6g}, so the standard errors are "
            "those of a sample of that size. If the weights are only relative, scale them to a "
            "mean of 1."
        )
    layout = _WITHOUT_REMOVALS.get(sample.layout, sample.layout)
    return replace(sample, rows=rows, layout=layout, is_weighted=is_fractional)
