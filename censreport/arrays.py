"""Names for the array types used throughout, and ways to take parts of arrays."""

from dataclasses import fields
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
_Batch = TypeVar("_Batch")


def floats(values: ArrayLike) -> Floats:
    """For the type checker. Unlike `np.asarray`, it lets the compiler's stand-ins through."""
    return cast(Floats, np.asanyarray(values))


def flags(values: ArrayLike) -> Flags:
    return cast(Flags, np.asanyarray(values))


def as_slice(numbers: Ints) -> Ints | slice:
    """A slice where they are consecutive, since it takes no copy."""
    is_run = numbers.size > 0 and bool((np.diff(numbers) == 1).all())
    return slice(numbers[0], numbers[-1] + 1) if is_run else numbers


def entries(batch: _Batch, chosen: slice | Ints | Flags) -> _Batch:
    """Of a dataclass whose fields are all arrays with the same first axis."""
    columns = (getattr(batch, each.name) for each in fields(cast(Any, batch)))
    return type(batch)(*(column[chosen] for column in columns))
