"""The words follow the results."""

import html
import io

import pytest

import censreport as cr
from censreport.data import read
from censreport.errors import InputError
from censreport.rcheck.installation import install_command
from censreport.reporting import check_view, comparison_view, fit_view, plot, write_report
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.canvas import draw
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.sections import finding
from censreport.reporting.views import View
from censreport.study import Options, analyse, build_results, with_plots


def words(view):
    return " ".join(view.text(width=200).split())


@pytest.fixture
def analysis(stored):
    return stored["analyses"][0]


@pytest.mark.parametrize(
    ("gap", "verdict"),
    [(1.9, "Two models fit about equally"), (2.1, "lead is moderate"), (10.1, "lead is decisive")],
)
def test_the_lead_is_judged_by_the_gap_in_aic(analysis, gap, verdict):
    analysis["fits"][1]["criteria"]["delta"] = gap
    assert verdict in words(comparison_view(analysis))


def test_a_comparison_names_what_not_to_trust(analysis):
    text = words(comparison_view(analysis, full=True))
    assert "Cautions. - Inverse Lomax: No estimate exists" in text
    assert "inverse exponential" in text
    assert "Pareto † 108.65 6.58 0.036 converged" in text
    assert "Weibull 102.07" in text


def test_a_comparison_fits_80_columns(study_results):
    brief, full = (
        comparison_view(study_results["analyses"][0], full).text(width=80) for full in (False, True)
    )
    assert max(map(len, brief.splitlines())) <= 80
    assert len(brief.splitlines()) <= 45
    assert "(gengamma)" in brief
    assert "Nadarajah-Haghighi" in set(full.split()) - set(brief.split())


def test_a_fit_has_its_cdf_beside_its_estimates(analysis):
    view = fit_view(analysis)
    assert "F(x) = 1 - exp(-(x/scale)^shape)" in words(view)
    assert "shape 3.2465" in words(view)
    assert "<math" in view.html()
    assert view.tables["estimates"].frame()["Estimate"][0] == pytest.approx(3.246479)


def test_a_difference_from_r_is_not_called_a_confirmation(analysis):
    assert "confirms all 3 fits" in words(check_view(analysis))
    analysis["fits"][1]["r_check"] |= {"verdict": "differs", "reason": "Wrong formula"}
    text = words(check_view(analysis))
    assert "R confirms 2 of the 3 fits. R differs on Inverted exponentiated Pareto" in text
    assert "Pareto: Wrong formula." in text


def test_criteria_away_from_the_maximum_are_said_to_be(study_results):
    assert "For mps, the log-likelihood" in words(comparison_view(study_results["analyses"][2]))


def test_without_r_the_report_says_unchecked_and_how_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    results = build_results([analyse(read("oil-use"), Options("weibull"))])
    results["analyses"][0]["plots"] = {}
    write_report(results, tmp_path, ["html"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "These results are unchecked" in page
    assert f"<code>{html.escape(install_command())}</code>" in page
    assert "An independent" not in page


@pytest.mark.parametrize(
    ("model", "reason"),
    [("threshold(weibull)", "No estimate exists"), ("cumhaz((a + b)*x)", "No data can determine")],
)
def test_a_fit_with_no_estimates_prints_its_reason_and_no_empty_table(model, reason):
    printed = words(cr.fit("oil-use", model, p_values="none").view())
    assert reason in printed
    assert "standard errors" not in printed
    assert "median" not in printed


def test_an_excluded_family_is_said_to_be_so_once():
    printed = words(cr.compare("carbon-fibre", "weibull,beta", p_values="none").view())
    assert "- Beta: The beta distribution is excluded" in printed


def test_a_unit_that_starts_with_a_number_is_kept_apart_from_the_median():
    found = cr.compare("carbon-fibre", "exponential,weibull", rescale=0.25, p_values="none")
    assert "is 0.3611 units of 4 GPa (" in words(found.view())  # A quarter of 1.4443.


def test_such_a_unit_is_kept_apart_from_the_time_of_an_incidence_too():
    found = cr.compare("shock-absorbers", "weibull", rescale=0.001, at=20, p_values="none")
    assert "By 20 units of 1000 km, the chance" in words(found.view())


def test_one_spike_of_a_mixture_is_named_at_a_time():
    """If both components collapsed, the other 28 failures would have no density."""
    fit = cr.fit("precipitation", "mixture(lognormal, lognormal)", p_values="none").to_dict()
    assert fit["edge"]["tends"] in ({"sdlog_1": 0}, {"sdlog_2": 0})


def test_a_report_with_no_usable_fit_says_so(tmp_path):
    sample = read(io.StringIO("time,status\n410,0\n520,0\n640,0\n700,0\n905,1"))
    results = build_results([analyse(sample, Options("weibull"))], verify=False)
    write_report(results, tmp_path, ["html"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "No model could be fitted" in page
    assert "grows without limit" in page


@pytest.mark.parametrize(
    "columns",
    [
        {"time": [5.0]},
        {"lower": [2, 4, 5], "upper": [7, 9, 6]},
        {"time": [40, 2000], "status": [1, 0], "count": [1, 3000]},
    ],
)
def test_scant_data_can_still_be_drawn(columns):
    analysis = with_plots(analyse(read(columns), Options("exponential")))
    for chart in fit_charts(Analysed(analysis)):
        assert len(draw(chart).axes[0].get_yticks()) > 1, chart.key


def test_only_the_leading_models_are_drawn_each_in_its_own_dashes(study_results):
    analysis = study_results["analyses"][0]
    _, *fitted = plot(analysis).axes[0].lines
    titles = [fit["title"].lower() for fit in analysis["fits"][:4]]
    assert [line.get_label().lower() for line in fitted] == titles
    assert len({str(line._unscaled_dash_pattern) for line in fitted}) == 4


def test_figures_show_blocks_and_changes_of_stress(study_results):
    blocks, steps = study_results["analyses"][1:3]
    assert "Block R&D #2" in plot(blocks).axes[0].get_legend_handles_labels()[1]
    assert list(plot(steps, "hazard").axes[0].lines[-1].get_xdata()) == [0.8, 0.8]
    with pytest.raises(InputError, match="Did you mean 'hazard'"):
        plot(steps, "hazzard")


def test_the_finding_gives_the_quantile_that_was_asked_for():
    """The exponential rate is 4/16, so a tenth have failed by -4 log(0.9)."""
    options = Options(["exponential"], quantiles=[0.1], p_values="none")
    results = build_results([analyse(read([1.0, 2.0, 4.0, 9.0]), options)], verify=False)
    assert "with B10 = 0.4214" in words(View(finding.blocks(Analysed(results["analyses"][0]))))
