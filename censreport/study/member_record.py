"""The properties of one member of a family, and the orderings of two, as records."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from censreport.families import Distribution
from censreport.families.never_failing import never_fails
from censreport.families.properties import Member, Value, density_ratio, orderings
from censreport.families.properties.conditional import NEGATIVE
from censreport.families.properties.counts import CountMember, count_orderings
from censreport.families.properties.measured import Measured
from censreport.families.properties.value import infinite, undefined
from censreport.inference.quantities import QUANTITIES
from censreport.inference.quantities.calls import Call
from censreport.records.absent import known
from censreport.records.descriptions import (
    DensityRatio,
    MeasuresRecord,
    MemberRecord,
    Ordering,
    Property,
)
from censreport.study.property_grid import property_of

_SPREAD = ("sd", "mean_deviation", "median_deviation", "bowley_skewness", "moors_kurtosis")
_PAST_SUPPORT = infinite("past the support, or too large for a float")
_OUTSIDE_SUPPORT = undefined("outside the support, or too far out in a tail")
Entries = dict[str, Property]


@dataclass(frozen=True)
class Wanted:
    """Where the properties are evaluated. What is left empty is chosen to suit the first member."""

    at: Sequence[float] = ()
    age: Sequence[float] = ()
    quantile: Sequence[float] = (0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)
    moment: Sequence[float] = (1, 2, 3, 4, -1, -2)
    between: Sequence[float] = ()
    mgf: Sequence[float] = ()
    renyi: Sequence[float] = (0.5, 2)
    tsallis: Sequence[float] = (0.5, 2)
    n: int = 5
    rank: Sequence[float] = ()


def member_record(
    values: Mapping[str, float], member: Member | CountMember, wanted: Wanted
) -> MemberRecord:
    if isinstance(member, CountMember):
        return _count_record(values, member, wanted)
    law, at = member.distribution, wanted.at
    shape = member.hazard_shape()
    summary = {
        "mean": member.mean(),
        "variance": member.variance(),
        "skewness": member.skewness(),
        "kurtosis": member.kurtosis(),
        "median": _quantile(law, 0.5),
        "mode": member.mode(),
        "harmonic_mean": member.harmonic_mean(),
    }
    return {
        "parameters": values,
        "hazard_shape": {"name": shape.name, "turning_points": list(shape.turning_points)},
        "modes": list(member.modes()),
        "summary": {name: _entry(value) for name, value in summary.items()},
        "moments": _over(wanted.moment, moment=member.moment),
        "quantiles": _over(wanted.quantile, quantile=partial(_quantile, law)),
        "functions": _over(
            at,
            density=law.pdf,
            cdf=law.cdf,
            reliability=law.survival,
            hazard=law.hazard,
            reversed_hazard=member.reversed_hazard,
            aging_intensity=(lambda _: NEGATIVE)
            if law.quantile(0.0) < 0
            else member.aging_intensity,
        ),
        "residual_life": _residual(member.residual, wanted),
        "reversed_residual_life": _residual(member.reversed_residual, wanted),
        "truncated": _truncated(member, wanted),
        "generating": _over(
            wanted.mgf, mgf=member.mgf, cgf=member.cgf, inverse_mgf=member.inverse_mgf
        ),
        "entropy": _entropies(member, wanted),
        "order_statistics": _order_statistics(member, wanted),
        **_measure_groups(member, wanted),
    }


def _count_record(values: Mapping[str, float], member: CountMember, wanted: Wanted) -> MemberRecord:
    """What rests on a density is left empty."""
    law, shape, modes = member.distribution, member.hazard_shape(), member.modes()
    names = ("mean", "variance", "dispersion_index", "skewness", "kurtosis")
    summary = {name: getattr(member, name)() for name in names}
    summary |= {"median": _quantile(law, 0.5), "mode": modes[0]}
    return {
        "parameters": values,
        "hazard_shape": {"name": shape.name, "turning_points": list(shape.turning_points)},
        "modes": list(modes),
        "summary": {name: _entry(value) for name, value in summary.items()},
        "moments": _over(wanted.moment, moment=member.moment),
        "quantiles": _over(wanted.quantile, quantile=partial(_quantile, law)),
        "functions": _over(
            wanted.at, mass=law.pdf, cdf=law.cdf, reliability=law.survival, hazard=law.hazard
        ),
        "residual_life": {
            f"mean(age={age:.12g})": _entry(law.mean_residual_life(age)) for age in wanted.age
        },
        "reversed_residual_life": {},
        "truncated": {},
        "generating": _over(wanted.mgf, mgf=member.mgf, cgf=member.cgf),
        "entropy": _entropies(member, wanted),
        "order_statistics": {},
        **_measure_groups(member, wanted),
    }


def _quantile(law: Distribution, probability: float) -> float:
    time, share = float(law.quantile(probability)), float(law.never_failing())
    return infinite(never_fails(share)) if share and math.isinf(time) else time


def _measure_groups(member: Measured, wanted: Wanted) -> MeasuresRecord:
    return {
        "spread": _measures(member, _SPREAD),
        "incomplete_moments": _measures(
            member, ["incomplete_moment"], product(wanted.at, filter(None, wanted.moment))
        ),
        "inequality": _measures(member, ["gini"])
        | _measures(member, ["lorenz", "bonferroni"], zip(wanted.quantile)),
        "risk": _measures(member, ["value_at_risk", "tail_value_at_risk"], zip(wanted.quantile)),
        "information": _measures(member, ["tsallis_entropy"], zip(wanted.tsallis))
        | _measures(member, ["extropy"]),
        "order_moments": _measures(
            member, ["order_moment"], product(wanted.rank, [wanted.n], [1, 2])
        ),
    }


def _measures(
    member: Measured, kinds: Sequence[str], numbers: Iterable[tuple[float, ...]] = ((),)
) -> Entries:
    """Under the names that they have as quantities of a fit."""
    return {
        Call(kind, each).name: _entry(known(QUANTITIES[kind].of_member)(member, *each))
        for kind, each in product(kinds, numbers)
    }


def _residual(life_at: Callable[[float], Any], wanted: Wanted) -> Entries:
    entries: Entries = {}
    for age in wanted.age:
        life, given = life_at(age), f"age={age:.12g}"
        entries[f"mean({given})"] = _entry(life.mean())
        entries[f"variance({given})"] = _entry(life.variance())
        entries |= _over(
            wanted.at, given, survival=life.survival, density=life.pdf, hazard=life.hazard
        )
    return entries


def _truncated(member: Member, wanted: Wanted) -> Entries:
    life = member.truncated(*wanted.between)
    given = f"{life.lower:.12g} to {life.upper:.12g}"
    entries = _over(wanted.at, given, density=life.pdf)
    return entries | _over(wanted.moment, given, moment=life.moment)


def _entropies(member: Member | CountMember, wanted: Wanted) -> Entries:
    entries = {"shannon": _entry(member.shannon_entropy()) | {"full_name": "shannon_entropy"}}
    for order in wanted.renyi:
        entry, argument = _entry(member.renyi_entropy(order)), f"({order:.12g})"
        entries[f"renyi{argument}"] = entry | {"full_name": f"renyi_entropy{argument}"}
    return entries


def _order_statistics(member: Member, wanted: Wanted) -> Entries:
    n = wanted.n
    laws: dict[str, Any] = {
        f"rank {rank:.0f} of {n}": member.order_statistic(int(rank), n) for rank in wanted.rank
    }
    laws |= {f"median of {n}": member.sample_median(n), f"range of {n}": member.sample_range(n)}
    entries: Entries = {}
    for name, law in laws.items():
        entries |= _over(wanted.at, name, density=law.pdf, cdf=law.cdf)
    # One minimum, since every pair of times would make a table of their number squared.
    least = min(wanted.at)
    joint = partial(member.sample_range(n).joint_pdf, minimum=least)
    return entries | _over(wanted.at, f"range of {n}, minimum={least:.12g}", joint_density=joint)


def pair_record(laws: Sequence[Distribution], i: int, j: int, at: Sequence[float]) -> Ordering:
    if laws[i].axis.is_discrete:
        orders = count_orderings(CountMember(laws[i]), CountMember(laws[j]))
        return Ordering(first=i, second=j, **orders, density_ratio=[])
    ratios, orders = [], orderings(laws[i], laws[j])
    for time in at:
        ratio, slope = map(_entry, density_ratio(laws[i], laws[j], time))
        ratios.append(DensityRatio(time=time, ratio=ratio, slope=slope))
    return Ordering(first=i, second=j, **orders, density_ratio=ratios)


def _over(
    arguments: Sequence[float], given: str = "", **functions: Callable[[float], Any]
) -> Entries:
    condition = f"; {given}" if given else ""
    return {
        f"{name}({argument:.12g}{condition})": _entry(function(argument))
        for name, function in functions.items()
        for argument in arguments
    }


def _entry(value: Any) -> Property:
    if math.isfinite(value):
        return {"value": float(value)}
    if not (isinstance(value, Value) and value.reason):
        value = _PAST_SUPPORT if math.isinf(value) else _OUTSIDE_SUPPORT
    return property_of(value)
