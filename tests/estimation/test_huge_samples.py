"""The short cuts for a huge sample, on one small enough to be searched whole as well."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from censreport.data import read
from censreport.estimation import estimate_model
from censreport.estimation.search import condensing, likelihood
from censreport.families import get_family
from censreport.models import build_model
from censreport.rcheck.budget import affordable
from censreport.study import Options, analyse
from censreport.study.plots import plots_record

SIZE = 3_000


@pytest.fixture(autouse=True)
def searched(monkeypatch):
    """Lowers the thresholds, and lists the models that are searched on all the rows."""
    monkeypatch.setattr(condensing, "HUGE", SIZE - 1)
    monkeypatch.setattr(condensing, "_TAIL_CUTS", 12)
    monkeypatch.setattr(likelihood, "LARGE", SIZE - 1)
    models, starts = [], likelihood.starting_points

    def noted(model, rows, objective):
        models.extend([model.family.name] * (rows.count.size == SIZE))
        return starts(model, rows, objective)

    monkeypatch.setattr(likelihood, "starting_points", noted)
    return models


def drawn(layout, shape=1.5):
    rng = np.random.default_rng(1)
    time = 100 * rng.weibull(shape, SIZE)
    if layout == "interval":
        before, after = rng.uniform(1, 15, (2, SIZE))
        return read({"lower": np.maximum(time - before, 0), "upper": time + after})
    end = rng.uniform(0, 300, SIZE)
    columns = {"time": np.minimum(time, end), "status": time <= end}
    if layout == "late":
        columns["entry"] = columns["time"] * rng.uniform(-0.5, 0.5, SIZE).clip(0)
    return read(columns)


def fit(name, sample):
    return estimate_model(build_model(get_family(name), sample), sample)


@pytest.mark.parametrize(
    ("layout", "name", "status"),
    [
        ("right", "weibull", "converged"),
        ("late", "weibull", "converged"),
        ("interval", "weibull", "converged"),
        ("interval", "lomax", "boundary"),
        ("right", "nadarajah-haghighi", "boundary"),
    ],
)
def test_the_copy_leads_to_what_a_search_of_all_rows_finds(
    layout, name, status, searched, monkeypatch
):
    sample = drawn(layout)
    fast = fit(name, sample)
    assert searched == []
    monkeypatch.setattr(likelihood, "LARGE", SIZE)
    whole = fit(name, sample)
    assert (fast.status, whole.status) == (status, status)
    assert fast.loglik == pytest.approx(whole.loglik, abs=1e-6)
    if status == "converged":
        assert fast.point == pytest.approx(whole.point, rel=1e-8)
        assert fast.covariance == pytest.approx(whole.covariance, rel=1e-4)
    else:
        assert fast.edge.tends == whole.edge.tends
        assert fast.edge.law_parameters == pytest.approx(whole.edge.law_parameters, rel=1e-4)


def test_the_log_likelihood_is_that_of_all_the_rows():
    sample = drawn("interval")
    found = fit("weibull", sample)
    named = found.model.natural(found.point)
    law, rows = stats.weibull_min(named["shape"], scale=named["scale"]), sample.rows
    expected = np.log(law.sf(rows.lower) - law.sf(rows.upper)).sum()
    assert found.loglik == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("shape", "shape_of_copy", "status"), [(0.93, 1.2, "converged"), (1.2, 0.8, "boundary")]
)
def test_a_misleading_copy_is_overruled(shape, shape_of_copy, status, searched, monkeypatch):
    """The Lomax law has a maximum only where the hazard falls."""
    copy = condensing.condensed(drawn("right", shape_of_copy).rows)
    monkeypatch.setattr(likelihood, "condensed", lambda _: copy)
    assert fit("lomax", drawn("right", shape)).status == status
    assert searched == ["lomax"]


def test_residuals_of_intervals_are_left_out():
    analysis = analyse(drawn("interval"), Options(["exponential"], p_values="none"))
    assert "residuals" in [each["figure"] for each in plots_record(analysis)["omitted"]]


def test_what_is_left_out_says_so():
    analysis = analyse(drawn("right"), Options(["weibull", "lomax"], p_values="none"))
    interval = analysis.fits[1].record["quantities"]["median"]["intervals"]["profile"]
    assert interval["lower"] is None
    assert "only if the interval profile is asked for" in interval["reason"]
    assert [each["figure"] for each in plots_record(analysis)["omitted"]] == ["likelihood"]
    weibull, lomax = analysis.estimates
    assert affordable([lomax, weibull, replace(weibull, method="mps")]) == [False, True, False]
    assert affordable([lomax]) == [True]
