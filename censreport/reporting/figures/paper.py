"""Probability paper: a family's own, on which its fitted law is a straight line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from censreport.arrays import Floats
from censreport.records.fits import FitRecord
from censreport.records.plots import Paper, Series, SeriesKind
from censreport.reporting.analysed import Analysed
from censreport.reporting.figures.legend import UNLISTED, Trace, drawn, fits_in, group_traces
from censreport.reporting.figures.style import (
    DATA_PEN,
    GUIDE,
    label_axes,
    shade,
    tick_label,
    time_axis,
    use_log_scale,
)
from censreport.reporting.figures.wording import equation, filled, marked, room, type_size, wrapped
from censreport.reporting.numbers import brief, significant
from censreport.reporting.text import Text, capitalised

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SMALL = [10.0**power for power in range(-7, 1)]
_PERCENTS = (
    *(10, 50, 90, 99, *_SMALL[::-1], 99.9, 99.99, 99.9999, 5, 20, 30, 70, 80, 95),
    *(factor * each for factor in (5, 2, 3) for each in _SMALL[::-1]),
    *(40, 60, 98, 15),
)
"""Ticks, in the order in which they are given room."""
_RULED = (*(k * each for each in (*_SMALL, 10) for k in range(1, 10)), 95, 99, 99.9, 99.99)
_RULE, _FINE_RULE = "#c4c4c4", "#e4e4e4"
_MOST_ESTIMATES = 8


@dataclass(frozen=True)
class Sheet:
    """The probability plot of one fit."""

    found: Analysed
    place: int | None
    """Of the fit. None where no model has an estimate."""

    @classmethod
    def every(cls, found: Analysed) -> list[Sheet]:
        """Best first. There is none without a failure to plot."""
        series = drawn(found, _kind(found))
        if all("fit" in each for each in series):
            return []
        return [cls(found, place) for place in fits_in(series)] or [cls(found, None)]

    @cached_property
    def paper(self) -> Paper:
        stated = (each for each in self.found.plots.get("paper", ()) if each["fit"] == self.place)
        return next(stated, Paper(scale="log", x=[], y=[]))

    @property
    def is_own(self) -> bool:
        """If not, it is Weibull paper."""
        return bool(self.paper["y"])

    def series(self, kind: SeriesKind | None = None) -> list[Series]:
        """The data's, and its fit's."""
        every = drawn(self.found, kind or _kind(self.found))
        return [each for each in every if each.get("fit", self.place) == self.place]

    def height(self, log_cumhaz: ArrayLike) -> Floats:
        """Beyond its ends, which are their own heights, the paper goes on as Weibull paper."""
        heights, known, own = np.asarray(log_cumhaz, dtype=float), self.paper["x"], self.paper["y"]
        if not own:
            return heights
        inside = (known[0] < heights) & (heights < known[-1])
        return np.where(inside, np.interp(heights, known, own), heights)

    def draw(self, axes: Axes) -> None:
        lines, bands, marks = map(self._traces, (None, "probability_band", "censored"))
        is_alone = len({line.label for line in lines}) == 1
        if is_alone:
            lines = [line if line.fitted else replace(line, pen=DATA_PEN) for line in lines]
            marks = [replace(each, pen=DATA_PEN) for each in marks]
        # The lines come first, so that the legend is in their order.
        for line in sorted(lines, key=lambda line: not line.fitted):
            style = line.pen.line(1.1) if line.fitted else line.pen.points()
            label = UNLISTED if is_alone else line.label
            axes.plot(line.x, self.height(line.y), label=label, **style)
        for band in bands:
            shade(axes, band.x, self.height(band.y).tolist(), band.pen)
        self._across(axes, [time for each in (*lines, *marks) for time in each.x])
        self._up(axes, [height for line in lines if not line.fitted for height in line.y])
        if marks:
            _mark_censored(axes, marks)
        if self.place is not None:
            axes.set_title(_heading(self.found, self.found.fits[self.place], room(axes)[0] - 2))

    def _traces(self, kind: SeriesKind | None) -> list[Trace]:
        start = self.paper.get("start", 0.0)
        every = group_traces(self.found, self.series(kind))
        return [replace(each, x=[time - start for time in each.x]) for each in every]

    def _across(self, axes: Axes, times: Sequence[float]) -> None:
        found, scale, start = self.found, self.paper["scale"], self.paper.get("start", 0.0)
        time_axis(axes, found, "Percent failed")
        if start:
            words = f"{capitalised(found.measured)} beyond {brief(start)}"
            label_axes(axes, found.with_unit(words), found.worded("Percent failed"))
        axes.set_xscale(scale)
        every = np.array([*times, *(time - start for time in found.options["at"])])
        lowest, highest = {"log": (0, np.inf), "logit": (0, 1)}.get(scale, (-np.inf, np.inf))
        stretch = axes.xaxis.get_transform()
        places = stretch.transform(every[(lowest < every) & (every < highest)])
        margin = 0.05 * np.ptp(places) or 0.3
        low, high = stretch.inverted().transform([places.min() - margin, places.max() + margin])
        axes.set_xlim(low, high)
        fine: list[float] = []
        if scale == "log":
            use_log_scale(axes, "x")
            axes.minorticks_off()
            powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
            factors = range(1, 10) if len(powers) < 8 else [1]
            fine = [factor * 10.0**power for power in powers[:40] for factor in factors]
        elif scale == "logit":
            axes.xaxis.set_major_formatter(tick_label)
            axes.minorticks_off()
        for rules, colour in ((fine, _FINE_RULE), (axes.get_xticks(), _RULE)):
            inside = [time for time in rules if low < time < high]
            whole = axes.get_xaxis_transform()
            axes.vlines(inside, 0, 1, colors=colour, linewidth=0.4, transform=whole, zorder=0.6)

    def _up(self, axes: Axes, heights: Sequence[float]) -> None:
        ends = self.paper["x"] or [min(heights) - 0.7, max(heights) + 0.5]
        low, high = ends[0], ends[-1]
        lines_of_type = axes.bbox.height * 72 / axes.figure.dpi / type_size(axes)
        asked = [100 * share for share in self.found.options["quantiles"]]
        ticks = self._spaced([*asked, *_PERCENTS], low, high, 1.1 / lines_of_type)
        fine = self._spaced([*ticks.values(), *_RULED], low, high, 0.012)
        for rules, colour in ((fine, _FINE_RULE), (ticks, _RULE)):
            whole = axes.get_yaxis_transform()
            axes.hlines(
                list(rules), 0, 1, colors=colour, linewidth=0.4, transform=whole, zorder=0.6
            )
        axes.set_yticks(list(ticks), [tick_label(percent) for percent in ticks.values()])
        axes.set_ylim(low, high)
        axes.spines[:].set_visible(True)

    def _spaced(
        self, percents: Sequence[float], low: float, high: float, gap: float
    ) -> dict[float, float]:
        """By height, each that is more than a share `gap` of the axis from those before it."""
        heights = self.height(np.log(-np.log1p(-np.array(percents) / 100)))
        kept: dict[float, float] = {}
        for height, percent in zip(heights.tolist(), percents, strict=True):
            if low < height < high and all(abs(height - k) > gap * (high - low) for k in kept):
                kept[height] = percent
        return kept


def _kind(found: Analysed) -> SeriesKind:
    return "by_setting" if "by_setting" in found.plots else "probability"


def _mark_censored(axes: Axes, marks: Sequence[Trace]) -> None:
    """Along the foot, a row for each group. Several at one time are counted, if there is room."""
    foot, size = axes.get_xaxis_transform(), 0.8 * type_size(axes)
    rise = 0.95 * size * axes.figure.dpi / 72 / axes.bbox.height
    # They get a strip of their own, so that none lies on a failure.
    low, high = axes.get_ylim()
    axes.set_ylim(high - (high - low) / (1 - rise * (len(marks) + 0.2)), high)
    axes.axhspan(axes.get_ylim()[0], low, facecolor="white", edgecolor=GUIDE, lw=0.4, zorder=1.5)
    for row, each in enumerate(marks):
        height = (row + 0.65) * rise
        style: dict[str, Any] = each.pen.points() | {
            "marker": ">",
            "markerfacecolor": each.pen.colour,
        }
        axes.plot(each.x, [height] * len(each.x), transform=foot, scaley=False, **style)
        places = foot.transform([(time, 0) for time in each.x])[:, 0] * 72 / axes.figure.dpi
        gaps = np.diff(places, prepend=axes.bbox.x0 * 72 / axes.figure.dpi)
        for time, count, gap in zip(each.x, each.y, gaps, strict=True):
            words = f"{count:.7g}"
            if count > 1 and gap > 6 + 0.6 * size * len(words):
                axes.annotate(
                    words,
                    (time, height),
                    (-3, 0),
                    foot,
                    "offset points",
                    color=each.pen.colour,
                    size=size,
                    ha="right",
                    va="center_baseline",
                )


def _heading(found: Analysed, fit: FitRecord, width: int) -> str:
    """The model and its estimates, where they hide nothing."""
    values = [marked(own) for key in fit["parameters"] if (own := _estimate(found, fit, key))]
    name = wrapped(found.label(fit), width)
    if not values or values[_MOST_ESTIMATES:]:
        return name
    phrases = [*(f"{value}," for value in values[:-1]), values[-1]]
    joined, apart = filled([f"{name}:", *phrases], width), f"{name}\n{filled(phrases, width)}"
    # The estimates stay together, unless that takes a further line.
    return min(apart, joined, key=lambda heading: heading.count("\n"))


def _estimate(found: Analysed, fit: FitRecord, key: str) -> Text:
    summary = fit["parameters"][key]
    number = significant(summary["estimate"], 4)
    value = number or summary.get("tends_to")
    symbol = found.symbol(fit, key, hat=number is not None and not summary.get("fixed"))
    return "" if value is None else equation(symbol, value)
