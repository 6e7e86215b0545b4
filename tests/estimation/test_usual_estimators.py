"""Least squares, Anderson-Darling, percentiles, L-moments, rank regression and the bias correction.

The references are closed forms, the textbook formulas by SciPy, and the twins in R.
"""

from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import censreport as cr
from censreport.data import read
from censreport.designs import parse_design
from censreport.errors import InputError
from censreport.estimation import POINT_METHODS, estimate_model
from censreport.estimation.batch import STATUSES
from censreport.estimation.common import converged_at
from censreport.estimation.minimum_distance import Distance
from censreport.models import build_model
from censreport.nonparametric.positions import ranks
from censreport.rcheck import check
from tests.fitting import converged_values, fit

BY_DISTANCE = ["ls", "wls", "ad", "ad-right", "ad-left", "percentile", "rank-x", "rank-y"]
USUAL = [*BY_DISTANCE, "lmoments", "bias-corrected"]
TIED = np.array([0.4, 0.9, 1.3, 1.3, 1.3, 2.1, 2.9, 3.4, 3.4, 4.8, 6.5, 7.2])
N, ORDER = len(TIED), np.arange(1, len(TIED) + 1)
# Abernethy's rivets, from The New Weibull Handbook.
RIVETS = {"time": [10, 30, 45, 49, 82, 90, 96, 100], "status": [0, 1, 0, 1, 1, 1, 1, 0]}


def values(*arguments, **settings):
    return converged_values(fit(*arguments, **settings))


def textbook(method, law):
    cdf, odd, plotted = law.cdf(TIED), 2 * ORDER - 1, ORDER / (N + 1)
    low, high = odd @ np.log(cdf) / N, odd @ law.logsf(TIED[::-1]) / N
    weight = (N + 1) ** 2 * (N + 2) / (ORDER * (N - ORDER + 1))
    return {
        "ls": np.sum((cdf - plotted) ** 2),
        "wls": weight @ (cdf - plotted) ** 2,
        "ad": -N - low - high,
        "ad-right": N / 2 - 2 * cdf.sum() - high,
        "ad-left": -3 * N / 2 + 2 * cdf.sum() - low,
        "percentile": np.sum((TIED - law.ppf(plotted)) ** 2) / TIED.var(),
    }[method]


@pytest.mark.parametrize("method", BY_DISTANCE[:6])
def test_a_complete_sample_with_ties_minimises_the_textbook_formula(method):
    def distance(point):
        return textbook(method, stats.weibull_min(point[0], 0, point[1]))

    best = optimize.minimize(distance, [1.3, 3.0], method="Nelder-Mead", tol=1e-9)
    times, count = np.unique(TIED, return_counts=True)
    for data in (TIED[::-1], {"time": times, "count": count}):
        estimate = fit(data, "weibull", method)
        assert_allclose(np.exp(estimate.point), best.x, rtol=1e-6)
        assert -estimate.objective == pytest.approx(best.fun, rel=1e-9)


def test_ranks_are_johnsons_and_the_line_is_abernethys():
    ranked = ranks(read(RIVETS).rows.repeated(), "")
    assert_allclose(9 * ranked.probability[0], [1.125, 2.438, 3.750, 5.063, 6.375], atol=6e-4)
    assert_allclose(values(RIVETS, "weibull", "rank-x"), [2.02, 95.0], rtol=3e-3)


def test_positions_are_the_mean_and_variance_of_a_progressive_test():
    sample = read({"time": [1, 2, 3, 4], "removed": [3, 0, 2, 1]})
    spacings = np.random.default_rng(1).exponential(size=(200_000, 4)) / [10, 6, 5, 2]
    uniforms, ranked = -np.expm1(-spacings.cumsum(axis=1)), ranks(sample.rows.repeated(), "")
    assert_allclose(ranked.probability[0], uniforms.mean(axis=0), rtol=0.01)
    assert_allclose(ranked.variance[0], uniforms.var(axis=0), rtol=0.02)


def test_failures_found_together_share_the_last_of_their_ranks():
    sample = read(
        {"lower": [0, 1, 2], "upper": [1, 2, 3], "failed": [2, 0, 3], "removed": [0, 0, 4]}
    )
    assert_allclose(10 * ranks(sample.rows.repeated(), "").probability, [[2, 2, 5, 5, 5]])


@pytest.mark.parametrize(
    ("family", "paper", "parameters"),
    [
        ("weibull", stats.gumbel_l, lambda mu, sigma: [1 / sigma, np.exp(mu)]),
        ("lognormal", stats.norm, lambda mu, sigma: [mu, sigma]),
        ("cdf(1/(1 + (b/x)^a))", stats.logistic, lambda mu, sigma: [1 / sigma, np.exp(mu)]),
    ],
)
def test_rank_regression_is_the_straight_line_on_the_paper(family, paper, parameters):
    x, y = np.log(TIED), paper.ppf((ORDER - 0.3) / (N + 0.4))
    on_x, on_y = stats.linregress(y, x), stats.linregress(x, y)
    lines = {
        "rank-x": (on_x.intercept, on_x.slope),
        "rank-y": (-on_y.intercept / on_y.slope, 1 / on_y.slope),
    }
    for method, line in lines.items():
        estimate = fit(TIED, family, method)
        found = estimate.model.natural(estimate.point).values()
        assert_allclose(sorted(found), sorted(parameters(*line)), rtol=1e-7)
        assert 1 + estimate.objective / N == pytest.approx(on_x.rvalue**2)


@pytest.mark.parametrize("method", ["rank-x", "rank-y"])
def test_a_threshold_is_the_one_that_straightens_the_plot(method):
    times, y = TIED + 10, stats.gumbel_l.ppf((ORDER - 0.3) / (N + 0.4))
    best = optimize.minimize_scalar(
        lambda start: -np.corrcoef(np.log(times - start), y)[0, 1],
        bounds=(0, times[0]),
        options={"xatol": 1e-9},
    )
    assert values(times, "threshold(weibull)", method)[2] == pytest.approx(best.x, rel=1e-6)


def test_l_moments_have_hoskings_closed_forms():
    b = [np.mean([comb(i, r) / comb(N - 1, r) * x for i, x in enumerate(TIED)]) for r in (0, 1)]
    mean, ratio = b[0], (2 * b[1] - b[0]) / b[0]
    shape, bend = -np.log(2) / np.log1p(-ratio), 2 - 1 / ratio
    sdlog = 2 * special.erfinv(ratio)
    expected = {
        "exponential": [1 / mean],
        "weibull": [shape, mean / special.gamma(1 + 1 / shape)],
        "loglogistic": [1 / ratio, mean * np.sinc(ratio)],
        "lognormal": [np.log(mean) - sdlog**2 / 2, sdlog],
        "genpareto": [bend, mean * (1 - bend)],
    }
    for family, parameters in expected.items():
        assert_allclose(values(TIED, family, "lmoments"), parameters, rtol=1e-7)


def test_l_moments_are_matched_where_the_likeliest_law_has_no_mean():
    times = TIED**2
    assert values(times, "invweibull", "ml")[0] < 1
    ratio = np.abs(times - times[:, None]).sum() / (2 * N * (N - 1)) / times.mean()
    assert values(times, "invweibull", "lmoments")[0] == pytest.approx(1 / np.log2(1 + ratio))


def test_a_censored_l_moment_is_that_of_the_life_cut_off():
    seen = np.minimum(TIED, 4.0)
    (rate,) = values({"time": seen, "status": 1 * (TIED < 4)}, "exponential", "lmoments")
    assert -np.expm1(-4 * rate) / rate == pytest.approx(seen.mean())


def test_the_bias_of_a_complete_sample_has_the_published_forms():
    # The gamma's is in Bowman and Shenton (1988), and the Weibull's in Hirose (1999).
    shape, _ = values(TIED, "gamma", "ml")
    first, second = special.polygamma([1, 2], shape)
    bias = (shape * (first - shape * second) - 2) / (2 * N * (shape * first - 1) ** 2)
    assert values(TIED, "gamma", "bias-corrected")[0] == pytest.approx(shape - bias, rel=1e-6)
    factor = 18 * (np.pi**2 - 2 * special.zeta(3)) / np.pi**4
    for family, ratios in (("weibull", [1 - factor / N]), ("lognormal", [1, 1 + 3 / (4 * N)])):
        found = np.divide(values(TIED, family, "bias-corrected"), values(TIED, family, "ml"))
        assert_allclose(found[: len(ratios)], ratios, rtol=1e-7)


def test_the_bias_depends_on_whether_a_time_or_a_failure_ended_the_test():
    at_failure = {"time": np.minimum(TIED, 3.4), "status": 1 * (TIED <= 3.4)}
    (rate,) = values(at_failure, "exponential", "bias-corrected")
    assert rate == pytest.approx(8 / at_failure["time"].sum())
    (mean,) = values(at_failure, "survival(exp(-x/mean))", "bias-corrected")
    assert mean == pytest.approx(at_failure["time"].sum() / 9)

    at_time = at_failure | {"time": np.minimum(TIED, 4.0)}
    ml = at_time["time"].sum() / 9
    bias = 4 * np.exp(-4 / ml) / (N * np.expm1(-4 / ml) ** 2)
    assert values(at_time, "survival(exp(-x/mean))", "bias-corrected") == pytest.approx([ml - bias])


def test_the_bias_of_one_inspection_is_that_of_a_binomial_share():
    data = {"lower": [0], "upper": [2], "failed": [6], "removed": [14]}
    expected = (-np.log(0.7) - 0.3 / (2 * 20 * 0.7)) / 2
    assert values(data, "exponential", "bias-corrected") == pytest.approx([expected])


@pytest.mark.parametrize(
    ("data", "family", "method", "words"),
    [
        (TIED, "ilomax", "lmoments", "no solution"),
        (TIED**4, "invexp", "lmoments", "has no mean"),
        ([2.0, 2.0, 2.0], "exponential", "lmoments", "two different times"),
        ([2.0, 2.0, 2.0], "weibull", "rank-y", "two different times"),
        (TIED, "lomax", "bias-corrected", "no regular maximum"),
        ([1.0, 2.0], "gamma", "bias-corrected", "out of range"),
        (stats.weibull_min.ppf(np.arange(0.5, 40) / 40, 2.2, 5), "threshold(weibull)",
         "bias-corrected", "end of the support"),
    ],
)  # fmt: skip
def test_an_estimate_that_does_not_exist_says_why(data, family, method, words):
    estimate = fit(data, family, method)
    assert (estimate.status, estimate.point) == ("failed", None)
    assert words in estimate.reason


@pytest.mark.parametrize("method", USUAL)
def test_data_that_a_method_cannot_take_are_refused(method):
    with pytest.raises(InputError, match="left-truncated"):
        fit({"time": TIED, "entry": TIED / 2}, "weibull", method)
    with pytest.raises(InputError, match=r"spans another|exact failure times"):
        fit({"lower": TIED, "upper": TIED + 2}, "weibull", method)


def test_the_ranks_have_a_limit():
    with pytest.raises(InputError, match="the limit is 1,000,000"):
        fit({"time": [1, 2], "count": [1e9, 1e9]}, "weibull", "ls")


@pytest.mark.parametrize("method", USUAL)
def test_a_change_of_unit_changes_only_the_scale(method):
    stretched = RIVETS | {"time": np.multiply(RIVETS["time"], 1e9)}
    expected = np.multiply(values(RIVETS, "weibull", method), [1, 1e9])
    assert_allclose(values(stretched, "weibull", method), expected, rtol=1e-6)


@pytest.mark.parametrize("method", USUAL)
def test_a_batch_whose_samples_differ_in_length_gives_each_its_own_fit(method):
    model, truth = build_model("weibull"), np.log([1.5, 2.0])
    designs = ["type=type1, n=20, stop=2", "type=hybrid1, n=20, m=12, stop=2"]
    for design in map(parse_design, designs):
        uniforms = np.random.default_rng(3).random((4, design.width))
        rows = design.draw(model.sampling_laws(truth, 1), uniforms)
        fits = POINT_METHODS[method].batch(model, rows, truth, {}, ())
        for lane in (0, 3):
            own = rows.replicates(lane)
            alone = estimate_model(model, cr.Sample(own.take(own.count > 0), "interval"), method)
            assert_allclose(fits.points[lane], alone.point, atol=1e-6)


CONVENTIONS = {"probplot": "not rank regression", "ls": "i/(n + 1)", "rank-x": "0.3)/(n + 0.4)"}


def test_a_fit_and_a_comparison_state_the_conventions():
    both = cr.compare(TIED, ["weibull", "lognormal"], method=[*CONVENTIONS], p_values="none")
    for method, words in CONVENTIONS.items():
        for found in (cr.fit(TIED, "weibull", method=method, p_values="none"), both):
            assert words in " ".join(found.summary().split())


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "table",
    [
        '[[analysis]]\ndata = "oil-use"\np-values = "none"\nmodels',
        '[[simulation]]\ntruth = "rate=1"\nreplicates = 5\ndesigns = "type=complete, n=9"\nmodel',
    ],
)
def test_so_does_a_report(table, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(f'{table} = "exponential"\nmethods = {[*CONVENTIONS]}\n')
    cr.report(study, tmp_path / "out", format="html")
    text = " ".join((tmp_path / "out/report.html").read_text("utf-8").split())
    assert all(words in text for words in CONVENTIONS.values())


def test_a_batch_follows_a_ridge_to_its_edge_without_the_full_search(monkeypatch):
    alone = fit(stats.invweibull.ppf(ORDER / (N + 1), 2) + 1, "expweibull", "ad")
    monkeypatch.delattr(Distance, "fit")
    rows, start = alone.sample.rows.repeated(), np.log([1.5, 2.0, 1.5])
    fits = POINT_METHODS["ad"].batch(alone.model, rows, start, {}, ())
    assert alone.status == STATUSES[fits.status[0]] == "boundary"
    assert fits.objective[0] == pytest.approx(alone.objective, abs=0.01)


@pytest.mark.needs_r
def test_counts_are_compared_at_the_top_of_each_step():
    counts, units = np.arange(6), np.array([11, 20, 17, 0, 8, 4])
    methods, data = ["ls", "wls", "cvm", "ad"], {"time": counts, "count": units}
    fits = cr.verify(data, ["poisson"], method=methods, p_values="none")
    assert [each.r_check["verdict"] for each in fits] == ["agrees"] * 4
    means = {each.to_dict()["method"]: each.params["lambda"] for each in fits}
    for method, total in (("ls", 61), ("cvm", 60)):
        best = optimize.minimize_scalar(
            lambda mean, n=total: (
                units @ (stats.poisson.cdf(counts, mean) - units.cumsum() / n) ** 2
            ),
            bracket=(1, 2),
        )
        assert means[method] == pytest.approx(best.x, rel=1e-6)


@pytest.mark.needs_r
def test_r_reaches_each_estimate_from_complete_and_censored_data():
    cases = [(TIED, "weibull"), ("head-neck-arm-a", "lognormal"), ("blocks-simulated", "rayleigh")]
    fits = [fit(*case, method) for case in cases for method in USUAL]
    fits += [fit("guinea-pigs-p1", "gie", method) for method in USUAL if method != "lmoments"]
    checks = check(fits)
    assert [each.verdict for each in checks] == ["agrees"] * len(fits)
    assert max(each.differences.estimate for each in checks) < 1e-6


@pytest.mark.needs_r
def test_r_disputes_a_wrong_estimate_and_confirms_one_that_rules_out_a_failure():
    def spoiled(method):
        right = fit(TIED, "weibull", method)
        return converged_at(right, right.point + 0.01)

    outside = fit(np.append(TIED, 60), "genpareto", "ls", fix={"shape": -0.3})
    assert (outside.status, outside.loglik) == ("converged", None)
    checks = check([*map(spoiled, ("ad", "lmoments", "bias-corrected")), outside])
    assert [each.verdict for each in checks] == ["differs"] * 3 + ["agrees"]
