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


def _log_quantile(laws: Laws, probability: float) -> Floats:
    return np.log(laws.at_use.quantile(probability))


_usual = partial(Quantity, in_analyses=True)
_simulated = partial(_usual, in_simulations=True)

MEDIAN = _usual(
    "median life", lambda laws, _: np.log(laws.at_use.quantile(0.5)), is_time=True, short="median"
)
MEAN = _usual("mean life", lambda laws, _: np.log(laws.at_use.mean()), is_time=True, short="mean")
RELIABILITY = _simulated("reliability", _log_odds, "time", upper=1.0, in_finding=True, symbol="R")
HAZARD = _simulated(
    "hazard rate", lambda laws, t: np.log(laws.at_use.hazard(t)), "time", symbol="h"
)
MEAN_RESIDUAL_LIFE = _usual(
    "mean residual life", _log_life_left, "time", is_time=True, symbol="MRL"
)
QUANTILE = _simulated(
    "quantile",
    _log_quantile,
    "probability",
    in_finding=True,
    is_time=True,
    symbol="B",
    in_percent=True,
)
