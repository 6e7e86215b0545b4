"""results.json: all that a report shows, so that rendering one computes nothing."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, Unpack, cast

from censreport import __version__, rcheck
from censreport.errors import InputError
from censreport.families.naming import labels_of
from censreport.rcheck.process import in_background
from censreport.records.absent import ABSENT, present
from censreport.records.analyses import AnalysisRecord
from censreport.records.results import Input, Parts, Provenance, Results
from censreport.study.analysis import Analysis, verify_all
from censreport.study.data_record import statistics_records
from censreport.study.formulas import analysis_formulas
from censreport.study.labels import label_in, model_titles
from censreport.study.migration import upgraded
from censreport.study.plots import plots_record

RESULTS_FORMAT = 1
_PARTS = ("analyses", "descriptions", "plans", "plan_tables", "simulations")


def build_results(
    analyses: Sequence[Analysis],
    title: str | None = None,
    verify: bool = True,
    *,
    meanwhile: Callable[[Results], object] | None = None,
    **parts: Unpack[Parts],
) -> Results:
    """With `verify`, R checks the analyses that it has not yet been asked about.

    R is another process, so `meanwhile` is given the unchecked results while it runs.
    """
    pending = [analysis for analysis in analyses if verify and not analysis.is_verified]
    given = cast(Parts, {name: part for name, part in parts.items() if part})

    def results(records: Sequence[AnalysisRecord]) -> Results:
        whole = Results(
            format=RESULTS_FORMAT,
            title=title or ABSENT,
            provenance=_provenance(records),
            analyses=_labelled(records, given),
        )
        return {**present(whole), **given}

    with in_background(lambda: verify_all(pending)) as answer:
        records = [with_plots(analysis) for analysis in analyses]
        if meanwhile:
            meanwhile(results(records))
        checked = dict(zip(pending, answer.result(), strict=True))
    pairs = zip(analyses, records, strict=True)
    return results(
        [
            own | checked[each].to_dict() | {"data": own["data"]} if each in checked else own
            for each, own in pairs
        ]
    )


def _labelled(records: Sequence[AnalysisRecord], parts: Parts) -> list[AnalysisRecord]:
    """A model has one label in the whole report, which is the user's if there is one."""
    usual, chosen = labels_of(model_titles({**parts, "analyses": records})), parts.get("labels", {})
    labels = {name: label_in(chosen, "model", name) or label for name, label in usual.items()}
    return [
        each | {"fits": [fit | {"label": labels[fit["model"]]} for fit in each["fits"]]}
        for each in records
    ]


def with_plots(analysis: Analysis) -> AnalysisRecord:
    """The analysis as results.json holds it."""
    models = (estimate.model for estimate in analysis.estimates)
    formulas = analysis_formulas(
        analysis.sample, analysis.options.methods, models, analysis.options.losses
    )
    record = analysis.to_dict()
    data = record["data"]
    if analysis.sample.layout != "records":  # Their quartiles and moments estimate nothing.
        data = data | {"statistics": statistics_records(analysis.sample)}
    return record | {"data": data, "formulas": formulas, "plots": plots_record(analysis)}


def reproduce_files(analyses: Sequence[Analysis]) -> dict[str, str | bytes]:
    return rcheck.reproduce_files([each for analysis in analyses for each in analysis.inferences])


def read_json(path: str | os.PathLike[str]) -> Any:
    try:
        # From bytes, so that the UTF-16 of a Windows shell's redirection is read too.
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not JSON: {error}.") from None
    except RecursionError:
        raise InputError(f"{path} has lists or tables that are nested too deeply.") from None


def load_results(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A plain dict, which may be edited and given to `write_report`."""
    return dict(upgraded(checked_results(read_json(path), path)))


def checked_results(results: Any, path: str | os.PathLike[str]) -> dict[str, Any]:
    stated = results.get("format") if isinstance(results, dict) else None
    if isinstance(stated, int) and stated > RESULTS_FORMAT:
        raise InputError(
            f"{path} has format {stated}, but this censreport reads format {RESULTS_FORMAT}. "
            "Upgrade censreport."
        )
    has_content = stated == RESULTS_FORMAT and any(map(results.get, _PARTS))
    if not has_content or "provenance" not in results:
        raise InputError(f"{path} is not a results.json that `censreport report` wrote.")
    return dict(results)


def _provenance(analyses: Sequence[AnalysisRecord]) -> Provenance:
    versions = {"censreport": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("NumPy", "SciPy", "SymPy")}
    for analysis in analyses:
        for fit in analysis["fits"]:
            versions |= fit.get("r_check", {}).get("versions", {})
    inputs = [
        Input(name=a["data"]["name"], sha256=a["data"]["sha256"], seed=a["options"]["seed"])
        for a in analyses
    ]
    return {"versions": versions, "inputs": inputs}
