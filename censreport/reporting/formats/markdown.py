"""Blocks as Pandoc's Markdown, which R Markdown and Quarto turn into HTML, PDF or Word."""

from __future__ import annotations

import re
from collections.abc import Sequence

from censreport.reporting.blocks import Block, Bullets, Equation, Paragraph
from censreport.reporting.formats.terminal import column_width, narrowed
from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Table
from censreport.reporting.text import (
    Code,
    Lines,
    Math,
    Named,
    Strong,
    Text,
    separated,
    stopped,
    to_plain,
)
from censreport.words import listing

# All punctuation that Pandoc reads as markup, and a dot or a bracket that could end a list's mark.
_MARKUP = re.compile(r"""[!"#$&'*+:<=>@\[\\\]^_`{|}~-]|(?<!\w\w\w)[.)](?=\s)""")
_NEGATIVE = re.compile(r"-[\d.]+")


def to_markdown(blocks: Sequence[Block], width: int) -> str:
    """A table leaves out its least needed columns, to fit a page of `width` characters."""
    return "\n\n".join(filter(None, (_block(block, width) for block in blocks))) + "\n"


def _block(block: Block, width: int) -> str:
    match block:
        case Paragraph():
            return _inline(block.text).strip()
        case Equation():
            return f"$${block.math.tex}$$"
        case Bullets():
            return "\n".join(f"- {_inline(item)}" for item in block.items)
        case Table():
            return _table(block, width)
    return ""


def _inline(text: Text) -> str:
    match text:
        case Math() if _NEGATIVE.fullmatch(text.tex):
            # A page of HTML fetches what sets its formulas, and a number must be legible without.
            return _inline(text.tex)
        case Math():
            # Pandoc takes a dollar sign before a digit for money, unless something parts them.
            return f"${text.tex.strip()}$`<!-- -->`{{=html}}"
        case Strong():
            return f"**{words}**" if (words := _inline(text.text).strip()) else ""
        case Code() | Named():
            return _inline(text.text)
        case Lines() if to_plain(text.lines[-1:]).startswith("("):
            return " ".join(map(_inline, text.lines))
        case tuple():
            return "".join(map(_inline, text))
    # As entities, since R Markdown takes a bracket after a backslash for mathematics.
    return _MARKUP.sub(lambda mark: f"&#{ord(mark[0])};", to_plain(text))


def _cell(cell: Cell) -> str:
    if isinstance(cell, Number):
        shown = f"${cell.tex}$" if cell.parts[2] else cell.shown
        return f"**{shown}**" if cell.is_best else shown
    return "--" if cell is None else _inline(cell)


def _table(whole: Table, width: int) -> str:
    table, left_out = narrowed(whole, width)
    # Pandoc shares out the page in proportion to the dashes, and wraps each cell within its own.
    # A number gets room to spare, since it must not be broken.
    rules = [
        "-" * (column_width(table, place) + 2) + "--:" * bool(table.numbers(place))
        for place in range(len(table.columns))
    ]
    rows = [
        [_inline(column.full_heading) for column in table.columns],
        rules,
        *([*map(_cell, row.cells)] for row in table.shown_rows()),
    ]
    banners = [row.banner for row in whole.shown_rows() if row.banner]
    caption = _inline(separated([whole.caption, *banners[: len(banners) == 1]], " "))
    # Several banners from one column are in the table itself.
    is_listed = len(banners) > 1 and sum(column.banner for column in whole.columns) > 1
    notes = [*(banners if is_listed else ()), *whole.notes]
    notes += [stopped(f"There is no room for {listing(left_out)}")] if left_out else []
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"Table: {caption}", grid, *map(_inline, notes)])
