"""The figures of an analysis: the usual ones, or those that its study file names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from censreport.records.plots import Omitted
from censreport.records.reasons import BANDS
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Chart, Gallery, Paragraph
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.figures.gallery import fit_charts, usual_charts
from censreport.reporting.figures.likelihood import slice_charts
from censreport.reporting.figures.predictions import prediction_charts
from censreport.reporting.figures.timeline import timeline_chart
from censreport.study.presentation import CHAIN_FIGURES, chosen_figures


def blocks(found: Analysed) -> list[Block]:
    """Figures that were chosen by name stand together, in the order of their names."""
    figures = chosen_figures(found.analysis)
    if figures is None:
        charts = usual_charts(found)[0] + _design_charts(found, in_body=True)
        return _blocks(found, charts, found.plots.get("omitted", ()))
    offered = [chart for chart in (*fit_charts(found), timeline_chart(found)) if chart]
    return _chosen(found, figures, [*offered, *prediction_charts(found)])


def further_blocks(found: Analysed) -> list[Block]:
    """The usual figures that the body does without."""
    return _blocks(found, usual_charts(found)[1] + _design_charts(found, in_body=False), ())


def _design_charts(found: Analysed, in_body: bool) -> list[Chart]:
    """That of records shows their fits too, and so leads."""
    chart = timeline_chart(found) if found.names.of_lives else None
    return [chart] if chart and in_body == ("records" in found.plots) else []


def _chosen(
    found: Analysed, figures: Sequence[tuple[str, str]], offered: Sequence[Chart]
) -> list[Block]:
    plots = found.plots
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
    return _blocks(found, list(charts.values()), missing)


def _blocks(found: Analysed, charts: Sequence[Chart], missing: Iterable[Omitted]) -> list[Block]:
    gallery: list[Block] = [Gallery(charts)] if charts else []
    notes = ((f"Not drawn ({each['figure']}): ", found.prose(each["reason"])) for each in missing)
    return [*gallery, *map(Paragraph, notes)]
