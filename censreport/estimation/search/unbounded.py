"""What a spike makes of a fit: the status `unbounded`, beside its best regular local maximum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows
from censreport.estimation.estimate import Edge, Estimate
from censreport.estimation.search.bounded import peak_estimate
from censreport.estimation.search.degeneracy import confounded, has_narrow_peak
from censreport.estimation.search.newton import Outcome, maximise
from censreport.estimation.search.probe import SAME
from censreport.estimation.search.spikes import find_spike, may_hide_spikes
from censreport.estimation.search.starts import scattered_points, starting_points
from censreport.estimation.search.survey import best_peak
from censreport.estimation.search.thinning import LARGE
from censreport.estimation.search.threshold import box_for, walls_of
from censreport.estimation.search.wording import ends, motion, without_limit
from censreport.models import Likelihood

_STARTS, _EVALUATIONS = 32, 150
# A coordinate that moves this far up a spike is on its way to an end of its range.
_MOVED = 2.0
_HIGHER, _LEVEL = 1e-3, 1e-5
_LAST_LOG = 700.0


def with_spikes(found: Estimate, rows: Rows, noun: str) -> Estimate:
    """`found` is what climbing the likelihood of `rows` has led to."""
    model = found.model
    is_at_wall = found.edge is not None and found.edge.is_at_wall
    if is_at_wall or not may_hide_spikes(model) or confounded(model):
        return found
    if found.status == "unbounded":
        assert found.edge is not None
        top, edge = found.point, found.edge
    elif spike := find_spike(model, rows, box_for(model, walls_of(model, rows))):
        moves = {at: move for at, move in enumerate(spike.heading) if abs(move) > _MOVED}
        top, edge = spike.top, Edge(ends(model, moves), foot=spike.foot, time=spike.time)
    else:
        return found
    blank = Estimate(model, found.sample, found.method, "unbounded", options=found.options)
    supremum = found.objective if found.status == "boundary" else None
    local = _best_local(blank, rows, found if found.attained else found.local, supremum)
    reason = without_limit(noun, edge, local is not None)
    if found.status == "boundary" and found.edge is not None and found.objective is not None:
        if local is None:
            reason += f" It has no regular maximum, but rises as {motion(found.edge)}."
        elif (lead := found.objective - (local.objective or 0.0)) > _HIGHER:
            also = f"The {noun} also rises {lead:.3g} above this maximum as {motion(found.edge)}."
            local = replace(local, warnings=(*local.warnings, also))
    return replace(blank, point=top, edge=edge, local=local, reason=reason)


def _best_local(
    blank: Estimate, rows: Rows, known: Estimate | None, supremum: float | None
) -> Estimate | None:
    """The likeliest starts can all lie on the flank of the spike, so others are tried too.

    A climb also comes to rest on a ridge: at the `supremum` of its edge, or beyond all floats.
    """
    model = blank.model
    if walls_of(model, rows) or rows.count.size > LARGE:
        return known

    def is_spurious(points: Floats) -> Flags:
        is_log = np.isfinite([each.lower for each in model.parameters])
        is_beyond = (is_log & (np.abs(points) > _LAST_LOG)).any(axis=1)
        return np.asarray(is_beyond | has_narrow_peak(model, rows.repeated(len(points)), points))

    objective, starts = Likelihood(model, rows), scattered_points(model, rows, _STARTS)
    if known is not None and known.point is not None and is_spurious(known.point[None, :])[0]:
        known, starts = None, np.vstack([starts, starting_points(model, rows, objective)])
    if not len(starts):
        return known
    climbs = maximise(objective, starts, model.free, evaluations=_EVALUATIONS, box=model.box)
    climbs.outcome[is_spurious(climbs.point)] = Outcome.UNFINISHED
    if supremum is not None:
        climbs.outcome[np.abs(climbs.value - supremum) < _LEVEL] = Outcome.UNFINISHED
    peak = best_peak(objective, climbs, model.free, None, model.box)
    to_beat = -np.inf if known is None or known.objective is None else known.objective + SAME
    return known if peak is None or peak.value < to_beat else peak_estimate(blank, rows, peak)
