"""Cox-Snell residuals: a censored unit exponential sample, if the model is right."""

from __future__ import annotations

from censreport.data import Rows
from censreport.estimation import Estimate
from censreport.families import Distribution, get_family
from censreport.nonparametric.curves import Curve, nonparametric, product_limit


def unit_exponential() -> Distribution:
    return get_family("exponential")(rate=1.0)


def residual_curve(estimate: Estimate) -> Curve | None:
    """Groups are pooled, each under its own fitted law. None if the fit gave no law."""
    found = estimate.lawful
    return found and nonparametric(found[0].residuals(found[1], estimate.sample.rows))


def residual_curves(residuals: Rows, has_intervals: bool) -> list[Curve | None]:
    """Of a batch: one curve for it all, or else Turnbull's for each replicate that has one."""
    if not has_intervals:
        return [product_limit(residuals)]
    curves: list[Curve | None] = []
    for at in range(len(residuals.count)):
        try:
            curves.append(nonparametric(residuals.replicates(at)))
        except ArithmeticError:
            curves.append(None)
    return curves
