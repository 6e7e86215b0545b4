"""The curves of chosen members of a family."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from censreport.families import Distribution
from censreport.families.properties import measures
from censreport.records.plots import Series
from censreport.study.series import series

_PLOTTED = 200
_SHARES = np.union1d(np.linspace(0.02, 0.98, 49), [0.001, 0.005, 0.01, 0.99])


def member_plots(laws: Sequence[Distribution]) -> dict[str, list[Series]]:
    return _plots(laws) | _share_plots(laws)


def _plots(laws: Sequence[Distribution]) -> dict[str, list[Series]]:
    """Far enough to show most of every member, but not to follow a heavy tail."""
    early, median, quartile, late = np.transpose(
        [law.failure_quantile([0.001, 0.5, 0.75, 0.99]) for law in laws]
    )
    end = min(float(np.max(np.minimum(late, np.maximum(5 * median, quartile)))), 1e300)
    start = float(early.min()) if early.min() > end / 2 else 0.0
    if laws[0].axis.is_signed:
        first = np.array([law.failure_quantile(0.25) for law in laws])
        start = float(np.min(np.maximum(early, first - 3 * (quartile - first))))
        end = float(np.max(np.minimum(late, quartile + 3 * (quartile - first))))
    elif (last := max(float(law.quantile(1.0)) for law in laws)) == 1:
        start, end = 0.0, last * (1 - 1e-3)
    plots: dict[str, list[Series]] = {"density": [], "cdf": [], "reliability": [], "hazard": []}
    for place, law in enumerate(laws):
        own = law.failure_quantile([1e-4, 1e-3, *np.linspace(0.01, 0.99, 50)])
        times = np.union1d(
            np.linspace(start, end, _PLOTTED + 1)[1:], own[(start < own) & (own <= end)]
        )
        if law.axis.is_discrete:
            times = np.unique(np.round(np.linspace(start, max(late.max(), 4), _PLOTTED)))
        for name, function in zip(plots, (law.pdf, law.cdf, law.survival, law.hazard), strict=True):
            plots[name].append(series(times, function(times), member=place))
    return plots


def _share_plots(laws: Sequence[Distribution]) -> dict[str, list[Series]]:
    """Against the probability. A member that has no such curve gets no points."""
    plots: dict[str, list[Series]] = {}
    for place, law in enumerate(laws):
        each = replace(law, point=np.tile(law.point, (len(_SHARES), 1)))
        with np.errstate(all="ignore"):
            lorenz, beyond = (
                f(each, _SHARES) for f in (measures.lorenz, measures.tail_value_at_risk)
            )
        p, whole = [*_SHARES, 1.0], np.where(np.isnan(lorenz[-1]), np.nan, 1.0)
        curves = {
            "lorenz": series([0.0, *p], [0 * whole, *lorenz, whole], member=place),
            "bonferroni": series(p, [*lorenz / _SHARES, whole], member=place),
            "value-at-risk": series(_SHARES, law.quantile(_SHARES), member=place),
            "tail-value-at-risk": series(_SHARES, beyond, member=place),
        }
        for name, curve in curves.items():
            plots.setdefault(name, []).append(curve)
    return plots
