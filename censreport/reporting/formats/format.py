"""What an output format declares. Nothing else knows one from another."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from censreport.records.results import Results
from censreport.reporting.blocks import Document
from censreport.reporting.figures.forms import FigureForm
from censreport.reporting.styling import Styling


@dataclass(frozen=True)
class Draft:
    """A report that is being written. Its folder is published once every format is done."""

    results: Results
    document: Document
    figures: Mapping[FigureForm, Mapping[str, bytes]]
    """In each form that is needed, by the chart's key."""
    overrides: Path | None
    """The folder of the user's templates."""
    folder: Path
    messages: list[str]
    """For the user, about what could not be done."""
    styling: Styling

    def save(self, name: str, content: str | bytes) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


@dataclass(frozen=True)
class Format:
    name: str
    write: Callable[[Draft], None]
    is_default: bool = False
    """Whether a report has it when no format is named."""
    figures: FigureForm | None = None
    files_figures: bool = False
    """Whether its figures are files in figures/, and not inside it."""
    needs: tuple[Format, ...] = ()
    """Those from whose files it is made. They are written too."""
