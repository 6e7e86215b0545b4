"""A function of time as an exact sum of terms, in the order of their sizes in one tail.

Nothing is truncated: each step keeps its remainder as one more term. Terms that cancel for all
parameters and times are struck out, so what is left of a difference has all its digits. Which
terms cancel, and which leads, is read from their values at a few members of the family.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cmp_to_key, reduce
from typing import Any

import numpy as np
from scipy.special import roots_jacobi

from censreport.arrays import Floats
from censreport.families.graph import (
    ONE,
    ZERO,
    Node,
    Operation,
    apply,
    constant,
    derivative,
    exp,
    log,
    select,
    substitute,
    variable,
)
from censreport.families.law import LOG_TIME, coordinate_inputs

_MEMBERS = 5
# Log times, outward to one tail.
_OUTWARD = np.concatenate([[-9.1, -4.3, -1.7, -0.6], np.geomspace(0.2, 600, 36)])
_SAME = 1e-12
_AGREE = 1e-10
_MOST_TERMS = 8
# Further from its centre, a remainder only undoes the other terms, and the sum means nothing.
_FARTHEST = 1e3
_GREATEST = Operation("greatest", lambda *values: reduce(np.maximum, values))


@dataclass(frozen=True)
class Term:
    """`factor` times exp(`order`), which may be far beyond the range of floats."""

    factor: Node
    order: Node = ZERO

    def __mul__(self, other: Term) -> Term:
        return Term(self.factor * other.factor, self.order + other.order)

    @property
    def inverse(self) -> Term:
        return Term(ONE / self.factor, -self.order)

    @property
    def value(self) -> Node:
        return self.factor * exp(self.order)

    @property
    def log_size(self) -> Node:
        return self.order + log(magnitude(self.factor))


Terms = tuple[Term, ...]
UNIT = Term(ONE)


def magnitude(node: Node) -> Node:
    return select(node < ZERO, -node, node) if node.value is None else constant(abs(node.value))


def total(terms: Sequence[Term]) -> Term:
    """On the scale of the first. Any shift of that scale is exact, so it has no derivative."""
    gaps = [ZERO if term.order is terms[0].order else term.order - terms[0].order for term in terms]
    shift = ZERO if set(gaps) == {ZERO} else apply(_GREATEST, *gaps)
    parts = (term.factor * exp(gap - shift) for term, gap in zip(terms, gaps, strict=True))
    return Term(sum(parts, ZERO), terms[0].order + shift)


def log_largest(terms: Sequence[Term]) -> Node:
    return apply(_GREATEST, *(term.log_size for term in terms))


class Tail:
    """Arithmetic on sums of terms as time grows (`side` 1) or shrinks to 0 (`side` -1)."""

    def __init__(self, side: int, size: int, degree: int, is_linear: bool = False) -> None:
        """`is_linear` says that LOG_TIME stands for x itself, as it does on the whole line."""
        self.degree = degree
        """How many powers of a small term are spelled out before the remainder."""
        steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53])[:size]
        members = 1.4 * (np.arange(1, _MEMBERS + 1)[:, None] * steps % 1) - 0.7
        outward = side * (np.sinh(_OUTWARD) if is_linear else _OUTWARD)
        self._known: dict[Node, Any] = {**coordinate_inputs(members), LOG_TIME: outward}

    def values(self, node: Node) -> Floats:
        """By member (rows) and by time."""
        return np.broadcast_to(self._evaluate(node), (_MEMBERS, len(_OUTWARD)))

    def agrees(self, log_value: Node, exact: Node, depth: float = 2e4) -> bool:
        """Whether a log is right wherever the exact one is known."""
        with np.errstate(all="ignore"):
            found, right = self.values(log_value), self.values(exact)
            is_close = np.abs(found - right) < _AGREE * (1 + np.abs(right))
        return bool(is_close[np.abs(right) < depth].all())

    def lead(self, first: Term, second: Term = UNIT) -> int:
        """1 if the first outgrows the second, -1 if the second does, and 0 if neither."""
        one, other = self.values(first.log_size), self.values(second.log_size)
        gaps, noise = one - other, _SAME * (1 + np.minimum(np.abs(one), np.abs(other)))
        changes: Floats = np.diff(gaps)
        is_seen = np.asarray(np.abs(changes) > noise[:, 1:] + noise[:, :-1])
        if not is_seen.any():
            return 0
        # The last time at which the ratio still moves decides, for each member.
        last = is_seen.shape[1] - 1 - np.argmax(is_seen[:, ::-1], axis=1)
        rows = np.arange(_MEMBERS)
        return 1 if np.sum(np.sign(changes[rows, last]), where=np.any(is_seen, axis=1)) > 0 else -1

    def collected(self, terms: Iterable[Term]) -> tuple[Terms, Terms]:
        """The sum with the largest term first, and the terms that led it before they cancelled."""
        groups: list[list[Term]] = []
        for term in terms:
            like = next((group for group in groups if not self.lead(group[0], term)), None)
            groups.append([term]) if like is None else like.append(term)
        by_size = cmp_to_key(self.lead)
        groups.sort(key=lambda group: by_size(group[0]), reverse=True)
        is_kept = [not self._cancels(group) for group in groups]
        kept = [total(group) for group, keep in zip(groups, is_kept, strict=True) if keep]
        if len(kept) > _MOST_TERMS:
            kept[_MOST_TERMS - 1 :] = [total(kept[_MOST_TERMS - 1 :])]
        return tuple(kept), () if is_kept[0] else tuple(groups[0])

    def product(self, first: Terms, second: Terms) -> Terms:
        return self.collected(one * other for one in first for other in second)[0]

    def power(self, terms: Terms, power: Node, lead: Term) -> Terms:
        """`lead` is the first term to that power."""
        rest = tuple(term * terms[0].inverse for term in terms[1:])
        relative, _ = self.through(lambda z: exp(power * log(z)), (UNIT, *rest), magnitude(power))
        return tuple(lead * term for term in relative)

    def through(
        self, function: Callable[[Node], Node], terms: Terms, steepness: Node = ZERO
    ) -> tuple[Terms, Terms]:
        """A smooth function of a sum that has a limit, by Taylor's theorem with its remainder."""
        centre, rest = ZERO, terms
        if not self.lead(terms[0]):
            centre, rest = substitute(terms[0].value, {LOG_TIME: ZERO}), terms[1:]
        level = function(centre)
        if not rest:
            return (Term(level),), ()
        z, step = variable("centre"), total(rest)
        size = step.value
        # `taylor` is the next derivative over its factorial, and `left` is what the terms miss.
        taylor, left = function(z), function(centre + size) - level
        found: list[Term] = []
        powers: Terms = (UNIT,)
        scale = step
        # A remainder that starts from 0 would be rounding alone, so one more power is taken.
        following = reduce(derivative, [z] * (self.degree + 1), taylor)
        degree = self.degree + self._is_zero(substitute(following, {z: centre}))
        for order in range(1, degree + 1):
            taylor, powers = derivative(taylor, z) * (1 / order), self.product(powers, rest)
            factor = substitute(taylor, {z: centre})
            if not self._is_zero(factor):
                found += [Term(factor) * term for term in powers]
            left, scale = left / size - factor, scale * step
        # Near the centre that cancels, so the remainder is taken as an integral.
        places, shares = roots_jacobi(degree + 2, degree, 0)
        near = ZERO
        for at, share in zip((places + 1) / 2, shares / 2 ** (degree + 1), strict=True):
            near = near + substitute(derivative(taylor, z), {z: centre + size * at}) * share
        is_near = magnitude(size) * (steepness + 1) < 0.02 * degree**2
        far = select(magnitude(size) < _FARTHEST, left / size, constant(np.nan))
        found.append(scale * Term(select(is_near, near, far)))
        if self._is_zero(level):
            return self.collected(found)[0], (UNIT,)
        return self.collected([Term(level), *found])[0], ()

    def _is_zero(self, node: Node) -> bool:
        return bool((np.abs(self.values(node)) < 1e-14).all())

    def _cancels(self, group: Sequence[Term]) -> bool:
        if len(group) == 1:
            return False
        largest = self.values(log_largest(group))
        left = np.exp(self.values(total(group).log_size) - largest) / (1 + np.abs(largest))
        return bool(np.isfinite(left).any() and not (left > _SAME).any())

    def _evaluate(self, node: Node) -> Any:
        """Each node once, since the terms share most of theirs."""
        if node not in self._known:
            self._known[node] = (
                np.float64(node.value)
                if node.operation is None
                else node.operation.evaluate(*map(self._evaluate, node.arguments))
            )
        return self._known[node]
