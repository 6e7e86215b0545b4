"""EM, stochastic EM, midpoint, probability plot and moments, against closed forms and SciPy."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special, stats

from censreport.data import Sample, read
from censreport.designs import parse_design
from censreport.errors import InputError
from censreport.estimation import POINT_METHODS, estimate_model
from censreport.estimation.batch import STATUSES
from censreport.estimation.methods.em import em_path
from censreport.estimation.methods.moment_matching import moment_kind
from censreport.estimation.methods.stochastic_em import Schedule, stochastic_em_batch
from censreport.families import FAMILIES
from censreport.models import Likelihood, build_model
from tests.fitting import converged_values, fit

FIVE = ("em", "sem", "midpoint", "probplot", "moments")
SHORT = Schedule(chains=1, burn_in=2, kept=8)
TIMES = np.array([1.3, 2.1, 2.9, 3.4, 4.8, 6.5])


def batch(method, model, rows, start, seeds):
    generators = [np.random.default_rng(seed) for seed in seeds]
    if method == "sem":
        return stochastic_em_batch(model, rows, start, generators, SHORT)
    return POINT_METHODS[method].batch(model, rows, start, {}, generators)


def expected_sample(model, truth, n=2000):
    """The counts that the law expects, with a tenth of the units outliving the test."""
    # Early inspections are close, or a midpoint would lie deep in a thin tail.
    failed = np.r_[0, 1, 3, 7, 15, 30, np.arange(50, 0.9 * n + 1, 50)]
    columns = {"lower": [], "upper": [], "count": [], "block": []}
    for group in range(len(model.laws)):
        ends = np.r_[0, model.distribution(truth, group).quantile(failed[1:] / n), np.inf]
        columns["lower"] += list(ends[:-1])
        columns["upper"] += list(ends[1:])
        columns["count"] += list(np.diff(failed, append=n))
        columns["block"] += [(model.group_labels or ("",))[group]] * len(failed)
    labels = columns.pop("block")
    return read(columns | ({model.grouping: labels} if model.grouping else {}))


def assert_recovers(model, truth):
    """With no sampling error, only the midpoints' bias and the chains' noise are left."""
    sample = expected_sample(model, truth)
    information = -Likelihood(model, sample.rows)(truth[None, :], 2)[2][0]
    for method in FIVE:
        fits = batch(method, model, sample.rows.repeated(), truth + 0.1 * model.free, [1])
        assert fits.converged.all(), method
        error = fits.points[0] - truth
        standard_errors = np.sqrt(error @ information @ error)
        assert standard_errors < {"sem": 1.5, "midpoint": 3.0}.get(method, 1e-3), method


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_recovered_from_a_large_inspection_sample(family):
    model = build_model(family)
    assert_recovers(model, np.array([0.4, 0.2, 0.3][: len(model.parameters)]))


@pytest.mark.parametrize(
    "settings",
    [
        {"grouping": "block", "group_labels": ("a", "b")},
        {"grouping": "condition"},
        {"change_times": [0.8]},
        {"change_times": [0.6, 1.0], "step_model": "tampered-time"},
        {"change_times": [0.8], "step_model": "tampered-hazard"},
        {"fix": {"shape": float(np.exp(0.4))}},
    ],
    ids=str,
)
def test_blocks_stress_and_fixed_parameters_are_recovered(settings):
    model = build_model("weibull", **settings)
    assert_recovers(model, np.array([0.4, 0.2, 0.5, 0.7][: len(model.parameters)]))


@pytest.mark.parametrize("accelerate", [False, True])
@pytest.mark.parametrize(
    ("data", "maximum"),
    [("guinea-pigs-p1", (1.43520256, 86.3086359)), ("guinea-pigs-p2", (0.229178717, 26.1448499))],
)
def test_em_climbs_all_the_way_to_the_maximum(data, maximum, accelerate):
    model, rows = build_model("gie"), read(data).rows.repeated(3)
    starts = np.log([[1.0, 50.0], [8.0, 400.0], [0.1, 5.0]])
    path = [
        points for points, _ in em_path(model, rows, starts, accelerate=accelerate, iterations=400)
    ]
    logliks = np.array([Likelihood(model, rows)(points)[0] for points in path])
    assert np.diff(logliks, axis=0).min() > -1e-12
    assert_allclose(np.exp(path[-1]), [maximum] * 3, rtol=1e-6 if accelerate else 1e-3)


def test_an_em_step_is_the_textbook_one_for_the_exponential():
    rows, rate = read("guinea-pigs-p1").rows, 0.03
    width = np.where(rows.survived, 1e4, rows.upper - rows.lower)
    means = rows.lower + 1 / rate - width / np.expm1(rate * width)
    path = em_path(build_model("exponential"), rows.repeated(), np.log([[rate]]))
    _, (stepped, _) = next(path), next(path)
    assert np.exp(stepped[0, 0]) == pytest.approx(72 / (rows.count @ means), rel=1e-8)


@pytest.mark.parametrize(
    ("data", "family"),
    [
        ("oil-type2-r7", "mke"),
        ("simulated-example", "ikum"),
        ("guinea-pigs-p3", "genpareto"),
        ({"time": TIMES, "status": [1, 1, 0, 1, 1, 0], "entry": [0, 1, 1, 2, 0, 3]}, "weibull"),
        ({"lower": [0, 1, 2, 2, 4, 6], "upper": [2, 4, 3, 2, 9, np.inf]}, "lognormal"),
    ],
)
def test_em_is_maximum_likelihood_on_any_data(data, family):
    em, ml = fit(data, family, "em"), fit(data, family, "ml")
    assert_allclose(converged_values(em), converged_values(ml), rtol=1e-6)
    assert_allclose(em.covariance, ml.covariance, rtol=1e-4)


def test_stochastic_em_repeats_with_its_seed_and_has_standard_errors():
    first, again, other = (fit("guinea-pigs-p3", "invexp", "sem", seed) for seed in (1, 1, 2))
    assert converged_values(first) == converged_values(again) != converged_values(other)
    ml = fit("guinea-pigs-p3", "invexp", "ml")
    assert first.loglik < ml.loglik < first.loglik + 0.05
    assert_allclose(first.covariance, ml.covariance, rtol=0.05)


def test_midpoint_exponential_is_failures_over_time_on_test():
    estimate = fit("guinea-pigs-p1", "exponential", "midpoint")
    rows = estimate.sample.rows
    centres = np.where(rows.survived, rows.lower, (rows.lower + rows.upper) / 2)
    rate = estimate.sample.failures / (rows.count @ centres)
    assert converged_values(estimate) == pytest.approx([rate])
    cells = np.exp(-rate * rows.lower) - np.exp(-rate * rows.upper)
    assert estimate.loglik == pytest.approx(rows.count @ np.log(cells))


def test_a_probability_plot_of_exact_times_uses_the_middle_of_each_step():
    times, plotted = np.r_[TIMES, 2.9, 2.9], np.array([0.5, 1.5, 3.5, 5.5, 6.5, 7.5, 3.5, 3.5]) / 8
    best = optimize.least_squares(
        lambda p: stats.weibull_min.cdf(times, p[0], scale=p[1]) - plotted,
        [2, 3],
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    estimate = fit(times, "weibull", "probplot")
    assert_allclose(converged_values(estimate), best.x, rtol=1e-6)
    assert estimate.objective == pytest.approx(-2 * best.cost)


def test_log_moments_of_a_complete_weibull_sample_have_a_closed_form():
    shape = np.pi / np.sqrt(6) / np.log(TIMES).std()
    scale = np.exp(np.log(TIMES).mean() - special.digamma(1) / shape)
    for unit in (1e-9, 1.0, 1e9):
        estimate = fit(TIMES * unit, "weibull", "moments")
        assert_allclose(converged_values(estimate), [shape, scale * unit], rtol=1e-8)
        assert estimate.options["moments"] == "log"


def test_moments_of_truncated_units_are_given_survival_to_entry():
    entry = np.array([0.5, 1, 1, 2, 0.2, 3])
    (rate,) = converged_values(fit({"time": TIMES, "entry": entry}, "exponential", "moments"))
    means = [
        integrate.quad(lambda x, at=at: np.log(at + x / rate) * np.exp(-x), 0, np.inf)[0]
        for at in entry
    ]
    assert np.mean(means) == pytest.approx(np.log(TIMES).mean())


def test_inverse_moments_are_used_where_they_always_exist():
    inverse = {name for name in FAMILIES if moment_kind(build_model(name)) == "inverse"}
    thin_at_zero = {"gie", "ier", "invexp", "invweibull", "lognormal", "invgauss"}
    assert inverse == thin_at_zero | {"birnbaum-saunders", "rayleigh"}
    assert moment_kind(build_model("weibull", fix={"shape": 4})) == "inverse"
    assert moment_kind(build_model("weibull", fix={"shape": 0.9})) == "log"


def test_gaps_that_fade_toward_an_edge_are_not_a_solution():
    """As lambda falls to 0 both inverse moments come from the first cell alone."""
    model, rows = build_model("gie"), read("guinea-pigs-p4").rows.repeated()
    fits = batch("moments", model, rows, np.log([0.0104351225, 5.03529197e-06]), [1])
    assert_allclose(np.exp(fits.points[0]), [1.99480087, 101.420531], rtol=1e-7)


@pytest.mark.parametrize("method", ["midpoint", "probplot", "moments"])
def test_no_standard_error_is_offered_without_a_theory_for_it(method):
    estimate = fit("guinea-pigs-p1", "gie", method)
    assert (estimate.status, estimate.covariance, estimate.warnings) == ("converged", None, ())


@pytest.mark.parametrize("method", FIVE)
def test_an_estimate_that_does_not_exist_is_not_offered(method):
    at_edge = fit("guinea-pigs-p1", "burr12", method)
    assert at_edge.status == ("failed" if method in ("sem", "moments") else "boundary")
    assert at_edge.reason
    assert (at_edge.method, at_edge.covariance) == (method, None)
    if method != "midpoint":
        one_look = {"lower": [0], "upper": [5], "failed": [8], "removed": [12]}
        assert fit(one_look, "weibull", method).status == "unidentified"


@pytest.mark.parametrize(
    ("data", "method", "message"),
    [
        ({"lower": [0, 1, 2], "upper": [2, 4, 3]}, "probplot", r"\(1, 4\] spans .* at 3"),
        ({"time": TIMES, "entry": TIMES / 2}, "probplot", "left-truncated"),
        ({"time": [1, 2, 3], "status": [1, 1, 0], "count": [1, 1, 200_000]}, "sem", "200,000"),
    ],
)
def test_a_method_that_does_not_apply_says_what_to_use(data, method, message):
    with pytest.raises(InputError, match=f"{message}.*Use the method"):
        fit(data, "weibull", method)


@cache
def inspected_at_random():
    model = build_model("gie")
    design = parse_design('type=inspection, n=80, times=random, m=5, proportions="0.25,0,0,0,1"')
    truth, uniforms = np.log([1.5, 1.0]), np.random.default_rng(3).random((4, design.width))
    rows = design.draw([model.distribution(truth)], uniforms)
    nothing_failed = (np.arange(4) == 1)[:, None] & ~rows.survived
    return model, replace(rows, count=np.where(nothing_failed, 0.0, rows.count)), truth


@pytest.mark.parametrize("method", FIVE)
def test_a_replicate_is_fitted_as_it_would_be_alone(method):
    model, rows, truth = inspected_at_random()
    fits = batch(method, model, rows, truth, range(4))
    assert [STATUSES[at] for at in fits.status] == ["converged", "failed", "converged", "converged"]
    for lane in (0, 2, 3):
        own = rows.replicates(lane)
        if method == "sem":
            alone = batch(method, model, own.repeated(), truth, [lane]).points[0]
        else:
            alone = estimate_model(model, Sample(own, "inspection"), method).point
        assert_allclose(fits.points[lane], alone, atol=1e-6)
    assert_array_equal(np.isnan(fits.points[1]), True)
