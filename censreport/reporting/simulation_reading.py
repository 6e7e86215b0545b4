"""A simulation's table as a paper would print it. Its CSV file keeps every row and column."""

from __future__ import annotations

from dataclasses import replace

from censreport.records.simulations import TableLayout
from censreport.reporting.numbers import Number
from censreport.reporting.simulation_names import UNITS, topics_of
from censreport.reporting.table import Cell, Table
from censreport.simulation.measures import MEASURES

_BOUNDS = [MEASURES[name].heading for name in ("lower", "upper")]


def for_reading(table: Table, layout: TableLayout) -> Table:
    shown = _without_lone_method(_with_intervals(table))
    if topics_of(layout["measures"]) == ["outcome"]:
        shown = _without_zeros(shown)
    return table if shown == table else table.set_as(shown)


def _with_intervals(table: Table) -> Table:
    """Mean bounds that stand side by side become (lower, upper)."""
    columns, rows = list(table.columns), [list(row) for row in table.rows]
    for at in reversed(range(len(columns) - 1)):
        pair = slice(at, at + 2)
        if [column.heading for column in columns[pair]] == _BOUNDS:
            columns[pair] = [replace(columns[at], heading="Mean interval")]
            for row in rows:
                row[pair] = [_interval(*row[pair])]
    return replace(table, columns=columns, rows=rows)


def _interval(lower: Cell, upper: Cell) -> Cell:
    if not lower and not upper:
        return lower
    ends = [end.inline if isinstance(end, Number) else "\N{EN DASH}" for end in (lower, upper)]
    return ("(", ends[0], ", ", ends[1], ")")


def _without_lone_method(table: Table) -> Table:
    """A method that every row has is named once, in the caption."""
    for at, column in enumerate(table.columns):
        method, *others = dict.fromkeys(table.cells(at))
        if column.heading == "Method" and not others and method and not isinstance(method, Number):
            kept = table.keeping([place for place in range(len(table.columns)) if place != at])
            return replace(kept, caption=(table.caption, " Method: ", method, "."))
    return table


def _without_zeros(table: Table) -> Table:
    """Of the replicates that went wrong, only the rows that have some."""
    places = [at for at, column in enumerate(table.columns) if column.heading != UNITS]
    rows = [
        row
        for row in table.rows
        if any(isinstance(cell := row[at], Number) and cell.value for at in places)
    ]
    if not rows or len(rows) == len(table.rows):
        return table
    return replace(table, rows=rows, notes=[*table.notes, "Rows that are all zero are left out."])
