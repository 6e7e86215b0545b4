"""Joint censoring: several samples on one test, which counts their failures together.

Survivors are withdrawn at random from all the samples, so each one's share of the failures and of
the removals is left to chance.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows, Sample
from censreport.data.groups import GROUP
from censreport.data.sample import Layout
from censreport.designs.design import Design, end_to_end, failures_then_survivals, interleaved
from censreport.designs.evidence import Evidence
from censreport.designs.grouped import Grouped, side_by_side
from censreport.designs.keys import Keys
from censreport.designs.monitored import Monitored
from censreport.designs.schemes import Scheme, read_scheme, stopped_at_failure
from censreport.designs.stopping import StoppingRule
from censreport.designs.variates import exponentials
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError, placed
from censreport.families.distribution import Lifetime
from censreport.words import listing

TYPE_TWO, PROGRESSIVE = "joint-type2", "joint-progressive"
MOST_STEPS = 100_000_000
"""Units times the failures that withdraw some: each such failure looks at every unit."""


@dataclass(frozen=True, kw_only=True)
class Share(Design):
    """One sample's part in a joint test. It cannot be run without the others."""

    keys: Keys = field(compare=False, repr=False)
    scheme: Scheme | None = None
    """That of the whole test, once the samples have been joined."""

    @classmethod
    def of(cls, keys: Keys) -> Share:
        n = keys.size("n", keys.units)
        return cls(type=keys.type, title=keys.title, n=n, keys=keys, grouping=GROUP)

    @property
    def width(self) -> int:
        """A lifetime for each unit, and a place in the queue for removal."""
        return self.n * (2 if self.scheme and self.scheme.early else 1)

    @property
    def layout(self) -> Layout:
        return "status"

    def procedure(self) -> str:
        return f"{self.n:,} units took part in a joint test."

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        raise InputError("One sample of a joint test cannot be drawn without the others.")

    def _settings(self) -> dict[str, Any]:
        if self.scheme is None:
            return {}
        removed = self.scheme.text() if self.type == PROGRESSIVE else None
        return {"m": self.scheme.m, "removed": removed}


@dataclass(frozen=True, kw_only=True)
class Joint(Grouped):
    whole: Monitored
    """The test as it looks to someone who cannot tell the samples apart."""

    @property
    def needs_order(self) -> bool:
        return self.whole.needs_order

    @property
    def cannot_draw(self) -> str | None:
        if self.n * len(self.whole.scheme.early) <= MOST_STEPS:
            return None
        return (
            "A joint design can be drawn only if its units, times the failures that withdraw "
            f"some, come to at most {MOST_STEPS:,}."
        )

    def file_order(self) -> Ints:
        endings = len(self.whole.scheme.early) + 1
        sizes = [min(part.n, self.whole.scheme.m) for part in self.parts]
        return end_to_end([interleaved(size, np.full(endings, size)) for size in sizes])

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        own = np.split(uniforms[:, : self.n], np.cumsum(self._sizes)[:-1], axis=1)
        lives = [law.time_at(exponentials(each)) for law, each in zip(laws, own, strict=True)]
        return self._observe(np.hstack(lives), uniforms[:, self.n :])

    def run_each(self, hands: Sequence[Survivors]) -> Rows:
        lives = np.concatenate([hand.lifetimes for hand in hands])[None]
        is_random = hands[0].withdrawal == "random"
        return self._observe(lives, hands[0].rng.random(lives.shape) if is_random else lives)

    @property
    def _sizes(self) -> list[int]:
        return [part.n for part in self.parts]

    def _observe(self, lives: Floats, queue: Floats) -> Rows:
        """Both are (replicates, units). The survivors who come first in the `queue` leave first,
        which is a fresh random choice each time, since no failure says anything about it."""
        scheme, order = self.whole.scheme, np.argsort(lives, axis=1, kind="stable")
        lives = np.take_along_axis(lives, order, axis=1)
        group = np.repeat(np.arange(len(self.parts)), self._sizes)[order]
        replicate = np.arange(len(lives))[:, None]
        in_line = order
        if scheme.early:
            in_line = np.argsort(np.take_along_axis(queue, order, axis=1), axis=1, kind="stable")
        on_test, failed = np.ones(lives.shape, dtype=bool), np.zeros(lives.shape, dtype=bool)
        left_at, removed, done = [], [], 0
        for number, units in (*scheme.early, (scheme.m, scheme.last)):
            is_next = on_test & (on_test.cumsum(axis=1) <= number - done)
            failing, done = np.nonzero(is_next)[1].reshape(len(lives), -1), number
            on_test[replicate, failing], failed[replicate, failing] = False, True
            if number < scheme.m:
                waiting = on_test[replicate, in_line]
                leaving = in_line[waiting & (waiting.cumsum(axis=1) <= units)]
            else:
                leaving = np.nonzero(on_test)[1]
            leaving = leaving.reshape(len(lives), units)
            on_test[replicate, leaving] = False
            left_at.append(lives[replicate, failing[:, -1:]])
            whose = group[replicate, leaving]
            removed.append([(whose == at).sum(axis=1) for at in range(len(self.parts))])
        ends, counts, batches = np.hstack(left_at), np.array(removed), []
        for at, size in enumerate(self._sizes):
            is_own = failed & (group == at)
            first = np.argsort(~is_own, axis=1, kind="stable")[:, : min(size, scheme.m)]
            seen = is_own[replicate, first]
            times = np.where(seen, lives[replicate, first], ends[:, -1:])
            batches.append(failures_then_survivals(times, times, 1.0 * seen, ends, counts[:, at].T))
        return side_by_side(batches)

    def procedure(self) -> str:
        scheme = self.whole.scheme
        sizes = listing(
            f"{size:,} of {self.grouping} {label}"
            for size, label in zip(self._sizes, self.group_labels, strict=True)
        )
        words = (
            f"The test started with {self.n:,} units, {sizes}. Their failures were counted "
            f"together, and the test ended at failure {scheme.m:,}."
        )
        if not scheme.early:
            return words
        return f"{words} Survivors of any sample were withdrawn at random, {scheme.in_words()}."


def joined(design: Design, sample: Sample | None = None) -> Design:
    """The joint test, if the design's parts are shares in one. It is checked against `sample`."""
    shares = [part for part in design.parts if isinstance(part, Share)]
    if not shares:
        return design
    if design.grouping is None or not design.parts[1:]:
        raise InputError(
            "A joint design needs two samples or more. Name the column of their labels with --by, "
            'or to draw them, give each its size, as in n="20|25".'
        )
    if design.type != shares[0].type:
        raise InputError("The samples of a joint test must all have its type of design.")
    data = None if sample is None else _together(sample)
    with placed(data.place) if data else nullcontext():
        scheme, *others = (_scheme(each.keys, design.n, data) for each in shares)
    if any(other != scheme for other in others):
        raise InputError("A joint test has one m and one scheme, for all its samples together.")
    title, rule = shares[0].title, StoppingRule.at_failure(scheme.m)
    whole = Monitored(type=design.type, title=title, n=scheme.n, scheme=scheme, keys=(), rule=rule)
    if data is not None:
        whole.check(data)
    parts = tuple(replace(each, scheme=scheme) for each in shares)
    return Joint(
        type=design.type,
        title=title,
        n=design.n,
        parts=parts,
        grouping=design.grouping,
        group_labels=design.group_labels,
        whole=whole,
    )


def _scheme(own: Keys, units: int, data: Evidence | None) -> Scheme:
    keys = replace(own, values={**own.values, "n": units}, units=units, data=data)
    if "removed" in keys:
        return read_scheme(keys)
    if keys.type == TYPE_TWO:
        return stopped_at_failure(keys)
    if data is None:
        raise keys.missing("removed")
    # A stated m that differs from the data's is kept, for the check to report.
    stated, seen = stopped_at_failure(keys), Scheme.seen_in(data)
    return seen if seen.m == stated.m else stated


def _together(sample: Sample) -> Evidence:
    """All the rows, with a failure before the removals of its time, whatever their samples."""
    data = Evidence.of(replace(sample, grouping=None, group_labels=()), 0)
    order = np.lexsort((data.rows.survived, data.rows.last_seen))
    return replace(data, rows=data.rows.take(order), numbers=data.numbers[order])
