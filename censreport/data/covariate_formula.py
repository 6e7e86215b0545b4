"""The text of `covariates`, checked against an allow-list and taken apart.

Formulaic evaluates Python, so it is never shown a user's words. It gets a skeleton such as
`f0 + f1:f0`, and each factor is worked out here, by arithmetic on the columns.

The formulas of `covariates_of` travel in the same text, as in "temp + lot; shape: lot".
"""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError, unknown_name
from censreport.grouping import one_or_more

LONGEST, DEEPEST, MOST_FACTORS = 500, 8, 30
MOST_FURTHER = 6
NO_TERMS = "1"
BOLTZMANN = 8.617333262e-5
"""In electronvolts per kelvin."""
THERMAL = ("arrhenius", "eyring")
_TO_KELVIN = {"celsius": (1.0, 273.15), "kelvin": (1.0, 0.0), "fahrenheit": (5 / 9, 459.67)}
_PLAIN: Mapping[str, Callable[[Any], Any]] = {
    "I": np.positive,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "inverse_power": lambda stress: -np.log(stress),
}
_CATEGORICAL = ("C", "factor")
_OPERATORS: Mapping[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
}
_TOKEN = re.compile(
    r"`[^`]+`|'[^']*'|\"[^\"]*\"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[^\W\d][\w.]*|\*\*|\S",
)
_IN_WORDS = {"arrhenius": "Arrhenius ", "eyring": "Eyring ", "inverse_power": "inverse-power "}
_IN_WORDS |= dict.fromkeys((*_CATEGORICAL, "I"), "")
_CALL = re.compile(rf"(?<![\w.])({'|'.join(_IN_WORDS)})\(([^(),+-]*)(?:,[^()]*)?\)")
_PIECE = re.compile(r"""(?:`[^`]*`|'[^']*'|"[^"]*"|[^;])+""")
_FURTHER = re.compile(r"\s*([^\W\d]\w*)\s*[:~]\s*~?(.*\S)\s*", re.DOTALL)
_NUMBER = re.compile(r"\.?[0-9]")
_NAME = re.compile(r"`.|[^\W\d]")


@dataclass(frozen=True, eq=False)
class Factor:
    """A column, or a function of columns. In `tree`, the name `v0` stands for `columns[0]`."""

    label: str
    columns: tuple[str, ...]
    function: str | None = None
    tree: ast.expr | None = None
    setting: str | None = None
    """The reference level of a categorical factor, or the unit of a temperature."""

    @property
    def forces_levels(self) -> bool:
        return self.function in _CATEGORICAL

    @property
    def is_of_one_column(self) -> bool:
        """Whether the function's argument is a bare column."""
        return isinstance(self.tree, ast.Name)

    def values(self, columns: Mapping[str, Floats]) -> Floats:
        """Not finite where a function has no value."""
        if self.tree is None:
            return columns[self.columns[0]]
        with np.errstate(all="ignore"):
            inner = _computed(self.tree, [columns[name] for name in self.columns])
            if self.function in THERMAL:
                degree, zero = _TO_KELVIN[self.setting or "celsius"]
                kelvin = (inner + zero) * degree
                return np.where(kelvin > 0, 1 / (BOLTZMANN * kelvin), np.nan)
            return np.asarray(_PLAIN[self.function or "I"](inner))


class Part(NamedTuple):
    """One linear predictor."""

    parameter: str | None
    """None for the main one, which the model places."""
    text: str
    skeleton: str
    """The text with `f0` for the first of the formula's factors, and so on."""


@dataclass(frozen=True, eq=False)
class CovariateFormula:
    parts: tuple[Part, ...]
    """The main one first, even if it has no terms."""
    factors: tuple[Factor, ...]

    @property
    def main(self) -> str:
        return self.parts[0].text

    @property
    def further(self) -> tuple[str, ...]:
        """As `covariates_of` is written."""
        return tuple(f"{part.parameter}: {part.text}" for part in self.parts[1:])

    @property
    def text(self) -> str:
        return "; ".join((self.main, *self.further))

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for factor in self.factors for name in factor.columns))


def column_name(text: str) -> str:
    """As a table holds it: headers are read without regard to case."""
    return text.strip().strip("`").strip().lower()


def further_formulas(given: object) -> tuple[str, ...]:
    """`covariates_of` as texts such as 'shape: group', from those or from tables."""
    texts: list[str] = []
    for each in one_or_more(given):
        texts += (
            [f"{k}: {v}" for k, v in each.items()] if isinstance(each, Mapping) else [str(each)]
        )
    return tuple(": ".join(_named(text)) for text in texts)


def joint_formula(main: str | None, further: Iterable[str]) -> str | None:
    """With no `main`, the text opens with a semicolon, and `completed` supplies one."""
    tail = "".join(f"; {text}" for text in further)
    return f"{main or ''}{tail}" if tail else main


def completed(text: str | None, usual: str | None) -> str | None:
    """`usual` stands in for the whole formula, or for its main part, where that is not given."""
    if usual is None or text is None:
        return text or usual
    return parse_covariates(usual).main + text if str(text)[:1] == ";" else text


def parse_covariates(text: object) -> CovariateFormula:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"covariates must be a formula such as 'a + b', not {text!r}.")
    if len(text) > LONGEST:
        raise InputError(f"covariates has {len(text):,} characters, and the most is {LONGEST}.")
    return _parsed(" ".join(text.strip().removeprefix("~").split()))


def with_levels(formula: CovariateFormula, names: Collection[str]) -> str:
    """Its text, with `C()` around each of these columns wherever it stands outside a function."""
    parts = tuple(part._replace(text=_marked(part.text, names)) for part in formula.parts)
    return CovariateFormula(parts, formula.factors).text


def _marked(text: str, names: Collection[str]) -> str:
    calls: list[bool] = []  # For each open bracket, whether it is a function's.

    def marked(found: re.Match[str]) -> str:
        token, is_called = found[0], text[found.end() :].lstrip().startswith("(")
        if token == "(":
            calls.append(bool(re.search(r"\w\s*$", text[: found.start()])))
        elif token == ")":
            calls.pop()
        is_bare = _NAME.match(token) and not is_called and not any(calls)
        return f"C({token})" if is_bare and column_name(token) in names else token

    return _TOKEN.sub(marked, text)


@lru_cache(maxsize=64)
def _parsed(text: str) -> CovariateFormula:
    pieces = _PIECE.findall(NO_TERMS + text if text[:1] == ";" else text) or [""]
    texts: dict[str | None, str] = {None: pieces[0].strip()}
    for name, own in map(_named, pieces[1:]):
        if name in texts:
            raise InputError(f"covariates-of names {name} twice. Join its terms with +.")
        texts[name] = own
    if len(texts) > MOST_FURTHER + 1:
        raise InputError(f"covariates-of may name at most {MOST_FURTHER} parameters.")
    factors: dict[str, Factor] = {}
    parts = []
    for parameter, own in texts.items():
        is_empty = parameter is None and own == NO_TERMS and len(texts) > 1
        parts.append(Part(parameter, own, NO_TERMS if is_empty else _skeleton(own, factors)))
    return CovariateFormula(tuple(parts), tuple(factors.values()))


def _named(text: str) -> tuple[str, str]:
    if (found := _FURTHER.fullmatch(text[: 2 * LONGEST])) is None:
        raise InputError(
            f"Cannot read covariates-of {text.strip()[:80]!r}. Write a parameter and its terms, as "
            "in 'shape: group'."
        )
    return found[1], found[2].strip()


def _skeleton(text: str, factors: dict[str, Factor]) -> str:
    """Adds to `factors` those that are new."""
    found = list(_TOKEN.finditer(text))
    tokens = [match.group() for match in found]
    depths = np.cumsum([(token == "(") - (token == ")") for token in tokens])
    if not tokens or depths[-1] or depths.min() < 0:
        raise _fault(text, "its brackets do not match" if tokens else "it names no column")
    if depths.max() > DEEPEST:
        raise _fault(text, f"its brackets nest more than {DEEPEST} deep")
    skeleton: list[str] = []
    at = 0
    while at < len(tokens):
        token, end = tokens[at], at
        if _NAME.match(token):
            if tokens[at + 1 : at + 2] == ["("]:
                end = at + 1 + int(np.argmax(depths[at + 1 :] == depths[at]))
                label = text[found[at].start() : found[end].end()]
                factor = _call(label, token, tokens[at + 2 : end])
            else:
                factor = Factor(token.strip("`"), (column_name(token),))
            key = f"{factor.function} {factor.label.lower()} {factor.setting}"
            factors.setdefault(key, factor)
            token = f"f{list(factors).index(key)}"
        elif skeleton[-1:] in (["^"], ["**"]):
            if token not in ("2", "3") or skeleton[-2:-1] != [")"]:
                raise _fault(text, "write a power as I(a^2), and interactions as (a + b)^2 or ^3")
        elif token == "0" or (token == "1" and skeleton[-1:] == ["-"]):
            raise _fault(text, "the intercept is the family's own parameter, so it cannot go")
        elif token not in ("+", "-", "*", "/", ":", "^", "**", "(", ")", "1"):
            raise _fault(text, f"{token!r} has no meaning there. {_advice(token)}".rstrip(". "))
        skeleton.append(token)
        at = end + 1
    if not any(token.startswith("f") for token in skeleton):
        raise _fault(text, "it names no column")
    # Each product doubles the terms, and each power multiplies them.
    growth = skeleton.count("*") + 4 * (skeleton.count("^") + skeleton.count("**"))
    # Multiplying out brackets could turn a few more factors into thousands of terms.
    most = 12 if "(" in skeleton else MOST_FACTORS
    if growth > 8 or sum(token.startswith("f") for token in skeleton) > most:
        raise _fault(text, "it has too many terms")
    return " ".join(skeleton)


def _call(label: str, function: str, tokens: list[str]) -> Factor:
    known = (*_PLAIN, *THERMAL, *_CATEGORICAL)
    if function not in known:
        raise unknown_name("function in covariates", function, known)
    setting = None
    if "," in tokens and function not in _PLAIN:
        tokens, rest = tokens[: tokens.index(",")], tokens[tokens.index(",") + 1 :]
        keyword = "unit" if function in THERMAL else "ref"
        rest = rest[2:] if rest[:2] == [keyword, "="] else rest
        if len(rest) != 1:
            raise _fault(label, f"after the comma it takes only {keyword}=VALUE")
        setting = rest[0].strip("'\"`")
    if function in _CATEGORICAL:
        if len(tokens) != 1 or not _NAME.match(tokens[0]):
            raise _fault(label, f"{function}() takes one column")
        name = tokens[0].strip("`")
        return Factor(name, (column_name(name),), function, setting=setting)
    if setting is not None:
        setting = {unit[0]: unit for unit in _TO_KELVIN}.get(setting.lower(), setting.lower())
        if setting not in _TO_KELVIN:
            raise unknown_name("unit of temperature", setting, _TO_KELVIN)
    columns, tree = _arithmetic(label, tokens)
    # A comma in a coefficient's name would split it in a list of names.
    label = label if setting is None else label.rpartition(",")[0].rstrip() + ")"
    return Factor(label.replace("`", ""), columns, function, tree, setting)


def _arithmetic(label: str, tokens: list[str]) -> tuple[tuple[str, ...], ast.expr]:
    columns: dict[str, None] = {}
    words = []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if _NAME.match(token) and following == "(":
            if token not in _PLAIN:
                raise unknown_name(f"function inside {label}", token, _PLAIN)
        elif _NAME.match(token):
            columns.setdefault(column_name(token))
            token = f"v{list(columns).index(column_name(token))}"
        elif not _NUMBER.match(token) and token not in ("+", "-", "*", "/", "^", "**", "(", ")"):
            raise _fault(label, f"{token!r} has no meaning there")
        words.append("**" if token == "^" else token)
    if not columns:
        raise _fault(label, "it names no column")
    try:
        tree = ast.parse(" ".join(words), mode="eval").body
        with np.errstate(all="ignore"):
            _computed(tree, [np.ones(1)] * len(columns))
    except (SyntaxError, ValueError, OverflowError):
        raise _fault(label, "it is not arithmetic on columns") from None
    return tuple(columns), tree


def _computed(node: ast.expr, columns: list[Floats]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as value):
            return np.float64(value)
        case ast.Name(id=name):
            return columns[int(name[1:])]
        case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_computed(operand, columns))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_computed(left, columns), _computed(right, columns))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _PLAIN:
            return _PLAIN[name](_computed(argument, columns))
    raise ValueError


def _advice(token: str) -> str:
    if token == "~":
        return "Give only the right-hand side, since the columns of times are the response"
    if token == ",":
        return "Join terms with +"
    return "Put arithmetic inside I(), and a name with spaces or signs between backticks"


def _fault(text: str, problem: str) -> InputError:
    return InputError(f"Cannot use {text!r} in covariates: {problem}.")


def terms_in_words(text: str) -> str:
    """For a reader: `arrhenius(temp, kelvin)+factor(lot)` as "Arrhenius temp + lot"."""
    worded = _CALL.sub(lambda call: _IN_WORDS[call[1]] + call[2].strip(), text)
    return re.sub(r"(?<=[\w)])(?<![0-9][eE])\+(?=\w)", " + ", worded)
