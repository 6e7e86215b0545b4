"""Default bounds on a probability that turn back as time grows, and the profile's in their place.

Reliability can only fall, and so should its bounds. Far from the data a Wald bound does not, since
the standard error grows faster than the estimate moves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from censreport.arrays import Flags, Floats
from censreport.grouping import grouped
from censreport.inference.fitted import Alone
from censreport.inference.intervals import INTERVALS, KIND_ON_EDGE, USUAL_KIND, find_bounds
from censreport.inference.intervals.kind import asked_ends, noted
from censreport.inference.summary import Interval, Summary
from censreport.inference.targets import Target, quantity_targets
from censreport.models import Model

_STEP = 0.01
_SIDES = np.array(["lower", "upper"])


def straightened(alone: Alone, summaries: Sequence[Summary]) -> list[Summary]:
    """From summaries that have the usual interval, one for each target."""
    found, targets = list(summaries), alone.targets
    chosen = [at for at, own in enumerate(found) if own.se is not None]
    chosen = [at for at in chosen if _is_chance_by_time(targets[at])]
    for curve in grouped(chosen, lambda at: _curve_of(targets[at])).values():
        curve = sorted(curve, key=lambda at: targets[at].argument or 0.0)
        along = replace(alone, targets=[targets[at] for at in curve])
        for at, summary in zip(curve, _curve(along, [found[at] for at in curve]), strict=True):
            found[at] = summary
    return found


def _is_chance_by_time(target: Target) -> bool:
    own = target.quantity
    return own is not None and own.argument == "time" and own.upper == 1


def _curve(along: Alone, summaries: Sequence[Summary]) -> Sequence[Summary]:
    """The targets are one probability, at rising times."""
    later = [_later(along.model, each) for each in along.targets]
    ahead, asked = replace(along, targets=later), asked_ends(along.request)[:, None]
    with np.errstate(invalid="ignore"):
        turns = (_wald(ahead) - _wald(along)) * (ahead.working - along.working) < 0
        way, bounds = np.diff(along.working[0]), along.natural(_wald(along))
    turns &= asked
    if not (turns | (asked & _out_of_order(bounds, way))).any():
        return summaries

    searching = replace(along, request=replace(along.request, kinds=(KIND_ON_EDGE,)))
    profile = find_bounds(searching)[KIND_ON_EDGE]
    theirs = profile.bounds[KIND_ON_EDGE][:, 0]
    # A bound that stays must also be in order with those that gave way.
    for _ in later:
        mixed = np.where(turns & ~np.isnan(theirs), theirs, bounds)
        turns |= asked & _out_of_order(mixed, way) & ~np.isnan(theirs)
    return [
        _given_way(own, turns[:, at], profile.interval(searching, KIND_ON_EDGE, at))
        if turns[:, at].any()
        else own
        for at, own in enumerate(summaries)
    ]


def _later(model: Model, target: Target) -> Target:
    time = target.argument or 0.0
    found = quantity_targets(model, [time + _STEP * abs(time)], kinds=[target.kind])
    return next(each for each in found if _curve_of(each) == _curve_of(target))


def _curve_of(target: Target) -> tuple[str, str | None]:
    return target.kind, target.scale.place


def _wald(alone: Alone) -> Floats:
    """On the working scale, as (2, targets)."""
    z = -special.ndtri(alone.request.tail) * np.array([[-1.0], [1.0]])
    return np.asarray(alone.working + z * alone.errors)


def _out_of_order(bounds: Floats, way: Floats) -> Flags:
    """Both bounds of each pair of neighbours that moves against the estimate."""
    against = np.diff(bounds) * np.sign(way) < 0
    return np.pad(against, ((0, 0), (0, 1))) | np.pad(against, ((0, 0), (1, 0)))


def _given_way(summary: Summary, turns: Flags, profile: Interval) -> Summary:
    wald, sides = summary.intervals[USUAL_KIND], _SIDES[turns].tolist()
    theirs = {side: getattr(profile, side) for side in sides}
    turn = f"the {INTERVALS[USUAL_KIND].short} bound turns back as time grows"
    if None in theirs.values():
        return replace(summary, stated=noted(wald, f"{turn}, and the profile has none to offer"))
    whose = "both bounds are" if sides[1:] else f"the {sides[0]} bound is"
    stated = replace(wald, **theirs, reason=f"{whose} the profile's, since {turn}")
    return replace(summary, intervals={**summary.intervals, KIND_ON_EDGE: profile}, stated=stated)
