"""A table printed across the page, with each line led by its name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from censreport.data.headers import IDENTIFIERS, key_of, role_of, role_of_symbol, stem_of
from censreport.data.numerals import is_value
from censreport.data.options import ReadOptions
from censreport.data.outcomes import outcome_of
from censreport.data.outline import skipped
from censreport.data.profile import is_blank
from censreport.data.table import Table, build_table
from censreport.data.vocabulary import mentions

_LED_BY_NAME = re.compile(r"(.*?[^\W\d].*?)\s*(?::\s|=|<-|:(?=\d))\s*(?:c?\(|\[)?\s*([-\d.].*)")


def read_across(
    source: str, records: Sequence[list[str]], lines: Sequence[int], options: ReadOptions
) -> Table | None:
    """None unless the file is laid out so, by its names or by `--layout`."""
    is_asked = options.layout == "across"
    if is_asked and options.columns:
        records = [
            [options.columns[at % len(options.columns)], *cells] for at, cells in enumerate(records)
        ]
    rows = [_named(cells) for cells in records]
    kept = [at for at, row in enumerate(rows) if _is_row(row, is_asked)]
    left_out = [at for at in range(len(rows)) if at not in kept]
    if len(kept) < 2 or any(kept[0] < at < kept[-1] for at in left_out):
        return None
    if any(_is_table_line(records[at], len(rows[kept[0]])) for at in left_out):
        return None
    names = [rows[at][0] for at in kept]
    first = list(dict.fromkeys(names))
    is_regular = len(first) > 1 and names == first * (len(names) // len(first))
    if not is_asked and not (is_regular and len(rows[kept[0]]) > 2):
        return None
    columns: dict[str, list[str]] = {}
    for name, *cells in (rows[at] for at in kept):
        columns.setdefault(name, []).extend(cells)  # A long table goes on below.
    headers = {name: role_of_symbol(name) or name for name in columns}
    if not options.layout and not _are_known(list(headers.values())):
        return None
    if len(set(headers.values())) < len(headers):
        headers = {name: name for name in columns}
    length = max(map(len, columns.values()))
    named = [(headers[n], cells + [""] * (length - len(cells))) for n, cells in columns.items()]
    notes = ["The table is read across: each line is a column."]
    notes += [f"Read {name!r} as {header}." for name, header in headers.items() if name != header]
    if left_out:
        notes.append(skipped("around the table", left_out, records.__getitem__, lines))
    return replace(build_table(f"{source}, read across", named, notes=notes), separator=" ")


def _is_table_line(cells: list[str], width: int) -> bool:
    """Whether it is a header or a row of an ordinary table, and so no title or footnote."""
    filled = [cell for cell in cells if cell]
    is_header = len(filled) >= max(width - 1, 3)
    return is_header or sum(map(is_value, filled)) > 1


def _named(cells: list[str]) -> list[str]:
    """With `x = 0.19` parted into a name and a cell, and nothing blank at the end."""
    if cells and (led := _LED_BY_NAME.fullmatch(cells[0][:200])) and is_value(led[2]):
        cells = [led[1], led[2], *cells[1:]]
    cells = [cell for cell in cells if cell not in ("=", ":", "<-")]
    while cells and (is_blank(cells[-1]) or len(cells[-1].strip(" ).]")) == 0):
        cells.pop()
    if len(cells) > 1:
        cells = [cells[0].rstrip(":= "), *cells[1:-1], cells[-1].rstrip(")].")]
    return cells


def _is_row(cells: list[str], is_asked: bool) -> bool:
    if len(cells) < 2 or not cells[0] or is_value(cells[0]):
        return False
    if len(cells) == 2 and not _are_known([role_of_symbol(cells[0]) or cells[0]]):
        return key_of(cells[0]) in IDENTIFIERS  # Not so "Table 2".
    shown = [cell for cell in cells[1:50] if not is_blank(cell)]
    if is_asked and len(cells) > 2 and all(" " not in cell for cell in shown):
        return True
    is_status = role_of(cells[0]) == "status" and all(outcome_of(c) is not None for c in shown)
    return is_status or all(map(is_value, shown))


def _are_known(headers: list[str]) -> bool:
    def is_known(name: str) -> bool:
        is_worded = mentions(name, "time", "failed", "censored", "removed", "status", "quantity")
        return bool(role_of(name)) or is_worded or key_of(name) in ("j", "k", "n", "d")

    own = [name for name in headers if key_of(name) not in IDENTIFIERS]
    is_varied = len(set(map(stem_of, own))) == len(own)
    return bool(own) and is_varied and all(map(is_known, own))
