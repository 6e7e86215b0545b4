"""Setting a part as its study file asks: its note, and its choice of sections and figures."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from censreport.grouping import grouped
from censreport.inference.intervals import any_resamples
from censreport.inference.methods import using
from censreport.records.analyses import AnalysisRecord, OptionsRecord
from censreport.records.layout import Presentation
from censreport.records.results import Provenance, Results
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
from censreport.reporting.figures.samples import box_chart
from censreport.reporting.names import Names
from censreport.reporting.outline import TOPICS, Topic
from censreport.reporting.sections import confirmation, finding, folder, listing, methods
from censreport.reporting.stacking import attributed, stacked
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Strong, TableLink, Text
from censreport.study.presentation import ANALYSIS_SECTIONS, chosen_figures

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
    analyses: Sequence[AnalysisRecord], prefix: str, names: Names, provenance: Provenance
) -> tuple[list[Section], list[Section]]:
    """Those of the body, and the appendices."""
    shown = analyses[0].get("shown", {})
    samples = [Analysed(analysis, prefix, names, provenance) for analysis in analyses]
    wanted = {*shown.get("sections", ANALYSIS_SECTIONS), *({"figures"} & shown.keys())}
    body: list[Section] = []
    appendices: list[Section] = []
    for topic in TOPICS:
        name = topic.goes_with or topic.name
        if name in ANALYSIS_SECTIONS and name not in wanted:
            continue
        blocks = stacked([(found.subject, _own_blocks(found, topic)) for found in samples])
        if name == "data" and samples[1:]:
            blocks = [*listing.about_samples(samples), *(b for b in blocks if isinstance(b, Table))]
        if name == "methods" and samples[1:] and blocks:
            blocks = methods.about_samples(samples)
        if topic.name == "figures" and (box := box_chart(samples)):
            blocks = _with_chart(box, blocks)
        if name == "finding" and "comparison" not in wanted:
            blocks = [
                Paragraph(_unlinked(b.text)) if isinstance(b, Paragraph) else b for b in blocks
            ]
        if shown.get("quick") and _rests_on_draws(name, samples[0].options):
            blocks = marked_quick(blocks)
        if blocks:
            place = body if topic.in_body(samples[0]) else appendices
            place.append(Section(prefix + topic.name, topic.title, blocks))
    if "finding" not in wanted:
        body.append(Section(f"{prefix}checks", "Checks and cautions", [_checks(samples)]))
    return body, appendices


def _own_blocks(found: Analysed, topic: Topic) -> list[Block]:
    """Where figures were chosen by name, no other section has any."""
    blocks = topic.blocks(found)
    if topic.name == "figures" or chosen_figures(found.analysis) is None:
        return blocks
    return [block for block in blocks if not isinstance(block, Gallery)]


def _rests_on_draws(section: str, options: OptionsRecord) -> bool:
    is_sampled = bool(using("draws", options["methods"]))
    if section == "comparison":
        return is_sampled or options["p_values"] != "none"
    if section in ("data", "listing", "formulas", "provenance"):
        return False
    return is_sampled or section == "bootstrap" or any_resamples(options["intervals"])


def _unlinked(text: Text) -> Text:
    if isinstance(text, tuple):
        return tuple(map(_unlinked, text))
    return text.words if isinstance(text, TableLink) else text


def _with_chart(chart: Chart, blocks: Sequence[Block]) -> list[Block]:
    others = [each for block in blocks if isinstance(block, Gallery) for each in block.charts]
    return [Gallery([chart, *others]), *(b for b in blocks if not isinstance(b, Gallery))]


def _checks(samples: Sequence[Analysed]) -> Block:
    """No choice of sections hides R's verdict, a fit that went wrong, or a warning."""
    verdicts = attributed([(found.subject, [confirmation.summary(found)]) for found in samples])
    if samples[1:] and len(verdicts) == 1:
        # It counts the fits of one sample.
        verdicts = [("Each sample: ", verdicts[0])]
    return Bullets(
        verdicts + attributed([(f.subject, finding.remarks_on(f, f.fits)) for f in samples])
    )


def provenance_sections(results: Results, names: Names) -> list[Section]:
    """One table for the analyses that print none of their own. A simulation has no inputs."""
    inputs = {
        (analysis["data"]["name"], analysis["data"]["sha256"], analysis["options"]["seed"]): None
        for analysis in results["analyses"]
        if "provenance" not in analysis.get("shown", {}).get("sections", ["provenance"])
    }
    words = (
        f"Software: {software(results['provenance'])}. ",
        ("Every number, printed here or not, is in ", Code("results.json"), ", unrounded."),
        tuple((" ", note) for note in folder.notes(results["provenance"])),
    )
    if not inputs:
        is_untold = results.get("simulations") and not results["analyses"]
        return [Section("inputs", "Provenance", [Paragraph(words)])] if is_untold else []
    rows: list[list[Cell]] = [
        [names.data(name), Code(digest[:24]), str(seed)] for name, digest, seed in inputs
    ]
    columns = [*map(Column, ("Data", "SHA-256 of the rows begins", "Seed"))]
    table = Table("provenance", "What it takes to repeat the analyses.", columns, rows)
    return [Section("inputs", "Provenance", [Paragraph(words), table])]
