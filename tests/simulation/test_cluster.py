"""Dask clusters on loopback that lose their workers, or have other code or none."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import censreport as cr
from censreport import progress
from censreport.simulation import cluster, tasks

distributed = pytest.importorskip("distributed")

TABLE = {"model": "exponential", "truth": "rate=1", "designs": "type=type1, n=10, stop=0.5"}
STUDY = {"simulation": [TABLE | {"replicates": 12_000}]}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WITHOUT_CENSREPORT = """
import sys
class Hide:
    def find_spec(name, *_):
        if name == "censreport":
            raise ModuleNotFoundError("No module named 'censreport'", name=name)
sys.meta_path.insert(0, Hide)
"""


@pytest.fixture(scope="module")
def alone():
    return cr.simulate(STUDY, workers=1).rows


@pytest.fixture
def threads(monkeypatch):
    """A cluster inside this process."""
    monkeypatch.setattr(cluster, "_GLANCE", 0.02)
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
        **LOOPBACK,
    ) as own:
        yield own


@contextmanager
def after_the_first_chunk(act):
    acts = [act]

    @contextmanager
    def listener(label, total):
        yield lambda _: acts and acts.pop()()

    with progress.listening(listener):
        yield


def test_a_run_with_no_worker_left_says_so_and_gives_up(
    threads, alone, tmp_path, monkeypatch, caplog, computed
):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)
    with (
        after_the_first_chunk(lambda: threads.scale(0)),
        pytest.raises(cr.InputError, match=r"no workers for 0\.3 s\. Finished work is kept"),
    ):
        study = {"simulation": [TABLE | {"replicates": 1_000_000}]}
        cr.simulate(study, tmp_path, scheduler=threads.scheduler_address)
    assert caplog.text.count("has no workers. Waiting 0.3 s") == 1
    computed.clear()
    assert cr.simulate(STUDY, tmp_path, workers=1).rows == alone and len(computed) < 12


def test_a_worker_that_joins_in_time_takes_over(threads, alone, monkeypatch):
    said = []
    threads.scale(0)
    while threads.scheduler.workers:
        time.sleep(0.01)
    monkeypatch.setattr(progress, "say", lambda words: said.append(words) or threads.scale(1))
    assert cr.simulate(STUDY, scheduler=threads.scheduler_address).rows == alone
    assert "has no workers" in said[0] and "has joined" in said[1]


@pytest.mark.parametrize("wrong_from", [None, 0, 1], ids=["right", "wrong", "wrong later"])
def test_a_worker_with_other_code_is_checked(
    threads, alone, tmp_path, monkeypatch, caplog, wrong_from
):
    def compute(job, chunk):
        packed = right(job, chunk).packed
        if wrong_from is not None and len(calls) >= wrong_from:
            packed[0] = 0  # No replicate has failed.
        calls.append(chunk)
        return tasks.Result(packed, "0123456789ab")

    calls, right = [], tasks.compute
    monkeypatch.setattr(tasks, "compute", compute)
    if wrong_from is None:
        for fresh in (False, True):
            found = cr.simulate(STUDY, tmp_path, scheduler=threads.scheduler_address, fresh=fresh)
            assert found.rows == alone and "Their results are used" in caplog.text
        return
    with pytest.raises(cr.InputError, match=r"A Dask worker has another version .* other numbers"):
        cr.simulate(STUDY, tmp_path, scheduler=threads.scheduler_address)
    assert cr.simulate(STUDY, tmp_path, workers=1).rows == alone


def test_a_worker_that_cannot_read_the_task_says_why():
    with pytest.raises(cr.InputError, match=r"another version .* fails \(KeyError"):
        tasks.compute_for("0123456789ab", "{}", 0)


@pytest.fixture
def processes(tmp_path):
    """Starts a scheduler, or a worker for it, with an environment. Gives the address."""
    started, about = [], tmp_path / "scheduler.json"

    def start(role, environment=None):
        own = ["--port", "0"] if role == "scheduler" else ["--no-nanny", "--nthreads", "1"]
        own += [word for key, value in LOOPBACK.items() for word in (f"--{key}", value)]
        command = [sys.executable, "-m", "dask", role, "--no-dashboard"]
        command += [word.replace("_", "-") for word in own] + ["--scheduler-file", about]
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment))
        deadline = time.monotonic() + 60
        while not (about.exists() and about.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return json.loads(about.read_text())["address"]

    start.started = started
    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def bare(tmp_path):
    (tmp_path / "bare").mkdir()
    (tmp_path / "bare" / "sitecustomize.py").write_text(WITHOUT_CENSREPORT)
    return {**os.environ, "PYTHONPATH": str(tmp_path / "bare")}


def test_a_scheduler_without_censreport(processes, bare):
    with pytest.raises(cr.InputError, match=r"The Dask scheduler at \S+ lacks censreport\."):
        cr.simulate(STUDY, scheduler=processes("scheduler", bare))


@pytest.mark.exhaustive
@pytest.mark.parametrize("is_late", [False, True])
def test_a_worker_without_censreport(processes, bare, is_late):
    address = processes("scheduler")
    processes("worker", None if is_late else bare)
    study = {"simulation": [TABLE | {"replicates": 10_000_000}]}
    with (
        after_the_first_chunk(lambda: processes("worker", bare)),
        pytest.raises(cr.InputError, match=r"The Dask worker at \S+ lacks censreport\."),
    ):
        cr.simulate(study, scheduler=address)


@pytest.mark.exhaustive
def test_workers_that_run_edited_copies(processes, edited_copy, alone, caplog):
    address = processes("scheduler")
    processes("worker", edited_copy(is_wrong=False))
    assert cr.simulate(STUDY, scheduler=address).rows == alone
    assert "Their results are used" in caplog.text
    processes.started[-1].kill()
    processes("worker", edited_copy(is_wrong=True))
    with pytest.raises(cr.InputError, match="gives other numbers"):
        cr.simulate(STUDY, scheduler=address)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("killed", "words"), [(0, "stopped working"), (1, "has had no workers")])
def test_a_scheduler_or_its_last_worker_is_killed(processes, monkeypatch, killed, words):
    address = processes("scheduler")
    processes("worker")

    def kill():
        monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
        processes.started[killed].kill()

    with after_the_first_chunk(kill), pytest.raises(cr.InputError, match=words):
        cr.simulate(STUDY, scheduler=address)
