"""Comparisons that need only the log-likelihood."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from censreport.errors import InputError
from censreport.inference.methods import METHODS
from censreport.records.comparisons import Criteria, LikelihoodRatio

if TYPE_CHECKING:
    from censreport.estimation.estimate import Estimate

_LOGLIK_TOLERANCE = 1e-6
_FITS_WORSE = "The larger model fits worse, so it does not contain the smaller or missed its peak."


def criteria(loglik: float, parameters: int, n: int) -> Criteria:
    """`n` counts the units put on test. CAIC is the consistent AIC: BIC plus `parameters`."""
    deviance = -2 * float(loglik)
    aic = deviance + 2 * parameters
    bic = deviance + parameters * math.log(n)
    aicc = hqic = None
    reasons = []
    if n > parameters + 1:
        aicc = aic + 2 * parameters * (parameters + 1) / (n - parameters - 1)
    else:
        reasons.append(f"AICc needs at least {parameters + 2} units.")
    if n > math.e:
        hqic = deviance + 2 * parameters * math.log(math.log(n))
    else:
        reasons.append("HQIC needs at least 3 units.")
    found = Criteria(aic=aic, aicc=aicc, bic=bic, caic=bic + parameters, hqic=hqic)
    return found | {"reason": " ".join(reasons)} if reasons else found


def differences(values: Sequence[float | None]) -> list[float | None]:
    """Each model's criterion less the smallest. A model without one keeps None."""
    best = min((value for value in values if value is not None), default=0.0)
    return [None if value is None else value - best for value in values]


def akaike_weights(values: Sequence[float | None]) -> list[float | None]:
    """Weights that add up to 1 over the models that have a criterion."""
    odds = [None if gap is None else math.exp(-gap / 2) for gap in differences(values)]
    total = sum(value for value in odds if value is not None)
    return [None if value is None else value / total for value in odds]


def likelihood_ratio_test(small: Estimate, large: Estimate) -> LikelihoodRatio:
    """The chi-square test of `small`, which the caller knows to lie inside `large`."""
    from scipy.special import chdtrc

    df = large.model.free_count - small.model.free_count
    if df < 1:
        raise InputError(
            "A likelihood-ratio test needs the second model to have more free parameters than the "
            f"first, not {large.model.free_count} against {small.model.free_count}."
        )
    untested = LikelihoodRatio(statistic=None, df=df, p_value=None)
    if not all(METHODS[each.method].is_plain_ml for each in (small, large)):
        return untested | {"reason": "The test needs maximum-likelihood fits."}
    if small.loglik is None or large.loglik is None:
        return untested | {"reason": "One of the fits has no finite log-likelihood."}
    gain = large.loglik - small.loglik
    if gain < -_LOGLIK_TOLERANCE:
        return untested | {"reason": _FITS_WORSE}
    statistic = 2 * max(gain, 0.0)
    if small.status != "converged" or large.status != "converged":
        reason = "The chi-square approximation needs both fits to have a regular maximum."
        return untested | {"statistic": statistic, "reason": reason}
    return LikelihoodRatio(statistic=statistic, df=df, p_value=float(chdtrc(df, statistic)))
