"""Families with a threshold, and edges that are neared slowly. SciPy is the reference."""

import numpy as np
import pytest
from scipy import optimize, stats

import censreport as cr
from censreport.estimation import POINT_METHODS, estimate_model
from censreport.estimation.batch import maximise_batch
from censreport.inference import IntervalRequest
from censreport.inference.summarising import summarise
from censreport.inference.targets import parameter_targets
from censreport.models import build_model
from censreport.simulation import Cell, Estimator, Job

MODEL = "threshold(weibull)"
TIMES = np.sort(cr.read("precipitation").rows.lower)
HARD_CASE = [380, 1250, 2100, 2900, 4400, 5200, 7700]


def estimated(data, model=MODEL, method="ml", **settings):
    sample = cr.read(data)
    return estimate_model(build_model(model, sample, **settings), sample, method, ties="drop")


def values(estimate):
    return list(estimate.model.natural(estimate.point).values())


def scipy_maximum(objective, start):
    def depth(p):
        return -objective(stats.weibull_min(p[0], p[2], p[1]))

    found = optimize.minimize(depth, start, method="Nelder-Mead", tol=1e-7)
    return pytest.approx(found.x, rel=1e-5)


def test_the_likelihood_is_unbounded_beside_its_local_maximum():
    found = estimated("precipitation")
    assert (found.status, found.loglik, found.edge.tends) == (
        "unbounded",
        None,
        {"threshold": 0.32},
    )
    assert "mps" in found.reason
    assert values(found.local) == scipy_maximum(
        lambda law: law.logpdf(TIMES).sum(), [1.4, 1.5, 0.25]
    )


def test_the_hard_case():
    assert values(estimated(HARD_CASE, "weibull")) == pytest.approx([1.409674, 3744.352], rel=1e-6)
    found = estimated(HARD_CASE)
    assert found.status == "unbounded" and found.local is None and "unbounded" in found.reason


def test_spacings_have_a_maximum():
    def spacings(law):
        return np.log(np.diff([0, *law.cdf(np.unique(TIMES)), 1])).sum()

    found = estimated("precipitation", method="mps")
    assert found.status == "converged"
    assert values(found) == scipy_maximum(spacings, [1.4, 1.7, 0.17])


def test_intervals_and_censored_units_give_a_bounded_likelihood():
    rows = cr.read("guinea-pigs-p1").rows

    def loglik(law):
        return rows.count @ np.log(law.sf(rows.lower) - law.sf(rows.upper))

    assert values(estimated("guinea-pigs-p1")) == scipy_maximum(loglik, [0.55, 90, 36])


def test_a_finite_density_gives_an_estimate():
    found = estimated("precipitation", "threshold(exponential)")
    assert (found.status, found.on_bound) == ("boundary", {"threshold": 0.32})
    assert values(found)[0] == pytest.approx(1 / (TIMES.mean() - 0.32))
    assert estimated("precipitation", fix={"shape": 2}).status == "converged"
    assert estimated("precipitation", bounds={"shape": (1, np.inf)}).status == "converged"


@pytest.mark.parametrize("failures", [30, 18])
def test_the_two_parameter_exponential_has_its_closed_forms(failures):
    """Complete and Type-II. With r failures and the time on test T(g) beyond a threshold g, the
    profile of g is -r log T(g), and that of the rate is r log(rate) - rate T(first failure)."""
    n, times = len(TIMES), np.minimum(TIMES, TIMES[failures - 1])
    data = {"time": times, "status": (np.arange(n) < failures).astype(int)}
    fit = cr.fit(data, "threshold(exponential)", p_values="none").to_dict()
    first, exposure = times[0], np.sum(times - times[0])
    rate, fall = failures / exposure, stats.chi2.ppf(0.95, 1) / 2

    def above_the_cut(ratio):
        return failures * (np.log(ratio) - ratio + 1) + fall

    ratios = [optimize.brentq(above_the_cut, *ends) for ends in ((0.1, 1), (1, 10))]
    expected = {
        "rate": [rate, rate * ratios[0], rate * ratios[1]],
        "threshold": [first, first - exposure * np.expm1(fall / failures) / n, first],
    }
    assert fit["status"] == "boundary"
    assert fit["loglik"] == pytest.approx(failures * (np.log(rate) - 1))
    for name, numbers in expected.items():
        found = fit["parameters"][name]
        profile = found["intervals"]["profile"]
        assert [found["estimate"], profile["lower"], profile["upper"]] == pytest.approx(
            numbers, 1e-5
        )
        assert found["se"] is None
    assert fit["quantities"]["mean"]["estimate"] == pytest.approx(first + 1 / rate)


def test_the_law_and_its_properties():
    params, law = {"shape": 1.5, "scale": 2, "threshold": 3}, stats.weibull_min(1.5, 3, 2)
    ours, times = cr.distribution(MODEL, params), [1, 3.5, 9]
    assert ours.cdf(times) == pytest.approx(law.cdf(times))
    assert ours.pdf(times) == pytest.approx(law.pdf(times))
    assert ours.quantile([0, 0.3]) == pytest.approx(law.ppf([0, 0.3]))
    (member,) = cr.describe(MODEL, params).to_dict()["members"]
    found = [member["summary"][name]["value"] for name in ("mean", "variance", "mode")]
    assert found == pytest.approx([law.mean(), law.var(), 3 + 2 * 3 ** (-2 / 3)], rel=1e-6)
    assert member["entropy"]["shannon"]["value"] == pytest.approx(law.entropy())
    assert member["hazard_shape"]["name"] == "increasing"


def test_a_simulation_of_the_two_parameter_exponential():
    truth, design = {"rate": 2, "threshold": 1}, {"type": "type2", "n": 12, "m": 9}
    job = Job(Cell("threshold(exponential)", truth, design), Estimator())
    found, rows = job.unpack(job.compute_replicates(range(20))), job.draw(range(20))
    first = rows.lower.min(axis=1)
    exposure = np.sum(rows.count * (rows.lower - first[:, None]), axis=1)
    assert found.estimates[None] == pytest.approx(np.array([9 / exposure, first]), rel=1e-6)


def test_refits_with_no_local_maximum_are_unbounded():
    truth = {"shape": 0.5, "scale": 1, "threshold": 2}
    job = Job(Cell(MODEL, truth, {"type": "complete", "n": 20}), Estimator())
    rows = job.draw(range(3))
    assert maximise_batch(job.model, rows, job.point).counts()["unbounded"] == 3
    spaced = POINT_METHODS["mps"].batch(job.model, rows, job.point, {"ties": "density"}, ())
    assert spaced.counts()["converged"] == 3


def test_confounded_parameters_are_unidentified_in_a_batch_too():
    job = Job(
        Cell("cumhaz((a + b)*x)", {"a": 1, "b": 2}, {"type": "complete", "n": 9}), Estimator()
    )
    assert maximise_batch(job.model, job.draw(range(3)), job.point).counts()["unidentified"] == 3
    assert estimated("precipitation", "cumhaz((a + b)*x)").unidentified == ("a", "b")


def test_a_slow_edge_is_followed_to_its_limiting_law():
    found = estimated("carbon-fibre", "kumaraswamy(lognormal)", fix={"a": 1})
    times = found.sample.rows.lower
    limit = stats.weibull_min.logpdf(times, *stats.weibull_min.fit(times, floc=0)).sum()
    assert found.status == "boundary" and found.loglik == pytest.approx(limit, abs=5e-4)


def test_a_maximum_far_from_the_ridge_of_the_best_starts():
    """From nlminb in R, on the density written out. The ridge rises only to -49.033."""
    found = estimated("carbon-fibre", "kumaraswamy(lognormal)").standing
    assert (found.status, found.loglik) == ("converged", pytest.approx(-48.91015938, abs=1e-7))


def test_an_edge_that_cannot_be_followed_to_its_end_says_so():
    """The limiting cdf is (u exp(1 - u))^c, where u is the time over the end of the support."""
    found = estimated("carbon-fibre", "exponentiated(gamma)")
    times = found.sample.rows.lower

    def depth(end):
        shape = np.log(times / end) + 1 - times / end
        return -np.sum(np.log((1 / times - 1 / end) / -shape.mean()) - 1)

    limit = -optimize.minimize_scalar(depth, bounds=(times.max() + 1e-6, 5), method="bounded").fun
    assert found.status == "boundary" and "supremum" in found.warnings[0]
    assert found.loglik == pytest.approx(limit, abs=1e-3)


@pytest.mark.needs_r
def test_r_confirms_the_lack_of_a_bound_and_the_spacings():
    found = cr.verify("precipitation", [MODEL], method=["ml", "mps"], p_values="none")
    checks = {fit["method"]: fit["r_check"] for fit in found.to_dict()["fits"]}
    assert {check["verdict"] for check in checks.values()} == {"agrees"}
    assert "the same local maximum" in checks["ml"]["reason"]


def test_the_profile_of_a_threshold_is_followed_close_to_the_first_failure():
    found = estimated("precipitation", method="mps")
    targets = parameter_targets(found.model)[2:]
    summary = summarise(found, targets, IntervalRequest(("profile",))).by_name["threshold"]
    held = estimated(
        "precipitation", method="mps", fix={"threshold": summary.intervals["profile"].upper}
    )
    assert found.objective - held.objective == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)
