"""Any number of a record, named by its path."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

from censreport.records.reasons import Explained
from censreport.study.claims.places import EXACT, Named, Value, missing


def every_number(record: Mapping[str, Any], path: str = "") -> Named:
    """Each number by its path, such as gof.ks.statistic. Lists count from 1."""
    for name, item in record.items():
        yield from _numbers_in(item, f"{path}{name}", cast(Explained, record))


def _numbers_in(item: Any, path: str, about: Explained) -> Named:
    if isinstance(item, Mapping):
        yield from every_number(item, f"{path}.")
    elif isinstance(item, list | tuple):
        if item and all(map(_is_number, item)):
            is_whole = all(isinstance(entry, int) for entry in item)
            yield path, Value(tuple(item), tolerance=EXACT if is_whole else None)
        for number, entry in enumerate(item, start=1):
            yield from _numbers_in(entry, f"{path}[{number}]", about)
    elif item is None:
        yield path, missing(about)
    elif _is_number(item):
        yield path, Value(item, tolerance=EXACT if isinstance(item, int) else None)


def _is_number(item: Any) -> bool:
    return isinstance(item, int | float) and not isinstance(item, bool)
