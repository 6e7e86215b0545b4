"""Check that a formula is a distribution, on a grid of times and of parameter values."""

from __future__ import annotations

import numpy as np
import sympy

from censreport.arrays import Flags, Floats
from censreport.errors import InputError
from censreport.families.cancellation import Printed
from censreport.families.density import ByDensity
from censreport.families.discrete import Discrete
from censreport.families.distribution import Distribution
from censreport.families.family import TIME, Family
from censreport.families.graph import Node, exp
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, coordinate_inputs

_MEMBERS = 96
_REACH = 3.0
_ROUNDING = 1e-6
# A sum over a very slow tail is no more exact than this.
_WHOLE = 1e-4
# Further out, rounding in the formula as typed could pass for a fall.
_BODY = np.linspace(-12.0, 12.0, 481)
# Log times. Some tails are as slow as a power of log x.
_TAIL = np.geomspace(12.0, 1e300, 600)
_EVERYWHERE = np.concatenate([-_TAIL[::-1], _BODY, _TAIL])
_PROBABILITIES = np.array([0.05, 0.3, 0.5, 0.8, 0.95])


class NoDistribution(InputError):
    """On this support. It may be one on another."""

    def __init__(self, fault: str, remedy: str = "", is_everywhere: bool = True) -> None:
        super().__init__(f"{fault} {remedy}".strip())
        self.fault, self.is_everywhere = fault, is_everywhere


def may_be_distribution(family: Family) -> bool:
    """A quick look, at the formula as typed and a few members."""
    points = _members(family)[: _MEMBERS // 4]
    if isinstance(family, ByDensity | Discrete):
        return bool((np.abs(_totals(family, points) - 1) < _WHOLE).all())
    typed = _on_grid(family.value_of(family.formula), points, LOG_TIME, _EVERYWHERE)
    cdfs = typed if family.defines == "cdf" else 1 - typed
    return not any(_fault(cdf, _EVERYWHERE) for cdf in cdfs) and _has_no_gap(family, points)


def _has_no_gap(family: Family, points: Floats) -> bool:
    """Whether the cdf leaves 0 and 1 at once. If not, the support is wider than the law."""
    log_cumhaz = _on_grid(family.inner_law.log_cumhaz, points, LOG_TIME, np.array([-2.5, 2.5]))
    return bool(np.isfinite(log_cumhaz).all(axis=1).any())


def check_distribution(family: Family) -> None:
    if isinstance(family, ByDensity | Discrete):
        _check_total(family)
    elif isinstance(family, Printed):
        _check_cdf(family)
    if family.quantile is not None:
        _check_quantile(family, _members(family)[: _MEMBERS // 4])


def _totals(family: ByDensity | Discrete, points: Floats) -> Floats:
    totals = family.accumulation.totals(points)
    if not family.is_discrete:
        return totals
    at_first = Distribution(family.law, points).logpdf(family.extent[:1])
    return np.where(np.ravel(at_first) < np.inf, totals, np.inf)


def _check_total(family: ByDensity | Discrete) -> None:
    """A part that is negative counts as 0, so the rest then comes to more than 1."""
    points = _members(family)
    totals = _totals(family, points)
    is_right, is_wrong = np.abs(totals - 1) < _WHOLE, np.abs(totals - 1) >= _WHOLE
    if is_right.any() and not is_wrong.any():
        return
    noun, verb = ("a mass function", "add up") if family.is_discrete else ("a density", "integrate")
    at = int(np.argmax(is_wrong))
    fault = f"{verb} to {totals[at]:.5g}, not 1" if totals[at] < 1e6 else f"never {verb} to 1"
    remedy = (
        "It is one at other values, so a parameter may need a range."
        if is_right.any()
        else "Check its constant factor."
    )
    raise NoDistribution(
        f"The formula is not {noun} on {family.support.words}: at {_named(family, points[at])}, "
        f"its positive values {fault}. {remedy}"
    )


def _check_cdf(family: Printed) -> None:
    """Raises an error that says where the cdf is not 0 at the start, rising, and 1 at the end."""
    points, log_times = _members(family), _EVERYWHERE
    typed = _on_grid(family.stated, points, LOG_TIME, log_times)
    typed = typed if family.defines == "cdf" else 1 - typed
    with np.errstate(all="ignore"):
        compiled = np.exp(_on_grid(family.inner_law.log_cdf, points, LOG_TIME, log_times))
    # The formula as typed can overflow where the compiled one does not.
    times = _on_grid(family.value_of(TIME), points, LOG_TIME, log_times)
    faults = list(map(_fault, np.where(np.isnan(typed), compiled, typed), times))
    for point, fault in zip(points, faults, strict=True):
        if fault is not None:
            remedy = (
                "Check whether it is a cdf, a survival or a cumulative hazard."
                if all(faults)
                else "It is one at other values, so a parameter may need a range."
            )
            where = "" if family.is_lifetime else f" on {family.support.words}"
            raise NoDistribution(
                f"The formula is not a distribution{where}: at {_named(family, point)}, {fault}.",
                remedy,
                all(faults),
            )
    if family.is_lifetime:
        _refuse_threshold(family, points)


def _members(family: Family) -> Floats:
    """Working points from the centre outward, none of them on a round value such as 1."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])[: len(family.parameters)]
    numbers = np.arange(1, _MEMBERS + 1)[:, None]
    reach = _REACH * np.clip(2 * numbers / _MEMBERS, 0.15, 1.0)
    points = (2 * (numbers * steps % 1) - 1) * reach
    if family.chart.first is None or family.chart.last is None:
        return np.asarray(points)
    first, last = (
        _on_grid(end, points, LOG_TIME, _BODY[:1])
        for end in (family.chart.first, family.chart.last)
    )
    return np.asarray(points[(first < last)[:, 0]])


def _on_grid(node: Node, points: Floats, variable: Node, values: Floats) -> Floats:
    found = evaluate(node, {**coordinate_inputs(points), variable: values})
    return np.broadcast_to(found, (len(points), len(values)))


def _fault(cdf: Floats, times: Floats) -> str | None:
    """Both are at `_EVERYWHERE`. The times are only for the words."""
    known = ~np.isnan(cdf)
    cdf, inner = cdf[known], _EVERYWHERE[known]
    inside = np.abs(inner) <= _BODY[-1]
    body, times = cdf[inside], times[known][inside]
    if body.size < 2:
        return "it has no value at any time"
    early, late = cdf[inner <= inner[inside][0]], cdf[inner >= inner[inside][-1]]
    if np.abs(early).min() > _ROUNDING:
        return f"the cdf is {body[0]:.3g} at x = {times[0]:.3g} and does not start from 0"
    outside = np.flatnonzero((body < -_ROUNDING) | (body > 1 + _ROUNDING))
    if outside.size:
        at = outside[0]
        return f"the cdf goes {'below 0' if body[at] < 0 else 'above 1'} at x = {times[at]:.3g}"
    falls = np.flatnonzero(np.maximum.accumulate(body) - body > _ROUNDING)
    if falls.size:
        return f"the cdf falls after x = {times[np.argmax(body[: falls[0]])]:.3g}"
    if np.abs(1 - late).min() > _ROUNDING:
        return f"the cdf is {body[-1]:.3g} at x = {times[-1]:.3g} and does not end at 1"
    return None


def _refuse_threshold(family: Family, points: Floats) -> None:
    """Such a likelihood is often unbounded at the first failure, where the search can miss it."""
    powers = [power for power in family.formula.atoms(sympy.Pow) if not power.exp.is_Integer]
    for part in (*powers, *family.formula.atoms(sympy.log)):
        inner = part.args[0]
        if inner.has(TIME) and len(inner.free_symbols) > 1:
            at_start = _on_grid(family.value_of(inner), points, LOG_TIME, _BODY[:1])
            if (at_start < -_ROUNDING).any():
                raise InputError(
                    f"In the formula, {inner} is negative near x = 0. A lifetime that starts at "
                    "an unknown threshold is written threshold(MODEL), as in threshold(weibull). "
                    "Or name the parameter at which it starts, as in --support 'theta..inf'."
                )


def _check_quantile(family: Family, points: Floats) -> None:
    log_cumhaz = np.log(-np.log1p(-_PROBABILITIES))
    quantile = family.quantile
    stated = family.value_of(quantile) if family.is_signed else exp(family.log_of(quantile))
    times = _on_grid(stated, points, LOG_CUMHAZ, log_cumhaz)
    reached = Distribution(family.law, points).cdf(times)
    wrong = np.argwhere(
        ~(np.abs(reached - _PROBABILITIES) < _ROUNDING) & ~_is_blurred(family, points, times)
    )
    if wrong.size:
        member, at = wrong[0]
        raise InputError(
            f"The quantile formula does not invert the cdf: at {_named(family, points[member])} "
            f"and the probability {_PROBABILITIES[at]:g} it gives {times[member, at]:.6g}, where "
            f"the cdf is {reached[member, at]:.6g}."
        )


def _is_blurred(family: Family, points: Floats, times: Floats) -> Flags:
    """Where a quantile is so near an end of the support that its last bits decide the cdf."""
    if family.is_lifetime:
        return np.zeros(times.shape, dtype=bool)
    law, slack = Distribution(family.law, points), 1e-13 * np.abs(times) + 1e-300
    return np.asarray(
        (law.cdf(times - slack) <= _PROBABILITIES) & (law.cdf(times + slack) >= _PROBABILITIES)
    )


def _named(family: Family, point: Floats) -> str:
    pairs = zip(family.parameters, point, strict=True)
    return ", ".join(f"{each.name} = {float(each.natural(at)):.3g}" for each, at in pairs)
