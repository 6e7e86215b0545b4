"""A family from a typed formula: `cdf(FORMULA; NAME=LOW..HIGH; quantile=FORMULA; title=TEXT)`."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, nan

import numpy as np
import sympy

from censreport.errors import InputError, unknown_name
from censreport.families.cancellation import Printed
from censreport.families.family import PROBABILITY, TIME, Family
from censreport.families.parameter import Parameter
from censreport.families.parsing import parse_formula
from censreport.families.primitives import Expr
from censreport.families.validity import check_distribution

KINDS = ("cdf", "survival", "cumhaz")
MOST_PARAMETERS = 7
UNTITLED = "user-defined"
Ranges = str | Sequence[str] | Mapping[str, str | Sequence[float]]

# Settings of a formula, and the names that stress models and limiting laws add.
_RESERVED = ("quantile", "title", "acceleration", "factor", "end")
_TITLE = re.compile(r"\w[\w '.-]{0,59}")


def formula(
    *,
    cdf: str | None = None,
    survival: str | None = None,
    cumhaz: str | None = None,
    range: Ranges | None = None,
    quantile_formula: str | None = None,
    formula_title: str | None = None,
) -> str:
    """The text that stands for a family of one's own wherever a model is named."""
    stated = zip(KINDS, (cdf, survival, cumhaz), strict=True)
    given = {kind: text for kind, text in stated if text is not None}
    if len(given) != 1:
        raise InputError("A family of your own needs exactly one of cdf, survival and cumhaz.")
    ((kind, text),) = given.items()
    if isinstance(range, Mapping):
        range = [f"{name}={_ends_text(ends)}" for name, ends in range.items()]
    ranges = range if isinstance(range, list | tuple) else [range or ""]
    parts = [text, *(part for each in ranges for part in split_list(str(each)))]
    settings = {"quantile": quantile_formula, "title": formula_title}
    parts += [f"{key}={value}" for key, value in settings.items() if value is not None]
    # Each is read on its own first, so that a stray bracket is blamed on the right one.
    for each in (text, quantile_formula):
        if each is not None:
            parse_formula(str(each))
    return f"{kind}({'; '.join(map(str, parts))})"


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    parts, depth, start = [], 0, 0
    for at, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            parts.append(text[start:at])
            start = at + 1
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]


def typed_family(kind: str, body: str) -> Family:
    text, *rest = (" ".join(part.split()) for part in body.split(";"))
    settings = _settings(rest)
    spelling = f"{kind}({'; '.join([text, *(f'{k}={v}' for k, v in settings.items())])})"
    quantile, title = settings.pop("quantile", None), settings.pop("title", UNTITLED)
    if not _TITLE.fullmatch(title):
        raise InputError(f"A title is up to 60 letters, digits, spaces and hyphens, not {title!r}.")

    expression, names = _in_time(text)
    for name in settings.keys() - names:
        raise unknown_name("parameter in a range", name, names)
    parameters = tuple(_parameter(name, settings.get(name)) for name in names)
    if kind == "cumhaz":
        expression = sympy.exp(-expression)
    by_cdf = kind == "cdf"
    if expression.is_Add and sympy.S.One in expression.args and len(expression.args) == 2:
        # Of 1 - u, it is u that keeps its digits.
        expression, by_cdf = 1 - expression, not by_cdf
    # Checkpoints and tables tell families apart by name, so the name follows the definition.
    definition = repr((by_cdf, sympy.srepr(expression), parameters, quantile))
    family = Printed(
        name=f"own-{hashlib.sha256(definition.encode()).hexdigest()[:6]}",
        title=title,
        parameters=parameters,
        defines="cdf" if by_cdf else "survival",
        formula=expression,
        varies=names[0],
        quantile=None if quantile is None else _quantile(quantile, names),
        spelling=spelling,
    )
    try:
        check_distribution(family)
    except (NotImplementedError, RecursionError, TypeError) as error:
        raise InputError(f"Cannot compile the formula {text!r}: {error}.") from None
    scales = np.flatnonzero(0 if family.scale_direction is None else family.scale_direction)
    return replace(family, varies=names[scales[0]]) if len(scales) == 1 else family


def _settings(parts: list[str]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for part in filter(None, parts):
        key, _, value = (word.strip() for word in part.partition("="))
        if not value:
            raise InputError(f"Cannot read {part!r}. Write a range as in 'lambda=-1..1'.")
        if key in settings:
            raise InputError(f"The formula is given {key} twice.")
        settings[key] = value
    return settings


def _in_time(text: str) -> tuple[Expr, tuple[str, ...]]:
    expression, names = parse_formula(text)
    time = "x" if "x" in names else "t"
    if not expression.has(sympy.Symbol(time)):
        raise InputError(f"The formula {text!r} does not depend on the time, x or t.")
    names = tuple(name for name in names if name != time)
    if not 1 <= len(names) <= MOST_PARAMETERS:
        raise InputError(
            f"A formula needs 1 to {MOST_PARAMETERS} parameters, but {text!r} has {len(names)}."
        )
    for name in names:
        if name in _RESERVED:
            raise InputError(f"The name {name!r} has another use. Rename that parameter.")
    return expression.xreplace({sympy.Symbol(time): TIME}), names


def _quantile(text: str, parameters: tuple[str, ...]) -> Expr:
    expression, names = parse_formula(text)
    others = [name for name in names if name not in parameters]
    if others not in (["p"], ["u"], ["q"]):
        raise InputError(
            "Besides the parameters, a quantile formula has one name, the probability p, u or q. "
            f"{text!r} has {', '.join(others) or 'none'}."
        )
    return expression.xreplace({sympy.Symbol(others[0]): PROBABILITY})


def _ends_text(ends: object) -> str:
    return "..".join(map(str, ends)) if isinstance(ends, list | tuple) else str(ends)


def _parameter(name: str, ends: str | None) -> Parameter:
    if ends is None:
        return Parameter(name)
    if ends == "real":
        return Parameter(name, -inf)
    try:
        lower, upper = map(float, re.split(r"\.\.|[:,]", ends.strip("()")))
    except ValueError:
        lower = upper = nan
    if not lower < upper:
        raise InputError(
            f"Cannot read the range {ends!r} of {name}. Write it as in -1..1, 1..inf or real."
        )
    return Parameter(name, lower, upper)
