"""Items in groups."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """Groups, and the items in each, keep the order in which they came."""
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def one_or_more(given: object) -> list[Any]:
    """Of an option that takes a list: one value stands for a list of one, and None for none."""
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
