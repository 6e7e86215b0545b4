"""A life test's outcome as weighted rows, whatever its design."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from censreport.arrays import Flags, Floats, Ints, as_slice
from censreport.data.groups import Grouping, HasGroups, label_columns
from censreport.data.writing import csv_text
from censreport.words import counted, listing

if TYPE_CHECKING:
    import pandas as pd

Layout = Literal["complete", "status", "progressive", "interval", "inspection", "records"]
JUST_ABOVE_ZERO = 1e-300
UNKNOWN_CAUSE = "unknown"
_MARGIN = 0.08
_HAIR = 2.0**-40


@dataclass(frozen=True, eq=False)
class Rows:
    """`count` units of `group` that came under watch at `entry` and failed in (lower, upper].

    Equal bounds are an exact failure, an infinite `upper` a survival, and a zero `lower` a
    left-censored failure. A zero `entry` is a watch from the start. Among negative times a
    left-censored failure has a `lower` of minus infinity, and a bound or an entry that is really at
    0 is held as `JUST_ABOVE_ZERO`.

    The last axis runs over rows. A batch of samples has a leading axis of replicates on every other
    column, pads with rows of count 0, and shares one `group` vector.
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    group: Ints
    horizon: Floats | None = field(default=None, kw_only=True)
    """Under right truncation, the units are in the data only because they failed by this time,
    which is no less than `upper`. It is infinite for a row that is not truncated."""
    cause: Floats | None = field(default=None, kw_only=True)
    """Under competing risks, what the units failed from: 1, 2, ..., or 0 if no cause is known."""

    @property
    def known_cause(self) -> Floats:
        """`cause`, for any rows."""
        return np.broadcast_to(0.0, self.count.shape) if self.cause is None else self.cause

    @property
    def exact(self) -> Flags:
        return np.equal(self.lower, self.upper)

    @property
    def survived(self) -> Flags:
        return np.isinf(self.upper)

    @property
    def bracketed(self) -> Flags:
        """Failures known only to lie in an interval, which may start at 0."""
        return ~self.exact & ~self.survived

    @property
    def left_censored(self) -> Flags:
        return np.asarray(self.bracketed & ((self.lower == 0) | np.isneginf(self.lower)))

    @property
    def earliest(self) -> Floats:
        """`lower`, but minus infinity where nothing bounds a failure from below."""
        return np.where(self.left_censored, -np.inf, self.lower)

    @property
    def entered(self) -> Floats:
        """`entry`, but minus infinity for a watch from the start."""
        return np.where(self.late, self.entry, -np.inf)

    @property
    def spread(self) -> float:
        """The mean distance of one sample's times from their median."""
        times = self.last_seen[self.count > 0]
        return float(np.abs(times - np.median(times)).mean())

    @property
    def late(self) -> Flags:
        """Left-truncated."""
        return np.not_equal(self.entry, 0)

    @property
    def latest(self) -> Floats:
        """`horizon`, for any rows."""
        return np.broadcast_to(np.inf, self.count.shape) if self.horizon is None else self.horizon

    @property
    def cut(self) -> Flags:
        """Right-truncated."""
        return np.isfinite(self.latest)

    @property
    def is_cut(self) -> bool:
        return self.horizon is not None and bool((self.cut & (self.count > 0)).any())

    @property
    def is_signed(self) -> bool:
        """Whether any time is one that no lifetime can be: negative, or a failure at 0."""
        below = ((self.lower < 0) & (self.lower > -np.inf)) | (self.entry < 0) | (self.upper <= 0)
        return bool((below & (self.count > 0)).any())

    @property
    def last_seen(self) -> Floats:
        """When each row's units were found failed, or were last known to be alive."""
        return np.where(self.survived, self.lower, self.upper)

    def mapped(self, change: Callable[[Floats], Floats]) -> Rows:
        """With `change` applied to each column that a replicate has of its own."""
        own = ((name, getattr(self, name)) for name in _OWN_COLUMNS)
        columns: dict[str, Any] = {name: change(each) for name, each in own if each is not None}
        return replace(self, **columns)

    def take(self, rows: Flags | Ints) -> Rows:
        """The chosen rows, of every replicate."""
        chosen = rows if self.count.ndim == 1 else as_slice(np.arange(len(self.group))[rows])
        return replace(self.mapped(lambda column: column[..., chosen]), group=self.group[chosen])

    def replicates(self, chosen: int | slice | Ints) -> Rows:
        """Some replicates of a batch; one index gives a single sample's rows."""
        return self.mapped(lambda column: column[chosen])

    def unit_by_unit(self) -> Rows:
        """Each row of one sample, as many times as it has units. The counts stay as they were."""
        return self.take(np.repeat(np.arange(self.count.size), self.count.astype(np.intp)))

    def repeated(self, times: int = 1) -> Rows:
        """One sample as a batch of equal replicates."""
        return self.mapped(lambda column: np.tile(column, (times, 1)))

    @classmethod
    def joined(cls, parts: Sequence[Rows]) -> Rows:
        """The rows of each part in turn."""
        if any(part.horizon is not None for part in parts):
            parts = [replace(part, horizon=part.latest) for part in parts]
        if any(part.cause is not None for part in parts):
            parts = [replace(part, cause=part.known_cause) for part in parts]
        names = (name for name, column in vars(parts[0]).items() if column is not None)
        return cls(**{k: np.concatenate([getattr(p, k) for p in parts], axis=-1) for k in names})

    def split_removals(self) -> tuple[Rows, Floats]:
        """The failure rows of a `progressive` or `inspection` sample, and the removals at each."""
        failed = ~self.survived
        line = np.cumsum(failed) - 1
        removed = np.bincount(line, np.where(failed, 0.0, self.count))
        return self.take(failed), removed.astype(np.float64)


def as_bound(times: Floats) -> Floats:
    """Among negative times, a lower bound or an entry in which 0 means 0."""
    return np.where(times == 0, JUST_ABOVE_ZERO, times)


def just_before(times: Floats) -> Floats:
    """The upper end of an interval that stops short of a failure at each time."""
    return np.where(times == 0, -JUST_ABOVE_ZERO, times * (1 - _HAIR * np.sign(times)))


def as_written(rows: Rows) -> Rows:
    """With each interval that ends just before an exact failure as ending at it."""
    times = np.append(np.sort(rows.lower[rows.exact]), np.inf)
    following = times[np.searchsorted(times, rows.upper)]
    is_short = rows.bracketed & (rows.upper >= just_before(just_before(following)))
    return replace(rows, upper=np.where(is_short, following, rows.upper))


def from_start(rows: Rows) -> Rows:
    """Where times are negative, a time a little before them all stands in for the start."""
    if not rows.is_signed:
        return rows
    known = np.where(rows.late, rows.entry, np.where(rows.left_censored, rows.upper, rows.lower))
    first = np.where(rows.count > 0, known, np.inf).min(axis=-1, keepdims=True)
    last = np.where(rows.count > 0, rows.last_seen, -np.inf).max(axis=-1, keepdims=True)
    start = np.where(first > 0, 0.0, first - _MARGIN * np.where(last > first, last - first, 1.0))
    lower = np.where(rows.left_censored, start, rows.lower)
    return replace(rows, lower=lower, entry=np.where(rows.late, rows.entry, start))


_OWN_COLUMNS: tuple[str, ...] = tuple(c.name for c in fields(Rows) if c.name != "group")


@dataclass(frozen=True, eq=False)
class Covariates:
    """The distinct settings of a regression's columns. A row's `group` is its setting."""

    formula: str
    columns: Mapping[str, NDArray[Any]]
    """One entry a setting: floats, or labels as objects."""
    categorical: frozenset[str] = frozenset()
    """The columns that were saved as categories, whatever their labels."""


@dataclass(frozen=True, eq=False)
class Rounding:
    """Times were rounded to `origin` plus a whole number of steps."""

    step: float
    origin: float
    recorded: Rows
    """The rows before their failures were widened to intervals, in the same order."""
    layout: Layout


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """How a sample was read, so that a report can say how to read it again."""

    rows: Rows | None
    """What that gave. None once the sample has been changed."""
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """Of `read`."""
    path: Path | None = None
    bundled: str | None = None
    content: bytes | None = None
    """Of a text file that holds nothing but what the sample has."""


@dataclass(frozen=True, eq=False, repr=False)
class Sample(HasGroups):
    """One data set: its rows, and what is known about where they came from.

    In the `progressive` and `inspection` layouts each line of the file gives a failure row and,
    if units were withdrawn, a survival row. An inspection that found no failure keeps its row,
    with count 0. The groups of a `condition` are always ("use", "accelerated"); with blocks too,
    they are ("A, use", "A, accelerated", "B, use", ...).
    """

    rows: Rows
    layout: Layout
    grouping: Grouping | None = None
    group_labels: tuple[str, ...] = ()
    name: str = "data"
    unit: str | None = None
    credit: str | None = None
    design: Mapping[str, object] | None = field(default=None)
    """How the test was run, with the keys of `--design`, where that has been stated."""
    change_times: tuple[float, ...] = ()
    """When the stress was raised, for a step-stress test."""
    covariates: Covariates | None = None
    reading: tuple[str, ...] = ()
    """Each choice that was made in reading the file, as a sentence."""
    warnings: tuple[str, ...] = ()
    """What may have been misread, such as a column that was left out and might be a count."""
    is_weighted: bool = False
    """Whether the rows' counts are case weights, some of them fractions."""
    measured: str | None = None
    """What the values are, such as "strength", where a header says that they are no times."""

    rounding: Rounding | None = None
    causes: tuple[str, ...] = ()
    """The labels of the causes of failure, in the order of the rows' numbers."""
    origin: Origin | None = None

    @property
    def as_recorded(self) -> Sample:
        """With rounded times as they were given."""
        if self.rounding is None:
            return self
        rows = replace(self.rounding.recorded, group=self.rows.group)
        return replace(self, rows=rows, layout=self.rounding.layout, rounding=None)

    @property
    def units(self) -> Floats:
        """What each row adds to `n`. A weighted row is one observation, as in `survreg`."""
        return np.sign(self.rows.count) if self.is_weighted else self.rows.count

    @property
    def n(self) -> int:
        """Units put on test."""
        return round(float(self.units.sum()))

    @property
    def failures(self) -> int:
        """Units that failed."""
        return round(float(self.units[~self.rows.survived].sum()))

    @property
    def failures_by_cause(self) -> list[int]:
        """Those of unknown cause, and then those from each of `causes`."""
        failed = self.units * ~self.rows.survived
        counts = np.bincount(self.rows.known_cause.astype(np.intp), failed, len(self.causes) + 1)
        return [round(float(count)) for count in counts]

    def of_group(self, group: int) -> Sample:
        """One group, as a sample of its own."""
        rows = self.rows.take(self.rows.group == group)
        rows = replace(rows, group=np.zeros_like(rows.group))
        return replace(self, rows=rows, grouping=None, group_labels=(), design=None, rounding=None)

    def describe(self) -> str:
        """Such as "38 units: 11 failed, 27 right-censored"."""
        return ": ".join(self.size_and_outcomes())

    def size_and_outcomes(self) -> tuple[str, str]:
        rows = self.rows
        if self.layout == "records":
            groups = counted(len(self.group_labels), self.grouping) if self.grouping else ""
            size = counted(self.n, "record") + f" in {groups}" * bool(groups)
            return size, f"each {'below' if rows.is_cut else 'above'} the one before"
        from_zero = rows.left_censored
        kinds = {"failed": rows.exact}
        if self.layout == "inspection":
            kinds["failed between inspections"] = rows.bracketed
        else:
            kinds |= {"left-censored": from_zero, "interval-censored": rows.bracketed & ~from_zero}
        kinds["right-censored"] = rows.survived
        totals = {kind: self.units[chosen].sum() for kind, chosen in kinds.items()}
        size = counted(self.n, "weighted row" if self.is_weighted else "unit")
        if self.grouping is not None:
            size += f" in {counted(len(self.group_labels), self.grouping)}"
        outcomes = ", ".join(f"{total:,.0f} {kind}" for kind, total in totals.items() if total)
        if self.causes:
            unknown, *failures = self.failures_by_cause
            named = [f"{n:,} from {name}" for n, name in zip(failures, self.causes, strict=True)]
            outcomes += f"; {listing(named + [f'{unknown:,} of unknown cause'] * bool(unknown))}"
        if late := self.units[rows.late].sum():
            outcomes += f"; {late:,.0f} left-truncated"
        if cut := self.units[rows.cut].sum():
            outcomes += f"; {cut:,.0f} right-truncated"
        if self.is_weighted:
            outcomes += f"; total weight {rows.count.sum():,.6g}"
        return size, outcomes

    def digest(self) -> str:
        """SHA-256 of the rows in their order, the same on every platform."""
        rows = self.rows
        columns = np.stack([rows.lower, rows.upper, rows.count, rows.entry, rows.group], axis=-1)
        content = (columns + 0.0).astype("<f8").tobytes()
        if rows.horizon is not None:
            content += (rows.horizon + 0.0).astype("<f8").tobytes()
        if self.causes:
            content += rows.known_cause.astype("<f8").tobytes() + json.dumps(self.causes).encode()
        if self.covariates is not None:
            settings = {name: values.tolist() for name, values in self.covariates.columns.items()}
            content += json.dumps(settings).encode()
        return hashlib.sha256(content).hexdigest()

    def to_frame(self) -> pd.DataFrame:
        """The sample in the columns of its layout."""
        import pandas as pd

        return pd.DataFrame(columns_of(self))

    def to_csv(self) -> str:
        """CSV text that reads back as the same rows, once any weights or causes are named."""
        return csv_text(columns_of(self))

    def __repr__(self) -> str:
        unit = f"; in {self.unit}" if self.unit else ""
        return f"<Sample {self.name!r}, {self.describe()}{unit}>"


def origin_of(sample: Sample) -> Origin | None:
    """None for a sample that was made from another."""
    return sample.origin if sample.origin and sample.origin.rows is sample.rows else None


def columns_of(sample: Sample) -> dict[str, NDArray[Any]]:
    """Optional columns appear only where they say something."""
    rows = as_written(sample.rows) if sample.design else sample.rows
    columns: dict[str, NDArray[Any]] = {}
    removed = None
    if sample.layout in ("progressive", "inspection"):
        rows, removed = rows.split_removals()
    for name, labels in label_columns(sample.grouping, sample.group_labels).items():
        columns[name] = np.array(labels, dtype=object)[rows.group]
    if sample.covariates is not None:
        columns |= {name: values[rows.group] for name, values in sample.covariates.columns.items()}
    if rows.entry.any():
        columns["entry"] = rows.entered if rows.is_signed else rows.entry
    if sample.layout in ("interval", "inspection"):
        columns |= {"lower": rows.lower, "upper": rows.upper}
    else:
        columns["time"] = rows.lower
    if rows.is_cut and sample.layout != "records":
        columns["truncated_at"] = rows.latest
    if sample.layout == "status":
        columns["status"] = rows.exact.astype(np.int64)
    if sample.layout == "inspection":
        columns["failed"] = rows.count.astype(np.int64)
    elif sample.is_weighted:
        columns["weights"] = rows.count
    elif (rows.count != 1).any():
        columns["count"] = rows.count.astype(np.int64)
    if sample.causes:
        names = np.array([UNKNOWN_CAUSE, *sample.causes], dtype=object)
        is_failure = ~rows.survived & (rows.count + rows.known_cause > 0)
        columns["cause"] = np.where(is_failure, names[rows.known_cause.astype(np.intp)], "")
    if removed is not None:
        columns["removed"] = removed.astype(np.int64)
    return columns
