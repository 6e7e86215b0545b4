"""The right-hand side of a saved regression, in this package's words."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from censreport.data.r_objects import words_in
from censreport.errors import InputError
from censreport.study.claims.saved.rds import entries_in

_FACTOR = re.compile(r"(?:as\.)?factor\((.+)\)")


def formula_and_labels(
    columns: Sequence[str], levels: Any, contrasts: Any
) -> tuple[str, list[str]]:
    """From the names of a model matrix: the formula, and a label for each column but the first."""
    if list(columns[:1]) != ["(Intercept)"]:
        raise InputError("a fit with no intercept cannot be checked.")
    known = entries_in(levels)
    in_terms: dict[str, str] = {}
    in_labels: dict[str, str] = {}
    for variable, contrast in entries_in(contrasts).items():
        if words_in(contrast) != ["contr.treatment"]:
            raise InputError(f"{variable} does not have R's default contrasts, contr.treatment.")
        # R lists no levels for a logical column.
        own = words_in(known.get(variable)) or ["FALSE", "TRUE"]
        wrapped = _FACTOR.fullmatch(variable)
        column = wrapped[1] if wrapped else variable
        for written, level in (
            (name + level, level) for name in _spellings(variable) for level in own
        ):
            in_terms[written] = f"C({_spellings(column)[-1]}, ref='{own[0]}')"
            in_labels[written] = f"{column.strip('`')}={level}"
    terms = dict.fromkeys(_reworded(name, in_terms) for name in columns[1:])
    return " + ".join(terms), [_reworded(name, in_labels) for name in columns[1:]]


def _spellings(variable: str) -> list[str]:
    """R puts backticks around a name with a blank in some places, and not in others."""
    return [variable, f"`{variable}`"] if re.fullmatch(r"[^`(]* [^`(]*", variable) else [variable]


def _reworded(term: str, words: Mapping[str, str]) -> str:
    return words.get(term) or ":".join(words.get(part, part) for part in term.split(":"))
