"""Tests of fit for a law of counts: Pearson's chi-square, and the Kolmogorov-Smirnov distance.

The cells come from the data alone, so every model of a comparison has the same ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from censreport.arrays import Flags, Floats
from censreport.comparison.distances import no_test, why_lawless
from censreport.comparison.normalised import NORMALISED
from censreport.data import Rows
from censreport.estimation import Estimate
from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.families import Distribution
from censreport.inference.methods import METHODS
from censreport.inference.resampling import fitted_laws
from censreport.nonparametric.curves import Curve, group_curves
from censreport.records.absent import ABSENT, present
from censreport.records.comparisons import CountCell, FitTest

CHI_SQUARE = "chi_square"
FEWEST_IN_A_CELL, MOST_CELLS = 5, 30

_CONTINUOUS = "AD, CvM, W* and A* are defined only for a continuous law."
_NO_TEXTBOOK = "The textbook p-value of KS holds only for a continuous law."
_NO_RESIDUALS = "Under covariates, counts have no residuals of a known law to test."
_INCOMPLETE = (
    "The chi-square test needs whole units whose counts are all known, but for one open class at "
    "the top."
)


class Cells(NamedTuple):
    """Of a batch: (replicates, cells). Those after a replicate's open cell are empty."""

    last: Floats
    """The highest count in each, which is infinite in the open one."""
    observed: Floats
    expected: Floats

    @property
    def statistic(self) -> Floats:
        with np.errstate(all="ignore"):
            terms = (self.observed - self.expected) ** 2 / self.expected
        return np.asarray(np.sum(terms, axis=1, where=self.observed > 0))


def count_tests(estimate: Estimate) -> dict[str, FitTest]:
    tests = {name: no_test(_CONTINUOUS) for name in ("ks", "ad", "cvm", *NORMALISED, CHI_SQUARE)}
    laws = fitted_laws(estimate)
    if not laws or not estimate.model.shares_laws:
        return tests | dict.fromkeys(
            ("ks", CHI_SQUARE), no_test(_NO_RESIDUALS if laws else why_lawless(estimate))
        )
    try:
        distance = float(ks_distance(group_curves(estimate.sample), laws))
        ks = FitTest(statistic=distance, p_value=None, p_naive=None, reason=_NO_TEXTBOOK)
        if np.isnan(distance):
            ks = no_test("The fitted law cannot be evaluated at every count in the data.")
    except ArithmeticError as error:
        ks = no_test(str(error))
    return tests | {"ks": ks, CHI_SQUARE: _chi_square_test(estimate, laws)}


def ks_distance(curves: Sequence[Curve], laws: Sequence[Distribution]) -> Floats:
    """The largest over groups, for each replicate. Both cdfs are steps, and meet at the counts."""
    with np.errstate(all="ignore"):
        return np.asarray(np.max([*map(_distance, curves, laws)], axis=0))


def _distance(curve: Curve, law: Distribution) -> Floats:
    def survival(counts: Floats) -> Floats:
        seen = curve.seen(law)
        return np.exp(seen.logsf(counts) - seen.logsf(curve.entered[..., None]))

    # A batch has a step for each unit, and only the two ends of a run of ties are on the curve.
    falls, times = curve.mass > 0, curve.times
    latest = np.maximum.accumulate(np.where(falls, times, -np.inf), axis=-1)
    next_ = np.minimum.accumulate(np.where(falls, times, np.inf)[..., ::-1], axis=-1)[..., ::-1]
    is_exact = curve.starts == times
    opens = falls & (np.diff(latest, prepend=-np.inf) > 0)
    opens &= is_exact | (curve.starts > curve.origin[..., None])
    closes = falls & (np.diff(next_, append=np.inf) > 0)
    gaps = [
        np.where(opens, survival(curve.starts - is_exact) - curve.before, 0.0),
        np.where(closes, survival(times) - curve.survival, 0.0),
    ]
    if curve.kind == "turnbull":
        left = curve.survival[..., -1:]
        gaps.append(np.where(left > 0, survival(curve.last[..., None]) - left, 0.0))
    return np.asarray(np.abs(np.concatenate(gaps, axis=-1)).max(axis=-1, initial=0.0))


def chi_square(groups: Sequence[Rows], laws: Sequence[Distribution]) -> Floats:
    """The sum over groups, for each replicate of a batch. It is NaN where there is no table."""
    pairs = zip(groups, laws, strict=True)
    each = [
        np.where(_has_table(rows), cells_of(rows, law).statistic, np.nan) for rows, law in pairs
    ]
    return np.asarray(np.sum(each, axis=0))


def _counts_of(rows: Rows) -> Floats:
    """A survivor stands at the least count that it can have."""
    return np.where(rows.survived, np.floor(rows.lower) + 1, rows.lower)


def _has_table(rows: Rows) -> Flags:
    real, counts = rows.count > 0, _counts_of(rows)
    top = np.max(counts, axis=-1, where=real, initial=0.0, keepdims=True)
    is_open = (real & rows.survived).any(axis=-1, keepdims=True)
    is_unclear = (
        rows.bracketed | rows.late | rows.cut | (is_open & (rows.survived != (counts == top)))
    )
    return np.asarray(~(real & is_unclear).any(axis=-1))


def cells_of(rows: Rows, law: Distribution) -> Cells:
    """From the lowest count up, a cell closes once it has enough units and as many are left."""
    counts = np.where(rows.count > 0, _counts_of(rows), np.inf)
    order = np.argsort(counts, axis=1)
    counts, units = (np.take_along_axis(each, order, axis=1) for each in (counts, rows.count))
    with np.errstate(invalid="ignore"):
        ends_a_run = np.diff(counts, append=np.inf) > 0
    so_far = np.cumsum(units, axis=1)
    n, lanes = so_far[:, -1], np.arange(len(counts))
    fewest = np.maximum(FEWEST_IN_A_CELL, (ends_a_run.sum(axis=1) > MOST_CELLS) * n / MOST_CELLS)
    last, through = [np.full(len(n), -1.0)], [np.zeros(len(n))]
    while (through[-1] < n).any():
        can_close = (so_far >= (through[-1] + fewest)[:, None]) & (so_far <= (n - fewest)[:, None])
        can_close &= ends_a_run
        at, closes = np.argmax(can_close, axis=1), can_close.any(axis=1)
        last.append(np.where(closes, counts[lanes, at], np.inf))
        through.append(np.where(closes, so_far[lanes, at], n))
    ends = np.column_stack(last)
    cdf, survival = law.cdf(ends), law.survival(ends)
    shares = np.abs(np.where(cdf[:, 1:] < 0.5, np.diff(cdf), np.diff(survival)))
    return Cells(ends[:, 1:], np.diff(np.column_stack(through)), n[:, None] * shares)


def _chi_square_test(estimate: Estimate, laws: Sequence[Distribution]) -> FitTest:
    sample = estimate.sample
    rows = sample.rows.repeated()
    groups = [rows.take(rows.group == at) if sample.grouping else rows for at in range(len(laws))]
    if sample.is_weighted or not all(map(_has_table, groups)):
        return no_test(_INCOMPLETE)
    tables = list(map(cells_of, groups, laws))
    statistic = float(sum(table.statistic[0] for table in tables))
    if not np.isfinite(statistic):
        return no_test("The fitted law expects no unit in a cell that has some.")
    first = estimate.model.family.extent[0]
    cells = [cell for at, table in enumerate(tables) for cell in _listed(table, at, first)]
    df = len(cells) - len(tables) - estimate.model.free_count
    test = FitTest(statistic=statistic, p_value=None, p_naive=None, cells=cells)
    if df < 1:
        return test | {"reason": "There are too few cells for a chi-square p-value."}
    if METHODS[estimate.method].goal is not LIKELIHOOD:
        return test | {"df": df, "reason": "The chi-square value needs maximum likelihood."}
    return test | {"df": df, "p_naive": float(special.chdtrc(df, statistic))}


def _listed(table: Cells, group: int, first: float) -> list[CountCell]:
    last, observed, expected = (each[0].tolist() for each in table)
    return [
        present(
            CountCell(
                group=group,
                first=int(last[at - 1] + 1 if at else first),
                last=int(end) if end < np.inf else ABSENT,
                observed=round(observed[at]),
                expected=expected[at],
            )
        )
        for at, end in enumerate(last)
    ]
