"""Tests in which failures are found only at inspections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.implied import openings
from censreport.data.sample import JUST_ABOVE_ZERO, Layout
from censreport.data.settings import LONGEST_LIST
from censreport.designs.design import Design, failures_then_survivals, interleaved
from censreport.designs.evidence import Evidence
from censreport.designs.keys import Keys
from censreport.designs.variates import binomials, exponentials
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families.distribution import Lifetime
from censreport.words import listing, noun_for

_MOST_LISTED = 12


@dataclass(frozen=True, kw_only=True)
class Inspection(Design):
    """Progressive Type-I interval censoring. The last inspection withdraws every survivor."""

    times: tuple[float, ...] | None
    """None if they are drawn from the lifetime law, anew for each sample."""
    removals: tuple[float, ...]
    """At each inspection but the last: counts, or with `rounding` shares of the survivors."""
    rounding: str | None = None

    layout: ClassVar[Layout] = "inspection"
    has_disjoint_rows: ClassVar[bool] = True

    @property
    def m(self) -> int:
        return len(self.removals) + 1

    @property
    def width(self) -> int:
        return self.m * (1 if self.times else 2)

    def file_order(self) -> Ints:
        return interleaved(self.m, np.arange(self.m))

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        (law,) = laws
        times = self._schedule(law, uniforms[:, self.m :])
        cumhaz = law.cumhaz(times)
        with np.errstate(invalid="ignore"):
            risk = np.where(np.isinf(cumhaz), 1.0, -np.expm1(-np.diff(cumhaz, prepend=0.0)))
        return self._inspect(
            times, lambda step, at_risk: binomials(uniforms[:, step], at_risk, risk[:, step])
        )

    def _schedule(self, law: Lifetime | Survivors, uniforms: Floats) -> Floats:
        if self.times:
            return np.tile(self.times, (len(uniforms), 1))
        return law.time_at(exponentials(np.sort(uniforms, axis=1)))

    def _inspect(self, times: Floats, find_failures: Callable[[int, Floats], Floats]) -> Rows:
        """`find_failures(step, at_risk)` says how many have failed since the last inspection."""
        failed, removed = np.zeros(times.shape), np.zeros(times.shape)
        on_test = np.full(len(times), float(self.n))
        for step in range(self.m):
            failed[:, step] = find_failures(step, on_test)
            on_test = on_test - failed[:, step]
            removed[:, step] = self._withdrawn(step, on_test)
            on_test = on_test - removed[:, step]
        return failures_then_survivals(openings(times), times, failed, times, removed)

    def _withdrawn(self, step: int, survivors: Floats) -> Floats:
        if step == self.m - 1:
            return survivors
        if self.rounding is None:
            return np.minimum(self.removals[step], survivors)
        # In binary 0.29 * 100 falls just short of 29, and must not be rounded down to 28.
        share = np.round(self.removals[step] * survivors, 6)
        return np.floor(share) if self.rounding == "down" else np.ceil(share)

    def run(self, survivors: Survivors) -> Rows:
        times = self._schedule(survivors, survivors.rng.random((1, self.m)))
        if (np.diff(times) == 0).any():
            raise InputError("Two drawn inspection times are tied. Give 'times', or another seed.")

        def find_failures(step: int, at_risk: Floats) -> Floats:
            survivors.withdraw(len(survivors.lifetimes) - int(at_risk[0]))
            count = int(np.searchsorted(survivors.lifetimes, times[0, step], "right"))
            survivors.fail(count)
            return np.array([float(count)])

        return self._inspect(times, find_failures)

    def check(self, data: Evidence) -> None:
        data.refuse_late_entry()
        super().check(data)
        rows = data.rows
        times = np.array(self.times or _times_seen(data))
        if len(times) != self.m:
            raise data.conflict(f"it has {self.m} inspections, but the data have {len(times)}")
        data.refuse(~np.isin(rows.last_seen, times), "it has no inspection at this row's time")
        previous = openings(times)[np.searchsorted(times, rows.last_seen)]
        spans_one = rows.survived | (rows.lower == previous)
        data.refuse(~spans_one, "this interval does not start at the previous inspection")
        failed = data.total_at(times, ~rows.survived)
        replay = self._inspect(times[None], lambda step, _: failed[[step]])
        data.match_removals(replay.replicates(0))

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"m": self.m, "times": list(self.times or ()) or "random"}
        if self.rounding is not None:
            return settings | {"proportions": [*self.removals, 1.0], "rounding": self.rounding}
        return settings | {"removed": [int(units) for units in self.removals] or None}

    def procedure(self) -> str:
        if self.times is None:
            when = f"at {self.m} times drawn from the lifetime distribution"
        elif self.m > _MOST_LISTED:
            when = f"at {self.m:,} times from {self.times[0]:g} to {self.times[-1]:g}"
        else:
            when = f"at {noun_for(self.m, 'time')} {_listed(self.times)}"
        opening = f"The test started with {self.n:,} units, which were inspected {when}."
        if not any(self.removals):
            return f"{opening} No survivor was withdrawn before the last inspection."
        amounts = _listed(self.removals) if self.m <= _MOST_LISTED else "fixed in advance"
        what = "numbers" if self.rounding is None else "shares"
        rounded = "" if self.rounding is None else f", rounded {self.rounding}"
        return (
            f"{opening} The {what} of survivors withdrawn before the last inspection were "
            f"{amounts}{rounded}; the rest were withdrawn at the last."
        )


def _listed(values: Sequence[float]) -> str:
    return listing([f"{value:g}" for value in values])


def _times_seen(data: Evidence) -> tuple[float, ...]:
    times = np.union1d(data.rows.earliest, data.rows.last_seen)
    times = np.unique(np.where(times == JUST_ABOVE_ZERO, 0.0, times))
    return tuple(times[times > (-np.inf if data.rows.is_signed else 0)].tolist())


def shows_inspections(data: Evidence) -> bool:
    """Whether the units plainly share one schedule: no overlaps, survivals only at its times."""
    rows = data.rows
    if data.layout == "inspection":
        return True
    failed = rows.take(~rows.survived)
    lower = np.where(failed.lower == JUST_ABOVE_ZERO, 0.0, failed.earliest)
    ends = np.union1d(lower, failed.upper)
    spans = np.searchsorted(ends, failed.upper) - np.searchsorted(ends, lower)
    return bool((spans == 1).all() and np.isin(rows.lower[rows.survived], ends).all())


def build_inspection(keys: Keys) -> Inspection:
    data, n = keys.data, keys.size("n", keys.units)
    seen = _times_seen(data) if data else ()
    times = None
    if keys.word("times") != "random":
        times = seen if seen and "times" not in keys else tuple(keys.times("times"))
    key = keys.at_most_one("removed", "proportions")
    if "rounding" in keys and key != "proportions":
        raise InputError("Design key 'rounding' applies only to 'proportions'.")
    shares = keys.shares(key) if key == "proportions" else []
    m = keys.size("m", len(times or seen or shares) or None)
    if times and m != len(times):
        raise InputError(f"The design has {len(times)} inspection times, but m = {m}.")
    if m > LONGEST_LIST:
        raise InputError(f"A design can have at most {LONGEST_LIST:,} inspections.")

    removals: Sequence[float] = [0] * m
    if key is not None:
        removals = shares or keys.counts(key)
        if len(removals) not in (m - 1, m):
            raise InputError(f"Design key {key!r} has {len(removals)} entries for {m} inspections.")
        if shares[m - 1 :] not in ([], [1.0]):
            raise keys.wrong(key, "end in 1, since the last inspection withdraws every survivor")
        if not shares and sum(removals) > n:
            raise InputError(f"The removals add up to {sum(removals)}, more than n = {n}.")
    elif data and len(seen) == m:
        removals = data.total_at(np.append(openings(np.array(seen))[0], seen), data.rows.survived)[
            1:
        ].tolist()
    return Inspection(
        type=keys.type,
        title=keys.title,
        n=n,
        times=times,
        removals=tuple(removals[: m - 1]),
        rounding=keys.choice("rounding", ("down", "up")) if shares else None,
    )
