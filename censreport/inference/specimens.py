"""What a bootstrap keeps, so that R can work its results out again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows

KEPT = "resamples"
"""Where a bootstrap's account holds its `Resamples`, which are no part of the record."""
SPECIMENS = 6
MOST_SPECIMEN_ROWS = 20_000
"""Of all of a bootstrap's specimens together."""
MOST_KEPT = 2_000_000
"""Resamples times the values worked out from each."""


@dataclass(frozen=True, eq=False)
class Specimen:
    """One resample, kept whole."""

    place: int
    rows: Rows
    points: tuple[Floats, ...]
    """Our refit of each model to it."""


@dataclass(frozen=True, eq=False)
class Resamples:
    """By the name of a statistic or the key of a target, an entry for each resample."""

    specimens: Sequence[Specimen]
    values: Mapping[str, Floats]
    errors: Mapping[str, Floats] = field(default_factory=dict)
    """Standard errors, for a studentized interval."""
    scores: Mapping[str, Floats] = field(default_factory=dict)
    """For BCa's acceleration."""
    has_inner_errors: bool = False
    """Whether `errors` come from resampling each resample."""

    def unless_large(self) -> Resamples | None:
        return self if sum(each.size for each in self.values.values()) <= MOST_KEPT else None


def specimens_of(rows: Rows, is_regular: Flags, *points: Floats) -> tuple[Specimen, ...]:
    """From the first batch of resamples. They are independent, so the first are a random sample."""
    most = min(SPECIMENS, MOST_SPECIMEN_ROWS // rows.count.shape[-1])
    places = np.flatnonzero(is_regular)[:most].tolist()
    return tuple(
        Specimen(at, own.take(own.count > 0), tuple(each[at].copy() for each in points))
        for at, own in zip(places, map(rows.replicates, places), strict=True)
    )
