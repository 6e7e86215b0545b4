"""Blocks as text for a terminal."""

from __future__ import annotations

import io
import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from censreport.reporting.blocks import Block, Bullets, Equation, Paragraph
from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Table
from censreport.reporting.text import Lines, Strong, Text, to_plain
from censreport.words import listing

_GAP = 2
_PROSE_WIDTH = 100
_NARROWEST_WRAP, _LAST_RESORT_WRAP = 22, 13
_RULE_UNDER_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def to_terminal(blocks: Sequence[Block], width: int | None = None, colour: bool = False) -> str:
    """Output that goes to a file or a pipe has no width, and so keeps every column."""
    if width is None:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    stream = io.StringIO()
    console = Console(
        file=stream,
        width=width,
        force_terminal=colour,
        force_jupyter=False,
        color_system="standard" if colour else None,
    )
    for block in blocks:
        match block:
            case Paragraph():
                _print_prose(console, block.text)
            case Equation():
                _print_prose(console, block.math, "  ")
            case Bullets():
                for item in block.items:
                    _print_prose(console, item, "- ")
            case Table():
                _print_table(console, block)
        console.print()
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines()).rstrip()


def _styled(text: Text) -> RichText:
    if isinstance(text, tuple):
        return RichText.assemble(*map(_styled, text))
    return RichText.assemble((to_plain(text), "bold" if isinstance(text, Strong) else ""))


def _print_prose(console: Console, text: Text, lead: str = "") -> None:
    lines = _styled(text).wrap(console, min(console.width, _PROSE_WIDTH) - len(lead))
    for place, line in enumerate(lines):
        console.print(RichText(" " * len(lead) if place else lead) + line, soft_wrap=True)


def _print_table(console: Console, table: Table) -> None:
    fitted, left_out = narrowed(table, console.width)
    if _least_width(fitted) > console.width:
        fitted = _with_stacked_headings(fitted)
    grid = RichTable(box=_RULE_UNDER_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [row.cells for row in fitted.shown_rows()]
    wrap = _NARROWEST_WRAP if _least_width(fitted) <= console.width else _LAST_RESORT_WRAP
    columns = []
    for place, column in enumerate(fitted.columns):
        cells = _aligned(_in_lines(column.full_heading), [row[place] for row in rows])
        may_wrap = _widest(cells) > column_width(fitted, place, wrap)
        grid.add_column(RichText(cells[0]), no_wrap=not may_wrap, overflow="fold")
        styles = ("bold" if getattr(row[place], "is_best", False) else "" for row in rows)
        columns.append([RichText.assemble(each) for each in zip(cells[1:], styles, strict=True)])
    for row in zip(*columns, strict=True):
        grid.add_row(*row)
    _print_prose(console, Strong(table.caption))
    banners = [shown.banner for shown in table.shown_rows() if shown.banner]
    # Several banners from one column are in the table itself.
    if len(banners) == 1 or sum(column.banner for column in table.columns) > 1:
        for banner in banners:
            _print_prose(console, banner)
    # A number cut short would be a wrong number, so let an overlong line run on instead.
    width = console.width
    console.width = max(width, _least_width(fitted, wrap))
    console.print(grid)
    console.width = width
    for note in table.notes:
        _print_prose(console, note)
    if left_out:
        _print_prose(console, f"A wider terminal, or --json, also shows {listing(left_out)}.")


def _without_banners(table: Table) -> Table:
    """Banners are listed above the table. If there are several, a column says whose a row is."""
    if sum(bool(row.banner) for row in table.shown_rows()) < 2:
        return table.body()
    first = next(column for column in table.columns if column.banner)
    columns = [replace(c, banner=False, groups=True) if c is first else c for c in table.columns]
    return replace(table, columns=columns).body()


def _with_stacked_headings(table: Table) -> Table:
    """A shared heading goes above each column's own, where it had stood before it."""
    columns = [
        replace(c, over="", heading=Lines((c.over, c.heading))) if c.over else c
        for c in table.columns
    ]
    return replace(table, columns=columns)


def narrowed(whole: Table, width: int) -> tuple[Table, list[str]]:
    """The columns that are set in so many characters, and the headings of those left out."""
    table = _without_banners(whole.without_empty_columns())
    left_out: list[str] = []
    while _least_width(table) > width and (last := max(c.drop_order for c in table.columns)):
        left_out += [to_plain(c.full_heading) for c in table.columns if c.drop_order == last]
        table = table.keeping([i for i, c in enumerate(table.columns) if c.drop_order != last])
    return table, list(dict.fromkeys(left_out))


def _least_width(table: Table, wrap: int = _NARROWEST_WRAP) -> int:
    return (
        sum(_GAP + column_width(table, place, wrap) for place in range(len(table.columns))) - _GAP
    )


def column_width(table: Table, place: int, wrap: int = _NARROWEST_WRAP) -> int:
    """Where a line of words may be broken once it is longer than `wrap`."""
    column = table.columns[place]
    cells = _aligned(_in_lines(column.full_heading), table.cells(place))
    widest = _widest(cells)
    if table.numbers(place) or not column.wraps:
        return widest
    # A name of ordinary length is not broken in the middle.
    word = _widest(" ".join(cells).split() or [""])
    return min(widest, max(wrap, min(word, _NARROWEST_WRAP)))


def _in_lines(text: Text) -> str:
    return "\n".join(map(to_plain, text.lines)) if isinstance(text, Lines) else to_plain(text)


def _widest(cells: Sequence[str]) -> int:
    return max(cell_len(line) for cell in cells for line in cell.split("\n"))


def _aligned(heading: str, cells: Sequence[Cell]) -> list[str]:
    """The heading and cells of one column, with the decimal points of numbers in line."""
    tails = [len(c.shown) - len(c.parts[0]) for c in cells if isinstance(c, Number)]
    texts = [heading]
    for cell in cells:
        if isinstance(cell, Number):
            texts.append(cell.shown.ljust(len(cell.parts[0]) + max(tails)))
        else:
            texts.append("-" if cell is None else _in_lines(cell))
    width = _widest(texts) if tails else 0
    return ["\n".join(line.rjust(width) for line in text.split("\n")) for text in texts]
