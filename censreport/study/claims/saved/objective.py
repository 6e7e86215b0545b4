"""How their objective stands to ours: its sign, a factor, a constant, or a known mistake."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from censreport.arrays import Floats
from censreport.data import Rows, Sample
from censreport.estimation import TIES
from censreport.estimation.estimate import Estimate
from censreport.estimation.method import Goal, Surface
from censreport.inference import METHODS
from censreport.records.absent import known

NEGLIGIBLE = 1e-3
"""A gap in a log-likelihood that R's optimisers may leave, at their default settings."""


@dataclass(frozen=True)
class Form:
    """Their objective is `factor` times the sum of ours and `constant`."""

    factor: float
    constant: float = 0.0
    words: str = ""
    """What the constant is."""

    def as_ours(self, value: float) -> float:
        return value / self.factor - self.constant

    def of(self, noun: str) -> str:
        size = abs(self.factor)
        whole = f"the {noun}" + (f" divided by {1 / size:g}" if size < 1 else "")
        if size > 1:
            return f"{self.factor:g} times {whole}"
        return f"minus {whole}" if self.factor < 0 else whole


@dataclass(frozen=True, eq=False)
class Objective:
    """A function that they may have optimised."""

    estimate: Estimate
    goal: Goal
    surface: Surface
    mistake: str = ""
    """How it differs from ours, if by a fault in the code."""
    option: str = ""
    """What would make it ours, if it is a sound choice."""

    @classmethod
    def of(cls, estimate: Estimate, rows: Rows | None = None) -> Objective:
        goal = known(METHODS[estimate.method].goal)
        rows = estimate.sample.rows if rows is None else rows
        return cls(estimate, goal, goal.surface(estimate.model, rows, estimate.options))

    def heights(self, points: Floats) -> Floats:
        return np.asarray(self.surface.function(points, 0, None)[0] + self.surface.constant)

    def forms(self, value: float | None, heights: Floats, digits: int) -> list[Form | None]:
        """For each height of ours, the plainest form that gives their value to so many digits."""
        found: list[Form | None] = [None] * len(heights)
        for form in self._forms[::-1] if value is not None else ():
            ours = form.as_ours(known(value))
            for at in np.flatnonzero(np.abs(heights - ours) <= 10.0**-digits * (1 + abs(ours))):
                found[at] = form
        return found

    @cached_property
    def _forms(self) -> list[Form]:
        sample = self.estimate.sample
        counts = (sample.n, sample.n + 1, sample.failures, sample.failures + 1)
        sizes = dict.fromkeys([1.0, 2.0, *(1 / count for count in counts if count)])
        constants = [(0.0, ""), *_constants(sample)]
        return [
            Form(sign * size, *each) for size in sizes for each in constants for sign in (1, -1)
        ]

    def with_rivals(self) -> Iterator[Objective]:
        """Itself first. The others are built only if they are asked for."""
        yield self
        estimate, rows = self.estimate, self.estimate.sample.rows
        has_spacings = (rows.exact & (rows.count > 0)).any() and not rows.late.any()
        for name, method in METHODS.items():
            has_ties = "ties" in method.options
            if not (method.has_profile and method.is_direct and (has_spacings or not has_ties)):
                continue
            for options in [{"ties": rule} for rule in TIES] if has_ties else [{}]:
                if (method.goal, options) != (self.goal, estimate.options):
                    other = Objective.of(replace(estimate, method=name, options=options))
                    rule = "".join(
                        f" --ties {x}" for x in options.values() if x != next(iter(TIES))
                    )
                    yield replace(other, option=f"--method {name}{rule}")
        if rows.survived.any() and rows.exact.any():
            failed = replace(rows, upper=rows.last_seen)
            mistakes = {
                "leaves out the censored units": rows.take(~rows.survived),
                "takes the censored units for failures": failed,
            }
            for words, own in mistakes.items():
                yield replace(Objective.of(estimate, own), mistake=words)


def _constants(sample: Sample) -> Iterator[tuple[float, str]]:
    rows = sample.rows
    yield _arrangements(rows), "the combinatorial constant of the design"
    normal = float(rows.count[rows.exact].sum()) * math.log(2 * math.pi) / 2
    yield normal, "log(2 pi)/2 for each failure"
    if (rows.lower[rows.exact] > 0).all():
        logs = float(rows.count[rows.exact] @ np.log(rows.lower[rows.exact]))
        yield logs, "the sum of the log times of failure"
        yield logs + normal, "the log time and log(2 pi)/2 for each failure"


def _arrangements(rows: Rows) -> float:
    """The log of the ways to pick each group's failures, in order, from the units then at risk."""
    rows = rows.take(np.lexsort((rows.survived, rows.last_seen, rows.group)))
    passed = np.cumsum(rows.count)
    left = passed[np.searchsorted(rows.group, rows.group, side="right") - 1] - passed
    ordered = gammaln(left + rows.count + 1) - gammaln(left + 1)
    # An inspection does not show the order of the failures that it finds.
    ways = ordered - np.where(rows.exact, 0.0, gammaln(rows.count + 1))
    return float(ways[~rows.survived].sum())
