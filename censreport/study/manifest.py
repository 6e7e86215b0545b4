"""The list of the files that a report wrote, with their hashes. Any other file is the user's."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from censreport.study.containment import is_file_in

MANIFEST = ".censreport.json"
LARGEST_MANIFEST = 10_000_000


def digest(path: Path) -> str:
    if not path.is_file():
        return "not a file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def listed(folder: Path) -> dict[str, object]:
    """The folder may have come from someone else, so no name in it is to be trusted."""
    file = folder / MANIFEST
    try:
        if not is_file_in(folder, MANIFEST) or file.stat().st_size > LARGEST_MANIFEST:
            return {}
        return {str(name): each for name, each in dict(json.loads(file.read_bytes())).items()}
    except (OSError, ValueError, TypeError, RecursionError):
        return {}


def untouched(folder: Path) -> list[str]:
    """The files of an earlier run that nobody has edited since."""
    return [
        name
        for name, own in listed(folder).items()
        if is_file_in(folder, name) and digest(folder / name) == own
    ]
