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
from censreport.records.reasons import Explained
from censreport.records.simulations import SimulationRecord

INPUTS = "study-inputs"
"""Where a report's folder has the files that its study names."""


class Input(TypedDict):
    name: ReadOnly[str]
    sha256: ReadOnly[str]
    seed: ReadOnly[int]


class DataFile(Explained):
    """One entry of `data` in the folder's study file. A `reason` says why it could not be held."""

    file: ReadOnly[str]
    sha256: ReadOnly[str]
    """Of its rows as they were read, before any `censor`."""
    is_held: ReadOnly[bool]
    """Whether it was written into the folder."""


class Folder(Explained):
    """What was written for `rerun`. A `reason` says why there is no study file."""

    data: ReadOnly[Sequence[DataFile]]
    no_data: ReadOnly[bool]
    """Whether the user asked for the data to be left out."""


class Provenance(TypedDict):
    versions: ReadOnly[Mapping[str, str]]
    inputs: ReadOnly[Sequence[Input]]
    folder: ReadOnly[NotRequired[Folder]]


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
