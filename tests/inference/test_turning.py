"""Default bounds on reliability never rise with time."""

import numpy as np
import pytest
from scipy import optimize, stats

import censreport as cr
from censreport.data import read
from censreport.inference import infer
from censreport.models import build_model


def reliabilities(model, times):
    found = infer(build_model(model), read("oil-use"), at=times, kinds=["reliability"])
    return [each.to_dict() for each in found.quantities.values()]


def test_a_bound_that_turns_back_gives_way_to_the_profiles():
    found = reliabilities("weibull", [300, 1000, 2000])
    walds = [each["intervals"]["log-wald"]["upper"] for each in found]
    assert walds == pytest.approx([0.27, 0.96, 1.0], abs=0.006)
    assert (np.diff([each["upper"] for each in found]) < 0).all()
    assert found[1]["lower"] == found[1]["intervals"]["log-wald"]["lower"]
    assert "the upper bound is the profile's" in found[1]["reason"]

    times, spent = read("oil-use").rows.lower, -np.log(found[1]["upper"])
    top = stats.weibull_min.logpdf(times, *stats.weibull_min.fit(times, floc=0)).sum()
    held = optimize.minimize_scalar(
        lambda k: -stats.weibull_min.logpdf(times, k, scale=1000 / spent ** (1 / k)).sum(),
        bounds=(0.1, 3),
    )
    assert top + held.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)


def test_it_does_so_at_a_time_that_is_asked_for_alone():
    (alone,) = reliabilities("weibull", [2000])
    assert alone["upper"] == alone["intervals"]["profile"]["upper"] < 0.01


@pytest.mark.parametrize("model", ["weibull", "lognormal", "gompertz", "gamma"])
def test_no_bound_rises(model):
    found = reliabilities(model, np.geomspace(0.01, 3000, 12).tolist())
    for side in ("lower", "upper"):
        assert (np.diff([each[side] for each in found]) <= 0).all()
    assert "reason" not in found[7]


def test_the_printout_has_the_profiles_bound_and_an_interval_that_was_asked_for_stays():
    fit = cr.fit("oil-use", "weibull", at=1000, p_values="none")
    assert "turns back as time grows" in " ".join(str(fit.summary()).split())
    asked = cr.fit("oil-use", "weibull", at=1000, interval="log-wald", p_values="none")
    assert asked.to_dict()["quantities"]["reliability(1000)"]["upper"] > 0.95
