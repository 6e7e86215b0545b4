"""Independent priors on the natural scale, and their text form."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError, placed, unknown_name
from censreport.families import Parameter
from censreport.models import Model

RECIPROCAL = "1/parameter"
_ARGUMENTS = {
    "gamma": ("shape", "rate"),
    "lognormal": ("meanlog", "sdlog"),
    "normal": ("mean", "sd"),
    "uniform": ("lower", "upper"),
    "flat": (),
    RECIPROCAL: (),
}
_POSITIVE = ("shape", "rate", "scale", "sdlog", "sd")
_CALL = re.compile(r"([^()]*?)\s*(?:\(([^()]*)\))?")


@dataclass(frozen=True)
class Prior:
    kind: str
    arguments: tuple[float, ...] = ()
    """In the order of the text form. A gamma prior holds its rate."""

    def __post_init__(self) -> None:
        if self.kind not in _ARGUMENTS:
            raise unknown_name("prior", self.kind, _ARGUMENTS)
        if len(self.arguments) != len(_ARGUMENTS[self.kind]):
            raise InputError(f"Write this prior as {_form(self.kind)}.")
        for key, value in zip(_ARGUMENTS[self.kind], self.arguments, strict=True):
            _checked(key, value)
        if self.kind == "uniform" and self.arguments[0] >= self.arguments[1]:
            raise InputError("The lower end of a uniform prior must be below its upper end.")

    def describe(self) -> str:
        if not self.arguments:
            return "flat" if self.kind == "flat" else f"proportional to {RECIPROCAL}"
        pairs = zip(_ARGUMENTS[self.kind], self.arguments, strict=True)
        return f"{self.kind} with " + " and ".join(f"{key} {value:.6g}" for key, value in pairs)

    def support(self, parameter: Parameter) -> Parameter:
        """The part of the parameter's range to which the prior gives weight."""
        lower, upper = parameter.lower, parameter.upper
        if self.kind == RECIPROCAL and lower < 0:
            raise InputError(
                f"The prior {RECIPROCAL} needs a positive parameter, but {parameter.name} is "
                f"{parameter.range_text}. Use flat or normal."
            )
        if self.kind in ("gamma", "lognormal"):
            lower = max(lower, 0.0)
        if self.kind == "uniform":
            lower, upper = max(lower, self.arguments[0]), min(upper, self.arguments[1])
        if lower >= upper:
            raise InputError(
                f"The prior of {parameter.name} ({self.describe()}) allows no value that is "
                f"{parameter.range_text}."
            )
        return replace(parameter, lower=lower, upper=upper)

    def is_proper(self, parameter: Parameter) -> bool:
        if self.arguments:
            return True
        return isfinite(parameter.upper) and (self.kind == "flat" or parameter.lower > 0)

    def log_density(self, value: Floats, log_value: Floats) -> Floats:
        """Inside the support, up to a constant."""
        if self.kind == "gamma":
            return (self.arguments[0] - 1) * log_value - self.arguments[1] * value
        if self.kind == "lognormal":
            return -log_value - ((log_value - self.arguments[0]) / self.arguments[1]) ** 2 / 2
        if self.kind == "normal":
            return -(((value - self.arguments[0]) / self.arguments[1]) ** 2) / 2
        return -log_value if self.kind == RECIPROCAL else np.zeros_like(value)

    def slopes(self, value: Floats, unit: Floats) -> tuple[Floats, Floats]:
        """The first two derivatives of the log density, in steps of `unit`."""
        if self.kind in ("flat", "uniform"):
            return np.zeros_like(value), np.zeros_like(value)
        if self.kind == "normal":
            mean, sd = self.arguments
            return (mean - value) * unit / sd**2, -((unit / sd) ** 2)
        share = unit / value
        if self.kind == "lognormal":
            meanlog, sdlog = self.arguments
            pull = 1 + (np.log(value) - meanlog) / sdlog**2
            return -pull * share, (pull - 1 / sdlog**2) * share**2
        shape, rate = self.arguments or (0.0, 0.0)
        return (shape - 1) * share - rate * unit, (1 - shape) * share**2


PriorSpec = str | Sequence[str] | Mapping[str, str | Prior]


def parse_priors(priors: PriorSpec) -> dict[str, Prior]:
    """From `alpha=gamma(shape=2,rate=1), beta=flat`, a list of such texts, or a mapping."""
    found: dict[str, Prior] = {}
    for name, prior in priors.items() if isinstance(priors, Mapping) else _pairs(priors):
        if name in found:
            raise InputError(f"{name} is given two priors. Keep one.")
        with placed(f"Prior of {name}"):
            found[name] = prior if isinstance(prior, Prior) else _parse(name, str(prior).strip())
    return found


def priors_for(model: Model, stated: Mapping[str, Prior]) -> dict[str, Prior]:
    """A prior for each free parameter: its own, that of its bare name, or the default."""
    bare = {each.name: each.kind for each in model.parameters}
    free = [each for each, moves in zip(model.parameters, model.free, strict=True) if moves]
    known = dict.fromkeys((*bare.values(), *bare))
    for name in stated:
        if name not in known:
            raise unknown_name(f"parameter of {model.family.name} in a prior", name, known)
        if not any(name in (each.name, bare[each.name]) for each in free):
            raise InputError(f"{name} is fixed, so it cannot have a prior.")
    if not free:
        raise InputError("Every parameter is fixed, so there is no posterior.")
    return {
        each.name: stated.get(each.name) or stated.get(bare[each.name]) or _default(each)
        for each in free
    }


def _default(parameter: Parameter) -> Prior:
    """1/parameter is the same in every time unit, which no vague gamma prior is."""
    positive = (parameter.lower, parameter.upper, parameter.includes_lower) == (0, inf, False)
    return Prior(RECIPROCAL if positive else "flat")


def _pairs(priors: str | Sequence[str]) -> Iterator[tuple[str, str]]:
    for text in priors if isinstance(priors, list | tuple) else [priors]:
        # A comma inside brackets belongs to an argument list or to a block's label.
        for item in re.split(r",(?![^(\[]*[)\]])", str(text)):
            match = re.fullmatch(r"\s*(\w+(?:\[.*\])?)\s*=(.+)", item)
            if match is None:
                raise InputError(
                    f"Cannot read the prior {item.strip()!r}. Write it as NAME=PRIOR, such as "
                    "'alpha=gamma(shape=2,rate=1)'."
                )
            yield match[1], match[2]


def _parse(name: str, text: str) -> Prior:
    if text.replace(" ", "") in (f"1/{name}".replace(" ", ""), f"1/{name.partition('[')[0]}"):
        return Prior(RECIPROCAL)
    match = _CALL.fullmatch(text)
    kind = match[1].lower().replace(" ", "") if match else text
    if match is None or kind not in _ARGUMENTS:
        raise unknown_name("prior", kind, _ARGUMENTS)
    keys = _ARGUMENTS[kind]
    items = [item.rpartition("=") for item in match[2].split(",")] if match[2] else []
    # Papers differ on whether a gamma's second number is a rate, so it is never guessed.
    unnamed = keys if kind != "gamma" else ("shape", "")
    given = [key.strip() or usual for (key, _, _), usual in zip(items, unnamed, strict=False)]
    named = ["rate" if (kind, key) == ("gamma", "scale") else key for key in given]
    if len(items) != len(keys) or sorted(named) != sorted(keys):
        raise InputError(f"write {_form(kind)}, not {text!r}.")
    values = {}
    for key, (_, _, digits) in zip(given, items, strict=True):
        try:
            value = float(digits)
        except ValueError:
            raise InputError(f"{key} must be a number, not {digits.strip()!r}.") from None
        values[key] = _checked(key, value)
    if "scale" in values:
        values["rate"] = 1 / values["scale"]
    return Prior(kind, tuple(values[key] for key in keys))


def _checked(key: str, value: float) -> float:
    if not isfinite(value) or (key in _POSITIVE and value <= 0):
        rule = "positive and finite" if key in _POSITIVE else "finite"
        hint = f" For the limit at 0, use {RECIPROCAL}." if key in _POSITIVE[:2] else ""
        raise InputError(f"{key} must be {rule}, not {value:g}.{hint if value == 0 else ''}")
    return value


def _form(kind: str) -> str:
    if kind == "gamma":
        return "gamma(shape=..., rate=...) or gamma(shape=..., scale=...)"
    keys = ", ".join(f"{key}=..." for key in _ARGUMENTS[kind])
    return f"{kind}({keys})" if keys else kind
