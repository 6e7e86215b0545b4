"""Putting a finished report in place of an earlier one, wholly or not at all."""

from __future__ import annotations

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from censreport.errors import InputError
from censreport.study.containment import is_inside, require_inside

MANIFEST = ".censreport.json"
"""Each file that we wrote, with its hash. Any other file in the folder is the user's."""
_IN_USE = 32
"""Windows' ERROR_SHARING_VIOLATION: Excel and most PDF readers let nobody move an open file."""


@dataclass(frozen=True)
class Written:
    files: tuple[Path, ...]
    messages: tuple[str, ...]


@contextmanager
def workspace(out: Path) -> Iterator[Path]:
    """A scratch folder inside `out`, so that publishing is only renaming."""
    is_new = not out.exists()
    # Not tempfile's: on Windows, what is made there stays its owner's alone after it is moved.
    scratch = out / f".censreport-{secrets.token_hex(4)}"
    try:
        scratch.mkdir(parents=True)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Cannot write the report into {out}: {_cause(error, out)}.") from error
    finally:
        if is_new:
            _remove_if_empty(out)


def _cause(error: OSError, out: Path) -> str:
    if out.is_file():
        return "it is a file, not a folder"
    if getattr(error, "winerror", None) == _IN_USE:
        name = Path(error.filename).name
        return f"{name} is open in another program. Close it, and run the same command again"
    return str(error.strerror or error)


def publish(staged: Path, out: Path) -> Written:
    """Move the files under `staged` into `out`, and clear away what an earlier run left."""
    names = sorted(p.relative_to(staged).as_posix() for p in staged.rglob("*") if p.is_file())
    require_inside(out, {(out / name).parent for name in names})
    manifest = {name: _digest(staged / name) for name in names}
    (staged / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")

    ours = _untouched(out)
    retired = staged.with_name("retired")
    moves = [(out / name, retired / name) for name in ours]
    messages = []
    for name in names:
        if (
            name not in ours
            and os.path.lexists(out / name)
            and _digest(out / name) != manifest[name]
        ):
            aside = _free_name(out / name)
            moves.append((out / name, aside))
            messages.append(f"{name} was not as censreport left it, and is kept as {aside.name}.")
    moves += [(staged / name, out / name) for name in (*names, MANIFEST)]
    _move_all(moves)
    for folder in {(out / name).parent for name in ours}:
        _remove_if_empty(folder)
    return Written(tuple(out / name for name in names), tuple(messages))


def _untouched(out: Path) -> list[str]:
    """The files of an earlier run that nobody has edited since."""
    if not (out / MANIFEST).is_file():
        return []
    try:
        listed = dict(json.loads((out / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError, RecursionError):
        return []
    # The folder may have come from someone else, so the list is not trusted.
    plain = (n for n in map(str, listed) if not Path(n).anchor and ".." not in Path(n).parts)
    files = (name for name in plain if (out / name).is_file() and is_inside(out, out / name))
    return [name for name in files if _digest(out / name) == listed.get(name)]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "not a file"


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
