"""Our parameters as formulas in the numbers of a saved fit. No part of the text is ever run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families import split_list
from censreport.families.parsing import CONSTANTS, Parser
from censreport.families.primitives import Expr
from censreport.inference.quantities.own import evaluated
from censreport.words import counted, listing

# A label in square brackets may hold an equals sign, as in coef[batch=B].
_EQUATION = re.compile(r"((?:[^=\[]|\[[^\]]*\])+)=(.*)", re.DOTALL)
_UNDONE_BY = {
    re.compile(r"log\((.+)\)"): "exp({})",
    re.compile(r"(?:logit|qlogis)\((.+)\)"): "plogis({})",
    re.compile(r"1\s*/\s*(.+)"): "1/{}",
    re.compile(r"-\s*(.+)"): "-{}",
}


@dataclass(frozen=True)
class Formula:
    text: str
    expression: Expr
    places: Mapping[Expr, int]
    """Where the number for each of its symbols stands among theirs."""

    def __call__(self, numbers: Floats) -> float:
        own = {symbol: numbers[at] for symbol, at in self.places.items()}
        try:
            with np.errstate(all="ignore"):
                return float(evaluated(self.expression, own))
        except KeyError as error:
            raise InputError(f"{self.text!r} comes to {error}, which it may not use.") from None


Formulas = Mapping[str, Formula]


def number(at: int) -> str:
    return f"par[{at + 1}]"


def parsed(texts: Mapping[str, str], names: Sequence[str]) -> Formulas:
    """`names` has an entry for each of their numbers, which is empty if R gave it none."""
    found = {}
    for name, text in texts.items():
        parser = _NumberParser(text, names)
        expression = parser.whole()
        places = {symbol: at for symbol, at in parser.places.items() if expression.has(symbol)}
        found[name] = Formula(text, expression, places)
    return found


def stated_formulas(stated: object, names: Sequence[str]) -> Formulas:
    """From the option: what each number is, in order, or else NAME=FORMULA."""
    texts: dict[str, str] = {}
    in_order = 0
    for name, text in _entries(stated):
        if text is None:
            name, text = _solved(name, number(in_order))
            in_order += 1
        if name in texts:
            raise InputError(f"{name} is given twice.")
        texts[name] = text
    if in_order not in (0, len(names)):
        raise InputError(
            f"it lists {counted(in_order, 'name')}, and the fit has "
            f"{counted(len(names), 'number')}."
        )
    return parsed(texts, names)


def _entries(stated: object) -> Iterator[tuple[str, str | None]]:
    for each in stated if isinstance(stated, list | tuple) else [stated]:
        if isinstance(each, Mapping):
            yield from ((str(name), str(text)) for name, text in each.items())
        elif isinstance(each, str):
            for entry in split_list(each):
                equation = _EQUATION.fullmatch(entry)
                yield (equation[1].strip(), equation[2].strip()) if equation else (entry, None)
        else:
            raise InputError("it is text such as 'shape, scale', or a table of formulas.")


def _solved(entry: str, text: str) -> tuple[str, str]:
    """Their number `text` is `entry`, such as log(1/scale)."""
    for _ in range(len(_UNDONE_BY)):
        for pattern, inverse in _UNDONE_BY.items():
            if inner := pattern.fullmatch(entry):
                entry, text = inner[1].strip(), inverse.format(text)
                break
    return entry, text


class _NumberParser(Parser):
    """Reads their numbers by name, or as par[2]. Any word may stand for `par`, as in their code."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        super().__init__(text)
        self.theirs = names
        self.places: dict[Expr, int] = {}

    def atom(self) -> Expr:
        kind, word, _ = self.tokens[self.at]
        is_constant = word in CONSTANTS and word not in self.theirs
        if kind != "name" or is_constant or self.tokens[self.at + 1][1] == "(":
            return super().atom()
        if self.tokens[self.at + 1][1] == "[":
            self.at += 2
            index, count = self.tokens[self.at][1], len(self.theirs)
            if not (index.isdecimal() and 1 <= int(index) <= count):
                raise self.error(f"the fit's numbers are par[1] to par[{count}]")
            self.at += 1
            self.expect("]", "]")
            at = int(index) - 1
        elif self.theirs.count(word) == 1:
            self.at += 1
            at = self.theirs.index(word)
        else:
            called = (name or number(at) for at, name in enumerate(self.theirs))
            raise self.error(f"{word} is not one of the fit's numbers, which are {listing(called)}")
        symbol = sympy.Symbol(number(at))
        self.places[symbol] = at
        return symbol
