"""The forms in which a figure is saved, and the fonts in which it is lettered."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Face:
    family: str
    mathematics: str
    """The set of fonts for formulas, as matplotlib names it."""
    size: float = 9.0
    """Of an axis's label, in points. That of a caption is 9."""


# These come with matplotlib, so they are the same on every machine.
COMPUTER_MODERN = Face("cmr10", "cm")
TIMES = Face("STIXGeneral", "stix")
SANS = Face("DejaVu Sans", "dejavusans", size=7.5)
FACES = {"computer-modern": COMPUTER_MODERN, "times": TIMES, "sans": SANS}


@dataclass(frozen=True, eq=False)
class FigureForm:
    file_type: str
    """As matplotlib names it."""
    metadata: Mapping[str, None]
    """What is left blank, so that the same figure gives the same bytes."""
    embeds_fonts: bool = True
    face: Face = TIMES
    """That of the text around it, unless the user names another."""


_SVG_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
SVG = FigureForm("svg", _SVG_METADATA, embeds_fonts=False, face=SANS)
"""Text stays text, so the reader's browser supplies any script that our font lacks."""
FILES = {
    form.file_type: form
    for form in (
        FigureForm("pdf", {"CreationDate": None}),
        FigureForm("png", {}),
        FigureForm("svg", _SVG_METADATA),
        FigureForm("eps", {}),
        FigureForm("tiff", {}),
    )
}
"""Those that can be asked for in figures/."""
