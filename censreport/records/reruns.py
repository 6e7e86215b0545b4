"""A report beside its repetition: what `rerun` prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired

from typing_extensions import ReadOnly, TypedDict

Basis = Literal["exact", "rounding", "monte-carlo"]


class Difference(TypedDict):
    """A side that has no such entry at all lacks its key. A null there is the report's own."""

    subject: ReadOnly[str]
    """The data set and the fit, the cell of a simulation, or the like."""
    name: ReadOnly[str]
    path: ReadOnly[str]
    """In results.json, with lists counted from 0."""
    reported: ReadOnly[NotRequired[float | str | None]]
    recomputed: ReadOnly[NotRequired[float | str | None]]
    allowed: ReadOnly[NotRequired[float]]
    """The largest gap that would agree."""
    basis: ReadOnly[NotRequired[Basis]]


class Version(TypedDict):
    reported: ReadOnly[str]
    recomputed: ReadOnly[str]


class FilesRecord(TypedDict):
    """The folder's files, by the hashes that were taken when they were written."""

    unchanged: ReadOnly[int]
    changed: ReadOnly[Sequence[str]]
    missing: ReadOnly[Sequence[str]]
    unread: ReadOnly[Sequence[str]]
    """Too large, or no ordinary file inside the folder."""


class RerunRecord(TypedDict):
    verdict: ReadOnly[Literal["agrees", "differs"]]
    within_rounding: ReadOnly[int]
    """How many numbers agree that closely."""
    differences: ReadOnly[Sequence[Difference]]
    within_monte_carlo_error: ReadOnly[Sequence[Difference]]
    unjudged: ReadOnly[Sequence[Difference]]
    """They moved with the random draws, and have no reliable Monte Carlo error."""
    versions: ReadOnly[Mapping[str, Version]]
    """Those that differ."""
    files: ReadOnly[NotRequired[FilesRecord]]
    """Absent if the folder has lost its list of them."""
    notes: ReadOnly[Sequence[str]]
