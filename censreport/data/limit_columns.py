"""Columns that bound the values and were given no role: deductibles, caps and detection limits."""

from __future__ import annotations

import re

import numpy as np

from censreport.data.doubts import Chosen, shows_survivors
from censreport.data.headers import key_of
from censreport.data.numerals import BELOW
from censreport.data.profile import Profile
from censreport.data.table import argument, listing
from censreport.errors import InputError

_DEDUCTIBLE = re.compile(r"(policy )?(deductible|ded|selbstbehalt)( amount)?")
_CAP = re.compile(r"(policy|coverage|cover|claim) (limit|cap|maximum)|limit|cap|sum insured")
_DETECTION = re.compile(r"(detection|reporting|quanti[a-z]+) limit|limit of \w+|l?lo[dq]|mdl|[dr]l")


def is_limit(column: Profile, chosen: Chosen) -> bool:
    """Whether it is one. If leaving it out changes the answer, that is said."""
    key, time = key_of(column.name), chosen.get("time")
    if time is None or not column.is_numeric:
        return False
    if _DEDUCTIBLE.fullmatch(key):
        if "entry" not in chosen and np.nanmax(column.numbers) > 0:
            _check_deductible(column, time)
        return True
    if not (_CAP.fullmatch(key) or _DETECTION.fullmatch(key)):
        return False
    is_at_limit = column.numbers == time.numbers
    if not is_at_limit.any():
        return key != "limit" or shows_survivors(chosen)
    if not shows_survivors(chosen) and not any(map(BELOW.match, time.cells)):
        is_floor = _DETECTION.fullmatch(key) or (column.numbers < time.numbers).any()
        side, mark = ("left", "<") if is_floor else ("right", ">")
        example = mark + time.cells[is_at_limit.argmax()]
        column.table.warn(
            f"Some values equal their {listing([column.name])}, and are taken as exact. If they "
            f"are {side}-censored there, write them as {listing([example])} is, or add a status. "
            f"Give --ignore {argument(column.name)} if they are not."
        )
    return True


def _check_deductible(column: Profile, time: Profile) -> None:
    name, values = argument(column.name), listing([time.name])
    if not (time.numbers <= column.numbers).any():
        raise InputError(
            f"{column.table.source}: every value of {values} is above its "
            f"{listing([column.name])}. If smaller ones could not be seen, the data are "
            f"left-truncated: give --entry {name}. Otherwise give --ignore {name}."
        )
    column.table.warn(
        f"The column {listing([column.name])} was left out, so the fit is of {values} as it "
        f"stands. If that is net of the deductible, add the two and give --entry {name} to fit the "
        f"whole loss. Otherwise give --ignore {name}."
    )
