"""Rank regression: the straight line through the median ranks on a family's own paper.

The paper spaces probabilities as the law spaces its quantiles, so no family needs a formula of its
own. For one with a location and a scale these are the two usual regressions. Any further shape, or
a threshold, then comes out as the one with the highest correlation.
"""

import numpy as np

from censreport.estimation.method import PointMethod
from censreport.estimation.methods.least_squares import MEAN_RANK
from censreport.estimation.quantile_distance import QuantileDistance
from censreport.families.graph import Node, expm1, log
from censreport.families.law import coordinate
from censreport.families.support import UNIT_INTERVAL
from censreport.families.threshold import Delayed
from censreport.models import Model
from censreport.models.model import Formula

_PAPER = Formula(
    "Rank regression uses Benard's median ranks $b_i$. With the quantile function $Q$, and $g$ "
    "for the time axis of the probability paper, it sets $u_i$ against $v_i$:",
    r"b_i = \frac{(n + 1) p_i - 0.3}{n + 0.4}, \quad u_i = g(x_i), \quad v_i = g(Q(b_i))",
    "b_i = ((n + 1) p_i - 0.3)/(n + 0.4), u_i = g(x_i), v_i = g(Q(b_i))",
)


def _time_axis(model: Model, group: int, log_time: Node) -> Node:
    """A value of either sign as it is, a share's logit, or the log of time past a threshold."""
    if (axis := model.family.law.axis).is_signed:
        return axis.time_node(log_time)
    if model.family.support == UNIT_INTERVAL:
        return log_time - log(-expm1(log_time))
    if not isinstance(model.family, Delayed):
        return log_time
    columns = model.at_use(np.arange(len(model.names), dtype=float), model.block_of(group))
    return log_time + log(-expm1(coordinate(int(columns[-1])) - log_time))


def _regression(on: str, divisor: str, twin: str) -> PointMethod:
    formula = Formula(
        f"Rank regression on {on} minimises",
        rf"\frac{{\sum_i (u_i - v_i)^2}}{{\mathrm{{var}}({divisor})}}",
        f"sum (u_i - v_i)^2/var({divisor})",
    )
    return QuantileDistance(
        f"sum of squares in {on}",
        "rank regression",
        probability=lambda ranked: ranked.median_rank,
        axis=_time_axis,
        by_quantiles=divisor == "v",
    ).method(
        title=f"rank regression on {on}",
        short=f"RR{on}",
        twin=twin,
        cost=5,
        formulas=(MEAN_RANK, _PAPER, formula),
        convention="the plotting positions are the median ranks "
        "(i \N{MINUS SIGN} 0.3)/(n + 0.4), with Johnson's adjustment for any censoring",
    )


RANK_ON_X = _regression("X", "u", "rank_x")
RANK_ON_Y = _regression("Y", "v", "rank_y")
