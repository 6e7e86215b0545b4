"""A quick run: a study with so few replicates and draws that it only shows how its report looks."""

from __future__ import annotations

from dataclasses import replace

from censreport.inference.bayes import DrawSettings
from censreport.inference.methods import METHODS, using
from censreport.simulation import Estimator
from censreport.study.options import Options

REPLICATES = 5
_RESAMPLES = 39
"""The fewest that reach both ends of a 95% percentile interval."""
_INNER_DRAWS = 5
_DRAWS, _BURN_IN = 400, 100
_REPLICATE_DRAWS, _REPLICATE_BURN_IN = 100, 20
_SHORTEST_CHAIN = 10
_SEM_STEPS = 8


def quick_options(options: Options) -> Options:
    """Equal to `options` where nothing is drawn, or little enough already."""
    if using("draws", options.methods):
        most = max(_DRAWS, _SHORTEST_CHAIN * (options.chains or 0))
        options = replace(options, draws=min(options.draws or most, most))
    elif options.bootstraps:
        options = replace(options, draws=min(options.resamples, _RESAMPLES))
    if using("burn_in", options.methods):
        burn_in = DrawSettings.burn_in if options.burn_in is None else options.burn_in
        options = replace(options, burn_in=min(burn_in, _BURN_IN))
    if options.inner_draws:
        options = replace(options, inner_draws=min(options.inner_draws, _INNER_DRAWS))
    return options


def quick_estimator(own: Estimator) -> Estimator:
    return replace(
        own,
        resamples=min(own.resamples, _RESAMPLES),
        inner_draws=min(own.inner_draws, _INNER_DRAWS),
        draws=min(own.draws, max(_REPLICATE_DRAWS, _SHORTEST_CHAIN * own.chains)),
        burn_in=min(own.burn_in, _REPLICATE_BURN_IN),
        sem_steps=_SEM_STEPS if "steps" in METHODS[own.method].options else 0,
    )
