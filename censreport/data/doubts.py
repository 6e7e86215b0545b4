"""What a column that was given no role might be, from its header and its values."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from censreport.data.causes import marks_survivors
from censreport.data.headers import (
    IDENTIFIERS,
    key_of,
    role_of,
    role_of_symbol,
    unit_of,
    without_brackets,
)
from censreport.data.numerals import MISSING, is_numeral, without_mark
from censreport.data.outcomes import (
    CENSORED,
    FAILED,
    FALSE,
    MARKS,
    TRUE,
    Outcome,
    code_of,
    leaning,
    truth_of,
)
from censreport.data.profile import SAMPLED_ROWS, Profile
from censreport.data.vocabulary import mentions, says_only

Chosen = Mapping[str, Profile]
"""The columns that are read, by role."""
_ABOUT_CENSORING = re.compile(
    r"cens|zens|susp|event|fail|dead|death|stat(us|e)\b|surviv|run ?out|result|outcome"
)
_SHORT_NAMES = {
    "count": re.compile(r"^(n|num|number|units|weights?|wts?|w|anzahl)$"),
    "removed": re.compile(r"r ?i?$|remov|withdr"),
    "entry": re.compile(r"(start|tstart|start time|t0|enter)$|trunc"),
}
_GROUP_SIZE = re.compile(r"(group|batch|lot|sample|cohort|fleet) size")
_MANY_VALUES = 5
_ENDS_OF_A_START = 10
_IN_STEP = 0.3
"""The least rank correlation with the times."""
_OFTEN_MISTYPED = (
    *("status", "lower", "upper", "failed", "removed", "count", "entry", "block", "condition"),
)


class Doubt(NamedTuple):
    roles: tuple[str, ...]
    is_shown: bool = False
    """Whether there is so little doubt that the run must stop."""


def is_about_outcomes(column: Profile) -> bool:
    key = key_of(column.name)
    is_named = _ABOUT_CENSORING.search(key) or mentions(key, "status") or key in ("d", "e", "stat")
    return column.has_few_values and bool(is_named or column.outcomes)


def by_short_name(column: Profile, chosen: Chosen) -> Doubt | None:
    """A header that is a role's name mistyped or cut short, or values in an English code."""
    key = key_of(column.name)
    cells = [c for c in column.table.texts(column.name, SAMPLED_ROWS) if c.lower() not in MISSING]
    if not cells or key in IDENTIFIERS:
        return None
    is_complete = not chosen.keys() & {"status", "lower", "upper", "removed", "failed"}
    is_complete &= not marks_survivors(chosen.get("cause"))
    suspects = [role for role, words in _SHORT_NAMES.items() if words.search(key)]
    if suspects and not all(map(is_numeral, cells)):
        suspects = []
    elif suspects and not all(re.fullmatch(r"\d+(\.0*)?", cell) for cell in cells):
        suspects = [role for role in suspects if role == "entry"]
    if not is_complete and "removed" in suspects:
        suspects.remove("removed")
    if not role_of(column.name) and key != "country":
        suspects += get_close_matches(key, _OFTEN_MISTYPED, n=1, cutoff=0.8)
    if is_complete and (_ABOUT_CENSORING.search(key) or _resembles_status(cells)):
        suspects.append("status")
    role = next((role for role in suspects if role not in chosen), None)
    if role == "removed" and "status" in suspects and column.has_few_values:
        is_scheme = role_of_symbol(column.name) or mentions(column.name, "removed")
        return Doubt(("removed", "status") if is_scheme else ("status",), True)
    if "entry" in suspects and "trunc" in key and "truncated_at" not in chosen:
        time = chosen.get("upper") or chosen.get("time")
        if time and time.is_numeric and not (column.numbers < time.numbers).any():
            return Doubt(("truncated_at",), True)
    if role == "entry" and not chosen.keys() & {"lower", "upper", "start_date"}:
        return Doubt(("entry", "lower"), True)
    return Doubt((role,), True) if role else None


def _resembles_status(cells: list[str]) -> bool:
    """Though some may be mistyped or reworded."""
    counts = Counter(code for code in map(code_of, cells) if code not in MISSING)
    kinds = (TRUE | FALSE, FAILED | CENSORED, {"1", "2"})
    if counts and any(counts.keys() <= kind for kind in kinds):
        return True
    words = set(re.findall(r"[a-z]{4,}", " ".join(set(cells)).casefold()))
    if words & (FAILED | CENSORED):
        return True
    for senses in ((TRUE, FALSE), (FAILED, CENSORED)):
        totals = [sum(counts[code] for code in sense) for sense in senses]
        if all(totals) and 2 * sum(totals) > len(cells):
            return True
    return False


def shows_survivors(chosen: Chosen) -> bool:
    """Whether the columns that are read already say which units did not fail."""
    if chosen.keys() & {"status", "removed", "tested"}:
        return True
    if marks_survivors(chosen.get("cause")):
        return True
    if upper := chosen.get("upper"):
        return bool(upper.blank.any() or np.isinf(upper.numbers).any())
    return "time" in chosen and any(without_mark(cell) != cell for cell in chosen["time"].cells)


def _as_status(column: Profile, chosen: Chosen) -> Doubt | None:
    if shows_survivors(chosen):
        return Doubt(("status",)) if _is_rival_status(column, chosen) else None
    if "upper" in chosen and is_measurement(column) and not column.outcomes:
        return None
    name, codes = column.name, column.codes
    # A single letter is as likely a sex or a grade.
    said = {outcome for cell, outcome in column.outcomes.items() if len(cell) > 1 or cell > "z"}
    is_pair = len(codes) == 2
    bare = without_brackets(name)
    is_about_it = says_only(bare, "status", "failed", "censored", besides=("not",))
    is_coded = column.is_numeric or truth_of(column.values) or not mentions(bare, "status")
    if (
        len(said) > 1
        or (said and (is_pair or Outcome.CENSORED in said))
        or (is_pair and codes <= MARKS | {""})
        or (is_pair and is_about_it and is_coded)
    ):
        return Doubt(("status",), True)
    if column.is_numeric and (key_of(name) in IDENTIFIERS or not codes <= {*"0123", "", "-1"}):
        return Doubt(("status", "count")) if is_pair and _might_count(column) else None
    has_gaps = bool(column.blank.any()) and key_of(name) not in IDENTIFIERS
    is_hinted = any(leaning(cell) is Outcome.CENSORED for cell in column.values)
    if is_pair or is_hinted or (column.has_few_values and (has_gaps or is_about_it)):
        return Doubt(("status",))
    if column.is_numeric and len(codes) > 2 and not column.is_serial:
        return Doubt(("status", "removed" if "0" in codes else "count"))
    return None


def _is_rival_status(column: Profile, chosen: Chosen) -> bool:
    """A status that does not merely repeat what is read already."""
    if not column.has_few_values or len(column.codes) < 2:
        return False
    if "status" not in chosen:
        return chosen.keys() >= {"lower", "upper"} and _marks_closed_survivors(column, chosen)
    said = set(column.outcomes.values())
    is_worded = mentions(column.name, "censored") or len(said) > 2
    if said - {Outcome.FAILED, Outcome.CENSORED} and is_worded:
        return True
    if role_of(column.name) != "status" and not says_only(column.name, "censored"):
        return False
    pairs = set(zip(column.cells, chosen["status"].cells, strict=True))
    return len(pairs) > len(set(column.cells))


def _marks_closed_survivors(column: Profile, chosen: Chosen) -> bool:
    """Whether the value that the open intervals share is otherwise only beside equal ends."""
    cells, lower, upper = np.array(column.cells), chosen["lower"].numbers, chosen["upper"].numbers
    is_open = ~np.isfinite(upper)
    alike = np.isin(cells, cells[is_open]) & ~is_open
    is_shared = len(set(cells[is_open])) == 1 and not is_measurement(column)
    return is_shared and bool(alike.any() and (lower == upper)[alike].all())


def is_measurement(column: Profile) -> bool:
    name = column.name
    is_known = key_of(name) in IDENTIFIERS or role_of(name) in ("time", "start", "end")
    return is_known or bool(unit_of(name)) or mentions(name, "covariate", "time")


def _as_removals(column: Profile, chosen: Chosen) -> Doubt | None:
    name = column.name
    if "removed" in chosen or not column.is_whole or is_measurement(column):
        return None
    if not mentions(name, "removed", "censored") or column.codes <= {"0", ""}:
        return None
    if "status" in chosen:
        return None if column.is_flag else Doubt(("removed",))
    if not column.is_flag:
        return Doubt(("removed",), True)
    return Doubt(("removed", "status") if mentions(name, "removed") else ("status",), True)


def _as_weight(column: Profile, chosen: Chosen) -> Doubt | None:
    if "weights" in chosen or not column.is_numeric or is_measurement(column):
        return None
    is_named = mentions(column.name, "weight") or key_of(column.name).endswith(("weight", "wt"))
    # A count with a fraction in it is a weight by another name.
    is_named |= says_only(column.name, "quantity", "number", "units") and not column.is_whole
    return Doubt(("weights",)) if is_named and not (column.numbers < 0).any() else None


def _might_count(column: Profile) -> bool:
    if not column.is_whole or column.is_flag:
        return False
    key = key_of(column.name)
    if mentions(key, "quantity", "units") or _GROUP_SIZE.search(key):
        return "hz" not in column.name.lower()
    is_number_of = " " in key and mentions(key.split()[0], "number")
    return not column.is_serial and (is_number_of or not is_measurement(column))


def _lists_individuals(column: Profile, chosen: Chosen) -> bool:
    """Whether each row has an age of its own beside its time, as a patient has."""
    taken = {each.name for each in chosen.values()}
    names = (name for name in column.table.columns if name not in taken and says_only(name, "age"))
    return any(not Profile(column.table, name).has_few_values for name in names)


def _as_count(column: Profile, chosen: Chosen) -> Doubt | None:
    if chosen.keys() & {"count", "failed", "weights"} or not _might_count(column):
        return None
    # Where most rows are one unit, people leave its count blank.
    is_unlikely = column.blank.any() or (
        shows_survivors(chosen) and _lists_individuals(column, chosen)
    )
    if is_unlikely and not mentions(column.name, "quantity", "units", "number"):
        return None
    if "0" in column.codes and not shows_survivors(chosen):
        return Doubt(("removed", "count"))
    return Doubt(("count",))


def side_of(column: Profile, time: Profile) -> str | None:
    """`lower` or `upper`, if its numbers all lie on that side of the times."""
    if not column.is_numeric or (column.is_flag and len(column.codes) > 1):
        return None
    below, above = (column.numbers < time.numbers).any(), (column.numbers > time.numbers).any()
    if below and above and says_only(column.name, "previous", "inspection", besides=("time",)):
        return "lower"  # A slip in one row must not hide it.
    if below == above:
        return "upper" if column.has_open_ends and not below else None
    return "lower" if below else "upper"


def _as_entry(column: Profile, chosen: Chosen) -> Doubt | None:
    """Beside intervals. Beside one time, it could as well be an interval's start."""
    if "lower" not in chosen or "entry" in chosen or side_of(column, chosen["lower"]) != "lower":
        return None
    is_other = column.has_few_values or column.is_serial or is_measurement(column)
    return None if is_other else Doubt(("entry",))


def _is_covariate_beside(column: Profile, time: Profile) -> bool:
    """An age is none beside another age."""
    return mentions(column.name, "covariate") and not mentions(time.name, "covariate")


def _as_earlier_time(column: Profile, chosen: Chosen) -> Doubt | None:
    """Under any header, numbers that lie below the times and rise with them."""
    time = chosen.get("time")
    if not time or chosen.keys() & {"lower", "entry"} or side_of(column, time) != "lower":
        return None
    if _is_covariate_beside(column, time) or key_of(column.name) in IDENTIFIERS:
        return None
    pairs = np.array([column.numbers, time.numbers])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    if min(len(np.unique(each)) for each in pairs) < _MANY_VALUES:
        return None
    is_in_step = np.min(np.corrcoef(pairs.argsort().argsort())) > _IN_STEP
    return Doubt(("lower", "entry")) if is_in_step else None


def exceeds(column: Profile, part: Profile) -> bool:
    """Whether it could count the units of which `part` counts some."""
    gaps = column.numbers - part.numbers
    return column.is_whole and bool((gaps >= 0).all() and gaps.any())


def _as_tested(column: Profile, chosen: Chosen) -> Doubt | None:
    """Beside numbers of failures alone, larger numbers could be how many were looked at."""
    failed = chosen.get("failed") or chosen.get("count")
    if not failed or shows_survivors(chosen) or not exceeds(column, failed):
        return None
    is_named = says_only(column.name, "inspection", besides=("number", "quantity", "units"))
    return Doubt(("tested",), is_named) if is_named or _might_count(column) else None


def as_end(column: Profile, chosen: Chosen) -> Doubt | None:
    time, name = chosen.get("time"), without_brackets(column.name)
    if time is None or chosen.keys() & {"lower", "upper"} or not (side := side_of(column, time)):
        return None
    besides = ("time", "inspection", "interval", "failed", "censored")
    is_named = says_only(name, side, besides=besides) or role_of(name) == side
    is_entry = side == "lower" and "entry" not in chosen and mentions(name, "entry")
    # Units that share their inspections start an interval where others end one.
    is_tied = column.numbers == time.numbers
    own = column.numbers[np.isfinite(column.numbers) & ~is_tied]
    is_chained = own.any() and np.isin(own, [0, *time.numbers]).mean() > (0.4 if is_named else 0.7)
    is_chained = is_chained and (is_named or (len(own) > 2 and not mentions(name, "covariate")))
    # A few codes that happen to be times too cannot start so many different intervals.
    ends = time.numbers[np.isfinite(column.numbers) & ~is_tied]
    is_chained = is_chained and (is_named or len(set(ends)) <= _ENDS_OF_A_START * len(set(own)))
    is_akin = side == "lower" and len(name) > 3 and key_of(name)[:3] == key_of(time.name)[:3]
    is_akin = is_akin and not _is_covariate_beside(column, time)
    is_hinted = (is_tied.any() and not is_measurement(column)) or mentions(name, side, "inspection")
    is_alone = not shows_survivors(chosen)
    is_likely = is_named or is_entry or is_chained or is_akin or column.has_open_ends
    if not (is_likely or (is_hinted and is_alone)):
        return None
    is_plain = is_chained or is_tied.any() or column.blank.any() or not column.numbers.all()
    is_shown = is_named and is_plain and (is_alone or role_of(name) == side)
    is_shown = is_shown or (is_alone and (is_entry or column.has_open_ends))
    roles = ("lower", "entry") if side == "lower" and "entry" not in chosen else (side,)
    return Doubt(("entry",) if is_entry else roles, bool(is_shown))


JUDGES = (
    *(_as_tested, as_end, _as_removals, by_short_name),
    *(_as_weight, _as_entry, _as_status, _as_count, _as_earlier_time),
)
