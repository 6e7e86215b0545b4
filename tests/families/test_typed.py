"""Typed formulas and generators, against plain NumPy and SciPy, the built-in families and R."""

import csv
from pathlib import Path

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import stats

import censreport as cr
from censreport.estimation import estimate_model
from censreport.estimation.search.degeneracy import confounded
from censreport.families import formula, get_family, split_list
from censreport.families.parsing import parse_formula
from censreport.models import build_model

PAPERS = {
    "iep": ("cdf(1 - (1 - (x/(1 + x))^beta)^alpha)", "carbon-fibre"),
    "mke": ("cdf(1 - exp(-(exp(b*x) - 1)**a))", "precipitation-scheme-ii"),
    "gie": ("survival((1 - np.exp(-lambda/t))^alpha)", "guinea-pigs-p1"),
    "ilomax": ("cdf((1 + theta/x)^-zeta)", "head-neck-arm-a"),
    "ikum": ("cdf((1 - (1 + x)^(-alpha))^beta)", "precipitation"),
}
_GEOMETRIC = "(alpha*(1 - exp(-(gamma*x)^beta))/(alpha + (1 - alpha)*exp(-(gamma*x)^beta)))"
PUBLISHED = {
    "flexible-weibull": "cumhaz(exp(a*x - b/x))",
    "power-lindley": "survival((1 + beta*x^alpha/(beta + 1))*exp(-beta*x^alpha))",
    "modified-weibull": "cdf(1 - exp(-a*x^b*exp(lambda*x)))",
    "dagum": "cdf((1 + (x/b)^-a)^-p)",
    "tcwg": f"cdf((1 + delta)*{_GEOMETRIC} - delta*{_GEOMETRIC}^2; delta=-1..1)",
}
# Written by published.R.
SEARCHED = list(csv.DictReader(Path(__file__).with_name("published.csv").read_text().splitlines()))
TIMES = np.array([0.05, 0.7, 1.3, 4.0])


def fitted(model, data):
    sample = cr.read(data)
    return estimate_model(build_model(model, sample), sample, "ml")


@pytest.mark.parametrize("name", PAPERS)
def test_a_typed_family_gives_the_built_in_fit(name):
    text, data = PAPERS[name]
    typed, built_in = fitted(text, data), fitted(name, data)
    assert typed.status == built_in.status == "converged"
    assert typed.loglik == pytest.approx(built_in.loglik, abs=1e-9)
    order = [typed.model.names.index(each) for each in built_in.model.names]
    assert_allclose(typed.point[order], built_in.point, atol=1e-6)
    assert_allclose(typed.covariance[np.ix_(order, order)], built_in.covariance, rtol=1e-5)


@pytest.mark.parametrize("row", SEARCHED, ids=lambda row: f"{row['family']}-{row['data']}")
def test_published_families_reach_a_search_from_50_starts_in_r(row):
    estimate = fitted(PUBLISHED[row["family"]], row["data"])
    assert estimate.status in ("converged", "boundary")
    assert estimate.loglik == pytest.approx(float(row["loglik"]), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x*4", 0.5),
        ("x/2/3 - 1 - 1", -1.5),
        ("1.5e1 + .5*x", 16.5),
        ("numpy.log1p(expm1(x)) + log10(100) + ln(e)", 6),
        ("np.power(x, 2) + tanh(x) - sinh(x)/cosh(x) + plogis(0)", 9.5),
    ],
)
def test_arithmetic_reads_as_in_r_and_numpy(text, value):
    expression, names = parse_formula(text)
    assert names == ("x",)
    assert float(expression.subs(sympy.Symbol("x"), 3)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "values", "law"),
    [
        ("cdf(pgamma(beta*x, gamma))", {"beta": 2, "gamma": 3}, stats.gamma(3, scale=0.5)),
        ("cdf(gammainc(k, x))", {"k": 0.6}, stats.gamma(0.6)),
        ("cdf(pnorm(log(x) - mu); mu=real)", {"mu": -1}, stats.lognorm(1, scale=np.exp(-1))),
        ("cdf(erf(x/s/sqrt(2)))", {"s": 2}, stats.halfnorm(scale=2)),
        ("cdf(2/pi*atan(x/s))", {"s": 2}, stats.halfcauchy(scale=2)),
        ("cdf(sin(atan(x/s))^2)", {"s": 2}, stats.fisk(2, scale=2)),
        ("survival(tan(atan(exp(-r*x))))", {"r": 2}, stats.expon(scale=0.5)),
        ("survival((1 - x/b)^a)", {"a": 2, "b": 3}, stats.beta(1, 2, scale=3)),
    ],
)
def test_typed_functions_match_scipy(text, values, law):
    member = cr.distribution(text, values)
    assert_allclose(member.cdf(TIMES), law.cdf(TIMES), rtol=1e-9)
    assert_allclose(member.pdf(TIMES), law.pdf(TIMES), rtol=1e-9)
    assert_allclose(member.quantile([0.1, 0.9]), law.ppf([0.1, 0.9]), rtol=1e-8)


@pytest.mark.parametrize(
    ("generator", "values", "cdf"),
    [
        ("exponentiated", {"power": 2.5}, lambda g, x: g(x) ** 2.5),
        ("inverse", {}, lambda g, x: 1 - g(1 / x)),
        ("marshall-olkin", {"tilt": 3}, lambda g, x: g(x) / (1 + 2 * (1 - g(x)))),
        ("kumaraswamy", {"a": 2, "b": 0.5}, lambda g, x: 1 - (1 - g(x) ** 2) ** 0.5),
        ("alpha-power", {"alpha": 0.2}, lambda g, x: (0.2 ** g(x) - 1) / (0.2 - 1)),
        ("alpha-power", {"alpha": 1}, lambda g, x: g(x)),
        ("transmuted", {"lambda": -0.4}, lambda g, x: 0.6 * g(x) + 0.4 * g(x) ** 2),
    ],
)
@pytest.mark.parametrize(
    ("base", "own", "law"),
    [
        ("weibull", {"shape": 0.8, "scale": 2}, stats.weibull_min(0.8, scale=2)),
        ("lognormal", {"meanlog": 0, "sdlog": 1.5}, stats.lognorm(1.5)),
    ],
)
def test_generators_match_their_definitions(generator, values, cdf, base, own, law):
    member = cr.distribution(f"{generator}({base})", own | values)
    assert_allclose(member.cdf(TIMES), cdf(law.cdf, TIMES), rtol=1e-9)
    slope = (cdf(law.cdf, TIMES + 1e-6) - cdf(law.cdf, TIMES - 1e-6)) / 2e-6
    assert_allclose(member.pdf(TIMES), slope, rtol=1e-6)
    assert_allclose(member.quantile(cdf(law.cdf, TIMES)), TIMES, rtol=1e-7)


@pytest.mark.parametrize(
    ("generator", "values", "factor"),
    [
        ("marshall-olkin", {"tilt": 3}, 3),
        ("alpha-power", {"alpha": 2}, 2 * np.log(2)),
        ("transmuted", {"lambda": 0.5}, 0.5),
    ],
)
def test_generators_keep_the_far_tail(generator, values, factor):
    member = cr.distribution(f"{generator}(exponential)", {"rate": 1} | values)
    assert_allclose([member.logsf(900), member.logpdf(900)], np.log(factor) - 900, rtol=1e-12)


def test_a_family_travels_as_its_text():
    text = formula(cdf="x^a / (b +  x^a)", range={"a": (1, 9)}, formula_title="my law")
    family = get_family(f"Exponentiated( exponentiated({text}))")
    assert get_family(family.text) is family
    assert family.names == ("a", "b", "power", "power2")
    assert family.title == "exponentiated exponentiated my law"
    assert (family.parameters[0].lower, family.parameters[0].upper) == (1, 9)
    assert split_list("gamma, cdf(pgamma(x, k)),") == ["gamma", "cdf(pgamma(x, k))"]


def test_the_name_follows_the_definition():
    same = ["cumhaz(a*x)", "survival(exp(-x*a))", "cdf(1 - e^(-a*t))"]
    different = ["cumhaz(a*x)", "cumhaz(x/a)", "cumhaz(a*x; a=1..2)"]
    assert len({get_family(text).name for text in same}) == 1
    assert len({get_family(text).name for text in different}) == 3


def test_a_quantile_formula_gives_the_quantiles():
    text = "cumhaz(a*x + b*x^2; quantile=(sqrt(a^2 - 4*b*log(1 - u)) - a)/(2*b))"
    assert cr.distribution(text, "a=1, b=2").quantile(1 - np.exp(-10)) == pytest.approx(2)
    text = "cdf(exp(-a/x); quantile=-a/log(p))"
    assert cr.distribution(text, "a=6").quantile(np.exp(-2)) == pytest.approx(3)


def test_confounded_parameters_are_named():
    text, blocks = "cumhaz((a + b)*x^k)", {"grouping": "block", "group_labels": "12"}
    assert confounded(build_model(text)) == ("a", "b")
    assert confounded(build_model(text, fix={"b": 1})) == ()
    assert confounded(build_model(text, vary="a", **blocks)) == ("a[1]", "a[2]", "b")
    assert confounded(build_model(text, vary="a", fix={"a[1]": 1}, **blocks)) == ()
    assert confounded(build_model("marshall-olkin(loglogistic)")) == ("scale", "tilt")
    assert confounded(build_model("threshold(gengamma)")) == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cdf(__import__('os'))", "character 1: expected a number"),
        ("cdf(x.real*a)", "character 2: expected an operator"),
        ("cdf(open(a*x))", "Unknown function 'open'"),
        ("cdf(1 - exp(-a x))", "character 12: expected an operator"),
        ("cdf(pgamma(a*x))", "pgamma takes 2 arguments"),
        ("cumhaz(a*x*9^9^9^9)", "a constant is undefined, or beyond"),
        ("cumhaz(a*x*exp(1e9*log(2)))", "a constant is undefined, or beyond"),
        ("cumhaz(a*x/0)", "a constant is undefined"),
        ("cumhaz(a*x*1e999999999)", "too large"),
        ("cumhaz(a*(x^40)^40)", "constant power is above 50"),
        (f"cumhaz({'(' * 30}a*x{')' * 30})", "nested more than 24"),
        (f"cumhaz({'a*x+' * 101}x)", "may have 400 characters"),
        ("cumhaz(a*b)", "does not depend on the time"),
        ("cumhaz(x)", "needs 1 to 7 parameters"),
        ("cumhaz(acceleration*x)", "has another use"),
        ("cumhaz(a*x; b=0..1)", "Unknown parameter in a range 'b'"),
        ("cumhaz(a*x; a=2..1)", "Cannot read the range"),
        ("cumhaz(a*x; title=<b>)", "A title is"),
        ("cdf(exp(-a*x))", "does not start from 0. Check whether it is a cdf"),
        ("cdf(a*x/(1 + 2*a*x))", "is 0.5 at x = .* does not end at 1"),
        ("cdf(2 - 2*exp(-a*x))", "goes above 1 at x"),
        ("cumhaz(a*x + sin(x)^2)", "falls after x = .* may need a range"),
        ("cdf((1 + l)*(1 - exp(-x)) - l*(1 - exp(-x))^2)", r"at l = 1\.\d+, .* may need a range"),
        ("cumhaz((x - m)^k)", r"threshold\(MODEL\)"),
        ("cumhaz(a*x; quantile=-log(p)/a)", "does not invert the cdf"),
        ("cumhaz(a*x; quantile=-log(p)/b)", "has one name"),
        ("marshal-olkin(weibull)", "Did you mean 'marshall-olkin'"),
        ("inverse(weibull", "Cannot read the model"),
        ("inverse(inverse(inverse(inverse(weibull))))", "At most 3 generators"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_text_is_refused_with_its_cause(text, message):
    with pytest.raises(cr.InputError, match=message):
        get_family(text)
