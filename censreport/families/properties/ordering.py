"""The stochastic, hazard-rate and likelihood-ratio orders between two distributions."""

from __future__ import annotations

import numpy as np

from censreport.arrays import Floats
from censreport.families.distribution import Distribution
from censreport.families.graph import derivative
from censreport.families.law import LOG_TIME
from censreport.families.properties.shape import NOISE, log_hazard, runs, scanned_log_times
from censreport.families.properties.window import at_log_time
from censreport.records.descriptions import Orders

_BEYOND = np.geomspace(0.1, 500, 40)
VERDICTS = {
    (False, False): "equal",
    (True, False): "smaller",
    (False, True): "larger",
    (True, True): "neither",
}


def orderings(first: Distribution, second: Distribution) -> Orders:
    """Whether `first` is "smaller", "larger", "equal" or "neither" in each order, on a grid."""
    pair = first, second
    log_times = np.union1d(*map(scanned_log_times, pair))
    # Two survival curves may cross where both are far too small to scan by probability.
    wide = np.concatenate([log_times[0] - _BEYOND, log_times, log_times[-1] + _BEYOND])
    cumhaz = [at_log_time(law, law.law.log_cumhaz, wide) for law in pair]
    hazards, noises = zip(*(_log_hazard(law, log_times) for law in pair), strict=True)
    densities = [_log_pdf(law, log_times) for law in pair]

    ratio, noise = _gap(*densities)
    directions, _ = runs(ratio, noise)
    evidence = (
        _signs(*_gap(*cumhaz)),
        _signs(*_gap(hazards[0], hazards[1], noises[0] + noises[1])),
        (-1 in directions, 1 in directions),
    )
    verdicts, smaller, larger = [], False, False
    for earlier, later in evidence:
        # What refutes a weaker order refutes the stronger ones.
        smaller, larger = smaller or earlier, larger or later
        verdicts.append(VERDICTS[smaller, larger])
    return Orders(stochastic=verdicts[0], hazard_rate=verdicts[1], likelihood_ratio=verdicts[2])


def density_ratio(first: Distribution, second: Distribution, time: float) -> tuple[float, float]:
    """The first density over the second, and that ratio's slope in time."""
    log_time = first.axis.of([time])
    with np.errstate(all="ignore"):
        above, below = (_log_pdf(law, log_time)[0] for law in (first, second))
        if not np.isfinite(below):
            return np.nan, np.nan
        if above == -np.inf:
            return 0.0, 0.0
        ours, theirs = (
            at_log_time(law, derivative(law.law.log_pdf, LOG_TIME), log_time)
            for law in (first, second)
        )
        ratio = np.exp(above - below)
        return float(ratio), (ratio * (ours - theirs) / first.axis.speed(np.array(time))).item()


def _log_pdf(law: Distribution, log_times: Floats) -> Floats:
    outside = np.isinf(at_log_time(law, law.law.log_cumhaz, log_times))
    return np.where(outside, -np.inf, at_log_time(law, law.law.log_pdf, log_times))


def _log_hazard(law: Distribution, log_times: Floats) -> tuple[Floats, Floats]:
    """Zero before the support, and infinite after it."""
    cumhaz = at_log_time(law, law.law.log_cumhaz, log_times)
    values, noise = log_hazard(law, log_times)
    return np.where(np.isinf(cumhaz), cumhaz, values), noise


def _gap(first: Floats, second: Floats, noise: Floats | None = None) -> tuple[Floats, Floats]:
    """The difference and its noise, where it is defined."""
    with np.errstate(invalid="ignore", over="ignore"):
        gap = first - second
        noise = NOISE * (1 + np.abs(first) + np.abs(second)) if noise is None else noise
    known = ~np.isnan(gap)
    return gap[known], np.where(np.isinf(gap), 0.0, noise)[known]


def _signs(gap: Floats, noise: Floats) -> tuple[bool, bool]:
    return bool((gap > noise).any()), bool((gap < -noise).any())
