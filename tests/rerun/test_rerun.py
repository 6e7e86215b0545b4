"""`rerun` passes on what repeats, lists what does not, and only reads the folder."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from pydantic import TypeAdapter

import censreport as cr
from censreport.cli import main
from censreport.records.reruns import RerunRecord
from censreport.study.repeating import opening, rerunning
from censreport.study.repeating.judging import judge
from censreport.study.repeating.recipe import Recipe
from censreport.study.study_file import build_study

RELEASED = Path(__file__).parents[1] / "released/0.1.0/stored"
LIVES = "time,status\n1.5,1\n2.25,0\n3,1\n4.5,1\n6,1\n7.1,0\n8.5,1\n9.75,1\n"
SMALL = """
[[analysis]]
data = "lives.csv"
models = ["weibull", "lomax", "cdf(1 - exp(-a*b*x))"]
interval = "wald"
p-values = "none"
figures = []
"""
RANDOM = """
[[analysis]]
data = "carbon-fibre"
models = ["weibull", "exponential"]
interval = ["boot-p", "wald"]
draws = 499
figures = []

[[analysis]]
data = "oil-use"
model = "exponential"
method = "bayes"
draws = 1000
figures = []

[[simulation]]
model = "exponential"
truth = { rate = 1 }
designs = "type=complete, n=30"
replicates = 400
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """With a regular fit, one on an edge and one on a ridge. R checks them if it is installed."""
    place = tmp_path_factory.mktemp("author")
    (place / "lives.csv").write_text(LIVES)
    (place / "mine.toml").write_text(SMALL)
    cr.report(place / "mine.toml", place / "out", format="html")
    (place / "lives.csv").unlink()
    fits = json.loads((place / "out/results.json").read_bytes())["analyses"][0]["fits"]
    assert {fit["status"] for fit in fits} == {"converged", "boundary", "unidentified"}
    return place / "out"


@pytest.fixture
def folder(made, tmp_path, no_r):
    return Path(shutil.copytree(made, tmp_path / "a copy"))


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def change_results(folder, change):
    results = json.loads((folder / "results.json").read_bytes())
    change(results, next(f for f in results["analyses"][0]["fits"] if f["model"] == "weibull"))
    (folder / "results.json").write_text(json.dumps(results))


def state(folder):
    return {path: path.stat().st_mtime_ns for path in (folder, *folder.rglob("*"))}


@pytest.mark.needs_r
def test_it_passes_in_another_process_and_place_and_changes_nothing(made, tmp_path):
    folder = Path(shutil.copytree(made, tmp_path / "a copy"))
    for path in state(folder):
        path.chmod(0o555)
    before, engine = state(folder), {"CENSREPORT_ENGINE": "compiled"}
    done = subprocess.run(
        [sys.executable, "-m", "censreport", "rerun", folder, "--json"],
        env=os.environ | engine | {"PYTHONPATH": str(Path(cr.__file__).parents[1])},
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    found = json.loads(done.stdout)
    assert (found["verdict"], found["notes"], found["files"]["changed"]) == ("agrees", [], [])
    assert found["within_rounding"] > 100
    assert state(folder) == before
    assert [*tmp_path.iterdir()] == [folder]
    assert "a copy of the data, in" in (folder / "report.html").read_text(encoding="utf-8")
    for path in before:
        path.chmod(0o755)


@pytest.mark.parametrize("new", ["4.500000000001,1", "4.5,0"])
def test_it_fails_when_one_datum_is_changed(folder, new, capsys):
    edit(folder / "study-inputs/lives.csv", "4.5,1", new)
    assert main(["rerun", str(folder)]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert "The data are not those that the report was made from" in printed
    assert "Edited since the report was written: study-inputs/lives.csv" in printed


def test_or_is_spoiled(folder):
    edit(folder / "study-inputs/lives.csv", "4.5,1", "-4.5,1")
    found = cr.rerun(folder)
    assert [each["subject"] for each in found.differences] == ["study-inputs/lives.csv"]
    assert "is negative" in found.to_dict()["notes"][0]


@pytest.mark.usefixtures("quickly")
def test_or_is_one_that_the_censoring_hides():
    Path("lives.csv").write_text("time\n1\n2\n3\n4\n5\n")
    Path("mine.toml").write_text(SMALL + 'censor = "type=type2, m=4"')
    cr.report("mine.toml", "out")
    edit(Path("out/study-inputs/lives.csv"), "5", "6")
    assert [each["path"] for each in cr.rerun("out").differences] == [
        "provenance.folder.data[0].sha256"
    ]


@pytest.mark.filterwarnings("ignore:.*`ReadOnly` qualifier")
def test_each_edit_of_the_results_is_listed_by_its_name(folder):
    def change(results, fit):
        fit["parameters"]["shape"]["estimate"] += 0.001
        fit["quantities"]["median"]["se"] = float("nan")
        fit["criteria"]["aic"] += 0.01
        fit["status"], fit["loglik"] = "failed", None
        del fit["gof"]["ks"]["statistic"]
        fits = results["analyses"][0]["fits"]
        fits[:] = [each for each in fits[::-1] if each["model"] != "lomax"]

    change_results(folder, change)
    record = cr.rerun(folder).to_dict()
    found = {(each["subject"], each["name"]): each for each in record["differences"]}
    names = ("shape", "median, standard error", "AIC", "status", "log-likelihood", "KS, statistic")
    assert found.keys() == {("lives, Lomax", "all of it"), *(("lives, Weibull", n) for n in names)}
    shape = found["lives, Weibull", "shape"]
    assert shape["reported"] - shape["recomputed"] == pytest.approx(0.001)
    assert 0 < shape["allowed"] < 0.0005
    assert "reported" not in found["lives, Weibull", "KS, statistic"]
    assert record["files"]["changed"] == ["results.json"]
    pytest.importorskip("pydantic", minversion="2.12")
    TypeAdapter(RerunRecord).validate_json(json.dumps(record), strict=True, extra="forbid")


def test_rounding_versions_and_edited_text_are_only_noted(folder):
    def change(results, fit):
        fit["parameters"]["shape"]["estimate"] *= 1 + 1e-7
        fit["warnings"] = ["Other words."]
        results["provenance"]["versions"] |= {"NumPy": "1.0", "censreport": "0.1.5"}
        del fit["criteria"]["hqic"]

    change_results(folder, change)
    edit(folder / "report.html", "Weibull", "Gamma")
    (folder / "reproduce.R").unlink()
    table = folder / "tables/data.csv"
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    found = cr.rerun(folder)
    printed = " ".join(repr(found).split())
    assert found.agrees
    assert "NumPy 1.0 (here" in printed
    assert "written: report.html and results.json. - Missing from the folder: reprod" in printed


@pytest.fixture(scope="module")
def two_seeds():
    studies = (Recipe(tomllib.loads(f"seed = {seed}\n{RANDOM}")) for seed in (1, 2))
    return [rerunning._recomputed(build_study(each), False, 1) for each in studies]


def test_other_random_numbers_agree_within_their_error(two_seeds):
    found = judge(two_seeds[0].results, two_seeds[1], True)
    assert found.differences == []
    names = {each["name"] for each in found.by_chance}
    assert {"shape, boot-p, lower bound", "KS, p-value", "rate", "bias", "coverage"} <= names


@pytest.mark.calibrates
def test_so_do_the_calibrated_intervals_that_come_unasked():
    table = {"data": "guinea-pigs-p2", "model": "exponential", "p-values": "none", "figures": []}
    studies = (build_study(Recipe({"seed": seed, "analysis": [table]})) for seed in (1, 2))
    first, second = (rerunning._recomputed(each, False, 1) for each in studies)
    found = judge(first.results, second, True)
    assert found.differences == []
    assert "rate, calibrated, lower bound" in {each["name"] for each in found.by_chance}


def test_a_number_with_no_known_error_may_not_move_alone(two_seeds):
    results = json.loads(json.dumps(two_seeds[0].results))
    results["analyses"][1]["fits"][0]["loglik"] += 0.01
    results["simulations"][0]["rows"][0]["mcse"]["bias"] *= 1.1
    found = judge(results, two_seeds[0], True).differences
    assert [each["name"] for each in found] == ["log-likelihood", "Monte Carlo error, bias"]


def test_beyond_it_they_differ(two_seeds):
    results = json.loads(json.dumps(two_seeds[0].results))
    fit, bayes = (each["fits"][0] for each in results["analyses"])
    row, shape = results["simulations"][0]["rows"][0], fit["parameters"]["shape"]
    shape["intervals"]["boot-p"]["upper"] += 3 * shape["se"]
    shape["intervals"]["wald"]["upper"] += 0.01
    fit["gof"]["ks"]["p_value"] = 0.01
    bayes["parameters"]["rate"]["estimate"] += bayes["parameters"]["rate"]["se"]
    row["coverage"], row["bias"], row["mcse"]["bias"] = 0.8, 0.2, 100.0
    assert {each["name"] for each in judge(results, two_seeds[1], True).differences} == {
        *("shape, boot-p, upper bound", "shape, wald, upper bound", "KS, p-value"),
        *("rate", "coverage", "bias"),
    }


@pytest.mark.usefixtures("quickly")
def test_checkpoints_are_not_read(monkeypatch):
    cr.simulate(tomllib.loads(RANDOM[RANDOM.index("[[simulation]]") :]), "out", workers=1)
    opened, own = [], Path.open
    monkeypatch.setattr(
        Path, "open", lambda p, *a, **k: opened.append(p.resolve()) or own(p, *a, **k)
    )
    assert cr.rerun("out", workers=1).agrees
    inside = {path.suffix for path in opened if path.is_relative_to(Path("out").resolve())}
    assert [*Path("out").rglob("*.chunk")]
    assert inside == {".json", ".toml", ".csv"}


@pytest.mark.parametrize("name", ["../outside.csv", "{outside}", "~/outside.csv", "C:/outside.csv"])
@pytest.mark.parametrize("key", ["data", "claims"])
def test_no_path_out_of_the_folder_is_read(folder, name, key):
    (outside := folder.parent / "outside.csv").write_text(LIVES)
    old = {"data": '"study-inputs/lives.csv"', "claims": "format = 1"}[key]
    edit(
        folder / "study.toml", old, "claims = " * (key == "claims") + repr(name.format(**locals()))
    )
    with pytest.raises(cr.InputError, match="rerun reads nothing outside it"):
        cr.rerun(folder)


@pytest.mark.skipif(sys.platform == "win32", reason="It makes links and pipes")
@pytest.mark.parametrize("name", ["study-inputs/lives.csv", "study.toml", "results.json"])
def test_nor_is_a_link_or_a_pipe(folder, name):
    (folder / name).rename(outside := folder.parent / "outside")
    (folder / name).symlink_to(outside)
    with pytest.raises(cr.InputError, match="rerun reads nothing outside it"):
        cr.rerun(folder)
    (folder / name).unlink()
    os.mkfifo(folder / name)
    with pytest.raises(cr.InputError, match="is no ordinary file"):
        cr.rerun(folder)


def test_the_list_of_files_is_not_trusted(folder, monkeypatch):
    (folder.parent / "outside").write_text("x")
    (folder / ".censreport.json").write_text('{"../outside": "", "report.html": "", "\\u0000": 1}')
    monkeypatch.setattr(opening, "MOST_HASHED", 100)
    assert opening.files_record(folder)["unread"] == ["../outside", "report.html", "\0"]
    (folder / ".censreport.json").unlink()
    assert "cannot be checked for edits" in repr(cr.rerun(folder))


@pytest.mark.parametrize("junk", [None, "x", 10**400, [[1]], {"model": [1]}, [{"model": {}}]])
def test_results_of_any_shape_are_only_different(two_seeds, junk):
    def spoiled(item, depth):
        if not depth or not isinstance(item, dict | list):
            return junk
        if isinstance(item, list):
            return [spoiled(each, depth - 1) for each in item]
        return {k: v if isinstance(v, str) else spoiled(v, depth - 1) for k, v in item.items()}

    for depth in range(1, 9):
        assert judge(spoiled(two_seeds[0].results, depth), two_seeds[0], True).differences


def test_what_is_no_report_is_named(folder, monkeypatch):
    with pytest.raises(cr.InputError, match="is not a folder"):
        cr.rerun(folder / "report.html")
    with pytest.raises(cr.InputError, match=r"has no results\.json"):
        cr.rerun(folder / "tables")
    (folder / "study.toml").unlink()
    with pytest.raises(cr.InputError, match=r"has lost its study\.toml"):
        cr.rerun(folder)
    (folder / "results.json").write_text("[" * 100_000)
    with pytest.raises(cr.InputError, match="nested too deeply"):
        cr.rerun(folder)
    monkeypatch.setattr(opening, "LARGEST_RESULTS", 10)
    with pytest.raises(cr.InputError, match="is over the limit"):
        cr.rerun(folder)


@pytest.mark.usefixtures("no_r")
def test_a_folder_of_the_first_release_has_its_analyses_repeated(tmp_path):
    shutil.copy(RELEASED / "results.json", tmp_path)
    with pytest.raises(cr.InputError, match=r"does not hold lives\. Give it with --data"):
        cr.rerun(tmp_path)
    found = cr.rerun(tmp_path, data=RELEASED / "lives.csv").to_dict()
    assert found["differences"] == []
    assert found["within_rounding"] > 200
    assert "has no study file" in found["notes"][0]
