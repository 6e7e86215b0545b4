"""The sample manuscript takes its tables, figures and numbers from its study file."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from censreport.data import read
from censreport.reporting import write_report
from censreport.reporting.document import build_document
from censreport.reporting.formats import latex
from censreport.reporting.tex_build import TexError, build_pdf
from censreport.reporting.text import to_plain
from censreport.reporting.values import subjects
from censreport.study import build_results, read_study

SAMPLE = Path(__file__).parents[2] / "reports" / "manuscript"
STRENGTHS = read("carbon-fibre").rows.lower


@pytest.fixture(scope="module")
def results():
    study = read_study(SAMPLE / "analysis.toml")
    analyses, parts = study.complete(None, workers=1)
    return build_results(analyses, study.title, verify=False, **parts)


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("manuscript")
    shutil.copy(SAMPLE / "manuscript.tex", folder)
    write_report(results, folder / "out", ["tex", "html"])
    return folder


@pytest.mark.needs_tex
def test_it_compiles_in_two_columns_and_quotes_the_right_numbers(folder):
    pdf = build_pdf(folder / "manuscript.tex", folder / "built")
    log = pdf.with_suffix(".log").read_text(errors="replace")
    assert re.findall(r".*(?:Overfull|undefined|too large|Missing character).*", log) == []
    if shutil.which("pdftotext") is None and not os.environ.get("CI"):
        pytest.skip("pdftotext is not installed")
    printed = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True)
    text = " ".join(printed.stdout.decode().split())
    shape, _, scale = stats.weibull_min.fit(STRENGTHS, floc=0)
    weibull = stats.weibull_min(shape, 0, scale)
    assert f"against {4 - 2 * weibull.logpdf(STRENGTHS).sum():.2f} for the" in text
    assert f"is {weibull.ppf(0.1):.4f} GPa" in text
    assert f"deviation {STRENGTHS.std(ddof=1):.4f} GPa" in text


@pytest.mark.needs_tex
@pytest.mark.parametrize(
    ("call", "message"),
    [("{weibull}{aicx}", "no value called aicx"), ("{frechet}{aic}", "is called frechet")],
)
def test_a_name_that_has_no_number_stops_tex(folder, call, message):
    source = rf"\documentclass{{article}}\input{{out/values}}\begin{{document}}\result{call}"
    (folder / "wrong.tex").write_text(source + r"\end{document}")
    with pytest.raises(TexError, match=message):
        build_pdf(folder / "wrong.tex", folder / "built")


def test_a_quoted_number_is_printed_as_its_table_prints_it(results):
    called = {name: each.values for each in subjects(results) for name in each.names}
    tables = {table.key: table for table in build_document(results).tables}
    headings = [to_plain(column.heading) for column in tables["models"].columns]
    row, own = dict(zip(headings, tables["models"].rows[1], strict=True)), called["weibull"]
    assert (row["AIC"].shown, row["W*"].shown) == (own["aic"].shown, own["w_star"].shown)
    assert f"{own['shape'].shown} ({own['se(shape)'].shown})" in to_plain(row["Estimates (SE)"])
    assert (
        called["simulation-1/1/ml"]["bias(shape)"].shown
        == tables["simulation-1-1"].rows[0][4].shown
    )


def test_a_name_that_fits_two_fits_is_given_to_neither(results):
    twice = results | {"analyses": [*results["analyses"]] * 2}
    names = {name for each in subjects(twice) for name in each.names}
    assert names >= {"1/carbon-fibre/weibull", "2/carbon-fibre/weibull"}
    assert not names & {"weibull", "best", "data", "carbon-fibre/weibull"}


def test_too_many_values_are_cut_off_with_a_message(results, tmp_path, monkeypatch):
    monkeypatch.setattr(latex, "MOST_VALUES", 50)
    bare = results | {"analyses": [results["analyses"][0] | {"plots": {}}]}
    (message,) = write_report(bare, tmp_path, ["tex"]).messages
    assert "stops before 1/carbon-fibre/Power Lindley/ml" in message


def test_a_fragment_says_whether_it_spans_both_columns(folder):
    wide, narrow = (
        (folder / f"out/tables/{key}.tex").read_text("utf-8")
        for key in ("models", "simulation-1-ranks-1")
    )
    assert "spans both columns" in wide and r"\begin{table*}" in wide
    assert "fits one column" in narrow and r"\begin{table}" in narrow


def test_a_typed_family_goes_by_its_title(results, folder):
    (typed,) = (fit for fit in results["analyses"][0]["fits"] if "own-" in fit["model"])
    out = folder / "out"
    for file in (*out.rglob("*.tex"), out / "report.html", out / "tables/models.csv"):
        assert typed["model"] not in file.read_text("utf-8"), file.name
    assert "Power Lindley" in (out / "tables/models.tex").read_text("utf-8")
    assert typed["model"] in (out / "tables/comparison.csv").read_text("utf-8")


def test_intervals_stand_side_by_side_with_their_lengths(results):
    table = next(each for each in build_document(results).tables if each.key == "estimates")
    first = {
        to_plain(c.full_heading): cell for c, cell in zip(table.columns, table.rows[0], strict=True)
    }
    theta = results["analyses"][0]["fits"][0]["parameters"]["theta"]
    for kind in ("Wald", "Profile"):
        lower, upper = (theta["intervals"][kind.lower()][end] for end in ("lower", "upper"))
        assert to_plain(first[f"{kind}: Interval"]) == f"({lower:.4f}, {upper:.4f})"
        assert first[f"{kind}: Length"].value == upper - lower


def test_the_best_method_is_marked_and_the_methods_are_ranked(results):
    rows, methods = results["simulations"][0]["rows"], ["ml", "mps", "cvm"]
    tables = {table.key: table for table in build_document(results).tables}
    value = {(row["cell"], row["target"], row["method"]): row for row in rows}
    sizes = np.abs(
        [
            [
                [value[cell, target, m][measure] for m in methods]
                for target in ("shape", "scale")
                for measure in ("bias", "mse")
            ]
            for cell in (1, 2)
        ]
    )
    cells = [cell for row in tables["simulation-1-1"].rows for cell in row]
    marked = {abs(cell.value) for cell in cells if getattr(cell, "is_best", False)}
    assert marked == set(sizes.min(axis=-1).ravel())
    by_cell = stats.rankdata(stats.rankdata(sizes, axis=-1).sum(axis=1), axis=-1)
    expected = [*by_cell, by_cell.sum(axis=0), stats.rankdata(by_cell.sum(axis=0))]
    assert tables["simulation-1-ranks-1"].frame()[methods].to_numpy() == pytest.approx(
        np.array(expected)
    )
