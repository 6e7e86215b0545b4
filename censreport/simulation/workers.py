"""Where tasks are computed: in this process, or in one new Python process for each core.

The workers are plain subprocesses. A fork is unsafe where there are threads, as in a notebook, and
multiprocessing's spawn runs the caller's script again. That and loky both wait on at most 63
handles on Windows, and loky's workers outlive a parent that is killed.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from queue import Empty, Queue

from censreport import progress
from censreport.errors import InputError
from censreport.simulation.tasks import Executor, Result, Task, compute
from censreport.simulation.worker_process import READY

MOST_WORKERS = 1024

# -P keeps the working folder off the import path, until ours takes that path's place.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from censreport.simulation.worker_process import serve; serve()"
)
_THREAD_LIMITS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
# On Windows, Ctrl-C does not end a wait for a lock.
_GLANCE = 0.1
_RESULTS_HELD = 128
_LOST = (
    "A worker process was ended from outside, perhaps for lack of memory. Finished work is kept: "
    "run the same command again."
)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def local(count: int) -> Iterator[Executor]:
    """The executor serves once."""
    with closing(_Pool(count if count > 1 else 0)) as pool, _one_thread():
        yield pool.share_out


class _Pool:
    """Each worker has a thread here, which hands it one task after another."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._workers: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._done: Queue[tuple[Task, Result | Exception]] = Queue(_RESULTS_HELD)
        self._lock = threading.Lock()
        self._waiting: Iterator[Task] = iter(())
        self._taken = 0
        self._is_exhausted = self._is_served = self._is_closing = False

    def share_out(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Result]]:
        """Until a worker is ready this process computes, so a short study never waits for one."""
        self._waiting, given = iter(tasks), 0
        self._start()
        while not self._is_served and (task := self._take()) is not None:
            given += 1
            yield task, compute(*task)
        while not self._is_exhausted or given < self._taken:
            try:
                task, result = self._done.get(timeout=_GLANCE)
            except Empty:
                continue
            if isinstance(result, Exception):
                raise result
            given += 1
            yield task, result

    def close(self) -> None:
        self._is_closing = True
        for process, _ in self._workers:
            process.kill()
        for process, thread in self._workers:
            while thread.is_alive():
                with suppress(Empty):  # It may be waiting for room.
                    self._done.get_nowait()
                thread.join(0.001)
            with suppress(OSError), process:  # Which closes its pipes, and waits for it.
                pass

    def _start(self) -> None:
        try:
            while len(self._workers) < self._size:
                process = _new_worker()
                thread = threading.Thread(target=self._feed, args=(process,), daemon=True)
                self._workers.append((process, thread))
                thread.start()
        except OSError as error:
            started = f"{len(self._workers)} of {self._size}"
            progress.say(f"Only {started} worker processes could be started: {error.strerror}.")

    def _take(self) -> Task | None:
        with self._lock:
            task = next(self._waiting, None)
            self._taken += task is not None
            self._is_exhausted = task is None
            return task

    def _feed(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin and process.stdout
        # Python's start may print something first.
        if not any(line.endswith(READY) for line in process.stdout):
            if not self._is_closing:
                progress.say("A worker process ended as it started. The study goes on without it.")
            return
        self._is_served, task = True, self._take()
        while task is not None:
            try:
                process.stdin.write(pickle.dumps(task))
                process.stdin.flush()
                result = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                result = InputError(_LOST)
            except Exception as error:
                result = error
            done, task = task, None if isinstance(result, Exception) else self._take()
            self._done.put((done, result))


def _new_worker() -> subprocess.Popen[bytes]:
    """It has no terminal, so Ctrl-C reaches the parent alone, which then ends it."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {f"{each}_THREADS": "1" for each in _THREAD_LIMITS},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _one_thread() -> AbstractContextManager[object]:
    """Once NumPy is loaded, only threadpoolctl can limit its BLAS. The command does so earlier."""
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    limit: AbstractContextManager[object] = threadpool_limits(1)
    return limit
