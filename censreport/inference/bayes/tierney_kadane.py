"""Tierney and Kadane's (1986) approximation to posterior expectations.

E h is a ratio of two integrals over the natural values, and Laplace's method is applied to each at
its own peak. The leading errors cancel, and leave a relative one of order 1/n^2. That needs a
positive h, so the mean of a quantity of either sign is the slope at 0 of log E exp(s g), as in
Tierney, Kass and Kadane (1989).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.estimation.batch import Fits
from censreport.estimation.search.newton import Objective, Outcome, maximise
from censreport.inference.bayes.approximation import Approximation, Means, Worked
from censreport.inference.bayes.mode import AT_THE_MODE, Peak
from censreport.inference.bayes.posterior import Posterior
from censreport.inference.bayes.record import FORMULAS
from censreport.inference.delta import covariance_axes
from censreport.inference.differences import differences
from censreport.inference.draws import DrawingMethod
from censreport.inference.means import ARITHMETIC, Mean
from censreport.inference.targets import Target
from censreport.models.model import Formula

# In standard errors: the step of a difference, and the inverse of that in s.
_STEP, _TILT = 2e-3, 1e-2


def _work(posterior: Posterior, ml: Fits) -> Worked:
    peak = Peak.of(posterior, ml)
    inside = np.flatnonzero(peak.is_inside)
    steps, level = np.full_like(peak.spread, np.nan), np.full(len(peak.spread), np.nan)
    if inside.size:
        steps[inside] = _STEP * covariance_axes(peak.spread[inside])
        level[inside] = _laplace(posterior, posterior.natural_density, peak.positions, inside)

    def log_expectation(
        target: Target, log_of: Callable[[Floats, Ints], Floats], lanes: Ints
    ) -> Floats:
        """`log_of` gives log h from the target's working values, for some replicates."""

        def tilted(positions: Floats, order: int, replicates: Ints | None) -> list[Floats]:
            assert replicates is not None
            shares = None if peak.weights is None else peak.weights[replicates, None]
            tilt = differences(
                lambda moved: log_of(target.working(posterior.points(moved), shares), replicates),
                positions,
                steps[replicates],
            )
            density = posterior.natural_density(positions, order, replicates)
            return [a + b for a, b in zip(density, tilt, strict=True)]

        def of_lanes(positions: Floats, order: int, own: Ints | None) -> list[Floats]:
            return tilted(positions, order, lanes if own is None else lanes[own])

        found = np.full_like(level, np.nan)
        if lanes.size:
            top = maximise(of_lanes, peak.positions[lanes], np.ones(steps.shape[1], dtype=bool))
            found[lanes] = np.where(top.outcome == Outcome.CONVERGED, 0.0, np.nan)
            tops = peak.positions.copy()
            tops[lanes] = top.point
            found[lanes] += _laplace(posterior, tilted, tops, lanes)
        return np.asarray(found - level)

    def of(target: Target) -> tuple[Means, Floats]:
        (value, error), scale = peak.value_and_error(target), target.scale
        lanes = np.flatnonzero(np.isfinite(value + error + level) & (error > 0))

        def cumulant(s: Floats) -> Floats:
            return log_expectation(
                target, lambda x, at: s[at, None] * (scale.natural(x) - value[at, None]), lanes
            )

        @cache
        def mean_of(mean: Mean) -> Floats:
            if mean.is_exponential:
                found = value + cumulant(np.full_like(value, mean.order)) / mean.order
            elif mean == ARITHMETIC and scale.lower < 0:
                s = _TILT / error
                found = value + (cumulant(s) - cumulant(-s)) / (2 * s)
            else:
                logs = log_expectation(target, lambda x, _: mean.log_integrand(scale, x), lanes)
                found = mean.from_log(logs)
            return np.where(error == 0, value, found)

        return mean_of, error

    return Worked(peak.points, peak.weights, np.isnan(level), np.zeros(len(level), bool), of)


def _laplace(posterior: Posterior, density: Objective, tops: Floats, replicates: Ints) -> Floats:
    """The log integral over the natural values. At a peak, their curvature is that of the
    positions over the squared Jacobian."""
    value, _, hessian = density(tops[replicates], 2, replicates)
    sign, size = np.linalg.slogdet(-hessian)
    found = value - size / 2 + posterior.log_jacobian(tops[replicates])
    return np.where((sign > 0) & np.isfinite(found), found, np.nan)


_TITLE = "Tierney and Kadane's approximation"
_APPROXIMATION = Approximation(
    title=_TITLE,
    work=_work,
    why_failed=lambda _: "the posterior density has no peak inside the range of the parameters",
    no_value="the approximation has no peak to rest on, or leaves the range of possible values",
)
_FORMULA = Formula(
    r"Let $\tilde{\theta}$ maximise $L = \log \pi(\theta \mid x)$, and $\theta^*$ maximise "
    r"$L^* = L + \log h$, with minus their Hessians $H$ and $H^*$. Tierney and Kadane's "
    "approximation to a posterior expectation is",
    r"\mathrm{E}[h] \approx \left(\frac{\det H}{\det H^*}\right)^{1/2} "
    r"\exp\left(L^*(\theta^*) - L(\tilde{\theta})\right)",
    "E[h] = (det H / det H*)^(1/2) exp(max L* - max L)",
)

TIERNEY_KADANE = DrawingMethod(
    title=_TITLE,
    takes_counts=True,
    takes_causes=True,
    takes_weights=True,
    short="T\N{EN DASH}K",
    fit=_APPROXIMATION.fit,
    batch=_APPROXIMATION.fit_batch,
    options=("priors", "losses"),
    intervals=(),
    twin="tierney_kadane",
    cost=50,
    formulas=(*FORMULAS, _FORMULA),
    spread=AT_THE_MODE,
    sentence=f"{_TITLE} was applied to the parameters as they are printed.",
)
