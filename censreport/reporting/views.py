"""Short views of one analysis, for a terminal or a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from censreport.errors import InputError, unknown_name
from censreport.records.analyses import AnalysisRecord
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed, formula
from censreport.reporting.blocks import Block, Bullets, Equation, Paragraph
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.figures.timeline import timeline_chart
from censreport.reporting.formats.html import html_templates
from censreport.reporting.numbers import decimals
from censreport.reporting.sections import (
    comparison,
    confirmation,
    data,
    description,
    estimates,
    finding,
    goodness,
    regression,
    resampling,
    structure,
)
from censreport.reporting.table import Table, TableRow, tabulated
from censreport.reporting.text import Strong, capitalised, stopped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class View:
    blocks: Sequence[Block]

    @property
    def tables(self) -> dict[str, Table]:
        return {block.key: block for block in self.blocks if isinstance(block, Table)}

    def text(self, width: int | None = None, colour: bool = False) -> str:
        from censreport.reporting.formats.terminal import to_terminal

        return to_terminal(self.blocks, width, colour)

    def html(self) -> str:
        return html_templates().render("notebook.html", blocks=self.blocks, table_numbers={})


def fit_view(analysis: AnalysisRecord, index: int = 0) -> View:
    fit = analysis["fits"][index]
    options = analysis["options"] | {"models": [fit["model"]], "methods": [fit["method"]]}
    found = Analysed(analysis | {"fits": [fit], "options": options, "nested": []})
    heading = f"{capitalised(fit['title'])} distribution by {found.method_title(fit['method'])}"
    blocks: list[Block] = [_about_data(found), Paragraph((Strong(heading), f": {fit['status']}."))]
    blocks.append(Equation(formula(fit["cdf"])))
    if fit["status"] != "converged":
        blocks.append(Paragraph(finding.trouble(fit)))
    if "regression" in fit:
        blocks.append(regression.coefficient_table(found, [fit], named=False))
        blocks += [Paragraph(words) for words in [regression.verdict(fit)] if words]
    if fit["parameters"]:
        blocks.append(estimates.parameter_table(found, [fit], named=False))
    if fit["quantities"]:
        blocks.append(estimates.quantity_table(found, [fit], named=False))
    if "blocks" in fit:
        blocks += structure.pooling_blocks(found, fit)
    if fit["loglik"] is not None:
        blocks.append(_measures(found, fit))
    blocks += goodness.single_fit_tables(found, fit) + resampling.blocks(found)
    blocks += description.fitted_blocks([fit], "fitted")
    if fit["warnings"]:
        blocks.append(Bullets([f"Caution: {stopped(warning)}" for warning in fit["warnings"]]))
    return View(blocks + (confirmation.blocks(found) if "r_check" in fit else []))


def comparison_view(analysis: AnalysisRecord) -> View:
    found = Analysed(analysis)
    blocks: list[Block] = [_about_data(found), comparison.comparison_table(found, with_ks=True)]
    if not found.several_models:
        blocks += estimates.parameter_blocks(found) + resampling.blocks(found)
    if found.best is not None and "regression" in found.best:
        blocks.append(regression.coefficient_table(found, [found.best]))
    blocks += goodness.nested_tables(found)
    blocks.append(Paragraph(finding.verdict(found)))
    if found.best is not None:
        verdicts = goodness.fit_verdict(found.best), finding.block_verdict(found.best)
        blocks += [Paragraph(words) for words in verdicts if words]
    blocks += description.fitted_blocks(found.fits, "fitted")
    return View(blocks + finding.cautions(found) + finding.lesser_cautions(found))


def check_view(analysis: AnalysisRecord) -> View:
    found = Analysed(analysis)
    return View([_about_data(found), *confirmation.blocks(found)])


def plot(analysis: AnalysisRecord, kind: str = "cdf", ax: Axes | None = None) -> Figure:
    """One of the report's figures, from an analysis that has its `plots`."""
    from censreport.reporting.figures.canvas import draw

    found = Analysed(analysis)
    every = (*fit_charts(found), timeline_chart(found), *chain_charts(found))
    charts = {chart.key: chart for chart in every if chart}
    if kind == "cdf" and "covariates" in analysis:  # Each setting has its own.
        kind = next(iter(charts), kind)
    # A chain's figure is of the first parameter unless its key ends in another's place.
    kind = f"{kind}-1" if f"{kind}-1" in charts else kind
    if not charts:
        raise InputError("There is nothing to plot.")
    if kind not in charts:
        raise unknown_name("figure", kind, charts)
    return draw(charts[kind], ax)


def _about_data(found: Analysed) -> Paragraph:
    design = found.analysis["design"]
    assumed = " (assumed, since none was stated)" if design["assumed"] else ""
    words = f" Design{assumed}: {design['title']}. {structure.stress_words(found)}"
    return Paragraph((data.description(found), words.rstrip()))


def _measures(found: Analysed, fit: FitRecord) -> Table:
    criteria: TableRow = {
        name: decimals(fit["criteria"][k], 4) for k, name in comparison.CRITERIA.items()
    }
    row: TableRow = {"Log-lik.": decimals(fit["loglik"], 5), **criteria}
    return tabulated("measures", "Measures of fit.", [row], comparison.method_notes(found))
