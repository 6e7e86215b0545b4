"""What a local worker runs: pickled tasks come in on standard input, and results go out."""

from __future__ import annotations

import os
import pickle
import threading
import traceback
from queue import SimpleQueue
from typing import BinaryIO

from censreport.simulation.tasks import Result, Task, compute

READY = b"censreport worker ready\n"


def serve() -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A library that prints would garble a result. On Windows, one that loads while a thread is
    # reading standard input would hang.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_receive, args=(incoming, tasks), daemon=True).start()
    message = READY
    while True:
        try:
            outgoing.write(message)
            outgoing.flush()
        except OSError:
            os._exit(0)
        message = pickle.dumps(_answer(tasks.get()))


def _answer(task: Task) -> Result | Exception:
    try:
        return compute(*task)
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return error


def _receive(incoming: BinaryIO, tasks: SimpleQueue[Task]) -> None:
    """The system closes the pipe however the parent ends, and then even a busy worker ends."""
    try:
        while True:
            tasks.put(pickle.load(incoming))
    finally:
        os._exit(0)
