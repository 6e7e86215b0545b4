"""Parametric bootstrap intervals: normal, percentile, studentized and BCa."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.inference.fitted import Alone, Fitted
from censreport.inference.intervals.kind import Found, IntervalKind
from censreport.inference.intervals.resamples import Resampled, bootstraps, deviation, quantiles
from censreport.inference.specimens import KEPT, Resamples
from censreport.inference.summary import Interval, make_interval
from censreport.records.reasons import INFINITE
from censreport.words import listing


@dataclass(frozen=True, kw_only=True)
class BootstrapKind(IntervalKind):
    read: Callable[[Resampled, Floats], Floats]
    """The bounds at two tail probabilities, as (replicates, 2)."""
    needs_scores: bool = False
    has_errors: bool = False
    """Whether its bounds are plain order statistics, whose Monte Carlo errors can be given."""


def _bounds(fitted: Fitted, kinds: Mapping[str, BootstrapKind]) -> Found:
    bounds = {name: np.full((2, *fitted.working.shape), np.nan) for name in kinds}
    if refusal := fitted.experiment.cannot_draw:
        return Found(bounds, lambda *_: Interval(reason=refusal))
    request, own = fitted.request, kinds.values()
    inner_draws = request.inner_draws if any(kind.studentizes for kind in own) else 0
    tails, last = np.array([request.tail, 1 - request.tail]), []
    with fitted.experiment.engine_for(request.resamples * (1 + inner_draws)):
        for run in bootstraps(fitted, any(kind.needs_scores for kind in own), inner_draws):
            last = [Resampled(run, at) for at in fitted.wanted]
            for each in last:
                known = ~np.isnan(each.centre[:, 0])
                for name, kind in kinds.items() if known.any() else ():
                    with np.errstate(all="ignore"):
                        bounds[name][:, run.lanes[known], each.at] = kind.read(each, tails)[known].T

    def interval(alone: Alone, name: str, at: int) -> Interval:
        summary, pair = alone.summaries[at], bounds[name][:, 0, at]
        if summary.estimate is None:
            return Interval(reason=summary.reason)
        found = make_interval(alone.targets[at], pair, request)
        if (
            found.is_open
            and summary.se is None
            and (kinds[name].studentizes or kinds[name].needs_scores)
        ):
            return replace(
                found, reason=f"{kinds[name].short} needs a standard error", is_open=False
            )
        if found.is_open and np.isnan(pair).any():
            return replace(found, reason="too few resamples reach this bound", is_open=False)
        return replace(found, reason=INFINITE) if found.is_open else found

    return Found(bounds, interval, partial(_account, last, kinds))


def _account(
    targets: list[Resampled], kinds: Mapping[str, BootstrapKind]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    run = targets[0].run
    refits, counts = run.refits, run.refits.counts()
    draws, lost = len(refits.status), int(np.sum(~refits.usable))
    record = {
        "draws": draws,
        **({} if run.inner is None else {"inner_draws": len(run.inner.status) // draws}),
        "converged": counts["converged"],
        "boundary": counts["boundary"],
        "failed": lost,
        "treatment": "Refits on a boundary are kept at their limits, except by boot-t, which "
        "needs their standard errors"
        + (" (refits on a stated bound have them)" if run.fitted.model.box else "")
        + ". Failed refits are left out.",
        "mcse": {t.target.key: _errors(t, kinds) for t in targets if not np.isnan(t.centre).any()},
    }
    on_edge = int(np.sum(refits.usable & ~refits.attained))
    warnings, studentizes = [], any(kind.studentizes for kind in kinds.values())
    if on_edge > 0.01 * draws:
        warnings.append(
            f"{on_edge} of {draws} bootstrap refits are on a boundary. They are kept at their "
            f"limits{', except by boot-t' * studentizes}."
        )
    model = run.fitted.model
    ends = [name for name in model.family.support.moving_ends if name not in model.fixed]
    if ends and on_edge > draws / 2:
        warnings.append(
            f"Each refit puts {listing(ends)} at the end of its own resample, so the bootstrap's "
            "bounds on that lie too far inside. Use the profile."
        )
    if lost:
        warnings.append(f"{lost} of {draws} bootstrap refits gave no estimate, and are left out.")
    return {"bootstrap": record, KEPT: _kept(targets, kinds)}, tuple(warnings)


def _kept(targets: list[Resampled], kinds: Mapping[str, BootstrapKind]) -> Resamples | None:
    run, studentizes = targets[0].run, any(kind.studentizes for kind in kinds.values())
    known = {each.target.key: each for each in targets if not np.isnan(each.centre).any()}
    with np.errstate(all="ignore"):
        return Resamples(
            run.specimens,
            {key: each.values[0] for key, each in known.items()},
            {key: each.errors[1][0] for key, each in known.items() if studentizes},
            {key: each.scores for key, each in known.items() if each.scores is not None},
            has_inner_errors=run.inner is not None,
        ).unless_large()


def _errors(own: Resampled, kinds: Mapping[str, BootstrapKind]) -> dict[str, dict[str, float]]:
    """Monte Carlo errors of the bounds, by kind and side.

    Each is a quarter of the way that the bound moves while its tail probability goes from two
    binomial errors below its value to two above. Too few resamples give none.
    """
    tail = own.run.fitted.request.tail
    step = 2 * np.sqrt(tail * (1 - tail) / own.run.fitted.request.resamples)
    found = {}
    for name, kind in kinds.items():
        if kind.has_errors and step < tail < 0.5 - step:
            with np.errstate(all="ignore"):
                wide, narrow = (
                    kind.read(own, np.array([p, 1 - p]))[0] for p in (tail - step, tail + step)
                )
                lower, upper = abs(wide - narrow) / 4
            if np.isfinite([lower, upper]).all():
                found[name] = {"lower": float(lower), "upper": float(upper)}
    return found


def _studentized(own: Resampled, tails: Floats) -> Floats:
    error, errors = own.errors
    return own.centre - quantiles((own.values - own.centre) / errors, tails)[:, ::-1] * error


_kind = partial(BootstrapKind, bounds=_bounds, resamples=True)

NORMAL = _kind(
    words="normal bootstrap {noun}",
    short="bootstrap normal",
    read=lambda own, tails: own.centre + special.ndtri(tails) * deviation(own.values)[:, None],
)
PERCENTILE = _kind(
    words="percentile bootstrap {noun}",
    short="bootstrap percentile",
    read=lambda own, tails: quantiles(own.values, tails),
    has_errors=True,
)
STUDENTIZED = _kind(
    words="studentized bootstrap {noun}",
    short="bootstrap-t",
    read=_studentized,
    studentizes=True,
    has_errors=True,
)
BCA = _kind(
    words="bias-corrected and accelerated (BCa) bootstrap {noun}",
    short="BCa",
    spelled="bias-corrected and accelerated",
    read=lambda own, tails: quantiles(own.values, own.corrected(tails)),
    needs_scores=True,
)
