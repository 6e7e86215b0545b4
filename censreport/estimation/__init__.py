"""The optimiser, and the point estimators."""

from censreport.estimation.estimate import Edge, Estimate
from censreport.estimation.estimating import DEFAULT_SEED, estimate_model
from censreport.estimation.methods import DEFAULT_METHOD, POINT_METHODS
from censreport.estimation.methods.spacings import TIES
from censreport.estimation.profile import profile, surface

__all__ = [
    "DEFAULT_METHOD",
    "DEFAULT_SEED",
    "POINT_METHODS",
    "TIES",
    "Edge",
    "Estimate",
    "estimate_model",
    "profile",
    "surface",
]
