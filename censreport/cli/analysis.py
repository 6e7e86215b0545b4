"""fit, compare, verify and report. Each imports the library when it runs, to keep --help quick."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Exit

from censreport.cli.output import show, tell, tell_written

if TYPE_CHECKING:
    from censreport.records.results import VerifiedAnalysis, VerifiedStudy

_Data = Annotated[
    str, Argument(metavar="DATA", help="A file, - for standard input, or a bundled data set.")
]
_DataOrStudy = Annotated[
    str, Argument(metavar="DATA|STUDY.toml", help="Data, as for fit, or a study file.")
]


def fit(
    data: _Data, *, model: str | None = None, json: bool = False, full: bool = False, **options: Any
) -> None:
    """Fit one model."""
    from censreport.api.verbs import run_analysis
    from censreport.reporting import fit_view

    record = run_analysis(data, model, _adding(options), single=True).to_dict()
    show(record["fits"][0], lambda: fit_view(record, full=full), json)


def compare(
    data: _Data,
    *,
    models: str | None = None,
    json: bool = False,
    full: bool = False,
    **options: Any,
) -> None:
    """Fit several models and rank them."""
    from censreport.api.verbs import run_analysis
    from censreport.reporting import comparison_view

    record = run_analysis(data, models, _adding(options)).to_dict()
    show(record, lambda: comparison_view(record, full), json)


def verify(data: _DataOrStudy, *, json: bool = False, full: bool = False, **options: Any) -> None:
    """Set Python's fits beside R's, and beside claims. Exits 1 if any differs or R is missing."""
    from censreport.api import verbs, verifying
    from censreport.records.claims import has_difference

    record: VerifiedStudy | VerifiedAnalysis
    if verifying.is_study(data):
        record = study = verifying.verify_study(data, options)
        show(record, lambda: verifying.verified_view(study["analyses"], study, full), json)
    else:
        record = one = cast("VerifiedAnalysis", verbs.verify(data, **_adding(options)).to_dict())
        show(record, lambda: verifying.verified_view([one], one, full), json)
    checks, claims = [fit["r_check"] for fit in record["fits"]], record.get("claims", [])
    if checks and not any(check["bridge"] for check in checks):
        tell(f"Nothing was checked{' in R' if claims else ''}. {checks[0]['reason']}")
        raise Exit(1)
    if has_difference(record) or any(each["verdict"] == "differs" for each in checks):
        raise Exit(1)


def report(data: _DataOrStudy, *, json: bool = False, full: bool = False, **options: Any) -> None:
    """Compare models, confirm them in R, and write the report."""
    from censreport.api.verbs import run_report
    from censreport.reporting import report_view
    from censreport.reporting.sections.folder import about_the_data

    results, written = run_report(data, **_adding(options))
    show(results, lambda: report_view(results, full), json)
    for message in doubts_about(results, "The report is marked unchecked."):
        tell(message)
    if "claims" in results:
        from censreport.reporting.sections.claims import tally

        tell(f"Claims: {tally(results['claims'])}.")
    for message in about_the_data(results["provenance"]["folder"]):
        tell(message)
    tell_written(written)


def doubts_about(results: Mapping[str, Any], without_r: str) -> Iterator[str]:
    """Where R has not confirmed the fits of these `analyses`."""
    from censreport.rcheck.budget import unfinished
    from censreport.reporting.names import Names

    names, fits = Names.of(results), (fit for each in results["analyses"] for fit in each["fits"])
    checks = [(names.family(fit["model"]), fit["r_check"]) for fit in fits]
    if checks and not any(check["bridge"] for _, check in checks):
        yield f"{without_r} {checks[0][1]['reason']}"
    else:
        yield from unfinished(checks)
    for model, check in checks:
        if check["verdict"] == "differs":
            yield f"R differs on {model}. {check['reason']}"
        elif "numbers" in check and (disputed := check["numbers"]["disputed"]):
            yield f"R confirms the {model} fit, but not all that follows. {disputed[0]['reason']}"


def _adding(options: dict[str, Any]) -> dict[str, Any]:
    """On the command line, quantities are always added to the usual ones."""
    named = options.get("quantities")
    return options | ({"quantities": ["usual", *named]} if named else {})
