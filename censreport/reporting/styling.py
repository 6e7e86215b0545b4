"""How a report is to look, apart from its formats and templates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from censreport.reporting.figures.look import Look


@dataclass(frozen=True)
class Styling:
    look: Look = field(default_factory=Look)
    word_styles: Path | None = None

    @classmethod
    def stated(cls, options: Mapping[str, Any]) -> Styling:
        """From `StylingKeywords`. Call this before fitting, to report a mistake at once."""
        look = Look.stated(*map(options.get, ("figure_format", "figure_width", "figure_font")))
        if options.get("word_styles") is None:
            return cls(look)
        from censreport.reporting.formats.docx.styles import styled

        styled(source := Path(options["word_styles"]))
        return cls(look, source)
