"""The outline of a report. A new section is one function of `Analysed` and one line here."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from censreport.records.analyses import AnalysisRecord
from censreport.records.results import Provenance, Results
from censreport.reporting import arrangement
from censreport.reporting.analysed import Analysed
from censreport.reporting.arrangement import as_shown
from censreport.reporting.blocks import Document, Outline, Part
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.names import Names
from censreport.reporting.sections import (
    claims,
    comparison,
    confirmation,
    data,
    description,
    estimates,
    finding,
    methods,
    plan,
    plan_table,
    regression,
    resampling,
    simulation,
    structure,
)
from censreport.reporting.sections import listing as rows
from censreport.words import listing


def build_document(results: Results) -> Document:
    analyses, simulations = results["analyses"], results.get("simulations", [])
    descriptions, plans = results.get("descriptions", []), results.get("plans", [])
    grids = results.get("plan_tables", [])
    sets, closing = arrangement.sets_of(analyses), arrangement.provenance_parts(results)
    titled = sum(map(len, (descriptions, plans, sets, simulations, closing))) + bool(grids) > 1
    parts = [Part(None, [], words)] if (words := arrangement.opening(results)) else []
    for number, described in enumerate(descriptions, start=1):
        key, title = description.stem(number), description.title(described) if titled else None
        own = description.outline(described, key, results["provenance"])
        parts.append(as_shown(title, key, own, described.get("shown", {})))
    for number, planned in enumerate(plans, start=1):
        key, title = plan.stem(number), plan.title(planned) if titled else None
        parts.append(as_shown(title, key, plan.outline(planned, key), {}))
    for number, samples in enumerate(sets, start=1):
        names = listing(analysis["data"]["name"] for analysis in samples)
        outline = partial(_outline, provenance=results["provenance"])
        sections = arrangement.analysis_sections(
            samples, f"{number}-" if sets[1:] else "", outline, Names.of(results)
        )
        note = arrangement.paragraphs(samples[0].get("shown", {}).get("note"))
        parts.append(Part(samples[0].get("title", names) if titled else None, sections, note))
    for number, study in enumerate(simulations, start=1):
        title = study.get("title", f"Simulation study {number}") if titled else None
        own = simulation.outline(study, simulations[: number - 1], results["provenance"])
        parts.append(as_shown(title, simulation.stem(number), own, study.get("shown", {})))
    if grids:
        parts.append(Part("Planning" if titled else None, plan_table.sections(grids)))
    parts += claims.parts(results, titled) + closing
    return Document(results.get("title") or _default_title(results, titled), parts)


def _default_title(results: Results, has_several_parts: bool) -> str:
    if results["analyses"]:
        return _about_samples(results["analyses"])
    if simulations := results.get("simulations"):
        return (None if has_several_parts else simulations[0].get("title")) or "Simulation study"
    if results.get("plan_tables"):
        return "Planning a life test"
    if plans := results.get("plans"):
        return plan.title(plans[0])
    if has_several_parts:
        return "Properties of lifetime distributions"
    return description.title(results["descriptions"][0])


def _about_samples(analyses: Sequence[AnalysisRecord]) -> str:
    if len(arrangement.sets_of(analyses)) == 1 and "title" in analyses[0]:
        return analyses[0]["title"]
    names = list(dict.fromkeys(analysis["data"]["name"] for analysis in analyses))
    return f"Lifetime models for {listing(names) if len(names) < 4 else f'{len(names)} data sets'}"


def _outline(found: Analysed, provenance: Provenance) -> Outline:
    figures = arrangement.figure_blocks(fit_charts(found), found.plots.get("omitted", ()))
    parameters = estimates.parameter_blocks(found) + finding.lesser_cautions(found)
    properties = description.fitted_blocks(found.fits, found.key("fitted"))
    return [
        ("finding", "Finding", finding.blocks(found)),
        ("data", "Data and design", data.blocks(found)),
        ("listing", "Listing", rows.blocks(found)),
        ("comparison", "Comparison", comparison.blocks(found)),
        ("covariates", "Covariates", regression.blocks(found)),
        ("figures", "Figures", figures),
        ("estimates", "Estimates", parameters),
        ("quantities", "Derived quantities", estimates.quantity_blocks(found)),
        ("properties", "Properties of the fitted law", properties),
        ("blocks", "Blocks", structure.block_blocks(found)),
        ("stress", "Stress", structure.stress_blocks(found)),
        *resampling.sections(found),
        ("r-check", "Check in R", confirmation.blocks(found)),
        ("formulas", "Formulas", methods.formula_blocks(found)),
        ("methods", "Methods paragraph", methods.methods_blocks(found, provenance)),
        ("provenance", "Provenance", methods.provenance_blocks(found, provenance)),
    ]
