"""Goodness-of-fit distances against R, the papers, textbook sums and quadrature."""

from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

from censreport.comparison.distances import distance_statistics, distances
from censreport.comparison.pvalues import ad_p_value, cvm_p_value, ks_p_value
from censreport.comparison.residuals import residual_curve
from censreport.data import read
from censreport.designs import design_of, parse_design
from censreport.estimation import Estimate, estimate_model
from censreport.families import get_family
from censreport.models import Model, build_model
from censreport.nonparametric.curves import nonparametric, product_limit

WEIBULL, EXPONENTIAL = get_family("weibull"), get_family("exponential")
EIGHT = [0.3, 0.7, 1.1, 1.6, 2.4, 3.9, 0.2, 5.5]


def fitted(source, *laws):
    model = SimpleNamespace(shares_laws=True, laws=laws, sampling_laws=lambda *_: list(laws))
    model.residuals = partial(Model.residuals, model)
    return Estimate(model, read(source), "ml", "converged" if all(laws) else "failed", np.zeros(1))


def statistics(source, *laws):
    return [found["statistic"] for found in distances(fitted(source, *laws)).values()]


def test_complete_data_match_gofstat():
    """R: fitdistrplus::gofstat(fitdist(x, "weibull"))."""
    found = statistics(EIGHT, WEIBULL(shape=1.07006309309, scale=2.01556325028))
    assert_allclose(found, [0.1278797168636, 0.1698344639383, 0.0210672304302], rtol=1e-9)


@pytest.mark.parametrize(
    ("n", "ks", "p"), [(99, 0.0541781528709, 0.91805813007), (100, 0.0541350839738, 0.931236573848)]
)
def test_ks_p_value_turns_asymptotic_at_100(n, ks, p):
    """R: ks.test(qexp(ppoints(n))^1.2, "pexp"), whose asymptotic series is good to 1e-6."""
    times = (-np.log1p(-(np.arange(n) + 0.5) / n)) ** 1.2
    found = distances(fitted(times, EXPONENTIAL(rate=1)))["ks"]
    assert (found["statistic"], found["p_naive"]) == (pytest.approx(ks), pytest.approx(p, abs=1e-6))


@pytest.mark.parametrize(
    ("data", "family", "parameters", "ks", "p"),
    [
        ("carbon-fibre", "iep", {"alpha": 43.8477595, "beta": 7.68764891}, 0.07548685, 0.82658474),
        ("oil-use", "mke", {"a": 0.80603525, "b": 0.00784894184}, 0.227940781, 0.543193601),
        ("steel-use-46", "mke", {"a": 0.41758976, "b": 0.00723261027}, 0.18717918, 0.794474692),
        ("guinea-pigs-p1", "gie", {"alpha": 1.43520256, "lambda": 86.3086359}, 0.08879574, None),
    ],
)
def test_the_papers_ks_values(data, family, parameters, ks, p):
    found = distances(fitted(data, get_family(family)(**parameters)))["ks"]
    assert [found["statistic"], found["p_naive"]] == pytest.approx([ks, p], abs=1e-6)
    assert ("reason" not in found) == (p is not None)


def test_anderson_darling_keeps_ties_and_far_tails():
    times = np.array([1e-200, 0.5, 0.5, 2, 900])
    terms = np.arange(1, 10, 2) * (np.log(-np.expm1(-times)) - times[::-1])
    assert statistics(times, EXPONENTIAL(rate=1))[1] == pytest.approx(-5 - terms.mean(), rel=1e-10)


def test_anderson_darling_is_infinite_at_the_end_of_the_support():
    found = distances(fitted([1, 2, 5], get_family("genpareto")(shape=-1, scale=4)))
    assert (found["ad"]["statistic"], found["ks"]["statistic"]) == (None, pytest.approx(1 / 3))
    assert found["ad"]["reason"].startswith("infinite")


@pytest.mark.parametrize(
    ("columns", "knots", "cdf", "ks_knots"),
    [
        (
            {"time": [1, 2, 3, 9], "status": [1, 0, 1, 0]},
            [0, 1, 1, 3, 3, 9],
            [0, 0, 1 / 4, 1 / 4, 5 / 8, 5 / 8],
            5,
        ),
        ({"time": [2, 4], "entry": [1, 1.5]}, [1, 2, 2, 4, 4, np.inf], [0, 0, 0.5, 0.5, 1, 1], 5),
        (
            {"lower": [0, 2, 9], "upper": [1, 3, None], "count": [1, 2, 2]},
            [0, 1, 2, 3, 9],
            [0, 0.2, 0.2, 0.6, 0.6],
            5,
        ),
    ],
)
def test_censored_distances_match_quadrature_of_curves_worked_by_hand(
    columns, knots, cdf, ks_knots
):
    u = 1 - np.exp(-((np.array(knots) / 3) ** 1.4) + (knots[0] / 3) ** 1.4)
    n = read(columns).n

    def integral(weight):
        def integrand(x):
            return (np.interp(x, u, cdf) - x) ** 2 * weight(x)

        return n * sum(quad(integrand, a, b)[0] for a, b in pairwise(u) if a < b)

    ks = np.abs(u - cdf)[:ks_knots].max()
    expected = [ks, integral(lambda x: 1 / (x * (1 - x))), integral(lambda x: 1)]
    assert_allclose(statistics(columns, WEIBULL(shape=1.4, scale=3)), expected, rtol=1e-7)


def test_groups_are_compared_with_their_own_laws():
    laws = EXPONENTIAL(rate=1), EXPONENTIAL(rate=0.1)
    columns = {"block": [1, 1, 2, 2], "time": [1, 2, 5, 30]}
    first, second = statistics([1, 2], laws[0]), statistics([5, 30], laws[1])
    expected = [max(first[0], second[0]), first[1] + second[1], first[2] + second[2]]
    assert_allclose(statistics(columns, *laws), expected)
    assert_allclose(residual_curve(fitted(columns, *laws)).times, [0.5, 1, 2, 3])


def test_a_fit_without_a_law_has_reasons():
    assert "failed" in distances(fitted(EIGHT, None))["ks"]["reason"]
    assert residual_curve(fitted(EIGHT, None)) is None


@pytest.mark.parametrize(
    "design",
    [
        parse_design("type=complete, n=8"),
        parse_design("type=adaptive, removed=2*5, threshold=0.3, stop=0.6"),
        parse_design("type=type1, n=3, stop=0.4"),
        parse_design("type=random, n=12, share=0.4"),
        parse_design("type=inspection, n=9, times=0.2 0.5 1 2, removed=1 0 3"),
        design_of(
            read({"entry": [0.1, 0.2, 0.2, 1], "time": [1, 2, 3, 4], "status": [1, 0, 1, 0]})
        ),
    ],
    ids=lambda design: design.type,
)
def test_a_batch_gives_what_its_replicates_give_alone(design):
    law = WEIBULL(shape=1.5, scale=1)
    batch = design.draw([law], np.random.default_rng(1).random((25, design.width)))
    together = distance_statistics([product_limit(batch)], [law])
    alone = [distance_statistics([nonparametric(batch.replicates(i))], [law]) for i in range(25)]
    assert_allclose(np.transpose(together), alone, atol=1e-7)


def test_limiting_percentage_points():
    """The upper 10%, 5% and 1% points of the two limiting laws."""
    ad = [ad_p_value(x, 10**12) for x in (1.93295783274159, 2.49236716004941, 3.87812502160539)]
    assert_allclose(ad, [0.1, 0.05, 0.01], rtol=1e-8)
    cvm = [cvm_p_value(x, 1e6) for x in (0.34730, 0.46136, 0.74346)]
    assert_allclose(cvm, [0.1, 0.05, 0.01], rtol=1e-4)


def test_p_values_of_a_small_sample_match_simulation():
    """Five standard errors for two comparisons: a false alarm once in a million seeds."""
    found = distances(fitted(EIGHT, EXPONENTIAL(rate=0.9)))
    u = np.sort(np.random.default_rng(0).random((400_000, 8)))
    odd = np.arange(1, 16, 2)
    ad = -8 - (odd * np.log(u * (1 - u[:, ::-1]))).mean(axis=1)
    cvm = 1 / 96 + ((u - odd / 16) ** 2).sum(axis=1)
    for distance, simulated in ((found["ad"], ad), (found["cvm"], cvm)):
        p = (simulated > distance["statistic"]).mean()
        assert abs(distance["p_naive"] - p) < 5 * np.sqrt(p * (1 - p) / len(u))


def test_a_boundary_fit_is_measured_at_its_limit():
    """Table 8 of Mondal et al., recomputed in R for the limiting inverse exponential."""
    sample = read("carbon-fibre")
    found = distances(estimate_model(build_model("ilomax", sample), sample))
    assert [found["ks"]["statistic"], found["ks"]["p_naive"]] == pytest.approx(
        [0.37571111, 6.93439e-9], 1e-5
    )


@pytest.mark.parametrize("n", [2, 3, 7, 30, 99])
def test_small_sample_p_values_are_scipys(n):
    for distance in np.linspace(0.0, 1.0, 81):
        expected = stats.kstwo.sf(distance, n)
        assert ks_p_value(distance, n, False) == pytest.approx(expected, rel=1e-9, abs=1e-300)
    for power in (1.0, 1.3, 1.7):
        found = stats.cramervonmises(np.random.default_rng(n).random(n) ** power, "uniform")
        # SciPy ends each of its two series at a term below 1e-7.
        assert cvm_p_value(found.statistic, n) == pytest.approx(min(found.pvalue, 1), abs=1e-8)
