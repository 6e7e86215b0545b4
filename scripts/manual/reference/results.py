import collections.abc
from collections.abc import Iterator
from itertools import groupby
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from typing_extensions import get_type_hints, is_typeddict

from censreport.records.analyses import AnalysisRecord
from censreport.records.fits import FitRecord
from censreport.records.plots import Plots
from censreport.records.reasons import Explained
from censreport.records.reruns import RerunRecord
from censreport.records.results import Results
from censreport.records.summaries import SummaryRecord
from scripts.manual.reference.writing import code, field_notes, plain, prose, table

_WORDS = {str: "text", int: "integer", float: "number", bool: "true or false", NoneType: "null"}
_UNOPENED = {Plots: "series of `x` and `y`"}


def blocks() -> Iterator[str]:
    yield prose("""
        # Results in JSON

        A report's `results.json` is a [Results](#results) object. With `--json`, `compare` prints
        an [AnalysisRecord](#analysisrecord), `fit` a [FitRecord](#fitrecord), `describe` a
        [DescriptionRecord](#descriptionrecord) and `plan` a [PlanRecord](#planrecord). `simulate`
        prints a [SimulationRow](#simulationrow) for each entry of `rows`, and `rerun` a
        [RerunRecord](#rerunrecord).

        A key is left out where it does not apply. A number that does not exist is `null`, and a
        `reason` then stands beside it. Where a program may need to tell reasons apart, a short
        `cause` stands there too, such as `infinite`. Those two keys are not listed again below. A
        later release may add keys, and removes none.
        """)
    records = [Results, AnalysisRecord, FitRecord, SummaryRecord, RerunRecord]
    # The list grows as the records in it name others.
    for record in records:
        notes = field_notes(record)
        meanings = {
            key: (_in_words(kind, records), plain(notes.get(key, "")))
            for key, kind in get_type_hints(record).items()
            if key not in Explained.__annotations__
        }
        rows = [[code(*keys), *meaning] for meaning, keys in groupby(meanings, meanings.get)]
        yield f"## {_title(record, records)}"
        yield plain(record.__doc__ or "")
        width = 3 if any(row[2] for row in rows) else 2
        yield table(["key", "holds", "meaning"][:width], (row[:width] for row in rows))


def _title(record: type, records: list[type]) -> str:
    """Where two records share a name, the later one is told apart by its module."""
    first = next(each for each in records if each.__name__ == record.__name__)
    module = record.__module__.rpartition(".")[2].capitalize()
    return record.__name__ if first is record else module + record.__name__


def _grouped(words: str) -> str:
    return f"({words})" if " or " in words or words.endswith("by name") else words


def _in_words(kind: Any, records: list[type]) -> str:
    origin, inner = get_origin(kind), get_args(kind)
    if kind in _UNOPENED:
        return _UNOPENED[kind]
    if is_typeddict(kind):
        if kind not in records:
            records.append(kind)
        return f"[{_title(kind, records)}](#{_title(kind, records).lower()})"
    if origin is Literal:
        return code(*inner)
    if origin in (Union, UnionType):
        return " or ".join(_in_words(each, records) for each in inner)
    if origin in (collections.abc.Sequence, list):
        return f"list of {_grouped(_in_words(inner[0], records))}"
    if origin in (collections.abc.Mapping, dict):
        return f"{_grouped(_in_words(inner[1], records))} by name"
    return _WORDS.get(kind, "any value")
