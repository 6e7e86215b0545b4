"""How well models fit: criteria, distances, tests, and the coordinates of diagnostic plots."""

from censreport.comparison.criteria import (
    akaike_weights,
    criteria,
    differences,
    likelihood_ratio_test,
)
from censreport.comparison.distances import distance_statistics, distances
from censreport.comparison.goodness import goodness_of_fit, p_values_batch
from censreport.comparison.nested import nested_tests
from censreport.comparison.plotting import (
    histogram,
    plotting_positions,
    pp_points,
    qq_points,
    scaled_ttt,
)
from censreport.comparison.residuals import residual_curve
from censreport.nonparametric.curves import Curve, group_curves, nonparametric, product_limit

__all__ = [
    "Curve",
    "akaike_weights",
    "criteria",
    "differences",
    "distance_statistics",
    "distances",
    "goodness_of_fit",
    "group_curves",
    "histogram",
    "likelihood_ratio_test",
    "nested_tests",
    "nonparametric",
    "p_values_batch",
    "plotting_positions",
    "pp_points",
    "product_limit",
    "qq_points",
    "residual_curve",
    "scaled_ttt",
]
