"""A family from a typed formula: `cdf(FORMULA; NAME=LOW..HIGH; support=LOW..HIGH; title=TEXT)`."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, nan

import numpy as np
import sympy
from sympy import Add

from censreport.errors import InputError, unknown_name
from censreport.families.cancellation import Printed
from censreport.families.density import by_density
from censreport.families.discrete import Counts, by_masses, discretised
from censreport.families.family import PROBABILITY, TIME, Family
from censreport.families.parameter import Parameter
from censreport.families.parsing import parse_formula
from censreport.families.primitives import Expr
from censreport.families.support import POSITIVE, UNIT_INTERVAL, WHOLE_LINE, Support
from censreport.families.validity import NoDistribution, check_distribution, may_be_distribution
from censreport.words import listing

KINDS = ("cdf", "survival", "cumhaz", "pdf", "pmf")
MOST_PARAMETERS = 7
UNTITLED = "user-defined"
Ranges = str | Sequence[str] | Mapping[str, str | Sequence[float]]

# Settings of a formula, and the names that stress models and limiting laws add.
_RESERVED = ("quantile", "title", "acceleration", "factor", "end")
_OTHER_SUPPORT = (
    "If its support is not x > 0, give --support.",
    "If its counts are not 0, 1, 2, ..., give --support.",
)
_BY_TERMS: dict[str, Callable[[Family], Family]] = {"pdf": by_density, "pmf": by_masses}
_TITLE = re.compile(r"\w[\w '.-]{0,59}")


def formula(
    *,
    cdf: str | None = None,
    survival: str | None = None,
    cumhaz: str | None = None,
    pdf: str | None = None,
    pmf: str | None = None,
    range: Ranges | None = None,
    quantile_formula: str | None = None,
    formula_title: str | None = None,
    support: str | Sequence[float | str] | None = None,
) -> str:
    """The text that stands for a family of one's own wherever a model is named."""
    stated = zip(KINDS, (cdf, survival, cumhaz, pdf, pmf), strict=True)
    given = {kind: text for kind, text in stated if text is not None}
    if len(given) != 1:
        raise InputError(f"A family of your own needs exactly one of {listing(KINDS)}.")
    ((kind, text),) = given.items()
    if isinstance(range, Mapping):
        range = [f"{name}={_ends_text(ends)}" for name, ends in range.items()]
    ranges = range if isinstance(range, list | tuple) else [range or ""]
    parts = [text, *(part for each in ranges for part in split_list(str(each)))]
    ends = None if support is None else Support.parse(_ends_text(support)).text
    settings = {"support": ends, "quantile": quantile_formula, "title": formula_title}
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
    # Before there were supports, a parameter could have that name.
    stated = None if "support" in names else settings.pop("support", None)
    support = POSITIVE if stated is None else Support.parse(stated)
    for name in support.moving_ends.keys() - names:
        raise unknown_name("parameter in the support", name, names)
    for name in settings.keys() - names:
        raise unknown_name("parameter in a range", name, names)
    parameters = tuple(_parameter(name, settings.get(name)) for name in names)
    if kind == "cumhaz":
        expression = sympy.exp(-expression)
    by_cdf = kind == "cdf"
    if kind not in _BY_TERMS and len(expression.args) == 2 and 1 in Add.make_args(expression):
        # Of 1 - u, it is u that keeps its digits.
        expression, by_cdf = 1 - expression, not by_cdf
    family: Family = Printed(
        name="own",
        title=title,
        parameters=parameters,
        defines="cdf" if by_cdf else "survival",
        formula=expression,
        varies=names[0],
        quantile=None if quantile is None else _quantile(quantile, names),
        spelling=spelling,
        support=support,
    )
    try:
        if stated is not None:
            family = _with_real_locations(family, settings)
        make = _BY_TERMS.get(kind, _as_typed)
        telescoped = _telescoped(family) if kind == "pmf" else None
        family = telescoped or _checked(family, make, is_stated=stated is not None)
    except (NotImplementedError, RecursionError, TypeError) as error:
        raise InputError(f"Cannot compile the formula {text!r}: {error}.") from None
    # Checkpoints and tables tell families apart by name, so the name follows the definition.
    definition = repr((by_cdf, sympy.srepr(expression), family.parameters, quantile))
    definition += kind if kind in _BY_TERMS else ""
    definition += "" if family.support == POSITIVE else family.support.text
    name = f"own-{hashlib.sha256(definition.encode()).hexdigest()[:6]}"
    return replace(family, name=name, varies=_varies(family))


def _varies(family: Family) -> str:
    """Its location, or else its scale, if one parameter is that. An end never is."""
    inside = [name for name in family.names if name not in family.support.moving_ends]
    for direction in (family.location_direction, family.scale_direction):
        moved = [family.names[at] for at in np.flatnonzero(0 if direction is None else direction)]
        if len(moved) == 1 and moved[0] in inside:
            return moved[0]
    return (inside or family.names)[0]


def _with_real_locations(family: Family, ranges: Mapping[str, str]) -> Family:
    """On the whole line, a parameter that only shifts x is real unless it is given a range."""
    if family.support == WHOLE_LINE:
        shifts = _shifts(family.formula, [name for name in family.names if name not in ranges])
        real = (Parameter(p.name, -inf) if p.name in shifts else p for p in family.parameters)
        family = replace(family, parameters=tuple(real))
    return family


def _shifts(expression: Expr, names: Sequence[str]) -> set[str]:
    """The parameters that stand only in sums with a multiple of x, as in x - mu or a + b*x."""
    sums = [each for each in expression.atoms(sympy.Add) if each.as_poly(TIME) is not None]
    linear = {each: sympy.Dummy() for each in sums if sympy.degree(each, TIME) == 1}
    elsewhere = expression.xreplace(linear).free_symbols
    slopes = {symbol for each in linear for symbol in each.diff(TIME).free_symbols}
    return {name for name in names if sympy.Symbol(name) not in elsewhere | slopes}


def _telescoped(typed: Family) -> Family | None:
    """A mass that is printed as S(x) - S(x + 1), or as F(x + 1) - F(x), needs no sums."""
    counts = by_masses(typed).support
    for term in Add.make_args(typed.formula):
        if term - term.xreplace({TIME: TIME + 1}) == typed.formula:
            by_cdf = term.could_extract_minus_sign()
            base = replace(
                typed,
                defines="cdf" if by_cdf else "survival",
                formula=-term if by_cdf else term,
                support=Support(counts.lower, counts.upper + 1),
            )
            with suppress(InputError):
                check_distribution(base)
                return replace(discretised(base), spelling=typed.spelling)
    return None


def _as_typed(family: Family) -> Family:
    return family


def _checked(typed: Family, make: Callable[[Family], Family], is_stated: bool) -> Family:
    """With no support stated it is x > 0, or else the only usual one that makes it a law."""
    family = make(typed)
    try:
        check_distribution(family)
    except NoDistribution as error:
        if is_stated:
            raise
        usual = [UNIT_INTERVAL, Support(1.0), WHOLE_LINE]
        usual += [each for name in family.names for each in (Support(name), Support(0.0, name))]
        usual = [Counts(1.0)] if family.is_discrete else usual
        others = (make(replace(typed, support=each)) for each in usual)
        found = [each for each in others if may_be_distribution(each)]
        if not found:
            hint = f" {_OTHER_SUPPORT[family.is_discrete]}" * error.is_everywhere
            raise InputError(f"{error}{hint}") from None
        # A law on the whole line is too easily a slip in one on the half line.
        if len(found) != 1 or found[0].support == WHOLE_LINE:
            hints = " or ".join(f"--support={each.support.text}" for each in found)
            raise InputError(f"{error.fault} It is one with {hints}.") from None
        support = found[0].support
        note = (
            f"The formula is a distribution on {support.words}, so that is taken as its support. "
            f"Give --support {support.text} to state it."
        )
        check_distribution(found[0])
        return replace(found[0], notes=(note,))
    return family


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
