"""The properties of chosen members of a family: what `describe` prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired, final, get_args

from typing_extensions import ReadOnly, TypedDict

from censreport.records.layout import FormulaRecord, Presentation
from censreport.records.plots import Series
from censreport.records.reasons import Explained

_Values = Literal["summary", "moments", "quantiles", "functions"]
_Conditional = Literal["residual_life", "reversed_residual_life", "truncated"]
_Measures = Literal[
    "spread", "incomplete_moments", "inequality", "risk", "information", "order_moments"
]
Group = Literal[_Values, _Conditional, "generating", "entropy", "order_statistics", _Measures]
GROUPS: tuple[Group, ...] = get_args(Group)
MEASURE_GROUPS: tuple[Group, ...] = get_args(_Measures)
"""Their properties are named as the quantities of a fit are."""
UNPREFIXED = ("summary", "moments", "quantiles", "functions", *MEASURE_GROUPS)
"""The groups whose properties are known by their names alone."""
USUAL_SECTIONS = ("distribution", "grid", "moments", "aging", "generating", "samples", "orderings")
FURTHER_SECTIONS = ("spread", "inequality", "tsallis", "order-moments")
"""These are shown only when they are asked for. The record always has their values."""
Order = Literal["stochastic", "hazard_rate", "likelihood_ratio"]


class Property(Explained):
    """Without a value, its `reason` is its `cause`, a colon and `why`."""

    value: ReadOnly[float | None]
    why: ReadOnly[NotRequired[str]]
    full_name: ReadOnly[NotRequired[str]]
    """What it is called away from its group."""


class HazardShapeRecord(TypedDict):
    name: ReadOnly[str]
    turning_points: ReadOnly[Sequence[float]]


class MeasuresRecord(TypedDict):
    spread: ReadOnly[Mapping[str, Property]]
    incomplete_moments: ReadOnly[Mapping[str, Property]]
    inequality: ReadOnly[Mapping[str, Property]]
    risk: ReadOnly[Mapping[str, Property]]
    information: ReadOnly[Mapping[str, Property]]
    order_moments: ReadOnly[Mapping[str, Property]]


class MemberRecord(MeasuresRecord):
    parameters: ReadOnly[Mapping[str, float]]
    hazard_shape: ReadOnly[HazardShapeRecord]
    modes: ReadOnly[Sequence[float]]
    summary: ReadOnly[Mapping[str, Property]]
    moments: ReadOnly[Mapping[str, Property]]
    quantiles: ReadOnly[Mapping[str, Property]]
    functions: ReadOnly[Mapping[str, Property]]
    residual_life: ReadOnly[Mapping[str, Property]]
    reversed_residual_life: ReadOnly[Mapping[str, Property]]
    truncated: ReadOnly[Mapping[str, Property]]
    generating: ReadOnly[Mapping[str, Property]]
    entropy: ReadOnly[Mapping[str, Property]]
    order_statistics: ReadOnly[Mapping[str, Property]]


class GridRow(TypedDict):
    parameters: ReadOnly[Mapping[str, float]]
    values: ReadOnly[Mapping[str, Property]]


class GridRecord(TypedDict):
    """Chosen quantities, at each member or as its parameter `over` takes several values."""

    over: ReadOnly[NotRequired[str]]
    rows: ReadOnly[Sequence[GridRow]]
    formulas: ReadOnly[NotRequired[Mapping[str, str]]]
    """Of the quantities that the user defined."""


class DensityRatio(TypedDict):
    time: ReadOnly[float]
    ratio: ReadOnly[Property]
    slope: ReadOnly[Property]


class Orders(TypedDict):
    stochastic: ReadOnly[str]
    hazard_rate: ReadOnly[str]
    likelihood_ratio: ReadOnly[str]


class Ordering(Orders):
    first: ReadOnly[int]
    second: ReadOnly[int]
    density_ratio: ReadOnly[NotRequired[Sequence[DensityRatio]]]


@final
class DescriptionRecord(TypedDict):
    title: ReadOnly[NotRequired[str]]
    model: ReadOnly[str]
    model_title: ReadOnly[str]
    cdf: ReadOnly[FormulaRecord]
    members: ReadOnly[Sequence[MemberRecord]]
    orderings: ReadOnly[Sequence[Ordering]]
    plots: ReadOnly[NotRequired[Mapping[str, Sequence[Series]]]]
    """Only in results.json."""
    is_discrete: ReadOnly[NotRequired[bool]]
    """Whether they are laws of counts, whose `density` in the plots is the mass."""
    grid: ReadOnly[NotRequired[GridRecord]]
    curves: ReadOnly[NotRequired[Mapping[str, Sequence[Series]]]]
    """Of the grid's quantities against its parameter. Only in results.json."""
    blocks: ReadOnly[NotRequired[Sequence[str]]]
    """The block of each member, for a fitted law."""
    shown: ReadOnly[NotRequired[Presentation]]


@final
class NoDescription(TypedDict):
    reason: ReadOnly[str]
