"""One group's rows, as evidence for or against a design."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.data import Rows, Sample
from censreport.data.sample import Layout
from censreport.errors import InputError


@dataclass(frozen=True, eq=False)
class Evidence:
    rows: Rows
    """In order of time, and in the file's order where times are tied."""
    numbers: Ints
    """The row of the file that each came from."""
    layout: Layout
    place: str

    @classmethod
    def of(cls, sample: Sample, group: int, noun: str | None = None) -> Evidence:
        """`noun` is what messages call a group, if not its block or condition."""
        rows = sample.rows
        paired = sample.layout in ("progressive", "inspection")
        numbers = np.cumsum(~(rows.survived & paired), dtype=np.intp)
        kept = (rows.count > 0) | (sample.layout == "inspection")
        chosen = np.flatnonzero(((rows.group == group) | (sample.grouping is None)) & kept)
        chosen = chosen[np.argsort(rows.last_seen[chosen], kind="stable")]
        place = sample.name
        if sample.grouping is not None:
            place += f", {noun or sample.grouping} {sample.group_labels[group]!r}"
        return cls(rows.take(chosen), numbers[chosen], sample.layout, place)

    @property
    def units(self) -> int:
        return round(float(self.rows.count.sum()))

    @property
    def failures(self) -> int:
        return round(float(self.rows.count[~self.rows.survived].sum()))

    def total_at(self, times: Floats, kind: Flags) -> Floats:
        """The units of the chosen rows that were last seen at each of the increasing `times`."""
        return _totals(self.rows.take(kind), times)

    def conflict(self, problem: str, row: int | None = None) -> InputError:
        where = "" if row is None else f", row {self.numbers[row]}"
        return InputError(f"{self.place}{where}: the design does not fit the data: {problem}.")

    def refuse(self, bad: Flags, problem: str) -> None:
        if bad.any():
            raise self.conflict(problem, int(bad.argmax()))

    def refuse_late_entry(self) -> None:
        self.refuse(self.rows.late, "it starts every unit at time 0, but this one enters later")

    def refuse_intervals(self) -> None:
        self.refuse(self.rows.bracketed, "it gives exact failure times, but this is an interval")

    def match_removals(self, expected: Rows) -> None:
        """Raise at the first time when the data and the design withdraw different numbers."""
        times = np.union1d(expected.last_seen, self.rows.last_seen)
        planned = _totals(expected.take(expected.survived), times)
        found = self.total_at(times, self.rows.survived)
        for index in np.flatnonzero(planned != found)[:1]:
            row = max(int(np.searchsorted(self.rows.last_seen, times[index], "right")) - 1, 0)
            raise self.conflict(
                f"it withdraws {planned[index]:,.0f} at time {times[index]:.10g}, "
                f"but the data withdraw {found[index]:,.0f}",
                row,
            )


def _totals(rows: Rows, times: Floats) -> Floats:
    totals = np.bincount(np.searchsorted(times, rows.last_seen), rows.count, len(times))
    return totals.astype(np.float64)
