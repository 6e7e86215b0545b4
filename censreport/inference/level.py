"""Quantities that do not move with the parameters, so that an error would be made of rounding."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite

import numpy as np

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.estimation import Estimate
from censreport.inference.summary import Summary
from censreport.inference.targets import Target
from censreport.models import Model

_PROBES = np.array([-1.5, 0.3, 1.5])
_LEVEL = 1e-9


def level_summaries(estimate: Estimate, targets: Sequence[Target]) -> dict[str, Summary]:
    if estimate.point is None or not estimate.attained:
        return {}
    values = {t.key: constant_value(t, estimate.model, estimate.point) for t in targets}
    return {k: Summary(v, reason="fixed", fixed=True) for k, v in values.items() if v is not None}


def constant_value(target: Target, model: Model, point: Floats) -> float | None:
    """Of a quantity that was asked for and that no free parameter moves, such as the exponential
    law's skewness."""
    for each in (target, *target.terms.values()) if model.family.is_discrete else ():
        if each.quantity and each.quantity.jumps:
            raise InputError(
                f"For counts, {each.name} moves in steps, so it has no standard error. "
                "describe gives its value, as does the option properties."
            )
    if not (target.own or (target.quantity and not target.quantity.in_analyses)):
        return None
    moves = np.kron(_PROBES[:, None], np.eye(len(point))[model.free])
    # Near an edge anything may look level, so an ordinary member is tried as well.
    centres = np.where(model.free, [point, 0 * point], point)
    points = np.vstack([centres, *(centre + moves for centre in centres)])
    blocks = len(model.pooled_columns)
    with np.errstate(all="ignore"):
        found = target.working(points, np.full(blocks, 1 / blocks) if blocks else None)
        # On a log or logit scale, a gap is already relative.
        size = 1.0 if isfinite(target.scale.lower) else np.abs(found[0])
        is_level = np.ptp(found) <= _LEVEL * size
    return float(target.scale.natural(found[0])) if is_level else None
