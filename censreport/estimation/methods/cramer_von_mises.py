"""The minimum Cramér-von Mises distance.

The distance is n times the integral of (F - K)^2 dK, where K is the product-limit estimate. For a
complete sample that is the usual W^2. Taken over dF, as the test of fit takes it, a censored
sample's distance would vanish for a law that lies wholly beyond the data.
"""

from censreport.data import Rows
from censreport.estimation.cdf_distance import HALFWAY, CdfDistance, Marks
from censreport.models.model import Formula
from censreport.nonparametric.positions import positions


def _marks(rows: Rows, subject: str) -> Marks:
    steps = positions(rows, subject)
    floor = steps.units * steps.is_exact * steps.rise**3 / 12
    return Marks(steps.time, steps.probability, steps.units * steps.rise, floor)


_DISTANCE = CdfDistance(
    "Cramér\N{EN DASH}von Mises distance", "the Cramér\N{EN DASH}von Mises estimator", _marks
)
_FORMULA = Formula(
    "Where the product-limit estimate rises by $m_j$ at the failure time $x_j$, and $q_j$ is "
    "halfway up that step, the Cramér\N{EN DASH}von Mises estimate minimises",
    r"n \sum_j m_j \left(\left(F(x_j) - q_j\right)^2 + m_j^2 / 12\right)",
    "n sum m_j ((F(x_j) - q_j)^2 + m_j^2/12)",
)

CRAMER_VON_MISES = _DISTANCE.method(
    title="minimum Cramér\N{EN DASH}von Mises distance",
    short="CvM",
    twin="cvm",
    cost=5,
    convention=HALFWAY,
    formulas=(_FORMULA,),
)
