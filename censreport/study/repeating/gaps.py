"""Two sets of results side by side: each number or code in which they are not equal.

The reported side may be anyone's JSON, so nothing here relies on its shape.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from censreport.records.absent import ABSENT

CODES = frozenset(("status", "verdict", "sha256", "tends_to", "type", "ranked_by", "values"))
"""The keys whose text is compared. Any other text is wording, which a release may change."""
_CODE_TABLES = frozenset(("tends", "hazard_shape", "orderings"))
_IDENTITIES = {
    "fits": ("model", "method"),
    "wider": ("model",),
    "nested": ("small", "large"),
    "rows": ("cell", "method", "prior", "loss", "interval", "target"),
}
"""The entries of these lists are paired by these keys, since ties can change their order."""


@dataclass(frozen=True)
class Gap:
    keys: tuple[str | int, ...]
    """Its place in the reported results, as far as they have it."""
    reported: tuple[Any, ...]
    """The whole results, then the item under each key in turn. The last may be `ABSENT`."""
    recomputed: tuple[Any, ...]

    @property
    def was(self) -> Any:
        return self.reported[-1]

    @property
    def now(self) -> Any:
        return self.recomputed[-1]

    @property
    def words(self) -> list[str]:
        return [key for key in self.keys if isinstance(key, str)]

    def sides(self, key: str) -> tuple[Any, Any]:
        """Of the first entry on its way that lies in the list `key`, such as its fit."""
        at = self.keys.index(key) + 2 if key in self.keys else len(self.reported)
        is_inside = at < len(self.reported) - 1
        return (self.reported[at], self.recomputed[at]) if is_inside else (None, None)

    def under(self, key: str | int, was: Any, now: Any) -> Gap:
        return Gap((*self.keys, key), (*self.reported, was), (*self.recomputed, now))


@dataclass
class Comparing:
    equal: int = 0
    """How many numbers were."""
    gaps: list[Gap] = field(default_factory=list)

    def add(self, place: Gap) -> None:
        was, now = place.was, place.now
        if isinstance(was, Mapping) and isinstance(now, Mapping):
            for key in (key for key in {**was, **now} if _is_compared(place, key)):
                self._add_under(place, key, was.get(key, ABSENT), now.get(key, ABSENT))
        elif isinstance(was, list) and isinstance(now, list):
            for at, pair in enumerate(_paired(str(place.keys[-1]), was, now)):
                self._add_under(place, at, *pair)
        elif _holds_number(was) or _holds_number(now) or _is_code(place):
            self.gaps.append(place)

    def _add_under(self, place: Gap, key: str | int, was: Any, now: Any) -> None:
        if isinstance(now, Mapping | list) or was != now:
            self.add(place.under(key, was, now))
        else:
            self.equal += is_number(now)


def is_number(item: object) -> bool:
    return isinstance(item, int | float) and not isinstance(item, bool)


def _is_compared(place: Gap, key: str) -> bool:
    """Not the points of figures, nor R's account of how near it came."""
    words = place.words
    if not words:
        return key not in ("provenance", "format")
    if words[-1] == "plots":
        return key == "listing"
    if words[-1] == "r_check":
        return key in ("verdict", "loglik", "objective", "aic", "bic", "ks", "parameters")
    if words[-1] in ("analyses", "descriptions", "properties", "claims"):
        return key not in ("r_numbers", "r_tolerances", "curves", "diagnoses")
    return True


def _is_code(place: Gap) -> bool:
    return place.words[-1] in CODES or bool(_CODE_TABLES.intersection(place.words[-2:]))


def _holds_number(item: object) -> bool:
    waiting = [item]
    while waiting and not is_number(waiting[-1]):
        last = waiting.pop()
        if isinstance(last, Mapping | list):
            waiting += last.values() if isinstance(last, Mapping) else last
    return bool(waiting)


def _paired(key: str, was: Sequence[Any], now: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    if key not in _IDENTITIES:
        yield from zip_longest(was, now, fillvalue=ABSENT)
        return
    ours = dict(_identified(now, _IDENTITIES[key]))
    yield from ((each, ours.pop(own, ABSENT)) for own, each in _identified(was, _IDENTITIES[key]))
    yield from ((ABSENT, each) for each in ours.values())


def _identified(entries: Sequence[Any], keys: Sequence[str]) -> Iterator[tuple[object, Any]]:
    seen: Counter[object] = Counter()
    for entry in entries:
        values = [*map(entry.get, keys)] if isinstance(entry, Mapping) else []
        own = tuple(each if isinstance(each, str | int) else None for each in values)
        seen[own] += 1
        yield (own, seen[own]), entry
