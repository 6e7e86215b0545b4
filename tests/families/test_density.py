"""Families that are given by a density alone, against SciPy, their closed forms and R."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import censreport as cr
from censreport.families import get_family
from censreport.families.kernel import evaluate_jet
from censreport.families.law import LOG_TIME, coordinate, coordinate_inputs
from censreport.study.formulas import cdf_formula

WEIBULL = "pdf(shape/scale*(x/scale)^(shape - 1)*exp(-(x/scale)^shape))"
TWO_HUMPS = "pdf((exp(-x) + dnorm(log(x) - m)/x)/2)"
LAWS = [
    ("pdf(x^(a - 1)*exp(-x)/gamma(a))", {"a": 0.03}, stats.gamma(0.03), [1e-90, 0.01, 3, 600]),
    (WEIBULL, {"shape": 300, "scale": 9}, stats.weibull_min(300, scale=9), [4, 8.9, 9.05, 9.18]),
    ("pdf(a/(1 + x)^(a + 1))", {"a": 1.5}, stats.lomax(1.5), [1e-30, 0.7, 1e40]),
    (
        "pdf(x^(a - 1)*(1 - x)^(b - 1)/beta(a, b))",
        {"a": 2, "b": 0.5},
        stats.beta(2, 0.5),
        [1e-9, 0.999],
    ),
    (
        "pdf(dnorm((x - m)/s)/s; support=real)",
        {"m": -99, "s": 2},
        stats.norm(-99, 2),
        [-150, -98, -70],
    ),
    ("pdf(a*m^a/x^(a + 1); support=m..inf)", {"a": 3, "m": 2}, stats.pareto(3, scale=2), [2.1, 30]),
]


@pytest.mark.parametrize(("text", "values", "law", "times"), LAWS, ids=[e[0][:24] for e in LAWS])
def test_both_tails_the_quantiles_and_the_mean_match_scipy(text, values, law, times):
    member, shares = cr.distribution(text, values), [0.01, 0.5, 0.9999]
    assert_allclose(member.pdf(times), law.pdf(times), rtol=1e-9)
    assert_allclose(member.cdf(times), law.cdf(times), rtol=1e-9)
    assert_allclose(member.survival(times), law.sf(times), rtol=1e-9)
    assert_allclose(member.quantile(shares), law.ppf(shares), rtol=1e-9)
    assert member.mean() == pytest.approx(law.mean(), rel=1e-6)


def test_a_density_with_two_humps():
    times = np.array([0.5, 30, 3000, 1e5])
    expected = (np.exp(-times) + stats.norm(8).sf(np.log(times))) / 2
    assert_allclose(cr.distribution(TWO_HUMPS, {"m": 8}).survival(times), expected, rtol=1e-9)


def test_three_derivatives_are_those_of_the_closed_form():
    inputs = {**coordinate_inputs(np.array([0.3, 0.1])), LOG_TIME: np.log([1e-9, 0.3, 2, 30])}
    variables = (coordinate(0), coordinate(1), LOG_TIME)
    summed, closed = (
        evaluate_jet(get_family(text).law.log_cumhaz, variables, 3, inputs)
        for text in (WEIBULL, "weibull")
    )
    for key, values in summed.items():
        assert_allclose(values, closed.get(key, 0.0), atol=1e-7)


@pytest.mark.parametrize("data", ["head-neck-arm-a", "guinea-pigs-p1"])
def test_censored_fits_and_their_bootstraps_are_those_of_the_built_in_family(data):
    options = {"draws": 39, "interval": "log-wald,boot-p"}
    typed, built_in = (cr.fit(data, text, **options).to_dict() for text in (WEIBULL, "weibull"))
    assert typed["loglik"] == pytest.approx(built_in["loglik"], abs=1e-8)
    assert typed["gof"]["ks"]["p_value"] == built_in["gof"]["ks"]["p_value"]
    for part, name in (("parameters", "shape"), ("quantities", "mean")):
        for kind, bounds in built_in[part][name]["intervals"].items():
            assert typed[part][name]["intervals"][kind] == pytest.approx(bounds, rel=1e-5)


@pytest.mark.needs_r
def test_r_integrates_the_density_by_a_rule_of_its_own():
    fit = cr.fit("head-neck-arm-a", pdf="a^2*x*exp(-a*x)", p_values="none", quantities="median")
    check = cr.verify(fit).to_dict()["r_check"]
    assert (check["verdict"], check["numbers"]["disputed"]) == ("agrees", [])
    assert check["from_formula"]


def test_it_is_printed_as_an_integral_and_travels_as_its_text():
    family = get_family("pdf(t*exp(-t*x))")
    assert cdf_formula(family)["text"] == "F(x) = integral over u from 0 to x of t*exp(-t*u)"
    assert pickle.loads(pickle.dumps(family)) is family


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pdf(a*exp(-2*a*x))", "integrate to 0.5, not 1. Check its constant factor"),
        ("pdf(a*x)", "never integrate to 1"),
        ("pdf((1 - w + 2*w*exp(-x))*exp(-x))", "may need a range"),
        (f"exponentiated({WEIBULL})", "needs a family's cdf"),
    ],
)
def test_what_is_no_density_is_refused(text, message):
    with pytest.raises(cr.InputError, match=message):
        get_family(text)
