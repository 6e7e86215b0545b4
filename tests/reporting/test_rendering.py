"""Whole reports, as a browser and TeX see them."""

import html
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from censreport.reporting.tex_build import build_pdf
from censreport.reporting.tex_escape import escape_tex
from censreport.reporting.tex_outlines import with_outlines
from tests.conftest import PROGRAMS

# A frame can be narrower than the narrowest window that Chromium opens.
PHONE = """<!DOCTYPE html><iframe width="360" height="700" srcdoc="{page}"></iframe><script>
const frame = document.querySelector("iframe");
frame.onload = () => {{
  const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  const middle = (node) => {{
    const box = node.getBoundingClientRect();
    return box.top + box.height / 2;
  }};
  document.body.textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    requests: frame.contentWindow.performance.getEntriesByType("resource").map((r) => r.name),
    addresses: all("[src], link[href]").map((node) => (node.src || node.href).slice(0, 5)),
    scripts: all("script").length,
    loaded: all("img").map((image) => image.naturalWidth > 0),
    stacked: all("mfrac").map((f) => middle(f.children[0]) < middle(f.children[1]) - 4),
    formulas: all("math").map((math) => math.textContent),
    dead_links: all("a").filter((a) => !page.getElementById(a.hash.slice(1))).length,
    title: page.title,
    text: page.body.textContent,
  }});
}};
</script>"""


@pytest.fixture(scope="module")
def seen(study_report, tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    page = html.escape((study_report / "report.html").read_text(encoding="utf-8"))
    (folder / "phone.html").write_text('<meta charset="utf-8">' + PHONE.format(page=page), "utf-8")
    command = [next(filter(None, map(shutil.which, PROGRAMS["needs_browser"]))), "--headless"]
    command += ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    command += ["--disable-background-networking", "--disable-component-update"]
    command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command += [f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    command.append((folder / "phone.html").as_uri())
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=90, check=True)
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom.stdout, re.DOTALL)[1]))


@pytest.mark.needs_browser
def test_the_page_needs_no_network(seen):
    assert seen["requests"] == []
    assert set(seen["addresses"]) == {"data:"}
    assert set(seen["loaded"]) == {True}
    assert seen["dead_links"] == 0


@pytest.mark.needs_browser
def test_the_page_fits_a_phone(seen):
    assert seen["overflow"] == 0


@pytest.mark.needs_browser
def test_formulas_are_typeset(seen):
    assert set(seen["stacked"]) == {True}
    assert [formula for formula in seen["formulas"] if "\\" in formula] == []


@pytest.mark.needs_browser
def test_the_page_shows_text_as_typed(seen, awkward_text):
    assert seen["scripts"] == 0
    assert seen["title"] == awkward_text["title"]
    for typed in (awkward_text["name"], awkward_text["unit"], *awkward_text["blocks"]):
        assert typed in seen["text"]


@pytest.mark.needs_tex
def test_the_pdf_has_no_overfull_box_or_missing_reference(study_report, tmp_path, awkward_text):
    pdf = build_pdf(study_report / "report.tex", tmp_path)
    log = pdf.with_suffix(".log").read_text(errors="replace")
    assert re.findall(r".*(?:Overfull|undefined|multiply|Missing character|Rerun to).*", log) == []
    source = (study_report / "report.tex").read_text(encoding="utf-8")
    assert r"\ref{tab:1-models}" in source
    assert escape_tex(awkward_text["title"]) in source


@pytest.mark.needs_tex
def test_fragments_and_every_character_compile_in_another_paper(study_report, tmp_path):
    fragments = [
        (study_report / "tables" / f"{n}.tex").read_text() for n in ("1-estimates", "2-data")
    ]
    packages = re.findall(r"\\usepackage\S*\}", fragments[0].splitlines()[0])
    every = map(chr, [*range(33, 127), *range(0xA0, 0x500), *range(0x1E00, 0x2270)])
    # Outlines are slow to make, and all are made alike.
    characters = " ".join(c for c in every if ord(c) % 40 == 0 or "astyped" not in escape_tex(c))
    paper = [r"\documentclass{article}\usepackage{lmodern}", *packages, r"\begin{document}"]
    paper += [*fragments, escape_tex(characters).replace(" ", "\n"), r"\end{document}"]
    (tmp_path / "paper.tex").write_text(with_outlines("\n".join(paper)), encoding="utf-8")
    pdf = build_pdf(tmp_path / "paper.tex", tmp_path / "built")
    assert "Missing character" not in pdf.with_suffix(".log").read_text(errors="replace")


@pytest.mark.needs_tex
def test_every_fragment_fits_a_two_column_page(study_report, tmp_path):
    fragments = [path.read_text("utf-8") for path in sorted(study_report.glob("tables/*.tex"))]
    packages = re.findall(r"\\usepackage\S*\}", fragments[0].splitlines()[0])
    paper = [r"\documentclass[twocolumn]{article}\usepackage{lmodern}", *packages]
    paper += [(study_report / "values.tex").read_text("utf-8"), r"\begin{document}"]
    paper += [*(each + r"\clearpage" for each in fragments), r"\end{document}"]
    (tmp_path / "paper.tex").write_text("\n".join(paper), encoding="utf-8")
    pdf = build_pdf(tmp_path / "paper.tex", tmp_path / "built")
    log = pdf.with_suffix(".log").read_text(errors="replace")
    assert any("\n\\CRcut\n" in each for each in fragments)
    assert re.findall(r".*(?:Overfull|undefined|too large).*", log) == []


def test_a_label_is_no_formula_in_any_csv(study_report):
    assert "\n'=1+1," in (study_report / "tables" / "2-data.csv").read_text(encoding="utf-8")


WRITE = """
import sys
import censreport as cr
cr.report("oil-type2-r7", sys.argv[1], ["mke", "weibull"], format=["html", "tex"], draws=99)
"""


def test_two_processes_write_the_same_bytes(tmp_path):
    folders = [tmp_path / "one", tmp_path / "two"]
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", WRITE, folder], env=os.environ | {"PYTHONHASHSEED": str(seed)}
        )
        for seed, folder in enumerate(folders)
    ]
    assert [run.wait() for run in runs] == [0, 0]
    one, two = ({p.name: p.read_bytes() for p in folder.rglob("*.*")} for folder in folders)
    assert {"report.html", "report.tex", "results.json", "cdf.pdf", "reproduce.R"} <= one.keys()
    assert b'"r_check"' in one["results.json"]
    assert str(tmp_path).encode() not in b"".join(one.values())
    assert [name for name in one | two if one.get(name) != two.get(name)] == []
