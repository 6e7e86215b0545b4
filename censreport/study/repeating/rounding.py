"""How far two runs may part with no random number to blame: by where their searches stopped."""

from __future__ import annotations

from collections.abc import Mapping
from math import sqrt
from typing import Any

from censreport.study.repeating.gaps import Gap, is_number

RELATIVE = 1e-5
IN_ERRORS = 1e-4
"""Of an estimate or a bound, in its standard errors."""
LIKELIHOOD = 1e-4
"""Absolute, for log-likelihoods, criteria, statistics and p-values, which have no unit."""
FLAT = 1e-3
"""Relative, for what is found on a flat surface: a fit on an edge, an optimal plan, or R's fit."""
_NOISE = 1e-9
"""What arithmetic leaves of a zero, such as the skewness of a symmetric law."""

_LIKELIHOODS = {"loglik", "loglik_at_estimate", "aic", "bic", "criteria"}
_WITHOUT_UNIT = {*_LIKELIHOODS, "statistic", "p_value", "p_naive", "ks", "z"}
_GIVEN = {"options", "design", "truth", "brief_truth", "claimed", "shown", "listing"}
_ROUGH = {"r_check", "claims", "mcse", "ess", "ess_tail", "cutoffs"}
_PLANS = {"plans", "plan_tables"}


def rounding(gap: Gap) -> float:
    """For two numbers."""
    size, words = float(abs(gap.now)), gap.words
    if isinstance(gap.now, int):
        return 0.0
    if _PLANS.intersection(words[:1]):
        is_share = "proportions" in words or "inspections" in words
        return FLAT * max(size, is_share)
    if _GIVEN.intersection(words):
        return _NOISE * size
    fit = gap.sides("fits")[1]
    is_flat = _ROUGH.intersection(words) or (fit and fit["status"] != "converged")
    relative = FLAT if is_flat else RELATIVE
    if (error := _standard_error(gap)) is not None:
        return relative * size + max(relative, IN_ERRORS) * error
    if _LIKELIHOODS.intersection(words[-2:]):
        return LIKELIHOOD * (10 if is_flat else 1) + _NOISE * size
    if words[-1] in _WITHOUT_UNIT:
        return relative * size + LIKELIHOOD * (10 if is_flat else 1)
    return relative * size if size > _NOISE or fit is not None else _NOISE


def _standard_error(gap: Gap) -> float | None:
    """Of the estimate that the number belongs to, or the like scale of a covariance."""
    if gap.words[-1] == "matrix" and len(gap.keys) > 2 and gap.keys[-3] == "matrix":
        matrix, (row, column) = gap.recomputed[-3], gap.keys[-2:]
        return sqrt(abs(matrix[row][row] * matrix[column][column]))
    if gap.words[-1] not in ("estimate", "lower", "upper"):
        return None
    summaries = (each for each in gap.recomputed[::-1] if _is_summary(each))
    return next((float(each["se"]) for each in summaries), None)


def _is_summary(item: Any) -> bool:
    return isinstance(item, Mapping) and "estimate" in item and is_number(item.get("se"))
