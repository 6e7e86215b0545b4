"""Windows has no process groups to kill. A job object holds a process and all that it starts."""

from __future__ import annotations

import ctypes
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import byref, c_int64, c_size_t, c_uint32, c_uint64, c_void_p, sizeof
from typing import Any

HAS_JOBS = hasattr(ctypes, "WinDLL")
CREATION_FLAGS = 0x4 | 0x08000000 if HAS_JOBS else 0
"""CREATE_SUSPENDED, so that it starts nothing before it is in its job, and CREATE_NO_WINDOW."""

_TASKKILL_SECONDS = 30
_EXTENDED_LIMITS = 9
_KILL_ON_JOB_CLOSE = 0x2000


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (
        ("time_limits", c_int64 * 2),
        ("flags", c_uint32),
        ("working_set", c_size_t * 2),
        ("processes", c_uint32),
        ("affinity", c_size_t),
        ("classes", c_uint32 * 2),
        ("io_counters", c_uint64 * 6),
        ("memory", c_size_t * 4),
    )


@contextmanager
def in_job(child: subprocess.Popen[bytes]) -> Iterator[None]:
    """Lets a suspended child run. Its tree ends with the block, or however this process ends."""
    kernel, system = _library("kernel32"), _library("ntdll")
    kernel.CreateJobObjectW.restype = c_void_p
    job = c_void_p(kernel.CreateJobObjectW(None, None))
    process = c_void_p(int(vars(child)["_handle"]))
    limits = _Limits(flags=_KILL_ON_JOB_CLOSE)
    try:
        # If the job is refused the child runs all the same, and `kill_tree` is left to end it.
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, byref(limits), sizeof(limits))
        kernel.AssignProcessToJobObject(job, process)
        system.NtResumeProcess(process)
        yield
    finally:
        kernel.CloseHandle(job)


def kill_tree(child: subprocess.Popen[bytes]) -> None:
    """Without a job. It misses a process whose own parent has ended."""
    if child.poll() is None:
        command = ["taskkill", "/F", "/T", "/PID", str(child.pid)]
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=_TASKKILL_SECONDS)
        child.kill()


def _library(name: str) -> Any:
    return vars(ctypes)["WinDLL"](name)
