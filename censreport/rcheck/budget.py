"""How much R is asked to do when a sample is very large, and how long it is given."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from censreport.data import Rows
from censreport.estimation.estimate import Estimate
from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.estimation.search.condensing import is_huge
from censreport.grouping import grouped
from censreport.inference import METHODS
from censreport.rcheck.inferred import Inferred, Subject, estimate_of, inferred_of
from censreport.records.checks import CheckRecord

MOST_ROWS_CHECKED = 2_000_000
"""A sample's rows times the fits to it that R repeats."""
SECONDS_TO_START = 60
SECONDS_PER_FIT = 5
SECONDS_PER_INFERENCE = 20
ROWS_PER_SECOND = 4_000

TOO_LARGE = "The sample is too large for R to repeat every fit. To check one, name it alone"


def affordable(fits: Sequence[Subject]) -> list[bool]:
    """For each fit, whether R gets it. They come best first. A sample's only fit always goes."""
    estimates = [estimate_of(fit) for fit in fits]
    of_sample = Counter(estimate.sample.rows for estimate in estimates)
    spent: defaultdict[Rows, float] = defaultdict(float)
    chosen = []
    for estimate in estimates:
        rows = estimate.sample.rows
        total = spent[rows] + _cost(estimate)
        chosen.append(of_sample[rows] == 1 or total <= MOST_ROWS_CHECKED)
        if chosen[-1]:
            spent[rows] = total
    return chosen


def _cost(estimate: Estimate) -> float:
    """In rows. Of a huge sample R can search a part, but only for a regular maximum."""
    rows = estimate.sample.rows
    if not is_huge(rows):
        return rows.count.size
    if estimate.status != "converged" or METHODS[estimate.method].goal not in (None, LIKELIHOOD):
        return math.inf
    ends = rows.count.size + int(rows.bracketed.sum())
    return ends * max(estimate.model.free_count, 2) ** 2 / 2


def lightened(fits: Sequence[Subject]) -> list[Subject]:
    """R follows no profile over a huge sample."""
    return [
        replace(fit, profile=False)
        if isinstance(fit, Inferred) and is_huge(estimate_of(fit).sample.rows)
        else fit
        for fit in fits
    ]


def seconds_for(fits: Sequence[Subject]) -> float:
    rows = sum(estimate_of(fit).sample.rows.count.size for fit in fits)
    inferences = sum(inferred_of(fit) is not None for fit in fits)
    fixed = SECONDS_TO_START + SECONDS_PER_FIT * len(fits) + SECONDS_PER_INFERENCE * inferences
    return fixed + rows // ROWS_PER_SECOND


def unfinished(checks: Sequence[tuple[str, CheckRecord]]) -> Iterator[str]:
    """A message for each cause that kept R from a fit. `checks` has each model's record."""
    stopped = (pair for pair in checks if pair[1].get("is_unfinished"))
    for reason, own in grouped(stopped, lambda pair: pair[1]["reason"].rstrip(".")).items():
        yield f"{reason}. Unchecked: {', '.join(dict(own))}."
