"""What a report says about posteriors, pivots, bootstraps and tests of fit."""

import pytest

from censreport.data import read
from censreport.reporting import check_view, comparison_view, fit_view, plot
from censreport.reporting.document import build_document
from censreport.reporting.text import to_plain
from censreport.study import Options, analyse, build_results, dumps, with_plots


def words(view):
    return " ".join(view.text(width=200).split())


@pytest.fixture(scope="module")
def drawn():
    options = Options(
        "weibull", ["bayes", "pivotal"], priors="shape=gamma(shape=2,rate=1)", draws=1000
    )
    return analyse(read("head-neck"), options)


def test_a_doubtful_estimate_is_shown_with_its_reason(drawn):
    record = drawn.to_dict()
    view = fit_view(record, [fit["method"] for fit in record["fits"]].index("bayes"))
    mean = view.tables["quantities"].frame().query("Quantity == 'mean'").iloc[0]
    assert mean["Estimate"] == pytest.approx(read("head-neck").rows.lower.mean(), rel=0.05)
    assert f"{mean['Note']} The posterior expectation that the loss needs" in words(view)


def test_the_report_has_the_chains_the_pivots_and_their_methods(drawn):
    results = build_results([drawn], verify=False)
    document = build_document(results)
    assert {"priors", "chains", "pivotal"} <= {table.key for table in document.tables}
    kinds = {"trace-1", "posterior-1", "running-mean-2", "autocorrelation-2"}
    assert kinds <= {chart.key for chart in document.charts}
    assert len(plot(results["analyses"][0], "trace").axes[0].lines) == 4
    assert len(plot(results["analyses"][0], "posterior").axes[0].containers[0]) == 30
    (methods,) = (part for part in document.parts[0].sections if part.key == "methods")
    for phrase in (
        "shape 2 and rate 1 for β",
        "1,000 kept draws",
        "R-hat",
        "chi-square pivots",
    ):
        assert phrase in to_plain(methods.blocks[0].text)


def test_the_same_seed_gives_the_same_bytes(drawn):
    assert dumps(with_plots(analyse(drawn.sample, drawn.options))) == dumps(with_plots(drawn))


@pytest.mark.needs_r
def test_r_is_given_the_priors_and_confirms_the_summaries(drawn):
    table = check_view(drawn.verified().to_dict()).tables["r-intervals"].frame()
    assert list(table["Method"]) == ["bayes", "pivotal"]
    assert set(table["Verdict"]) <= {"agrees", "partial"}


def test_a_poor_model_is_rejected_and_the_bootstrap_is_the_one_to_believe():
    options = Options("exponential", intervals=["wald", "boot-p"], draws=99)
    text = words(comparison_view(analyse(read("carbon-fibre"), options).to_dict(), True))
    assert "Every test of fit rejects this model" in text
    assert "The p-value is by parametric bootstrap" in text
    assert "intervals 99 99 0 0 tests of fit 99 99 0 0" in text


def test_bands_nested_tests_and_the_inspection_test_are_shown(study_results):
    fibres, *_, inspected = study_results["analyses"]
    assert len(plot(fibres, "survival").axes[0].patches) == 1
    assert "Weibull Rayleigh shape = 2 20.771 1" in words(comparison_view(fibres, full=True))
    assert "G" in list(fit_view(inspected).tables["goodness-of-fit"].frame()["Test"])


@pytest.mark.parametrize(
    ("method", "intervals", "caption", "is_advised"),
    [
        ("ml", (), "Parameter estimates, with standard errors (SE) and 95% log-Wald", False),
        ("rank-x", (), "Parameter estimates. ", True),
        ("rank-x", ("boot-p",), "Parameter estimates, with 95% bootstrap percentile", False),
    ],
)
def test_a_caption_promises_only_what_its_table_has(method, intervals, caption, is_advised):
    draws = {"draws": 39} if intervals else {}
    options = Options("weibull", [method], intervals=intervals, p_values="none", **draws)
    text = words(fit_view(analyse(read("carbon-fibre"), options).to_dict()))
    assert caption in text
    assert ("--interval boot-p gives an interval" in text) == is_advised
