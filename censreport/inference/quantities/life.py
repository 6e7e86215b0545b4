"""The quantities that every analysis of lifetimes gives."""

import numpy as np

from censreport.arrays import Floats
from censreport.inference.quantities.quantity import Laws, Quantity


def _log_odds(laws: Laws, time: float) -> Floats:
    law = laws.at_use
    return law.logsf(time) - law.logcdf(time)


MEDIAN = Quantity(lambda laws, _: np.log(laws.at_use.quantile(0.5)), in_analyses=True, is_time=True)
MEAN = Quantity(lambda laws, _: np.log(laws.at_use.mean()), in_analyses=True, is_time=True)
RELIABILITY = Quantity(
    _log_odds, "time", upper=1.0, in_analyses=True, in_simulations=True, in_finding=True
)
HAZARD = Quantity(
    lambda laws, t: np.log(laws.at_use.hazard(t)), "time", in_analyses=True, in_simulations=True
)
MEAN_RESIDUAL_LIFE = Quantity(
    lambda laws, t: np.log(laws.at_use.mean_residual_life(t)),
    "time",
    in_analyses=True,
    is_time=True,
)
QUANTILE = Quantity(
    lambda laws, p: np.log(laws.at_use.quantile(p)),
    "probability",
    in_analyses=True,
    in_simulations=True,
    in_finding=True,
    is_time=True,
)
