"""Designs in which each unit is censored on its own, independently of its lifetime."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.sample import Layout
from censreport.designs.design import Design, failures_then_survivals, interleaved
from censreport.designs.evidence import Evidence
from censreport.designs.keys import Keys
from censreport.designs.variates import exponentials
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families.distribution import Lifetime

CENSORING_KEYS = ("censor_mean", "censor_max", "share")
_CERTAIN = 50.0  # A step in the cumulative hazard that no exponential draw from a float can clear.


@dataclass(frozen=True, kw_only=True)
class RandomCensoring(Design):
    """With no law for the censoring times, they are resampled conditionally on `observed`."""

    law_key: str | None = None
    law_value: float = 0.0
    observed: Rows | None = field(default=None, compare=False, repr=False)

    layout: ClassVar[Layout] = "status"

    @property
    def width(self) -> int:
        return 2 * self.n

    @property
    def cannot_draw(self) -> str | None:
        if self.law_key is None and self.observed is None:
            return f"To draw random censoring times, give one of: {', '.join(CENSORING_KEYS)}."
        return None

    def file_order(self) -> Ints:
        return interleaved(self.n, np.arange(self.n))

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        (law,) = laws
        cumhaz, censoring = exponentials(uniforms[:, : self.n]), uniforms[:, self.n :]
        if self.law_key is not None or self.observed is None:
            return first_of(law.time_at(cumhaz), self._censoring_times(law, censoring))
        units = self.observed.unit_by_unit()
        if units.is_cut:
            return _within_windows(law, units, uniforms[:, : self.n], censoring)
        if units.entry.any():
            cumhaz = cumhaz + law.cumhaz(units.entered)
        rows = first_of(law.time_at(cumhaz), _conditional_times(units, censoring))
        return replace(rows, entry=np.tile(units.entry, (len(uniforms), 2)))

    def _censoring_times(self, law: Lifetime | Survivors, uniforms: Floats) -> Floats:
        if self.law_key == "censor_max":
            return self.law_value * uniforms
        if self.law_key == "censor_mean":
            return self.law_value * exponentials(uniforms)
        # A hazard proportional to the lifetime's censors a known share, whatever the law.
        return law.time_at(exponentials(uniforms) * (1 - self.law_value) / self.law_value)

    def run(self, survivors: Survivors) -> Rows:
        if self.law_key is None:
            raise InputError(replace(self, observed=None).cannot_draw)
        censoring = self._censoring_times(survivors, survivors.rng.random((1, self.n)))
        return first_of(survivors.lifetimes[None], censoring)

    def check(self, data: Evidence) -> None:
        data.refuse_intervals()
        if self.law_key is not None:
            data.refuse_late_entry()
        if self.law_key == "censor_max":
            data.refuse(data.rows.lower > self.law_value, f"it ends by time {self.law_value:.10g}")
        super().check(data)

    def _settings(self) -> dict[str, Any]:
        return {} if self.law_key is None else {self.law_key: self.law_value}

    def procedure(self) -> str:
        value = f"{self.law_value:g}"
        times = {
            None: "; resampling keeps the censoring times that were seen and draws the others "
            "from their Kaplan-Meier estimate",
            "censor_mean": f", exponential with mean {value}",
            "censor_max": f", uniform between 0 and {value}",
            "share": f", with a proportional hazard that censors a share {value} on average",
        }[self.law_key]
        text = f"Each of {self.n:,} units had a censoring time independent of its lifetime{times}."
        return text + truncation_words(self.observed)


def _within_windows(law: Lifetime, units: Rows, lives: Floats, censoring: Floats) -> Rows:
    """A unit that is truncated on the right fails by its horizon. The others may be censored."""
    spent = law.cumhaz(units.entered)
    by_then = np.where(units.cut, law.cumhaz(units.latest), np.inf)
    times = law.time_at(spent - np.log1p(lives * np.expm1(spent - by_then)))
    ends = np.full(lives.shape, np.inf)
    if (~units.cut).any():
        ends[:, ~units.cut] = _conditional_times(units.take(~units.cut), censoring[:, ~units.cut])
    rows = first_of(np.minimum(times, units.latest), ends)
    horizon = np.tile(np.append(units.latest, np.full(units.count.shape, np.inf)), (len(lives), 1))
    return replace(rows, entry=np.tile(units.entry, (len(lives), 2)), horizon=horizon)


def first_of(lifetimes: Floats, censoring: Floats) -> Rows:
    failed = (lifetimes <= censoring).astype(np.float64)
    seen = np.minimum(lifetimes, censoring)
    return failures_then_survivals(lifetimes, lifetimes, failed, seen, 1 - failed)


def _conditional_times(units: Rows, uniforms: Floats) -> Floats:
    """A censored unit keeps its time; a failed one draws a later one by reverse Kaplan-Meier."""
    watched = units.take(units.lower > units.entered)
    times, leaving = np.unique(watched.lower[watched.survived], return_counts=True)
    entered = np.searchsorted(np.sort(watched.entered), times)
    staying = entered - np.searchsorted(np.sort(watched.lower), times, "right")
    steps = np.where(staying > 0, np.log1p(leaving / np.maximum(staying, 1)), _CERTAIN)
    cumhaz = np.append(0.0, np.cumsum(steps))
    reached = cumhaz[np.searchsorted(times, units.lower)] + exponentials(uniforms)
    drawn = np.append(times, np.inf)[np.searchsorted(cumhaz[1:], reached, "right")]
    return np.where(units.survived, units.lower, drawn)


def truncation_words(rows: Rows | None) -> str:
    if rows is None:
        return ""
    late, cut = (rows.count[each].sum() for each in (rows.late, rows.cut))
    left = f" Entry times are taken as fixed; {late:,.0f} entered after time 0 (left truncation)."
    right = (
        f" Each of {cut:,.0f} units is in the data only because it failed by a time of its own, "
        "which is taken as fixed (right truncation)."
    )
    return right * bool(cut) + left * bool(rows.entry.any())


def build_random(keys: Keys) -> RandomCensoring:
    key, value = keys.at_most_one(*CENSORING_KEYS), 0.0
    if key is not None:
        value = keys.number(key) if key == "share" else keys.time(key)
    if key == "share" and not 0 < value < 1:
        raise keys.wrong(key, "lie strictly between 0 and 1")
    return RandomCensoring(
        type=keys.type,
        title=keys.title,
        n=keys.size("n", keys.units),
        law_key=key,
        law_value=value,
        observed=keys.data.rows if keys.data else None,
    )


@dataclass(frozen=True, kw_only=True)
class IntervalCensoring(Design):
    """The rows do not say when a failed unit would have been inspected again."""

    observed: Rows | None = field(default=None, compare=False, repr=False)

    width: ClassVar[int] = 0
    layout: ClassVar[Layout] = "interval"
    cannot_draw: ClassVar[str] = (
        "Interval-censored data cannot be redrawn without their inspection times. If all units "
        "shared them, state a design of type 'inspection'."
    )

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        raise InputError(self.cannot_draw)

    def procedure(self) -> str:
        text = f"Each of {self.n:,} units was inspected at times independent of its lifetime."
        return text + truncation_words(self.observed)


@dataclass(frozen=True, kw_only=True)
class LeftCensoring(Design):
    """Each value is exact or below a limit: the mirror image of random right censoring."""

    observed: Rows = field(compare=False, repr=False)

    layout: ClassVar[Layout] = "interval"

    @property
    def width(self) -> int:
        return 2 * self.n

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        (law,) = laws
        values = law.time_at(exponentials(uniforms[:, : self.n]))
        limits = _conditional_limits(self.observed.unit_by_unit(), uniforms[:, self.n :])
        lower, none = np.where(values <= limits, 0.0, values), np.empty((len(uniforms), 0))
        upper = np.maximum(values, limits)
        return failures_then_survivals(lower, upper, np.ones(lower.shape), none, none)

    def procedure(self) -> str:
        return (
            f"Each of {self.n:,} units had a lower limit that did not depend on its value; "
            "resampling keeps the limits that were seen and draws the others from their "
            "Kaplan-Meier estimate."
        )


def _conditional_limits(units: Rows, uniforms: Floats) -> Floats:
    """The ranks of the values, counted from the top, are times that are censored on the right."""
    negated, places = np.unique(-units.upper, return_inverse=True)
    ranks = np.asarray(places + 1, dtype=np.float64)
    mirrored = replace(units, lower=ranks, upper=np.where(units.exact, ranks, np.inf))
    drawn = np.minimum(_conditional_times(mirrored, uniforms), len(negated) + 1)
    return np.append(-negated, -np.inf)[drawn.astype(np.intp) - 1]


def _has_only_limits(rows: Rows) -> bool:
    is_plain = not rows.entry.any() and not rows.is_cut and (rows.upper > 0).all()
    has_both = rows.exact.any() and rows.left_censored.any()
    return bool(is_plain and has_both and (rows.exact | rows.left_censored).all())


def build_interval(keys: Keys) -> Design:
    rows = keys.data.rows if keys.data else None
    n = keys.size("n", keys.units)
    if rows is not None and _has_only_limits(rows):
        return LeftCensoring(type=keys.type, title="Random left censoring", n=n, observed=rows)
    return IntervalCensoring(type=keys.type, title=keys.title, n=n, observed=rows)
