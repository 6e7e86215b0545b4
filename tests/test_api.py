"""`import censreport`, as a script or a notebook uses it."""

import doctest
import inspect
import pickle
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import censreport as cr

TIMES = [1.0, 2.0, 4.0, 9.0]


@pytest.mark.needs_r
def test_the_verbs_follow_one_another(tmp_path):
    table = cr.compare(cr.read("carbon-fibre"), ["weibull", "iep"], draws=19)
    assert list(table.to_frame()["model"]) == ["weibull", "iep"]
    assert table["iep"].params["alpha"] == pytest.approx(43.84776, rel=1e-6)
    checked = cr.verify(table)
    assert checked.best.r_check["verdict"] == "agrees"
    assert tmp_path / "report.html" in cr.report(checked, out=tmp_path, format="html")


@pytest.mark.parametrize(
    ("data", "failures"),
    [
        (np.array(TIMES), 4),
        (pd.DataFrame({"time": TIMES, "status": [1, 1, 1, 0]}), 3),
        (stats.CensoredData(uncensored=TIMES[:2], right=TIMES[2:]), 2),
    ],
)
def test_the_exponential_rate_is_failures_over_total_time(data, failures):
    fit = cr.fit(data, "exponential", p_values="none")
    assert fit.params["rate"] == pytest.approx(failures / 16)


def test_statuses_given_apart_from_the_times_are_refused():
    statuses = pd.Series([1, 1, 0, 1])
    with pytest.raises(cr.InputError, match="Statuses belong in the data"):
        cr.fit(TIMES, statuses)
    with pytest.raises(cr.InputError, match="status takes the name of a column"):
        cr.fit(TIMES, "weibull", status=statuses)


def test_a_pivotal_fit_shows_itself_and_has_the_exact_interval():
    fit = cr.fit(TIMES, "exponential", method="pivotal", draws=40_000)
    exact = stats.chi2.ppf([0.025, 0.975], 8) / 32
    assert fit.intervals["rate"]["pivotal"] == pytest.approx(exact, rel=0.04)
    assert fit.to_frame().loc["rate", "estimate"] == fit.params["rate"]
    assert "40,000 pivotal draws" in fit.summary()
    assert "<table" in fit._repr_html_()
    assert fit.plot().axes[0].get_ylabel() == "Probability of failure"


def test_one_fit_of_a_comparison_stands_alone():
    table = cr.compare(TIMES, ["exponential"], method=["ml", "lindley"], prior={"rate": "flat"})
    assert "flat" in table["exponential", "lindley"].summary()
    assert "flat" not in table["exponential", "ml"].summary()


VERBS = [each for each in map(partial(getattr, cr), cr.__all__) if inspect.isfunction(each)]


@pytest.mark.needs_r
@pytest.mark.parametrize("verb", VERBS, ids=lambda verb: verb.__name__)
def test_every_verb_has_an_example_that_holds(verb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(verb.__doc__, {}, verb.__name__, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 1) == (0, True)


def test_a_type_checker_sees_the_keywords_and_the_results(tmp_path):
    script = tmp_path / "use.py"
    script.write_text(
        "from typing import assert_type\n"
        "import censreport as cr\n"
        "fit = assert_type(cr.fit('a.csv', 'weibull', interval=['wald'], at=5), cr.Fit)\n"
        "assert_type(cr.verify(fit), cr.Fit)\n"
        "assert_type(cr.verify('a.csv', level=0.9), cr.Comparison)\n"
        "assert_type(cr.verify('a.csv', against='b.csv'), cr.Verified)\n"
        "assert_type(cr.simulate(cr.plan('weibull', 'shape=1', n=5)), cr.Simulated)\n"
        "cr.fit('a.csv', 'weibull', levle=0.9)\n"
        "cr.read('a.csv', time=[1.0])\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", script]
    root = Path(__file__).parent.parent
    printed = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert re.findall(r"\.py:(\d+): error", printed) == ["8", "9"]


def test_the_covariance_is_the_inverse_information_on_the_natural_scale():
    fit = cr.fit("carbon-fibre", "lognormal", p_values="none")
    variance = fit.params["sdlog"] ** 2 / fit.sample.n
    assert fit.covariance == fit.to_dict()["covariance"]
    assert fit.covariance["names"] == ["meanlog", "sdlog"]
    assert np.asarray(fit.covariance) == pytest.approx(np.diag([variance, variance / 2]), abs=1e-10)
    held = cr.fit("carbon-fibre", "weibull", fix="shape=2", p_values="none")
    assert held.covariance == {
        "names": ["scale"],
        "matrix": [[pytest.approx(held.se["scale"] ** 2)]],
    }
    with pytest.raises(cr.InputError, match=r"no covariance matrix\. No estimate exists"):
        np.asarray(cr.fit("carbon-fibre", "ilomax", p_values="none").covariance)


@pytest.mark.parametrize(
    ("data", "model", "options"),
    [
        ("carbon-fibre", "ilomax", {}),
        ("carbon-fibre", "threshold(cdf(1 - exp(-(x/s)^k)))", {"method": "mps"}),
        ("steel-type2", "weibull", {"method": "bayes", "draws": 200}),
        ("imotor", "chen", {"covariates": "arrhenius(temp)", "use": "temp=130"}),
    ],
)
def test_a_fit_pickles_and_works_in_another_process(data, model, options):
    fit = cr.fit(data, model, p_values="none", **options)
    law = fit.distribution()
    script = (
        "import pickle, sys; fit, law = pickle.load(sys.stdin.buffer); fit.plot(); "
        "pickle.dump((fit.to_dict(), fit.distribution().cdf(9), law.cdf(9)), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps((fit, law)), capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    assert pickle.loads(done.stdout) == (fit.to_dict(), law.cdf(9), law.cdf(9))


def test_results_plot_on_the_axes_that_they_are_given():
    figure = Figure(figsize=(9, 3))
    left, right = figure.subplots(1, 2)
    assert cr.fit("oil-use", "weibull", p_values="none").plot("survival", ax=left) is figure
    assert left.lines and not right.lines
    cr.describe("weibull", ["shape=2,scale=1", "shape=1,scale=1"]).plot("hazard", right)
    assert (len(right.lines), figure.axes, figure.get_figwidth()) == (2, [left, right], 9)


def test_a_distribution_prints_as_its_name_and_parameters():
    law = cr.fit([1.0, 2.0, 5.0], "exponential", p_values="none").distribution()
    assert repr(law) == str(law) == "exponential(rate=0.375)"
    stressed = cr.fit("steel-type2", "exponential", p_values="none").distribution("accelerated")
    assert re.fullmatch(
        r"exponential\(rate=\S+, acceleration=\S+\) for condition accelerated", repr(stressed)
    )
