"""A method that draws is ranked by WAIC, DIC or the ML fit, never at its own estimate."""

import numpy as np
import pytest
from scipy.special import digamma, polygamma

import censreport as cr
from censreport.inference.bayes import criteria

FIVE = {"time": [310, 480, 560, 690, 745, 745], "status": [1] * 5 + [0], "count": [1] * 5 + [45]}


def criteria_of(*arguments, **options):
    fits = cr.compare(*arguments, **options).to_dict()["fits"]
    return {fit["model"]: fit["criteria"] | {"rank": fit["rank"]} for fit in fits}


def test_dic_and_waic_match_the_conjugate_closed_forms():
    time, failed, count = (np.array(column) for column in FIVE.values())
    a, b = 2 + count @ failed, 1000 + count @ time
    mean_log = digamma(a) - np.log(b)

    def deviance(log_rate, rate):
        return -2 * count @ (failed * log_rate - rate * time)

    dic = 2 * deviance(mean_log, a / b) - deviance(mean_log, np.exp(mean_log))
    predictive = a * np.log(b / (b + time)) + failed * np.log(a / (b + time))
    variance = failed * (polygamma(1, a) - 2 * time / b) + time**2 * a / b**2
    waic = -2 * count @ (predictive - variance)
    prior = "rate=gamma(shape=2,rate=1000)"
    found = criteria_of(FIVE, ["exponential"], method="bayes", prior=prior)["exponential"]
    for name, right in (("dic", dic), ("waic", waic)):
        assert abs(found[name] - right) < 4 * found[f"{name}_mcse"] < 0.2


@pytest.mark.parametrize("seed", [2, 3])
def test_a_posterior_mean_that_does_not_exist_decides_no_rank(seed):
    """At that mean the Weibull's AIC runs from 106 to 115 by seed, far behind the exponential's."""
    models = ["weibull", "lognormal", "exponential", "rayleigh", "lomax"]
    found = criteria_of(FIVE, models, method="bayes", seed=seed, draws=4000)
    assert {each["ranked_by"] for each in found.values()} == {"waic"}
    assert [found[name]["rank"] for name in ("rayleigh", "exponential", "lomax")] == [1, 4, None]
    assert found["weibull"]["waic"] == pytest.approx(99, abs=1)
    assert found["weibull"]["delta"] == found["weibull"]["waic"] - found["rayleigh"]["waic"]
    assert "improper" in found["lomax"]["reason"]


@pytest.mark.parametrize("method", ["lindley", "pivotal"])
def test_a_method_with_no_posterior_draws_is_ranked_by_the_ml_fit(method):
    models = ["weibull", "exponential"]
    by_ml = criteria_of("oil-use", models, p_values="none")
    for model, found in criteria_of("oil-use", models, method=method).items():
        assert (found["ranked_by"], found["ml_aic"]) == ("ml_aic", by_ml[model]["aic"])
        assert (found["rank"], found["weight"]) == (by_ml[model]["rank"], by_ml[model]["weight"])


def test_dic_ranks_a_sample_too_large_for_waic(monkeypatch):
    monkeypatch.setattr(criteria, "MOST_WAIC_ROWS", 5)
    found = criteria_of(FIVE, ["exponential", "rayleigh"], method="bayes", draws=1000)["rayleigh"]
    assert (found["ranked_by"], found["rank"], found["waic"]) == ("dic", 1, None)
