"""DIC and WAIC, from the draws of a posterior."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.inference.bayes.diagnostics import error_of_mean
from censreport.inference.summary import number
from censreport.models import Likelihood, Model
from censreport.records.absent import ABSENT, present
from censreport.records.comparisons import DrawnCriteria

MOST_WAIC_ROWS = 20_000
# Rows times draws. Beyond it the chains are thinned, though never below the fewest.
_MOST_TERMS, _FEWEST_DRAWS = 20_000_000, 1_000
# Vehtari, Gelman and Gabry (2017) found WAIC unreliable once one unit's variance passes this.
_LARGEST_VARIANCE = 0.4


def no_criteria(reason: str) -> DrawnCriteria:
    return DrawnCriteria(dic=None, waic=None, reason=reason)


def posterior_criteria(model: Model, rows: Rows, chains: Floats) -> DrawnCriteria:
    """`chains` holds points, as (chains, draws, parameters)."""
    rows = rows.take(rows.count > 0)
    kept = max(_FEWEST_DRAWS, _MOST_TERMS // rows.count.size)
    chains = chains[:, :: max(1, chains[..., 0].size // kept)]
    with np.errstate(all="ignore"):
        dic, waic = present(_dic(model, rows, chains)), present(_waic(model, rows, chains))
    reason = " ".join(each["reason"] for each in (dic, waic) if "reason" in each)
    both: DrawnCriteria = {**dic, **waic, "reason": reason or ABSENT}
    return present(both)


def _dic(model: Model, rows: Rows, chains: Floats) -> DrawnCriteria:
    """The mean is taken in working coordinates. On the natural scale it often does not exist."""
    likelihood, points = Likelihood(model, rows), chains.reshape(-1, chains.shape[-1])
    deviance, mean = -2 * likelihood(points)[0], points.mean(axis=0)
    at_mean, score = (each[0] for each in likelihood(mean[None], 1))
    effective = deviance.mean() + 2 * at_mean
    if not np.isfinite(effective):
        return {"dic": None, "reason": "There is no DIC: the posterior mean rules out these data."}
    influence = 2 * deviance + 2 * points[:, model.free] @ score[model.free]
    doubt = "DIC is unreliable: its effective number of parameters is negative."
    return {
        "dic": float(deviance.mean() + effective),
        "p_dic": float(effective),
        "dic_mcse": number(error_of_mean(influence.reshape(len(chains), -1))),
        "reason": doubt if effective < 0 else ABSENT,
    }


def _waic(model: Model, rows: Rows, chains: Floats) -> DrawnCriteria:
    """Each unit is one observation, whether it failed or was censored."""
    if rows.count.size > MOST_WAIC_ROWS:
        return {"waic": None, "reason": f"WAIC is not computed for over {MOST_WAIC_ROWS:,} rows."}
    points, units = (
        chains.reshape(-1, chains.shape[-1]),
        replace(rows, count=np.ones_like(rows.count)),
    )
    fit, variances, influence = 0.0, np.empty(rows.count.size), np.zeros(len(points))
    for at, count in enumerate(rows.count):
        logs = Likelihood(model, units.take(np.array([at])))(points)[0]
        relative, squares = np.exp(logs - logs.max()), (logs - logs.mean()) ** 2
        fit += count * (logs.max() + np.log(relative.mean()))
        variances[at] = squares.sum() / (len(points) - 1)
        influence += 2 * count * (squares - relative / relative.mean())
    effective = float(rows.count @ variances)
    if not np.isfinite(fit - effective):
        return {"waic": None, "reason": "There is no WAIC: some unit's likelihood is not finite."}
    doubt = "WAIC is rough: a single unit has much influence on the posterior."
    return {
        "waic": float(2 * (effective - fit)),
        "p_waic": effective,
        "waic_mcse": number(error_of_mean(influence.reshape(len(chains), -1))),
        "reason": doubt if variances.max() > _LARGEST_VARIANCE else ABSENT,
    }
