"""Samples side by side, each a column of times with any status, count or removals after it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from censreport.arrays import Flags
from censreport.data.headers import IDENTIFIERS, key_of, role_of, stem_of, without_brackets
from censreport.data.options import ReadOptions
from censreport.data.profile import Profile, is_blank
from censreport.data.roles import find_column, ignored_columns
from censreport.data.sample import Rows, Sample
from censreport.data.table import Table, argument
from censreport.data.vocabulary import says_only
from censreport.errors import InputError

Part = tuple[Table, ReadOptions]


def filled_in(table: Table, name: str) -> Flags:
    return np.array([not is_blank(cell) for cell in table.texts(name)])


def is_label(column: Profile) -> bool:
    is_short = key_of(column.name) in ("j", "k") or says_only(column.name, "number")
    return key_of(column.name) in IDENTIFIERS or (is_short and column.is_serial)


def role_beside(column: Profile) -> str | None:
    """What it says of the times to its left. None for a column of times."""
    stem = stem_of(column.name)
    if not column.is_numeric or column.codes <= {"0", "1", "2", ""}:
        is_tally = stem in ("r", "n") or role_of(stem) in ("removed", "count")
        if not (is_tally and column.is_whole):
            return "status"
    if role_of(stem) in ("upper", "end"):
        return "upper"
    if column.is_whole and (stem == "r" or says_only(stem, "removed", besides=("number",))):
        return "removed"
    return "count" if column.is_whole and says_only(stem, "number", "quantity") else None


def samples_in(table: Table, options: ReadOptions) -> dict[str, Part]:
    """By label. Each column of times starts a sample, and --time chooses one of them."""
    options.refuse(table.source, "read side by side", *sorted(options.named.keys() - {"time"}))
    ignored = ignored_columns(table, options)
    columns = [Profile(table, name) for name in table.columns if name not in ignored]
    samples: list[dict[str, str]] = []
    for column in (each for each in columns if not is_label(each) and not each.blank.all()):
        role = role_beside(column)
        if role is None:
            samples.append({"time": column.name})
        elif not samples or role in samples[-1]:
            raise InputError(
                f"{table.source}: column {column.name!r} is neither a sample's times nor the first "
                f"{role} after them. Leave it out with --ignore {argument(column.name)}."
            )
        else:
            samples[-1][role] = column.name
    headers = [without_brackets(sample["time"]) for sample in samples]
    labels = headers if len(set(headers)) == len(headers) else range(1, len(samples) + 1)
    by_label = dict(zip(map(str, labels), samples, strict=True))
    if "time" in options.named:
        wanted = find_column(table, options.named["time"], "time")
        by_label = {label: each for label, each in by_label.items() if each["time"] == wanted}
    if not by_label:
        raise InputError(f"{table.source} has no such column of times for --layout side-by-side.")
    return {label: _part(table, sample, options) for label, sample in by_label.items()}


def _part(table: Table, roles: dict[str, str], options: ReadOptions) -> Part:
    filled = np.any([filled_in(table, name) for name in roles.values()], axis=0)
    if "upper" in roles:
        roles = {"lower" if role == "time" else role: name for role, name in roles.items()}
    own = replace(options, named=roles, ignore=(), layout=None)
    if "status" not in roles:
        own = replace(own, failed_value=(), left_value=())
    return table.take(np.flatnonzero(filled), roles.values()), own


def is_one_sample(table: Table) -> bool:
    """Whether the rows' numbers run on from each set of columns into the next."""
    labels = [each for name in table.columns if is_label(each := Profile(table, name))]
    numbers = [number for each in labels for number in each.numbers[~each.blank]]
    return len(labels) > 1 and np.array_equal(numbers, np.arange(1, len(numbers) + 1))


def joined(samples: Sequence[Sample], labels: Sequence[str]) -> Sample:
    """As blocks, or with no labels as one sample."""
    layouts = {sample.layout for sample in samples}
    first = samples[0]
    layout = (
        first.layout if len(layouts) == 1 else "interval" if "interval" in layouts else "status"
    )
    rows = Rows.joined(
        [
            replace(each.rows, group=each.rows.group + at * bool(labels))
            for at, each in enumerate(samples)
        ]
    )
    return Sample(rows, layout, "block" if labels else None, tuple(labels), unit=first.unit)
