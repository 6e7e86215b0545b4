"""results.json, which `report` prints, and what `verify` prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from censreport.records.analyses import AnalysisRecord
from censreport.records.claims import Judged
from censreport.records.descriptions import DescriptionRecord
from censreport.records.fits import FitRecord
from censreport.records.plans import GridRecord, PlanRecord
from censreport.records.simulations import SimulationRecord


class Input(TypedDict):
    name: ReadOnly[str]
    sha256: ReadOnly[str]
    seed: ReadOnly[int]


class Provenance(TypedDict):
    versions: ReadOnly[Mapping[str, str]]
    inputs: ReadOnly[Sequence[Input]]


class Parts(TypedDict):
    """What a study gives besides its analyses."""

    descriptions: ReadOnly[NotRequired[Sequence[DescriptionRecord]]]
    plans: ReadOnly[NotRequired[Sequence[PlanRecord]]]
    simulations: ReadOnly[NotRequired[Sequence[SimulationRecord]]]
    plan_tables: ReadOnly[NotRequired[Sequence[GridRecord]]]
    introduction: ReadOnly[NotRequired[str]]
    simulations_first: ReadOnly[NotRequired[bool]]
    quick: ReadOnly[NotRequired[bool]]
    labels: ReadOnly[NotRequired[Mapping[str, str]]]
    """The user's names for models, methods, intervals and data sets."""
    symbols: ReadOnly[NotRequired[Mapping[str, str]]]
    """The user's symbols for parameters and quantities."""


class Results(Parts, Judged):
    format: ReadOnly[int]
    title: ReadOnly[NotRequired[str]]
    provenance: ReadOnly[Provenance]
    analyses: ReadOnly[Sequence[AnalysisRecord]]


class VerifiedAnalysis(AnalysisRecord, Judged):
    """Of one sample."""


class VerifiedStudy(Judged):
    fits: ReadOnly[Sequence[FitRecord]]
    analyses: ReadOnly[Sequence[AnalysisRecord]]
