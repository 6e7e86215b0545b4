"""Users' text stays text, files stay in their folder, and a report survives its tools."""

import base64
import csv
import hashlib
import html
import json
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest

import censreport as cr
from censreport.cli import main
from censreport.rcheck import bridge, budget, check
from censreport.reporting import fonts, tex_build, write_report
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.canvas import draw, saved
from censreport.reporting.figures.forms import SVG
from censreport.reporting.formats.latex import DRAWING, tex_templates
from censreport.reporting.table import Column, Table
from censreport.reporting.tex_escape import about_missing_fonts
from censreport.study import Options, analyse, build_results

TITLE = "90% bounds for lot_7 {draft} <b>"
UNIT = r"~10^3 h\cycle"
BLOCKS = ["line_A", "R&D #2", r"$\frac{1$ [bold]", "=1+1", "Жизнь"]
NAME = r"50% \input{x} <i>"
QUICK = ["--models", "exponential", "--p-values", "none"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs links and shell scripts")


def pdf_text(path):
    if shutil.which("pdftotext") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdftotext is not installed")
    done = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def page_text(path):
    return html.unescape(re.sub(r"<[^>]*>", "", path.read_text(encoding="utf-8")))


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labelled")
    rows = [(label, t + k) for k, label in enumerate(BLOCKS) for t in (1.3, 2.1, 2.9, 4.8)]
    data = folder / f"{NAME if os.name == 'posix' else 'data'}.csv"
    with data.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("block", "time"), *rows])
    analysis = analyse(cr.read(data, unit=UNIT), Options(["weibull"], p_values="none"))
    write_report(build_results([analysis], TITLE, verify=False), folder / "out")
    return folder / "out"


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("censreport.study.results.plots_record", lambda _: {})


def test_scale_or_rate_the_cdf_is_printed_beside_the_estimates(labelled):
    page = (labelled / "report.html").read_text(encoding="utf-8")
    table = re.search(r'id="table-estimates">.*?</figure>', page, re.DOTALL)[0]
    assert 'alttext="F(x) = 1 - exp(-(x/scale)^shape)"' in table
    assert r"\frac{x}{{\eta}}" in (labelled / "tables" / "estimates.tex").read_text("utf-8")
    assert "F(x) = 1 - exp(-rate*x)" in repr(cr.fit("oil-use", "exponential", p_values="none"))


def test_labels_are_printed_as_typed_in_html_and_its_figures(labelled):
    page = (labelled / "report.html").read_text(encoding="utf-8")
    drawings = [base64.b64decode(each) for each in re.findall(r'base64,([^"]+)', page)]
    drawn = " ".join(text for each in drawings for text in ElementTree.fromstring(each).itertext())
    for typed in (*BLOCKS, UNIT):
        assert typed in page_text(labelled / "report.html")
        assert typed in drawn


@pytest.mark.needs_tex
def test_labels_are_printed_as_typed_in_the_pdf_and_its_figures(labelled):
    for file in ("report.pdf", "figures/cdf.pdf"):
        printed = pdf_text(labelled / file)
        assert [typed for typed in (*BLOCKS, UNIT) if typed not in printed] == []


def test_labels_are_no_formula_in_any_csv(labelled):
    files = [path.read_text("utf-8").splitlines() for path in labelled.rglob("*.csv")]
    cells = {cell for lines in files for row in csv.reader(lines) for cell in row}
    assert "'=1+1" in cells
    assert [cell for cell in cells if re.match(r"\s*([=+@]|-(?!\d))", cell)] == []


@posix
@pytest.mark.needs_tex
def test_captions_are_printed_as_typed(labelled):
    page = (labelled / "report.html").read_text(encoding="utf-8")
    assert f"<title>{html.escape(TITLE)}</title>" in page
    for printed in (page_text(labelled / "report.html"), pdf_text(labelled / "report.pdf")):
        for typed in (TITLE, f"Summary of {NAME}.", f"Times are in {UNIT}."):
            assert typed in printed


def test_the_terminal_gets_no_markup_and_no_control_codes(tmp_path, capsys):
    label, data = "[red]a[/] :smile: \x1b[2J\x9b\u202e", tmp_path / "data.csv"
    data.write_text(f"block,time\n{label}z,1\n{label}z,2\nb,3\nb,5\n", encoding="utf-8")
    fit = ["fit", str(data), "--model", "exponential", "--p-values", "none"]
    assert (main(fit), main([*fit, "--json"])) == (0, 0)
    assert main(["report", f"{label}.toml", "--out", str(tmp_path)]) == 2
    shown = "".join(capsys.readouterr())
    assert "rate[[red]a[/] :smile:  [2J  z]" in shown
    assert not re.search("[\x1b\x9b\u202e]", shown)


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Puts a font with one ideograph, a square, on a machine that has no other."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in ((100, 800), (900, 800), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()}
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord("寿"): "square"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Square", "styleName": "Regular", "psName": "Square"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "square.ttf")
    monkeypatch.setattr(fonts, "_font_files", lambda: [tmp_path / "square.ttf"])
    fonts.font_for.cache_clear()
    yield
    fonts.font_for.cache_clear()


@pytest.mark.needs_tex
def test_an_installed_font_prints_what_latex_lacks(installed, tmp_path):
    table = Table("t", "寿 命", [Column("a")], [["b"]])
    fragment = tex_templates().render("table.tex", table=table)
    assert "100 0 m 100 800 l 900 800 l 900 0 l" in fragment
    opening = r"\documentclass{article}\usepackage{graphicx,booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{opening}\n{fragment}\\end{{document}}", "utf-8")
    assert "寿 [U+547D]" in pdf_text(tex_build.build_pdf(tmp_path / "paper.tex", tmp_path / "b"))


def test_an_installed_font_serves_the_figures(installed, tmp_path):
    def labels(axes):
        axes.set_xlabel("x寿命\x1b")
        axes.set_xticks([0, 0.5, 1], ["", "y寿命", ""])

    figure = draw(Chart("key", "", "", labels))
    (tmp_path / "figure.pdf").write_bytes(saved(figure, DRAWING))
    assert pdf_text(tmp_path / "figure.pdf").count("寿[U+547D]") == 2
    assert "".join(ElementTree.fromstring(saved(figure, SVG)).itertext()).count("寿命") == 2


def test_a_message_names_the_font_to_install(installed):
    assert about_missing_fonts("寿 Zürich") == []
    [message] = about_missing_fonts("寿命")
    assert all(words in message for words in ("print 命,", "[U+547D]", "fonts-noto-cjk"))


def run_report(out, capsys, formats="html"):
    status = main(["report", "oil-use", *QUICK, "--out", str(out), "--format", formats])
    messages = capsys.readouterr().err
    assert status == 0
    assert "exponential distribution" in page_text(out / "report.html")
    [fit] = json.loads((out / "results.json").read_text("utf-8"))["analyses"][0]["fits"]
    assert fit["status"] == "converged"
    return fit["r_check"], messages


@pytest.mark.parametrize(("variable", "reason"), [("PATH", "not found"), ("R_HOME", "holds no R")])
def test_no_r(variable, reason, no_figures, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    found, messages = run_report(tmp_path / "out", capsys)
    assert found["verdict"] == "unchecked"
    for words in (found["reason"], messages, page_text(tmp_path / "out" / "report.html")):
        assert reason in words


@pytest.mark.needs_r
def test_threads_get_the_main_threads_answer():
    estimates = analyse(cr.read("guinea-pigs-p1"), Options(["gie"], p_values="none")).estimates
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(check, [estimates, estimates])
    assert first == second == check(estimates)
    assert first[0].verdict == "agrees"
    assert "rpy2.rinterface" not in sys.modules


def has_ended(pid):
    for _ in range(100):
        state = subprocess.run(["sh", "-c", f"kill -0 {pid}"], capture_output=True)
        stat = Path(f"/proc/{pid}/stat")
        try:
            if state.returncode or ") Z " in stat.read_text():
                return True
        except OSError:
            pass
        time.sleep(0.05)
    return False


@posix
@pytest.mark.parametrize(
    ("ending", "limit", "from_r", "from_tex"),
    [
        (
            """case $3 in *.jsonl) echo '{"R": "4.2.2"}' > "$3";; esac; wait""",
            1,
            "stopped at its time limit of 1 s",
            "pdflatex was stopped after 1 s",
        ),
        ("kill -SEGV $$", 60, "signal 11", "no PDF: ended by signal 11"),
    ],
    ids=["hung", "crashed"],
)
def test_a_broken_r_and_tex_are_stopped_and_the_rest_is_kept(
    ending, limit, from_r, from_tex, no_figures, tmp_path, monkeypatch, capsys
):
    for name in ("Rscript", "pdflatex"):
        script = (
            f"#!/bin/sh\nulimit -c 0\nsleep 300 &\necho $! > '{tmp_path / name}.pid'\n{ending}\n"
        )
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(bridge, "rpy2_version", lambda: None)
    for name, seconds in {"TO_START": limit, "PER_FIT": 0, "PER_INFERENCE": 0}.items():
        monkeypatch.setattr(budget, f"SECONDS_{name}", seconds)
    monkeypatch.setattr(tex_build, "TIME_LIMIT", limit)
    found, messages = run_report(tmp_path / "out", capsys, "html,pdf")
    assert (found["verdict"], from_r in found["reason"]) == ("unchecked", True)
    assert from_r in messages
    assert from_tex in messages
    assert (tmp_path / "out" / "report.tex").exists()
    assert [has_ended(int(file.read_text())) for file in tmp_path.glob("*.pid")] == [True, True]


STUDY = """
title = "../../title"
[[simulation]]
title = "../../simulation"
model = "exponential"
truth = { rate = 1 }
designs = { type = "complete", n = 5, label = "../../design" }
replicates = 3
keep-replicates = true
"""


def simulate(folder):
    (folder / "study.toml").write_text(STUDY)
    out = folder / "a" / "b" / "out"
    return main(["simulate", str(folder / "study.toml"), "--out", str(out), "--workers", "1"])


@posix
@pytest.mark.parametrize("link", ["tables", "checkpoints", "checkpoints/any", "replicates"])
def test_a_link_cannot_lead_files_out_of_the_folder(link, tmp_path, capsys):
    path = tmp_path / "a" / "b" / "out" / link
    path.parent.mkdir(parents=True)
    (tmp_path / "elsewhere").mkdir()
    path.symlink_to(tmp_path / "elsewhere")
    assert simulate(tmp_path) == 2
    assert f"{path} is a link" in capsys.readouterr().err
    assert not list((tmp_path / "elsewhere").iterdir())


@posix
def test_no_name_linked_file_or_manifest_touches_what_is_outside(tmp_path):
    out, mine = tmp_path / "a" / "b" / "out", tmp_path / "mine.txt"
    (out / "notes").mkdir(parents=True)
    mine.write_text("mine")
    (out / "results.json").symlink_to(mine)
    (out / "up").symlink_to(tmp_path)
    names = dict.fromkeys(["up/mine.txt", "../../../mine.txt", str(mine)])
    listed = dict.fromkeys(names, hashlib.sha256(b"mine").hexdigest()) | {"notes": "not a file"}
    (out / ".censreport.json").write_text(json.dumps(listed))
    assert simulate(tmp_path) == 0
    assert mine.read_text() == "mine"
    assert (out / "notes").is_dir()
    files = [Path(folder, name) for folder, _, names in os.walk(tmp_path) for name in names]
    assert {file.name for file in files if out not in file.parents} == {"mine.txt", "study.toml"}


@pytest.mark.parametrize("key", ["cdf", "model", "prior", "design", "fix", "loss", "templates"])
def test_a_study_file_runs_no_code(key, tmp_path):
    code = f"__import__('pathlib').Path({str(tmp_path / 'made')!r}).touch()"
    study = f'[[analysis]]\ndata = "oil-use"\nmethod = "bayes"\n{key} = {json.dumps(code)}'
    (tmp_path / "study.toml").write_text(study)
    assert main(["report", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]
