"""Whatever happens to R or rpy2, the caller gets an answer."""

import os
import time
from importlib.util import find_spec

import pytest

from censreport.rcheck import bridge, check, probe_r
from censreport.rcheck.installation import PACKAGES, install_command, rpy2_requirement

needs_r = pytest.mark.needs_r
needs_rpy2 = pytest.mark.skipif(find_spec("rpy2") is None, reason="rpy2 is not installed")


@pytest.fixture(scope="module")
def estimates(fit):
    """Interval data under families that no package fits, so R loads little and starts quickly."""
    return [fit(family, "guinea-pigs-p1") for family in ("gie", "lindley", "genexp")]


@pytest.fixture
def broken_rpy2(tmp_path, monkeypatch):
    (tmp_path / "rpy2.py").write_text("raise ImportError('undefined symbol: R_getVar')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


def test_nothing_to_check():
    assert check([]) == []


@pytest.mark.parametrize(("variable", "reason"), [("PATH", "not found"), ("R_HOME", "holds no R")])
def test_without_r_every_fit_is_unchecked(estimates, tmp_path, monkeypatch, variable, reason):
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    for found in check(estimates):
        assert (found.verdict, found.bridge, found.loglik) == ("unchecked", None, None)
        assert reason in found.reason
        assert install_command() in found.reason
    probe = probe_r()
    assert not probe.ready
    assert (probe.r_version, probe.install_command) == (None, install_command())


@needs_r
def test_a_missing_package_is_named_with_its_install_command(estimates, tmp_path, monkeypatch):
    profile = tmp_path / "profile.R"
    profile.write_text(".libPaths(character(), include.site = FALSE)\n")
    monkeypatch.setenv("R_PROFILE_USER", str(profile))
    probe = probe_r()
    if probe.ready:
        pytest.skip("every package is in R's own library, which cannot be hidden")
    [found] = check(estimates[:1])
    assert found.verdict == "unchecked"
    assert probe.missing_packages[0] in found.reason
    assert install_command(probe.missing_packages) in found.reason


@needs_r
@needs_rpy2
def test_rscript_gives_rpy2s_answer_when_rpy2_cannot_load(estimates, request):
    through_rpy2 = check(estimates)
    request.getfixturevalue("broken_rpy2")
    for first, second in zip(through_rpy2, check(estimates), strict=True):
        assert (first.bridge, second.bridge) == ("rpy2", "Rscript")
        assert "R_getVar" in second.bridge_reason
        assert second.verdict == "agrees"
        assert (second.loglik, second.parameters) == (first.loglik, first.parameters)
    probe = probe_r()
    assert probe.ready
    assert "R_getVar" in probe.rpy2_problem


@needs_r
def test_rscript_serves_when_rpy2_is_absent(estimates, monkeypatch):
    monkeypatch.setattr(bridge, "rpy2_version", lambda: None)
    [found] = check(estimates[:1])
    assert (found.verdict, found.bridge) == ("agrees", "Rscript")
    assert set(found.versions) == {"R", *PACKAGES}


@needs_r
def test_a_crash_costs_only_the_fit_that_caused_it(estimates, altered_reference):
    altered_reference("LAWS$lindley <- function(...) tools::pskill(Sys.getpid(), tools::SIGKILL)")
    found = check(estimates)
    assert [each.verdict for each in found] == ["agrees", "unchecked", "agrees"]
    assert "crashed" in found[1].reason


@needs_r
def test_a_hung_r_is_stopped_and_its_finished_fits_kept(estimates, altered_reference, tmp_path):
    record = tmp_path / "pid"
    altered_reference(
        f"LAWS$lindley <- function(...) {{ cat(Sys.getpid(), file = '{record}'); Sys.sleep(600) }}"
    )
    started = time.monotonic()
    found = check(estimates, time_limit=5)
    assert time.monotonic() - started < 15
    assert [each.verdict for each in found] == ["agrees", "unchecked", "unchecked"]
    assert "time limit of 5 s" in found[1].reason
    with pytest.raises(ProcessLookupError):
        os.kill(int(record.read_text()), 0)


@needs_r
def test_the_probe_describes_a_working_r():
    probe = probe_r()
    assert probe.ready
    assert (tuple(probe.packages), probe.install_command) == (PACKAGES, None)
    assert probe.rpy2_requirement == rpy2_requirement(probe.r_version)


@pytest.mark.parametrize(
    ("r_version", "requirement"),
    [("4.2.2", "rpy2==3.5.17"), ("4.5.0", "rpy2>=3.6.7"), ("4.10.1", "rpy2>=3.6.7")],
)
def test_the_rpy2_that_suits_an_r(r_version, requirement):
    assert rpy2_requirement(r_version) == requirement
