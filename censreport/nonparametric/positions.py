"""The points that a cdf is fitted through: the product-limit steps, or the failures' ranks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows
from censreport.errors import InputError

MOST_RANKED = 1_000_000
"""Failures in one group, each of which gets a rank of its own."""

# At one time: the inspection's failures, exact failures, then withdrawals.
_FOUND, _EXACT, _WITHDRAWN = range(3)


@dataclass(frozen=True)
class Positions:
    """A point for each inspection with units at risk, and for each distinct exact failure.

    Arrays are (replicates, points), with count 0 for padding.
    """

    time: Floats
    probability: Floats
    """An exact failure is halfway up its step: at (i - 1/2)/n in a complete sample."""
    count: Floats
    """The units that failed at an exact time, and 1 for an inspection."""
    rise: Floats
    """The height of the step."""
    is_exact: Floats
    units: Floats
    """On test, as a column."""


@dataclass(frozen=True)
class Ranks:
    """A point for each unit that failed. Arrays are (replicates, points), in order of time.

    Tied failures take consecutive ranks. Those found at one inspection share the last of theirs,
    since that is how many had failed by then.
    """

    time: Floats
    """Padding repeats the first."""
    is_real: Flags
    at_risk: Floats
    """Just before each failure. Infinite for padding."""
    probability: Floats
    """Johnson's adjusted rank over n + 1, which is i/(n + 1) in a complete sample."""
    variance: Floats
    """Of F at a failure that had these numbers at risk before it. `probability` is its mean."""
    units: Floats
    """On test, as a column."""

    @property
    def median_rank(self) -> Floats:
        """Benard's approximation."""
        return (self.probability * (self.units + 1) - 0.3) / (self.units + 0.4)


def positions(rows: Rows, subject: str) -> Positions:
    """Of one group in a batch. `subject` is what needs them, to begin an error with."""
    line = _in_order(rows, subject)
    kind, failed, before_tie = line.kind, line.failed, line.before_tie
    cdf = 1 - np.cumprod(1 - failed / np.where(failed > 0, line.at_risk, 1.0), axis=1)
    gone = np.cumsum(line.count, axis=1)
    watched, is_exact = gone[:, -1:] > before_tie(gone), kind == _EXACT
    weight = line.closes * np.select([kind == _FOUND, is_exact], [watched, gone - before_tie(gone)])
    probability = np.where(is_exact, (before_tie(cdf) + cdf) / 2, cdf)
    time = np.where(weight > 0, line.time, 1.0)
    rise, used = (cdf - before_tie(cdf)) * (weight > 0), weight.any(axis=0)
    columns: Floats = np.stack([time, probability, weight, rise, is_exact])[:, :, used]
    return Positions(*[*columns, gone[:, -1:]])


def ranks(rows: Rows, subject: str) -> Ranks:
    """As `positions`. Every replicate must have a failure."""
    line = _in_order(rows, subject)
    failed = np.rint(line.failed).astype(np.intp)
    so_far = np.cumsum(failed, axis=1)
    most = int(so_far.max())
    if most > MOST_RANKED:
        raise InputError(
            f"{subject} ranks every failure, and these data have {most:,}; the limit is "
            f"{MOST_RANKED:,}. Use the method ml or cvm."
        )
    places = np.arange(most)
    is_real = places < so_far[:, -1:]

    def of_each(values: Floats, padding: Floats | float) -> Floats:
        spread = np.full(is_real.shape, padding, dtype=float)
        spread[is_real] = np.repeat(values.ravel(), failed.ravel())
        return spread

    at_risk = of_each(line.at_risk + so_far - failed, np.inf) - places
    log_survival = np.cumsum(np.log1p(-1 / (at_risk + 1)), axis=1)
    excess = np.cumsum(np.log1p(1 / (at_risk * (at_risk + 2))), axis=1)
    if (line.kind == _FOUND).any():
        ends = np.minimum.accumulate(np.where(line.closes, so_far, most)[:, ::-1], axis=1)[:, ::-1]
        last = of_each(np.where(line.kind == _FOUND, ends, 0.0), 0.0).astype(np.intp) - 1
        last = np.maximum(last, places)
        log_survival, excess = (np.take_along_axis(x, last, axis=1) for x in (log_survival, excess))
    time = of_each(line.time, np.min(line.time, 1, where=failed > 0, initial=np.inf)[:, None])
    variance = np.exp(2 * log_survival) * np.expm1(excess)
    return Ranks(time, is_real, at_risk, -np.expm1(log_survival), variance, line.at_risk[:, :1])


@dataclass(frozen=True)
class _Timeline:
    """The rows of a batch in order of time. A tie is a run of one time and one kind."""

    time: Floats
    lower: Floats
    count: Floats
    kind: Floats

    @property
    def failed(self) -> Floats:
        return np.where(self.kind == _WITHDRAWN, 0.0, self.count)

    @cached_property
    def at_risk(self) -> Floats:
        return np.cumsum(self.count[:, ::-1], axis=1)[:, ::-1]

    @cached_property
    def opens(self) -> Flags:
        is_later = np.diff(self.time, prepend=-np.inf) > 0
        return np.asarray(is_later | (np.diff(self.kind, prepend=-1) != 0))

    @property
    def closes(self) -> Flags:
        return np.roll(self.opens, -1, axis=1)

    def before_tie(self, rising: Floats, first: float = 0.0) -> Floats:
        previous = np.hstack([np.full_like(rising[:, :1], first), rising[:, :-1]])
        return np.maximum.accumulate(np.where(self.opens, previous, first), axis=1)


def _in_order(rows: Rows, subject: str) -> _Timeline:
    if (rows.entry * rows.count).any():
        raise InputError(
            f"{subject} needs units watched from time 0, and these data are "
            "left-truncated. Use the method ml or em."
        )
    kind = _EXACT * rows.exact + _WITHDRAWN * rows.survived
    order = np.lexsort((kind, rows.last_seen), axis=-1)
    columns = rows.last_seen, rows.earliest, rows.count, kind
    line = _Timeline(*(np.take_along_axis(column, order, axis=-1) for column in columns))
    seen = np.maximum.accumulate(np.where(line.count > 0, line.time, -np.inf), axis=1)
    earlier = line.before_tie(seen, -np.inf)
    overlaps = np.argwhere((line.kind == _FOUND) & (line.count > 0) & (earlier > line.lower))
    if overlaps.size:
        at = tuple(overlaps[0])
        lower = line.lower[at] if rows.is_signed else max(line.lower[at], 0.0)
        raise InputError(
            f"{subject} needs inspections common to all units, but the interval "
            f"({lower:g}, {line.time[at]:g}] spans another observation, at "
            f"{earlier[at]:g}. Use the method ml or em."
        )
    return line
