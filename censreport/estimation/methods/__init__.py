"""The point estimators by name. Each is declared in a file of its own."""

from censreport.estimation.method import PointMethod
from censreport.estimation.methods.anderson_darling import ANDERSON_DARLING, LEFT_TAIL, RIGHT_TAIL
from censreport.estimation.methods.bias_corrected import BIAS_CORRECTED
from censreport.estimation.methods.cramer_von_mises import CRAMER_VON_MISES
from censreport.estimation.methods.em import EM
from censreport.estimation.methods.l_moments import L_MOMENTS
from censreport.estimation.methods.least_squares import LEAST_SQUARES, WEIGHTED_SQUARES
from censreport.estimation.methods.maximum_likelihood import MAXIMUM_LIKELIHOOD
from censreport.estimation.methods.midpoint import MIDPOINT
from censreport.estimation.methods.moment_matching import MOMENTS
from censreport.estimation.methods.percentiles import PERCENTILES
from censreport.estimation.methods.probability_plot import PROBABILITY_PLOT
from censreport.estimation.methods.rank_regression import RANK_ON_X, RANK_ON_Y
from censreport.estimation.methods.spacings import SPACINGS
from censreport.estimation.methods.stochastic_em import STOCHASTIC_EM

POINT_METHODS: dict[str, PointMethod] = {
    "ml": MAXIMUM_LIKELIHOOD,
    "mps": SPACINGS,
    "em": EM,
    "sem": STOCHASTIC_EM,
    "midpoint": MIDPOINT,
    "probplot": PROBABILITY_PLOT,
    "moments": MOMENTS,
    "ls": LEAST_SQUARES,
    "wls": WEIGHTED_SQUARES,
    "cvm": CRAMER_VON_MISES,
    "ad": ANDERSON_DARLING,
    "ad-right": RIGHT_TAIL,
    "ad-left": LEFT_TAIL,
    "percentile": PERCENTILES,
    "lmoments": L_MOMENTS,
    "rank-x": RANK_ON_X,
    "rank-y": RANK_ON_Y,
    "bias-corrected": BIAS_CORRECTED,
}
DEFAULT_METHOD = next(iter(POINT_METHODS))
