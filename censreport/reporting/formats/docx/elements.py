"""Word's XML. Text is only ever the content of an element, so none of it can become markup."""

from __future__ import annotations

from typing import Any, TypeAlias

from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement

Element: TypeAlias = Any
TWIPS = 20
"""In a point. Word measures in these."""


def _element(tag: str, children: tuple[Element | None, ...], values: dict[str, object]) -> Element:
    prefix = tag[:2]
    element = OxmlElement(tag, {qn(prefix + key): str(value) for key, value in values.items()})
    element.extend(child for child in children if child is not None)
    return element


def w(tag: str, /, *children: Element | None, **values: object) -> Element:
    """Word refuses a file whose children are out of the schema's order. None is skipped."""
    return _element(f"w:{tag}", children, values)


def m(tag: str, /, *children: Element | None, **values: object) -> Element:
    """The same, of an equation."""
    return _element(f"m:{tag}", children, values)


def holding(element: Element, text: str) -> Element:
    element.text = text
    element.set(qn("xml:space"), "preserve")
    return element


def run(
    text: str, bold: bool = False, italic: bool = False, level: str = "", style: str = ""
) -> Element:
    """`level` is "subscript" or "superscript"."""
    look = w(
        "rPr",
        w("rStyle", val=style) if style else None,
        w("b") if bold else None,
        w("i") if italic else None,
        w("vertAlign", val=level) if level else None,
    )
    return w("r", look if len(look) else None, holding(w("t"), text))


def field(instruction: str, shown: str, bold: bool = False) -> list[Element]:
    """A number that Word keeps up to date. It reads `shown` until then."""
    begin, separate, end = (w("fldChar", fldCharType=at) for at in ("begin", "separate", "end"))
    code = holding(w("instrText"), f" {instruction} ")
    marks = [w("r", w("rPr", w("b")) if bold else None, at) for at in (begin, code, separate, end)]
    return [*marks[:3], run(shown, bold), marks[3]]


def paragraph(style: str, content: list[Element], *settings: Element | None) -> Element:
    return w("p", w("pPr", w("pStyle", val=style), *settings), *content)
