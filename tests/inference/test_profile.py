"""Profile intervals against profiles computed with SciPy."""

import io
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import censreport as cr
from censreport.data import read
from censreport.inference import IntervalRequest, infer
from censreport.models import build_model

TIMES = [6.1, 7.4, 8.8, 9.5, 10.9, 12.2]
CUT = stats.chi2.ppf(0.95, 1) / 2


def profiled(family, **settings):
    return infer(build_model(family, **settings), read(TIMES), "ml", IntervalRequest(("profile",)))


def fall(fit, loglik):
    best = optimize.minimize_scalar(lambda w: -loglik(np.exp(w)), bounds=(-3, 5), method="bounded")
    return fit.estimate.loglik + best.fun


def test_a_fixed_parameter_stays_fixed():
    fit = profiled("weibull", fix={"shape": 4})
    found = fit.parameters["scale"].intervals["profile"]
    assert (found.lower, found.upper) == pytest.approx((8.193451, 12.31184), rel=1e-6)
    assert fit.parameters["shape"].fixed
    assert not fit.parameters["shape"].intervals


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_derived_quantity(side):
    fit = profiled("weibull")
    median = getattr(fit.quantities["median"].intervals["profile"], side)

    def loglik(shape):
        return stats.weibull_min.logpdf(TIMES, shape, scale=median / np.log(2) ** (1 / shape)).sum()

    assert fall(fit, loglik) == pytest.approx(CUT, abs=1e-5)


def test_a_boundary_fit_has_one_side():
    fit = profiled("lomax")
    found = fit.parameters["shape"].intervals["profile"]
    assert (fit.estimate.status, found.upper) == ("boundary", None)
    assert fall(
        fit, lambda scale: stats.lomax.logpdf(TIMES, found.lower, scale=scale).sum()
    ) == pytest.approx(CUT, abs=1e-5)


def bounds(fit, name):
    found = (fit.parameters | fit.quantities)[name].intervals["profile"]
    return found.lower, found.upper, found.reason


NEVER = "no {} bound: the profile never falls that far"
FIVE = {
    "time": [310, 480, 560, 690, 745, 745],
    "status": [1, 1, 1, 1, 1, 0],
    "count": [1, 1, 1, 1, 1, 45],
}


def test_a_reliability_far_in_the_tail_has_its_upper_bound():
    """From R. The lower bound is there too, but is too small for a float."""
    fit = infer(build_model("weibull"), read(FIVE), "ml", IntervalRequest(("profile",)), at=[7000])
    assert bounds(fit, "reliability(7000)") == (0, pytest.approx(0.3425868, rel=1e-6), None)


def test_failures_at_the_top_stress_alone_give_lower_bounds_on_life():
    """From R's optim and uniroot, on the likelihood written with dweibull."""
    table = {
        "temp": [150, 170, 200, 200, 200, 200, 200],
        "time": [1000, 1000, 300, 420, 510, 700, 1000],
        "status": [0, 0, 1, 1, 1, 1, 0],
        "count": [5, 5, 1, 1, 1, 1, 1],
    }
    options = {"covariates": "arrhenius(temp)", "use": "temp=100", "quantile": 0.1}
    fit = cr.fit(table, "weibull", interval="profile", p_values="none", **options).to_dict()
    for name, least in {"median": 12611.18, "quantile(0.1)": 6245.498}.items():
        own = fit["quantities"][name]
        assert (own["lower"], own["upper"]) == (pytest.approx(least, rel=1e-6), None)
        assert own["intervals"]["profile"]["reason"] == NEVER.format("upper")
    assert fit["quantities"]["coef[intercept]"]["upper"] < 0


def test_a_profile_leaves_the_plateau_that_truncation_makes():
    """The bound is from R."""
    sample = read(Path(__file__).with_name("truncated-gamma.csv"))
    fit = infer(build_model("gamma"), sample, kinds=["median"])
    assert fit.estimate.status == "boundary"
    assert bounds(fit, "shape") == (0, pytest.approx(1.544058, rel=1e-6), NEVER.format("lower"))
    assert bounds(fit, "median")[1] > 1


@pytest.mark.needs_r
def test_on_a_boundary_a_bound_may_lie_off_the_edge():
    """R's own profile gives 109.62. The limiting lognormal alone would give 128.99."""
    script = (
        'd <- subset(survival::colon, etype == 1 & rx == "Lev+5FU");'
        "write.csv(data.frame(time = d$time / 365.25, status = d$status), row.names = FALSE)"
    )
    colon = pd.read_csv(io.BytesIO(subprocess.check_output(["Rscript", "-e", script])))
    with warnings.catch_warnings(action="error"):
        fit = infer(build_model("gengamma"), read(colon), at=[20], kinds=["mean_residual_life"])
    lower, upper, reason = bounds(fit, "mean_residual_life(20)")
    assert (lower, upper) == pytest.approx((109.62, 797.95), abs=0.01)
    assert reason == "approximate: a bound is that of the limiting law"


def test_a_mean_has_no_upper_bound_if_a_member_without_one_fits():
    sample, request = read([1.0, 3.0, 4.0, 9.0, 30.0]), IntervalRequest(("profile",))
    fit = infer(build_model("loglogistic"), sample, "ml", request)
    assert bounds(fit, "shape")[0] < 1 < fit.parameters["shape"].estimate
    assert bounds(fit, "mean")[1:] == (None, NEVER.format("upper"))


def test_a_profile_that_falls_slowly_is_followed_to_its_bound():
    """With two failures, the scale's profile falls only as the log of its log."""
    times, count = np.array([3.0, 9.0, 10.0]), np.array([1, 1, 5000])
    sample = read({"time": times, "status": [1, 1, 0], "count": count})
    fit = infer(build_model("weibull"), sample, "ml", IntervalRequest(("profile",)))
    _, scale, reason = bounds(fit, "scale")

    def loglik(shape):
        law = stats.weibull_min(shape, scale=scale)
        return law.logpdf(times[:2]).sum() + 5000 * law.logsf(10.0)

    assert (scale > 1e12, reason) == (True, None)
    assert fall(fit, loglik) == pytest.approx(CUT, abs=1e-5)


def test_a_bound_at_a_level_below_one_half_lies_across_the_estimate():
    def median(level, sides):
        request = IntervalRequest(("profile",), level, sides)
        return bounds(infer(build_model("weibull"), read(TIMES), "ml", request), "median")

    assert median(0.2, "lower")[0] == pytest.approx(median(0.8, "upper")[1])
