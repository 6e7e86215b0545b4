"""What every model offers, as one family with one law for all units offers it.

Blocks, stress and covariates override the parts that they change. No other layer asks which of
them it has been given.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from censreport.arrays import Flags, Floats
from censreport.data import Rows
from censreport.data.groups import Grouping, HasGroups
from censreport.errors import unknown_name
from censreport.families import Distribution, Family, Parameter
from censreport.families.bounds import Bounds, Box, box_of, ends_of, require_within
from censreport.families.family import spelled, working_point, working_values
from censreport.families.law import Law, coordinate
from censreport.models.terms import Term, terms_of
from censreport.pickling import PickledByFields

StepModel = Literal["exposure", "tampered-time", "tampered-hazard"]
Spec = dict[str, Any]
"""Keys of a request to R, which reference_r/README.md describes."""

# No time but 0 and infinity may have either as its residual.
RESIDUAL_RANGE = (1e-300, 1e300)


class Formula(NamedTuple):
    words: str
    """What leads into it, with any symbols between dollar signs."""
    tex: str
    text: str


@dataclass(frozen=True)
class Derived:
    """A quantity that only this kind of model has. It is always reported."""

    kind: str
    scale: Parameter
    value: Callable[[Floats, Floats | None], Floats]
    """On the working scale of `scale`, from points and the blocks' weights."""
    spec: Spec = field(default_factory=dict)
    follows: bool = False
    """Whether it is listed after the quantities of the law."""
    pools: bool = False
    """Whether it is the blocks' weighted mean."""
    moves_with: Collection[str] = ()
    """It has no estimate once one of these parameters runs to an edge."""


class Hypothesis(NamedTuple):
    """A model inside another, which is fitted too and tested by the likelihood ratio."""

    name: str
    parameters: tuple[str, ...]
    """The family's parameters that it is about."""
    model: Model | None
    reason: str | None = None
    """Why there is no such model."""
    is_wider: bool = False
    """Whether it holds the other, which is then the one on trial."""


class Piece(NamedTuple):
    """A part of a model that can be fitted on its own, well enough to start from."""

    model: Model
    rows: Rows
    columns: list[int]
    """Where its parameters stand in the whole."""


class Redundancy(NamedTuple):
    """Parameters that can move together with no effect on these data."""

    names: tuple[str, ...]
    spare: list[str]
    """Enough of them that, held at 0, the rest are determined."""
    reason: str


@dataclass(frozen=True, eq=False)
class Model(HasGroups, PickledByFields):
    """Made by `build_model`. A point is all of `parameters`, in working coordinates."""

    family: Family
    grouping: Grouping | None = None
    group_labels: tuple[str, ...] = ()
    vary: str | None = None
    change_times: tuple[float, ...] = ()
    step_model: StepModel | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Bounds = field(default_factory=dict, kw_only=True)

    shared: tuple[str, ...] = field(default=(), kw_only=True)
    """The family's parameters that were asked to be common."""

    uses: tuple[Mapping[str, float | str], ...] = field(default=(), kw_only=True)
    """The settings of any covariates at which life is predicted. By default, the reference."""

    shares_laws: ClassVar[bool] = True
    """Whether all units of a group have one law. If not, fit is judged by the residuals."""

    # The parameters.

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.family.parameters

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @property
    def varying(self) -> tuple[str, ...]:
        """The family's parameters that differ between blocks, groups, steps or settings."""
        return () if self.vary is None else (self.vary,)

    def copies(self, name: str) -> tuple[str, ...]:
        """The names under which a parameter of the family appears in the model."""
        return (name,)

    @property
    def factors(self) -> tuple[str, ...]:
        """Effects of stress, each 0 on its working scale when there is none. They mean the same
        in a limiting family."""
        return ()

    @property
    def coefficients(self) -> tuple[str, ...]:
        """The parameters that multiply covariates."""
        return ()

    @property
    def intercepts(self) -> dict[str, str]:
        """By parameter, the name of an intercept that may stand in for it."""
        return {}

    @property
    def effects(self) -> Mapping[str, str | None]:
        """The parameter that each coefficient moves, or None where it only stretches time."""
        return {}

    @cached_property
    def held(self) -> Floats:
        """The fixed coordinates, with NaN for the free ones."""
        return self.some_working(self.fixed)

    @cached_property
    def box(self) -> Box | None:
        """The study's bounds, in working coordinates."""
        return box_of(self.parameters, self.bounds)

    @property
    def free(self) -> Flags:
        return np.isnan(self.held)

    @property
    def free_factors(self) -> Flags:
        return np.isin(self.names, self.factors) & self.free

    @property
    def free_names(self) -> tuple[str, ...]:
        return tuple(name for name, free in zip(self.names, self.free, strict=True) if free)

    @property
    def free_count(self) -> int:
        return int(self.free.sum())

    def working(self, values: Mapping[str, float]) -> Floats:
        named = self.expanded(self.fixed) | self.expanded(values)
        return working_point(self.parameters, named, self.family.name)

    def some_working(self, values: Mapping[str, float]) -> Floats:
        """As `working`, with NaN for each parameter that is not named."""
        return working_values(self.parameters, self.expanded(values), self.family.name)

    def natural(self, point: Floats) -> dict[str, float]:
        pairs = zip(self.parameters, point, strict=True)
        values = {parameter.name: float(parameter.natural(at)) for parameter, at in pairs}
        return values | self.expanded(self.fixed)

    def bounded(self, bounds: Bounds) -> Self:
        """The same model within a study's bounds."""
        for name in bounds.keys() - self.known(bounds).keys():
            raise unknown_name("parameter to bound", name, self.names)
        require_within(self.parameters, bounds, self.held, "fixed value")
        return replace(self, bounds=dict(bounds))

    def known(self, bounds: Bounds) -> Bounds:
        """Those of the bounds that name one of its parameters."""
        return {k: v for k, v in bounds.items() if any(p.answers_to(k) for p in self.parameters)}

    @property
    def bounds_the_family(self) -> bool:
        """Whether a bound is on one of the family's parameters, which another does not have."""
        own = [each for each in self.parameters if each.kind in self.family.names]
        return any(each.answers_to(name) for each in own for name in self.bounds)

    def from_family(self, points: Floats) -> Floats:
        """The model's points at which every unit has the family's law at `points`."""
        columns = [at for at, name in enumerate(self.family.names) for _ in self.copies(name)]
        no_effect = np.zeros((*points.shape[:-1], len(self.names) - len(columns)))
        return np.where(self.free, np.concatenate([points[..., columns], no_effect], -1), self.held)

    def at_use(self, points: Floats, block: int = 0) -> Floats:
        """The family's points for a block or group at use conditions, which is the first step."""
        return points[..., self._columns(block if self.strata else 0)]

    # The laws.

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """The law of each group's units, as tested."""
        return (self.family.law,)

    @property
    def causes(self) -> Mapping[str, Family]:
        """Under competing risks, the family of each cause by its label."""
        return {}

    def pieces(self, rows: Rows) -> Iterable[Piece]:
        return ()

    @property
    def apart(self) -> tuple[Model, ...]:
        """Each group's own model, if they have no free parameter in common."""
        return ()

    def tested_law(self, group: int = 0) -> Law:
        """Of one part of the design, as a graph in the model's coordinates."""
        return self.laws[group if self.grouping else 0]

    @property
    def use_law(self) -> Law:
        """The same at use conditions."""
        return self.family.law.with_coordinates([*map(coordinate, self._columns(0))])

    @property
    def setting_labels(self) -> tuple[str, ...]:
        """The settings of the covariates at which separate units are tested."""
        return ()

    def distribution(self, point: Floats, group: int = 0) -> Distribution:
        return Distribution(self.tested_law(group), point)

    def as_tested(self, points: Floats, group: int) -> Distribution:
        """The law of one group of rows. Its coordinates are linear in the model's."""
        return self.distribution(points, group)

    def spelled(self, point: Floats, group: int = 0) -> str:
        whose = self.group_labels or list(self.places)
        where = f" for {self.grouping or 'the setting'} {whose[group]}" if whose else ""
        return spelled(self.family.name, self.parameters, point) + where

    def terms(self, rows: Rows) -> list[Term]:
        """What the log-likelihood adds up."""
        return [term for at, own in self.by_group(rows) for term in terms_of(self.laws[at], own)]

    def by_group(self, rows: Rows) -> list[tuple[int, Rows]]:
        groups = range(len(self.laws))
        return [(at, rows.take(rows.group == at) if self.grouping else rows) for at in groups]

    def sampling_laws(self, points: Floats, parts: int) -> list[Distribution]:
        """What a design of so many parts draws from."""
        return [self.distribution(points, group) for group in range(parts)]

    def residuals(self, points: Floats, rows: Rows) -> Rows:
        """Each time as its unit's cumulative hazard, for one sample or a batch."""
        laws = self.sampling_laws(points, len(self.laws))

        def spent(times: Floats) -> Floats:
            inside = (times > laws[0].axis.start) & np.isfinite(times)
            found = np.where(inside, times, 1.0)
            for at, law in enumerate(laws):
                own = (rows.group == at) | (len(laws) == 1)
                found[..., own] = law.of_units(rows.group[own]).cumhaz(found[..., own])
            return np.where(inside, np.clip(found, *RESIDUAL_RANGE), np.maximum(times, 0.0))

        lower, upper, entry = map(spent, (rows.earliest, rows.upper, rows.entered))
        # Rounding in a far tail must not put a failure at its own entry, where nobody is at risk.
        entry = np.where(entry >= upper, np.nextafter(upper, 0), entry)
        rows = replace(rows, horizon=None if rows.horizon is None else spent(rows.horizon))
        return replace(rows, lower=lower, upper=upper, entry=entry, group=np.zeros_like(rows.group))

    # What is estimated besides the parameters.

    def law_at_use(
        self, points: Floats, weights: Floats | None = None, place: str | None = None
    ) -> Distribution:
        """At use conditions, or at one of `places`. `weights` pool the blocks."""
        return Distribution(self.family.law, self.at_use(points))

    @property
    def places(self) -> Mapping[str, Spec]:
        """By label, the use conditions if there are any, of which the first is the usual one."""
        return {}

    @property
    def has_usual_law(self) -> bool:
        """Whether a quantity that names no place has a meaning."""
        return True

    @property
    def named_places(self) -> list[str]:
        """Those whose quantities bear their labels."""
        return list(self.places)[self.has_usual_law :]

    @property
    def derived(self) -> list[Derived]:
        return []

    @property
    def pooled_columns(self) -> list[int]:
        """Where the blocks' values of the varying parameter stand in the point."""
        return []

    def null(self) -> Model | None:
        """The model in which the blocks or covariates have no effect, if there is one to test."""
        return None

    @property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        return ()

    # Why an estimate may not exist, or may mislead.

    def redundancy(self) -> Redundancy | None:
        return None

    def why_on_edge(self, rows: Rows, running: Collection[str]) -> str | None:
        """What in the data sends these parameters to an edge."""
        return None

    def cautions(self, point: Floats, rows: Rows) -> Iterable[str]:
        return ()

    def runaway_change(self, path: Floats, running: Collection[str]) -> float:
        """A quantity that changes by more than this along a path to the edge runs away too.

        One that has a limit moves little from where the path begins, which is near the top. It
        takes a factor of 150, and a quarter of the longest move of a coordinate.
        """
        return max(5.0, float(np.ptp(path[:, self.free], axis=0).max()) / 4)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings that go with any fit."""
        return self.family.notes

    # For the report and for R.

    @property
    def formulas(self) -> tuple[Formula, ...]:
        return ()

    @property
    def r_names(self) -> dict[str, str]:
        """R's name for each parameter. It numbers places, so no fit depends on a label's text."""
        names, counts = {}, dict.fromkeys((each.kind for each in self.parameters), 0)
        for each in self.parameters:
            counts[each.kind] += 1
            is_copy = each.place is not None and each.kind in self.varying
            is_numbered = is_copy or each.name in self.coefficients
            names[each.name] = f"{each.kind}[{counts[each.kind]}]" if is_numbered else each.name
        return names

    @property
    def r_units(self) -> Floats:
        """Our working coordinates over R's."""
        return np.array([1 / each.unit for each in self.parameters])

    def spec(self) -> Spec:
        spec: Spec = {"family": self.family.name}
        names = self.r_names
        if self.box is not None:
            # As text, since JSON has no infinity.
            ends = {names[each.name]: ends_of(each, self.bounds) for each in self.parameters}
            spec["bounds"] = {name: [repr(float(x)) for x in pair] for name, pair in ends.items()}
        if self.fixed:
            spec["fixed"] = {names[k]: float(v) for k, v in self.expanded(self.fixed).items()}
        return spec

    def expanded(self, values: Mapping[str, float]) -> dict[str, float]:
        """A varying parameter's bare name stands for all its copies."""
        return {copy: value for name, value in values.items() for copy in self.copies(name)}

    def names_in(self, copy: int) -> list[str]:
        """Those of the family's parameters in one block, group or step."""
        return [self.copies(n)[copy if n in self.varying else 0] for n in self.family.names]

    def _columns(self, copy: int) -> list[int]:
        return [self.names.index(name) for name in self.names_in(copy)]
