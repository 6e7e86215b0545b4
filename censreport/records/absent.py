"""Keys that may be absent, so that a record is made in one expression whose keys are checked.

For example, `present(Term(label=label, mean=optional(mean), levels=levels or ABSENT))`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

AnyRecord = TypeVar("AnyRecord", bound=Mapping[str, object])
_Value = TypeVar("_Value")

ABSENT: Any = object()
"""Stands for the value of a key that `present` leaves out."""


def optional(value: _Value | None) -> _Value:
    """Absent in place of None."""
    return ABSENT if value is None else value


def present(record: AnyRecord) -> AnyRecord:
    return cast(AnyRecord, {key: value for key, value in record.items() if value is not ABSENT})


def part_of(record: Mapping[str, object], kind: type[AnyRecord]) -> AnyRecord:
    """The items whose keys that type has."""
    return cast(AnyRecord, {key: v for key, v in record.items() if key in kind.__annotations__})


def known(value: _Value | None) -> _Value:
    """A value that the rest of its record rules out being null, such as a ranked fit's AIC."""
    assert value is not None
    return value
