"""The document's parts, in the order of the other formats."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from docx.image.image import Image
from docx.shared import Pt

from censreport.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Document,
    Equation,
    Gallery,
    Paragraph,
    Part,
)
from censreport.reporting.formats.docx import equations
from censreport.reporting.formats.docx.elements import TWIPS, Element, field, paragraph, w
from censreport.reporting.formats.docx.styles import styled
from censreport.reporting.formats.docx.tables import grid, table_blocks
from censreport.reporting.formats.docx.words import Setter
from censreport.reporting.styling import Styling
from censreport.reporting.text import Text, to_plain

_GUTTER = 7.5
"""Between two figures, in points."""
_CAPTION_ROOM = 70.0
_LONGEST_PROPERTY = 255


def word_file(document: Document, pictures: Mapping[str, bytes], styling: Styling) -> bytes:
    tables = {table.key: number for number, table in enumerate(document.tables, start=1)}
    figures = {chart.key: number for number, chart in enumerate(document.charts, start=1)}
    setter = Setter(styled(styling.word_styles), tables, figures)
    word = setter.styled.document

    def shown(blocks: Sequence[Block]) -> Iterator[Element]:
        for block, following in zip(blocks, [*blocks[1:], None], strict=False):
            match block:
                case Paragraph():
                    leads_in = w("keepNext") if isinstance(following, Equation) else None
                    yield setter.paragraph("Body Text", block.text, leads_in)
                case Bullets():
                    yield from (setter.paragraph("List Bullet", item) for item in block.items)
                case Equation():
                    yield paragraph(setter.styled.ids["Equation"], equations.displayed(block.math))
                case Gallery():
                    for row in styling.look.rows(block.charts):
                        yield from _figures(row, pictures, setter)
                case _:
                    yield from table_blocks(block, setter)

    first_appendix = next(iter(document.letters), None)

    def heading(part: Part, title: Text, level: int = 1) -> Element:
        new_page = None
        if part.is_appendix and level == 1:
            new_page = w("pageBreakBefore") if title == first_appendix else None
            title = (f"Appendix {document.letters[title]}. ", title)
        # An appendix has its letter, in place of any number that the user's style would give it.
        unnumbered = (
            w("numPr", w("numId", val=0)) if part.is_appendix and styling.word_styles else None
        )
        return setter.paragraph(f"heading {level}", title, new_page, unnumbered)

    content = [setter.paragraph("Title", document.title)]
    for part in document.parts:
        content += [heading(part, part.title)] if part.title else []
        content += shown(part.opening)
        for section in part.sections:
            content += [
                heading(part, section.title, 2 if part.title else 1),
                *shown(section.blocks),
            ]
    # Word wants a paragraph after a table.
    if content[-1].tag == w("tbl").tag:
        content.append(setter.paragraph("Table Note", ""))
    word.element.body[:-1] = content
    word.sections[0].footer.paragraphs[0]._p[:] = paragraph(
        setter.styled.ids["footer"], field("PAGE", "1"), w("jc", val="center")
    )
    word.core_properties._element[:] = []
    word.core_properties.title = to_plain(document.title)[:_LONGEST_PROPERTY]
    return _packed(word)


def styles_file(source: Path) -> bytes:
    word = styled(source).document
    word.core_properties._element[:] = []
    return _packed(word)


def _figures(row: Sequence[Chart], pictures: Mapping[str, bytes], setter: Setter) -> list[Element]:
    """One over its caption, or two side by side in a table with no rules."""
    width = setter.styled.line / len(row)

    def figure(chart: Chart, widest: float) -> tuple[Element, Element]:
        image = Image.from_blob(pictures[chart.key])
        tallest = max(setter.styled.depth - _CAPTION_ROOM, _CAPTION_ROOM)
        scale = min(1.0, widest / image.width.pt, tallest / image.height.pt)
        part = setter.styled.document.part
        drawing = part.new_pic_inline(io.BytesIO(image.blob), Pt(scale * image.width.pt))
        number = setter.figures[chart.key]
        drawing.docPr.attrib.update(
            {"id": str(number), "name": f"Figure {number}", "descr": to_plain(chart.title)}
        )
        # Left unstated, LibreOffice takes these to be wide, and cuts the picture to make room.
        drawing.attrib.update({f"dist{side}": "0" for side in "TBLR"})
        picture = [w("r", w("drawing", drawing))]
        shown = paragraph(setter.styled.ids["Figure"], picture, w("keepNext"))
        apart = [w("ind", right=round(_GUTTER * TWIPS))] if row[1:] else []
        return shown, setter.figure_caption(chart.key, chart.caption, *apart)

    if len(row) == 1:
        return list(figure(row[0], width))
    cells = (
        w(
            "tc",
            w("tcPr", w("tcW", w=round(width * TWIPS), type="dxa")),
            *figure(each, width - _GUTTER),
        )
        for each in row
    )
    # Here a picture is held to its caption by the row, and should not be held to the next row.
    pair = w("tr", w("trPr", w("cantSplit")), *cells)
    for hold in pair.xpath(".//w:keepNext"):
        hold.getparent().remove(hold)
    return [grid([width] * len(row), [pair], _GUTTER / 2)]


def _packed(word: Element) -> bytes:
    """With no dates, so that the same report gives the same bytes."""
    dated, undated = io.BytesIO(), io.BytesIO()
    word.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
