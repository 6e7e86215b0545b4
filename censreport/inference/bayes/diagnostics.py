"""How far a set of chains can be trusted, and the series behind their plots."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censreport.arrays import Floats
from censreport.inference.summary import number
from censreport.records.plots import Traces

_TRACE_POINTS, _DENSITY_POINTS, _BINS, _LAGS = 250, 128, 30, 40


def chain_diagnostics(working: Floats, influence: Floats) -> dict[str, float | None]:
    """Rank-normalised split R-hat, bulk and tail sample sizes, and the estimate's error."""
    from arviz_stats.base import array_stats

    found = dict.fromkeys(("r_hat", "ess", "ess_tail", "mcse"), np.nan)
    if np.isnan(working).any() or working.min() == working.max():
        return dict.fromkeys(found)
    # These three depend on ranks alone, so an infinite draw may stand at the end of the floats.
    working = np.clip(working, -1e300, 1e300)
    half = working.shape[1] // 2
    several = working if len(working) > 1 else working[0, : 2 * half].reshape(2, half)
    with np.errstate(all="ignore"):
        found["r_hat"] = array_stats.rhat(several)
        found["ess"] = array_stats.ess(working, method="bulk")
        found["ess_tail"] = array_stats.ess(working, method="tail", prob=(0.05, 0.95))
        found["mcse"] = error_of_mean(influence)
    return {name: number(value) for name, value in found.items()}


def error_of_mean(values: Floats) -> float:
    """Of (chains, draws), allowing for their autocorrelation. NaN if they never change."""
    from arviz_stats.base import array_stats

    spread = values.std()
    if not 0 < spread < np.inf:
        return np.nan
    return float(spread * array_stats.mcse(values / spread, method="mean"))


def split_r_hat(draws: Floats) -> Floats:
    """The classical split R-hat of (..., chains, draws): cheap enough for every replicate."""
    half = draws.shape[-1] // 2
    halves = draws[..., : 2 * half].reshape(*draws.shape[:-2], -1, half)
    with np.errstate(all="ignore"):
        within = halves.var(axis=-1, ddof=1).mean(axis=-1)
        return np.asarray(np.sqrt(1 - 1 / half + halves.mean(-1).var(axis=-1, ddof=1) / within))


def trace_series(
    draws: Floats,
    listed: Callable[[Floats], list[float]] = np.ndarray.tolist,
    most: int | None = None,
) -> Traces:
    """Plain lists from finite (chains, draws) values, with lines for at `most` so many chains."""
    from arviz_stats.base import array_stats

    length = draws.shape[1]
    shown = np.unique(np.linspace(0, length - 1, _TRACE_POINTS).astype(int))
    running = np.cumsum(draws, axis=1) / np.arange(1, length + 1)
    # A long tail would squeeze the body of the density into one bin.
    low, high = np.quantile(draws, [0.001, 0.995])
    body = draws[(low <= draws) & (draws <= high)]
    with np.errstate(all="ignore"):
        correlation = array_stats.autocorr(draws / np.abs(draws).max()).mean(axis=0)[: _LAGS + 1]
    x, y, edges, heights = np.empty((4, 0))
    if high > low:
        x, y, _ = array_stats.kde((body - low) / (high - low), bw="silverman", grid_len=512)
        every = len(x) // _DENSITY_POINTS
        x, y = low + x[::every] * (high - low), y[::every] * body.size / draws.size / (high - low)
        counts, shares = np.histogram((body - low) / (high - low), _BINS, (0, 1))
        edges, heights = low + shares * (high - low), counts * _BINS / draws.size / (high - low)
    numbers = (shown + 1).tolist()
    lags = len(correlation) if np.isfinite(correlation).all() else 0
    return {
        "trace": {"draw": numbers, "chains": [*map(listed, draws[:most, shown])]},
        "running_mean": {"draw": numbers, "chains": [*map(listed, running[:most, shown])]},
        "density": {"x": listed(x), "y": listed(y)},
        "histogram": {"edges": listed(edges), "heights": listed(heights)},
        "autocorrelation": {"lag": list(range(lags)), "value": listed(correlation[:lags])},
    }
