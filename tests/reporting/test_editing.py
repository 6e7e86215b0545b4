"""What an editor would send back: wrong statements, undefined symbols and clumsy tables."""

import copy
import csv
import io
import json
import re
import shutil
import subprocess

import pytest

from censreport.reporting import write_report
from censreport.reporting.document import build_document
from censreport.reporting.formats.html import to_html
from censreport.reporting.layout import tex_layout
from censreport.reporting.numbers import inline, limit, whole
from censreport.reporting.table import Column, Table
from censreport.reporting.text import to_plain
from censreport.reporting.values import subjects
from censreport.study import build_results, dumps, read_study
from censreport.study.migration import upgraded
from tests.reporting.test_body import finding_of, results_of, table_of, words_in

PLAIN = {"p-values": "none", "figures": []}


def headings(table):
    return [to_plain(column.full_heading) for column in table.columns]


def sheet(table):
    return list(csv.DictReader(io.StringIO(table.csv())))


@pytest.fixture(scope="module")
def censored():
    kinds = ["wald", "log-wald", "profile"]
    models = ["loglogistic", "lognormal", "lomax"]
    asked = {"models": models, "interval": kinds, "at": 100, "quantile": 0.1}
    return results_of(PLAIN | {"data": "head-neck-arm-a", **asked})


def test_wide_intervals_stay_side_by_side_with_each_length_below(censored):
    table = table_of(censored, "quantities")
    assert headings(table)[3:6] == ["Wald; [length]", "Log-Wald; [length]", "Profile; [length]"]
    median = censored["analyses"][0]["fits"][0]["quantities"]["median"]
    lower, upper = median["lower"], median["upper"]
    assert to_plain(table.rows[0][3]) == f"({lower:.1f}, {upper:.1f}); [{upper - lower:.1f}]"
    assert float(sheet(table)[0]["Lower"]) == lower


def test_an_endless_interval_ends_at_infinity_and_symbols_are_explained(censored):
    assert "(0.9426, infinity)" in words_in([table_of(censored, "estimates")])
    assert to_plain(table_of(censored, "quantities").notes[0]) == (
        "R, reliability; h, hazard rate; MRL, mean residual life; Bp, the quantile at p%."
    )


def test_stored_results_learn_which_intervals_are_endless(censored):
    def without_cause(record):
        return {k: v for k, v in record.items() if k != "cause" or "lower" not in record}

    stored = json.loads(dumps(censored), object_hook=without_cause)
    assert stored != censored == upgraded(stored)


def test_neither_of_two_tied_models_of_one_size_is_called_the_simpler(censored):
    assert "the log-logistic and lognormal distributions are within 2" in finding_of(censored)
    assert "simplest" not in finding_of(censored)


def test_the_finding_says_where_r_confirms_a_fit_but_not_its_intervals(tables_only):
    assert "R disputes" not in finding_of(tables_only)
    results = copy.deepcopy(tables_only)
    check = results["analyses"][0]["fits"][0]["r_check"]
    bound = {"kind": "profile bounds", "name": "mean", "side": "upper", "value": 2.0, "r": 3.0}
    check["numbers"] = {"headings": {"intervals": False}, "disputed": [bound], "unchecked": []}
    assert check["verdict"] == "agrees"
    assert re.search("R disputes 1 number: the upper .* is 2.*, where R has 3", finding_of(results))


def test_bayes_fits_are_said_to_be_ranked_by_what_ranked_them():
    asked = {"models": ["weibull", "gamma"], "method": "bayes", "draws": 400, "burn-in": 50}
    results = results_of(PLAIN | {"data": "precipitation", "quantities": "median", **asked})
    body, appendices = build_document(results).parts
    assert "ranked by the widely applicable information criterion" in words_in(body.blocks)
    assert "SE is the posterior standard deviation" in words_in([table_of(results, "models")])
    assert "ranked by AIC" not in words_in([*body.blocks, *appendices.blocks])
    every = table_of(results, "comparison")
    assert "WAIC" in headings(every) and "WAIC" not in sheet(every)[0]
    assert "chains" in [section.key for section in appendices.sections]


def test_stacked_samples_count_their_failures_and_share_their_notes():
    samples = ["prostate", "prostate-s1", "prostate-s2"]
    table = table_of(results_of(PLAIN | {"data": samples, "models": ["exponential"]}), "data")
    assert [cell.value for cell in table.cells(headings(table).index("Failed"))] == [38, 30, 30]
    notes = " ".join(map(to_plain, table.notes))
    assert notes.count("kurtosis") == notes.count("restricted") == 1


@pytest.fixture(scope="module")
def simulated():
    layouts = [
        {"measures": ["lower", "upper", "length"], "mcse": False, "decimals": 2},
        {"measures": ["bias"], "targets": "shape", "mcse": False, "decimals": 5},
        {"measures": ["bias"], "targets": "scale", "mcse": False, "decimals": 1},
    ]
    simulation = {
        "model": "weibull",
        "truth": {"shape": 2, "scale": 10},
        "designs": [{"type": "complete", "n": [20, 30]}],
        "interval": "wald",
        "replicates": 8,
        "tables": layouts,
        "figures": [],
    }
    analyses, parts = read_study({"simulation": [simulation]}).complete(None, workers=1)
    return build_results(analyses, verify=False, **parts)


def test_a_simulation_prints_mean_intervals_to_fixed_decimals_and_its_one_method_once(simulated):
    table, first = table_of(simulated, "simulation-1-1"), simulated["simulations"][0]["rows"][0]
    row = dict(zip(headings(table), table.rows[0], strict=True))
    assert to_plain(row["Mean interval"]) == f"({first['lower']:.2f}, {first['upper']:.2f})"
    assert "Method" not in row and "Method: ML, Wald." in to_plain(table.caption)
    kept = sheet(table)[0]
    assert (kept["Method"], float(kept["Lower"])) == ("ml, wald", first["lower"])


def test_a_quoted_measure_has_the_decimals_of_the_table_that_shows_it(simulated):
    values = next(s.values for s in subjects(simulated) if "simulation-1/1/ml" in s.names)
    shown = [values[f"bias({name})"].shown for name in ("shape", "scale")]
    assert [len(each.partition(".")[2]) for each in shown] == [5, 1]


def test_only_the_cells_in_which_replicates_went_wrong_are_listed(simulated):
    results = copy.deepcopy(simulated)
    for row in results["simulations"][0]["rows"]:
        row["boundary"] = 0.25 * (row["n"] == 30)
    table = table_of(results, "simulation-1-4")
    assert [row[-1].value for row in table.rows] == [0.25]
    assert len(sheet(table)) == 2


def test_methods_that_print_alike_are_both_marked_best(simulated):
    results = copy.deepcopy(simulated)
    study = results["simulations"][0]
    first = study["rows"][0] | {"cautions": {}}
    biases = {"ml": 0.1231, "em": 0.1234, "mps": -0.2}
    study["rows"] = [first | {"method": method, "bias": bias} for method, bias in biases.items()]
    study["tables"] = [{"measures": ["bias"], "mcse": False, "decimals": 2, "best": True}]
    table = table_of(results, "simulation-1-1")
    assert [row[-1].is_best for row in table.rows] == [True, True, False]


def test_a_negative_bound_is_set_in_the_type_of_its_neighbour():
    assert to_html((inline(-0.5), ", ", limit("infinity"))) == "\N{MINUS SIGN}0.5000, \N{INFINITY}"


def test_a_page_may_break_between_the_runs_of_a_long_group():
    columns = [Column("Data", banner=True), Column("Target", groups=True), Column("Value")]
    rows = [[data, target, whole(at)] for data in "AB" for target in "xyz" for at in range(4)]
    layout = tex_layout(Table("long", "", columns, rows))
    free = [at for at, (_, is_held) in enumerate(layout.rows) if not is_held]
    assert free == [3, 7, 11, 15, 19, 23]


@pytest.mark.needs_tex
@pytest.mark.skipif(shutil.which("pdftotext") is None, reason="pdftotext is not installed")
def test_the_notes_of_a_long_table_follow_its_last_row_each_on_its_line(censored, tmp_path):
    write_report(censored, tmp_path, ["pdf"])
    command = ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    pages = subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\f")
    (page,) = (page for page in pages if "mean residual life" in page)
    assert re.search(r"\[[0-9.]+\]\s+R, reliability.*\n\s*Times are in days\.\n", page)


def test_covariates_are_in_words_but_keep_their_names_in_csv_files():
    asked = {"data": "imotor", "model": "weibull", "covariates": "arrhenius(temp, celsius)"}
    results = results_of(PLAIN | asked | {"interval": "wald"})
    words = words_in(build_document(results).parts[0].blocks)
    assert "linear in Arrhenius temp" in words
    assert "arrhenius" not in words
    assert sheet(table_of(results, "coefficients").sheets[0])[-1]["Term"].startswith("arrhenius(")
