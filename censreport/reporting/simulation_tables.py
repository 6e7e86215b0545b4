"""A simulation's rows laid out as papers print them: measures, methods or targets across."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count, groupby
from typing import Final, NamedTuple

from censreport.grouping import grouped
from censreport.records.absent import known
from censreport.records.simulations import MeasureName, SimulationRecord, SimulationRow, TableLayout
from censreport.reporting.layout import is_overfull
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, decimals, significant, whole
from censreport.reporting.simulation_names import UNITS, method_name, stacked, topics_of, truth_name
from censreport.reporting.simulation_ranks import rank_table, shortfall
from censreport.reporting.simulation_reading import for_reading
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import (
    Text,
    capitalised,
    separated,
    to_code,
    to_plain,
)
from censreport.simulation.measures import MEASURES, of_topic
from censreport.words import listing

_ERROR = "\N{PLUS-MINUS SIGN}"
DIGITS = 4
_BEST = "Bold marks the best method for each cell and target: the {}."
_MEDIANS: dict[str, MeasureName] = {"estimate": "median", "interval": "median_length"}
_MARKS = {"estimate": "a", "interval": "b"}
_NOTES = {
    "estimate": "Measures of an estimate are over the replicates in which it is finite. A fit on "
    "a boundary counts at its limit.",
    "interval": "Coverage is over the replicates that have the interval. Mean bounds and lengths "
    "are over the finite ones.",
    "outcome": "Shares of all replicates. A failed one has no estimate, one on a boundary has no "
    "interior maximum, and a doubtful one has numbers about which a single fit would warn.",
}
_CAUTIONS = {
    "estimate": "a: Some estimates are infinite or at the end of their range, or a few make up "
    "most of the variance. The mean, variance and MSE mean little: use the median.",
    "interval": "b: Some intervals are unbounded or extremely long. Use the median length.",
}


def tables(simulation: SimulationRecord, stem: str, names: Names | None = None) -> list[Table]:
    """Tables of ranks are numbered apart, so that asking for one renames no other."""
    rows, layouts = simulation["rows"], simulation.get("tables")
    names = names or Names()
    if layouts is None:
        layouts = _usual(rows)
    found: list[Table] = []
    numbers, rank_numbers = count(1), count(1)
    for layout in [*layouts, *_outcomes(rows, layouts, "tables" in simulation)]:
        own = _laid_out(simulation, layout, names)
        keyed = [replace(table, key=f"{stem}-{next(numbers)}") for table in own]
        found += keyed if names.as_typed else [for_reading(table, layout) for table in keyed]
        if layout.get("ranks") and (chosen := _chosen_rows(simulation, layout)):
            key = f"{stem}-ranks-{next(rank_numbers)}"
            found.append(rank_table(key, simulation, chosen, layout["measures"], names))
    return found


def _usual(rows: Sequence[SimulationRow]) -> list[TableLayout]:
    risk: list[MeasureName] = ["risk"] if any(row["risk_loss"] != "squared" for row in rows) else []
    return [
        {
            "caption": "Estimates",
            "measures": ["true_value", "mean", "bias", "mse", *risk],
            "errors": ["bias", "mse", "risk"],
        },
        {"caption": "Spread of the estimates", "measures": ["sd", "mean_se", "rmse"]},
        {
            "caption": "Intervals",
            "measures": ["lower", "upper", "length", "coverage"],
            "errors": ["length", "coverage"],
        },
    ]


def _outcomes(
    rows: Sequence[SimulationRow], layouts: Sequence[TableLayout], is_stated: bool
) -> list[TableLayout]:
    """Whatever else was asked for, replicates that went wrong are shown."""
    shown = {name for layout in layouts for name in layout["measures"]}
    seen = [
        name for name in of_topic("outcome") if name not in shown and any(row[name] for row in rows)
    ]
    layout = TableLayout(caption="Replicates without a regular fit", measures=seen)
    # Beside a study's own tables, which may be long, it takes one line for each cell.
    short = layout | {"across": ["method", "measure"], "mcse": False}
    return [short if is_stated else layout] if seen else []


def _chosen_rows(simulation: SimulationRecord, layout: TableLayout) -> list[SimulationRow]:
    topics = topics_of(layout["measures"])
    rows = [row for row in simulation["rows"] if is_chosen(row, layout)]
    is_of_intervals = "interval" in topics and "estimate" not in topics
    return [row for row in rows if row["interval"] or not is_of_intervals]


def _laid_out(simulation: SimulationRecord, layout: TableLayout, called: Names) -> Iterator[Table]:
    names, rows = list(layout["measures"]), _chosen_rows(simulation, layout)
    topics = topics_of(names)
    if not rows:
        return
    words = listing(MEASURES[name].words for name in names)
    cautioned = [about for about in _MEDIANS if about in topics and _any_caution(rows, about)]
    names += [_MEDIANS[about] for about in cautioned]
    if "interval" in topics and any(row["no_interval"] for row in rows):
        names.append("no_interval")
    errors = layout.get("errors", layout["measures"]) if layout.get("mcse", True) else []
    shown = [
        (name, is_error)
        for name in dict.fromkeys(names)
        for is_error in (False, True)
        if not is_error or (name in errors and name != "true_value")
    ]
    notes = [_NOTES[about] for about in topics] + [_CAUTIONS[about] for about in cautioned]
    notes += _left_out(rows, called) if "estimate" in topics else []
    if "no_interval" in names:
        notes.append("None is the share of replicates that have no interval.")
    notes += (
        [f"{_ERROR} is the Monte Carlo standard error."] if errors else _errors_note(rows, names)
    )
    notes = [" ".join(layout["note"].split()), *notes] if "note" in layout else notes
    subject: Text = layout.get("caption", capitalised(words)).rstrip(".")
    if len(layout.get("targets", ())) == 1 and "target" not in layout.get("across", ()):
        subject = (subject, ": ", called.symbol(rows[0]["model"], layout["targets"][0]))
        rows = [{**row, "target": ""} for row in rows]
    caption = (subject, f" ({simulation['replicates']:,} replicates).")
    across = layout.get("across", "measure")
    across = [across] if isinstance(across, str) else across
    level = simulation["estimators"][0]["level"] if layout.get("best") else None
    aims = [
        "coverage nearest to its level" if name == "coverage" else "value nearest to 0"
        for name in names
        if MEASURES[name].ranks
    ]
    notes += [_BEST.format(", or the ".join(dict.fromkeys(aims)))] if level and aims else []
    grid = _pivot(rows, shown, topics, across, called, layout, level)
    for place, table in enumerate(_fitted(grid, across)):
        yield replace(table, caption=(caption, " Further columns." if place else ""), notes=notes)


def is_chosen(row: SimulationRow, layout: TableLayout) -> bool:
    own = row["target"], row["method"], row["interval"]
    asked = layout.get("targets"), layout.get("methods"), layout.get("intervals")
    return all(names is None or name in names for name, names in zip(own, asked, strict=True))


def _left_out(rows: Sequence[SimulationRow], names: Names) -> list[str]:
    """Such as Lindley's estimates outside the range, which no share or mark would show."""
    most: dict[str, int] = {}
    for row in rows:
        used = row["counts"]["estimate"]
        if used and "estimate" not in row["cautions"]:
            lost = round(row["replicates"] * (1 - known(row["failed"]))) - used
            most[row["method"]] = max(lost, most.get(row["method"], 0))
    return [
        f"For {to_plain(names.method(method))}, some fits gave no estimate in range, though they "
        f"did not fail. They are left out: at most {lost:,} for any one number."
        for method, lost in most.items()
        if lost > 0
    ]


def _errors_note(rows: Sequence[SimulationRow], names: Sequence[str]) -> list[str]:
    """For a table that has no room for each Monte Carlo error."""
    errors = [row["mcse"]["coverage"] for row in rows if "coverage" in row["mcse"]]
    bound = f" That of a coverage is at most {max(errors):.3f}." if errors else ""
    where = "The Monte Carlo errors are in the CSV file of the simulation's rows."
    return [where + (bound if "coverage" in names else "")]


def _any_caution(rows: Sequence[SimulationRow], about: str) -> bool:
    return any(about in row["cautions"] for row in rows)


class _Entry(NamedTuple):
    number: Number | None
    marks: str


class _Line(NamedTuple):
    truth: Text
    design: str
    n: int
    labels: tuple[Text, ...]
    """Those that run down the page."""
    place: int
    """Tells the errors of two measures apart."""


class _Heading(NamedTuple):
    over: Text
    label: Text
    place: int


_Grid = dict[_Line, dict[_Heading, _Entry]]


def _down(across: Sequence[str]) -> list[str]:
    return [name for name in ("target", "method", "measure") if name not in across]


def _pivot(
    rows: Sequence[SimulationRow],
    shown: Sequence[tuple[MeasureName, bool]],
    topics: Sequence[str],
    across: Sequence[str],
    names: Names,
    layout: TableLayout,
    level: float | None,
) -> _Grid:
    """With the `level` at which coverage aims, the best of each cell's methods is marked."""
    rivals = grouped(rows, lambda row: (row["cell"], row["target"]))
    symbol = cache(partial(names.symbol, rows[0]["model"]))
    truths = {cell: truth_name(row, names) for cell, row in {r["cell"]: r for r in rows}.items()}

    join: Callable[[Sequence[Text]], Text] = stacked if "method" in across else separated

    def shown_as(row: SimulationRow, name: MeasureName) -> str | None:
        number = measure_number(row, name, False, layout)
        return number.shown if number else None

    def is_best(row: SimulationRow, name: MeasureName) -> bool:
        if level is None or not MEASURES[name].ranks:
            return False
        every = rivals[row["cell"], row["target"]]
        least = min(shortfall(each, name, level) for each in every)
        # A value that prints as the best does is marked with it, unless it is cautioned.
        best = {shown_as(each, name) for each in every if shortfall(each, name, level) == least}
        marked = [
            each
            for each in every
            if shown_as(each, name) in best and math.isfinite(shortfall(each, name, level))
        ]
        return len(marked) < len(every) and any(each is row for each in marked)

    # The cell with the most blocks sets the order, so that alpha[5] follows alpha[4].
    fullest_first = sorted(rows, key=lambda row: -len(row["truth"]))
    order = {name: at for at, name in enumerate(dict.fromkeys(r["target"] for r in fullest_first))}
    grid: _Grid = {}
    for row in sorted(rows, key=lambda row: (row["cell"], order[row["target"]])):
        cell = truths[row["cell"]], row["design_label"], row["n"]
        labels: dict[str, Text] = {"method": method_name(row, topics, names, join)}
        labels["target"] = "" if topics == ["outcome"] else row["target"] and symbol(row["target"])
        marks = ", ".join(_MARKS[about] for about in row["cautions"] if about in topics)
        for place, (name, is_error) in enumerate(shown):
            labels["measure"] = _ERROR if is_error else MEASURES[name].heading
            x, y = (place, 0) if "measure" in across else (0, place)
            down = tuple(labels[each] for each in _down(across))
            heading = _Heading(labels[across[0]] if across[1:] else "", labels[across[-1]], x)
            line = grid.setdefault(_Line(*cell, down, y), {})
            number = measure_number(row, name, is_error, layout)
            if number and not is_error and is_best(row, name):
                number = replace(number, is_best=True)
            line[heading] = _Entry(number, "" if y else marks)
    return grid


def _fitted(grid: _Grid, across: Sequence[str]) -> Iterator[Table]:
    """As many columns in each table as can be read on a page.

    An error stays by its value, and the measures under one heading stay together.
    """
    bundles: list[list[_Heading]] = []
    for heading in dict.fromkeys(heading for line in grid.values() for heading in line):
        if heading.label == _ERROR or (bundles and bundles[-1][0].over == heading.over != ""):
            bundles[-1].append(heading)
        else:
            bundles.append([heading])
    taken: list[_Heading] = []
    for bundle in bundles:
        if taken and is_overfull(_table(grid, taken + bundle, across)):
            yield _table(grid, taken, across)
            taken = []
        taken += bundle
    yield _table(grid, taken, across)


def _table(grid: _Grid, headings: Sequence[_Heading], across: Sequence[str]) -> Table:
    *outer, inner = map(capitalised, _down(across))
    labels: list[Text] = ["Design", UNITS, *outer]
    columns = [
        Column("Truth", banner=True),
        *(Column(heading, groups=True) for heading in labels),
        Column(inner),
    ]
    # Under an upper heading, the marks have a column beside the measures that they are about.
    runs = [list(own) for _, own in groupby(headings, lambda heading: heading.over)]
    for run in runs:
        columns += [Column("" if run[0].over else "Note", over=run[0].over)]
        columns += [Column(h.label, over=h.over, drop_order=h in _spare(run)) for h in run]
    body: list[list[Cell]] = []
    for (truth, design, n, down, _), line in grid.items():
        cells: list[Cell] = [truth, design, whole(n), *down]
        for run in runs:
            marks = {
                line[key].marks + ("" if "measure" in across else f" (col. {place})"): None
                for place, key in enumerate(run, start=1)
                if key in line and line[key].marks
            }
            cells += [", ".join(marks), *(line[key].number if key in line else "" for key in run)]
        body.append(cells)
    return Table("", "", columns, body).without_blank_columns()


def _spare(run: Sequence[_Heading]) -> list[_Heading]:
    """What a narrow terminal may leave out: the mean bounds, where the length follows them."""
    usual = [MEASURES[name].heading for name in ("lower", "upper", "length")]
    return list(run[:2]) if [heading.label for heading in run[:3]] == usual else []


def measure_number(
    row: SimulationRow, name: MeasureName, is_error: bool, layout: TableLayout | None
) -> Number | None:
    value = row["mcse"].get(name) if is_error else row[name]
    if MEASURES[name].is_share:
        is_rare = value is not None and 0 < value < 0.0005
        return significant(value, 1) if is_rare else decimals(value, 3)
    if value is not None and abs(value) >= (1e5 if is_error else 1e6):
        return Number(value, f"{value:.{1 if is_error else 2}e}")
    if layout and "decimals" in layout and abs(value or 0) < 1e5:
        return decimals(value, layout["decimals"])
    return significant(value, 2 if is_error else layout.get("digits", DIGITS) if layout else DIGITS)


def every_number(rows: Sequence[SimulationRow], key: str) -> Table:
    """All the rows with all their measures, for a CSV or a DataFrame."""
    labels: Final = ("design_label", "method", "prior", "loss", "interval", "target", "risk_loss")
    counts: Final = ("simulation", "cell", "n", "replicates")
    as_typed = Names(as_typed=True)
    estimated = [name for name in MEASURES if name != "true_value"]
    headings = [*counts, "truth", *labels, *MEASURES, *(f"mcse_{name}" for name in estimated)]
    body: list[list[Cell]] = [
        [
            *(whole(row[name]) for name in counts),
            to_code(truth_name(row, as_typed)),
            *(str(row.get(name) or "") for name in labels),
            *(significant(row[name]) for name in MEASURES),
            *(significant(row["mcse"].get(name)) for name in estimated),
            " ".join(row["cautions"].values()),
            row.get("reason", ""),
        ]
        for row in rows
    ]
    return Table(key, "Every measure.", [*map(Column, (*headings, "cautions", "reason"))], body)
