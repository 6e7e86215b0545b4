"""What the estimators for interval data share: batches, starts, and ways to end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.estimation.batch import Fits
from censreport.estimation.checks import has_failures
from censreport.estimation.estimate import Estimate
from censreport.models import Likelihood, Model

# Filling in the censored units multiplies the rows, so a large batch is taken in parts.
_ROWS_AT_ONCE = 4096


def in_parts(
    model: Model,
    rows: Rows,
    start: Floats,
    fit: Callable[[Rows, Floats, Ints], Fits],
    most_rows: int = _ROWS_AT_ONCE,
) -> Fits:
    """Apply `fit(rows, starts, replicate numbers)` to the replicates that have their failures."""
    replicates, width = rows.count.shape
    starts = np.broadcast_to(start, (replicates, len(model.parameters)))
    possible = np.flatnonzero(has_failures(model, rows))
    fits, together = Fits.none(model, replicates), max(1, most_rows // width)
    for first in range(0, len(possible), together):
        lanes = possible[first : first + together]
        fits.enter(lanes, fit(rows.replicates(lanes), starts[lanes], lanes))
    return fits


def converged_at(blank: Estimate, point: Floats) -> Estimate:
    """The estimate with the sample's log-likelihood at `point`, or a warning if that is -inf."""
    loglik = float(Likelihood(blank.model, blank.sample.rows)(point[None, :])[0][0])
    estimate = replace(blank, status="converged", point=point, loglik=loglik)
    if np.isfinite(loglik):
        return estimate
    return warned(
        replace(estimate, loglik=None),
        "Some of the data are impossible under the fitted law, so it has no log-likelihood.",
    )


def no_estimate(blank: Estimate, likeliest: Estimate, reason: str) -> Estimate:
    """A failure, unless the likelihood shows that no method could determine the parameters."""
    if likeliest.status != "unidentified":
        return replace(blank, reason=reason)
    names = likeliest.unidentified
    return replace(blank, status="unidentified", unidentified=names, reason=likeliest.reason)


def warned(estimate: Estimate, warning: str) -> Estimate:
    return replace(estimate, warnings=(*estimate.warnings, warning))


def throughout(estimate: Estimate, change: Callable[[Estimate], Estimate]) -> Estimate:
    """Apply `change` to an estimate, and to the local maximum and limiting fit that it holds."""
    edge, local = estimate.edge, estimate.local
    if edge is not None and edge.limit is not None:
        edge = replace(edge, limit=throughout(edge.limit, change))
    return change(replace(estimate, edge=edge, local=None if local is None else change(local)))
