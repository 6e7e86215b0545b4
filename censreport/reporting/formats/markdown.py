"""Blocks as Pandoc's Markdown, which R Markdown and Quarto turn into HTML, PDF or Word."""

from __future__ import annotations

import re
from collections.abc import Sequence

from censreport.reporting.blocks import Block, Bullets, Equation, Paragraph
from censreport.reporting.formats.terminal import _least, _narrowed, _without_banners
from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Table
from censreport.reporting.text import Code, Math, Named, Strong, Text, to_plain
from censreport.words import listing

_PAGE_WIDTH = 82
"""In characters. A table that is wider would run off a printed page."""
# All punctuation that Pandoc reads as markup, and a dot or a bracket that could end a list's mark.
_MARKUP = re.compile(r"""[!"#$&'*+:<=>@\[\\\]^_`{|}~-]|(?<!\w\w\w)[.)](?=\s)""")


def to_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(filter(None, map(_block, blocks))) + "\n"


def _block(block: Block) -> str:
    match block:
        case Paragraph():
            return _inline(block.text).strip()
        case Equation():
            return f"$${block.math.tex}$$"
        case Bullets():
            return "\n".join(f"- {_inline(item)}" for item in block.items)
        case Table():
            return _table(block)
    return ""


def _inline(text: Text) -> str:
    match text:
        case Math():
            # Pandoc takes a dollar sign before a digit for money, unless something parts them.
            return f"${text.tex.strip()}$`<!-- -->`{{=html}}"
        case Strong():
            return f"**{words}**" if (words := _inline(text.text).strip()) else ""
        case Code() | Named():
            return _inline(text.text)
        case tuple():
            return "".join(map(_inline, text))
    return _MARKUP.sub(r"\\\g<0>", to_plain(text))


def _cell(cell: Cell) -> str:
    if isinstance(cell, Number):
        shown = f"${cell.tex}$" if cell.parts[2] else cell.shown
        return f"**{shown}**" if cell.is_best else shown
    return "--" if cell is None else _inline(cell)


def _table(whole: Table) -> str:
    table, left_out = _narrowed(_without_banners(whole.without_empty_columns()), _PAGE_WIDTH)
    # Pandoc shares out the page in proportion to the dashes, and wraps each cell within its own.
    rules = [
        "-" * (_least(table, place, 22) + 2) + ":" * bool(table.numbers(place))
        for place in range(len(table.columns))
    ]
    rows = [
        [_inline(column.full_heading) for column in table.columns],
        rules,
        *([*map(_cell, row.cells)] for row in table.shown_rows()),
    ]
    banners = [row.banner for row in whole.shown_rows() if row.banner]
    notes = [*banners, *whole.notes]
    notes += [f"There is no room for {listing(left_out)}."] if left_out else []
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"Table: {_inline(whole.caption)}", grid, *map(_inline, notes)])
