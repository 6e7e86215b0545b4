"""The parts of a report, in order: the body, and then the appendices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from censreport.grouping import grouped
from censreport.records.analyses import AnalysisRecord
from censreport.records.results import Results
from censreport.reporting import arrangement
from censreport.reporting.analysed import Analysed
from censreport.reporting.arrangement import as_shown
from censreport.reporting.blocks import Block, Document, Part, Section
from censreport.reporting.layout import with_room
from censreport.reporting.names import Names
from censreport.reporting.outline import TOPICS
from censreport.reporting.sections import (
    audit,
    claims,
    description,
    plan,
    plan_table,
    saved_fits,
    simulation,
)
from censreport.reporting.table import Table
from censreport.reporting.text import Text, to_plain
from censreport.words import capitalised, listing


def build_document(results: Results) -> Document:
    analyses, simulations = results["analyses"], results.get("simulations", [])
    descriptions, plans = results.get("descriptions", []), results.get("plans", [])
    grids, provenance = results.get("plan_tables", []), results["provenance"]
    sets, names = arrangement.sets_of(analyses), Names.of(results)
    titled = sum(map(len, (descriptions, plans, sets, simulations))) + bool(grids) > 1
    parts = [Part(None, [], words)] if (words := arrangement.opening(results)) else []
    if "claims" in results:
        differences = [*saved_fits.blocks(results, names), *audit.blocks(results["claims"], names)]
        verdicts = {
            each["verdict"] for each in (*results["claims"], *results.get("saved_fits", ()))
        }
        heading = "Material differences" if "differs" in verdicts else "Check of the claims"
        own_section = Section("differences", heading, differences)
        parts.append(Part(heading, [], differences) if titled else Part(None, [own_section]))
    details: list[tuple[Text, Section]] = []
    for number, described in enumerate(descriptions, start=1):
        key, title = (
            description.stem(number),
            description.title(described, names) if titled else None,
        )
        own = description.outline(described, key, provenance, names)
        parts.append(as_shown(title, key, own, described.get("shown", {})))
    for number, planned in enumerate(plans, start=1):
        key, title = plan.stem(number), plan.title(planned, names) if titled else None
        parts.append(as_shown(title, key, plan.outline(planned, key, names), {}))
    analysed: list[Part] = []
    for number, samples in enumerate(sets, start=1):
        title = samples[0].get("title", listing(_subjects(samples, names)))
        prefix = f"{number}-" if sets[1:] else ""
        body, appendices = arrangement.analysis_sections(samples, prefix, names, provenance)
        note = arrangement.paragraphs(samples[0].get("shown", {}).get("note"))
        analysed.append(Part(title if titled else None, body, note))
        details += [(title, section) for section in appendices]
    simulated: list[Part] = []
    for number, study in enumerate(simulations, start=1):
        title = study.get("title", f"Simulation study {number}") if titled else None
        own = simulation.outline(study, simulations[: number - 1], names)
        simulated.append(as_shown(title, simulation.stem(number), own, study.get("shown", {})))
    parts += simulated + analysed if results.get("simulations_first") else analysed + simulated
    if grids:
        parts.append(Part("Planning" if titled else None, plan_table.sections(grids, names)))
    details += [("Data and software", s) for s in arrangement.provenance_sections(results, names)]
    if "claims" in results:
        parts.append(
            Part("Claims" if titled else None, claims.sections(results, names), is_appendix=True)
        )
    parts += _appendices(details, titled)
    return Document(
        results.get("title") or _default_title(results, titled, names), [*map(_tidy, parts)]
    )


def _appendices(details: Sequence[tuple[Text, Section]], titled: bool) -> list[Part]:
    """From each section with its part's title. Several parts share one appendix for each topic."""
    if not titled:
        sections = [section for _, section in details]
        return [Part(None, sections, is_appendix=True)] if sections else []
    topics = grouped(details, lambda pair: pair[1].title)
    order = dict.fromkeys((*(topic.title for topic in TOPICS), *topics))
    return [
        Part(topic, [replace(own, title=whose) for whose, own in topics[topic]], is_appendix=True)
        for topic in order
        if topic in topics
    ]


def _tidy(part: Part) -> Part:
    def tidy(blocks: Sequence[Block]) -> list[Block]:
        return [with_room(b.without_empty_columns()) if isinstance(b, Table) else b for b in blocks]

    sections = [replace(section, blocks=tidy(section.blocks)) for section in part.sections]
    return replace(part, sections=sections, opening=tidy(part.opening))


def _default_title(results: Results, has_several_parts: bool, names: Names) -> str:
    if results["analyses"]:
        return _about_samples(results["analyses"], names)
    if simulations := results.get("simulations"):
        return (None if has_several_parts else simulations[0].get("title")) or "Simulation study"
    if results.get("plan_tables"):
        return "Planning a life test"
    if plans := results.get("plans"):
        return plan.title(plans[0], names)
    if has_several_parts:
        return "Properties of lifetime distributions"
    return description.title(results["descriptions"][0], names)


def _subjects(analyses: Sequence[AnalysisRecord], names: Names) -> list[str]:
    return list(dict.fromkeys(to_plain(names.data(each["data"]["name"])) for each in analyses))


def _about_samples(analyses: Sequence[AnalysisRecord], names: Names) -> str:
    if len(arrangement.sets_of(analyses)) == 1 and "title" in analyses[0]:
        return analyses[0]["title"]
    subjects = _subjects(analyses, names)
    measured, *others = {Analysed(analysis, "", names).measured for analysis in analyses}
    noun = "" if others else {"time": "lifetime ", "value": ""}.get(measured, f"{measured} ")
    what = listing(subjects) if len(subjects) < 4 else f"{len(subjects)} data sets"
    return capitalised(f"{noun}models for {what}")
