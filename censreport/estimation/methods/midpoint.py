"""Maximum likelihood with each failure put at the centre of its interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.errors import InputError
from censreport.estimation.batch import Fits, maximise_batch
from censreport.estimation.common import throughout, warned
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import FILLS_IN, PointMethod, plain
from censreport.estimation.search.likelihood import maximise_rows
from censreport.models import Model


def midpoint(blank: Estimate, start: Mapping[str, float]) -> Estimate:
    rows = blank.sample.rows
    if blank.model.family.is_signed and rows.count[rows.left_censored].any():
        raise InputError(
            "On the whole line, a failure before the first look has no midpoint. Use the method ml."
        )
    found = maximise_rows(blank, _centred(rows), start, "likelihood of the midpoints")
    # Its curvature takes the midpoints for observed times, and so overstates the precision.
    estimate = throughout(found, lambda each: replace(each, covariance=None))
    if rows.count[rows.bracketed].any():
        return estimate
    return warned(estimate, "No failure lies in an interval, so this is maximum likelihood.")


def midpoint_batch(model: Model, rows: Rows, start: Floats) -> Fits:
    fits = maximise_batch(model, _centred(rows), start)
    fits.covariance[:] = np.nan
    return fits


def _centred(rows: Rows) -> Rows:
    centre = (rows.lower + rows.upper) / 2
    lower, upper = (np.where(rows.bracketed, centre, end) for end in (rows.lower, rows.upper))
    return replace(rows, lower=lower, upper=upper)


MIDPOINT = PointMethod(
    title="midpoint approximation",
    takes_weights=True,
    short="Midpoint",
    run=midpoint,
    run_batch=plain(midpoint_batch),
    cost=1,
    no_covariates=FILLS_IN,
)
