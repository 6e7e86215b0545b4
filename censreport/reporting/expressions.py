"""What claims and properties are called, such as `bias(alpha[1])`, set as a journal would."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from censreport.comparison.normalised import NORMALISED
from censreport.inference import QUANTITIES
from censreport.inference.targets import parts_of
from censreport.reporting.names import Names
from censreport.reporting.numbers import brief
from censreport.reporting.prose import equals
from censreport.reporting.text import Code, Math, Named, Text, capitalised, separated
from censreport.simulation.measures import MEASURES

_CALL = re.compile(r"(\w+)\((.*)\)", re.DOTALL)
_PREFIXED = re.compile(r"(1\s*/|-?[0-9]+ |-|[a-z_]+\.(?=[a-z]))(.+)", re.DOTALL)
_NUMBER = re.compile(r"-?[0-9.]+")
_SYNONYMS = {"S": "reliability", "R": "reliability", "h": "hazard"}
_FUNCTIONS = {"density": "f", "pdf": "f", "cdf": "F", "survival": "S"}
_WORDS: dict[str, str] = {
    **{str(name): each.words for name, each in MEASURES.items()},
    **{
        name: name.upper() for name in ("se", "sd", "mse", "rmse", "mttf", "mgf", "cgf", "ks", "ad")
    },
    **{name: name.upper() for name in ("aic", "bic", "caic", "hqic", "dic", "waic")},
    **{"aicc": "AICc", "cvm": "CvM", "loglik": "log-likelihood", "w_star": "W*", "a_star": "A*"},
    **{"lower": "lower bound", "upper": "upper bound", "length": "length", "failed": "failed"},
    **{"ks_p": "naive KS p-value", "ks_p_value": "KS p-value", "inverse_mgf": "inverse MGF"},
    **{"shannon": "Shannon", "renyi": "Rényi", "renyi_entropy": "Rényi entropy"},
}


def set_expression(typed: str, names: Names, model: str, is_first: bool = True) -> Named:
    """What it cannot make out is printed in words, as it was typed.

    If it `is_first` in a cell or a sentence, a word has a capital.
    """
    return Named(typed if names.as_typed else _set(typed, names, model, is_first), typed)


def set_values(values: Mapping[str, float], names: Names, model: str, digits: int) -> Text:
    """Such as "β = 2, η = 1"."""
    return separated(equals(names.symbol(model, k), brief(v, digits)) for k, v in values.items())


def set_definition(name: str, formula: str, names: Names, model: str) -> Text:
    """Of a quantity of the user's own, whose formula stays as it was typed."""
    return (names.symbol(model, name), " = ", Code(formula), ".")


def set_settings(settings: Iterable[str], names: Names, model: str) -> Text:
    """Of a cell, each as in `alpha=1.5` or `design=p1`."""

    def one(setting: str) -> Text:
        key, sign, value = setting.partition("=")
        if names.as_typed or not sign:
            return setting
        if names.is_symbol(model, key):
            return Named(equals(names.symbol(model, key), value), setting)
        return Named(f"{key.replace('_', ' ')} {value}", setting)

    return separated(map(one, filter(None, settings)))


def _set(typed: str, names: Names, model: str, is_first: bool = False) -> Text:
    def words(word: str) -> str:
        spelled = _WORDS.get(word, word.replace("_", " "))
        return capitalised(spelled) if is_first else spelled

    typed = typed.strip()
    if typed in NORMALISED:  # Or it would be read as a letter with a subscript.
        return words(typed)
    kind, argument, place = parts_of(typed)
    if argument and kind in _SYNONYMS:
        return names.symbol(model, _SYNONYMS[kind] + typed[len(kind) :])
    if (argument and kind in QUANTITIES) or (not argument and names.is_symbol(model, typed)):
        return names.symbol(model, typed)
    if prefixed := _PREFIXED.fullmatch(typed):
        lead, rest = prefixed[1], _set(prefixed[2], names, model)
        is_group = lead[-1] == "."
        return (f"{words(lead[:-1])}: " if is_group else lead.replace("-", "\N{MINUS SIGN}"), rest)
    call = _CALL.fullmatch(typed)
    if call is None and place is not None:
        return f"{words(kind)} ({place})"
    if call is None or not call[2]:
        return words(call[1] if call else typed)
    head, (first, *others) = call[1], call[2].split(";")
    rest = tuple((", ", _set(each.replace("=", " "), names, model)) for each in others)
    if "=" in first:
        return (words(head), ", ", first.replace("=", " "), rest)
    if not _NUMBER.fullmatch(first):
        lead = " at " if first[0].isdigit() else " of "
        return (words(head), lead, _set(first, names, model), rest)
    if head in _FUNCTIONS:
        return (Math(value := f"{_FUNCTIONS[head]}({first})", value), rest)
    if head == "moment":
        power = "" if first == "1" else first
        return (Math(f"E(X^{{{power}}})", f"E(X^{first})"), rest)
    if head in QUANTITIES:
        return (names.symbol(model, f"{head}({first})"), rest)
    return (words(head), " (", first.replace("-", "\N{MINUS SIGN}"), ")", rest)
