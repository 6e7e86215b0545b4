"""A wheel, and an install from git, each run the main job from another folder.

To stay quick and offline, each goes into a new venv that borrows every other package from this one.
"""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
OFFLINE = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]
FEW_MODELS = ["--models", "iep,weibull"]


def run(*command, cwd, **settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    environment = {k: v for k, v in (inherited | settings).items() if v is not None}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit, so that changes not yet committed are tested too."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("censreport", "templates", "reference_r"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        run(*git, *arguments, cwd=folder, GIT_CONFIG_GLOBAL=os.devnull)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, repository, cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(request, repository, wheel, tmp_path_factory):
    """The venv's folder of programs."""
    home = tmp_path_factory.mktemp("venv") / request.param
    venv.create(home, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    # Python does not read the .pth files of a folder added this way, so the checkout stays hidden.
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    source = wheel if request.param == "wheel" else f"git+{repository.as_uri()}"
    python = Path(paths["scripts"], "python")
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", source, cwd=home)
    return python.parent


def main_job(installed, folder, *options, **settings):
    command = [installed / "censreport", "report", "carbon-fibre", "--out", "out", *options]
    compiled = {"CENSREPORT_ENGINE": "compiled", "CENSREPORT_CACHE": str(folder / "cache")}
    messages = run(*command, "--format", "html,pdf,docx", cwd=folder, **compiled, **settings).stderr
    assert any(path.is_file() for path in (folder / "cache").rglob("*"))
    assert b"Weibull" in zipfile.ZipFile(folder / "out" / "report.docx").read("word/document.xml")
    results = json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))
    fits = {fit["model"]: fit for fit in results["analyses"][0]["fits"]}
    # The AIC that R finds for these data.
    assert fits["iep"]["criteria"]["aic"] == pytest.approx(108.6455, abs=5e-5)
    for name in ("report.html", "report.tex", "reproduce.R"):
        assert "weibull" in (folder / "out" / name).read_text(encoding="utf-8").lower()
    return fits, messages


def test_the_wheel_holds_templates_reference_and_data(wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = set(archive.namelist())
    for pattern in ("templates/*/*", "reference_r/**/*.R", "censreport/data/bundled/*"):
        files = [path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern)]
        assert files
        assert {f"censreport/{name.removeprefix('censreport/')}" for name in files} <= held
    assert "censreport/py.typed" in held


@pytest.mark.parametrize("installed", ["git", "wheel"], indirect=True)
def test_the_installed_copy_is_the_one_that_runs(installed, tmp_path):
    code = (
        "from censreport.resources import __file__, folder\n"
        "print(__file__, folder('templates'), folder('reference_r'), sep='\\n')"
    )
    paths = run(installed / "python", "-c", code, cwd=tmp_path).stdout.splitlines()
    assert [Path(path).is_relative_to(installed.parent) for path in paths] == [True] * 3


def first_of(usual, further):
    sources = [usual, pytest.param(further, marks=pytest.mark.exhaustive)]
    return pytest.mark.parametrize("installed", sources, indirect=True)


@pytest.mark.needs_r
@pytest.mark.needs_tex
@first_of("git", "wheel")
def test_the_main_job_with_r(installed, tmp_path):
    whole = installed.parent.name == "wheel"
    fits, _ = main_job(installed, tmp_path, *([] if whole else FEW_MODELS))
    assert len(fits) == (26 if whole else 2)
    assert {fit["r_check"]["verdict"] for fit in fits.values()} <= {"agrees", "r-lower"}
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")


@first_of("wheel", "git")
def test_the_main_job_without_r_or_tex(installed, tmp_path):
    fits, messages = main_job(installed, tmp_path, *FEW_MODELS, PATH=str(installed), R_HOME=None)
    assert {fit["r_check"]["verdict"] for fit in fits.values()} == {"unchecked"}
    assert "To install R" in messages
    assert "no PDF" in messages
    assert not (tmp_path / "out" / "report.pdf").exists()
