"""An edge that no profile could be followed to, seen from a climb that keeps creeping outward.

Such a ridge is too narrow or too curved for the long strides of a walk. It is common with three
parameters or more, where a law tends to another at a rate like one over a coordinate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Floats
from censreport.estimation.estimate import RAN_AWAY
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.estimation.search.survey import Survey
from censreport.models import Model

_STAGES, _EVALUATIONS = 3, 120
# Once one coordinate has run away, those that went this far are going with it.
_RAN = 3.0
# A likelihood with no bound gains much more than this in a stage.
_SLOW = 0.02
# A tenth of the fall that bounds a 95% interval: no test could tell such a point from the top.
_NEAR_THE_TOP = 0.2


@dataclass(frozen=True)
class Creep:
    point: Floats
    value: float
    remainder: float
    """What is left to gain by extrapolation, or 0 if the gains follow no rule."""
    directions: dict[int, float]
    approach: Floats


def creep(objective: Objective, model: Model, found: Survey) -> Creep | None:
    """None unless the highest point lies far out, is no maximum, and has little left above it."""
    points, values = [found.summit], [found.highest]
    for _ in range(_STAGES):
        stage = maximise(
            objective, points[-1][None, :], model.free, evaluations=_EVALUATIONS, box=model.box
        )
        if stage.outcome[0] in (Outcome.CONVERGED, Outcome.INVALID) or stage.noise[0] > _SLOW / 100:
            if len(points) == 1 or stage.outcome[0] == Outcome.CONVERGED:
                return None
            break
        points.append(stage.point[0])
        values.append(float(stage.value[0]))
    travel = found.travel(points[-1], model.free)
    if np.abs(travel).max() < RAN_AWAY or values[-1] - values[-2] > _SLOW:
        return None
    seen = [pair for walk in found.walks for pair in zip(walk.values, walk.points, strict=True)]
    near = [points[0], *(point for value, point in seen if value > values[-1] - _NEAR_THE_TOP)]
    return Creep(
        points[-1],
        values[-1],
        _remainder(np.array(values), np.abs(np.array(points)[:, np.argmax(np.abs(travel))])),
        {at: float(move) for at, move in enumerate(travel) if abs(move) > _RAN},
        min(near, key=lambda point: float(np.abs(point[model.free]).max())),
    )


def _remainder(values: Floats, distances: Floats) -> float:
    """If the gap is a multiple of 1 / distance, as it is where two stages agree on the limit."""
    with np.errstate(all="ignore"):
        remainders = np.diff(values) * distances[:-1] / np.diff(distances)
    limits = values[1:] + remainders
    agree = len(limits) > 1 and abs(limits[-1] - limits[-2]) < 0.2 * remainders[-1]
    return float(remainders[-1]) if agree and remainders[-1] < _NEAR_THE_TOP else 0.0
