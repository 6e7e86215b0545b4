"""A regression: its intercepts and acceleration, its hypotheses, its words and its request to R."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from typing import Self

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.data.covariate_formula import THERMAL
from censreport.errors import InputError
from censreport.families import FAMILIES, Family, Parameter
from censreport.models.linear import COEFFICIENT, Linear
from censreport.models.model import Derived, Formula, Hypothesis, Model, Redundancy, Spec
from censreport.models.predictors import (
    MOST_FREED,
    MOST_LISTED,
    Predictors,
    Setting,
    describe,
    label_of,
)
from censreport.models.time_scale import TIME_SCALE, with_time_scale

ACTIVATION_ENERGY, ACCELERATION_FACTOR = "activation_energy", "acceleration_factor"
FREE_SCALES = "free-scales"
"""The hypothesis. No parameter can have this name."""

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
_ON_FURTHER = Formula(
    r"Each parameter $\theta_k$ with covariates $w$ of its own moves from its value at the "
    "reference setting $w_0$, through the link $g_k$ that the table of coefficients names:",
    r"g_k(\theta_k(w)) = g_k(\theta_k) + b_k^{T} (w - w_0)",
    "g_k(theta_k(w)) = g_k(theta_k) + b_k'(w - w0)",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression(Linear):
    lacking: tuple[str, ...] = ()
    """The parameters that were given covariates, and that this family does not have."""

    tests_law: bool = False
    """Whether it is to be set against a free scale at each level."""

    @classmethod
    def of(
        cls,
        family: Family,
        predictors: Predictors,
        vary: str | None,
        uses: Sequence[Setting],
        tests_law: bool = False,
    ) -> Self:
        if COEFFICIENT.name in family.names:
            raise InputError("A regression needs the name coef. Rename that parameter.")
        checked = [predictors.checked(use) for use in uses]
        has_main = None in predictors.owners
        if vary is not None and not has_main:
            raise InputError(f"Nothing makes {vary} vary: that needs the option covariates.")
        if tests_law and not has_main:
            raise InputError("lack-of-fit tests a formula, so it needs the option covariates.")
        if has_main and vary is None and not family.is_lifetime:
            # To stretch time would move the support, or mean nothing.
            vary = family.varies
        model = cls(
            with_time_scale(family) if has_main and not (vary or family.has_scale) else family,
            vary=vary,
            tests_law=tests_law,
            predictors=predictors.only(family.names),
            lacking=tuple(k for k in predictors.links if k and k not in family.names),
            uses=tuple(use for at, use in enumerate(checked) if use not in checked[:at]),
        )
        if predictors.in_use("eyring") and model.per_log_time is None:
            raise InputError(
                f"An Eyring term acts on the time scale, and {vary} of {family.name} is not a "
                "scale. Leave out vary."
            )
        if model.moved_by_main and {*model.moved_by_main} <= {*model.further}:
            both = " and ".join(model.moved_by_main)
            raise InputError(
                f"The option covariates already moves {both} of {family.name}. Put those terms "
                "there, and keep covariates-of for the other parameters."
            )
        return model

    @cached_property
    def places(self) -> Mapping[str, Spec]:
        labels = [*map(describe, self.uses)] or ["reference"]
        return {
            label: self._row_spec(row) for label, row in zip(labels, self.use_rows, strict=True)
        }

    @property
    def derived(self) -> list[Derived]:
        return [*self._intercepts(), *self._activation_energies(), *self._acceleration_factors()]

    @property
    def _anchors(self) -> dict[str | None, tuple[int, float]]:
        """As `anchor`, for each linear predictor that has an intercept of its own."""
        found: dict[str | None, tuple[int, float]] = {None: self.anchor} if self.anchor else {}
        own = (name for name in self.further if name not in self.moved_by_main)
        return found | {name: (self.family.names.index(name), 1.0) for name in own}

    @property
    def intercepts(self) -> dict[str, str]:
        """By the parameter that each fixes. None, if the reference would still matter to any."""
        anchors = self._anchors
        if self.moved_by_main[1:] or len(anchors) < self.has_main + len(self.further):
            return {}
        return {
            self.names[at]: COEFFICIENT.at(label_of("intercept", owner)).name
            for owner, (at, _) in anchors.items()
        }

    def working(self, values: Mapping[str, float]) -> Floats:
        """An intercept may stand in for its parameter, whose value depends on the reference."""
        anchors = self._anchors
        names = dict(zip(self.intercepts.values(), anchors, strict=False))
        given = {names[name]: value for name, value in values.items() if name in names}
        rest = {name: value for name, value in values.items() if name not in names}
        for at, _ in map(anchors.__getitem__, given):
            own = self.parameters[at]
            if own.name in rest or own.name in self.fixed:
                raise InputError(f"Give {own.name} or its intercept, not both.")
            rest[own.name] = float(own.natural(0.0))
        point = super().working(rest)
        for owner, value in given.items():
            at, slope = anchors[owner]
            point[at] += (
                slope * (value - self._intercept(owner, point[None])[0]) / self._unit(owner)
            )
        return point

    def _intercepts(self) -> Iterator[Derived]:
        origin = np.zeros_like(self.predictors.reference)
        for owner, (at, slope) in self._anchors.items():
            spec = self._row_spec(origin) | {"parameter": self.names[at], "slope": slope}
            yield Derived(
                "intercept",
                COEFFICIENT.at(label_of("intercept", owner)),
                partial(self._intercept, owner),
                spec | ({"moves": owner} if owner else {}),
                moves_with=self.family.names,
            )

    def _intercept(self, owner: str | None, points: Floats, _: object = None) -> Floats:
        """A linear predictor where every term is 0."""
        (at, slope), origin = self._anchors[owner], np.zeros((1, len(self.coefficients) + 1))
        shift = self.standardised(origin).shifts(points)[list(self.predictors.links).index(owner)]
        return np.asarray((points[:, at] / slope + shift[:, 0]) * self._unit(owner))

    def _activation_energies(self) -> Iterator[Derived]:
        """In eV. A temperature that is part of an interaction has no single one."""
        predictors, size = self.predictors, len(self.family.parameters)

        def energy(weights: Floats, points: Floats, _: object) -> Floats:
            return np.asarray(points[:, size:] @ (weights / predictors.spreads))

        thermal = predictors.in_use(*THERMAL) if self.per_log_time else []
        for factor in thermal:
            holds = np.array([any(at == factor for at, _ in each) for each in predictors.products])
            holds[predictors.links[None].stop :] = False
            if holds.sum() == 1 and len(predictors.products[holds.argmax()]) == 1:
                weights = holds / (self.per_log_time or 1.0)
                scale = Parameter(ACTIVATION_ENERGY, -inf)
                scale = scale.at(predictors.labels[holds.argmax()]) if thermal[1:] else scale
                spec = {"row": weights.tolist()}
                yield Derived(ACTIVATION_ENERGY, scale, partial(energy, weights), spec)

    def _acceleration_factors(self) -> Iterator[Derived]:
        """The median at the first use condition, over that at each other setting."""

        def log_ratio(row: Floats, points: Floats, _: object) -> Floats:
            at_use, there = self.law_at_use(points), self.at_row(points, row)
            return np.asarray(np.log(at_use.quantile(0.5)) - np.log(there.quantile(0.5)))

        predictors, rows = self.predictors, dict(zip(self.places, self.use_rows, strict=True))
        if self.family.is_signed or not self.coefficients:
            return
        if self.uses and len(predictors.units) <= MOST_LISTED:
            rows = dict(zip(predictors.described, predictors.tested, strict=True)) | rows
        del rows[next(iter(self.places))]
        for label, row in rows.items():
            scale, value = Parameter(ACCELERATION_FACTOR).at(label), partial(log_ratio, row)
            yield Derived(ACCELERATION_FACTOR, scale, value, self._row_spec(row), follows=True)

    def null(self) -> Model | None:
        return self._without(self.coefficients)

    def _without(self, coefficients: Sequence[str]) -> Model | None:
        null = replace(self, fixed={**dict.fromkeys(coefficients, 0.0), **self.fixed})
        return null if null.free_count < self.free_count else None

    @property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        """With one linear predictor, `null` is the only restriction."""
        links = self.predictors.links
        constant = [
            Hypothesis(name, (name,), model)
            for name in self.further
            if self.has_main or self.further[1:]
            if (model := self._without(self.coefficients[links[name]]))
        ]
        return (*constant, *([self._free_scales()] if self.tests_law else []))

    def _free_scales(self) -> Hypothesis:
        moved, freed = self.moved_by_main, self.predictors.freed()
        if freed is None:
            reason = f"The covariates have over {MOST_FREED} levels, too many for a scale at each."
        elif {*moved} & {*self.fixed, *self.bounds}:
            reason = "The scale is fixed or bounded at the reference, so it is not free."
        else:
            kept = {*self.family.names, *self.coefficients[self.predictors.links[None].stop :]}
            fixed = {name: value for name, value in self.fixed.items() if name in kept}
            bounds = {name: ends for name, ends in self.bounds.items() if name in kept}
            free = replace(self, predictors=freed, fixed=fixed, bounds=bounds, uses=())
            if free.free_count > self.free_count:
                return Hypothesis(FREE_SCALES, moved, free, is_wider=True)
            reason = "The formula already gives each level a scale of its own. It needs one more."
        return Hypothesis(FREE_SCALES, moved, None, reason, is_wider=True)

    def redundancy(self) -> Redundancy | None:
        size = len(self.family.parameters)
        main = self.family.varies if self.anchor is None else self.names[self.anchor[0]]
        moving: list[int] = []
        spare: list[int] = []
        for owner, link in self.predictors.links.items():
            columns = np.append(self.names.index(owner or main), np.r_[link] + size)
            idle, enough = self.predictors.collinear(link, self.free[columns])
            moving += columns[idle].tolist()
            spare += columns[enough].tolist()
        if not moving:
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
        return max(float(np.ptp(np.diff(each, axis=0))) for each in self.tested.shifts(path)) / 4

    @property
    def notes(self) -> tuple[str, ...]:
        beyond = dict.fromkeys(c for use in self.uses for c in self.predictors.outside(use))
        caution = f"{'; '.join(beyond)}: life there assumes that the model still holds."
        left_out = (
            f"The {self.family.title} distribution has no parameter {name}, so the covariates of "
            "that are left out."
            for name in self.lacking
        )
        return (*super().notes, *([caution] if beyond else []), *left_out)

    @property
    def formulas(self) -> tuple[Formula, ...]:
        main = [_ON_PARAMETER if self.vary else _ON_TIME] if self.has_main else []
        return (*main, *([_ON_FURTHER] if self.further else []))

    @property
    def r_units(self) -> Floats:
        """R's coordinate for a coefficient is the coefficient itself."""
        return np.append(super().r_units[: len(self.family.names)], self._spreads)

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
        if self.further:
            own["moves"] = [owner or "" for owner in self.predictors.owners]
        # A formula comes with its time scale already in it.
        if self.family.name in FAMILIES and TIME_SCALE in self.family.names:
            own["time_scale"] = True
        return super().spec() | {"regression": own}

    def _row_spec(self, row: Floats) -> Spec:
        return {"row": self._in_r(row).tolist()}

    def _in_r(self, rows: Floats) -> Floats:
        """The offset is of log time, which a rate takes with the opposite sign."""
        return np.concatenate([rows[..., :-1], rows[..., -1:] * (self.per_log_time or 0.0)], -1)
