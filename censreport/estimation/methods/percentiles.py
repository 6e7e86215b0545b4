"""Kao's (1958) percentile estimator: least squares of the failure times on their quantiles."""

from censreport.estimation.methods.least_squares import MEAN_RANK, MEAN_RANKS
from censreport.estimation.quantile_distance import QuantileDistance
from censreport.models.model import Formula

_FORMULA = Formula(
    "With the quantile function $Q$, the percentile estimate minimises",
    r"\sum_i \left(x_i - Q(p_i)\right)^2",
    "sum (x_i - Q(p_i))^2",
)

PERCENTILES = QuantileDistance(
    "sum of squares about the quantiles",
    "the percentile estimator",
    probability=lambda ranked: ranked.probability,
    axis=lambda model, _, log_time: model.family.law.axis.time_node(log_time),
).method(
    title="the percentile method",
    short="Percentile",
    twin="percentile",
    cost=5,
    formulas=(MEAN_RANK, _FORMULA),
    convention=MEAN_RANKS,
)
