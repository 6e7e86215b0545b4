"""The one error that users are meant to see."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_BESIDE_A_HINT = 50
"""A longer list of names would bury the one that is suggested."""


class InputError(ValueError):
    """The data, an option or a request is wrong. The message names the cause and the place."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, suggesting the nearest one."""
    choices = list(known)
    nearest = get_close_matches(name.lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    if not nearest or len(choices) <= _MOST_BESIDE_A_HINT:
        hint += f" Choose from: {', '.join(choices)}."
    return InputError(f"Unknown {kind} {name!r}.{hint}")


@contextmanager
def placed(where: str) -> Iterator[None]:
    """An `InputError` from inside begins by saying where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
