"""Child processes that end on time and leave nothing behind."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from censreport.rcheck.windows_job import CREATION_FLAGS, HAS_JOBS, in_job, kill_tree

# -P keeps the script's own folder off the child's import path.
RPY2_CHILD = (sys.executable, "-P", str(Path(__file__).with_name("child.py")))
_KEPT_BYTES = 1_000_000
_GUARD = ("/bin/sh", "-c", 'read -r _; kill -s KILL -- "-$0"')
_GLANCE = 0.1
_UNWANTED: ContextVar[threading.Event | None] = ContextVar("unwanted", default=None)

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Ended:
    status: int | None
    """None if it was stopped at the time limit."""
    output: str

    @property
    def complaint(self) -> str:
        """The last thing it said, which is where both Python and R put the error."""
        lines = [line.strip() for line in self.output.splitlines()]
        said = [line for line in lines if line and not line.startswith(("Execution h", "Calls:"))]
        return said[-1][:300].rstrip(".") if said else self.manner

    @property
    def manner(self) -> str:
        if self.status is not None and self.status < 0:
            return f"ended by signal {-self.status}"
        return f"exit status {self.status}"


def run_child(
    command: Sequence[str | Path],
    time_limit: float,
    cwd: Path | None = None,
    settings: Mapping[str, str] | None = None,
) -> Ended:
    """By default in an empty folder, so that no .Rprofile beside the user's data is executed."""
    with tempfile.TemporaryDirectory(prefix="censreport-", ignore_cleanup_errors=True) as folder:
        log = Path(folder, "output")
        status: int | None = None
        with log.open("wb") as output:
            try:
                child = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    cwd=cwd or folder,
                    env={**os.environ, **(settings or {}), "TMPDIR": folder},
                    start_new_session=True,
                    creationflags=CREATION_FLAGS,
                )
            except OSError as error:
                return Ended(127, str(error))
            try:
                with in_job(child) if HAS_JOBS else _guarded(child):
                    status = _wait(child, time_limit)
            finally:
                # Even after it has ended, since a crash can leave its own children running.
                _stop(child)
        return Ended(status, _tail(log))


@contextlib.contextmanager
def in_background(work: Callable[[], _Result]) -> Iterator[Future[_Result]]:
    """In a thread. An error or an interrupt in the block stops the programs that the work runs."""
    unwanted = threading.Event()
    with ThreadPoolExecutor(1, initializer=_UNWANTED.set, initargs=(unwanted,)) as thread:
        try:
            answer = thread.submit(work)
            yield answer
            answer.exception()  # An interrupt may come during this wait too.
        finally:
            unwanted.set()


def _wait(child: subprocess.Popen[bytes], time_limit: float) -> int | None:
    deadline, unwanted = time.monotonic() + time_limit, _UNWANTED.get()
    while unwanted is None or not unwanted.is_set():
        left = max(deadline - time.monotonic(), 0)
        with contextlib.suppress(subprocess.TimeoutExpired):
            return child.wait(min(left, _GLANCE))
        if left <= _GLANCE:
            return None
    raise CancelledError


@contextlib.contextmanager
def _guarded(child: subprocess.Popen[bytes]) -> Iterator[None]:
    """Ends the child's group if this process dies with no chance to, as by SIGKILL.

    The guard waits on a pipe, which the system closes however this process ends.
    """
    try:
        guard = subprocess.Popen(
            [*_GUARD, str(child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError:  # There is no such shell.
        guard = None
    try:
        yield
    finally:
        if guard is not None:
            guard.kill()
            guard.communicate()


def _tail(log: Path) -> str:
    """A program that is stuck in a loop can print more than memory holds."""
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - _KEPT_BYTES, 0))
        return file.read(_KEPT_BYTES).decode(errors="replace").replace("\r\n", "\n")


def _stop(child: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        kill_tree(child)
    else:
        # R starts through a shell script, so the child's whole group has to go.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()
