"""A regression's covariance as `survreg` gives it, with the intercept among the coefficients."""

from __future__ import annotations

import numpy as np

from censreport.inference import Inference
from censreport.inference.delta import axis_slopes, covariance_axes
from censreport.records.fits import CovarianceRecord, FitRecord


def coefficient_covariance(found: Inference | None, fit: FitRecord) -> CovarianceRecord:
    """The fit's own, with each intercept in place of the parameter that it can stand in for.

    The coefficients then come first, in the order of their table.
    """
    own = fit["covariance"]
    if found is None or "regression" not in fit:
        return own
    intercepts = fit["regression"].get("intercepts", {})
    names = [intercepts.get(name, name) for name in own["names"]]
    targets = {target.key: target for target in found.targets}
    if not {*names} <= targets.keys():
        return own
    listed = [f"coef[{term}]" for term in fit["regression"]["coefficients"]]
    names = [*(name for name in listed if name in names), *(n for n in names if n not in listed)]
    point, covariance = found.estimate.point, found.estimate.covariance
    if own["matrix"] is None or point is None or covariance is None:
        return own | {"names": names}
    axes = covariance_axes(covariance)
    slopes = np.array(
        [
            axes[:, each.column] * each.scale.slope(point[each.column])
            if each.column is not None
            else axis_slopes(each, point, axes, None)
            for each in map(targets.__getitem__, names)
        ]
    )
    return {"names": names, "matrix": (slopes @ slopes.T).tolist()}
