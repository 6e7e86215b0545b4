"""The objective near an estimate, with the other parameters at their best values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError, unknown_name
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import Surface
from censreport.estimation.methods import POINT_METHODS
from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.estimation.search.newton import Outcome, maximise

_ERRORS_SHOWN = 3.5
_WIDENING = 0.6
_WIDEST_REACH = 6.0
_REACH_FROM_EDGE = 25.0


def surface_of(estimate: Estimate) -> Surface:
    """What the estimate's method maximises, or the log-likelihood if it maximises nothing."""
    method = POINT_METHODS.get(estimate.method)
    goal = (method and method.goal) or LIKELIHOOD
    return goal.surface(estimate.model, estimate.sample.rows, estimate.options)


def has_surface(estimate: Estimate) -> bool:
    """Whether a figure of the surface shows how the estimate was found, and how sure it is."""
    method = POINT_METHODS.get(estimate.method)
    return method is not None and method.has_profile and method.is_direct


def profile(estimate: Estimate, name: str, points: int = 41) -> tuple[Floats, Floats]:
    """Values of one parameter and the profile objective, which is NaN where it was not found."""
    (values,), heights = _profiled(estimate, [name], points)
    return values, heights


def surface(
    estimate: Estimate, names: tuple[str, str], points: int = 41, floor: float = np.inf
) -> tuple[Floats, Floats, Floats]:
    """As `profile`, over two parameters: entry [i, j] is for their values i and j.

    Where the objective is still above `floor` on a side of the grid, that side is moved out once.
    """
    (first, second), heights = _profiled(estimate, names, points)
    above = heights > floor
    cut = np.array([above[[0, -1]].any(axis=1), above[:, [0, -1]].any(axis=0)])
    if cut.any():
        (first, second), heights = _profiled(estimate, names, points, _WIDENING * cut)
    return first, second, heights


def _profiled(
    estimate: Estimate, names: Sequence[str], points: int, beyond: Floats | float = 0.0
) -> tuple[list[Floats], Floats]:
    model, centre = estimate.model, estimate.point
    if centre is None:
        raise InputError(f"The fit of {model.family.name} has no point to profile around.")
    for name in names:
        if name not in model.names:
            raise unknown_name(f"parameter of {model.family.name}", name, model.names)
    held = [model.names.index(name) for name in names]
    ends = np.array([_range(estimate, centre, at) for at in held])
    ends += beyond * (ends - centre[held, None])
    axes = [np.linspace(low, high, points) for low, high in ends]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(held))

    starts = np.tile(centre, (len(grid), 1))
    if estimate.covariance is not None:
        shift = np.linalg.pinv(estimate.covariance[np.ix_(held, held)]) @ estimate.covariance[held]
        starts += (grid - centre[held]) @ shift
    starts[:, held] = grid
    objective, constant, _ = surface_of(estimate)
    moving = model.free & ~np.isin(np.arange(centre.size), held)
    ascent = maximise(objective, starts, moving, tolerance=1e-7, evaluations=60, box=model.box)
    found = (ascent.outcome <= Outcome.FLAT) & (ascent.point[:, held] == grid).all(axis=1)
    heights = np.where(found, ascent.value + constant, np.nan)
    values = [model.parameters[at].natural(axis) for at, axis in zip(held, axes, strict=True)]
    return values, heights.reshape([points] * len(held))


def _range(estimate: Estimate, centre: Floats, at: int) -> tuple[float, float]:
    if estimate.covariance is not None:
        reach = min(_ERRORS_SHOWN * np.sqrt(estimate.covariance[at, at]), _WIDEST_REACH)
        return centre[at] - reach, centre[at] + reach
    parameter = estimate.model.parameters[at]
    end = None if estimate.edge is None else estimate.edge.tends.get(parameter.name)
    if end is None:
        return centre[at] - 1, centre[at] + 1
    if end == parameter.upper:
        return centre[at] - _REACH_FROM_EDGE, centre[at]
    return centre[at], centre[at] + _REACH_FROM_EDGE
