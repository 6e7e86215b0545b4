"""A quantity as it is asked for: by its kind, or with numbers, as in `lorenz(0.5)`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import isfinite

from censreport.errors import InputError, unknown_name
from censreport.inference.quantities import QUANTITIES

_CALL = re.compile(r"(\w+)\s*(?:\((.*)\))?", re.DOTALL)
OPTION_OF = {"time": "at", "probability": "quantile"}


@dataclass(frozen=True)
class Call:
    kind: str
    numbers: tuple[float, ...] = ()
    """One for each of the quantity's `arguments`."""

    @classmethod
    def of(cls, kind: str, given: Sequence[float] = ()) -> Call:
        """Checked, and with the defaults of any numbers that are left out."""
        arguments = QUANTITIES[kind].arguments
        rest = [each.default for each in arguments[len(given) :]]
        if len(given) > len(arguments) or None in rest:
            raise InputError(f"Write the quantity {kind} as {usage(kind)}.")
        numbers = (*given, *(each for each in rest if each is not None))
        named = {each.name: number for each, number in zip(arguments, numbers, strict=True)}
        for each, number in zip(arguments, numbers, strict=True):
            if not (isfinite(number) and each.holds(number)):
                raise InputError(f"The {each.name} of {kind} must be {each.rule}, not {number:g}.")
            if each.at_most and number > named[each.at_most]:
                raise InputError(f"The {each.name} of {kind} cannot be above its {each.at_most}.")
        return cls(kind, tuple(map(float, numbers)))

    @property
    def name(self) -> str:
        """A last number that is at its default is left out, unless it is the only one."""
        numbers, arguments = self.numbers, QUANTITIES[self.kind].arguments
        shown = numbers[:-1] if numbers[1:] and numbers[-1] == arguments[-1].default else numbers
        return f"{self.kind}({','.join(f'{x:.12g}' for x in shown)})" if shown else self.kind


def usage(kind: str) -> str:
    """Such as "order_moment(RANK, N, ORDER=1)"."""
    words = [
        each.name.upper() + ("" if each.default is None else f"={each.default:g}")
        for each in QUANTITIES[kind].arguments
    ]
    return f"{kind}({', '.join(words)})" if words else kind


def calls_of(
    texts: Iterable[str], at: Sequence[float] = (), quantiles: Sequence[float] = ()
) -> list[Call]:
    """A bare kind is taken at each time or probability. Those at the same one stand together."""
    places = [(None, None), *(("time", t) for t in at), *(("probability", p) for p in quantiles)]
    order = {place: number for number, place in enumerate(dict.fromkeys(places))}
    kinds = {kind: number for number, kind in enumerate(QUANTITIES)}

    def position(call: Call) -> tuple[int, int]:
        takes = QUANTITIES[call.kind].argument
        return order.get((takes, call.numbers[0] if takes else None), len(order)), kinds[call.kind]

    found = (call for text in texts for call in _calls(text, at, quantiles))
    return sorted(dict.fromkeys(found), key=position)


def checked_calls(
    texts: Collection[str], at: Sequence[float] = (), quantiles: Sequence[float] = ()
) -> list[Call]:
    """As `calls_of`, but what a user named may not come to nothing for want of its numbers."""
    for text in (text for text in texts if not any(_calls(text, at, quantiles))):
        kind = text.partition("(")[0].strip()
        if not (own := QUANTITIES[kind]).in_analyses:
            other = f", or give the option {OPTION_OF[own.argument]}" if own.argument else ""
            raise InputError(f"Write the quantity {kind} as {usage(kind)}{other}.")
    return calls_of(texts, at, quantiles)


def _calls(text: str, at: Sequence[float], quantiles: Sequence[float]) -> Iterator[Call]:
    parts = _CALL.fullmatch(text.strip())
    if parts is None or parts[1] not in QUANTITIES:
        raise unknown_name("quantity", text if parts is None else parts[1], QUANTITIES)
    kind, own = parts[1], QUANTITIES[parts[1]]
    try:
        numbers = [float(each) for each in parts[2].split(",")] if parts[2] else []
    except ValueError:
        raise InputError(f"Cannot read {text!r}. Write it as {usage(kind)}, in numbers.") from None
    if numbers:
        yield Call.of(kind, numbers)
    elif own.argument:
        yield from (Call.of(kind, [x]) for x in (at if own.argument == "time" else quantiles))
    elif all(each.default is not None for each in own.constants):
        yield Call.of(kind)
