"""The minimum Anderson-Darling distance, and its forms for one tail (Luceño, 2006).

For a complete sample, n times the integral of w(F) (F - K)^2 dF equals n times that of d(K, F) dK,
where K is the empirical cdf and d(k, F) is the integral of 2 (u - k) w(u) du from k to F. The
second form is the one kept under censoring, for the reason given in `cramer_von_mises`. The weight
w is 1/u for the left tail, 1/(1 - u) for the right, and their sum for both.
"""

from __future__ import annotations

from dataclasses import dataclass

from scipy.special import xlogy

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.estimation.cdf_distance import HALFWAY, PLOTTED, CdfDistance, Marks, cdf_of
from censreport.estimation.method import PointMethod
from censreport.families.graph import ONE, ZERO, Node, constant, log, select
from censreport.families.law import Law
from censreport.models.model import Formula
from censreport.nonparametric.positions import positions

_NAME = "Anderson\N{EN DASH}Darling"


@dataclass(frozen=True)
class _Tails:
    left: bool
    right: bool

    def gap(self, law: Law) -> Node:
        total, above, rest = ZERO, cdf_of(law) - PLOTTED, ONE - PLOTTED
        if self.left:
            log_cdf = select(constant(7.0) < law.log_cumhaz, ZERO, law.log_cdf)
            total += PLOTTED * (log(PLOTTED) - log_cdf) + above
        if self.right:
            log_survival = select(law.log_cumhaz < -700.0, ZERO, law.log_survival)
            total += select(rest > ZERO, rest * (log(rest) - log_survival), ZERO) - above
        return total * 2.0

    def marks(self, rows: Rows, subject: str) -> Marks:
        steps = positions(rows, subject)
        middle, rise = steps.probability, steps.rise
        floor = self.left * _across(middle, rise) + self.right * _across(1 - middle, rise)
        return Marks(steps.time, middle, steps.units * rise, steps.units * steps.is_exact * floor)

    def method(self, tail: str, short: str, twin: str, tex: str, text: str) -> PointMethod:
        name = f"{tail}{_NAME}"
        formula = Formula(
            "Where the product-limit estimate rises by $m_j$ at the failure time $x_j$, and $q_j$ "
            f"is halfway up that step, the {name} estimate maximises",
            rf"\sum_j m_j \left({tex}\right)",
            f"sum m_j ({text})",
        )
        return CdfDistance(
            f"{name} distance", f"the {name} estimator", self.marks, self.gap
        ).method(
            title=f"minimum {name} distance",
            short=short,
            twin=twin,
            cost=5,
            formulas=(formula,),
            convention=HALFWAY,
        )


def _across(middle: Floats, rise: Floats) -> Floats:
    """The integral of 2 k log(k) across a step, less what its middle alone would give."""
    low, high = ((middle + way * rise / 2).clip(0.0) for way in (-1, 1))
    whole = xlogy(high**2, high) - xlogy(low**2, low) - middle * rise
    found: Floats = whole - 2 * rise * xlogy(middle, middle)
    return found


ANDERSON_DARLING = _Tails(left=True, right=True).method(
    "",
    "AD",
    "ad",
    r"q_j \log F(x_j) + (1 - q_j) \log S(x_j)",
    "q_j log F(x_j) + (1 - q_j) log S(x_j)",
)
RIGHT_TAIL = _Tails(left=False, right=True).method(
    "right-tail ",
    "RAD",
    "ad_right",
    r"F(x_j) + (1 - q_j) \log S(x_j)",
    "F(x_j) + (1 - q_j) log S(x_j)",
)
LEFT_TAIL = _Tails(left=True, right=False).method(
    "left-tail ", "LAD", "ad_left", r"q_j \log F(x_j) - F(x_j)", "q_j log F(x_j) - F(x_j)"
)
