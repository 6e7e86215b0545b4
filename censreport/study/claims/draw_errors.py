"""Monte Carlo errors of what one sample's resamples, chains or pivots gave.

That of an estimate is the deviation of the draws over the root of their effective number. A bound
has the error that its run recorded, from the spacing of the ordered resamples around it, or else
that of `quantile_errors`, which is too small for very heavy tails. Stochastic EM is run again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist, stdev
from typing import Literal

import numpy as np

from censreport.estimation import POINT_METHODS
from censreport.inference import INTERVALS, Inference, IntervalRequest
from censreport.inference.summarising import summarise
from censreport.records.absent import known
from censreport.records.fits import run_of
from censreport.records.summaries import NO_BOUNDS, BareSummary, SummaryRecord
from censreport.study.analysis import RankedFit
from censreport.study.claims.places import Chance
from censreport.study.options import Options

_NORMAL = NormalDist()
_RERUNS = 12


@dataclass(frozen=True, eq=False)
class DrawErrors:
    """Each method gives None for a value that no random number went into."""

    fit: RankedFit
    options: Options

    def of_estimate(self, name: str, summary: SummaryRecord) -> Chance | None:
        if self._averages:
            return self._between_reruns(name, "estimate")
        size = self._draws(name, "ess")
        if size is None:
            return None
        return Chance(summary["se"] and summary["se"] / math.sqrt(size), size)

    def of_se(self, name: str, summary: SummaryRecord) -> Chance | None:
        """That of the mean is also that of the standard deviation of draws of kurtosis 5."""
        if self._averages:
            return self._between_reruns(name, "se")
        return self.of_estimate(name, summary)

    def of_criterion(self, error: float | None) -> Chance:
        sizes = [self._draws(name, "ess") for name in self.fit.record["parameters"]]
        return Chance(error, min(filter(None, sizes), default=1.0))

    def of_interval(self, name: str, summary: SummaryRecord, kind: str) -> dict[str, Chance]:
        record, tail = self.fit.record, self.options.interval_request().tail
        size: float | None
        if INTERVALS[kind].resamples:
            run = (
                record.get("calibration")
                if INTERVALS[kind].is_searched
                else record.get("bootstrap")
            )
            size = run["draws"] if run else None
            if run and (own := run.get("mcse", {}).get(name, {}).get(kind)):
                errors = {**own} | {"length": math.hypot(*own.values())}
                return {side: Chance(error, known(size)) for side, error in errors.items()}
        else:
            size = self._draws(name, "ess_tail")
        if size is not None:
            bounds = summary["intervals"].get(kind, NO_BOUNDS)
            ends = (bounds["lower"], summary["estimate"], bounds["upper"])
            return quantile_errors(*ends, tail, size, is_shortest=INTERVALS[kind].is_shortest)
        if not self._averages:
            return {}
        centre, spread = (self._between_reruns(name, each) for each in ("estimate", "se"))
        if centre.error is None or spread.error is None:
            return dict.fromkeys(("lower", "upper", "length"), Chance(None, centre.size))
        reach = spread.error * _NORMAL.inv_cdf(1 - tail)
        bound = Chance(centre.error + reach, centre.size)
        return {"lower": bound, "upper": bound, "length": Chance(2 * reach, centre.size)}

    @property
    def _averages(self) -> int:
        method = POINT_METHODS.get(self.fit.record["method"])
        return 0 if method is None else method.averages

    def _draws(self, name: str, effective: Literal["ess", "ess_tail"]) -> float | None:
        details = run_of(self.fit.record)
        if not details or "draws" not in details:
            return None
        target = details["targets"].get(name)
        return float((target and target.get(effective)) or details["draws"])

    def _between_reruns(self, name: str, measure: Literal["estimate", "se"]) -> Chance:
        runs = _reruns(self.fit.found, self.options.seed + 1)
        found = [run[name][measure] for run in runs if name in run]
        values = [value for value in found if value is not None and math.isfinite(value)]
        return Chance(stdev(values) if values[2:] else None, self._averages)


@lru_cache(maxsize=16)
def _reruns(inference: Inference | None, first_seed: int) -> list[dict[str, BareSummary]]:
    """A mean of random steps keeps no record of them, so it is run again with other seeds."""
    if inference is None or inference.estimate.status != "converged":
        return []
    estimate = inference.estimate
    assert estimate.point is not None
    model, rows = estimate.model, estimate.sample.rows.repeated(_RERUNS)
    generators = [np.random.default_rng(first_seed + run) for run in range(_RERUNS)]
    fits = POINT_METHODS[estimate.method].batch(
        model, rows, estimate.point, estimate.options, generators
    )
    runs = []
    for run in np.flatnonzero(fits.converged):
        covariance = None if np.isnan(fits.covariance[run]).any() else fits.covariance[run]
        again = replace(estimate, point=fits.points[run], covariance=covariance)
        found = summarise(again, inference.targets, IntervalRequest()).by_name
        runs.append({name: summary.to_dict() for name, summary in found.items()})
    return runs


def quantile_errors(
    lower: float | None,
    centre: float | None,
    upper: float | None,
    tail: float,
    size: float,
    is_shortest: bool = False,
) -> dict[str, Chance]:
    """Of bounds that are quantiles of `size` draws, taken to be from a shifted lognormal law.

    That law is fitted through the three points, so the bound on the long side has the larger error.
    """
    z = abs(_NORMAL.inv_cdf(tail)) or 1.0
    in_scores = math.sqrt(tail * (1 - tail) / size) / _NORMAL.pdf(z)
    below = None if lower is None or centre is None else abs(centre - lower)
    above = None if upper is None or centre is None else abs(upper - centre)
    skew = math.log(above / below) if above and below else 0.0

    def error(reach: float | None, bend: float) -> float | None:
        stretch = bend / -math.expm1(-bend) if abs(bend) > 1e-9 else 1.0
        return None if reach is None else in_scores * stretch * reach / z

    low, high = error(below, -skew), error(above, skew)
    length = None
    if low is not None and high is not None:
        length = math.hypot(low, high)
        if is_shortest:
            # It slides as a whole, and settles only as the cube root of the draws.
            slide, least = 0.55 * size ** (1 / 6), min(low, high)
            low, high = (max(own, slide * math.sqrt(own * least)) for own in (low, high))
    return {"lower": Chance(low, size), "upper": Chance(high, size), "length": Chance(length, size)}
