"""Calibrated intervals against exact ones, and where they lead."""

import csv
import json

import numpy as np
import pytest
from scipy import stats

import censreport as cr
from censreport.data import Rows
from censreport.designs import parse_design
from censreport.inference.intervals.packing import packed
from censreport.models import Likelihood, build_model

pytestmark = pytest.mark.calibrates

FIVE = {
    "time": [310, 480, 560, 690, 745, 745],
    "status": [1, 1, 1, 1, 1, 0],
    "count": [1, 1, 1, 1, 1, 45],
}
ASKED = {"design": "type=type2, m=5", "quantile": 0.1, "p_values": "none"}
MANY = {"interval": "calibrated", "draws": 9999}
FEW = "With only 5 failures"


def assert_near(fit, name, exact):
    """Within three of the Monte Carlo errors that the fit states."""
    errors = fit.to_dict()["calibration"]["mcse"][name]["calibrated"]
    for side, ours, theirs in zip(
        ("lower", "upper"), fit.intervals[name]["calibrated"], exact, strict=True
    ):
        assert (ours is None) == (theirs is None)
        if theirs is not None:
            assert abs(ours - theirs) < 3 * errors[side] < 0.2 * theirs


def test_five_failures_get_the_exact_intervals():
    """They are from the Weibull's pivots, simulated in R."""
    fit = cr.fit(FIVE, "weibull", quantities="quantile", **MANY, **ASKED)
    assert_near(fit, "shape", (0.678, 5.31))
    assert_near(fit, "quantile(0.1)", (479, 1594))


@pytest.mark.parametrize(
    ("sides", "level", "shares"),
    [("both", 0.9, (0.05, 0.95)), ("lower", 0.95, (0.05, None)), ("upper", 0.3, (None, 0.3))],
)
def test_an_exponential_rate_gets_its_chi_square_bounds(sides, level, shares):
    table = {"time": [2.0, 5, 5, 9, 9], "status": [1, 1, 0, 1, 0], "count": [1, 1, 4, 1, 3]}
    options = {**MANY, "quantities": [], "sides": sides, "level": level}
    design = 'type=progressive, removed="0,4,3"'
    fit = cr.fit(table, "exponential", design=design, p_values="none", **options)
    exposure = np.dot(table["time"], table["count"])
    assert_near(fit, "rate", [p and stats.chi2.ppf(p, 6) / (2 * exposure) for p in shares])


def test_a_complete_lognormal_sample_gets_students_interval():
    times = np.array([1.2, 3.1, 4.0, 7.7, 15.0])
    fit = cr.fit(times, "lognormal", quantities="median", **MANY, p_values="none")
    logs = np.log(times)
    assert_near(fit, "median", np.exp(stats.t.interval(0.95, 4, logs.mean(), stats.sem(logs))))


def test_too_few_resamples_give_no_bound():
    fit = cr.fit(FIVE, "weibull", interval="calibrated", draws=19, **ASKED).to_dict()
    shape = fit["parameters"]["shape"]
    assert (shape["lower"], shape["reason"]) == (None, "too few resamples reach this bound")


@pytest.mark.parametrize("design", ["type=type1, n=60, stop=0.4", "type=type2, n=60, m=4"])
def test_packing_keeps_the_likelihood(design):
    model, design, rng = build_model("weibull"), parse_design(design), np.random.default_rng(1)
    point = model.working({"shape": 2.0, "scale": 1.0})
    rows: Rows = design.draw(model.sampling_laws(point, 1), rng.random((20, design.width)))
    few, points = packed(rows), np.tile(point, (20, 1))
    assert few.count.shape[1] < 30
    assert Likelihood(model, few)(points)[0] == pytest.approx(Likelihood(model, rows)(points)[0])


@pytest.fixture(scope="module")
def unasked():
    return cr.fit(FIVE, "weibull", **ASKED)


def test_unasked_it_stands_beside_the_default_with_a_warning(unasked):
    fit = unasked.to_dict()
    shape, life = fit["parameters"]["shape"], fit["quantities"]["quantile(0.1)"]
    assert (shape["lower"], shape["upper"]) == pytest.approx((1.28, 7.23), abs=0.005)
    assert (life["lower"], life["upper"]) == pytest.approx((559, 994), abs=0.5)
    assert list(life["intervals"]) == ["log-wald", "calibrated"]
    assert life["intervals"]["calibrated"]["upper"] > 1300
    assert [each for each in fit["warnings"] if each.startswith(FEW)]


def test_it_leads_at_a_prompt(unasked):
    text = str(unasked.summary())
    assert 0 < text.index("calibrated") < text.index("log-Wald") < text.index(FEW)


@pytest.mark.needs_r
def test_it_leads_in_a_report_and_r_lists_it_as_unchecked(tmp_path):
    cr.report(FIVE, tmp_path, ["exponential", "weibull", "gompertz"], format="html", **ASKED)
    fits = json.loads((tmp_path / "results.json").read_text("utf-8"))["analyses"][0]["fits"]
    assert [fit["model"] for fit in fits if "calibration" in fit] == ["weibull"]
    assert all(any(each.startswith(FEW) for each in fit["warnings"]) for fit in fits)
    best, page = fits[0], (tmp_path / "report.html").read_text("utf-8")
    shape = best["parameters"]["shape"]
    ends = (f"{each['upper']:.3f}" for each in reversed(shape["intervals"].values()))
    assert page.index(next(ends)) < page.index(next(ends))
    assert "Since failures are few" in page

    assert best["r_check"]["verdict"] == "agrees"
    assert "calibrated bounds" in [e["kind"] for e in best["r_check"]["numbers"]["unchecked"]]

    with (tmp_path / "tables/estimates.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 5
    assert float(rows[0]["Upper"]) == pytest.approx(shape["upper"])
    theirs = shape["intervals"]["calibrated"]["upper"]
    assert float(rows[0]["Calibrated upper"]) == pytest.approx(theirs)


@pytest.mark.needs_r
def test_r_checks_a_bootstrap_that_is_asked_for_with_it():
    options = {"interval": ["calibrated", "boot-p"], "draws": 79, "p_values": "none"}
    (fit,) = cr.verify("oil-use", ["exponential"], **options)
    numbers = fit.r_check["numbers"]
    assert numbers["disputed"] == []
    assert "calibrated bounds" in [each["kind"] for each in numbers["unchecked"]]
    assert "calibrated bounds" not in numbers["confirmed"]


@pytest.mark.parametrize(
    ("failures", "options", "is_calibrated"),
    [
        (29, {}, True),
        (30, {}, False),
        (199, {"sides": "lower"}, True),
        (200, {"sides": "lower"}, False),
        (5, {"interval": "log-wald"}, False),
    ],
)
def test_it_comes_unasked_only_with_few_failures(failures, options, is_calibrated):
    times = np.arange(1.0, failures + 1)
    fit = cr.fit(times, "exponential", p_values="none", **options).to_dict()
    assert ("calibration" in fit) == bool(fit["warnings"]) == is_calibrated


def test_very_many_units_are_calibrated_only_on_request():
    table = {**FIVE, "count": [1, 1, 1, 1, 1, 50_000]}
    fit = cr.fit(table, "weibull", design="type=type1, stop=745", p_values="none").to_dict()
    assert "calibration" not in fit
    assert "only if that interval is asked for" in fit["warnings"][-1]


@pytest.mark.parametrize(
    ("model", "most"), [("mixture(exponential, exponential)", 3), ("weibull", 1)]
)
def test_a_model_that_would_take_minutes_is_calibrated_only_on_request(model, most, monkeypatch):
    monkeypatch.setattr("censreport.study.few_failures.MOST_PARAMETERS", most)
    fit = cr.fit("oil-use", model, p_values="none").to_dict()
    assert "calibration" not in fit
    assert "may take minutes is calibrated only if" in fit["warnings"][-1]


def test_a_simulation_has_it():
    table = {"model": "exponential", "truth": "rate=1", "design": "type=type2, n=20, m=2"}
    table |= {"interval": "calibrated", "draws": 99, "level": 0.8, "sides": "upper"}
    (row,) = cr.simulate({"simulation": [table | {"replicates": 300}]}, workers=1).rows
    # The profile's own bound holds 72%.
    assert row["coverage"] == pytest.approx(0.8, abs=2.5 * row["mcse"]["coverage"])


def test_the_usual_intervals_fall_short_with_five_failures():
    table = {"model": "weibull", "truth": "shape=2, scale=1", "design": "type=type2, n=50, m=5"}
    table |= {"intervals": ["log-wald", "profile"], "quantile": 0.1, "replicates": 1000}
    rows = cr.simulate({"simulation": [table]}, workers=1).rows
    held = {row["interval"]: row["coverage"] for row in rows if row["target"] == "quantile(0.1)"}
    assert held == pytest.approx({"log-wald": 0.78, "profile": 0.89}, abs=0.03)
