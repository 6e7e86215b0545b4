"""What a table's columns need: room for aligned decimals, and widths that fit a page."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, takewhile

from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Row, Table
from censreport.reporting.tex_escape import printed_length
from censreport.reporting.text import Lines, Math, Named, Strong, Text, to_code, to_plain

SMALL_TYPE = 7.5
"""Points. A table that needs less is rearranged, where it can be."""
_WRAPS_BEYOND = 36
"""Widths of a digit."""
_WIDTHS = {
    **dict.fromkeys(" .,:;'!|[]ijl", 0.62),
    **dict.fromkeys("()-/frstI", 0.78),
    **dict.fromkeys("bdhknpquvxy", 1.08),
    **dict.fromkeys("mw%&#@=+<>MW", 1.75),
}
"""Of characters in Latin Modern and Times, in digits. Other capitals have 1.45."""
_LONG_BEYOND = 14
"""Rows. A longer table may break across pages."""
_FLOAT_LINES = 38
"""Of one float, with its notes, on the shortest page that journals use."""
_COLUMN_POINTS = 250.0
"""A table no wider than this is set in one of two columns."""
_NOTE_CHARACTERS = 115
_SCALED_FROM = 8.5
_SHORT_NAME = 12
_STRAY_ROWS = 4
_SHORT_RUN = 10
_FEW_NOTE_LINES = 14
_HEAD_LINES = 6
_LINE_POINTS = 465.0
_GAP_POINTS, _ROOMY_GAP_POINTS = 8.0, 12.0
_CUTS_OF_TYPE = ((9.0, 7.5, 1.0), (7.4, 6.5, 1.08), (6.4, 5.5, 1.16), (5.4, 0.0, 1.29))
"""The largest and smallest size in points of each, and how much wider it is."""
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
    """The size at which it is expected to fit."""
    set_points: float
    """A table that can be scaled to the line is set larger, since that guess is a cautious one."""
    long: bool
    stretched: bool
    """Whether the table spans the line, as it must to make room for banners."""
    rows: list[tuple[Row, bool]]
    """Each with whether a page may not break after it."""
    is_wide: bool
    """Whether it spans both columns of a two-column page."""
    cuts: set[int]
    """On such a page a long table is several floats. These rows, from 0, each start one."""
    opening_lines: int
    """What a long table needs on its first page, with its caption and its headings."""
    padding: float
    """Points on each side of a column: more where there is room."""
    holds_notes: bool
    """Whether a long table's notes are few enough to stay on the page of its last row."""


def measure(table: Table) -> list[ColumnNeeds]:
    body = table.body()
    return [_measure(body, place, _length, _WRAPS_BEYOND) for place in range(len(body.columns))]


def _measure(table: Table, place: int, length: Callable[[Text], int], longest: int) -> ColumnNeeds:
    parts = [number.parts for number in table.numbers(place)]
    cells = [table.columns[place].heading, *table.cells(place)]
    words = [cell for cell in cells if cell is not None and not isinstance(cell, Number)]
    lengths = [length(word) for word in words]
    # Bold digits are wider.
    bold = any(number.is_best for number in table.numbers(place))
    return ColumnNeeds(
        numeric=bool(parts),
        whole=max((len(w) + w.startswith(("-", "<")) + bold for w, _, _ in parts), default=0),
        tail=max(
            (len(f) + (4 + len(p) if p else 0) + (bold and bool(f)) for _, f, p in parts), default=0
        ),
        text=max(lengths),
        wraps=not parts and max(lengths) > longest,
    )


def _length(text: Text) -> int:
    if isinstance(text, Named):
        return _length(text.text)
    if isinstance(text, Lines):
        return max(map(_length, text.lines))
    plain = to_plain(text).replace("\N{COMBINING CIRCUMFLEX ACCENT}", "")
    extra = sum(_WIDTHS.get(char, 1.45 if char.isupper() else 1) - 1 for char in plain)
    return math.ceil((printed_length(plain) + extra) * (1.15 if _is_bold(text) else 1))


def _is_bold(text: Text) -> bool:
    return any(map(_is_bold, text)) if isinstance(text, tuple) else isinstance(text, Strong)


def tex_layout(table: Table) -> TexLayout:
    """Wordy columns share what the others leave; the type shrinks only if that is not enough."""
    measures = measure(table)
    # With dozens of columns, the gaps between them alone are wider than the line.
    room, rigid = max(_room(measures), _LINE_POINTS / 10), _rigid(table, measures, _length)
    wordy = [column.em for column in measures if column.wraps]
    # Small type is cut wider, and a long table cannot be scaled down to the line as a short one is.
    least = rigid + _NARROWEST_WRAP_EM * len(wordy)
    font, widening = next(
        (
            (min(top, room / least / wider), wider)
            for top, lowest, wider in _CUTS_OF_TYPE
            if room / least / wider >= lowest
        )
    )
    spare = room / font / widening - least

    def width(column: ColumnNeeds) -> float:
        share = _NARROWEST_WRAP_EM + spare * column.em / sum(wordy) if column.wraps else math.inf
        return min(column.em, share)

    def specify(column: ColumnNeeds) -> str:
        if column.wraps:
            em = width(column) * widening
            return rf">{{\raggedright\arraybackslash}}p{{{em * font / _LINE_POINTS:.3f}\linewidth}}"
        if column.numeric:
            point = "." if column.tail else ""
            return f"D{{.}}{{{point}}}{{{column.whole}.{max(column.tail - 1, 0)}}}"
        return "l"

    rows = list(table.shown_rows())
    heights = [_height(row, [width(column) for column in measures]) for row in rows]
    long = len(table.rows) > _LONG_BEYOND or sum(heights) > _FLOAT_LINES
    # Rows that wrap in several columns are tall, and a few held together can leave half a page.
    holds = long and len(wordy) < 2
    labelled = _inside_labels(table, rows)
    held = [
        (row, holds and (place in labelled or not _may_break(rows, place)))
        for place, row in enumerate(rows)
    ]
    banners = [_EM_PER_CHARACTER * _length(row.banner) for row in rows if row.banner]
    # A few narrow columns, spread over the line, would be too far apart to read across.
    natural = font * (rigid + sum(wordy)) + _GAP_POINTS * (len(measures) - 1)
    is_wide = bool(wordy) or max([natural, *(font * each for each in banners)]) > _COLUMN_POINTS
    is_short = font * max(banners, default=0.0) < max(natural, _LINE_POINTS / 3)
    stretched = not is_short and natural < 0.8 * _LINE_POINTS
    characters = _NOTE_CHARACTERS if is_wide else _NOTE_CHARACTERS / 2
    notes = sum(math.ceil(_length(note) / characters) for note in (table.caption, *table.notes))
    first_run = len(list(takewhile(lambda pair: pair[1], held)))
    roomy = natural + (_ROOMY_GAP_POINTS - _GAP_POINTS) * (len(measures) - 1)
    has_room = not wordy and roomy < (0.95 * _LINE_POINTS if is_wide else _COLUMN_POINTS)
    return TexLayout(
        " ".join(map(specify, measures)),
        round(font, 1),
        round(font if long or wordy or stretched else max(font, _SCALED_FROM), 1),
        long,
        stretched,
        held,
        is_wide,
        _cuts(rows, heights, notes),
        math.ceil(sum(heights[: first_run + 1])) + _HEAD_LINES if long else 0,
        (_ROOMY_GAP_POINTS if has_room else _GAP_POINTS) / 2,
        bool(table.notes) and notes <= _FEW_NOTE_LINES,
    )


def with_room(table: Table) -> Table:
    """Where its type would be small, long names that group its rows become lines above them."""
    for at, column in enumerate(table.columns):
        if column.banner:
            continue
        groups = len(list(groupby(row[: at + 1] for row in table.rows)))
        is_worth = column.groups and 1.5 * groups <= len(table.rows)
        is_worth &= _measure(table, at, _length, _WRAPS_BEYOND).text > _SHORT_NAME
        if not is_worth or tex_layout(table).font_points >= SMALL_TYPE:
            break
        columns = [*table.columns[:at], replace(column, banner=True), *table.columns[at + 1 :]]
        table = replace(table, columns=columns)
    return table


def is_overfull(table: Table) -> bool:
    """Whether a table that can be split should be, because it would need type under 6.5 points.

    Where it is split decides which CSV files there are. So this goes by the names that programs
    use and by a ruler of its own, which neither a user's labels nor a new style may change.
    """

    def length(text: Text) -> int:
        code = to_code(text)
        return printed_length(code) + sum(char.isupper() or char in "mw%&#@" for char in code) // 2

    needs = [_measure(table.body(), at, length, 30) for at in range(len(table.body().columns))]
    wordy = sum(column.wraps for column in needs)
    least = _rigid(table, needs, length) + _NARROWEST_WRAP_EM * wordy
    is_small = len(table.rows) > _LONG_BEYOND and not wordy
    return _room(needs) / least / (1.08 if is_small else 1) < 6.45


def _room(needs: Sequence[ColumnNeeds]) -> float:
    return _LINE_POINTS - _GAP_POINTS * (len(needs) - 1)


def _rigid(table: Table, needs: Sequence[ColumnNeeds], length: Callable[[Text], int]) -> float:
    """The width in ems of the columns that do not wrap, with the headings over them."""
    rigid = sum(column.em for column in needs if not column.wraps)
    for over, first, last in table.spans():
        below = sum(column.em for column in needs[first - 1 : last]) + (last - first)
        rigid += max(0.0, _EM_PER_CHARACTER * length(over) - below)
    return rigid


def _height(row: Row, widths: Sequence[float]) -> float:
    """In lines, where the columns have those widths in ems."""

    def lines(cell: Cell, em: float) -> float:
        if isinstance(cell, Lines):
            return sum(lines(line, em) for line in cell.lines)
        if isinstance(cell, Math) and cell.display:
            return 2.5
        if not cell or isinstance(cell, Number):
            return 1
        return math.ceil(round(_EM_PER_CHARACTER * _length(cell) / max(em, 1), 3))

    return (
        max(map(lines, row.cells, widths), default=1)
        + max(row.starts_group / 2, row.starts_run / 3)
        + 1.5 * bool(row.banner)
    )


def _cuts(rows: Sequence[Row], heights: Sequence[float], notes: int) -> set[int]:
    """Before a group where one is near. The notes go with the last row."""
    heights = [*heights[:-1], sum(heights[-1:]) + notes]
    cuts, first = set(), 0
    for at in range(len(rows)):
        if at > first and sum(heights[first : at + 1]) > _FLOAT_LINES:
            nearby = range(max(first + 1, at - _SHORT_RUN), at + 1)
            first = max((each for each in nearby if _starts(rows[each])), default=at)
            cuts.add(first)
    return cuts


def _starts(row: Row) -> bool:
    return row.starts_group or row.starts_run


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
    if after == len(rows) - 1 or _starts(rows[after + 1]):
        return True
    nearby = rows[max(after - _STRAY_ROWS + 1, 0) : after + _STRAY_ROWS + 2]
    inside = _STRAY_ROWS <= after < len(rows) - _STRAY_ROWS - 1
    return inside and not any(map(_starts, nearby))
