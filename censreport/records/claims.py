"""Verdicts on claimed values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from censreport.records.reasons import Explained


class Diagnosis(TypedDict):
    code: ReadOnly[str]
    text: ReadOnly[str]
    value: ReadOnly[NotRequired[float | Sequence[float] | None]]
    r: ReadOnly[NotRequired[float]]
    efficiency: ReadOnly[NotRequired[float]]
    objective: ReadOnly[NotRequired[str]]
    at_claimed: ReadOnly[NotRequired[float]]
    at_maximum: ReadOnly[NotRequired[float]]


class Address(TypedDict):
    part: ReadOnly[NotRequired[str]]
    data: ReadOnly[NotRequired[str]]
    cell: ReadOnly[NotRequired[str]]
    method: ReadOnly[NotRequired[str]]
    interval: ReadOnly[NotRequired[str]]
    loss: ReadOnly[NotRequired[str]]
    prior: ReadOnly[NotRequired[str]]


class ClaimRecord(Address, Explained):
    model: ReadOnly[str]
    quantity: ReadOnly[str]
    claimed: ReadOnly[float | Sequence[float | None] | None]
    value: ReadOnly[float | Sequence[float | None] | None]
    verdict: ReadOnly[str]
    printed: ReadOnly[str]
    r: ReadOnly[NotRequired[float]]
    source: ReadOnly[NotRequired[str]]
    part_title: ReadOnly[NotRequired[str]]
    """The title of the part of the study that `part` names, if it has one."""
    cell_settings: ReadOnly[NotRequired[Sequence[str]]]
    """Each setting of `cell` by itself."""
    convention: ReadOnly[NotRequired[str]]
    """The code of the other definition by which it was judged. Its diagnosis has the value."""
    basis: ReadOnly[NotRequired[str]]
    allowed: ReadOnly[NotRequired[float]]
    mcse: ReadOnly[NotRequired[float]]
    source_size: ReadOnly[NotRequired[int]]
    size_assumed: ReadOnly[NotRequired[bool]]
    tolerance: ReadOnly[NotRequired[str]]
    diagnoses: ReadOnly[NotRequired[Sequence[Diagnosis]]]
    remark: ReadOnly[NotRequired[str]]


class RandomClaims(TypedDict):
    claims: ReadOnly[int]
    multiple: ReadOnly[float]
    misses_by_chance: ReadOnly[float]
    assumed_size: ReadOnly[int]
    assumed_for: ReadOnly[int]


class ClaimSummary(TypedDict):
    counts: ReadOnly[Mapping[str, int]]
    default_tolerance: ReadOnly[str]
    default_log_tolerance: ReadOnly[str]
    monte_carlo: ReadOnly[RandomClaims]


class Judged(TypedDict):
    """Empty where nothing was claimed."""

    claims: ReadOnly[NotRequired[Sequence[ClaimRecord]]]
    claim_summary: ReadOnly[NotRequired[ClaimSummary]]


def cell_settings(cell: str) -> list[str]:
    """A cell is written as a claims file writes it, and users' labels hold settings too."""
    return re.split(r", (?=[^\s,=]+=)", cell)
