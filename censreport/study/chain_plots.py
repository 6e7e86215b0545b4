"""The numbers behind the figures of Markov chains."""

from __future__ import annotations

from censreport.inference.bayes.diagnostics import trace_series
from censreport.records.absent import ABSENT, present
from censreport.records.plots import ChainPlots, Plotted
from censreport.study.analysis import Analysis
from censreport.study.fit_record import summaries_in
from censreport.study.presentation import CHAIN_FIGURES, chosen_figures
from censreport.study.series import rounded

_MOST_PARAMETERS = 4
_MOST_CHAINS = 4


def chain_series(analysis: Analysis) -> Plotted:
    """For the best fit that has chains. Parameters that all blocks share come first."""
    for place, fit in enumerate(analysis.fits):
        drawn = None if fit.found is None else fit.found.drawn
        if drawn is None or not drawn.chains:
            continue
        parameters = fit.record["parameters"]
        names = [name for name in parameters if name in drawn.chains]
        names = sorted(names, key=lambda name: "place" in parameters[name])[:_MOST_PARAMETERS]
        if (figures := chosen_figures(analysis.context)) is not None:
            targets = [target for kind, target in figures if kind in CHAIN_FIGURES]
            named = [target for target in targets if target in drawn.chains]
            names = [*names, *named] if "" in targets else named
        for name in dict.fromkeys(names):
            summary = ABSENT if name in parameters else summaries_in(fit.record)[name]
            traces = trace_series(drawn.chains[name], rounded, _MOST_CHAINS)
            yield (
                "chains",
                present(ChainPlots(fit=place, parameter=name, **traces, summary=summary)),
            )
        return
