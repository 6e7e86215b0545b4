"""Tests that are watched continuously and withdraw survivors at failures.

Complete, Type-I, Type-II, progressive, adaptive, hybrid, first-failure and binomial designs are
all a removal scheme and a rule for stopping, so they share one sampler and one check.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.sample import Layout
from censreport.designs.design import MOST_DRAWS, Design, failures_then_survivals, interleaved
from censreport.designs.evidence import Evidence
from censreport.designs.schemes import Scheme
from censreport.designs.stopping import StoppingRule
from censreport.designs.variates import binomials, exponentials
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families.distribution import Lifetime
from censreport.words import counted


@dataclass(frozen=True, kw_only=True)
class Monitored(Design):
    scheme: Scheme
    rule: StoppingRule
    keys: tuple[str, ...]
    """Those that its type accepts."""
    threshold: float | None = None
    """Failures from this time on withdraw nothing, except the last."""
    group_size: int = 1
    probability: float | None = None
    """The chance that each spare unit is withdrawn at a failure, in place of a fixed scheme."""

    @property
    def units(self) -> int:
        return self.n * self.group_size

    @property
    def stop(self) -> float | None:
        """The time by which the test has surely ended."""
        return None if self.rule.fewest else self.rule.stages[0].time

    @property
    def has_fixed_scheme(self) -> bool:
        return self.threshold is None and self.probability is None

    @property
    def width(self) -> int:
        return self._most_failures + (0 if self.probability is None else self.scheme.m - 1)

    @property
    def layout(self) -> Layout:
        if self.rule.is_timed or self.group_size > 1:
            return "status"
        return "complete" if self.type == "complete" else "progressive"

    @property
    def needs_order(self) -> bool:
        awaited = self.rule.stages[0].failure
        return bool(self.scheme.early) or self.group_size > 1 or awaited < self.n

    @property
    def _most_failures(self) -> int:
        return int(min(self.rule.most, self.scheme.most))

    @property
    def _removal_steps(self) -> Ints:
        """The failures, counted from 0, that can be followed by an early removal."""
        if self.probability is not None or self.group_size > 1:
            return np.arange(self.scheme.m - 1)
        return np.array([number - 1 for number, _ in self.scheme.early], dtype=np.intp)

    @property
    def _leaves_survivors(self) -> bool:
        return self.units > self.rule.fewest

    def file_order(self) -> Ints:
        failures = self._most_failures
        ending = np.full(int(self._leaves_survivors), failures)
        return interleaved(failures, np.concatenate([self._removal_steps, ending]))

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        (law,) = laws
        spacings = exponentials(uniforms[:, : self._most_failures]) / self.group_size
        removed = self._plan(uniforms[:, self._most_failures :])
        cumhaz = np.cumsum(spacings / self._at_risk(removed), axis=1)
        if self.threshold is not None:
            # The plan holds up to the first failure past the threshold, so it can find that one.
            removed = removed * (cumhaz < law.cumhaz(np.array([self.threshold])))
            cumhaz = np.cumsum(spacings / self._at_risk(removed), axis=1)
        return self._observe(law.time_at(cumhaz), removed)

    def _plan(self, uniforms: Floats) -> Floats:
        """The early removals after each failure, in one row if all replicates share them."""
        if self.probability is None:
            return self.scheme.planned(self._most_failures)[None]
        removed = np.zeros((len(uniforms), self.scheme.m))
        spare = np.full(len(uniforms), float(self.scheme.last))
        for step, column in enumerate(uniforms.T):
            removed[:, step] = binomials(column, spare, self.probability)
            spare -= removed[:, step]
        return removed

    def _at_risk(self, removed: Floats) -> Floats:
        leaving = removed + 1
        return self.n - np.cumsum(leaving, axis=1) + leaving

    def _observe(self, times: Floats, removed: Floats) -> Rows:
        """Apply the stopping rule to the failure times of a test that is left to run."""
        end, seen = self.rule.end(times), self.rule.sees(times)
        times = np.minimum(times, end)
        steps = self._removal_steps
        left_at = times[:, steps]
        withdrawn = seen[:, steps] * ((removed[:, steps] + 1) * self.group_size - 1)
        if self._leaves_survivors:
            remaining = self.units - seen.sum(axis=1) - withdrawn.sum(axis=1)
            left_at = np.hstack([left_at, end])
            withdrawn = np.column_stack([withdrawn, remaining])
        return failures_then_survivals(times, times, seen.astype(np.float64), left_at, withdrawn)

    def run(self, survivors: Survivors) -> Rows:
        if self.group_size > 1:
            survivors.pack(self.group_size)
        removed = self._plan(survivors.rng.random((1, self.width - self._most_failures)))
        times: list[float] = []
        for step in np.flatnonzero(removed[0]):
            times += survivors.fail(int(step) + 1 - len(times)).tolist()
            if times[-1] >= (self.threshold or np.inf):
                removed[0, step:] = 0
                break
            survivors.withdraw(int(removed[0, step]))
        times += survivors.fail(self._most_failures - len(times)).tolist()
        return self._observe(np.array([times]), removed)

    def check(self, data: Evidence) -> None:
        """Replay the design on the data's failure times, and compare the removals."""
        data.refuse_late_entry()
        data.refuse_intervals()
        super().check(data)
        rows, rule = data.rows, self.rule
        if self.stop is not None:
            data.refuse(rows.lower > self.stop, f"it ends by time {self.stop:.10g}")
        late = rows.exact & ~rule.sees(rows.lower, np.cumsum(rows.count * rows.exact))
        data.refuse(late, f"it ends {rule.in_words()}, and this failure is a later one")
        if data.failures < rule.fewest:
            least = "at least " * rule.is_timed
            raise data.conflict(
                f"it has {least}{rule.fewest} failures, but the data have {data.failures}"
            )
        size = max(self.scheme.m, data.failures)
        if size > MOST_DRAWS:
            raise InputError(f"A design with over {MOST_DRAWS:,} failures cannot be checked.")
        times = np.repeat(rows.lower[rows.exact], rows.count[rows.exact].astype(np.intp))
        times = np.append(times, np.full(size - len(times), np.inf))
        scheme = self.scheme if self.probability is None else Scheme.seen_in(data)
        removed = scheme.planned(len(times)) * (times < (self.threshold or np.inf))
        data.match_removals(self._observe(times[None], removed[None]).replicates(0))

    def _settings(self) -> dict[str, Any]:
        settings = {
            "m": self.scheme.m,
            "removed": self.scheme.text(),
            "threshold": self.threshold,
            **self.rule.settings,
            "group_size": self.group_size,
            "probability": self.probability,
        }
        return {key: value for key, value in settings.items() if key in self.keys}

    def procedure(self) -> str:
        if self.group_size > 1:
            sentences = [
                f"The test started with {self.n:,} groups of {self.group_size:,} units and ended "
                f"{self._ending()}. Each group left the test at its first failure."
            ]
        else:
            units = counted(self.n, "unit")
            sentences = [f"The test started with {units} and ended {self._ending()}."]
        if self.scheme.early:
            who = "Further groups" if self.group_size > 1 else "Survivors"
            verb = "were to be" if self.threshold or self.rule.is_timed else "were"
            sentences.append(f"{who} {verb} withdrawn {self.scheme.in_words()}.")
        if self.threshold is not None:
            sentences.append(f"From time {self.threshold:g} on, none was withdrawn until the end.")
        if self.probability is not None:
            sentences.append(
                f"At each earlier failure a binomial number of survivors was withdrawn, with "
                f"probability {self.probability:g}, out of those not needed to reach that failure."
            )
        return " ".join(sentences)

    def _ending(self) -> str:
        (failure, time), *others = self.rule.stages
        if others or failure < self.n:
            return self.rule.in_words()
        if time < np.inf:
            return f"at time {time:g}"
        return "when all had failed" if failure == self.units else self.rule.in_words()
