"""Criteria and tests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NotRequired, get_args

from typing_extensions import ReadOnly, TypedDict

from censreport.records.reasons import Explained

CriterionName = Literal["aic", "aicc", "bic", "caic", "hqic"]
CRITERIA: tuple[CriterionName, ...] = get_args(CriterionName)


Ranking = Literal["aic", "waic", "dic", "ml_aic"]
"""The criteria by which fits may be ranked."""


class DrawnCriteria(Explained):
    """What a method that draws adds. Its estimate is no maximum, so its own AIC ranks nothing."""

    ml_aic: ReadOnly[NotRequired[float | None]]
    """The AIC of the same model by maximum likelihood."""
    dic: ReadOnly[NotRequired[float | None]]
    p_dic: ReadOnly[NotRequired[float]]
    """The effective number of parameters."""
    dic_mcse: ReadOnly[NotRequired[float | None]]
    waic: ReadOnly[NotRequired[float | None]]
    p_waic: ReadOnly[NotRequired[float]]
    waic_mcse: ReadOnly[NotRequired[float | None]]


class Criteria(DrawnCriteria):
    aic: ReadOnly[float | None]
    aicc: ReadOnly[float | None]
    bic: ReadOnly[float | None]
    caic: ReadOnly[float | None]
    hqic: ReadOnly[float | None]


class RankedCriteria(Criteria):
    """Among the fits by the same method."""

    delta_aic: ReadOnly[float | None]
    delta_bic: ReadOnly[float | None]
    ranked_by: ReadOnly[Ranking]
    delta: ReadOnly[float | None]
    """In the criterion `ranked_by`, which also gives the weight."""
    weight: ReadOnly[float | None]


class LikelihoodRatio(Explained):
    statistic: ReadOnly[NotRequired[float | None]]
    df: ReadOnly[NotRequired[int]]
    p_value: ReadOnly[float | None]


class HypothesisTest(LikelihoodRatio):
    """Of a model inside the one that was fitted, or of that one inside a wider."""

    parameters: ReadOnly[Sequence[str]]
    """Those of the family that it is about."""
    loglik: ReadOnly[NotRequired[float]]
    aic: ReadOnly[NotRequired[float]]


class CountCell(TypedDict):
    group: ReadOnly[int]
    first: ReadOnly[int]
    last: ReadOnly[NotRequired[int]]
    """The highest count in it. The top cell has none."""
    observed: ReadOnly[int]
    expected: ReadOnly[float]


class FitTest(Explained):
    statistic: ReadOnly[float | None]
    p_value: ReadOnly[float | None]
    """By a bootstrap, which allows for the estimation and the censoring."""
    mcse: ReadOnly[NotRequired[float]]
    """The Monte Carlo standard error of `p_value`."""
    p_naive: ReadOnly[float | None]
    """The textbook value, which takes the parameters as known."""
    df: ReadOnly[NotRequired[int]]
    cells: ReadOnly[NotRequired[Sequence[CountCell]]]


class WiderModel(TypedDict):
    """One that was not compared, and would rank first by maximum likelihood."""

    model: ReadOnly[str]
    title: ReadOnly[str]
    beyond: ReadOnly[str]
    """The compared model whose fit ends on an edge that this one goes on from."""
    loglik: ReadOnly[float]
    aic: ReadOnly[float]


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
