"""What a study file says about its report: notes, sections, joint tables and quick runs."""

import re

import numpy as np
import pytest
from scipy import stats

from censreport.data import read
from censreport.errors import InputError
from censreport.reporting import write_report
from censreport.reporting.document import build_document
from censreport.reporting.layout import tex_layout
from censreport.reporting.table import Column, Table
from censreport.study import build_results, read_study

ANALYSIS = {
    "data": ["oil-use", "oil-accelerated"],
    "note": "Assumed <b>here</b>.",
    "model": "weibull",
    "interval": "boot-p",
    "p-values": "none",
    "at": 10,
    "quantities": ["reliability"],
    "sections": ["listing", "estimates"],
    "figures": ["box", "slices"],
    "figures-of": "oil-use",
}
SIMULATION = {
    "model": "weibull",
    "truth": {"shape": 1.5, "scale": 2},
    "designs": {"type": "type2", "n": [20, 25, 30, 35, 40], "m": 15},
    "tables": [{"measures": ["bias", "mse"], "across": ["target", "measure"], "mcse": False}],
    "figures": [],
}


@pytest.fixture(scope="module")
def results():
    stated = {"introduction": "One.\n\nTwo.", "analysis": [ANALYSIS], "simulation": [SIMULATION]}
    study = read_study(stated, quick=True)
    analyses, parts = study.complete(None, workers=1)
    return build_results(analyses, verify=False, **parts)


@pytest.fixture(scope="module")
def tables(results):
    return {table.key: table for table in build_document(results).tables}


def test_samples_share_the_chosen_tables(results, tables):
    assert [key for key in tables if "simulation" not in key] == [
        "listing",
        "estimates",
        "provenance",
    ]
    frame = tables["estimates"].frame().set_index(["Data", "Parameter"])
    for name in ANALYSIS["data"]:
        shape, _, _ = stats.weibull_min.fit(read(name).rows.lower, floc=0)
        assert frame.loc[(name, "shape"), "Estimate"] == pytest.approx(shape, rel=1e-3)
    listed = tables["listing"].frame()["Times"][0].split(", ")
    assert [*map(float, listed)] == read("oil-use").rows.lower.tolist()
    assert list(results["analyses"][0]["fits"][0]["quantities"]) == ["reliability(10)"]


def test_boxes_and_slices(results):
    first, second = results["analyses"]
    times = read("oil-use").rows.lower
    assert first["plots"]["box"][0]["quartiles"] == pytest.approx(
        np.quantile(times, [0.25, 0.5, 0.75])
    )
    shape, scale = (each["estimate"] for each in first["fits"][0]["parameters"].values())
    line = first["plots"]["slices"][0]
    heights = [stats.weibull_min.logpdf(times, x, 0, scale).sum() for x in (shape, *line["x"])]
    assert line["y"] == pytest.approx(np.array(heights[1:]) - heights[0], abs=1e-3)
    assert "slices" not in second["plots"]


def test_a_quick_run_marks_what_it_cut_and_hides_no_verdict(results, tables, tmp_path):
    assert results["simulations"][0]["replicates"] == 5
    assert results["analyses"][0]["fits"][0]["bootstrap"]["draws"] == 39
    marked = {key for key, table in tables.items() if "Quick run" in str(table.caption)}
    assert marked == {"estimates", "simulation-1-1"}
    write_report(results, tmp_path, formats=["html"])
    page = (tmp_path / "report.html").read_text()
    for words in ("This is a quick run", "<p>Two.</p>", "Assumed &lt;b&gt;", "are unchecked"):
        assert words in page
    assert page.count("<img") == 3
    assert re.search('colspan="2"[^>]*><math alttext="β"', page)


def test_two_rows_of_headings_keep_each_number_in_its_place(results, tables):
    frame = tables["simulation-1-1"].frame().set_index("Design")
    for row in results["simulations"][0]["rows"]:
        assert frame.loc[row["design_label"], f"{row['target']}: MSE"] == row["mse"]
    assert tables["simulation-1-designs"].frame()["n"].tolist() == [20, 25, 30, 35, 40]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sections": ["estimate"]}, "estimates"),
        ({"figures": ["boxes"]}, "box"),
        ({"figures": ["cdf:shape"]}, "takes no name"),
        ({"figures-of": "oil"}, "figures-of"),
        ({"quantities": ["means"]}, "mean"),
        ({"data": ["oil-use", "oil-use"]}, "Two of its data sets"),
    ],
)
def test_a_wrong_choice_is_refused_before_fitting(keys, message):
    with pytest.raises(InputError, match=f"analysis 1: .*{message}"):
        read_study({"analysis": [ANALYSIS | keys]})


def test_a_verdict_that_the_samples_share_is_said_of_each(results, tmp_path):
    write_report(results, tmp_path, formats=["html"])
    assert (tmp_path / "report.html").read_text("utf-8").count("Each sample: ") == 1


@pytest.mark.parametrize(("banner", "stretched"), [("n = 20", False), ("a long banner " * 4, True)])
def test_a_narrow_table_is_spread_only_for_a_long_banner(banner, stretched):
    table = Table(
        "shares", "Shares.", [Column("Of", banner=True), Column("Design")], [[banner, "R1"]]
    )
    assert tex_layout(table).stretched is stretched
