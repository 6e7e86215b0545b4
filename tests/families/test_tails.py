"""Formulas as papers print them keep both tails. The right values are mpmath's, at 700 digits."""

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import censreport as cr
from censreport.families import get_family
from censreport.families.family import TIME
from censreport.families.properties.shape import hazard_shape
from censreport.families.properties.window import log_time_at

G = "(1 - exp(-l*x))"
WEIBULL = "(1 - exp(-(l*x)^k))"
LOMAX = "(1 - (1 + l*x)^-k)"
LINDLEY = "(1 - (1 + l*x/(1 + l))*exp(-l*x))"
ALPHA_POWER = f"cdf((a^{G} - 1)/(a - 1))"
VALUES = {"a": 3.3, "b": 0.6, "d": 0.4, "k": 2.7, "l": 0.02}
USUAL = {
    "alpha power": ALPHA_POWER,
    "transmuted": f"cdf((1 + d)*{WEIBULL} - d*{WEIBULL}^2; d=-1..1)",
    "Topp-Leone Lomax": f"cdf({LOMAX}^a*(2 - {LOMAX})^a)",
    "sine": f"cdf(sin(pi/2*{WEIBULL}))",
    "half-Cauchy": "cdf(2/pi*atan((l*x)^k))",
    "inside a power": f"cdf(1 - (1 - (a^{G} - 1)/(a - 1))^b)",
    "lower tail": f"survival((a - a^{G})/(a - 1))",
    "Erlang": "cdf(1 - (1 + l*x + (l*x)^2/2)*exp(-l*x))",
    "under a generator": f"exponentiated({ALPHA_POWER})",
}
OTHERS = {
    "Topp-Leone Lindley": f"cdf((2*{LINDLEY} - {LINDLEY}^2)^a)",
    "cosine": f"cdf(1 - cos(pi/2*{G}))",
    "tangent": f"cdf(tan(pi/4*{G}))",
    "log-Lindley": f"cdf({G}^a*(1 - a*log({G})))",
    "logarithmic": f"cdf(log(1 + a*{G})/log(1 + a))",
    "Poisson": f"cdf((1 - exp(-a*{WEIBULL}))/(1 - exp(-a)))",
    "geometric": f"cdf({WEIBULL}/(a + (1 - a)*{WEIBULL}))",
    "half-normal": "cdf(erf(l*x))",
    "ratio": "cdf(x/sqrt(a^2 + x^2))",
    "half-logistic": "cdf((exp(l*x) - 1)/(exp(l*x) + a))",
    "mixture": f"cdf(d*{G} + (1 - d)*{WEIBULL}; d=0..1)",
    "Frechet": "cdf((a^exp(-(l*x)^-k) - 1)/(a - 1))",
    "lognormal": "cdf((a^pnorm(k*log(x)) - 1)/(a - 1))",
    "gamma": "cdf((exp(pgamma(x, k)) - 1)/(e - 1))",
    "median of five": f"cdf(10*{G}^3 - 15*{G}^4 + 6*{G}^5)",
    "raised cosine": f"cdf({G} - sin(2*pi*{G})/(2*pi))",
}
_SPECIAL = {"Phi": mpmath.ncdf, "P": lambda k, x: mpmath.gammainc(k, 0, x, regularized=True)}
# From F = exp(-200) to S = exp(-812), which is below the least float.
LOG_CUMHAZ = np.array([-200, -40, -15, -5, -1, 0, 1, 1.6, 2.3, 3, 3.7, 5, 6.7])


@pytest.mark.parametrize(
    "text",
    [*USUAL.values(), *(pytest.param(t, marks=pytest.mark.exhaustive) for t in OTHERS.values())],
    ids=[*USUAL, *OTHERS],
)
def test_both_tails_and_the_density_are_kept(text):
    family = get_family(text)
    values = {name: VALUES.get(name, 1.5) for name in family.names}
    member = family(**values)
    exact = {sympy.Symbol(name): sympy.Rational(str(value)) for name, value in values.items()}
    cdf = sympy.lambdify([TIME], family.textbook_cdf.subs(exact), [_SPECIAL, "mpmath"])
    times = np.exp(log_time_at(member, LOG_CUMHAZ))
    with mpmath.workdps(700):
        at, step = list(map(mpmath.mpf, times)), mpmath.mpf(10) ** -30
        log_cumhaz = [float(mpmath.log(-mpmath.log(1 - cdf(x)))) for x in at]
        log_pdf = [float(mpmath.log((cdf(x * (1 + step)) - cdf(x)) / (x * step))) for x in at]
    assert_allclose(log_cumhaz, LOG_CUMHAZ, rtol=0, atol=1e-9)
    assert_allclose(member.logpdf(times), log_pdf, rtol=1e-10)
    assert member.quantile(1.0) == np.inf


@pytest.mark.parametrize(
    ("cdf", "params", "shape"),
    [
        ("(a^(1-exp(-l*x))-1)/(a-1)", "a=10,l=1", "increasing"),
        ("(a^(1-exp(-l*x))-1)/(a-1)", "a=0.1,l=1", "decreasing"),
        ("e/(e-1)*(1-exp(-(1-exp(-l*x))))", "l=1", "decreasing"),
    ],
)
def test_the_hazard_has_its_true_shape(cdf, params, shape):
    assert hazard_shape(cr.distribution(f"cdf({cdf})", params)).name == shape


def test_a_steep_power_keeps_its_tail_close_to_its_scale():
    member = cr.distribution(USUAL["Topp-Leone Lomax"], "a=3, k=200, l=1")
    assert member.logsf(0.5) == pytest.approx(np.log(3) - 400 * np.log(1.5), rel=1e-12)


def test_a_fit_is_that_of_the_generator_far_into_the_tail():
    typed, generated = (
        cr.fit("oil-use", model=model, at=[30, 3000]).to_dict()
        for model in (ALPHA_POWER, "alpha-power(exponential)")
    )
    assert typed["loglik"] == pytest.approx(generated["loglik"], abs=1e-9)
    assert not any("support ends" in warning for warning in typed["warnings"])
    for one, other in zip(*(fit["quantities"].values() for fit in (typed, generated)), strict=True):
        assert one["estimate"] == pytest.approx(other["estimate"], rel=1e-5)
        assert one["se"] == pytest.approx(other["se"], rel=1e-4)


@pytest.mark.exhaustive
def test_a_tail_that_cannot_be_kept_has_no_value():
    """Six orders cancel at the start of this Erlang law, which is more than are spelled out."""
    series = " + ".join(f"(l*x)^{n}/{mpmath.factorial(n)}" for n in range(6))
    member = cr.distribution(f"cdf(1 - ({series})*exp(-l*x))", "l=1")
    assert member.cdf(0.5) == pytest.approx(mpmath.gammainc(6, 0, 0.5, regularized=True))
    assert np.isnan([member.cdf(1e-9), member.quantile(1e-60)]).all()
    assert hazard_shape(member).name == "increasing"
