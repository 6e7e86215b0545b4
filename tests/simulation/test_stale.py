"""Checkpoints that other code made are used only if this code gives the same numbers."""

import json
import math
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import grimp
import numpy as np
import pytest

import censreport as cr
from censreport.cli import main
from censreport.simulation import Cell, Estimator, Job, fingerprint, run
from censreport.simulation.job import OUTCOMES
from censreport.simulation.recheck import Specimen

STUDY = """
[[simulation]]
model = "exponential"
truth = { rate = 1 }
designs = { type = "type2", n = 10, m = 8 }
replicates = 2000
"""
# One sample in 150 has no failure.
JOB = Job(Cell("exponential", {"rate": 1}, {"type": "type1", "n": 10, "stop": 0.5}), Estimator())
FAILED, BOUNDARY = OUTCOMES.index("failed"), OUTCOMES.index("boundary")


def files_in(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*.chunk")}


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    """Gives the one row, and what was said."""
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)

    def simulated(*options):
        assert main(["simulate", "study.toml", "--out", "out", "--json", *options]) == 0
        printed = capsys.readouterr()
        return json.loads(printed.out)["rows"][0], printed.err

    return simulated


def test_an_error_that_was_removed_leaves_no_trace(simulate, edited_copy, tmp_path):
    def excess(row):
        """With m failures, the standard error of an exponential rate is the rate over root m."""
        return row["mean_se"] / (row["mean"] / math.sqrt(8))

    command = [sys.executable, "-m", "censreport", "simulate", "study.toml", "--out", "out"]
    printed = subprocess.check_output([*command, "--json"], env=edited_copy(is_wrong=True))
    assert excess(json.loads(printed)["rows"][0]) == pytest.approx(1.001)
    old = files_in(tmp_path)

    row, said = simulate("--workers", "1")
    assert excess(row) == pytest.approx(1)
    assert "Recomputing 1 job" in said and "Reusing" not in said
    assert len(old) == 2 and old.items() < files_in(tmp_path).items()


def test_chunks_that_agree_within_rounding_are_reused(simulate, other_code, computed, monkeypatch):
    with other_code(lambda packed: packed * np.r_[1, [1 + 1e-10] * (len(packed) - 1)][:, None]):
        first, _ = simulate("--workers", "1")
    computed.clear()
    row, said = simulate("--workers", "1")
    assert (row, computed) == (first, [])
    assert "Reusing the checkpoints of 1 job" in said and "sample of 250 replicates" in said
    # The verdict is remembered.
    monkeypatch.setattr(Specimen, "of", None)
    assert simulate("--workers", "1") == (first, said)


def test_an_error_in_a_few_failed_replicates_is_found(other_code, tmp_path):
    def spoil(packed):
        packed[0, packed[0] == FAILED] = BOUNDARY
        return packed

    with other_code(spoil):
        assert run(JOB, 5000, tmp_path)[0]["failed"] == 0
    assert run(JOB, 5000, tmp_path)[0]["failed"] == pytest.approx(math.exp(-5), abs=0.003)


def test_chunks_added_after_a_verdict_are_checked_too(other_code, tmp_path):
    with other_code():
        run(JOB, 1000, tmp_path)
    run(JOB, 1000, tmp_path)
    with other_code(lambda packed: np.vstack([packed[0], packed[1:] * 2])):
        run(JOB, 2000, tmp_path)
    assert run(JOB, 2000, tmp_path) == run(JOB, 2000)


def test_a_fresh_run_uses_nothing_even_when_it_is_resumed(simulate, other_code, computed, tmp_path):
    with other_code():
        simulate("--workers", "1")
    old = files_in(tmp_path)
    for _ in range(2):
        computed.clear()
        assert "Reusing" not in simulate("--fresh", "--workers", "1")[1]
        assert computed == [0, 1]
    max(files_in(tmp_path).keys() - old.keys()).unlink()
    simulate("--workers", "1")
    assert computed == [0, 1, 1] and old.items() < files_in(tmp_path).items()


def test_fresh_is_for_studies(tmp_path):
    with pytest.raises(cr.InputError, match="fresh is for a study file"):
        cr.report("oil-use", tmp_path, fresh=True)


def test_the_released_thresholds_with_profile_intervals_are_recomputed(tmp_path, caplog):
    stored = Path(__file__).parent.parent / "released/0.1.0/outdated"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    old = files_in(tmp_path)
    rows = cr.simulate(tmp_path / "study.toml", tmp_path, workers=1).rows
    assert "Recomputing 1 job" in caplog.text and old.items() < files_in(tmp_path).items()
    # That release gave the threshold no interval in any replicate.
    assert next(row for row in rows if row["target"] == "threshold")["counts"]["interval"] > 0


def test_a_specimen_has_each_outcome_each_pattern_and_the_extremes():
    job = Job(JOB.cell, JOB.estimator, largest_chunk=100)
    packed = np.vstack([np.zeros(3000), np.random.default_rng(1).random((job.height - 1, 3000))])
    packed[0, [17, 2950]] = FAILED, BOUNDARY
    packed[1, [400, 1400, 2400, 2401]] = np.nan, np.inf, 9, -9
    specimen = Specimen.of(job, enumerate(np.hsplit(packed, 30)))
    assert len(specimen.numbers) == 50 and len({*specimen.numbers // 100}) > 15
    assert {17, 2950, 400, 1400, 2400, 2401} <= {*specimen.numbers}
    assert specimen.differing(packed[:, specimen.numbers]) == 0
    packed[1, [400, 1400, 2400]] = 0.5, -np.inf, 9.0001
    assert specimen.differing(packed[:, specimen.numbers]) == 3


def test_single_replicates_are_those_of_their_chunks():
    cell = Cell("weibull", {"shape": 2, "scale": 1}, {"type": "complete", "n": 8})
    job = Job(cell, Estimator("ml", ("boot-p",), resamples=39), largest_chunk=5)
    whole = np.hstack([job.compute(0), job.compute(1)])
    assert job.compute_replicates((1, 4, 8)) == pytest.approx(whole[:, [1, 4, 8]], rel=1e-9)


def test_the_fingerprint_covers_all_that_a_replicate_passes_through():
    graph = grimp.build_graph("censreport", cache_dir=None, exclude_type_checking_imports=True)
    for module in graph.find_upstream_modules("censreport.simulation.tasks") - {"censreport"}:
        path = module.removeprefix("censreport.").replace(".", "/")
        assert {f"{path}.py", f"{path}/__init__.py"} & fingerprint._LOADED.keys()


def test_a_new_file_and_a_new_library_change_the_fingerprint(tmp_path, monkeypatch):
    (tmp_path / "engine").mkdir()
    (tmp_path / "engine" / "new.py").write_bytes(b"def f():\r\n    from _pytest.main import x\r\n")
    now = fingerprint.fingerprint.__wrapped__
    before = now()
    monkeypatch.setattr(fingerprint, "_LOADED", fingerprint._LOADED | fingerprint._files(tmp_path))
    assert fingerprint.libraries()["numpy"] == [np.__version__]
    assert fingerprint.libraries()["_pytest"] == [pytest.__version__]
    with_file = now()
    monkeypatch.setattr(metadata, "version", lambda name: "99")
    assert len({before, with_file, now()}) == 3
