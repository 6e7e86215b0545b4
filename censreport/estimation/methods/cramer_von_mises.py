"""The minimum Cramér-von Mises distance.

The distance is n times the integral of (F - K)^2 dK, where K is the product-limit estimate. For a
complete sample that is the usual W^2. Taken over dF, as the test of fit takes it, a censored
sample's distance would vanish for a law that lies wholly beyond the data.
"""

from censreport.estimation.minimum_distance import Distance
from censreport.models.model import Formula

_DISTANCE = Distance(
    "Cramér\N{EN DASH}von Mises distance",
    "the Cramér\N{EN DASH}von Mises estimator",
    weight=lambda points: points.units * points.rise,
    floor=lambda points: points.units * points.is_exact * points.rise**3 / 12,
)
_FORMULA = Formula(
    "Where the product-limit estimate rises by $m_j$ at the failure time $x_j$, and $p_j$ is "
    "halfway up that step, the Cramér\N{EN DASH}von Mises estimate minimises",
    r"n \sum_j m_j \left(\left(F(x_j) - p_j\right)^2 + m_j^2 / 12\right)",
    "n sum m_j ((F(x_j) - p_j)^2 + m_j^2/12)",
)

CRAMER_VON_MISES = _DISTANCE.method(
    title="minimum Cramér\N{EN DASH}von Mises distance",
    short="CvM",
    twin="cvm",
    cost=5,
    formulas=(_FORMULA,),
)
