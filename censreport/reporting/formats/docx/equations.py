"""Formulas for Word: its own equations, or ordinary text where italics and indices will do.

latex2mathml reads the TeX. What is left is to name its elements as Word does.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from latex2mathml.converter import convert
from lxml import etree

from censreport.reporting.formats.docx.elements import Element, holding, m, run, w
from censreport.reporting.text import Math, to_plain

_TOKENS = ("mi", "mn", "mo", "mtext")
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_LIMITS = {"munder": ("sub",), "mover": ("sup",), "munderover": ("sub", "sup")}
_ACCENTS = {"^": "\u0302", "~": "\u0303", "¯": "\u0304", "―": "\u0304", "˙": "\u0307"}
_LARGE = "∑∏∫"
_RELATIONS = "=<>≤≥≠≈→∝\N{TILDE OPERATOR}"
_SIGNS = "+\N{MINUS SIGN}"
_SLANTED = re.compile("[A-Za-z\N{GREEK SMALL LETTER ALPHA}-\u03f5]")
_FUNCTIONS = ("log", "ln", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "max", "min")
_THIN, _NO_BREAK = "\N{THIN SPACE}", "\N{NO-BREAK SPACE}"


def inline(math: Math, bold: bool = False) -> list[Element]:
    """Journals ask for text where it will do, and it then has the size and font around it."""
    tree = _tree(math.tex)
    if tree is None:
        return [run(to_plain(math.plain), bold, italic=True)]
    if math.display or not _is_simple(tree):
        return [m("oMath", *_row([tree]))]
    return [run(text, bold, italic, level) for text, italic, level in _as_text(tree)]


def displayed(math: Math) -> list[Element]:
    tree = _tree(math.tex)
    return inline(math) if tree is None else [m("oMathPara", m("oMath", *_row([tree])))]


@lru_cache(maxsize=1024)
def _tree(tex: str) -> Element | None:
    """None for TeX that cannot be read, as an edited results.json may hold."""
    try:
        tree = etree.fromstring(convert(tex), etree.XMLParser(resolve_entities=False))
    except Exception:  # latex2mathml's errors have no common base.
        return None
    for node in tree.iter():
        node.tag = etree.QName(node).localname
    return tree


def _is_slanted(token: Element) -> bool:
    is_variable = token.tag == "mi" and token.get("mathvariant") != "normal"
    return is_variable and bool(_SLANTED.fullmatch(token.text or ""))


def _is_simple(node: Element, in_script: bool = False) -> bool:
    if node.tag in _TOKENS:
        return (node.text or " ") not in _LARGE
    if node.tag in ("msub", "msup"):
        return not in_script and all(_is_simple(part, True) for part in node)
    is_row = node.tag in ("math", "mrow", "mspace")
    return is_row and all(_is_simple(part, in_script) for part in node)


def _as_text(node: Element, level: str = "") -> Iterator[tuple[str, bool, str]]:
    """Each piece, whether it is italic, and its level."""
    if node.tag in _TOKENS:
        text, before = node.text or "", node.getprevious()
        is_between = (
            text in _SIGNS and before is not None and before.text not in (*_RELATIONS, *"(,")
        )
        if text and not level and (text in _RELATIONS or is_between) and before is not None:
            text = f"{_NO_BREAK}{text}{_NO_BREAK}"
        elif not level and (text == "," or text in _FUNCTIONS):
            text += _THIN
        yield text, _is_slanted(node), level
    elif node.tag == "mspace":
        yield _space(node), False, level
    elif node.tag in _SCRIPTS:
        yield from _as_text(node[0], level)
        yield from _as_text(node[1], "subscript" if node.tag == "msub" else "superscript")
    else:
        for part in node:
            yield from _as_text(part, level)


def _space(node: Element) -> str:
    width = float(node.get("width", "0").removesuffix("em").replace("negativethinmathspace", "0"))
    return "\N{EM SPACE}" * int(width) or (_THIN if width > 0 else "")


def _row(nodes: Sequence[Element]) -> Iterator[Element]:
    """A sum or a function takes what follows it, which MathML leaves beside it."""
    rest = list(nodes)
    while rest:
        node = rest.pop(0)
        places = (_SCRIPTS | _LIMITS).get(node.tag, ())
        head = node[0] if places else node
        if head.tag == "mo" and head.text and head.text in _LARGE:
            limits = dict(zip(places, node[1:], strict=True))
            yield _large(head.text, limits, _take_term(rest))
        elif node.tag == "mi" and node.text in _FUNCTIONS and rest:
            yield m("func", m("fName", _token(node)), m("e", *_row(_take_term(rest, 1))))
        else:
            yield from _converted(node)


def _take_term(rest: list[Element], most: int | None = None) -> list[Element]:
    """Up to the next sign outside any brackets, or at most so many things outside them."""
    depth = outside = 0
    for at, node in enumerate(rest):
        text = node.text or ""
        ends = node.tag == "mo" and text in (*_SIGNS, *_RELATIONS, ",", ")", "]")
        if at and not depth and (ends or (outside == most and text != "(")):
            break
        outside = min(outside + (not depth and text not in _FUNCTIONS), most or 0)
        depth += (text in ("(", "[")) - (text in (")", "]"))
    else:
        at = len(rest)
    term, rest[:] = rest[:at], rest[at:]
    return term


def _large(sign: str, limits: dict[str, Element], term: list[Element]) -> Element:
    hidden = (m(f"{place}Hide", val=1) for place in ("sub", "sup") if place not in limits)
    where = m("limLoc", val="subSup" if sign == "∫" else "undOvr")
    ends = (m(at, *_row([limits[at]] if at in limits else [])) for at in ("sub", "sup"))
    return m("nary", m("naryPr", m("chr", val=sign), where, *hidden), *ends, m("e", *_row(term)))


def _converted(node: Element) -> Iterator[Element]:
    def parts(*names: str) -> list[Element]:
        return [m(name, *_row([part])) for name, part in zip(names, node, strict=True)]

    match node.tag:
        case "mi" | "mn" | "mo" | "mtext":
            yield _token(node)
        case "mspace":
            yield _words(_space(node))
        case "msub" | "msup" | "msubsup":
            name = {"msub": "sSub", "msup": "sSup", "msubsup": "sSubSup"}[node.tag]
            yield m(name, *parts("e", *_SCRIPTS[node.tag]))
        case "mfrac":
            has_no_bar = node.get("linethickness") == "0"
            yield m(
                "f", m("fPr", m("type", val="noBar")) if has_no_bar else None, *parts("num", "den")
            )
        case "msqrt":
            yield m("rad", m("radPr", m("degHide", val=1)), m("deg"), m("e", *_row(node)))
        case "mroot":
            yield m("rad", *parts("e", "deg")[::-1])
        case "mover" if node[1].text in _ACCENTS:
            accent = m("accPr", m("chr", val=_ACCENTS[node[1].text]))
            yield m("acc", accent, m("e", *_row(node[:1])))
        case "mover" | "munder":
            yield m("limUpp" if node.tag == "mover" else "limLow", *parts("e", "lim"))
        case "mtable":
            yield m("m", *(m("mr", *(m("e", *_row(cell)) for cell in row)) for row in node))
        case "mrow" if node[1:] and node[0].get("fence") == node[-1].get("fence") == "true":
            fences = (
                m(f"{end}Chr", val=node[at].text or "") for end, at in (("beg", 0), ("end", -1))
            )
            yield m("d", m("dPr", *fences), m("e", *_row(node[1:-1])))
        case _ if node[1:] and all(part.get("mathvariant") == "normal" for part in node):
            yield _words("".join(node.itertext()))
        case _:
            yield from _row(node)


def _token(node: Element) -> Element:
    text = node.text or ""
    if text in _FUNCTIONS:
        return _letters(text, m("sty", val="p"))
    return (
        _words(text)
        if node.tag == "mtext" or (text.isalpha() and not _is_slanted(node))
        else _letters(text)
    )


def _words(text: str) -> Element:
    """Upright, and with its spaces kept."""
    return _letters(text, m("nor"))


def _letters(text: str, style: Element | None = None) -> Element:
    font = w("rPr", w("rFonts", ascii="Cambria Math", hAnsi="Cambria Math"))
    return m("r", None if style is None else m("rPr", style), font, holding(m("t"), text))
