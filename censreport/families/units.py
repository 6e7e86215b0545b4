"""A location is in the unit of the data, which may be any size. Searches expect steps near 1."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from censreport.families.family import Family

# Units are powers of this, so that no digit is lost and few families are compiled.
_BASE = 16.0


def for_spread(family: Family, spread: float) -> Family:
    """The same family, with working coordinates that suit values so far apart."""
    if not (family.is_signed and 0 < spread < np.inf):
        return family
    unit = _BASE ** round(np.log(spread) / np.log(_BASE))
    return family if unit == 1 or not family.locations.any() else _in_unit(family, float(unit))


@cache
def _in_unit(family: Family, unit: float) -> Family:
    parameters = tuple(
        replace(each, unit=unit) if is_location and np.isinf(each.lower) else each
        for each, is_location in zip(family.parameters, family.locations, strict=True)
    )
    return replace(family, parameters=parameters, remake=(_in_unit, (family, unit)))
