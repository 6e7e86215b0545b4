"""Putting a finished report in place of an earlier one, wholly or not at all."""

from __future__ import annotations

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from censreport.errors import InputError
from censreport.study.containment import require_inside
from censreport.study.manifest import MANIFEST, digest, untouched

_IN_USE = 32
"""Windows' ERROR_SHARING_VIOLATION: Excel and most PDF readers let nobody move an open file."""


@dataclass(frozen=True)
class Written:
    files: tuple[Path, ...]
    messages: tuple[str, ...]

    def named(self, *stems: str) -> list[Path]:
        """Among the files at the top of the folder."""
        top = min((len(file.parts) for file in self.files), default=0)
        return [file for file in self.files if file.stem in stems and len(file.parts) == top]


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


def publish(staged: Path, out: Path, sources: Iterable[Path] = ()) -> Written:
    """Move the files under `staged` into `out`, and clear away what an earlier run left.

    Of the `sources`, which this run read, none is cleared away, and none becomes ours.
    """
    names = sorted(p.relative_to(staged).as_posix() for p in staged.rglob("*") if p.is_file())
    require_inside(out, {(out / name).parent for name in names})
    manifest = {name: digest(staged / name) for name in names}
    ours, read = untouched(out), {*map(os.path.realpath, sources)}
    spared = {name for name in {*ours, *names} if os.path.realpath(out / name) in read}
    kept = {name: each for name, each in manifest.items() if name in ours or name not in spared}
    (staged / MANIFEST).write_text(json.dumps(kept, indent=1) + "\n", encoding="utf-8")

    ours = [name for name in ours if name not in spared]
    retired = staged.with_name("retired")
    moves = [(out / name, retired / name) for name in ours]
    messages = []
    for name in names:
        if (
            name not in ours
            and os.path.lexists(out / name)
            and digest(out / name) != manifest[name]
        ):
            aside = _free_name(out / name)
            moves.append((out / name, aside))
            messages.append(f"{name} was not as censreport left it, and is kept as {aside.name}.")
    moves += [(staged / name, out / name) for name in (*names, MANIFEST)]
    _move_all(moves)
    for folder in {(out / name).parent for name in ours}:
        _remove_if_empty(folder)
    return Written(tuple(out / name for name in names), tuple(messages))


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


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
