"""Least squares of the cdf on the product-limit estimate."""

from censreport.estimation.minimum_distance import Distance

_SQUARES = Distance("sum of squares", "a probability plot", weight=lambda points: points.count)

PROBABILITY_PLOT = _SQUARES.method(title="probability plot", short="Probability plot")
