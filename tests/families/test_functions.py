"""The special functions of typed formulas, against mpmath and R."""

from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import censreport as cr
from censreport.estimation import estimate_model
from censreport.families import formula, get_family, stable
from censreport.families.kernel import evaluate, evaluate_jet
from censreport.families.law import LOG_TIME, coordinate, coordinate_inputs
from censreport.models import build_model
from censreport.rcheck import check
from censreport.study.formulas import cdf_formula

G = "(1 - exp(-a*x))"


def g(x, a):
    return -mp.expm1(-a * x)


def pbeta(u, a, b):
    return mp.betainc(a, b, 0, u, regularized=True)


def qnorm(u):
    if u > 0.5:
        return -qnorm(1 - u)
    return mp.findroot(lambda z: mp.log(mp.ncdf(z) / u), -mp.sqrt(-2 * mp.log(2 * u)))


CDFS = {
    f"pbeta({G}, b, c)": lambda x, a, b, c: pbeta(g(x, a), b, c),
    f"pnorm(b*qnorm({G}))": lambda x, b, a: mp.ncdf(b * qnorm(g(x, a))),
    f"2/pi*asin({G})": lambda x, a: 2 / mp.pi * mp.asin(g(x, a)),
    "2/pi*acos(exp(-a*x))": lambda x, a: 2 / mp.pi * mp.acos(mp.exp(-a * x)),
    f"4/pi*atan({G})": lambda x, a: 4 / mp.pi * mp.atan(g(x, a)),
    "2/pi*atan(exp(a*x) - 1)": lambda x, a: 2 / mp.pi * mp.atan(mp.expm1(a * x)),
    f"sin(pi/2*{G})": lambda x, a: mp.sin(mp.pi / 2 * g(x, a)),
    f"1 - cos(pi/2*{G})": lambda x, a: 1 - mp.cos(mp.pi / 2 * g(x, a)),
    f"tan(pi/4*{G})": lambda x, a: mp.tan(mp.pi / 4 * g(x, a)),
    "1 - exp(-lambertW0(a*x)^b)": lambda x, a, b: g(mp.lambertw(a * x) ** b, 1),
    "1 - exp(-(x*gamma(1 + 1/a)/b)^a)": lambda x, a, b: g((x * mp.gamma(1 + 1 / a) / b) ** a, 1),
    "1 - exp(-x*beta(a, b))": lambda x, a, b: g(x, mp.beta(a, b)),
    "1 - exp(-x*gamma(a + b)/gamma(a))": lambda x, a, b: g(x, mp.rf(a, b)),
    "1 - pgamma(a, x)": lambda x, a: mp.gammainc(x, a, mp.inf, regularized=True),
}
POINT = np.array([0.2, 0.5, -0.4])


@pytest.mark.parametrize("text", CDFS)
def test_both_tails_and_the_density_match_mpmath(text):
    family = get_family(f"cdf({text})")
    point = POINT[: len(family.names)]
    member = family.distribution(point)
    with mp.workdps(120):
        values = [mp.mpf(value) for value in np.exp(point)]

        def cdf(x):
            return CDFS[text](x, *values)

        for time in (1e-4 if "pgamma" in text else 1e-25, 0.3, 2.0, 45.0):
            x, step = mp.mpf(time), mp.mpf(time) * 1e-20
            density = (cdf(x + step) - cdf(x - step)) / (2 * step)
            expected = [float(mp.log(each)) for each in (cdf(x), 1 - cdf(x))]
            assert_allclose([member.logcdf(time), member.logsf(time)], expected, rtol=1e-9)
            assert member.logpdf(time) == pytest.approx(float(mp.log(density)), abs=1e-7)
    assert_allclose(member.cdf(member.quantile([1e-9, 0.4])), [1e-9, 0.4], rtol=1e-9)


@pytest.mark.parametrize("text", [text for text in CDFS if "pgamma" not in text])
def test_derivatives_in_the_parameters_match_differences(text):
    family = get_family(f"cdf({text})")
    point, times = POINT[: len(family.names)], {LOG_TIME: np.log([0.01, 0.8, 9.0])}
    variables = tuple(map(coordinate, range(len(point))))
    for node in (family.law.log_cumhaz, family.law.log_pdf):
        jet = evaluate_jet(node, variables, 2, coordinate_inputs(point) | times)
        for at, step in enumerate(1e-5 * np.eye(len(point))):
            ahead, behind = (
                evaluate_jet(node, variables, 1, coordinate_inputs(point + move) | times)
                for move in (step, -step)
            )
            for key in ahead:
                slope = (ahead[key] - behind[key]) / 2e-5
                assert_allclose(jet.get(tuple(sorted((*key, at))), 0), slope, atol=2e-7, rtol=1e-7)


BETA = stable.beta_log_cumhaz(*map(coordinate, range(3)))


def beta_log_cumhaz(log_a, log_b, logit):
    def tail(a, b, t):
        x, y = 1 / (1 + mp.exp(-t)), 1 / (1 + mp.exp(t))
        return x**a * y**b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6)

    a, b = mp.exp(log_a), mp.exp(log_b)
    if logit < mp.log((1 + a) / (1 + b)):
        return mp.log(-mp.log1p(-tail(a, b, logit)))
    return mp.log(-mp.log(tail(b, a, -logit)))


@pytest.mark.parametrize(("a", "b"), [(1e-9, 2), (3, 1e-9), (1e-7, 1e-8), (0.4, 7), (300, 40)])
@pytest.mark.parametrize("distance", [-3000, -500, -9, -0.3, 0.3, 7, 500, 3000])
def test_the_incomplete_beta_function_at_extreme_shapes_and_far_out(a, b, distance):
    point = np.array([np.log(a), np.log(b), np.log((1 + a) / (1 + b)) + distance])
    with mp.workdps(60):
        expected = float(beta_log_cumhaz(*map(mp.mpf, point)))
    assert evaluate(BETA, coordinate_inputs(point)) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("scaled", [1e-5, 2.0, 500.0, 700.0, 1e5])
def test_the_incomplete_beta_function_near_its_gamma_limit(scaled):
    b = 1e14
    x = scaled / b
    with mp.workdps(60):
        log_far = b * mp.log1p(-mp.mpf(x)) + mp.log1p(b * mp.mpf(x))
        expected = [float(mp.log(-log_far)), float(mp.log(-mp.log1p(-mp.exp(log_far))))]
    point = np.log([2, b, x / (1 - x)])
    found = [evaluate(BETA, coordinate_inputs(at)) for at in (point, point[[1, 0, 2]] * [1, 1, -1])]
    assert_allclose(found, expected, rtol=1e-10)


def test_three_derivatives_of_the_incomplete_beta_function():
    point, variables = np.array([0.7, -0.3, 0.9]), tuple(map(coordinate, range(3)))
    jet = evaluate_jet(BETA, variables, 3, coordinate_inputs(point))
    for order, tolerance in ((1, 1e-10), (2, 1e-9), (3, 1e-6)):
        for key in combinations_with_replacement(range(3), order):
            orders = [key.count(at) for at in range(3)]
            expected = float(mp.diff(beta_log_cumhaz, list(point), orders))
            assert jet[key] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("theta", [0.01, 1.5, 900.0])
def test_lindley_s_quantile_by_the_lower_branch_of_lambert_s_function(theta):
    text = formula(
        survival="(1 + theta*x/(1 + theta))*exp(-theta*x)",
        quantile_formula="-1 - 1/theta - lambertWm1(-(1 + theta)*(1 - p)*exp(-1 - theta))/theta",
    )
    shares = [1e-20, 1e-11, 0.001, 0.5, 1 - 2.0**-40]
    with mp.workdps(50):
        t = mp.mpf(theta)
        branch = [mp.lambertw(-(1 + t) * (1 - mp.mpf(p)) * mp.exp(-1 - t), -1) for p in shares]
        expected = [float(-1 - 1 / t - w.real / t) for w in branch]
    assert_allclose(cr.distribution(text, {"theta": theta}).quantile(shares), expected, rtol=1e-9)


def test_the_functions_are_typeset_and_named():
    record = cdf_formula(
        get_family("cdf(pbeta(pnorm(qnorm(2/pi*atan(lambertw(x)))), gamma(a), 2))")
    )
    assert record["functions"] == ["Gamma", "I", "Phi", "PhiInverse", "W0"]
    for piece in (r"\Phi^{-1}\left(", r"W_{0}\left(x", r"\arctan", r"\Gamma"):
        assert piece in record["tex"]


@pytest.mark.needs_r
@pytest.mark.exhaustive
def test_r_has_its_own_form_of_each():
    sample = cr.read("carbon-fibre")
    texts = [
        "cdf(pbeta(x/(1 + x), a, b))",
        "cdf(pnorm(b*qnorm(1 - exp(-a*x))))",
        "cdf(2/pi*asin(1 - exp(-(x*gamma(1 + 1/a)/b)^a)))",
        "cumhaz(lambertW0(x/a)^b*beta(b, 2))",
    ]
    found = check([estimate_model(build_model(text, sample), sample, "ml") for text in texts])
    assert [(each.verdict, each.reason) for each in found] == [("agrees", None)] * len(texts)
