"""A family under blocks, stress or covariates, and its likelihood."""

from censreport.models.building import STEP_MODELS, build_model
from censreport.models.grouped import ACCELERATION
from censreport.models.likelihood import Likelihood
from censreport.models.linear import COEFFICIENT
from censreport.models.model import Model
from censreport.models.regression import ACCELERATION_FACTOR, ACTIVATION_ENERGY
from censreport.models.stress_strength import STRESS_STRENGTH
from censreport.models.time_scale import TIME_SCALE

ADDED_SYMBOLS = {
    ACCELERATION: "A",
    ACCELERATION_FACTOR: "AF",
    ACTIVATION_ENERGY: "E_a",
    COEFFICIENT.name: "b",
    STRESS_STRENGTH: "R",
    TIME_SCALE: "s",
}
"""Of the parameters and quantities that a model adds to its family's, as its formulas have them."""

__all__ = ["ADDED_SYMBOLS", "STEP_MODELS", "Likelihood", "Model", "build_model"]
