"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from censreport.data.damage import read_as
from censreport.data.grids import read_grid
from censreport.data.limits import MOST_TITLE_LINES, check_shape
from censreport.data.numerals import is_value
from censreport.data.old_workbooks import unread_cells
from censreport.data.options import ReadOptions
from censreport.data.outline import find_outline
from censreport.data.table import Cells, Table, build_table, cell_text, listing
from censreport.data.workbook_survey import is_zipped, survey
from censreport.errors import InputError

_KIND, _REMEDY = (
    "a spreadsheet",
    "If it is damaged or has a password, save it again as .xlsx or CSV.",
)


def parse_workbook(content: bytes, source: str, options: ReadOptions) -> Table:
    with read_as(_KIND, source, _REMEDY):
        errors = survey(content, source)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            name, sheet = _choose_sheet(book, source, options.sheet)
            notes = [f"Read sheet {listing([name])}."] if len(book.sheet_names) > 1 else []
    source = f"{source}, sheet {name!r}"
    with read_as(_KIND, source, _REMEDY):
        check_shape(source, sheet.total_height, sheet.total_width + 1)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.start else []
        spoiled = errors.get(name, []) if is_zipped(content) else unread_cells(content, name)
    if empty := [(row, column) for row, column, text in spoiled if not text]:
        notes.append(
            f"Formulas or text with an empty saved value are read as blanks: {len(empty):,}, "
            f"from line {empty[0][0] + 1}, column {empty[0][1] + 1}."
        )
    if spoiled:
        # Such cells may lie beyond the last that the reader saw.
        height = max(len(rows), *(row + 1 for row, _, _ in spoiled))
        width = max(sheet.total_width + 1, *(column + 1 for _, column, _ in spoiled))
        rows += [[] for _ in range(height - len(rows))]
        rows = [row + [""] * (width - len(row)) for row in rows]
        for row, column, text in spoiled:
            rows[row][column] = text
    lines = [line for line, row in enumerate(rows, 1) if any(map(_is_filled, row))]
    return _table(source, [rows[line - 1] for line in lines], lines, notes, options)


def _is_filled(cell: object) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _choose_sheet(book: CalamineWorkbook, source: str, wanted: str | None) -> tuple[str, Any]:
    names = book.sheet_names
    if wanted is not None:
        found = [name for name in names if name.strip().casefold() == wanted.casefold()]
        found += [name for place, name in enumerate(names, 1) if str(place) == wanted]
        if not found:
            raise InputError(f"{source} has no sheet {wanted!r}. Its sheets are {listing(names)}.")
        return found[0], book.get_sheet_by_name(found[0])
    filled = [
        each.name
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible
    ]
    if len(filled) > 1:
        filled = [name for name in filled if _has_data(book.get_sheet_by_name(name))]
    if len(filled) > 1:
        raise InputError(f"{source} has the sheets {listing(filled)}. Choose one with --sheet.")
    if not filled:
        raise InputError(f"{source} has no visible sheet with data.")
    return filled[0], book.get_sheet_by_name(filled[0])


def _has_data(sheet: Any) -> bool:
    """A sheet of words alone is a cover or a key."""
    rows = sheet.to_python(nrows=2 * MOST_TITLE_LINES)
    return any(is_value(cell_text(cell)) for row in rows for cell in row)


def _table(
    source: str, rows: list[list[Any]], lines: list[int], notes: list[str], options: ReadOptions
) -> Table:
    def record(place: int) -> list[str]:
        return [cell_text(cell) for cell in rows[place]]

    if not rows:
        raise InputError(f"{source} is empty.")
    splits = ([record(place) for place in range(len(rows))] for _ in range(1))
    if (grid := read_grid(source, splits, lines, options)) is not None:
        grid.notes[:0] = notes
        return grid
    outline = find_outline(record, len(rows), options)
    body = slice(outline.body.start, outline.body.stop)
    columns = [_cells([row[index] for row in rows[body]]) for index in range(len(rows[0]))]
    header = outline.header
    if options.columns or not header:
        columns = [column for column in columns if any(map(_is_filled, column))]
        header = list(options.columns) or ["time"]
        if len(header) != len(columns):
            first = next((cell for cell in record(body.start) if is_value(cell)), "")
            raise InputError(
                f"{source} has {len(columns)} columns, and no header above {first!r}. Name each "
                "with --columns, as in --columns time,status."
            )
    notes = notes + outline.notes(record, lines)
    return build_table(source, zip(header, columns, strict=True), lines[body], notes)


def _cells(values: list[Any]) -> Cells:
    kinds = set(map(type, values))
    if kinds <= {int, float}:
        return np.array(values, dtype=np.float64)
    # TRUE in a cell is a word, and must not pass as a time of 1.
    kept = [float(cell) if type(cell) in (int, float) else str(cell) for cell in values]
    return np.array(kept, dtype=object) if kinds & {int, float} else list(map(str, kept))
