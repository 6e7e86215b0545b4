"""Read a typed formula into SymPy through an allow-list. No part of the text is ever run."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from math import inf, isfinite

import sympy
from sympy import exp, log, sqrt

from censreport.errors import InputError, unknown_name
from censreport.families.primitives import W0, B, Expr, Gamma, I, P, Phi, PhiInverse, Wm1
from censreport.words import counted

LONGEST = 400
DEEPEST = 24
_LARGEST_POWER = 50
# Beyond this a number is a float, so that SymPy never works out a huge power exactly.
_LARGEST_EXACT = 1000

_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|(?:(?:np|numpy|math|scipy\.special|special)\.)?(?P<name>[A-Za-z][A-Za-z0-9_]*)"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)",
    re.ASCII,
)
CONSTANTS = {"pi": sympy.pi, "e": sympy.E}
_FORMS: dict[str, tuple[int, Callable[..., Expr]]] = {
    "exp": (1, exp),
    "expm1": (1, lambda u: exp(u) - 1),
    "log ln": (1, log),
    "log1p": (1, lambda u: log(1 + u)),
    "log2": (1, lambda u: log(u) / log(2)),
    "log10": (1, lambda u: log(u) / log(10)),
    "sqrt": (1, sqrt),
    "power pow": (2, lambda base, power: base**power),
    "sin": (1, sympy.sin),
    "cos": (1, sympy.cos),
    "tan": (1, sympy.tan),
    "cot": (1, lambda u: sympy.cos(u) / sympy.sin(u)),
    "sec": (1, lambda u: 1 / sympy.cos(u)),
    "csc": (1, lambda u: 1 / sympy.sin(u)),
    "asin arcsin": (1, sympy.asin),
    "acos arccos": (1, sympy.acos),
    "atan arctan": (1, sympy.atan),
    "acot arccot": (1, lambda u: sympy.pi / 2 - sympy.atan(u)),
    "asec arcsec": (1, lambda u: sympy.acos(1 / u)),
    "acsc arccsc": (1, lambda u: sympy.asin(1 / u)),
    "sinh": (1, lambda u: (exp(u) - exp(-u)) / 2),
    "cosh": (1, lambda u: (exp(u) + exp(-u)) / 2),
    "tanh": (1, lambda u: (1 - exp(-2 * u)) / (1 + exp(-2 * u))),
    "asinh arcsinh": (1, lambda u: log(u + sqrt(1 + u**2))),
    "acosh arccosh": (1, lambda u: log(u + sqrt(u**2 - 1))),
    "atanh arctanh": (1, lambda u: log((1 + u) / (1 - u)) / 2),
    "qlogis logit": (1, lambda u: log(u / (1 - u))),
    "dnorm": (1, lambda u: exp(-(u**2) / 2) / sqrt(2 * sympy.pi)),
    "qnorm ndtri": (1, PhiInverse),
    "plogis expit": (1, lambda u: 1 / (1 + exp(-u))),
    "pnorm ndtr Phi": (1, Phi),
    "erf": (1, lambda u: 2 * Phi(sqrt(2) * u) - 1),
    "erfc": (1, lambda u: 2 * Phi(-sqrt(2) * u)),
    "pgamma": (2, lambda u, shape: P(shape, u)),
    "gammainc": (2, P),
    "pbeta": (3, I),
    "betainc": (3, lambda a, b, u: I(u, a, b)),
    "gamma Gamma": (1, Gamma),
    "lgamma gammaln": (1, lambda u: log(Gamma(u))),
    "factorial": (1, lambda u: Gamma(u + 1)),
    "lfactorial": (1, lambda u: log(Gamma(u + 1))),
    "choose binom": (2, lambda n, k: Gamma(n + 1) / (Gamma(k + 1) * Gamma(n - k + 1))),
    "beta Beta": (2, B),
    "lbeta betaln": (2, lambda a, b: log(B(a, b))),
    "lambertW0 lambertw": (1, W0),
    "lambertWm1": (1, Wm1),
}
_REMEDIES = {
    B: "; for a product, write beta*(...)",
    W0: "; the lower branch is lambertWm1(...)",
}
FUNCTIONS = {name: form for names, form in _FORMS.items() for name in names.split()}


def parse_formula(text: str) -> tuple[Expr, tuple[str, ...]]:
    """The expression, and the names in it in the order of their first appearance."""
    parser = Parser(text)
    return parser.whole(), tuple(parser.names)


class Parser:
    """As in R and Python, a power binds tighter than a sign and groups from the right."""

    def __init__(self, text: str) -> None:
        if len(text) > LONGEST:
            raise InputError(
                f"A formula may have {LONGEST} characters, but this one has {len(text)}."
            )
        self.text = text
        self.tokens = [
            (str(found.lastgroup), found[str(found.lastgroup)], found.start())
            for found in _TOKEN.finditer(text)
        ] + [("end", "", len(text))]
        self.at = self.depth = 0
        self.names: dict[str, None] = {}

    def whole(self) -> Expr:
        formula = self.sum()
        self.expect("", "an operator such as *")
        return formula

    def sum(self) -> Expr:
        value = self.product()
        while sign := self.take("+", "-"):
            term = self.product()
            value = self.tamed(value + term if sign == "+" else value - term)
        return value

    def product(self) -> Expr:
        value = self.power()
        while sign := self.take("*", "/"):
            factor = self.power()
            value = self.tamed(value * factor if sign == "*" else value / factor)
        return value

    def power(self) -> Expr:
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.error(f"it is nested more than {DEEPEST} deep")
        if sign := self.take("+", "-"):
            value = self.power() * (1 if sign == "+" else -1)
        else:
            value = self.atom()
            if self.take("^", "**"):
                value = self.tamed(value ** self.power())
        self.depth -= 1
        return value

    def atom(self) -> Expr:
        if self.take("("):
            value = self.sum()
            self.expect(")", "an operator or )")
            return value
        kind, word, _ = self.tokens[self.at]
        if kind not in ("number", "name"):
            raise self.unexpected("a number, a name or (")
        self.at += 1
        if kind == "number":
            if not isfinite(float(word)):
                raise self.error("a number is too large")
            return self.tamed(sympy.Rational(Fraction(repr(float(word)))))
        if self.take("("):
            return self.call(word)
        if word in CONSTANTS:
            return CONSTANTS[word]
        self.names[word] = None
        return sympy.Symbol(word)

    def call(self, name: str) -> Expr:
        if name not in FUNCTIONS:
            known = unknown_name("function", name, FUNCTIONS)
            raise InputError(f"{known} For a product, write {name}*(...).")
        size, form = FUNCTIONS[name]
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")", "an operator or )")
        if len(arguments) != size:
            takes = f"{name} takes {counted(size, 'argument')}"
            raise self.error(takes + _REMEDIES.get(form, ""))
        return self.tamed(form(*arguments))

    def tamed(self, value: Expr) -> Expr:
        """Checked at every step, so that no tower of numbers is ever built."""
        large = [n for n in value.atoms(sympy.Rational) if max(abs(n.p), n.q) > _LARGEST_EXACT]
        value = value.xreplace({number: sympy.Float(number, 17) for number in large})
        for part in sympy.postorder_traversal(value):
            if part.is_number and not (part == 0 or 1e-100 < _size(part) < 1e100):
                raise self.error("a constant is undefined, or beyond 1e-100 to 1e100 in size")
            if part.is_Pow and part.exp.is_number and _size(part.exp) > _LARGEST_POWER:
                raise self.error(f"a constant power is above {_LARGEST_POWER}")
        return value

    def take(self, *words: str) -> str:
        word = self.tokens[self.at][1]
        if word not in words:
            return ""
        self.at += 1
        return word

    def expect(self, word: str, wanted: str) -> None:
        if self.tokens[self.at][1] != word:
            raise self.unexpected(wanted)
        self.at += 1

    def unexpected(self, wanted: str) -> InputError:
        word = self.tokens[self.at][1]
        return self.error(f"expected {wanted}, but found {repr(word) if word else 'the end'}")

    def error(self, fault: str) -> InputError:
        place = self.tokens[self.at][2] + 1
        return InputError(f"Cannot read the formula {self.text!r} at character {place}: {fault}.")


def _size(constant: Expr) -> float:
    try:
        return abs(float(constant))
    except TypeError:  # It is complex or undefined.
        return inf
