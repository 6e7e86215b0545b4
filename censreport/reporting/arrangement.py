"""Setting a part as its study file asks: its note, and its choice of sections and figures."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from censreport.grouping import grouped
from censreport.inference.intervals import any_resamples
from censreport.inference.methods import using
from censreport.records.analyses import AnalysisRecord, OptionsRecord
from censreport.records.layout import Presentation
from censreport.records.plots import Omitted
from censreport.records.reasons import BANDS
from censreport.records.results import Results
from censreport.reporting.analysed import Analysed, software
from censreport.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Gallery,
    Outline,
    Paragraph,
    Part,
    Section,
)
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.figures.likelihood import slice_charts
from censreport.reporting.figures.samples import box_chart
from censreport.reporting.figures.timeline import timeline_chart
from censreport.reporting.names import Names
from censreport.reporting.sections import confirmation, finding, listing
from censreport.reporting.stacking import attributed, stacked
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Strong, TableLink, Text, stopped
from censreport.study.presentation import ANALYSIS_SECTIONS, CHAIN_FIGURES, chosen_figures

_QUICK = (Strong("Quick run: "), "too few replicates or draws for these numbers to be quoted.")


def paragraphs(text: str | None) -> list[Block]:
    """A blank line parts them."""
    parts = (" ".join(part.split()) for part in re.split(r"\n\s*\n", text or ""))
    return [Paragraph(part) for part in parts if part]


def opening(results: Results) -> list[Block]:
    quick = (
        Strong("This is a quick run. "),
        "Replicates, resamples and chains were cut to a few, whatever the text says of their "
        "numbers. Each table that depends on them is marked.",
    )
    warning: list[Block] = [Paragraph(quick)] if results.get("quick") else []
    return warning + paragraphs(results.get("introduction"))


def marked_quick(blocks: Sequence[Block]) -> list[Block]:
    def marked(block: Block) -> Block:
        if isinstance(block, Table):
            caption = (block.caption, " Quick run.")
            return replace(block, caption=caption, notes=[_QUICK, *block.notes])
        return block

    return [*map(marked, blocks)]


def as_shown(title: str | None, stem: str, outline: Outline, shown: Presentation) -> Part:
    """The chosen sections of a description, a plan or a simulation, after its note."""
    sections = [
        Section(f"{stem}-{name}", heading, blocks)
        for name, heading, blocks in outline
        if blocks and name in shown.get("sections", [name])
    ]
    return Part(title, sections, paragraphs(shown.get("note")))


def sets_of(analyses: Sequence[AnalysisRecord]) -> list[list[AnalysisRecord]]:
    """The samples of one `[[analysis]]` table are set together."""
    sets = grouped(enumerate(analyses), lambda pair: pair[1].get("shown", {}).get("set", -pair[0]))
    return [[analysis for _, analysis in own] for own in sets.values()]


def analysis_sections(
    analyses: Sequence[AnalysisRecord],
    prefix: str,
    outline: Callable[[Analysed], Outline],
    names: Names,
) -> list[Section]:
    shown = analyses[0].get("shown", {})
    samples = [Analysed(analysis, prefix, names) for analysis in analyses]
    wanted = {*shown.get("sections", ANALYSIS_SECTIONS), *({"figures"} & shown.keys())}
    outlines = [list(_own_outline(found, outline(found))) for found in samples]
    sections = []
    for same in zip(*outlines, strict=True):
        name, title, _ = same[0]
        if name in ANALYSIS_SECTIONS and name not in wanted:
            continue
        own = [(found.data["name"], each[2]) for found, each in zip(samples, same, strict=True)]
        blocks = stacked(own)
        if name == "data" and samples[1:]:
            tabulated = [block for block in blocks if isinstance(block, Table | Gallery)]
            blocks = [*listing.about_samples(samples), *tabulated]
        if name == "figures" and (box := box_chart(samples)):
            blocks = _with_chart(box, blocks)
        if name == "finding" and "comparison" not in wanted:
            blocks = [
                Paragraph(_unlinked(b.text)) if isinstance(b, Paragraph) else b for b in blocks
            ]
        if shown.get("quick") and _rests_on_draws(name, samples[0].options):
            blocks = marked_quick(blocks)
        sections.append(Section(prefix + name, title, blocks))
    if "finding" not in wanted:
        sections.append(Section(f"{prefix}checks", "Checks and cautions", [_checks(samples)]))
    return [section for section in sections if section.blocks]


def _rests_on_draws(section: str, options: OptionsRecord) -> bool:
    is_sampled = bool(using("draws", options["methods"]))
    if section == "comparison":
        return is_sampled or options["p_values"] != "none"
    if section in ("data", "listing", "provenance"):
        return False
    return is_sampled or section == "bootstrap" or any_resamples(options["intervals"])


def _unlinked(text: Text) -> Text:
    if isinstance(text, tuple):
        return tuple(map(_unlinked, text))
    return text.words if isinstance(text, TableLink) else text


def _own_outline(found: Analysed, usual: Outline) -> Iterator[tuple[str, str, list[Block]]]:
    """Figures that were chosen by name stand together, in the order of their names."""
    figures = chosen_figures(found.analysis)
    for name, title, blocks in usual:
        if figures is None:
            yield name, title, blocks
        elif name == "figures":
            yield name, title, _chosen_blocks(found, figures)
        else:
            yield name, title, [block for block in blocks if not isinstance(block, Gallery)]


def _chosen_blocks(found: Analysed, figures: Sequence[tuple[str, str]]) -> list[Block]:
    plots = found.plots
    offered = [chart for chart in (*fit_charts(found), timeline_chart(found)) if chart]
    charts: dict[str, Chart] = {}
    has_bands = any(kind in ("survival", "hazard") for kind, _ in figures)
    missing = [each for each in plots.get("omitted", ()) if has_bands or each["figure"] != BANDS]
    for kind, target in figures:
        if kind in CHAIN_FIGURES:
            own = chain_charts(found, kind, target)
        else:
            own = [chart for chart in offered if chart.key == found.key(kind)]
            own += slice_charts(found) if kind == "slices" else []
        charts |= {chart.key: chart for chart in own}
        if not own and not (kind == "box" and "box" in plots):
            figure = f"{kind}:{target}" if target else kind
            missing.append({"figure": figure, "reason": "This analysis has nothing to show in it."})
    return figure_blocks(list(charts.values()), missing)


def figure_blocks(charts: Sequence[Chart], missing: Iterable[Omitted]) -> list[Block]:
    gallery: list[Block] = [Gallery(charts)] if charts else []
    return gallery + [Paragraph(f"Not drawn ({e['figure']}): {e['reason']}") for e in missing]


def _with_chart(chart: Chart, blocks: Sequence[Block]) -> list[Block]:
    others = [each for block in blocks if isinstance(block, Gallery) for each in block.charts]
    return [Gallery([chart, *others]), *(b for b in blocks if not isinstance(b, Gallery))]


def _checks(samples: Sequence[Analysed]) -> Block:
    """No choice of sections hides R's verdict, a fit that went wrong, or a warning."""

    def remarks(found: Analysed) -> list[Text]:
        troubles = [(f, finding.trouble(f)) for f in found.fits if f["status"] != "converged"]
        warnings = [(fit, stopped(warning)) for fit in found.fits for warning in fit["warnings"]]
        return found.remarks(troubles + warnings)

    verdicts = attributed([(f.data["name"], [confirmation.summary(f)]) for f in samples])
    if samples[1:] and len(verdicts) == 1:
        # It counts the fits of one sample.
        verdicts = [("Each sample: ", verdicts[0])]
    return Bullets(verdicts + attributed([(f.data["name"], remarks(f)) for f in samples]))


def provenance_parts(results: Results) -> list[Part]:
    """One table for the analyses that print none of their own."""
    inputs = {
        (analysis["data"]["name"], analysis["data"]["sha256"], analysis["options"]["seed"]): None
        for analysis in results["analyses"]
        if "provenance" not in analysis.get("shown", {}).get("sections", ["provenance"])
    }
    if not inputs:
        return []
    rows: list[list[Cell]] = [[name, Code(digest[:24]), str(seed)] for name, digest, seed in inputs]
    columns = [*map(Column, ("Data", "SHA-256 of the rows begins", "Seed"))]
    words = (
        f"Software: {software(results['provenance'])}. ",
        ("Every number, printed here or not, is in ", Code("results.json"), ", unrounded."),
    )
    table = Table("provenance", "What it takes to repeat the analyses.", columns, rows)
    return [Part("Provenance", [], [Paragraph(words), table])]
