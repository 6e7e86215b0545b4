"""Any design, with its times rounded as the data's were."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import ClassVar

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.data.rounding import nearest, on_grid, widened
from censreport.data.sample import Layout, Rounding
from censreport.designs.design import Design
from censreport.families.distribution import Lifetime
from censreport.records.designs import DesignSettings


@dataclass(frozen=True, kw_only=True)
class Rounded(Design):
    whole: Design
    rounding: Rounding = field(compare=False, repr=False)
    layout: ClassVar[Layout] = "interval"

    @classmethod
    def of(cls, whole: Design, rounding: Rounding) -> Rounded:
        shared = {each.name: getattr(whole, each.name) for each in fields(Design)}
        return cls(**shared, whole=whole, rounding=rounding)

    @property
    def parts(self) -> tuple[Design, ...]:
        return tuple(Rounded.of(part, self.rounding) for part in self.whole.parts)

    @property
    def units(self) -> int:
        return self.whole.units

    @property
    def width(self) -> int:
        return self.whole.width

    @property
    def cannot_draw(self) -> str | None:
        return self.whole.cannot_draw

    @property
    def needs_order(self) -> bool:
        return self.whole.needs_order

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        rows, seen = self.whole.draw(laws, uniforms), self.rounding.recorded
        if on_grid(seen.lower[seen.survived], self.rounding).all():
            left_at = nearest(rows.lower, self.rounding)
            left_at = np.where(rows.late, np.maximum(left_at, rows.entry), left_at)
            rows = replace(rows, lower=np.where(rows.survived, left_at, rows.lower))
        return widened(rows, self.rounding)

    def procedure(self) -> str:
        return (
            f"{self.whole.procedure()} Times were rounded to a step of {self.rounding.step:g}, so "
            "each failure is taken as an interval of that width."
        )

    def to_dict(self) -> DesignSettings:
        return self.whole.to_dict()
