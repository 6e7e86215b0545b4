"""The sweep against R, on the seeds that are hardest for either side."""

import subprocess
import sys
from pathlib import Path

import pytest

SWEEP = Path(__file__).resolve().parent.parent / "benchmarks" / "sweep.py"


@pytest.mark.needs_r
def test_an_edge_beyond_the_floats_and_a_knife_edge():
    command = [sys.executable, SWEEP, "--only", "554,2041", "--workers", "1"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "| `boundary` | 1 | 0 |" in done.stdout
    assert "| `unbounded` | 1 | 0 |" in done.stdout


@pytest.mark.needs_r
@pytest.mark.parametrize(
    ("seed", "row"),
    [
        # R's own search stops short of an open end, as a point of ours shows it.
        (1, "| truncation | 1 | 0 | 5 of 5 |"),
        # Beside a spike, a point far out on a ridge is no local maximum.
        (59, "| step stress | 1 | 1 | 0 of 0 |"),
        # R finds its top on another chart than that of its profiles.
        pytest.param(25, "| truncation | 1 | 0 | 5 of 5 |", marks=pytest.mark.exhaustive),
        # Our last point lies a little beyond the rim, and must not be taken for the bound.
        pytest.param(64, "| one sample | 1 | 0 | 7 of 7 |", marks=pytest.mark.exhaustive),
        # B10 tends to 0 on the edge, and its upper profile is level over 500 in the log.
        pytest.param(89, "| truncation | 1 | 1 | 4 of 4 |", marks=pytest.mark.exhaustive),
        # A second crest holds a bound, a little beyond the first.
        pytest.param(23, "| typed | 1 | 1 | 8 of 8 |", marks=pytest.mark.exhaustive),
        # A limiting law holds the estimate and the bounds of an acceleration factor.
        pytest.param(13, "| covariates | 1 | 1 | 16 of 16 |", marks=pytest.mark.exhaustive),
        # R finds a mixture's maximum with the components swapped.
        pytest.param(55, "| typed | 1 | 1 | 12 of 12 |", marks=pytest.mark.exhaustive),
        # R's search ends at a lower maximum, whose estimates say nothing of ours.
        pytest.param(31, "| typed | 1 | 1 | 0 of 7 |", marks=pytest.mark.exhaustive),
    ],
)
def test_r_has_no_dispute_with_hard_profile_bounds(seed, row):
    wide = SWEEP.with_name("wide_sweep.py")
    command = [sys.executable, wide, "--only", str(seed), "--workers", "1"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert row in done.stdout
