"""Markov chains: the trace, density, running mean and autocorrelation of each parameter."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from censreport.records.plots import ChainPlots
from censreport.records.summaries import BareSummary
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.style import FILL, GUIDE, INK, PENS, label_axes
from censreport.reporting.sections.intervals import kind_name
from censreport.reporting.text import Text, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def chain_charts(found: Analysed, kind: str = "", target: str = "") -> list[Chart]:
    """Of every kind, and of the parameters, unless one is named.

    Keys end in the parameter's place, since its name may hold a block's label.
    """
    charts = []
    for place, series in enumerate(found.plots.get("chains", ()), start=1):
        fit, name = found.fits[series["fit"]], series["parameter"]
        summary = fit["parameters"].get(name) or series["summary"]
        if name != target if target else name not in fit["parameters"]:
            continue
        symbol = found.symbol(fit, name)
        whose = (symbol, f" in the {found.names.family(fit['model'])} model")
        over = ", with a histogram of the draws." if "histogram" in series else "."
        kinds = (
            ("trace", "Trace", ", thinned for display.", partial(_chains, "trace")),
            ("posterior", "Posterior density", over, partial(_density, found, summary)),
            ("running-mean", "Running mean", ", by chain.", partial(_chains, "running_mean")),
            ("autocorrelation", "Autocorrelation", ", averaged over chains.", _autocorrelation),
        )
        charts += [
            Chart(
                found.key(f"{key}-{place}"),
                to_plain((f"{title} of ", symbol)),
                (f"{title} of ", whose, rest),
                partial(draw, symbol, series),
            )
            for key, title, rest, draw in kinds
            if kind in ("", key)
        ]
    return charts


def _chains(
    kind: Literal["trace", "running_mean"], symbol: Text, series: ChainPlots, axes: Axes
) -> None:
    width, of = (0.5, "") if kind == "trace" else (0.9, "Running mean of ")
    for number, (pen, chain) in enumerate(zip(PENS, series[kind]["chains"], strict=False), start=1):
        style = pen.line(width)
        if kind == "trace":
            style.update(linestyle="-")
        axes.plot(series[kind]["draw"], chain, label=f"Chain {number}", **style)
    axes.set_xlim(left=0)
    label_axes(axes, "Draw after burn-in", (of, symbol))


def _density(
    found: Analysed, summary: BareSummary, symbol: Text, series: ChainPlots, axes: Axes
) -> None:
    x, y = series["density"]["x"], series["density"]["y"]
    axes.plot(x, y, **PENS[0].line())
    for kind, interval in list(summary["intervals"].items())[:1]:
        lower, upper = interval["lower"], interval["upper"]
        inside = [(lower is None or lower <= at) and (upper is None or at <= upper) for at in x]
        label = f"{found.level} {kind_name(kind)}"
        axes.fill_between(x, y, where=inside, color=FILL, linewidth=0, label=label)
    if summary["estimate"] is not None:
        axes.axvline(summary["estimate"], ymax=0.8, color=INK, linewidth=0.7, label="Estimate")
    heights = series.get("histogram", {}).get("heights", [])
    if heights:
        edges = series["histogram"]["edges"]
        widths = [right - left for left, right in pairwise(edges)]
        axes.bar(edges[:-1], heights, widths, align="edge", fill=False, edgecolor=GUIDE, lw=0.4)
    axes.set_ylim(0, 1.25 * max([*y, *heights], default=1))
    label_axes(axes, symbol, "Posterior density")


def _autocorrelation(symbol: Text, series: ChainPlots, axes: Axes) -> None:
    lags, values = series["autocorrelation"]["lag"], series["autocorrelation"]["value"]
    axes.axhline(0, color=GUIDE, linewidth=0.6)
    axes.vlines(lags, 0, values, color=PENS[0].colour, linewidth=1.6)
    label_axes(axes, "Lag", ("Autocorrelation of ", symbol))
