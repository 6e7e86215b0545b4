"""The columns that were given no role. Leaving out the wrong one would change the answer.

Where a column shows what it is, the run stops and names the option. Where it only might be a
status, a count, removals, a weight or an interval's end, the run goes on with a warning.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from censreport.data.causes import might_be_causes
from censreport.data.doubts import (
    JUDGES,
    Chosen,
    as_end,
    by_short_name,
    is_about_outcomes,
    is_measurement,
    shows_survivors,
)
from censreport.data.headers import (
    stem_of,
)
from censreport.data.limit_columns import is_limit
from censreport.data.numerals import is_numeral, to_number
from censreport.data.options import flag
from censreport.data.profile import Profile
from censreport.data.table import argument, listing
from censreport.data.vocabulary import mentions, says_only
from censreport.errors import InputError
from censreport.grouping import grouped

_WHAT = {
    "status": "the status",
    "count": "the count",
    "removed": "the removals",
    "tested": "the number of units tested",
    "weights": "a case weight",
    "lower": "an interval's start",
    "upper": "an interval's end",
    "entry": "the age at entry",
    "truncated_at": "the time of right truncation",
}


def check_unread(columns: Iterable[Profile], chosen: Chosen) -> None:
    stops, doubts = [], []
    for column in columns:
        if column.codes <= {""} or _is_told_apart(column, chosen):
            continue
        found = [each for judge in JUDGES if (each := judge(column, chosen))]
        stops += [(column, each.roles) for each in found if each.is_shown][:1]
        doubts += [(column, each.roles) for each in found[:1]]
    if stops:
        # Of several columns of 0 and 1, the one to suggest is not `sex`.
        stops.sort(key=lambda pair: (not is_about_outcomes(pair[0]), is_measurement(pair[0])))
        column, roles = stops[0]
        raise _stop(column, roles, [other.name for other, own in stops[1:] if own == roles], chosen)
    for roles, alike in grouped(doubts, lambda pair: pair[1]).items():
        own = [column for column, _ in alike]
        advice = as_groups(own, chosen) + _as_causes(own, roles)
        own[0].table.warn(_warning([each.name for each in own], roles) + advice)


def _as_causes(columns: Iterable[Profile], roles: Collection[str]) -> str:
    names = [argument(c.name) for c in columns if "status" in roles and might_be_causes(c)]
    return f" For causes of failure that compete, give --cause {names[0]}." if names else ""


def as_groups(columns: Iterable[Profile], roles: Collection[str]) -> str:
    """Advice, if one of these columns is named as groups are, and no other has set groups apart."""
    found = [c for c in columns if mentions(c.name, "group") and c.might_be_groups]
    if not found or {*roles} & {"by", "block", "condition"}:
        return ""
    return f" To compare groups, give --by {argument(found[0].name)}."


def _choices(name: str, roles: tuple[str, ...]) -> str:
    if len(roles) == 1:
        return f"{flag(roles[0])} {name} if it is"
    return ", ".join(f"{flag(role)} {name} if it is {_WHAT[role]}" for role in roles)


def _stop(column: Profile, roles: tuple[str, ...], others: list[str], chosen: Chosen) -> InputError:
    name, what = argument(column.name), " or ".join(_WHAT.get(r, f"the {r}") for r in roles)
    message = (
        f"{column.table.source}: column {column.name!r} could be {what}, and leaving it out would "
        f"then change the answer. Give {_choices(name, roles)}, or --ignore {name} if it is not."
    )
    if roles == ("status",) and len(column.outcomes) < len(column.values):
        message += " Add --failed-value to say which values are failures and not right-censored."
    message += as_groups([column], chosen) + _as_causes([column], roles)
    return InputError(message + f" The same goes for {listing(others)}." * bool(others))


def _warning(names: list[str], roles: tuple[str, ...]) -> str:
    what = " or ".join(_WHAT[role] for role in roles)
    if len(names) > 1:
        options = " or ".join(map(flag, roles))
        return (
            f"The columns {listing(names, len(names))} were left out, but one might be {what}. If "
            f"so, name it with {options}. Give --ignore {argument(','.join(names))} if none is."
        )
    name = argument(names[0])
    return (
        f"The column {listing(names)} was left out, but might be {what}. Give "
        f"{_choices(name, roles)}, or --ignore {name} if it is not."
    )


def _is_told_apart(column: Profile, chosen: Chosen) -> bool:
    """Warns of what no single role describes: units at risk, detection limits, a second sample."""
    name, table = column.name, column.table
    if is_limit(column, chosen):
        return True
    if by_short_name(column, chosen):
        return False
    is_at_risk = says_only(name, "risk", besides=("number", "quantity", "units"))
    if is_at_risk and column.is_whole and not column.is_flag and not shows_survivors(chosen):
        table.warn(
            f"The column {listing([name])} was left out. If it counts the units at risk, those "
            "that left without failing need a column of their own, named with --removed. Give "
            f"--ignore {argument(name)} if it does not."
        )
        return True
    below = [cell for cell in column.values if cell[:1] == "<" and is_numeral(cell)]
    time = chosen.get("time")
    if (
        below
        and time
        and np.isin(time.numbers, [to_number(c[1:], "point") or 0 for c in below]).any()
    ):
        table.warn(
            f"The column {listing([name])} was left out, but holds {listing(below[:1])}. If such a "
            "row is censored from the left, name its status with --left-value. Give "
            f"--ignore {argument(name)} if it is not."
        )
        return True
    is_twin = time and column.is_numeric and stem_of(name) == stem_of(time.name)
    if is_twin and not as_end(column, chosen):
        table.warn(
            f"The column {listing([name])} was left out, but might be another sample. Give "
            f"--layout side-by-side if it is, or --ignore {argument(name)} if it is not."
        )
        return True
    return False
