"""The numbers behind the figures of Markov chains."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from censreport.study.analysis import Analysis
from censreport.study.fit_record import summaries_in
from censreport.study.plain import Record
from censreport.study.presentation import CHAIN_FIGURES, chosen_figures
from censreport.study.series import rounded

_MOST_PARAMETERS = 4
_MOST_CHAINS = 4


def chain_series(analysis: Analysis) -> Iterator[tuple[str, Record]]:
    """For the best fit that has chains. Parameters that all blocks share come first."""
    for place, fit in enumerate(analysis.fits):
        drawn = None if fit.found is None else fit.found.drawn
        if drawn is None or not drawn.chains:
            continue
        names = [name for name in fit.record["parameters"] if name in drawn.chains]
        names = sorted(names, key=lambda name: "place" in fit.record["parameters"][name])[
            :_MOST_PARAMETERS
        ]
        if (figures := chosen_figures(analysis.context)) is not None:
            targets = [target for kind, target in figures if kind in CHAIN_FIGURES]
            named = [target for target in targets if target in drawn.chains]
            names = [*names, *named] if "" in targets else named
        shown = replace(drawn, chains={name: drawn.chains[name] for name in names})
        for name, series in shown.traces().items():
            for lines in (series["trace"], series["running_mean"]):
                lines["chains"] = [rounded(chain) for chain in lines["chains"][:_MOST_CHAINS]]
            for shape in ("density", "histogram"):
                series[shape] = {axis: rounded(v) for axis, v in series[shape].items()}
            correlation = series["autocorrelation"]
            # A chain that never moved has no correlation.
            if None in correlation["value"]:
                correlation |= {"lag": [], "value": []}
            correlation["value"] = rounded(correlation["value"])
            if name not in fit.record["parameters"]:
                series["summary"] = summaries_in(fit.record)[name]
            yield "chains", {"fit": place, "parameter": name, **series}
        return
