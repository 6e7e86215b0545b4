"""A study's bounds hold in every kind of fit. SciPy's bounded search is the reference."""

import json

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import censreport as cr
from censreport import cli
from censreport.families.bounds import bound_texts, parse_bounds
from censreport.simulation import Cell, Estimator, Job

TIMES = cr.read("precipitation").rows.lower


def loglik(shape, scale, times=TIMES):
    return stats.weibull_min.logpdf(times, shape, scale=scale).sum()


def best_scale(shape, times=TIMES):
    return np.mean(times**shape) ** (1 / shape)


def fit(bound, data="precipitation", model="weibull", **options):
    return cr.fit(data, model, bound=bound, p_values="none", **options).to_dict()


def test_texts_read_back():
    bounds = parse_bounds(["1 <= a <= 2.5, b[x, y>=z] >= -3", "4 >= c", "c >= 1e-3"])
    assert bounds == {"a": (1, 2.5), "b[x, y>=z]": (-3, np.inf), "c": (1e-3, 4)}
    assert parse_bounds(bound_texts(bounds)) == bounds


def test_an_estimate_on_its_bound_has_values(capsys):
    words = ["fit", "precipitation", "--model", "weibull", "--bound", "shape >= 2.2"]
    assert cli.main([*words, "--p-values", "none", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    shape, scale = found["parameters"].values()
    assert (found["status"], found["on_bound"], shape["estimate"]) == (
        "boundary",
        {"shape": 2.2},
        2.2,
    )
    assert scale["estimate"] == pytest.approx(best_scale(2.2))
    assert found["loglik"] == pytest.approx(loglik(2.2, best_scale(2.2)))
    cutoff = found["loglik"] - stats.chi2.ppf(0.95, 1) / 2
    upper = optimize.brentq(lambda k: loglik(k, best_scale(k)) - cutoff, 2.2, 9)
    assert (shape["lower"], shape["upper"]) == pytest.approx((2.2, upper), rel=1e-5)


def test_a_bound_that_is_not_reached_only_clips():
    free, bounded = (fit(b, interval="wald", clip=True) for b in ((), "shape >= 1.6"))
    ours, theirs = bounded["parameters"]["shape"], free["parameters"]["shape"]
    assert bounded["status"] == "converged" and theirs["lower"] < 1.6 == ours["lower"]
    assert ours["upper"] == pytest.approx(theirs["upper"])


def test_a_bound_stops_a_parameter_that_would_run_away():
    times = cr.read("carbon-fibre").rows.lower
    found = fit("zeta <= 50", "carbon-fibre", "ilomax", interval="wald")
    theirs = optimize.minimize(
        lambda p: -stats.burr.logpdf(times, 1, p[0], scale=p[1] / p[0]).sum(),
        [5, 1],
        bounds=[(1, 50), (0.1, 9)],
        tol=1e-14,
    )
    assert found["on_bound"] == {"zeta": 50} and "edge" not in found
    assert found["loglik"] == pytest.approx(-theirs.fun, abs=1e-6)


@pytest.mark.parametrize("method", ["em", "sem", "moments", "probplot", "midpoint"])
def test_other_methods_hold_the_parameter_at_the_bound(method):
    found = fit("shape >= 2.5", "guinea-pigs-p1", method=method, interval="wald")
    fixed = fit((), "guinea-pigs-p1", method=method, fix="shape=2.5")
    assert found["on_bound"] == {"shape": 2.5}
    assert found["loglik"] == pytest.approx(fixed["loglik"])


@pytest.mark.parametrize("method", ["ml", "probplot"])
def test_simulated_fits_are_the_free_ones_held_at_the_bound(method):
    cell = Cell("weibull", {"shape": 1.1, "scale": 2}, {"type": "complete", "n": 15})
    jobs = [Job(cell, Estimator(method, bounds=b)) for b in ((), ("1 <= shape <= 1.5",))]
    free, bounded = (job.unpack(job.compute_replicates(range(60))) for job in jobs)
    shapes, scales = bounded.estimates[None]
    assert shapes == pytest.approx(np.clip(free.estimates[None][0], 1, 1.5), rel=1e-6)

    assert 10 < np.sum(bounded.outcome == 2) < 50
    if method == "ml":
        samples = jobs[0].draw(range(60)).lower
        assert scales == pytest.approx([*map(best_scale, shapes, samples)], rel=1e-6)


def test_the_posterior_is_truncated():
    found = fit("rate >= 0.7", model="exponential", method="bayes")["parameters"]["rate"]
    law = stats.gamma(len(TIMES), scale=1 / TIMES.sum())
    mean = integrate.quad(lambda rate: rate * law.pdf(rate), 0.7, 3)[0] / law.sf(0.7)
    assert found["estimate"] == pytest.approx(mean, abs=0.003) and found["lower"] >= 0.7


@pytest.mark.needs_r
def test_r_keeps_to_the_bound():
    options = {"interval": ["wald", "boot-normal"], "draws": 39, "clip": True, "p_values": "none"}
    found = cr.verify("precipitation", ["weibull", "gamma"], bound="shape >= 2.2", **options)
    fits = found.to_dict()["fits"]
    assert [each["status"] for each in fits] == ["converged", "boundary"]
    assert {each["r_check"]["verdict"] for each in fits} == {"agrees"}
    assert fits[0]["parameters"]["shape"]["intervals"]["boot-normal"]["lower"] == 2.2
    assert fits[0]["r_check"]["intervals"]["verdict"] == "agrees"


@pytest.mark.parametrize(
    ("bound", "options", "message"),
    [
        ("shape > 1", {}, "Write it with >= or <="),
        ("shape >= scale", {}, "Cannot read the bound"),
        ("2 <= shape <= 1", {}, "cannot range from 2 up to 1"),
        ("shape <= -1", {}, "leave no room"),
        ("shap >= 1", {}, "parameter to bound"),
        ("shape >= 2", {"fix": "shape=1"}, "fixed value of shape, 1, breaks the bound shape >= 2"),
        ("shape >= 2", {"method": "pivotal"}, "cannot keep to a bound"),
    ],
)
def test_a_wrong_bound_is_refused(bound, options, message):
    with pytest.raises(cr.InputError, match=message):
        fit(bound, **options)


def test_a_study_file_bounds_a_simulation():
    table = {"model": "exponential", "designs": "type=complete, n=5", "bound": "rate >= 1"}
    table |= {"replicates": 1000, "interval": "wald"}
    (row,) = cr.simulate({"simulation": [table | {"truth": {"rate": 1}}]}, workers=1).rows
    mean = stats.gamma(5).expect(lambda total: max(5 / total, 1))
    assert row["mean"] == pytest.approx(mean, abs=0.06)
    with pytest.raises(cr.InputError, match=r"true value of rate, 0\.5, breaks"):
        cr.simulate({"simulation": [table | {"truth": {"rate": 0.5}}]}, workers=1)
