"""Inequality, risk, information and order statistics, against closed forms, mpmath and R."""

from math import inf, isnan

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import censreport as cr
from censreport.families import FAMILIES, get_family
from censreport.families.properties import Member
from censreport.families.properties.counts import member_of
from censreport.inference.quantities.calls import calls_of
from censreport.inference.quantities.properties import PROPERTIES
from censreport.inference.targets import quantity_targets
from censreport.models import build_model

EVERY = [
    *(kind for kind, each in PROPERTIES.items() if not each.arguments),
    *("lorenz(0.3)", "bonferroni(0.3)", "value_at_risk(0.95)", "tail_value_at_risk(0.95)"),
    *("incomplete_moment(0.7)", "incomplete_moment(3,2)", "order_moment(2,5)"),
    *("order_moment(4,5,2)", "tsallis_entropy(0.8)", "tsallis_entropy(2)"),
]


def of_fit(family, values, texts):
    model = build_model(family)
    point = model.working(values)[None]
    return {t.name: t.natural(point)[0] for t in quantity_targets(model, kinds=texts)}


def of_member(family, values, texts):
    member = member_of(get_family(family)(**values))
    return {c.name: PROPERTIES[c.kind].of_member(member, *c.numbers) for c in calls_of(texts)}


def by_definition(pdf, cdf, quantile, ends):
    """Integrals over x of the textbook density, which the code never takes."""
    cuts = [ends[0], *(quantile(mp.mpf(p)) for p in (0.01, 0.5, 0.99)), ends[1]]

    def expect(g, *splits, lower=ends[0], upper=ends[1]):
        inner = sorted(x for x in (*cuts, *splits) if lower < x < upper)
        return mp.quad(lambda x: g(x) * pdf(x), [lower, *inner, min(upper, ends[1])])

    def ranked(k, n, r):
        return expect(lambda x: x**r * cdf(x) ** (k - 1) * (1 - cdf(x)) ** (n - k)) / mp.beta(
            k, n - k + 1
        )

    mean, e = expect(lambda x: x), [None, *(quantile(mp.mpf(k) / 8) for k in range(1, 8))]
    central = {k: expect(lambda x, k=k: (x - mean) ** k) for k in (2, 3, 4)}
    lorenz = expect(lambda x: x, upper=quantile(0.3)) / mean
    return {
        "sd": mp.sqrt(central[2]),
        "variance": central[2],
        "skewness": central[3] / central[2] ** 1.5,
        "kurtosis": central[4] / central[2] ** 2,
        "bowley_skewness": (e[6] + e[2] - 2 * e[4]) / (e[6] - e[2]),
        "moors_kurtosis": (e[7] - e[5] + e[3] - e[1]) / (e[6] - e[2]),
        "mean_deviation": expect(lambda x: abs(x - mean), mean),
        "median_deviation": expect(lambda x: abs(x - e[4])),
        "gini": expect(lambda x: x * (2 * cdf(x) - 1)) / mean if ends[0] >= 0 else mp.nan,
        "lorenz(0.3)": lorenz if ends[0] >= 0 else mp.nan,
        "bonferroni(0.3)": lorenz / 0.3 if ends[0] >= 0 else mp.nan,
        "value_at_risk(0.95)": quantile(0.95),
        "tail_value_at_risk(0.95)": expect(lambda x: x, lower=quantile(0.95)) / 0.05,
        "incomplete_moment(0.7)": expect(lambda x: x, upper=0.7),
        "incomplete_moment(3,2)": expect(lambda x: x**2, upper=3),
        "order_moment(2,5)": ranked(2, 5, 1),
        "order_moment(4,5,2)": ranked(4, 5, 2),
        "tsallis_entropy(0.8)": (1 - expect(lambda x: pdf(x) ** -0.2 if pdf(x) else 0)) / -0.2,
        "tsallis_entropy(2)": 1 - expect(pdf),
        "extropy": -expect(pdf) / 2,
    }


TEXTBOOK = {
    "weibull": (
        {"shape": 1.5, "scale": 2},
        lambda x: 0.75 * mp.sqrt(x / 2) * mp.exp(-((x / 2) ** 1.5)),
        lambda x: -mp.expm1(-((x / 2) ** 1.5)),
        lambda p: 2 * (-mp.log(1 - p)) ** (1 / mp.mpf(1.5)),
        (0, mp.inf),
    ),
    "lomax": (
        {"shape": 6, "scale": 2},
        lambda x: 3 * (1 + x / 2) ** -7,
        lambda x: 1 - (1 + x / 2) ** -6,
        lambda p: 2 * ((1 - p) ** (-1 / mp.mpf(6)) - 1),
        (0, mp.inf),
    ),
    "genpareto": (
        {"shape": -0.25, "scale": 1},
        lambda x: (1 - x / 4) ** 3,
        lambda x: 1 - (1 - x / 4) ** 4,
        lambda p: 4 * (1 - (1 - p) ** 0.25),
        (0, 4),
    ),
    "kumaraswamy": (
        {"a": 2, "b": 3},
        lambda x: 6 * x * (1 - x**2) ** 2,
        lambda x: 1 - (1 - x**2) ** 3,
        lambda p: mp.sqrt(1 - mp.cbrt(1 - p)),
        (0, 1),
    ),
    "pareto": (
        {"shape": 6, "minimum": 0.5},
        lambda x: 12 * (2 * x) ** -7,
        lambda x: 1 - (2 * x) ** -6,
        lambda p: (1 - p) ** (-1 / mp.mpf(6)) / 2,
        (0.5, mp.inf),
    ),
    "gumbel": (
        {"location": -1, "scale": 2},
        lambda x: mp.exp(-(x + 1) / 2 - mp.exp(-(x + 1) / 2)) / 2,
        lambda x: mp.exp(-mp.exp(-(x + 1) / 2)),
        lambda p: -1 - 2 * mp.log(-mp.log(p)),
        (-12, 150),
    ),
}


@pytest.mark.parametrize("family", TEXTBOOK)
def test_each_is_its_definition_in_mpmath(family):
    values, *law = TEXTBOOK[family]
    expected = {name: float(value) for name, value in by_definition(*law).items()}
    for found in (of_fit(family, values, EVERY), of_member(family, values, EVERY)):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12, nan_ok=True)


def test_each_is_a_sum_for_counts():
    law, k = stats.nbinom(2.5, 2.5 / 6.5), np.arange(400)
    mass, cdf, mean, e = law.pmf(k), law.cdf(k), law.mean(), law.ppf(np.arange(8) / 8)

    def lowest(p):
        return k @ np.diff(np.minimum(cdf, p), prepend=0)

    def ranked(rank, n):
        return np.diff(stats.binom.sf(rank - 1, n, cdf), prepend=0)

    expected = {
        "sd": law.std(),
        "variance": law.var(),
        "skewness": law.stats("s"),
        "kurtosis": law.stats("k") + 3,
        "bowley_skewness": (e[6] + e[2] - 2 * e[4]) / (e[6] - e[2]),
        "moors_kurtosis": (e[7] - e[5] + e[3] - e[1]) / (e[6] - e[2]),
        "mean_deviation": abs(k - mean) @ mass,
        "median_deviation": abs(k - e[4]) @ mass,
        "gini": mass @ abs(k - k[:, None]) @ mass / (2 * mean),
        "lorenz(0.3)": lowest(0.3) / mean,
        "bonferroni(0.3)": lowest(0.3) / mean / 0.3,
        "value_at_risk(0.95)": law.ppf(0.95),
        "tail_value_at_risk(0.95)": (mean - lowest(0.95)) / 0.05,
        "incomplete_moment(0.7)": 0,
        "incomplete_moment(3,2)": k[:4] ** 2 @ mass[:4],
        "order_moment(2,5)": k @ ranked(2, 5),
        "order_moment(4,5,2)": k**2 @ ranked(4, 5),
        "tsallis_entropy(0.8)": (1 - np.sum(mass**0.8)) / -0.2,
        "tsallis_entropy(2)": 1 - mass @ mass,
        "extropy": -(1 - mass) @ np.log1p(-mass),
    }
    for route in (of_fit, of_member):
        found = route("negbinomial", {"size": 2.5, "mu": 4}, EVERY)
        assert found == pytest.approx({k: float(v) for k, v in expected.items()}, rel=1e-8)


@pytest.mark.parametrize("scale", [1e-30, 1.0, 1e30])
@pytest.mark.parametrize("a", [1.001, 1.1, 3.0])
def test_a_heavy_tail_has_its_closed_forms(a, scale):
    expected = {
        "gini": a / (2 * a - 1),
        "lorenz(0.9)": a * (1 - 0.1 ** (1 - 1 / a)) - (a - 1) * 0.9,
        "tail_value_at_risk(0.99)": scale * (a / (a - 1) * 0.01 ** (-1 / a) - 1),
        "mean_deviation": 2 * scale / (a - 1) * (a / (a - 1)) ** (1 - a),
        "order_moment(1,3,2)": 2 * scale**2 / ((3 * a - 1) * (3 * a - 2)),
        "extropy": -(a**2) / (2 * scale * (2 * a + 1)),
    }
    found = of_fit("lomax", {"shape": a, "scale": scale}, expected)
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(("rank", "n"), [(1, 1), (1, 100_000), (700, 1000), (100_000, 100_000)])
def test_exponential_order_statistics_are_sums_of_spacings(rank, n):
    steps = 1 / (2.0 * np.arange(n, n - rank, -1))
    found = of_fit("exponential", {"rate": 2}, [f"order_moment({rank},{n},{r})" for r in (1, 2)])
    expected = [steps.sum(), steps.sum() ** 2 + (steps**2).sum()]
    assert list(found.values()) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_pole_at_a_threshold_changes_nothing():
    texts, values = ["sd", "mean_deviation", "extropy"], {"shape": 0.6, "scale": 2}
    delayed = of_fit("threshold(weibull)", values | {"threshold": 50}, texts)
    assert delayed == pytest.approx(of_fit("weibull", values, texts), rel=1e-9)
    assert delayed["extropy"] == pytest.approx(-0.6 * float(mp.gamma(1 / 3)) / 2 ** (7 / 3))


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_has_the_gini_index_of_its_survival_function(name):
    values = dict(zip(FAMILIES[name].names, (0.8, 1.7, 1.2), strict=False))
    law, found = FAMILIES[name](**values), of_fit(name, values, ["gini"])["gini"]
    x = np.exp(np.linspace(-40, 400, 8801))
    survival = law.survival(x)
    if x[-1] * survival[-1] > 1e-9:
        assert isnan(found)
    else:
        assert found == pytest.approx(1 - (x @ survival**2) / (x @ survival), rel=1e-7)


@pytest.mark.parametrize(
    ("family", "shape", "text", "value", "reason"),
    [
        ("lomax", 1, "gini", np.nan, "undefined: the mean is not finite"),
        ("lomax", 0.5, "lorenz(0.5)", np.nan, "undefined: the mean is not finite"),
        ("lomax", 1, "mean_deviation", inf, "infinite: S(x) falls like x^-1"),
        ("lomax", 1, "median_deviation", inf, "infinite: S(x) falls like x^-1"),
        ("lomax", 0.9, "tail_value_at_risk(0.5)", inf, "infinite: S(x) falls like x^-0.9"),
        ("lomax", 2, "sd", inf, "infinite: S(x) falls like x^-2"),
        ("lomax", 2, "skewness", np.nan, "undefined: the variance is not finite"),
        ("lomax", 0.5, "order_moment(4,5)", inf, "infinite: S(x) falls like x^-0.5"),
        ("lomax", 1, "tsallis_entropy(0.5)", inf, "infinite: the integral of f^0.5 diverges"),
        ("weibull", 0.5, "extropy", -inf, "minus infinity: the integral of f^2 diverges"),
        ("weibull", 1, "incomplete_moment(1,-1)", inf, "infinite: F(x) starts like x^1"),
        ("weibull", 1, "order_moment(2,5,-2)", inf, "infinite: F(x) starts like x^1"),
    ],
)
def test_what_does_not_exist_says_so(family, shape, text, value, reason):
    values = {"shape": shape, "scale": 2}
    found = of_member(family, values, [text])[text]
    assert found.reason == reason
    np.testing.assert_equal([float(found), of_fit(family, values, [text])[text]], [value] * 2)


def test_the_cauchy_law_has_only_the_moments_of_its_middle_order_statistics():
    cauchy = "cdf(1/2 + atan((x - m)/s)/pi; m=real; support=real)"
    life = Member(get_family(cauchy)(m=1, s=2))
    assert life.order_moment(3, 5) == pytest.approx(1)
    assert (life.order_moment(1, 5), life.tail_value_at_risk(0.9)) == (-inf, inf)
    lacking = life.gini(), life.mean_deviation(), life.order_moment(3, 5, 0.5)
    assert [each.cause for each in lacking] == ["undefined"] * 3


def test_a_fit_says_why_too():
    found = cr.fit("head-neck", "ilomax", quantities="gini,median_deviation", p_values="none")
    reasons = [each.get("reason") for each in found.to_dict()["quantities"].values()]
    assert reasons[2:] == ["infinite", "undefined: the mean is not finite"]


@pytest.mark.parametrize("method", ["ml", "lindley"])
def test_what_no_parameter_moves_has_no_error(method):
    options = {"quantities": "skewness,sd", "target": "cv=sd/mean", "p_values": "none"}
    fit = cr.fit("oil-use", "exponential", method=method, **options)
    found = fit.to_dict()["quantities"]
    assert [name for name, each in found.items() if each.get("fixed")] == ["skewness", "cv"]
    assert (found["skewness"]["estimate"], found["cv"]["estimate"]) == pytest.approx((2, 1))
    table = {"model": "exponential", "truth": "rate=1", "design": "type=complete, n=9"}
    with pytest.raises(cr.InputError, match=r"gini is always 0\.5"):
        cr.simulate({"simulation": [table | {"quantities": "gini"}]})


def test_a_law_has_the_same_value_in_any_batch():
    model = build_model("gamma")
    points = np.random.default_rng(1).normal(0, 1.5, (5, 2))
    for target in quantity_targets(model, kinds=["gini", "sd", "extropy"]):
        alone = [target.natural(point[None])[0] for point in points]
        assert target.natural(points) == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lorenz", r"as lorenz\(PROBABILITY\), or give the option"),
        ("lorenz(1)", "must be between 0 and 1, not 1"),
        ("lorenz(p)", "in numbers"),
        ("gini(2)", "Write the quantity gini as gini"),
        ("order_moment", r"as order_moment\(RANK, N, ORDER=1\)"),
        ("order_moment(6,5)", "rank of order_moment cannot be above its n"),
        ("order_moment(1.5,5)", "must be a whole number"),
        ("tsallis_entropy(1)", "positive, and not 1"),
        ("cv=sd/mean", "as a target"),
        ("ginni", "gini"),
    ],
)
def test_a_faulty_quantity_is_refused(text, message):
    with pytest.raises(cr.InputError, match=message):
        cr.fit("oil-use", "weibull", quantities=text)


@pytest.mark.needs_r
@pytest.mark.parametrize(
    ("data", "models", "options"),
    [
        ("head-neck", ["weibull", "loglogistic", "ilomax"], {}),
        ("imotor", ["lognormal"], {"covariates": "temp", "use": "temp=130"}),
        ({"time": [-2.1, -1.3, -0.9, -0.2, 0.4, 0.5, 1.1, 2.9]}, ["gumbel"], {}),
        ({"time": [0.11, 0.2, 0.32, 0.45, 0.5, 0.58, 0.71, 0.9]}, ["kumaraswamy"], {}),
        ({"time": [0, 0, 1, 1, 2, 2, 3, 4, 5, 7, 9, 14]}, ["negbinomial"], {}),
    ],
)
def test_r_confirms_each_with_its_error(data, models, options):
    asked = EVERY
    if models == ["negbinomial"]:
        asked = [text for text in EVERY if text not in ("bowley_skewness", "moors_kurtosis")]
        with pytest.raises(cr.InputError, match="bowley_skewness moves in steps"):
            cr.fit(data, models[0], quantities=EVERY)
    for fit in cr.verify(data, models, quantities=asked, p_values="none", **options):
        assert fit.r_check["intervals"]["verdict"] == "agrees"
        assert set(fit.quantities) > set(asked)


def test_a_claim_brings_in_its_quantity(tmp_path):
    claims = tmp_path / "claims.csv"
    rows = ["gini,0.192", '"order_moment(1,5)",0.8827', "se(gini),0.0163", "variance(shape),0.094"]
    claims.write_text("\n".join(["quantity,value", *rows]))
    found = cr.verify("carbon-fibre", ["weibull"], against=claims, p_values="none")
    assert [claim["verdict"] for claim in found.claims] == ["agrees"] * 4
    assert list(found.best.quantities) == ["median", "mean", "gini", "order_moment(1,5)"]
