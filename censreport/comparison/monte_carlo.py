"""A statistic's rank among its resamples, as a p-value."""

from __future__ import annotations

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.errors import InputError
from censreport.estimation import POINT_METHODS, Estimate
from censreport.estimation.batch import BOUNDARY, CONVERGED
from censreport.inference.resampling import Experiment
from censreport.inference.summary import MOST_REFITS
from censreport.records.runs import Refits

TOO_MANY_LOST = "More than half of the resamples gave no statistic."

_FEWEST_DRAWS = 19
# Discrete data recur, and a recurrence must count as a tie whatever the optimiser's last digits.
_RELATIVE_TIE, _ABSOLUTE_TIE = 1e-5, 1e-9


def refits_of(status: Ints) -> Refits:
    converged, boundary = (int(np.sum(status == code)) for code in (CONVERGED, BOUNDARY))
    return Refits(
        draws=status.size,
        converged=converged,
        boundary=boundary,
        failed=status.size - converged - boundary,
        treatment="Refits on a boundary are kept at their limits. Failed refits are left out.",
    )


def rank_p_values(observed: Floats, resampled: Floats) -> tuple[Floats, Floats]:
    """(1 + exceedances) / (1 + usable) along the last axis of `resampled`, and its error.

    A resample that is NaN is not usable. With more than half of them so, the result is NaN.
    """
    usable = np.sum(~np.isnan(resampled), axis=-1)
    threshold = observed * (1 - _RELATIVE_TIE) - _ABSOLUTE_TIE
    p_values = (1 + np.sum(resampled >= threshold[..., None], axis=-1)) / (1 + usable)
    p_values = np.where(np.isnan(observed) | (2 * usable < resampled.shape[-1]), np.nan, p_values)
    return p_values, np.sqrt(p_values * (1 - p_values) / np.maximum(usable, 1))


def check_draws(draws: int) -> None:
    if draws and not _FEWEST_DRAWS <= draws <= MOST_REFITS:
        raise InputError(
            f"A bootstrap needs from {_FEWEST_DRAWS} to {MOST_REFITS:,} draws, not {draws:,}."
        )


def why_not_resampled(estimate: Estimate) -> str | None:
    if estimate.method not in POINT_METHODS:
        return f"The method {estimate.method} has no bootstrap p-value."
    if estimate.status not in ("converged", "boundary") or estimate.lawful is None:
        return f"There is no law to resample from, because the fit is {estimate.status}."
    return Experiment.of(estimate).cannot_draw
