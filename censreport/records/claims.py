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


class Finding(TypedDict):
    verdict: ReadOnly[str]
    text: ReadOnly[str]
    """The verdict and its grounds, in sentences."""


class EstimateFinding(Finding):
    at_claimed: ReadOnly[NotRequired[float]]
    """The objective at their estimate."""
    at_maximum: ReadOnly[NotRequired[float]]
    """The objective at its maximum, or its supremum."""


class SavedFitRecord(Address):
    """A fit that R saved. Its numbers are among the claims."""

    source: ReadOnly[str]
    kind: ReadOnly[str]
    """The R function that made it."""
    model: ReadOnly[str]
    verdict: ReadOnly[str]
    """agrees, close, differs or unchecked, from the three findings."""
    parameters: ReadOnly[Mapping[str, str]]
    """Each of ours, as a formula in their numbers."""
    reading: ReadOnly[NotRequired[str]]
    """How those formulas are known, where the object does not say."""
    converged: ReadOnly[NotRequired[bool]]
    """What their optimiser reported."""
    estimate: ReadOnly[EstimateFinding]
    """maximum, local-maximum, not-maximum, no-maximum, not-unique, higher or unchecked."""
    standard_errors: ReadOnly[Finding]
    """right, right-at-their-point, other-scale, variances, wrong, meaningless, none or
    unchecked."""
    objective: ReadOnly[Finding]
    """same, constant, different, none or unchecked."""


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
    saved_fits: ReadOnly[NotRequired[Sequence[SavedFitRecord]]]


def has_difference(judged: Judged) -> bool:
    """Among the claims, or the findings on a saved fit."""
    claims, saved = judged.get("claims", ()), judged.get("saved_fits", ())
    return "differs" in [each["verdict"] for each in claims] + [each["verdict"] for each in saved]


def cell_settings(cell: str) -> list[str]:
    """A cell is written as a claims file writes it, and users' labels hold settings too."""
    return re.split(r", (?=[^\s,=]+=)", cell)
