"""A quantity of the user's own, such as `cv=sd/mean`. No part of the text is ever run."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from math import inf
from typing import Any

import numpy as np
import sympy
from scipy import special

from censreport.arrays import Floats
from censreport.errors import InputError, placed
from censreport.families.parsing import CONSTANTS, Parser
from censreport.families.primitives import Expr
from censreport.inference.quantities import QUANTITIES
from censreport.inference.quantities.calls import Call

OWN = "target"
"""The kind of every such quantity."""

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_RANGES = {"0..inf": (0.0, inf), "0..1": (0.0, 1.0), "real": (-inf, inf), "-inf..inf": (-inf, inf)}
# By the names of SymPy's nodes.
_POSITIVE_IF_ARGUMENTS_ARE = ("Add", "Mul", "Gamma", "B")
_POSITIVE = ("exp", "Phi", "P", "I")
_NUMERIC: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: reduce(np.add, terms),
    "Mul": lambda *factors: reduce(np.multiply, factors),
    "Pow": np.power,
    **{name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "tan")},
    **{name: getattr(np, f"arc{name[1:]}") for name in ("asin", "acos", "atan")},
    "cot": lambda u: 1 / np.tan(u),
    "Phi": special.ndtr,
    "PhiInverse": special.ndtri,
    "P": special.gammainc,
    "I": lambda u, a, b: special.betainc(a, b, u),
    "Gamma": special.gamma,
    "B": special.beta,
    "W0": lambda u: _real(special.lambertw(u)),
    "Wm1": lambda u: _real(special.lambertw(u, -1)),
}


@dataclass(frozen=True)
class Term:
    """A name in the formula. It is a parameter's if the model has one so called, or else `call`."""

    name: str | None
    call: Call | None
    place: str | None

    def __str__(self) -> str:
        stem = self.name or (self.call.name if self.call else "")
        return stem if self.place is None else f"{stem}[{self.place}]"


@dataclass(frozen=True)
class OwnQuantity:
    name: str
    text: str
    """The formula, as it was typed."""
    formula: Expr
    terms: Mapping[Expr, Term]
    """By their symbols in `formula`."""
    ends: tuple[float, float] | None
    """The range, if it was stated."""

    def value(self, terms: Sequence[Floats]) -> Floats:
        """An infinite term may make it infinite, but gives it no finite value."""
        with np.errstate(all="ignore"):
            found = evaluated(self.formula, dict(zip(self.terms, terms, strict=True)))
        return np.where(np.isinf(terms).any(axis=0) & np.isfinite(found), np.nan, found)

    def range_given(self, ends: Sequence[tuple[float, float]]) -> tuple[float, float]:
        """As stated; or else as narrow as the formula's form proves, from its terms' ranges."""
        if self.ends is not None:
            return self.ends
        if self.formula.is_Symbol and ends[0] in _RANGES.values():
            return ends[0]
        positive = {term for term, (lower, _) in zip(self.terms, ends, strict=True) if lower >= 0}
        return (0.0, inf) if _is_positive(self.formula, positive) else (-inf, inf)


def is_own(text: str) -> bool:
    """Whether an entry in a list of quantities defines one."""
    return "=" in text


@cache
def own_quantity(definition: str) -> OwnQuantity:
    """From `NAME=FORMULA`, or `NAME=FORMULA; RANGE`."""
    name, sign, rest = (part.strip() for part in definition.partition("="))
    if not (sign and _NAME.fullmatch(name)):
        raise InputError(
            f"Cannot read the target {definition!r}. Write a name and a formula, as in "
            "'cv=sd/mean'. A name is a letter, then up to 29 letters, digits and underscores."
        )
    if name in QUANTITIES:
        raise InputError(f"A target needs a new name, and {name} is already a quantity.")
    text, _, stated = (" ".join(part.split()) for part in rest.partition(";"))
    with placed(f"Target {name}"):
        if stated and stated.replace(" ", "") not in _RANGES:
            raise InputError(f"Its range is 0..inf, 0..1 or real, not {stated!r}.")
        parser = _TargetParser(text)
        formula = parser.whole()
        terms = {symbol: t for t, symbol in parser.terms.items() if formula.has(symbol)}
        if not terms:
            raise InputError(f"The formula {text!r} depends on no parameter and no quantity.")
        if unknown := _functions(formula) - _NUMERIC.keys():
            raise InputError(f"The formula {text!r} comes to {min(unknown)}, which it may not use.")
    return OwnQuantity(name, text, formula, terms, _RANGES.get(stated.replace(" ", "")))


class _TargetParser(Parser):
    """Reads `mean()`, `quantile(0.1)` and `scale[A]` as names."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.terms: dict[Term, Expr] = {}

    def atom(self) -> Expr:
        kind, word, _ = self.tokens[self.at]
        is_called = kind == "name" and self.tokens[self.at + 1][1] == "("
        if kind != "name" or word in CONSTANTS or (is_called and word not in QUANTITIES):
            return super().atom()
        self.at += 1 + is_called
        if is_called:
            term = Term(None, Call.of(word, self._numbers(word)), self._place())
        else:
            is_bare = word in QUANTITIES and not QUANTITIES[word].arguments
            term = Term(word, Call(word) if is_bare else None, self._place())
        return self.terms.setdefault(term, sympy.Symbol(f"term{len(self.terms) + 1}"))

    def _numbers(self, kind: str) -> list[float]:
        numbers = [] if self.tokens[self.at][1] == ")" else [self.sum()]
        while self.take(","):
            numbers.append(self.sum())
        if any(each.free_symbols or _functions(each) - _NUMERIC.keys() for each in numbers):
            raise self.error(f"{kind} takes numbers, and no names")
        self.expect(")", "an operator or )")
        return [float(evaluated(each, {})) for each in numbers]

    def _place(self) -> str | None:
        """A label may hold any character, so it is cut from the text."""
        start = self.tokens[self.at][2] + 1
        if not self.take("["):
            return None
        while self.tokens[self.at][1] not in ("]", ""):
            self.at += 1
        place = self.text[start : self.tokens[self.at][2]].strip()
        self.expect("]", "]")
        return place


def _functions(formula: Expr) -> set[str]:
    return {part.func.__name__ for part in sympy.preorder_traversal(formula) if part.args}


def evaluated(formula: Expr, values: Mapping[Expr, Floats]) -> Any:
    if not formula.args:
        return values[formula] if formula.is_Symbol else np.float64(formula)
    return _NUMERIC[formula.func.__name__](*(evaluated(each, values) for each in formula.args))


def _is_positive(formula: Expr, positive: set[Expr]) -> bool:
    """Wherever it has a value."""
    if not formula.args:
        return formula in positive or bool(formula.is_positive)
    if formula.is_Pow:
        is_root = formula.exp.is_Rational and not formula.exp.is_Integer
        return is_root or _is_positive(formula.base, positive)
    if formula.func.__name__ in _POSITIVE_IF_ARGUMENTS_ARE:
        return all(_is_positive(each, positive) for each in formula.args)
    return formula.func.__name__ in _POSITIVE


def _real(values: Any) -> Any:
    return np.where(values.imag == 0, values.real, np.nan)
