"""Rounded times. The fit is that of R's survreg on the same intervals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import censreport as cr
from censreport.designs import design_of
from censreport.estimation import estimate_model
from censreport.models import build_model

DATA = {
    "time": [1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 6, 6, 6],
    "status": [1] * 14 + [0] * 4,
}
TYPE2 = "type=type2, m=14"


@pytest.mark.needs_r
def test_the_fit_is_that_of_the_intervals_and_r_repeats_its_tests():
    fit = cr.verify(cr.fit(DATA, "weibull", resolution=1, design=TYPE2, draws=19))
    assert list(fit.params.values()) == pytest.approx([1.81642759, 4.71431829], rel=1e-7)
    assert fit.loglik == pytest.approx(-33.50709910)
    assert 0 < fit.to_dict()["gof"]["ks"]["p_value"] <= 1
    assert fit.r_check["verdict"] == "agrees"


def test_resamples_keep_the_design_and_are_rounded():
    design = design_of(cr.read(DATA, resolution=1, design=TYPE2))
    assert "rounded to a step of 1" in design.describe()
    law = cr.distribution("exponential", "rate=0.5")
    rows = design.draw([law], np.random.default_rng(0).random((4000, design.width)))
    assert ((rows.count * rows.bracketed).sum(axis=1) == 14).all()
    assert (rows.upper[rows.bracketed] % 1 == 0.5).all()
    assert (rows.lower[rows.survived] % 1 == 0).all()
    # What rounds to 0 failed before 0.5.
    first = (rows.count * rows.left_censored).sum(axis=1).mean()
    assert first == pytest.approx(18 * law.cdf(0.5), abs=0.1)


def test_an_interval_starts_no_earlier_than_its_unit_and_moves_with_the_unit_of_time():
    data = {"time": [0.1, 0.3, 0.4], "status": [1, 1, 0], "entry": [0, 0.28, 0]}
    once = cr.read(data, resolution=0.1)
    for sample in (cr.read(data, resolution=0.1, rescale=10), cr.read(once, rescale=10)):
        assert_allclose([sample.rows.lower, sample.rows.upper], [[0.5, 2.8, 4], [1.5, 3.5, np.inf]])
    assert_allclose(cr.read([0.5, 1.5], resolution=1).rows.upper, [1, 2])


def test_rounding_removes_a_spike():
    for resolution, status in ((None, "unbounded"), (1, "converged")):
        sample = cr.read([5, 6, 6, 7, 7, 7, 8, 8, 9, 9, 10, 12], resolution=resolution)
        assert estimate_model(build_model("threshold(weibull)", sample), sample).status == status


@pytest.mark.exhaustive
def test_p_values_are_uniform_under_ties():
    samples = np.round(np.random.default_rng(1).lognormal(1.2, 0.4, (100, 60)))
    fits = (
        cr.fit(each, "lognormal", resolution=1, draws=19, seed=at, interval="wald")
        for at, each in enumerate(samples)
    )
    p_values = np.array([fit.to_dict()["gof"]["ks"]["p_value"] for fit in fits])
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.09)
    assert np.sum(p_values <= 0.1) <= 19


@pytest.mark.parametrize(
    ("data", "resolution", "message"),
    [
        ([1, 2], 0, "must be a positive number"),
        ([1, 2], 1e-12, "too fine"),
        ([1, 2.3], 1, "time 2.3 was not rounded to a step of 1"),
        ({"lower": [1, 2], "upper": [2, 3]}, 1, "no exact failure time"),
    ],
)
def test_a_resolution_that_cannot_hold_is_refused(data, resolution, message):
    with pytest.raises(cr.InputError, match=message):
        cr.read(data, resolution=resolution)
