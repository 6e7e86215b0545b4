"""Coordinates for a figure: finite, thinned and rounded, so that a report stays small."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.records.plots import Series, Whose

MOST_POINTS = 150
MOST_CORNERS = 600
_DIGITS = 6


def rounded(values: ArrayLike) -> list[float]:
    return [float(f"{value:.{_DIGITS}g}") for value in np.asarray(values, dtype=float)]


def series(x: ArrayLike, y: ArrayLike, most: int = MOST_CORNERS, **about: Unpack[Whose]) -> Series:
    points = np.array([x, y], dtype=float)
    points = points[:, np.isfinite(points).all(axis=0)]
    kept = _spread(points, most)
    return {**about, "x": rounded(points[0, kept]), "y": rounded(points[1, kept])}


def outline(along: Floats, band: Floats) -> tuple[Floats, Floats]:
    """Along the lower bound, and back along the upper."""
    finite = np.isfinite(band).all(axis=0)
    kept, (lower, upper) = along[finite], band[:, finite]
    return np.hstack([kept, kept[::-1]]), np.hstack([lower, upper[::-1]])


def _spread(points: np.ndarray, most: int) -> np.ndarray:
    """Half evenly by rank, half evenly along the curve, so that sparse tails keep their points."""
    count = points.shape[1]
    if count <= most:
        return np.arange(count)
    spans = np.ptp(points, axis=1, keepdims=True)
    steps = np.abs(np.diff(points, prepend=points[:, :1])) / np.where(spans > 0, spans, 1)
    length = np.cumsum(steps.sum(axis=0))
    along = np.searchsorted(length, np.linspace(0, length[-1], most // 2))
    by_rank = np.linspace(0, count - 1, most // 2).round().astype(int)
    return np.unique(np.concatenate([along, by_rank]))
