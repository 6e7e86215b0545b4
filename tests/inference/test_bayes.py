"""Chains against closed forms. Bands are 4.5 Monte Carlo errors: under 1 in 1,000 for them all."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from censreport.data import read
from censreport.designs import parse_design
from censreport.estimation import estimate_model
from censreport.estimation.batch import maximise_batch
from censreport.inference import IntervalRequest, bayes
from censreport.inference.bayes import DrawSettings
from censreport.inference.bayes.diagnostics import trace_series
from censreport.inference.targets import parameter_targets, quantity_targets
from censreport.models import build_model

BAND = 4.5
TIMES, REMOVED = np.array([0.2, 0.5, 0.9, 1.4, 2.2, 3.1]), np.array([2, 0, 1, 0, 0, 3])
PROGRESSIVE = pd.DataFrame({"time": TIMES, "removed": REMOVED})
M, TOTAL = len(TIMES), float(TIMES @ (REMOVED + 1))
EXACT = stats.gamma(M, scale=1 / TOTAL)


def fit(data, family, quantities=(), request=None, fix=None, **options):
    sample = read(data)
    model = build_model(family, sample, fix=fix)
    derived = [each for each in quantity_targets(model, [1.0]) if each.name in quantities]
    return bayes.fit(
        estimate_model(model, sample),
        parameter_targets(model) + derived,
        request or IntervalRequest(),
        DrawSettings.parse(**{"draws": 4000, **options}),
    )


def warned(drawn, words):
    return any(words in warning for warning in drawn.warnings)


def assert_estimate(drawn, name, expected):
    error = drawn.details["targets"][name]["mcse"]
    assert error < 0.03 * abs(expected)
    assert drawn.summaries[name].estimate == pytest.approx(expected, abs=BAND * error)


def assert_quantile(drawn, bound, probability):
    size = drawn.details["targets"]["rate"]["ess_tail"]
    error = np.sqrt(probability * (1 - probability) / size)
    assert EXACT.cdf(bound) == pytest.approx(probability, abs=BAND * error)


@pytest.fixture(scope="module")
def exponential():
    return fit(PROGRESSIVE, "exponential", ["reliability(1)"], draws=40_000)


def test_the_reciprocal_prior_gives_the_exact_interval(exponential):
    rate = exponential.summaries["rate"]
    assert_quantile(exponential, rate.intervals["credible"].lower, 0.025)
    assert_quantile(exponential, rate.intervals["credible"].upper, 0.975)
    assert_estimate(exponential, "rate", M / TOTAL)
    assert_estimate(exponential, "reliability(1)", (TOTAL / (TOTAL + 1)) ** M)
    assert rate.se == pytest.approx(EXACT.std(), rel=0.03)
    assert exponential.point == pytest.approx([np.log(rate.estimate)])
    assert exponential.warnings == ()
    assert rate.reason is None


def test_the_hpd_interval_is_the_shortest(exponential):
    best = optimize.minimize_scalar(lambda p: EXACT.ppf(p + 0.95) - EXACT.ppf(p), bounds=(0, 0.05))
    hpd = exponential.summaries["rate"].intervals["hpd"]
    assert hpd.upper - hpd.lower == pytest.approx(best.fun, rel=0.025)
    # The equal-tailed bounds lie 0.25 and 0.33 standard deviations from these.
    exact = EXACT.ppf([best.x, best.x + 0.95])
    assert [hpd.lower, hpd.upper] == pytest.approx(exact, abs=0.15 * EXACT.std())


def test_traces_are_plain_and_describe_the_posterior(exponential):
    traces = trace_series(exponential.chains["rate"])
    _, rate = json.loads(json.dumps([exponential.details, traces], allow_nan=False))
    assert np.shape(rate["trace"]["chains"]) == (4, len(rate["trace"]["draw"]))
    ends = np.array(rate["running_mean"]["chains"])[:, -1]
    assert ends.mean() == pytest.approx(exponential.summaries["rate"].estimate)
    density = EXACT.pdf(rate["density"]["x"])
    assert np.mean(np.abs(rate["density"]["y"] - density)) < 0.03 * density.max()
    edges, heights = rate["histogram"]["edges"], rate["histogram"]["heights"]
    assert heights * np.diff(edges) == pytest.approx(np.diff(EXACT.cdf(edges)), abs=0.01)
    assert rate["autocorrelation"]["value"][0] == pytest.approx(1)
    assert abs(rate["autocorrelation"]["value"][-1]) < 0.03


def test_one_sided_bounds_at_another_level():
    drawn = fit(PROGRESSIVE, "exponential", request=IntervalRequest(level=0.9, sides="upper"))
    for interval in drawn.summaries["rate"].intervals.values():
        assert interval.lower is None
        assert_quantile(drawn, interval.upper, 0.9)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"losses": "linex:4"}, M / 4 * np.log1p(4 / TOTAL)),
        ({"losses": "entropy:2"}, np.sqrt(special.poch(M - 2, 2)) / TOTAL),
        ({"priors": "rate=gamma(shape=3,scale=0.1)"}, (M + 3) / (TOTAL + 10)),
        ({"priors": "rate=flat", "chains": 1}, (M + 1) / TOTAL),
        (
            {"priors": "rate=uniform(0.5,0.9)"},
            stats.gamma(M + 1, scale=1 / TOTAL).expect(lb=0.5, ub=0.9, conditional=True),
        ),
    ],
)
def test_losses_and_priors_match_their_closed_forms(options, expected):
    assert_estimate(fit(PROGRESSIVE, "exponential", **options), "rate", expected)


def test_a_real_parameter_beside_a_fixed_one():
    drawn = fit(TIMES + 2, "lognormal", fix={"sdlog": 0.5}, priors="meanlog=normal(3,1)")
    assert_estimate(drawn, "meanlog", (3 + 4 * np.log(TIMES + 2).sum()) / (1 + 4 * M))
    assert drawn.summaries["sdlog"].fixed
    entropy = fit(TIMES, "lognormal", losses="entropy:1", draws=200)
    assert "needs a positive" in entropy.summaries["meanlog"].reason
    assert entropy.point is None


def test_blocks_are_pooled_by_their_posterior_variances():
    blocks = pd.concat(
        [PROGRESSIVE.assign(block="a"), PROGRESSIVE.assign(block="b", time=2 * TIMES)]
    )
    drawn = fit(blocks, "exponential", ["rate"], draws=20_000)
    assert_estimate(drawn, "rate[b]", M / TOTAL / 2)
    assert drawn.summaries["rate"].weights == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.02)


def test_a_proper_prior_gives_a_posterior_where_no_maximum_exists():
    data = pd.DataFrame({"time": [4.1, 5.2, 6.4, 7.0, 9.05], "status": [0, 0, 0, 0, 1]})
    refused = fit(data, "weibull")
    assert refused.point is None
    assert warned(refused, "improper")
    assert "improper" in refused.summaries["shape"].reason

    drawn = fit(data, "weibull", priors="shape=gamma(shape=4,rate=2),scale=lognormal(2,0.5)")
    shape, scale = np.meshgrid(np.linspace(0.01, 15, 400), np.linspace(0.5, 90, 900))
    law = stats.weibull_min(shape, scale=scale)
    density = law.pdf(9.05) * np.prod([law.sf(time) for time in data.time[:4]], axis=0)
    density *= stats.gamma.pdf(shape, 4, scale=0.5) * stats.lognorm.pdf(scale, 0.5, scale=np.e**2)
    assert_estimate(drawn, "shape", np.average(shape, weights=density))
    assert_estimate(drawn, "scale", np.average(scale, weights=density))
    assert not warned(drawn, "improper")


def test_an_improper_posterior_is_seen_though_the_chains_look_well():
    drawn = fit("head-neck", "ilomax", draws=10_000)
    assert warned(drawn, "as zeta tends to infinity")
    assert "improper" in drawn.summaries["zeta"].reason
    assert not warned(fit("head-neck", "weibull", draws=400), "improper")


@pytest.mark.parametrize(("status", "improper"), [([0, 1, 0, 0], True), ([0, 1, 1, 0], False)])
def test_the_weibull_needs_two_failures_under_reciprocal_priors(status, improper):
    """As the shape k tends to 0, the marginal density of log k is of order k^(failures - 1)."""
    data = pd.DataFrame({"time": [410, 520, 700, 905], "status": status})
    assert warned(fit(data, "weibull", draws=200, burn_in=0), "improper") == improper


@pytest.mark.parametrize(
    ("loss", "name", "exists"),
    [
        (f"linex:{-0.9 * TOTAL}", "rate", True),
        (f"linex:{-1.1 * TOTAL}", "rate", False),
        (f"entropy:{M - 0.5}", "rate", True),
        (f"entropy:{M}", "rate", False),
        ("linex:0.1", "median", True),
        ("linex:-0.1", "median", False),
        (f"entropy:{1.1 * TOTAL}", "reliability(1)", False),
    ],
)
def test_an_expectation_that_does_not_exist(loss, name, exists):
    drawn = fit(PROGRESSIVE, "exponential", [name], losses=loss, draws=200, burn_in=50)
    assert warned(drawn, "does not exist") != exists
    assert (drawn.summaries[name].reason is None) == exists


def test_an_expectation_beyond_the_draws():
    assert warned(fit(PROGRESSIVE, "exponential", losses=f"linex:{-0.99 * TOTAL}"), "single draw")


def test_an_infinite_mean_has_its_reason():
    mean = fit("head-neck", "ilomax", ["mean"], draws=100, burn_in=0).summaries["mean"]
    assert (mean.estimate, mean.reason) == (None, "infinite")


def test_chains_that_wander_on_a_plateau_disagree():
    drawn = fit("head-neck", "lomax", draws=2000)
    assert warned(drawn, "chains disagree")
    assert warned(drawn, "effective sample size")


def simulated(family, truth, design, replicates):
    model, design = build_model(family), parse_design(design)
    point = model.working(truth)
    uniforms = np.random.default_rng(0).random((replicates, design.width))
    rows = design.draw([model.distribution(point)], uniforms)
    return model, rows, maximise_batch(model, rows, point)


def run(model, rows, ml, settings, seeds):
    generators = [np.random.default_rng(seed) for seed in seeds]
    targets = parameter_targets(model)
    return bayes.fit_batch(model, rows, ml, targets, IntervalRequest(), settings, generators)


def test_a_batch_is_unbiased_for_each_exact_posterior_under_several_losses():
    model, rows, ml = simulated(
        "exponential", {"rate": 2}, 'type=progressive,n=9,removed="4,0*4"', 200
    )
    settings = DrawSettings.parse(losses=["squared", "entropy:1"], draws=1000, burn_in=125)
    batch = run(model, rows, ml, settings, range(200))
    totals = np.sum(rows.lower * rows.count, axis=1)
    for loss, exact in (("squared", 5), ("entropy:1", 4)):
        scaled = batch.estimates[loss][:, 0] * totals
        assert scaled.std() < 0.15
        assert scaled.mean() == pytest.approx(exact, abs=BAND * stats.sem(scaled))
    assert not batch.failed.any()
    assert not batch.doubtful.any()


def test_a_replicate_does_not_depend_on_its_neighbours_and_failures_are_flagged():
    design = 'type=progressive,n=15,removed="0*15"'
    model, rows, ml = simulated("lomax", {"shape": 3, "scale": 1}, design, 12)
    settings = DrawSettings.parse(draws=200, burn_in=125)
    improper = run(model, rows, ml, settings, range(12))
    assert 0 < improper.failed.sum() < 12
    assert np.array_equal(improper.failed, ~ml.converged)
    assert np.array_equal(improper.doubtful, ml.converged)
    assert np.array_equal(np.isnan(improper.bounds["hpd"]).all(axis=(0, 2)), improper.failed)

    priors = bayes.parse_priors("shape=gamma(shape=3,rate=1),scale=gamma(shape=1,rate=1)")
    settings = replace(settings, priors=priors)
    whole = run(model, rows, ml, settings, range(12))
    some = np.array([7, 2])
    own = type(ml)(*(part[some] for part in vars(ml).values()))
    assert not whole.failed.any()
    assert run(model, rows.replicates(some), own, settings, some).estimate == pytest.approx(
        whole.estimate[some], rel=1e-9
    )
