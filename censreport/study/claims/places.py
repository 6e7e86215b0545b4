"""What can be claimed: values by name, each in a place that a claim's other columns pick out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from censreport.estimation.estimate import Estimate
from censreport.records.reasons import INFINITE, Explained, cause_of
from censreport.study.claims.claim import Tolerance
from censreport.study.claims.names import Key, key_of

EXACT = Tolerance(0.0, False)


@dataclass(frozen=True)
class Chance:
    """A Monte Carlo standard error, and how many independent replicates or draws gave it."""

    error: float | None
    size: float
    is_share: bool = False
    is_of_root: bool = False
    """The error is that of the value's square root, which may be near 0."""


@dataclass(frozen=True)
class Convention:
    """Another definition in use under a value's name. A claim that follows it is no error."""

    code: str
    words: str
    """To follow "The claim is"."""
    value: Value
    is_rare: bool = False
    """If so, a claim that is only close to it is no evidence of it."""


@dataclass(frozen=True)
class Value:
    python: float | tuple[float, ...] | None
    r: float | None = None
    reason: str | None = None
    """Why there is no value, or why the one given is doubtful."""
    is_absent: bool = False
    """Whether it is known not to exist, as opposed to not having been found."""
    is_infinite: bool = False
    """Whether that is why it does not exist."""
    chance: Chance | None = None
    tolerance: Tolerance | None = None
    """In place of the default."""
    parameter: str | None = None
    """The parameter of which this is the estimate."""
    mistaken_for: Mapping[str, Value] = field(default_factory=dict)
    """Other values that get printed under this one's name, by the code of the diagnosis."""
    conventions: tuple[Convention, ...] = ()

    def squared(self) -> Value:
        return self._through(lambda x: x * x, lambda x: 2 * abs(x))

    def plus(self, shift: float) -> Value:
        return replace(self._through(lambda x: x + shift, lambda _: 1.0), tolerance=self.tolerance)

    def times(self, factor: float) -> Value:
        scaled = self._through(lambda x: factor * x, lambda _: abs(factor))
        others = self._conventions(lambda each: each.times(factor))
        return replace(
            scaled, tolerance=self.tolerance, parameter=self.parameter, conventions=others
        )

    def reciprocal(self) -> Value:
        if self.python == 0 or self.r == 0:
            return replace(missing({"reason": INFINITE}), parameter=self.parameter)
        found = self._through(lambda x: 1 / x, lambda x: 1 / x**2)
        if self.python is None and self.is_absent:
            found = Value(None, reason="the value to be inverted does not exist", is_absent=True)
        return replace(found, parameter=self.parameter)

    def _conventions(self, change: Callable[[Value], Value]) -> tuple[Convention, ...]:
        return tuple(replace(each, value=change(each.value)) for each in self.conventions)

    def _through(
        self, function: Callable[[float], float], slope: Callable[[float], float]
    ) -> Value:
        r = None if self.r is None else function(self.r)
        if self.python is None or isinstance(self.python, tuple):
            return replace(self, r=r)
        chance = self.chance
        if chance is not None and chance.error is not None:
            stretch = 2 * math.sqrt(self.python) if chance.is_of_root else 1.0
            chance = Chance(chance.error * stretch * slope(self.python), chance.size)
        return Value(function(self.python), r, self.reason, chance=chance)


Named: TypeAlias = Iterator[tuple[str | tuple[str, str], Value]]
"""A name may be a measure and its target, which is written se(alpha) or alpha_se."""


def missing(about: Explained) -> Value:
    """A null of that record."""
    is_infinite = cause_of(about) == INFINITE
    return Value(None, None, about.get("reason"), is_infinite, is_infinite)


@dataclass(frozen=True, eq=False)
class Place:
    labels: Mapping[str, str]
    """Only those of a claim's columns on which the values here depend."""
    named: Callable[[], Named]
    facts: Mapping[str, object] = field(default_factory=dict)
    """What the column `cell` may say of it."""
    estimate: Estimate | None = None
    efficiency: Callable[[str, list[float]], float | None] | None = None
    """Of a plan with the named list in place of its own."""
    computed: Callable[[Key], Value | None] | None = None
    """For names that hold a number of the claim's choosing."""
    is_usual: bool = True
    """If not, a claim that could mean another place does."""

    @cached_property
    def values(self) -> dict[Key, tuple[str, Value]]:
        found: dict[Key, tuple[str, Value]] = {}
        aliases: dict[Key, tuple[str, Value]] = {}
        for name, value in self.named():
            written = name if isinstance(name, str) else "{}({})".format(*name)
            found.setdefault(key_of(written), (written, value))
            if not isinstance(name, str):
                aliases.setdefault(key_of(" ".join(name[::-1])), (written, value))
        return found | {key: each for key, each in aliases.items() if key not in found}

    @cached_property
    def fact_keys(self) -> dict[Key, Key]:
        return {key_of(name): key_of(value) for name, value in self.facts.items()}

    def find(self, key: Key) -> tuple[str, Value] | None:
        if key in self.values:
            return self.values[key]
        value = self.computed(key) if self.computed else None
        return None if value is None else (" ".join(key), value)


def confusable(root: Value, square: Value, root_name: str, square_name: str) -> tuple[Value, Value]:
    """Such as a standard error and a variance, each knowing that it may be given for the other."""
    return (
        replace(root, mistaken_for={f"{root_name}-is-{square_name}": square}),
        replace(square, mistaken_for={f"{square_name}-is-{root_name}": root}),
    )
