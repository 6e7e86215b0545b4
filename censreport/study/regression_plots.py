"""The numbers behind a regression's figures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.comparison.plotting import plotting_positions
from censreport.data import Sample
from censreport.data.covariate_formula import BOLTZMANN, THERMAL
from censreport.estimation import Estimate
from censreport.families import Distribution
from censreport.families.distribution import Lifetime
from censreport.inference.delta import covariance_axes
from censreport.inference.resampling import fitted_laws
from censreport.models.predictors import Predictors, describe, predictors_of, shown
from censreport.models.regression import Regression
from censreport.nonparametric.curves import nonparametric
from censreport.records.plots import LifeAxis, Plotted, StressScale
from censreport.study.series import MOST_POINTS, series

PERCENTILES = (10, 50, 90)
_MOST_SETTINGS, _MOST_LEVELS = 6, 12
_GRID_POINTS = 60
_STEP = 1e-4
_LOGARITHMIC = ("inverse_power", "log", "log2", "log10")


def regression_series(sample: Sample, leading: dict[int, Estimate], level: float) -> Plotted:
    """Of the best fit that converged, since on an edge some settings have no finite life."""
    for place, estimate in leading.items():
        if estimate.status == "converged":
            (laws,) = fitted_laws(estimate)
            yield from _life_stress(estimate, laws, level, place)
            yield from _by_setting(sample, laws, place)
            yield from _at_use(estimate, level, place)
            return


def _life_stress(estimate: Estimate, laws: Distribution, level: float, place: int) -> Plotted:
    """Life against the first column. The others are held, and the times are moved to match."""
    model, rows = cast(Regression, estimate.model), estimate.sample.rows
    predictors = model.predictors
    name = _stress_column(predictors)
    tested, levels = predictors.settings[name], _levels_of(predictors, name)
    if len(levels) > _MOST_LEVELS:
        return
    uses = [use[name] for use in model.uses]
    if levels:
        grid, across = np.array(levels, dtype=tested.dtype), np.arange(len(levels), dtype=float)
        at_data, at_uses = (np.array([levels.index(v) for v in x]) for x in (tested, uses))
    else:
        span = np.append(tested, uses)
        grid = across = np.linspace(span.min(), span.max(), _GRID_POINTS)
        at_data, at_uses = tested, np.array(uses)
    others = _held(model, name)

    def along(points: Floats, values: np.ndarray) -> Lifetime:
        columns = {key: np.full(len(values), value) for key, value in others.items()}
        return model.laws_at(points, columns | {name: values})

    def lives(points: Floats, percent: float) -> Floats:
        cumhaz = np.full(len(grid), -np.log1p(-percent / 100))
        return along(points, grid).time_at(cumhaz)

    scale, held = _axis(predictors, name, levels), describe(others)
    yield "life_axis", LifeAxis(fit=place, column=name, held=held, use=at_uses.tolist(), **scale)
    for percent in PERCENTILES:
        yield "life", series(across, lives(laws.point, percent), percent=percent)
    for outline in _band(estimate, lambda points: lives(points, 50), level):
        yield "life_band", series(np.hstack([across, across[::-1]]), outline)
    times = rows.last_seen
    if others:
        moved = along(laws.point, tested[rows.group])
        times = moved.time_at(laws.of_units(rows.group).cumhaz(times))
    across, seen = at_data[rows.group], (rows.count > 0) & (times > 0)
    failed, censored = seen & ~rows.survived, seen & rows.survived
    yield "life_failed", series(across[failed], times[failed])
    yield "life_censored", series(across[censored], times[censored])


def _stress_column(predictors: Predictors) -> str:
    """The first that is a number, if any is."""
    return min(predictors.settings, key=lambda name: bool(_levels_of(predictors, name)))


def _levels_of(predictors: Predictors, name: str) -> list[float | str]:
    pairs = zip(predictors.formula.factors, predictors.levels, strict=True)
    return next((list(levels) for f, levels in pairs if levels and f.columns == (name,)), [])


def _held(model: Regression, name: str) -> dict[str, float | str]:
    """The other columns: at the use condition, or else at their first level or median."""
    predictors, held = model.predictors, {}
    for other in (other for other in predictors.settings if other != name):
        values, levels = predictors.settings[other], _levels_of(predictors, other)
        if model.uses or levels:
            held[other] = model.uses[0][other] if model.uses else levels[0]
        else:
            middle = np.quantile(values, 0.5, weights=predictors.units, method="inverted_cdf")
            held[other] = float(middle)
    return held


def _axis(predictors: Predictors, name: str, levels: list[float | str]) -> StressScale:
    """The scale on which the first term of that column is a straight line."""
    if levels:
        return {"scale": "levels", "levels": [*map(shown, levels)]}
    factor = next(factor for factor in predictors.formula.factors if name in factor.columns)
    if factor.is_of_one_column and factor.function in THERMAL:
        kelvin = 1 / (BOLTZMANN * factor.values({name: np.array([1.0, 2.0])}))
        zero = 1 - kelvin[0] / (kelvin[1] - kelvin[0])
        return {"scale": "reciprocal", "zero": round(zero, 6), "unit": factor.setting or "celsius"}
    is_log = factor.is_of_one_column and factor.function in _LOGARITHMIC
    return {"scale": "log" if is_log else "linear"}


def _by_setting(sample: Sample, laws: Distribution, place: int) -> Plotted:
    """Each setting's own nonparametric points, with the regression's line through them."""
    predictors, rows = predictors_of(sample), sample.rows
    if len(predictors.units) > _MOST_SETTINGS:
        return
    for setting in np.flatnonzero(predictors.units).tolist():
        curve = nonparametric(rows.take(rows.group == setting))
        times, cdf = plotting_positions(curve)
        if len(times):
            law, label = laws.of_units(np.array([setting])), describe(predictors.setting(setting))
            grid = np.geomspace(0.6 * times[0], 1.5 * times[-1], _GRID_POINTS // 2)
            cumhaz = law.cumhaz(grid) - law.cumhaz(np.atleast_1d(curve.origin))
            yield "by_setting", series(times, np.log(-np.log1p(-cdf)), MOST_POINTS, label=label)
            yield "by_setting", series(grid, np.log(cumhaz), fit=place, label=label)


def _at_use(estimate: Estimate, level: float, place: int) -> Plotted:
    model, cumhaz = estimate.model, np.linspace(0.02, 2.15, 2 * _GRID_POINTS) ** 2

    def times(points: Floats) -> Floats:
        return model.distribution(points).time_at(cumhaz)

    assert estimate.point is not None
    survival = np.exp(-cumhaz)
    yield "use_survival", series(times(estimate.point), survival, fit=place)
    for outline in _band(estimate, times, level):
        yield "use_band", series(outline, np.hstack([survival, survival[::-1]]))


def _band(estimate: Estimate, times: Callable[[Floats], Floats], level: float) -> Iterator[Floats]:
    """Log-Wald bounds of quantiles: along the lower ones, and back along the upper."""
    point = estimate.point
    if estimate.covariance is not None and point is not None:
        steps = _STEP * covariance_axes(estimate.covariance)
        slopes = np.log(times(point + steps) / times(point - steps)) / (2 * _STEP)
        reach = np.exp(special.ndtri((1 + level) / 2) * np.linalg.norm(slopes, axis=0))
        yield np.hstack([times(point) / reach, (times(point) * reach)[::-1]])
