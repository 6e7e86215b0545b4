"""The columns that a regression uses, set aside before the rest are read as a layout."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from censreport.arrays import Ints
from censreport.data.covariate_formula import (
    CovariateFormula,
    completed,
    parse_covariates,
    with_levels,
)
from censreport.data.labels import unprotect
from censreport.data.numerals import MISSING
from censreport.data.sample import Covariates, Sample
from censreport.data.table import Labelled, Table, is_number, listing
from censreport.errors import InputError, unknown_name

_ROWS = (
    "time",
    "status",
    "removed",
    "lower",
    "upper",
    "left",
    "right",
    "failed",
    "count",
    "entry",
    "truncated_at",
)
_GROUPS = ("block", "condition")


def with_covariates(
    table: Table, text: str | None, build: Callable[[Table], tuple[Sample, Ints]]
) -> tuple[Sample, Ints]:
    """`build` makes the sample from the other columns. Each row's group is then its setting."""
    if text is None:
        return build(table)
    formula = parse_covariates(text)
    _check_names(table, formula)
    own, categorical = {}, set()
    for name in formula.columns:
        own[name] = _column(table, name, formula)
        if isinstance(cells := table.columns[name], Labelled) and cells.is_categorical:
            categorical.add(name)
    rest = {name: cells for name, cells in table.columns.items() if name in _ROWS}
    if not rest:
        raise InputError(f"{table.source} has no column of times: name it 'time'.")
    covariates, setting = _distinct(formula, own, frozenset(categorical))
    if "failed" in rest:  # Inspections follow one another within each setting, as within a block.
        rest["block"] = [str(number) for number in setting.tolist()]
    sample, line = build(replace(table, columns=rest))
    rows = replace(sample.rows, group=setting[line])
    return replace(sample, rows=rows, grouping=None, group_labels=(), covariates=covariates), line


def under_formula(sample: Sample, text: str | None) -> Sample:
    """A sample that has been read already, under another formula on the columns that it kept."""
    if text is None:
        return sample
    kept = sample.covariates
    formula = parse_covariates(completed(text, kept.formula if kept else None))
    for name in formula.columns:
        if kept is None or name not in kept.columns:
            raise InputError(
                f"The sample was read without the column {name!r}. Give covariates to read() too."
            )
    assert kept is not None
    own = {name: kept.columns[name] for name in formula.columns}
    covariates, setting = _distinct(formula, own, kept.categorical)
    if covariates.formula == kept.formula:
        return sample
    rows = replace(sample.rows, group=setting[sample.rows.group])
    return replace(sample, rows=rows, covariates=covariates)


def _distinct(
    formula: CovariateFormula, columns: Mapping[str, NDArray[Any]], categorical: frozenset[str]
) -> tuple[Covariates, Ints]:
    """The distinct settings, in sorted order, and each line's setting."""
    codes = np.stack([np.unique(each, return_inverse=True)[1] for each in columns.values()], -1)
    _, first, setting = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    settings = {name: values[first] for name, values in columns.items()}
    # The formula says which numbers are levels, so that all who read it treat them alike.
    text = with_levels(
        formula, {n for n in categorical & settings.keys() if settings[n].dtype != object}
    )
    return Covariates(text, settings, categorical), setting.ravel()


def _check_names(table: Table, formula: CovariateFormula) -> None:
    for name in formula.columns:
        if name in _ROWS:
            raise InputError(f"The column {name!r} is part of the outcome, so it is no covariate.")
        if name not in table.columns:
            others = [column for column in table.columns if column not in _ROWS]
            if not others:
                raise InputError(f"{table.source} has no column {name!r}, nor any other covariate.")
            raise unknown_name(f"column of {table.source}", name, others)
    for name in _GROUPS:
        if name in table.columns and name not in formula.columns:
            raise InputError(
                f"{table.source} has a {name} column, which a regression takes as a covariate: "
                f"add C({name}) to the formula, or delete the column."
            )


def _column(table: Table, name: str, formula: CovariateFormula) -> NDArray[Any]:
    """Numbers, or labels if most cells are not numbers."""
    cells = table.texts(name)
    missing = np.array([cell.lower() in MISSING - {"none"} or cell == "None" for cell in cells])
    if table.lines is not None:
        cells = [*map(unprotect, cells)]
        missing &= np.array(cells) != "None"  # In a file it is a level, such as no coating.
    others = f" {missing.sum():,} rows lack it." if missing.sum() > 1 else ""
    table.refuse(missing, name, f"is a missing covariate.{others} Fill it in or delete the row.")
    if isinstance(column := table.columns[name], Labelled):
        is_computed = any(name in each.columns for each in formula.factors if each.tree is not None)
        if column.numbers and (is_computed or not column.is_categorical):
            if not column.is_categorical:
                table.warn(
                    f"The covariate {name!r} is taken as numbers, though some stand for "
                    f"{listing(column.numbers)}. If those are no amounts, recode them."
                )
            cells = [column.numbers.get(cell, cell) for cell in cells]
        elif not all(map(is_number, levels := set(cells))) or len({*map(float, levels)}) < len(
            levels
        ):
            return np.array(cells, dtype=object)
    numeric = np.array([is_number(cell) for cell in cells])
    if 2 * numeric.sum() <= len(cells):
        return np.array(cells, dtype=object)
    table.refuse(~numeric, name, "is not a number, though most of the column is.")
    values = np.array(cells, dtype=np.float64) + 0.0
    table.refuse(np.isinf(values), name, "is not a finite number.")
    return values
