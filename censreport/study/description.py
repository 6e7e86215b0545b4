"""A request for the properties of chosen members of a family: its checks and its defaults."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import combinations
from typing import Any

import numpy as np

from censreport.errors import InputError
from censreport.families import Distribution, Family, get_family
from censreport.families.properties import Member
from censreport.families.properties.counts import CountMember, member_of
from censreport.records.absent import ABSENT, present
from censreport.records.descriptions import (
    DescriptionRecord,
)
from censreport.records.layout import Presentation
from censreport.study.formulas import cdf_formula
from censreport.study.member_plots import member_plots
from censreport.study.member_record import Wanted, member_record, pair_record
from censreport.study.option_values import parse_values
from censreport.study.property_grid import Grid, request_grid

MOST_MEMBERS = 6
"""As many as a figure can tell apart."""
_LARGEST_N = 100_000
_MOST_VALUES = 50
_RULES: dict[str, tuple[Callable[[float], bool], str]] = {
    "at": (lambda value: value > 0, "positive"),
    "age": (lambda value: value > 0, "positive"),
    "renyi": (lambda value: value > 0, "positive"),
    "tsallis": (lambda value: value > 0, "positive"),
    "quantile": (lambda value: 0 < value < 1, "between 0 and 1"),
}

Params = Mapping[str, float] | str


@dataclass(frozen=True)
class DescriptionRequest:
    """Checked, and not yet computed."""

    family: Family
    params: tuple[dict[str, float], ...]
    members: tuple[Member | CountMember, ...]
    wanted: Wanted
    title: str | None = None
    shown: Presentation | None = None
    grid: Grid | None = None

    def record(self) -> DescriptionRecord:
        laws, wanted = [member.distribution for member in self.members], self.wanted
        members = zip(self.params, self.members, strict=True)
        pairs = combinations(range(len(laws)), 2)
        record = DescriptionRecord(
            title=self.title or ABSENT,
            model=self.family.name,
            model_title=self.family.title,
            cdf=cdf_formula(self.family),
            members=[member_record(values, member, wanted) for values, member in members],
            orderings=[pair_record(laws, *pair, wanted.at) for pair in pairs],
            plots=member_plots(laws),
            grid=self.grid.record() if self.grid else ABSENT,
            curves=(self.grid and self.grid.curves()) or ABSENT,
            is_discrete=self.family.is_discrete or ABSENT,
            shown=self.shown or ABSENT,
        )
        return present(record)


def request_description(
    model: str, params: Params | Sequence[Params], title: str | None = None, **given: Any
) -> DescriptionRequest:
    """`given` has the fields of `Wanted`, each a number or a list, and what `request_grid` takes.

    None is the default.
    """
    asked = {name: given.pop(name, None) for name in ("over", "quantities", "targets")}
    family = get_family(model)
    listed = [params] if isinstance(params, str | Mapping) else list(params)
    if not 1 <= len(listed) <= MOST_MEMBERS:
        raise InputError(f"Give from 1 to {MOST_MEMBERS} sets of params, not {len(listed)}.")
    values = [parse_values(each) if isinstance(each, str) else dict(each) for each in listed]
    members = tuple(member_of(family(**each)) for each in values)
    ordered = tuple({name: float(each[name]) for name in family.names} for each in values)
    wanted = _with_defaults(_checked(given, family.allows_zero), members[0].distribution)
    grid = request_grid(family, ordered, wanted.at, wanted.quantile, **asked)
    return DescriptionRequest(family, ordered, members, wanted, title, grid=grid)


def _checked(given: Mapping[str, Any], is_signed: bool) -> Wanted:
    lists = {
        name: _numbers(name, value, is_signed) for name, value in given.items() if value is not None
    }
    sizes = lists.pop("n", (Wanted.n,))
    if len(sizes) != 1 or sizes[0] % 1 or not 2 <= sizes[0] <= _LARGEST_N:
        raise InputError(f"n must be a whole number from 2 to {_LARGEST_N:,}, not {given['n']}.")
    wanted = Wanted(n=int(sizes[0]), **{name: each for name, each in lists.items() if each})
    for rank in wanted.rank:
        if rank % 1 or not 1 <= rank <= wanted.n:
            raise InputError(f"rank must be a whole number from 1 to n = {wanted.n}, not {rank:g}.")
    ends = wanted.between
    if ends and not (len(ends) == 2 and ends[0] < ends[1] and (is_signed or ends[0] >= 0)):
        least = "" if is_signed else "at least 0 and "
        raise InputError(f"between takes two times, the first {least}below the second.")
    return wanted


def _numbers(name: str, given: Any, is_signed: bool) -> tuple[float, ...]:
    try:
        listed = np.ravel(given.split(",") if isinstance(given, str) else given)
        values = tuple(map(float, listed))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} takes numbers, not {given!r}.") from None
    if len(values) > _MOST_VALUES:
        raise InputError(f"{name} takes at most {_MOST_VALUES} values, not {len(values)}.")
    is_free = name not in _RULES or (is_signed and name in ("at", "age"))
    holds, rule = (math.isfinite, "finite") if is_free else _RULES[name]
    for value in values:
        if name != "between" and not (math.isfinite(value) and holds(value)):
            raise InputError(f"{name} must be {rule}, but is {value:g}.")
    return values


def _with_defaults(wanted: Wanted, law: Distribution) -> Wanted:
    quartiles = law.failure_quantile([0.25, 0.5, 0.75])
    if law.axis.is_discrete:
        t = float(f"{0.2 / (quartiles[2] + 1):.1g}")
        mgf, age = wanted.mgf or (-t, t), wanted.age or (float(quartiles[1]),)
        return replace(wanted, at=wanted.at or np.unique(quartiles).tolist(), age=age, mgf=mgf)
    least = -1e300 if law.axis.is_signed else 1e-300
    if not (least < quartiles[0] < quartiles[1] < quartiles[2] < 1e300):
        raise InputError("At these params, floating point cannot hold the quartiles apart.")
    gaps = np.diff(quartiles)
    sizes = np.maximum(np.abs(quartiles[1:]), gaps)
    digits = 2 + max(0, math.floor(-math.log10(np.min(gaps / sizes))))
    quartiles[np.abs(quartiles) < 1e-9 * gaps.min() * law.axis.is_signed] = 0.0
    early, middle, late = (float(f"{time:.{digits}g}") for time in quartiles)
    t = float(f"{0.2 / (max(-early, late) if law.axis.is_signed else middle):.1g}")
    defaults: dict[str, Any] = {
        "at": (middle,),
        "age": (late,),
        "between": (early, late),
        "mgf": (-t, t),
        "rank": (1, wanted.n),
    }
    empty = (field.name for field in fields(Wanted) if not getattr(wanted, field.name))
    return replace(wanted, **{name: defaults[name] for name in empty})
