"""A simulation study: what was run, its tables and its figures."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.inference import METHODS
from censreport.inference.intervals import any_resamples
from censreport.records.results import Provenance
from censreport.records.simulations import EstimatorRecord, SimulationRecord
from censreport.reporting import simulation_tables
from censreport.reporting.analysed import software
from censreport.reporting.arrangement import marked_quick
from censreport.reporting.blocks import Block, Bullets, Gallery, Outline, Paragraph
from censreport.reporting.design_tables import design_table
from censreport.reporting.figures.simulation import charts
from censreport.reporting.numbers import brief, percent
from censreport.reporting.text import TableLink, stopped
from censreport.words import counted, listing

_MOST_FIGURES = 60


def stem(number: int) -> str:
    return f"simulation-{number}"


def outline(
    simulation: SimulationRecord, earlier: Sequence[SimulationRecord], provenance: Provenance
) -> Outline:
    key = stem(len(earlier) + 1)
    drawn = charts(simulation, key)
    figures: list[Block] = [Gallery(drawn[:_MOST_FIGURES])] if drawn else []
    if drawn[_MOST_FIGURES:]:
        left_out = counted(len(drawn) - _MOST_FIGURES, "more figure")
        figures.append(Paragraph(f"Not drawn: {left_out}. Name fewer measures in the study file."))
    tables: list[Block] = [*simulation_tables.tables(simulation, key)]
    versions = [] if earlier else [Paragraph(f"Software: {software(provenance)}.")]
    return [
        ("settings", "Settings", [*settings(simulation, key, earlier), *versions]),
        ("results", "Results", marked_quick(tables) if simulation.get("quick") else tables),
        ("figures", "Figures", figures),
    ]


def settings(
    simulation: SimulationRecord, key: str, earlier: Sequence[SimulationRecord] = ()
) -> list[Block]:
    rows = simulation["rows"]
    truths = list(dict.fromkeys(map(simulation_tables.truth_label, rows)))
    named = [f"{truth} (T{place})" for place, truth in enumerate(truths, start=1)]
    stress = f" Step stress: {rows[0]['step_model']} model." if "step_model" in rows[0] else ""
    opening = (
        f"{counted(rows[-1]['cell'], 'cell')} of {simulation['replicates']:,} replicates from "
        f"the {simulation['model_title']} distribution, with seed {simulation['seed']}.{stress} "
        f"True values: {'; '.join(named if truths[1:] else truths)}. "
        "Every method is applied to the same samples, and starts from the true values."
    )
    designs: Block = design_table(simulation, f"{key}-designs")
    for number, other in reversed(list(enumerate(earlier, start=1))):
        if other["designs"] == simulation["designs"]:
            link = TableLink("an earlier simulation", f"{stem(number)}-designs")
            designs = Paragraph(("The designs are those of ", link, "."))
    return [
        Paragraph(opening),
        Bullets([_estimator(each) for each in simulation["estimators"]]),
        designs,
    ]


def _estimator(own: EstimatorRecord) -> str:
    name = ", ".join(filter(None, (own["method"], own.get("prior"))))
    words = [own["title"]]
    if own["fix"]:
        words.append(f"holding {listing(f'{k} = {brief(v, 6)}' for k, v in own['fix'].items())}")
    if own.get("bounds"):
        words.append(f"requiring {listing(own['bounds'])}")
    if own["priors"]:
        words.append(f"priors {listing(f'{k}: {v}' for k, v in own['priors'].items())}")
    if effort := METHODS[own["method"]].effort:
        words.append(effort(own))
    if own["intervals"]:
        noun = "intervals" if own["sides"] == "both" else f"{own['sides']} bounds"
        clipped = ", cut off at the ends of the range" if own["clip"] else ""
        words.append(f"{percent(own['level'])} {noun}: {listing(own['intervals'])}{clipped}")
    if any_resamples(own["intervals"]):
        words.append(f"{own['resamples']:,} bootstrap resamples")
    if own["inner_draws"]:
        words.append(f"{own['inner_draws']:,} inner resamples of each")
    if list(own["losses"]) != ["squared"]:
        words.append(f"risk under {listing(own['losses'])} loss")
    return stopped(f"{name}: {'; '.join(words)}")
