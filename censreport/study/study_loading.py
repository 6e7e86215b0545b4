"""From a study file's text to its checked tables. An error names the table and the key."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import (
    ValidationError,
)

from censreport.errors import InputError
from censreport.study.limits import LARGEST_STUDY_FILE, MOST_TABLES, at_most
from censreport.study.study_schema import STUDY_FORMAT, StudyTable
from censreport.study.titled import with_titles_resolved


def load_study(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as stream:
            source = stream.read(LARGEST_STUDY_FILE + 1)
        if len(source) > LARGEST_STUDY_FILE:
            raise InputError(f"{file} is over the limit of {LARGEST_STUDY_FILE:,} bytes.")
        return tomllib.loads(source.decode("utf-8-sig"))
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{file} has lists or tables that are nested too deeply.") from None
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{file} is not a TOML file in UTF-8: {error}.") from None


def study_table(content: Mapping[str, Any], file: str) -> StudyTable:
    # Before the keys are checked, since a newer format may have keys that this one lacks.
    stated = content.get("format", STUDY_FORMAT)
    if isinstance(stated, int) and stated != STUDY_FORMAT:
        remedy = "Upgrade censreport" if stated > STUDY_FORMAT else f"Write format = {STUDY_FORMAT}"
        raise InputError(
            f"{file} has format {stated}, but this version reads format {STUDY_FORMAT}. {remedy}."
        )
    for name in ("analysis", "simulation", "plan"):
        if isinstance(content.get(name), dict):
            raise InputError(f"{file}: write [[{name}]], with double brackets.")
    tables = sum(len(each) for each in content.values() if isinstance(each, list))
    at_most(tables, MOST_TABLES, f"tables in {file}", "Split the study in two.")
    resolved = with_titles_resolved(content, file)
    try:
        study = StudyTable.model_validate(resolved)
    except ValidationError as error:
        raise InputError(_explain(file, error.errors()[0])) from None
    at_most(
        sum(len(each.censor or each.data) for each in study.analysis),
        MOST_TABLES,
        f"data sets in {file}",
    )
    if not study.analysis and not study.simulation and not study.describe and not study.plan:
        raise InputError(f"{file} has no [[analysis]] table, and no [[simulation]] table.")
    return study


def _explain(file: str, error: Mapping[str, Any]) -> str:
    place, path = file, list(error["loc"])
    if len(path) > 1 and isinstance(path[1], int):
        place, path = f"{place}, {path[0]} {path[1] + 1}", path[2:]
    if error["type"] == "missing":
        return f"{place}: the key {path[-1]!r} is missing."
    if path:
        place += f", key {path[0]!r}"
    if error["type"] == "value_error":
        return f"{place}: {error['ctx']['error']}"
    return f"{place}: {error['msg'].replace('Input should', 'it should')}, not {error['input']!r}."
