"""The algebra by which a textbook formula becomes stable primitives.

Time and every positive parameter become exponentials of real variables. Logs are then pushed
inward through products, powers, sums and differences until no probability is ever formed. Signs
are proved from the structure; where one cannot be, the plain log is kept.
"""

from __future__ import annotations

from functools import cache, reduce

import sympy

from censreport.families import primitives as p
from censreport.families.primitives import Expr

_ZERO, _ONE = sympy.S.Zero, sympy.S.One


def exp(z: Expr) -> Expr:
    return _ONE if z is _ZERO else p.Exp(z)


def flip(z: Expr) -> Expr:
    """From log(-log F) to log(-log S), or back."""
    if z.func is p.Flip:
        return z.args[0]
    if z.func is p.NormalLogCumhaz:
        return p.NormalLogCumhaz(-z.args[0])
    return p.Flip(z)


@cache
def log(value: Expr) -> Expr:
    """The log of an expression that is positive wherever it is used."""
    if p.is_constant(value):
        return sympy.log(value) if sign(value) > 0 else p.Log(value)
    if value.func is p.Exp:
        return value.args[0]
    if value.func is p.Softplus:
        return p.LogSoftplus(value.args[0])
    if (-value).func is p.LogComplement:
        return flip((-value).args[0])
    for power in (value, -value):
        if power.is_Pow and sign(power.base) and sign(value) > 0:
            return power.exp * log(sign(power.base) * power.base)
    if value.is_Mul:
        return _log_product(value)
    if value.is_Add:
        return _log_sum(value)
    return p.Log(value)


@cache
def sign(value: Expr) -> int:
    """1 or -1 where that holds for all real variables, else 0."""
    if p.is_constant(value):
        return int(sympy.sign(value))
    if value.func in (p.Exp, p.Softplus):
        return 1
    if value.func is p.LogComplement:
        return -1
    if value.is_Pow:
        return int(sign(value.base) ** abs(value.exp))
    signs = [sign(argument) for argument in value.args]
    if value.is_Mul:
        return reduce(lambda first, second: first * second, signs)
    if not value.is_Add or 0 in signs:
        return 0
    if len(set(signs)) == 1:
        return signs[0]
    return sign(_log_terms(value, 1) - _log_terms(value, -1))


def invert(expression: Expr, unknown: Expr, target: Expr) -> Expr | None:
    """Solve `expression = target` where the unknown stands once, by undoing each step."""
    if expression == unknown:
        return target
    holding = [argument for argument in expression.args if argument.has(unknown)]
    if len(holding) != 1:
        return None
    others = [argument for argument in expression.args if not argument.has(unknown)]
    if expression.is_Add:
        return invert(holding[0], unknown, target - sympy.Add(*others))
    if expression.is_Mul:
        return invert(holding[0], unknown, target / sympy.Mul(*others))
    undo = _INVERSES.get(expression.func)
    return None if undo is None else invert(holding[0], unknown, undo(target))


_INVERSES = {
    p.Exp: p.Log,
    p.Log: p.Exp,
    p.Flip: p.Flip,
    p.LogSoftplus: p.LogExpm1Exp,
    p.LogExpm1Exp: p.LogSoftplus,
    p.NormalLogCumhaz: p.NormalDeviate,
    p.NormalDeviate: p.NormalLogCumhaz,
}


def sum_of(terms: list[Expr]) -> Expr:
    """Regrouped where only that shows the sign: 1 - (1 - a) S becomes (1 - S) + a S."""
    total = sympy.Add(*terms)
    if all(map(sign, sympy.Add.make_args(total))):
        return total
    opened = []
    for term in sympy.Add.make_args(total):
        factors = sympy.Mul.make_args(term)
        unsure = [factor for factor in factors if not sign(factor)]
        if len(unsure) != 1 or not unsure[0].is_Add:
            opened.append(term)
            continue
        known = [factor for factor in factors if sign(factor)]
        opened += [product_of([part, *known]) for part in unsure[0].args]
    return _paired(opened, 1) or _paired(opened, -1) or total


def _paired(terms: list[Expr], way: int) -> Expr | None:
    """The sum in terms of one sign, if each other term is outweighed by one of its own."""
    groups = [term for term in terms if sign(term) == way]
    for term in (term for term in terms if sign(term) != way):
        larger = next((group for group in groups if sign(group + term) == way), None)
        if larger is None:
            return None
        groups[groups.index(larger)] = way * exp(log(way * (larger + term)))
    return sympy.Add(*groups)


def product_of(factors: list[Expr]) -> Expr:
    """Exponentials are joined, so that a huge one and a tiny one do not overflow."""
    flat = [part for factor in factors for part in sympy.Mul.make_args(factor)]
    for step in (_without_pole, _with_plain_pole, _without_pole):
        parts = [part for factor in flat for part in step(factor, flat)]
        if parts != flat:
            # Multiplying out lets a pole and the factor that was split off for it cancel.
            kept = [part for part in parts if part.func is p.Exp]
            rest = sympy.Mul(*(part for part in parts if part.func is not p.Exp))
            flat = [*kept, *sympy.Mul.make_args(rest)]
    exponent = sympy.Add(*(factor.args[0] for factor in flat if factor.func is p.Exp))
    return sympy.Mul(exp(exponent), *(factor for factor in flat if factor.func is not p.Exp))


def _with_plain_pole(factor: Expr, product: list[Expr]) -> tuple[Expr, ...]:
    """1 / (exp(a) - 1) as a multiple of 1 / a, where a can be 0 and another factor may too."""
    found = p.as_expm1(factor.base) if factor.is_Pow and factor.exp == -1 else None
    if found is None or sign(found[1]) or not any(map(p.as_expm1, product)):
        return (factor,)
    way, a = found
    return *sympy.Mul.make_args(way / a), p.Exp(-p.LogExprel(a))


def _without_pole(factor: Expr, product: list[Expr]) -> tuple[Expr, ...]:
    """exp(a) - 1 as a multiple of a, where the product divides by a factor of a that can be 0."""
    if found := p.as_expm1(factor):
        way, a = found
        for part in (part for part in sympy.Mul.make_args(a) if not sign(part)):
            for divisor in (divisor for divisor in (part, -part) if 1 / divisor in product):
                others = sympy.Mul.make_args(way * (a / part) * (1 if divisor == part else -1))
                return divisor, *others, p.Exp(p.LogExprel(a))
    return (factor,)


def _log_product(value: Expr) -> Expr:
    known = [factor for factor in value.args if sign(factor)]
    if all(factor == -1 for factor in known):
        return p.Log(value)
    total = sympy.Add(*(log(sign(factor) * factor) for factor in known))
    rest = sympy.Mul(*(factor for factor in value.args if not sign(factor)))
    return _absorb(total + log(sign(sympy.Mul(*known)) * rest))


def _log_sum(value: Expr) -> Expr:
    signs = {sign(term) for term in value.args}
    if 0 in signs:
        if _ONE not in value.args:
            return p.Log(value)
        # As a multiple of a, log(1 + a) lets a factor 1/a cancel and stays smooth where a is 0.
        factors = sympy.Mul.make_args(value - 1)
        plain = sympy.Mul(*(factor for factor in factors if factor.func is not p.Exp))
        exponent = sympy.Add(*(factor.args[0] for factor in factors if factor.func is p.Exp))
        return (value - 1) * p.Exp(p.Log1pRatio(plain, exponent))
    if 1 not in signs:
        return p.Log(value)
    larger = _log_terms(value, 1)
    if -1 not in signs:
        return larger
    smaller = _log_terms(value, -1)
    if smaller is _ZERO:
        return p.LogExpm1Exp(log(larger))
    z = log(_by_mills_ratios(larger - smaller))
    return larger + (-exp(z.args[0]) if z.func is p.Flip else p.LogComplement(z))


def _by_mills_ratios(gap: Expr) -> Expr:
    """A gap between the logs of two normal tails, without their squares where those cancel.

    Far out each log is huge and the gap is tiny, so subtracting them would leave few digits.
    """
    ratios, rest = [], []
    for term in sympy.Add.make_args(gap):
        factor, tail = term.as_coeff_Mul()
        if tail.func is p.Exp and tail.args[0].func is p.NormalLogCumhaz:
            z = tail.args[0].args[0]
            ratios.append(-factor * p.LogMills(z))
            rest.append(factor * (z**2 + sympy.log(2 * sympy.pi)) / 2)
        else:
            rest.append(term)
    if len(ratios) == 2 and sympy.expand(sympy.Add(*rest).replace(p.Exp, sympy.exp)) == 0:
        return sympy.Add(*ratios)
    return gap


def _log_terms(value: Expr, wanted: int) -> Expr:
    """The log of the size of the terms of a sum that have one sign."""

    def add(first: Expr, second: Expr) -> Expr:
        if first is _ZERO or second is _ZERO:
            return p.Softplus(first + second)
        return p.LogSum(first, second)

    return reduce(add, [log(wanted * term) for term in value.args if sign(term) == wanted])


def _absorb(total: Expr) -> Expr:
    """z - softplus(z) becomes -softplus(-z), which does not cancel."""
    for term in sympy.Add.make_args(total):
        factor, rest = term.as_coeff_Mul()
        if rest.func is p.Softplus:
            z = rest.args[0]
            shorter = total - term + factor * z + factor * p.Softplus(-z)
            if len(sympy.Add.make_args(shorter)) < len(sympy.Add.make_args(total)):
                total = shorter
    return total
