"""Families made of others: a cure fraction, a mixture, and a series system.

Their laws are joined as graphs, so a part may be any family, even one with no formula for its cdf.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from math import inf
from math import log as ln
from typing import Any

import sympy

from censreport.errors import InputError
from censreport.families import stable
from censreport.families.family import Family, Limit
from censreport.families.graph import Node, exp, log, select
from censreport.families.law import (
    LOG_CUMHAZ,
    Law,
    at_log_cumhaz,
    coordinate,
    implicit_inverse,
    log_failed,
)
from censreport.families.parameter import Parameter
from censreport.families.primitives import Expr
from censreport.families.threshold import Delayed, delay
from censreport.families.typed import MOST_PARAMETERS
from censreport.families.units import for_spread

CURE, MIXTURE, SERIES = "cure", "mixture", "series"
CURED = Parameter("cured", upper=1.0, includes_lower=True, symbol="pi", title="cured share")
SHARE = Parameter("share", upper=1.0, symbol="w")


def cure_law(law: Law, logit: Node) -> Law:
    """`logit` is that of the share that never fails."""
    # Minus the log of the cdf is a sum of two positive terms, which keeps both tails.
    least, wanted = stable.log_softplus(logit), stable.flip(LOG_CUMHAZ)
    log_cumhaz = stable.flip(stable.log_sum(least, stable.flip(law.log_cumhaz)))
    own = stable.flip(wanted + stable.log_complement(log(wanted - least)))
    log_time = select(least < wanted, at_log_cumhaz(law.log_time, own), exp(LOG_CUMHAZ) + inf)
    return Law(log_cumhaz, law.log_pdf - stable.softplus(logit), log_time, law.axis)


def mixture_law(first: Law, second: Law, logit: Node, size: int) -> Law:
    """`logit` is that of the first law's share. All are in the same `size` coordinates."""

    def mixed(of: Callable[[Law], Node]) -> Node:
        shares = stable.softplus(-logit), stable.softplus(logit)
        return stable.log_sum(of(first) - shares[0], of(second) - shares[1])

    log_cdf = mixed(lambda law: log_failed(law.log_cumhaz))
    late = log(-mixed(lambda law: law.log_survival))
    log_cumhaz = select(log_cdf < ln(0.5), stable.flip(log(-log_cdf)), late)
    log_cumhaz = select(log_cdf < -1e300, log_cdf, log_cumhaz)
    log_pdf = mixed(lambda law: law.log_pdf)
    return Law(log_cumhaz, log_pdf, implicit_inverse(log_cumhaz, size), first.axis)


def first_failures(laws: Sequence[Law]) -> tuple[Node, ...]:
    """For each of independent lives, the log density of failing while the others survive."""
    return tuple(
        sum((other.log_survival for at, other in enumerate(laws) if at != own), law.log_pdf)
        for own, law in enumerate(laws)
    )


def series_law(laws: Sequence[Law], size: int) -> Law:
    """Of the first failure among independent lives. All are in the same `size` coordinates."""
    log_pdf = reduce(stable.log_sum, first_failures(laws))
    if laws[0].axis.is_discrete:
        first, second = laws  # Both may fail at the same count.
        log_pdf = stable.log_sum(log_pdf, first.log_pdf + second.log_pdf)
    log_cumhaz = reduce(stable.log_sum, (law.log_cumhaz for law in laws))
    return Law(log_cumhaz, log_pdf, implicit_inverse(log_cumhaz, size), laws[0].axis)


@dataclass(frozen=True, eq=False, repr=False)
class Composite(Family):
    """Its parameters are those of each part in turn, and then any share."""

    kind: str = field(kw_only=True)
    parts: tuple[Family, ...] = field(kw_only=True)

    @property
    def is_discrete(self) -> bool:
        return self.parts[0].is_discrete

    @property
    def has_formula(self) -> bool:
        return all(part.has_formula for part in self.parts)

    @cached_property
    def columns(self) -> tuple[range, ...]:
        """Where each part's parameters stand."""
        first = len(self.parts[0].names)
        return range(first), *(range(first, first + len(each.names)) for each in self.parts[1:])

    @cached_property
    def scale_direction(self) -> Any:
        return None if self.is_discrete else super().scale_direction

    @cached_property
    def parts_in_unit(self) -> tuple[Family, ...]:
        """With this family's working coordinates, whose units may have been set to suit data."""
        sizes = (1 / p.unit if p.is_per_time else p.unit for p in self.parameters if p.unit != 1)
        size = next(sizes, 1.0)
        return tuple(for_spread(part, size) for part in self.parts)

    @cached_property
    def part_laws(self) -> tuple[Law, ...]:
        """In this family's coordinates."""
        pairs = zip(self.parts_in_unit, self.columns, strict=True)
        return tuple(part.law.with_coordinates([*map(coordinate, own)]) for part, own in pairs)

    @cached_property
    def part_shares(self) -> tuple[Law, ...]:
        """Each of two parts, with its share of the whole density in place of its own."""
        first, second = self.part_laws
        logit = coordinate(len(self.parameters) - 1)
        weights = (
            (-stable.softplus(-logit), -stable.softplus(logit))
            if self.kind == MIXTURE
            else (second.log_survival, first.log_survival)
        )
        pairs = zip(self.part_laws, weights, strict=True)
        return tuple(replace(law, log_pdf=law.log_pdf + weight) for law, weight in pairs)

    @cached_property
    def law(self) -> Law:
        laws, size = self.part_laws, len(self.parameters)
        if self.kind == CURE:
            return cure_law(laws[0], coordinate(size - 1))
        if self.kind == MIXTURE:
            return mixture_law(laws[0], laws[1], coordinate(size - 1), size)
        return series_law(laws, size)


def cure(base: Family) -> Family:
    if isinstance(base, Delayed):
        return delay(cure(base.base), base.threshold)
    _refuse_repeat(CURE, base)
    if base.support.upper != inf:
        raise InputError(
            f"cure takes a family whose values have no upper end, but {base.name} has "
            f"{base.support.words}."
        )
    if CURED.name in base.names:
        raise InputError(f"cure needs the name {CURED.name}. Rename that parameter.")
    cured = sympy.Symbol(CURED.name)
    return _composite(
        CURE,
        (base,),
        title=f"{base.title} {CURE}",
        parameters=(*base.parameters, CURED),
        defines="cdf",
        formula=(1 - cured) * base.textbook_cdf,
        complement=cured + (1 - cured) * base.survival,
        varies=base.varies,
        limits=(Limit(CURED.name, 0.0, base.title, base), *_cured_limits(base)),
    )


def mixture(first: Family, second: Family) -> Family:
    parts, share = _alike(MIXTURE, first, second), sympy.Symbol(SHARE.name)

    def mixed(of: Callable[[Family], Expr]) -> Expr:
        one, other = (_numbered(of(part), part, at) for at, part in enumerate(parts, 1))
        return share * one + (1 - share) * other

    return _composite(
        MIXTURE,
        parts,
        title=f"{_pair_title(*parts)} {MIXTURE}",
        parameters=(*_numbered_parameters(parts), SHARE),
        defines="cdf",
        formula=mixed(lambda part: part.textbook_cdf),
        complement=mixed(lambda part: part.survival),
        varies=f"{first.varies}_1",
    )


def series(first: Family, second: Family) -> Family:
    parts = _alike(SERIES, first, second)
    return _composite(
        SERIES,
        parts,
        title=f"{_pair_title(*parts)} {SERIES}",
        parameters=_numbered_parameters(parts),
        defines="survival",
        formula=_numbered(first.survival, first, 1) * _numbered(second.survival, second, 2),
        varies=f"{first.varies}_1",
    )


_MAKERS: dict[str, tuple[Callable[..., Family], tuple[str, ...]]] = {
    CURE: (cure, ("weibull",)),
    MIXTURE: (mixture, ("weibull", "lognormal")),
    SERIES: (series, ("weibull", "weibull")),
}
COMPOSITES = tuple(_MAKERS)
_MADE: dict[tuple[str, tuple[Family, ...]], Family] = {}


def compose(kind: str, parts: Sequence[Family]) -> Family:
    """The same parts always give the same object, which is compiled only once."""
    make, example = _MAKERS[kind]
    if len(parts) != len(example):
        wanted = "two families" if example[1:] else "one family"
        raise InputError(
            f"{kind} takes {wanted}, as in '{kind}({', '.join(example)})', not {len(parts)}."
        )
    key = (kind, tuple(parts))
    if key not in _MADE:
        _MADE[key] = make(*parts)
    return _MADE[key]


def _cured_limits(base: Family) -> Iterator[Limit]:
    for each in base.limits:
        if each.family is not None and each.family.support.upper == inf:
            own = compose(CURE, [each.family])
            yield replace(
                each, law=own.title, family=own, wider=each.wider and f"{CURE}({each.wider})"
            )


def _composite(kind: str, parts: tuple[Family, ...], **own: Any) -> Composite:
    name = f"{kind}({', '.join(part.name for part in parts)})"
    if (size := len(own["parameters"])) > MOST_PARAMETERS:
        raise InputError(f"{name} has {size} parameters; the limit is {MOST_PARAMETERS}.")
    return Composite(
        name=name,
        spelling=f"{kind}({', '.join(part.text for part in parts)})",
        support=parts[0].support,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        kind=kind,
        parts=parts,
        **own,
    )


def _refuse_repeat(kind: str, part: Family) -> None:
    if isinstance(part, Composite) and part.kind == kind:
        why = "no data could tell the two shares apart"
        why = why if kind == CURE else "the limit is two components"
        raise InputError(f"{kind} cannot take {part.name}: {why}.")


def _alike(kind: str, first: Family, second: Family) -> tuple[Family, Family]:
    for part in (first, second):
        _refuse_repeat(kind, part)
        if part.support.moving_ends:
            remedy = f" Write threshold({kind}(...)) for one that both share."
            raise InputError(
                f"{kind} cannot take {part.name}, whose support ends at a parameter: the "
                "likelihood would have a corner at every failure."
                + remedy
                * isinstance(part, Delayed)
            )
    if first.support != second.support:
        raise InputError(
            f"{kind} takes two families with the same support, but {first.name} has "
            f"{first.support.words} and {second.name} has {second.support.words}."
        )
    return first, second


def _pair_title(first: Family, second: Family) -> str:
    if first is second:
        return f"two-component {first.title}"
    has_words = any(mark in first.title + second.title for mark in " -")
    return (" and " if has_words else "-").join([first.title, second.title])


def _numbered(formula: Expr, part: Family, number: int) -> Expr:
    return formula.xreplace({sympy.Symbol(n): sympy.Symbol(f"{n}_{number}") for n in part.names})


def _numbered_parameters(parts: Sequence[Family]) -> tuple[Parameter, ...]:
    def numbered(own: Parameter, number: int) -> Parameter:
        symbol = own.symbol or ""
        symbol = f"{symbol}{'' if '_' in symbol else '_'}{number}"
        title = own.title or own.name.rstrip("0123456789_")
        own = replace(own, name=f"{own.name}_{number}")
        return replace(own, symbol=symbol, title=title) if own.symbol else own

    return tuple(numbered(own, at) for at, part in enumerate(parts, 1) for own in part.parameters)
