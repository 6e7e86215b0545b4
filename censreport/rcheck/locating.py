"""Where R is. Its installers for Windows, and programs started from the Dock, leave it off PATH."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

_PROGRAMS = ("x64/Rscript.exe", "Rscript.exe", "Rscript")
_REGISTRY_KEY = r"Software\R-core\R"
# CRAN's, then Homebrew's on Apple silicon and on Intel, then MacPorts'.
_MACOS_HOMES = (
    "/Library/Frameworks/R.framework/Resources",
    "/opt/homebrew/lib/R",
    "/usr/local/lib/R",
    "/opt/local/Library/Frameworks/R.framework/Resources",
)


class RUnavailableError(Exception):
    """R cannot be used. The message says why."""


def find_rscript() -> Path:
    """In rpy2's order: R_HOME, the PATH, Windows' registry. Then the usual folders."""
    return _find()[0]


def r_settings() -> dict[str, str]:
    """The variables that lead rpy2 to the same R."""
    rscript, home = _find()
    if home is None:
        return {}
    if sys.platform != "win32":
        return {"R_HOME": str(home)}
    # R loads its packages' DLLs by the PATH.
    return {"R_HOME": str(home), "PATH": f"{rscript.parent}{os.pathsep}{os.getenv('PATH', '')}"}


def _find() -> tuple[Path, Path | None]:
    """With R's home, unless it is the PATH that leads there."""
    if stated := os.environ.get("R_HOME"):
        homes: Iterable[Path] = [Path(stated)]
        problem = f"R_HOME is set to {stated}, which holds no R; correct or unset it"
    elif found := shutil.which("Rscript"):
        return Path(found).absolute(), None
    elif sys.platform == "win32":
        homes = [*_registered(), *_in_program_folders()]
        problem = "R was not found on the PATH, in the registry or in the usual folders"
    elif sys.platform == "darwin":
        homes = map(Path, _MACOS_HOMES)
        problem = "R was not found on the PATH or in the usual folders"
    else:
        homes, problem = [], "R was not found on the PATH"
    for home in homes:
        for path in (home / "bin" / name for name in _PROGRAMS):
            if os.path.isfile(path):  # noqa: PTH113 (Path's raises where access is denied)
                return path.absolute(), home.absolute()
    raise RUnavailableError(problem)


def _registered() -> list[Path]:
    """The user's own before the machine's, and the newest first. An entry may outlast its R."""
    homes: list[Path] = []
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            versions: list[str] = []
            # An error is how the list ends.
            with suppress(OSError), winreg.OpenKey(hive, _REGISTRY_KEY) as key:
                for at in count():
                    versions.append(winreg.EnumKey(key, at))
            newest = sorted(versions, key=_numbers, reverse=True)
            for name in (*(rf"{_REGISTRY_KEY}\{each}" for each in newest), _REGISTRY_KEY):
                with suppress(OSError), winreg.OpenKey(hive, name) as key:
                    if home := winreg.QueryValueEx(key, "InstallPath")[0]:
                        homes.append(Path(home))
    return homes


def _in_program_folders() -> Iterator[Path]:
    places = {"LOCALAPPDATA": "Programs/R", "ProgramFiles": "R", "USERPROFILE": "Documents/R"}
    for variable, below in places.items():
        if top := os.environ.get(variable):
            homes = Path(top, below).glob("R-*")
            yield from sorted(homes, key=lambda home: _numbers(home.name), reverse=True)


def _numbers(version: str) -> list[int]:
    return [int(each) for each in re.findall(r"\d+", version)]
