"""A status beside the two ends of an interval, or one that says left- or interval-censored."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from censreport.arrays import Flags, Floats, Ints
from censreport.data.headers import role_of
from censreport.data.numerals import BELOW, OPEN_ENDS, decimals_of, without_mark
from censreport.data.options import ReadOptions
from censreport.data.outcomes import Outcome, code_of
from censreport.data.profile import Profile
from censreport.data.status import read_status
from censreport.data.table import Cells, Table, argument, listing
from censreport.data.vocabulary import mentions
from censreport.errors import InputError

_ENDS = ("lower", "upper")
_NEVER = frozenset({"never", "Never", "NEVER"})


def with_sides(table: Table, outcomes: Ints) -> Table:
    """One time for each row, which some failed before, as two ends."""
    table.refuse(
        outcomes == Outcome.INTERVAL,
        "status",
        "needs both ends of the interval. Name their columns with --lower and --upper.",
    )
    time = table.numbers("time")
    lower = np.where(outcomes == Outcome.LEFT, -np.inf, time)
    table = replace(table, headers={**table.headers, **dict.fromkeys(_ENDS, table.header("time"))})
    return _with_ends(table, lower, np.where(outcomes == Outcome.CENSORED, np.inf, time))


def with_limits(table: Table, outcomes: Ints | None, below: Flags) -> Table:
    """As `with_sides`, where the rows that are `below` were written as `<0.5` is."""
    if table.columns.keys() & {"removed", "failed"}:
        table.refuse(below, "time", "is marked as left-censored, but each row here is a failure.")
    if outcomes is None:
        outcomes = np.full(len(table), Outcome.FAILED)
    # A flag may repeat the marks. If it is on other rows too, their side is in doubt.
    flagged = outcomes == Outcome.CENSORED
    if (flagged & below).any():
        table.refuse(
            flagged & ~below,
            "time",
            "is censored as the values with '<' are, but has no such mark. If it is a limit too, "
            "name its status with --left-value.",
        )
    return with_sides(table, np.where(below, Outcome.LEFT, outcomes))


def with_plain_ends(table: Table, options: ReadOptions) -> Table:
    """With `lower` and `upper` saying all, and so with no `time` or `status`."""
    timed = None
    if "time" in table.columns:
        timed = "upper" if "lower" in table.columns else "lower"
        columns = {timed if r == "time" else r: cells for r, cells in table.columns.items()}
        table = replace(
            table, columns=columns, headers={**table.headers, timed: table.header("time")}
        )
    elif role_of(table.header("upper")) == "time" or mentions(table.header("lower"), "previous"):
        timed = "upper"
    table = table.with_columns(
        **{end: _opened(table, end) for end in _ENDS if end in table.columns}
    )
    if "status" not in table.columns:
        options.refuse(table.source, "read with no status column", "failed_value", "left_value")
        return table
    if "failed" in table.columns or "lower" not in table.columns:
        return table  # No layout has these together, as the next step will say.
    lower, upper = (table.numbers(end, allow_missing=True) for end in _ENDS)
    trial = replace(table, notes=[])
    try:
        if not options.names_statuses and is_in_r_code(table.texts("status"), lower < upper):
            outcomes = table.numbers("status").astype(np.intp)
            trial.note("The status is R's: 0 is censored, 1 exact, 2 left-censored, 3 an interval.")
        else:
            outcomes = read_status(trial, options)
        ends = _by_status(trial, outcomes, lower, upper, timed)
    except InputError:
        if options.names_statuses or not _ends_suffice(table, lower, upper, options):
            raise
        return _with_ends(table, lower, upper)
    table.notes.extend(trial.notes)
    return _with_ends(table, *ends)


def is_in_r_code(statuses: list[str], is_wide: Flags) -> bool:
    """Whether the statuses run from 0 to 3, and 3 marks just the rows that have two ends."""
    codes = {cell: code_of(cell) for cell in set(statuses)}
    is_coded = "3" in codes.values() and {*codes.values()} <= {*"0123"}
    return is_coded and np.array_equal([codes[cell] == "3" for cell in statuses], is_wide)


def _opened(table: Table, end: str) -> Cells:
    """With a blank for each way of writing that there is no such end."""
    cells = table.columns[end]
    if not isinstance(cells, list) and cells.dtype.kind not in "OU":
        return cells
    texts = table.texts(end)
    words = OPEN_ENDS | _NEVER if end == "upper" else OPEN_ENDS
    is_open = np.array([text in words for text in texts]) | _repeats_other_end(table, end, texts)
    if not is_open.any():
        return cells
    opened = np.where(is_open, "", np.array(cells, dtype=object))
    return opened.tolist() if isinstance(cells, list) else opened


def _repeats_other_end(table: Table, end: str, texts: list[str]) -> Flags:
    """As `>48` does beside a lower end of 48, and `<4` beside an upper end of 4."""
    other, joined = _ENDS[end == "lower"], "".join(texts)
    if other not in table.columns or not re.search("[<≤]" if end == "lower" else "[>+]", joined):
        return np.zeros(len(texts), dtype=bool)
    bare = [BELOW.sub("", text) if end == "lower" else without_mark(text) for text in texts]
    marked = np.array([a != b and bool(decimals_of(a)) for a, b in zip(bare, texts, strict=True)])
    rows = np.flatnonzero(marked)
    pairs = table.with_columns(**{end: bare}).take(rows, _ENDS)
    differs = marked.copy()
    differs[rows] = pairs.numbers(end) != pairs.numbers(other, allow_missing=True)
    table.refuse(
        differs,
        end,
        f"is not the row's {listing([table.header(other)])}. Put the number there, and leave this "
        "cell empty.",
    )
    return marked


def _with_ends(table: Table, lower: Floats, upper: Floats) -> Table:
    kept = {role: cells for role, cells in table.columns.items() if role not in ("time", "status")}
    return replace(table, columns=kept | {"lower": lower, "upper": upper})


def _by_status(
    table: Table, outcomes: Ints, lower: Floats, upper: Floats, timed: str | None
) -> tuple[Floats, Floats]:
    """`timed` is the end that is each row's time, if the other is only for intervals."""
    censored, failed, left, within = (outcomes == each for each in Outcome)
    is_open, is_wide = ~np.isfinite(upper), np.isfinite(upper) & (lower < upper)
    first, last = (listing([table.header(end)]) for end in _ENDS)
    table.refuse(upper < lower, "upper", f"is less than the row's {first}.")
    # Beside "interval", "failed" is a failure at a known time, which needs only one column.
    has_one_time = failed & (within.any() or timed == "lower")
    table.refuse(
        (within | (failed & ~has_one_time)) & is_open,
        "status",
        f"says that the unit failed, but {last} does not say by when. Fill that in, or give "
        f"--ignore {argument(table.header('status'))} if the ends say all.",
    )
    table.refuse(left & is_wide & (lower > 0), "status", f"does not suit a {first} above 0.")
    if timed == "upper":
        table.refuse(
            failed & ~has_one_time & np.isnan(lower),
            "lower",
            f"is missing. Write 0 if the unit was never seen working, or its {last} if it failed "
            "at exactly that time.",
        )
    else:
        # Under "suspended", 0 to 30 is a survivor. Under a 0 or "censored" it may be left-censored.
        is_worded = bool(within.any() or left.any())
        _refuse_wide_survivors(table, censored & is_wide & ~(is_worded & (lower == 0)))
    time = np.where(is_open, lower, upper)
    lower = np.where(censored | (has_one_time & (is_open | np.isnan(lower))), time, lower)
    return np.where(left, -np.inf, lower), np.where(censored, np.inf, time)


def _refuse_wide_survivors(table: Table, wide: Flags) -> None:
    first, last = (argument(table.header(end)) for end in _ENDS)
    table.refuse(
        wide,
        "status",
        f"says censored, but the row has two different ends. Give --entry {first} --time {last} if "
        f"they are the ages at entry and exit, or --lower {first} --time {last} if the first is "
        f"the inspection before. If a unit was last seen at {first}, empty its {last}.",
    )


def _ends_suffice(table: Table, lower: Floats, upper: Floats, options: ReadOptions) -> bool:
    """Whether a status that is unclear, or at odds with the ends, can be left out. Says so."""
    status, is_open = Profile(table, "status"), ~np.isfinite(upper)
    header, cells = table.header("status"), np.array(table.texts("status"))
    if "status" in options.named and not is_open.any():
        return False
    marked = set(cells[is_open].tolist())
    is_coded = len(status.outcomes) < len(status.values)
    if is_coded and len(marked) == 1 and np.array_equal(cells == min(marked), is_open):
        table.note(f"The column {listing([header])} only repeats which intervals are open.")
        return True
    # Some files call every time censored that is not exact.
    exact, others = (set(cells[rows].tolist()) for rows in (lower == upper, lower != upper))
    is_loose = len(exact) == 1 and bool(others) and exact.isdisjoint(others)
    # In R's code of 0 to 3, an exact or left-censored time has no second end either.
    has_own_survivors = bool(is_open.any()) and is_coded and "3" not in status.codes
    if "lower" not in options.named or "status" in options.named:
        return False
    if is_loose or has_own_survivors:
        table.warn(
            f"The column {listing([header])} was left out, because it does not suit the ends as a "
            f"status. Give --status {argument(header)} to see where, or --ignore "
            f"{argument(header)} if the ends say all."
        )
    return is_loose or has_own_survivors
