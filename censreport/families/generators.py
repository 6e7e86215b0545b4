"""Families built from families. G is the cdf of the base and S its survival."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy

from censreport.errors import InputError
from censreport.families.cancellation import Printed
from censreport.families.family import TIME, Family
from censreport.families.parameter import Parameter
from censreport.families.primitives import Expr
from censreport.families.threshold import Delayed, delay
from censreport.families.typed import MOST_PARAMETERS


@dataclass(frozen=True)
class Generator:
    title: str
    parameters: tuple[Parameter, ...]
    fields: Callable[..., dict[str, Any]]
    """The new family's formulas, from the base and a symbol for each added parameter."""


def _cdf(formula: Expr, complement: Expr | None = None) -> dict[str, Any]:
    return {"defines": "cdf", "formula": formula, "complement": complement}


def _survival(formula: Expr) -> dict[str, Any]:
    return {"defines": "survival", "formula": formula}


def _inverse(base: Family) -> dict[str, Any]:
    """The law of 1 / X, whose cdf is S(1 / x)."""
    turned = {TIME: 1 / TIME}
    return {
        "defines": "survival" if base.defines == "cdf" else "cdf",
        "formula": base.formula.xreplace(turned),
        "complement": None if base.complement is None else base.complement.xreplace(turned),
    }


def _alpha_power(base: Family, alpha: Expr) -> dict[str, Any]:
    survival = alpha * (1 - alpha**-base.survival) / (alpha - 1)
    return _cdf((alpha**base.cdf - 1) / (alpha - 1), survival)


def _transmuted(base: Family, weight: Expr) -> dict[str, Any]:
    """(1 + lambda) G - lambda G^2, in factors that keep each tail."""
    return _cdf(base.cdf * (1 + weight * base.survival), base.survival * (1 - weight * base.cdf))


GENERATORS = {
    "exponentiated": Generator(
        "exponentiated",
        (Parameter("power", symbol="theta"),),
        lambda base, power: _cdf(base.cdf**power),
    ),
    "inverse": Generator("inverse", (), _inverse),
    "marshall-olkin": Generator(
        "Marshall-Olkin",
        (Parameter("tilt", symbol="nu"),),
        lambda base, tilt: _survival(1 / (1 + base.cdf / (tilt * base.survival))),
    ),
    "kumaraswamy": Generator(
        "Kumaraswamy",
        (Parameter("a"), Parameter("b")),
        lambda base, a, b: _survival((1 - base.cdf**a) ** b),
    ),
    "alpha-power": Generator("alpha-power", (Parameter("alpha"),), _alpha_power),
    "transmuted": Generator("transmuted", (Parameter("lambda", -1, 1),), _transmuted),
}


THRESHOLD = "threshold"
NAMES = (*GENERATORS, THRESHOLD)


def generate(name: str, base: Family) -> Family:
    if isinstance(base, Delayed):
        if name in (THRESHOLD, "inverse"):
            raise InputError(f"{name} cannot take {base.name}, which has a threshold.")
        # The others change only the probabilities, so the threshold can stay outermost.
        return generate(THRESHOLD, generate(name, base.base))
    if name == THRESHOLD:
        family: Family = delay(base, _unused(THRESHOLD, base.names))
    else:
        family = _transformed(name, base)
    if (size := len(family.parameters)) > MOST_PARAMETERS:
        raise InputError(f"{family.name} has {size} parameters; the limit is {MOST_PARAMETERS}.")
    return family


def _transformed(name: str, base: Family) -> Family:
    generator = GENERATORS[name]
    added = tuple(replace(own, name=_unused(own.name, base.names)) for own in generator.parameters)
    is_fragile = isinstance(base, Printed) and base.is_mended
    return (Printed if is_fragile else Family)(
        name=f"{name}({base.name})",
        title=f"{generator.title} {base.title}",
        parameters=base.parameters + added,
        varies=base.varies,
        spelling=f"{name}({base.text})",
        **generator.fields(base, *(sympy.Symbol(each.name) for each in added)),
    )


def _unused(name: str, taken: tuple[str, ...]) -> str:
    candidates = (name, *(f"{name}{number}" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in candidates if candidate not in taken)
