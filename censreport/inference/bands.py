"""Pointwise confidence bands for the fitted curves, by the delta method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from censreport.arrays import Floats
from censreport.estimation import Estimate
from censreport.inference.delta import covariance_axes, stencil
from censreport.inference.summary import IntervalRequest


@dataclass(frozen=True, eq=False)
class Bands:
    """Each band is (2, times): the lower and upper bounds, with NaN where there are none."""

    survival: Floats
    hazard: Floats
    reason: str | None = None
    """Why there is no band at any time."""


def curve_bands(estimate: Estimate, times: ArrayLike, group: int = 0, level: float = 0.95) -> Bands:
    """Two-sided, for a group's units as tested. The scales are those of log-wald."""
    times = np.atleast_1d(np.asarray(times, dtype=float))
    z = -special.ndtri(IntervalRequest(level=level).tail) * np.array([[-1.0], [1.0]])
    point = estimate.point
    if estimate.status != "converged" or estimate.covariance is None or point is None:
        reason = f"A band needs a regular maximum, and the fit's status is {estimate.status}."
        if estimate.status == "converged":
            reason = f"The method {estimate.method} gives no covariance."
        missing = np.full((2, times.size), np.nan)
        return Bands(missing, missing, reason)

    points, steps = stencil(point, covariance_axes(estimate.covariance))
    law = estimate.model.distribution(np.vstack([point, *points]), group)

    def bounds(values: Floats) -> Floats:
        ahead, behind = np.split(values[1:], 2)
        # At time 0 survival is 1 for every parameter: infinite on this scale, but certain.
        slopes = np.where(ahead == behind, 0.0, ahead - behind) / steps[:, None]
        error = np.linalg.norm(slopes, axis=0)
        return np.asarray(values[0] + z * np.where(np.isfinite(error), error, np.nan))

    with np.errstate(all="ignore"):
        grid = np.tile(times, (len(law.point), 1))
        survival = special.expit(bounds(law.logsf(grid) - law.logcdf(grid)))
        hazard = np.exp(bounds(np.log(law.hazard(grid))))
    return Bands(
        survival, np.where((times > law.law.axis.start) & np.isfinite(hazard), hazard, np.nan)
    )
