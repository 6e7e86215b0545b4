"""describe, as a user meets it. The expected values are the closed forms of the Lomax law."""

import json
import math

import pytest

import censreport as cr
from censreport.cli import main
from censreport.reporting.document import build_document
from censreport.study import load_results
from censreport.study.results import build_results

LOMAX = ["describe", "--model", "lomax", "--params", "shape=3,scale=2"]
HEAVIER = ["--params", "shape=0.5,scale=2"]


def test_json_holds_each_property_or_its_reason(capsys):
    where = ["--at", "2", "--age", "4", "--between", "2,inf", "--moment", "1", "--moment", "-1"]
    samples = ["--n", "2", "--rank", "1", "--quantile", "0.875", "--renyi", "2", "--mgf", "1"]
    assert main([*LOMAX, *HEAVIER, *where, *samples, "--json"]) == 0
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    light, heavy = found["members"]
    expected = {
        ("summary", "variance"): 3,
        ("moments", "moment(1)"): 1,
        ("quantiles", "quantile(0.875)"): 2,
        ("functions", "reversed_hazard(2)"): 3 / 28,
        ("functions", "aging_intensity(2)"): 0.5 / math.log(2),
        ("residual_life", "mean(age=4)"): 3,
        ("residual_life", "survival(2; age=4)"): 27 / 64,
        ("reversed_residual_life", "survival(2; age=4)"): (7 / 8) / (26 / 27),
        ("truncated", "moment(1; 2 to inf)"): 4,
        ("entropy", "renyi(2)"): math.log(14 / 9),
        ("order_statistics", "cdf(2; rank 1 of 2)"): 63 / 64,
        ("order_statistics", "joint_density(2; range of 2, minimum=2)"): 2 * (3 / 32) / 54,
    }
    assert {key: light[key[0]][key[1]]["value"] for key in expected} == pytest.approx(expected)
    why = "S(x) falls like x^-0.5"
    assert heavy["summary"]["mean"] == {
        "value": None,
        "reason": f"infinite: {why}",
        "cause": "infinite",
        "why": why,
    }
    assert light["generating"]["mgf(1)"]["value"] is None
    assert light["hazard_shape"]["name"] == "decreasing"
    assert found["orderings"][0]["likelihood_ratio"] == "smaller"
    (at_two,) = found["orderings"][0]["density_ratio"]
    assert at_two["ratio"]["value"] == pytest.approx(6 * 2**-2.5)
    assert at_two["slope"]["value"] == pytest.approx(-7.5 * 2**-3.5)


def test_the_terminal_says_what_does_not_exist(capsys):
    assert main([*LOMAX, *HEAVIER]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "mean 1.00000 infinite" in printed
    assert "Infinite for B: S(x) falls like x^-0.5." in printed
    assert "A and B A is smaller" in printed


FURTHER = [
    "mean deviation",
    "incomplete moment(",
    "gini",
    "value at risk(",
    "extropy",
    "order moment(",
]


@pytest.mark.parametrize(
    ("command", "further", "has_summary"),
    [
        (LOMAX, [], True),
        ([*LOMAX, "--sections", "all"], FURTHER, True),
        ([*LOMAX, "--sections", "inequality,tsallis"], FURTHER[2:5], False),
        ([*LOMAX, "--tsallis", "3"], ["extropy"], True),
        (["fit", "oil-use", "--model", "weibull", "--properties", "--p-values", "none"], [], True),
    ],
)
def test_further_tables_are_printed_only_if_asked_for(capsys, command, further, has_summary):
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert [row for row in FURTHER if row in printed] == further
    assert ("harmonic mean" in printed) == has_summary


def test_a_report_has_no_further_section_unasked():
    results = build_results([], **cr.describe("lomax", "shape=3,scale=2")._parts())
    assert [each.title for each in build_document(results).parts[0].sections] == [
        "Distribution",
        "Moments and quantiles",
        "Aging",
        "Generating functions and entropy",
        "Order statistics",
    ]


def test_a_typed_formula(capsys):
    assert main(["describe", "--survival", "(1 + x)^-a", "--params", "a=3", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)["members"][0]["summary"]
    assert summary["mean"]["value"] == pytest.approx(0.5)
    assert main(["describe", "--params", "a=3"]) == 2


def test_python_gives_members_and_plots():
    found = cr.describe("lomax", [{"shape": 3, "scale": 2}, "shape=1,scale=2"])
    assert found.members[0].residual(10).mean() == pytest.approx(6)
    for line, shape in zip(found.plot("hazard").axes[0].lines, (3, 1), strict=True):
        assert line.get_ydata() == pytest.approx(shape / (2 + line.get_xdata()), rel=1e-4)
    with pytest.raises(cr.InputError, match="hazard"):
        found.plot("hazzard")


def test_a_runaway_hazard_does_not_flatten_the_others():
    axes = cr.describe("chen", ["beta=0.5,lambda=0.05", "beta=1.2,lambda=0.01"]).plot("hazard").axes
    assert axes[0].get_ylim()[1] < 20


@pytest.mark.parametrize("formats", ["html", pytest.param("pdf", marks=pytest.mark.needs_tex)])
def test_the_report(tmp_path, formats):
    title = ["--title", "5% of <b>", "--format", formats]
    assert main([*LOMAX, *HEAVIER, *title, "--sections", "all", "--out", str(tmp_path)]) == 0
    assert (tmp_path / f"report.{formats}").is_file()
    assert len(load_results(tmp_path / "results.json")["descriptions"][0]["members"]) == 2
    assert "median,0.5198" in (tmp_path / "tables" / "properties-1-summary.csv").read_text()
    if formats == "html":
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert page.count("data:image/svg") == 8
        assert "5% of &lt;b&gt;" in page


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--params", "shape=1"], "needs a value for scale"),
        (["--params", "shape=-1,scale=1"], "shape must be positive"),
        (HEAVIER * 6, "from 1 to 6"),
        (["--at", "0"], "at must be positive"),
        (["--moment", "nan"], "moment must be finite"),
        (["--quantile", "1"], "between 0 and 1"),
        (["--between", "3,1"], "two times"),
        (["--between", "a,b"], "takes numbers"),
        (["--n", "1"], "n must be"),
        (["--rank", "6"], "from 1 to n = 5"),
        (["--sections", "moment"], "Unknown section 'moment'"),
    ],
)
def test_bad_input(capsys, extra, words):
    assert main([*LOMAX, *extra]) == 2
    assert words in capsys.readouterr().err


def test_a_study_file(tmp_path, capsys):
    study = tmp_path / "study.toml"
    table = '[[describe]]\nmodel = "lomax"\nparams = [{ shape = 3, scale = 2 }]\n'
    command = ["report", str(study), "--out", str(tmp_path / "out"), "--format", "html"]
    for line, words in (("ages = 4", "Unknown key 'ages'"), ("age = -4", "describe 1: age must")):
        study.write_text(table + line)
        assert main(command) == 2
        assert words in capsys.readouterr().err
    study.write_text(table + "age = 4")
    assert main(command) == 0
    (member,) = load_results(tmp_path / "out" / "results.json")["descriptions"][0]["members"]
    assert member["residual_life"]["mean(age=4)"]["value"] == pytest.approx(3)


def test_the_properties_of_a_fitted_model():
    options = {"properties": True, "p_values": "none"}
    found = cr.compare("precipitation", ["exponential", "weibull"], **options)
    best, other = found.to_dict()["fits"]
    shape, scale = (best["parameters"][name]["estimate"] for name in ("shape", "scale"))
    variance = scale**2 * (math.gamma(1 + 2 / shape) - math.gamma(1 + 1 / shape) ** 2)
    (member,) = best["properties"]["members"]
    assert member["summary"]["variance"]["value"] == pytest.approx(variance)
    assert "properties" not in other
    results = build_results([found._analysis], verify=False)
    titles = [each.title for each in build_document(results).parts[0].sections]
    assert "Properties of the fitted law" in titles
