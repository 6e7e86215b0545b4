"""The global search for one sample: several starts, then a probe of every edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.estimation.search.newton import Ascent, Objective, Outcome, maximise, polish
from censreport.estimation.search.probe import SAME, Walk, probe
from censreport.families.bounds import Box

_FIRST_EVALUATIONS = 60
_PATIENT_EVALUATIONS = 400
# How far a maximum may rise above the points of a walk that strides over it.
_HIDDEN_PEAK = 10.0
_WEAK_FACTOR = -1.5


@dataclass(frozen=True)
class Peak:
    """A regular local maximum, or one on a side of the box."""

    point: Floats
    value: float
    hessian: Floats


@dataclass(frozen=True)
class Survey:
    peak: Peak | None
    """The highest one found."""
    walks: list[Walk]
    highest: float
    """The highest value seen anywhere."""
    summit: Floats
    """Where it was seen."""
    first_guess: Floats

    def travel(self, point: Floats, free: Flags) -> Floats:
        return np.where(free, point, 0.0) - np.where(free, self.first_guess, 0.0)

    @property
    def peak_value(self) -> float:
        return -np.inf if self.peak is None else self.peak.value


def survey(
    objective: Objective, starts: Floats, free: Flags, factors: Flags, box: Box | None = None
) -> Survey | None:
    """None if the objective is not finite at any start. `factors` marks the stress factors."""
    climbs = maximise(objective, starts, free, evaluations=_FIRST_EVALUATIONS, box=box)
    if not np.isfinite(_values(climbs)).any():
        return None
    peak = best_peak(objective, climbs, free, None, box)
    highest, summit = _summit(climbs)
    first_guess = starts[np.argmax(_values(climbs))]
    origins = [] if peak is None else [peak.point]
    if peak is None or highest > peak.value + SAME:
        # A climb toward an edge ends where rounding stops it. Its start has room to walk.
        origins.append(first_guess)
    walks = probe(objective, np.array(origins), free, highest, box)

    floor = -np.inf if peak is None else peak.value
    edge = max((walk.limit for walk in walks if _reaches_edge(walk)), default=-np.inf)
    explained = max(floor, edge) + SAME
    leads = _leads(walks, explained) + ([summit] if highest > explained else [])
    if factors.any():
        # Where a support ends, a hazard factor below 1 can make the density infinite there.
        ends = [walk.points[-1] for walk in walks if abs(walk.remainder) < 1]
        if ends:
            weakened = np.where(factors, _WEAK_FACTOR, np.array(ends))
            leads += list(maximise(objective, weakened, free & ~factors, box=box).point)
    if leads:
        again = maximise(
            objective, np.array(leads), free, evaluations=_PATIENT_EVALUATIONS, box=box
        )
        peak = best_peak(objective, again, free, peak, box)
        highest, summit = max((highest, summit), _summit(again), key=_height)
        if highest > explained and not any(walk.ending == "climbs" for walk in walks):
            origin = peak.point if peak is not None and peak.value > highest - SAME else summit
            walks += probe(objective, origin[None, :], free, highest, box)
    seen = [pair for walk in walks for pair in zip(walk.values, walk.points, strict=True)]
    return Survey(peak, walks, *max([(highest, summit), *seen], key=_height), first_guess)


def _reaches_edge(walk: Walk) -> bool:
    return walk.ending in ("levels", "climbs")


def _leads(walks: list[Walk], explained: float) -> list[Floats]:
    """The tops of the profiles, under which a higher regular maximum may lie."""
    leads = []
    for walk in walks:
        values = np.array([*walk.values, -np.inf])
        for at in range(len(walk.values)):
            is_top = values[at] >= values[at - 1] and values[at] > values[at + 1] + SAME
            turns = 0 < at < len(walk.values) - 1 and values[at] > values[at - 1] + SAME
            if is_top and values[at] > explained - (_HIDDEN_PEAK if turns else 0.0):
                leads.append(walk.points[at])
    return leads


def _values(ascent: Ascent) -> Floats:
    """The values that can be relied on."""
    return np.where(ascent.outcome == Outcome.INVALID, -np.inf, ascent.value - 10 * ascent.noise)


def _summit(ascent: Ascent) -> tuple[float, Floats]:
    values = _values(ascent)
    return float(values.max()), ascent.point[np.argmax(values)]


def _height(seen: tuple[float, Floats]) -> float:
    return seen[0]


def best_peak(
    objective: Objective, ascent: Ascent, free: Flags, old: Peak | None, box: Box | None
) -> Peak | None:
    values = np.where(ascent.outcome == Outcome.CONVERGED, ascent.value, -np.inf)
    if not np.isfinite(values).any() or (old is not None and values.max() <= old.value + SAME):
        return old
    at = int(np.argmax(values))
    point = ascent.point[at]
    if box is None:
        return Peak(*polish(objective, point, free))
    peak = Peak(*polish(objective, point, free & ~box.touches(point)))
    if box.excludes(peak.point).any():
        return Peak(point, float(values[at]), ascent.hessian[at])
    return peak
