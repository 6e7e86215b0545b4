"""From draws of the parameters to estimates and bounds, for many replicates at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Flags, Floats, Ints
from censreport.compiler.flow import each_array
from censreport.estimation import Estimate
from censreport.estimation.method import Method
from censreport.inference.intervals import INTERVALS
from censreport.inference.intervals.drawn import bounds_of_draws
from censreport.inference.means import deviation
from censreport.inference.summary import (
    OUT_OF_RANGE,
    IntervalRequest,
    Summary,
    make_interval,
    number,
)
from censreport.inference.targets import (
    Target,
    inverse_variance_weights,
    parameter_targets,
)
from censreport.models import Model
from censreport.records.comparisons import DrawnCriteria, Ranking
from censreport.records.reasons import INFINITE

if TYPE_CHECKING:
    from censreport.inference.bayes.losses import Loss
    from censreport.inference.bayes.priors import Prior
    from censreport.inference.bayes.settings import DrawSettings

# Coordinates of draws held at once. The working arrays are about ten times as large.
_HELD = 1_200_000
# Of each sample, the draws that predictions are averaged over.
_KEPT, _KEPT_IN_A_BATCH = 4000, 1000


@dataclass(frozen=True, eq=False)
class Drawn:
    """What a Bayes or pivotal method found for one sample."""

    point: Floats | None
    """The parameters' estimates in working coordinates, if all of them have one."""
    summaries: dict[str, Summary]
    warnings: tuple[str, ...]
    details: dict[str, Any]
    weights: Floats | None = None
    """The blocks' shares in the pooled parameter."""
    chains: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    """Each target's kept draws on the natural scale, as (chains, draws), for a Markov chain."""
    is_improper: bool = False
    criteria: DrawnCriteria = field(default_factory=DrawnCriteria)
    ml: Estimate | None = field(default=None, repr=False)
    """The fit by maximum likelihood that it began from."""
    points: Floats | None = field(default=None, repr=False, kw_only=True)
    """Some of the draws, of equal weight, as (draws, parameters) in working coordinates."""
    priors: Mapping[str, Prior] = field(default_factory=dict, repr=False, kw_only=True)
    """Of each free parameter, with any that were elicited worked out."""


@dataclass(frozen=True, eq=False)
class DrawnBatch:
    """Arrays are (replicates, targets) on the natural scale, with NaN where there is no value."""

    estimates: dict[str, Floats]
    """By the name of the loss."""
    se: Floats
    bounds: dict[str, Floats]
    """By kind, lower and upper along a first axis. An open end is the end of the range."""
    failed: Flags
    doubtful: Flags
    """Replicates that have numbers, about which a fit to that sample alone would warn."""
    points: dict[int, Floats] = field(default_factory=dict, kw_only=True)
    """By replicate, as `Drawn` has them."""

    def keep(self, replicates: Iterable[int], points: Floats, most: int = _KEPT_IN_A_BATCH) -> None:
        """`points` are (replicates, draws, parameters)."""
        thinned = points[:, :: -(-points.shape[1] // most)].copy()
        self.points.update(zip(map(int, replicates), thinned, strict=True))

    @classmethod
    def blank(
        cls, replicates: int, targets: int, losses: Sequence[Loss], kinds: Sequence[str]
    ) -> DrawnBatch:
        shape = (replicates, targets)
        return cls(
            {loss.name: np.full(shape, np.nan) for loss in losses},
            np.full(shape, np.nan),
            {kind: np.full((2, *shape), np.nan) for kind in kinds},
            np.ones(replicates, dtype=bool),
            np.zeros(replicates, dtype=bool),
        )

    @property
    def estimate(self) -> Floats:
        """Under the first loss."""
        return next(iter(self.estimates.values()))

    def enter(
        self,
        place: tuple[Any, int],
        target: Target,
        working: Floats,
        losses: Sequence[Loss],
        request: IntervalRequest,
        mass: Floats | None = None,
        anchor: ArrayLike = np.nan,
    ) -> None:
        """Summarise a target's (replicates, draws) values, given on its working scale.

        `mass` is as in `Draws`, and `anchor` is the ML estimate, for a balanced loss.
        """
        values = target.scale.natural(working)
        with np.errstate(all="ignore"):
            for loss in losses:
                found = loss.estimate(target.scale, working, mass, anchor)
                self.estimates[loss.name][place] = finite(found)
            self.se[place] = finite(deviation(values, mass))
        ordered = in_order(values, mass)
        for kind, bounds in self.bounds.items():
            lower, upper = bounds_of_draws(INTERVALS[kind], ordered, request)
            known = ~np.isnan(ordered[:, -1])
            lower = np.where(request.sides == "upper", target.scale.lower, lower)
            upper = np.where(request.sides == "lower", target.scale.upper, upper)
            bounds[0][place], bounds[1][place] = np.where(known, [lower, upper], np.nan)


@dataclass(frozen=True, kw_only=True)
class DrawingMethod(Method):
    """It estimates each quantity in its own right, not by plugging in parameters."""

    fit: Callable[[Estimate, Sequence[Target], IntervalRequest, DrawSettings], Drawn]
    """From the fit by maximum likelihood, which may have any status."""
    batch: Callable[..., DrawnBatch]
    ranked_by: tuple[Ranking, ...] = ("ml_aic",)
    spread: str
    """What it gives as a standard error."""
    sentence: str | None = None
    """For the methods paragraph."""
    estimate_is: str = "the mean of the draws"
    """If it has no loss."""


def finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def in_order(values: Floats, mass: Floats | None) -> Floats:
    """(replicates, draws) values, sorted. Weighted ones give way to evenly spaced quantiles."""
    if mass is None:
        return np.sort(values, axis=-1)
    order = np.argsort(values, axis=-1)
    chosen = np.take_along_axis(order, _evenly(np.take_along_axis(mass, order, -1)), -1)
    return np.take_along_axis(values, chosen, -1)


def _evenly(mass: Floats) -> Ints:
    """Systematic resampling: each place as often as its share of them all, to within one."""
    size, total = mass.shape[1], np.cumsum(mass, axis=1)
    copies = np.diff(np.rint(size * total / total[:, -1:]), prepend=0.0).astype(np.intp)
    return np.repeat(np.arange(mass.size) % size, copies.ravel()).reshape(mass.shape)


def sub_batches(replicates: int, coordinates: int) -> Iterator[slice]:
    """Runs of replicates that fit in memory, when each holds so many numbers."""
    together = max(1, _HELD // coordinates)
    for first in range(0, replicates, together):
        yield slice(first, min(first + together, replicates))


@dataclass(frozen=True, eq=False)
class Draws:
    """Points as (replicates, draws, parameters)."""

    model: Model
    points: Floats
    mass: Floats | None = None
    """(replicates, draws), adding up to 1 for each replicate. None where the weights are equal."""

    @cached_property
    def evened(self) -> Floats:
        """As many points of equal weight. The copies of a point stand together."""
        if self.mass is None:
            return self.points
        return np.take_along_axis(self.points, _evenly(self.mass)[..., None], axis=1)

    @cached_property
    def weights(self) -> Floats | None:
        """The blocks' weights, from the variances of the draws."""
        model, columns = self.model, self.model.pooled_columns
        if not columns:
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            values = (model.parameters[at].natural(self.points[..., at]) for at in columns)
            spreads = [deviation(each, self.mass) ** 2 for each in values]
        return inverse_variance_weights(np.stack(spreads, axis=-1))

    def of(self, target: Target) -> Floats:
        """Working values as (replicates, draws). A chain that stood still is evaluated once."""
        if target.column is not None:
            return np.ascontiguousarray(self.points[..., target.column])
        points, shares, places = self._distinct
        with np.errstate(all="ignore"):
            return target.working(points, shares).take(places)

    @cached_property
    def _distinct(self) -> tuple[Floats, Floats | None, Ints]:
        """The points that were moved to, their blocks' weights, and each draw's place in them."""
        moved = np.ones(self.points.shape[:2], dtype=bool)
        moved[:, 1:] = np.any(self.points[:, 1:] != self.points[:, :-1], axis=-1)
        shares = None if self.weights is None else self.weights[np.nonzero(moved)[0]]
        arrays = each_array(np.asfortranarray, (self.points[moved], shares))
        return *arrays, np.cumsum(moved).reshape(moved.shape) - 1


class OneSample:
    """One sample's results as they come in: a batch of one, with every parameter in it."""

    def __init__(
        self, model: Model, wanted: Sequence[Target], losses: Sequence[Loss], kinds: Sequence[str]
    ) -> None:
        self.model, self.wanted = model, wanted
        self.targets = [*parameter_targets(model), *(t for t in wanted if t.column is None)]
        self.free = {
            at: t for at, t in enumerate(self.targets) if t.column is None or model.free[at]
        }
        self.batch = DrawnBatch.blank(1, len(self.targets), losses, kinds)

    def keep(self, points: Floats) -> None:
        self.batch.keep([0], points, _KEPT)

    def estimates(self, at: int) -> dict[str, Any]:
        return {"estimates": {k: number(v[0, at]) for k, v in self.batch.estimates.items()}}

    def drawn(
        self,
        request: IntervalRequest,
        reason: Callable[[Target, Summary], str | None],
        warnings: Sequence[str | None],
        details: dict[str, Any],
        weights: Floats | None = None,
    ) -> Drawn:
        model, batch = self.model, self.batch
        shares = {} if weights is None else dict(zip(model.block_labels, weights[0], strict=True))
        summaries = {
            k: Summary(v, reason="fixed", fixed=True) for k, v in model.natural(model.held).items()
        }
        for at, target in self.free.items():
            intervals = {}
            for kind in dict.fromkeys((*request.kinds, *batch.bounds)):
                if (
                    kind in batch.bounds
                    and not np.isnan(bounds := batch.bounds[kind][:, 0, at]).any()
                ):
                    found = make_interval(target, bounds, request)
                    intervals[kind] = replace(found, reason=INFINITE) if found.is_open else found
            summary = Summary(number(batch.estimate[0, at]), number(batch.se[0, at]), intervals)
            if target.pools and np.isfinite([*shares.values()]).all():
                summary = replace(summary, weights=shares)
            why = reason(target, summary)
            summaries[target.key] = replace(summary, reason=why, is_infinite=why == INFINITE)
        with np.errstate(invalid="ignore"):
            estimates = zip(model.parameters, batch.estimate[0], strict=False)
            point = np.where(
                model.free, [each.working(value) for each, value in estimates], model.held
            )
        return Drawn(
            point if np.isfinite(point[model.free]).all() else None,
            {target.key: summaries[target.key] for target in self.wanted},
            tuple(filter(None, warnings)),
            details | ({"weights": {k: number(v) for k, v in shares.items()}} if shares else {}),
            None if weights is None else weights[0],
            points=batch.points.get(0),
        )


def why_missing(summary: Summary, working: Floats) -> str | None:
    """Why a summary of these draws lacks its estimate or standard deviation, if it does."""
    if summary.estimate is not None and summary.se is not None:
        return None
    if np.isnan(working).any():
        return "not defined at every draw"
    return INFINITE if np.isinf(working).any() else OUT_OF_RANGE
