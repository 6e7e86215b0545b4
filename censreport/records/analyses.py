"""One sample under several models or methods: what `compare` prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired

from typing_extensions import ReadOnly, TypedDict

from censreport.records.checks import NumbersRecord, TolerancesRecord
from censreport.records.comparisons import NestedTest, WiderModel
from censreport.records.data import DataRecord
from censreport.records.designs import DesignRecord
from censreport.records.fits import FitRecord
from censreport.records.layout import FormulaRecord, Presentation
from censreport.records.plots import Plots


class OptionsRecord(TypedDict):
    """Each key holds the option of that name."""

    models: ReadOnly[Sequence[str]]
    methods: ReadOnly[Sequence[str]]
    fix: ReadOnly[Mapping[str, float]]
    start: ReadOnly[Mapping[str, float]]
    bounds: ReadOnly[NotRequired[Sequence[str]]]
    intervals: ReadOnly[Sequence[str]]
    level: ReadOnly[float]
    sides: ReadOnly[Literal["both", "lower", "upper"]]
    clip: ReadOnly[bool]
    at: ReadOnly[Sequence[float]]
    quantiles: ReadOnly[Sequence[float]]
    ties: ReadOnly[str]
    vary: ReadOnly[NotRequired[str]]
    shared: ReadOnly[NotRequired[Sequence[str]]]
    stress_strength: ReadOnly[NotRequired[Sequence[str]]]
    out_of: ReadOnly[NotRequired[Sequence[str]]]
    covariates: ReadOnly[NotRequired[str]]
    covariates_of: ReadOnly[NotRequired[Sequence[str]]]
    lack_of_fit: ReadOnly[NotRequired[bool]]
    settings: ReadOnly[NotRequired[Mapping[str, Sequence[float | str]]]]
    use: ReadOnly[NotRequired[Sequence[Mapping[str, float | str]]]]
    change_times: ReadOnly[Sequence[float]]
    step_model: ReadOnly[str]
    seed: ReadOnly[int]
    draws: ReadOnly[NotRequired[int]]
    inner_draws: ReadOnly[NotRequired[int]]
    chains: ReadOnly[NotRequired[int]]
    burn_in: ReadOnly[NotRequired[int]]
    priors: ReadOnly[NotRequired[Sequence[str]]]
    losses: ReadOnly[NotRequired[Sequence[str]]]
    properties: ReadOnly[NotRequired[bool]]
    p_values: ReadOnly[NotRequired[str]]
    quantities: ReadOnly[NotRequired[Sequence[str]]]
    targets: ReadOnly[NotRequired[Sequence[str]]]
    forecast: ReadOnly[NotRequired[Sequence[float]]]
    predict: ReadOnly[NotRequired[Sequence[str]]]


class StressRecord(TypedDict):
    kind: ReadOnly[Literal["step", "constant"]]
    change_times: ReadOnly[NotRequired[Sequence[float]]]
    step_model: ReadOnly[NotRequired[str]]


class TermRecord(TypedDict):
    label: ReadOnly[str]
    function: ReadOnly[str]
    levels: ReadOnly[NotRequired[Sequence[str]]]
    mean: ReadOnly[NotRequired[float]]
    unit: ReadOnly[NotRequired[str]]


class CovariatesRecord(TypedDict):
    formula: ReadOnly[str]
    of: ReadOnly[NotRequired[Mapping[str, str]]]
    """The formula of each further parameter."""
    terms: ReadOnly[Sequence[TermRecord]]
    settings: ReadOnly[NotRequired[Sequence[str]]]
    """Where they were stated: at each step of stress, or for a test yet to be run."""
    responses: ReadOnly[NotRequired[Mapping[str, str]]]
    """In a simulation or a plan, each linear predictor's formula, by what it is added to."""
    use: ReadOnly[Sequence[str]]
    extrapolated: ReadOnly[Sequence[str]]


class Context(TypedDict):
    """What the fits share."""

    title: ReadOnly[NotRequired[str]]
    data: ReadOnly[DataRecord]
    """How the data were read, and their summary."""
    design: ReadOnly[DesignRecord]
    """How the test was run."""
    stress: ReadOnly[NotRequired[StressRecord]]
    covariates: ReadOnly[NotRequired[CovariatesRecord]]
    options: ReadOnly[OptionsRecord]
    """What was asked for."""
    methods: ReadOnly[Mapping[str, str]]
    """The title of each."""
    nested: ReadOnly[NotRequired[Sequence[NestedTest]]]
    """The likelihood-ratio tests between nested models."""
    wider: ReadOnly[NotRequired[Sequence[WiderModel]]]
    shown: ReadOnly[NotRequired[Presentation]]
    """The note, sections, figures and table that a study file chose."""
    r_tolerances: ReadOnly[NotRequired[TolerancesRecord]]
    """How closely R has to agree."""
    r_numbers: ReadOnly[NotRequired[NumbersRecord]]
    """R's word on the numbers that belong to no one fit."""


class AnalysisRecord(Context):
    fits: ReadOnly[Sequence[FitRecord]]
    """Best first."""
    formulas: ReadOnly[NotRequired[Sequence[FormulaRecord]]]
    """Only in results.json, as are the plots."""
    plots: ReadOnly[NotRequired[Plots]]
    """For each figure, thinned and rounded to six digits. `fit` and `group` are positions in `fits`
    and `data.groups`. A series with no `fit` shows the data."""
