"""Progress of long work. No task is reported unless a caller listens, as the command line does.

with task("Bootstrap", total=draws) as advance:
    for run in runs:
        ...
        advance(len(run))
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias, TypeVar

Advance: TypeAlias = Callable[[float], None]
"""Takes the amount of work that was just done."""
Listener: TypeAlias = Callable[[str, float], AbstractContextManager[Advance]]
"""Takes a task's label and its total, and is entered for as long as the task runs."""

_Item = TypeVar("_Item")

NOTICES = logging.getLogger("censreport")


def say(notice: str) -> None:
    """What the user must hear at once. Python prints it, unless logging is set up otherwise."""
    NOTICES.warning(notice)


def _nobody(label: str, total: float) -> AbstractContextManager[Advance]:
    return nullcontext(lambda amount: None)


_listener: ContextVar[Listener] = ContextVar("progress", default=_nobody)


def task(label: str, total: float) -> AbstractContextManager[Advance]:
    """One piece of work. A task begun inside another is a part of it."""
    return _listener.get()(label, total)


def track(items: Sequence[_Item], label: str) -> Iterator[_Item]:
    """The items, as a task with one step for each."""
    with task(label, len(items)) as advance:
        for item in items:
            yield item
            advance(1)


@contextmanager
def listening(listener: Listener = _nobody) -> Iterator[None]:
    """Send the tasks begun inside to `listener`. With none, silence them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
