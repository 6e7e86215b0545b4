"""A family whose time scale, or some of whose parameters, are linear in covariates.

A point is the family's coordinates at the reference setting, then the coefficients of the centred
and scaled columns. So a term such as 1/T, which barely varies, is no harder to fit than any other.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf, isfinite
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.families import Distribution, Parameter
from censreport.families.graph import ZERO, Node
from censreport.families.law import LOG_TIME, Law, at_log_time, coordinate
from censreport.models.model import Model
from censreport.models.predictors import (
    Columns,
    Predictors,
)
from censreport.models.regression_terms import Matrix, RegressionTerm, SettingLaws, UnitLaws
from censreport.models.terms import Term
from censreport.models.time_scale import steady_direction

COEFFICIENT = Parameter("coef", -inf)


@dataclass(frozen=True)
class Coefficient(Parameter):
    """Its working coordinate is its effect over one `spread` of its column."""

    spread: float = 1.0

    @property
    def _unit(self) -> float:
        # A prior may narrow the range, and the coordinate is then the usual log or logit.
        return 1.0 if isfinite(self.lower) else self.spread

    def natural(self, working: ArrayLike) -> Floats:
        return super().natural(working) / self._unit

    def working(self, natural: ArrayLike) -> Floats:
        return super().working(natural) * self._unit

    def slope(self, working: ArrayLike) -> Floats:
        return super().slope(working) / self._unit


@dataclass(frozen=True, eq=False, kw_only=True)
class Linear(Model):
    """The law at each setting. With no `vary`, exp(main predictor) multiplies the lifetime."""

    predictors: Predictors

    shares_laws: ClassVar[bool] = False

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        pairs = zip(self.predictors.labels, self._spreads.tolist(), strict=True)
        slopes = (Coefficient(COEFFICIENT.name, -inf, spread=s).at(label) for label, s in pairs)
        return (*self.family.parameters, *slopes)

    def _unit(self, owner: str | None) -> float:
        """What a step of a linear predictor is worth."""
        moved = owner or self.vary
        return next((each.unit for each in self.family.parameters if each.name == moved), 1.0)

    @property
    def _spreads(self) -> Floats:
        return np.asarray(self.predictors.spreads / [*map(self._unit, self.predictors.owners)])

    @property
    def coefficients(self) -> tuple[str, ...]:
        return self.names[len(self.family.parameters) :]

    @property
    def further(self) -> tuple[str, ...]:
        """The family's parameters that have covariates of their own."""
        return tuple(owner for owner in self.predictors.links if owner)

    @property
    def varying(self) -> tuple[str, ...]:
        return (*super().varying, *self.further)

    @property
    def effects(self) -> Mapping[str, str | None]:
        moved = (owner or self.vary for owner in self.predictors.owners)
        return {
            name: None if self._per_log_time(each) else each
            for name, each in zip(self.coefficients, moved, strict=True)
        }

    @property
    def has_main(self) -> bool:
        return None in self.predictors.owners

    @property
    def moved_by_main(self) -> tuple[str, ...]:
        """The family's parameters that the main predictor changes."""
        if self.vary is not None:
            return (self.vary,)
        direction = self.family.scale_direction if self.has_main else None
        moved = () if direction is None else np.flatnonzero(direction)
        return tuple(self.family.names[at] for at in moved)

    @property
    def factors(self) -> tuple[str, ...]:
        """Only coefficients of log time mean the same in a limiting family."""
        return () if self.vary or self.further else self.coefficients

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        return (self.shifted,)

    @cached_property
    def shifted(self) -> Law:
        """The law whose coordinates are the family's, and then the linear predictors."""
        names = self.family.names
        nodes = [coordinate(at) for at in range(len(names))]
        for at, name in enumerate((self.vary, *self.further), start=len(names)):
            if name is not None:
                nodes[names.index(name)] += coordinate(at)
        law, shift = self.family.law.with_coordinates(nodes), coordinate(len(names))
        if self.vary is not None or not self.has_main:
            return law
        log_cumhaz, log_pdf = (
            at_log_time(node, LOG_TIME - shift) for node in (law.log_cumhaz, law.log_pdf)
        )
        return Law(log_cumhaz, log_pdf - shift, law.log_time + shift)

    @cached_property
    def anchor(self) -> tuple[int, float] | None:
        """The coordinate that holds the intercept, and its change for 1 in the predictor."""
        if self.vary is not None:
            return self.family.names.index(self.vary), 1.0
        direction = steady_direction(self.family) if self.has_main else None
        if direction is None:
            return None
        own = [name for name in self.moved_by_main if name not in self.further]
        at = self.family.names.index(self.family.varies if self.family.varies in own else own[0])
        return at, float(direction[at])

    @cached_property
    def per_log_time(self) -> float | None:
        """The change in the predictor that multiplies life by e, if any does."""
        return self._per_log_time(self.vary)

    def _per_log_time(self, moved: str | None) -> float | None:
        if moved is None:
            return 1.0
        direction, at = steady_direction(self.family), self.family.names.index(moved)
        if direction is None or np.flatnonzero(direction).tolist() != [at]:
            return None
        return float(direction[at])

    @cached_property
    def tested(self) -> Matrix:
        return self.standardised(self.predictors.tested)

    @cached_property
    def use_rows(self) -> Floats:
        rows = [self.predictors.row(use) for use in self.uses]
        return np.array(rows or [self.predictors.reference])

    def standardised(self, rows: Floats) -> Matrix:
        standard = self.predictors.standardised(rows)
        standard[..., -1] *= self.per_log_time or 0.0
        return Matrix(standard, tuple(self.predictors.links.values()))

    def at_row(self, points: Floats, row: Floats) -> Distribution:
        shifts = self.standardised(row[None, :]).shifts(points)
        return Distribution(self.shifted, np.concatenate([self.at_use(points), *shifts], axis=-1))

    def coordinates_at(self, row: Floats) -> list[Node]:
        """Those of `shifted` at one setting, in the model's own."""
        matrix, size = self.standardised(row[None, :]), len(self.family.parameters)
        *entries, offset = matrix.rows[0].tolist()
        terms = [coordinate(size + at) * entry for at, entry in enumerate(entries)]
        main, *further = (sum(terms[link], ZERO) for link in matrix.links)
        return [*map(coordinate, range(size)), main + offset, *further]

    def tested_law(self, group: int = 0) -> Law:
        return self.shifted.with_coordinates(self.coordinates_at(self.predictors.tested[group]))

    @property
    def use_law(self) -> Law:
        return self.shifted.with_coordinates(self.coordinates_at(self.use_rows[0]))

    @property
    def setting_labels(self) -> tuple[str, ...]:
        return self.predictors.described

    def distribution(self, point: Floats, group: int = 0) -> Distribution:
        """At a use condition."""
        return self.at_row(point, self.use_rows[group])

    def as_tested(self, points: Floats, group: int) -> Distribution:
        return self.at_row(points, self.predictors.tested[group])

    def terms(self, rows: Rows) -> list[Term]:
        plain = super().terms(rows)
        return [RegressionTerm(term, self.tested.take(rows.group[term.columns])) for term in plain]

    def sampling_laws(self, points: Floats, parts: int) -> list[Distribution]:
        """A design with a part for each setting takes them in their order."""
        if parts > 1:
            return [self.at_row(points, row) for row in self.predictors.tested[:parts]]
        return [SettingLaws(self.family.law, points, self.shifted, self.tested)]

    def laws_at(self, points: Floats, columns: Columns) -> UnitLaws:
        """At any settings."""
        return UnitLaws(self.shifted, points, self.standardised(self.predictors.rows(columns)))

    def law_at_use(
        self, points: Floats, weights: Floats | None = None, place: str | None = None
    ) -> Distribution:
        at = 0 if place is None else list(self.places).index(place)
        return self.at_row(points, self.use_rows[at])
