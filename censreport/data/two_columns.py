"""The times of failures in one column, and those of survivors in another."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from censreport.arrays import Flags
from censreport.data.headers import key_of, role_of, unit_of, without_brackets
from censreport.data.options import ReadOptions
from censreport.data.outcomes import Outcome, leaning
from censreport.data.profile import Profile
from censreport.data.roles import find_column, ignored_columns
from censreport.data.side_by_side import Part, filled_in, is_label, role_beside
from censreport.data.table import Table, argument, listing
from censreport.data.vocabulary import mentions, says_only
from censreport.errors import InputError


def stacked(table: Table, options: ReadOptions) -> Part | None:
    """Failures above survivors, with a status. None unless the table has a column for each."""
    is_asked = options.layout == "failures-and-survivors"
    if not is_asked and (options.layout or options.named.keys() - {"time", "block", "weights"}):
        return None
    if not is_asked and sum(_holds(name) is not None for name in table.columns) < 2:
        return None
    ignored = ignored_columns(table, options)
    columns = [Profile(table, name) for name in table.columns if name not in ignored]
    numeric = [each for each in columns if each.is_numeric and not is_label(each)]
    pair = _pair(numeric, is_asked)
    if pair is None:
        if is_asked:
            raise InputError(
                f"{table.source}: --layout failures-and-survivors needs two columns of times, and "
                f"there are {listing(c.name for c in numeric) or 'none'}. Leave out any others "
                "with --ignore."
            )
        return None
    others = [each for each in columns if each not in pair and not is_label(each)]
    filled = [filled_in(table, each.name) for each in pair]
    shares_rows = bool((filled[0] & filled[1]).any())
    if not is_asked:
        timed = [
            find_column(table, name, role) for role, name in options.named.items() if role == "time"
        ]
        if any(_gives_outcome(each) or each.name in timed for each in others):
            return None
        _refuse_doubt(table, pair, filled)
    counts = [each for each in others if role_beside(each) == "count"]
    counts = counts if len(counts) == 2 else []
    others = [each for each in others if each not in counts]
    for other in (each for each in others if shares_rows and each.is_numeric):
        raise InputError(
            f"{table.source}: column {other.name!r} could belong to the failures or to the "
            f"survivors beside them. Give each unit a row of its own, or give --ignore "
            f"{argument(other.name)}."
        )
    rows = [np.flatnonzero(each) for each in filled]
    whole = table.take(np.concatenate(rows), [] if shares_rows else [c.name for c in others])

    def in_turn(two: Sequence[Profile], whole_numbers: bool = False) -> np.ndarray:
        own = [table.take(at, [each.name]) for each, at in zip(two, rows, strict=True)]
        return np.concatenate(
            [t.numbers(each.name, whole=whole_numbers) for each, t in zip(two, own, strict=True)]
        )

    unit = unit_of(pair[0].name)
    time = f"time ({unit})" if unit else "time"
    made = {time: in_turn(pair), "status": np.repeat([1.0, 0.0], [len(at) for at in rows])}
    if counts:
        made["count"] = in_turn(
            counts if columns.index(pair[0]) < columns.index(pair[1]) else counts[::-1], True
        )
    first, second = (listing([each.name]) for each in pair)
    table.note(f"Read {first} as the times of failures, and {second} as those of survivors.")
    named = {role: name for role, name in options.named.items() if role != "time"}
    return whole.with_columns(**made), replace(options, named=named, ignore=())


def _holds(header: str) -> Outcome | None:
    """Whose times a header says that its column holds."""
    name = without_brackets(header)
    besides = ("time", "not", "right", "units", "removed")
    if says_only(name, "failed", "censored", "exact", besides=besides) or re.fullmatch(
        "[FSC]", name
    ):
        return {"F": Outcome.FAILED, "S": Outcome.CENSORED, "C": Outcome.CENSORED}.get(
            name, leaning(name)
        )
    return None


def _pair(numeric: list[Profile], is_asked: bool) -> tuple[Profile, Profile] | None:
    failures, survivors = (
        [each for each in numeric if _holds(each.name) is side and (is_asked or not each.is_flag)]
        for side in (Outcome.FAILED, Outcome.CENSORED)
    )
    if len(failures) == len(survivors) == 1:
        return failures[0], survivors[0]
    if not is_asked or len(numeric) != 2:
        return None
    first, second = numeric
    return (second, first) if first in survivors or second in failures else (first, second)


def _gives_outcome(column: Profile) -> bool:
    """Beside a time or a status, the two columns are something else, such as numbers of units."""
    name = column.name
    is_time = mentions(name, "time") and not mentions(name, "covariate")
    is_clock = role_of(name) in ("time", "status", "lower", "upper", "start", "end")
    return is_clock or is_time or key_of(name) in ("t", "x")


def _refuse_doubt(table: Table, pair: tuple[Profile, Profile], filled: list[Flags]) -> None:
    """A unit may have both a failure time and the time at which it would have been censored."""
    failures, survivors = pair
    is_two_lists = all((np.diff(each.astype(int)) <= 0).all() for each in filled)
    is_plural = not mentions(failures.name, "time") and len(failures.name) > 1
    is_clear = is_two_lists and (is_plural or not filled[1].all())
    if is_clear or not (filled[0] & filled[1]).any():
        return
    raise InputError(
        f"{table.source}: column {survivors.name!r} could hold the times of other units, which "
        "survived. Give --layout failures-and-survivors if it does. If each row is one unit, give "
        "it one time and a status."
    )
