"""Fits on the unit interval, the whole line and from a parameter, against closed forms."""

import numpy as np
import pytest
from scipy import stats

import censreport as cr
from censreport.errors import InputError

RNG = np.random.default_rng(5)
SIGNED = np.append(RNG.normal(-0.4, 1.3, 19), 0.0)
SHARES = RNG.beta(2, 3, 20)
ABOVE_TWO = 2 * (1 + RNG.pareto(3, 20))
Z = stats.norm.ppf(0.975)


def fit(data, model=None, **options):
    return cr.fit(data, model, p_values="none", **options)


def bounds(found, name, kind):
    record = found.to_dict()
    interval = (record["parameters"] | record["quantities"])[name]["intervals"][kind]
    return [interval["lower"], interval["upper"]]


@pytest.mark.parametrize(("unit", "centre"), [(1, 0), (1e9, 0), (1e-9, 0), (1, -1e5)])
def test_the_normal_has_its_closed_forms_in_any_unit(unit, centre):
    x = SIGNED * unit + centre
    found, n = fit(x, "normal", interval=["log-wald", "profile"]), len(x)

    def standard(values):
        return (np.array(values) - x.mean()) / x.std()

    assert standard([found.params["mu"], found.quantities["mean"]]) == pytest.approx(0, abs=1e-7)
    assert found.params["sigma"] / x.std() == pytest.approx(1)
    assert found.loglik == pytest.approx(stats.norm.logpdf(x, x.mean(), x.std()).sum())
    wald, profile = Z / np.sqrt(n), np.sqrt(np.expm1(Z**2 / n))
    for name in ("mu", "median"):
        assert standard(bounds(found, name, "log-wald")) == pytest.approx([-wald, wald], rel=1e-5)
        assert standard(bounds(found, name, "profile")) == pytest.approx([-profile, profile], 1e-4)
    ks = stats.kstest(x, stats.norm(x.mean(), x.std()).cdf).statistic
    assert found.to_dict()["gof"]["ks"]["statistic"] == pytest.approx(ks)


@pytest.mark.parametrize(
    ("data", "probabilities"),
    [
        # Among negative values 0 is a bound like any other, and a survivor at 0 counts.
        (
            {"lower": [None, 0, -2, 0, None], "upper": [-1, 1, 0, None, 0]},
            lambda f: [f(-1), f(1) - f(0), f(0) - f(-2), 1 - f(0), f(0)],
        ),
        # Among lifetimes an interval from 0 is left-censored.
        ({"lower": [0, 1], "upper": [1, 2]}, lambda f: [f(1), f(2) - f(1)]),
        (
            {"entry": [0, None, -3], "lower": [1, -2, None], "upper": [2, -1, -1]},
            lambda f: [(f(2) - f(1)) / (1 - f(0)), f(-1) - f(-2), (f(-1) - f(-3)) / (1 - f(-3))],
        ),
    ],
)
def test_each_kind_of_row_on_the_whole_line(data, probabilities):
    held = {"mu": 0.5, "sigma": 2}
    expected = np.log(probabilities(stats.norm(0.5, 2).cdf)).sum()
    assert fit(data, "normal", fix=held).loglik == pytest.approx(expected)
    sample = cr.read(data, allow_negative=True)
    assert fit(sample.to_frame(), "normal", fix=held).loglik == pytest.approx(expected)


def test_estimators_with_closed_forms_take_negative_values():
    x, n = np.sort(SIGNED), len(SIGNED)
    assert fit(x, "normal", method="moments").params == pytest.approx(
        {"mu": x.mean(), "sigma": x.std()}
    )
    sigma, mu = np.polyfit(stats.norm.ppf((np.arange(1, n + 1) - 0.3) / (n + 0.4)), x, 1)
    assert fit(x, "normal", method="rank-x").params == pytest.approx({"mu": mu, "sigma": sigma})
    by_spacings = stats.fit(stats.norm, x, {"loc": (-2, 2), "scale": (0.5, 3)}, method="mse").params
    assert [*fit(x, "normal", method="mps").params.values()] == pytest.approx(by_spacings, abs=1e-4)
    censored = {"time": np.minimum(x, -0.2), "status": x < -0.2}
    by_scipy = stats.norm.fit(stats.CensoredData.right_censored(censored["time"], x >= -0.2))
    assert [*fit(censored, "normal", method="em").params.values()] == pytest.approx(by_scipy, 1e-3)


def test_inspections_at_negative_times_are_as_those_at_positive_ones():
    def tested(first):
        data = {"upper": first + np.arange(4), "failed": [3, 8, 9, 4], "removed": [0, 1, 0, 2]}
        columns = {name: name for name in data}
        return cr.fit(data, "normal", draws=99, **columns).to_dict()["gof"]["g"]

    assert tested(-1) == pytest.approx(tested(1))


def test_covariates_move_the_location():
    load = np.arange(20.0)
    y = 1e6 * (SIGNED + 0.1 * load)
    found = fit({"time": y, "load": load}, "normal", covariates="load")
    slope, intercept = np.polyfit(load, y, 1)
    assert found.params["coef[load]"] == pytest.approx(slope)
    assert found.quantities["coef[intercept]"] == pytest.approx(intercept)


def test_topp_leone_typed_with_no_support_has_its_closed_form():
    found = fit(SHARES, cdf="(2*x-x^2)^a", quantile=0.999)
    assert found.params["a"] == pytest.approx(-1 / np.log(SHARES * (2 - SHARES)).mean())
    assert "0 < x < 1" in found.warnings[0]
    assert found.to_dict()["cdf"]["text"].endswith(", 0 < x < 1")
    assert bounds(found, "quantile(0.999)", "log-wald")[1] < 1


def test_an_end_rests_on_the_data():
    x, n = ABOVE_TWO, len(ABOVE_TWO)
    pareto = fit(x, "pareto", interval="profile")
    shape = 1 / np.log(x / x.min()).mean()
    assert pareto.params == pytest.approx({"shape": shape, "minimum": x.min()})
    assert pareto.status == "boundary"
    lowest = x.min() * np.exp(-np.expm1(Z**2 / 2 / n) / shape)
    assert bounds(pareto, "minimum", "profile") == pytest.approx([lowest, x.min()], rel=1e-5)
    assert fit(x, "pareto", fix={"minimum": x.min()}).params["shape"] == pytest.approx(shape)
    uniform = fit(SIGNED, cdf="(x - a)/(b - a)", range="a=real, b=real", support="a..b")
    assert uniform.params == pytest.approx({"a": SIGNED.min(), "b": SIGNED.max()})


def test_a_density_that_can_be_infinite_at_its_end_is_unbounded():
    found = fit(SHARES, cdf="1 - (1 - x/b)^a", support="0..b")
    assert found.status == "unbounded"
    assert f"b nears the last time seen, {SHARES.max():.6g}" in found.reason


def test_the_posterior_of_the_pareto():
    """Under the usual priors the shape is gamma, with one degree of freedom less."""
    x, n = ABOVE_TWO, len(ABOVE_TWO)
    found = fit(x, "pareto", method="bayes", quantities=[])
    assert found.params["shape"] == pytest.approx((n - 1) / np.log(x / x.min()).sum(), rel=0.02)
    assert bounds(found, "minimum", "hpd")[1] < x.min()


def test_data_outside_a_support_exclude_that_family_alone():
    models = ["weibull", "beta", "pareto", "normal"]
    normal, *others = cr.compare(SIGNED, models, at=-1, p_values="none")
    assert (normal.model, normal.status) == ("normal", "converged")
    outside = f"and {np.sum(SIGNED <= 0) - 1} other values lie outside it"
    for each in (other.to_dict() for other in others[::2]):
        assert (each["status"], each["cause"], each["rank"]) == ("failed", "outside-support", None)
        assert outside in each["reason"]


@pytest.mark.parametrize(
    ("data", "model", "options", "words"),
    [
        ([0.2, 0.5, 1.0], "beta", {}, "its support is 0 < x < 1, and 1 lies outside it"),
        ({"time": [0.2, 0.5, 1.5], "status": [1, 1, 0]}, "topp-leone", {}, "1.5 lies outside"),
        ([1, 2, 3], "pareto", {"fix": "minimum=1.5"}, "minimum = 1.5, and 1 lies outside"),
        ([1, 2, 3], "pareto", {"method": "pivotal"}, "pivot for minimum"),
        ([1, -2, 3], "weibull", {}, "row 2.*is negative.*such as normal"),
        ([1, 2, 3, 4], "normal", {"change_time": 2.5}, "Step stress needs lifetimes"),
        ({"lower": [None, 1], "upper": [-1, 2]}, "sev", {"method": "midpoint"}, "no midpoint"),
    ],
)
def test_what_a_support_rules_out_is_named(data, model, options, words):
    with pytest.raises(InputError, match=words):
        fit(data, model, **options)


def test_a_simulation_has_the_known_bias():
    n, design = 10, "type=complete, n=10"
    cells = [
        {"model": "normal", "truth": "mu=-3e6, sigma=2e6", "design": design, "replicates": 400},
        {"model": "pareto", "truth": "shape=2, minimum=3", "design": design, "replicates": 400},
    ]
    rows = cr.simulate({"simulation": cells}, workers=1).rows
    found = {row["target"]: row for row in rows}
    biases = {"mu": 0.0, "minimum": 3 / (2 * n - 1), "shape": 2 * 2 / (n - 2)}
    for name, bias in biases.items():
        assert found[name]["failed"] == 0
        assert abs(found[name]["bias"] - bias) < 4 * found[name]["mcse"]["bias"]
    assert found["mu"]["mse"] == pytest.approx(4e12 / n, rel=0.25)
