"""What each function of the R package gets: the command's record, and all that it will print."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from censreport import reporting
from censreport.api import verbs, verifying
from censreport.api.rerunning import rerun
from censreport.api.results import Comparison
from censreport.api.simulating import run_simulate
from censreport.cli.analysis import doubts_about
from censreport.cli.for_r.words import in_r_words, reworded
from censreport.errors import InputError, unknown_name
from censreport.options import FORMULA, Form, Option, names, options_of
from censreport.records.analyses import AnalysisRecord
from censreport.records.claims import Judged, has_difference
from censreport.records.plots import Plots
from censreport.records.reruns import Difference
from censreport.reporting.blocks import Bullets, Paragraph
from censreport.reporting.formats.markdown import to_markdown
from censreport.reporting.sections import finding
from censreport.reporting.sections.claims import every_claim, tally
from censreport.reporting.sections.folder import about_the_data
from censreport.reporting.simulation_tables import every_number
from censreport.reporting.text import capitalised, to_plain
from censreport.reporting.views import at_a_prompt
from censreport.study import Analysis
from censreport.study.coefficients import coefficient_covariance
from censreport.study.plots import plots_record
from censreport.words import counted

Answer = dict[str, Any]
_TAKE_TABLES = (Form.SETTINGS, Form.VALUES, Form.ITEMS)
_PAGE_WIDTHS = {"html": 130, "latex": 96, "other": 70}
"""In characters, by what knitr is writing. Word's usual type is the largest."""
_ONLY_AT_A_TERMINAL = {"json", "full"}


def answer_to(request: Mapping[str, Any]) -> Answer:
    """Bad input is an answer too, under `error`."""
    verb, given = request["verb"], dict(request["options"])
    try:
        if "only" in given:
            answer = _of_one_fit(verb, request["data"], given)
        else:
            answer = _VERBS[verb](request.get("data"), given)
    except InputError as error:
        return {"error": in_r_words(str(error))}
    except MemoryError:
        return {"error": "The memory ran out. Ask for fewer rows, draws or models."}
    for each in (answer, *answer.get("fits", ())):
        each["views"] = {k: _set(view, request["width"]) for k, view in each["views"].items()}
    return answer | {"warnings": [*map(in_r_words, dict.fromkeys(answer["warnings"]))]}


def _set(view: reporting.View, width: int) -> Answer:
    blocks = [*map(reworded, view.blocks)]
    markdown = {output: to_markdown(blocks, room) for output, room in _PAGE_WIDTHS.items()}
    return {"text": in_r_words(reporting.View(blocks).text(width)), "markdown": markdown}


def _both(view: Callable[[bool], reporting.View]) -> dict[str, reporting.View]:
    return {"brief": view(False), "full": view(True)}


def _checked(verb: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """As Python's verb takes them. As on the command line, quantities add to the usual ones."""
    declared = options_of(verb)
    known = {k: v for k, v in declared.items() if k not in _ONLY_AT_A_TERMINAL}
    known |= {each.plural: each for each in declared.values() if each.plural}
    for name in (name for name in given if name not in known):
        raise unknown_name("argument", name, (k for k in declared if k in known))
    options = {name: _unnamed(known[name], value) for name, value in given.items()}
    if "quantities" in options:
        named = options["quantities"]
        options["quantities"] = ["usual", *(named if isinstance(named, list) else [named])]
    return options


def _unnamed(option: Option, value: object) -> object:
    """R's vectors often carry names that mean nothing, as those of `quantile` do."""
    if not isinstance(value, dict | list) or option.form in _TAKE_TABLES:
        return value
    items = value if isinstance(value, list) else [value]
    values = [v for each in items for v in (each.values() if isinstance(each, dict) else [each])]
    return values[0] if len(values) == 1 else values


def _cautions(record: AnalysisRecord) -> list[str]:
    """Those of the finding, so that many models do not bring as many warnings."""
    lists = (block for block in finding.cautions(at_a_prompt(record)) if isinstance(block, Bullets))
    return [to_plain(item) for each in lists for item in each.items]


def _drawn(record: AnalysisRecord, plots: Plots) -> Answer:
    found = at_a_prompt(record)
    return {**plots, "time_label": to_plain(found.with_unit(capitalised(found.measured)))}


def _analysed(analysis: Analysis, record: AnalysisRecord) -> Answer:
    fits = [
        {
            "views": {"full": reporting.fit_view(record, at, full=True)},
            "covariance": coefficient_covariance(fit.found, fit.record),
            "cautions": [*map(in_r_words, fit.record["warnings"])],
        }
        for at, fit in enumerate(analysis.fits)
    ]
    plots, warnings = _drawn(record, plots_record(analysis)), _cautions(record)
    return {"record": record, "fits": fits, "plots": plots, "warnings": warnings, "views": {}}


def _of_one_fit(verb: str, data: str, given: dict[str, Any]) -> Answer:
    """`only` is the model and the method of one fit of a comparison, whose options are given."""
    model, method = given.pop("only")
    of_all = (*names(FORMULA), "models", "methods")
    alone = {name: value for name, value in given.items() if name not in of_all}
    alone |= {"model" if verb == "fit" else "models": model, "method": method}
    try:
        return _VERBS[verb](data, alone)
    except InputError:
        if verb != "fit":
            raise
    # Some option was for the other fits alone, as a prior may be.
    whole = _analysis("compare", data, given)
    own = (f for f in whole.fits if (f.record["model"], f.record["method"]) == (model, method))
    analysis = whole.alone(next(own))
    return _analysed(analysis, analysis.to_dict())


def _analysis(verb: str, data: str, given: Mapping[str, Any]) -> Analysis:
    options, is_single = _checked(verb, given), verb == "fit"
    models = options.pop("model" if is_single else "models", None)
    return verbs.run_analysis(data, models, options, is_single)


def _fit(data: str, given: Mapping[str, Any]) -> Answer:
    analysis = _analysis("fit", data, given)
    return _analysed(analysis, analysis.to_dict())


def _compare(data: str, given: Mapping[str, Any]) -> Answer:
    analysis = _analysis("compare", data, given)
    record = analysis.to_dict()
    views = _both(lambda full: reporting.comparison_view(record, full))
    return _analysed(analysis, record) | {"views": views}


def _failing(judged: Judged) -> list[str]:
    if has_difference(judged):
        return [f"The claims do not all hold: {tally(judged.get('claims', ()))}."]
    return []


def _verify(data: str, given: Mapping[str, Any]) -> Answer:
    options = _checked("verify", given)
    judged: Judged
    answer: Answer
    if verifying.is_study(data):
        judged = study = verifying.verify_study(data, options)
        analyses, answer = study["analyses"], {"record": study, "warnings": []}
    else:
        found: Comparison = verbs.verify(data, **options)
        analyses = [found.to_dict()]
        answer = _analysed(found._analysis, analyses[0])
        judged = answer["record"]
    claims = judged.get("claims", ())
    doubts = [*doubts_about({"analyses": analyses}, "Nothing was checked in R.")]
    return answer | {
        "views": _both(lambda full: verifying.verified_view(analyses, judged, full)),
        "warnings": [*answer["warnings"], *doubts, *_failing(judged)],
        "table": every_claim(claims).by_column() if claims else None,
    }


def _checked_again(data: str, given: Mapping[str, Any]) -> tuple[Comparison, dict[str, Any]]:
    """Also the options that are left for the report. `claimed` is the model of a saved fit."""
    of_report = options_of("report").keys() - options_of("verify").keys()
    options = _checked("verify", {k: given[k] for k in given if k not in {*of_report, "claimed"}})
    file, parameters = options.pop("against"), options.pop("parameters", None)
    against = verifying.claims_in(file, parameters, given.get("claimed"))
    found = verbs.run_against(data, against, options.pop("models", None), options)
    return found, {name: value for name, value in given.items() if name in of_report}


def _report(data: str, given: Mapping[str, Any]) -> Answer:
    source: object = data
    if "against" in given:  # A result of cr_verify.
        source, given = _checked_again(data, given)
    results, written = verbs.run_report(source, **_checked("report", given))
    cautions = [each for analysis in results["analyses"] for each in _cautions(analysis)]
    doubts = doubts_about(results, "The report is marked unchecked.")
    held = [*map(Paragraph, about_the_data(results["provenance"]["folder"]))]
    if "claims" in results:
        held.insert(0, Paragraph(f"Claims: {tally(results['claims'])}."))
    return {
        "record": results,
        "plots": [_drawn(each, each.get("plots", {})) for each in results["analyses"]],
        "files": [*map(str, written.files)],
        "views": _both(
            lambda f: reporting.View([*reporting.report_view(results, f).blocks, *held])
        ),
        "warnings": [*cautions, *doubts, *_failing(results), *written.messages],
    }


def _simulate(study: str | Mapping[str, Any] | None, given: Mapping[str, Any]) -> Answer:
    """With no study, the arguments that the command lacks are the keys of one simulation."""
    if study is None:
        own = options_of("simulate")
        table = {k.replace("_", "-"): v for k, v in given.items() if k not in own}
        if isinstance(table.get("tables"), dict):
            table["tables"] = [table["tables"]]
        study, given = {"simulation": [table]}, {k: v for k, v in given.items() if k in own}
    options = _checked("simulate", given)
    found = run_simulate(study, options.pop("out", None), **options)
    return {
        "record": found.results,
        "files": [*map(str, found.written.files)],
        "views": _both(found.view),
        "warnings": found.written.messages,
        "table": every_number(found.rows, "rows").by_column(),
    }


def _rerun(data: str | None, given: Mapping[str, Any]) -> Answer:
    options = _checked("rerun", {k: v for k, v in given.items() if k not in ("folder", "against")})
    sources = [each for each in (data, given.get("against")) if each is not None]
    found = rerun(given["folder"], data=sources, **options)
    rows, columns = found.differences, Difference.__annotations__
    differ = counted(len(rows), "number differs", "numbers differ")
    return {
        "record": found.to_dict(),
        "views": _both(found.view),
        "warnings": [] if found.agrees else [f"The report does not repeat: {differ}."],
        "table": {name: [row.get(name) for row in rows] for name in columns},
    }


_VERBS: Mapping[str, Callable[[Any, Mapping[str, Any]], Answer]] = {
    "fit": _fit,
    "compare": _compare,
    "verify": _verify,
    "report": _report,
    "rerun": _rerun,
    "simulate": _simulate,
}
