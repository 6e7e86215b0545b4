"""From a claim's columns to the one value that it is about."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from censreport.errors import InputError
from censreport.estimation import DEFAULT_METHOD
from censreport.families import get_family
from censreport.inference.bayes import parse_losses
from censreport.study.claims.claim import ADDRESS, Claim, Printed
from censreport.study.claims.names import Key, key_of, readings
from censreport.study.claims.places import Place, Value

_DEFAULTS = {"method": DEFAULT_METHOD, "loss": "squared"}
_NEXT_PAIR = re.compile(r"[,;\s]+(?=[^\W\d][\w\[\]-]*\s*=)")
_WRITTEN = re.compile(r"(?P<by>1\s*/|-?[1-9][0-9]{0,8}|-)\s*\*?\s*(?P<name>[^\W\d].*)")
_MOST_LISTED = 12

_Steps = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Located:
    place: Place
    name: str
    value: Value
    restored: Callable[[Printed], Printed] = lambda printed: printed
    """Undoes a sign, factor or reciprocal with which the quantity was written."""


class Locator:
    def __init__(self, places: Iterable[Place], typed: Mapping[str, str]) -> None:
        """`typed` has the label of each typed family, by which a claim may name it."""
        self._typed = typed
        self._by_label = {label.casefold(): name for name, label in typed.items()}
        self._narrowed: dict[_Steps, Sequence[Place]] = {(): list(places)}

    def locate(self, claim: Claim) -> Located | None:
        """None for a claim that addresses nothing because of what its source leaves out."""
        try:
            address = dict(claim.address)
            if own := self._by_label.get(address.get("model", "").casefold()):
                address["model"] = own
            places = self._places(tuple(address.items()))
            written = _WRITTEN.fullmatch(claim.quantity.replace("\N{MINUS SIGN}", "-"))
            found = _only(_holding(written["name"] if written else claim.quantity, places), claim)
            return _transformed(found, written["by"]) if written else found
        except InputError as error:
            if claim.omits:
                return None
            words = str(error).replace(claim.quantity, "the fit") if claim.saved else str(error)
            for name in sorted(self._typed, key=len, reverse=True):
                words = words.replace(name, self._typed[name])
            raise InputError(f"{claim.origin}: {words}") from None

    def _places(self, steps: _Steps) -> Sequence[Place]:
        if steps not in self._narrowed:
            self._narrowed[steps] = _narrow(self._places(steps[:-1]), *steps[-1])
        return self._narrowed[steps]


def _transformed(found: Located, by: str) -> Located:
    """Papers print -2 loglik, and write a family with a rate where it has a scale here."""
    if isinstance(found.value.python, tuple):
        raise InputError(f"{found.name} is a list, so it cannot be written with {by}.")
    if by.endswith("/"):

        def inverted(printed: Printed) -> Printed:
            number = printed.number or math.inf
            return Printed(1 / number, printed.unit / number / number)

        return replace(found, value=found.value.reciprocal(), restored=inverted)
    factor = -1.0 if by == "-" else float(by)

    def divided(printed: Printed) -> Printed:
        return Printed((printed.number or 0.0) / factor, printed.unit / abs(factor))

    return replace(found, value=found.value.times(factor), restored=divided)


def _narrow(places: Sequence[Place], column: str, text: str) -> list[Place]:
    """The places with that label, and those that need none but lie around one that has it."""
    labelled = [place for place in places if column in place.labels]
    if not labelled:
        raise InputError(f"the {column} is {text!r}, but no result that it could mean has one.")
    matched = _in_cell(labelled, text) if column == "cell" else _named(labelled, column, text)
    inside: dict[tuple[str, ...], set[tuple[str | None, ...]]] = {}

    def surrounds(place: Place) -> bool:
        shared = tuple(name for name in place.labels if name in matched[0].labels)
        if shared not in inside:
            inside[shared] = {tuple(map(each.labels.get, shared)) for each in matched}
        return tuple(map(place.labels.get, shared)) in inside[shared]

    return matched + [p for p in places if column not in p.labels and surrounds(p)]


def _named(places: list[Place], column: str, text: str) -> list[Place]:
    def called(name: str) -> list[Place]:
        return [place for place in places if place.labels[column] == name]

    matched = called(text) or called(_standard(column, text))
    if not matched:
        known = [place.labels[column] for place in places]
        raise InputError(f"no result has the {column} {text!r}. {_choices(text, known)}")
    return matched


def _standard(column: str, text: str) -> str:
    try:
        if column == "model":
            return get_family(text).name
        return parse_losses([text])[0].name if column == "loss" else text.lower()
    except InputError:
        return text


def _in_cell(places: list[Place], text: str) -> list[Place]:
    for pair in _NEXT_PAIR.split(text.strip(", ")):
        name, _, value = (each.strip() for each in pair.rpartition("="))
        name = name or "design"
        key, wanted = key_of(name), key_of(value)
        having = [place for place in places if key in place.fact_keys]
        if not having:
            known = [each for place in places for each in place.facts]
            raise InputError(f"no cell has a setting {name!r}. {_choices(name, known)}")
        places = [place for place in having if place.fact_keys[key] == wanted]
        if not places:
            known = [_fact(place, key) for place in having]
            raise InputError(f"no cell has {name} = {value}. {_choices(value, known)}")
    return places


def _fact(place: Place, key: Key) -> str:
    return next(str(value) for name, value in place.facts.items() if key_of(name) == key)


def _holding(quantity: str, places: Sequence[Place]) -> list[Located]:
    for key in readings(quantity):
        found = [Located(place, *hit) for place in places if (hit := place.find(key))]
        if found:
            return found
    known = dict.fromkeys(name for place in places for name, _ in place.values.values())
    near = get_close_matches(quantity, known, n=4, cutoff=0.6) or list(known)[:_MOST_LISTED]
    raise InputError(
        f"no result is called {quantity!r}. The nearest are: {', '.join(near)}. A time, an "
        "interval or a quantile has to be among the options of the analysis or simulation."
    )


def _only(found: list[Located], claim: Claim) -> Located:
    found = [each for each in found if each.place.is_usual] or found
    for column in ADDRESS:
        labels = list(
            dict.fromkeys(e.place.labels[column] for e in found if column in e.place.labels)
        )
        if len(labels) < 2:
            continue
        if _DEFAULTS.get(column) not in labels:
            # A saved fit has no columns in which to say it.
            how = " Give that one alone, or as `model` in a study file's [[claims]] table."
            raise InputError(
                f"{found[0].name} could mean several results. Say which {column}: "
                f"{_some(labels, '; ')}.{how if claim.saved and column == 'model' else ''}"
            )
        found = [each for each in found if each.place.labels.get(column) == _DEFAULTS[column]]
    return found[0]


def _choices(text: str, known: Iterable[str]) -> str:
    choices = list(dict.fromkeys(known))
    near = get_close_matches(text, choices, n=1)
    hint = f"Did you mean {near[0]!r}? " if near else ""
    return f"{hint}Choose from: {_some(choices, ', ')}."


def _some(names: Sequence[str], separator: str) -> str:
    rest = f" and {len(names) - _MOST_LISTED} more" if names[_MOST_LISTED:] else ""
    return separator.join(names[:_MOST_LISTED]) + rest
