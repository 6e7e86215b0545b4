"""The `[[family]]` tables of a study file, whose titles stand for their formulas elsewhere."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from censreport.errors import InputError, placed, unknown_name
from censreport.families import formula, get_family, split_list
from censreport.families.naming import known_family
from censreport.options import FORMULA

_KEYS = {each.key: each.name for each in FORMULA} | {"title": "formula_title"}
_TABLES = ("analysis", "simulation", "describe", "plan")
_GENERATED = re.compile(r"([A-Za-z-]+)\s*\((.*)\)", re.DOTALL)
_DEEPEST = 4


def with_titles_resolved(content: Mapping[str, Any], file: str) -> dict[str, Any]:
    """The same study, with each title's formula in its place. What is malformed is passed on."""
    rest = dict(content)
    texts = _formulas(rest.pop("family", []), file)
    if not texts:
        return rest

    def models(given: Any) -> Any:
        if isinstance(given, str):
            return ", ".join(_resolved(each, texts) for each in split_list(given))
        return [*map(models, given)] if isinstance(given, list) else given

    def table(given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {k: models(v) if k in ("model", "models") else v for k, v in given.items()}

    for name in (name for name in _TABLES if isinstance(rest.get(name), list)):
        rest[name] = [*map(table, rest[name])]
    for name in (name for name in ("labels", "symbols") if isinstance(rest.get(name), Mapping)):
        rest[name] = {
            get_family(texts[key.casefold()]).name if key.casefold() in texts else key: value
            for key, value in rest[name].items()
        }
    return rest


def _formulas(tables: object, file: str) -> dict[str, str]:
    """By title, in lower case."""
    if not (isinstance(tables, list) and all(isinstance(each, Mapping) for each in tables)):
        raise InputError(f"{file}: write [[family]], with double brackets.")
    texts: dict[str, str] = {}
    for number, table in enumerate(tables, start=1):
        with placed(f"{file}, family {number}"):
            for key in (key for key in table if key not in _KEYS):
                raise unknown_name("key", key, _KEYS)
            given = {_KEYS[key]: value for key, value in table.items()}
            title = given.get("formula_title")
            if not isinstance(title, str):
                raise InputError("it needs a title, by which other tables name it.")
            if title.casefold() in texts or known_family(title) or title.casefold() == "all":
                raise InputError(f"Another family is called {title!r}. Give this one a new title.")
            family = get_family(text := formula(**given))
            for other in map(get_family, texts.values()):
                if other.name == family.name:
                    raise InputError(f"It has the same formula as {other.title!r}.")
            texts[title.casefold()] = text
    return texts


def _resolved(model: str, texts: Mapping[str, str], depth: int = 0) -> str:
    """A title may stand inside a generator, as in "transmuted(TITLE)"."""
    call = _GENERATED.fullmatch(model)
    if call is None or call[1].lower() in _KEYS or depth > _DEEPEST:
        return texts.get(model.casefold(), model)
    inner = (_resolved(each, texts, depth + 1) for each in split_list(call[2]))
    return f"{call[1]}({', '.join(inner)})"
