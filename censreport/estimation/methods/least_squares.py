"""Least squares of the cdf on its expected value at each failure, plain and weighted.

They are those of Swain, Venkatraman and Wilson (1988). Under censoring, the mean and variance of F
at a failure are those of a progressive Type-II test with the same numbers at risk.
"""

from functools import partial

from censreport.data import Rows
from censreport.estimation.cdf_distance import CdfDistance, Marks
from censreport.models.model import Formula
from censreport.nonparametric.positions import ranks

MEAN_RANKS = "the plotting positions are i/(n + 1), with Johnson's adjustment for any censoring"
MEAN_RANK = Formula(
    "With $r_j$ units at risk just before failure $j$, the plotting position of failure $i$ is "
    "Johnson's adjusted rank over $n + 1$. Without censoring it is $i/(n + 1)$:",
    r"p_i = 1 - \prod_{j \le i} \frac{r_j}{r_j + 1}",
    "p_i = 1 - prod(j <= i) r_j/(r_j + 1)",
)
_PLAIN = Formula(
    "The least-squares estimate minimises",
    r"\sum_i \left(F(x_i) - p_i\right)^2",
    "sum (F(x_i) - p_i)^2",
)
_WEIGHTED = Formula(
    "The weighted least-squares estimate divides each square by the variance $v_i$ of $F(x_i)$, "
    "and so minimises",
    r"\sum_i \frac{\left(F(x_i) - p_i\right)^2}{v_i}, \quad "
    r"v_i = \prod_{j \le i} \frac{r_j}{r_j + 2} - \left(1 - p_i\right)^2",
    "sum (F(x_i) - p_i)^2/v_i, v_i = prod(j <= i) r_j/(r_j + 2) - (1 - p_i)^2",
)


def _marks(rows: Rows, subject: str, power: int = 0) -> Marks:
    ranked = ranks(rows, subject)
    return Marks(ranked.time, ranked.probability, ranked.is_real / ranked.variance**power)


LEAST_SQUARES = CdfDistance("sum of squares", "least squares", _marks).method(
    title="least squares",
    short="LS",
    twin="ls",
    cost=5,
    formulas=(MEAN_RANK, _PLAIN),
    convention=MEAN_RANKS,
)
WEIGHTED_SQUARES = CdfDistance(
    "weighted sum of squares", "weighted least squares", partial(_marks, power=1)
).method(
    title="weighted least squares",
    short="WLS",
    twin="wls",
    cost=5,
    formulas=(MEAN_RANK, _WEIGHTED),
    convention=MEAN_RANKS,
)
