"""Which column is which: by option, else by header and values, and never by a guess between two."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from censreport.data.dates import holds_dates
from censreport.data.doubts import exceeds, side_of
from censreport.data.ends import is_in_r_code
from censreport.data.headers import (
    IDENTIFIERS,
    is_called,
    key_of,
    role_of,
    role_of_symbol,
    stem_of,
    unit_of,
    without_brackets,
)
from censreport.data.options import ROLES, ReadOptions, flag
from censreport.data.outcomes import Outcome
from censreport.data.profile import Profile
from censreport.data.table import Table, argument, listing
from censreport.data.unread import check_unread
from censreport.data.vocabulary import mentions, says_only
from censreport.errors import InputError
from censreport.grouping import grouped

_CLOCKS = ({"time"}, {"lower", "upper"}, {"start_date", "end_date"})
"""The three ways to give a unit's time. A table uses one, though a time may be one of two ends."""
_SIDE_BY_SIDE = " If each is a sample of its own, give --layout side-by-side."
_LEAST_SERIAL_DAY = 10_000
_LARGEST_CODE = 9

_Offers = dict[str, list[str]]


def assign_roles(table: Table, options: ReadOptions, covariates: set[str]) -> Table:
    """The columns of the layout, by role."""
    ignored = ignored_columns(table, options)
    named = options.named
    chosen = {role: find_column(table, named[role], role) for role in ROLES if role in named}
    if len({*chosen.values(), *ignored}) < len(chosen) + len(ignored):
        raise InputError(f"{table.source}: two options name the same column.")
    profiles = {name: Profile(table, name) for name in table.columns if name not in ignored}

    def free() -> list[Profile]:
        taken = {*chosen.values(), *covariates}
        return [each for name, each in profiles.items() if name not in taken]

    by_role = grouped([each.name for each in free()], role_of)
    offers = {role: names for role, names in by_role.items() if role}
    _settle_start_and_end(table, offers, chosen)
    _keep_one_clock(table, offers, chosen)
    if not options.names_statuses and not chosen.keys() & {"status", "failed", "count"}:
        _refuse_tallies(free(), offers, chosen)
    _settle_outcomes(profiles, offers, chosen)
    for role, names in offers.items():
        if role not in chosen:
            chosen[role] = _best(table, role, names)
    if not any(clock & chosen.keys() for clock in _CLOCKS):
        chosen["time"] = _only_numbers(table, free())
    _require_whole_clock(table, free(), chosen)
    for role, shows in _SHOWN_BY_VALUES.items():
        read = {role: profiles[name] for role, name in chosen.items()}
        if role not in chosen and len(found := [c for c in free() if shows(c, read)]) == 1:
            chosen[role] = found[0].name
    check_unread(free(), {role: profiles[name] for role, name in chosen.items()})
    renamed = [
        f"{listing([name])} as {'the groups' if role == 'by' else role}"
        for role, name in chosen.items()
        if name.lower() != role and role not in _CLOCKS[2]
    ]
    if renamed:
        table.note(f"Read {', '.join(renamed)}.")
    columns = {role: table.columns[name] for role, name in chosen.items()}
    return replace(table, columns=columns, headers=chosen)


def ignored_columns(table: Table, options: ReadOptions) -> set[str]:
    # A header with a comma in it was split as if it were a list.
    whole = ", ".join(options.ignore)
    names = (whole,) if whole in table.columns else options.ignore
    return {find_column(table, name, "ignore") for name in names}


def find_column(table: Table, name: str, option: str) -> str:
    headers = list(table.columns)
    found = [name] if name in headers else [each for each in headers if is_called(each, name)]
    if len(found) != 1:
        problem = "several columns" if found else "no column"
        raise InputError(
            f"{table.source}: {flag(option)} {argument(name)} matches {problem}. "
            f"The columns are {listing(headers)}."
        )
    return found[0]


def _best(table: Table, role: str, names: list[str]) -> str:
    """The role's own name wins over its synonyms."""
    best = [name for name in names if key_of(name) == role.replace("_", " ")] or names
    if len(best) > 1:
        is_repeated = len(set(map(stem_of, best))) == 1
        raise InputError(
            f"{table.source}: each of the columns {listing(best)} could be the {role}. "
            f"Say which with {flag(role)}.{_SIDE_BY_SIDE * is_repeated}"
        )
    return best[0]


def _settle_start_and_end(table: Table, offers: _Offers, chosen: dict[str, str]) -> None:
    """They may be dates, the bounds of an interval, or the ages at entry and exit."""
    for role, side in (("entry", "start"), ("time", "end"), ("removed", "end"), ("failed", "end")):
        for name in [name for name in offers.get(role, ()) if holds_dates(table, name)]:
            offers.setdefault(side, []).append(name)
            offers[role].remove(name)
        if offers.get(role) == []:
            del offers[role]
    sides: _Offers = {side: offers.pop(side) for side in ("start", "end") if side in offers}
    for side, names in list(sides.items()):
        if any(holds_dates(table, name) for name in names):
            offers.setdefault(f"{side}_date", []).extend(sides.pop(side))
    present = offers.keys() | chosen.keys()
    if len(sides) < 2 or present & {"time", "lower", "upper"} or chosen.keys() & _CLOCKS[2]:
        return
    start, end = (
        Profile(table, _best(table, role, sides[side]))
        for role, side in (("lower", "start"), ("upper", "end"))
    )
    names = [chosen["status"]] if "status" in chosen else offers.get("status", [])
    status = Profile(table, names[0]) if names else None
    if status is None:
        # No unit lacks an age at entry, and only a table of intervals counts its open ends.
        is_open = (
            (start.is_numeric and start.blank.any())
            or end.has_open_ends
            or ("count" in present and end.blank.any())
        )
        are_ends = bool(is_open) or key_of(start.name) == "from"
    else:
        are_ends = Outcome.INTERVAL in status.outcomes.values()
    if are_ends or {"failed", "removed"} <= present:
        offers |= {"lower": [start.name], "upper": [end.name]}
    elif key_of(end.name) in ("stop", "tstop") and status:
        offers |= {"entry": [start.name], "time": [end.name]}
    else:
        raise _ambiguous_ends(start, end)


def _ambiguous_ends(start: Profile, end: Profile) -> InputError:
    """Only the readings that the values allow are offered."""
    first, last = argument(start.name), argument(end.name)
    ways = [f"--lower {first} --upper {last} for a failure between them"]
    if (start.numbers < end.numbers).all():
        ways.append(f"--entry {first} --time {last} for ages at entry and exit")
    if (start.numbers >= _LEAST_SERIAL_DAY).all():
        ways.append(f"--start-date {first} --end-date {last} for dates")
    return InputError(
        f"{start.table.source}: the columns {first} and {last} are ambiguous. Give "
        f"{', or '.join(ways)}. If a unit's life is their difference, add a column of that."
        + _SIDE_BY_SIDE
        * (stem_of(start.name) == stem_of(end.name))
    )


def _keep_one_clock(table: Table, offers: _Offers, chosen: dict[str, str]) -> None:
    ends = _CLOCKS[1] & chosen.keys()
    lacks_an_end = len(ends) == 1 and not _CLOCKS[1] <= offers.keys() | ends
    if len(ends) == 1 and ("time" in chosen or (lacks_an_end and "failed" not in chosen)):
        kept = ends | {"time"}
    else:
        stated = [clock for clock in _CLOCKS if clock & chosen.keys()]
        whole = [clock for clock in _CLOCKS if clock <= offers.keys()]
        clocks = stated or [clock for clock in whole if clock != _CLOCKS[2]] or whole
        if len(clocks) > 1:
            raise InputError(
                f"{table.source}: the times are given in two ways. Choose one with --time, with "
                "--lower and --upper, or with --start-date and --end-date."
            )
        if not clocks:
            return
        kept = clocks[0]
    for role in set().union(*_CLOCKS) - kept:
        offers.pop(role, None)


def _require_whole_clock(table: Table, free: list[Profile], chosen: dict[str, str]) -> None:
    if any(clock <= chosen.keys() for clock in _CLOCKS) or {"upper", "failed"} <= chosen.keys():
        return
    role, clock = next((r, clock) for clock in _CLOCKS for r in chosen if r in clock)
    (other,) = clock - {role}
    numeric = [each.name for each in free if each.is_numeric and not each.is_flag]
    timed = [name for name in numeric if mentions(name, "time")] or numeric
    example = f", as in --time {argument(timed[0])}" if len(timed) == 1 else ""
    raise InputError(
        f"{table.source}: column {chosen[role]!r} is the {role.replace('_', ' ')}, but no column "
        f"is the {other.replace('_', ' ')}. Name the column of times with --time{example}, or that "
        f"one with {flag(other)}."
    )


def _refuse_tallies(free: list[Profile], offers: _Offers, chosen: dict[str, str]) -> None:
    """Numbers of failures are no status, and only the user knows when those units failed."""
    named = [each for each in free if each.is_whole and _counts(each.name, "failed")]
    survivors = [c.name for c in free if c.is_whole and _counts(c.name, "removed", "censored")]
    has_removals = any(each.name in survivors and not each.is_flag for each in free)
    tally = next((each for each in named if has_removals or _tallies_failures(each)), None)
    if tally is None or "lower" in offers.keys() | chosen.keys():
        return
    if set(offers.get("status", ())) - {tally.name, *survivors}:
        return
    if not has_removals and survivors and survivors[0] in offers.get("status", ()):
        return
    times = [chosen["time"]] if "time" in chosen else offers.get("time", [])
    others = [c.name for c in free if c.is_numeric and c.name not in (tally.name, *survivors)]
    if len(times := times or others) != 1:
        return
    time, failed = argument(times[0]), argument(tally.name)
    removed = f" --removed {argument(survivors[0])}" if survivors else ""
    exact = f"--failed {failed}{removed}" if survivors else f"--count {failed}"
    larger = [each.name for each in free if each.name != times[0] and exceeds(each, tally)]
    rest = " Any units that never failed need a column too, named with --removed."
    if len(larger) == 1:
        rest += (
            f" If {larger[0]!r} counts units that were each looked at only once, give --failed "
            f"{failed} --tested {argument(larger[0])}."
        )
    raise InputError(
        f"{tally.table.source}: column {tally.name!r} holds numbers of units, not a status. Give "
        f"{exact} if they failed at exactly those times. If they were found failed at those times, "
        f"it is the inspection layout (lower,upper,failed,removed): give --upper {time} --failed "
        f"{failed}{removed}." + rest * (not survivors)
    )


def _counts(header: str, *meanings: str) -> bool:
    besides = ("number", "quantity", "units", "right")
    return says_only(without_brackets(header), *meanings, besides=besides)


def _tallies_failures(column: Profile) -> bool:
    name = without_brackets(column.name)
    if column.is_flag:
        return False
    is_plural = key_of(name).endswith("s") or mentions(name, "number", "quantity", "units")
    is_large = bool(np.nanmedian(column.numbers) > _LARGEST_CODE)
    return is_plural or is_large or not column.has_few_values


def _settle_outcomes(columns: dict[str, Profile], offers: _Offers, chosen: dict[str, str]) -> None:
    """`failed` is a count beside the ends of an inspection, and otherwise a status."""
    present = offers.keys() | chosen.keys()
    statuses = offers.pop("status", [])
    has_ends = bool(present & _CLOCKS[1])
    if "failed" in chosen or (has_ends and "failed" in offers):
        survivors = [name for name in statuses if key_of(name) in ("censored", "suspended")]
        if survivors and "removed" not in present:
            offers["removed"] = survivors
        if "failed" in chosen or "removed" in offers.keys() | chosen.keys():
            return
        if any(columns[name].is_whole and not columns[name].is_flag for name in offers["failed"]):
            return
    statuses += offers.pop("failed", [])
    if has_ends:
        # The ends may be all that is needed, so a `state` of many values is none of our business.
        statuses = [name for name in statuses if columns[name].has_few_values]
        statuses = [name for name in statuses if columns[name].codes != {""}]
        if len(statuses) > 1 and "lower" in chosen and columns[chosen["lower"]].is_numeric:
            upper = columns.get(chosen.get("upper", ""))
            statuses = [] if upper and (upper.blank.any() or upper.has_open_ends) else statuses
    if statuses:
        offers["status"] = statuses


def _only_numbers(table: Table, free: list[Profile]) -> str:
    """With no header that says "time", the times are the one column that could hold them."""
    found = [c for c in free if key_of(c.name) not in IDENTIFIERS or len(table.columns) == 1]
    if len(found) > 1:
        found = [each for each in found if not np.isnan(each.numbers).all()]
    # The English words that suffice are synonyms already, and "age" is not among them.
    worded = [c for c in found if says_only(without_brackets(c.name), "time")]
    if len(worded) == 1 and not mentions(worded[0].name, "covariate"):
        is_alone = sum(mentions(each.name, "time") for each in found) == 1
        found = worded if is_alone else found
    if [role_of_symbol(each.name) for each in found] == ["time", "removed"]:
        found = found[:1]
    if len(found) != 1:
        raise InputError(
            f"{table.source}: which of the columns {listing(table.columns)} holds the times? "
            "Name it with --time, or name two with --lower and --upper, or with --start-date and "
            "--end-date." + _other_layouts(found, free)
        )
    return found[0].name


def _other_layouts(numeric: list[Profile], free: list[Profile]) -> str:
    """Each is offered only if the values allow it."""
    looks = [c for c in free if re.search(r"\d", c.name) and len(c.codes - {""}) in (1, 2)]
    if len(looks) > 2 and 2 * len(looks) > len(free):
        return (
            " If each row has a unit's verdict at several times, add two columns: lower, the last "
            "time at which it passed, and upper, the first at which it failed (empty if never)."
        )
    if len(numeric) > 2 and all(each.is_whole for each in numeric) and numeric[1].blank.any():
        return " If these are shipments and their returns, give --layout nevada."
    times = [each for each in numeric if each.is_numeric and not (each.numbers <= 0).any()]
    times = [
        c for c in times if not c.is_serial and not says_only(c.name, "lower", "upper", "number")
    ]
    others = [c for c in free if c not in times and key_of(c.name) not in IDENTIFIERS]
    if len(others) not in (0, len(times)) or not free or len(free) < len(free[0].table.columns):
        return ""
    spans = [(np.nanmin(each.numbers), np.nanmax(each.numbers)) for each in times]
    are_alike = len(times) > 1 and max(low for low, _ in spans) < 3 * min(top for _, top in spans)
    if not are_alike or len({unit_of(each.name) for each in times}) > 1:
        return ""
    advice = (
        " If each column of times is a sample of its own, give --layout side-by-side, and add "
        "--time to take just one."
    )
    if others or len(times) > 2:
        return advice
    return (
        f"{advice} If the first has the failures and the second the survivors, give --layout "
        "failures-and-survivors."
    )


def _is_status(column: Profile, read: dict[str, Profile]) -> bool:
    """A header in another language, over words that leave no doubt."""
    if read.keys() & {"removed", "failed"}:
        return False
    is_about_it = says_only(without_brackets(column.name), "status", "censored")
    return is_about_it and len(column.outcomes) == len(column.values)


def _is_count(column: Profile, read: dict[str, Profile]) -> bool:
    """Such as `No. of units` or `Pcs`. A bare `n` or `number` could be anything."""
    name = without_brackets(column.name)
    if read.keys() & {"failed", "weights"} or key_of(name) == "units":
        return False
    is_named = says_only(name, "quantity", "units", besides=("number",))
    if "status" in read and mentions(name, "number", "quantity"):
        is_named |= key_of(name).endswith("events") and says_only(
            name, "failed", besides=("number",)
        )
    if not is_named or mentions(column.name, "covariate"):
        return False
    is_label = column.is_serial and not mentions(name, "quantity")
    return column.is_whole and bool((column.numbers >= 1).all()) and not is_label


def _is_last_inspection(column: Profile, read: dict[str, Profile]) -> bool:
    """Weibull++ puts it beside the time at which a failure was found."""
    if "time" not in read or read.keys() & {"upper", "removed", "failed"}:
        return False
    name = without_brackets(column.name)
    is_named = says_only(name, "previous", besides=("inspection", "time", "censored"))
    is_named = is_named and mentions(name, "inspection", "censored")
    times = read["time"].numbers
    if is_named:
        return bool((column.numbers < times).any() and not (column.numbers > times).any())
    return side_of(column, read["time"]) == "lower" and _has_intervals(read)


def _is_interval_end(column: Profile, read: dict[str, Profile]) -> bool:
    if not read.keys() >= {"time", "status"} or "lower" in read:
        return False
    if side_of(column, read["time"]) != "upper":
        return False
    is_wide = column.numbers > read["time"].numbers
    return _has_intervals(read) or is_in_r_code(read["status"].cells, is_wide)


def _is_scheme(column: Profile, read: dict[str, Profile]) -> bool:
    """The R beside the x of a progressive sample."""
    is_beside_x = read.keys() == {"time"} and role_of_symbol(read["time"].name) == "time"
    return is_beside_x and role_of_symbol(column.name) == "removed" and column.is_whole


def _has_intervals(read: dict[str, Profile]) -> bool:
    return "status" in read and Outcome.INTERVAL in read["status"].outcomes.values()


_SHOWN_BY_VALUES = {
    "status": _is_status,
    "removed": _is_scheme,
    "count": _is_count,
    "upper": _is_interval_end,
    "lower": _is_last_inspection,
}
