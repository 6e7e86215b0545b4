"""Writing a report's folder from its results."""

from __future__ import annotations

import base64
import gc
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from censreport.errors import InputError, unknown_name
from censreport.reporting.blocks import Document
from censreport.reporting.document import build_document
from censreport.reporting.findings import Record
from censreport.reporting.publish import Written, publish, workspace
from censreport.reporting.sections import simulation
from censreport.reporting.sections.claims import every_claim
from censreport.reporting.simulation_tables import every_number
from censreport.reporting.tex_build import TexError, build_pdf
from censreport.reporting.tex_escape import about_missing_fonts
from censreport.study import Analysis, build_results, dumps, reproduce_files
from censreport.study.claims import Claims
from censreport.study.migration import upgraded
from censreport.study.results import checking

FORMATS = ("html", "tex", "pdf")
_NEED_TEX = {"tex", "pdf"}


def check_request(formats: Iterable[str], templates: str | os.PathLike[str] | None) -> set[str]:
    """The formats as a set. Call this before fitting, so that a mistake is reported at once."""
    wanted = {
        name.strip() for name in (formats.split(",") if isinstance(formats, str) else formats)
    }
    for name in sorted(wanted - set(FORMATS)):
        raise unknown_name("format", name, FORMATS)
    if not wanted:
        raise InputError(f"Name at least one format of: {', '.join(FORMATS)}.")
    if templates is not None:
        from censreport.reporting.render import check_overrides

        check_overrides(Path(templates))
    return wanted


def report_analyses(
    analyses: Sequence[Analysis],
    out: str | os.PathLike[str],
    formats: Iterable[str] = FORMATS,
    templates: str | os.PathLike[str] | None = None,
    title: str | None = None,
    verify: bool = True,
    simulations: Sequence[Record] = (),
    descriptions: Sequence[Record] = (),
    plan_tables: Sequence[Record] = (),
    preface: Record | None = None,
    claims: Claims | None = None,
) -> tuple[Record, Written]:
    """`build_results` and then `write_report`, but sooner: the figures are drawn while R runs."""
    wanted = check_request(formats, templates)
    with checking(analyses, verify) as add_checks:
        results = build_results(
            analyses,
            title,
            verify=False,
            simulations=simulations,
            descriptions=descriptions,
            plan_tables=plan_tables,
        )
        results |= preface or {}
        artwork = _draw(build_document(results), wanted)
        results = add_checks(results)
    results |= claims.judged(results, analyses) if claims else {}
    reproduce = reproduce_files(analyses) if analyses else None
    return results, _write(results, artwork, out, wanted, templates, reproduce)


def write_report(
    results: Record,
    out: str | os.PathLike[str],
    formats: Iterable[str] = FORMATS,
    templates: str | os.PathLike[str] | None = None,
    reproduce: str | None = None,
) -> Written:
    """Nothing in `out` changes until every file is ready.

    `reproduce` is the text of reproduce.R. If TeX is missing or fails, the rest is still written,
    and a message says why there is no PDF.
    """
    wanted, results = check_request(formats, templates), upgraded(results)
    artwork = _draw(build_document(results), wanted)
    script = None if reproduce is None else {"reproduce.R": reproduce}
    return _write(results, artwork, out, wanted, templates, script)


def write_numbers(results: Record, out: str | os.PathLike[str]) -> Written:
    """results.json and the tables as CSV, with no report."""
    return _write(results, _Artwork({}, {}), out, set(), None, None)


@dataclass(frozen=True)
class _Artwork:
    """Each figure by its key, in the forms that are wanted."""

    svg: dict[str, bytes]
    pdf: dict[str, bytes]


def _draw(document: Document, wanted: set[str]) -> _Artwork:
    from censreport.reporting.figures.canvas import draw, to_pdf, to_svg

    artwork = _Artwork({}, {})
    # Figures make much garbage, and each collection would walk through every formula and result.
    gc.freeze()
    try:
        for chart in document.charts:
            figure = draw(chart)
            if "html" in wanted:
                artwork.svg[chart.key] = to_svg(figure)
            if wanted & _NEED_TEX:
                artwork.pdf[chart.key] = to_pdf(figure)
    finally:
        gc.unfreeze()
    return artwork


def _write(
    results: Record,
    artwork: _Artwork,
    out: str | os.PathLike[str],
    wanted: set[str],
    templates: str | os.PathLike[str] | None,
    reproduce: Mapping[str, str | bytes] | None,
) -> Written:
    overrides = None if templates is None else Path(templates)
    document = build_document(results)
    messages: list[str] = []
    with workspace(Path(out)) as scratch:
        staged = scratch / "report"
        _save(staged, _data_files(results, document, reproduce))
        if "html" in wanted:
            _save(staged, [("report.html", _html(results, document, artwork.svg, overrides))])
        if wanted & _NEED_TEX:
            _save(staged, _tex_files(results, document, artwork.pdf, overrides))
            messages += about_missing_fonts(dumps(results))
        if "pdf" in wanted:
            try:
                build_pdf(staged / "report.tex", scratch / "tex").replace(staged / "report.pdf")
            except TexError as error:
                messages.append(str(error))
        written = publish(staged, Path(out))
    return Written(written.files, (*messages, *written.messages))


def _save(folder: Path, files: Iterable[tuple[str, str | bytes]]) -> None:
    for name, content in files:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


def _data_files(
    results: Record, document: Document, reproduce: Mapping[str, str | bytes] | None
) -> Iterator[tuple[str, str | bytes]]:
    yield "results.json", dumps(results)
    if reproduce is not None:
        yield from reproduce.items()
    for table in document.tables:
        yield f"tables/{table.key}.csv", table.csv()
    for number, study in enumerate(results.get("simulations", ()), start=1):
        key = f"{simulation.stem(number)}-rows"
        yield f"tables/{key}.csv", every_number(study, key).csv()
    if "claims" in results:
        table = every_claim(results)
        yield f"tables/{table.key}.csv", table.csv()


def _tex_files(
    results: Record, document: Document, figures: dict[str, bytes], overrides: Path | None
) -> Iterator[tuple[str, str | bytes]]:
    from censreport.reporting.render import tex_templates

    templates = tex_templates(overrides)
    yield "report.tex", templates.render("report.tex", document=document, results=results)
    for table in document.tables:
        yield f"tables/{table.key}.tex", templates.render("table.tex", table=table)
    for key, figure in figures.items():
        yield f"figures/{key}.pdf", figure


def _html(
    results: Record, document: Document, figures: dict[str, bytes], overrides: Path | None
) -> str:
    from censreport.reporting.render import html_templates

    images = {
        key: "data:image/svg+xml;base64," + base64.b64encode(figure).decode()
        for key, figure in figures.items()
    }
    return html_templates(overrides).render(
        "report.html",
        document=document,
        results=results,
        images=images,
        table_numbers={table.key: place for place, table in enumerate(document.tables, start=1)},
        figure_numbers={key: place for place, key in enumerate(figures, start=1)},
    )
