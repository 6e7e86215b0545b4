"""Properties over a parameter, families named by their titles, and the study that has both."""

import json
from pathlib import Path

import numpy as np
import pytest

import censreport as cr
from censreport.cli import main
from censreport.study import read_study

LOMAX = [{"shape": 3, "scale": 1}, {"shape": 4, "scale": 1}, {"shape": 3, "scale": 2}]


@pytest.fixture(scope="module")
def described():
    return cr.describe("lomax", LOMAX, over="shape=1,3,5", quantities="mean,gini", target="c=2*sd")


def test_a_grid_has_a_row_for_each_member_and_value(described):
    rows = described.to_dict()["grid"]["rows"]
    assert [tuple(row["parameters"].values()) for row in rows] == [
        (shape, scale) for scale in (1, 2) for shape in (1, 3, 5)
    ]
    assert [each["value"] for each in rows[4]["values"].values()] == pytest.approx(
        [1, 3 / 5, 2 * np.sqrt(3)]
    )
    assert [each["reason"] for each in rows[0]["values"].values()] == [
        "infinite: S(x) falls like x^-1",
        "undefined: the mean is not finite",
        "undefined: sd is infinite",
    ]


@pytest.mark.parametrize(
    ("kind", "exact"),
    [
        ("gini", lambda a: a / (2 * a - 1)),
        ("lorenz", lambda p: 3 * (1 - (1 - p) ** (2 / 3)) - 2 * p),
        ("bonferroni", lambda p: 3 * (1 - (1 - p) ** (2 / 3)) / p - 2),
        ("value-at-risk", lambda p: (1 - p) ** (-1 / 3) - 1),
        ("tail-value-at-risk", lambda p: 1.5 * (1 - p) ** (-1 / 3) - 1),
    ],
)
def test_a_plot_draws_the_closed_form(described, kind, exact):
    x, y = described.plot(kind).axes[0].lines[0].get_data()
    assert len(x) > 40
    assert y == pytest.approx(exact(np.array(x)), rel=2e-5)


def test_a_member_has_the_measures_unasked_and_no_grid():
    found = cr.describe("exponential", "rate=2", quantile=0.5, at=1).to_dict()
    (member,) = found["members"]
    assert "grid" not in found
    assert member["inequality"]["gini"]["value"] == pytest.approx(0.5)
    assert member["risk"]["tail_value_at_risk(0.5)"]["value"] == pytest.approx((1 + np.log(2)) / 2)
    assert member["order_moments"]["order_moment(1,5,2)"]["value"] == pytest.approx(0.02)
    assert member["information"]["extropy"]["value"] == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ("shape", "one parameter and its values"),
        ({"shape": [1], "scale": [2]}, "one parameter and its values"),
        ("shape=1,x", "one parameter and its values"),
        ("shap=1,2", "parameter in over"),
        ("shape=1,-2", "shape must be positive"),
        ({"shape": list(range(1, 52))}, "the limit is 50"),
    ],
)
def test_a_faulty_grid_is_refused(over, message):
    with pytest.raises(cr.InputError, match=message):
        cr.describe("lomax", LOMAX, over=over)


FAMILIES = """
[[family]]
title = "Mine"
cumhaz = "(x/s)^k"
[[family]]
title = "my rival"
survival = "exp(-r*x)"
"""


def test_a_study_compares_titled_families_on_several_data_sets(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(f"""
        symbols = {{ Mine.k = "kappa" }}
        {FAMILIES}
        [[describe]]
        model = "mine"
        params = {{ s = 1, k = 1 }}
        over = {{ k = [1, 2] }}
        quantities = ["gini", "kurtosis"]
        sections = ["grid"]
        [[analysis]]
        data = ["oil-use", "precipitation"]
        models = ["Mine", "my rival, weibull"]
        p-values = "none"
        figures = []
        [[simulation]]
        model = "Mine"
        truth = {{ s = 1, k = 3 }}
        design = "type=complete, n=20"
        replicates = 10
        figures = []
        [[claims]]
        model = "Mine"
        cell = "k=3"
        values = {{ "true_value(k)" = "3.0" }}
        [[claims]]
        model = "Mine"
        cell = "k=2"
        values = {{ gini = "0.2929" }}
        [[claims]]
        model = "Mine"
        cell = "k=1"
        values = {{ gini = "0.5000" }}
        [[claims]]
        data = "precipitation"
        model = "my rival"
        values = {{ r = "0.597" }}
    """)
    cr.report(study, tmp_path / "out", format="html")
    results = json.loads((tmp_path / "out/results.json").read_text("utf-8"))
    for analysis in results["analyses"]:
        logliks = {fit["label"]: fit["loglik"] for fit in analysis["fits"]}
        assert logliks["Mine"] == pytest.approx(logliks["Weibull"])
        assert logliks["my rival"] < logliks["Mine"]
    assert [claim["verdict"] for claim in results["claims"]] == ["agrees"] * 4
    assert "Mine 2" not in (tmp_path / "out/report.html").read_text("utf-8")


def study_of(families, models="Mine"):
    return read_study({"family": families, "analysis": [{"data": "oil-use", "models": models}]})


def test_a_generator_takes_a_title():
    study = study_of([{"title": "Mine", "cumhaz": "(x/s)^k"}], "transmuted(Mine)")
    assert study.requests[0].options.models == ("transmuted(cumhaz((x/s)^k; title=Mine))",)


@pytest.mark.parametrize(
    ("families", "message"),
    [
        ({"title": "Mine"}, r"write \[\[family\]\]"),
        ([{"cumhaz": "a*x"}], "family 1: it needs a title"),
        ([{"title": "Mine"}], "family 1: A family of your own needs"),
        ([{"title": "Mine", "cumhazz": "a*x"}], "'cumhazz'"),
        ([{"title": "Mine", "cumhaz": 3}], "family 1"),
        ([{"title": "Weibull", "cumhaz": "a*x"}], "Another family is called 'Weibull'"),
        ([{"title": t, "cumhaz": "a*x"} for t in ("Mine", "MINE")], "family 2: Another family"),
        ([{"title": t, "cumhaz": "a*x"} for t in ("Mine", "B")], "same formula as 'Mine'"),
        ([{"title": "Mime", "cumhaz": "a*x"}], "Unknown model 'Mine'"),
    ],
)
def test_a_faulty_family_is_refused(families, message):
    with pytest.raises(cr.InputError, match=message):
        study_of(families)


@pytest.mark.parametrize("quick", [["--quick"], pytest.param([], marks=pytest.mark.exhaustive)])
def test_the_study_of_a_new_distribution_runs_as_it_is_written(quick, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--template", "distribution"]) == 0
    assert main(["report", "study.toml", "--out", "out", "--format", "html", *quick]) == 0
    results = json.loads(Path("out/results.json").read_text("utf-8"))
    assert len(results["descriptions"][0]["grid"]["rows"]) == 12
    assert len({row["method"] for row in results["simulations"][0]["rows"]}) == 6
    assert [len(each["fits"]) for each in results["analyses"]] == [6, 6]
    page = Path("out/report.html").read_text("utf-8")
    assert page.index("A comparison of estimators") < page.index("Applications")
    fits = [fit for each in results["analyses"] for fit in each["fits"]]
    assert {fit["status"] for fit in fits} == {"converged"}
    assert {fit["r_check"]["verdict"] for fit in fits} <= {"agrees", "unchecked"}
