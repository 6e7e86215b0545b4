"""Every point estimate of the five papers, and all that follows from one, as recomputed."""

import re
from collections import defaultdict

import numpy as np
import pytest

from censreport.comparison import criteria, distances
from censreport.data import datasets, read
from censreport.estimation.methods.stochastic_em import observed_covariance, stochastic_em_batch
from censreport.inference import IntervalRequest, parameter_summaries
from censreport.nonparametric.curves import nonparametric
from tests.papers.published import rows
from tests.summaries import quantity_summaries

ESTIMATORS = {"ml", "mle", "newton", "mps", "em", "sem", "midpoint", "probability-plot", "moments"}
# Kinds of row that are not point estimates: the field that tells, and its pattern.
OTHER_KINDS = {
    "Bayes": ("method", r"(bayes|lindley|mcmc|exact|hpd).*"),
    "pivotal": ("method", r"pivotal"),
    "interval methods": ("method", r"(wald|boot).*"),
    "interval bounds": ("quantity", r".*(lower|upper|length)_.*|.*_(lower|upper)"),
    "simulation cells": ("data", r"(sim |simulation|setup-|alpha=).*|all"),
    "properties": ("method", r"formula.*"),
    "planning": ("method", r"equal-probability|[ad]-optimal|count"),
    "designs": ("method", r"design|grouping"),
    "a paper's own slip, repeated": ("method", r"mle-k-fixed-0|printed-estimates"),
    "a sample that was never printed": ("data", r"precipitation-scheme-i"),
}
STEP_STRESS_TRUTH = {"alpha[1]": 1.5, "alpha[2]": 2.51, "beta": 1.71}
AT_A_TIME = re.compile(r"(S|h|reliability|hazard)[(_]([\d.]+)\)?")
REQUEST = IntervalRequest()


def is_other(row):
    return any(re.fullmatch(form, getattr(row, field)) for field, form in OTHER_KINDS.values())


POINT_ROWS = [row for row in rows() if row.method in ESTIMATORS and not is_other(row)]
CURVE_ROWS = [row for row in rows() if row.method == "kaplan-meier"]
FITS = defaultdict(list)
for each in POINT_ROWS:
    FITS[each.data, each.model, each.method].append(each)


def summary(row, name):
    estimate = row.fit()
    if timed := AT_A_TIME.fullmatch(name):
        kind, time = "hazard" if timed[1][0] == "h" else "reliability", float(timed[2])
        return quantity_summaries(estimate, REQUEST, at=[time])[f"{kind}({time:g})"]
    name = "mean" if name == "mttf" else row.parameter(name)
    parameters = parameter_summaries(estimate, REQUEST)
    return parameters[name] if name in parameters else quantity_summaries(estimate, REQUEST)[name]


def value_of(row, name):
    found = summary(row, name)
    return found.tends_to if found.estimate is None else found.estimate


def ours(row):
    estimate, quantity = row.fit(), row.quantity
    match row.model, quantity, quantity.partition("_"):
        case _, "loglik", _:
            return estimate.loglik
        case _, "log_spacings", _:
            return estimate.objective
        case _, "aic" | "bic" | "caic" | "hqic", _:
            found = criteria(estimate.loglik, estimate.model.free_count, estimate.sample.n)
            return found[quantity]
        case _, "ks", _:
            return distances(estimate)["ks"]["statistic"]
        case _, "ks_p", _:
            return distances(estimate)["ks"]["p_naive"]
        case _, "limit_scale", _:
            return estimate.edge.law_parameters["scale"]
        case _, "corr_zeta_theta", _:
            return estimate.covariance[0, 1] / np.sqrt(np.diag(estimate.covariance).prod())
        case "invweibull", "lambda", _:
            return value_of(row, "scale") ** value_of(row, "shape")
        case "genpareto", "k", _:
            return -value_of(row, "shape")
        case "ilomax", "theta", _ if row.paper == "mondal-iep":
            with np.errstate(divide="ignore"):
                return 1 / np.float64(value_of(row, "theta"))
        case _, _, ("se", _, name):
            return summary(row, name).se
        case _, _, ("var", _, name):
            return summary(row, name).se ** 2
        case _, _, ("weight", _, block):
            return summary(row, "alpha").weights[block]
        case _, _, ("sq", _, name):
            name = row.parameter(name.removeprefix("error_"))
            return (value_of(row, name) - STEP_STRESS_TRUTH[name]) ** 2
    return value_of(row, quantity)


def expected(row):
    """R's limiting p-value keeps one term of Kolmogorov's series below 1. Here are the rest."""
    if (row.data, row.method, row.quantity) != ("steel-accelerated", "mps", "ks_p"):
        return row.value
    ks = next(each for each in FITS[row.data, row.model, row.method] if each.quantity == "ks")
    scaled = np.sqrt(read(row.data).n) * ks.value
    terms = np.exp(-((np.arange(3, 13, 2) * np.pi / scaled) ** 2) / 8)
    return row.value - np.sqrt(2 * np.pi) / scaled * terms.sum()


def test_every_row_is_checked_here_or_is_of_a_named_other_kind():
    checked = {*POINT_ROWS, *CURVE_ROWS}
    assert [row for row in rows() if row not in checked and not is_other(row)] == []
    assert {row.data for row in checked} <= set(datasets())
    assert len({row.paper for row in POINT_ROWS}) == 5


@pytest.mark.parametrize("fit", [fit for fit in FITS if fit[2] != "sem"], ids="-".join)
def test_a_fit_gives_the_recomputed_values(fit):
    wrong = {
        row.quantity: (ours(row), expected(row))
        for row in FITS[fit]
        if ours(row) != pytest.approx(expected(row), rel=1e-5, abs=0)
    }
    assert not wrong


@pytest.mark.parametrize("data", [data for data, _, method in FITS if method == "sem"])
def test_stochastic_em_agrees_within_its_monte_carlo_error(data):
    table = {row.quantity: row for row in FITS[data, "gie", "sem"]}
    assert set(table) == {"alpha", "lambda", "se_alpha", "se_lambda"}
    estimate, runs = table["alpha"].fit("ml"), 8
    model, sample = estimate.model, estimate.sample.rows
    generators = np.random.default_rng(1).spawn(runs)
    fits = stochastic_em_batch(model, sample.repeated(runs), estimate.point, generators)
    assert fits.converged.all()
    for name, values in zip(model.names, np.exp(fits.points).T, strict=True):
        theirs = float(re.search(r"Monte Carlo error ([\d.]+)", table[name].note)[1])
        error = np.hypot(theirs, values.std(ddof=1) / np.sqrt(runs))
        assert abs(values.mean() - table[name].value) < 3 * error

    # The recomputed standard errors are at the printed estimates, so they have no such error.
    printed = np.array([float(table[name].printed) for name in model.names])
    covariance = observed_covariance(model, sample.repeated(), np.log(printed)[None, :])[0]
    errors = [table[f"se_{name}"].value for name in model.names]
    assert printed * np.sqrt(np.diag(covariance)) == pytest.approx(errors, rel=1e-5)


@pytest.mark.parametrize("row", CURVE_ROWS, ids=lambda row: f"{row.data}-{row.quantity}")
def test_kaplan_meier(row):
    curve, time = nonparametric(read(row.data).rows), float(AT_A_TIME.fullmatch(row.quantity)[2])
    assert curve.survival[curve.times <= time][-1] == pytest.approx(row.value, rel=1e-9)
