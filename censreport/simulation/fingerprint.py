"""Which numerical code this process runs: our own files, and the libraries that they import."""

from __future__ import annotations

import hashlib
import re
import sys
from collections.abc import Collection
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from censreport.simulation.cells import digest

NOT_NUMERICAL = ("api", "cli", "planning", "rcheck", "reporting", "study")
"""No replicate passes through these layers. Every other file counts, a new one too."""
FINGERPRINT = re.compile("[0-9a-f]{12}")

_LEFT_OUT = {*NOT_NUMERICAL, "reference_r", "templates"}
_IMPORT = re.compile(rb"\n *(?:from (\w+)[\w.]* import |import (\w+))")


def _files(folder: Path, left_out: Collection[str] = ()) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    for path in folder.iterdir():
        if path.name in left_out or path.name[0] == "." or path.name == "__pycache__":
            continue
        if path.is_dir():
            found |= {f"{path.name}/{name}": content for name, content in _files(path).items()}
        else:
            # Git may change the line ends of a clone on Windows.
            found[path.name] = path.read_bytes().replace(b"\r\n", b"\n")
    return found


# Read as the code is loaded: a notebook goes on running the old code after an upgrade.
_LOADED = _files(Path(__file__).parent.parent, _LEFT_OUT)


@cache
def fingerprint() -> str:
    files = {name: hashlib.sha256(content).hexdigest() for name, content in _LOADED.items()}
    return digest([files, libraries()])[:12]


def libraries() -> dict[str, list[str]]:
    """The versions behind each module that the numerical code imports."""
    found = (pair for content in _LOADED.values() for pair in _IMPORT.findall(b"\n" + content))
    modules = {b"".join(pair).decode() for pair in found}
    return {each: _versions(each) for each in modules - sys.stdlib_module_names - {"censreport"}}


def _versions(module: str) -> list[str]:
    try:
        return [metadata.version(module)]
    except metadata.PackageNotFoundError:
        # It is absent, or installed under another name, which is slow to find.
        names = metadata.packages_distributions().get(module, []) if find_spec(module) else []
        return sorted(map(metadata.version, names))
