"""Keep the tails of a formula that is written as papers print it.

`rewrite.py` holds a difference exactly where it can prove the sign from the structure. Any other
difference that vanishes in a tail, such as 1 - F, is found here and replaced by what is left once
its leading terms are struck out. Where that too has lost its digits, the value is NaN.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, reduce
from math import inf, log, nan, pi

import numpy as np
import sympy

from censreport.families import graph, primitives, rewrite
from censreport.families.expansion import UNIT, Tail, Term, Terms, log_largest, magnitude, total
from censreport.families.family import TIME, Family
from censreport.families.functions import rewritten
from censreport.families.graph import ONE, ZERO, Node, constant, rarely, select
from censreport.families.law import (
    LOG_CUMHAZ,
    Law,
    at_log_time,
    coordinate,
    log_hazard_from,
)
from censreport.families.parameter import Parameter
from censreport.families.primitives import Expr
from censreport.families.support import WHOLE_LINE

# A difference is taken from its terms once they are this small beside those that cancelled.
_SMALL = log(0.01)
# A sum this small beside its largest term has under five digits left.
_LOST = log(1e-11)
# The formula as typed serves until a difference is this small, or, if it only underflows, that.
_RARE, _TINY = log(1e-5), log(1e-250)
_LARGEST_MULTIPLIED = 4
_DEGREES = (1, 2, 3)
_MEDIAN = log(log(2))
_NAN = constant(nan)
_SMOOTH = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.atan, primitives.Phi)


class Printed(Family):
    """A family whose formula was not written with rounding in mind."""

    @cached_property
    def _mending(self) -> _Mending:
        for degree in _DEGREES:
            mending = _Mending(self, degree)
            if not mending.is_lost:
                break
        return mending

    @property
    def is_mended(self) -> bool:
        return bool(self._mending.nodes)

    @property
    def stated(self) -> Node:
        """The value of the formula, whether or not it is a probability."""
        return self._mending.bound(self._mending.family.value_of(self._mending.formula))

    @cached_property
    def inner_law(self) -> Law:
        plain, mending = super().inner_law, self._mending
        if not self.is_mended:
            return plain
        node = mending.log_cumhaz(mending.formula, self.defines)
        if mending.complement is not None:
            by_cdf = self.defines == "cdf"
            other = mending.log_cumhaz(mending.complement, "survival" if by_cdf else "cdf")
            early, late = (node, other) if by_cdf else (other, node)
            # Neither may stand in for the other where that one is NaN.
            node = select(early < _MEDIAN, early, select(-late < 1 - _MEDIAN, late, _NAN))
        is_rare = sum(mending.conditions, ZERO)
        log_pdf = log_hazard_from(node, self._to_graph(self.chart.log_slope)) - graph.exp(node)
        # Simpler forms of the density often hold the tails, and cost far less.
        for simpler in (plain.log_pdf, self._textbook_log_pdf):
            if all(tail.agrees(simpler, log_pdf) for tail in mending.tails):
                log_pdf = simpler
                break
        if log_pdf is not plain.log_pdf:
            log_pdf = rarely(is_rare, log_pdf, plain.log_pdf)
        node = rarely(is_rare, node, plain.log_cumhaz)
        root = replace(self, quantile=None)._solved(node)
        if mending.is_lost:
            # The search stops where the values end, which is no root.
            miss = magnitude(at_log_time(node, root) - LOG_CUMHAZ)
            root = select(miss < 1e-3, root, select(magnitude(LOG_CUMHAZ) < inf, _NAN, LOG_CUMHAZ))
        is_astray = select(
            magnitude(plain.log_time) < inf, at_log_time(is_rare, plain.log_time), ONE
        )
        return Law(node, log_pdf, rarely(is_astray, root, plain.log_time))

    @property
    def _textbook_log_pdf(self) -> Node:
        slope = self.textbook_cdf.diff(TIME)
        return _NAN if slope.has(sympy.Derivative) else self.log_of(sympy.factor_terms(slope))

    def has_sign(self, formula: Expr) -> bool:
        return bool(rewrite.sign(self._rewrite(formula)))

    def term_of(self, formula: Expr, is_positive: bool) -> Term:
        value = self._rewrite(formula)
        sign = 1 if is_positive else rewrite.sign(value)
        if not sign or primitives.is_constant(value):
            return Term(self._to_graph(value))
        return Term(constant(sign), self._to_graph(rewrite.log(sign * value)))


class _Mending:
    """Each difference that lost a tail becomes one more parameter, which stands for a node."""

    def __init__(self, family: Printed, degree: int) -> None:
        self.family = family
        self.nodes: dict[Node, Node] = {}
        size, is_linear = len(family.parameters), family.support == WHOLE_LINE
        self.tails = [Tail(side, size, degree, is_linear) for side in (1, -1)]
        self.conditions: list[Node] = []
        """Where the formula as typed runs short of digits."""
        self.is_lost = False
        self._mended: dict[Expr, Expr] = {}
        self._terms: dict[tuple[Expr, Tail], tuple[Terms, Terms]] = {}
        with np.errstate(all="ignore"):
            self.formula = self.mended(family.formula)
            given = family.complement
            self.complement = self._other(family.formula) if given is None else self.mended(given)

    def bound(self, node: Node) -> Node:
        return graph.substitute(node, self.nodes) if self.nodes else node

    def log_cumhaz(self, formula: Expr, defines: str) -> Node:
        return self.bound(self.family._to_graph(self.family._log_cumhaz(formula, defines)))

    def mended(self, formula: Expr) -> Expr:
        if formula.is_Atom or not formula.has(TIME):
            return formula
        if formula not in self._mended:
            self._mended[formula] = self._mend(formula, self._inside(formula))
        return self._mended[formula]

    def _other(self, probability: Expr) -> Expr | None:
        """One minus a probability, or None if the probability itself holds both tails."""
        plain = 1 - self.mended(probability)
        difference = sympy.Add(1, sympy.Mul(-1, probability, evaluate=False), evaluate=False)
        found = self._mend(difference, plain, is_probability=True)
        return None if found is plain else found

    def _inside(self, formula: Expr) -> Expr:
        parts = tuple(map(self.mended, formula.args))
        return formula if parts == formula.args else formula.func(*parts)

    def _mend(self, formula: Expr, plain: Expr, is_probability: bool = False) -> Expr:
        """`plain` is the formula with its parts mended."""
        kept = None
        for tail in self.tails:
            terms, cancelled = self._expand(formula, tail)
            if not (terms and cancelled):
                continue
            left, largest, scale = total(terms), log_largest(terms), log_largest(cancelled)
            is_far, is_lost = largest < scale + _SMALL, left.log_size < largest + _LOST
            exact = select(
                is_far, select(largest + _SMALL < left.log_size, left.log_size, _NAN), _NAN
            )
            whole = self._whole(plain, is_probability)
            loses = np.any(tail.values(select(is_far, is_lost, ZERO))) and not self.family.has_sign(
                plain
            )
            self.is_lost |= bool(loses)
            if not loses and tail.agrees(whole.log_size, exact):
                continue
            is_underflow = not loses and tail.agrees(whole.log_size, exact, -_TINY)
            typed = self._whole(formula.doit(), is_probability).log_size
            is_small = typed < (ZERO if is_probability else scale) + (
                _TINY if is_underflow else _RARE
            )
            # A difference that one value of a parameter makes 0 at all times is left as typed.
            self.conditions.append(
                is_small if is_probability else select(-terms[0].log_size < inf, is_small, ZERO)
            )
            if is_probability:
                left, whole = (
                    Term(ONE, left.log_size),
                    Term(ONE, select(whole.order < _LOST, _NAN, whole.order)),
                )
            kept = kept or whole
            order = select(is_far, select(is_lost, _NAN, left.order), kept.order)
            kept = Term(select(is_far, left.factor, kept.factor), order)
        if kept is None:
            return plain
        factor: Expr = 1 if kept.factor is ONE else self._symbol(kept.factor, -inf)
        return factor * self._symbol(kept.order, 0)

    def _symbol(self, node: Node, lower: float) -> Expr:
        """Its working coordinate is the node."""
        parameters = self.family.parameters
        added = Parameter(f"difference {len(parameters)}", lower)
        self.nodes[coordinate(len(parameters))] = node
        self.family = replace(self.family, parameters=(*parameters, added))
        return sympy.Symbol(added.name)

    def _whole(self, formula: Expr, is_positive: bool = False) -> Term:
        """As one term, which is not taken apart."""
        term = self.family.term_of(formula, is_positive)
        return Term(self.bound(term.factor), self.bound(term.order))

    def _smooth(self, function: Expr) -> Callable[[Node], Node]:
        form = rewritten(function(TIME), {TIME: TIME})
        return lambda z: primitives.to_graph(form, {TIME: z})

    def _expand(self, formula: Expr, tail: Tail) -> tuple[Terms, Terms]:
        """Its terms, and those that led it before they cancelled."""
        if (formula, tail) not in self._terms:
            is_leaf = formula.is_Atom or not formula.has(TIME)
            found = None if is_leaf else self._opened(formula, tail)
            if found is None or not found[0]:
                found = (self._whole(formula if is_leaf else self._inside(formula)),), ()
            self._terms[formula, tail] = found
        return self._terms[formula, tail]

    def _opened(self, formula: Expr, tail: Tail) -> tuple[Terms, Terms] | None:
        def terms_of(part: Expr) -> Terms:
            return self._expand(part, tail)[0]

        if formula.is_Add:
            return tail.collected(term for part in formula.args for term in self._added(part, tail))
        if formula.is_Mul:
            return reduce(tail.product, map(terms_of, formula.args)), ()
        if formula.is_Pow and formula.exp.has(TIME):
            return self._function(
                sympy.exp, formula, terms_of(formula.exp * sympy.log(formula.base)), tail
            )
        if formula.is_Pow:
            return self._power(terms_of(formula.base), formula.exp, tail), ()
        if formula.func is sympy.tan:
            sine, cosine = (each(*formula.args, evaluate=False) for each in (sympy.sin, sympy.cos))
            over = self._power(terms_of(cosine), sympy.S.NegativeOne, tail)
            return tail.product(terms_of(sine), over), (UNIT,)
        return self._function(formula.func, formula, terms_of(formula.args[-1]), tail)

    def _added(self, part: Expr, tail: Tail) -> Terms:
        """A power such as (1 + x)^-k is first tried whole: for a large k it is small well before
        its own terms are."""
        terms = self._expand(part, tail)[0]
        powers = (each for each in sympy.Mul.make_args(part) if each.is_Pow and each.base.is_Add)
        is_steep = any(each.base.has(TIME) and not each.exp.is_number for each in powers)
        if is_steep and tail.degree == 1 and tail.lead(terms[0]) < 0:
            return (self._whole(self._inside(part)),)
        return terms

    def _power(self, base: Terms, power: Expr, tail: Tail) -> Terms:
        if power.is_Integer and 0 < power <= _LARGEST_MULTIPLIED:
            return reduce(tail.product, [base] * int(power))
        exponent = self.family.value_of(power)
        if power.is_Integer:
            first = base[0] if power > 0 else base[0].inverse
            lead = reduce(Term.__mul__, [first] * abs(int(power)))
        else:
            lead = Term(ONE, exponent * (base[0].order + graph.log(base[0].factor)))
        return tail.power(base, exponent, lead) if len(base) > 1 else (lead,)

    def _function(
        self, function: Expr, formula: Expr, inner: Terms, tail: Tail
    ) -> tuple[Terms, Terms] | None:
        growth = tail.lead(inner[0])
        if growth <= 0:
            is_smooth = function in _SMOOTH and not (growth and function is sympy.log)
            return tail.through(self._smooth(function), inner) if is_smooth else None
        way = float(np.sign(np.nansum(np.sign(tail.values(inner[0].factor)))))
        if function is sympy.atan:
            rest, _ = tail.through(
                self._smooth(function), self._power(inner, sympy.S.NegativeOne, tail)
            )
            # With the other sign, the argument is far out too, but in the other tail.
            minus = Term(select(total(inner).factor * way < ZERO, _NAN, -ONE))
            return (Term(constant(way * pi / 2)), *(minus * term for term in rest)), ()
        if function in (primitives.Phi, primitives.P) and way > 0:
            return (UNIT, Term(-ONE) * self._whole(1 - self._inside(formula), True)), ()
        return None
