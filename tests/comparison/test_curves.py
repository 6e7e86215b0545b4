"""Nonparametric curves and plot coordinates, against R and cases worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from censreport.comparison.plotting import (
    histogram,
    plotting_positions,
    pp_points,
    qq_points,
    scaled_ttt,
)
from censreport.data import read
from censreport.families import get_family
from censreport.nonparametric.curves import group_curves, nonparametric
from censreport.nonparametric.turnbull import turnbull

TRUNCATED = {
    "entry": [0, 0, 1, 2, 2, 3, 0, 4, 5],
    "time": [2, 3, 3, 5, 6, 6, 7, 8, 9],
    "status": [1, 0, 1, 1, 0, 1, 1, 0, 1],
    "count": [2, 1, 1, 3, 1, 1, 2, 1, 1],
}


def curve_of(source):
    return nonparametric(read(source).rows)


def test_kaplan_meier_and_turnbull_match_survfit_with_weights_and_truncation():
    """R: summary(survfit(Surv(entry, time, status) ~ 1, weights = count))."""
    survival = [0.666666666667, 0.583333333333, 0.364583333333, 0.303819444444, 0.151909722222, 0]
    curve = curve_of(TRUNCATED)
    assert curve.kind == "kaplan-meier"
    for times, found in ((curve.times, curve.survival), turnbull(read(TRUNCATED).rows)[1:]):
        assert times.tolist() == [2, 3, 5, 6, 7, 9]
        assert_allclose(found, survival, atol=1e-8)


def test_turnbull_by_hand():
    """The likelihood p1^2 (p1 + p2)^5 p2 p3^2 peaks at p3 = 0.2 and p1 = 2 p2."""
    curve = curve_of({"lower": [0, 0, 2, 5], "upper": [1, 3, 4, None], "count": [2, 5, 1, 2]})
    assert (curve.starts.tolist(), curve.times.tolist()) == ([0, 2], [1, 3])
    assert_allclose(curve.mass, [1.6 / 3, 0.8 / 3], atol=1e-8)


def test_turnbull_is_the_life_table_on_inspection_data():
    curve = curve_of("guinea-pigs-p1")
    assert curve.times.tolist() == [40, 90, 150]
    assert_allclose(curve.survival, np.cumprod([61 / 72, 25 / 45, 11 / 18]), atol=1e-9)


@pytest.mark.parametrize("decades", [0, 6])
@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_no_point_mass_can_improve_turnbull(seed, truncated, decades):
    """The condition for a maximum, checked on a grid that knows nothing of innermost intervals."""
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 4, 300) * truncated * (rng.random(300) < 0.5)
    life = entry + 1 + rng.integers(0, 30, 300)
    lower = np.maximum(life - rng.integers(1, 9, 300), entry).astype(float)
    upper = np.where(rng.random(300) < 0.2, np.inf, life + rng.integers(0, 9, 300))
    exact = rng.random(300) < 0.05
    lower, upper = np.where(exact, life, lower), np.where(exact, life, upper)
    count = np.round(10 ** (decades * rng.random(300) ** 8))
    curve = curve_of({"lower": lower, "upper": upper, "entry": entry, "count": count})

    grid = np.arange(0.5, 60, 0.5)
    mass = np.zeros(len(grid))
    mass[np.searchsorted(grid, curve.times)] = curve.mass
    mass[-1] = curve.survival[-1]
    holds = ((grid > lower[:, None]) & (grid <= upper[:, None])) | (grid == upper[:, None])
    visible = grid > entry[:, None]
    gain, loss = (rows.T @ (count / (rows @ mass)) for rows in (holds, visible))
    assert (gain / loss).max() < 1 + 3e-8


def test_a_curve_is_computed_once():
    for sample in (read("carbon-fibre"), read("blocks-simulated")):
        assert group_curves(sample)[0] is group_curves(sample)[0]


def test_plotting_positions_are_hazens_on_complete_data():
    times, probabilities = plotting_positions(curve_of([4, 1, 3, 2]))
    assert times.tolist() == [1, 2, 3, 4]
    assert_allclose(probabilities, [1 / 8, 3 / 8, 5 / 8, 7 / 8])


def test_pp_and_qq_points_are_conditional_on_the_first_entry():
    curve = curve_of({"time": [3, 5], "entry": [2, 2]})
    law = get_family("exponential")(rate=0.5)
    assert_allclose(pp_points(curve, law), [[0.25, 0.75], 1 - np.exp([-0.5, -1.5])])
    assert_allclose(qq_points(curve, law), [[3, 5], 2 - 2 * np.log([0.75, 0.25])])


def test_histogram_counts_complete_data_and_respects_censoring():
    sample = read("carbon-fibre")
    edges, masses = histogram(nonparametric(sample.rows))
    assert_allclose(masses * 69, np.histogram(sample.rows.lower, edges)[0])
    censored = curve_of({"time": [1, 2, 3, 4], "status": [1, 0, 1, 0]})
    assert_allclose(histogram(censored, np.array([0, 2, 4.0]))[1], [1 / 4, 3 / 8])
    pigs = curve_of("guinea-pigs-p3")
    assert_allclose(histogram(pigs)[1] * 72, [11, 36, 14, 2, 1])
    assert_allclose(histogram(pigs, np.array([0, 65.0]))[1] * 72, [11 + 18])


def test_scaled_total_time_on_test():
    """For 1, 2, 6 the totals are 3, 5 and 9."""
    assert_allclose(scaled_ttt(curve_of([1, 2, 6])), [[0, 1 / 3, 2 / 3, 1], [0, 3 / 9, 5 / 9, 1]])


def test_a_sample_without_failures_has_a_flat_curve():
    curve = curve_of({"time": [5], "status": [0]})
    assert_allclose(curve.outline(), [[0, 5], [1, 1]])
    assert histogram(curve)[1].sum() == 0
