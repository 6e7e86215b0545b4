"""A family whose time scale, or one of whose parameters, is linear in covariates.

A point is the family's coordinates at the reference setting, then the coefficients of the centred
and scaled columns. So a term such as 1/T, which barely varies, is no harder to fit than any other.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, isfinite
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.data.covariate_formula import THERMAL
from censreport.errors import InputError
from censreport.families import FAMILIES, Distribution, Family, Parameter
from censreport.families.law import LOG_TIME, Law, at_log_time, coordinate
from censreport.models.model import Derived, Formula, Model, Redundancy, Spec
from censreport.models.predictors import MOST_LISTED, Columns, Predictors, Setting, describe
from censreport.models.regression_terms import RegressionTerm, SettingLaws, UnitLaws, shifts
from censreport.models.terms import Term
from censreport.models.time_scale import TIME_SCALE, steady_direction, with_time_scale

COEFFICIENT = Parameter("coef", -inf)
ACTIVATION_ENERGY, ACCELERATION_FACTOR = "activation_energy", "acceleration_factor"

_ON_TIME = Formula(
    "The covariates $z$ stretch time, from the law $F$ at the reference setting $z_0$:",
    r"F(x \mid z) = F\left(x \exp\left({-b^{T} (z - z_0)}\right)\right)",
    "F(x | z) = F(x exp(-b'(z - z0)))",
)
_ON_PARAMETER = Formula(
    r"The covariates $z$ move one parameter $\theta$ from its value at the reference setting "
    "$z_0$, through the link $g$ that the table of coefficients names:",
    r"g(\theta(z)) = g(\theta) + b^{T} (z - z_0)",
    "g(theta(z)) = g(theta) + b'(z - z0)",
)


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
class Regression(Model):
    """With no `vary`, exp(linear predictor) multiplies the lifetime."""

    predictors: Predictors

    shares_laws: ClassVar[bool] = False

    @classmethod
    def of(
        cls, family: Family, predictors: Predictors, vary: str | None, uses: Sequence[Setting]
    ) -> Regression:
        if COEFFICIENT.name in family.names:
            raise InputError("A regression needs the name coef. Rename that parameter.")
        checked = [predictors.checked(use) for use in uses]
        if vary is None and not family.is_lifetime:
            # To stretch time would move the support, or mean nothing.
            vary = family.varies
        model = cls(
            family if vary is not None or family.has_scale else with_time_scale(family),
            vary=vary,
            predictors=predictors,
            uses=tuple(use for at, use in enumerate(checked) if use not in checked[:at]),
        )
        if predictors.in_use("eyring") and model.per_log_time is None:
            raise InputError(
                f"An Eyring term acts on the time scale, and {vary} of {family.name} is not a "
                "scale. Leave out vary."
            )
        return model

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        pairs = zip(self.predictors.labels, self.predictors.spreads.tolist(), strict=True)
        slopes = (
            Coefficient(COEFFICIENT.name, -inf, spread=s / self._unit).at(label)
            for label, s in pairs
        )
        return (*self.family.parameters, *slopes)

    @property
    def _unit(self) -> float:
        """What a step of the linear predictor is worth."""
        return next((each.unit for each in self.family.parameters if each.name == self.vary), 1.0)

    @property
    def coefficients(self) -> tuple[str, ...]:
        return self.names[len(self.family.parameters) :]

    @property
    def factors(self) -> tuple[str, ...]:
        """Only coefficients of log time mean the same in a limiting family."""
        return () if self.vary else self.coefficients

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """One law, whose coordinates are the family's and then the linear predictor."""
        law, size = self.family.law, len(self.family.parameters)
        shift = coordinate(size)
        if self.vary is not None:
            nodes = [coordinate(at) for at in range(size)]
            nodes[self.family.names.index(self.vary)] += shift
            return (law.with_coordinates(nodes),)
        log_cumhaz, log_pdf = (
            at_log_time(node, LOG_TIME - shift) for node in (law.log_cumhaz, law.log_pdf)
        )
        return (Law(log_cumhaz, log_pdf - shift, law.log_time + shift),)

    @cached_property
    def anchor(self) -> tuple[int, float] | None:
        """The coordinate that holds the intercept, and its change for 1 in the predictor."""
        if self.vary is not None:
            return self.family.names.index(self.vary), 1.0
        direction = steady_direction(self.family)
        if direction is None:
            return None
        usual = self.family.names.index(self.family.varies)
        at = usual if direction[usual] else int(np.flatnonzero(direction)[0])
        return at, float(direction[at])

    @cached_property
    def per_log_time(self) -> float | None:
        """The change in the predictor that multiplies life by e, if any does."""
        if self.vary is None:
            return 1.0
        direction, at = steady_direction(self.family), self.family.names.index(self.vary)
        if direction is None or np.flatnonzero(direction).tolist() != [at]:
            return None
        return float(direction[at])

    @cached_property
    def tested(self) -> Floats:
        return self.standardised(self.predictors.tested)

    @cached_property
    def use_rows(self) -> Floats:
        rows = [self.predictors.row(use) for use in self.uses]
        return np.array(rows or [self.predictors.reference])

    def standardised(self, rows: Floats) -> Floats:
        standard = self.predictors.standardised(rows)
        standard[..., -1] *= self.per_log_time or 0.0
        return standard

    def at_row(self, points: Floats, row: Floats) -> Distribution:
        shift = shifts(points, self.standardised(row[None, :]))
        return Distribution(self.laws[0], np.concatenate([self.at_use(points), shift], axis=-1))

    def distribution(self, point: Floats, group: int = 0) -> Distribution:
        """At a use condition."""
        return self.at_row(point, self.use_rows[group])

    def terms(self, rows: Rows) -> list[Term]:
        plain = super().terms(rows)
        return [RegressionTerm(term, self.tested[rows.group[term.columns]]) for term in plain]

    def sampling_laws(self, points: Floats, parts: int) -> list[Distribution]:
        return [SettingLaws(self.family.law, points, self.laws[0], self.tested)]

    def laws_at(self, points: Floats, columns: Columns) -> UnitLaws:
        """At any settings."""
        return UnitLaws(self.laws[0], points, self.standardised(self.predictors.rows(columns)))

    def law_at_use(
        self, points: Floats, weights: Floats | None = None, place: str | None = None
    ) -> Distribution:
        return self.distribution(points, 0 if place is None else list(self.places).index(place))

    @cached_property
    def places(self) -> Mapping[str, Spec]:
        labels = [*map(describe, self.uses)] or ["reference"]
        return {
            label: self._row_spec(row) for label, row in zip(labels, self.use_rows, strict=True)
        }

    @property
    def derived(self) -> list[Derived]:
        return [*self._intercept(), *self._activation_energies(), *self._acceleration_factors()]

    def _intercept(self) -> Iterator[Derived]:
        if self.anchor is not None:
            at, slope = self.anchor
            origin = np.zeros_like(self.predictors.reference)
            standard = self.standardised(origin[None, :])
            yield Derived(
                "intercept",
                COEFFICIENT.at("intercept"),
                lambda points, _: (
                    (points[:, at] / slope + shifts(points, standard)[:, 0]) * self._unit
                ),
                self._row_spec(origin) | {"parameter": self.names[at], "slope": slope},
                moves_with=self.family.names,
            )

    def _activation_energies(self) -> Iterator[Derived]:
        """In eV. A temperature that is part of an interaction has no single one."""
        predictors, size = self.predictors, len(self.family.parameters)

        def energy(weights: Floats, points: Floats, _: object) -> Floats:
            return np.asarray(points[:, size:] @ (weights / predictors.spreads))

        thermal = predictors.in_use(*THERMAL) if self.per_log_time else []
        for factor in thermal:
            holds = np.array([any(at == factor for at, _ in each) for each in predictors.products])
            if holds.sum() == 1 and len(predictors.products[holds.argmax()]) == 1:
                weights = holds / (self.per_log_time or 1.0)
                scale = Parameter(ACTIVATION_ENERGY, -inf)
                scale = scale.at(predictors.labels[holds.argmax()]) if thermal[1:] else scale
                spec = {"row": weights.tolist()}
                yield Derived(ACTIVATION_ENERGY, scale, partial(energy, weights), spec)

    def _acceleration_factors(self) -> Iterator[Derived]:
        """The median at the first use condition, over that at each other setting."""

        def log_ratio(row: Floats, points: Floats, _: object) -> Floats:
            at_use, there = self.distribution(points), self.at_row(points, row)
            return np.asarray(np.log(at_use.quantile(0.5)) - np.log(there.quantile(0.5)))

        predictors, rows = self.predictors, dict(zip(self.places, self.use_rows, strict=True))
        if self.family.is_signed:
            return
        if self.uses and len(predictors.units) <= MOST_LISTED:
            rows = {
                describe(predictors.setting(k)): r for k, r in enumerate(predictors.tested)
            } | rows
        del rows[next(iter(self.places))]
        for label, row in rows.items():
            scale, value = Parameter(ACCELERATION_FACTOR).at(label), partial(log_ratio, row)
            yield Derived(ACCELERATION_FACTOR, scale, value, self._row_spec(row), follows=True)

    def null(self) -> Model | None:
        null = replace(self, fixed={**dict.fromkeys(self.coefficients, 0.0), **self.fixed})
        return null if null.free_count < self.free_count else None

    def redundancy(self) -> Redundancy | None:
        size = len(self.family.parameters)
        at = self.family.names.index(self.family.varies) if self.anchor is None else self.anchor[0]
        columns = np.array([at, *range(size, len(self.names))])
        moving, spare = (columns[each] for each in self.predictors.collinear(self.free[columns]))
        if not moving.size:
            return None
        *others, last = (self.parameters[at].place for at in moving if at >= size)
        cause = f"{', '.join(map(str, others))} and {last} are collinear. Take one of them"
        cause = cause if others else f"{last} is the same for every unit. Take it"
        return Redundancy(
            tuple(self.names[at] for at in moving),
            [self.names[at] for at in spare],
            f"The data do not determine every coefficient: {cause} out of the formula.",
        )

    def why_on_edge(self, rows: Rows, running: Collection[str]) -> str | None:
        barren = self.predictors.barren(rows) if set(running) & set(self.coefficients) else []
        return f"Nothing failed at {' or at '.join(barren)}." if barren else None

    def runaway_change(self, path: Floats, running: Collection[str]) -> float:
        """A quarter of the most that two settings' predictors draw apart."""
        if not set(running) & set(self.coefficients):
            return super().runaway_change(path, running)
        return float(np.ptp(np.diff(shifts(path, self.tested), axis=0))) / 4

    @property
    def notes(self) -> tuple[str, ...]:
        beyond = dict.fromkeys(c for use in self.uses for c in self.predictors.outside(use))
        caution = f"{'; '.join(beyond)}: life there assumes that the model still holds."
        return (*super().notes, caution) if beyond else super().notes

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return (_ON_PARAMETER if self.vary else _ON_TIME,)

    @property
    def r_units(self) -> Floats:
        """R's coordinate for a coefficient is the coefficient itself."""
        return np.append(
            super().r_units[: len(self.family.names)], self.predictors.spreads / self._unit
        )

    def spec(self) -> Spec:
        """R gets the model matrix as it stands, neither centred nor scaled."""
        tested = self._in_r(self.predictors.tested)
        own: Spec = {
            "columns": {f"x{at}": column.tolist() for at, column in enumerate(tested.T, start=1)},
            "labels": list(self.coefficients),
            "reference": self._in_r(self.predictors.reference).tolist(),
            "use": self._in_r(self.use_rows[0]).tolist(),
        }
        if self.vary is not None:
            own["acts_on"] = self.vary
        # A formula comes with its time scale already in it.
        if self.family.name in FAMILIES and TIME_SCALE in self.family.names:
            own["time_scale"] = True
        return super().spec() | {"regression": own}

    def _row_spec(self, row: Floats) -> Spec:
        return {"row": self._in_r(row).tolist()}

    def _in_r(self, rows: Floats) -> Floats:
        """The offset is of log time, which a rate takes with the opposite sign."""
        return np.concatenate([rows[..., :-1], rows[..., -1:] * (self.per_log_time or 0.0)], -1)
