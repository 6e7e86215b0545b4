"""How a report is to look, apart from its formats and templates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from censreport.reporting.figures.look import Look


@dataclass(frozen=True)
class Styling:
    look: Look = field(default_factory=Look)

    @classmethod
    def stated(cls, options: Mapping[str, Any]) -> Styling:
        """Call this before fitting, so that a mistake is reported at once."""
        return cls(Look.stated(*map(options.get, ("figure_format", "figure_width", "figure_font"))))
