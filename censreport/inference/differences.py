"""Derivatives by central differences, for the few terms that have no graph."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censreport.arrays import Floats


def along_steps(
    function: Callable[[Floats], Floats], points: Floats, steps: Floats
) -> list[Floats]:
    """The value, gradient and Hessian at each of the `points`, with the rows of `steps` for units.

    The points are (lanes, coordinates), and there is one set of steps for all lanes, or one for
    each. `function` is given (lanes, places, coordinates).
    """
    size = steps.shape[-2]
    single, (first, second) = np.eye(size), np.triu_indices(size, 1)
    ways = np.vstack([single, single[first] + single[second]])
    values = function(points[:, None] + np.vstack([np.zeros(size), ways, -ways]) @ steps)
    centre, (ahead, behind) = values[:, 0], np.split(values[:, 1:] - values[:, :1], 2, axis=1)
    slopes, bends = (ahead - behind)[:, :size] / 2, ahead + behind
    hessian = bends[:, :size, None] * single
    mixed = (bends[:, size:] - bends[:, first] - bends[:, second]) / 2
    hessian[:, first, second] = hessian[:, second, first] = mixed
    return [centre, slopes, hessian]


def differences(
    function: Callable[[Floats], Floats], points: Floats, steps: Floats
) -> list[Floats]:
    """As `along_steps`, but in the points' own coordinates, which the steps must span."""
    centre, slopes, hessian = along_steps(function, points, steps)
    back = np.linalg.inv(steps)
    return [centre, (back @ slopes[..., None])[..., 0], back @ hessian @ back.mT]
