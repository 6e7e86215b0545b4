"""The one table model behind the terminal, HTML, LaTeX, CSV and DataFrames."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, TypeAlias

from censreport.reporting.numbers import Number
from censreport.reporting.text import Lines, Text, to_code

if TYPE_CHECKING:
    import pandas as pd

Cell: TypeAlias = "Text | Number | None"
"""None has no value and prints as a dash; the empty string does not apply and prints nothing."""

_LONG_RUN = 3
"""Rows. Runs as long as this are set apart."""
# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
_FORMULA_START = re.compile(
    r'(?:^(?=\s*{0})|(?<=;)(?="?{0}))'.format("[-=+@\uff0d\uff1d\uff0b\uff20]")
)


@dataclass(frozen=True)
class Column:
    heading: Text
    groups: bool = False
    """Whether a value is printed only on the first of the rows that share it."""
    banner: bool = False
    """Whether the value is printed as a line above the rows that share it, not as a column."""
    drop_order: int = 0
    """A terminal that is too narrow leaves out the columns with the highest numbers; 0 stays."""
    wraps: bool = True
    """Whether a terminal may break its lines."""
    over: Text = ""
    """A heading above this one, which it shares with the neighbours that have the same."""

    @property
    def full_heading(self) -> Text:
        return (self.over, ": ", self.heading) if self.over else self.heading


TableRow: TypeAlias = "Mapping[Text | Column, Cell]"
"""One row, with each cell under its column or its heading."""

METHOD_COLUMN, MODEL_COLUMN = Column("Method", groups=True), Column("Model", groups=True)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    starts_group: bool
    banner: Text | None
    """A line to set above this row, across all columns."""
    starts_run: bool = False
    """Within a group: whether the first column names another thing that takes several rows."""


@dataclass(frozen=True)
class Table:
    key: str
    """Names the table's files and its label."""
    caption: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[Text] = ()
    joint_caption: str | None = None
    """For the tables of several samples as one, where `caption` names its own sample."""
    sheets: Sequence[Table] = ()
    """What its CSV files hold, where that is not the table as it is set. The first has its key.

    A released CSV file keeps its columns, however the table comes to be laid out for reading.
    """

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != len(self.columns):
                raise ValueError(f"Table {self.key}: {len(row)} cells, {len(self.columns)} columns")

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> list[Number]:
        return [cell for cell in self.cells(column) if isinstance(cell, Number)]

    def keeping(self, kept: Sequence[int]) -> Table:
        rows = [[row[column] for column in kept] for row in self.rows]
        return replace(self, columns=[self.columns[column] for column in kept], rows=rows)

    def without_blank_columns(self) -> Table:
        """Lets a table list every column that might apply, and keep those that do."""
        used = [any(cell != "" for cell in self.cells(place)) for place in range(len(self.columns))]
        return self.keeping([place for place, in_use in enumerate(used) if in_use])

    def without_empty_columns(self) -> Table:
        """For reading. Its CSV file keeps a column that has no values."""
        kept = [at for at in range(len(self.columns)) if any(self.cells(at))]
        if len(kept) == len(self.columns) or not kept:
            return self
        return self.set_as(self.keeping(kept))

    def set_as(self, other: Table) -> Table:
        """`other` for a reader, and this table for its CSV file."""
        return replace(other, sheets=self.sheets or (self,))

    def body(self) -> Table:
        """The columns that are printed as columns."""
        return self.keeping([i for i, column in enumerate(self.columns) if not column.banner])

    def spans(self) -> list[tuple[Text, int, int]]:
        """Each upper heading with its first and last column, from 1. Empty if there is none."""
        overs = [column.over for column in self.body().columns]
        runs = [(over, [*own]) for over, own in groupby(range(len(overs)), overs.__getitem__)]
        return [(over, own[0] + 1, own[-1] + 1) for over, own in runs] if any(overs) else []

    def shown_rows(self) -> Iterator[Row]:
        """The rows of the body, with a group's name on its first row only."""
        grouping = [i for i, column in enumerate(self.columns) if column.groups or column.banner]
        inner = self._inner_runs(grouping)
        for at, (previous, row) in enumerate(zip((None, *self.rows), self.rows, strict=False)):
            cells = list(row)
            for place in grouping:
                if previous is None or row[place] != previous[place]:
                    break
                cells[place] = ""
            marked = list(zip(self.columns, cells, strict=True))
            body = [cell for column, cell in marked if not column.banner]
            banner = [cell for column, cell in marked if column.banner and cell]
            starts_group = previous is not None and bool(grouping) and cells[grouping[0]] != ""
            is_tall = previous is not None and any(isinstance(cell, Lines) for cell in row)
            above = _side_by_side(banner) if banner else None
            yield Row(body, starts_group or is_tall, above, at in inner)

    def _inner_runs(self, grouping: Sequence[int]) -> set[int]:
        """The rows at which the second level of labels changes, if its runs are long."""
        banners = sum(self.columns[place].banner for place in grouping)
        places = grouping[: max(banners, 1) + 1]
        labels = [[row[place] for place in places] for row in self.rows]
        starts = {at for at in range(1, len(labels)) if labels[at] != labels[at - 1]}
        return starts if _LONG_RUN * (len(starts) + 1) <= len(labels) else set()

    def csv(self) -> str:
        if self.sheets:
            return self.sheets[0].csv()
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        for row in (self._headings(), *self._values()):
            writer.writerow(_inert(cell) if isinstance(cell, str) else cell for cell in row)
        return stream.getvalue()

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        flat = self.sheets[0] if self.sheets else self
        return pd.DataFrame(flat._values(), columns=flat._headings())

    def by_column(self) -> dict[str, list[str | float | None]]:
        """The values of `frame`, as plain lists."""
        flat = self.sheets[0] if self.sheets else self
        rows = flat._values()
        return {str(name): [row[at] for row in rows] for at, name in enumerate(flat._headings())}

    def _headings(self) -> list[str | float | None]:
        return [to_code(column.full_heading) for column in self.columns]

    def _values(self) -> list[list[str | float | None]]:
        return [[_value(cell) for cell in row] for row in self.rows]


def tabulated(
    key: str, caption: Text, rows: Sequence[TableRow], notes: Sequence[Text] = ()
) -> Table:
    """Every row has every column that might apply. Those that are always blank are left out."""
    columns = [c if isinstance(c, Column) else Column(c) for row in rows[:1] for c in row]
    cells = [list(row.values()) for row in rows]
    return Table(key, caption, columns, cells, notes).without_blank_columns()


def _side_by_side(cells: Sequence[Text | Number]) -> Text:
    texts = [cell.inline if isinstance(cell, Number) else cell for cell in cells]
    return (texts[0], *((": ", text) for text in texts[1:]))


def _value(cell: Cell) -> str | float | None:
    if isinstance(cell, Number):
        return cell.value
    return to_code(cell) if cell else None


def _inert(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the text as a formula."""
    return _FORMULA_START.sub("'", text)
