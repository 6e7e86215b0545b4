"""results.json: all that a report shows, so that rendering one computes nothing."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

from censreport import __version__, rcheck
from censreport.errors import InputError
from censreport.rcheck.process import in_background
from censreport.study.analysis import Analysis, verify_all
from censreport.study.formulas import analysis_formulas
from censreport.study.migration import upgraded
from censreport.study.plain import Record
from censreport.study.plots import plots_record

RESULTS_FORMAT = 1
_PARTS = ("analyses", "descriptions", "plans", "plan_tables", "simulations")


def build_results(
    analyses: Sequence[Analysis],
    title: str | None = None,
    verify: bool = True,
    simulations: Sequence[Mapping[str, object]] = (),
    descriptions: Sequence[Mapping[str, object]] = (),
    plans: Sequence[Mapping[str, object]] = (),
    plan_tables: Sequence[Mapping[str, object]] = (),
) -> Record:
    """With `verify`, R checks the analyses that it has not yet been asked about."""
    with checking(analyses, verify) as add_checks:
        records = [with_plots(analysis) for analysis in analyses]
        heading = {"format": RESULTS_FORMAT} | ({"title": title} if title else {})
        results = {**heading, "provenance": _provenance(records), "analyses": records}
        parts = {"descriptions": descriptions, "plans": plans, "simulations": simulations}
        parts["plan_tables"] = plan_tables
        return add_checks(results | {name: list(each) for name, each in parts.items() if each})


@contextmanager
def checking(
    analyses: Sequence[Analysis], verify: bool = True
) -> Iterator[Callable[[Record], Record]]:
    """Starts R, and gives a function that waits for it and adds its verdicts to the results.

    R is another process, so whatever is done in between is done while it runs.
    """
    pending = [analysis for analysis in analyses if verify and not analysis.is_verified]

    def add_checks(results: Record) -> Record:
        checked = dict(zip(pending, answer.result(), strict=True))
        records = [
            record | checked[analysis].to_dict() if analysis in checked else record
            for analysis, record in zip(analyses, results["analyses"], strict=True)
        ]
        return results | {"provenance": _provenance(records), "analyses": records}

    with in_background(lambda: verify_all(pending)) as answer:
        yield add_checks


def with_plots(analysis: Analysis) -> Record:
    """The analysis as results.json holds it."""
    models = (estimate.model for estimate in analysis.estimates)
    formulas = analysis_formulas(analysis.sample, analysis.options.methods, models)
    return analysis.to_dict() | {"formulas": formulas, "plots": plots_record(analysis)}


def reproduce_files(analyses: Sequence[Analysis]) -> dict[str, str | bytes]:
    return rcheck.reproduce_files([each for analysis in analyses for each in analysis.inferences])


def load_results(path: str | os.PathLike[str]) -> Record:
    try:
        results = json.loads(Path(path).read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not JSON: {error}.") from None
    stated = results.get("format") if isinstance(results, dict) else None
    if isinstance(stated, int) and stated > RESULTS_FORMAT:
        raise InputError(
            f"{path} has format {stated}, but this censreport reads format {RESULTS_FORMAT}. "
            "Upgrade censreport."
        )
    has_content = stated == RESULTS_FORMAT and any(map(results.get, _PARTS))
    if not has_content or "provenance" not in results:
        raise InputError(f"{path} is not a results.json that `censreport report` wrote.")
    return upgraded(results)


def _provenance(analyses: list[Record]) -> Record:
    versions = {"censreport": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("NumPy", "SciPy", "SymPy")}
    for analysis in analyses:
        for fit in analysis["fits"]:
            versions |= fit.get("r_check", {}).get("versions", {})
    inputs = [
        {"name": a["data"]["name"], "sha256": a["data"]["sha256"], "seed": a["options"]["seed"]}
        for a in analyses
    ]
    return {"versions": versions, "inputs": inputs}
