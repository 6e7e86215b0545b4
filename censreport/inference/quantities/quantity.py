"""What a derived quantity declares. Nothing else knows one from another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Literal

from censreport.arrays import Floats
from censreport.families import Distribution
from censreport.families.properties import Value
from censreport.models import Model


@dataclass(frozen=True)
class Laws:
    """A model's laws at a batch of points."""

    model: Model
    points: Floats
    weights: Floats | None
    place: str | None

    @property
    def at_use(self) -> Distribution:
        """At the use condition that is asked about, with any blocks pooled."""
        return self.model.law_at_use(self.points, self.weights, self.place)


@dataclass(frozen=True)
class Argument:
    name: str
    rule: str
    holds: Callable[[float], bool]
    default: float | None = None
    at_most: str | None = None
    """The name of another argument."""


_FIRST = {
    "time": Argument("time", "a number", lambda time: True),
    "probability": Argument("probability", "between 0 and 1", lambda p: 0 < p < 1),
}


@dataclass(frozen=True)
class Quantity:
    title: str
    value: Callable[..., Floats]
    """From `Laws` and its arguments, or 0 if it has none. It is on the scale that has no ends: the
    log, a logit, or the value itself, as the range says."""
    argument: Literal["time", "probability"] | None = None
    """It is given at each value of the option `at`, or of `quantile`."""
    lower: float = 0.0
    upper: float = inf
    applies: Callable[[Model], bool] = lambda model: True
    in_analyses: bool = False
    """Whether an analysis works it out without being asked. No new quantity should be."""
    in_simulations: bool = False
    in_finding: bool = False
    """Whether the finding quotes it after the median."""
    by_cause: bool = False
    """Whether it is given for each of a model's causes, always, and not for the whole unit."""
    is_time: bool = False
    is_step: bool = False
    """Whether for counts it is a whole number, to which `value` is then rounded up."""
    is_on_support: bool = False
    """Whether it is a place among the values. `value` then gives it as it is, and its range is the
    family's."""
    jumps: bool = False
    """Whether for counts it jumps between values that are not whole. It then has no error."""
    takes_sign: bool = False
    """Whether it may be negative where the values may."""
    symbol: str | None = None
    """What reports print before the argument, such as "R". With none, they print words."""
    short: str | None = None
    """Those words, if not the title."""
    in_percent: bool = False
    """Whether the argument is a subscript to the symbol, in percent, as in B10."""
    constants: tuple[Argument, ...] = ()
    """Further numbers, which are written in its name, as in `order_moment(1,5)`."""
    notation: Callable[..., tuple[str, str]] | None = None
    """In TeX and in plain text, from the numbers in its name, where a symbol will not do."""
    is_natural: bool = False
    """Whether `value` gives the quantity itself, whatever its range."""
    of_member: Callable[..., Value] | None = None
    """For one `Member`. It is slower, and says why there is no value."""

    @property
    def arguments(self) -> tuple[Argument, ...]:
        return (_FIRST[self.argument], *self.constants) if self.argument else self.constants
