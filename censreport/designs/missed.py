"""Tests in which some failures are counted but not timed: doubly, multiply, general progressive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.implied import between_timed
from censreport.data.sample import Layout, as_written
from censreport.data.settings import LONGEST_LIST, rank_list, rank_text, whole_number
from censreport.designs.design import Design
from censreport.designs.evidence import Evidence
from censreport.designs.keys import Keys
from censreport.designs.monitored import Monitored
from censreport.designs.schemes import Scheme, read_scheme, stopped_at_failure
from censreport.designs.stopping import StoppingRule
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families import Family
from censreport.families.distribution import Lifetime
from censreport.words import listing, noun_for

_MOST_LISTED = 12
_TIES = (
    "A family of counts cannot be used where failures are known only by their rank, since tied "
    "counts have no order."
)


@dataclass(frozen=True, kw_only=True)
class Missed(Design):
    whole: Monitored
    """The same test, had every failure been timed. It ends at the last of the `ranks`."""
    ranks: tuple[int, ...]
    """The failures that are timed, counted from 1."""
    keys: tuple[str, ...]

    layout: ClassVar[Layout] = "interval"
    needs_order: ClassVar[bool] = True
    has_disjoint_rows: ClassVar[bool] = True

    def refuses(self, family: Family) -> str | None:
        return _TIES if family.is_discrete else None

    @property
    def width(self) -> int:
        return self.whole.width

    def file_order(self) -> Ints:
        survivals = len(self.whole.file_order()) - self.ranks[-1]
        return np.arange(len(self._gaps) + len(self.ranks) + survivals)

    @property
    def _gaps(self) -> Ints:
        """The places, among the timed failures, of those that follow a missed one."""
        return np.flatnonzero(np.diff(self.ranks, prepend=0) > 1)

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        return self._hidden(self.whole.draw(laws, uniforms))

    def run(self, survivors: Survivors) -> Rows:
        return self._hidden(self.whole.run(survivors))

    def _hidden(self, rows: Rows) -> Rows:
        ranks = np.array(self.ranks)
        timed = rows.take(ranks - 1)
        lower, upper, due = between_timed(timed.lower, ranks)
        # Where units never fail, some of the failures that were due have not come.
        come = np.cumsum(~rows.survived, axis=1)[:, ranks - 1]
        count = np.diff(come, prepend=0) - 1.0 * ~timed.survived
        timed = replace(timed, count=timed.count + due - count)
        missed = replace(timed, lower=lower, upper=upper, count=count).take(self._gaps)
        return Rows.joined([missed, timed, rows.take(np.arange(ranks[-1], len(rows.group)))])

    def check(self, data: Evidence) -> None:
        rows, ranks = data.rows, np.array(self.ranks)
        ends = as_written(rows).upper
        dated = replace(rows, lower=np.where(rows.survived, rows.lower, ends), upper=ends)
        self.whole.check(replace(data, rows=dated))
        failed = np.flatnonzero(~rows.survived)
        row_of = np.repeat(failed, rows.count[failed].astype(np.intp))
        timed = row_of[ranks - 1]
        for at in np.flatnonzero(~rows.exact[timed])[:1]:
            problem = f"it times failure {ranks[at]}, but here that one lies in an interval"
            raise data.conflict(problem, timed[at])
        lower, _, _ = between_timed(rows.lower[timed], ranks)
        missed = np.setdiff1d(np.arange(1, ranks[-1]), ranks)
        gap, found = np.searchsorted(ranks, missed), rows.take(row_of[missed - 1])
        is_open = found.left_censored & (gap == 0)
        wrong = (found.lower != lower[gap]) & ~is_open
        wrong |= ends[row_of[missed - 1]] != rows.lower[timed][gap]
        for at in np.flatnonzero(wrong)[:1]:
            since = f"after failure {ranks[gap[at] - 1]} and " * int(gap[at] > 0)
            problem = f"it knows of failure {missed[at]} only that it came {since}before failure "
            raise data.conflict(f"{problem}{ranks[gap[at]]}", row_of[missed[at] - 1])

    def _settings(self) -> dict[str, Any]:
        missed, scheme = self.ranks[0] - 1, self.whole.scheme
        settings = {
            "m": scheme.m,
            "missed": missed,
            "ranks": rank_text(self.ranks),
            "removed": scheme.after(-missed).text(),
        }
        return {key: value for key, value in settings.items() if key in self.keys}

    def procedure(self) -> str:
        missed = sorted(set(range(1, self.ranks[-1])) - set(self.ranks))
        if not missed:
            return self.whole.procedure()
        runs = rank_text(missed).replace("..", " to ").split(",")
        which = f"{noun_for(len(missed), 'Failure')} {listing(runs)}"
        if len(runs) > _MOST_LISTED:
            which = f"{len(missed):,} of the failures"
        verb = "were" if missed[1:] else "was"
        return f"{self.whole.procedure()} {which} {verb} counted but not timed."


def build_missed(keys: Keys, accepted: tuple[str, ...]) -> Missed:
    key = "ranks" if "ranks" in accepted else "missed"
    if key not in keys:
        raise keys.missing(key)
    if key == "ranks":
        ranks: Sequence[int] = rank_list(keys.values[key])
        scheme = stopped_at_failure(replace(keys, values={**keys.values, "m": ranks[-1]}))
    else:
        missed = whole_number(key, keys.values[key])
        scheme = _progressive(keys, missed) if "removed" in accepted else stopped_at_failure(keys)
        if missed >= scheme.m:
            raise InputError(
                f"The design misses {missed} failures and ends at failure m = {scheme.m}, so it "
                "times none. m counts the missed failures too."
            )
        ranks = range(missed + 1, scheme.m + 1)
    if scheme.m > LONGEST_LIST:
        raise InputError(f"A design that misses failures can have at most {LONGEST_LIST:,}.")
    about: dict[str, Any] = {"type": keys.type, "title": keys.title, "n": scheme.n}
    whole = Monitored(**about, scheme=scheme, rule=StoppingRule.at_failure(scheme.m), keys=())
    return Missed(**about, whole=whole, ranks=tuple(ranks), keys=accepted)


def _progressive(keys: Keys, missed: int) -> Scheme:
    """`removed` has an entry for each timed failure, while `n` and `m` count the missed too."""
    if "removed" not in keys:
        if keys.data is None:
            raise keys.missing("removed")
        stated, seen = stopped_at_failure(keys), Scheme.seen_in(keys.data)
        is_possible = all(number > missed for number, _ in seen.early)
        return seen if is_possible and (seen.n, seen.m) == (stated.n, stated.m) else stated
    if keys.word("removed").isalpha():
        size = stopped_at_failure(keys)
        if missed >= size.m:
            return size
        timed = {"n": size.n - missed, "m": size.m - missed}
    else:
        timed = {}
    own = Keys(keys.type, keys.title, {"removed": keys.values["removed"], **timed})
    scheme = read_scheme(own).after(missed)
    n, m = keys.size("n", keys.units or scheme.n), keys.size("m", scheme.m)
    if (n, m) != (scheme.n, scheme.m):
        raise InputError(
            f"The scheme does not add up: {missed} missed + {scheme.m - missed} timed failures + "
            f"{scheme.n - scheme.m} removals give m = {scheme.m} and n = {scheme.n}, not m = {m} "
            f"and n = {n}."
        )
    return scheme
