"""What was found on a stand-in, carried over to all the rows. None where they do not confirm it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.estimation.estimate import Estimate
from censreport.estimation.search.newton import Objective, Outcome, covariance, maximise, polish
from censreport.estimation.search.probe import Walk, probe
from censreport.estimation.search.verdict import limit_parameters
from censreport.estimation.search.wording import extrapolated, highest_at

# The relative error allowed in a Hessian from a nearby point, and the furthest such point, in
# standard errors.
_HESSIAN_ERROR, _SHORT_STEP = 1e-5, 1e-2
# Log-likelihoods of a huge sample that are this close are level.
_LEVEL = 1e-5
# How far below the supremum the profile is where all the rows are asked.
_INSIDE, _NEAR, _FAR = 1.0, 0.1, 1e-4
_EVALUATIONS = 15


def refined(rough: Estimate, objective: Objective) -> Estimate | None:
    """The regular maximum that lies near a rough one, which may stand beside a spike."""
    if rough.status == "unbounded" and rough.local is not None:
        local = refined(rough.local, objective)
        return local and replace(rough, local=local)
    if rough.status != "converged" or rough.point is None:
        return None
    free, box = rough.model.free, rough.model.box
    ascent = maximise(objective, rough.point[None, :], free)
    if ascent.outcome[0] != Outcome.CONVERGED or (box and box.excludes(ascent.point).any()):
        return None
    point, value, hessian = polish(objective, ascent.point[0], free)
    return replace(rough, point=point, objective=value, covariance=covariance(hessian, free))


def sparing(objective: Objective, free: Flags) -> Objective:
    """For one point at a time. After a very short step, the last pass's quadratic is as good."""
    last: list[Floats] = []

    def spared(points: Floats, order: int, lanes: Ints | None) -> list[Floats]:
        if last:
            origin, value, gradient, hessian = last
            step = (points - origin)[0, free]
            if _is_short(step, -hessian[0][np.ix_(free, free)]):
                pull = hessian[..., free] @ step
                gain = (gradient + pull / 2)[:, free] @ step
                return [value + gain, gradient + pull, hessian.copy()]
        found = objective(points, 2, lanes)
        last[:] = [each.copy() for each in (points, *found)]
        return found

    return spared


def _is_short(step: Floats, information: Floats) -> bool:
    """The narrower a ridge, the less of a step it takes to change the curvature along it."""
    if not (step.size and np.isfinite(information).all() and np.diagonal(information).min() > 0):
        return False
    roots = np.sqrt(np.diagonal(information))
    narrowness = np.linalg.eigvalsh(information / np.outer(roots, roots))[0]
    reach = min(_HESSIAN_ERROR * roots.min() * narrowness, _SHORT_STEP)
    return bool(np.linalg.norm(step * roots) < reach)


def confirmed_edge(
    rough: Estimate,
    copy: Objective,
    objective: Objective,
    scale: float,
    refine: Callable[[Estimate], Estimate | None],
    noun: str,
) -> Estimate | None:
    """The profile of all the rows must rise along the copy's walk, and stay under its limit.

    `scale` is how many units one of the copy's stands for. `refine` carries over a regular maximum.
    """
    edge = rough.edge
    walks = _walks(rough, copy) if rough.status == "boundary" else None
    if edge is None or walks is None or rough.objective is None:
        return None
    walk, back = walks
    gaps, behind = (scale * (rough.objective - np.array(each.values)) for each in walks)
    end = next(at for at, point in enumerate(walk.points) if point is walk.resting_point)
    near, far = (min([*np.flatnonzero(gaps < gap), end]) for gap in (_NEAR, _FAR))
    # A known limiting law gives the supremum. Otherwise the walk's end must.
    places = sorted({near, far} if edge.limit else {near, far, end})
    inside = [back.points[at] for at in np.flatnonzero(behind > _INSIDE)]
    starts = [(inside or walk.points)[0], *(walk.points[at] for at in places)]
    moving = rough.model.free & (np.arange(len(walk.origin)) != walk.coordinate)
    points, heights = [], []
    for start in np.array(starts)[:, None, :]:
        ascent = maximise(objective, start, moving, tolerance=_LEVEL / 10, evaluations=_EVALUATIONS)
        if ascent.outcome[0] > Outcome.STUCK or ascent.noise[0] > _LEVEL:
            return None
        points.append(ascent.point[0])
        heights.append(float(ascent.value[0] + min(ascent.gain[0], _LEVEL / 10)))

    warnings: tuple[str, ...] = ()
    if edge.limit is not None:
        limit = refine(edge.limit)
        if limit is None or limit.objective is None or limit.point is None:
            return None
        supremum = limit.objective
        edge = replace(edge, limit=limit, law_parameters=limit.model.natural(limit.point))
    else:
        beyond = max(scale * (walk.limit - walk.values[end]), 0.0)
        if walk.ending != "levels" or beyond > _NEAR:
            return None
        supremum = heights[-1] + beyond
        warnings = (extrapolated(beyond),) if beyond > _FAR else ()
        edge = replace(edge, law_parameters=_law_parameters(rough, points[-1]))
    local = None if rough.local is None else refine(rough.local)
    if (np.diff([*heights, supremum]) < -_LEVEL).any() or heights[0] > supremum - _FAR:
        return None
    if rough.local is not None and (local is None or (local.objective or 0.0) > supremum - _LEVEL):
        return None
    return replace(
        rough,
        point=points[-1],
        objective=supremum,
        edge=replace(edge, approach=points[1]),
        local=local,
        warnings=warnings,
        reason=highest_at(edge, noun),
    )


def _walks(rough: Estimate, copy: Objective) -> tuple[Walk, Walk] | None:
    """Along one coordinate of the copy: out to the edge, and back from it."""
    model, edge = rough.model, rough.edge
    if edge is None or edge.approach is None or rough.objective is None:
        return None
    outward = {
        (at, 1.0 if edge.tends[each.name] == each.upper else -1.0)
        for at, each in enumerate(model.parameters)
        if each.name in edge.tends
    }
    walks = probe(copy, edge.approach[None, :], model.free, rough.objective)
    rising = [
        walk
        for walk in walks
        if (walk.coordinate, walk.direction) in outward and len(walk.values) > 1
    ]
    out = max(rising, key=lambda walk: walk.values[-1], default=None)
    if out is None:
        return None
    return out, next(w for w in walks if w.coordinate == out.coordinate and w is not out)


def _law_parameters(rough: Estimate, point: Floats) -> dict[str, float]:
    """Those of a limiting law that is no family, at the sample's own point."""
    model, edge = rough.model, rough.edge
    assert edge is not None
    if not edge.law_parameters:
        return {}
    for limit in model.family.limits:
        if limit.law == edge.law:
            return limit_parameters(model, limit, point)
    return {"time": float(model.distribution(point).quantile(0.5))}
