"""The keys of a study file's [[plan]] table. Their values are checked as the options of `plan`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from censreport.errors import InputError, unknown_name
from censreport.options import Form, options_of

CROSSED = (
    *("params", "n", "m", "group-size", "censored", "max-time", "design", "proportions"),
    *("removed", "times", "change-time", "quantile", "criterion", "search"),
)
"""In the order of the rows: the last changes fastest."""
SCHEMES = ("proportions", "removed", "times", "change-time")
"""Keys of which one value may itself be a list of numbers."""
OWN_KEYS = {
    "title": "The table's caption.",
    "name": "What claims call this table, in their column `part`.",
    "note": "Text above the table.",
    "cases": "Tables of keys that go together. Each is crossed with the lists outside it.",
    "against": "What the best plan may change, when a plan's efficiency is measured against it: "
    "times, removals, both, change-time or none.",
    "sensitivity": "If true, adds the lowest efficiency when one guessed parameter is 20% off.",
    "full": "If true, the table is one plan, reported with its rivals as the command `plan` does. "
    "No list is crossed, and `level` and `width` are keys too.",
}
"""Those that are no option of `plan`, with their meanings for the manual."""
_OPTIONS = options_of("[plan]").values()
_TEXTS = ("name", "title", "note", "against", *(o.key for o in _OPTIONS if o.form is Form.TEXT))
_KEYS = tuple(dict.fromkeys((*CROSSED, *OWN_KEYS, *(o.key for o in _OPTIONS))))
FULL_KEYS = (*(o.key for o in _OPTIONS), "full", "title", "level", "width")
"""Those of a table with `full = true`."""
_SPELLINGS = {"truth": "params", "designs": "design", "criteria": "criterion"}
_NUMBER, _LIST = (int, float), (str, list, int, float)
_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(_TEXTS, ((str,), "text")),
    **dict.fromkeys(("n", "m", "group-size"), ((int,), "a whole number")),
    **dict.fromkeys(("censored", "max-time", "quantile", "level"), (_NUMBER, "a number")),
    **dict.fromkeys(("params", "design", "fix"), ((str, dict), "text or a table")),
    **dict.fromkeys(SCHEMES, (_LIST, "text or a list of numbers")),
    **dict.fromkeys(("sensitivity", "full"), ((bool,), "true or false")),
    "width": ((str, dict, *_NUMBER), "a number, text or a table"),
}


def checked_keys(
    table: object, allowed: tuple[str, ...] = _KEYS, crossed: tuple[str, ...] = CROSSED
) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"it should be a table, not {table!r}.")
    found: dict[str, Any] = {}
    for spelled, value in table.items():
        key = _SPELLINGS.get(spelled, spelled)
        if key not in allowed:
            raise unknown_name("key", spelled, allowed)
        if key in found:
            raise InputError(f"the key {key!r} is given twice, once as {spelled!r}.")
        if key in crossed and value in ([], {}):
            raise InputError(f"the key {spelled!r} is empty.")
        if key in _TYPES:
            kinds, words = _TYPES[key]
            for _, each in choices(key, value) if key in crossed else [(None, value)]:
                if type(each) not in kinds:
                    raise InputError(f"key {spelled!r}: it should be {words}, not {each!r}.")
        found[key] = value
    return found


def choices(key: str, value: Any) -> list[tuple[str | None, Any]]:
    """The values that a key takes in turn, each with its label if it has one."""
    if key in SCHEMES and isinstance(value, Mapping):
        return list(value.items())
    is_one = not isinstance(value, list) or (
        key in SCHEMES and all(isinstance(each, _NUMBER) for each in value)
    )
    return [(None, each) for each in ([value] if is_one else value)]
