"""Drawing a chart with matplotlib, and saving it the same way every time."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from censreport.reporting.blocks import Chart
from censreport.reporting.figures.forms import SVG, FigureForm
from censreport.reporting.figures.lettering import FONT, embeddable, letter
from censreport.reporting.figures.style import tick_label

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (3.2, 2.6),  # inches: one column of a journal
    "figure.dpi": 150,
    "font.family": [FONT, "sans-serif"],
    "font.size": 7.5,
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # or each drawing measures every tick, to place a title that is not there
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 6.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.7,
    "legend.handlelength": 2.8,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "censreport",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
# matplotlib's settings are global to the process.
_SETTINGS_LOCK = threading.RLock()


class ChartFigure(Figure):
    """Shows itself in a notebook, even where pyplot has not been imported."""

    def _repr_svg_(self) -> str:
        return saved(self, SVG).decode()


def draw(chart: Chart, given: Axes | None = None) -> Figure:
    """On `given` axes, the style and the layout are their owner's."""
    if given is not None:
        with matplotlib.rc_context({"text.parse_math": False}):
            _fill(chart, given)
        return given.figure.figure
    with _house_style():
        figure = ChartFigure()
        axes = figure.add_subplot()
        axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
        _fill(chart, axes)
        letter(figure)
        _set_margins(figure)
    return figure


def _fill(chart: Chart, axes: Axes) -> None:
    chart.draw(axes)
    for axis in (axes.xaxis, axes.yaxis):
        _spell_out_powers(axis)
    if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
        axes.legend()


def saved(figure: Figure, form: FigureForm) -> bytes:
    stream = io.BytesIO()
    with _house_style(), embeddable(figure) if form.embeds_fonts else nullcontext():
        figure.savefig(stream, format=form.file_type, metadata=dict(form.metadata))
    return stream.getvalue()


@contextmanager
def _house_style() -> Iterator[None]:
    with _SETTINGS_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", message="Glyph .* missing from|Matplotlib currently does")
        yield


def _spell_out_powers(axis: Axis) -> None:
    """On each tick, where matplotlib would leave a lone "1e9" in a corner."""
    is_default = isinstance(axis.get_major_formatter(), ScalarFormatter)
    if is_default and not 1e-3 < max(map(abs, axis.get_view_interval())) < 1e5:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 5, 10]))
        axis.set_major_formatter(tick_label)


def _set_margins(figure: Figure) -> None:
    """From the labels' lengths, because a layout engine would draw each figure twice more."""
    axes = figure.axes[0]
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    widest = max([4, *map(len, ticks)])
    left = 0.085 + 0.02 * widest + 0.04 * axes.get_ylabel().count("\n")
    bottom = 0.145 + 0.05 * axes.get_xlabel().count("\n")
    # A taller figure keeps the same margins in inches.
    share = _SETTINGS["figure.figsize"][1] / figure.get_figheight()
    figure.subplots_adjust(left=left, right=0.945, bottom=bottom * share, top=1 - 0.025 * share)
