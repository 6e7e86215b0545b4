"""What leads a report, what waits in its appendices, and what a study file may choose."""

import copy
import re

import pytest

import censreport as cr
from censreport.cli import main
from censreport.errors import InputError
from censreport.reporting.blocks import Bullets, Paragraph
from censreport.reporting.document import build_document
from censreport.reporting.names import Names
from censreport.reporting.outline import TOPICS
from censreport.reporting.sections import audit, models
from censreport.reporting.sections.goodness import p_value_notes
from censreport.reporting.table import Table
from censreport.reporting.text import to_plain
from censreport.reporting.views import report_view
from censreport.study import build_results, read_study
from censreport.study.presentation import ANALYSIS_SECTIONS, MODEL_COLUMNS

FIBRES = {"data": "carbon-fibre", "p-values": "none", "figures": []}
MANY = "mke weibull gengamma gompertz iep gamma lognormal genpareto ilomax"


def results_of(*analyses, **study):
    study = read_study({"analysis": [*analyses], **study})
    analyses, parts = study.complete(None)
    results = build_results(analyses, verify=False, **parts)
    return results | study.claims.judged(analyses, results["analyses"], parts)


def words_in(blocks):
    texts = []
    for block in blocks:
        if isinstance(block, Table):
            cells = (c for row in block.rows for c in row if c and not hasattr(c, "shown"))
            texts += [block.caption, *(c.full_heading for c in block.columns), *cells, *block.notes]
        elif isinstance(block, Paragraph | Bullets):
            texts += getattr(block, "items", None) or [block.text]
    return " ".join(map(to_plain, texts))


def table_of(results, key):
    return next(table for table in build_document(results).tables if table.key == key)


def finding_of(results):
    return words_in(build_document(results).parts[0].sections[0].blocks)


@pytest.fixture(scope="module")
def shared():
    return results_of(FIBRES | {"models": MANY.split(), "at": 2, "quantile": 0.1})


@pytest.fixture
def results(shared):
    return copy.deepcopy(shared)


def test_the_body_leads_with_one_table_and_the_rest_is_appendices(results):
    body, appendices = build_document(results).parts
    assert [each.key for each in body.sections] == [
        "finding",
        "models",
        "data",
        "quantities",
        "methods",
    ]
    assert appendices.is_appendix
    assert {"comparison", "formulas", "r-check", "provenance"} <= {
        s.key for s in appendices.sections
    }
    assert "Lomax" not in words_in(body.blocks)
    assert "Generalized Pareto: No estimate exists" in words_in(appendices.blocks)


def test_the_body_has_no_code_name_and_calls_a_strength_no_time(results):
    words = words_in(build_document(results).parts[0].blocks)
    assert (
        re.findall(r"\b(?:mke|gengamma|ml|alpha|options?|[Tt]imes?)\b|\w+_\w+|[a-z]{4}\(", words)
        == []
    )
    assert all(each in words for each in ("β\u0302 = 3.246", "R(2)", "B10", "median strength"))


def test_a_tie_is_said_first_with_the_simplest_familiar_model(results):
    assert finding_of(results).startswith("Three models fit about equally well")
    assert "The simplest familiar one among them is the Weibull." in finding_of(results)
    del results["analyses"][0]["fits"][1]
    assert "The simplest among them is the modified Kies exponential." in finding_of(results)


def test_a_tie_names_each_of_its_simplest_models(results):
    gamma = next(fit for fit in results["analyses"][0]["fits"] if fit["model"] == "gamma")
    gamma["criteria"] |= {"delta": 1.0, "delta_aic": 1.0}
    assert "familiar ones among them are the Weibull and gamma." in finding_of(results)


def test_the_terminal_gives_a_fit_that_two_analyses_share_once():
    alike = FIBRES | {"model": "exponential"}
    results = results_of(alike, alike, alike | {"predict": "1/10", "draws": 39})
    first, second = map(to_plain, report_view(results).blocks[0].items)
    assert "rate = 0.689" in first
    assert "predicted" in second
    assert "rate =" not in second


def test_a_p_value_of_1_is_not_said_to_be_free_of_error():
    said = [
        to_plain(*p_value_notes([{"p_value": p, "mcse": error, "p_naive": None}]))
        for p, error in ((1.0, 0.0), (0.5, 0.016))
    ]
    assert "Monte Carlo" not in said[0]
    assert said[1].endswith("at most 0.016.")


def test_only_what_bears_on_the_conclusion_is_in_the_finding(results):
    first, *_, low, last = fits = results["analyses"][0]["fits"]
    for fit in fits:
        fit["warnings"].append("Of them all.")
    first["warnings"].append("Of the best.")
    low["warnings"].append("Of a poor one.")
    last |= {"rank": None, "status": "unbounded"}
    finding, whole = finding_of(results), words_in(build_document(results).blocks)
    assert "Modified Kies exponential: Of the best." in finding
    assert "inverse Lomax distribution could not be ranked" in finding
    assert "R has not confirmed" in finding
    assert ("Of them all." in finding, whole.count("Of them all.")) == (True, 1)
    assert ("Of a poor one." in finding, "Of a poor one." in whole) == (False, True)


def test_the_best_of_each_column_is_bold_and_an_empty_column_is_dropped(results):
    table = table_of(results, "models")
    best = {
        to_plain(column.heading): [at for at, n in enumerate(table.numbers(place)) if n.is_best]
        for place, column in enumerate(table.columns)
        if table.numbers(place)
    }
    assert best == {"Log-lik.": [2], "AIC": [0], "BIC": [0], "KS": [1], "KS naive p": []}
    results["analyses"][0]["shown"]["table"] = {"columns": ["aic", "waic", "ks_p_value"]}
    assert [to_plain(c.heading) for c in table_of(results, "models").columns] == ["Model", "AIC"]


def test_a_study_file_chooses_columns_digits_models_and_names():
    """The numbers are those of Mondal et al. (2025), Table 8."""
    table = {"columns": ["estimates", "hqic", "caic"], "digits": 6, "decimals": 4, "models": 1}
    analysis = FIBRES | {"models": ["ikum", "iep"], "table": table}
    results = results_of(analysis, labels={"iep": "IEP"}, symbols={"iep": {"beta": "lambda_0"}})
    ((name, estimates, *criteria),) = table_of(results, "models").rows
    assert to_plain(name) == results["analyses"][0]["fits"][0]["label"] == "IEP"
    assert re.match(r".. = 43.8478 .*; λ\u0302₀ = 7.6876", to_plain(estimates))
    assert [each.shown for each in criteria] == ["110.4182", "115.1138"]
    assert table_of(results, "comparison").frame()["Model"].tolist() == ["iep", "ikum"]


@pytest.mark.parametrize(
    ("study", "analysis", "message"),
    [
        ({"labels": {"weibul": "W"}}, {}, "Did you mean 'weibull'"),
        ({"labels": {"weibull": 3}}, {}, "weibull needs some text"),
        ({"labels": {"weibull": "W" * 61}}, {}, "over 60 characters"),
        ({"symbols": {"shap": "k"}}, {}, "Did you mean 'shape'"),
        ({"symbols": {"shape": r"\input{x}"}}, {}, "Cannot read the symbol"),
        ({}, {"table": {"columns": ["aicx"]}}, "analysis 1.*Did you mean 'aicc?'"),
        ({}, {"table": {"digits": 40}}, "analysis 1, key 'table'.*10"),
        ({}, {"table": {"model": 3}}, "Did you mean 'models'"),
    ],
)
def test_a_wrong_choice_is_refused_before_fitting(study, analysis, message):
    with pytest.raises(InputError, match=message):
        read_study({"analysis": [FIBRES | analysis], **study})


def test_a_study_file_can_name_every_section_and_column():
    assert {topic.goes_with or topic.name for topic in TOPICS} >= set(ANALYSIS_SECTIONS)
    assert {*models.MEASURES, "estimates"} == set(MODEL_COLUMNS)


def test_untitled_families_are_numbered_in_the_order_in_which_they_were_given():
    formulas = ["survival(exp(-a*x))", "survival(exp(-a*x^3))"]
    analysis = results_of(FIBRES | {"models": formulas})["analyses"][0]
    labels = {fit["cdf"]["text"]: fit["label"] for fit in analysis["fits"]}
    assert labels == {
        "F(x) = 1 - exp(-a*x^3)": "User-defined 2",
        "F(x) = 1 - exp(-a*x)": "User-defined 1",
    }


def test_a_claim_names_a_typed_family_by_its_title():
    """The exponential rate is one over the mean, which is 1.4510."""
    typed = {"survival": "exp(-a*x)", "formula-title": "Plain decay", "models": ["weibull"]}
    claims = [{"model": "plain decay", "values": {"a": "0.689", "aic": "150.0"}}]
    results = results_of(FIBRES | typed, claims=claims)
    assert [claim["verdict"] for claim in results["claims"]] == ["agrees", "differs"]
    document = build_document(results)
    assert document.parts[0].sections[0].title == "Material differences"
    assert "Plain decay" in words_in(document.parts[0].blocks)
    agreed = build_document(results | {"claims": results["claims"][:1]})
    assert agreed.parts[0].sections[0].title == "Check of the claims"
    assert "own-" not in words_in(document.blocks)
    with pytest.raises(InputError, match="Choose from: weibull, Plain decay"):
        results_of(FIBRES | typed, claims=[claims[0] | {"model": "Plain decoy"}])


def test_the_claims_call_a_part_by_its_title():
    alike = FIBRES | {"model": "exponential"}
    parts = (alike | {"name": "fit-1", "title": "All the fibres"}, alike | {"name": "spare"})
    claims = [{"part": part["name"], "values": {"rate": "0.689"}} for part in parts]
    words = words_in([table_of(results_of(*parts, claims=claims), "claims-1")])
    assert "All the fibres" in words
    assert "spare" in words
    assert "fit-1" not in words


def test_an_audit_groups_its_differences_by_cause_on_one_page():
    claim = {"model": "iep", "quantity": "se(alpha)", "printed": "4.0", "claimed": 4.0}
    claim |= {"value": 2.0, "allowed": 0.1, "verdict": "differs", "source": "Table 2"}
    squared = claim | {"diagnoses": [{"code": "se-is-variance", "text": "It is the variance."}]}
    many = [claim | {"remark": f"Slip {number}. " * 20} for number in range(40)]
    claims = [claim, squared, squared | {"source": "Table 10"}, claim | {"verdict": "close"}, *many]
    opening, bullets = audit.blocks(claims, Names())
    first, *_, rest, last = map(to_plain, bullets.items)
    assert to_plain(opening.text).startswith("Of 44 claimed values, 1 is close and 43 differ.")
    assert first.startswith("2 values (Table 2 and Table 10). It is the variance. For example, SE")
    assert "further causes" in rest
    assert last.startswith("1 value (Table 2). No cause was found.")
    assert sum(int(to_plain(item).split()[0]) for item in bullets.items) == 43
    assert len(words_in([bullets])) < 3100


def test_the_terminal_is_brief_unless_it_is_asked_for_everything(capsys):
    command = ["compare", "carbon-fibre", "--models", MANY.replace(" ", ","), "--p-values", "none"]
    brief, full = (
        (main(line), capsys.readouterr().out)[1] for line in (command, [*command, "--full"])
    )
    assert len(brief.splitlines()) <= 40 < len(full.splitlines())
    assert ("Inverse Lomax" in brief, "Inverse Lomax" in full) == (False, True)


def test_a_simulation_prints_the_leading_rows_of_a_long_table():
    designs = {"type": "complete", "n": list(range(10, 22))}
    study = {"model": "exponential", "truth": "rate=1", "designs": designs, "replicates": 5}
    found = cr.simulate({"simulation": [study]}, workers=1)
    brief, full = (found.view(full).tables["simulation-1-1"] for full in (False, True))
    assert (len(brief.rows), len(brief.frame()), len(full.rows)) == (8, 12, 12)
    assert brief.notes[0] == "--full prints the other 4 rows."


def test_methods_stand_side_by_side_each_with_its_own_intervals():
    asked = {
        "methods": ["ml", "pivotal"],
        "intervals": ["wald", "log-wald", "pivotal"],
        "draws": 200,
    }
    results = results_of(FIBRES | asked | {"model": "exponential", "table": {"digits": 3}})
    table, fits = table_of(results, "estimates").body(), results["analyses"][0]["fits"]
    headings = [to_plain(column.full_heading) for column in table.columns]
    for fit, name in zip(sorted(fits, key=lambda f: f["method"]), ("ML", "Pivotal"), strict=True):
        rate = fit["parameters"]["rate"]
        shown = [to_plain(cell) for cell in table.cells(headings.index(f"{name}: Value")) if cell]
        pairs = (f"({e['lower']:.3f}, {e['upper']:.3f})" for e in rate["intervals"].values())
        assert shown == [f"{rate['estimate']:.3f} ({rate['se']:.3f})", *pairs]


def test_names_can_be_chosen_without_a_study_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    fit = cr.fit("oil-use", "exponential", p_values="none")
    cr.report(fit, tmp_path, format="html", labels=["time=voltage <b>"], symbols={"rate": "rho"})
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "The median voltage &lt;b&gt; is" in page
    assert 'alttext="\N{GREEK SMALL LETTER RHO}\u0302"' in page
