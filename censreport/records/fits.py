"""One model fitted by one method: what `fit` prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired, cast

from typing_extensions import ReadOnly, TypedDict

from censreport.records.causes import CausesRecord
from censreport.records.checks import CheckRecord
from censreport.records.comparisons import (
    Criteria,
    FitTest,
    HypothesisTest,
    LikelihoodRatio,
    RankedCriteria,
)
from censreport.records.components import ComponentsRecord
from censreport.records.data import Reading
from censreport.records.descriptions import DescriptionRecord, NoDescription
from censreport.records.designs import DesignRecord
from censreport.records.layout import FormulaRecord
from censreport.records.reasons import LOCAL_MAXIMUM, Explained
from censreport.records.runs import Refits, Run, Runs
from censreport.records.summaries import CoefficientRecord, SummaryRecord, Tendency

Status = Literal["converged", "boundary", "unbounded", "unidentified", "failed"]


class Estimates(Explained):
    status: ReadOnly[Status]
    """How the search ended. Anything but `converged` has a `reason`."""
    loglik: ReadOnly[float | None]
    """With no combinatorial constant."""
    free_parameters: ReadOnly[int | None]
    parameters: ReadOnly[Mapping[str, SummaryRecord]]
    criteria: ReadOnly[Criteria]


class CovarianceRecord(Explained):
    """Of the free parameters, on the natural scale."""

    names: ReadOnly[Sequence[str]]
    matrix: ReadOnly[Sequence[Sequence[float]] | None]


class EdgeRecord(TypedDict):
    """The edge of the parameter space on which the likelihood is highest."""

    tends: ReadOnly[Mapping[str, Tendency]]
    """Where each runaway parameter goes."""
    law: ReadOnly[NotRequired[str]]
    """The limiting law."""
    law_parameters: ReadOnly[NotRequired[Mapping[str, float | str | None]]]
    """The only text is the `reason` for a null."""
    wider: ReadOnly[NotRequired[str]]
    """The model that goes on beyond this edge."""


class BlocksRecord(TypedDict):
    vary: ReadOnly[str]
    """The parameter that differs between blocks."""
    common: ReadOnly[Estimates]
    """The fit in which it does not."""
    test: ReadOnly[LikelihoodRatio]


class FurtherRecord(TypedDict):
    """The covariates of a further parameter."""

    formula: ReadOnly[str]
    response: ReadOnly[str]


class RegressionRecord(TypedDict):
    formula: ReadOnly[str]
    response: ReadOnly[str]
    vary: ReadOnly[NotRequired[str]]
    of: ReadOnly[NotRequired[Mapping[str, FurtherRecord]]]
    intercepts: ReadOnly[NotRequired[Mapping[str, str]]]
    """By the parameter that each can stand in for, if they free the fit of its reference."""
    use: ReadOnly[Sequence[str]]
    coefficients: ReadOnly[Mapping[str, CoefficientRecord]]
    test: ReadOnly[NotRequired[LikelihoodRatio]]


class StressEffect(TypedDict):
    parameters: ReadOnly[Sequence[str]]


class Extras(Runs):
    """What only some methods, models and statuses give."""

    objective: ReadOnly[NotRequired[float | None]]
    """The value of what the method optimises."""
    settings: ReadOnly[NotRequired[Mapping[str, object]]]
    """Those of the method, under the names of its options."""
    edge: ReadOnly[NotRequired[EdgeRecord]]
    local: ReadOnly[NotRequired[Estimates]]
    """A regular local maximum that lies below the edge."""
    on_bound: ReadOnly[NotRequired[Mapping[str, float]]]
    """The parameters that stopped at a bound that was asked for."""
    unidentified: ReadOnly[NotRequired[Sequence[str]]]
    """The parameters that the data cannot tell apart."""
    regression: ReadOnly[NotRequired[RegressionRecord]]
    blocks: ReadOnly[NotRequired[BlocksRecord]]
    shared: ReadOnly[NotRequired[Sequence[str]]]
    """The parameters that all groups have in common."""
    hypotheses: ReadOnly[NotRequired[Mapping[str, HypothesisTest]]]
    causes: ReadOnly[NotRequired[CausesRecord]]
    stress: ReadOnly[NotRequired[StressEffect]]
    """What stress acts on."""


class LoneFit(Estimates, Extras):
    """All that does not depend on the other fits."""

    model: ReadOnly[str]
    """The name that options take."""
    title: ReadOnly[str]
    label: ReadOnly[str]
    """The name that tables print."""
    method: ReadOnly[str]
    n: ReadOnly[int]
    """Units on test."""
    failures: ReadOnly[int]
    has_scale: ReadOnly[bool]
    """False if its rank depends on the unit of time."""
    cdf: ReadOnly[FormulaRecord]
    """The distribution function, which fixes what the parameters mean."""
    quantities: ReadOnly[Mapping[str, SummaryRecord]]
    """Derived quantities and predictions, such as `median` and `quantile(0.1)`."""
    covariance: ReadOnly[NotRequired[CovarianceRecord]]
    """Absent from the first release's files."""
    gof: ReadOnly[Mapping[str, FitTest]]
    """The tests of fit, such as `ks`."""
    warnings: ReadOnly[Sequence[str]]


class FitRecord(LoneFit):
    criteria: ReadOnly[RankedCriteria]
    rank: ReadOnly[int | None]
    """Its place among the fits by the same method."""
    design: ReadOnly[DesignRecord]
    data: ReadOnly[Reading]
    components: ReadOnly[NotRequired[ComponentsRecord]]
    """Of a cure, mixture or series model."""
    gof_bootstrap: ReadOnly[NotRequired[Refits]]
    """How the refits for the p-values ended."""
    prediction_bootstrap: ReadOnly[NotRequired[Refits]]
    properties: ReadOnly[NotRequired[DescriptionRecord | NoDescription]]
    r_check: ReadOnly[NotRequired[CheckRecord]]
    """R's verdict, from `verify` and `report`."""


def is_local(fit: Estimates) -> bool:
    """Whether the likelihood has no bound, and the numbers are those of a local maximum."""
    return fit.get("cause") == LOCAL_MAXIMUM


def run_of(fit: FitRecord) -> Run | None:
    """What a method that draws says of its draws."""
    return cast(Run | None, fit.get(fit["method"]))
