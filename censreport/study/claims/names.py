"""Names compared by their words and numbers, so that se(alpha[1]) and se_alpha1 are one name."""

from __future__ import annotations

import re
from typing import TypeAlias

Key: TypeAlias = tuple[str, ...]

_TOKEN = re.compile(
    r"(?P<number>-?(?:[0-9]+(?:\.[0-9]+)?|(?<![\w\])])\.[0-9]+)(?:e[-+]?[0-9]+)?)|[^\W0-9_]+|\(\)"
)
_STARRED = re.compile(r"\b([WAwa])\^?[*\N{ASTERISK OPERATOR}](?=\s*$)")
_SYNONYMS = {
    "var": "variance",
    "width": "length",
    "mttf": "mean",
    "s": "reliability",
    "r": "reliability",
    "h": "hazard",
    "pdf": "density",
    "removals": "removed",
    "t": "times",
}


def key_of(name: object) -> Key:
    return tuple(
        f"{float(token[0]):z.12g}" if token["number"] else token[0]
        for token in _TOKEN.finditer(_STARRED.sub(_starred, str(name)))
    )


def _starred(found: re.Match[str]) -> str:
    """Without its star, A* would be taken for a parameter."""
    return f"{found[1].lower()}_star"


def readings(name: str) -> list[Key]:
    """As written first, since a parameter may be called `h`, or differ from another by case."""
    key = key_of(name)
    found = [key]
    for at, word in enumerate(key):
        found.append((*key[:at], _SYNONYMS.get(word.lower(), word.lower()), *key[at + 1 :]))
    lowered = tuple(word.lower() for word in key)
    found += [lowered, tuple(_SYNONYMS.get(word, word) for word in lowered)]
    # Empty brackets ask for the quantity, where a parameter has its name.
    found += [tuple(word for word in each if word != "()") for each in found]
    return list(dict.fromkeys(found))
