"""Bootstrap p-values for a whole batch of samples, from which their size is measured."""

import numpy as np

from censreport.arrays import Floats
from censreport.comparison.goodness import resampled_statistics, statistics_of
from censreport.comparison.monte_carlo import rank_p_values
from censreport.data import Rows
from censreport.estimation.batch import Fits
from censreport.inference.resampling import Experiment


def p_values_batch(
    experiment: Experiment, rows: Rows, fits: Fits, draws: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """Each test's p-value for every sample of a batch drawn under the experiment's design.

    A sample with no fitted law, or too few usable resamples, has NaN.
    """
    observed = statistics_of(experiment, rows, fits)
    p_values = np.full(observed.shape, np.nan)
    usable = np.flatnonzero(fits.usable)
    if usable.size:
        truths = np.repeat(fits.points[usable], draws, axis=0)
        # A point that stands for a limit is too far out for a search to come back from.
        inside = fits.points[fits.converged if fits.converged.any() else usable]
        typical = inside[np.argsort(inside[:, 0])[len(inside) // 2]]
        starts = np.where(np.repeat(fits.converged[usable], draws)[:, None], truths, typical)
        resampled, *_ = resampled_statistics(
            experiment, experiment.laws(truths), starts, len(truths), rng
        )
        observed = observed[:, usable]
        p_values[:, usable] = rank_p_values(observed, resampled.reshape(*observed.shape, draws))[0]
    return dict(zip(("ks", "ad", "cvm", "g"), p_values, strict=False))
