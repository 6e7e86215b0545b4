"""An option's value, from the several forms in which it may be given."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from censreport.errors import InputError
from censreport.families import split_list
from censreport.grouping import one_or_more
from censreport.inference.bayes import parse_priors
from censreport.inference.quantities import usual_kinds
from censreport.inference.quantities.own import is_own, own_quantity
from censreport.study.limits import MOST_TARGETS, at_most

USUAL = "usual"
"""Among the quantities, it stands for those that are worked out by default."""


def adding_quantities(given: Any) -> Any:
    """A list that names none of the usual quantities adds to them."""
    named = quantity_names(given)
    return [USUAL, *named] if named and not {*named} & {*usual_kinds()} else given


def quantity_names(given: Iterable[str]) -> list[str]:
    """Commas part them, but for those in brackets."""
    texts = [given] if isinstance(given, str) else map(str, given)
    found = [name for text in texts for name in split_list(text)]
    for name in filter(is_own, found):
        raise InputError(f"Give {name!r} as a target. The option quantities takes names.")
    return found


def definitions(given: Any) -> tuple[str, ...]:
    """Of the user's own quantities: texts such as 'cv=sd/mean', or tables of formulas by name."""
    texts: list[str] = []
    for each in one_or_more(given):
        is_table = isinstance(each, Mapping)
        texts += [f"{k}={v}" for k, v in each.items()] if is_table else split_list(str(each))
    at_most(len(texts), MOST_TARGETS, "targets")
    names = [own_quantity(text).name for text in texts]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"Two targets are called {name}.")
    return tuple(texts)


def parse_values(text: str) -> dict[str, float]:
    """Text such as 'shape=4, scale=2.5'."""
    values: dict[str, float] = {}
    for pair in filter(str.strip, text.split(",")):
        name, _, number = (part.strip() for part in pair.rpartition("="))
        if name in values:
            raise InputError(f"{text!r} gives {name} twice.")
        try:
            values[name] = float(number if name else "")
        except ValueError:
            raise InputError(f"Cannot read {pair.strip()!r}. Write it as in 'shape=4'.") from None
    return values


def listed_names(given: Iterable[str]) -> tuple[str, ...]:
    parts = ",".join([given] if isinstance(given, str) else map(str, given)).split(",")
    return tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def listed_labels(given: Iterable[object]) -> tuple[str, ...]:
    """In a list, a label may hold a comma."""
    texts = [given] if isinstance(given, str) else [*map(str, given)]
    parts = texts[0].split(",") if len(texts) == 1 else texts
    return tuple(unicodedata.normalize("NFC", part.strip()) for part in parts)


def prior_texts(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        given = [f"{name}={prior}" for name, prior in given.items()]
    texts = tuple(map(str, one_or_more(given)))
    parse_priors(texts)
    return texts


def checked_numbers(
    option: str, given: Any, below: float = math.inf, above: float = 0.0
) -> tuple[float, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for value in values:
        if not isinstance(value, Real) or not above < float(value) < below:
            wanted = "a positive number" if below == math.inf else f"between 0 and {below:g}"
            wanted = "a number" if above < 0 else wanted
            raise InputError(f"{option} must be {wanted}, not {value}.")
    return tuple(map(float, values))


def checked_values(option: str, given: Any) -> dict[str, float]:
    given = (
        ",".join(given)
        if isinstance(given, list) and all(isinstance(x, str) for x in given)
        else given
    )
    values = parse_values(given) if isinstance(given, str) else dict(given)
    for name, value in values.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{option}: {name} must be a finite number, not {value!r}.")
    return {name: float(value) for name, value in values.items()}
