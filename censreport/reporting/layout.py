"""What a table's columns need: room for aligned decimals, and widths that fit a page."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise, takewhile

from censreport.reporting.numbers import Number
from censreport.reporting.table import Row, Table
from censreport.reporting.tex_escape import printed_length
from censreport.reporting.text import Text, to_plain

_WRAPS_BEYOND = 30
"""Characters."""
_LONG_BEYOND = 14
"""Rows. A longer table may break across pages."""
_STRAY_ROWS = 4
_SHORT_RUN = 10
_LINE_POINTS = 465.0
_GAP_POINTS = 8.0
_FONT_POINTS = 9.0
_SMALL_POINTS, _SMALL_WIDENING = 7.5, 1.08
_EM_PER_CHARACTER = 0.53
_NARROWEST_WRAP_EM = 11.0


@dataclass(frozen=True)
class ColumnNeeds:
    """One column's needs, in widths of a digit."""

    numeric: bool
    whole: int
    tail: int
    text: int
    wraps: bool

    @property
    def em(self) -> float:
        return _EM_PER_CHARACTER * max(self.text, self.whole + self.tail + 1)


@dataclass(frozen=True)
class TexLayout:
    columns: str
    font_points: float
    long: bool
    stretched: bool
    """Whether the table spans the line, as it must to make room for banners."""
    rows: list[tuple[Row, bool]]
    """Each with whether a page may not break after it."""


def measure(table: Table) -> list[ColumnNeeds]:
    body = table.body()
    return [_measure(body, place) for place in range(len(body.columns))]


def _measure(table: Table, place: int) -> ColumnNeeds:
    parts = [number.parts for number in table.numbers(place)]
    cells = [table.columns[place].heading, *table.cells(place)]
    words = [cell for cell in cells if cell is not None and not isinstance(cell, Number)]
    lengths = [_length(word) for word in words]
    return ColumnNeeds(
        numeric=bool(parts),
        whole=max((len(w) + w.startswith(("-", "<")) for w, _, _ in parts), default=0),
        tail=max((len(f) + (4 + len(p) if p else 0) for _, f, p in parts), default=0),
        text=max(lengths),
        wraps=not parts and max(lengths) > _WRAPS_BEYOND,
    )


def _length(text: Text) -> int:
    plain = to_plain(text)
    wide = sum(char.isupper() or char in "mw%&#@" for char in plain)
    return printed_length(plain) + wide // 2


def tex_layout(table: Table) -> TexLayout:
    """Wordy columns share what the others leave; the type shrinks only if that is not enough."""
    measures = measure(table)
    room = _LINE_POINTS - _GAP_POINTS * (len(measures) - 1)
    rigid = sum(column.em for column in measures if not column.wraps)
    for over, first, last in table.spans():
        below = sum(column.em for column in measures[first - 1 : last]) + (last - first)
        rigid += max(0.0, _EM_PER_CHARACTER * _length(over) - below)
    wordy = [column.em for column in measures if column.wraps]
    font = min(_FONT_POINTS, room / (rigid + _NARROWEST_WRAP_EM * len(wordy)))
    # Small type is cut wider, and a long table cannot be scaled down to the line as a short one is.
    if len(table.rows) > _LONG_BEYOND and not wordy and font < _SMALL_POINTS:
        font /= _SMALL_WIDENING
    spare = room / font - rigid - _NARROWEST_WRAP_EM * len(wordy)

    def specify(column: ColumnNeeds) -> str:
        if column.wraps:
            em = min(column.em, _NARROWEST_WRAP_EM + spare * column.em / sum(wordy))
            return rf">{{\raggedright\arraybackslash}}p{{{em * font / _LINE_POINTS:.3f}\linewidth}}"
        if column.numeric:
            return f"D{{.}}{{.}}{{{column.whole}.{max(column.tail - 1, 0)}}}"
        return "l"

    long = len(table.rows) > _LONG_BEYOND
    rows = list(table.shown_rows())
    # Rows that wrap in several columns are tall, and a few held together can leave half a page.
    holds = long and len(wordy) < 2
    labelled = _inside_labels(table, rows)
    held = [
        (row, holds and (place in labelled or not _may_break(rows, place)))
        for place, row in enumerate(rows)
    ]
    banners = [_EM_PER_CHARACTER * _length(row.banner) for row in rows if row.banner]
    # A few narrow columns, spread over the line, would be too far apart to read across.
    is_narrow = font * max([rigid + sum(wordy), *banners]) < _LINE_POINTS / 3
    return TexLayout(
        " ".join(map(specify, measures)),
        round(font, 1),
        long,
        bool(banners) and not is_narrow,
        held,
    )


def _inside_labels(table: Table, rows: list[Row]) -> set[int]:
    """Rows whose successor shares a label that is printed once, for a short run of rows."""
    grouping = len(list(takewhile(lambda column: column.groups, table.body().columns)))
    inside: set[int] = set()
    # The column after the groups names a quantity, whose intervals may take several rows.
    for depth in range(1, grouping + 2) if grouping else ():
        labelled = (row.banner or any(cell != "" for cell in row.cells[:depth]) for row in rows)
        starts = [at for at, is_labelled in enumerate(labelled) if is_labelled]
        for first, end in pairwise([*starts, len(rows)]):
            inside.update(range(first, end - 1) if end - first <= _SHORT_RUN else ())
    return inside


def _may_break(rows: list[Row], after: int) -> bool:
    """Between groups, or deep inside a long one, so that no page gets only a few stray rows."""
    if after == len(rows) - 1 or rows[after + 1].starts_group:
        return True
    nearby = rows[max(after - _STRAY_ROWS + 1, 0) : after + _STRAY_ROWS + 2]
    inside = _STRAY_ROWS <= after < len(rows) - _STRAY_ROWS - 1
    return inside and not any(row.starts_group for row in nearby)
