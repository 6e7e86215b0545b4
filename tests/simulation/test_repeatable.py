"""The numbers depend on the seed alone, however the work is shared out or interrupted."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import censreport as cr
from censreport import progress
from censreport.simulation import Cell, Estimator, Job, checkpoints, run, workers

STUDY = """
seed = 3
[[simulation]]
model = "weibull"
truth = { shape = 1.5, scale = 2 }
designs = { type = "type2", n = 30, m = 20 }
methods = ["ml", "mps"]
replicates = 12000
[[simulation]]
model = "weibull"
truth = { shape = 1.5, scale = 2 }
designs = { type = "type2", n = 30, m = 20 }
methods = "pivotal"
draws = 100
replicates = 120
[[simulation]]
cumhaz = "exp(a*x - b/x)"
truth = { a = 0.3, b = 1.2 }
designs = { type = "type2", n = 30, m = 20 }
replicates = 2000
"""
CELL = Cell("exponential", {"rate": 1}, {"type": "type2", "n": 10, "m": 8})
JOB = Job(CELL, Estimator("ml", ("wald",)))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def alone(study):
    return cr.simulate(study, workers=1).rows


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def chunks_in(folder):
    return list(folder.rglob("*.chunk"))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_workers_give_what_one_does(study, alone, monkeypatch, computed):
    # Else this process would finish before the workers had started.
    start = workers._Pool._start
    monkeypatch.setattr(
        workers._Pool, "_start", lambda pool: start(pool) or wait_until(lambda: pool._is_served)
    )
    assert cr.simulate(study, workers=2).rows == alone and not computed


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_run_leaves_no_worker_and_resumes(study, alone, tmp_path, computed, stop, status):
    command = [sys.executable, "-m", "censreport", "simulate", study, "--out", tmp_path]
    with subprocess.Popen(
        [*command, "--workers", "2"],
        stderr=subprocess.PIPE,
        text=True,
        # A shell has background jobs ignore Ctrl-C, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: len(chunks_in(tmp_path)) >= 3)
        children = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, stop))
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == status and len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)), 10)

    kept = len(chunks_in(tmp_path))
    assert cr.simulate(study, tmp_path, workers=1).rows == alone
    assert 0 < len(computed) == len(chunks_in(tmp_path)) - kept
    stored = json.loads((tmp_path / "results.json").read_text())["simulations"]
    assert [row for each in stored for row in each["rows"]] == alone


@contextmanager
def dask_cluster(folder):
    """A scheduler and two workers on loopback, each a process with a folder of its own."""
    dask, processes = [sys.executable, "-m", "dask"], []
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(name, *words):
        (folder / name).mkdir()
        with (folder / f"{name}.log").open("w") as log:
            processes.append(
                subprocess.Popen([*dask, *words, *local], cwd=folder / name, stderr=log)
            )

    try:
        about = folder / "scheduler.json"
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", about)
        for name in ("one", "two"):
            start(name, "worker", "--scheduler-file", about, "--no-nanny", "--nthreads", "1")
        wait_until(
            lambda: (folder / "scheduler.log").read_text().count("Starting worker comp") == 2
        )
        yield json.loads(about.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_though_a_worker_is_killed(study, alone, tmp_path, computed):
    pytest.importorskip("distributed")
    out, left_at_kill = tmp_path / "out", []
    with dask_cluster(tmp_path) as (address, workers):

        @contextmanager
        def killer(label, total):
            def advance(_):
                if not left_at_kill and len(chunks_in(out)) >= 10:
                    workers[0].kill()
                    left_at_kill.append(len(chunks_in(out)))

            yield advance

        # Without this, a cluster that hangs would hang the suite.
        watchdog = threading.Timer(120, os.kill, (os.getpid(), signal.SIGINT))
        watchdog.start()
        try:
            with progress.listening(killer):
                rows = cr.simulate(study, out, scheduler=address).rows
        finally:
            watchdog.cancel()
    assert address.startswith("tcp://127.0.0.1:")
    assert rows == alone and not computed
    assert rows[-1]["model"].startswith("cumhaz(") and rows[-1]["failed"] == 0
    assert left_at_kill[0] < len(chunks_in(out))


def test_a_full_disk_is_reported_and_resumed_from(tmp_path, monkeypatch, computed):
    expected, write = run(JOB, 4000), Path.write_bytes

    def fill_up(path, data):
        if len(chunks_in(tmp_path)) == 2:
            write(path, data[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    with monkeypatch.context() as patch, pytest.raises(cr.InputError, match="No space left"):
        patch.setattr(Path, "write_bytes", fill_up)
        run(JOB, 4000, tmp_path)
    assert len([path for path in tmp_path.rglob("*") if path.is_file()]) == 2
    computed.clear()
    assert run(JOB, 4000, tmp_path) == expected and computed == [2, 3]


def test_damaged_and_misplaced_chunks_are_computed_again(tmp_path, computed):
    expected = run(JOB, 4000, tmp_path)
    short, flipped, copied, good = sorted(chunks_in(tmp_path))
    short.write_bytes(short.read_bytes()[:-8])
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"\xff")
    copied.write_bytes(good.read_bytes())
    computed.clear()
    assert run(JOB, 4000, tmp_path) == expected and computed == [0, 1, 2]


def test_no_change_reuses_a_chunk(tmp_path, monkeypatch, computed):
    cells = [{"seed": 2}, {"truth": {"rate": 1.5}}, {"design": {"type": "type2", "n": 10, "m": 9}}]
    estimators = [{"level": 0.9}, {"method": "mps"}, {"at": (1.0,)}, {"intervals": ("log-wald",)}]
    jobs = [JOB, *(Job(replace(CELL, **change), JOB.estimator) for change in cells)]
    jobs += [Job(CELL, replace(JOB.estimator, **change)) for change in estimators]
    for each in (*jobs, *jobs):
        run(each, 10, tmp_path)
    assert len(computed) == len(jobs)
    monkeypatch.setattr(checkpoints, "CHECKPOINT_FORMAT", 99)
    run(JOB, 10, tmp_path)
    assert len(computed) == len(jobs) + 1


def test_more_replicates_cells_and_methods_change_nothing_already_run(tmp_path):
    def kept(name, **keys):
        table = {"model": "exponential", "keep-replicates": True, "draws": 100} | keys
        cr.simulate({"simulation": [table]}, tmp_path / name, workers=1)
        lines = (tmp_path / name / "replicates" / "simulation-1.csv").read_text().splitlines()
        return {line.partition(",")[2].rstrip(",") for line in lines[1:]}

    few = kept("few", truth={"rate": 1}, designs=CELL.design, methods="pivotal", replicates=7)
    designs = [{"type": "complete", "n": 5}, "type=Type-II, m=8, n=10"]
    grid = {"truth": {"rate": [3, 1.0]}, "designs": designs, "methods": "pivotal,ml"}
    assert len(few) == 7 and few < kept("many", replicates=120, **grid)


def test_methods_see_the_same_samples_whatever_their_chunks():
    drawn = Job(CELL, Estimator("pivotal", ("pivotal",)))
    assert drawn.chunk_size < 100 < JOB.chunk_size
    assert np.array_equal(drawn.draw(range(90, 100)).lower, JOB.draw(range(100)).lower[90:])
    assert len(np.unique(JOB.draw(range(100)).lower[:, 0])) == 100
