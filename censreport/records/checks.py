"""What R said about a fit. `rcheck.result` explains each key."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired

from typing_extensions import ReadOnly, TypedDict

from censreport.records.reasons import Explained
from censreport.records.summaries import IntervalRecord

Verdict = Literal["agrees", "r-lower", "differs", "unchecked"]
PartVerdict = Literal["agrees", "partial", "differs", "unchecked"]
Bridge = Literal["rpy2", "Rscript"]


class RValues(Explained):
    estimate: ReadOnly[NotRequired[float | None]]
    se: ReadOnly[NotRequired[float | None]]
    intervals: ReadOnly[NotRequired[Mapping[str, IntervalRecord]]]


class GapRecord(Explained):
    difference: ReadOnly[float | None]
    tolerance: ReadOnly[float]
    unit: ReadOnly[str]
    name: ReadOnly[str]
    what: ReadOnly[str]


class OmissionRecord(TypedDict):
    name: ReadOnly[str]
    what: ReadOnly[str]
    reason: ReadOnly[str]


class SummaryCheckRecord(Explained):
    verdict: ReadOnly[PartVerdict]
    compared: ReadOnly[int]
    values: ReadOnly[Mapping[str, RValues]]
    largest: ReadOnly[Mapping[str, GapRecord]]
    unchecked: ReadOnly[Sequence[OmissionRecord]]


class DisputeRecord(TypedDict):
    kind: ReadOnly[str]
    path: ReadOnly[str]
    name: ReadOnly[NotRequired[str]]
    """Of the parameter or the quantity that it belongs to."""
    side: ReadOnly[NotRequired[str]]
    """Of a bound."""
    value: ReadOnly[float]
    r: ReadOnly[NotRequired[float]]
    reason: ReadOnly[str]


class UncheckedRecord(TypedDict):
    kind: ReadOnly[str]
    reason: ReadOnly[str]
    paths: ReadOnly[Sequence[str]]
    """Each names a number, or a part of the record and so every number in it."""
    is_given: ReadOnly[NotRequired[bool]]
    """True of inputs and settings."""


class NumbersRecord(TypedDict):
    """Every number of a record is confirmed, unless it is disputed or unchecked."""

    verdict: ReadOnly[PartVerdict]
    confirmed: ReadOnly[Sequence[str]]
    """The kinds of which R confirms any, in words."""
    headings: ReadOnly[Mapping[str, bool]]
    """For each main kind of result, such as "estimates", whether R confirms every one."""
    disputed: ReadOnly[Sequence[DisputeRecord]]
    unchecked: ReadOnly[Sequence[UncheckedRecord]]
    values: ReadOnly[Mapping[str, float]]
    """R's, by path. Those of parameters and quantities are in `intervals` or `posterior`."""


class DifferencesRecord(TypedDict):
    loglik: ReadOnly[NotRequired[float]]
    loglik_at_estimate: ReadOnly[NotRequired[float]]
    objective: ReadOnly[NotRequired[float]]
    estimate: ReadOnly[NotRequired[float]]
    estimate_in_se: ReadOnly[NotRequired[float]]
    se: ReadOnly[NotRequired[float]]
    ks: ReadOnly[NotRequired[float]]


class Remedy(TypedDict):
    """The two parts of the sentence with which the reason ends."""

    words: ReadOnly[str]
    command: ReadOnly[str]


class CheckRecord(Explained):
    verdict: ReadOnly[Verdict]
    remedy: ReadOnly[NotRequired[Remedy]]
    reference: ReadOnly[str | None]
    routine: ReadOnly[NotRequired[str]]
    """The reference without its package."""
    from_formula: ReadOnly[NotRequired[bool]]
    bridge: ReadOnly[Bridge | None]
    bridge_reason: ReadOnly[NotRequired[str]]
    loglik: ReadOnly[float | None]
    loglik_at_estimate: ReadOnly[NotRequired[float]]
    objective: ReadOnly[NotRequired[float]]
    parameters: ReadOnly[Mapping[str, RValues]]
    limit: ReadOnly[NotRequired[str]]
    aic: ReadOnly[NotRequired[float]]
    bic: ReadOnly[NotRequired[float]]
    ks: ReadOnly[NotRequired[float]]
    differences: ReadOnly[DifferencesRecord]
    versions: ReadOnly[Mapping[str, str]]
    intervals: ReadOnly[NotRequired[SummaryCheckRecord]]
    posterior: ReadOnly[NotRequired[SummaryCheckRecord]]
    numbers: ReadOnly[NotRequired[NumbersRecord]]
    """Absent from the first release's files."""
    is_unfinished: ReadOnly[NotRequired[bool]]


class TolerancesRecord(TypedDict):
    loglik: ReadOnly[float]
    estimate: ReadOnly[float]
    estimate_in_se: ReadOnly[float]
    se: ReadOnly[float]
    ks: ReadOnly[float]
    supremum: ReadOnly[float]
    bound: ReadOnly[NotRequired[float]]
    false_alarm: ReadOnly[NotRequired[float]]
    distance: ReadOnly[NotRequired[float]]
    p_value: ReadOnly[NotRequired[float]]
    refit: ReadOnly[NotRequired[float]]
