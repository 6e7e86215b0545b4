"""Writing a report's folder from its results."""

from __future__ import annotations

import gc
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack, cast

from censreport.errors import InputError, unknown_name
from censreport.grouping import grouped
from censreport.keywords import StylingKeywords
from censreport.records.plots import Plots
from censreport.records.results import Results
from censreport.reporting.blocks import Chart, Document
from censreport.reporting.document import build_document
from censreport.reporting.figures.forms import FILES, TIMES, FigureForm
from censreport.reporting.figures.panels import with_parts
from censreport.reporting.formats import FORMATS
from censreport.reporting.formats.csv import CSV
from censreport.reporting.formats.docx import DOCX
from censreport.reporting.formats.format import Draft
from censreport.reporting.publish import Written, publish, workspace
from censreport.reporting.render import check_overrides, overriding
from censreport.reporting.styling import Styling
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

    def __init__(
        self,
        formats: Iterable[str],
        templates: str | os.PathLike[str] | None,
        styling: Styling | None = None,
    ) -> None:
        self._styling = styling = styling or Styling()
        asked = [FORMATS[name] for name in formats] + [DOCX] * bool(styling.word_styles)
        needed = {*asked, *(other for each in asked for other in each.needs)}
        self._formats = [CSV, *(each for each in FORMATS.values() if each in needed)]
        self._overrides = None if templates is None else Path(templates)
        own = [each.figures for each in self._formats if each.figures]
        filed = {
            each.figures.file_type: each.figures
            for each in self._formats
            if each.figures and each.files_figures
        }
        # The other files are lettered as the report is that will be printed.
        face = next((form.face for form in own if form.embeds_fonts), TIMES)
        for name in (name for name in styling.look.files if name not in filed):
            filed[name] = (
                FILES[name] if face == FILES[name].face else replace(FILES[name], face=face)
            )
        self._filed = list(filed.values())
        self._figures: dict[FigureForm, dict[str, bytes]] = {form: {} for form in own + self._filed}

    def draw(self, results: Results) -> Document:
        """The figures that it lacks. None shows R's verdict, so they can be drawn while R runs."""
        document = build_document(results)
        shown = {chart.key for chart in document.charts}
        # Figures make much garbage, and each collection would walk through all the results.
        gc.freeze()
        try:
            for chart in with_parts(document.charts):
                forms = self._figures if chart.key in shown else self._filed
                self._save(chart, [form for form in forms if chart.key not in self._figures[form]])
        finally:
            gc.unfreeze()
        return document

    def _save(self, chart: Chart, forms: list[FigureForm]) -> None:
        """It is drawn once in each font."""
        look = self._styling.look
        for face, same in grouped(forms, lambda form: look.face_for(form.face)).items():
            from censreport.reporting.figures.canvas import draw, saved

            figure = draw(chart, face=face, width=look.width_of(chart))
            for form in same:
                self._figures[form][chart.key] = saved(figure, form)

    def unusual_formats(self) -> str:
        """As the option format takes them, if the default ones leave out any that is written."""
        own = [name for name, each in FORMATS.items() if each in self._formats]
        return "" if set(own) <= set(DEFAULT_FORMATS) else ",".join(own)

    def templates(self) -> dict[str, bytes]:
        """The user's own, by their names in the folder that has them."""
        return overriding(self._overrides) if self._overrides else {}

    def word_styles(self) -> bytes | None:
        """A Word file with the user's styles, and none of the text of the file that has them."""
        if self._styling.word_styles is None:
            return None
        from censreport.reporting.formats.docx.body import styles_file

        return styles_file(self._styling.word_styles)

    def write(
        self,
        results: Results,
        out: str | os.PathLike[str],
        files: Mapping[str, str | bytes],
        sources: Iterable[Path] = (),
    ) -> Written:
        """With those further `files`. Nothing in `out` changes until every file is ready.

        `sources` are the files that the results were made from, which stay where they are.
        """
        document = self.draw(_with_plots(results, lambda name: name != "listing"))
        results = as_stored(results)
        sources = [*sources, *(self._overrides / n for n in self.templates() if self._overrides)]
        sources += filter(None, [self._styling.word_styles])
        with workspace(Path(out)) as scratch:
            folder = scratch / "report"
            draft = Draft(
                results, document, self._figures, self._overrides, folder, [], self._styling
            )
            for form in self._filed:
                for key, figure in self._figures[form].items():
                    draft.save(f"figures/{key}.{form.file_type}", figure)
            for name, content in files.items():
                draft.save(name, content)
            for each in self._formats:
                each.write(draft)
            written = publish(draft.folder, Path(out), sources)
        return Written(written.files, (*draft.messages, *written.messages))


def as_stored(results: Results) -> Results:
    """The figures' points give the observations away, so they go wherever the data go."""
    return _with_plots(results, lambda _: False)


def _with_plots(results: Results, is_kept: Callable[[str], bool]) -> Results:
    """With only those series, if the data are to be left out."""
    folder = results["provenance"].get("folder")
    if not (folder and folder["no_data"]):
        return results
    analyses = [
        own | {"plots": cast(Plots, {k: v for k, v in own.get("plots", {}).items() if is_kept(k)})}
        for own in results["analyses"]
    ]
    return results | {"analyses": analyses}


def write_report(
    results: Mapping[str, Any],
    out: str | os.PathLike[str],
    formats: Iterable[str] = DEFAULT_FORMATS,
    templates: str | os.PathLike[str] | None = None,
    reproduce: str | None = None,
    **styling: Unpack[StylingKeywords],
) -> Written:
    """From what `build_results` or `load_results` gave. `out` changes only once all is ready.

    `reproduce` is the text of reproduce.R. If TeX is missing or fails, the rest is still written,
    and a message says why there is no PDF. A report that is written again into its own folder
    keeps its study file and its data.
    """
    from censreport.study.repeating.packing import packed_with

    writer = Writer(check_request(formats, templates), templates, Styling.stated(styling))
    whole, script = upgraded(results), {} if reproduce is None else {"reproduce.R": reproduce}
    return writer.write(whole, out, {**packed_with(whole["provenance"], Path(out)), **script})
