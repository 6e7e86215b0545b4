"""The built-in families on 0, 1, 2, ... Each formula is P(X >= x)."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import Any

from sympy import exp, symbols

from censreport.families.discrete import Discrete, discretised, sum_of_masses
from censreport.families.family import TIME, Family, Limit
from censreport.families.parameter import Parameter
from censreport.families.primitives import Expr, Gamma, I, P

x = TIME
lam, prob, size, mu, q, beta = symbols("lambda prob size mu q beta")


def _counted(
    name: str, title: str, parameters: tuple[Parameter, ...], at_least: Expr, **fields: Any
) -> Discrete:
    base = Family(
        name, title, parameters, "survival", at_least, fields.pop("varies"), spelling=name
    )
    if at_least.has(P, I):
        fields |= {"defines": "cdf", "formula": sum_of_masses(fields["mass"], 0)}
    return replace(discretised(base), name=name, title=title, spelling=None, **fields)


_POISSON = _counted(
    "poisson",
    "Poisson",
    (Parameter("lambda"),),
    P(x, lam),
    varies="lambda",
    mass=lam**x * exp(-lam) / Gamma(x + 1),
)
DISCRETE_FAMILIES = (
    _POISSON,
    _counted(
        "geometric",
        "geometric",
        (Parameter("prob", 0, 1, symbol="p", title="probability"),),
        (1 - prob) ** x,
        varies="prob",
        mass=prob * (1 - prob) ** x,
    ),
    _counted(
        "negbinomial",
        "negative binomial",
        (Parameter("size", symbol="r"), Parameter("mu")),
        I(1 / (1 + size / mu), x, size),
        varies="mu",
        mass=Gamma(x + size)
        / (Gamma(size) * Gamma(x + 1))
        * (1 + mu / size) ** -size
        * (1 + size / mu) ** -x,
        limits=(Limit("size", inf, "Poisson", _POISSON),),
    ),
    _counted(
        "discrete-weibull",
        "discrete Weibull",
        (Parameter("q", 0, 1), Parameter("beta")),
        q ** (x**beta),
        varies="q",
    ),
)
