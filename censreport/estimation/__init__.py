"""The optimiser, and the point estimators."""

from censreport.estimation.estimate import Estimate
from censreport.estimation.estimating import DEFAULT_SEED
from censreport.estimation.estimating import estimate_model as estimate_model
from censreport.estimation.methods import DEFAULT_METHOD, POINT_METHODS
from censreport.estimation.methods.spacings import TIES
from censreport.estimation.profile import profile, surface
