"""Local workers, from wherever a study is run."""

import errno
import json
import subprocess
import sys
import threading

import pytest

import censreport as cr
from censreport.simulation import Cell, Estimator, Job, run, workers

JOB = Job(Cell("exponential", {"rate": 1}, {"type": "complete", "n": 5}), Estimator())
# No guard, a thread, and no fork allowed. The parent dawdles, so that the workers have their turn.
SCRIPT = """
import json, os, sys, threading, time
import censreport as cr
from censreport.simulation import workers
print("began", file=sys.stderr)
os.register_at_fork(before=lambda: os._exit(3))
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
own, compute = [], workers.compute
workers.compute = lambda *task: own.append(time.sleep(1)) or compute(*task)
table = {"model": "exponential", "truth": "rate=1", "designs": "type=complete, n=5"}
rows = cr.simulate({"simulation": [table | {"replicates": 100_000}]}, workers=2).rows
print(json.dumps([len(own), rows[0]["mean"]]))
"""
# Speaks as a worker does, without the seconds that censreport takes to load.
STAND_IN = """
import os, pickle, sys
print("a greeting from site", end="", flush=True)
sys.stdout.buffer.write({ready!r})
sys.stdout.flush()
while True:
    task = pickle.load(sys.stdin.buffer)
    pickle.dump({answer}, sys.stdout.buffer)
    sys.stdout.flush()
"""


@pytest.fixture
def stand_in(monkeypatch):
    """The parent waits for a worker, and then answers with None."""

    def use(answer):
        served, take = threading.Event(), workers._Pool._take

        def noting(pool):
            if pool._is_served:
                served.set()
            return take(pool)

        program = STAND_IN.format(ready=workers.READY, answer=answer)
        monkeypatch.setattr(workers, "_PROGRAM", program)
        monkeypatch.setattr(workers._Pool, "_take", noting)
        monkeypatch.setattr(workers, "compute", lambda *_: served.wait(60) and None)

    return use


@pytest.mark.skipif(sys.platform == "win32", reason="watches for a fork")
def test_a_script_needs_no_guard_and_is_not_forked(tmp_path):
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts" / "study.py").write_text(SCRIPT)
    (tmp_path / "random.py").write_text("raise SystemExit('the working folder was searched')")
    command = [sys.executable, "scripts/study.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "began\n")
    by_parent, mean = json.loads(done.stdout)
    assert by_parent < 100 and mean == run(JOB, 100_000)[0]["mean"]


def test_more_workers_than_windows_can_wait_on(stand_in, tmp_path):
    # None answers until all have a task.
    wait = f"while len(os.listdir({str(tmp_path)!r})) < 70: __import__('time').sleep(0.2)"
    stand_in(f"[os.mkdir({str(tmp_path)!r} + f'/{{task[1]}}'), exec({wait!r}), os.getpid()][-1]")
    with workers.local(70) as execute:
        found = dict(execute([("", number) for number in range(71)]))
    assert len(found) == 71 and len({*found.values()} - {None}) == 70


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [("os._exit(1)", cr.InputError, "ended from outside"), ("KeyError('a')", KeyError, "a")],
)
def test_what_befalls_a_worker_reaches_the_caller(stand_in, answer, error, words):
    stand_in(answer)
    with pytest.raises(error, match=words), workers.local(2) as execute:
        list(execute([("", number) for number in range(5)]))


def test_a_study_goes_on_where_no_worker_can_start(monkeypatch, caplog):
    def refuse():
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.setattr(workers, "_new_worker", refuse)
    assert run(JOB, 2000, workers=2) == run(JOB, 2000)
    assert "Only 0 of 2 worker processes" in caplog.text


def test_an_upgrade_under_a_running_python_is_noticed(monkeypatch):
    compute = workers.compute
    monkeypatch.setattr(workers, "compute", lambda *task: compute(*task)._replace(code="newer"))
    with pytest.raises(cr.InputError, match="restart Python"):
        run(JOB, 10)
