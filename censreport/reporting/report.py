"""Writing a report's folder from its results."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from censreport.errors import InputError, unknown_name
from censreport.records.results import Results
from censreport.reporting.blocks import Document
from censreport.reporting.document import build_document
from censreport.reporting.figures.forms import FigureForm
from censreport.reporting.formats import FORMATS
from censreport.reporting.formats.csv import CSV
from censreport.reporting.formats.format import Draft
from censreport.reporting.publish import Written, publish, workspace
from censreport.reporting.render import check_overrides
from censreport.study.migration import upgraded

DEFAULT_FORMATS = tuple(name for name, each in FORMATS.items() if each.is_default)


def check_request(formats: Iterable[str], templates: str | os.PathLike[str] | None) -> set[str]:
    """The formats as a set. Call this before fitting, so that a mistake is reported at once."""
    wanted = {
        name.strip() for name in (formats.split(",") if isinstance(formats, str) else formats)
    }
    for name in sorted(wanted - FORMATS.keys()):
        raise unknown_name("format", name, FORMATS)
    if not wanted:
        raise InputError(f"Name at least one format of: {', '.join(FORMATS)}.")
    if templates is not None:
        check_overrides(Path(templates))
    return wanted


class Writer:
    """Writes one report. With no formats, it writes the numbers alone."""

    def __init__(self, formats: Iterable[str], templates: str | os.PathLike[str] | None) -> None:
        asked = [FORMATS[name] for name in formats]
        needed = {*asked, *(other for each in asked for other in each.needs)}
        self._formats = [CSV, *(each for each in FORMATS.values() if each in needed)]
        self._overrides = None if templates is None else Path(templates)
        self._figures: dict[FigureForm, dict[str, bytes]] = {
            each.figures: {} for each in self._formats if each.figures
        }

    def draw(self, results: Results) -> Document:
        """The figures that it lacks. None shows R's verdict, so they can be drawn while R runs."""
        document = build_document(results)
        # Figures make much garbage, and each collection would walk through all the results.
        gc.freeze()
        try:
            for chart in document.charts:
                if any(chart.key not in drawn for drawn in self._figures.values()):
                    from censreport.reporting.figures.canvas import draw, saved

                    figure = draw(chart)
                    for form, drawn in self._figures.items():
                        drawn[chart.key] = saved(figure, form)
        finally:
            gc.unfreeze()
        return document

    def write(
        self, results: Results, out: str | os.PathLike[str], files: Mapping[str, str | bytes]
    ) -> Written:
        """With those further `files`. Nothing in `out` changes until every file is ready."""
        document = self.draw(results)
        with workspace(Path(out)) as scratch:
            draft = Draft(results, document, self._figures, self._overrides, scratch / "report", [])
            for name, content in files.items():
                draft.save(name, content)
            for each in self._formats:
                each.write(draft)
            written = publish(draft.folder, Path(out))
        return Written(written.files, (*draft.messages, *written.messages))


def write_report(
    results: Mapping[str, Any],
    out: str | os.PathLike[str],
    formats: Iterable[str] = DEFAULT_FORMATS,
    templates: str | os.PathLike[str] | None = None,
    reproduce: str | None = None,
) -> Written:
    """From what `build_results` or `load_results` gave. `out` changes only once all is ready.

    `reproduce` is the text of reproduce.R. If TeX is missing or fails, the rest is still written,
    and a message says why there is no PDF.
    """
    writer = Writer(check_request(formats, templates), templates)
    return writer.write(
        upgraded(results), out, {} if reproduce is None else {"reproduce.R": reproduce}
    )
