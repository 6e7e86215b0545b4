"""Heat maps of a simulation's measures, and plots against sample size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from statistics import fmean
from typing import TYPE_CHECKING, Any

from censreport.grouping import grouped
from censreport.records.absent import known
from censreport.records.simulations import MeasureName, SimulationRecord, SimulationRow
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.legend import entry
from censreport.reporting.figures.style import GUIDE, PENS, label_axes, use_log_scale
from censreport.reporting.figures.wording import room, type_size, wrapped
from censreport.reporting.names import Names
from censreport.reporting.numbers import significant
from censreport.reporting.simulation_names import method_name, truth_name
from censreport.reporting.text import Text, capitalised, to_plain
from censreport.simulation.measures import MEASURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Drawing = tuple[Text, Text, Callable[["Axes"], None]]

_USUAL: tuple[MeasureName, ...] = ("rmse", "coverage")
_MOST_CELLS, _MOST_METHODS = 40, 6
"""In one figure."""


def charts(simulation: SimulationRecord, stem: str, names: Names) -> list[Chart]:
    level = simulation["estimators"][0]["level"]
    truths = list(dict.fromkeys(truth_name(row, names) for row in simulation["rows"]))
    style, quick = simulation.get("figure_style"), " Quick run." if simulation.get("quick") else ""
    drawings: list[_Drawing] = []
    for measure in simulation.get("figures", _USUAL):
        about, aim = MEASURES[measure].about, {"coverage": level, "bias": 0.0}.get(measure)
        given = [row for row in simulation["rows"] if row[measure] is not None]
        for target, rows in grouped(given, lambda row: row["target"]).items():
            whose = (
                "" if about == "outcome" else (" for ", names.symbol(simulation["model"], target))
            )
            title = (capitalised(MEASURES[measure].words), whose)
            methods = list(
                grouped(rows, partial(method_name, topics=[about], names=names)).values()
            )
            for some in _batches(methods, _MOST_METHODS):
                if style != "sample-size":
                    drawings += _heat_maps(title, some, measure, aim, truths, names)
                if style != "heat-map":
                    drawings += _size_plots(title, some, measure, aim, names)
            if about == "outcome":
                break
    return [
        Chart(f"{stem}-{number}", to_plain(title), (caption, quick), draw)
        for number, (title, caption, draw) in enumerate(drawings, start=1)
    ]


def _batches(groups: Sequence[list[SimulationRow]], size: int) -> Iterator[list[SimulationRow]]:
    """Of about equal size, so that none is left with one stray group."""
    size = math.ceil(len(groups) / math.ceil(len(groups) / size)) if groups else size
    for first in range(0, len(groups), size):
        yield [row for group in groups[first : first + size] for row in group]


def _is_unreliable(row: SimulationRow, measure: MeasureName) -> bool:
    return not MEASURES[measure].is_robust and MEASURES[measure].about in row["cautions"]


def _heat_maps(
    title: Text,
    rows: list[SimulationRow],
    measure: MeasureName,
    aim: float | None,
    truths: list[Text],
    names: Names,
) -> Iterator[_Drawing]:
    cells = [own for _, own in sorted(grouped(rows, lambda row: row["cell"]).items())]
    if len(cells) < 2:
        return
    for some in _batches(cells, _MOST_CELLS):
        darker = "larger" if aim is None else f"further from {aim:g}, red below and blue above"
        caption = f". Darker is {darker}."
        if truths[1:]:
            caption += " T1, T2 and so on are the sets of true values."
        if any(_is_unreliable(row, measure) for row in some):
            caption += " Values in brackets are unreliable, and have no colour."
        yield title, (title, caption), partial(_heat_map, some, measure, aim, truths, names)


def _heat_map(
    rows: list[SimulationRow],
    measure: MeasureName,
    aim: float | None,
    truths: list[Text],
    names: Names,
    axes: Axes,
) -> None:
    from matplotlib import colormaps

    label = partial(method_name, topics=[MEASURES[measure].about], names=names)
    cells = {row["cell"]: row for row in rows}
    downs, methods = list(cells), list(dict.fromkeys(map(label, rows)))
    trusted = [known(row[measure]) for row in rows if not _is_unreliable(row, measure)] or [0.0]
    low, high = min(trusted), max(trusted)
    if aim is not None:
        reach = max(aim - low, high - aim, 0.05 if measure == "coverage" else 0.0)
        low, high = aim - reach, aim + reach
    colours = colormaps["Blues" if aim is None else "RdBu"]
    # Two rows of the tallest maps fit on a page.
    largest = type_size(axes) * (0.85 if len(downs) <= 16 else 0.65)
    # The names of the cells take some of the width.
    characters = 0.8 * room(axes)[0] / len(methods)
    fills = [[(1.0, 1.0, 1.0)] * len(methods) for _ in downs]
    for (cell, method), (row, *_) in grouped(rows, lambda row: (row["cell"], label(row))).items():
        x, y = methods.index(method), downs.index(cell)
        value = known(row[measure])
        text, fill = f"({value:.2g})", (1.0, 1.0, 1.0)
        if not _is_unreliable(row, measure):
            share = (value - low) / (high - low) if high > low else 0.5
            text, fill = known(significant(value, 3)).shown, colours(0.1 + 0.8 * share)[:3]
        fills[y][x] = fill
        ink = "white" if 0.3 * fill[0] + 0.6 * fill[1] + 0.1 * fill[2] < 0.52 else "black"
        size = min(largest, 0.9 * type_size(axes) * characters / max(len(text), 5))
        axes.text(x, y, text, ha="center", va="center_baseline", color=ink, fontsize=size)
    edges = ([place - 0.5 for place in range(len(side) + 1)] for side in (methods, downs))
    axes.pcolormesh(*edges, fills, edgecolor="white", linewidth=0.5)

    def name(row: SimulationRow) -> str:
        truth = f"T{truths.index(truth_name(row, names)) + 1} " if truths[1:] else ""
        # A label such as "n=20, m=12" gives the size already.
        own = row["design_label"]
        return truth + (own[:16] if "n=" in own else f"{own[:10]}, n={row['n']}")

    axes.set(xlim=(-0.5, len(methods) - 0.5), ylim=(len(downs) - 0.5, -0.5))
    share = 0.87 if len(methods) < 4 else 0.7
    # The type shrinks a little before a word is broken.
    longest = max(len(word) for method in methods for word in to_plain(method).split())
    share = min(share, max(characters / longest, 0.55))
    ticks = [wrapped(method, round(characters / share), most=5) for method in methods]
    axes.set_xticks(range(len(methods)), ticks, fontsize=share * type_size(axes))
    axes.set_yticks(range(len(downs)), [name(row) for row in cells.values()], fontsize=largest)
    axes.tick_params(length=0)
    # Or the empty labels are placed by measuring every tick.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)
    axes.spines[:].set_visible(False)
    figure: Any = axes.figure
    figure.set_figheight(max(figure.get_figheight(), 1.1 * largest / 72 * len(downs)))


def _size_plots(
    title: Text, rows: list[SimulationRow], measure: MeasureName, aim: float | None, names: Names
) -> Iterator[_Drawing]:
    for truth, own in grouped(rows, partial(truth_name, names=names)).items():
        trusted = [row for row in own if not _is_unreliable(row, measure)]
        sizes = {row["n"] for row in trusted}
        if len(sizes) < 2:
            continue
        caption = "Bars are two Monte Carlo standard errors."
        if len({row["cell"] for row in trusted}) > len(sizes):
            caption += " Lines join the means over the designs of each size."
        if len(trusted) < len(own):
            caption += " Unreliable values are left out."
        whole = (title, " against sample size, at ", truth, ". ", caption)
        yield title, whole, partial(_size_plot, trusted, measure, aim, names)


def _size_plot(
    rows: list[SimulationRow], measure: MeasureName, aim: float | None, names: Names, axes: Axes
) -> None:
    from matplotlib.transforms import ScaledTranslation

    methods = grouped(rows, partial(method_name, topics=[MEASURES[measure].about], names=names))
    for at, ((method, own), pen) in enumerate(zip(methods.items(), cycle(PENS))):
        # Each is moved aside by a point or two, or one method's bars would hide the others'.
        aside = ScaledTranslation(
            (at - (len(methods) - 1) / 2) / 50, 0, axes.figure.dpi_scale_trans
        )
        drawn = len(axes.lines), len(axes.collections)
        sizes = sorted(grouped(own, lambda row: row["n"]).items())
        means = [fmean(known(row[measure]) for row in same) for _, same in sizes]
        style = pen.points() | pen.line(1.0)
        axes.plot([], [], label=entry(method), **style)
        axes.plot([n for n, _ in sizes], means, **pen.line(1.0))
        axes.errorbar(
            [row["n"] for row in own],
            [known(row[measure]) for row in own],
            [2 * row["mcse"].get(measure, 0.0) for row in own],
            elinewidth=0.5,
            **pen.points(),
        )
        for each in (*axes.lines[drawn[0] :], *axes.collections[drawn[1] :]):
            each.set_transform(axes.transData + aside)
    if aim is not None:
        axes.axhline(aim, color=GUIDE, linewidth=0.6, zorder=0)
    if max(row["n"] for row in rows) > 20 * min(row["n"] for row in rows):
        use_log_scale(axes, "x")
    label_axes(axes, "Units on test", MEASURES[measure].heading)
