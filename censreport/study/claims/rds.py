"""The numbers and names in a list that R saved with saveRDS."""

from __future__ import annotations

from typing import Any

from censreport.data.r_objects import (
    NUMERIC,
    attribute_of,
    floats_in,
    names_in,
    parse_objects,
    words_in,
)
from censreport.errors import InputError


def parse_rds(raw: bytes, file: str) -> tuple[list[str], dict[str, Any]]:
    """The object's classes, and its unconverted parts by name."""
    try:
        saved = parse_objects(raw, file)[""]
        return words_in(attribute_of(saved, "class")), entries_in(saved)
    except (InputError, MemoryError):
        raise
    except Exception:  # The parser has no error of its own for a file that it cannot read.
        raise InputError(
            f"{file} is not a file that R's saveRDS wrote, or holds what only R can read. Write "
            "the claims as CSV instead."
        ) from None


def entries_in(saved: Any) -> dict[str, Any]:
    if saved is None or saved.info.type.name != "VEC":
        return {}
    return dict(zip(names_in(saved), saved.value, strict=False))


def numbers_in(saved: Any) -> list[float]:
    return [] if saved is None or saved.info.type not in NUMERIC else [*floats_in(saved).tolist()]
