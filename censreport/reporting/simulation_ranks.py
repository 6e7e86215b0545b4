"""Which of a simulation's methods did best, in each cell and over all."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from censreport.grouping import grouped
from censreport.records.simulations import MeasureName, SimulationRecord, SimulationRow
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, marking_best, whole
from censreport.reporting.simulation_names import UNITS, method_name, stacked, topics_of, truth_name
from censreport.reporting.table import Cell, Column, Table, TableRow, tabulated
from censreport.reporting.text import Named, Text
from censreport.simulation.measures import MEASURES
from censreport.words import listing

_Method = TypeVar("_Method", bound=Hashable)
_SAME_TO = 12
"""Significant digits. Two methods that give one estimator tie, whatever their rounding errors."""


def rank_table(
    key: str,
    simulation: SimulationRecord,
    rows: Sequence[SimulationRow],
    measures: Sequence[MeasureName],
    names: Names,
) -> Table:
    measures = [name for name in measures if MEASURES[name].ranks]
    method_of = partial(method_name, topics=topics_of(measures), names=names, join=stacked)
    sums = partial_ranks(rows, measures, method_of, simulation["estimators"][0]["level"])
    by_cell = {cell: ranks_of(own) for cell, own in sums.items()}
    methods = list(dict.fromkeys(map(method_of, rows)))
    totals = {method: sum(own[method] for own in by_cell.values()) for method in methods}
    firsts = {row["cell"]: row for row in rows}
    several = len({truth_name(row, names) for row in firsts.values()}) > 1

    def line(truth: Text, design: str, n: Cell, values: Mapping[Named, float]) -> TableRow:
        numbers = marking_best(
            [Number(v, f"{v:.15g}") for v in map(values.__getitem__, methods)], min
        )
        start: TableRow = {
            Column("Truth", banner=True): truth if several else "",
            "Design": design,
            UNITS: n,
        }
        return {**start, **dict(zip(methods, numbers, strict=True))}

    body = [
        line(truth_name(row, names), row["design_label"], whole(row["n"]), by_cell[cell])
        for cell, row in firsts.items()
    ]
    body.append(line("All cells", "Sum of ranks", "", totals))
    body.append(line("All cells", "Overall rank", "", ranks_of(totals)))
    words = listing(MEASURES[name].words for name in measures)
    note = (
        "In each cell the methods are ranked on each target and measure, and then by the sum of "
        "those ranks. Ties share a rank, and a missing or unreliable value ranks last. Close ranks "
        "may differ only by Monte Carlo error."
    )
    return tabulated(key, f"Ranks of the methods by {words}, with the best in bold.", body, [note])


def shortfall(row: SimulationRow, measure: MeasureName, level: float) -> float:
    """How far it is from the ideal. One that is missing or unreliable is infinitely far."""
    declared, value = MEASURES[measure], row[measure]
    if value is None or (not declared.is_robust and declared.about in row["cautions"]):
        return math.inf
    return float(f"{abs(value - (level if declared.aims_at_level else 0.0)):.{_SAME_TO}g}")


def ranks_of(scores: Mapping[_Method, float]) -> dict[_Method, float]:
    """1 for the lowest. Ties share the mean of their places."""
    every = list(scores.values())
    return {
        method: sum(other < own for other in every) + (every.count(own) + 1) / 2
        for method, own in scores.items()
    }


def partial_ranks(
    rows: Sequence[SimulationRow],
    measures: Sequence[MeasureName],
    method_of: Callable[[SimulationRow], _Method],
    level: float,
) -> dict[int, dict[_Method, float]]:
    """For each cell, each method's ranks summed over the targets and the measures."""
    methods = list(dict.fromkeys(map(method_of, rows)))
    sums = {row["cell"]: dict.fromkeys(methods, 0.0) for row in rows}
    for (cell, _), rivals in grouped(rows, lambda row: (row["cell"], row["target"])).items():
        for measure in measures:
            scores = {method_of(row): shortfall(row, measure, level) for row in rivals}
            for method, rank in ranks_of(dict.fromkeys(methods, math.inf) | scores).items():
                sums[cell][method] += rank
    return sums
