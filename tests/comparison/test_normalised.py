"""W* and A*, against R's AdequacyModel and the sums as Chen and Balakrishnan write them."""

import numpy as np
import pytest
from scipy import stats

import censreport as cr


def statistics(fit):
    return [fit.gof[name]["statistic"] for name in ("w_star", "a_star")]


def by_definition(probabilities):
    n, y = len(probabilities), np.sort(stats.norm.ppf(probabilities))
    u, odd = stats.norm.cdf((y - y.mean()) / y.std(ddof=1)), np.arange(1, 2 * n, 2)
    w = ((u - odd / (2 * n)) ** 2).sum() + 1 / (12 * n)
    a = -n - (odd * np.log(u) + (2 * n - odd) * np.log(1 - u)).mean()
    return [w * (1 + 0.5 / n), a * (1 + 0.75 / n + 2.25 / n**2)]


def test_they_match_adequacymodel():
    fit = cr.fit("carbon-fibre", "weibull", p_values="none")
    assert statistics(fit) == pytest.approx([0.02670458, 0.2275474], rel=1e-5)


def test_counts_stand_for_repeated_times():
    times, counts = [1.5, 2, 4, 7, 9], [2, 1, 4, 1, 3]
    fit = cr.fit({"time": times, "count": counts}, "exponential", p_values="none")
    every = np.repeat(times, counts)
    assert statistics(fit) == pytest.approx(by_definition(1 - np.exp(-every / every.mean())))


def test_groups_are_pooled_under_their_own_laws():
    a, b = np.array([1.0, 2, 4, 9]), np.array([10.0, 35, 41, 90, 120])
    data = {"time": [*a, *b], "g": [*"aaaabbbbb"]}
    fit = cr.fit(data, "exponential", covariates="g", p_values="none")
    pooled = 1 - np.exp(-np.hstack([a / a.mean(), b / b.mean()]))
    assert statistics(fit) == pytest.approx(by_definition(pooled))


@pytest.mark.parametrize(
    ("data", "why"),
    [
        ({"time": [1, 2, 4, 9], "status": [1, 1, 0, 1]}, "complete data"),
        ({"time": [3, 3, 3]}, "different failure times"),
    ],
)
def test_where_they_are_not_defined_they_say_why(data, why):
    test = cr.fit(data, "exponential", p_values="none").gof["a_star"]
    assert test["statistic"] is None
    assert why in test["reason"]


def test_a_failure_at_the_end_of_the_fitted_range_has_no_score():
    fit = cr.fit([1, 2, 3, 4, 5], "genpareto", p_values="none")
    assert fit.status == "boundary"
    assert statistics(fit) == [None, None]
