"""Numbers as people write them: with either decimal mark, and with thousands set apart."""

from __future__ import annotations

import re
import unicodedata

MISSING = frozenset({"", "na", "nan", "n/a", "<na>", "none", "null", "nat"})
DASHES = frozenset({"-", "--", "\N{EN DASH}", "\N{EM DASH}", "."})
OPEN_ENDS = DASHES | {"*", "\N{BULLET}"}
"""How Minitab, JMP, SAS and printed tables show that an interval has no such end."""
CENSORING_MARKS = "+*\N{SUPERSCRIPT PLUS SIGN}\N{ASTERISK OPERATOR}"
BELOW = re.compile(r"^\s*(?:<=?|[\N{LESS-THAN OR EQUAL TO}\N{FULLWIDTH LESS-THAN SIGN}])\s*", re.M)
"""What stands before a limit that the value lies under, as in `<0.5`."""
WIDE_GAPS = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_GAPS = f" '\N{RIGHT SINGLE QUOTATION MARK}{WIDE_GAPS}"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    # Groups of two are the Indian style: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{other}{_GAPS}]\d{{3}})+|(?:[{other}]\d\d)+[{other}]\d{{3}})"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_PLAIN = {
    "point": str.maketrans("", "", f",{_GAPS}"),
    "comma": str.maketrans(",", ".", f".{_GAPS}"),
}
_INFINITE = re.compile(r"([-+]?)(?:inf|infinity|∞)", re.IGNORECASE)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?!\d)|\d\d?[-. ]*[A-Za-z]{3,9}[-., ]*\d\d"
    r"|[A-Za-z]{3,9}\.? \d\d?,? \d{4}"
)


def _tidy(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")


def to_number(text: str, decimal: str) -> float | None:
    """None if the text is no number under that decimal mark."""
    text = _tidy(text)
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_PLAIN[decimal]))
    infinite = _INFINITE.fullmatch(text)
    return float(f"{infinite[1]}inf") if infinite else None


def decimals_of(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    text = _tidy(text)
    return [decimal for decimal, pattern in _PATTERNS.items() if pattern.fullmatch(text)]


def shown_decimal(cells: list[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if ("." in cell or "," in cell) and len(found := decimals_of(cell)) == 1:
            return found[0]
    return None


def without_mark(text: str) -> str:
    """`12+`, `12*` and `>12` as `12`."""
    return text.strip().rstrip(CENSORING_MARKS).removeprefix(">").strip()


def is_numeral(text: str) -> bool:
    return bool(decimals_of(without_mark(BELOW.sub("", text))))


def is_date(text: str) -> bool:
    return bool(_DATE.match(text.strip())) and not decimals_of(text)


def is_value(text: str) -> bool:
    """Whether a cell is data, as a header never is."""
    return is_numeral(text) or is_date(text) or bool(_INFINITE.fullmatch(text))
