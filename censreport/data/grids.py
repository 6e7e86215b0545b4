"""Layouts whose first line is no ordinary header, and which are therefore read from bare cells."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from censreport.data.across import read_across
from censreport.data.limits import MOST_COLUMNS
from censreport.data.nevada import read_nevada
from censreport.data.options import ReadOptions
from censreport.data.table import Table
from censreport.errors import InputError

_NEEDS = {
    "across": "two or more lines that each start with a name, such as x or R; if they have none, "
    "add --columns time,removed or the like",
    "nevada": "a header, and under it each period's name, the units shipped, and their returns in "
    "each later period",
}


def read_grid(
    source: str, splits: Iterable[Sequence[list[str]]], lines: Sequence[int], options: ReadOptions
) -> Table | None:
    """`splits` has the cells of every line, for each way in which they might be parted."""
    layout = options.layout
    is_told = options.expected or (not layout and options.columns)
    if not is_told and len(lines) <= MOST_COLUMNS:
        for records in splits:
            found = None if layout == "nevada" else read_across(source, records, lines, options)
            if found is None and layout in (None, "nevada") and not options.named:
                found = read_nevada(source, records, lines, options)
            if found is not None:
                return found
    if layout in _NEEDS:
        raise InputError(
            f"{source} does not suit --layout {layout}, which needs {_NEEDS[layout]}. It may have "
            f"up to {MOST_COLUMNS:,} lines."
        )
    return None


def regridded(table: Table, options: ReadOptions) -> Table:
    """For a source that has columns already, such as a data frame."""
    if len(table) >= MOST_COLUMNS and options.layout not in _NEEDS:
        return table
    rows = zip(*(table.texts(name, MOST_COLUMNS) for name in table.columns), strict=True)
    records = [list(table.columns), *map(list, rows)]
    found = read_grid(table.source, [records], range(1, len(records) + 1), options)
    return table if found is None else found
