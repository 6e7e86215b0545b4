"""Criteria and tests."""

from __future__ import annotations

from typing import Literal, NotRequired, get_args

from typing_extensions import ReadOnly

from censreport.records.reasons import Explained

CriterionName = Literal["aic", "aicc", "bic", "caic", "hqic"]
CRITERIA: tuple[CriterionName, ...] = get_args(CriterionName)


class Criteria(Explained):
    aic: ReadOnly[float | None]
    aicc: ReadOnly[float | None]
    bic: ReadOnly[float | None]
    caic: ReadOnly[float | None]
    hqic: ReadOnly[float | None]


class RankedCriteria(Criteria):
    """Among the fits by the same method."""

    delta_aic: ReadOnly[float | None]
    delta_bic: ReadOnly[float | None]
    weight: ReadOnly[float | None]


class LikelihoodRatio(Explained):
    statistic: ReadOnly[NotRequired[float | None]]
    df: ReadOnly[NotRequired[int]]
    p_value: ReadOnly[float | None]


class FitTest(Explained):
    statistic: ReadOnly[float | None]
    p_value: ReadOnly[float | None]
    mcse: ReadOnly[NotRequired[float]]
    """The Monte Carlo standard error of `p_value`."""
    p_naive: ReadOnly[float | None]
    df: ReadOnly[NotRequired[int]]


class NestedTest(Explained):
    small: ReadOnly[str]
    large: ReadOnly[str]
    restriction: ReadOnly[str]
    """Such as "shape = 1" or "k tends to infinity"."""
    on_edge: ReadOnly[bool]
    """If so, `p_value` is by bootstrap. If not, it is the chi-square value, as `p_naive` is."""
    df: ReadOnly[int]
    statistic: ReadOnly[float | None]
    p_value: ReadOnly[float | None]
    p_naive: ReadOnly[float | None]
    mcse: ReadOnly[NotRequired[float]]
    draws: ReadOnly[NotRequired[int]]
    failed: ReadOnly[NotRequired[int]]
    """Resamples that one of the models could not fit, which are left out."""
