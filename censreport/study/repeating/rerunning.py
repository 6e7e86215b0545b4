"""Computing a report's numbers again from its folder, which is only read."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from censreport.errors import InputError
from censreport.records.absent import ABSENT, present
from censreport.records.reruns import Difference, FilesRecord, RerunRecord, Version
from censreport.records.results import INPUTS, Results
from censreport.study.repeating import opening
from censreport.study.repeating.chance import Chances
from censreport.study.repeating.judging import Judged, judge
from censreport.study.repeating.recipe import Recipe, with_claims_files
from censreport.study.results import build_results
from censreport.study.study_file import Study, build_study

_FROM_RESULTS = (
    "The folder has no study file, as with those of release 0.1.0. Its analyses were repeated "
    "from the options in results.json, and nothing else was."
)
_OTHER_SEED = "The study's seed is not the report's, so the random draws are other ones."
_NO_R = "R checked the report, but did not run here, so R's numbers were not compared."


def rerun(folder: Path, data: Sequence[object], workers: int | None = None) -> RerunRecord:
    """`data` stand in for the files that were left out of the folder."""
    reported, notes = opening.reported_results(folder), []
    recipe = opening.recipe_in(folder, reported)
    if recipe is None:
        recipe, notes = opening.recipe_from_results(folder, reported), [_FROM_RESULTS]
        reported = {key: reported[key] for key in ("provenance", "analyses")}
    files, supplied = opening.files_record(folder), _supplied(recipe, data, reported)
    try:
        study = _study(recipe, supplied)
        chances = _recomputed(study, _was_checked(reported), workers)
    except InputError as error:
        return _record(Judged(differences=_spoiled(files, error)), {}, files, [str(error)])
    versions = _versions(reported, chances.results)
    found = judge(reported, chances, "censreport" not in versions and not notes)
    found.differences[:0] = _of_data(reported, study)
    notes += [_OTHER_SEED] * found.has_other_seed
    notes += [_NO_R] * (_was_checked(reported) and not _was_checked(chances.results))
    return _record(found, versions, files, notes)


def _supplied(
    recipe: Recipe, data: Sequence[object], reported: Mapping[str, Any]
) -> dict[str, object]:
    try:
        return opening.supplied_for(recipe, data)
    except InputError as error:
        reasons = {str(each["reason"]) for each in _data_files(reported) if "reason" in each}
        raise InputError(" ".join((str(error), *sorted(reasons)))) from None


def _study(recipe: Recipe, supplied: Mapping[str, object]) -> Study:
    def claims_file(name: str) -> str:
        own = supplied.get(name)
        return str(Path(own).absolute()) if isinstance(own, str | os.PathLike) else name

    content = with_claims_files(recipe.content, claims_file)
    return build_study(Recipe(content, file=recipe.file), supplied=supplied)


def _recomputed(study: Study, asks_r: bool, workers: int | None) -> Chances:
    """With no folder to write into, a simulation uses no checkpoint but its own."""
    analyses, parts = study.complete(None, workers)
    results = build_results(analyses, study.title, asks_r, **parts)
    results = {**results, **study.claims.judged(analyses, results["analyses"], parts)}
    return Chances(analyses, json.loads(json.dumps(results)))


def _spoiled(files: FilesRecord, error: InputError) -> list[Difference]:
    """An input that was edited, and can no longer be analysed, differs. Else the error stands."""
    changed = [] if files is ABSENT else files["changed"]
    edited = [name for name in changed if Path(name).parent == Path(INPUTS)]
    if not edited:
        raise error
    return [
        Difference(
            subject=name,
            name="the file",
            path="provenance.folder",
            reported="as written",
            recomputed="edited",
            basis="exact",
        )
        for name in edited
    ]


def _of_data(reported: Mapping[str, Any], study: Study) -> Iterator[Difference]:
    """An analysis has the hash of its own sample. This is for what `censor` cuts away."""
    samples = [sample for table in study.recipe.samples for sample in table]
    analysed = {request.sample.digest() for request in study.requests}
    for at, (own, sample) in enumerate(zip(_data_files(reported), samples, strict=False)):
        if (digest := sample.digest()) != own.get("sha256") and digest not in analysed:
            yield Difference(
                subject=sample.name,
                name="data, SHA-256 of the rows",
                path=f"provenance.folder.data[{at}].sha256",
                reported=_text(own.get("sha256")),
                recomputed=digest,
                basis="exact",
            )


def _data_files(reported: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    return _tables(reported["provenance"].get("folder"), "data")


def _was_checked(results: Mapping[str, Any]) -> bool:
    fits = (fit for each in _tables(results, "analyses") for fit in _tables(each, "fits"))
    return any(isinstance(own := fit.get("r_check"), dict) and own.get("bridge") for fit in fits)


def _tables(owner: object, key: str) -> list[Mapping[str, Any]]:
    entries = owner.get(key) if isinstance(owner, Mapping) else None
    return [each for each in entries if isinstance(each, dict)] if type(entries) is list else []


def _versions(reported: Mapping[str, Any], results: Results) -> dict[str, Version]:
    was = reported["provenance"].get("versions")
    return {
        name: Version(reported=_text(was[name]), recomputed=own)
        for name, own in results["provenance"]["versions"].items()
        if isinstance(was, dict) and was.get(name, own) != own
    }


def _text(item: object) -> str:
    return ascii(item)[:80].strip("'")


def _record(
    found: Judged, versions: Mapping[str, Version], files: FilesRecord, notes: Sequence[str]
) -> RerunRecord:
    # A change in the data explains every other difference.
    ordered = sorted(found.differences, key=lambda each: not each["path"].endswith("sha256"))
    record = RerunRecord(
        verdict="differs" if ordered else "agrees",
        within_rounding=found.within_rounding,
        differences=ordered,
        within_monte_carlo_error=found.by_chance,
        unjudged=found.unjudged,
        versions=versions,
        files=files,
        notes=notes,
    )
    return present(record)
