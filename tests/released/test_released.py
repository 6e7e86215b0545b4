"""What a release offered and stored keeps working. Each folder here records one release."""

import inspect
import json
import math
import re
import shlex
import shutil
from pathlib import Path

import pytest

import censreport as cr
from censreport.cli import main
from censreport.reporting import Writer, write_report
from censreport.reporting.document import build_document
from censreport.study import load_results

pytestmark = pytest.mark.calibrates

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
# These keys must stay, but their values are drawn at random or measure rounding error.
FREE = {"p_value", "gof_bootstrap", "bootstrap", "nested", "r_check", "r_tolerances", "provenance"}
CODES = {"status", "model", "method", "type"}

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


@pytest.fixture
def run(capsys):
    def printed(line):
        assert main(shlex.split(line)) == 0, capsys.readouterr().err
        return capsys.readouterr().out

    return printed


def breaks(was, now, place="", free=False):
    """Keys that are gone, and numbers or codes that changed. New keys and wording are no break."""
    if isinstance(was, dict):
        if not isinstance(now, dict):
            return [f"{place} is no longer an object"]
        lost = [f"{place}.{key} is gone" for key in was.keys() - now.keys() - {"reason"}]
        return lost + [
            fault
            for key in was.keys() & now.keys()
            for fault in breaks(was[key], now[key], f"{place}.{key}", free or key in FREE)
        ]
    if free:
        return []
    if isinstance(was, list) and not all(isinstance(each, str) for each in was):
        if not isinstance(now, list) or len(now) < len(was):
            return [f"{place} is shorter"]
        pairs = enumerate(zip(was, now, strict=False))
        return [fault for at, pair in pairs for fault in breaks(*pair, f"{place}[{at}]")]
    if isinstance(was, int | float):
        same = isinstance(now, int | float) and math.isclose(was, now, rel_tol=1e-4, abs_tol=1e-6)
    else:
        same = was == now or place.rpartition(".")[2] not in CODES
    return [] if same else [f"{place} was {was}, is {now}"]


def test_a_lost_key_or_a_changed_number_is_a_break():
    was = {"loglik": -3.0, "status": "converged", "fits": [{"aic": 8.0}], "title": "a"}
    assert breaks(was, was | {"title": "b", "new": 1}) == []
    assert len(breaks(was, {"loglik": -3.1, "status": "failed", "fits": [{}], "title": "a"})) == 3


@every_release
def test_names_arguments_and_members_remain(release):
    was = recorded(release, "surface.json")
    assert set(was["names"]) <= set(cr.__all__)
    for name, arguments in was["arguments"].items():
        assert set(arguments) <= set(inspect.signature(getattr(cr, name)).parameters), name
    fit = cr.fit("oil-use", "weibull", p_values="none")
    things = {
        "fit": fit,
        "comparison": cr.compare("oil-use", ["weibull"], p_values="none"),
        "sample": fit.sample,
        "law": fit.distribution(),
    }
    for name, members in was["members"].items():
        assert set(members) <= set(dir(things[name])), name


@every_release
def test_options_families_and_data_sets_remain(release, run):
    was = recorded(release, "surface.json")
    for command, options in was["options"].items():
        assert set(options) <= set(re.findall(r"--[a-z-]*[a-z]\b", run(f"{command} --help")))
    models, datasets = (json.loads(run(f"{name} --json"))[name] for name in ("models", "datasets"))
    assert set(was["families"]) <= {each["model"] for each in models}
    assert set(was["datasets"]) <= {each["name"] for each in datasets}


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        pytest.param(*pair, id=pair[0], marks=[pytest.mark.needs_r] * pair[0].startswith("verify"))
        for release in RELEASES
        for pair in recorded(release, "answers.json").items()
    ],
)
def test_answers_remain(line, answer, run):
    assert breaks(answer, json.loads(run(f"{line} --json"))) == []


@every_release
def test_stored_results_open_whole_and_render(release, tmp_path):
    results = load_results(release / "stored/results.json")
    assert breaks(recorded(release, "stored/results.json"), results) == []
    write_report(results, tmp_path, formats=["html", "tex"])
    assert "A stored study" in (tmp_path / "report.html").read_text(encoding="utf-8")


@every_release
def test_the_csv_files_of_stored_results_are_as_they_were(release, tmp_path):
    Writer([], None).write(load_results(release / "stored/results.json"), tmp_path, {})
    was = {path.name: path.read_text("utf-8") for path in release.glob("stored/tables/*.csv")}
    assert {name: (tmp_path / "tables" / name).read_text("utf-8-sig") for name in was} == was != {}


@every_release
@pytest.mark.needs_tex
@pytest.mark.parametrize(
    "overridden",
    [
        "*",
        *(
            pytest.param(name, marks=pytest.mark.exhaustive)
            for name in ("preamble.*", "report.*", "blocks.*", "table.*")
        ),
    ],
)
def test_copies_of_its_templates_still_set_everything(release, overridden, tmp_path):
    (tmp_path / "mine").mkdir()
    for template in release.glob(f"templates/*/{overridden}"):
        shutil.copy(template, tmp_path / "mine")
    results = load_results(release / "stored/results.json")
    written = write_report(results, tmp_path / "out", ["html", "pdf"], tmp_path / "mine")
    assert written.messages == ()
    page, document = (tmp_path / "out/report.html").read_text("utf-8"), build_document(results)
    assert re.findall('id="table-([^"]+)"', page) == [table.key for table in document.tables]
    assert page.count("<img") >= len(document.charts) > 0
    assert (tmp_path / "out/report.pdf").is_file()


@every_release
def test_a_stored_study_runs_from_its_checkpoints(release, tmp_path, monkeypatch, run):
    shutil.copytree(release / "stored", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    shutil.copytree("checkpoints", "out/checkpoints")

    def chunks():
        return {path: path.stat().st_mtime_ns for path in Path("out").rglob("*.chunk")}

    before = chunks()
    run("report study.toml --out out --format html")
    assert chunks() == before != {}
    was, now = recorded(tmp_path, "results.json"), recorded(tmp_path, "out/results.json")
    assert breaks(was["simulations"][0]["rows"], now["simulations"][0]["rows"]) == []


@pytest.mark.parametrize(
    "source",
    [path for release in RELEASES for path in sorted(release.rglob("*.txt"))],
    ids=lambda path: path.stem,
)
def test_the_manuals_imports_and_its_uses_of_the_layers_still_run(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(compile(source.read_text(encoding="utf-8"), source, "exec"), names)
    assert names.keys() - {"__builtins__"}
