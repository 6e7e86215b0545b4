"""A family under blocks, stress or covariates, and its likelihood."""

from censreport.models.building import STEP_MODELS, build_model
from censreport.models.likelihood import Likelihood
from censreport.models.model import Model

__all__ = ["STEP_MODELS", "Likelihood", "Model", "build_model"]
