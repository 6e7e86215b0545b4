"""report.tex, with its tables and figures as files of their own, and the PDF that it makes."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from censreport.reporting.figures.forms import COMPUTER_MODERN, FILES
from censreport.reporting.formats.format import Draft, Format
from censreport.reporting.layout import ColumnNeeds, tex_layout
from censreport.reporting.numbers import Number
from censreport.reporting.render import Templates
from censreport.reporting.table import Cell
from censreport.reporting.tex_build import TexError, build_pdf
from censreport.reporting.tex_escape import about_missing_fonts, escape_tex
from censreport.reporting.tex_outlines import with_outlines
from censreport.reporting.text import (
    Code,
    Lines,
    Math,
    Named,
    Strong,
    TableLink,
    Text,
    curled,
    to_plain,
)
from censreport.reporting.values import subjects
from censreport.study import dumps

DRAWING = replace(FILES["pdf"], face=COMPUTER_MODERN)
MOST_VALUES = 150_000
"""In values.tex. TeX has room for about three times as many names."""
_NOT_IN_A_NAME = re.compile(r"[\\{}%#^~]")
_DELIMITERS = {
    "block_start_string": r"\BLOCK{",
    "block_end_string": "}",
    "variable_start_string": r"\VAR{",
    "variable_end_string": "}",
    "comment_start_string": r"\#{",
    "comment_end_string": "}",
}


def to_tex(text: Text) -> str:
    match text:
        case str():
            return escape_tex(curled(to_plain(text)))
        case Math():
            return rf"$\displaystyle {text.tex}$" if text.display else f"${text.tex}$"
        case Code():
            return rf"\texttt{{{escape_tex(to_plain(text))}}}"
        case Strong():
            return rf"\textbf{{{to_tex(text.text)}}}"
        case TableLink():
            return rf"{to_tex(text.words)} (Table~\ref{{tab:{text.key}}})"
        case Named():
            # A name in several lines is a heading.
            return (
                _lines(text.text, "b", "c") if isinstance(text.text, Lines) else to_tex(text.text)
            )
        case Lines():
            return _lines(text, "t", "l")
        case _:
            return "".join(map(to_tex, text))


def _lines(text: Lines, line: str, side: str) -> str:
    rows = r"\\".join(map(to_tex, text.lines))
    return rf"\begin{{tabular}}[{line}]{{@{{}}{side}@{{}}}}{rows}\end{{tabular}}"


def _cell(cell: Cell, column: ColumnNeeds) -> str:
    if isinstance(cell, Number):
        # A column of numbers parts each at its point, so no group may span that.
        parts = cell.tex.replace("<", "{<}").split(".")
        return ".".join(rf"\mathbf{{{part}}}" if cell.is_best else part for part in parts)
    text = "--" if cell is None else to_tex(cell)
    if column.wraps and isinstance(cell, Lines):
        return r"\newline ".join(map(to_tex, cell.lines))
    if column.wraps and isinstance(cell, Math):
        return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{text}}}"
    return rf"\multicolumn{{1}}{{c}}{{{text}}}" if column.numeric and text else text


def tex_templates(overrides: Path | None = None) -> Templates:
    functions = {"tex_layout": tex_layout}
    return Templates("latex", to_tex, _cell, overrides, with_outlines, functions, **_DELIMITERS)


def _write_source(draft: Draft) -> None:
    templates, document, results = tex_templates(draft.overrides), draft.document, draft.results
    given = {"document": document, "results": results, "look": draft.styling.look}
    draft.save("report.tex", templates.render("report.tex", **given))
    for table in document.tables:
        draft.save(f"tables/{table.key}.tex", templates.render("table.tex", table=table))
    _write_values(draft, templates)
    draft.messages.extend(about_missing_fonts(dumps(results)))


def _write_values(draft: Draft, templates: Templates) -> None:
    def name(words: str) -> str:
        return " ".join(_NOT_IN_A_NAME.sub("-", to_plain(words)).split())

    def value(cell: Cell) -> str:
        return rf"\ensuremath{{{cell.tex}}}" if isinstance(cell, Number) else to_tex(cell or "")

    written, count = [], 0
    for names, values in subjects(draft.results):
        if (count := count + len(values)) > MOST_VALUES:
            draft.messages.append(
                f"values.tex may hold {MOST_VALUES:,} numbers, so it stops before {names[0]}."
            )
            break
        written.append(([*map(name, names)], [(name(k), value(v)) for k, v in values.items()]))
    draft.save("values.tex", templates.render("values.tex", subjects=written))


def _build(draft: Draft) -> None:
    try:
        pdf = build_pdf(draft.folder / "report.tex", draft.folder.with_name("tex"))
        pdf.replace(draft.folder / "report.pdf")
    except TexError as error:
        draft.messages.append(str(error))


TEX = Format("tex", _write_source, is_default=True, figures=DRAWING, files_figures=True)
PDF = Format("pdf", _build, is_default=True, needs=(TEX,))
