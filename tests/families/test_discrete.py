"""Laws of counts, against SciPy, closed forms, published tables and R."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import censreport as cr
from censreport.cli import main
from censreport.comparison.counts import chi_square, ks_distance
from censreport.designs import parse_design
from censreport.families import get_family
from censreport.families.kernel import evaluate_jet
from censreport.families.law import LOG_TIME, coordinate, coordinate_inputs
from censreport.nonparametric.curves import product_limit

ACCIDENTS = Path(__file__).with_name("accidents.csv")
POISSON = "pmf(exp(-m)*m^x/factorial(x))"
GEOMETRIC = stats.nbinom(1, 0.2)
LAWS = [
    ("poisson", {"lambda": 3}, stats.poisson(3)),
    ("geometric", {"prob": 0.2}, GEOMETRIC),
    ("negbinomial", {"size": 2.5, "mu": 4}, stats.nbinom(2.5, 2.5 / 6.5)),
    ("discrete-weibull", {"q": 0.8, "beta": 1}, GEOMETRIC),
    ("discrete(exponential)", {"rate": -np.log(0.8)}, GEOMETRIC),
    ("exponentiated(poisson)", {"lambda": 3, "power": 1}, stats.poisson(3)),
    (POISSON, {"m": 3}, stats.poisson(3)),
    (
        "pmf(choose(x + r - 1, x)*p^r*(1 - p)^x; p=0..1)",
        {"r": 2.5, "p": 0.3},
        stats.nbinom(2.5, 0.3),
    ),
    ("pmf(a*beta(x, a + 1))", {"a": 2.5}, stats.yulesimon(2.5)),
    ("pmf(q^x - q^(x + 1); q=0..1)", {"q": 0.8}, GEOMETRIC),
    (
        "pmf(choose(9, x)*p^x*(1 - p)^(9 - x); p=0..1; support=0..9)",
        {"p": 0.3},
        stats.binom(9, 0.3),
    ),
]
CENSORED = {"time": [0, 0, 1, 2, 2, 3, 5, 5, 8, 13], "status": [1, 0, 1, 1, 0, 1, 1, 1, 0, 1]}


@pytest.mark.parametrize(("text", "values", "law"), LAWS, ids=[each[0][:24] for each in LAWS])
def test_masses_tails_quantiles_and_means_match_scipy(text, values, law):
    member, counts = cr.distribution(text, values), np.array([-1, 0, 1, 2, 2.5, 9, 30, 150])
    assert_allclose(member.pdf(counts), law.pmf(counts), rtol=1e-10)
    assert_allclose(member.cdf(counts), law.cdf(np.floor(counts)), rtol=1e-10)
    assert_allclose(member.survival(counts), law.sf(np.floor(counts)), rtol=1e-8)
    assert member.hazard(2) == pytest.approx(law.pmf(2) / law.sf(1), rel=1e-10)
    for shares in ([0.01, 0.5, 0.9999], np.linspace(0.0011, 0.9991, 100)):
        assert_array_equal(member.quantile(shares), law.ppf(shares))
    assert member.mean() == pytest.approx(law.mean(), rel=1e-9)
    left = (law.mean() - law.pmf([1, 2]) @ [1, 2]) / law.sf(2) - 2.5
    assert member.mean_residual_life(2.5) == pytest.approx(left, rel=1e-8)


def test_large_counts_and_a_cdf_that_meets_the_probability():
    member, law = cr.distribution(POISSON, {"m": 3000}), stats.poisson(3000)
    assert_allclose(member.survival([2900, 3400]), law.sf([2900, 3400]), rtol=1e-9)
    assert cr.distribution("geometric", {"prob": 1e-5}).mean() == pytest.approx(1e5 - 1, rel=1e-9)
    assert_array_equal(cr.distribution("geometric", {"prob": 0.5}).quantile([0.5, 0.75]), [0, 1])


def test_the_mass_keeps_its_digits_on_the_way_to_the_poisson_law():
    member = cr.distribution("negbinomial", {"size": 1e15, "mu": 3})
    assert_allclose(member.pdf([0, 4]), stats.poisson(3).pmf([0, 4]), rtol=1e-12)


def test_summed_tails_have_the_derivatives_of_the_closed_form():
    inputs = {**coordinate_inputs(np.array([0.7])), LOG_TIME: np.log([1, 2, 5, 60])}
    summed, closed = (
        evaluate_jet(get_family(text).law.log_cumhaz, (coordinate(0),), 3, inputs)
        for text in (POISSON, "poisson")
    )
    for key, values in closed.items():
        assert_allclose(summed[key], values, atol=1e-8)


@pytest.fixture(scope="module")
def compared():
    return cr.compare(ACCIDENTS, "discrete", draws=39, at=0, interval="log-wald,boot-p")


def fits_of(result):
    return {fit["model"]: fit for fit in result.to_dict()["fits"]}


def test_the_accidents_of_greenwood_and_yule(compared):
    fits, mean = fits_of(compared), 301 / 647
    poisson = fits["poisson"]
    assert poisson["parameters"]["lambda"]["estimate"] == pytest.approx(mean, rel=1e-8)
    assert poisson["parameters"]["lambda"]["se"] == pytest.approx((mean / 647) ** 0.5, rel=1e-7)
    # The maxima of R's dnbinom and dgeom.
    assert fits["negbinomial"]["loglik"] == pytest.approx(-592.2671, abs=1e-4)
    assert fits["geometric"]["loglik"] == pytest.approx(-592.4798, abs=1e-4)

    test, observed = poisson["gof"]["chi_square"], [447, 132, 42, 21, 5]
    expected = 647 * np.append(stats.poisson(mean).pmf(range(4)), stats.poisson(mean).sf(3))
    assert [(cell["first"], cell.get("last")) for cell in test["cells"]][-2:] == [(3, 3), (4, None)]
    assert [cell["observed"] for cell in test["cells"]] == observed
    assert_allclose([cell["expected"] for cell in test["cells"]], expected, rtol=1e-7)
    pearson = stats.chisquare(observed, expected, ddof=1)
    assert (test["statistic"], test["p_naive"]) == pytest.approx(tuple(pearson), rel=1e-5, abs=0)
    assert (test["df"], test["p_value"]) == (3, 1 / 40)
    assert poisson["gof"]["ks"]["statistic"] == pytest.approx(447 / 647 - np.exp(-mean), rel=1e-7)
    assert poisson["gof"]["ad"]["statistic"] is None


def test_a_median_is_a_whole_number_with_bounds_and_no_standard_error(compared):
    median = fits_of(compared)["poisson"]["quantities"]["median"]
    assert (median["estimate"], median["se"], median["lower"], median["upper"]) == (0, None, 0, 0)


def test_the_summary_has_the_table_and_the_nested_models(compared):
    assert "4 or more" in str(compared.summary())
    nested = {(t["small"], t["large"]): t["on_edge"] for t in compared.to_dict()["nested"]}
    assert nested["poisson", "negbinomial"]
    assert not nested["geometric", "discrete-weibull"]


@pytest.mark.needs_r
def test_r_confirms_the_fits_and_their_tables(compared):
    for fit in fits_of(cr.verify(compared)).values():
        numbers = fit["r_check"]["numbers"]
        assert (fit["r_check"]["verdict"], numbers["disputed"]) == ("agrees", [])
        assert {"observed and expected counts", "bootstrap p-values"} <= {*numbers["confirmed"]}


@pytest.mark.needs_r
def test_r_confirms_typed_families_on_censored_counts():
    found = cr.verify(cr.compare(CENSORED, POISSON, cumhaz="a*x", discrete=True, p_values="none"))
    for fit in fits_of(found).values():
        assert (fit["r_check"]["verdict"], fit["r_check"]["numbers"]["disputed"]) == ("agrees", [])


def test_a_unit_censored_at_k_outlasted_k_even_at_0():
    time, failed = np.array(CENSORED["time"]), np.array(CENSORED["status"])
    fit = cr.fit(CENSORED, "geometric", p_values="none").to_dict()
    prob = failed.sum() / (time + 1).sum()
    assert fit["parameters"]["prob"]["estimate"] == pytest.approx(prob, rel=1e-8)
    assert "all known" in fit["gof"]["chi_square"]["reason"]


def test_rounding_to_whole_numbers_changes_nothing():
    plain, rounded = (
        cr.fit(ACCIDENTS, "poisson", draws=19, **more).to_dict() for more in ({}, {"resolution": 1})
    )
    assert rounded["loglik"] == pytest.approx(plain["loglik"], abs=1e-8)
    assert rounded["gof"]["ks"]["statistic"] == pytest.approx(plain["gof"]["ks"]["statistic"])


def test_covariates_give_a_poisson_regression():
    data = {"time": [0, 1, 2, 3, 5, 7], "z": [0, 0, 0, 1, 1, 1]}
    fit = cr.fit(data, "poisson", covariates="z").to_dict()
    assert fit["parameters"]["coef[z]"]["estimate"] == pytest.approx(np.log(5), rel=1e-7)
    assert fit["parameters"]["coef[z]"]["se"] == pytest.approx((1 / 3 + 1 / 15) ** 0.5, rel=1e-6)


def test_the_posterior_of_a_poisson_mean_is_the_conjugate_one():
    options = {"method": "bayes", "prior": "lambda=gamma(shape=2, rate=1)", "draws": 4000}
    found = cr.fit({"time": [0, 1, 4, 2, 3]}, "poisson", **options).to_dict()["parameters"][
        "lambda"
    ]
    assert (found["estimate"], found["se"]) == pytest.approx((2, 12**0.5 / 6), abs=0.05)


def test_a_simulation_finds_the_variance_of_a_mean(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        '[[simulation]]\nmodel = "poisson"\ntruth = { lambda = 2 }\n'
        'designs = [{ type = "complete", n = 20 }]\nreplicates = 2000\n'
    )
    rows = cr.simulate(study, out=tmp_path / "out", workers=1).to_frame()
    # The mean squared error is 0.1, with a Monte Carlo error of 0.0032.
    assert rows["mse"].iloc[0] == pytest.approx(0.1, abs=0.012)


def test_the_statistics_of_a_batch_are_those_of_each_sample():
    law, design = cr.distribution("poisson", {"lambda": 4}), parse_design("type=complete, n=40")
    rows = design.draw([law], np.random.default_rng(1).random((5, design.width)))
    counts = np.arange(30)
    gaps = (rows.lower[..., None] <= counts).mean(axis=1) - stats.poisson(4).cdf(counts)
    assert_allclose(ks_distance([product_limit(rows)], [law]), np.abs(gaps).max(axis=1), rtol=1e-9)
    alone = [chi_square([rows.replicates(slice(at, at + 1))], [law])[0] for at in range(5)]
    assert_allclose(chi_square([rows], [law]), alone, rtol=1e-12)


def test_describe_gives_sums():
    found = cr.describe("negbinomial", ["size=3, mu=6", "size=0.5, mu=6"]).to_dict()
    first, second = found["members"]
    law, names = stats.nbinom(3, 1 / 3), ("mean", "variance", "skewness", "kurtosis")
    expected = np.add(law.stats("mvsk"), [0, 0, 0, 3])
    assert_allclose([first["summary"][name]["value"] for name in names], expected, rtol=1e-8)
    assert first["entropy"]["shannon"]["value"] == pytest.approx(law.entropy(), rel=1e-8)
    assert [each["hazard_shape"]["name"] for each in (first, second)] == [
        "increasing",
        "decreasing",
    ]
    assert (second["modes"], found["orderings"][0]["stochastic"]) == ([0], "neither")


@pytest.mark.needs_r
def test_the_report_draws_masses(tmp_path):
    words = ["--models", "poisson,geometric", "--p-values", "none", "--format", "html"]
    assert main(["report", str(ACCIDENTS), *words, "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "masses over the observed shares" in page
    assert "Observed and expected frequencies" in page
    assert "No scale parameter" not in page


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (ACCIDENTS, {"models": "poisson,weibull"}, "likelihoods cannot be compared"),
        ("carbon-fibre", {"models": "discrete"}, r"support is x = 0, 1, 2, \.\.\., and 0\.312"),
        (ACCIDENTS, {"pmf": "a*beta(x, a + 1)"}, "x = 1, 2, 3, .* and 0 and 446 other"),
        (ACCIDENTS, {"models": "poisson", "method": "mps"}, "needs a continuous family"),
        (ACCIDENTS, {"models": "poisson", "change_time": 2}, "Give the stress as a covariate"),
        (ACCIDENTS, {"pmf": "p^x", "range": "p=0..1"}, "add up to .* not 1. Check its constant"),
        (ACCIDENTS, {"pmf": "p*(1 - p)^x"}, "may need a range"),
        (ACCIDENTS, {"pmf": "p*(1 - p)^x", "support": "0.5..inf"}, "two whole numbers"),
        (ACCIDENTS, {"models": "normal", "discrete": True}, "can be made discrete"),
        (ACCIDENTS, {"models": "inverse(poisson)"}, "would not give whole numbers"),
        (ACCIDENTS, {"models": f"exponentiated({POISSON})"}, "needs a family's cdf"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_cause(data, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.compare(data, **options)


def test_counts_are_not_drawn_where_ties_would_need_an_order():
    law = {"model": "poisson", "params": "lambda=0.5"}
    assert cr.draw(**law, design="type=type1, n=50, stop=1").rows.lower.min() == 0
    with pytest.raises(cr.InputError, match="tied failures have no order"):
        cr.draw(**law, design="type=type2, n=20, m=15")
    with pytest.raises(cr.InputError, match="A plan needs a continuous family"):
        cr.plan(**law, design="type=type1, n=50, stop=1")
