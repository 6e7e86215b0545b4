"""Data that a family cannot have given, whatever its parameters."""

from __future__ import annotations

import numpy as np

from censreport.arrays import Flags
from censreport.data import Rows
from censreport.errors import InputError
from censreport.families import Distribution
from censreport.families.threshold import Delayed
from censreport.models import Model
from censreport.words import counted


class OutsideSupport(InputError):
    """In a comparison it excludes one family, and the others go on."""


def require_support(model: Model, rows: Rows) -> None:
    family, rows = model.family, rows.take(rows.count > 0)
    outside = _no_counts(model, rows) if family.is_discrete else _outside(model, rows)
    if outside.any():
        values = np.where(rows.bracketed & (rows.lower >= 0), rows.upper, rows.lower)
        values = np.where(np.isfinite(values), values, rows.upper)[outside]
        others = round(float(rows.count[outside].sum())) - 1
        more = f" and {counted(others, 'other value')} lie" if others > 0 else " lies"
        # All the digits, if fewer would put it on an end.
        value = (
            f"{values[0]:.6g}"
            if float(f"{values[0]:.6g}") not in family.extent
            else f"{values[0]:.15g}"
        )
        raise OutsideSupport(
            f"The {family.title} distribution is excluded: its support is "
            f"{_words(model)}, and {value}{more} outside it."
        )


def _fixed_ends(model: Model) -> dict[str, float]:
    ends = {} if isinstance(model.family, Delayed) else model.family.support.moving_ends
    return {name: model.fixed[name] for name in ends if name in model.fixed}


def _words(model: Model) -> str:
    family = model.family
    held = "".join(f" with {name} = {value:g}" for name, value in _fixed_ends(model).items())
    signs = "" if family.is_signed or not isinstance(family.support.lower, str) else " > 0"
    return family.support.words + (held or signs)


def _outside(model: Model, rows: Rows) -> Flags:
    support, held = model.family.support, _fixed_ends(model)
    lower, upper = model.family.extent
    lower, upper = held.get(str(support.lower), lower), held.get(str(support.upper), upper)
    # A unit may be censored before a support starts, but no lifetime is negative.
    impossible = (rows.upper <= lower) | (rows.earliest >= upper)
    if not model.family.is_signed:
        impossible |= ((rows.lower < 0) & ~rows.left_censored) | (rows.entry < 0)
    for end in (lower, upper):
        on_end = rows.exact & (rows.lower == end)
        if on_end.any() and (end != 0 or model.family.is_signed) and _has_density_at(model, end):
            impossible &= ~on_end
    return np.asarray(impossible)


def _no_counts(model: Model, rows: Rows) -> Flags:
    first, last = model.family.extent
    least = np.maximum(
        np.where(rows.exact, np.ceil(rows.lower), np.floor(rows.earliest) + 1), first
    )
    return np.asarray((least > np.minimum(rows.upper, last)) | (rows.last_seen < 0))


def _has_density_at(model: Model, end: float) -> bool:
    """Whether it is neither 0 nor infinite there, for members on both sides of the usual one."""
    held = model.at_use(model.held)
    points = np.where(np.isnan(held), np.array([[-0.7], [0.9]]), held)
    # Where the density has no limit, the law's value at an end is extreme.
    return bool((np.abs(Distribution(model.family.law, points).logpdf([end])) < 100).all())
