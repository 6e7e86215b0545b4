"""The profile interval, with each cut-off from a parametric bootstrap of the signed root.

A value is inside if its root is no larger than the root of most samples that are drawn from the
best fit with that value. The cut-off thus depends on the bound, and the two are found in turn.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from censreport.arrays import Flags, Floats
from censreport.inference.fitted import Alone, Fitted
from censreport.inference.intervals.kind import Found, IntervalKind, noted, refused
from censreport.inference.intervals.profile import as_found, reach, why_no_profile
from censreport.inference.intervals.profile_search import Reached
from censreport.inference.intervals.region import Region
from censreport.inference.intervals.signed_roots import Cutoffs, cutoffs_at
from censreport.inference.resampling import MOST_RESAMPLED
from censreport.inference.summary import Interval
from censreport.records.runs import Calibration

MOST_CELLS = 10_000_000
"""Resamples times the rows of one, which are held at once."""
MOST_UNASKED = 10_000
"""The random draws of one resample, times the targets."""

_ROUNDS = 5
# A first look, with this many resamples beyond the cut-off, finds where to draw them all.
_PILOT_TAIL = 5
# Once a cut-off moves by less than this, what it would move next is well within its own error.
_SETTLED = 0.2
_TOO_FEW = "too few resamples reach this bound"
_UNSETTLED = "approximate: the bootstrap's cut-off did not settle"
_TREATMENT = (
    "Each bound has resamples of its own, drawn from the best fit at that bound. Refits on a "
    "boundary are kept at their limits. Resamples that have no estimate are left out."
)


def why_not_calibrated(fitted: Fitted) -> str | None:
    design, rows = fitted.experiment.design, fitted.rows
    if reason := why_no_profile(fitted) or fitted.experiment.cannot_draw:
        return reason
    if design.width > MOST_RESAMPLED:
        return f"one resample needs over {MOST_RESAMPLED:,} random draws"
    failures = np.sum(rows.count, axis=-1, where=rows.exact).max()
    if max(rows.group.size, failures) * fitted.request.resamples > MOST_CELLS:
        return f"the resamples would have over {MOST_CELLS:,} rows in all"
    if not fitted.is_asked and design.width * len(fitted.wanted) > MOST_UNASKED:
        return "so many units or quantities are calibrated only if that interval is asked for"
    return None


def _bounds(fitted: Fitted, kinds: Mapping[str, IntervalKind]) -> Found:
    if refusal := why_not_calibrated(fitted):
        return refused(fitted, kinds, refusal)
    region = Region(fitted)
    with np.errstate(all="ignore"):
        done = _calibrate(region)
    is_short = np.isnan(done.cutoffs.value)
    ends = np.where(is_short, np.nan, done.ends)
    found = as_found(region, kinds, done.cutoffs.value, ends, done.reached)
    short = region.laid_out(is_short.astype(float)) == 1
    unsettled = region.laid_out(done.is_unsettled.astype(float)) == 1

    def interval(alone: Alone, name: str, at: int) -> Interval:
        own = found.interval(alone, name, at)
        if short[:, 0, at].any():
            return replace(own, reason=_TOO_FEW, is_lost=False)
        return noted(own, _UNSETTLED) if unsettled[:, 0, at].any() else own

    return Found(found.bounds, interval, partial(_account, region, done, next(iter(kinds))))


@dataclass(frozen=True)
class _Calibrated:
    """One entry a lane."""

    ends: Floats
    reached: Reached
    cutoffs: Cutoffs
    is_drawn: Flags
    is_unsettled: Flags


def _calibrate(region: Region) -> _Calibrated:
    lanes, request = region.lanes, region.fitted.request
    count, usual = len(lanes.side), -special.ndtri(request.tail)
    cutoffs = Cutoffs(np.full(count, usual), *np.zeros((3, count)))
    ends, reached = reach(region, lanes, cutoffs.value)

    # An open side may close at a lower cut-off, which is judged near where its profile levels off.
    places, tried = reached.take(np.arange(count)), cutoffs.value.copy()
    at = np.flatnonzero((reached.bound > lanes.last) & (reached.root > abs(usual) / 2))
    if at.size:
        tried[at] = 0.9 * reached.root[at]
        places.enter(at, reach(region, lanes.take(at), tried[at])[1])
    is_drawn = ~np.isposinf(places.bound) & ~(places.bound > lanes.last) & np.isfinite(places.value)
    at = np.flatnonzero(is_drawn)

    pilot = round(_PILOT_TAIL / request.tail) - 1
    sizes = [pilot] * (2 * pilot < request.resamples) + [request.resamples] * _ROUNDS
    last_tried, last_gap = np.full((2, count), np.nan)
    is_unsettled = np.zeros(count, dtype=bool)
    for size in sizes:
        if not at.size:
            break
        own, is_full = lanes.take(at), size == request.resamples
        found = cutoffs_at(region, own, places.point[at], places.scale[at], size)
        gap = found.value - tried[at]
        # Counts of failures make the cut-off jump, so it is kept between points on either side.
        is_bracketed = gap * last_gap[at] < 0
        between = tried[at] + gap * (last_tried[at] - tried[at]) / (gap - last_gap[at])
        is_known = ~np.isnan(gap)
        value = np.select(
            [is_bracketed, is_known, np.isnan(last_gap[at]) & is_full],
            [between, found.value, np.nan],
            cutoffs.value[at],
        )
        for name, column in vars(replace(found, value=value)).items():
            getattr(cutoffs, name)[at] = column
        ends[at], there = reach(region, own, np.nan_to_num(value, nan=usual))
        reached.enter(at, there)

        has_end = is_known & ~np.isposinf(there.bound) & ~(there.bound > own.last)
        is_moving = has_end & (np.abs(value - tried[at]) > _SETTLED)
        if is_full:
            is_unsettled[at] = ~is_known | (is_moving & ~is_bracketed)
            last_tried[at], last_gap[at] = tried[at], gap
        places.enter(at[has_end], there.take(has_end))
        tried[at[has_end]] = value[has_end]
        at = at[is_moving] if is_full else at
    return _Calibrated(ends, reached, cutoffs, is_drawn, is_unsettled)


def _account(
    region: Region, done: _Calibrated, name: str
) -> tuple[dict[str, Any], tuple[str, ...]]:
    fitted, lanes, cutoffs = region.fitted, region.lanes, done.cutoffs
    values: dict[str, dict[str, float]] = {}
    errors: dict[str, dict[str, float]] = {}
    with np.errstate(all="ignore"):
        step = cutoffs.error * done.reached.rate
        middle = lanes.side * np.where(lanes.is_squeezed, np.arcsinh(done.ends), done.ends)
        near = np.stack([lanes.working(middle + way * step) for way in (-1, 1)], axis=1)
        for at in np.flatnonzero(done.is_drawn & ~np.isnan(cutoffs.value)):
            target = fitted.targets[lanes.target[at]]
            side = "upper" if lanes.side[at] > 0 else "lower"
            values.setdefault(target.key, {})[side] = float(cutoffs.value[at])
            if np.isfinite(error := np.ptp(target.scale.natural(near[at])) / 2):
                errors.setdefault(target.key, {})[side] = float(error)
    draws = fitted.request.resamples
    boundary, failed = int(cutoffs.boundary.sum()), int(cutoffs.failed.sum())
    record = Calibration(
        draws=draws,
        converged=draws * int(done.is_drawn.sum()) - boundary - failed,
        boundary=boundary,
        failed=failed,
        treatment=_TREATMENT,
        cutoffs=values,
        mcse={key: {name: own} for key, own in errors.items()},
    )
    return {"calibration": record}, ()


CALIBRATED = IntervalKind(
    words="profile-likelihood {noun} calibrated by a parametric bootstrap of the signed root",
    short="calibrated",
    spelled="the profile interval with cut-offs from a parametric bootstrap",
    bounds=_bounds,
    is_searched=True,
    resamples=True,
    cost=200,
)
