"""What can be estimated: each parameter and derived quantity, as a function of the point."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families import Parameter
from censreport.families.bounds import ends_of
from censreport.inference.quantities import QUANTITIES, usual_kinds
from censreport.inference.quantities.quantity import Laws, Quantity
from censreport.models import Model
from censreport.models.model import Derived, Spec

_KEY = re.compile(r"(\w*)(?:\((-?[0-9.]+(?:e[-+]?[0-9]+)?|)\))?(?:\[(.*)\])?(\(\))?", re.DOTALL)


@dataclass(frozen=True)
class Target:
    scale: Parameter
    """The name and range. Its working coordinate is the scale of range-respecting intervals."""
    function: Callable[[Floats, Floats | None], Floats]
    kind: str
    """A quantity's kind, or a parameter's name with no place."""
    column: int | None = None
    """Where it stands in the point, if it is a parameter of the model."""
    bounds: tuple[float, float] | None = None
    quantity: Quantity | None = None
    argument: float | None = None
    derived: Derived | None = None
    spec: Spec = field(default_factory=dict)
    """What R needs besides the kind and the argument."""
    pools: bool = False
    """Whether its summary gives the blocks' weights."""
    is_shadowed: bool = False
    """Whether it is a quantity whose name a parameter has too."""

    @property
    def name(self) -> str:
        """Among the parameters, or among the quantities."""
        return self.scale.name

    @property
    def key(self) -> str:
        """Where parameters and quantities stand together."""
        return shared_key(self.name, self.is_shadowed)

    @property
    def ends(self) -> tuple[float, float]:
        """The range, within any bounds of the study."""
        return self.bounds or (self.scale.lower, self.scale.upper)

    def of(self, model: Model) -> Target:
        """The same quantity of the law, in another model."""
        return _of_law(model, self.kind, self.argument, self.scale.place)

    def working(self, points: Floats, weights: Floats | None = None) -> Floats:
        """Values on that scale at points of shape (..., parameters), and NaN at a NaN point.

        With blocks, `weights` (..., blocks) pool them, and broadcast against the points.
        """
        shape = points.shape[:-1]
        if self.column is not None:
            return points[..., self.column]
        known = ~np.isnan(points).any(axis=-1)
        if weights is not None:
            weights = np.broadcast_to(weights, (*shape, weights.shape[-1]))
            known = known & ~np.isnan(weights).any(axis=-1)
        values = np.full(shape, np.nan)
        if known.any():
            with np.errstate(divide="ignore", invalid="ignore"):
                found = self.function(points[known], None if weights is None else weights[known])
            values[known] = np.ravel(found)
        return values

    def natural(self, points: Floats, weights: Floats | None = None) -> Floats:
        return self.scale.natural(self.working(points, weights))


def shared_key(name: str, is_shadowed: bool) -> str:
    """Beside a parameter called `mean`, the mean life is `mean()`."""
    return f"{name}()" if is_shadowed else name


def parts_of(key: str) -> tuple[str, str | None, str | None]:
    """The kind, argument and place that a key was made of, for records that hold only keys."""
    parts = _KEY.fullmatch(key)
    if parts is None:
        return key, None, None
    return parts[1], "" if parts[4] else parts[2], parts[3]


def parameter_targets(model: Model) -> list[Target]:
    def target(at: int, own: Parameter) -> Target:
        ends = ends_of(own, model.bounds)
        return Target(own, lambda points, _: points[:, at], own.kind, at, ends)

    return [target(at, parameter) for at, parameter in enumerate(model.parameters)]


def inverse_variance_weights(variances: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = 1 / variances / np.sum(1 / variances, axis=-1, keepdims=True)
    return np.where(np.isfinite(weights).all(axis=-1, keepdims=True), weights, np.nan)


def pooling_weights(model: Model, points: Floats, covariance: Floats) -> Floats | None:
    """The blocks' weights, on the natural scale. None without blocks; NaN without variances."""
    columns = model.pooled_columns
    if not columns:
        return None
    slopes = model.parameters[columns[0]].slope(points[..., columns])
    with np.errstate(over="ignore", invalid="ignore"):
        return inverse_variance_weights(slopes**2 * covariance[..., columns, columns])


def quantity_targets(
    model: Model,
    at: Sequence[float] = (),
    quantiles: Sequence[float] = (),
    kinds: Collection[str] | None = None,
) -> list[Target]:
    """Those of the law, at each use condition, among the model's own. By default, the usual."""
    asked = list(_asked(model, at, quantiles, usual_kinds() if kinds is None else kinds))
    of_law = [_of_law(model, kind, argument) for kind, argument in asked]
    for number, place in enumerate(model.places):
        # The first place goes unnamed. Where a parameter has a quantity's name, programs also
        # know that quantity by its place.
        wanted = (each for each in asked if number or each[0] in model.names)
        of_law += [_of_law(model, kind, argument, place) for kind, argument in wanted]
    before: list[Target] = []
    after: list[Target] = []
    for own in model.derived:
        target = Target(own.scale, own.value, own.kind, derived=own, spec=own.spec, pools=own.pools)
        if any(each.name == target.name for each in of_law):
            of_law = [replace(t, pools=own.pools) if t.name == target.name else t for t in of_law]
            target = replace(target, scale=own.scale.at(own.kind))
        (after if own.follows else before).append(target)
    return [replace(t, is_shadowed=t.name in model.names) for t in (*before, *of_law, *after)]


def _asked(
    model: Model, at: Sequence[float], quantiles: Sequence[float], kinds: Collection[str]
) -> Iterator[tuple[str, float | None]]:
    for time in (time for time in at if not (isfinite(time) and time > 0)):
        raise InputError(f"Reliability and hazard need a positive time, not {time:g}.")
    for share in (share for share in quantiles if not 0 < share < 1):
        raise InputError(f"A quantile needs a probability between 0 and 1, not {share:g}.")
    arguments = [(None, None), *(("time", t) for t in at), *(("probability", p) for p in quantiles)]
    for takes, argument in arguments:
        for kind, each in QUANTITIES.items():
            if kind in kinds and each.argument == takes and each.applies(model):
                yield kind, argument


def _of_law(model: Model, kind: str, argument: float | None, place: str | None = None) -> Target:
    own = QUANTITIES[kind]
    name = kind if argument is None else f"{kind}({argument:.12g})"
    scale = Parameter(name, own.lower, own.upper, stem=kind)
    return Target(
        scale if place is None else scale.at(place),
        lambda points, weights: own.value(Laws(model, points, weights, place), argument or 0.0),
        kind,
        quantity=own,
        argument=argument,
        spec={} if place is None else model.places[place],
    )
