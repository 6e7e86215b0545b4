"""What a report is made of: sections that hold paragraphs, lists, tables and figures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TYPE_CHECKING, TypeAlias

from censreport.reporting.table import Table
from censreport.reporting.text import Math, Text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Equation:
    math: Math


@dataclass(frozen=True)
class Chart:
    """A figure that is not drawn until some format needs it."""

    key: str
    """Names the figure's file and its label."""
    title: str
    """A few words for a reader who cannot see it."""
    caption: Text
    draw: Callable[[Axes], None]


@dataclass(frozen=True)
class Gallery:
    """Figures set side by side where there is room."""

    charts: Sequence[Chart]


Block: TypeAlias = Paragraph | Bullets | Equation | Table | Gallery
Outline: TypeAlias = list[tuple[str, str, list[Block]]]
"""Each section's name, title and blocks."""


@dataclass(frozen=True)
class Section:
    key: str
    title: Text
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Part:
    """The sections of one analysis. It has a title only in a report of several."""

    title: Text | None
    sections: Sequence[Section]
    opening: Sequence[Block] = ()
    """What stands between the title and the first section."""
    is_appendix: bool = False
    """Appendices come last, on a new page, and are lettered where other parts are numbered."""

    @property
    def blocks(self) -> list[Block]:
        return [*self.opening, *(block for section in self.sections for block in section.blocks)]


@dataclass(frozen=True)
class Document:
    title: Text
    parts: Sequence[Part]

    @property
    def blocks(self) -> list[Block]:
        return [block for part in self.parts for block in part.blocks]

    @property
    def letters(self) -> dict[Text, str]:
        """Of the appendices, by their titles: a titled part, or each section of an untitled one."""
        titles = [
            title
            for part in self.parts
            if part.is_appendix
            for title in ([part.title] if part.title else [each.title for each in part.sections])
        ]
        return dict(zip(titles, ascii_uppercase, strict=False))

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def charts(self) -> list[Chart]:
        galleries = (block for block in self.blocks if isinstance(block, Gallery))
        return [chart for gallery in galleries for chart in gallery.charts]
