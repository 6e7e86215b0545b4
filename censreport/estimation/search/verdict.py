"""From a survey of the objective to an estimate with a status."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.estimation.estimate import RAN_AWAY, Edge, Estimate
from censreport.estimation.search.bounded import peak_estimate
from censreport.estimation.search.creep import Creep, creep
from censreport.estimation.search.degeneracy import has_too_few_cells, point_mass, spike
from censreport.estimation.search.newton import Objective
from censreport.estimation.search.probe import SAME, Walk
from censreport.estimation.search.survey import Survey
from censreport.estimation.search.wording import (
    ends,
    extrapolated,
    highest_at,
    without_limit,
)
from censreport.families import Limit
from censreport.models import Model
from censreport.words import listing

# A walk and a limiting law's own fit describe the same edge if their values are this close.
_MATCH = 1e-5


@dataclass(frozen=True)
class Judge:
    blank: Estimate
    """The model, sample and method, with the status `failed`."""
    rows: Rows
    """Those whose likelihood was maximised."""
    objective: Objective
    found: Survey
    noun: str
    """What is maximised, in words."""
    refit: Callable[[Model], Estimate]

    @property
    def model(self) -> Model:
        return self.blank.model

    def verdict(self) -> Estimate:
        found, local = self.found, self._local()
        edges = [
            walk
            for walk in found.walks
            if walk.ending in ("levels", "climbs") and walk.limit > found.peak_value - SAME
        ]
        climbing = [walk for walk in edges if walk.ending == "climbs"]
        if climbing:
            return self._unbounded(climbing, local)
        if found.highest > found.peak_value + _MATCH:
            time = spike(self.model, self.rows, found.summit)
            if time is not None:
                return self._spiked(time, local)

        # An extrapolation is less sure than a value reached, so the walk that got furthest leads.
        top = max(edges, key=lambda walk: walk.values[-1], default=None)
        if top is not None and top.limit < found.highest - _MATCH:
            top = None
        ridge = self._flat_ridge(top, edges)
        if ridge is not None:
            return ridge
        reached = max(found.highest - 10 * SAME, found.peak_value)
        for limit, fit in self._limit_fits(top):
            if fit.objective is not None and fit.objective > reached - SAME:
                return self._boundary(top, edges, local, limit, fit)
        if top is not None:
            return self._boundary(top, edges, local)
        if local is not None and found.peak_value > found.highest - _MATCH:
            return local
        slow = creep(self.objective, self.model, found)
        if slow is not None and spike(self.model, self.rows, slow.point) is None:
            return self._crept(slow, local)
        reason = (
            f"The search found neither a maximum of the {self.noun} nor an edge that it rises to."
        )
        return replace(self.blank, local=local, reason=f"{reason} A starting value may help.")

    def _local(self) -> Estimate | None:
        peak = self.found.peak
        local = None if peak is None else peak_estimate(self.blank, self.rows, peak)
        if local is None or local.covariance is None:
            return local
        # On a level ridge, rounding can pass for a peak. A negative variance gives it away.
        return None if (np.diagonal(local.covariance) < 0).any() else local

    def _flat_ridge(self, top: Walk | None, edges: list[Walk]) -> Estimate | None:
        # An objective of 0 gives the data probability 1, which only a limit can do.
        if top is None or abs(top.limit) < _MATCH:
            return None
        # Far out toward an edge every direction looks flat, so only walks from nearer in count.
        level = [walk for walk in edges if walk.limit > top.limit - _MATCH and walk.unit == 1]
        flat = {(walk.coordinate, walk.direction) for walk in level if walk.is_flat}
        ways = {(walk.coordinate, walk.direction) for walk in level}
        both_ways = {at for at, direction in ways if (at, -direction) in ways}
        if flat and has_too_few_cells(self.model, self.rows):
            both_ways |= {at for at, _ in flat}
        elif not any(at in both_ways for at, _ in flat) or any(
            at not in both_ways and (at, way) not in flat for at, way in ways
        ):
            return None
        on_ridge = next(walk for walk in level if walk.is_flat and walk.coordinate in both_ways)
        moved = np.abs(on_ridge.points[-1] - on_ridge.points[0]) > 1e-2
        names = tuple(
            name for at, name in enumerate(self.model.names) if at in both_ways or moved[at]
        )
        return replace(
            self.blank,
            status="unidentified",
            point=on_ridge.points[0],
            objective=top.limit,
            unidentified=names,
            reason=f"The data do not determine {listing(names)}: "
            f"the {self.noun} is the same along a ridge of values.",
        )

    def _unbounded(self, walks: list[Walk], local: Estimate | None) -> Estimate:
        top = max(walks, key=lambda walk: walk.values[-1])
        # A mixture has a spike for each component, and no one path leads up both.
        travel = top.points[-1] - top.points[0]
        along = [w for w in walks if w is top or travel[w.coordinate] * w.direction > 1]
        edge = self._named(Edge(self._tends(top, along), foot=top.points[0]), top)
        return replace(
            self.blank,
            status="unbounded",
            point=self._telling_point(top),
            edge=edge,
            local=local,
            reason=without_limit(self.noun, edge, local is not None),
        )

    def _telling_point(self, walk: Walk) -> Floats:
        """Far enough up a climb to show it, and no further than others can recompute."""
        enough = min(max(self.found.peak_value, walk.values[0]) + 10, walk.values[-1] - SAME)
        return walk.points[int(np.argmax(np.array(walk.values) > enough))]

    def _spiked(self, time: float, local: Estimate | None) -> Estimate:
        """Where every profile is itself unbounded, no walk can follow one."""
        summit = self.found.summit
        travel = self.found.travel(summit, self.model.free)
        tends = ends(
            self.model, {at: move for at, move in enumerate(travel) if abs(move) > RAN_AWAY}
        )
        collapsed = point_mass(self.model, summit) is not None
        edge = Edge(tends, "point mass", {"time": time}) if collapsed else Edge(tends)
        edge = replace(edge, time=time)
        reason = without_limit(self.noun, edge, local is not None)
        return replace(
            self.blank, status="unbounded", point=summit, edge=edge, local=local, reason=reason
        )

    def _boundary(
        self,
        top: Walk | None,
        edges: list[Walk],
        local: Estimate | None,
        limit: Limit | None = None,
        fit: Estimate | None = None,
    ) -> Estimate:
        if limit is not None and fit is not None and fit.point is not None:
            top = self._walk_toward(limit)
            tends = {} if top is None else self._tends(top, [])
            tends[limit.parameter] = limit.toward
            ordered = {name: tends[name] for name in self.model.names if name in tends}
            edge = Edge(ordered, limit.law, fit.model.natural(fit.point), fit)
            supremum = fit.objective
        else:
            assert top is not None
            level = [walk for walk in edges if walk.limit > top.limit - _MATCH]
            edge, supremum = self._named(Edge(self._tends(top, level)), top), top.limit
        assert supremum is not None
        if top is not None:
            close = np.flatnonzero(
                np.array(top.values) > min(supremum - 0.2, top.values[-1] - SAME)
            )
            edge = replace(edge, approach=top.points[close[0]])
        return replace(
            self.blank,
            status="boundary",
            point=None if top is None else top.resting_point,
            objective=supremum,
            edge=edge,
            local=local if self.found.peak_value < supremum - 10 * SAME else None,
            warnings=self._doubts(top) if edge.limit is None and top is not None else (),
            reason=highest_at(edge, self.noun),
        )

    def _crept(self, slow: Creep, local: Estimate | None) -> Estimate:
        edge = Edge(ends(self.model, slow.directions), approach=slow.approach)
        doubt = "The search could follow the edge only so far: the supremum may be a little higher."
        return replace(
            self.blank,
            status="boundary",
            point=slow.point,
            objective=slow.value + slow.remainder,
            edge=edge,
            local=local,
            warnings=(extrapolated(slow.remainder) if slow.remainder else doubt,),
            reason=highest_at(edge, self.noun),
        )

    def _doubts(self, top: Walk) -> tuple[str, ...]:
        beyond = abs(top.limit - top.values[-1])
        return () if beyond < 10 * _MATCH else (extrapolated(beyond),)

    def _tends(self, top: Walk, others: list[Walk]) -> dict[str, float]:
        ways = {(walk.coordinate, walk.direction) for walk in others}
        directions = {at: way for at, way in ways if (at, -way) not in ways}
        if len(top.points) > 1:
            last_move = top.points[-1] - top.points[-2]
            noticeable = 0.05 * min(1.0, abs(last_move[top.coordinate]))
            moving = {at: move for at, move in enumerate(last_move) if abs(move) > noticeable}
            # A walk that was level all along has no direction of its own.
            directions = moving | directions if top.is_flat and directions else directions | moving
        return ends(self.model, directions)

    def _walk_toward(self, limit: Limit) -> Walk | None:
        at = self.model.names.index(limit.parameter)
        direction = 1.0 if limit.toward == self.model.parameters[at].upper else -1.0
        walks = [
            walk
            for walk in self.found.walks
            if len(walk.values) > 1 and (walk.coordinate, walk.direction) == (at, direction)
        ]
        return max(walks, key=lambda walk: walk.values[-1], default=None)

    def _limit_fits(self, top: Walk | None) -> Iterator[tuple[Limit, Estimate]]:
        """Fits of the limiting families that this model is sure to approach, or is seen to."""
        model, family = self.model, self.model.family
        if any(name not in model.factors for name in model.fixed) or model.bounds_the_family:
            return
        if {*model.varying} - {model.vary}:  # Each group or setting may have a limit of its own.
            return
        direction = family.scale_direction
        scales = [] if direction is None else [family.names[at] for at in np.flatnonzero(direction)]
        sure = model.vary is None or scales == [model.vary]
        for limit in family.limits:
            if limit.family is None or limit.parameter == model.vary or (top is None and not sure):
                continue
            walk = self._walk_toward(limit)
            # With no maximum to show for it, a walk that fell may only have lost a narrow ridge.
            fell = walk and walk.values[-1] < min(walk.values[-2], self.found.highest - 1)
            if fell and self.found.peak_value > self.found.highest - _MATCH:
                continue
            vary = None if model.vary is None else limit.family.varies
            fit = self.refit(replace(model, family=limit.family, vary=vary))
            if fit.status == "converged" and fit.objective is not None:
                seen = top is not None and abs(fit.objective - top.limit) < _MATCH
                if sure or seen:
                    yield limit, fit

    def _named(self, edge: Edge, walk: Walk) -> Edge:
        """Add the limiting law, if the walk is seen to settle on a known one."""
        time = point_mass(self.model, walk.points[-1])
        if time is not None:
            return replace(edge, law="point mass", law_parameters={"time": time})
        for limit in self.model.family.limits:
            if limit.parameters and edge.tends.get(limit.parameter) == limit.toward:
                before, last = (limit_parameters(self.model, limit, at) for at in walk.points[-2:])
                if np.allclose(list(before.values()), list(last.values()), rtol=0.02, atol=0):
                    plain = not self.model.varying
                    return replace(edge, law=limit.law, law_parameters=last if plain else {})
        return edge


def limit_parameters(model: Model, limit: Limit, point: Floats) -> dict[str, float]:
    pairs = zip(model.family.parameters, model.at_use(point), strict=True)
    values = {sympy.Symbol(each.name): float(each.natural(at)) for each, at in pairs}
    return {name: float(form.xreplace(values)) for name, form in limit.parameters.items()}
