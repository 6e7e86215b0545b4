"""Text for every output format. A plain string is always escaped; markup has its own types."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from censreport.words import capitalised as capitalised

# These would let a label drive the terminal, or reverse the numbers that follow it.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# A file name that is not UTF-8 has surrogates. XML allows none of these.
_NOT_TEXT = re.compile("[\ud800-\udfff\ufffe\uffff]")
_QUOTED = re.compile(r"(?<![^\s(])'(\S(?:.*?\S)??)'(?![^\s.,;:?!)])")
_APOSTROPHE = re.compile(r"(?<=[^\W\d])'(?=[^\W\d])|'(?=s\b)|(?<=\ws)'(?!\S)")


@dataclass(frozen=True)
class Math:
    """A formula. Its `tex` is trusted, so it must never be built from a user's words."""

    tex: str
    plain: str
    display: bool = False


@dataclass(frozen=True)
class Code:
    """A name or command that the reader might type."""

    text: str


@dataclass(frozen=True)
class Strong:
    text: Text


@dataclass(frozen=True)
class TableLink:
    """Words that lead to a table: a link in HTML, and followed by its number in LaTeX."""

    words: str
    key: str


@dataclass(frozen=True)
class Named:
    """A proper name or a symbol. Documents print its `text`, and CSV files its `code`."""

    text: Text
    code: str


@dataclass(frozen=True)
class Lines:
    """One under another, in one cell of a table."""

    lines: tuple[Text, ...]


Markup: TypeAlias = Math | Code | Strong | TableLink | Named | Lines
Text: TypeAlias = "str | Markup | tuple[Text, ...]"


def to_plain(text: Text) -> str:
    match text:
        case str():
            return _NOT_TEXT.sub("\N{REPLACEMENT CHARACTER}", _CONTROLS.sub(" ", text))
        case Math():
            return text.plain
        case Code() | Strong() | Named():
            return to_plain(text.text)
        case TableLink():
            return to_plain(text.words)
        case Lines():
            return "; ".join(map(to_plain, text.lines))
        case _:
            return "".join(map(to_plain, text))


def curled(words: str) -> str:
    """With a printer's apostrophes and quotes. A prime, as in f'(x) or 5', stays straight."""
    return _APOSTROPHE.sub("\u2019", _QUOTED.sub("\u2018\\1\u2019", words))


def to_code(text: Text) -> str:
    """As `to_plain`, with each name as programs know it."""
    match text:
        case Named():
            return to_plain(text.code)
        case Strong():
            return to_code(text.text)
        case tuple():
            return "".join(map(to_code, text))
        case _:
            return to_plain(text)


def joined(items: Sequence[Text]) -> Text:
    """As `listing`, for items with markup."""
    separators = ["", *[", "] * (len(items) - 2), " and "]
    return tuple(zip(separators, items, strict=False))


def separated(items: Iterable[Text], by: str = ", ") -> Text:
    return tuple((by, item) if place else item for place, item in enumerate(items))


def stopped(words: str) -> str:
    """With a full stop. It gets no capital, since it may begin with a parameter's name."""
    return words if words.endswith((".", "?", "!")) else words + "."


def continued(words: str) -> str:
    """For the middle of a sentence. A first word with a further capital in it is a name."""
    return words[:1].lower() + words[1:] if words.split()[0][1:].islower() else words


def sentences(words: str) -> list[str]:
    """Without their full stops, so that one which several texts share can be printed once."""
    return words.removesuffix(".").split(". ")
