"""Bootstrap tests of fit and nested tests: outside values, and their level under the true model."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.p_values import p_values_batch
from censreport.comparison import goodness_of_fit
from censreport.comparison.nested import _gains, nested_pairs
from censreport.comparison.nesting import INTERIOR, _forms, nesting
from censreport.data import read
from censreport.designs import parse_design
from censreport.estimation import estimate_model
from censreport.estimation.batch import maximise_batch
from censreport.families import BUILT_IN
from censreport.inference.resampling import Experiment
from censreport.models import build_model

TIMES = np.array([0.3, 0.7, 1.1, 1.6, 2.4, 3.9, 0.2, 5.5, 1.3, 1.0])


def fit(family, source):
    sample = read(source)
    return estimate_model(build_model(family, sample), sample)


def drawn(family, truth, design, size):
    model, rng = build_model(family), np.random.default_rng(0)
    experiment, point = Experiment(model, parse_design(design), "ml", {}), model.working(truth)
    return experiment, *next(experiment.repeat(experiment.laws(point), point, size, rng))


@pytest.mark.parametrize("name", ["ks", "ad", "cvm"])
def test_p_values_agree_with_scipy(name):
    ours = goodness_of_fit(fit("exponential", TIMES), 4999).tests[name]
    theirs = stats.goodness_of_fit(
        stats.expon, TIMES, known_params={"loc": 0}, statistic=name, n_mc_samples=4999, rng=0
    )
    assert ours["statistic"] == pytest.approx(theirs.statistic)
    assert ours["p_value"] == pytest.approx(theirs.pvalue, abs=4 * np.sqrt(2) * ours["mcse"])


@pytest.mark.parametrize(
    "design",
    [
        'type=progressive, n=20, removed="5,0*14"',
        "type=type1, n=25, stop=1.2",
        "type=random, n=20, share=0.3",
        'type=inspection, n=80, times="0.4,0.7,1,1.3,1.7"',
    ],
)
def test_the_true_model_is_rejected_at_the_stated_rate(design):
    experiment, rows, fits = drawn("weibull", {"shape": 1.5, "scale": 1}, design, 1000)
    found = p_values_batch(experiment, rows, fits, 19, np.random.default_rng(1))
    rejected = {name: int(np.sum(p <= 0.05)) for name, p in found.items()}
    print(design, rejected)
    assert all(stats.binomtest(count, 1000, 0.05).pvalue > 1e-4 for count in rejected.values())


def test_g_is_the_multinomial_statistic_when_nobody_is_withdrawn_early():
    data = {"lower": [0, 1, 2, 3], "upper": [1, 2, 3, 4], "failed": [5, 9, 0, 4]}
    estimate = fit("exponential", data | {"removed": [0, 0, 0, 6]})
    expected = 24 * np.diff(estimate.distribution().cdf([0, 1, 2, 3, 4, np.inf]))
    seen = np.array([5, 9, 0, 4, 6])
    statistic = 2 * 24 * stats.entropy(seen, expected)
    g = goodness_of_fit(estimate).tests["g"]
    assert (g["statistic"], g["df"]) == (pytest.approx(statistic), 3)
    assert g["p_naive"] == pytest.approx(stats.chi2.sf(statistic, 3))
    assert g["p_value"] < 0.05


def test_a_boundary_fit_has_p_values_and_counts_its_refits():
    found = goodness_of_fit(fit("lomax", TIMES), 99)
    assert found.refits["boundary"] > found.refits["converged"] > 0
    assert 0 < found.tests["ad"]["p_value"] <= 1


def test_a_design_that_cannot_draw_gives_its_reason():
    found = goodness_of_fit(fit("weibull", {"lower": [1, 2, 4, 7], "upper": [3, 5, 6, 9]}))
    assert found.tests["ks"]["p_value"] is None
    assert "inspection times" in found.tests["ks"]["reason"]


@pytest.mark.parametrize("pair", INTERIOR, ids="-".join)
def test_each_listed_restriction_gives_the_smaller_law(pair):
    small, large = (BUILT_IN[name] for name in pair)
    values = dict(zip(small.names, (0.7, 1.9, 2.5), strict=False))
    mapped = {name: float(form.subs(values)) for name, form in _forms(small, large).items()}
    assert large(**mapped).cdf(TIMES) == pytest.approx(small(**values).cdf(TIMES))


def test_nesting_respects_fixed_values_and_what_varies():
    two, blocks = {"fix": {"shape": 2}}, {"grouping": "block", "group_labels": "ab"}
    assert (
        nesting(build_model("weibull", **two), build_model("gengamma", **two)).describe() == "k = 1"
    )
    assert nesting(build_model("gamma", **two), build_model("gengamma", **two)) is None
    larger = build_model("gengamma", **blocks)
    assert nesting(build_model("gamma", **blocks), larger)
    assert nesting(build_model("weibull", vary="shape", **blocks), larger) is None


def test_interior_pairs_use_chi_square_and_edge_pairs_the_bootstrap():
    fits = [fit(family, TIMES) for family in ("exponential", "weibull", "gompertz")]
    inside, edge = (pair.test for pair in nested_pairs(fits))
    assert inside["p_value"] == pytest.approx(
        stats.chi2.sf(2 * (fits[1].loglik - fits[0].loglik), 1)
    )
    assert (edge["large"], edge["on_edge"], edge["draws"]) == ("gompertz", True, 999)


@pytest.mark.parametrize("observed", [0.05, 0.5, 2.0])
def test_stopping_early_puts_each_resample_on_the_right_side(observed):
    _, rows, null = drawn("exponential", {"rate": 1}, "type=complete, n=30", 300)
    model, start = build_model("gompertz"), np.zeros(2)
    full = maximise_batch(model, rows, start).objective - null.objective
    assert ((_gains(model, rows, null, start, observed)[0] > observed) == (full > observed)).all()


def test_a_resample_gains_at_least_what_the_limiting_law_gains():
    """The inverse exponential lies in the inverse Weibull, which is an edge of the larger model."""
    times = 1 / np.random.default_rng(5).exponential(size=30)
    [pair] = nested_pairs([fit("invexp", times), fit("expweibull", times)], draws=19)
    for specimen in pair.resamples.specimens:
        rates = 1 / specimen.rows.lower
        loglik = stats.weibull_min.logpdf(rates, *stats.weibull_min.fit(rates, floc=0)).sum()
        gain = loglik - stats.expon.logpdf(rates, scale=rates.mean()).sum()
        assert pair.resamples.values["ratio"][specimen.place] > 2 * gain - 1e-6
