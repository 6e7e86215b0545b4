"""What the words of a header or a cell mean, in the languages of `vocabulary.toml`."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

_LONGEST_TEXT, _LONGEST_PHRASE = 200, 4
_UNSPACED = "[\u3040-\u30ff\u3400-\u9fff]"
"""Chinese and Japanese put no spaces between words."""
_ARABIC_ARTICLE = "\N{ARABIC LETTER ALEF}\N{ARABIC LETTER LAM}"
_NOTHING: frozenset[str] = frozenset()


class _Lexicon(NamedTuple):
    words: dict[str, frozenset[str]]
    stems: dict[str, frozenset[str]]
    word: re.Pattern[str]


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _lexicon() -> _Lexicon:
    words: dict[str, frozenset[str]] = {}
    stems: dict[str, frozenset[str]] = {}
    lists = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for meaning, listed in lists.items():
        for entry in _folded(listed).split():
            known, word = (stems, entry[:-1]) if entry.endswith("*") else (words, entry)
            known[word] = known.get(word, _NOTHING) | {meaning}
    unspaced = sorted((word for word in words if re.match(_UNSPACED, word)), key=len, reverse=True)
    pattern = "|".join([*unspaced, _UNSPACED, r"\d+", rf"(?:(?!{_UNSPACED})[^\W\d_])+"])
    return _Lexicon(words, stems, re.compile(pattern))


def _of_word(word: str) -> frozenset[str]:
    words, stems, _ = _lexicon()
    if word.isdigit():
        return frozenset({"filler"})
    for form in (word, word.removeprefix(_ARABIC_ARTICLE)):
        starts = (stems.get(form[:length], _NOTHING) for length in range(len(form), 2, -1))
        if found := words.get(form) or next(filter(None, starts), None):
            return found
    return _NOTHING


@lru_cache(maxsize=4096)
def _meanings(text: str) -> tuple[frozenset[str], ...]:
    """Of each word or phrase in turn. One that is unknown has none."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).replace("#", " number ")
    lexicon, found = _lexicon(), []
    words = lexicon.word.findall(_folded(spaced))
    while words:
        lengths = range(min(len(words), _LONGEST_PHRASE), 1, -1)
        length = next((n for n in lengths if "".join(words[:n]) in lexicon.words), 1)
        found.append(_of_word("".join(words[:length])))
        del words[:length]
    return tuple(found)


def mentions(text: str, *meanings: str) -> bool:
    """Whether any word has one of the meanings."""
    return any(each.intersection(meanings) for each in _meanings(text[:_LONGEST_TEXT]))


def says_only(text: str, *meanings: str, besides: tuple[str, ...] = ()) -> bool:
    """Whether it mentions one of the meanings, and has no word of any other but `besides`."""
    allowed = {*meanings, *besides, "filler"}
    words = _meanings(text[:_LONGEST_TEXT])
    return mentions(text, *meanings) and all(each & allowed for each in words)
