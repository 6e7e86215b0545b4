"""Each kind of fault gets the verdict, and the reason, that points to it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from censreport.families import get_family
from censreport.families.family import TIME
from censreport.models import Likelihood
from censreport.rcheck import check, ours

pytestmark = pytest.mark.needs_r


def stopped_at(estimate, point):
    """The estimate that an optimiser would give if it stopped at this point."""
    loglik = float(Likelihood(estimate.model, estimate.sample.rows)(point[None])[0][0])
    return replace(estimate, point=point, loglik=loglik, objective=loglik)


def corrupted(name):
    family = get_family(name)
    return replace(family, formula=family.formula.subs(TIME, TIME * 1001 / 1000))


@pytest.fixture(scope="module")
def weibull(fit):
    return fit("weibull", "carbon-fibre")


@pytest.fixture(scope="module")
def faults(fit, weibull):
    edge = fit("lomax", "carbon-fibre")
    wrong = fit(corrupted("weibull"), "carbon-fibre")
    se = weibull.covariance[0, 0] ** 0.5
    along_ridge = weibull.covariance[0] / se
    estimates = {
        "formula": wrong,
        "formula on an edge": fit(corrupted("lomax"), "carbon-fibre"),
        "formula, other method": replace(wrong, method="midpoint"),
        "stopped early": stopped_at(weibull, weibull.point + 0.01 * along_ridge),
        "estimate": stopped_at(weibull, weibull.point + 1.25e-3 * along_ridge),
        "standard errors": replace(weibull, covariance=weibull.covariance * 1.003),
        "supremum too high": replace(edge, loglik=edge.loglik + 1e-4, objective=edge.loglik + 1e-4),
        "edge called converged": replace(edge, status="converged", covariance=weibull.covariance),
        "edge called unbounded": replace(edge, status="unbounded", loglik=None, objective=None),
        "maximum called unbounded": replace(
            stopped_at(weibull, weibull.point + 1), status="unbounded", loglik=None, objective=None
        ),
        "only a limit": replace(edge, point=None),
        "impossible point": replace(
            weibull, status="unbounded", point=weibull.point + np.array([800, 0]), loglik=None
        ),
        "failed": replace(weibull, status="failed", point=None, loglik=None, objective=None),
        "other method": replace(stopped_at(weibull, weibull.point + 0.1), method="midpoint"),
        "unknown family": fit(replace(get_family("weibull"), name="mine"), "carbon-fibre"),
        "sound": weibull,
    }
    return dict(zip(estimates, check(list(estimates.values())), strict=True))


@pytest.mark.parametrize(
    ("fault", "verdict", "reason"),
    [
        ("formula", "differs", "Wrong formula"),
        ("formula on an edge", "differs", "Wrong formula"),
        ("formula, other method", "differs", "Wrong formula"),
        ("stopped early", "differs", "Weak optimiser"),
        ("estimate", "differs", "estimates of shape differ"),
        ("standard errors", "differs", "standard errors of shape differ"),
        ("supremum too high", "differs", "R does not reach"),
        ("edge called converged", "differs", "no regular maximum"),
        ("edge called unbounded", "differs", "levels off"),
        ("maximum called unbounded", "differs", "R found a regular maximum"),
        ("only a limit", "agrees", "cannot resolve"),
        ("impossible point", "unchecked", "cannot resolve"),
        ("failed", "differs", "we found no fit"),
        ("other method", "unchecked", "does not refit by the method midpoint"),
        ("unknown family", "unchecked", "no family named mine"),
    ],
)
def test_a_fault_is_named(faults, fault, verdict, reason):
    assert faults[fault].verdict == verdict
    assert reason in faults[fault].reason
    json.dumps(faults[fault].to_dict(), allow_nan=False)


def test_a_sound_fit_among_faulty_ones_agrees(faults):
    assert (faults["sound"].verdict, faults["sound"].reason) == ("agrees", None)


def test_a_wrong_distance_differs(weibull, monkeypatch):
    right = ours.distances(weibull)
    wrong = {"ks": {"statistic": right["ks"]["statistic"] + 1e-4}}
    monkeypatch.setattr(ours, "distances", lambda estimate: wrong)
    [found] = check([weibull])
    assert found.verdict == "differs"
    assert "KS" in found.reason


def test_r_polishes_our_estimate_when_its_own_search_ends_lower(weibull, altered_reference):
    altered_reference(
        "search_model <- function(model, rows, method, ties) "
        "list(best = point_at(new_problem(model, rows, method, ties), c(1, 1)))"
    )
    found, early = check([weibull, stopped_at(weibull, weibull.point + 0.01)])
    assert found.verdict == "r-lower"
    assert found.parameters["shape"].estimate == pytest.approx(3.2464786)
    assert early.verdict == "differs"
