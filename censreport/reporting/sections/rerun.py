"""What `rerun` found."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from censreport.records.reruns import Difference, FilesRecord, RerunRecord
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Strong, Text
from censreport.words import counted, listing

_MOST_FILES = 8
_MOST_ROWS = 40
_LONGEST_VALUE = 12
_COLUMNS = (
    Column("Where", groups=True),
    *map(Column, ("Number", "Reported", "Recomputed", "Allowed")),
)


def blocks(record: RerunRecord, full: bool) -> list[Block]:
    tables = {"differences": ("What differs.", record["differences"])}
    if full:
        by_chance = record["within_monte_carlo_error"]
        tables["by-chance"] = "What agrees within Monte Carlo error.", by_chance
        tables["unjudged"] = "What changed, and cannot be judged.", record["unjudged"]
    return [
        Paragraph(_finding(record)),
        Bullets([*_remarks(record)]),
        *(_table(key, caption, own, full) for key, (caption, own) in tables.items() if own),
    ]


def _table(key: str, caption: str, found: Sequence[Difference], full: bool) -> Table:
    shown = found if full else found[:_MOST_ROWS]
    more = len(found) - len(shown)
    notes = [f"--full prints the other {counted(more, 'row')}."] if more else []
    return Table(key, caption, _COLUMNS, [*map(_row, shown)], notes)


def _finding(record: RerunRecord) -> Text:
    differences, by_chance = record["differences"], len(record["within_monte_carlo_error"])
    agreed = f" {_are(record['within_rounding'], 'number')} the same to rounding"
    agreed += f", and {by_chance:,} within Monte Carlo error." if by_chance else "."
    if not differences:
        return (Strong("The report repeats."), agreed)
    count = f"{counted(len(differences), 'value')} differ{'' if differences[1:] else 's'}."
    is_data = _has_other_data(record)
    cause = " The data are not those that the report was made from." if is_data else ""
    return (Strong(f"The report does not repeat: {count}"), cause, agreed)


def _has_other_data(record: RerunRecord) -> bool:
    return any(each["path"].endswith("sha256") for each in record["differences"][:1])


def _remarks(record: RerunRecord) -> Iterator[str]:
    yield from record["notes"]
    if (unjudged := record["unjudged"]) and not _has_other_data(record):
        yield (
            f"{counted(len(unjudged), 'more value')} moved with the random draws, and cannot be "
            "judged for want of a reliable Monte Carlo error. --full lists them."
        )
    if versions := record["versions"]:
        each = (f"{n} {v['reported']} (here {v['recomputed']})" for n, v in versions.items())
        yield f"The report was made with {listing(each)}."
    if "files" in record:
        yield from _about_files(record["files"])
    else:
        yield "The folder has lost .censreport.json, so its files cannot be checked for edits."


def _about_files(files: FilesRecord) -> Iterator[str]:
    odd = {
        "Edited since the report was written": files["changed"],
        "Missing from the folder": files["missing"],
        "Not read, being too large or no ordinary file in the folder": files["unread"],
    }
    yield from (f"{words}: {_some(names)}." for words, names in odd.items() if names)
    which = "The other" if any(odd.values()) else "All"
    yield f"{which} {_are(files['unchanged'], 'file')} as written."


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_FILES
    return listing([*names[:_MOST_FILES], *[f"{more:,} more"] * (more > 0)])


def _row(found: Difference) -> list[Cell]:
    sides: Mapping[str, Any] = found
    pair = [sides.get(key, "missing") for key in ("reported", "recomputed")]
    allowed, digits = found.get("allowed"), _digits(*pair)
    how = " (Monte Carlo)" if found.get("basis") == "monte-carlo" else ""
    values = (_cell(each, digits) for each in pair)
    return [found["subject"], found["name"], *values, f"{allowed:.2g}{how}" if allowed else ""]


def _digits(first: object, second: object) -> int:
    """Enough to show where two numbers part."""
    if not (isinstance(first, int | float) and isinstance(second, int | float)):
        return 6
    share = abs(first / 2 - second / 2) / max(abs(first), abs(second), 1e-300)
    return min(max(2 - math.floor(math.log10(share or 1e-17)), 4), 17)


def _cell(value: float | str | None, digits: int) -> Cell:
    if isinstance(value, str):
        return value if len(value) <= 2 * _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}..."
    if value is None:
        return "none"
    return Number(value, f"{value:.{15 if isinstance(value, int) else digits}g}")
