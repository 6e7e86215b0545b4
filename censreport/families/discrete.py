"""Families of counts. Each is the whole part of a continuous time T, so P(X >= k) = P(T > k).

The law keeps T's cumulative hazard and its inverse, on an axis that takes a count k to the time
k + 1 and a time back to its whole part. Only the density gives way, to the mass.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, inf, log

import numpy as np
import sympy
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families import graph
from censreport.families.accumulation import Accumulation, where_known
from censreport.families.axis import COUNTS
from censreport.families.density import fields_of, running_variable
from censreport.families.family import TIME, Family
from censreport.families.graph import Node, constant, expm1, select
from censreport.families.law import (
    LOG_TIME,
    Law,
    at_log_time,
    implicit_inverse,
    log_between,
    log_failed,
)
from censreport.families.parameter import Parameter
from censreport.families.primitives import Exp, Expr
from censreport.families.support import INNER, Chart, Support, chart_of

DISCRETE = "discrete"


@dataclass(frozen=True)
class Counts(Support):
    """The whole numbers from one end to the other, both included."""

    lower: float = 0.0
    upper: float = inf

    @classmethod
    def of(cls, support: Support) -> Counts:
        match support.lower, support.upper:
            case float(lower), float(upper) if lower >= 0 and not lower % 1 and not upper % 1 > 0:
                return cls(lower, upper)
        raise InputError(
            "The support of a mass function is two whole numbers from 0 up, as in 1..inf or "
            f"0..12, not {support.text}."
        )

    @property
    def words(self) -> str:
        first = [self.lower + step for step in range(3) if self.lower + step <= self.upper]
        words = [f"{count:.15g}" for count in first] + ["..."] * (self.upper > first[-1] + 1)
        return "x = " + ", ".join(words + [f"{self.upper:.15g}"] * (first[-1] < self.upper < inf))


@dataclass(frozen=True)
class WholeNumber(Parameter):
    """The scale of a quantile. It moves in steps, so it has bounds but no standard error."""

    def natural(self, working: ArrayLike) -> Floats:
        return COUNTS.time(working)

    def working(self, natural: ArrayLike) -> Floats:
        return np.log1p(natural)

    def slope(self, working: ArrayLike) -> Floats:
        return np.full(np.shape(working), np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Discrete(Family):
    """Its `formula` is only for printing. It needs a `base`, a `mass` or both."""

    support: Counts = field(default_factory=Counts)
    base: Family | None = None
    """The family of T. With none, the tails are sums of the masses."""
    mass: Expr | None = None
    """With none, it is a difference of T's tails."""

    @property
    def is_discrete(self) -> bool:
        return True

    @property
    def has_formula(self) -> bool:
        return False

    @property
    def scale_direction(self) -> None:
        return None

    @cached_property
    def chart(self) -> Chart:
        """Past the first count, the inner variable is the log of the distance from it."""
        time = sympy.Integer(self.support.lower) + Exp(INNER)
        return replace(chart_of(0, None, False, self._to_graph), time=time)

    @cached_property
    def accumulation(self) -> Accumulation:
        return Accumulation(self._log_mass, len(self.parameters), is_discrete=True)

    @cached_property
    def law(self) -> Law:
        if self.base is not None:
            return replace(self.base.law, log_pdf=self._log_mass, axis=COUNTS)
        log_cumhaz = self.accumulation.log_cumhaz
        log_time = where_known(implicit_inverse(log_cumhaz, len(self.parameters)), log_cumhaz)
        return Law(log_cumhaz, self._log_mass, log_time, COUNTS)

    @cached_property
    def _log_mass(self) -> Node:
        first, last = self.support.lower, self.support.upper
        if self.base is not None and self.mass is None:
            through = self.base.law.log_cumhaz
            before = at_log_time(through, graph.log(expm1(LOG_TIME)))
            at_first, later = log_failed(through), log_between(before, through)
        else:
            at_first = self.log_of(mass_at(self.mass, first))
            later = at_log_time(self.log_of(self.mass), graph.log(expm1(LOG_TIME) - first))
        log_mass = select(LOG_TIME < log(first + 1.5), at_first, later)  # noqa: SIM300
        if first > 0:
            log_mass = select(LOG_TIME < log(first + 0.5), constant(-inf), log_mass)  # noqa: SIM300
        if last < inf:
            log_mass = select(LOG_TIME < log(last + 1.5), log_mass, constant(-inf))  # noqa: SIM300
        return log_mass


def mass_at(mass: Expr, count: float) -> Expr:
    """With 0 to any power taken as 0. Where it has no value, it is too large for any law."""
    there = mass.xreplace({TIME: sympy.Integer(count)})
    there = there.replace(lambda part: part.is_Pow and part.base == 0, lambda part: sympy.S.Zero)
    if there.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return sympy.Float(1e100)
    return there


def by_masses(typed: Family) -> Discrete:
    """The family whose mass function is what `typed` has for its formula."""
    if typed.quantile is not None:
        raise InputError("A mass function takes no quantile formula: its quantiles come from sums.")
    mass, support = typed.formula, Counts.of(typed.support)
    own = {"defines": "cdf", "formula": sum_of_masses(mass, support.lower), "support": support}
    return Discrete(**fields_of(typed) | own, mass=mass)


def sum_of_masses(mass: Expr, first: float) -> Expr:
    inner = running_variable(mass, "kji")
    return sympy.Sum(mass.xreplace({TIME: inner}), (inner, int(first), TIME))


def discretised(base: Family) -> Discrete:
    """The law of the whole part."""
    if base.is_discrete:
        raise InputError(f"The {base.title} distribution is discrete already.")
    if base.support.moving_ends or base.is_signed:
        raise InputError(
            "Only a family on times from 0, whose support has no parameter for an end, can be made "
            f"discrete. The {base.title} distribution has {base.support.words}."
        )
    lower, upper = base.extent
    if upper <= lower // 1 + 1:
        raise InputError(f"On {base.support.words}, the whole part has only one value.")
    return Discrete(
        name=f"{DISCRETE}({base.name})",
        title=base.title if base.spelling and not base.made_from else f"{DISCRETE} {base.title}",
        parameters=base.parameters,
        defines=base.defines,
        formula=base.formula.xreplace({TIME: TIME + 1}),
        varies=base.varies,
        spelling=f"{DISCRETE}({base.text})",
        support=Counts(lower // 1, upper if upper == inf else ceil(upper) - 1.0),
        notes=base.notes,
        base=base,
    )
