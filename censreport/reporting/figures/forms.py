"""The forms in which a figure is saved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class FigureForm:
    file_type: str
    """As matplotlib names it."""
    metadata: Mapping[str, None]
    """What is left blank, so that the same figure gives the same bytes."""
    embeds_fonts: bool = True


SVG = FigureForm("svg", dict.fromkeys(("Date", "Creator", "Format", "Type")), embeds_fonts=False)
"""Text stays text, so the reader's browser supplies any script that our font lacks."""
