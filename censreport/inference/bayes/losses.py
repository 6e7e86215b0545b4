"""Loss functions, each with the estimate that minimises its posterior expectation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from censreport.arrays import Floats
from censreport.errors import InputError, unknown_name
from censreport.families import Parameter

LOSSES = ("squared", "linex", "entropy")


@dataclass(frozen=True)
class Loss:
    """With a positive `constant`, LINEX and general entropy loss punish overestimates more."""

    kind: str = "squared"
    constant: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in LOSSES:
            raise unknown_name("loss", self.kind, LOSSES)
        if self.kind == "squared" and self.constant:
            raise InputError("The loss 'squared' takes no constant.")
        if self.kind != "squared" and not (isfinite(self.constant) and self.constant):
            raise InputError(
                f"The loss {self.kind!r} needs a finite constant other than 0, "
                f"as in '{self.kind}:0.5'."
            )

    @property
    def name(self) -> str:
        return self.kind if self.kind == "squared" else f"{self.kind}:{self.constant:.12g}"

    @property
    def short(self) -> str:
        """For a table."""
        if self.kind == "squared":
            return "Squared error"
        return f"{'LINEX' if self.kind == 'linex' else 'Entropy'} ({self.constant:.12g})"

    def describe(self) -> str:
        if self.kind == "squared":
            return "squared-error loss"
        title = "LINEX" if self.kind == "linex" else "general entropy"
        return f"{title} loss with c = {self.constant:.12g}"

    def applies_to(self, scale: Parameter) -> bool:
        return self.kind != "entropy" or scale.lower >= 0

    def risk(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        """The loss of each estimate. Its mean over replicates is the simulated risk."""
        estimate, truth = np.asarray(estimate, dtype=float), np.asarray(truth, dtype=float)
        with np.errstate(all="ignore"):
            if self.kind == "squared":
                return np.asarray((estimate - truth) ** 2)
            error = estimate - truth if self.kind == "linex" else np.log(estimate / truth)
            return np.asarray(np.expm1(self.constant * error) - self.constant * error)

    def log_integrand(self, scale: Parameter, working: Floats) -> Floats:
        """The log of the size of the function whose posterior expectation the estimate needs."""
        if self.kind == "linex":
            return -self.constant * scale.natural(working)
        return (1.0 if self.kind == "squared" else -self.constant) * _log_size(scale, working)

    def estimate(self, scale: Parameter, working: Floats) -> Floats:
        """From draws along the last axis, given on the working scale."""
        if not self.applies_to(scale):
            return np.full(working.shape[:-1], np.nan)
        if self.kind == "squared":
            return np.asarray(scale.natural(working).mean(axis=-1))
        logs = self.log_integrand(scale, working)
        top = logs.max(axis=-1, keepdims=True)
        # expm1 keeps the digits when the constant is small beside the spread of the draws.
        level = -(top[..., 0] + np.log1p(np.expm1(logs - top).mean(axis=-1))) / self.constant
        return np.asarray(level if self.kind == "linex" else np.exp(level))

    def influence(self, scale: Parameter, working: Floats) -> Floats:
        """Values whose mean has, to first order, the Monte Carlo error of the estimate."""
        if self.kind == "squared":
            return scale.natural(working)
        logs = self.log_integrand(scale, working)
        excess = np.expm1(logs - logs.max())
        size = 1.0 if self.kind == "linex" else self.estimate(scale, working.ravel())
        return np.asarray(excess / (1 + excess.mean()) * size / self.constant)

    def expanded(self, value: Floats, drift: Floats, variance: Floats) -> Floats:
        """The estimate when E h(g) is taken as h + h' drift + h'' variance / 2 at g = value."""
        c = self.constant
        if self.kind == "squared":
            return value + drift
        if self.kind == "linex":
            return np.asarray(value - np.log1p(c * (c * variance / 2 - drift)) / c)
        change = c * ((c + 1) * variance / (2 * value) - drift) / value
        return np.asarray(value * np.exp(-np.log1p(change) / c))


SQUARED = Loss()
NOT_POSITIVE = "general entropy loss needs a positive quantity"


def parse_losses(losses: str | Loss | Sequence[str | Loss]) -> tuple[Loss, ...]:
    """`squared`, `linex:C` or `entropy:C`, separated by commas or in a list."""
    found = []
    for item in losses if isinstance(losses, list | tuple) else [losses]:
        found += [item] if isinstance(item, Loss) else list(map(_parse, str(item).split(",")))
    return tuple(dict.fromkeys(found))


def _parse(text: str) -> Loss:
    kind, _, constant = (part.strip() for part in text.lower().partition(":"))
    try:
        value = float(constant or 0)
    except ValueError:
        raise InputError(f"The constant of the loss {text.strip()!r} is not a number.") from None
    return Loss(kind, value)


def _log_size(scale: Parameter, working: Floats) -> Floats:
    """log |natural value|, which holds where the value itself would underflow."""
    if scale.lower != 0:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.abs(scale.natural(working))))
    if isfinite(scale.upper):
        return np.asarray(np.log(scale.upper) + special.log_expit(working))
    return working
