"""One message for a file that another package's reader cannot read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from censreport.errors import InputError


@contextmanager
def read_as(kind: str, source: str, remedy: str) -> Iterator[None]:
    """Such readers meet damage with errors of every kind, and a panic in Rust is no Exception."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = str(error)[:200] or "it is damaged"
        raise InputError(f"{source} cannot be read as {kind} ({cause}). {remedy}") from None
