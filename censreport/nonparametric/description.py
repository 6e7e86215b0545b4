"""What papers print of a sample: its quartiles, mean, spread, skewness and kurtosis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from censreport.arrays import Floats
from censreport.nonparametric.curves import Curve

QUARTILES = (0.25, 0.5, 0.75)
_ROUNDING = 1e-9


class Description(NamedTuple):
    """NaN stands for a value that the sample does not give."""

    quartiles: tuple[float, ...]
    mean: float
    sd: float
    skewness: float
    kurtosis: float
    """That of a normal law is 3."""
    restricted_to: float | None
    """Where the curve ends above zero, the moments are those of the life cut off at this time."""


def describe_curve(curve: Curve) -> Description:
    """A complete sample gets what R's `quantile` and `sd` give, and any other what `survfit` does.

    A step that falls over an interval is spread evenly for a quartile, and is at the middle of it
    for the moments.
    """
    left = float(curve.survival[-1]) if curve.survival.size else 1.0
    values = np.append((curve.starts + curve.times) / 2, curve.last)
    mass = np.append(curve.mass, left)
    mean = float(values @ mass)
    # Scaled first, so that the powers of very large or very small values stay in range.
    gaps = np.where(mass > 0, values - mean, 0.0)
    reach = float(np.abs(gaps).max()) if np.count_nonzero(mass) > 1 else np.nan
    second, third, fourth = ((gaps / reach) ** order @ mass for order in (2, 3, 4))
    is_complete, n = curve.kind == "empirical", float(curve.n)
    quartile = _interpolated if is_complete else _crossing
    return Description(
        tuple(quartile(curve, share) for share in QUARTILES),
        mean,
        reach * float(np.sqrt(second * (n / (n - 1) if is_complete and n > 1 else 1))),
        float(third / second**1.5),
        float(fourth / second**2),
        float(curve.last) if left > _ROUNDING else None,
    )


def _interpolated(curve: Curve, share: float) -> float:
    """Between two order statistics."""
    n = float(curve.n)
    place = (n - 1) * share
    ranks: Floats = np.floor(place) + np.array([0.5, 1.5])
    steps = np.minimum(np.searchsorted(n * curve.cdf, ranks), curve.times.size - 1)
    below, above = curve.times[steps]
    return float(below + place % 1 * (above - below))


def _crossing(curve: Curve, share: float) -> float:
    """Where the curve is flat at that height, the middle of the flat stretch."""
    at = int(np.searchsorted(curve.cdf, share - _ROUNDING))
    if at == curve.times.size:
        return np.nan
    start, end, beyond = curve.starts[at], curve.times[at], curve.cdf[at] - share
    if beyond < _ROUNDING:
        return float(end + np.append(curve.starts, curve.last)[at + 1]) / 2
    return float(end - beyond / curve.mass[at] * (end - start))
