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
Group = Literal[_Values, _Conditional, "generating", "entropy", "order_statistics"]
GROUPS: tuple[Group, ...] = get_args(Group)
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


class MemberRecord(TypedDict):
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
    blocks: ReadOnly[NotRequired[Sequence[str]]]
    """The block of each member, for a fitted law."""
    shown: ReadOnly[NotRequired[Presentation]]


@final
class NoDescription(TypedDict):
    reason: ReadOnly[str]
