"""Likelihoods with no bound. The spikes are known by algebra, and the maxima are SciPy's."""

import numpy as np
import pytest
from scipy import optimize, stats

import censreport as cr
from censreport.estimation import estimate_model
from censreport.estimation.batch import maximise_batch
from censreport.estimation.search.spikes import find_spike
from censreport.models import build_model

# Made up, with a bathtub hazard.
WEAR = [0.2, 1, 1, 2, 4, 7, 12, 18, 21, 33, 40, 47, 55, 62, 67, 72, 77, 80, 82, 83, 84, 85, 85, 86]
# Its last peak is as narrow as a spike, but holds nine failures.
TIED = [*WEAR[:17], 83, 83, 84, 84, 84, 85, 85, 85, 86]
EVEN = [6, 12, 20, 33, 48, 72, 99, 120, 148, 168, 192, 221, 249, 290, 318, 334, 352, 415]
ODD_WEIBULL = "cdf(1 - 1/(1 + (exp((mu*x)^sigma) - 1)^nu))"
ADDITIVE = "cumhaz((x/a)^b+(x/c)^d)"
MODIFIED = "cumhaz(a*x^th+b*x^g*exp(l*x))"
MIXTURE = "survival(p*exp(-(x/a)^b) + (1 - p)*exp(-(x/c)^d); p=0..1)"

ORDERED = np.array(EVEN, dtype=float)
SAMPLES = {
    "complete": EVEN,
    "type2": {"time": np.minimum(ORDERED, 249), "status": 1 * (ORDERED <= 249)},
    "type1": {"time": np.minimum(ORDERED, 260), "status": 1 * (ORDERED <= 260)},
    "large": np.random.default_rng(0).lognormal(-5, 1, 3000),
    "three": [1.3, 2.1, 2.9],
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


def maximum(log_terms, start):
    found = optimize.minimize(
        lambda w: -log_terms(*np.exp(w)).sum(),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12, "maxfev": 9000, "maxiter": 9000},
    )
    return np.exp(found.x), -found.fun


def odd_weibull(mu, sigma, nu):
    power = (mu * ORDERED) ** sigma
    odds = np.expm1(power) ** nu
    return np.log(nu * sigma * power / ORDERED / -np.expm1(-power) * odds / (1 + odds) ** 2)


@pytest.mark.parametrize(
    ("model", "sample", "has_one"),
    [
        # A second hazard rises ever more steeply at the last failure, unless a unit outlives it.
        ("cumhaz(a*x + b*x^g)", "complete", True),
        ("cumhaz(a*x + b*x^g)", "type1", False),
        (ADDITIVE, "type2", True),
        (ADDITIVE, "large", True),
        slow("cumhaz(a*x + b*(exp(c*x) - 1))", "type2", True),
        # A component can close in on any failure.
        (MIXTURE, "type1", True),
        slow("cdf(p*pnorm(log(x/m)/s) + (1 - p)*pnorm(log(x/n)/r); p=0..1)", "type1", True),
        # A power below 1 makes a pole where the support, or that of a limiting law, ends or starts.
        ("survival((1 - x/b)^a)", "type2", True),
        ("kumaraswamy(weibull)", "complete", True),
        slow("kumaraswamy(loglogistic)", "large", True),
        slow("cdf((1 - (1 + (x/s)^c)^(-k))^a)", "type1", True),
        # These can be as sharp as one likes, but only at the cost of the other failures.
        ("cdf((1 - exp(-(x/s)^k))^a)", "three", False),
        ("cdf(1/2 + atan(log(x/m)/s)/pi)", "three", False),
        slow("marshall-olkin(expweibull)", "three", False),
        slow("survival(p*exp(-x/a) + (1 - p)*exp(-x/c); p=0..1)", "complete", False),
    ],
)
def test_a_spike_is_found_where_there_is_one(model, sample, has_one):
    data = cr.read(SAMPLES[sample])
    assert (find_spike(build_model(model, data), data.rows, None) is not None) == has_one


def test_a_bound_can_keep_a_spike_out():
    sample = cr.read(EVEN)
    model = build_model("survival((1 - x/b)^a)", sample, bounds={"a": (1, np.inf)})
    assert estimate_model(model, sample).status == "converged"


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    values, _ = maximum(odd_weibull, [0.005, 3, 0.3])
    lines = [f"{k},{v:.4g}" for k, v in zip(("mu", "sigma", "nu"), values, strict=True)]
    claims = tmp_path_factory.mktemp("spikes") / "claims.csv"
    claims.write_text("\n".join(["quantity,value", *lines]), encoding="utf-8")
    return cr.verify(EVEN, [ODD_WEIBULL], against=claims, draws=39, at=[100]).to_dict()


@pytest.mark.needs_r
def test_the_local_maximum_gets_everything(odd):
    [fit], (values, loglik) = odd["fits"], maximum(odd_weibull, [0.005, 3, 0.3])
    assert (fit["status"], fit["cause"], fit["rank"]) == ("unbounded", "local-maximum", 1)
    assert "regular local maximum" in fit["reason"]
    assert fit["loglik"] == fit["local"]["loglik"] == pytest.approx(loglik, abs=1e-8)
    assert fit["criteria"]["aic"] == pytest.approx(6 - 2 * loglik)
    assert [each["estimate"] for each in fit["parameters"].values()] == pytest.approx(values, 1e-5)
    mu, sigma, nu = values
    survival = 1 / (1 + np.expm1((mu * 100) ** sigma) ** nu)
    assert fit["quantities"]["reliability(100)"]["estimate"] == pytest.approx(survival, rel=1e-6)
    for each in (*fit["parameters"].values(), *fit["quantities"].values()):
        assert each["se"] > 0 and each["lower"] < each["estimate"] < each["upper"]
    assert 0 < fit["gof"]["ks"]["p_value"] <= 1
    assert fit["r_check"]["verdict"] == fit["r_check"]["intervals"]["verdict"] == "agrees"


def test_the_local_maximum_is_printed_with_its_mark():
    table = cr.compare(EVEN, [ODD_WEIBULL, "lognormal"], p_values="none", interval="log-wald")
    text = " ".join(table.summary().split())
    assert "at a local maximum of its likelihood" in text
    assert "For the user-defined model, the estimates, with 95%" in text
    assert "User-defined§" in text and "§ The likelihood has no bound" in text
    assert "A lower, local maximum" not in text


@pytest.mark.needs_r
def test_claims_are_judged_against_the_local_maximum(odd):
    assert [claim["verdict"] for claim in odd["claims"]] == ["agrees"] * 3


@pytest.mark.parametrize("data", [TIED, slow(WEAR)], ids=["tied", "spread"])
def test_a_family_and_one_that_holds_it_as_a_limit_are_treated_alike(data):
    times = np.array(data, dtype=float)

    def additive(a, b, c, d):
        first, second = (times / a) ** b, (times / c) ** d
        return np.log((b * first + d * second) / times) - first - second

    fits = cr.compare(data, [ADDITIVE, MODIFIED, "weibull"], p_values="none").to_dict()["fits"]
    assert [(fit["status"], fit["rank"]) for fit in fits] == [
        ("unbounded", 1),
        ("unbounded", 2),
        ("converged", 3),
    ]
    by_size = {fit["free_parameters"]: fit["loglik"] for fit in fits}
    assert by_size[4] == pytest.approx(maximum(additive, [60, 0.7, 84, 40])[1], abs=1e-7)
    assert by_size[5] > by_size[4]


def test_a_component_on_one_close_pair_is_no_regular_maximum():
    """The highest local maximum of carbon-fibre, -40.6, has a component on 0.312 and 0.314."""
    fit = cr.fit("carbon-fibre", MIXTURE, p_values="none")
    times = fit.sample.rows.lower

    def mixture(odds, a, b, c, d):
        first, second = (stats.weibull_min.pdf(times, k, scale=s) for s, k in ((a, b), (c, d)))
        return np.log((odds * first + second) / (1 + odds))

    assert fit.status == "unbounded"
    assert fit.loglik == pytest.approx(maximum(mixture, [7, 1.6, 3, 1.65, 10])[1], abs=1e-6)


def test_a_refit_that_creeps_up_a_spike_is_no_boundary():
    sample = cr.read([1, 2, 2.5, 4, 5.5, 9, 14, 30])
    model = build_model("cumhaz(a*x + b*x^g)", sample)
    on_the_flank = np.array([np.log(0.1), -8 * np.log(30), np.log(8)])
    times, fits = sample.rows.lower, maximise_batch(model, sample.rows.repeated(), on_the_flank)
    # The only edge is the Weibull law.
    weibull = stats.weibull_min.logpdf(times, *stats.weibull_min.fit(times, floc=0)).sum()
    assert fits.objective == pytest.approx([weibull], abs=1e-5)


def test_em_reaches_the_local_maximum():
    ml, em = (cr.fit(EVEN, ODD_WEIBULL, method=each, p_values="none") for each in ("ml", "em"))
    assert (em.status, em.params) == ("unbounded", pytest.approx(ml.params, rel=1e-5))
