"""The option `settings`: values of covariates that are stated, and not read from a column."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from censreport.data.covariate_formula import column_name, parse_covariates
from censreport.data.sample import Covariates
from censreport.data.table import is_number
from censreport.errors import InputError, unknown_name
from censreport.grouping import one_or_more

MOST_STATED = 200
StatedSettings = Mapping[str, Sequence[float | str]]
"""Each covariate's value at every setting."""
_VALUE = re.compile(r"""(?:'[^']*'|"[^"]*"|[^,|])+""")
_EXAMPLE = "as in 'temp=150,170,190'"


def stated_settings(given: object) -> dict[str, tuple[float | str, ...]]:
    """From texts such as 'temp=150,170', or tables of lists. One value holds at every setting."""
    pairs: list[tuple[object, object]] = []
    for each in one_or_more(given):
        pairs += each.items() if isinstance(each, Mapping) else [str(each).partition("=")[::2]]
    columns: dict[str, tuple[float | str, ...]] = {}
    for name, values in ((column_name(str(name)), values) for name, values in pairs):
        if name in columns:
            raise InputError(f"settings gives {name} twice. List its values once, {_EXAMPLE}.")
        columns[name] = _values(name, values)
    size = max(map(len, columns.values()), default=0)
    if any(len(values) not in (1, size) for values in columns.values()):
        sizes = ", ".join(f"{name} has {len(values)}" for name, values in columns.items())
        raise InputError(f"In settings every covariate needs as many values, or one: {sizes}.")
    return {name: values * (size // len(values)) for name, values in columns.items()}


def _values(name: str, given: object) -> tuple[float | str, ...]:
    if isinstance(given, str):
        given = [each.strip().strip("'\"") for each in _VALUE.findall(given)]
    cells: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not name or not cells or any(isinstance(x, str) and (not x or "=" in x) for x in cells):
        raise InputError(
            f"Cannot read the settings of {name!r}. Give one covariate at a time, {_EXAMPLE}."
        )
    if len(cells) > MOST_STATED:
        raise InputError(
            f"settings has {len(cells):,} values of {name}; the most is {MOST_STATED}."
        )
    numeric = [
        (isinstance(x, Real) and not isinstance(x, bool)) or is_number(str(x)) for x in cells
    ]
    if 2 * sum(numeric) <= len(cells):
        return tuple(map(str, cells))
    for cell, is_numeric in zip(cells, numeric, strict=True):
        if not (is_numeric and np.isfinite(float(cell))):
            raise InputError(f"settings: {name} must be a finite number, not {cell!r}.")
    return tuple(map(float, cells))


def stated_covariates(formula: str | None, settings: StatedSettings) -> Covariates:
    """In the order in which they were stated."""
    if formula is None:
        raise InputError("settings gives values of covariates, so it needs the option covariates.")
    parsed = parse_covariates(formula)
    for name in (name for name in parsed.columns if name not in settings):
        raise InputError(f"The covariate {name} needs its values in settings, {_EXAMPLE}.")
    for name in (name for name in settings if name not in parsed.columns):
        raise unknown_name("covariate in settings", name, parsed.columns)
    columns = {
        name: np.array(values, dtype=object if isinstance(values[0], str) else np.float64)
        for name, values in settings.items()
    }
    return Covariates(parsed.text, columns)
