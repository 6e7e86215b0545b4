"""A free threshold, which must stay below the first failure.

As it nears that failure, the likelihood has no bound if the density can be infinite at the start
of life. The climb may begin only at gaps far below what a float can hold beside the failure time,
so no search would see it. It is read from the law at the start of life instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.errors import InputError
from censreport.estimation.estimate import Edge, Estimate
from censreport.estimation.search.bounded import peak_estimate
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.estimation.search.survey import best_peak
from censreport.estimation.search.wording import without_limit
from censreport.families.bounds import Box, ends_of
from censreport.families.threshold import Delayed
from censreport.models import Likelihood, Model

# The nearest that a search brings the threshold to the first failure, as a share of that time.
_NEAREST = 1e-10
# Logits of the threshold's share of the first failure time, at which its profile is found.
_RUNGS = np.arange(-4.0, 13.0)
# Ages, as shares of the first failure time, at which the start of life is read.
_EARLY_AGES = np.array([1e-50, 1e-100, 1e-200])
_SHAPES = (-6.0, -2.0, 0.0, 2.0, 6.0)


@dataclass(frozen=True)
class Wall:
    """The first failure among the units that one free threshold governs."""

    column: int
    rows: Rows
    """Those units. They may be a batch."""

    @property
    def time(self) -> Floats:
        """For a failure in an interval, the end of that interval."""
        return np.asarray(np.where(self.rows.count > 0, self.rows.upper, np.inf).min(axis=-1))

    @property
    def nearest(self) -> Floats:
        return self.time * (1 - _NEAREST)


def refuse_covariates(model: Model) -> None:
    """Each unit would have a threshold of its own, and no one first failure would bound them."""
    if isinstance(model.family, Delayed) and not model.shares_laws:
        raise InputError(f"{model.family.name} has a threshold, so it cannot take covariates.")


def walls_of(model: Model, rows: Rows) -> list[Wall]:
    if not isinstance(model.family, Delayed):
        return []
    names = model.copies(model.family.threshold)
    if len(names) > 1 and model.block_labels:
        blocks = np.array([model.block_of(int(group)) for group in rows.group])
        parts = [rows.take(blocks == block) for block in range(len(names))]
    else:
        # Under step stress, life begins in the first step.
        parts = [rows]
    columns = [model.names.index(name) for name in names if name in model.names]
    return [Wall(at, part) for at, part in zip(columns, parts, strict=False) if model.free[at]]


def box_for(model: Model, walls: list[Wall]) -> Box | None:
    """The model's box, with each threshold kept below its first failure: a row for each sample."""
    if not walls:
        return model.box
    shape = (*walls[0].time.shape, len(model.parameters))
    lower, upper = (-np.inf, np.inf) if model.box is None else (model.box.lower, model.box.upper)
    box = Box(np.full(shape, lower), np.full(shape, upper))
    for wall in walls:
        box.upper[..., wall.column] = np.minimum(box.upper[..., wall.column], np.log(wall.nearest))
    return box


def fit_below(
    blank: Estimate,
    rows: Rows,
    noun: str,
    starts_for: Callable[[Model], Floats],
    search: Callable[[Estimate, Floats], Estimate],
) -> Estimate:
    """`search` is the usual one. It is given a model that is bounded by the first failures."""
    model, walls = blank.model, walls_of(blank.model, rows)
    walls = [wall for wall in walls if _is_within_reach(model, wall)]
    nearest = {model.names[wall.column]: float(wall.nearest) for wall in walls}
    bounds = {name: (model.bounds.get(name, (-np.inf,))[0], end) for name, end in nearest.items()}
    walled = replace(blank, model=replace(model, bounds={**model.bounds, **bounds}))
    objective, starts = Likelihood(model, rows), starts_for(walled.model)
    if walls and len(starts):
        starts = np.vstack([starts, _profile_tops(walled.model, objective, walls, starts)])
    for wall in walls:
        if (witness := point_of_no_bound(walled.model, wall, objective)) is not None:
            local = _regular_maximum(walled, rows, walls, starts)
            local = None if local is None else replace(local, model=model)
            return _unbounded(blank, wall, witness, local, noun)

    found = search(walled, starts)
    local = None if found.local is None else replace(found.local, model=model)
    found = replace(found, model=model, local=local)
    times = {model.names[wall.column]: float(wall.time) for wall in walls}
    met = {name: times[name] for name in times if found.on_bound.get(name) == nearest[name]}
    if not met:
        return found
    reason = (
        f"The {noun} is highest with {' and '.join(met)} at the first failure time, where it is "
        "cut off. The usual standard errors do not hold there."
    )
    reason = reason if found.attained else str(found.reason)
    return replace(found, on_bound=found.on_bound | met, covariance=None, reason=reason)


def point_of_no_bound(model: Model, wall: Wall, objective: Objective | None) -> Floats | None:
    """Values at which the terms of the first failure grow without limit as its age goes to 0.

    Of those on a grid, it is the one with the highest `objective`. `wall` is of one sample.
    """
    time = float(wall.time)
    first = wall.rows.take((wall.rows.upper == time) & (wall.rows.count > 0))
    if not first.exact.any():
        return None
    points = _grid(model, time)
    points[:, wall.column] = -np.inf
    heights = np.zeros((len(points), _EARLY_AGES.size))
    with np.errstate(all="ignore"):
        for exact, group, count in zip(first.exact, first.group, first.count, strict=True):
            law = model.distribution(points, int(group))
            heights += count * (law.logpdf if exact else law.logcdf)(time * _EARLY_AGES)
        gains = np.diff(heights, axis=1)
    # The second step is twice as long, so a steady climb gains twice as much in it.
    points = points[(gains[:, 0] > 1e-6) & (gains[:, 1] > 1.5 * gains[:, 0])]
    points[:, wall.column] = np.log(time * (1 - 1e-3))
    points = points if model.box is None else model.box.clip(points)
    if not len(points) or objective is None:
        return next(iter(points), None)
    values = objective(points, 0, None)[0]
    return np.asarray(points[np.argmax(values)]) if np.isfinite(values).any() else None


def threshold_cautions(estimate: Estimate) -> Iterator[str]:
    if estimate.covariance is not None and walls_of(estimate.model, estimate.sample.rows):
        yield (
            "The support starts at the threshold. Standard errors assume a support that does not "
            "depend on the parameters, and mislead unless the density rises slowly from 0 there, "
            "as a Weibull's does for a shape above 2."
        )


def _is_within_reach(model: Model, wall: Wall) -> bool:
    """Whether the study's bounds let the threshold come near the first failure."""
    parameter = model.parameters[wall.column]
    lower, upper = ends_of(parameter, model.bounds)
    if lower >= wall.nearest:
        raise InputError(
            f"{parameter.name} cannot be at least {lower:g}: a unit had failed by {wall.time:g}."
        )
    return bool(upper > wall.nearest)


def _grid(model: Model, time: float) -> Floats:
    """Members from the very flat to the very steep, about the time scale of the first failure."""
    assert isinstance(model.family, Delayed)
    base, size = model.family.base, len(model.family.base.parameters)
    centre = np.zeros(size) if base.scale_direction is None else base.scale_direction * np.log(time)
    members = centre + np.array(list(product(_SHAPES if size < 6 else _SHAPES[::2], repeat=size)))
    points = model.from_family(np.c_[members, np.full(len(members), -np.inf)])
    return points if model.box is None else model.box.clip(points)


def _profile_tops(model: Model, objective: Objective, walls: list[Wall], starts: Floats) -> Floats:
    """The tops of the threshold's profile, on rungs that close in on the first failure."""
    ladder, moving = np.tile(starts[0], (_RUNGS.size, 1)), model.free.copy()
    for wall in walls:
        ladder[:, wall.column] = np.log(wall.time) + special.log_expit(_RUNGS)
        moving[wall.column] = False
    found = maximise(objective, ladder, moving, tolerance=1e-6, evaluations=40, box=model.box)
    heights = np.r_[-np.inf, found.value, -np.inf]
    return np.asarray(found.point[(found.value > heights[:-2]) & (found.value >= heights[2:])])


def _regular_maximum(
    walled: Estimate, rows: Rows, walls: list[Wall], starts: Floats
) -> Estimate | None:
    model, objective = walled.model, Likelihood(walled.model, rows)
    climbs = maximise(objective, starts, model.free, box=model.box)
    for wall in walls:
        too_near = climbs.point[:, wall.column] >= np.log(wall.nearest)
        climbs.outcome[too_near] = Outcome.UNFINISHED
    peak = best_peak(objective, climbs, model.free, None, model.box) if len(starts) else None
    return None if peak is None else peak_estimate(walled, rows, peak)


def _unbounded(
    blank: Estimate, wall: Wall, witness: Floats, local: Estimate | None, noun: str
) -> Estimate:
    name, time = blank.model.names[wall.column], float(wall.time)
    edge = Edge({name: time}, time=time, is_at_wall=True)
    reason = without_limit(noun, edge, local is not None)
    if local is None:
        reason += " It is unbounded, with no regular local maximum at a threshold above 0."
    return replace(blank, status="unbounded", point=witness, edge=edge, local=local, reason=reason)
