"""Profile-likelihood intervals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.estimation import POINT_METHODS
from censreport.estimation.search.condensing import HUGE, is_huge
from censreport.inference.fitted import Alone, Fitted
from censreport.inference.intervals.kind import Found, IntervalKind, asked_ends, noted, refused
from censreport.inference.intervals.lanes import Lanes
from censreport.inference.intervals.limiting import limits_reach
from censreport.inference.intervals.profile_search import Reached
from censreport.inference.intervals.region import Region
from censreport.inference.summary import Interval, make_interval

_LOST = "the profile could not be followed to the bound"
_NOT_BY_DEFAULT = f"with over {HUGE:,} rows, only if the interval profile is asked for"
_OF_LIMIT = "approximate: a bound is that of the limiting law"
# At the top itself the root has no slope to follow.
_LEAST_ROOT = 0.01


def why_no_profile(fitted: Fitted) -> str | None:
    if not POINT_METHODS[fitted.method].has_profile:
        return f"the method {fitted.method} does not maximise a likelihood"
    return _NOT_BY_DEFAULT if not fitted.is_asked and is_huge(fitted.rows) else None


def reach(region: Region, lanes: Lanes, cutoffs: Floats) -> tuple[Floats, Reached]:
    """Each lane's bound on its working scale. A negative cut-off puts it across the estimate."""
    turned = replace(lanes, side=np.where(cutoffs < 0, -lanes.side, lanes.side))
    with np.errstate(all="ignore"):
        found = region.bounds(turned, np.maximum(np.abs(cutoffs), _LEAST_ROOT))
        return turned.working(found.bound), found


def as_found(
    region: Region, kinds: Mapping[str, IntervalKind], cutoffs: Floats, ends: Floats, found: Reached
) -> Found:
    """From what `reach` gave for all the region's lanes."""
    fitted, lanes = region.fitted, region.lanes
    of_limit = np.full(len(ends), np.nan)
    if isinstance(fitted, Alone):
        with np.errstate(all="ignore"):
            of_limit = limits_reach(fitted, lanes, cutoffs, found)
    working = region.laid_out(np.where(np.isnan(of_limit), ends, of_limit))
    approximate = np.isfinite(region.laid_out(of_limit))
    bounds = np.clip(fitted.natural(working), *np.array([t.ends for t in fitted.targets]).T)

    def interval(alone: Alone, _: str, at: int) -> Interval:
        own = _explained(alone, at, working[:, 0, at], bounds[:, 0, at])
        reaching = {
            "upper" if lanes.side[lane] > 0 else "lower": (found.waypoint[lane], found.point[lane])
            for lane in np.flatnonzero(lanes.target == at)
        }
        own = replace(own, witnesses=reaching)
        return noted(own, _OF_LIMIT) if approximate[:, 0, at].any() else own

    return Found(dict.fromkeys(kinds, bounds), interval)


def _bounds(fitted: Fitted, kinds: Mapping[str, IntervalKind]) -> Found:
    if refusal := why_no_profile(fitted):
        return refused(fitted, kinds, refusal)
    region = Region(fitted)
    cutoffs = np.full(len(region.lanes.side), -special.ndtri(fitted.request.tail))
    return as_found(region, kinds, cutoffs, *reach(region, region.lanes, cutoffs))


def _explained(alone: Alone, at: int, working: Floats, bounds: Floats) -> Interval:
    interval = make_interval(alone.targets[at], bounds, alone.request)
    if np.isnan(working[asked_ends(alone.request)]).any():
        return replace(interval, reason=_LOST, is_open=False, is_lost=True)
    if sides := " or ".join(np.array(["lower", "upper"])[np.isinf(working)]):
        reason = f"no {sides} bound: the profile never falls that far"
        return replace(interval, reason=reason, is_open=True)
    return interval


PROFILE = IntervalKind(
    words="profile-likelihood {noun}", short="profile", bounds=_bounds, is_searched=True, cost=100
)
