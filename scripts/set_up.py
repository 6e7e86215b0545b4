"""What `make` does before a demo or a test. It needs only the standard library.

venv    creates .venv and installs censreport into it
tools   installs what `censreport doctor` finds missing, and goes on without what it cannot get
tests   installs what the R package in r/ and its check need
lowest  creates .venv-lowest, with the lowest version of each package that pyproject.toml allows
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tomllib
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
LOWEST = ROOT / ".venv-lowest"

# How the commands that may run unattended begin, and how they then begin. Any other is only shown:
# pacman, for one, cannot safely install without upgrading the whole system.
UNATTENDED = {
    "sudo apt-get install": "sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "
    "-o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0",
    "sudo dnf install": "sudo dnf install -y",
    "brew install": "brew install",
    "tlmgr install": "tlmgr install",
    "Rscript -e": "Rscript -e",
}

R_PACKAGE_NEEDS = ("processx", "knitr", "codetools")
"""Besides those that the R check needs."""


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def succeeds(command: str) -> bool:
    """The commands are this project's own text, written for a shell."""
    if os.geteuid() == 0:
        command = command.removeprefix("sudo ")
    return subprocess.run(command, shell=True, cwd=ROOT).returncode == 0


@cache
def refresh_apt() -> None:
    """A new machine has no package lists. If this fails, those that it has may still do."""
    succeeds("sudo apt-get update -qq")


def is_agreed(what: str, command: str) -> bool:
    """Only a person at a terminal can be asked."""
    if not sys.stdin.isatty():
        return True
    say(f"This would install {what}: {command}")
    print("Run it with sudo? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def install_on_system(what: str, command: str, allowed: bool) -> None:
    start = next((start for start in UNATTENDED if command.startswith(start)), None)
    needs_sudo = command.startswith("sudo ") and os.geteuid() != 0
    is_possible = allowed and start is not None and (not needs_sudo or shutil.which("sudo"))
    if not is_possible or (needs_sudo and not is_agreed(what, command)):
        say(f"Not installing {what}. To do it yourself: {command}")
        return
    say(f"Installing {what} (SYSTEM=no skips this): {command}")
    if "apt-get" in start:
        refresh_apt()
    if not succeeds(UNATTENDED[start] + command.removeprefix(start)):
        say(f"Could not install {what}.")


def create_venv(system: bool) -> None:
    if not (VENV / "bin" / "pip").exists() or not PYTHON.exists():
        # Debian and Ubuntu ship Python without the part that puts pip in a venv.
        if find_spec("ensurepip") is None and shutil.which("apt-get"):
            name = f"python3.{sys.version_info.minor}"
            command = f"sudo apt-get install --no-install-recommends {name}-venv {name}-dev"
            install_on_system("Python's venv module", command, system)
        say("Creating .venv")
        if subprocess.run([sys.executable, "-m", "venv", VENV]).returncode:
            sys.exit("Could not create .venv.")
    say("Installing censreport and its Python packages into .venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", ".[dev]"]
    if subprocess.run(pip, cwd=ROOT).returncode:
        sys.exit("Could not install censreport.")


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["cluster"]
    return [requirement.replace(">=", "==", 1) for requirement in needed]


def create_lowest(_: bool) -> None:
    """What those packages need in turn is at its newest, as pip would leave it for a user."""
    say(f"Installing the lowest versions into {LOWEST.name}")
    python = LOWEST / "bin" / "python"
    pip = [python, "-m", "pip", "install", "--quiet"]
    create = [sys.executable, "-m", "venv", "--clear", LOWEST]
    for command in (create, [*pip, "--editable", ".[test]", *lowest_versions()]):
        if subprocess.run(command, cwd=ROOT).returncode:
            sys.exit("Could not install the lowest versions.")
    install_rpy2(python)


def install_rpy2(python: Path) -> None:
    if command := diagnose(python)["rpy2"]["install_command"]:
        say(f"Installing the rpy2 that suits this R: {command}")
        os.environ["PIP_QUIET"] = "1"
        succeeds(command)


def diagnose(python: Path = PYTHON) -> dict[str, Any]:
    command = [python, "-m", "censreport", "doctor", "--json"]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def install_tools(system: bool) -> None:
    found = diagnose()
    if found["ready"]:
        return
    for key, what in (("r", "R and its packages"), ("tex", "TeX")):
        if command := found[key]["install_command"]:
            install_on_system(what, command, system)
    # Only now is R's version known, and with it the rpy2 that will load.
    install_rpy2(PYTHON)
    found = diagnose()
    for key, what in (("r", "R"), ("rpy2", "rpy2"), ("tex", "TeX")):
        if not found[key]["ready"]:
            say(f"Going on without {what}: {found[key]['problem']}.")


def install_for_tests(system: bool) -> None:
    if not shutil.which("Rscript"):
        return
    listing = ["Rscript", "-e", "cat(rownames(installed.packages()))"]
    installed = subprocess.run(listing, capture_output=True, text=True).stdout.split()
    if missing := [name for name in R_PACKAGE_NEEDS if name not in installed]:
        advice = f"from censreport.rcheck.installation import *; print(install_command({missing}))"
        command = subprocess.check_output([PYTHON, "-c", advice], cwd=ROOT, text=True).strip()
        # Debian's knitr recommends Pandoc and much of TeX.
        command = command.replace("apt-get install", "apt-get install --no-install-recommends")
        install_on_system("what the R package's tests need", command, system)


def main() -> None:
    steps = {
        "venv": create_venv,
        "tools": install_tools,
        "tests": install_for_tests,
        "lowest": create_lowest,
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("step", choices=steps)
    parser.add_argument(
        "--system", choices=["yes", "no"], default="yes", help="may install outside .venv"
    )
    arguments = parser.parse_args()
    os.environ["PIP_DISABLE_PIP_VERSION_CHECK"] = "1"
    steps[arguments.step](arguments.system == "yes")


if __name__ == "__main__":
    main()
