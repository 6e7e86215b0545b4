"""What `models`, `methods`, `datasets` and `doctor` print."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from typing_extensions import ReadOnly, TypedDict

from censreport.records.layout import FormulaRecord


class FamilyEntry(TypedDict):
    model: ReadOnly[str]
    title: ReadOnly[str]
    parameters: ReadOnly[Mapping[str, str]]
    """The range of each, in words."""
    cdf: ReadOnly[FormulaRecord]
    has_scale: ReadOnly[bool]
    varies: ReadOnly[str | None]


class Families(TypedDict):
    models: ReadOnly[Sequence[FamilyEntry]]


class MethodEntry(TypedDict):
    method: ReadOnly[str]
    title: ReadOnly[str]
    intervals: ReadOnly[Sequence[str]]


class IntervalEntry(TypedDict):
    interval: ReadOnly[str]
    title: ReadOnly[str]


class QuantityEntry(TypedDict):
    quantity: ReadOnly[str]
    argument: ReadOnly[str]
    usual: ReadOnly[str]


class Methods(TypedDict):
    methods: ReadOnly[Sequence[MethodEntry]]
    intervals: ReadOnly[Sequence[IntervalEntry]]
    quantities: ReadOnly[Sequence[QuantityEntry]]


class DatasetEntry(TypedDict):
    name: ReadOnly[str]
    description: ReadOnly[str]
    credit: ReadOnly[str]


class Datasets(TypedDict):
    datasets: ReadOnly[Sequence[DatasetEntry]]


class Installed(TypedDict):
    ready: ReadOnly[bool]
    version: ReadOnly[str | None]
    packages: ReadOnly[Mapping[str, str | None]]
    problem: ReadOnly[str | None]
    install_command: ReadOnly[str | None]


class Checkup(TypedDict):
    censreport: ReadOnly[str]
    ready: ReadOnly[bool]
    python: ReadOnly[Installed]
    r: ReadOnly[Installed]
    rpy2: ReadOnly[Installed]
    tex: ReadOnly[Installed]
