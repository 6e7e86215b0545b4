"""The numbers behind each figure, as lists of series. One with no `fit` shows the data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Unpack, cast

import numpy as np
from scipy.special import chdtri

from censreport.arrays import Floats
from censreport.comparison import plotting
from censreport.comparison.residuals import residual_curve
from censreport.designs import timeline
from censreport.estimation import profile, surface
from censreport.estimation.estimate import Estimate
from censreport.estimation.profile import has_surface
from censreport.estimation.search.condensing import HUGE, is_huge
from censreport.families import Distribution
from censreport.inference.bands import curve_bands
from censreport.nonparametric.curves import Curve, group_curves
from censreport.records.plots import Contour, Omitted, Plots, Plotted, Profile, SurfacePlot, Whose
from censreport.records.reasons import BANDS
from censreport.study.analysis import Analysis
from censreport.study.chain_plots import chain_series
from censreport.study.chosen_plots import chosen_parts
from censreport.study.fitting import explain
from censreport.study.plain import plain
from censreport.study.regression_plots import regression_series
from censreport.study.series import MOST_POINTS, rounded, series

MOST_MODELS = 4
MOST_GROUPS = 6
_GRID_POINTS = 120
_MANY_ROWS = 10_000
_REGIONS = (0.5, 0.9, 0.99)


def plots_record(analysis: Analysis) -> Plots:
    """A figure that cannot be computed is listed under `omitted`, with the reason."""
    plots: dict[str, list[object]] = defaultdict(list)
    leading = _leading(analysis)
    parts = {
        "timeline": _timeline(analysis),
        "curves": _curves(analysis, leading),
        "residuals": _residuals(leading),
        "likelihood": _likelihood(leading, analysis.options.level),
        "chains": chain_series(analysis),
    }
    if analysis.sample.covariates is not None:
        # Units at different settings share no curve.
        parts["curves"] = regression_series(analysis.sample, leading, analysis.options.level)
    for part, found in chosen_parts(analysis, parts).items():
        try:
            with np.errstate(all="ignore"):
                for kind, record in list(found):
                    plots[kind].append(record)
        except Exception as error:  # The tables are worth having without a figure.
            plots["omitted"].append(Omitted(figure=part, reason=explain(error)))
    return cast(Plots, dict(plots))


def _drawable(analysis: Analysis) -> dict[int, Estimate]:
    """An unidentified fit is left out, since its curve is one of many that fit as well."""
    return {
        place: fit.estimate
        for place, fit in enumerate(analysis.fits)
        if fit.estimate is not None and fit.record["status"] in ("converged", "boundary")
    }


def _leading(analysis: Analysis) -> dict[int, Estimate]:
    """The best few models by the best fit's method, by their places among the fits."""
    drawable = _drawable(analysis)
    method = analysis.fits[0].record["method"]
    places = [place for place, estimate in drawable.items() if estimate.method == method]
    most = MOST_GROUPS if "figures" in analysis.context.get("shown", {}) else MOST_MODELS
    return {place: drawable[place] for place in places[:most]}


def _timeline(analysis: Analysis) -> Plotted:
    for group, line in enumerate(timeline(analysis.sample)[:MOST_GROUPS]):
        times, after = line.times, line.on_test
        yield "on_test", series(np.repeat(times, 2)[1:], np.repeat(after, 2)[:-1], group=group)
        failed, removed, before = line.failed > 0, line.removed > 0, after + line.removed
        yield "failures", series(times[failed], before[failed], MOST_POINTS, group=group)
        yield "removals", series(times[removed], after[removed], MOST_POINTS, group=group)


def _curves(analysis: Analysis, leading: dict[int, Estimate]) -> Plotted:
    """With several groups, only the best fit is drawn, once for each group."""
    curves = group_curves(analysis.sample)[:MOST_GROUPS]
    drawn = dict(list(leading.items())[:1]) if len(curves) > 1 else leading
    best = next((estimate.model.family.name for estimate in leading.values()), None)
    by_method = {p: e for p, e in _drawable(analysis).items() if e.model.family.name == best}
    # In the order asked for, so that a method keeps its line from one sample to the next.
    asked = {method: at for at, method in enumerate(analysis.options.methods)}
    by_method = dict(sorted(by_method.items(), key=lambda each: asked.get(each[1].method, 0)))
    for group, curve in enumerate(curves):
        yield from _observed(curve, group)
        grid = _grid(curve, analysis.options.change_times)
        for place, estimate in drawn.items():
            if (law := estimate.distribution(group)) is not None:
                yield from _fitted(law, curve, grid, group=group, fit=place)
        # More than two bands would hide one another.
        for place, estimate in list(drawn.items())[: group == 0 or len(curves) == 2]:
            yield from _bands(estimate, curve, grid, analysis.options.level, group=group, fit=place)
        if group == 0 and len(by_method) > 1:
            for place, estimate in list(by_method.items())[:MOST_GROUPS]:
                if (law := estimate.distribution(group)) is not None:
                    cdf = -np.expm1(-_cumhaz(law, curve, grid))
                    yield "methods", series(grid, cdf, group=group, fit=place)


def _observed(curve: Curve, group: int) -> Plotted:
    times, survival = curve.outline()
    yield "cdf", series(times, 1 - survival, group=group)
    edges, masses = plotting.histogram(curve)
    heights = np.hstack([0, np.repeat(masses / np.diff(edges), 2), 0])
    yield "density", series(np.repeat(edges, 2), heights, group=group)
    times, cdf = plotting.plotting_positions(curve)
    yield "probability", series(times, np.log(-np.log1p(-cdf)), MOST_POINTS, group=group)
    yield "ttt", series(*plotting.scaled_ttt(curve), group=group)


def _fitted(law: Distribution, curve: Curve, grid: Floats, **about: Unpack[Whose]) -> Plotted:
    cumhaz = _cumhaz(law, curve, grid)
    yield "cdf", series(grid, -np.expm1(-cumhaz), **about)
    yield "density", series(grid, np.exp(law.logpdf(grid) + law.cumhaz(curve.origin)), **about)
    yield "hazard", series(grid, law.hazard(grid), **about)
    yield "pp", series(*plotting.pp_points(curve, law), MOST_POINTS, **about)
    yield "qq", series(*plotting.qq_points(curve, law), MOST_POINTS, **about)
    times, _ = plotting.plotting_positions(curve)
    if len(times):
        spanned = np.geomspace(0.85 * times[0], 1.15 * times[-1], _GRID_POINTS // 2)
        yield "probability", series(spanned, np.log(_cumhaz(law, curve, spanned)), **about)


def _bands(
    estimate: Estimate, curve: Curve, grid: Floats, level: float, **about: Unpack[Whose]
) -> Plotted:
    bands = curve_bands(estimate, grid, about["group"], level)
    if bands.reason is not None:
        if about["group"] == 0:
            yield "omitted", Omitted(figure=BANDS, reason=bands.reason)
        return
    yield "hazard_band", series(*_outline(grid, bands.hazard), **about)
    # After a late first entry, the survival that is drawn is conditional and its band is not.
    if not curve.origin:
        yield "survival_band", series(*_outline(grid, bands.survival), **about)


def _outline(grid: Floats, band: Floats) -> tuple[Floats, Floats]:
    """Along the lower bound, and back along the upper."""
    finite = np.isfinite(band).all(axis=0)
    times, (lower, upper) = grid[finite], band[:, finite]
    return np.hstack([times, times[::-1]]), np.hstack([lower, upper[::-1]])


def _cumhaz(law: Distribution, curve: Curve, times: Floats) -> Floats:
    """Given survival to the first entry, as the nonparametric curve is."""
    return np.asarray(law.cumhaz(times) - law.cumhaz(curve.origin))


def _grid(curve: Curve, change_times: Sequence[float]) -> Floats:
    """Denser near the start, where skewed laws change fastest, and on both sides of each jump."""
    origin, end = float(curve.origin), 1.04 * float(curve.last)
    grid = origin + (end - origin) * np.linspace(0, 1, _GRID_POINTS + 1)[1:] ** 1.4
    jumps = [time * side for time in change_times for side in (1 - 1e-9, 1) if origin < time < end]
    return np.unique(np.concatenate([grid, jumps]))


def _residuals(leading: dict[int, Estimate]) -> Plotted:
    for place, estimate in leading.items():
        if is_huge(estimate.sample.rows) and estimate.sample.rows.bracketed.any():
            reason = f"With intervals in over {HUGE:,} rows, their curves would take too long."
            yield "omitted", Omitted(figure="residuals", reason=reason)
            return
        if (curve := residual_curve(estimate)) is not None:
            residuals, cdf = plotting.plotting_positions(curve)
            yield "residuals", series(residuals, -np.log1p(-cdf), MOST_POINTS, fit=place)


def _likelihood(leading: dict[int, Estimate], level: float) -> Plotted:
    """For the best fit with a regular maximum: its objective, less that maximum."""
    for place, estimate in leading.items():
        model = estimate.model
        free = list(model.free_names)
        if estimate.status != "converged" or not has_surface(estimate) or not free:
            continue
        assert estimate.objective is not None
        if is_huge(estimate.sample.rows):
            reason = f"With over {HUGE:,} rows, its grid would take too long."
            yield "omitted", Omitted(figure="likelihood", reason=reason)
            return
        if len(free) == 1:
            values, heights = profile(estimate, free[0])
            drop = series(values, heights - estimate.objective, fit=place)
            yield "profile", Profile(**drop, parameters=free, cut=_cut(level, 1))
            return
        names = (free[0], free[-1])
        # Each point of the grid costs a pass over the rows.
        points = 41 if estimate.sample.rows.count.size < _MANY_ROWS else 15
        floor = estimate.objective + _cut(max(_REGIONS), 2)
        first, second, heights = surface(estimate, names, points, floor)
        # Far below the lowest contour, only the fact of being far below matters.
        drops = np.nan_to_num(heights - estimate.objective, nan=-999).clip(-999, 999).round(3)
        x, y, z = rounded(first), rounded(second), (drops.T + 0.0).tolist()
        cuts = [Contour(level=region, z=_cut(region, 2)) for region in _REGIONS]
        yield "surface", plain(SurfacePlot(fit=place, parameters=names, cuts=cuts, x=x, y=y, z=z))
        return


def _cut(level: float, parameters: int) -> float:
    """How far the log-likelihood falls at the edge of a confidence region."""
    return round(-float(chdtri(parameters, 1 - level)) / 2, 4)
