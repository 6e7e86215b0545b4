"""A report's folder holds a study file that gives the same report, however it was asked for."""

import io
import json
import shlex
import shutil
import sys
import tomllib
import zipfile
from dataclasses import replace
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import censreport as cr
from censreport.cli import main
from censreport.data import datasets
from censreport.reporting import Writer, write_report
from censreport.study import load_results
from censreport.study.repeating import packing
from censreport.study.repeating.recipe import Recipe
from censreport.study.repeating.samples import stored
from censreport.study.toml_text import toml_text

pytestmark = pytest.mark.usefixtures("quickly")

LIVES = "Hours,Status\n1.50,1\n2.25,0\n3.0,1\n4.5625,1\n6.0,1\n7.125,0\n8.5,1\n9.75,1\n"
PATIENTS = pd.read_csv(io.StringIO(LIVES)).assign(Name=[f"Secret {c}" for c in "abcdefgh"])
PLAIN = {"models": "weibull", "p_values": "none"}
FEW = "--models weibull --p-values none"
STUDY = '[[analysis]]\ndata = "lives.csv"\nmodel = "weibull"\np-values = "none"\n'
SIMULATION = """
[[simulation]]
name = "trial"
model = "exponential"
truth = { rate = 1 }
designs = "type=complete, n=10"
replicates = 40
"""


def run(line):
    assert main(shlex.split(line)) == 0


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def repeats(folder="out"):
    """Moved away from all that it was made from, it passes, and its study gives the same bytes."""
    assert not any(str(Path.cwd()).encode() in each for each in contents(folder).values())
    moved = Path(shutil.move(folder, "far away"))
    for path in Path().glob("*.*"):
        path.unlink()
    found = cr.rerun(moved, workers=1).to_dict()
    assert (found["differences"], found["unjudged"]) == ([], [])
    assert found["within_rounding"] > 10
    cr.report(moved / "study.toml", "again")
    first, again = contents(moved), contents("again")
    assert json.loads(again["results.json"]) == json.loads(first["results.json"])
    assert all(again[name] == first[name] for name in first if name.endswith(".csv"))
    return first


def test_a_command_is_written_down_with_a_copy_of_its_file(capsys):
    Path("lives.csv").write_text(LIVES)
    run(
        "report lives.csv --out out --cdf '1-exp(-(x/s)^k)' --formula-title Mine --models gamma "
        "--rescale 0.1 --method ml --method mps --fix k=2 --quantile 0.1 --at 0.5 --level 0.9 "
        "--quantities entropy --target 'cv=sd/mean' --bound 'shape >= 1' --draws 19 --seed 7 "
        "--title 'A \"title\"' --labels gamma=G --symbols shape=a --figure-width 84mm"
    )
    assert "The folder holds a copy of the data" in capsys.readouterr().err
    files = repeats()
    assert files["study-inputs/lives.csv"] == Path("again/study-inputs/lives.csv").read_bytes()
    assert files["study-inputs/lives.csv"].decode().splitlines() == LIVES.splitlines()
    assert files["study.toml"] == Path("again/study.toml").read_bytes()


def test_so_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"3 1.5 4 2.5 6 9")))
    run(f"report - --out out {FEW}")
    assert repeats()["study-inputs/data.csv"] == b"3 1.5 4 2.5 6 9"


def regression():
    frame = PATIENTS.assign(lot=pd.Categorical([1, 2, 3, 1, 2, 3, 1, 2]))
    return cr.fit(frame, "weibull", covariates="lot", use={"lot": 2}, p_values="none")


SOURCES = {
    "array": lambda: (np.array([3, 1.5, 4, 2.5, 6, 9]), PLAIN | {"at": np.array([1.0, 2.0])}),
    "frame": lambda: (PATIENTS, PLAIN | {"design": {"type": "random"}}),
    "sample": lambda: (cr.read(PATIENTS, rescale=16, resolution=1 / 16), PLAIN),
    "drawn": lambda: (cr.draw("oil-use", design='type=progressive, removed="2,0*8"'), PLAIN),
    "bundled steps": lambda: ("simulated-example", PLAIN),
    "comparison": lambda: (cr.compare("oil-use", ["weibull", "gamma"], p_values="none"), {}),
    "one of them": lambda: (cr.compare("oil-use", ["weibull", "gamma"], p_values="none")[1], {}),
    "categories": lambda: (regression(), {}),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_so_is_what_python_was_given(kind):
    data, options = SOURCES[kind]()
    cr.report(data, "out", **options)
    assert not any(b"Secret" in each for each in repeats().values())


@pytest.mark.parametrize(
    "line",
    [
        "describe --cdf 1-exp(-a*x) --params a=1 --params a=2 --at 1 --between 1,2 --title T",
        "plan --model weibull --params shape=2,scale=1 --n 30 --times 0.5,1 --width shape=0.5",
    ],
    ids=["describe", "plan"],
)
def test_so_are_the_other_verbs(line):
    run(f"{line} --out out")
    repeats()


def test_a_study_takes_its_claims_and_styles_and_templates_along():
    Path("lives.csv").write_text(LIVES)
    Path("other").mkdir()
    Path("other/lives.csv").write_text(LIVES.replace("9.75", "9.5"))
    Path("claims.csv").write_text("part,quantity,value\nanalysis 1,shape,2.5\n")
    manuscript = docx.Document()
    manuscript.add_paragraph("Secret results")
    manuscript.styles["Normal"].font.name = "Garamond"
    manuscript.save("draft.docx")
    Path("report.html").write_text("{% include 'logo.html' %}")
    Path("logo.html").write_text("Lab 4")
    second = STUDY.replace('"lives.csv"', f"['{Path('other/lives.csv').resolve()}', 'oil-use']")
    chosen = "figures = []\nfigures-of = 'oil-use'\n"
    top = 'claims = "claims.csv"\nword-styles = "draft.docx"\n'
    Path("mine.toml").write_text(f"{top}{STUDY}figures = []\n{second}{chosen}")
    run("report mine.toml --out out --templates .")
    files = repeats()
    inputs = {name.removeprefix("study-inputs/") for name in files if "study-inputs" in name}
    assert inputs == {
        *("lives.csv", "lives-2.csv", "oil-use.csv", "claims.csv", "styles.docx"),
        *("templates/report.html", "templates/logo.html"),
    }
    styles = zipfile.ZipFile(io.BytesIO(files["study-inputs/styles.docx"]))
    assert b"Garamond" in styles.read("word/styles.xml")
    assert b"Secret" not in styles.read("word/document.xml")


def test_simulate_takes_the_simulations_alone_and_no_data():
    Path("lives.csv").write_text(LIVES)
    claims = "part,quantity,value\nanalysis 1,shape,2.5\ntrial,rate_bias,0.1\n"
    Path("claims.csv").write_text(claims)
    top = 'claims = "claims.csv"\nlabels = { lives = "L", ml = "MLE" }\n'
    Path("mine.toml").write_text(top + STUDY + SIMULATION)
    run("simulate mine.toml --out out --workers 1")
    files = repeats()
    assert [name for name in files if "study-inputs" in name] == ["study-inputs/claims.csv"]
    assert len(json.loads(files["results.json"])["claims"]) == 1


def test_a_quick_run_is_repeated_as_one():
    Path("mine.toml").write_text(SIMULATION)
    run("report mine.toml --out out --quick")
    assert json.loads(repeats()["results.json"])["simulations"][0]["replicates"] == 5


HIDING = {
    "column": lambda path: PATIENTS.to_csv(path, index=False),
    "row names": lambda path: PATIENTS.set_index("Name").rename_axis(None).to_csv(path),
    "sheet": lambda path: workbook(path),
    "far comment": lambda path: path.write_text(LIVES + "# x\n" * 20 + "# Secret\n" + "9.9,1\n"),
}


def workbook(path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        PATIENTS[["Hours", "Status"]].to_excel(book, sheet_name="Lives", index=False)
        PATIENTS[["Name"]].to_excel(book, sheet_name="Who", index=False)


@pytest.mark.parametrize("kind", HIDING)
def test_what_the_analysis_never_used_stays_out(kind):
    HIDING[kind](Path("lives.dat"))
    cr.report("lives.dat", "out", **PLAIN, sheet="Lives" if kind == "sheet" else None)
    files = repeats()
    assert files["study-inputs/lives.csv"].startswith(b"time,status\n1.5,1\n")
    assert not any(b"Secret" in each for each in files.values())


def test_every_bundled_data_set_can_be_written():
    assert [name for name in datasets() if stored(cr.read(name)) is None] == []


@pytest.mark.parametrize(
    "design",
    [
        'type=progressive, removed="3,0*8"',
        "type=type2, n=12, m=9, group=A|B",
        "type=doubly, n=20, m=10, missed=2",
        "type=upper-records, n=5",
        "type=lower-records, n=5",
        'type=inspection, n=30, times="0.5,1,2", proportions="0.1,0,1"',
    ],
)
def test_so_can_what_was_drawn(design):
    for model, params in {"weibull": "shape=2, scale=1", "normal": "mu=0, sigma=1"}.items():
        assert stored(cr.draw(model=model, params=params, design=design))


@pytest.mark.parametrize("option", ["covariates", "by", "cause"])
def test_and_labels_that_look_like_formulas(option):
    assert stored(cr.read({"time": [1, 2, 3, 4], "sign": ["+", "=a"] * 2}, **{option: "sign"}))


SAVED = Path(__file__).parent.parent / "claims/saved"


def test_a_report_of_checked_claims_keeps_them_though_their_file_has_gone():
    shutil.copy(SAVED / "optim-logs.rds", "mine.rds")
    stated = {"against": "mine.rds", "parameters": "log(shape), log(scale)"}
    found = cr.verify(SAVED / "censored.csv", **stated, **PLAIN)
    Path("mine.rds").unlink()
    cr.report(found, "out")
    (saved,) = json.loads(repeats()["results.json"])["saved_fits"]
    assert saved["estimate"]["verdict"] == "maximum"


@pytest.mark.parametrize("name", ["mine.rds", "mine.rda", "mine.RData"])
def test_a_saved_fit_is_left_out_with_the_data_whatever_its_suffix(name):
    recipe = Recipe({"claims": name, "no-data": True}, [[]], made={name: b"their data"})
    box = packing._Box(recipe, Path("out"), set())
    box.add_claims(name)
    assert box.files == {}


def test_the_command_to_write_it_again_gives_the_word_file_again():
    assert Writer(["docx"], None).unusual_formats() == "docx"
    assert Writer(["html"], None).unusual_formats() == ""
    packed = packing.pack(
        Recipe({"describe": [{"model": "exponential", "params": "rate=1"}]}),
        Path("out"),
        None,
        {},
        "html,docx",
    )
    assert b"--out again --format html,docx\n" in packed.files["study.toml"]


def test_left_out_data_are_nowhere_and_are_asked_for(capsys):
    PATIENTS.to_csv("lives.csv", index=False)
    Path("mine.toml").write_text(f'{STUDY}sections = ["listing", "data"]\nfigures = ["box"]')
    run("report mine.toml --out out")
    holding = {name for name, each in contents("out").items() if b"4.5625" in each}
    assert holding >= {"reproduce.R", "results.json", "tables/listing.csv"}
    Path("out/study-inputs/lives.csv").write_text("edited")
    run("report mine.toml --out out --no-data --json")
    printed, said = capsys.readouterr()
    assert "lives.csv was not removed, so the folder still holds it" in said
    Path("out/study-inputs/lives.csv").unlink()
    assert "The data are left out of the folder. The figures still show" in said
    assert not any(b"4.5625" in each for each in contents("out").values())
    assert "4.5625" not in printed
    assert tomllib.loads(Path("out/study.toml").read_text())["no-data"]
    with pytest.raises(cr.InputError, match=r"does not hold study-inputs/lives.csv. Give it with"):
        cr.rerun("out")
    PATIENTS.to_excel("saved again.xlsx", index=False)
    run("rerun out --data 'saved again.xlsx'")
    assert cr.rerun("out", data=PATIENTS).agrees
    wrong = cr.rerun("out", data=PATIENTS.replace(4.5625, 4.56250001))
    assert [each["name"] for each in wrong.differences] == ["data, SHA-256 of the rows"]
    with pytest.raises(cr.InputError, match="no place for all of --data"):
        cr.rerun("out", data=[PATIENTS, PATIENTS])


def test_a_sample_that_no_file_can_hold_is_said_to_be_so():
    sample = replace(
        cr.read({"time": [1, 2, 3, 5], "block": [1, 1, 2, 2]}), group_labels=("b", "a")
    )
    with pytest.warns(UserWarning, match="No CSV file reads back as this sample"):
        cr.report(sample, "out", "exponential", p_values="none")
    with pytest.raises(cr.InputError, match="No CSV file reads back as this sample"):
        cr.rerun("out")
    assert cr.rerun("out", data=sample).agrees


def test_an_option_that_no_study_file_can_hold_is_said_to_be_so():
    with pytest.warns(UserWarning, match="has no study file, so it cannot be rerun"):
        cr.report("oil-use", "out", **PLAIN, title="\ud800")
    with pytest.raises(cr.InputError, match=r"was written with no study file\. An option holds"):
        cr.rerun("out")


def test_a_study_reported_into_its_own_folder_keeps_the_users_files():
    own = {"study.toml": f"# Mine\n{STUDY}".encode(), "lives.csv": LIVES.encode()}
    for name, content in own.items():
        Path(name).write_bytes(content)
    run("report study.toml --out .")
    first = contents(".")
    assert own.items() <= first.items()
    assert cr.rerun(".").agrees
    for study in ("study.toml", "rerun.toml"):
        run(f"report {study} --out .")
        assert contents(".") == first


def test_what_a_run_reads_from_the_folder_is_never_removed(capsys):
    cr.report([3, 1.5, 4, 2.5, 6, 9], "out", **PLAIN)
    first = contents("out")
    run("report out/study.toml --out out --no-data")
    assert "was not removed, so the folder still holds it" in capsys.readouterr().err
    run(f"report oil-use --out out {FEW}")
    assert all(contents("out")[n] == first[n] for n in ("study.toml", "study-inputs/data.csv"))
    assert cr.rerun("out").agrees


def test_nor_when_the_report_is_written_again_from_its_results():
    cr.report([3, 1.5, 4, 2.5, 6, 9], "out", **PLAIN)
    results = load_results("out/results.json")
    results["analyses"][0]["plots"] = {}
    write_report(results, "out", ["html"])
    assert cr.rerun("out").agrees


def test_a_copy_that_a_spreadsheet_would_run_is_no_csv_file():
    Path("lives.csv").write_text("time,block\n1,=1+1\n2,=1+1\n3,b\n5,b\n")
    cr.report("lives.csv", "out", "exponential", p_values="none")
    assert [path.name for path in Path("out/study-inputs").iterdir()] == ["lives.txt"]
    assert cr.rerun("out").agrees


TEXTS = st.text(st.characters(exclude_categories=["Cs"]), max_size=60)
VALUES = st.recursive(
    TEXTS | st.booleans() | st.integers() | st.floats(allow_nan=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=8,
)


@given(st.dictionaries(TEXTS, VALUES, max_size=3))
@settings(derandomize=True, max_examples=30, deadline=None, database=None)
def test_any_table_reads_back(table):
    content = {"top": table, "analysis": [table, table]}
    assert tomllib.loads(toml_text(content)) == content
