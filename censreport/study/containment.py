"""Nothing is written outside the output folder, even if that folder came with links in it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from censreport.errors import InputError


def is_inside(out: Path, path: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(out))


def is_plain(text: str) -> bool:
    """Whether a path, as it is written, stays in the folder that it starts from on any system."""
    path = PureWindowsPath(text)
    return not (path.anchor or ".." in path.parts or text[:1] == "~" or "\0" in text)


def is_file_in(folder: Path, name: str) -> bool:
    """For a name that someone else wrote. A device or a pipe is no file."""
    try:
        return is_plain(name) and is_inside(folder, folder / name) and (folder / name).is_file()
    except (OSError, ValueError):
        return False


def require_inside(out: Path, paths: Iterable[Path]) -> None:
    for path in sorted(paths):
        if not is_inside(out, path):
            raise InputError(
                f"{path} is a link that leads out of {out}, and nothing is written outside that "
                "folder. Remove the link, or choose another folder."
            )


def require_no_way_out(out: Path, folders: Iterable[str]) -> None:
    """For folders whose files are written in place: every link in them counts."""
    for name in folders:
        require_inside(out, [out / name])
        for parent, subfolders, files in os.walk(out / name):
            paths = (Path(parent, each) for each in (*subfolders, *files))
            require_inside(out, filter(Path.is_symlink, paths))
