"""Bounds that a study puts on parameters, such as `acceleration >= 1`.

Unlike the end of a parameter's own range, a bound can be reached. Working coordinates stay as they
are, and the bounds are a box in them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from censreport.arrays import Flags, Floats, Ints, flags, floats
from censreport.errors import InputError
from censreport.families.parameter import Parameter
from censreport.grouping import one_or_more

Bounds = Mapping[str, tuple[float, float]]
"""The least and the greatest value by name, infinite on a side that is left open."""

_NAME = re.compile(r"[^\W\d]\w*(\[.*\])?")
# Signs and commas inside square brackets belong to a block's label.
_SIGN = re.compile(r"(<=|>=)(?![^\[]*\])")
_COMMA = re.compile(r",(?![^\[]*\])")


@dataclass(frozen=True, eq=False)
class Box:
    """In working coordinates. It is one for all lanes, or has a row for each."""

    lower: Floats
    upper: Floats

    def clip(self, points: Floats) -> Floats:
        return floats(np.clip(points, self.lower, self.upper))

    def excludes(self, points: Floats) -> Flags:
        """For each coordinate, whether it is past a bound."""
        return flags((points < self.lower) | (points > self.upper))

    def touches(self, points: Floats) -> Flags:
        """For each coordinate, whether it is on a bound."""
        return flags(np.isfinite(points) & ((points == self.lower) | (points == self.upper)))

    def blocks(self, points: Floats, heading: Floats) -> Flags:
        """For each coordinate, whether it is on a bound and headed out."""
        down, up = (points <= self.lower) & (heading < 0), (points >= self.upper) & (heading > 0)
        return flags(down | up)

    def advance(self, points: Floats, steps: Floats) -> Floats:
        """Where each step ends, or else exactly where it first meets a bound."""
        ends = np.where(steps > 0, self.upper, self.lower)
        with np.errstate(all="ignore"):
            shares = np.where(steps == 0, inf, (ends - points) / steps)
            share = np.minimum(shares.min(axis=-1, keepdims=True), 1.0)
            return self.clip(np.where(shares <= share, ends, points + share * steps))

    def lanes(self, chosen: Ints) -> Box:
        return self if self.lower.ndim == 1 else Box(self.lower[chosen], self.upper[chosen])


def parse_bounds(given: str | Sequence[str]) -> dict[str, tuple[float, float]]:
    """From texts such as 'acceleration >= 1' and '0.5 <= shape <= 4, scale <= 10'."""
    bounds: dict[str, tuple[float, float]] = {}
    for text in one_or_more(given):
        for item in filter(str.strip, _COMMA.split(str(text))):
            for name, lower, upper in _inequalities(item.strip()):
                bounds[name] = _both(name, bounds.get(name, (-inf, inf)), (lower, upper))
    return bounds


def bound_texts(bounds: Bounds) -> tuple[str, ...]:
    """One text for each parameter, which `parse_bounds` reads back exactly."""

    def text(name: str, lower: float, upper: float) -> str:
        low, high = (repr(end).removesuffix(".0") for end in (lower, upper))
        if upper == inf:
            return f"{name} >= {low}"
        return f"{name} <= {high}" if lower == -inf else f"{low} <= {name} <= {high}"

    return tuple(text(name, *ends) for name, ends in bounds.items())


def ends_of(parameter: Parameter, bounds: Bounds) -> tuple[float, float]:
    """The parameter's own range, cut down by the bounds that name it."""
    lower, upper = parameter.lower, parameter.upper
    for name, (least, greatest) in bounds.items():
        if parameter.answers_to(name):
            lower, upper = max(lower, least), min(upper, greatest)
    if lower >= upper:
        raise InputError(
            f"The bounds on {parameter.name} leave no room in its range: it must be "
            f"{parameter.range_text}."
        )
    return lower, upper


def narrowed(parameter: Parameter, bounds: Bounds) -> Parameter:
    """The same parameter, with working coordinates that cover only what the bounds allow."""
    lower, upper = ends_of(parameter, bounds)
    if lower == -inf and upper < inf:
        raise InputError(f"For a posterior, {parameter.name} needs a lower bound beside its upper.")
    return replace(parameter, lower=lower, upper=upper)


def require_within(
    parameters: Sequence[Parameter], bounds: Bounds, point: Floats, noun: str
) -> None:
    """NaN coordinates are passed over."""
    box = box_of(parameters, bounds)
    for at in () if box is None else np.flatnonzero(box.excludes(point)):
        each = parameters[int(at)]
        own = {name: ends for name, ends in bounds.items() if each.answers_to(name)}
        raise InputError(
            f"The {noun} of {each.name}, {each.natural(point[at]):g}, breaks the bound "
            f"{', '.join(bound_texts(own))}."
        )


def box_of(parameters: Sequence[Parameter], bounds: Bounds) -> Box | None:
    """None if the bounds take nothing from the parameters' own ranges."""
    if not bounds:
        return None
    lower, upper = np.transpose([each.working(ends_of(each, bounds)) for each in parameters])
    return Box(lower, upper) if np.isfinite([lower, upper]).any() else None


def _inequalities(text: str) -> Iterator[tuple[str, float, float]]:
    parts = [part.strip() for part in _SIGN.split(text)]
    unreadable = InputError(
        f"Cannot read the bound {text!r}. Write it with >= or <=, as in 'acceleration >= 1' or "
        "'0.5 <= shape <= 4'."
    )
    if len(parts) not in (3, 5) or (len(parts) == 5 and not _NAME.fullmatch(parts[2])):
        raise unreadable
    for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        name_leads = bool(_NAME.fullmatch(left))
        name, digits = (left, right) if name_leads else (right, left)
        try:
            value = float(digits)
        except ValueError:
            raise unreadable from None
        if not (isfinite(value) and _NAME.fullmatch(name)):
            raise unreadable
        yield (name, value, inf) if name_leads == (sign == ">=") else (name, -inf, value)


def _both(
    name: str, first: tuple[float, float], second: tuple[float, float]
) -> tuple[float, float]:
    lower, upper = max(first[0], second[0]), min(first[1], second[1])
    if lower >= upper:
        raise InputError(
            f"{name} cannot range from {lower:g} up to {upper:g}. To hold it at one value, use fix."
        )
    return lower, upper
