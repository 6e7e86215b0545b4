"""How well models fit: criteria, distances and tests."""

from censreport.comparison.criteria import (
    akaike_weights,
    criteria,
    differences,
    likelihood_ratio_test,
)
from censreport.comparison.distances import distances
from censreport.comparison.goodness import goodness_of_fit
