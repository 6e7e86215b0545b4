"""Text as Word's runs, and captions whose numbers Word keeps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from censreport.reporting.formats.docx import equations
from censreport.reporting.formats.docx.elements import Element, field, paragraph, run, w
from censreport.reporting.formats.docx.styles import CODE, Styled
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


@dataclass(frozen=True)
class Setter:
    styled: Styled
    tables: Mapping[str, int]
    """The number of each, by its key."""
    figures: Mapping[str, int]

    def runs(self, text: Text, bold: bool = False) -> list[Element]:
        match text:
            case str():
                return [run(curled(to_plain(text)), bold)] if text else []
            case Math():
                return equations.inline(text, bold)
            case Code():
                return [run(to_plain(text), bold, style=self.styled.ids[CODE])]
            case Strong():
                return self.runs(text.text, bold=True)
            case Named():
                return self.runs(text.text, bold)
            case TableLink() if text.key in self.tables:
                number = self.tables[text.key]
                link = field(rf"REF _Ref{number} \h \* CHARFORMAT", f"Table {number}", bold)
                return [*self.runs((text.words, " ("), bold), *link, run(")", bold)]
            case TableLink():
                return self.runs(text.words, bold)
            case Lines():
                broken = ((w("r", w("br")), *self.runs(line, bold)) for line in text.lines)
                return [each for line in broken for each in line][1:]
            case _:
                return [each for part in text for each in self.runs(part, bold)]

    def paragraph(self, style: str, text: Text, *settings: Element | None) -> Element:
        return paragraph(self.styled.ids[style], self.runs(text), *settings)

    def table_caption(self, key: str, text: Text) -> Element:
        number = self.tables[key]
        return self._caption("Table", number, number, text, w("keepNext"), w("keepLines"))

    def figure_caption(self, key: str, text: Text, *settings: Element) -> Element:
        number = self.figures[key]
        mark = len(self.tables) + number
        return self._caption("Figure", number, mark, text, w("keepLines"), *settings)

    def _caption(
        self, kind: str, number: int, mark: int, text: Text, *settings: Element
    ) -> Element:
        label = (
            w("bookmarkStart", id=mark, name=f"_Ref{mark}"),
            run(f"{kind} ", bold=True),
            *field(rf"SEQ {kind} \* ARABIC", str(number), bold=True),
            w("bookmarkEnd", id=mark),
        )
        content = [*label, run(". ", bold=True), *self.runs(text)]
        return paragraph(self.styled.ids["caption"], content, *settings)
