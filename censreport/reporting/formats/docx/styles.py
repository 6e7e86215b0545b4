"""An empty document with the report's styles, under any that the user's own file has."""

from __future__ import annotations

import zipfile
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.package import OpcPackage
from docx.oxml.ns import nsmap, qn
from docx.oxml.parser import parse_xml
from docx.shared import Pt
from lxml import etree

from censreport.errors import InputError
from censreport.reporting.formats.docx.elements import TWIPS, Element, w

LARGEST_UNPACKED = 200_000_000
"""Bytes, of a user's file."""
CODE = "Verbatim Char"
_FONT = "Times New Roman"
_PAGE = {"page_width": 595.3, "page_height": 841.9, "top_margin": 68.0, "bottom_margin": 68.0}
_PAGE |= {"left_margin": 65.0, "right_margin": 65.0}
"""A4, with a line as long as the PDF's. In points."""
_NARROWEST_LINE = 200


@dataclass(frozen=True)
class _Style:
    size: float
    before: float = 0
    after: float = 0
    is_bold: bool = False
    outline: int | None = None
    align: str = "left"


_STYLES = {
    "Title": _Style(17, after=10, is_bold=True),
    "heading 1": _Style(13, 14, 5, is_bold=True, outline=0),
    "heading 2": _Style(11, 11, 4, is_bold=True, outline=1),
    "Body Text": _Style(10.5, after=6),
    "List Bullet": _Style(10.5, after=3),
    "caption": _Style(9, 8, 6),
    "footer": _Style(9, align="center"),
    "Equation": _Style(10.5, 2, 8, align="center"),
    "Figure": _Style(9, 6, align="center"),
    "Table Text": _Style(9, 1, 1),
    "Table Note": _Style(8, 3),
}
"""By the names that Word stores, which are the same in every language."""


@dataclass(frozen=True)
class Styled:
    document: Any
    ids: dict[str, str]
    """Of each style, by its name."""
    breadth: float
    """Of its letters, against those of the PDF. Times is narrow, and a user's font may be wide."""

    @property
    def line(self) -> float:
        """The width of the text, in points."""
        page = self.document.sections[0]
        return float((page.page_width - page.left_margin - page.right_margin) / Pt(1))

    @property
    def depth(self) -> float:
        """Its height."""
        page = self.document.sections[0]
        return float((page.page_height - abs(page.top_margin) - abs(page.bottom_margin)) / Pt(1))

    def size(self, name: str) -> float:
        """In points, as it states or inherits it."""
        styles, own = self.document.styles.element, self.ids[name]
        for _ in range(len(styles)):
            if (style := styles.get_by_id(own)) is None:
                break
            if stated := style.xpath("w:rPr/w:sz/@w:val"):
                return _points(stated[0])
            own = style.basedOn_val or ""
        return _points((*styles.xpath("w:docDefaults//w:sz/@w:val"), "20")[0])


def _points(size: str) -> float:
    return float(size[:-2]) if size[-2:] == "pt" else float(size) / 2


def styled(source: Path | None) -> Styled:
    document = docx.Document()
    styles, numbering = document.styles.element, document.part.numbering_part.element
    styles[:], numbering[:] = _defaults(), []
    _modernise(document)
    _set_page(document, _PAGE)
    if source is not None:
        _take_from(source, document)
    by_name = {(style.name_val or "").lower(): style.styleId for style in styles.style_lst}
    base = next(iter(styles.xpath("w:style[@w:type='paragraph'][@w:default]/@w:styleId")), None)
    for name in (name for name in (*_STYLES, CODE) if name.lower() not in by_name):
        own = name.title().replace(" ", "")
        while styles.get_by_id(own) is not None:
            own += "0"
        by_name[name.lower()] = own
        bullets = _bullets(numbering) if name == "List Bullet" else None
        styles.append(_style(name, own, base, bullets, has_own_text=source is None))
    ids = {name: by_name[name.lower()] for name in (*_STYLES, CODE)}
    return Styled(document, ids, 0.92 if source is None else 1.05)


def _defaults() -> list[Element]:
    text = w("rPr", w("rFonts", ascii=_FONT, hAnsi=_FONT, cs=_FONT), w("sz", val=21))
    normal = w(
        "style",
        w("name", val="Normal"),
        w("qFormat"),
        type="paragraph",
        default=1,
        styleId="Normal",
    )
    return [w("docDefaults", w("rPrDefault", text), w("pPrDefault")), normal]


def _style(
    name: str, own: str, base: str | None, bullets: Element | None, has_own_text: bool
) -> Element:
    """In a user's document, running text takes its size and spacing from their Normal."""
    if name == CODE:
        font = w("rPr", w("rFonts", ascii="Courier New", hAnsi="Courier New"))
        return w("style", w("name", val=name), font, type="character", styleId=own)
    style = _STYLES[name]
    inherits = not has_own_text and name in ("Body Text", "List Bullet")
    gaps = {"before": round(style.before * TWIPS), "after": round(style.after * TWIPS)}
    layout = w(
        "pPr",
        w("keepNext") if style.is_bold else None,
        w("widowControl"),
        bullets,
        None if inherits else w("spacing", **gaps, line=240, lineRule="auto"),
        None if inherits or bullets is not None else w("ind", left=0, firstLine=0),
        None if inherits else w("jc", val=style.align),
        None if style.outline is None else w("outlineLvl", val=style.outline),
    )
    size = None if inherits else w("sz", val=round(2 * style.size))
    return w(
        "style",
        w("name", val=name),
        w("basedOn", val=base) if base else None,
        w("qFormat"),
        layout,
        w("rPr", w("b") if style.is_bold else None, size),
        type="paragraph",
        styleId=own,
    )


def _bullets(numbering: Element) -> Element:
    """Adds a list with bullets, and gives what puts a paragraph in it."""
    free = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    mark = (
        w("start", val=1),
        w("numFmt", val="bullet"),
        w("lvlText", val="•"),
        w("lvlJc", val="left"),
    )
    level = w("lvl", *mark, w("pPr", w("ind", left=284, hanging=284)), ilvl=0)
    numbering.insert(
        len(numbering.xpath("w:abstractNum")), w("abstractNum", level, abstractNumId=free)
    )
    return w("numPr", w("numId", val=numbering.add_num(free).numId))


def _modernise(document: Any) -> None:
    """python-docx starts from an old file, which Word would open in its compatibility mode."""
    uri = "http://schemas.microsoft.com/office/word"
    mode = w("compatSetting", name="compatibilityMode", uri=uri, val=15)
    document.settings.element[:] = [w("compat", mode)]
    for owner in (document.part, document.part.package):
        for key, link in list(owner.rels.items()):
            if link.reltype.endswith(
                ("thumbnail", "stylesWithEffects", "customXml", "extended-properties")
            ):
                del owner.rels[key]


def _set_page(document: Any, points: dict[str, float]) -> None:
    for name, length in points.items():
        setattr(document.sections[0], name, Pt(length))


def _take_from(source: Path, document: Any) -> None:
    """Its styles, lists, fonts, colours and page. None of its content, links or macros."""
    try:
        with source.open("rb") as file:
            if sum(each.file_size for each in zipfile.ZipFile(file).infolist()) > LARGEST_UNPACKED:
                limit = f"{LARGEST_UNPACKED // 10**6} MB"
                raise InputError(
                    f"{source} unpacks to over {limit}. Delete its text, and save a copy."
                )
            _copy(OpcPackage.open(file).main_document_part, document)
    except OSError as error:
        raise InputError(f"Cannot read the Word styles in {source}: {error.strerror}.") from None
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in zipfile, lxml or python-docx.
        raise InputError(
            f"{source} is not a Word file with styles. In Word, save it as a .docx or a .dotx."
        ) from error


def _copy(theirs: Any, document: Any) -> None:
    parts = {
        link.reltype: link.target_part for link in theirs.rels.values() if not link.is_external
    }
    document.styles.element[:] = _standard(parts[RELATIONSHIP_TYPE.STYLES].element)
    if RELATIONSHIP_TYPE.NUMBERING in parts:
        lists = _standard(parts[RELATIONSHIP_TYPE.NUMBERING].element)
        document.part.numbering_part.element[:] = lists
    if RELATIONSHIP_TYPE.THEME in parts:
        own = document.part.part_related_by(RELATIONSHIP_TYPE.THEME)
        theme, stated = parse_xml(own.blob), parse_xml(parts[RELATIONSHIP_TYPE.THEME].blob)
        for scheme in stated.iter(qn("a:fontScheme"), qn("a:clrScheme")):
            if scheme.getparent().tag == qn("a:themeElements"):
                theme[0].replace(theme[0].find(scheme.tag), deepcopy(scheme))
        own._blob = etree.tostring(theme, encoding="UTF-8", standalone=True)
    for page in parse_xml(theirs.blob).xpath("w:body/w:sectPr"):
        lengths = {name: length.pt for name in _PAGE if (length := getattr(page, name)) is not None}
        lengths = _PAGE | lengths
        if (
            lengths["page_width"] - lengths["left_margin"] - lengths["right_margin"]
            > _NARROWEST_LINE
        ):
            _set_page(document, lengths)
            document.sections[0].orientation = page.orientation


def _standard(root: Element) -> list[Element]:
    """Its children, less the pictures and extensions that only their own file can explain."""
    ours, pictures = f"{{{nsmap['w']}}}", {qn("w:numPicBullet"), qn("w:lvlPicBulletId")}
    for node in list(root.iterdescendants()):
        if not str(node.tag).startswith(ours) or node.tag in pictures:
            node.getparent().remove(node)
        for key in [key for key in node.attrib if not key.startswith(ours)]:
            del node.attrib[key]
    return list(root)
