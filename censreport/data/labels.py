"""The `block`, `condition` and `by` columns as group numbers and labels."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from censreport.arrays import Ints
from censreport.data.groups import CONDITIONS, GROUP, PAIRS, Grouping, pair_labels
from censreport.data.table import Table, is_number, listing
from censreport.errors import InputError
from censreport.grouping import grouped

MOST_GROUPS = 20
_FORMULA = re.compile(r"'*[=+\-@]")
_CONDITION_SYNONYMS = {"normal": "use", "accel": "accelerated"}


def protect(label: str) -> str:
    """A spreadsheet shows a cell that starts with an apostrophe instead of evaluating it."""
    return f"'{label}" if _FORMULA.match(label) and not is_number(label) else label


def unprotect(label: str) -> str:
    return label[1:] if label.startswith("'") and _FORMULA.match(label) else label


def read_groups(table: Table) -> tuple[Grouping | None, tuple[str, ...], Ints]:
    """How the rows are grouped, the groups' labels in order, and each row's group."""
    if "by" in table.columns:
        return GROUP, *_groups(table)
    if "block" not in table.columns:
        if "condition" in table.columns:
            return "condition", CONDITIONS, _conditions(table)
        return None, (), np.zeros(len(table), dtype=np.intp)
    labels, block = _labelled(table, "block", "block")
    if "condition" in table.columns:
        return PAIRS, pair_labels(labels), len(CONDITIONS) * block + _conditions(table)
    return "block", labels, block


def label_cells(table: Table, role: str) -> list[str]:
    # An accent may be stored as one character or as two.
    cells = [unicodedata.normalize("NFC", cell) for cell in table.texts(role)]
    return cells if table.lines is None else [unprotect(cell) for cell in cells]


def _labelled(table: Table, role: str, noun: str) -> tuple[tuple[str, ...], Ints]:
    cells, missing = label_cells(table, role), {"", "NA", "nan", "NaN", "<NA>", "None"}
    if table.lines is not None and noun == GROUP:
        missing.remove("None")  # In a file it is a group, such as no coating.
    labels = in_order(set(cells) - missing)
    positions = _positions(cells, labels)
    table.refuse(positions < 0, role, f"is no label: every row needs its {noun}.")
    return labels, positions


def _groups(table: Table) -> tuple[tuple[str, ...], Ints]:
    for role in (role for role in ("block", "condition") if role in table.columns):
        raise InputError(
            f"{table.source}: --by cannot be joined with the {role} column "
            f"{table.header(role)!r}. Leave that out with --ignore, or give both as --covariates."
        )
    labels, group = _labelled(table, "by", GROUP)
    check_groups(table, len(labels), f"column {table.header('by')!r}")
    alike = grouped(labels, lambda each: unicodedata.normalize("NFKC", each).casefold().rstrip("."))
    for spellings in (each for each in alike.values() if each[1:]):
        table.warn(f"The labels {listing(spellings)} look alike, but are kept apart.")
    return labels, group


def check_groups(table: Table, count: int, where: str) -> None:
    if not 2 <= count <= MOST_GROUPS:
        advice = " A measurement belongs in --covariates." if count > 1 else ""
        raise InputError(
            f"{table.source}: --by needs from 2 to {MOST_GROUPS} groups, and {where} has "
            f"{count:,}.{advice}"
        )


def _conditions(table: Table) -> Ints:
    cells = [unicodedata.normalize("NFKC", c).lower().rstrip(".") for c in table.texts("condition")]
    condition = _positions([_CONDITION_SYNONYMS.get(cell, cell) for cell in cells], CONDITIONS)
    table.refuse(
        condition < 0,
        "condition",
        "is not a condition: write use or accelerated, or give --ignore condition.",
    )
    return condition


def _positions(cells: list[str], labels: tuple[str, ...]) -> Ints:
    number = {label: index for index, label in enumerate(labels)}
    return np.array([number.get(cell, -1) for cell in cells], dtype=np.intp)


def in_order(labels: set[str]) -> tuple[str, ...]:
    ordered = sorted(labels)
    return tuple(sorted(ordered, key=float) if all(map(is_number, ordered)) else ordered)
