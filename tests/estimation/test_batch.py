"""Refits in bulk, against closed forms and against the full search on each sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from censreport.data import Sample
from censreport.designs import parse_design
from censreport.estimation import POINT_METHODS, estimate_model
from censreport.estimation.batch import STATUSES, maximise_batch
from censreport.models import build_model


def drawn(model, values, design, replicates):
    design, truth = parse_design(design), model.working(values)
    uniforms = np.random.default_rng(3).random((replicates, design.width))
    return design.draw([model.distribution(truth)], uniforms), truth


def test_exponential_estimates_are_failures_over_time_on_test():
    model = build_model("exponential")
    rows, truth = drawn(model, {"rate": 0.2}, "type=type1, n=8, stop=1", 200)
    fits = maximise_batch(model, rows, truth)
    failures = np.sum(rows.count * rows.exact, axis=1)
    some = failures > 0
    assert fits.counts()["failed"] == np.sum(~some) > 0
    rates = failures / np.sum(rows.count * rows.lower, axis=1)
    assert_allclose(np.exp(fits.points[some, 0]), rates[some], rtol=1e-9)
    assert_allclose(fits.covariance[some, 0, 0], 1 / failures[some], rtol=1e-4)
    assert np.isnan(fits.points[~some]).all()


def test_inverse_lomax_edges_are_recognised_within_the_batch():
    """The sign of the slope in 1/zeta at the inverse exponential fit tells them independently."""
    model, design = build_model("ilomax"), 'type=progressive, removed="1*10"'
    rows, truth = drawn(model, {"zeta": 2, "theta": 2}, design, 500)
    fits = maximise_batch(model, rows, truth)
    limit = maximise_batch(build_model("invexp"), rows, np.zeros(1))
    v = np.exp(limit.points) / rows.lower
    terms = np.where(rows.exact, v**2 / 2 - v, -(v**2) / (2 * np.expm1(v)))
    at_edge = np.sum(rows.count * terms, axis=1) <= 0
    assert fits.usable.all()
    assert 50 < at_edge.sum() < 200
    assert (fits.converged == ~at_edge).all()
    assert_allclose(fits.objective[at_edge], limit.objective[at_edge], atol=1e-7)


@pytest.mark.parametrize(("method", "ties"), [("ml", None), ("mps", "density")])
def test_a_batch_equals_the_full_search_on_each_sample(method, ties):
    model = build_model("weibull")
    rows, truth = drawn(model, {"shape": 1.5, "scale": 2}, "type=type1, n=12, stop=2", 8)
    fits = POINT_METHODS["mps" if ties else "ml"].batch(model, rows, truth + 2, {"ties": ties}, ())
    for lane in range(8):
        alone = estimate_model(model, Sample(rows.replicates(lane), "status"), method)
        assert STATUSES[fits.status[lane]] == alone.status
        assert_allclose(fits.points[lane], alone.point, atol=1e-7)
        assert fits.objective[lane] == pytest.approx(alone.objective, abs=1e-9)
