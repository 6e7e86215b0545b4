"""Limits on what an analysis or a study may ask for. The manual states them."""

from __future__ import annotations

from collections.abc import Sized
from typing import Protocol

from censreport.errors import InputError

MOST_MODELS = 200
MOST_POINTS = 200
"""Of `at`, and of `quantile`."""
MOST_CALLS = 2000
"""Quantities of one fit, each time and probability counted."""
MOST_TARGETS = 20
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


def at_most(count: int, most: int, noun: str, remedy: str = "") -> None:
    if count > most:
        raise InputError(f"There are {count:,} {noun}; the limit is {most:,}. {remedy}".strip())


class _Lists(Protocol):
    @property
    def at(self) -> Sized: ...
    @property
    def quantiles(self) -> Sized: ...
    @property
    def change_times(self) -> Sized: ...
    @property
    def losses(self) -> Sized: ...
    @property
    def draws(self) -> object: ...


def check_lists(options: _Lists) -> None:
    at_most(len(options.at), MOST_POINTS, "values of at")
    at_most(len(options.quantiles), MOST_POINTS, "values of quantile")
    at_most(len(options.change_times), MOST_CHANGE_TIMES, "change times")
    at_most(len(options.losses), MOST_LOSSES, "losses")
    if isinstance(options.draws, int):
        at_most(options.draws, MOST_RESAMPLES, "draws")
