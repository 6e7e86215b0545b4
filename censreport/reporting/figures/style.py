"""What tells series apart. Each differs in dashes and marker as well as in colour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log10
from typing import TYPE_CHECKING, Any, Literal

from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.wording import room, wrapped
from censreport.reporting.text import Text, capitalised

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#222222"
GUIDE = "#8a8a8a"
FILL = "#dcdcdc"
_MOST_MARKS = 60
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

    def at_counts(self, size: int) -> dict[str, Any]:
        """A mark at each count, and a thin line to lead the eye. Many marks would be a smear."""
        return self.points() | self.line(0.6) if size <= _MOST_MARKS else self.line()

    @property
    def tint(self) -> tuple[float, ...]:
        """A pale shade of its colour. It is opaque, since EPS has no transparency."""
        return tuple(1 - 0.14 * (1 - part / 255) for part in bytes.fromhex(self.colour[1:]))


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
USE_PENS = tuple(Pen(INK, pen.dashes, "o") for pen in PENS)
"""For conditions at which nothing was tested."""


def shade(axes: Axes, x: Sequence[float], y: Sequence[float], pen: Pen) -> None:
    """A band, from its outline. Its edges show through any band that lies over it."""
    axes.fill(x, y, facecolor=pen.tint, linewidth=0, zorder=0.4)
    half = len(x) // 2
    for side in (slice(half), slice(half, None)):
        axes.plot(x[side], y[side], color=pen.colour, linewidth=0.35, zorder=1)


def tick_label(value: float, _position: float = 0) -> str:
    """Unicode powers of ten, since matplotlib's own formulas are slow to set."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        label = f"{value:.7g}"
    else:
        mantissa, _, power = f"{value:.3e}".partition("e")
        factor = f"{float(mantissa):g}\N{MULTIPLICATION SIGN}" if float(mantissa) != 1 else ""
        label = f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    return label.replace("-", "\N{MINUS SIGN}")


def label_axes(axes: Axes, x: Text, y: Text) -> None:
    across, up = room(axes)
    axes.set_xlabel(wrapped(x, across))
    axes.set_ylabel(wrapped(y, up + 2))


def time_axis(axes: Axes, found: Analysed, y: str) -> None:
    """Labels both axes, and marks each change of stress."""
    label_axes(axes, found.with_unit(capitalised(found.measured)), found.worded(y))
    for place, time in enumerate(found.analysis.get("stress", {}).get("change_times", ())):
        label = "_" if place else "Stress changes"
        axes.axvline(time, color=GUIDE, linewidth=0.8, linestyle=(0, (2, 2)), label=label)


def use_log_scale(axes: Axes, which: Literal["x", "y"]) -> None:
    """A logarithmic axis with round labels, however few or many decades it spans."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    characters = room(axes)[0] if which == "x" else 60
    label = max(len(tick_label(float(f"{end:.0e}"))) for end in (low, high)) + 2
    if high / low < 6:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif 3.3 * log10(high / low) * label < characters or high / low < 25:
        axis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0), numticks=9))
    else:
        axis.set_major_locator(LogLocator(numticks=min(8, max(3, characters // label))))
    # Between bare powers of ten, small ticks show that the scale is logarithmic.
    axis.set_minor_locator(LogLocator(subs="auto") if 25 <= high / low < 1e5 else NullLocator())
    axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(tick_label)
