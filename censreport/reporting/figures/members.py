"""The curves of chosen members of a family: against time, a probability or a parameter."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from censreport.records.descriptions import DescriptionRecord
from censreport.records.plots import Series
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.legend import entry
from censreport.reporting.figures.style import DATA_PEN, GUIDE, PENS, Pen, label_axes, use_log_scale
from censreport.reporting.figures.wording import equation
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, brief
from censreport.reporting.text import Math, capitalised, separated, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = {
    "density": "Density",
    "cdf": "Distribution function",
    "reliability": "Reliability",
    "hazard": "Hazard",
}
_OF_SHARES = {
    "lorenz": "Lorenz curve",
    "bonferroni": "Bonferroni curve",
    "value-at-risk": "Value at risk",
    "tail-value-at-risk": "Tail value at risk",
}
# A curve that spans more than this factor gets a logarithmic axis.
_WIDE = 40


def charts(description: DescriptionRecord, stem: str, names: Names | None = None) -> list[Chart]:
    names = names or Names.of({"descriptions": [description]})
    whose = f"of the {names.family(description['model'])} distribution."
    return [
        Chart(f"{stem}-{kind}", title, f"{title} {whose}", partial(_draw, description, names, kind))
        for kind, title in _titles(description).items()
    ]


def _titles(description: DescriptionRecord) -> dict[str, str]:
    return KINDS | ({"density": "Mass function"} if "is_discrete" in description else {})


def share_charts(description: DescriptionRecord, stem: str, names: Names) -> dict[str, Chart]:
    whose = f"of the {names.family(description['model'])} distribution."
    found = {}
    for kind, title in _OF_SHARES.items():
        lines = description["plots"].get(kind, ())
        if any(line["x"] for line in lines):
            draw = partial(_draw_shares, description, names, kind)
            found[kind] = Chart(f"{stem}-{kind}", title, f"{title} {whose}{_lacking(lines)}", draw)
    return found


def grid_charts(description: DescriptionRecord, stem: str, names: Names) -> dict[str, Chart]:
    model, found = description["model"], {}
    for number, (key, lines) in enumerate(description.get("curves", {}).items(), start=1):
        if any(line["x"] for line in lines):
            # Of no model, since "mean" here is never the parameter of that name.
            name, over = names.symbol("", key), names.symbol(model, description["grid"]["over"])
            whose = f" of the {names.family(model)} distribution, against "
            same = (
                " It is the same for each set of the other parameters."
                if lines[1:] and _coincide(lines)
                else ""
            )
            caption = (name, whose, over, f".{same}{_lacking(lines)}")
            draw = partial(_draw_grid, description, names, key)
            found[key] = Chart(f"{stem}-grid-{number}", to_plain(name), caption, draw)
    return found


def charts_by_kind(description: DescriptionRecord, stem: str, names: Names) -> dict[str, Chart]:
    usual = dict(zip(KINDS, charts(description, stem, names), strict=True))
    return grid_charts(description, stem, names) | usual | share_charts(description, stem, names)


def _coincide(lines: Sequence[Series]) -> bool:
    """As they do where the members differ only in a scale."""
    first = lines[0]
    return all(
        line["x"] == first["x"] and np.allclose(line["y"], first["y"], rtol=2e-5, atol=0)
        for line in lines
    )


def _lacking(lines: Sequence[Series]) -> str:
    is_whole = len({len(line["x"]) for line in lines}) == 1
    return "" if is_whole else " It is not drawn where it has no finite value."


def _draw_shares(description: DescriptionRecord, names: Names, kind: str, axes: Axes) -> None:
    lines = _draw_lines(description, names, description["plots"][kind], axes)
    label_axes(axes, ("Probability ", Math("p", "p")), _OF_SHARES[kind])
    axes.set_xlim(0, 1)
    if kind in ("lorenz", "bonferroni"):
        equality = [0, 1] if kind == "lorenz" else [1, 1]
        axes.plot([0, 1], equality, color=GUIDE, linewidth=0.6, zorder=1)
        axes.set_ylim(0, 1.02)
    elif _is_wide(
        [y for line in lines for x, y in zip(line["x"], line["y"], strict=True) if x > 0.4]
    ):
        use_log_scale(axes, "y")


def _draw_grid(description: DescriptionRecord, names: Names, key: str, axes: Axes) -> None:
    model, over = description["model"], description["grid"]["over"]
    lines = description["curves"][key]
    if _coincide(lines):
        axes.plot(lines[0]["x"], lines[0]["y"], **DATA_PEN.line())
    else:
        _draw_lines(description, names, lines, axes, without=over)
    label_axes(axes, names.symbol(model, over), names.symbol("", key))
    if _is_wide([x for line in lines for x in line["x"]]):
        use_log_scale(axes, "x")
    if _is_wide([y for line in lines for y in line["y"]]):
        use_log_scale(axes, "y")


def _is_wide(values: Sequence[float]) -> bool:
    return 0 < _WIDE * min(values, default=0) < max(values, default=0)


def _draw_lines(
    description: DescriptionRecord,
    names: Names,
    every: Sequence[Series],
    axes: Axes,
    without: str = "",
    style: Callable[[Pen, Series], dict[str, Any]] = lambda pen, line: pen.line(),
) -> list[Series]:
    lines = [line for line in every if line["x"]]
    for line in lines:
        values = description["members"][line["member"]]["parameters"].items()
        stated = [
            equation(names.symbol(description["model"], name), Number(value, brief(value, 7)))
            for name, value in values
            if name != without
        ]
        label = entry(separated(stated))
        pen = PENS[line["member"]]
        axes.plot(line["x"], line["y"], label=label, **style(pen, line))
    return lines


def _draw(description: DescriptionRecord, names: Names, kind: str, axes: Axes) -> None:
    is_discrete = "is_discrete" in description

    def style(pen: Pen, line: Series) -> dict[str, Any]:
        if is_discrete and kind in ("cdf", "reliability"):
            return pen.line() | {"drawstyle": "steps-post"}
        return pen.at_counts(len(line["x"])) if is_discrete else pen.line()

    lines = _draw_lines(description, names, description["plots"][kind], axes, style=style)
    measured = "count" if is_discrete else names.measured()
    label_axes(axes, capitalised(measured), _titles(description)[kind])
    if is_discrete:
        axes.locator_params(axis="x", integer=True)
        axes.set_ylim(bottom=0)
        return
    axes.set_xlim(left=max(min(0.0, axes.dataLim.x0), axes.get_xlim()[0]))
    if kind in ("cdf", "reliability"):
        axes.set_ylim(-0.02, 1.02)
    else:
        heights = (_height_needed(line, description["plots"]["cdf"]) for line in lines)
        axes.set_ylim(0, 1.12 * max(heights, default=0) or 1)


def _height_needed(line: Series, cdfs: Sequence[Series]) -> float:
    """A rate may go off the top at a pole, or once nearly all of its own units have failed."""
    cdf = cdfs[line["member"]]
    bulk = [time for time, p in zip(cdf["x"], cdf["y"], strict=True) if p <= 0.99]
    y = line["y"][: bisect_right(line["x"], max(bulk, default=0.0))] or [0.0]
    if max(y) > y[0]:
        return max(y)
    past_the_start = y[bisect_right(line["x"], 0.05 * line["x"][-1]) :]
    return min(y[0], 1.5 * max(past_the_start, default=0.0))
