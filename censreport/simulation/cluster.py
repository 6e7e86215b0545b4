"""The same tasks on the workers of a Dask scheduler, which need no access to our disk."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager
from itertools import islice
from operator import methodcaller
from pkgutil import resolve_name
from typing import Any

from censreport import progress
from censreport.errors import InputError
from censreport.simulation.fingerprint import fingerprint
from censreport.simulation.tasks import Executor, Result, Task, compute_for

_CONNECT_SECONDS = 10
WORKER_SECONDS = 60
"""How long a run waits while the scheduler has no worker."""
_GLANCE = 0.5
_TASKS_FOR_A_THREAD = 4
_ENTRY = f"{compute_for.__module__}:{compute_for.__name__}"
_KEPT = "Finished work is kept"


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    library: Any = distributed
    try:
        client = library.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}. "
            "An address looks like tcp://127.0.0.1:8786."
        ) from None
    with client:
        yield _Cluster(library, client, address).share_out


class _Cluster:
    def __init__(self, library: Any, client: Any, address: str) -> None:
        self._library, self._client, self._address = library, client, address
        self._deserted_at: float | None = None

    def share_out(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Result]]:
        """Only a few tasks are out at a time, so results never pile up on the cluster."""
        waiting, pool = iter(tasks), self._client.get_executor(pure=False)
        busy: dict[Future[Result], Task] = {}
        try:
            self._require_scheduler()
            while True:
                threads = self._threads()
                room = _TASKS_FOR_A_THREAD * max(threads, 1) - len(busy)
                for task in islice(waiting, max(room, 0)):
                    busy[pool.submit(*_call(task))] = task
                if not busy:
                    return
                for future in wait(busy, _GLANCE, FIRST_COMPLETED).done:
                    yield busy.pop(future), self._result(future)
        except (self._library.KilledWorker, CancelledError, OSError) as error:
            raise InputError(
                f"The cluster stopped working ({type(error).__name__}). {_KEPT}: check that the "
                "scheduler and its workers are running, and run the same command again."
            ) from None

    def _require_scheduler(self) -> None:
        try:
            self._client.run_on_scheduler(resolve_name, _ENTRY)
        except ImportError as error:
            raise _lacking(f"The Dask scheduler at {self._address}", error) from None

    def _result(self, future: Future[Result]) -> Result:
        try:
            return future.result()
        except ImportError as error:
            answers = self._client.run(resolve_name, _ENTRY, on_error="return")
            places = [at for at, answer in answers.items() if isinstance(answer, ImportError)]
            who = f"The Dask worker at {min(places)}" if places else "A Dask worker"
            raise _lacking(who, error) from None

    def _threads(self) -> int:
        """Of the workers that there are now."""
        threads: dict[str, int] = self._client.nthreads()
        if not threads:
            self._await_worker()
        elif self._deserted_at is not None:
            self._deserted_at = None
            progress.say("A worker has joined, and the study goes on.")
        return sum(threads.values())

    def _await_worker(self) -> None:
        start = f"dask worker {self._address}"
        if self._deserted_at is None:
            self._deserted_at = time.monotonic()
            progress.say(
                f"The scheduler at {self._address} has no workers. Waiting {WORKER_SECONDS:g} s "
                f"for one, which this starts: {start}"
            )
        elif time.monotonic() - self._deserted_at > WORKER_SECONDS:
            raise InputError(
                f"The scheduler at {self._address} has had no workers for {WORKER_SECONDS:g} s. "
                f"{_KEPT}: start one with `{start}`, and run the same command again."
            )


def _call(task: Task) -> tuple[Any, ...]:
    """A function and its arguments, none of them ours. A worker dies of what it cannot unpickle,
    while this way one that lacks censreport answers with an ImportError."""
    pipe = resolve_name("toolz:pipe")  # Dask needs toolz.
    return pipe, _ENTRY, resolve_name, methodcaller("__call__", fingerprint(), *task)


def _lacking(who: str, error: ImportError) -> InputError:
    faults = {
        "censreport": "lacks censreport",
        compute_for.__module__: "has an older censreport",
    }
    fault = faults.get(error.name or "", f"cannot load censreport ({error})")
    return InputError(
        f"{who} {fault}. Install this version on the scheduler and on every worker, restart "
        "them, and run the same command again."
    )
