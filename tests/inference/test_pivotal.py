"""Pivotal draws against exact laws. Bands are 4.5 Monte Carlo errors."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from censreport.data import read
from censreport.designs import parse_design
from censreport.errors import InputError
from censreport.estimation import Estimate
from censreport.families import FAMILIES
from censreport.inference import IntervalRequest, pivotal
from censreport.inference.bayes import DrawSettings
from censreport.inference.pivotal.pivots import Pivots
from censreport.inference.pivotal.structure import require_exact, roles_of
from censreport.inference.targets import parameter_targets, quantity_targets
from censreport.models import build_model

BAND, DRAWS = 4.5, 20_000
TIMES, REMOVED = np.array([0.2, 0.5, 0.9, 1.4, 2.2, 3.1]), np.array([2, 0, 1, 0, 0, 3])
DATA = pd.DataFrame({"time": TIMES, "removed": REMOVED})
M, TOTAL = 6, 18.9
MULTIPLIERS = {
    "weibull": "scale",
    "gompertz": "rate",
    "chen": "lambda",
    "lomax": "shape",
    "burr12": "k",
    "iep": "alpha",
    "gie": "alpha",
    "ier": "alpha",
    "exponential": "rate",
    "rayleigh": "scale",
}


def fit(data, family, design=None, **options):
    sample = read(data, design=design)
    model = build_model(family, sample, **options)
    targets = parameter_targets(model) + quantity_targets(model)[:-1]
    blank = Estimate(model, sample, "ml", "failed")
    return pivotal.fit(blank, targets, IntervalRequest(), DrawSettings(draws=DRAWS))


def assert_share(found, expected, size=DRAWS):
    assert found == pytest.approx(expected, abs=BAND * np.sqrt(expected * (1 - expected) / size))


def assert_bounds(summary, cdf):
    assert_share(cdf(summary.intervals["pivotal"].lower), 0.025)
    assert_share(cdf(summary.intervals["pivotal"].upper), 0.975)


def pivot(cumhaz):
    """Cumulative hazard spent up to each failure, unit by unit."""
    spent = np.minimum.outer(cumhaz, cumhaz) @ (REMOVED + 1)
    return 2 * np.log(spent[-1] / spent).sum()


def test_the_exponential_has_the_exact_interval():
    drawn, exact = fit(DATA, "exponential"), stats.gamma(M, scale=1 / TOTAL)
    assert_bounds(drawn.summaries["rate"], exact.cdf)
    error = exact.std() / np.sqrt(DRAWS)
    assert drawn.summaries["rate"].estimate == pytest.approx(exact.mean(), abs=BAND * error)
    assert drawn.warnings == ()
    assert json.loads(json.dumps(drawn.details, allow_nan=False))["no_root"] == 0


def test_the_weibull_shape_inverts_its_pivot_in_any_time_unit():
    drawn = fit(DATA, "weibull").summaries
    assert_bounds(drawn["shape"], lambda shape: stats.chi2.cdf(pivot(TIMES**shape), 2 * M - 2))
    scaled = fit(DATA.assign(time=TIMES * 1e9), "weibull").summaries
    assert scaled["shape"].estimate == pytest.approx(drawn["shape"].estimate)
    upper = drawn["scale"].intervals["pivotal"].upper
    assert scaled["scale"].intervals["pivotal"].upper == pytest.approx(1e9 * upper)


def test_a_fixed_shape_leaves_one_exact_pivot():
    drawn, total = fit(DATA, "weibull", fix={"shape": 2}), TIMES**2 @ (REMOVED + 1)
    assert_bounds(drawn.summaries["scale"], lambda scale: stats.gamma.sf(total / scale**2, M))
    assert "goes unused" in fit(DATA, "weibull", fix={"scale": 2}).warnings[0]


def test_the_acceleration_of_an_exponential_is_an_f_ratio():
    both = pd.concat(
        [DATA.assign(condition="use"), DATA.assign(condition="accelerated", time=TIMES / 3)]
    )
    assert_bounds(fit(both, "exponential").summaries["acceleration"], stats.f(12, 12, scale=3).cdf)


def test_the_multiplier_is_found_from_the_law():
    found = {}
    for name in FAMILIES:
        model = build_model(name)
        try:
            found[name] = model.names[roles_of(model).multipliers[0]]
        except InputError:
            continue
    assert found == MULTIPLIERS
    assert roles_of(build_model("expweibull", fix={"power": 1})).multipliers == (1,)


def test_draws_without_a_root_are_counted_and_open_the_interval():
    drawn = fit(DATA, "lomax")
    assert_share(drawn.details["no_root"] / DRAWS, stats.chi2.sf(pivot(TIMES), 2 * M - 2))
    scale = drawn.summaries["scale"]
    assert (scale.estimate, scale.reason) == (None, "infinite")
    assert (scale.intervals["pivotal"].upper, scale.intervals["pivotal"].reason) == (
        None,
        "infinite",
    )
    at_lower = pivot(np.log1p(TIMES / scale.intervals["pivotal"].lower))
    assert_share(stats.chi2.cdf(at_lower, 2 * M - 2), 0.025)
    assert drawn.summaries["median"].intervals["pivotal"].upper is not None
    assert "no root" in drawn.warnings[0]


def test_a_pivot_that_turns_back_is_refused(monkeypatch):
    weibull = Pivots.at
    monkeypatch.setattr(Pivots, "at", lambda self, inner, own: weibull(self, np.sin(inner), own))
    with pytest.raises(InputError, match="not monotone"):
        fit(DATA, "weibull")


@pytest.mark.parametrize(
    ("data", "family", "options", "message"),
    [
        (DATA, "lognormal", {}, "no parameter of lognormal"),
        (DATA, "weibull", {"change_times": [1]}, "step stress"),
        ("blocks-simulated", "iep", {"vary": "beta"}, "differ in the multiplier alpha"),
        ("guinea-pigs-p1", "gie", {}, "not all watched"),
        ("head-neck-arm-a", "weibull", {}, "state its design"),
        ("head-neck", "burr12", {}, "never takes a value"),
        ([2.0], "weibull", {}, "two failures"),
    ],
)
def test_what_has_no_exact_pivot_is_refused(data, family, options, message):
    with pytest.raises(InputError, match=message):
        fit(data, family, **options)


def test_a_test_that_the_clock_can_end_is_refused():
    with pytest.raises(InputError, match="number of failures is random"):
        require_exact(build_model("weibull"), parse_design("type=type1,n=9,stop=2"))


@pytest.mark.parametrize("family", MULTIPLIERS)
def test_intervals_are_exact_under_adaptive_removals(family):
    model, replicates = build_model(family), 400
    truth = np.full(len(model.names), 0.3)
    law = model.distribution(truth)
    threshold = float(law.quantile(0.1))
    design = parse_design(f'type=adaptive,n=24,removed="3*6",threshold={threshold}')
    rows = design.draw([law], np.random.default_rng(0).random((replicates, design.width)))

    def run(chosen):
        generators = [np.random.default_rng([1, at]) for at in chosen]
        request, settings = IntervalRequest(level=0.6), DrawSettings(draws=199)
        own, targets = rows.replicates(chosen), parameter_targets(model)
        return pivotal.fit_batch(model, own, None, targets, request, settings, generators)

    batch = run(np.arange(replicates))
    roles = roles_of(model)
    lower, upper = batch.bounds["pivotal"][..., roles.inner or 0]
    assert batch.failed.mean() < 0.02
    assert_share(np.mean(np.exp(0.3) < lower), 0.2, replicates)
    assert_share(np.mean(np.exp(0.3) > upper), 0.2, replicates)
    some = np.array([300, 7])
    assert np.array_equal(run(some).bounds["pivotal"], batch.bounds["pivotal"][:, some])
