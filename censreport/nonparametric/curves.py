"""The empirical, Kaplan-Meier and Turnbull curves of a sample or a batch."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows, Sample
from censreport.data.sample import from_start
from censreport.families import Distribution
from censreport.families.failed_by import failed_by
from censreport.nonparametric.truncated import right_truncated
from censreport.nonparametric.turnbull import turnbull

Kind = Literal["empirical", "kaplan-meier", "turnbull"]


@dataclass(frozen=True, eq=False)
class Curve:
    """Survival falls to `survival[j]` between `starts[j]` and `times[j]`, and is flat elsewhere.

    The two ends are equal for an exact failure. The curve of a batch has a leading axis of
    replicates on every array, and is padded with steps of no height.
    """

    kind: Kind
    starts: Floats
    times: Floats
    survival: Floats
    origin: Floats
    """Where it begins: at the earliest entry, at 0, or a little before any negative time."""
    last: Floats
    """The latest time at which any unit was seen."""
    n: Floats
    entered: Floats
    """The curve is conditional on survival to this time, which may be minus infinity."""
    horizon: float = field(default=np.inf, kw_only=True)
    """And on failure by this time."""

    def seen(self, law: Distribution) -> Distribution:
        """A law as far as the curve can show it: given failure by the horizon."""
        return failed_by(law, self.horizon)

    @property
    def is_conditional(self) -> bool:
        return bool(self.entered > -np.inf or self.horizon < np.inf)

    @property
    def before(self) -> Floats:
        """Survival just before each step."""
        one = np.ones((*self.survival.shape[:-1], 1))
        return np.concatenate([one, self.survival], axis=-1)[..., :-1]

    @property
    def cdf(self) -> Floats:
        return 1 - self.survival

    @property
    def mass(self) -> Floats:
        return self.before - self.survival

    def outline(self) -> tuple[Floats, Floats]:
        """Times and survival to join with straight lines; they slope where the data are silent."""
        times = np.column_stack([self.starts, self.times]).ravel()
        survival = np.append(1.0, np.column_stack([self.before, self.survival]))
        return np.hstack([self.origin, times, self.last]), np.append(survival, survival[-1])


_CURVES: WeakKeyDictionary[Rows, Curve] = WeakKeyDictionary()
_GROUP_CURVES: WeakKeyDictionary[Rows, tuple[Curve, ...]] = WeakKeyDictionary()


def nonparametric(rows: Rows) -> Curve:
    """The maximum-likelihood curve of one sample, ignoring groups. Computed once for each Rows."""
    if rows not in _CURVES:
        _CURVES[rows] = _estimate(rows.take(rows.count > 0))
    return _CURVES[rows]


def group_curves(sample: Sample) -> tuple[Curve, ...]:
    """One curve for each block or condition, or just one for a sample without groups."""
    if sample.grouping is None:
        return (nonparametric(sample.rows),)
    if sample.rows not in _GROUP_CURVES:
        groups = map(sample.of_group, range(len(sample.group_labels)))
        _GROUP_CURVES[sample.rows] = tuple(nonparametric(group.rows) for group in groups)
    return _GROUP_CURVES[sample.rows]


def _estimate(rows: Rows) -> Curve:
    if rows.is_cut:
        placed, origin, last, n, entered = _extent(rows)
        kind: Kind = "turnbull" if rows.bracketed.any() else "kaplan-meier"
        horizon = float(rows.latest.max())
        return Curve(kind, *right_truncated(placed), origin, last, n, entered, horizon=horizon)
    if rows.bracketed.any():
        placed, *extent = _extent(rows)
        return Curve("turnbull", *turnbull(placed), *extent)
    curve = product_limit(rows)
    last_of_tie = np.append(curve.times[1:] != curve.times[:-1], True)
    times, survival = curve.times[last_of_tie], curve.survival[last_of_tie]
    falls = np.diff(survival, prepend=1.0) < 0
    return replace(curve, starts=times[falls], times=times[falls], survival=survival[falls])


def product_limit(rows: Rows) -> Curve:
    """Kaplan-Meier with one step for each row, for one sample or a batch.

    It also suits inspection data, whose intervals do not overlap; it is Turnbull's curve there.
    """
    truncated = bool(rows.entry.any())
    rows, origin, last, n, entered = _extent(rows)
    ends = rows.last_seen
    failed = np.where(rows.survived, 0.0, rows.count)
    # At one time: failures, then withdrawals, then entries.
    events = np.stack([ends, rows.lower, failed, rows.count, rows.survived])
    if truncated:
        none = np.zeros_like(ends)
        entries = np.stack([rows.entry, rows.entry, none, -rows.count, none + 2])
        events = np.concatenate([events, entries], axis=-1)
    order = np.lexsort((events[4], events[0]), axis=-1)
    times, lower, failed, leaving = np.take_along_axis(events[:4], order[None], axis=-1)
    at_risk = np.cumsum(leaving[..., ::-1], axis=-1)[..., ::-1]
    hazard = np.divide(failed, at_risk, out=np.zeros_like(failed), where=failed > 0)
    if truncated:  # Fractional weights do not cancel exactly where the last unit at risk fails.
        remaining = np.cumsum(np.sign(leaving)[..., ::-1], axis=-1)[..., ::-1]
        hazard[(remaining == 1) & (failed > 0)] = 1.0
    times = np.clip(times, origin[..., None], last[..., None])
    if rows.cause is not None:
        hazard = failed = _joined_steps(hazard, (np.diff(times) == 0) & (np.diff(lower) == 0))
    opening = np.asarray(np.where(failed > 0, lower, times), dtype=np.float64)
    # A step of no height inside a later step's interval must not come after that interval's start.
    starts = np.flip(np.minimum.accumulate(np.flip(opening, -1), axis=-1), -1)
    times = np.where(failed > 0, times, starts)
    kind: Kind = "kaplan-meier" if truncated or rows.count[rows.survived].any() else "empirical"
    if rows.bracketed.any():
        kind = "turnbull"
    return Curve(kind, starts, times, np.cumprod(1 - hazard, axis=-1), origin, last, n, entered)


def _joined_steps(hazard: Floats, is_tied: Flags) -> Floats:
    """The steps of several causes at one time as one step, in the first one's place."""
    hazard = hazard.copy()
    for at in np.flatnonzero(np.atleast_2d(is_tied & (hazard[..., 1:] > 0)).any(axis=0))[::-1]:
        moved = hazard[..., at + 1] * is_tied[..., at]
        hazard[..., at] += (1 - hazard[..., at]) * moved
        hazard[..., at + 1] -= moved
    return hazard


def _extent(rows: Rows) -> tuple[Rows, Floats, Floats, Floats, Floats]:
    """The rows with every watch begun at a finite time, and the last four fields of a curve."""
    real = rows.count > 0
    entered = np.where(real, rows.entered, np.inf).min(axis=-1)
    last = np.where(real, rows.last_seen, -np.inf).max(axis=-1)
    rows = from_start(rows)
    origin = np.where(real, rows.entry, np.inf).min(axis=-1)
    n = rows.count.sum(axis=-1)
    return rows, np.asarray(origin), np.asarray(last), np.asarray(n), np.asarray(entered)
