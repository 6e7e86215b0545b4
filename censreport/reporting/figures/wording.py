"""Text as matplotlib carries it. A formula travels between marks that no user's text can hold."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from censreport.records.reasons import INFINITY
from censreport.reporting.numbers import Number
from censreport.reporting.text import Math, Named, Text, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMULA = re.compile("\x02(?P<tex>[^\x1f]*)\x1f(?P<plain>[^\x03]*)\x03")
_WORD = re.compile("(?:\x02[^\x03]*\x03|[^ ])+")
_EMS = {"DejaVu Sans": 0.56, "STIXGeneral": 0.44}
"""The width of a typical character."""


def equation(symbol: Text, value: Number | float | str) -> Text:
    """A symbol with its value, or else with its limit."""
    if isinstance(value, Number):
        right = Math(f"={value.tex}", f" = {value.shown}")
    elif isinstance(value, str):
        sign = "" if value == INFINITY else "-"
        right = Math(rf"\to{sign}\infty", f" → {sign}∞")
    else:
        right = Math(rf"\to{value:g}", f" → {value:g}")
    symbol = symbol.text if isinstance(symbol, Named) else symbol
    if isinstance(symbol, Math):
        return Math(symbol.tex + right.tex, symbol.plain + right.plain)
    return (symbol, Math("{}" + right.tex, right.plain))


def marked(text: Text) -> str:
    match text:
        case Math():
            return f"\x02{text.tex}\x1f{text.plain}\x03"
        case Named():
            return marked(text.text)
        case tuple():
            return "".join(map(marked, text))
        case _:
            return to_plain(text)


def unmarked(words: str) -> str:
    return FORMULA.sub(lambda formula: formula["plain"], words)


def wrapped(text: Text, width: int, most: int = 2) -> str:
    """In lines of about that many characters. A formula is never broken."""
    words = marked(text)
    if not FORMULA.search(words):
        return textwrap.fill(words, max(width, 6), max_lines=most, placeholder="...")
    return filled(_WORD.findall(words), width)


def filled(phrases: Iterable[str], width: int) -> str:
    """Marked phrases, in as many lines as they need."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(unmarked(f"{lines[-1]} {phrase}").rpartition("\n")[2]) <= width:
            lines[-1] += f" {phrase}"
        else:
            lines.append(phrase)
    return "\n".join(lines)


def type_size(axes: Axes) -> float:
    """That of the labels, in points. All other sizes follow from it."""
    return float(axes.xaxis.label.get_fontsize())


def room(axes: Axes) -> tuple[int, int]:
    """How many characters fit along each axis."""
    character = type_size(axes) * _EMS.get(axes.xaxis.label.get_fontfamily()[0], 0.5)
    across, up = (72 * side / axes.figure.dpi for side in (axes.bbox.width, axes.bbox.height))
    return int(across / character), int(up / character)
