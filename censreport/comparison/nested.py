"""Likelihood-ratio tests between the fits in a list whose models are nested."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.comparison.components import (
    REFITS_FOR_EACH,
    component_gains,
    has_many_peaks,
    restriction_to,
)
from censreport.comparison.criteria import likelihood_ratio_test
from censreport.comparison.monte_carlo import (
    TOO_MANY_LOST,
    check_draws,
    rank_p_values,
    why_not_resampled,
)
from censreport.comparison.nesting import Nesting, nesting
from censreport.data import Rows
from censreport.estimation import DEFAULT_SEED, Estimate
from censreport.estimation.batch import Fits, maximise_batch
from censreport.estimation.search.newton import Outcome, maximise
from censreport.estimation.search.objective import of_replicates
from censreport.inference.methods import METHODS
from censreport.inference.resampling import Experiment, best_start, fitted_laws, refit_start
from censreport.inference.specimens import Resamples, specimens_of
from censreport.inference.summary import DEFAULT_RESAMPLES
from censreport.models import Likelihood, Model
from censreport.records.absent import known
from censreport.records.comparisons import NestedTest

# A statistic below this is the larger model at its edge, to the accuracy of a supremum.
NO_GAIN = 1e-6
# A search toward an edge has at most this many times its next step's promise left to gain.
_LEFT_TO_GAIN = 5
_REFITS_TO_AN_EDGE = 4
"""About what a resample costs under both models, in refits of the smaller."""


class Nested(NamedTuple):
    test: NestedTest
    small: Estimate
    large: Estimate
    resamples: Resamples | None = None
    """Their statistic is named `ratio`."""


def nested_pairs(
    estimates: Sequence[Estimate],
    draws: int = DEFAULT_RESAMPLES,
    seed: int = DEFAULT_SEED,
    involving: Collection[str] | None = None,
    skipped: str | None = None,
) -> list[Nested]:
    """Every nested pair of maximum-likelihood fits to the same sample.

    With `involving`, only the pairs that have one of those families. `skipped` is a reason to run
    no bootstrap, and a pair on an edge then has no `p_value`.
    """
    check_draws(draws)
    tests: list[Nested] = []
    by_ml = [each for each in estimates if METHODS[each.method].is_plain_ml]
    for small, large in permutations(by_ml, 2):
        names = small.model.family.name, large.model.family.name
        if involving is not None and not any(name in involving for name in names):
            continue
        if small.sample.digest() == large.sample.digest():
            tests += filter(None, [nested_pair(small, large, draws, seed, skipped)])
    return tests


def nested_pair(
    small: Estimate, large: Estimate, draws: int, seed: int, skipped: str | None
) -> Nested | None:
    """None if the first model does not lie in the second."""
    restriction = restriction_to(small.model, large.model)
    found = Nesting({}, on_edge=True) if restriction else nesting(small.model, large.model)
    if found is None:
        return None
    ratio = likelihood_ratio_test(small, large)
    test = NestedTest(
        small=small.model.family.name,
        large=large.model.family.name,
        restriction=restriction or found.describe(),
        on_edge=found.on_edge,
        df=ratio["df"],
        statistic=ratio["statistic"],
        p_value=None,
        p_naive=None,
    )
    if test["statistic"] is None or small.status != "converged" or large.status == "unidentified":
        return Nested(test | {"reason": ratio["reason"]}, small, large)
    naive = float(special.chdtrc(test["df"], test["statistic"]))
    if found.on_edge:
        pair = Nested(test | {"p_naive": naive}, small, large)
        return _bootstrapped(pair, found.between, draws, seed, skipped)
    return Nested(test | {"p_naive": naive, "p_value": naive}, small, large)


def _bootstrapped(
    pair: Nested, between: Model | None, draws: int, seed: int, skipped: str | None
) -> Nested:
    test, small, large, _ = pair
    statistic = known(test["statistic"])
    if statistic < NO_GAIN:  # Every resample would gain at least as much.
        return Nested(test | {"p_value": 1.0, "mcse": 0.0}, small, large)
    if reason := why_not_resampled(small) or skipped:
        return Nested(test | {"reason": reason}, small, large)
    rng, start = np.random.default_rng(seed), refit_start(large)
    parts: list[Floats] = []
    experiment, has_peaks = Experiment.of(small), has_many_peaks(large.model)
    with experiment.engine_for(draws * (REFITS_FOR_EACH if has_peaks else _REFITS_TO_AN_EDGE)):
        for rows, null in experiment.repeat(fitted_laws(small), refit_start(small), draws, rng):
            if has_peaks:
                gains, points = component_gains(large.model, rows, null, statistic / 2)
            else:
                gains, points = _gains(large.model, rows, null, start, statistic / 2)
            if between is not None:
                # A search nears this limit too slowly to see what it gains, so it is fitted itself.
                limits = maximise_batch(between, rows, best_start(between, small.sample.rows))
                gains = np.maximum(gains, np.nan_to_num(limits.objective - null.objective))
            if not parts:
                is_usable = null.converged & ~np.isnan(gains)
                specimens = specimens_of(rows, is_usable, null.points, points)
            parts.append(2 * gains)
    ratios = np.hstack(parts)
    p_value, error = rank_p_values(np.array(statistic), ratios)
    test = test | {"draws": draws, "failed": int(np.isnan(ratios).sum())}
    if np.isnan(p_value):
        return Nested(test | {"reason": TOO_MANY_LOST}, small, large)
    kept = Resamples(specimens, {"ratio": ratios}).unless_large()
    return Nested(test | {"p_value": float(p_value), "mcse": float(error)}, small, large, kept)


def _gains(
    model: Model, rows: Rows, null: Fits, start: Floats, observed: float
) -> tuple[Floats, Floats]:
    """Each resample's gain in log-likelihood, well enough to say which side of `observed` it is.

    About half of the resamples have their supremum on the edge, where it is the smaller model's
    maximum. Following them there is slow and tells nothing, so only close calls are finished.
    The points at which the searches ended come second.
    """
    gains, points = np.full(len(null.status), np.nan), np.tile(start, (len(null.status), 1))
    lanes = np.flatnonzero(null.usable)
    if not lanes.size:
        return gains, points
    rough = max(observed / 8, NO_GAIN)
    ascent = maximise(
        of_replicates(Likelihood(model, rows), lanes),
        points[lanes],
        model.free,
        edge_tolerance=rough,
    )
    gains[lanes], points[lanes] = ascent.value - null.objective[lanes], ascent.point
    levelled = (ascent.outcome == Outcome.FLAT) & ascent.concave
    decided = (ascent.outcome == Outcome.CONVERGED) | (gains[lanes] > observed)
    decided |= levelled & (gains[lanes] + _LEFT_TO_GAIN * rough < observed)
    if not decided.all():
        close = lanes[~decided]
        fits = maximise_batch(model, rows.replicates(close), ascent.point[~decided])
        gains[close] = np.where(fits.usable, fits.objective - null.objective[close], np.nan)
        points[close] = fits.points
    return np.asarray(np.maximum(gains, 0.0)), points
