"""Finished chunks on disk: a line of JSON, then little-endian doubles.

Each job has a folder, and in it each version of the code has one, named by its fingerprint.
"""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import index
from pathlib import Path
from typing import NamedTuple

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.simulation.cells import digest
from censreport.simulation.fingerprint import FINGERPRINT, fingerprint
from censreport.simulation.job import Job

CHECKPOINT_FORMAT = 1
_NUMBERS_IN_A_BLOCK = 1_000_000
_UNRECORDED = ""
"""The code of the first release, whose chunks lie in the job's folder itself."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` only once it is complete."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Finished work is kept: put this right and "
            "run the same command again."
        ) from None


class Verdict(NamedTuple):
    """Of the replicates that were computed again. With none, the chunks are set aside untried."""

    tried: int
    differing: int

    @property
    def agrees(self) -> bool:
        return self.tried > 0 and not self.differing


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._accepted: dict[str, dict[str, None]] = {}

    def save(self, job: Job, chunk: int, packed: Floats, code: str) -> None:
        body = packed.astype("<f8", copy=False).tobytes()
        with replacing(self._path(job, code, chunk)) as partial:
            partial.write_bytes(_heading(job, code, chunk, body) + b"\n" + body)

    def load(self, job: Job, chunk: int) -> Floats | None:
        """This code's own, or else one of a code that has been accepted for the job."""
        codes = (fingerprint(), *self._accepted.get(job.key, ()))
        found = (self._read(job, code, chunk) for code in codes)
        return next((packed for packed in found if packed is not None), None)

    def accept(self, job: Job, code: str) -> None:
        self._accepted.setdefault(job.key, {})[code] = None

    def other_codes(self, job: Job) -> list[str]:
        """Those that have left chunks of the job."""
        names = sorted(path.name for path in self._folder(job, _UNRECORDED).glob("*"))
        codes = (*filter(FINGERPRINT.fullmatch, names), _UNRECORDED)
        return [code for code in codes if code != fingerprint() and self._chunks(job, code)]

    def made_by(self, job: Job, code: str) -> Iterator[tuple[int, Floats]]:
        for chunk in self._chunks(job, code):
            if (packed := self._read(job, code, chunk)) is not None:
                yield chunk, packed

    def verdict(self, job: Job, code: str) -> Verdict | None:
        """This code's on the chunks of that one, unless they have changed since."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            record = json.loads(self._verdict_path(job, code).read_bytes())
            if record["chunks"] == self._contents(job, code):
                return Verdict(*(index(record[name]) for name in Verdict._fields))
        return None

    def record(self, job: Job, code: str, verdict: Verdict) -> None:
        record = {"chunks": self._contents(job, code), **verdict._asdict()}
        with replacing(self._verdict_path(job, code)) as partial:
            partial.write_text(json.dumps(record) + "\n", encoding="utf-8")

    def start_afresh(self, job: Job, replicates: int) -> None:
        """So that no stored chunk is used, even if the run is stopped and resumed."""
        for code in self.other_codes(job):
            self.record(job, code, Verdict(0, 0))
        for chunk in self._chunks(job, fingerprint()):
            if chunk in job.chunks(replicates):
                with _writing(path := self._path(job, fingerprint(), chunk)):
                    path.unlink()

    def blocks(self, job: Job, replicates: int) -> Iterator[Floats]:
        """The first `replicates` in order, as many at a time as fit in a few megabytes."""
        chunks = job.chunks(replicates)
        together = max(1, _NUMBERS_IN_A_BLOCK // (job.height * job.chunk_size))
        for first in chunks[::together]:
            parts = [self._needed(job, chunk) for chunk in chunks[first : first + together]]
            yield np.hstack(parts)[:, : replicates - first * job.chunk_size]

    def _needed(self, job: Job, chunk: int) -> Floats:
        packed = self.load(job, chunk)
        if packed is None:
            raise InputError(
                f"Chunk {chunk} in {self._folder(job, _UNRECORDED)} was removed or changed during "
                "the run. Run the same command again."
            )
        return packed

    def _read(self, job: Job, code: str, chunk: int) -> Floats | None:
        """None for a chunk that is absent, damaged, or of another format or content."""
        try:
            heading, _, body = self._path(job, code, chunk).read_bytes().partition(b"\n")
        except OSError:
            return None
        if heading != _heading(job, code, chunk, body):
            return None
        # Other code may keep other fields.
        if len(body) != 8 * job.height * job.chunk_size:
            return None
        return np.frombuffer(body, "<f8").reshape(job.height, job.chunk_size)

    def _chunks(self, job: Job, code: str) -> list[int]:
        stems = (path.stem for path in self._folder(job, code).glob("*.chunk"))
        return sorted(int(stem) for stem in stems if stem.isdecimal())

    def _contents(self, job: Job, code: str) -> str:
        return digest([(n, zlib.crc32(packed.data)) for n, packed in self.made_by(job, code)])

    def _folder(self, job: Job, code: str) -> Path:
        return self.folder / job.key[:24] / code

    def _path(self, job: Job, code: str, chunk: int) -> Path:
        return self._folder(job, code) / f"{chunk}.chunk"

    def _verdict_path(self, job: Job, code: str) -> Path:
        return self._folder(job, fingerprint()) / f"on-{code or 'unrecorded'}.json"


def _heading(job: Job, code: str, chunk: int, body: bytes) -> bytes:
    # The checksum also catches a file that a power cut left short, so none needs an fsync.
    heading = {"format": CHECKPOINT_FORMAT, "key": job.key, "chunk": chunk, "bytes": len(body)}
    made_by = {} if code == _UNRECORDED else {"code": code}
    return json.dumps(heading | {"crc32": zlib.crc32(body)} | made_by).encode()
