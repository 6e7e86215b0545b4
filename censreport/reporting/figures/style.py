"""What tells series apart. Each differs in dashes and marker as well as in colour."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from censreport.reporting.analysed import Analysed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#222222"
GUIDE = "#8a8a8a"
FILL = "#dcdcdc"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Pen:
    colour: str
    dashes: tuple[float, ...]
    marker: str

    def line(self, width: float = 1.3) -> dict[str, Any]:
        style = (0, self.dashes) if self.dashes else "-"
        return {"color": self.colour, "linestyle": style, "linewidth": width}

    def points(self) -> dict[str, Any]:
        hollow = {"markerfacecolor": "none", "markeredgewidth": 0.6, "markersize": 3.0}
        return {"color": self.colour, "linestyle": "none", "marker": self.marker, **hollow}


# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
PENS = (
    Pen("#0072B2", (), "o"),
    Pen("#D55E00", (4, 1.6), "^"),
    Pen("#009E73", (5, 1.4, 1, 1.4), "s"),
    Pen("#CC79A7", (1, 1.3), "x"),
    Pen("#E69F00", (8, 2), "D"),
    Pen("#000000", (3, 1.2, 1, 1.2, 1, 1.2), "+"),
)
DATA_PEN = Pen(INK, (), "o")


def tick_label(value: float, _position: float = 0) -> str:
    """Unicode powers of ten, since matplotlib's own formulas are slow to set."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        label = f"{value:.7g}"
    else:
        mantissa, _, power = f"{value:.3e}".partition("e")
        factor = f"{float(mantissa):g}\N{MULTIPLICATION SIGN}" if float(mantissa) != 1 else ""
        label = f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    return label.replace("-", "\N{MINUS SIGN}")


def label_axes(axes: Axes, x: str, y: str) -> None:
    axes.set_xlabel(textwrap.fill(x, 48, max_lines=2))
    axes.set_ylabel(textwrap.fill(y, 42, max_lines=2))


def time_axis(axes: Axes, found: Analysed, y: str) -> None:
    """Labels both axes, and marks each change of stress."""
    label_axes(axes, found.with_unit("Time"), y)
    for place, time in enumerate(found.analysis.get("stress", {}).get("change_times", ())):
        label = "_" if place else "stress changes"
        axes.axvline(time, color=GUIDE, linewidth=0.8, linestyle=(0, (2, 2)), label=label)


def use_log_scale(axes: Axes, which: Literal["x", "y"]) -> None:
    """A logarithmic axis with round labels, however few or many decades it spans."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high / low < 6:
        axis.set_major_locator(MaxNLocator(4))
    elif high / low < 150:
        axis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0), numticks=9))
    else:
        axis.set_major_locator(LogLocator(numticks=6))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(tick_label)
