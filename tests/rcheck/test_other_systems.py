"""Finding, installing and stopping R on Windows and macOS, with their branches forced."""

import ctypes
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from censreport.cli import main
from censreport.rcheck import check, installation, locating, probe, process, windows_job

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

KEY = r"Software\R-core\R"
REAL_PATH = os.environ["PATH"]


def program(path, script=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """The one folder of the PATH."""
    for name in ("R_HOME", "ProgramFiles", "LOCALAPPDATA", "USERPROFILE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    return tmp_path / "path"


@pytest.fixture
def registry(bare, monkeypatch):
    """Makes this Windows. Holds each key's InstallPath, by its hive and name."""
    paths = {}

    def below(key):
        hive, name = key
        return [n[len(name) + 1 :] for h, n in paths if h == hive and n.startswith(name + "\\")]

    def or_error(look_up):
        def function(*arguments):
            try:
                return look_up(*arguments)
            except LookupError:
                raise OSError from None

        return function

    winreg = SimpleNamespace(
        HKEY_CURRENT_USER="user",
        HKEY_LOCAL_MACHINE="machine",
        OpenKey=or_error(lambda *key: (below(key) or paths[key]) and nullcontext(key)),
        EnumKey=or_error(lambda key, at: below(key)[at]),
        QueryValueEx=or_error(lambda key, name: ({"InstallPath": str(paths[key])}[name], 1)),
    )
    monkeypatch.setitem(sys.modules, "winreg", winreg)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(shutil, "which", lambda n: str(bare / n) if (bare / n).exists() else None)
    return paths


def test_windows_prefers_what_rpy2_does_and_then_the_usual_folders(
    registry, bare, tmp_path, monkeypatch
):
    monkeypatch.setenv("ProgramFiles", str(tmp_path / "all"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "own"))
    entries = [("user", KEY + r"\4.1.0"), ("machine", KEY + r"\4.10.0")]
    entries += [("machine", KEY + r"\4.9.1 Patched"), ("machine", KEY)]
    registry.update({key: tmp_path / str(at) for at, key in reversed([*enumerate(entries)])})
    homes = [*"0123", "own/Programs/R/R-4.2.0", "all/R/R-4.10.0", "all/R/R-4.9.0"]
    places = [bare / "Rscript", *(tmp_path / home / "bin/x64/Rscript.exe" for home in homes)]
    for path in [*map(program, places)]:
        assert locating.find_rscript() == path
        if path.parent != bare:
            settings = locating.r_settings()
            assert settings["R_HOME"] == str(path.parents[2])
            assert settings["PATH"].split(os.pathsep) == [str(path.parent), str(bare)]
        path.unlink()
    with pytest.raises(locating.RUnavailableError, match="in the registry or in the usual"):
        locating.find_rscript()


@pytest.mark.needs_r
def test_on_macos_an_r_off_the_path_confirms_a_fit(fit, bare, monkeypatch, tmp_path):
    estimate, real = fit("gie", "guinea-pigs-p1"), os.defpath
    rscript = shutil.which("Rscript", path=REAL_PATH)
    home = subprocess.check_output([rscript, "-e", "cat(R.home())"], env={"PATH": real}, text=True)
    bare.mkdir()
    for tool in ("uname", "sed", "rm", "sh", "which", "grep", "expr"):  # R's own script needs them.
        (bare / tool).symlink_to(shutil.which(tool, path=real))
    monkeypatch.setattr(locating, "_MACOS_HOMES", (str(tmp_path), home))
    monkeypatch.setattr(locating, "sys", SimpleNamespace(platform="darwin"))
    [found] = check([estimate])
    assert (found.verdict, found.bridge) == (
        "agrees",
        "rpy2" if probe.rpy2_version() else "Rscript",
    )


def test_the_doctor_on_windows(registry, bare, tmp_path, monkeypatch, capsys):
    def advice():
        assert main(["doctor"]) == 0
        said = capsys.readouterr().out.partition("To get the rest:\n")[2]
        return [line[2:] for line in said.splitlines() if line.startswith("  ")]

    program(bare / "winget")
    assert advice() == ["winget install RProject.R", "winget install MiKTeX.MiKTeX"]
    rscript = program(tmp_path / "Program Files/R/bin/Rscript.exe", "echo found R 4.5.1")
    registry["machine", KEY] = rscript.parents[1]
    monkeypatch.setattr(sys, "executable", r"C:\Python\python.exe")
    monkeypatch.setattr(probe, "rpy2_version", lambda: "3.5.17")
    monkeypatch.setattr(probe, "RPY2_CHILD", ("/bin/sh", "-c", "exit 1"))
    packages, removal, rpy2, _ = advice()
    assert packages.startswith(f'cmd /c call "{rscript}" -e "') and "'actuar'" in packages
    assert removal == r"C:\Python\python.exe -m pip uninstall -y rpy2 rpy2-rinterface rpy2-robjects"
    assert rpy2 == r'C:\Python\python.exe -m pip install "rpy2>=3.6.7"'
    assert not {*packages} & {*"&;|<>%$`^"}


@pytest.mark.needs_r
def test_the_command_for_packages_makes_the_users_library(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "_REPOSITORY", tmp_path.as_uri())
    profile = tmp_path / "profile.R"
    profile.write_text("install.packages <- function(it, lib, ...) cat(it, dir.exists(lib))\n")
    libraries = os.pathsep.join(str(tmp_path / name) for name in ("new/library", "second"))
    settings = os.environ | {"R_PROFILE_USER": str(profile), "R_LIBS_USER": libraries}
    command = installation._from_cran(["a", "b"])
    assert subprocess.check_output(command, shell=True, env=settings, text=True) == "a b TRUE"
    assert (tmp_path / "new/library").is_dir()


def test_a_child_joins_a_job_before_it_runs_and_the_job_is_closed(monkeypatch):
    system = Mock()
    system.CreateJobObjectW.return_value = 7
    monkeypatch.setattr(windows_job, "_library", lambda name: system)
    with pytest.raises(KeyboardInterrupt), windows_job.in_job(SimpleNamespace(_handle=9)):
        raise KeyboardInterrupt
    _, limit, assign, resume, close = system.mock_calls
    assert [(c[0], *(each.value for each in c.args)) for c in (assign, resume, close)] == [
        ("AssignProcessToJobObject", 7, 9),
        ("NtResumeProcess", 9),
        ("CloseHandle", 7),
    ]
    # In winnt.h for 64 bits: class 9 has 144 bytes, and its flags begin at 16.
    _, kind, limits, size = limit.args
    assert (kind, size, ctypes.string_at(limits, size)[16:20]) == (9, 144, b"\0\x20\0\0")


def test_without_a_job_the_time_limit_calls_taskkill(registry, bare, tmp_path):
    program(bare / "taskkill", f'echo "$@" > "{tmp_path}/asked"')
    ended = process.run_child(["/bin/sh", "-c", "echo $$; exec /bin/sleep 60"], 0.3)
    assert ended.status is None
    assert (tmp_path / "asked").read_text() == f"/F /T /PID {ended.output}"
