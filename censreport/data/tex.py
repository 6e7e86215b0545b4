"""A LaTeX table becomes lines parted by tabs."""

from __future__ import annotations

import re

_BEGIN = re.compile(r"\\begin\{(tabular[x*y]?|longtable|array)\}")
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_PREAMBLE = re.compile(rf"(?:\s*(?:\[\w*\]|{_BRACED}))+")
_ROW_END = re.compile(r"\\\\(?:\*?\[[^\]\n]*\])?|\\tabularnewline|\\cr\b")
_FIRST_ROW = re.compile(r"[^\n&]*&[^\n]*\\\\\s*(\\\w+\s*)?$", re.MULTILINE)
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)\b"
    rf"(?:\[[^\]\n]*\])?|\\(?:cline|cmidrule(?:\(\w*\))?|noalign|label|caption|rowcolor){_BRACED}"
)
_SPAN = re.compile(rf"\\multicolumn\{{(\d{{1,3}})\}}{_BRACED}")
_SYMBOLS = {"ast": "*", "star": "*", "dagger": "+", "dag": "+", "infty": "Inf", "delta": "delta"}


def is_tex(text: str) -> bool:
    """A whole environment, or its rows under a header."""
    return bool(_BEGIN.search(text)) or bool(_FIRST_ROW.match(text[:5000].lstrip()))


def tex_rows(text: str) -> list[tuple[int, str]] | None:
    """Each row, with the line on which it starts. None if the text holds several tables."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    begins = list(_BEGIN.finditer(text))
    if len(begins) > 1:
        return None
    start, stop = 0, len(text)
    if begins:
        start = begins[0].end()
        start += len(found[0]) if (found := _PREAMBLE.match(text[start : start + 2000])) else 0
        stop = end if (end := text.find(f"\\end{{{begins[0][1]}}}", start)) >= 0 else stop
    line, rows = text.count("\n", 0, start) + 1, []
    for row in _ROW_END.split(text[start:stop]):
        bare = _RULES.sub(lambda rule: "\n" * rule[0].count("\n"), row)
        own = line + bare.count("\n", 0, len(bare) - len(bare.lstrip()))
        rows.append((own, "\t".join(map(_cell, re.split(r"(?<!\\)&", bare)))))
        line += row.count("\n")
    return rows


def _cell(text: str) -> str:
    span = _SPAN.search(text)
    text = re.sub(r"\\times\s*10\s*\^\s*", "e", _SPAN.sub("", text))
    text = re.sub(r"\\([A-Za-z]+)", lambda command: _SYMBOLS.get(command[1], ""), text)
    text = re.sub(r"\\[,;!]|[$^{}\\]", "", text.replace("~", " "))
    text = re.sub(r"(?<=\d) +(?=e-?\d)", "", " ".join(text.split()))
    return text + "\t" * (int(span[1]) - 1 if span else 0)
