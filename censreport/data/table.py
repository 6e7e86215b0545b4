"""Named columns of raw cells that remember where each row came from."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from censreport import portable
from censreport.arrays import Flags, Floats, Ints
from censreport.data.limits import LARGEST_COUNT, check_shape
from censreport.data.numerals import (
    MISSING,
    decimals_of,
    is_date,
    shown_decimal,
    to_number,
)
from censreport.errors import InputError
from censreport.words import noun_for

Cells: TypeAlias = list[str] | NDArray[Any]

_MOST_LISTED = 12
_UNDETECTED = re.compile(r"<.*|n\.?d\.?|b[dq]l|blo?q|lo[dq]|no[nt][ -]?detect\w*", re.IGNORECASE)


class Labelled(list[str]):
    """Cells that are categories: those of a factor, or numbers shown by their value labels."""

    def __init__(self, cells: Iterable[str], numbers: Mapping[str, str] | None = None) -> None:
        super().__init__(cells)
        self.numbers = dict(numbers or {})
        """The stored number behind each value label."""

    @property
    def is_categorical(self) -> bool:
        """Not if only some numbers have labels, as 99 might among ages."""
        return not self.numbers or not any(map(is_number, {*self} - {*self.numbers, "nan"}))


class NoRows(InputError):
    def __init__(self, message: str, headers: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.headers = headers


@dataclass(frozen=True, eq=False)
class Table:
    """Rows are numbered from 1, not counting the header."""

    source: str
    columns: Mapping[str, Cells]
    """By header as typed, or by role once roles are assigned."""
    lines: Sequence[int] | None = None
    """The line of the file that holds each row."""
    notes: list[str] = field(default_factory=list)
    """The choices made for the user so far. Tables made from one another share the list."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The header of each column that is now known by its role."""
    decimal: str | None = None
    """The decimal mark, if it was stated."""
    separator: str | None = None
    """What parted the cells of a text file."""
    warnings: list[str] = field(default_factory=list)
    """What may have been misread. Shared as the notes are."""
    origins: Sequence[int] | None = None
    """Where each row stood, from 0, if the rows have been rearranged."""
    allows_negative: bool = False
    unkept: list[str] = field(default_factory=list)
    """The columns whose cells the sample does not hold. Shared as the notes are."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), []))

    def header(self, column: str) -> str:
        return self.headers.get(column, column)

    def note(self, choice: str) -> None:
        if choice not in self.notes:
            self.notes.append(choice)

    def note_unused(self, used: Iterable[str], advice: str = "") -> None:
        taken = set(used)
        if unused := [name for name in self.columns if name not in taken]:
            self.unkept.extend(unused)
            self.note(f"Ignored the {noun_for(len(unused), 'column')} {listing(unused)}.{advice}")

    def warn(self, doubt: str) -> None:
        if doubt not in self.warnings:
            self.warnings.append(doubt)

    def take(self, rows: Ints, columns: Iterable[str]) -> Table:
        def taken(cells: Cells) -> Cells:
            if not isinstance(cells, list):
                return cells[rows]
            own = [cells[row] for row in places]
            return Labelled(own, cells.numbers) if isinstance(cells, Labelled) else own

        places: list[int] = rows.tolist()
        lines = None if self.lines is None else [self.lines[row] for row in places]
        kept = {name: taken(self.columns[name]) for name in columns}
        return replace(self, columns=kept, lines=lines, origins=places)

    def with_columns(self, **columns: Cells) -> Table:
        return replace(self, columns={**self.columns, **columns})

    def fault(self, row: int, column: str, problem: str) -> InputError:
        """An error whose `problem` completes a sentence that starts with the cell's value."""
        line = "" if self.lines is None else f" (line {self.lines[row]})"
        value = shorten(cell_text(self.columns[column][row]))
        number = (row if self.origins is None else self.origins[row]) + 1
        place = f"{self.source}, row {number}{line}, column {shorten(self.header(column))!r}"
        return InputError(f"{place}: {value!r} {problem}")

    def refuse(self, bad: Flags, column: str, problem: str) -> None:
        """Raise for the first row that is `bad`."""
        if bad.any():
            raise self.fault(int(bad.argmax()), column, problem)

    def numbers(self, column: str, *, allow_missing: bool = False, whole: bool = False) -> Floats:
        """The column as floats, with NaN for a missing cell where that is allowed."""
        cells = self.columns[column]
        if isinstance(cells, list):
            values = self._parse(column, cells, whole)
        elif cells.dtype.kind in "biuf":
            values = cells.astype(np.float64)
        elif cells.dtype.kind in "mM":
            raise InputError(
                f"{self.source}, column {self.header(column)!r}: dates and durations have no unit "
                "here. Convert them to numbers, or name two dates with --start-date and --end-date."
            )
        else:
            # A stored number is not subject to the decimal mark of the text around it.
            stored = np.array([isinstance(cell, float) for cell in cells])
            texts = ["" if skip else str(cell) for cell, skip in zip(cells, stored, strict=True)]
            values = self._parse(column, texts, whole)
            values[stored] = cells[stored]
        if not allow_missing:
            self.refuse(np.isnan(values), column, "is missing. Fill it in or delete the row.")
        return values + 0.0  # Turns -0.0 into 0.0.

    def counts(self, column: str) -> Floats:
        values = self.numbers(column, whole=True)
        bad = (values < 0) | (values != np.floor(values)) | (values > LARGEST_COUNT)
        self.refuse(bad, column, "is not a number of units: use a whole number from 0 to 1e15.")
        return values

    def texts(self, column: str, rows: int | None = None) -> list[str]:
        """The cells, trimmed: all of them, or those of the first `rows`."""
        cells = self.columns[column][:rows]
        if isinstance(cells, list):
            return [cell.strip() for cell in cells]
        return list(map(cell_text, cells if cells.dtype.kind in "mM" else cells.tolist()))

    def _parse(self, column: str, cells: list[str], whole: bool) -> Floats:
        joined = "".join(cells)
        decimal = self.decimal or self._decimal_of(column, cells, joined, whole)
        if "_" not in joined and (decimal == "point" or "." not in joined):
            with contextlib.suppress(ValueError):
                return np.array(cells, dtype=np.float64)
        if "," in joined or (decimal == "comma" and "." in joined):
            self.note(f"Numbers are read with a decimal {decimal}.")
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = to_number(cell, decimal)
            if value is None and cell.strip().lower() not in MISSING:
                raise self.fault(row, column, f"is not a number{_advice(cell, column, decimal)}")
            values[row] = np.nan if value is None else value
        return values

    def _decimal_of(self, column: str, cells: list[str], joined: str, whole: bool) -> str:
        """By the column's own cells, else by the other columns'. 1,234 alone could be either."""
        if "," not in joined and "." not in joined:
            return "point"
        if own := shown_decimal(cells):
            return own
        doubtful = (
            r for r, cell in enumerate(cells) if re.search("[.,]", cell) and decimals_of(cell)
        )
        row = next(doubtful, None)
        if row is None or ("," not in joined and self.separator in (",", None)):
            return "point"
        others = (each for each in self.columns.values() if isinstance(each, list))
        shown = {shown_decimal(each[:1000]) for each in others} - {None}
        if len(shown) == 1:
            return str(shown.pop())
        if "," in joined:
            if whole:
                return "point"
        elif self.separator != ";" and not any(re.fullmatch(r"\s*\d{3}\s*", c) for c in cells):
            # Semicolons, or 850 beside 1.200, are what suggest that a point parts thousands.
            return "point"
        point, comma = (to_number(cells[row], decimal) or 0 for decimal in ("point", "comma"))
        raise self.fault(
            row,
            column,
            f"is ambiguous: it is {point:g} with --decimal point, and {comma:g} with "
            "--decimal comma. Give one of them.",
        )


def build_table(
    source: str,
    named: Iterable[tuple[object, Cells]],
    lines: Sequence[int] | None = None,
    notes: Iterable[str] = (),
) -> Table:
    """A table from (header, cells) pairs, without blank columns. A nameless one gets its place."""
    columns: dict[str, Cells] = {}
    for position, (header, cells) in enumerate(named, 1):
        name = " ".join(str(header).split())
        if name.lower() in ("", f"unnamed: {position - 1}"):
            if all(cell_text(cell).lower() in MISSING for cell in cells):
                continue
            name = f"column {position}"
        columns[f"{name} (column {position})" if name in columns else name] = cells
    if len({len(cells) for cells in columns.values()}) > 1:
        sizes = ", ".join(f"{name!r} has {len(cells)}" for name, cells in columns.items())
        raise InputError(f"{source}: the columns differ in length: {sizes}.")
    table = Table(source, columns, lines, list(notes))
    if len(table) == 0:
        raise NoRows(f"{source} has no rows of data.", list(columns))
    check_shape(source, len(table), len(columns))
    if lines is not None and len(columns) == 1:
        # In a single column, a blank line may be a missing time.
        steps = np.diff(lines)
        if blanks := int((steps[steps > 1] - 1).sum()):
            first = lines[int((steps > 1).argmax())] + 1
            more = f" and {blanks - 1:,} more" if blanks > 1 else ""
            table.note(f"Skipped as blank: line {first}{more}.")
    return table


def with_labels(numbers: Cells, labels: Mapping[Any, str]) -> Cells:
    """A column as its value labels show it. A value that has none is shown as it is."""
    shown = {cell_text(value): label.strip() for value, label in labels.items() if label.strip()}
    if not shown:
        return numbers
    texts = list(map(cell_text, numbers if isinstance(numbers, list) else numbers.tolist()))
    used = {text: shown[text] for text in set(texts) & shown.keys()}
    if not used:
        return numbers
    if len(set(used.values())) < len(used):
        used = {text: f"{label} ({text})" for text, label in used.items()}
    behind = {label: text for text, label in used.items() if is_number(text)}
    return Labelled((used.get(text, text) for text in texts), behind)


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def format_number(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value)).removesuffix(".0")


def cell_text(cell: object) -> str:
    return format_number(cell) if isinstance(cell, float) else str(cell).strip()


def shorten(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Users' words in quotes, and not too many."""
    quoted = [f"'{shorten(name, 40)}'" for name in names]
    more = len(quoted) - most
    return ", ".join(quoted[:most]) + (f" and {more:,} more" if more > 0 else "")


def argument(name: str) -> str:
    """As it would be typed after an option."""
    return portable.quoted(shorten(name, 2000))


def _advice(cell: str, column: str, decimal: str) -> str:
    if decimals_of(cell):
        return f" with a decimal {decimal}. Use one decimal mark throughout; --decimal states it."
    if is_date(cell):
        return ". For dates, name two columns with --start-date and --end-date."
    if column in ("lower", "upper"):
        return ". Where an interval has no such end, leave the cell empty."
    if column == "time" and _UNDETECTED.fullmatch(cell.strip()):
        return ". For a value below a limit, write the limit, as in <0.5."
    return "."
