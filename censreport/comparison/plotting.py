"""The coordinates of diagnostic plots, for one sample under any censoring."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.nonparametric.curves import Curve

if TYPE_CHECKING:
    from censreport.families import Distribution

_MOST_BINS = 40
_MOST_KERNELS = 2000
_MOST_SPENT = 1e300


def plotting_positions(curve: Curve) -> tuple[Floats, Floats]:
    """Times and failure probabilities strictly between 0 and 1.

    An exact failure is plotted halfway up its step, which is (i - 1/2) / n for complete data.
    An interval is plotted at its upper end, where the curve is known.
    """
    cdf = np.where(curve.starts == curve.times, curve.cdf - curve.mass / 2, curve.cdf)
    inside = (cdf > 0) & (cdf < 1)
    return curve.times[inside], cdf[inside]


def pp_points(curve: Curve, law: Distribution) -> tuple[Floats, Floats]:
    """Observed and fitted failure probabilities, both given survival to the first entry."""
    times, observed = plotting_positions(curve)
    return observed, -np.expm1(_spent(law, curve) - law.cumhaz(times))


def qq_points(curve: Curve, law: Distribution) -> tuple[Floats, Floats]:
    """Observed and fitted quantiles, both given survival to the first entry."""
    times, observed = plotting_positions(curve)
    return times, law.time_at(_spent(law, curve) - np.log1p(-observed))


def histogram(curve: Curve, edges: Floats | None = None) -> tuple[Floats, Floats]:
    """Bin edges, and the probability of each bin (a, b]; divide by the widths for a density.

    The masses add up to less than 1 when units outlive the test.
    """
    if not len(curve.times):
        return np.hstack([curve.origin, curve.last]), np.zeros(1)
    if edges is None:
        edges = _bin_edges(curve)
    done = np.searchsorted(curve.times, edges, "right")
    # An edge inside an interval takes its share of that interval's mass.
    step = np.minimum(done, len(curve.times) - 1)
    start, end = curve.starts[step], curve.times[step]
    inside = (start < edges) & (edges < end)
    share = np.divide(edges - start, end - start, out=np.zeros(len(edges)), where=inside)
    return edges, np.diff(np.append(0.0, curve.cdf)[done] + share * curve.mass[step])


def _bin_edges(curve: Curve) -> Floats:
    failures = float(curve.n * curve.cdf[-1])
    bins = int(np.clip(np.ceil(2 * failures ** (1 / 3)), 3, _MOST_BINS))
    if (curve.starts < curve.times).all() and len(curve.times) <= 2 * bins:
        return np.unique(np.hstack([curve.origin, curve.times]))
    low, high = float(curve.starts[0]), float(curve.times[-1])
    margin = (high - low) / (2 * bins) or high - float(curve.origin)
    return np.linspace(max(low - margin, float(curve.origin)), high, bins + 1)


def kernel_density(curve: Curve, times: Floats, support: tuple[float, float]) -> Floats:
    """Gaussian, over the curve's steps, with Silverman's bandwidth. NaN if there is no spread.

    It is reflected where no failure could be seen: beyond the support, and after the end of a
    test that some units outlived.
    """
    centres, mass = (curve.starts + curve.times) / 2, curve.mass
    failures = float(curve.n * mass.sum())
    if len(centres) < 2 or failures <= 1:
        return np.full(len(times), np.nan)
    share = mass / mass.sum()
    deviation = np.sqrt(share @ (centres - share @ centres) ** 2 * failures / (failures - 1))
    # R's usual quartiles: each failure has one rank, and between ranks they are linear.
    ranks = np.cumsum(share) * failures
    steps = np.column_stack([np.minimum(ranks - share * failures + 1, ranks), ranks]).ravel()
    low, high = np.interp(1 + (failures - 1) * np.array([0.25, 0.75]), steps, centres.repeat(2))
    bandwidth = 0.9 * (min(deviation, (high - low) / 1.34) or deviation) * failures**-0.2
    if len(centres) > _MOST_KERNELS:
        # By rank, so that a long tail does not coarsen the bulk.
        firsts = np.arange(0, len(centres), len(centres) // _MOST_KERNELS + 1)
        moments, mass = (np.add.reduceat(each, firsts) for each in (centres * mass, mass))
        centres = moments / mass
    start = max(support[0], float(curve.entered))
    end = float(curve.last) if curve.survival[-1] > 0 else support[1]
    images = [centres, *(2 * edge - centres for edge in (start, end) if np.isfinite(edge))]
    kernels = sum(np.exp(-(((times[:, None] - each) / bandwidth) ** 2) / 2) for each in images)
    density = kernels @ mass / (bandwidth * np.sqrt(2 * np.pi))
    return np.where((start <= times) & (times <= end), density, np.nan)


def at_risk(rows: Rows, times: Floats) -> Floats:
    """The units under watch just before each time. Those that start at 0 are at risk at 0."""
    entered = [rows.count[rows.entered < time].sum() for time in times]
    left = [rows.count[rows.last_seen < time].sum() for time in times]
    return np.asarray(np.subtract(entered, left))


def scaled_ttt(curve: Curve) -> tuple[Floats, Floats]:
    """The share of failures and of the total time on test, both up to the last failure.

    A constant hazard follows the diagonal, and a rising one lies above it.
    """
    if not len(curve.times):
        return np.zeros(1), np.zeros(1)
    flat = (curve.starts - np.append(curve.origin, curve.times[:-1])) * curve.before
    falling = (curve.times - curve.starts) * (curve.before + curve.survival) / 2
    total = np.cumsum(flat + falling)
    return np.append(0.0, curve.cdf / curve.cdf[-1]), np.append(0.0, total / total[-1])


def _spent(law: Distribution, curve: Curve) -> Floats:
    return np.minimum(law.cumhaz(curve.entered), _MOST_SPENT)
