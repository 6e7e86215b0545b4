"""The numbers behind probability plots and overlaid groups, against closed forms and R."""

import json
import subprocess
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

import censreport as cr
from censreport.comparison import plotting
from censreport.nonparametric.curves import nonparametric
from censreport.reporting import plot
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.figures.paper import Sheet
from censreport.study import paper_plots, with_plots

FIVE = {"time": [310, 480, 560, 690, 745, 745], "status": [1] * 5 + [0], "count": [1] * 5 + [45]}
SHARES = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9])


def plotted(data, models, **options):
    return with_plots(cr.compare(data, models, p_values="none", **options)._analysis)


@cache
def cancer():
    models = ["weibull", "lognormal", "loglogistic", "gamma"]
    return plotted("head-neck-arm-a", models, quantile=[0.005, 0.99], at=[3000])


@cache
def motors():
    return plotted("imotor", "weibull", covariates="arrhenius(temp)", use="temp=130", at=2e5)


def sheet_of(record, model):
    sheets = Sheet.every(Analysed(record))
    return next(each for each in sheets if record["fits"][each.place]["model"] == model)


def height(share):
    return np.log(-np.log1p(-np.asarray(share)))


def is_straight(x, y):
    residuals = y - np.polyval(np.polyfit(x, y, 1), x)
    return np.abs(residuals).max() < 1e-3 * np.ptp(y)


def in_r(code):
    done = subprocess.run(["Rscript", "-"], input=code, capture_output=True, text=True, check=True)
    return np.array(json.loads(f"[{','.join(done.stdout.split())}]"))


@pytest.mark.parametrize(
    ("model", "spacing"),
    [("weibull", height), ("lognormal", special.ndtri), ("loglogistic", special.logit)],
)
def test_a_location_and_scale_family_gets_its_usual_paper(model, spacing):
    assert is_straight(spacing(SHARES), sheet_of(cancer(), model).height(height(SHARES)))
    assert not is_straight(height(SHARES), special.ndtri(SHARES))


def test_another_shape_is_held_at_its_estimate():
    sheet = sheet_of(cancer(), "gamma")
    shape = cancer()["fits"][sheet.place]["parameters"]["shape"]["estimate"]
    assert is_straight(np.log(stats.gamma.ppf(SHARES, shape)), sheet.height(height(SHARES)))


def test_each_model_is_a_straight_line_on_its_part_of_the_panel():
    every = plot(cancer(), "probability-panel").axes
    assert [axes.get_title()[:3] for axes in every] == ["(a)", "(b)", "(c)", "(d)"]
    for axes in every:
        assert axes.get_xscale() == "log"
        assert is_straight(np.log(axes.lines[0].get_xdata()), axes.lines[0].get_ydata())
    assert r"\hat{\beta}=0.9297" in " ".join(axes.get_title() for axes in every)


def test_censored_units_are_marked_at_their_times():
    rows = cr.read("head-neck-arm-a").rows
    (marks,) = [
        line for line in plot(cancer(), "probability").axes[0].lines if line.get_marker() == ">"
    ]
    assert list(marks.get_xdata()) == sorted(rows.lower[rows.survived])
    assert "45" in [
        text.get_text() for text in plot(plotted(FIVE, "weibull"), "probability").axes[0].texts
    ]


def test_a_threshold_is_taken_off_the_times():
    times = 10 + stats.weibull_min.ppf((np.arange(40) + 0.5) / 40, 3)
    record = plotted(times, "threshold(weibull)")
    (sheet,), estimates = Sheet.every(Analysed(record)), record["fits"][0]["parameters"]
    assert sheet.paper["start"] == pytest.approx(estimates["threshold"]["estimate"], rel=1e-5)
    assert sheet.height(height(SHARES)) == pytest.approx(height(SHARES), abs=1e-3)


@pytest.mark.parametrize(
    ("quantile", "scale", "spacing"),
    [
        (stats.norm(3, 2).ppf, "linear", special.ndtri),
        (lambda p: special.expit(1 + 2 * special.ndtri(p)), "logit", special.ndtri),
        (lambda p: np.where(np.less(p, 0.6), p, np.inf), "log", None),
        (lambda p: np.maximum(stats.poisson(9).ppf(p), 0), "log", None),
    ],
    ids=["whole line", "shares", "some never fail", "counts"],
)
def test_the_paper_follows_from_the_quantiles_alone(quantile, scale, spacing):
    law = SimpleNamespace(quantile=quantile, time_at=lambda cumhaz: quantile(-np.expm1(-cumhaz)))
    with np.errstate(all="ignore"):
        paper = paper_plots._paper(law, (-4.0, 1.0), np.array([0.5]), 0, True)
    assert paper["scale"] == scale
    if spacing is None:
        assert paper["y"] == []
    else:
        assert is_straight(spacing(-np.expm1(-np.exp(paper["x"]))), np.array(paper["y"]))


@pytest.mark.needs_r
def test_bounds_numbers_at_risk_and_the_kernel_density_are_those_of_r():
    plots = motors()["plots"]
    (band,), ticks = plots["probability_band"], plots["time_axis"][0]["ticks"]
    heights, times = band["y"][:60:12], np.linspace(0.8, 2.2, 8)
    fibres = cr.read("carbon-fibre").rows
    found = in_r(f"""
        library(survival)
        fit <- survreg(Surv(time, status) ~ I(1 / (temp + 273.15)), imotor)
        q <- predict(fit, data.frame(temp = 130), "uquantile", se.fit = TRUE,
                     p = -expm1(-exp(c({str(heights)[1:-1]}))))
        curves <- survfit(Surv(time, status) ~ temp, imotor)
        at <- summary(curves, c({str(ticks)[1:-1]}), extend = TRUE)
        x <- c({str(fibres.lower.tolist())[1:-1]})
        kernel <- sapply(seq(0.8, 2.2, length.out = 8), function(t) mean(dnorm(t, x, bw.nrd0(x))))
        cat(exp(q$fit - qnorm(0.975) * q$se.fit), at$n.risk, kernel, "\\n")
    """)
    assert band["x"][:60:12] == pytest.approx(found[:5], rel=1e-4)
    assert [n for row in plots["at_risk"] for n in row["y"]] == found[5:-8].tolist()
    kernel = plotting.kernel_density(nonparametric(fibres), times, (-np.inf, np.inf))
    assert kernel == pytest.approx(found[-8:], rel=1e-5)


def test_a_kernel_density_keeps_the_share_that_failed_within_the_test():
    times = np.linspace(0, 745, 2001)
    density = plotting.kernel_density(nonparametric(cr.read(FIVE).rows), times, (0, np.inf))
    assert np.trapezoid(density, times) == pytest.approx(5 / 50, rel=1e-3)


def test_late_entries_join_those_at_risk():
    rows = cr.read({"entry": [0, 0, 2, 5], "time": [2, 6, 4, 9]}).rows
    assert plotting.at_risk(rows, np.array([0, 2, 3, 5, 6, 7])).tolist() == [2, 2, 2, 1, 2, 1]


def test_an_accelerated_test_has_a_line_at_each_stress_and_one_at_use():
    figure = plot(motors(), "probability")
    legend = figure.axes[0].get_legend() or figure.legends[0]
    stresses = [rf"{degrees} ${{}}^{{\circ}}$C" for degrees in (150, 170, 190, 220, 130)]
    assert [text.get_text() for text in legend.get_texts()] == [
        *stresses[:4],
        f"{stresses[4]} (use)",
    ]
    use = figure.axes[0].lines[4]
    median = np.exp(np.interp(height(0.5), use.get_ydata(), np.log(use.get_xdata())))
    assert median == pytest.approx(
        motors()["fits"][0]["quantities"]["median"]["estimate"], rel=1e-4
    )
    counts = [text.get_text() for text in plot(motors(), "groups").axes[0].texts]
    assert counts[:3] == ["Number at risk", stresses[0], "10"]


def captions(record):
    return {chart.key: chart.caption for chart in fit_charts(Analysed(record))}


def test_a_caption_says_whose_band_it_is_and_when_it_is_poor():
    assert "bounds on the quantiles for 130 °C." in captions(motors())["probability"]
    assert "bounds on the quantiles." in captions(cancer())["probability"]
    assert "bends back" in captions(plotted(FIVE, "lognormal", at=7000))["survival"]
    assert "bends back" not in captions(cancer())["survival"]


def test_a_test_by_steps_has_a_line_for_the_first_stress_alone():
    record = plotted("simulated-example", "exponential", change_time=0.8)
    (use,) = [line for line in record["plots"]["probability"] if "use" in line]
    rate = record["fits"][0]["parameters"]["rate[1]"]["estimate"]
    assert np.exp(use["y"]) == pytest.approx(rate * np.array(use["x"]), rel=1e-4)
    assert max(use["x"]) > 0.8


def test_many_settings_are_moved_to_the_use_condition():
    x = np.arange(1.0, 9.0)
    data = {"time": np.exp(-x / 2) * np.array([3, 9, 5, 1, 7, 4, 8, 2]), "x": x}
    record = plotted(data, "weibull", covariates="x", use="x=0")
    slope = record["fits"][0]["parameters"]["coef[x]"]["estimate"]
    points, _ = record["plots"]["by_setting"]
    assert points["x"] == pytest.approx(sorted(data["time"] * np.exp(-slope * x)), rel=1e-5)


@pytest.mark.parametrize("figure", ["cdf", "survival", "hazard", "probability"])
def test_curves_reach_every_time_and_quantile_that_was_asked_for(figure):
    axes = plot(cancer(), figure).axes[0]
    latest = cancer()["fits"][0]["quantities"]["quantile(0.99)"]["estimate"]
    longest = max(max(line.get_xdata()) for line in axes.lines)
    assert min(longest, axes.get_xlim()[1]) >= max(3000, latest)
    if figure == "probability":
        assert {"0.5", "99"} <= {label.get_text() for label in axes.get_yticklabels()}


def test_a_far_time_gets_a_log_scale_and_a_regression_reaches_it_too():
    assert plot(plotted(FIVE, "weibull", at=7000), "survival").axes[0].get_xscale() == "log"
    assert max(motors()["plots"]["use_survival"][0]["x"]) == pytest.approx(2e5, rel=1e-4)
