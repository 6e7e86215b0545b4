"""Laying a figure out: its width is given, and its height grows to hold the words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from censreport.reporting.figures.lettering import letter

_EDGE, _GAP = 0.035, 0.12
"""In inches: around the figure, and between its parts."""
_CORNERS: dict[Any, Any] = {
    "upper right": "NE",
    "upper left": "NW",
    "lower right": "SE",
    "lower left": "SW",
}


def legend_entries(every_axes: Sequence[Axes]) -> tuple[list[Any], list[str]]:
    """What has the same label has one entry, such as a model's line and its points."""
    entries: dict[str, dict[object, Artist]] = {}
    for axes in every_axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, {}).setdefault(getattr(handle, "get_marker", str)(), handle)
    return [tuple(own.values()) for own in entries.values()], list(entries)


def lay_out(figure: Figure, columns: int) -> None:
    """Each set of axes keeps the height that it has. The words are measured once."""
    every, width = figure.axes, figure.get_figwidth()
    inner = [_inches(figure, axes.bbox) for axes in every]
    outer = [_inches(figure, axes.get_tightbbox(for_layout_only=True)) for axes in every]
    margins = np.zeros((-(-len(every) // columns) * columns, 4))
    margins[: len(every)] = np.abs(
        [np.subtract(a.extents, b.extents) for a, b in zip(inner, outer, strict=True)]
    )
    left, bottom, right, top = margins.reshape(-1, columns, 4).transpose(2, 0, 1)
    left, right, bottom, top = left.max(0), right.max(0), bottom.max(1), top.max(1)
    across = (width - 2 * _EDGE - (columns - 1) * _GAP - sum(left) - sum(right)) / columns
    across, up = max(across, 0.2 * width / columns), inner[0].height
    starts = _EDGE + np.cumsum(left + across + right + _GAP) - across - right - _GAP
    depths = _EDGE + np.cumsum(top + up + bottom + _GAP) - bottom - _GAP

    def place(height: float) -> None:
        figure.set_figheight(height)
        for at, axes in enumerate(every):
            x, y = starts[at % columns], height - depths[at // columns]
            axes.set_position((x / width, y / height, across / width, up / height))

    height = depths[-1] + bottom[-1] + _EDGE
    place(height)
    unlisted = [axes for axes in every if axes.get_legend() is None]
    handles, labels = legend_entries(unlisted)
    if labels and (every[1:] or not _is_put_in_a_corner(every[0], handles, labels)):
        place(
            height
            + _inches(figure, _put_below(figure, handles, labels).get_window_extent()).height
            + _EDGE
        )


def _inches(figure: Figure, box: Bbox | None) -> Bbox:
    assert box is not None
    return box.transformed(figure.dpi_scale_trans.inverted()).frozen()


def _is_put_in_a_corner(axes: Axes, handles: list[Any], labels: list[str]) -> bool:
    """In the first where it hides nothing, if there is one."""
    legend = axes.legend(handles, labels, loc="upper right")
    letter([axes])
    size = legend.get_window_extent().padded(0.03 * axes.figure.dpi)
    paths = [
        (line.get_transform().transform_path(line.get_path()), line.get_linestyle() != "None")
        for line in axes.lines
    ]
    paths += [
        (each.get_transform().transform_path(path), True)
        for each in axes.collections
        if isinstance(each, ContourSet)
        for path in each.get_paths()
    ]
    for name, anchor in _CORNERS.items() if size.width < axes.bbox.width else ():
        box = size.anchored(anchor, axes.bbox)
        if not any(
            box.count_contains(path.vertices) or (is_joined and path.intersects_bbox(box, False))
            for path, is_joined in paths
            if len(path)
        ):
            legend.set_loc(name)
            return True
    legend.remove()
    return False


def _put_below(figure: Figure, handles: list[Any], labels: list[str]) -> Legend:
    """In as few rows as the width allows."""
    for columns in dict.fromkeys(-(-len(labels) // rows) for rows in range(1, len(labels) + 1)):
        figure.legends.clear()
        legend = figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0)
        letter([], [legend])
        if legend.get_window_extent().width < figure.bbox.width:
            break
    return legend
