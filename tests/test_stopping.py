"""However a command is ended, the programs that it started end too."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from censreport.cli.signals import stopping_tidily

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and named pipes")

# Every descendant holds the pipe `alive` open, so it closes when the last of them has ended.
PROGRAM = """
import runpy, sys
from censreport import cli
process = runpy.run_path(sys.argv[1])  # Its package takes long to import.
run = lambda: process["run_child"](["sh", "-c", sys.argv[2]], 60)
@cli.app.command()
def hang():
    if sys.argv[3] == "TeX":
        run()
    with process["in_background"](run) as answer:
        answer.result()
sys.exit(cli.main(["hang"]))
"""
WORKERS = """
import sys, time
from censreport.simulation import workers
workers._PROGRAM = f'''
import os, time
from censreport.simulation import worker_process
def hang(*task):
    with open({sys.argv[1]!r}, "w") as alive:
        print(os.getpid(), file=alive, flush=True)
        time.sleep(60)
worker_process.compute = hang
worker_process.serve()'''
workers.compute = lambda *task: time.sleep(60)
with workers.local(2) as run:
    list(run([("", 0), ("", 1), ("", 2)]))
"""


def ended_by(number, command, folder, lines=1):
    """The exit status, once everything that wrote its id to the pipe has ended."""
    os.mkfifo(folder / "alive")
    (folder / "scratch").mkdir()
    alive = os.open(folder / "alive", os.O_RDONLY | os.O_NONBLOCK)
    settings = {**os.environ, "TMPDIR": str(folder / "scratch")}
    parent, said = subprocess.Popen([sys.executable, "-c", *command], env=settings), b""
    try:
        while said.count(b"\n") < lines:
            assert select.select([alive], [], [], 60)[0], "nothing was started"
            said += os.read(alive, 100)
        parent.send_signal(number)
        status = parent.wait(30)
        assert select.select([alive], [], [], 10)[0], "a child is still running"
        assert os.read(alive, 100) == b""
        said = b""
        return status
    finally:
        parent.kill()
        os.close(alive)
        for survivor in said.split():
            with suppress(ProcessLookupError):
                os.kill(int(survivor), signal.SIGKILL)


@pytest.mark.parametrize(
    ("name", "like", "status"),
    [("SIGTERM", "R", 143), ("SIGHUP", "TeX", 129), ("SIGKILL", "R", -9)],
)
def test_a_child_and_its_own_child_end_with_the_command(tmp_path, name, like, status):
    from censreport.rcheck import process

    script = f"exec > '{tmp_path}/alive'; sleep 60 & sleep 0.3; echo $$ $!; wait"
    command = [PROGRAM, process.__file__, script, like]
    assert ended_by(getattr(signal, name), command, tmp_path) == status
    assert name == "SIGKILL" or not list((tmp_path / "scratch").iterdir())


def test_busy_workers_end_with_their_parent(tmp_path):
    assert ended_by(signal.SIGTERM, [WORKERS, tmp_path / "alive"], tmp_path, lines=2) == -15


def test_a_signal_ignored_under_nohup_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN), signal.getsignal(signal.SIGTERM)
    try:
        with stopping_tidily():
            assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        assert signal.getsignal(signal.SIGTERM) == before[1]
    finally:
        signal.signal(signal.SIGHUP, before[0])
