"""Least squares of the cdf on the product-limit estimate."""

from censreport.data import Rows
from censreport.estimation.cdf_distance import CdfDistance, Marks
from censreport.nonparametric.positions import positions


def _marks(rows: Rows, subject: str) -> Marks:
    steps = positions(rows, subject)
    return Marks(steps.time, steps.probability, steps.count)


PROBABILITY_PLOT = CdfDistance("sum of squares", "a probability plot", _marks).method(
    title="probability plot",
    short="Probability plot",
    convention="the squares are taken on the probability scale, so this is not rank regression as "
    "engineers mean it",
)
