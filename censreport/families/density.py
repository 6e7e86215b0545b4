"""A family that is known by its density alone."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import isinf
from typing import Any

import sympy

from censreport.families.accumulation import Accumulation, where_known
from censreport.families.axis import SIGNED
from censreport.families.family import TIME, Family
from censreport.families.graph import Node, derivative
from censreport.families.law import LOG_TIME, Law, at_log_time
from censreport.families.primitives import Expr
from censreport.families.support import WHOLE_LINE, End


@dataclass(frozen=True, eq=False, repr=False)
class ByDensity(Family):
    """Its `formula` is the integral of its `density`, and is only for printing."""

    @property
    def has_formula(self) -> bool:
        return False

    @cached_property
    def _inner_log_density(self) -> Node:
        return self.log_of(self.density) + self._to_graph(self.chart.log_slope)

    @cached_property
    def accumulation(self) -> Accumulation:
        """On the whole line it runs along the axis, since the inner variable is time itself."""
        chart, log_density = self.chart, self._inner_log_density
        if self.support == WHOLE_LINE:
            log_density = at_log_time(log_density, chart.inner) + chart.axis.log_slope(LOG_TIME)
        return Accumulation(log_density, len(self.parameters), is_discrete=False)

    @cached_property
    def centring(self) -> Node:
        """It rises with log time as log H does, and is 0 at the mode of the inner variable."""
        fall = -derivative(self._inner_log_density, LOG_TIME)
        return SIGNED.node_of(at_log_time(fall, self.chart.inner))

    @cached_property
    def inner_law(self) -> Law:
        log_cumhaz = self.accumulation.log_cumhaz
        if self.support == WHOLE_LINE:
            log_cumhaz = at_log_time(log_cumhaz, self.chart.axis.node_of(LOG_TIME))
        log_time = where_known(self._solved(log_cumhaz), log_cumhaz)
        return Law(log_cumhaz, self.log_of(self.density), log_time)


def by_density(typed: Family) -> ByDensity:
    """The family whose density is what `typed` has for its formula."""
    density, inner = typed.formula, running_variable(typed.formula, "tuvs")
    cdf = sympy.Integral(density.xreplace({TIME: inner}), (inner, _end(typed.support.lower), TIME))
    return replace(ByDensity(**fields_of(typed)), defines="cdf", formula=cdf, density=density)


def fields_of(family: Family) -> dict[str, Any]:
    return {each.name: getattr(family, each.name) for each in fields(Family)}


def running_variable(formula: Expr, letters: str) -> Expr:
    """The first that is no parameter's name."""
    symbols = map(sympy.Symbol, (*letters, f"{letters[0]}'"))
    return next(each for each in symbols if each not in formula.free_symbols)


def _end(end: End) -> Expr:
    if isinstance(end, str):
        return sympy.Symbol(end)
    return -sympy.oo if isinf(end) else sympy.nsimplify(end, rational=True)
