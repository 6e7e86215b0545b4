"""Whether replicates that other code computed are what this code would compute."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.simulation.job import Job

FEWEST_REPLICATES = 50
TOLERANCE = 1e-6
"""Relative. Rounding can move the last step of a search, and so the digits beyond its tolerance."""
_OF_EACH_OUTCOME = 5
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Specimen:
    """Some stored replicates of a job."""

    job: Job
    numbers: Ints
    packed: Floats

    @classmethod
    def of(cls, job: Job, chunks: Iterable[tuple[int, Floats]]) -> Specimen:
        """Those that are likeliest to show a change. Where replicates are cheap, there are more."""
        size = max(FEWEST_REPLICATES, job.chunk_size // 4)
        numbers, packed = np.empty(0, dtype=np.int64), np.empty((job.height, 0))
        for chunk, more in chunks:
            numbers = np.concatenate([numbers, chunk * job.chunk_size + np.arange(job.chunk_size)])
            packed = np.hstack([packed, more])
            kept = np.sort(_by_interest(numbers, packed)[:size])
            numbers, packed = numbers[kept], packed[:, kept]
        return cls(job, numbers, packed)

    def batches(self) -> list[tuple[int, ...]]:
        """None needs more memory than a chunk does."""
        numbers, size = self.numbers.tolist(), self.job.chunk_size
        return [tuple(numbers[first : first + size]) for first in range(0, len(numbers), size)]

    def differing(self, again: Floats) -> int:
        """How many of the replicates are otherwise in `again`."""
        # A bound may be near 0 by cancellation, so each field's usual size counts too.
        sizes = [np.abs(field[np.isfinite(field)]) for field in self.packed]
        usual = np.array([[np.quantile(each, 0.25) if each.size else 0.0] for each in sizes])
        with np.errstate(all="ignore"):
            same = np.isclose(again, self.packed, TOLERANCE, TOLERANCE * usual, equal_nan=True)
        return int(np.sum(~same.all(axis=0)))


def _by_interest(numbers: Ints, packed: Floats) -> Ints:
    """A few of each outcome come first. Then each pattern of missing and infinite values, which
    marks a path through the code, takes its turn, and so do the extremes of each field."""
    scatter = np.asarray(numbers * _GOLDEN % 1, dtype=np.float64)
    finite = np.isfinite(packed)
    marks = np.isnan(packed) + 2 * ~finite
    patterns = packed[0] + (marks * np.sqrt(np.arange(len(packed)) + np.pi)[:, None]).sum(axis=0)
    turns = _ranks(patterns, scatter)
    for sign in (1, -1):
        extremes = np.where(finite, sign * packed, -np.inf)[1:].argmax(axis=1)
        turns[extremes] = np.minimum(turns[extremes], _OF_EACH_OUTCOME)
    turns[_ranks(packed[0], scatter) < _OF_EACH_OUTCOME] = -1
    return np.lexsort((scatter, turns))


def _ranks(kinds: Floats, scatter: Floats) -> Ints:
    """Each one's place among those of its kind, from 0."""
    order = np.lexsort((scatter, kinds))
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
    return ranks
