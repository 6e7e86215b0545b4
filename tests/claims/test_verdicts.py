"""Printed values are the five papers'. What they should be was recomputed apart from this code."""

import math

import numpy as np
import pytest
from scipy.stats import gamma, invgamma

from censreport import read
from censreport.errors import InputError
from censreport.estimation import estimate_model
from censreport.inference import infer
from censreport.inference.intervals.drawn import equal_tailed, highest_density
from censreport.models import build_model
from censreport.study.claims.claim import build_claim
from censreport.study.claims.draw_errors import _reruns, quantile_errors
from censreport.study.claims.places import EXACT, Chance, Value, missing
from censreport.study.claims.verdicts import judge


def analysis(data, models, **keys):
    return {"data": data, "models": models, "p-values": "none", **keys}


def verdicts(claims):
    return [claim["verdict"] for claim in claims]


def codes(claim):
    return [each["code"] for each in claim.get("diagnoses", [])]


@pytest.mark.parametrize(
    ("cells", "value", "verdict"),
    [
        ({"value": "1.23"}, Value(1.2349), "agrees"),
        ({"value": "1.230"}, Value(1.2349), "close"),
        ({"value": "1.230", "tolerance": "0.1%"}, Value(1.2349), "differs"),
        ({"value": "1.3", "tolerance": "0.02"}, Value(1.2349), "close"),
        ({"value": "1.26"}, Value(1.2349), "differs"),
        ({"value": "6.933e-9"}, Value(6.9334e-9), "agrees"),
        ({"value": "6.933e-8"}, Value(6.9334e-9), "differs"),
        ({"value": "\N{MINUS SIGN}0.50"}, Value(-0.499), "agrees"),
        ({"value": "95.1%"}, Value(0.9512), "agrees"),
        ({"value": "<0.001"}, Value(1e-9), "agrees"),
        ({"value": "<0.001"}, Value(0.0012), "differs"),
        ({"value": "201"}, Value(200, tolerance=EXACT), "differs"),
        ({"value": "5;0;2"}, Value((5, 0, 2), tolerance=EXACT), "agrees"),
        ({"value": "5;1;2"}, Value((5, 0, 2), tolerance=EXACT), "differs"),
        ({"value": "5;0"}, Value((5, 0, 2)), "differs"),
        ({"value": "1.0;9.0"}, Value((1.0, math.inf)), "differs"),
        ({"value": "1.0;Inf"}, Value((1.0, math.inf)), "agrees"),
        ({"value": "Inf"}, missing({"reason": "infinite"}), "agrees"),
        ({"value": "3"}, missing({"reason": "infinite"}), "differs"),
        ({"value": "none"}, Value(2.0), "differs"),
        ({"value": "3"}, Value(None, reason="the fit failed"), "unchecked"),
        ({"value": "3", "omits": "its prior"}, Value(3.0), "unchecked"),
        # 4 * sqrt(0.01^2 + 0.02^2) is 0.0894.
        ({"value": "0.0890", "replicates": "250"}, Value(0.0, chance=Chance(0.01, 1000)), "agrees"),
        (
            {"value": "0.0900", "replicates": "250"},
            Value(0.0, chance=Chance(0.01, 1000)),
            "differs",
        ),
        ({"value": "0.950"}, Value(1.0, chance=Chance(0.0, 20, is_share=True)), "agrees"),
        ({"value": "0.950"}, Value(1.0, chance=Chance(0.0, 2000, is_share=True)), "differs"),
    ],
)
def test_the_rule(cells, value, verdict):
    assert judge(build_claim({"quantity": "x", **cells}, "here"), value).verdict == verdict


def test_one_changed_digit_changes_the_verdict(judged):
    claims = [{"quantity": "alpha", "value": each} for each in ("43.8478", "43.8479", "48.8478")]
    found = judged(analysis=[analysis("carbon-fibre", "iep")], claims=claims)
    assert verdicts(found) == ["agrees", "close", "differs"]


def test_estimates_that_are_not_the_maximum(judged):
    values = {"alpha1": "2.9300", "alpha[2]": "3.3399", "beta": "7.7583", "n": 30}
    found = judged(
        analysis=[analysis("precipitation-scheme-iii", "ikum")], claims={"values": values}
    )
    assert verdicts(found) == ["differs"] * 3 + ["agrees"]
    (diagnosis,) = found[0]["diagnoses"]
    assert diagnosis["code"] == "not-maximum"
    assert diagnosis["at_maximum"] == pytest.approx(-38.50675, abs=1e-5)

    time, a, b, beta = read("precipitation-scheme-iii").rows.lower, 2.93, 3.3399, 7.7583
    base = np.where(time < 1.3, 1 + time, 2.3 ** (a / b) + time - 1.3)
    alpha = np.where(time < 1.3, a, b)
    density = alpha * beta * base ** -(alpha + 1) * (1 - base**-alpha) ** (beta - 1)
    assert diagnosis["at_claimed"] == pytest.approx(np.log(density).sum())


def test_a_quantity_may_have_a_sign_a_factor_or_a_reciprocal(judged):
    """R's Weibull fit has scale 1.616895 and log-likelihood -49.03285."""
    right = {"-2 loglik": "98.0657", "-loglik": "49.03285", "1/scale": "0.61847"}
    wrong = {"1/scale": "0.50000", "-shape": "-1.0000"}
    found = judged(
        analysis=[analysis("carbon-fibre", "weibull")],
        claims=[{"values": right}, {"source": "exponential with mean 2", "values": wrong}],
    )
    assert verdicts(found) == ["agrees"] * 3 + ["differs"] * 2
    at_claimed = -69 * math.log(2) - read("carbon-fibre").rows.lower.sum() / 2
    assert found[3]["diagnoses"][0]["at_claimed"] == pytest.approx(at_claimed)


def test_derivatives(judged):
    of_loglik = {"zeta": "2.868116", "zeta; zeta": "-3.813256", "zeta; theta": "-0.5606948"}
    of_law = {"derivative(S(2); theta)": "0.2111048", "derivative(h(2); zeta)": "-0.04656944"}
    found = judged(
        analysis=[
            analysis("prostate-s3", "ilomax", fix="zeta=3,theta=12"),
            analysis("prostate-s3", "ilomax", fix="zeta=3.5,theta=1.2", at=2),
        ],
        claims=[
            {
                "part": "analysis 1",
                "values": {f"derivative(loglik; {k})": v for k, v in of_loglik.items()},
            },
            {"part": "analysis 2", "values": of_law},
        ],
    )
    assert verdicts(found) == ["agrees"] * 5


def test_no_maximum(judged):
    values = {"zeta": "43536.79", "aic": "198.2299", "ks": "0.3757", "mean": "Inf"}
    found = judged(analysis=[analysis("carbon-fibre", "ilomax")], claims={"values": values})
    assert verdicts(found) == ["differs", "close", "agrees", "agrees"]
    assert found[0]["value"] is None
    assert codes(found[0]) == ["no-maximum"]


def test_spacings_variances_and_truncation(judged):
    steel = analysis("steel-type2-46", "mke", method=["ml", "mps"], ties="drop", name="steel")
    found = judged(
        analysis=[steel, analysis("oil-accelerated", "mke", method="mps")],
        claims=[
            {"part": "steel", "values": {"se_a": "0.01823", "var(a)": "0.01823"}},
            {"data": "oil-accelerated", "values": {"b": "0.0143"}},
            {
                "part": "steel",
                "method": "mps",
                "values": {"a": "0.50526", "b": "0.01176", "acceleration": "2.39283"},
            },
        ],
    )
    assert verdicts(found[:3]) == ["differs", "agrees", "close"]
    assert [codes(each) for each in found[:4]] == [
        ["se-is-variance"],
        [],
        ["truncated"],
        ["not-maximum"],
    ]
    assert found[3]["diagnoses"][0]["objective"] == "log product of spacings"


def test_drawn_values_have_a_monte_carlo_error(judged):
    """The rate of exponential data has a gamma posterior, and its estimate an inverse gamma law."""
    total = read("oil-use").rows.lower.sum()
    settings = {"method": ["ml", "bayes"], "interval": ["boot-p", "credible"], "draws": 2000}
    settings |= {"prior": "rate=gamma(shape=2,rate=1)", "loss": ["squared", "entropy:1"]}
    exact = [
        ({"method": "bayes"}, "rate", 13 / (total + 1)),
        ({"loss": "entropy:1"}, "rate", 12 / (total + 1)),
        ({"interval": "credible"}, "upper(rate)", gamma.ppf(0.975, 13) / (total + 1)),
        ({"interval": "boot-p"}, "lower(rate)", 121 / total / gamma.ppf(0.975, 11)),
    ]
    claims = [
        keys | {"quantity": name, "value": f"{value * factor:.7f}", "draws": 100_000}
        for factor in (1, 1.15)
        for keys, name, value in exact
    ]
    found = judged(analysis=[analysis("oil-use", "exponential", **settings)], claims=claims)
    assert verdicts(found) == ["agrees"] * 4 + ["differs"] * 4
    assert {claim["basis"] for claim in found} == {"monte-carlo"}


def test_a_squared_error_has_the_verdict_of_its_estimate(judged):
    """Even where the true value is the posterior mean, at which the square has no slope."""
    mean = 13 / (read("oil-use").rows.lower.sum() + 1)
    settings = {"method": "bayes", "prior": "rate=gamma(shape=2,rate=1)", "draws": 2000}
    # The deviation is the mean over root 13, so 4 errors of 100 draws are 11% of the mean.
    claims = [
        {"quantity": quantity, "value": f"{value:.9e}", "draws": 100}
        for gap in (0.08 * mean, 0.16 * mean)
        for quantity, value in (("rate", mean + gap), (f"squared_error(rate; {mean})", gap**2))
    ]
    found = judged(analysis=[analysis("oil-use", "exponential", **settings)], claims=claims)
    assert verdicts(found) == ["agrees"] * 2 + ["differs"] * 2


@pytest.mark.parametrize("spread", [0.05, 0.5])
@pytest.mark.parametrize("is_shortest", [False, True])
def test_the_error_of_a_bound_is_its_spread_over_runs(spread, is_shortest):
    draws = np.sort(np.random.default_rng(1).lognormal(0, spread, (400, 2000)))
    lower, upper = highest_density(draws, 0.95) if is_shortest else equal_tailed(draws, 0.025)
    found = quantile_errors(lower.mean(), 1.0, upper.mean(), 0.025, 2000, is_shortest)
    for name, values in {"lower": lower, "upper": upper, "length": upper - lower}.items():
        assert 0.75 < found[name].error / values.std() < 1.5, name


def test_the_error_of_a_biased_bootstrap_bound_is_that_of_its_quantile(judged):
    """A refitted exponential rate is inverse gamma, so its quantiles' errors are known."""
    settings = {"interval": "boot-p", "draws": 9999}
    claims = [
        {"quantity": name, "value": "0.01", "draws": 9999}
        for name in ("rate", "lower(rate)", "upper(rate)")
    ]
    rate, *bounds = judged(analysis=[analysis("oil-use", "exponential", **settings)], claims=claims)
    law = invgamma(11, scale=11 * rate["value"])
    for claim, tail in zip(bounds, (0.025, 0.975), strict=True):
        error = np.sqrt(tail * (1 - tail) / 9999) / law.pdf(law.ppf(tail))
        assert claim["mcse"] == pytest.approx(np.sqrt(2) * error, rel=0.3)


def test_simulation_claims(judged):
    """With n exponential lives, the estimate of a rate of 1 has mean n/(n - 1)."""
    mse = 22 / (19 * 18)
    design = {"type": "complete", "n": [10, 20]}
    simulation = {"model": "exponential", "truth": {"rate": 1}, "designs": design}
    values = {"mean(rate)": "1.0526", "mse_rate": f"{mse:.4f}", "rmse(rate)": f"{mse:.4f}", "n": 20}
    found = judged(
        simulation=[simulation | {"replicates": 4000}],
        claims=[
            {"cell": "n=20", "replicates": 10_000, "values": values},
            {
                "cell": {"rate": 1.0, "n": 10},
                "replicates": 10_000,
                "values": {"bias(rate)": "0.053"},
            },
        ],
    )
    assert verdicts(found) == ["agrees", "agrees", "differs", "agrees", "differs"]
    assert codes(found[2]) == ["rmse-is-mse"]
    exact_error = math.sqrt((mse - 1 / 19**2) * (1 / 4000 + 1 / 10_000))
    assert found[0]["mcse"] == pytest.approx(exact_error, rel=0.06)


def test_data_properties_and_plans(judged):
    described = {
        "name": "law",
        "model": "ilomax",
        "params": "zeta=3.5,theta=1.2",
        "at": 2,
        "age": 5,
    }
    plan = {"model": "gie", "params": "alpha=1.5,lambda=1", "n": 25}
    optimal = plan | {"name": "times", "proportions": "0*4,1", "against": "none"}
    removals = plan | {"name": "removals", "m": 10, "n": 50, "censored": 0.5, "against": "none"}
    removals |= {"times": "equal-probability", "removed": "optimal", "search": "one-stage"}
    properties = {"harmonic_mean": "0.3333", "residual_life.survival(2; age=5)": "0.8038413"}
    found = judged(
        analysis=[analysis("guinea-pigs-p1", "gie")],
        describe=[described],
        plan=[optimal, removals],
        claims=[
            {"data": "guinea-pigs-p1", "values": {"failed_1": 11, "removed[1]": 15}},
            {"part": "law", "values": properties | {"mean": "Inf", "renyi_entropy(2)": "2.80076"}},
            {"part": "times", "values": {"t2": "0.49", "times": "1.2;1.7;2.3;3.5;5.6"}},
            {"part": "removals", "values": {"removed": [25] + [0] * 9}},
        ],
    )
    assert verdicts(found[:6]) == ["agrees", "differs", "differs", "agrees", "agrees", "agrees"]
    assert verdicts(found[6:]) == ["agrees", "differs", "differs"]
    assert found[7]["diagnoses"][0]["efficiency"] == pytest.approx(0.51, abs=0.005)
    assert found[8]["diagnoses"][0]["efficiency"] == pytest.approx(0.979, abs=0.0005)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"values": {"se(shap)": "1"}}, r"claims 1, se\(shap\): no result .* are: se\(shape\)"),
        ({"values": {"aic": "1"}}, "Say which model: (weibull|gamma); "),
        ({"model": "weibul", "values": {"aic": "1"}}, "Did you mean 'weibull'"),
        ({"part": "oil", "values": {"n": 1}}, "Unknown part 'oil'"),
        ({"cell": "n=3", "values": {"n": 1}}, "the cell is 'n=3', but no result"),
        ({"values": {"aic": 1.50}}, "put quotes around the value of aic"),
        ({"values": {"aic": "1,5"}}, "cannot read the value '1,5'"),
        ({"verdict": "agrees", "values": {"n": 1}}, "Unknown key 'verdict'"),
    ],
)
def test_a_bad_claim_is_an_error(judged, claim, message):
    with pytest.raises(InputError, match=message):
        judged(analysis=[analysis("oil-use", ["weibull", "gamma"])], claims=claim)


def test_reruns_of_stochastic_em_are_the_fits_that_other_seeds_give():
    sample = read("guinea-pigs-p3")
    model = build_model("invexp", sample)
    second = estimate_model(model, sample, "sem", seed=2)
    runs = _reruns(infer(model, sample, "sem"), 2)
    ((name, expected),) = model.natural(second.point).items()
    assert runs[0][name]["estimate"] == pytest.approx(expected, rel=1e-6)
    assert len({run[name]["estimate"] for run in runs}) == 12
