"""The numbers and names in a list that R saved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from rdata.parser import RObjectType

from censreport.arrays import Floats
from censreport.data.r_objects import NUMERIC, floats_in, names_in

Fields = Mapping[str, Any]
"""A list's unconverted parts, by name."""


def entries_in(saved: Any) -> dict[str, Any]:
    if saved is None or saved.info.type != RObjectType.VEC:
        return {}
    return dict(zip(map(str.strip, names_in(saved)), saved.value, strict=False))


def numbers_in(saved: Any) -> Floats:
    """Of a vector or a matrix, or of a list of single numbers."""
    if saved is not None and saved.info.type == RObjectType.VEC:
        return np.array([x for each in saved.value for x in numbers_in(each)])
    is_numeric = saved is not None and saved.info.type in (*NUMERIC, RObjectType.LGL)
    return floats_in(saved).ravel() if is_numeric else np.empty(0)


def number_in(saved: Any) -> float | None:
    numbers = numbers_in(saved)
    return float(numbers[0]) if len(numbers) == 1 and np.isfinite(numbers[0]) else None


def matrix_in(saved: Any, size: int) -> Floats | None:
    """None where R left NULL or a lone NA."""
    numbers = numbers_in(saved)
    if len(numbers) < 2 and (len(numbers) != size or np.isnan(numbers).all()):
        return None
    return numbers.reshape(size, size)
