"""The user's own names for things: `labels` for words, and `symbols` for mathematics."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from censreport.errors import InputError, unknown_name
from censreport.families import BUILT_IN, Family
from censreport.inference import INTERVALS, METHODS, QUANTITIES
from censreport.inference.quantities.own import own_quantity
from censreport.models import ADDED_SYMBOLS
from censreport.records.absent import ABSENT, present
from censreport.records.results import Parts
from censreport.study.notation import read_symbol

_OF_ONE_MODEL = ("simulations", "descriptions", "plans", "plan_tables")
LONGEST_LABEL = 60
MEASURED = "time"
"""The key of the label that says what was measured."""


def chosen_names(
    labels: object,
    symbols: object,
    families: Iterable[Family],
    data: Collection[str],
    targets: Iterable[str] = (),
) -> Parts:
    """Each is a table, or texts such as 'mke=MKE'. A name that stands for nothing is an error."""
    models = {**BUILT_IN, **{family.name: family for family in families}}
    sorts = {"model": models, "method": METHODS, "interval": INTERVALS, "data": data}
    known = _with_and_without(sorts | {"quantity": QUANTITIES})
    words = dict(_pairs("labels", labels))
    for name, label in words.items():
        if name not in (*known, MEASURED):
            raise unknown_name("name in labels", name, [MEASURED, *known])
        if len(label) > LONGEST_LABEL:
            raise InputError(f"The label of {name} is over {LONGEST_LABEL} characters.")
    own = {name: (*family.names, *ADDED_SYMBOLS) for name, family in models.items()}
    known = [*_with_and_without(own), *QUANTITIES, *(own_quantity(t).name for t in targets)]
    letters = dict(_pairs("symbols", symbols))
    for name, symbol in letters.items():
        if name not in known:
            raise unknown_name("name in symbols", name, known)
        if read_symbol(symbol) is None:
            raise InputError(
                f"Cannot read the symbol {symbol!r} of {name}. Write a letter or a word, with one "
                "subscript at most, such as c, beta, lambda_0 or MTTF."
            )
    return present(Parts(labels=words or ABSENT, symbols=letters or ABSENT))


def names_for(chosen: Parts, families: Sequence[Family], targets: Sequence[str]) -> Parts:
    """Those of its `labels` and `symbols` that stand for something where there are no data."""
    kept: dict[str, dict[str, str]] = {}
    for name, label in chosen.get("labels", {}).items():
        with suppress(InputError):
            chosen_names({name: label}, None, families, (), targets)
            kept.setdefault("labels", {})[name] = label
    for name, symbol in chosen.get("symbols", {}).items():
        with suppress(InputError):
            chosen_names(None, {name: symbol}, families, (), targets)
            kept.setdefault("symbols", {})[name] = symbol
    return present(Parts(labels=kept.get("labels", ABSENT), symbols=kept.get("symbols", ABSENT)))


def model_titles(results: Mapping[str, Any]) -> dict[str, str]:
    """By name, of every model in results.json or in some of its keys."""
    every = (fit for analysis in results.get("analyses", ()) for fit in analysis["fits"])
    # So that typed families which an analysis has numbered keep their order.
    fits = sorted(every, key=lambda fit: (len(label := fit.get("label", "")), label))
    others = (each for part in _OF_ONE_MODEL for each in results.get(part, ()))
    return {fit["model"]: fit["title"] for fit in fits} | {
        each["model"]: each["model_title"] for each in others
    }


def label_in(labels: Mapping[str, str], sort: str, name: str) -> str | None:
    return labels.get(f"{sort}.{name}") or labels.get(name)


def _with_and_without(sorts: Mapping[str, Iterable[str]]) -> list[str]:
    plain = dict.fromkeys(name for names in sorts.values() for name in names)
    return [*plain, *(f"{sort}.{name}" for sort, names in sorts.items() for name in names)]


def _pairs(option: str, given: object, owner: str = "") -> Iterator[tuple[str, str]]:
    """In TOML, `weibull.shape = "k"` is a table inside a table."""
    if isinstance(given, Mapping):
        for key, value in given.items():
            if isinstance(value, Mapping) and not owner:
                yield from _pairs(option, value, f"{key}.")
            elif isinstance(value, str) and value.strip():
                yield f"{owner}{key}", value.strip()
            else:
                raise InputError(f"In {option}, {owner}{key} needs some text, not {value!r}.")
    elif isinstance(given, list | tuple):
        for each in given:
            yield from _pairs(option, each)
    elif given is not None:
        key, _, value = str(given).partition("=")
        yield from _pairs(option, {key.strip(): value})
