"""report.html: one page that needs no network. A notebook shows the same blocks."""

from __future__ import annotations

import base64
import html
import re
from pathlib import Path

from censreport.reporting.figures.forms import SVG
from censreport.reporting.formats.format import Draft, Format
from censreport.reporting.layout import ColumnNeeds
from censreport.reporting.mathml import mathml_of
from censreport.reporting.numbers import Number
from censreport.reporting.render import Templates
from censreport.reporting.table import Cell
from censreport.reporting.text import Code, Lines, Math, Named, Strong, TableLink, Text, to_plain

_BARE_NUMBER = re.compile(r"-[0-9.]+|-?\\infty")
"""It is set in the type of the numbers beside it."""


def to_html(text: Text) -> str:
    match text:
        case str():
            return html.escape(to_plain(text))
        case Math() if _BARE_NUMBER.fullmatch(text.tex):
            return text.tex.replace("-", "\N{MINUS SIGN}").replace(r"\infty", "\N{INFINITY}")
        case Math():
            return _mathml(text)
        case Code():
            return f"<code>{to_html(text.text)}</code>"
        case Strong():
            return f"<strong>{to_html(text.text)}</strong>"
        case TableLink():
            return f'<a href="#table-{text.key}">{to_html(text.words)}</a>'
        case Named():
            return to_html(text.text)
        case Lines():
            return "<br>".join(map(to_html, text.lines))
        case _:
            return "".join(map(to_html, text))


def _mathml(math: Math) -> str:
    style = ' displaystyle="true"' if math.display else ""
    body = mathml_of(math.tex, math.display)
    return f'<math{style} alttext="{html.escape(math.plain)}">{body}</math>'


def _cell(cell: Cell, column: ColumnNeeds) -> str:
    if not isinstance(cell, Number):
        return "&ndash;" if cell is None else to_html(cell)
    whole, fraction, power = (to_html(part).replace("-", "&minus;") for part in cell.parts)
    tail = fraction + (f"&times;10<sup>{power}</sup>" if power else "")
    if cell.is_best:
        whole, tail = (f"<strong>{part}</strong>" if part else "" for part in (whole, tail))
    if not column.tail:
        return whole
    return f'{whole}<span class="tail" style="min-width:{column.tail - 0.5}ch">{tail}</span>'


def html_templates(overrides: Path | None = None) -> Templates:
    return Templates("html", to_html, _cell, overrides)


def _write(draft: Draft) -> None:
    document, figures = draft.document, draft.figures[SVG]
    images = {
        key: "data:image/svg+xml;base64," + base64.b64encode(figure).decode()
        for key, figure in figures.items()
    }
    page = html_templates(draft.overrides).render(
        "report.html",
        document=document,
        results=draft.results,
        images=images,
        look=draft.styling.look,
        table_numbers={table.key: place for place, table in enumerate(document.tables, start=1)},
        figure_numbers={chart.key: place for place, chart in enumerate(document.charts, start=1)},
    )
    draft.save("report.html", page)


HTML = Format("html", _write, is_default=True, figures=SVG)
