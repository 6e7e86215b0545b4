"""Which column is which: by option, else by header, and never by a guess between two."""

from __future__ import annotations

import re
from dataclasses import replace
from difflib import get_close_matches

from censreport.data.dates import holds_dates
from censreport.data.headers import IDENTIFIERS, is_called, key_of, role_of
from censreport.data.numerals import MISSING, is_numeral
from censreport.data.options import ROLES, ReadOptions, flag
from censreport.data.status import resembles_status
from censreport.data.table import Table, argument, listing
from censreport.errors import InputError
from censreport.grouping import grouped

_CLOCKS = ({"time"}, {"lower", "upper"}, {"start_date", "end_date"})
"""The three ways to give a unit's time. A table uses one."""
_SAMPLED_ROWS = 1000
_ABOUT_CENSORING = re.compile(
    r"cens|zens|susp|event|fail|dead|death|stat(us|e)\b|surviv|run ?out|result|outcome"
)
_MIGHT_BE = {
    "count": re.compile(r"(n|num|number|units|weights?|wts?|w|anzahl)$"),
    "removed": re.compile(r"r ?i?$|remov|withdr"),
    "entry": re.compile(r"(start|tstart|start time|t0|enter)$|trunc"),
}


def assign_roles(table: Table, options: ReadOptions, covariates: set[str]) -> Table:
    """The columns of the layout, by role."""
    ignored = {_find(table, name, "ignore") for name in _whole_names(table, options.ignore)}
    named = options.named
    chosen = {role: _find(table, named[role], role) for role in ROLES if role in named}
    if len({*chosen.values(), *ignored}) < len(chosen) + len(ignored):
        raise InputError(f"{table.source}: two options name the same column.")
    free = [name for name in table.columns if name not in {*chosen.values(), *ignored, *covariates}]
    offers = {role: names for role, names in grouped(free, role_of).items() if role}
    _settle_start_and_end(table, offers, chosen)
    _keep_one_clock(table, offers, chosen)
    _settle_outcomes(offers, chosen)
    for role, names in offers.items():
        if role not in chosen:
            chosen[role] = _best(table, role, names)
    free = [name for name in free if name not in chosen.values()]
    if not any(clock & chosen.keys() for clock in _CLOCKS):
        chosen["time"] = _only_numbers(table, free)
        free.remove(chosen["time"])
    for name in free:
        _check_harmless(table, name, chosen)
    renamed = [
        f"{listing([name])} as {role}"
        for role, name in chosen.items()
        if name.lower() != role and role not in _CLOCKS[2]
    ]
    if renamed:
        table.note(f"Read {', '.join(renamed)}.")
    columns = {role: table.columns[name] for role, name in chosen.items()}
    return replace(table, columns=columns, headers=chosen)


def _whole_names(table: Table, names: tuple[str, ...]) -> tuple[str, ...]:
    """A header with a comma in it was split as if it were a list."""
    whole = ", ".join(names)
    return (whole,) if whole in table.columns else names


def _find(table: Table, name: str, option: str) -> str:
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
        raise InputError(
            f"{table.source}: each of the columns {listing(best)} could be the {role}. "
            f"Say which with {flag(role)}."
        )
    return best[0]


def _settle_start_and_end(
    table: Table, offers: dict[str, list[str]], chosen: dict[str, str]
) -> None:
    """They may be dates, the bounds of an interval, or the ages at entry and exit."""
    for role, side in (("entry", "start"), ("time", "end"), ("removed", "end"), ("failed", "end")):
        for name in [name for name in offers.get(role, ()) if holds_dates(table, name)]:
            offers.setdefault(side, []).append(name)
            offers[role].remove(name)
        if offers.get(role) == []:
            del offers[role]
    sides: dict[str, list[str]] = {
        side: offers.pop(side) for side in ("start", "end") if side in offers
    }
    for side, names in list(sides.items()):
        if any(holds_dates(table, name) for name in names):
            offers.setdefault(f"{side}_date", []).extend(sides.pop(side))
    present = offers.keys() | chosen.keys()
    if len(sides) < 2 or present & {"time", "lower", "upper"}:
        return
    start, end = (
        _best(table, role, sides[s]) for role, s in (("lower", "start"), ("upper", "end"))
    )
    if {"failed", "removed"} <= present or (key_of(start) == "from" and "status" not in present):
        offers |= {"lower": [start], "upper": [end]}
    elif key_of(end) in ("stop", "tstop") and "status" in present:
        offers |= {"entry": [start], "time": [end]}
    else:
        start, end = argument(start), argument(end)
        raise InputError(
            f"{table.source}: the columns {start} and {end} are ambiguous. Give --lower {start} "
            f"--upper {end} for a failure between them, --entry {start} --time {end} for ages at "
            f"entry and exit, or --start-date {start} --end-date {end} for dates."
        )


def _keep_one_clock(table: Table, offers: dict[str, list[str]], chosen: dict[str, str]) -> None:
    stated = [clock for clock in _CLOCKS if clock & chosen.keys()]
    whole = [clock for clock in _CLOCKS if clock <= offers.keys()]
    clocks = stated or [clock for clock in whole if clock != _CLOCKS[2]] or whole
    if len(clocks) > 1:
        raise InputError(
            f"{table.source}: the times are given in two ways. Choose one with --time, with "
            "--lower and --upper, or with --start-date and --end-date."
        )
    if clocks:
        for role in set().union(*_CLOCKS) - clocks[0]:
            offers.pop(role, None)


def _settle_outcomes(offers: dict[str, list[str]], chosen: dict[str, str]) -> None:
    """`failed` is a count beside intervals, and otherwise a status."""
    present = offers.keys() | chosen.keys()
    if "lower" not in present:
        if "failed" in offers:
            offers.setdefault("status", []).extend(offers.pop("failed"))
        return
    statuses = offers.get("status", [])
    if "failed" in present and "removed" not in present:
        survivors = [name for name in statuses if key_of(name) in ("censored", "suspended")]
        if survivors:
            offers["removed"] = survivors
            statuses.remove(survivors[0])
    if not statuses or "lower" in chosen:
        offers.pop("status", None)


def _holds_numbers(table: Table, name: str) -> bool:
    return any(map(is_numeral, table.texts(name, _SAMPLED_ROWS)))


def _only_numbers(table: Table, free: list[str]) -> str:
    """With no header that says "time", the times are the one column that could hold them."""
    names = [name for name in free if key_of(name) not in IDENTIFIERS or len(table.columns) == 1]
    if len(names) > 1:
        names = [name for name in names if _holds_numbers(table, name)]
    if len(names) != 1:
        raise InputError(
            f"{table.source}: which of the columns {listing(table.columns)} holds the times? "
            "Name it with --time, or name two with --lower and --upper, or with --start-date and "
            "--end-date."
        )
    return names[0]


def _check_harmless(table: Table, name: str, chosen: dict[str, str]) -> None:
    """Leaving out a column of censoring, counts or entry times would give a wrong answer."""
    key = key_of(name)
    cells = [cell for cell in table.texts(name, _SAMPLED_ROWS) if cell.lower() not in MISSING]
    if not cells or key in IDENTIFIERS:
        return
    is_complete = not chosen.keys() & {"status", "lower", "removed"}
    suspects = [
        role
        for role, words in _MIGHT_BE.items()
        if words.search(key) and (role != "count" or words.match(key))
    ]
    if not all(map(is_numeral, cells)):
        suspects = []
    elif not all(re.fullmatch(r"\d+(\.0*)?", cell) for cell in cells):
        suspects = [role for role in suspects if role == "entry"]
    if not is_complete and "removed" in suspects:
        suspects.remove("removed")
    if not role_of(name):
        suspects += get_close_matches(key, ROLES[1:10], n=1, cutoff=0.8) if key != "country" else []
    if is_complete and (_ABOUT_CENSORING.search(key) or resembles_status(cells)):
        suspects.append("status")
    for role in suspects:
        if role not in chosen:
            raise InputError(
                f"{table.source}: column {name!r} could be the {role}, and leaving it out would "
                f"then change the answer. Give {flag(role)} {argument(name)} if it is, or "
                f"--ignore {argument(name)} if it is not."
            )
