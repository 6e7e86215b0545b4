"""Opening a report's folder that may be anyone's. Only ordinary files inside it are read."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from censreport.data import datasets
from censreport.errors import InputError
from censreport.records.absent import ABSENT
from censreport.records.reruns import FilesRecord
from censreport.study import manifest
from censreport.study.containment import is_file_in, is_inside, is_plain
from censreport.study.repeating.packing import SECOND_STUDY_FILE, STUDY_FILE, is_study_file
from censreport.study.repeating.recipe import Recipe, analysis_table, claims_files
from censreport.study.results import checked_results, read_json
from censreport.study.study_loading import load_study, study_table
from censreport.words import listing

RESULTS = "results.json"
LARGEST_RESULTS = 200_000_000
MOST_HASHED = 2_000_000_000
"""Bytes of all the folder's files."""
_LARGEST_TEXT = 50_000_000
_DESIGN_WORDS = ("assumed", "title", "procedure", "description")


def reported_results(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the one that `--out` named.")
    file = _inside(folder, RESULTS)
    if file is None:
        raise InputError(f"{folder} has no {RESULTS}, so it is not the folder of a report.")
    if file.stat().st_size > LARGEST_RESULTS:
        raise InputError(f"{file} is over the limit of {LARGEST_RESULTS // 10**6} MB.")
    results = checked_results(read_json(file), file)
    if not isinstance(results["provenance"], dict):
        raise InputError(f"{file} has a damaged provenance.")
    return results


def recipe_in(folder: Path, results: Mapping[str, Any]) -> Recipe | None:
    """None if no study file was written with the results."""
    record = results["provenance"].get("folder")
    if not isinstance(record, Mapping):
        return None
    if "reason" in record:
        raise InputError(f"{folder} was written with no study file. {record['reason']}")
    ours = filter(is_study_file, manifest.listed(folder))
    for name in (*ours, SECOND_STUDY_FILE, STUDY_FILE):
        if file := _inside(folder, name):
            return Recipe(load_study(file), file=file)
    raise InputError(f"{folder} has lost its {STUDY_FILE}, so it cannot be run again.")


def recipe_from_results(folder: Path, results: Mapping[str, Any]) -> Recipe:
    """The analyses of a report that has no study file. Their options are in its results."""
    try:
        tables = [*map(_analysis_table, results.get("analyses", ()))]
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{folder / RESULTS} is damaged: an analysis lacks its options.") from None
    if not tables:
        raise InputError(
            f"{folder} has no study file, since an earlier release or `write_report` wrote it. "
            "Run the command that made it again, with --out, and the new folder will have one."
        )
    return Recipe({"analysis": tables}, file=folder / RESULTS)


def supplied_for(recipe: Recipe, given: Sequence[object]) -> dict[str, object]:
    """By name, what stands in for each file that the study names and the folder lacks.

    A file goes with the one of its name, and the rest go in order.
    """
    folder, study = recipe.folder, study_table(recipe.content, str(recipe.file))
    data = [entry.file for table in study.analysis for entry in table.data]
    names = dict.fromkeys((*data, *claims_files(recipe.content)))
    lacking = [name for name in names if not _inside(folder, name) and name not in datasets()]
    supplied: dict[str, object] = {}
    others = []
    for source in given:
        stem = Path(source).stem if isinstance(source, str | os.PathLike) else None
        alike = [name for name in lacking if Path(name).stem == stem and name not in supplied]
        supplied |= {alike[0]: source} if alike else {}
        others += [] if alike else [source]
    rest = [name for name in lacking if name not in supplied]
    if len(others) > len(rest):
        needs = f"only {listing(lacking)}" if lacking else "nothing"
        raise InputError(f"{folder} lacks {needs}, so there is no place for all of --data.")
    if len(others) < len(rest):
        each = "it with --data FILE" if len(rest) == 1 else "each with its own --data FILE"
        raise InputError(f"{folder} does not hold {listing(rest)}. Give {each}.")
    return supplied | dict(zip(rest, others, strict=True))


def files_record(folder: Path) -> FilesRecord:
    """Absent if there is no list of the files."""
    found: dict[str, list[str]] = {"unchanged": [], "changed": [], "missing": [], "unread": []}
    room = MOST_HASHED
    for name, written in (listed := manifest.listed(folder)).items():
        if not is_file_in(folder, name):
            is_gone = is_plain(name) and not os.path.lexists(folder / name)
            state = "missing" if is_gone else "unread"
        elif (size := (folder / name).stat().st_size) > room:
            state = "unread"
        else:
            room, state = room - size, _state(folder / name, size, written)
        found[state].append(name.encode(errors="replace").decode())
    record = FilesRecord(
        unchanged=len(found["unchanged"]),
        changed=found["changed"],
        missing=found["missing"],
        unread=found["unread"],
    )
    return record if listed else ABSENT


def _state(file: Path, size: int, written: object) -> str:
    try:
        if manifest.digest(file) == written:
            return "unchanged"
        # Git and some mail programs give text the line endings of Windows.
        text = file.read_bytes().replace(b"\r\n", b"\n") if size <= _LARGEST_TEXT else b""
    except OSError:
        return "unread"
    return "unchanged" if hashlib.sha256(text).hexdigest() == written else "changed"


def _inside(folder: Path, name: str) -> Path | None:
    """None if there is no such file."""
    if is_file_in(folder, name):
        return folder / name
    if not is_plain(name) or not is_inside(folder, folder / name):
        raise InputError(f"{name} leads out of {folder}, and rerun reads nothing outside it.")
    if os.path.lexists(folder / name) and name not in datasets():
        raise InputError(f"{folder / name} is no ordinary file.")
    return None


def _analysis_table(record: Mapping[str, Any]) -> dict[str, Any]:
    name, design = record["data"]["name"], record["design"]
    keys = {key: each for key, each in design.items() if key not in _DESIGN_WORDS}
    stated = {} if design["assumed"] else {"design": keys}
    return {"data": name, **stated, **analysis_table(record["options"])}
