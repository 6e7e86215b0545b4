"""A study as the text of its file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

_WIDTH = 100


def toml_text(content: Mapping[str, Any]) -> str:
    """A list of tables at the top becomes `[[name]]` tables, and every other table is inline."""

    def has_tables(value: object) -> bool:
        return isinstance(value, list) and {*map(type, value)} == {dict}

    blocks = [_lines({key: each for key, each in content.items() if not has_tables(each)})]
    for name in (name for name, each in content.items() if has_tables(each)):
        blocks += [f"[[{_key(name)}]]\n{_lines(table)}" for table in content[name]]
    return "\n".join(blocks)


def toml_values(given: Any) -> Any:
    """In the types that a file's values have. A key whose value is None is left out."""
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, Mapping):
        return {str(key): toml_values(each) for key, each in given.items() if each is not None}
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    return [*map(toml_values, given)] if is_list else given


def toml_value(given: object) -> str:
    if isinstance(given, str):
        return '"' + "".join(map(_escaped, given)) + '"'
    if isinstance(given, bool):
        return str(given).lower()
    if isinstance(given, Mapping):
        pairs = ", ".join(f"{_key(key)} = {toml_value(each)}" for key, each in given.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(given, list | tuple):
        return f"[{', '.join(map(toml_value, given))}]"
    return str(given)


def _lines(table: Mapping[str, Any], owner: str = "") -> str:
    return "".join(_line(owner + _key(key), value) for key, value in table.items())


def _line(key: str, value: object) -> str:
    line = f"{key} = {toml_value(value)}\n"
    if len(line) > _WIDTH and value and isinstance(value, Mapping):
        return _lines(value, f"{key}.")
    if len(line) > _WIDTH and isinstance(value, list) and {*map(type, value)} & {str, dict}:
        return "".join((f"{key} = [\n", *(f"  {toml_value(each)},\n" for each in value), "]\n"))
    return line


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def _escaped(char: str) -> str:
    if char in '"\\':
        return "\\" + char
    return char if char.isprintable() else {"\n": "\\n"}.get(char, f"\\U{ord(char):08X}")
