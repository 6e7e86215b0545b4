"""What any of R's fitting functions leaves, in one form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.study.claims.saved.mapping import Formulas


@dataclass(frozen=True, eq=False, kw_only=True)
class SavedFit:
    kind: str
    """The R function."""
    numbers: Floats
    """Their estimate, in their order and on their scale."""
    names: Sequence[str]
    """One for each number, and empty where it has none."""
    held: Sequence[int] = ()
    """The places of the numbers that they did not estimate."""
    value: float | None = None
    """Of their objective there."""
    hessian: Floats | None = None
    """Of their objective, whatever its sign. This and the next two leave out the held numbers."""
    covariance: Floats | None = None
    errors: Floats | None = None
    is_outer_product: bool = False
    """Whether the Hessian is BHHH's stand-in."""
    converged: bool | None = None
    measures: Mapping[str, float] = field(default_factory=dict)
    """Criteria and statistics, under our names."""
    model: str | None = None
    """The family, if the object says."""
    formulas: Formulas | None = None
    """None where neither the object nor the user has said what the numbers are."""
    options: Mapping[str, object] = field(default_factory=dict)
    """Those that its regression calls for."""

    @property
    def free(self) -> Flags:
        return ~np.isin(np.arange(len(self.numbers)), self.held)

    @property
    def estimated(self) -> list[int]:
        """The places of the numbers that are `free`."""
        return [at for at in range(len(self.numbers)) if at not in self.held]

    def fixed_by(self, formulas: Formulas) -> dict[str, float]:
        """The parameters that no estimated number moves."""
        return {
            name: formula(self.numbers)
            for name, formula in formulas.items()
            if {*formula.places.values()} <= {*self.held}
        }

    @property
    def implied(self) -> dict[str, object]:
        """The options under which our fit is the same as theirs."""
        fixed = self.fixed_by(self.formulas or {})
        return {**self.options, **({"fix": fixed} if fixed else {})}
