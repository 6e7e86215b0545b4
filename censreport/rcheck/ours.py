"""Our side of the comparison, as plain numbers. NaN stands for one that the fit does not have."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from censreport.arrays import Floats
from censreport.comparison import distances
from censreport.data import Rows
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import Goal
from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.estimation.profile import surface_of
from censreport.inference import METHODS
from censreport.models import Likelihood, Model
from censreport.rcheck.request import has_point, spike_rungs
from censreport.records.fits import FitRecord, Status


@dataclass(frozen=True)
class Coordinate:
    """A free parameter of a converged fit."""

    name: str
    r_name: str
    working: float
    working_se: float
    relative_slope: float
    """The relative change in the parameter for a unit change in its working coordinate."""


@dataclass(frozen=True)
class OurFit:
    method: str
    status: Status
    r_names: Mapping[str, str]
    has_result: bool = False
    loglik: float = math.nan
    objective: float = math.nan
    loglik_at_point: float = math.nan
    """On an edge this is at the farthest point reached, while `loglik` is the limit."""
    objective_at_point: float = math.nan
    ks: float | None = None
    free: tuple[Coordinate, ...] = ()
    spike: tuple[float, ...] = ()
    """The objective on the way up a spike."""

    @property
    def goal(self) -> Goal | None:
        """What R maximises too, if it refits by this method."""
        declared = METHODS[self.method]
        return declared.goal if declared.twin else None

    @property
    def has_errors(self) -> bool:
        """Whether the goal's curvature gives standard errors."""
        return METHODS[self.method].has_profile

    @property
    def goal_name(self) -> str:
        return (self.goal or LIKELIHOOD).name


def our_fit(estimate: Estimate, record: FitRecord | None = None) -> OurFit:
    model, point = estimate.model, estimate.point
    fit = OurFit(estimate.method, estimate.status, model.r_names)
    # A boundary fit may be known only through its limiting law, with no point of its own.
    if estimate.loglik is None and not has_point(estimate):
        return fit
    fit = replace(
        fit,
        has_result=True,
        loglik=math.nan if estimate.loglik is None else float(estimate.loglik),
        objective=math.nan if estimate.objective is None else float(estimate.objective),
        spike=tuple(surface_of(estimate).at(each) for each in spike_rungs(estimate)),
        ks=(distances(estimate) if record is None else record["gof"])["ks"]["statistic"],
    )
    if point is None or not has_point(estimate):
        return fit
    # For a converged fit, the number to check is the one that is reported.
    converged = estimate.status == "converged"
    loglik = objective = fit.loglik if converged else _loglik(model, estimate.sample.rows, point)
    if fit.goal is not None and fit.goal is not LIKELIHOOD:
        objective = surface_of(estimate).at(point)
    return replace(
        fit,
        loglik_at_point=loglik,
        objective_at_point=objective,
        free=_free_coordinates(model, point, estimate.covariance),
    )


def _loglik(model: Model, rows: Rows, point: Floats) -> float:
    with np.errstate(all="ignore"):
        return float(Likelihood(model, rows)(point[np.newaxis])[0][0])


def _free_coordinates(
    model: Model, point: Floats, covariance: Floats | None
) -> tuple[Coordinate, ...]:
    coordinates, units = [], model.r_units.tolist()
    for at, (name, r_name) in enumerate(model.r_names.items()):
        if not model.free[at]:
            continue
        parameter, working = model.parameters[at], float(point[at])
        with np.errstate(all="ignore"):
            se = math.nan if covariance is None else float(np.sqrt(covariance[at, at]))
            slope = float(abs(parameter.slope(working) / parameter.natural(working)))
        # 0/0 and inf/inf come from a positive parameter beyond floating range.
        slope, unit = 1 if math.isnan(slope) else slope, units[at]
        coordinates.append(Coordinate(name, r_name, working / unit, se / unit, slope * unit))
    return tuple(coordinates)
