"""Short views of one analysis, for a terminal or a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from censreport.errors import InputError, unknown_name
from censreport.records.analyses import AnalysisRecord
from censreport.records.fits import FitRecord
from censreport.records.results import Results
from censreport.records.summaries import estimated_in
from censreport.reporting.analysed import Analysed, formula
from censreport.reporting.blocks import Block, Bullets, Equation, Gallery, Paragraph
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.figures.predictions import prediction_charts
from censreport.reporting.figures.timeline import timeline_chart
from censreport.reporting.formats.html import html_templates
from censreport.reporting.names import Names
from censreport.reporting.numbers import decimals
from censreport.reporting.outline import TOPICS
from censreport.reporting.sections import (
    causes,
    comparison,
    components,
    confirmation,
    data,
    description,
    estimates,
    finding,
    frequencies,
    goodness,
    groups,
    models,
    plan,
    plan_table,
    predictions,
    regression,
    resampling,
    structure,
)
from censreport.reporting.table import Table, TableRow, tabulated
from censreport.reporting.text import Strong, Text, separated, to_plain
from censreport.words import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_GISTS = 10
_LEADING_ROWS = 8
MORE = "--full prints every table, as summary(full=True) does in Python."


@dataclass(frozen=True)
class View:
    blocks: Sequence[Block]

    @property
    def tables(self) -> dict[str, Table]:
        return {block.key: block for block in self.blocks if isinstance(block, Table)}

    def abridged(self) -> View:
        """With the leading rows of each long table. Its `frame` still has them all."""

        def cut(table: Table) -> Table:
            starts = [at for at, row in enumerate(table.shown_rows()) if row.starts_group]
            end = max((at for at in starts if at <= _LEADING_ROWS), default=_LEADING_ROWS)
            if len(table.rows) <= _LEADING_ROWS + 2:
                return table
            note = f"--full prints the other {len(table.rows) - end:,} rows."
            whole = table.sheets or (table,)
            return replace(table, rows=table.rows[:end], notes=[note, *table.notes], sheets=whole)

        return View([cut(block) if isinstance(block, Table) else block for block in self.blocks])

    def text(self, width: int | None = None, colour: bool = False) -> str:
        from censreport.reporting.formats.terminal import to_terminal

        return to_terminal(self.blocks, width, colour)

    def html(self) -> str:
        return html_templates().render("notebook.html", blocks=self.blocks, table_numbers={})


def fit_view(analysis: AnalysisRecord, index: int = 0, full: bool = False) -> View:
    """Unless it is in `full`, without the counts of resamples and R's numbers."""
    fit = analysis["fits"][index]
    options = analysis["options"] | {"models": [fit["model"]], "methods": [fit["method"]]}
    found = at_a_prompt(analysis | {"fits": [fit], "options": options, "nested": []})
    (fit,) = found.fits
    heading = (found.model_cell(fit), f" distribution by {found.method_title(fit['method'])}")
    blocks: list[Block] = [_about_data(found), Paragraph((Strong(heading), f": {fit['status']}."))]
    blocks.append(Equation(formula(fit["cdf"])))
    if fit["status"] != "converged":
        blocks.append(Paragraph(found.prose(finding.trouble(fit))))
    if "regression" in fit:
        blocks.append(regression.coefficient_table(found, [fit], named=False))
        blocks += [Paragraph(words) for words in [regression.verdict(fit)] if words]
    # Tables with no number in them would only repeat the reason.
    summaries = [*fit["parameters"].values(), *fit["quantities"].values()]
    is_blank = all(each["estimate"] is None and not each["intervals"] for each in summaries)
    if fit["parameters"] and not is_blank:
        blocks.append(estimates.parameter_table(found, [fit], named=False))
    if estimated_in(fit["quantities"]) and not is_blank:
        blocks.append(estimates.quantity_table(found, [fit], named=False))
    blocks += [Paragraph(words) for words in [predictions.verdict(found, fit)] if words]
    blocks += predictions.tables(found)
    if "blocks" in fit:
        blocks += structure.pooling_blocks(found, fit)
    blocks += components.tables(found, [fit], named=False)
    blocks += groups.tables(found, [fit], named=False)
    blocks += causes.tables(found, fit, [fit])
    if fit["loglik"] is not None:
        blocks.append(_measures(found, fit))
    blocks += frequencies.blocks(found)
    blocks += goodness.single_fit_tables(found, fit) + resampling.posterior_blocks(found)
    blocks += resampling.chain_tables(found)
    blocks += resampling.pivotal_blocks(found) + (
        resampling.bootstrap_blocks(found) if full else []
    )
    blocks += description.fitted_blocks(found, "fitted")
    if fit["warnings"]:
        blocks.append(
            Bullets(
                [("Caution: ", each) for each in found.remarks((fit, w) for w in fit["warnings"])]
            )
        )
    return View(blocks + (confirmation.blocks(found, full) if "r_check" in fit else []))


def comparison_view(analysis: AnalysisRecord, full: bool = False) -> View:
    """The finding and the leading rows. In `full`, every table."""
    found = at_a_prompt(analysis)
    blocks = [_about_data(found), *finding.blocks(found), *models.blocks(found)]
    blocks += [*frequencies.blocks(found), *predictions.tables(found)]
    if full:
        every = (block for topic in TOPICS if topic.in_terminal for block in topic.blocks(found))
        return View([*blocks, *(block for block in every if not isinstance(block, Gallery))])
    if not found.several_models:
        blocks += estimates.parameter_blocks(found)
    if found.best is not None and "regression" in found.best:
        blocks.append(regression.coefficient_table(found, [found.best]))
    return View([*blocks, *description.fitted_blocks(found, "fitted"), Paragraph(MORE)])


def report_view(results: Results, full: bool = False) -> View:
    """Several analyses get a sentence each, unless it is in `full`."""
    analyses = results["analyses"]
    if not analyses:
        return _plans_view(results) if full else _plans_view(results).abridged()
    if full or len(analyses) < 2:
        views = (comparison_view(analysis, full) for analysis in analyses)
        return View([block for view in views for block in view.blocks])

    names = Names.of(results, as_typed=True)
    items = [*_gists([Analysed(analysis, "", names) for analysis in analyses[:_MOST_GISTS]])]
    if rest := len(analyses[_MOST_GISTS:]):
        items.append(f"And {counted(rest, 'more analysis', 'more analyses')}.")
    return View([Bullets(items), Paragraph(MORE)])


def _plans_view(results: Results) -> View:
    """What each plan says to do, and the tables of plans."""
    names = Names.of(results, as_typed=True)
    blocks: list[Block] = []
    for number, each in enumerate(results.get("plans", ()), start=1):
        blocks += plan.outline(each, plan.stem(number), names)[0][-1]
    for section in plan_table.sections(results.get("plan_tables", ()), names):
        blocks += [block for block in section.blocks if isinstance(block, Table)]
    return View(blocks)


def _gists(analyses: Sequence[Analysed]) -> Iterator[Text]:
    """Two analyses may share a sample and a fit. The second then says only what is new."""
    said: set[tuple[str, str]] = set()
    for found in analyses:
        best, subject = found.best, to_plain(found.subject)
        is_alone = best is not None and not found.several_models
        sentences = (
            finding.estimates(found, found.fits[0]) if is_alone else finding.verdict(found),
            predictions.verdict(found, best) if best else "",
        )
        new = [each for each in sentences if each and (subject, to_plain(each)) not in said]
        said.update((subject, to_plain(each)) for each in new)
        if new:
            caution = " The report has cautions on it." if finding.cautions(found) else ""
            yield (Strong(found.subject), ". ", separated(new, " "), caution)


def check_view(analysis: AnalysisRecord, full: bool = True) -> View:
    found = at_a_prompt(analysis)
    doubts = [Paragraph(f"Caution: {each}") for each in found.data.get("warnings", ())]
    return View([_about_data(found), *doubts, *confirmation.blocks(found, full)])


def at_a_prompt(analysis: AnalysisRecord) -> Analysed:
    return Analysed(analysis, "", Names.of({"analyses": [analysis]}, as_typed=True))


def plot(analysis: AnalysisRecord, kind: str = "cdf", ax: Axes | None = None) -> Figure:
    """One of the report's figures, from an analysis that has its `plots`."""
    from censreport.reporting.figures.canvas import draw

    found = Analysed(analysis)
    every = (*fit_charts(found), timeline_chart(found), *chain_charts(found))
    every = (*every, *prediction_charts(found))
    charts = {chart.key: chart for chart in every if chart}
    if kind == "cdf" and found.has_unit_laws:  # Each setting has its own.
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
