"""The records' types describe the real JSON, and nothing changes a record once it is made."""

import copy
import json
import re
import shlex
from pathlib import Path

import pytest
from pydantic import TypeAdapter, ValidationError

import censreport as cr
from censreport.cli import main
from censreport.records import catalogues
from censreport.records.analyses import AnalysisRecord
from censreport.records.descriptions import DescriptionRecord
from censreport.records.fits import FitRecord
from censreport.records.plans import PlanRecord
from censreport.records.results import Results, VerifiedAnalysis, VerifiedStudy
from censreport.records.simulations import SimulationRows
from censreport.reporting import Writer, check_view, comparison_view
from censreport.study import build_results, dumps, load_results, read_study
from censreport.study.migration import upgraded

# The product takes an older one, which cannot validate these types.
pytest.importorskip("pydantic", minversion="2.12")
pytestmark = pytest.mark.filterwarnings("ignore:.*`ReadOnly` qualifier")

TESTS = Path(__file__).parents[1]
STORED = [*TESTS.glob("released/*/stored/results.json"), TESTS / "reporting/results-format-1.json"]
STUDY = """
claims = { quantity = "shape", value = "1" }
analysis = [{ data = "oil-use", model = "weibull", p-values = "none" }]
"""
SIMULATION = """
[[simulation]]
model = "exponential"
truth = { rate = 1, "rate[2]" = 2 }
designs = { type = "type1", n = 20, stop = 2 }
change-time = 0.5
replicates = 10
"""
ADDED = {
    *("size", "outcomes", "functions", "routine", "remedy", "cause", "why", "brief_truth"),
    *("cell_settings", "kind", "argument", "place"),
}
"""What the migration works out from a name or a sentence."""


def validate(kind, text):
    return TypeAdapter(kind).validate_json(text, strict=True, extra="forbid")


def test_results_have_their_type(results):
    assert validate(Results, dumps(results)) == json.loads(dumps(results)) == results
    fits = [fit for analysis in results["analyses"] for fit in analysis["fits"]]
    declared = FitRecord.__annotations__.keys() - {"cause", "unidentified"}
    assert declared - {key for fit in fits for key in fit} == set()
    assert {"converged", "boundary", "failed"} <= {fit["status"] for fit in fits}
    assert Results.__annotations__.keys() == results.keys()


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_stored_results_have_it_after_migration(path):
    results = load_results(path)
    assert validate(Results, dumps(results)) == results
    with pytest.raises(ValidationError, match="Field required"):
        validate(Results, path.read_text(encoding="utf-8"))


def test_a_key_that_no_type_has_is_found():
    results = load_results(STORED[0])
    results["analyses"][0]["fits"][0]["gof"]["ks"]["p_valeu"] = 0.5
    with pytest.raises(ValidationError, match="p_valeu"):
        validate(Results, dumps(results))


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("fit oil-use --model ilomax --p-values none", FitRecord),
        ("compare guinea-pigs-p1 --models weibull,exponential --draws 19", AnalysisRecord),
        ("verify oil-use --against claims.csv --p-values none", VerifiedAnalysis),
        ("verify study.toml", VerifiedStudy),
        ("simulate simulation.toml --out out --workers 1", SimulationRows),
        ("describe --model lomax --params shape=1,scale=1", DescriptionRecord),
        ("plan --model lomax --params shape=0.5,scale=1 --n 12 --m 8", PlanRecord),
        ("models", catalogues.Families),
        ("methods", catalogues.Methods),
        ("datasets", catalogues.Datasets),
        ("doctor", catalogues.Checkup),
    ],
)
@pytest.mark.calibrates
def test_each_command_prints_its_type(line, kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("claims.csv").write_text("model,quantity,value\nweibull,shape,1\n")
    Path("study.toml").write_text(STUDY)
    Path("simulation.toml").write_text(SIMULATION)
    main(shlex.split(f"{line} --json"))
    printed, said = capsys.readouterr()
    assert printed, said
    assert validate(kind, printed) == json.loads(printed)


def test_rendering_leaves_the_results_as_they_were(results, tmp_path):
    before = copy.deepcopy(results)
    Writer(["html"], None).write(results, tmp_path, {})
    for analysis in results["analyses"]:
        assert comparison_view(analysis).text() != check_view(analysis).text()
    assert results == before == json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))


def test_a_result_is_not_changed_by_its_uses():
    table = cr.compare("oil-use", ["weibull", "gamma"], p_values="none")
    before = table.to_dict()
    table.best.to_dict()["criteria"]["aic"] = table.best.criteria["aic"] = 0
    build_results([table._analysis])
    cr.verify(table)
    assert table.to_dict() == before


def as_first_released(item, owner=""):
    if isinstance(item, list):
        return [as_first_released(each, owner) for each in item]
    if not isinstance(item, dict):
        return item
    # These were always there, or are read only from results that have just been made.
    kept = {"members": {"functions"}, "stress": {"kind"}}
    kept |= {
        "unchecked": {"kind"},
        "disputed": {"kind"},
        "saved_fits": {"kind"},
        "fits": {"cause"},
        "rows": {"cause"},
        "best": {"cause"},
        "nonparametric": {"cause"},
        "ad": {"cause"} if item.get("cause") == "infinite" else set(),
    }
    lacks = ADDED - kept.get(owner, set())
    return {key: as_first_released(each, key) for key, each in item.items() if key not in lacks}


def test_the_migration_finds_what_is_now_recorded(results):
    old = as_first_released(results)
    assert old != results
    assert upgraded(old) == results == upgraded(results)


def test_a_missing_r_has_its_remedy_apart_from_its_reason(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    stated = {"data": "oil-use", "model": "weibull", "p-values": "none", "figures": []}
    results = build_results(read_study({"analysis": [stated]}).run())
    check = validate(Results, dumps(results))["analyses"][0]["fits"][0]["r_check"]
    assert check["reason"].endswith(f". To install R: {check['remedy']['command']}")
    assert check_view(results["analyses"][0]).text(width=1000).count("To install R") == 1
    assert upgraded(as_first_released(results)) == results


def test_each_key_that_a_report_gets_is_declared():
    """A type checker refuses `record["misspelt"]`, but not `record.get("misspelt")`."""
    package = Path(cr.__file__).parent

    def found(pattern, folder):
        texts = (path.read_text(encoding="utf-8") for path in (package / folder).rglob("*.py"))
        return {key for text in texts for key in re.findall(pattern, text)}

    asked = found(r"""\.get\(["'](\w+)["']""", "reporting")
    # The name of a program among the versions, and of a column in a listing.
    others = {"R", "count"}
    # An option, and attributes of MathML.
    others |= {"word_styles", "width", "fence", "linethickness", "mathvariant"}
    assert asked - found(r"(\w+): ReadOnly", "records") - others == set()
