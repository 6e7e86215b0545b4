"""The point estimators by name. Each is declared in a file of its own."""

from censreport.estimation.method import PointMethod
from censreport.estimation.methods.cramer_von_mises import CRAMER_VON_MISES
from censreport.estimation.methods.em import EM
from censreport.estimation.methods.maximum_likelihood import MAXIMUM_LIKELIHOOD
from censreport.estimation.methods.midpoint import MIDPOINT
from censreport.estimation.methods.moment_matching import MOMENTS
from censreport.estimation.methods.probability_plot import PROBABILITY_PLOT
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
    "cvm": CRAMER_VON_MISES,
}
DEFAULT_METHOD = next(iter(POINT_METHODS))
