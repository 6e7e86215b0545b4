"""The steps of the product-limit estimate, as the points that a cdf is fitted through."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.errors import InputError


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


def positions(rows: Rows, subject: str) -> Positions:
    """Of one group in a batch. `subject` is what needs them, to begin an error with."""
    if (rows.entry * rows.count).any():
        raise InputError(
            f"{subject} needs units watched from time 0, and these data are "
            "left-truncated. Use the method ml or em."
        )
    # At one time: the inspection's failures, exact failures, then withdrawals.
    kind = rows.exact + 2 * rows.survived
    order = np.lexsort((kind, rows.last_seen), axis=-1)
    time, lower, count, kind = (
        np.take_along_axis(column, order, axis=-1)
        for column in (rows.last_seen, rows.lower, rows.count, kind)
    )
    failed = np.where(kind == 2, 0.0, count)
    at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
    cdf = 1 - np.cumprod(1 - failed / np.where(failed > 0, at_risk, 1.0), axis=1)

    opens = (np.diff(time, prepend=-1.0) > 0) | (np.diff(kind, prepend=-1) != 0)
    closes = np.roll(opens, -1, axis=1)

    def before_tie(rising: Floats) -> Floats:
        previous = np.hstack([np.zeros_like(rising[:, :1]), rising[:, :-1]])
        return np.maximum.accumulate(np.where(opens, previous, 0.0), axis=1)

    earlier = before_tie(np.maximum.accumulate(np.where(count > 0, time, 0.0), axis=1))
    overlaps = np.argwhere((kind == 0) & (count > 0) & (earlier > lower))
    if overlaps.size:
        at = tuple(overlaps[0])
        raise InputError(
            f"{subject} needs inspections common to all units, but the interval "
            f"({lower[at]:g}, {time[at]:g}] spans another observation, at {earlier[at]:g}. "
            "Use the method ml or em."
        )
    gone = np.cumsum(count, axis=1)
    watched = gone[:, -1:] > before_tie(gone)
    weight = closes * np.select([kind == 0, kind == 1], [watched, gone - before_tie(gone)], 0.0)
    probability = np.where(kind == 1, (before_tie(cdf) + cdf) / 2, cdf)
    columns = np.where(weight > 0, time, 1.0), probability, weight, cdf - before_tie(cdf), kind == 1
    time, probability, weight, rise, is_exact = (each[:, weight.any(axis=0)] for each in columns)
    return Positions(time, probability, weight, rise * (weight > 0), is_exact, gone[:, -1:])
