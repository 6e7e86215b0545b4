"""What became of each row: by a status column in any usual code, or by marks on the times."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import numpy as np

from censreport.arrays import Flags, Ints
from censreport.data.headers import CENSORED_IF_TRUE, EITHER_WAY, key_of, role_of, without_brackets
from censreport.data.numerals import BELOW, CENSORING_MARKS, MISSING, decimals_of, without_mark
from censreport.data.options import ReadOptions, flag
from censreport.data.outcomes import (
    CENSORED,
    FAILED,
    FALSE,
    MARKS,
    TRUE,
    Outcome,
    code_of,
    leaning,
    legend_in,
    outcome_of,
    outcomes_of,
    truth_of,
)
from censreport.data.table import Labelled, Table, argument, is_number, listing
from censreport.data.vocabulary import mentions, says_only
from censreport.errors import InputError
from censreport.words import listing as in_words

BLANK = "blank"
"""How --failed-value names an empty cell."""
_MOST_WORDS = 1000
_MARK = re.compile(rf"[{CENSORING_MARKS}]\s*$|^\s*>", re.MULTILINE)

_Meanings = dict[str, Outcome]
"""By each distinct cell."""


def read_status(table: Table, options: ReadOptions) -> Ints:
    """The `Outcome` of each row."""
    cells, header = table.texts("status"), table.header("status")
    values = list(dict.fromkeys(cells))
    failed_values, left = (
        options.failed_value,
        named_values(table, "status", values, "left_value", options.left_value),
    )
    rest = [cell for cell in values if cell not in left]
    meanings = _stated(table, rest, failed_values) if failed_values else _meant(table, rest)
    # A failure mode of "none" is an answer, unless it is Python's None.
    for cell in (cell for cell in values if code_of(cell) in MISSING):
        is_answer = code_of(cell) == "none" and (table.lines is not None or cell != "None")
        if not (is_answer or _blanks_speak(values, failed_values)):
            raise table.fault(
                cells.index(cell), "status", "is missing. Fill it in or delete the row."
            )
    if meanings is None:
        raise _unclear(table, cells, rest)
    meanings |= dict.fromkeys(left, Outcome.LEFT)
    is_plain = all(code_of(cell) == str(int(each)) for cell, each in meanings.items())
    if key_of(header) != "status" or not is_plain or failed_values or legend_in(header):
        sides = {
            outcome: listing(cell or BLANK for cell in values if meanings[cell] is outcome)
            for outcome in sorted(Outcome, key=lambda each: each is not Outcome.FAILED)
        }
        said = in_words(f"{held} means {each.words}" for each, held in sides.items() if held)
        table.note(f"In {listing([header])}, {said}.")
    return np.fromiter(map(meanings.__getitem__, cells), dtype=np.intp, count=len(cells))


def _blanks_speak(values: Collection[str], failed_values: Collection[str]) -> bool:
    """Whether a blank is one of the two answers, as it is beside `x`, and so is not missing."""
    missing = {code for code in map(code_of, values) if code in MISSING}
    filled, failing = set(map(code_of, values)) - missing, set(map(code_of, failed_values))
    if missing != {""} or not filled:
        return False
    if failing:
        return failing == {BLANK} or (failing == filled and not any(map(is_number, filled)))
    return len(filled) == 1 and not any(map(is_number, filled))


def _numbers_behind(table: Table, role: str = "status") -> dict[str, str]:
    """The stored number of each value label."""
    column = table.columns[role]
    return column.numbers if isinstance(column, Labelled) else {}


def named_values(
    table: Table, role: str, values: list[str], option: str, given: tuple[str, ...]
) -> set[str]:
    """The values that an option names, by their labels or by the numbers behind those."""
    if not given:
        return set()
    numbers, wanted = _numbers_behind(table, role), set(map(code_of, given))
    names = {cell: {code_of(cell) or BLANK, numbers.get(cell, code_of(cell))} for cell in values}
    if wanted.difference(*names.values()):
        raise InputError(
            f"{table.source}: {flag(option)} gives {listing(given)}, but column "
            f"{table.header(role)!r} holds {listing(values)}."
        )
    return {cell for cell in values if names[cell] & wanted}


def _stated(table: Table, values: list[str], failed_values: tuple[str, ...]) -> _Meanings:
    failing = named_values(table, "status", values, "failed_value", failed_values)
    rest = Outcome.LEFT if _flags_left(table.header("status")) else Outcome.CENSORED
    stated = {cell: Outcome.FAILED if cell in failing else rest for cell in values}
    known = outcomes_of(values[:_MOST_WORDS])
    if any(each is Outcome.CENSORED and cell in failing for cell, each in known.items()):
        return stated  # "Right" is then a failure on that side, and so "left" is no censoring.
    return stated | {cell: each for cell, each in known.items() if each > Outcome.FAILED}


def _flags_left(header: str) -> bool:
    """Such as `left_censored`."""
    name = without_brackets(header)
    return outcome_of(name) is Outcome.LEFT and mentions(name, "censored", "undetected")


def _meant(table: Table, values: list[str]) -> _Meanings | None:
    """None if the header and the values leave it open."""
    if len(values) > _MOST_WORDS:
        return None
    header, numbers = table.header("status"), _numbers_behind(table)
    known = outcomes_of(values)
    if len(known) == len(values):
        return known
    if not numbers or truth_of(values):
        return _by_header(table, {cell: cell for cell in values})
    leanings = {cell: leaning(cell) for cell in values}
    if any(each is not None for each in leanings.values()):
        return _completed(leanings)
    by_number = _by_header(table, {cell: numbers.get(cell, cell) for cell in values})
    if by_number and "2" in numbers.values():
        failing = listing(cell for cell, each in by_number.items() if each is Outcome.FAILED)
        table.warn(
            f"The labels of {listing([header])} do not say which rows failed, and {failing} is "
            "taken to, as its number is 2. Confirm or change that with --failed-value."
        )
    return by_number


def _completed(known: Mapping[str, Outcome | None]) -> _Meanings | None:
    """Of two values, one tells what the other is."""
    said = [each for each in known.values() if each is not None]
    if len(said) == len(known) and len(set(said)) == len(said):
        return dict(zip(known, said, strict=True))
    if len(known) == 2 and len(said) == 1 and said[0] <= Outcome.FAILED:
        return {cell: said[0].opposite if each is None else each for cell, each in known.items()}
    return None


def _by_header(table: Table, codes: Mapping[str, str]) -> _Meanings | None:
    header = table.header("status")
    if legend := legend_in(header):
        known = outcomes_of(legend.values())
        labels = {code: known.get(label, leaning(label)) for code, label in legend.items()}
        if None not in labels.values():
            whole = _completed(dict.fromkeys(map(code_of, codes.values())) | labels)
            return whole and {cell: whole[code_of(code)] for cell, code in codes.items()}
        answers = [truth_of([code, label.split()[0]]) for code, label in legend.items()]
        if not all(each and len(set(each.values())) == 1 for each in answers):
            return None
    present = set(map(code_of, codes.values()))
    is_marked = len(present) == 2 and "" in present and present - {""} <= MARKS
    truth = {code: bool(code_of(code)) for code in codes.values()} if is_marked else None
    truth = truth or truth_of(codes.values())
    if (true := _true_means(header, is_marked)) is None:
        return None
    if truth is None and present <= {"1", "2"} and true is Outcome.FAILED:
        truth = {code: code_of(code) == "2" for code in codes.values()}
    if truth is None:
        return None
    false = Outcome.CENSORED if true is Outcome.FAILED else Outcome.FAILED
    return {cell: true if truth[code] else false for cell, code in codes.items()}


def _true_means(header: str, is_marked: bool) -> Outcome | None:
    """What a 1, a yes or a mark says under this header."""
    key, name = key_of(header), without_brackets(header)
    if key in CENSORED_IF_TRUE:
        return Outcome.CENSORED
    if _flags_left(header):
        return Outcome.LEFT
    if is_marked:
        return leaning(name) if says_only(name, "failed", "censored", besides=("not",)) else None
    is_in_doubt = key in EITHER_WAY or re.search("(?<!un)cens|susp|alive|surviv", key)
    is_negated = mentions(name, "not") and mentions(name, "failed")
    return None if is_in_doubt or is_negated or mentions(name, "censored") else Outcome.FAILED


def _unclear(table: Table, cells: list[str], values: list[str]) -> InputError:
    header, codes = table.header("status"), {cell: code_of(cell) for cell in values}
    kind = max((TRUE | FALSE, FAILED | CENSORED), key=lambda k: len(k & set(codes.values())))
    odd = next((cell for cell, code in codes.items() if cell and code not in kind), cells[0])
    advice = (
        f"The column holds {listing(cell or BLANK for cell in values)}: say which of them are "
        "failures with --failed-value, and the rest are right-censored."
    )
    if "" in values:
        advice += f" If the empty cells are the failures, give --failed-value {BLANK}."
    elif set(codes.values()) <= {"0", "1"}:
        advice += " R writes 1 for a failure; JMP and SAS users often write 1 for a survivor."
    elif len(values) > 2 or any(mentions(cell, "left") for cell in values[:2]):
        advice += " Name any that mean a failure before that time with --left-value."
    if len(values) > 2:
        advice += f" If they are causes of failure that compete, give --cause {argument(header)}."
    is_tally = mentions(header, "failed") and (
        role_of(header) != "status" or "upper" in table.columns
    )
    if is_tally and all(map(str.isdigit, codes.values())) and {*codes.values()} - {"0", "1"}:
        advice += f" If they are numbers of failures, give --failed {argument(header)} instead."
    return table.fault(cells.index(odd), "status", f"could mean failed or censored. {advice}")


def _written_times(table: Table) -> list[str]:
    """None of them if the column holds numbers, which have no marks."""
    cells = table.columns["time"]
    if isinstance(cells, list):
        return cells
    return table.texts("time") if cells.dtype.kind in "OU" else []


def split_marks(table: Table) -> tuple[Table, Flags | None]:
    """The times without marks such as `12+`, and which had one. None if none had."""
    cells, texts = table.columns["time"], _written_times(table)
    joined = "\n".join(texts)
    if not any(mark in joined for mark in f"{CENSORING_MARKS}>") or not _MARK.search(joined):
        return table, None
    marked = np.array([bool(_MARK.search(text) and without_mark(text)) for text in texts])
    bare = np.array(cells, dtype=object)
    bare[marked] = [without_mark(text) for text in bare[marked]]
    table.note(f"A marked time, such as {listing([texts[marked.argmax()].strip()])}, is censored.")
    return table.with_columns(time=bare.tolist() if isinstance(cells, list) else bare), marked


def split_limits(table: Table) -> tuple[Table, Flags | None]:
    """The times with `<0.5` as `0.5`, and which were written so. None if none was."""
    cells, texts = table.columns["time"], _written_times(table)
    joined = "\n".join(texts)
    if joined.isascii() and "<" not in joined:
        return table, None
    limits = [BELOW.sub("", text) for text in texts]
    below = np.array([a != b and bool(decimals_of(a)) for a, b in zip(limits, texts, strict=True)])
    if not below.any():
        return table, None
    bare = np.where(below, np.array(limits, dtype=object), np.array(cells, dtype=object))
    note = f"A value such as {listing([texts[below.argmax()].strip()])} is left-censored."
    if all(re.fullmatch(r"\s*\d+(\.0)?\s*", limit) for limit in limits):
        note += " Its limit is included, so write a count under 3 as <=2."
    table.note(note)
    return table.with_columns(time=bare.tolist() if isinstance(cells, list) else bare), below
