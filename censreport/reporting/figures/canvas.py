"""Drawing a chart with matplotlib, and saving it the same way every time."""

from __future__ import annotations

import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from PIL import Image

from censreport.reporting.blocks import Chart
from censreport.reporting.figures.forms import SANS, SVG, TIMES, Face, FigureForm
from censreport.reporting.figures.lettering import (
    can_set,
    embeddable,
    families,
    for_a_browser,
    letter,
)
from censreport.reporting.figures.look import Look
from censreport.reporting.figures.margins import lay_out, legend_entries
from censreport.reporting.figures.panels import Panel
from censreport.reporting.figures.style import tick_label

_DOTS_PER_INCH = 600
_PICTURES: dict[str, dict[str, Any]] = {"png": {}, "tiff": {"compression": "tiff_lzw"}}
_SETTINGS: dict[Any, Any] = {
    "figure.dpi": 150,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # so that words are as wide in a picture as in a drawing
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # or each drawing measures every tick, to place a title that is not there
    "axes.titlesize": "medium",
    "axes.titlepad": 4,
    "axes.labelpad": 3,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "legend.edgecolor": "none",
    "legend.framealpha": 1,  # EPS has no transparency
    "legend.fancybox": False,
    "legend.borderpad": 0.25,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.3,
    "mathtext.fallback": "stix",
    "svg.hashsalt": "censreport",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "ps.fonttype": 42,
}
# matplotlib's settings are global to the process.
_SETTINGS_LOCK = threading.RLock()
_EXPECTED = "Glyph .* missing from|Matplotlib currently does|cmr10 font should"
_SHAPE, _SHAPE_IN_A_PANEL = 0.64, 0.52
"""The height of a set of axes, over the width of its column."""


class ChartFigure(Figure):
    """Shows itself in a notebook, even where pyplot has not been imported."""

    face: Face = SANS

    def _repr_svg_(self) -> str:
        return saved(self, SVG).decode()


def draw(
    chart: Chart, given: Axes | None = None, face: Face = SANS, width: float | None = None
) -> Figure:
    """On `given` axes, the style and the layout are their owner's. `width` is in inches."""
    if given is not None:
        with matplotlib.rc_context({"text.parse_math": False}):
            _fill(chart, given)
            if given.get_legend() is None and (entries := legend_entries([given]))[1]:
                given.legend(*entries)
            letter([given])
        return given.figure.figure
    width = width or Look().width_of(chart)
    parts = chart.parts if isinstance(chart, Panel) else [chart]
    # Two columns of a narrow panel would be all labels.
    columns = 2 if parts[1:] and width * 72 > 32 * face.size else 1
    with _house_style(face):
        shape = _SHAPE_IN_A_PANEL if parts[1:] else _SHAPE
        figure = ChartFigure((width, shape * width / columns))
        figure.face = face
        FigureCanvasAgg(figure)
        for part, mark in zip(parts, ascii_lowercase, strict=False):
            # About as large as they will be, since words are wrapped to fit them.
            axes = figure.add_axes((0, 0, 1 / columns - 5 * face.size / 72 / width, 1))
            axes.locator_params(
                nbins=6 if width / columns > 0.3 * face.size else 4, steps=[1, 2, 5, 10]
            )
            _fill(part, axes)
            title = f"({mark}) {axes.get_title() or part.title}" if parts[1:] else axes.get_title()
            axes.set_title(title, x=0, ha="left", size=0.95 * face.size)
        if not can_set(face, figure):
            return draw(chart, None, replace(TIMES, size=face.size), width)
        letter(figure.axes)
        lay_out(figure, columns)
    return figure


def _fill(chart: Chart, axes: Axes) -> None:
    chart.draw(axes)
    for axis in (axes.xaxis, axes.yaxis):
        _spell_out_powers(axis)


def saved(figure: Figure, form: FigureForm) -> bytes:
    stream, face = io.BytesIO(), getattr(figure, "face", SANS)
    with _house_style(face), (embeddable if form.embeds_fonts else for_a_browser)(figure):
        if form.file_type in _PICTURES:
            return _picture(figure, form.file_type)
        matplotlib.rcParams["svg.fonttype"] = "path" if form.embeds_fonts else "none"
        figure.savefig(stream, format=form.file_type, metadata=dict(form.metadata))
    # matplotlib cannot be told to leave the date out of an EPS file.
    return re.sub(rb"\A(%!PS(?:.*\n){1,8}?)%%CreationDate.*\n", rb"\1", stream.getvalue())


def _picture(figure: Figure, file_type: str) -> bytes:
    """With no channel of transparency, which publishers' checks refuse."""
    raw, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="tiff", dpi=_DOTS_PER_INCH)
    opaque = Image.open(raw).convert("RGB")
    opaque.save(packed, file_type, dpi=(_DOTS_PER_INCH,) * 2, **_PICTURES[file_type])
    return packed.getvalue()


@contextmanager
def _house_style(face: Face) -> Iterator[None]:
    small, fonts = 0.9 * face.size, logging.getLogger("fontTools")
    own: dict[Any, Any] = {
        "font.family": families(face),
        "font.size": face.size,
        "mathtext.fontset": face.mathematics,
        **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), small),
    }
    if face.mathematics == "custom":
        name = re.sub(r"[-\\:,]", r"\\\g<0>", face.family)
        own |= {"mathtext.rm": name, "mathtext.it": f"{name}:italic", "mathtext.cal": name}
    with _SETTINGS_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS | own)
        warnings.filterwarnings("ignore", message=_EXPECTED)
        # It remarks on the dates in TeX's fonts, each time that it embeds one.
        level = fonts.level
        fonts.setLevel(logging.ERROR)
        try:
            yield
        finally:
            fonts.setLevel(level)


def _spell_out_powers(axis: Axis) -> None:
    """On each tick, where matplotlib would leave a lone "1e9" in a corner."""
    is_default = isinstance(axis.get_major_formatter(), ScalarFormatter)
    if is_default and not 1e-3 < max(map(abs, axis.get_view_interval())) < 1e5:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 5, 10]))
        axis.set_major_formatter(tick_label)
