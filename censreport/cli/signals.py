"""A request to stop unwinds the command, so that its children and half-written files go too."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# SIGBREAK is Windows' Ctrl-Break.
_NAMES = ("SIGTERM", "SIGHUP", "SIGBREAK")
_REQUESTS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """A signal that is ignored, as under nohup, or that a caller handles, is left as it is."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in _REQUESTS if is_main and signal.getsignal(each) == signal.SIG_DFL]

    def release() -> None:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)

    def stop(number: int, _: object) -> None:
        release()  # A second request ends the process at once.
        raise SystemExit(128 + number)

    for each in taken:
        signal.signal(each, stop)
    try:
        yield
    finally:
        release()
