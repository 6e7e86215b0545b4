"""Maxima and their absence. Numbers are from R's survreg and optim, or from closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from censreport.data import read
from censreport.errors import InputError
from censreport.estimation import estimate_model
from censreport.families import FAMILIES, get_family
from censreport.inference import IntervalRequest, parameter_summaries
from censreport.models import build_model
from tests.summaries import quantity_summaries

INF = np.inf


def fit(data, family, method="ml", start=None, **structure):
    sample = read(data)
    return estimate_model(build_model(family, sample, **structure), sample, method, start=start)


def values(estimate):
    return list(estimate.model.natural(estimate.point).values())


def errors(estimate):
    return [each.se for each in parameter_summaries(estimate, IntervalRequest()).values()]


def test_a_lone_failure_after_every_survival_has_no_maximum():
    estimate = fit({"time": [410, 520, 640, 700, 905], "status": [0, 0, 0, 0, 1]}, "weibull")
    assert (estimate.status, estimate.loglik) == ("unbounded", None)
    assert estimate.edge.tends == {"shape": INF}
    assert estimate.distribution() is None
    summaries = parameter_summaries(estimate, IntervalRequest())
    assert [summary.estimate for summary in summaries.values()] == [None, None]


@pytest.mark.parametrize("family", [f for f in FAMILIES.values() if len(f.names) > 1], ids=repr)
def test_equal_failure_times_are_never_a_regular_fit_for_a_family_that_can_concentrate(family):
    estimate = fit([3.0] * 6, family)
    spread_is_bounded_below = {"ilomax", "burr12", "genpareto", "lomax", "nadarajah-haghighi"}
    assert estimate.status == (
        "boundary" if family.name in spread_is_bounded_below else "unbounded"
    )


def test_a_weibull_shape_runs_up_when_intervals_share_a_point():
    assert fit({"lower": [2, 4, 5], "upper": [7, 9, 6]}, "weibull").edge.tends == {"shape": INF}


def test_a_large_sample_is_searched_on_a_stand_in_and_fitted_whole():
    logs = np.random.default_rng(0).normal(3, 0.5, 30_000)
    estimate = fit(np.exp(logs), "lognormal")
    assert values(estimate) == pytest.approx([logs.mean(), logs.std()], rel=1e-10)
    assert errors(estimate) == pytest.approx(logs.std() / np.sqrt([30_000, 60_000]), rel=1e-8)


def test_default_bounds_of_a_probability_stay_inside_its_range():
    estimate = fit({"time": [30, 55, 80], "status": [1, 1, 0], "count": [1, 1, 48]}, "weibull")
    request = IntervalRequest(("log-wald", "wald"))
    reliability = quantity_summaries(estimate, request, at=[600])["reliability(600)"]
    assert reliability.estimate == pytest.approx(0.43435, abs=1e-5)
    default, natural = reliability.intervals.values()
    assert natural.lower < 0 < default.lower < default.upper < 1 < natural.upper


def test_left_truncation_counts_only_the_time_under_watch():
    data = {"time": [3.0, 5, 9, 12], "status": [1, 1, 0, 1], "entry": [1, 0, 4, 10]}
    estimate = fit(data, "exponential")
    assert values(estimate) == pytest.approx([3 / 14], rel=1e-9)
    assert errors(estimate) == pytest.approx([np.sqrt(3) / 14], rel=1e-9)


def test_a_fixed_parameter_stays_fixed():
    times = np.array([6.1, 7.4, 8.8, 9.5, 10.9, 12.2])
    estimate = fit(times, "weibull", fix={"shape": 4})
    scale = np.mean(times**4) ** 0.25
    assert values(estimate) == [4, pytest.approx(scale, rel=1e-9)]
    assert errors(estimate) == [None, pytest.approx(scale / 4 / np.sqrt(6), rel=1e-8)]


def test_every_parameter_may_be_fixed():
    estimate = fit([1.0, 2.0], "exponential", fix={"rate": 2})
    assert estimate.loglik == pytest.approx(2 * np.log(2) - 6)


def test_a_poor_start_does_no_harm():
    estimate = fit("carbon-fibre", "weibull", start={"shape": 900, "scale": 1e-3})
    assert estimate.loglik == pytest.approx(-49.032847, abs=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "lomax", "gengamma"])
def test_one_inspection_cannot_determine_two_parameters(family):
    estimate = fit({"lower": [0, 5], "upper": [5, INF], "count": [6, 14]}, family)
    assert estimate.status == "unidentified"
    assert set(estimate.unidentified) == set(get_family(family).names)
    assert estimate.loglik == pytest.approx(6 * np.log(0.3) + 14 * np.log(0.7), abs=1e-7)


SKEWED = np.exp([-0.9, -0.6, -0.5, -0.3, -0.2, 0.0, 0.3, 0.7, 1.4, 3.1])


@pytest.mark.parametrize(
    ("data", "family", "supremum", "law"),
    [
        ("carbon-fibre", "ilomax", -97.1145284, "inverse exponential"),
        ("carbon-fibre", "genpareto", -69 * np.log(2.585), "uniform"),
        ("carbon-fibre", "lomax", -94.6875227, "exponential"),
        ("guinea-pigs-p1", "burr12", -(221.303933 - 4) / 2, "Pareto from 1"),
        (SKEWED, "gengamma", -5 * np.log(2 * np.pi * np.e * np.log(SKEWED).var()) - 3, "lognormal"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_edges_are_found_by_probing_and_only_named_by_the_declared_limits(
    data, family, supremum, law
):
    named = fit(data, family)
    assert (named.status, named.edge.law) == ("boundary", law)
    assert named.loglik == pytest.approx(supremum, abs=1e-6)
    assert errors(named) == [None] * len(named.model.names)

    probed = fit(data, replace(get_family(family), limits=()))
    assert (probed.status, probed.edge.law) == ("boundary", None)
    assert probed.edge.tends == named.edge.tends
    assert probed.loglik == pytest.approx(supremum, abs=1e-6)


def test_quantities_keep_their_limits_on_a_boundary():
    found = quantity_summaries(fit("carbon-fibre", "ilomax"), IntervalRequest(), at=[1.0])
    assert found["median"].estimate == pytest.approx(1.20998024 / np.log(2))
    assert found["reliability(1)"].estimate == pytest.approx(1 - np.exp(-1.20998024))
    assert (found["mean"].estimate, found["mean"].reason) == (None, "infinite")


def test_a_local_maximum_is_reported_beside_a_higher_edge():
    times = np.array([0.31, 0.62, 0.79, 0.95, 1.08, 1.21, 1.43, 1.77, 2.1])
    estimate = fit(times, "expweibull")
    exponent = 1 / np.mean(np.log(times.max() / times))
    power_function = np.sum(np.log(exponent / times) + exponent * np.log(times / times.max()))
    assert (estimate.status, estimate.edge.law) == ("boundary", "power function")
    assert estimate.loglik == pytest.approx(power_function, abs=1e-6)
    assert estimate.local.status == "converged"
    assert fit(times, "weibull").loglik < estimate.local.loglik < estimate.loglik


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ({"change_times": [9]}, "no failure after the change time 9: the last is at 2.585"),
        ({"change_times": [0.1]}, "no failure before the change time 0.1"),
        ({"change_times": [1.0, 1.001]}, "between the change times 1 and 1.001"),
        ({"change_times": [2, 1]}, "1 follows 2"),
        ({"vary": "scale"}, "Nothing makes scale vary"),
        ({"step_model": "tampered-time"}, "needs a change time"),
        ({"fix": {"shape": 0}}, "shape must be positive"),
    ],
)
def test_an_impossible_request_says_why(structure, message):
    with pytest.raises(InputError, match=message):
        fit("carbon-fibre", "weibull", **structure)


@pytest.mark.parametrize(
    "family", ["genpareto", "expweibull", pytest.param("gengamma", marks=pytest.mark.exhaustive)]
)
def test_a_hazard_factor_below_one_puts_a_pole_at_the_end_of_a_support(family):
    estimate = fit("simulated-example", family, change_times=[0.8], step_model="tampered-hazard")
    assert estimate.status == "unbounded"


def test_standard_errors_on_a_narrow_curved_ridge():
    """From mpmath. The ridge bends so sharply that the curvature is wrong just off its crest."""
    data = {"lower": [0, 5, 10, 5, 15], "upper": [5, 10, 15, INF, INF], "count": [3, 6, 4, 2, 5]}
    shape, _, k = errors(fit(data, "gengamma"))
    assert [shape, k] == pytest.approx([3.35635, 70011], rel=1e-4)


def test_a_supremum_at_a_kink():
    estimate = fit({"lower": [2, 4, 5], "upper": [7, 9, 6]}, "genpareto")
    assert estimate.loglik == pytest.approx(np.log(15 / 343), abs=1e-7)


def test_an_edge_on_which_the_scale_leaves_the_range_of_a_float():
    """Nothing fails between two close inspections, so the best law is flat between them."""
    estimate = fit({"lower": [0, 2.08], "upper": [1.99, INF], "count": [5, 5]}, "genpareto")
    assert (estimate.status, estimate.loglik) == ("boundary", pytest.approx(10 * np.log(0.5)))


def test_the_higher_of_two_maxima_in_one_parameter():
    estimate = fit("carbon-fibre", "birnbaum-saunders", fix={"shape": 3})
    assert estimate.loglik == pytest.approx(-152.16048, abs=1e-5)


@pytest.mark.parametrize("family", ["weibull", "chen", "lognormal"])
def test_rounding_in_a_truncated_likelihood_does_not_pass_for_a_fit(family):
    """Each tends to a Pareto tail, while the hazard spent before entry grows without limit."""
    times = np.array([1.1, 1.2, 1.3, 2, 300])
    estimate = fit({"time": times, "entry": [1] * 5}, family)
    pareto = -5 * np.log(np.log(times).mean()) - 5 - np.log(times).sum()
    assert (estimate.status, estimate.loglik) == ("boundary", pytest.approx(pareto, abs=1e-5))


@pytest.mark.parametrize("family", ["gengamma", "expweibull"])
def test_quantities_on_an_edge_are_those_of_the_limit_not_of_a_point_on_the_way(family):
    estimate = fit("oil-type2-r7", family)
    exponent, maximum = estimate.edge.law_parameters.values()
    mean = quantity_summaries(estimate, IntervalRequest())["mean"].estimate
    assert mean == pytest.approx(maximum * exponent / (1 + exponent), rel=1e-6)
