"""What the user asked of the figures: their files, their width and their lettering."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from censreport.errors import InputError, unknown_name
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.forms import FACES, FILES, Face
from censreport.reporting.figures.panels import Panel

_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0, "pt": 72.27}
_LENGTH = re.compile(rf"(\d+\.?\d*|\.\d+) *({'|'.join(_PER_INCH)})")
_FONT = re.compile(r"(?P<family>.*?)(?:(?:^|[ ,]+)(?P<size>\d+\.?\d*) *(?:pt)?)?", re.DOTALL)
_MILLIMETRES, _POINTS = (50, 300), (5, 14)
_WIDEST_COLUMN = 3.6
"""In inches. A wider figure is taken to span the page."""


@dataclass(frozen=True)
class Look:
    files: tuple[str, ...] = ()
    """The types of file in figures/, besides any that a format needs."""
    width: float = 3.12
    """In inches, as is that of a panel of several."""
    panel_width: float = 6.4
    face: Face | None = None
    size: float | None = None

    @classmethod
    def stated(
        cls,
        figure_format: str | Iterable[str] | None = None,
        figure_width: str | Iterable[str] | None = None,
        figure_font: str | None = None,
    ) -> Look:
        files = tuple(dict.fromkeys(name.lower() for name in _entries(figure_format)))
        for name in (name for name in files if name not in FILES):
            raise unknown_name("figure format", name, FILES)
        look = cls(files)
        if widths := [*map(_inches, _entries(figure_width))]:
            if widths[2:]:
                raise InputError("figure-width takes two widths at most: a figure's and a panel's.")
            both_columns = 2 * widths[0] + 0.1 if widths[0] <= _WIDEST_COLUMN else widths[0]
            look = replace(look, width=widths[0], panel_width=[*widths, both_columns][1])
        return look if figure_font is None else _with_font(look, str(figure_font))

    def face_for(self, usual: Face) -> Face:
        face = self.face or usual
        return replace(face, size=self.size or face.size)

    def width_of(self, chart: Chart) -> float:
        return self.panel_width if isinstance(chart, Panel) else self.width

    def is_wide(self, chart: Chart) -> bool:
        return self.width_of(chart) > _WIDEST_COLUMN

    def rows(self, charts: Sequence[Chart]) -> Iterator[Sequence[Chart]]:
        """In pairs across a page, where they fit."""
        while charts:
            count = 1 if any(map(self.is_wide, charts[:2])) else 2
            yield charts[:count]
            charts = charts[count:]


def _entries(stated: str | Iterable[str] | None) -> list[str]:
    if stated is None:
        return []
    is_list = isinstance(stated, Iterable) and not isinstance(stated, str)
    return [str(each).strip() for each in (stated if is_list else str(stated).split(","))]


def _inches(length: str) -> float:
    found = _LENGTH.fullmatch(length.lower())
    if found is None:
        raise InputError(
            f"figure-width needs a number and a unit, such as 84mm or 3.3in, not {length!r}. "
            f"The units are {', '.join(_PER_INCH)}."
        )
    inches, (least, most) = float(found[1]) / _PER_INCH[found[2]], _MILLIMETRES
    if not least <= round(inches * _PER_INCH["mm"], 6) <= most:
        raise InputError(f"figure-width must be from {least}mm to {most}mm, not {length}.")
    return inches


def _with_font(look: Look, font: str) -> Look:
    found = _FONT.fullmatch(font.strip())
    assert found is not None
    family, size, (least, most) = found["family"], found["size"], _POINTS
    if size and not least <= float(size) <= most:
        raise InputError(f"The size in figure-font must be from {least} to {most}, not {size}.")
    face = (FACES.get(family.lower()) or _installed(family)) if family else None
    return replace(look, face=face, size=float(size) if size else None)


def _installed(family: str) -> Face:
    from matplotlib import font_manager

    listed = font_manager.fontManager.ttflist
    if all(font.name.lower() != family.lower() for font in listed):
        # matplotlib lists the fonts once, on its first run, and would miss one installed since.
        for file in sorted({*font_manager.findSystemFonts()} - {font.fname for font in listed}):
            with suppress(OSError, RuntimeError):
                font_manager.fontManager.addfont(file)
    known = {font.name.lower(): font.name for font in listed}
    if family.lower() not in known:
        raise InputError(
            f"figure-font names {family!r}, which is not installed. These are always there: "
            f"{', '.join(FACES)}."
        )
    return Face(known[family.lower()], "custom", size=8.0)
