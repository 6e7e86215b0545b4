"""Loss functions, each with the estimate that minimises its posterior expectation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, prod

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.errors import InputError, unknown_name
from censreport.families import Parameter
from censreport.grouping import one_or_more
from censreport.inference.means import ARITHMETIC, Mean
from censreport.models.model import Formula
from censreport.words import capitalised


@dataclass(frozen=True)
class _Kind:
    title: str
    short: str
    error: Callable[[Floats, Floats, float], Floats]
    """Of an estimate from a value, with the constant."""
    means: Callable[[float], Mapping[Mean, float]]
    """The estimate is the product of these, each to its power."""
    constant: float | None = 0.0
    """Its default: 0 if it takes none, and None if one must be given."""
    needs_positive: bool = True
    is_weighted: bool = False
    """Whether the error is divided by the true value to the power of the constant."""
    formula: Formula | None = None


def _square(estimate: Floats, value: Floats, _: float) -> Floats:
    return (estimate - value) ** 2


def _linex(error: Floats) -> Floats:
    return np.asarray(np.expm1(error) - error)


_KINDS = {
    "squared": _Kind(
        "squared-error", "squared error", _square, lambda _: {ARITHMETIC: 1}, needs_positive=False
    ),
    "linex": _Kind(
        "LINEX",
        "LINEX",
        lambda d, g, c: _linex(c * (d - g)),
        lambda c: {Mean(-c, is_exponential=True): 1},
        constant=None,
        needs_positive=False,
    ),
    "entropy": _Kind(
        "general entropy",
        "entropy",
        lambda d, g, c: _linex(c * np.log(d / g)),
        lambda c: {Mean(-c): 1},
        constant=None,
    ),
    "precautionary": _Kind(
        "precautionary",
        "precautionary",
        lambda d, g, _: (d - g) ** 2 / d,
        lambda _: {Mean(2.0): 1},
        formula=Formula(
            "Under the precautionary loss $(d - g)^2 / d$, the estimate $d$ of $g$ is",
            r"\mathrm{E}[g^2]^{1/2}",
            "E[g^2]^(1/2)",
        ),
    ),
    "weighted-squared": _Kind(
        "weighted squared-error",
        "weighted squared",
        _square,
        lambda c: {Mean(order): power for order, power in ((1 - c, 1 - c), (-c, c)) if order},
        constant=1.0,
        is_weighted=True,
        formula=Formula(
            "Under the weighted squared-error loss $(d - g)^2 / g^c$, the estimate $d$ of $g$ is",
            r"\mathrm{E}[g^{1 - c}] / \mathrm{E}[g^{-c}]",
            "E[g^(1 - c)] / E[g^-c]",
        ),
    ),
}
_BALANCED = {f"balanced-{kind}": kind for kind in _KINDS}
LOSSES = (*_KINDS, *_BALANCED)
_BALANCE = Formula(
    "A balanced loss gives the weight $w$ to the error of the estimate $d$ from the "
    "maximum-likelihood estimate $d_0$ of $g$. With $q(g) = g^{-c}$ for a weighted loss, and 1 "
    "for any other, $d$ minimises the posterior expectation of",
    r"q(g) \left(w \, L(d, d_0) + (1 - w) \, L(d, g)\right)",
    "q(g) (w L(d, d0) + (1 - w) L(d, g))",
)


@dataclass(frozen=True)
class Loss:
    """With a positive `constant`, LINEX and general entropy loss punish overestimates more."""

    kind: str = "squared"
    constant: float = 0.0
    balance: float | None = None
    """In a balanced loss, the weight of the error from the ML estimate, which is its `anchor`."""

    def __post_init__(self) -> None:
        if self.kind not in _KINDS:
            raise unknown_name("loss", self.kind, LOSSES)
        if self._own.constant == 0 and self.constant:
            raise InputError(f"The loss {self.kind!r} takes no constant.")
        if self._own.constant != 0 and not (isfinite(self.constant) and self.constant):
            raise InputError(
                f"The loss {self.kind!r} needs a finite constant other than 0, "
                f"as in '{self.kind}:0.5'."
            )
        if self.balance is not None and not 0 <= self.balance < 1:
            raise InputError(
                "In a balanced loss the last number is the weight of the ML estimate. It must be "
                f"at least 0 and below 1, not {self.balance:g}."
            )

    @property
    def _own(self) -> _Kind:
        return _KINDS[self.kind]

    @property
    def _numbers(self) -> dict[str, str]:
        given = {"c": self.constant or None, "w": self.balance}
        return {key: f"{value:.12g}" for key, value in given.items() if value is not None}

    def _called(self, words: str, joint: str = " ") -> str:
        return words if self.balance is None else f"balanced{joint}{words}"

    @property
    def name(self) -> str:
        return ":".join([self._called(self.kind, "-"), *self._numbers.values()])

    @property
    def short(self) -> str:
        """For a table."""
        words, numbers = capitalised(self._called(self._own.short)), self._numbers.values()
        return f"{words} ({', '.join(numbers)})" if numbers else words

    def describe(self) -> str:
        numbers = " and ".join(f"{key} = {value}" for key, value in self._numbers.items())
        return f"{self._called(self._own.title)} loss" + (f" with {numbers}" if numbers else "")

    @property
    def formulas(self) -> list[Formula]:
        """Besides those that come with every Bayes method."""
        return [*filter(None, [self._own.formula, None if self.balance is None else _BALANCE])]

    def applies_to(self, scale: Parameter) -> bool:
        return not self._own.needs_positive or scale.lower >= 0

    @property
    def not_positive(self) -> str:
        """Why it does not apply."""
        return f"{self._own.title} loss needs a positive quantity"

    @property
    def means(self) -> Mapping[Mean, float]:
        return self._own.means(self.constant)

    def risk(self, estimate: ArrayLike, truth: ArrayLike, anchor: ArrayLike = np.nan) -> Floats:
        """The loss of each estimate. Its mean over replicates is the simulated risk."""
        estimate, truth, anchor = (np.asarray(x, dtype=float) for x in (estimate, truth, anchor))
        with np.errstate(all="ignore"):
            error = self._own.error(estimate, truth, self.constant)
            if share := self.balance:
                error = (1 - share) * error + share * self._own.error(
                    estimate, anchor, self.constant
                )
            return np.asarray(error / truth**self.constant if self._own.is_weighted else error)

    def estimate_from(self, value_of: Callable[[Mean], Floats], anchor: Floats) -> Floats:
        """However a method finds the posterior means."""
        found = np.asarray(prod(value_of(mean) ** power for mean, power in self.means.items()))
        return self._blend.between(anchor, found, self.balance) if self.balance else found

    def estimate(
        self,
        scale: Parameter,
        working: Floats,
        mass: Floats | None = None,
        anchor: ArrayLike = np.nan,
    ) -> Floats:
        """From draws along the last axis, given on the working scale."""
        if not self.applies_to(scale):
            return np.full(working.shape[:-1], np.nan)
        return self.estimate_from(lambda m: m.of_draws(scale, working, mass), np.asarray(anchor))

    def influence(
        self,
        scale: Parameter,
        working: Floats,
        mass: Floats | None = None,
        anchor: ArrayLike = np.nan,
    ) -> Floats:
        """Values whose average has, to first order, the Monte Carlo error of the estimate."""
        values = {mean: mean.of_draws(scale, working, mass) for mean in self.means}
        plain = Loss(self.kind, self.constant).estimate_from(values.__getitem__, np.array(np.nan))
        total = np.zeros_like(working)
        for mean, power in self.means.items():
            slope = power * plain / values[mean] if len(values) > 1 else np.ones_like(plain)
            total += slope[..., None] * mean.influence(scale, working, mass)
        if self.balance:
            blended = self._blend.between(np.asarray(anchor), plain, self.balance)
            total *= (1 - self.balance) * self._blend.slope(plain, blended)[..., None]
        return total

    @property
    def _blend(self) -> Mean:
        """The mean that a balanced loss takes of its anchor and the plain estimate."""
        return ARITHMETIC if self._own.is_weighted else next(iter(self.means))


SQUARED = Loss()


def parse_losses(losses: str | Loss | Sequence[str | Loss]) -> tuple[Loss, ...]:
    """Such as `squared`, `linex:C` or `balanced-entropy:C:W`, separated by commas or in a list."""
    found = []
    for item in one_or_more(losses):
        found += [item] if isinstance(item, Loss) else list(map(_parse, str(item).split(",")))
    return tuple(dict.fromkeys(found))


def _parse(text: str) -> Loss:
    name, *words = (part.strip() for part in text.lower().split(":"))
    if name not in LOSSES:
        raise unknown_name("loss", name, LOSSES)
    try:
        numbers = [float(word) for word in words if word]
    except ValueError:
        raise InputError(f"The constant of the loss {text.strip()!r} is not a number.") from None
    kind, is_balanced = _BALANCED.get(name, name), name in _BALANCED
    default = _KINDS[kind].constant
    if numbers[1 + is_balanced :] or (is_balanced and len(numbers) < 1 + (default is None)):
        form = name + ":C" * (default != 0) + ":W" * is_balanced
        weight = ", where W is the weight of the ML estimate" * is_balanced
        raise InputError(f"Write the loss {text.strip()!r} as {form}{weight}.")
    balance = numbers.pop() if is_balanced else None
    return Loss(kind, numbers[0] if numbers else default or 0.0, balance)
