"""Refitting many replicates' resamples together gives what each gives alone."""

import numpy as np
import pytest

from censreport.inference.intervals import resamples
from censreport.simulation import Cell, Estimator, Job

KINDS = ("boot-normal", "boot-p", "boot-t")


@pytest.mark.parametrize("groups", [{}, {"block": "A|B"}])
def test_together_is_the_same_as_alone(groups, monkeypatch):
    cell = Cell("weibull", {"shape": 1.5, "scale": 2}, {"type": "type2", "n": 15, "m": 10} | groups)
    job = Job(cell, Estimator(intervals=KINDS, at=(1.0,), resamples=39))
    together = job.compute_replicates(range(4))
    monkeypatch.setattr(resamples, "_HELD", 1)
    assert np.isfinite(together).all()
    np.testing.assert_allclose(together, job.compute_replicates(range(4)), rtol=1e-6)
