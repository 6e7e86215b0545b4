"""What every design offers, and the pieces that their samplers share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.groups import Grouping
from censreport.data.sample import Layout
from censreport.designs.causes import with_drawn_causes
from censreport.designs.endless import ended
from censreport.designs.evidence import Evidence
from censreport.designs.variates import binomials
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families import Family
from censreport.families.distribution import Lifetime
from censreport.families.incidence import CompetingLaws
from censreport.records.designs import DesignSettings

MOST_DRAWS = 10_000_000
_NO_FILE = "This design is drawn only to resample a fit."
_TIES = (
    "Counts cannot be drawn under a design that withdraws units or stops at a given failure, since "
    "tied failures have no order. Complete, Type-I, random and inspection designs can be drawn."
)
_SMALLEST_UNIFORM = 2.0**-54


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    type: str
    title: str = field(compare=False)
    n: int
    """Units put on test; under first-failure censoring, groups of units."""
    assumed: bool = field(default=False, compare=False)
    """No design was stated, and this one was taken from the data."""
    grouping: Grouping | None = field(default=None, repr=False)
    group_labels: tuple[str, ...] = field(default=(), repr=False)

    @property
    def parts(self) -> tuple[Design, ...]:
        """The design of each group."""
        return (self,)

    @property
    def units(self) -> int:
        return self.n

    @property
    def cannot_draw(self) -> str | None:
        """Why no sample can be drawn, if that is so."""
        return None

    @property
    def needs_order(self) -> bool:
        """Whether what it does next depends on which failure came first."""
        return any(part.needs_order for part in self.parts if part is not self)

    def cannot_draw_from(self, family: Family) -> str | None:
        ties = _TIES if family.is_discrete and self.needs_order else None
        return self.cannot_fit(family) or ties or self.cannot_draw

    def cannot_fit(self, family: Family) -> str | None:
        return next(filter(None, (part.refuses(family) for part in self.parts)), None)

    def refuses(self, family: Family) -> str | None:
        """Why the likelihood of one group's rows would be wrong for this family, if it would."""
        return None

    @property
    def has_disjoint_rows(self) -> bool:
        """Whether no interval holds another sighting, so that no curve needs Turnbull's search."""
        return False

    @property
    @abstractmethod
    def width(self) -> int:
        """The uniforms that one replicate consumes."""

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The file layout that suits its samples."""

    def file_order(self) -> Ints:
        """The drawn columns in the order of a file: each removal after its failure."""
        raise InputError(self.cannot_draw or _NO_FILE)

    def draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        """One sample for each row of `uniforms`, which alone decides it, with a law for each group.

        Within a group the failure columns come first, then the survival columns. Columns that a
        replicate does not need have count 0. Only a unit that never fails, and that the design
        would watch for ever, survives in a failure column.
        """
        if self.cannot_draw:
            raise InputError(self.cannot_draw)
        if len(laws) != len(self.parts):
            raise InputError(f"The design needs {len(self.parts)} laws, not {len(laws)}.")
        if uniforms.ndim != 2 or uniforms.shape[1] != self.width:
            raise ValueError(f"uniforms must be (replicates, {self.width}), not {uniforms.shape}.")
        rows = self._draw(laws, np.maximum(uniforms, _SMALLEST_UNIFORM))
        if (np.isnan(rows.lower).any(axis=-1) & ~np.isnan(rows.lower).all(axis=-1)).any():
            raise InputError("The law's tail is too long to draw from. Type its survival function.")
        rows = ended(rows, laws)
        if isinstance(laws[0], CompetingLaws) and rows.cause is None:
            return with_drawn_causes(rows, laws[0], uniforms[:, 0], binomials)
        return rows

    def to_dict(self) -> DesignSettings:
        """Plain values that `parse_design` reads back."""
        settings = {"type": self.type, "n": self.n, **self._settings()}
        return cast(DesignSettings, {key: v for key, v in settings.items() if v is not None})

    def describe(self) -> str:
        """The design in sentences for a methods section."""
        note = ", assumed because no design was stated" if self.assumed else ""
        return f"{self.title}{note}. {self.procedure()}"

    def check(self, data: Evidence) -> None:
        """Raise an InputError that names the row, if this design cannot have given the data."""
        if data.units != self.units:
            raise data.conflict(
                f"it has {self.units:,} units, but the rows add up to {data.units:,}"
            )

    @abstractmethod
    def procedure(self) -> str:
        """How the test was run."""

    def with_parts(self, parts: Sequence[Design]) -> Design:
        return parts[0]

    def applied_to(self, data: Evidence) -> Design:
        """The design that `run` follows on these complete data."""
        Design.check(self, data)
        return self

    def run(self, survivors: Survivors) -> Rows:
        """Put units of known lifetime on test: a batch of one replicate."""
        raise InputError(self.cannot_draw or _NO_FILE)

    def run_each(self, hands: Sequence[Survivors]) -> Rows:
        """Put each group's own units on test."""
        (survivors,) = hands
        return self.run(survivors)

    @abstractmethod
    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows: ...

    def _settings(self) -> dict[str, Any]:
        return {}


def failures_then_survivals(
    lower: Floats, upper: Floats, failed: Floats, left_at: Floats, removed: Floats
) -> Rows:
    """The batch of one group, from (replicates, columns) arrays."""
    lower = np.hstack([lower, left_at])
    upper = np.hstack([upper, np.full(left_at.shape, np.inf)])
    count = np.hstack([failed, removed], dtype=np.float64)
    return Rows(lower, upper, count, np.zeros(lower.shape), np.zeros(lower.shape[1], dtype=np.intp))


def interleaved(failures: int, follows: Ints) -> Ints:
    """The file order of columns in which survival i comes after failure `follows[i]`."""
    return np.argsort(np.concatenate([np.arange(failures), follows]), kind="stable")


def end_to_end(orders: Sequence[Ints]) -> Ints:
    """The file order of groups whose rows follow one another, from that of each."""
    offsets = np.cumsum([0, *map(len, orders)])
    return np.concatenate([order + offsets[at] for at, order in enumerate(orders)])
