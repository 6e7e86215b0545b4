"""Intervals that are read off a method's own draws."""

from __future__ import annotations

from math import ceil, floor

import numpy as np

from censreport.arrays import Floats
from censreport.inference.intervals.kind import IntervalKind
from censreport.inference.summary import IntervalRequest

GENERALIZED = IntervalKind(words="generalized confidence {noun}", short="pivotal")
HIGHEST_DENSITY = IntervalKind(
    words="highest posterior density {noun}",
    short="HPD",
    spelled="highest posterior density",
    is_shortest=True,
)
EQUAL_TAILED = IntervalKind(words="equal-tailed credible {noun}", short="equal-tailed")


def bounds_of_draws(
    kind: IntervalKind, ordered: Floats, request: IntervalRequest
) -> tuple[Floats, Floats]:
    if kind.is_shortest and request.sides == "both":
        return highest_density(ordered, request.level)
    return equal_tailed(ordered, request.tail)


def equal_tailed(ordered: Floats, tail: float) -> tuple[Floats, Floats]:
    """Order statistics of sorted draws, so that an infinite draw does no harm."""
    size = ordered.shape[-1]
    at = min(max(floor((size + 1) * tail) - 1, 0), size - 1)
    return ordered[..., at], ordered[..., size - 1 - at]


def highest_density(ordered: Floats, level: float) -> tuple[Floats, Floats]:
    """The shortest interval that holds `level` of the sorted draws.

    If every such interval is infinite, this is the one that the others contain.
    """
    size = ordered.shape[-1]
    span = min(ceil(level * size), size - 1)
    lower, upper = ordered[..., : size - span], ordered[..., span:]
    with np.errstate(invalid="ignore"):
        lengths = upper - lower
    at = np.argmin(np.where(np.isnan(lengths), np.inf, lengths), axis=-1, keepdims=True)
    open_above = np.isposinf(upper[..., :1]) & ~np.isneginf(lower[..., -1:])
    at = np.where(open_above, size - span - 1, at)
    return np.take_along_axis(lower, at, -1)[..., 0], np.take_along_axis(upper, at, -1)[..., 0]
