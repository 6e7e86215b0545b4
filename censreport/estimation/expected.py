"""The rows that a test like this one is expected to give, under laws near the fitted one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows
from censreport.data.sample import as_bound
from censreport.errors import InputError
from censreport.estimation.cells import Rule, as_failures, spread
from censreport.families import Distribution
from censreport.models import Model
from censreport.nonparametric.positions import positions

MOST_CENSORING_TIMES = 20_000
"""In one group. Each has a quadrature of its own."""
_SUBJECT = "The bias correction"


def expectation(model: Model, rows: Rows, rule: Rule) -> Callable[[Floats], Rows]:
    """For a batch, from the points of the laws."""
    groups = [own for _, own in model.by_group(rows)]
    for own in groups:
        positions(own, _SUBJECT)  # It refuses late entries and overlapping intervals.
    is_inspected = bool((rows.bracketed & (rows.count > 0)).any())
    if is_inspected and (rows.exact & (rows.count > 0)).any():
        raise InputError(
            f"{_SUBJECT} needs failures that are all exact or all found at inspections, and these "
            "data have both. Use the method ml."
        )
    plans = [_Limits.of(own) for own in groups]
    tests: Sequence[_Limits | _Inspections] = plans
    if is_inspected:
        tests = [*map(_Inspections.of, groups, plans)]

    def expected(points: Floats) -> Rows:
        parts = [own.split(model.distribution(points, at), at) for at, own in enumerate(tests)]
        failed, survived = map(Rows.joined, zip(*parts, strict=True))
        if not is_inspected:
            failed = as_failures(list(spread(model, points, failed, rule)), model.family)
        return Rows.joined([failed, survived])

    return expected


@dataclass(frozen=True)
class _Limits:
    """How long one group's units would have been watched, by the reversed product-limit estimate.

    Arrays are (replicates, limits). The last limit is infinite.
    """

    time: Floats
    units: Floats
    cumhaz: Floats
    follows: Flags
    """Whether they were withdrawn at a failure. Such a limit keeps its `cumhaz`, not its time."""

    @classmethod
    def of(cls, rows: Rows) -> _Limits:
        real = rows.count > 0
        order = np.lexsort((rows.survived, rows.last_seen, ~real), axis=-1)
        columns: Floats = np.stack([rows.last_seen, rows.count, rows.count * ~rows.survived])
        time, count, failed = np.take_along_axis(columns, order[None], axis=2)
        at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
        survival = np.cumprod(1 - failed / np.where(failed > 0, at_risk, 1.0), axis=1)
        follows = time == np.maximum.accumulate(np.where(failed > 0, time, -np.inf), axis=1)

        # Each run of withdrawals at one time is entered once, and those entries come first.
        left = count - failed
        closes = (left > 0) & ((np.diff(time, append=np.inf) != 0) | (at_risk == count))
        size = int(closes.sum(axis=1).max())
        if size > MOST_CENSORING_TIMES:
            raise InputError(
                f"{_SUBJECT} takes up to {MOST_CENSORING_TIMES:,} distinct censoring "
                f"times, and these data have {size:,}. At this size, use the method ml."
            )
        first = np.argsort(~closes, axis=1, kind="stable")[:, :size]
        columns = np.stack([time, np.cumsum(left, axis=1), survival])
        time, left, survival = np.take_along_axis(columns, first[None], axis=2)
        follows, closes = (np.take_along_axis(x, first, axis=1) for x in (follows, closes))
        survival = np.where(closes, survival, 1.0)
        units = np.where(closes, np.diff(left, prepend=0.0), 0.0) / survival
        never = at_risk[:, :1] - units.sum(axis=1, keepdims=True)
        return cls(
            np.hstack([time, np.full_like(never, np.inf)]),
            np.hstack([units, np.where(never > 1e-9 * at_risk[:, :1], never, 0.0)]),
            np.pad(-np.log(survival), ((0, 0), (0, 1))),
            np.pad(follows & closes, ((0, 0), (0, 1))),
        )

    def split(self, law: Distribution, group: int) -> tuple[Rows, Rows]:
        """The units that fail before their limit, and those that reach it."""
        time = np.where(self.follows, law.time_at(self.cumhaz), self.time)
        failed = _rows(
            np.full_like(time, law.law.axis.start), time, self.units * law.cdf(time), group
        )
        survived = _rows(time, time + np.inf, self.units * law.survival(time), group)
        return failed, survived.take(np.arange(time.shape[1] - 1))


@dataclass(frozen=True)
class _Inspections:
    """A test that looks at its units at every end of an interval in the data."""

    ends: Floats
    watched: Floats
    """The units whose limit is no earlier than each end."""
    limits: _Limits

    @classmethod
    def of(cls, rows: Rows, limits: _Limits) -> _Inspections:
        real = rows.count > 0
        last = np.max(rows.last_seen, axis=1, where=real, initial=-np.inf, keepdims=True)
        ends = np.hstack([np.where(real, x, last) for x in (rows.earliest, rows.last_seen)])
        ends = np.sort(np.where(np.isfinite(ends), ends, last))
        order = np.argsort(np.hstack([ends, limits.time]), axis=1, kind="stable")
        units = np.take_along_axis(np.hstack([np.zeros_like(ends), limits.units]), order, axis=1)
        watched = np.empty_like(units)
        np.put_along_axis(watched, order, np.cumsum(units[:, ::-1], axis=1)[:, ::-1], axis=1)
        return cls(
            ends, watched[:, : ends.shape[1]], replace(limits, time=np.minimum(limits.time, last))
        )

    def split(self, law: Distribution, group: int) -> tuple[Rows, Rows]:
        ends, time = self.ends, self.limits.time
        lower = np.pad(as_bound(ends[:, :-1]), ((0, 0), (1, 0)), constant_values=law.law.axis.start)
        count = self.watched * np.diff(law.cdf(ends), prepend=0.0)
        return (
            _rows(lower, ends, count, group),
            _rows(time, time + np.inf, self.limits.units * law.survival(time), group),
        )


def _rows(lower: Floats, upper: Floats, count: Floats, group: int) -> Rows:
    return Rows(lower, upper, count, np.zeros_like(count), np.full(count.shape[1], group))
