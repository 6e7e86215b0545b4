"""With few failures and no interval asked for, the fits that the finding names are calibrated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from censreport.data import Sample
from censreport.families.composite import Composite
from censreport.inference import METHODS, Inference
from censreport.inference.fitted import Alone
from censreport.inference.infer import with_intervals
from censreport.inference.intervals import KIND_FOR_FEW
from censreport.inference.intervals.calibrated import why_not_calibrated
from censreport.records.absent import known
from censreport.records.fits import FitRecord
from censreport.study.fit_record import lone_fit
from censreport.study.fitting import Attempt, explain
from censreport.study.options import Options
from censreport.study.plain import plain
from censreport.study.ranking import is_attained, simplest_of, tied_for_best
from censreport.words import capitalised, counted

FEW, FEW_FOR_ONE_SIDE = 30, 200
"""With fewer failures the default falls short. Between two sides, its errors partly cancel."""
MOST_PARAMETERS = 3
"""Of one family. With more, or with two components, most resamples end slowly on an edge."""


def for_few_failures(
    attempts: Sequence[Attempt], fits: Sequence[FitRecord], sample: Sample, options: Options
) -> Iterator[FitRecord]:
    """Each fit, with a warning if it needs one. The fits come best first."""
    rarest = min(zip(sample.failures_by_cause[1:], sample.causes, strict=True), default=None)
    failures, whose = (sample.failures, "") if rarest is None else (rarest[0], f" from {rarest[1]}")
    is_few = failures < (FEW if options.sides == "both" else FEW_FOR_ONE_SIDE)
    noun = "intervals" if options.sides == "both" else "bounds"
    event = "record" if sample.layout == "records" else "failure"
    warning = (
        f"With only {counted(failures, event)}{whose}, log-Wald and profile {noun} may miss "
        f"the true value more often than their level says. Calibrated {noun} are more reliable."
    )
    tied = tied_for_best(fits)
    # Among several fits, the finding quotes only those that have estimates.
    named = [*filter(is_attained, tied[:1]), simplest_of(tied)] if options.models[1:] else tied[:1]
    for attempt, fit in zip(attempts, fits, strict=True):
        has_default = not options.intervals and METHODS[attempt.method].has_profile
        if not (
            is_few
            and sample.failures
            and has_default
            and any(s["intervals"] for s in fit["parameters"].values())
        ):
            yield fit
            continue
        warnings = [*fit["warnings"], warning]
        if any(fit is each for each in named):
            found = _calibrated(known(attempt.found), sample, options)
            if isinstance(found, str):
                warnings.append(f"There are no calibrated {noun}. {capitalised(found)}")
            else:
                lone = lone_fit(replace(attempt, found=found), sample, options)
                whole: FitRecord = {**fit, **lone, "criteria": fit["criteria"], "gof": fit["gof"]}
                fit = plain(whole)
        yield {**fit, "warnings": warnings}


def _calibrated(found: Inference, sample: Sample, options: Options) -> Inference | str:
    """Or the reason why not."""
    family = found.estimate.model.family
    is_wide = len(family.parameters) > MOST_PARAMETERS * max(len(sample.causes), 1)
    if is_wide or (isinstance(family, Composite) and family.parts[1:]):
        return "a model that may take minutes is calibrated only if that interval is asked for"
    request = replace(options.interval_request(), kinds=(KIND_FOR_FEW,))
    try:
        alone = Alone.of(found.estimate, found.targets, request, is_asked=False)
        return why_not_calibrated(alone) or with_intervals(found, alone)
    except Exception as error:  # What nobody asked for must never cost the fit.
        return explain(error)
