"""Limits on what an analysis or a study may ask for. docs/limits.md states them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from censreport.errors import InputError
from censreport.families import get_family
from censreport.inference.intervals import any_resamples
from censreport.inference.methods import using

if TYPE_CHECKING:
    from censreport.data import Sample
    from censreport.simulation import Job
    from censreport.study.options import Options

MOST_MODELS = 200
MOST_POINTS = 200
"""Of `at`, and of `quantile`."""
MOST_CHANGE_TIMES = 20
MOST_LOSSES = 20
MOST_PRIORS = 100
"""Sets of priors that a simulation compares."""
MOST_RESAMPLES = 2_000_000
MOST_HELD = 50_000_000
"""Numbers that the draws of one analysis, or the refits of one bootstrap, keep in memory."""
MOST_CHUNKS = 1_000_000
MOST_DESIGN_ENTRIES = 10_000_000
MOST_TABLES = 200
LARGEST_STUDY_FILE = 1_000_000

_USUAL_QUANTITIES = 3


def at_most(count: int, most: int, noun: str, remedy: str = "") -> None:
    if count > most:
        raise InputError(f"There are {count:,} {noun}; the limit is {most:,}. {remedy}".strip())


def check_lists(options: Options) -> None:
    at_most(len(options.at), MOST_POINTS, "values of at")
    at_most(len(options.quantiles), MOST_POINTS, "values of quantile")
    at_most(len(options.change_times), MOST_CHANGE_TIMES, "change times")
    at_most(len(options.losses), MOST_LOSSES, "losses")
    if isinstance(options.draws, int):
        at_most(options.draws, MOST_RESAMPLES, "draws")


def check_analysis(sample: Sample, options: Options) -> None:
    """The products that decide how much memory the draws take."""
    copies = max(len(sample.block_labels) - 1, 0) + len(options.change_times)
    copies += sample.has_conditions
    sizes = [len(get_family(model).parameters) + copies for model in options.models]
    quantities = _USUAL_QUANTITIES + 3 * len(options.at) + len(options.quantiles)
    for method in using("draws", options.methods):
        at_most(
            options.draw_settings(method).draws * sum(size + quantities for size in sizes),
            MOST_HELD,
            "numbers to hold (draws times the parameters and quantities of all models)",
            "Ask for fewer draws, models or values of at.",
        )
    if any_resamples(options.intervals):
        _check_refits(options.resamples * (1 + (options.inner_draws or 0)), max(sizes))


def check_jobs(jobs: Iterable[Job], replicates: int) -> None:
    chunks = 0
    for job in jobs:
        own = job.estimator
        if any_resamples(own.intervals):
            _check_refits(own.resamples * (1 + own.inner_draws), len(job.model.parameters))
        chunks += len(job.chunks(replicates))
    remedy = "Ask for fewer replicates, cells or draws, or split the simulation in two."
    at_most(chunks, MOST_CHUNKS, "chunks of replicates to compute and store", remedy)


def _check_refits(refits: int, parameters: int) -> None:
    at_most(
        refits * (parameters + 1) ** 2,
        MOST_HELD,
        "numbers to hold (refits times the square of one more than the parameters)",
        "Ask for fewer draws or inner-draws.",
    )
