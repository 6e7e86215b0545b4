"""The quantities that every analysis of lifetimes gives."""

from functools import partial

import numpy as np

from censreport.arrays import Floats
from censreport.inference.quantities.quantity import Laws, Quantity


def _log_odds(laws: Laws, time: float) -> Floats:
    law = laws.at_use
    return law.logsf(time) - law.logcdf(time)


def _log_life_left(laws: Laws, age: float) -> Floats:
    return np.log(laws.at_use.mean_residual_life(age))


def _quantile(laws: Laws, probability: float) -> Floats:
    """For counts it is smooth, with each mass spread down to the count before, and rounded up."""
    law = laws.at_use
    quantile = law.quantile(probability)
    if not law.axis.is_discrete:
        return quantile
    return quantile - np.maximum((law.cdf(quantile) - probability) / law.pdf(quantile), 0.0)


_usual = partial(Quantity, in_analyses=True)
_simulated = partial(_usual, in_simulations=True)
_central = partial(_usual, is_time=True, is_on_support=True)

MEDIAN = _central("median life", lambda laws, _: _quantile(laws, 0.5), is_step=True, short="median")
MEAN = _central(
    "mean life",
    lambda laws, _: laws.at_use.mean(),
    short="mean",
    of_member=lambda member: member.mean(),
)
RELIABILITY = _simulated("reliability", _log_odds, "time", upper=1.0, in_finding=True, symbol="R")
HAZARD = _simulated(
    "hazard rate", lambda laws, t: np.log(laws.at_use.hazard(t)), "time", symbol="h"
)
MEAN_RESIDUAL_LIFE = _usual(
    "mean residual life", _log_life_left, "time", is_time=True, symbol="MRL"
)
QUANTILE = _simulated(
    "quantile",
    _quantile,
    "probability",
    in_finding=True,
    is_time=True,
    is_on_support=True,
    symbol="B",
    in_percent=True,
    is_step=True,
)
