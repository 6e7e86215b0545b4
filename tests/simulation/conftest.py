import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import censreport
from censreport.simulation import Job, fingerprint

# Every standard error comes out too large by one part in a thousand.
ERROR = """
from dataclasses import replace
_right = infer_batch
def infer_batch(*arguments, **keywords):
    found = _right(*arguments, **keywords)
    return replace(found, se=found.se * 1.001)
"""


@pytest.fixture
def computed(monkeypatch):
    """The numbers of the chunks that this process computes."""
    seen, compute = [], Job.compute
    monkeypatch.setattr(Job, "compute", lambda self, n: seen.append(n) or compute(self, n))
    return seen


@pytest.fixture
def edited_copy(tmp_path_factory):
    """Gives the environment of a process that runs a copy of censreport, with an error or not."""

    def copy(is_wrong):
        folder = tmp_path_factory.mktemp("copy")
        shutil.copytree(Path(censreport.__file__).parent, folder / "censreport")
        with (folder / "censreport/inference/infer_batch.py").open("a", encoding="utf-8") as file:
            file.write(ERROR if is_wrong else "# A remark.\n")
        return {**os.environ, "PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"}

    return copy


@pytest.fixture
def other_code():
    """Inside it, this process has another fingerprint, and `spoil` changes what it computes."""

    @contextmanager
    def other(spoil=lambda packed: packed, name="other"):
        compute = Job.compute_replicates
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(fingerprint._LOADED, name, b"")
            patch.setattr(Job, "compute_replicates", lambda *given: spoil(compute(*given)))
            fingerprint.fingerprint.cache_clear()
            try:
                yield
            finally:
                fingerprint.fingerprint.cache_clear()

    return other
