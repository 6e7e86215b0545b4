"""The properties that papers tabulate, as quantities of a fit. None comes unasked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any

from censreport.arrays import Floats
from censreport.families.properties import Value, measures
from censreport.families.properties.measured import Measured
from censreport.inference.quantities.life import QUANTILE
from censreport.inference.quantities.quantity import Argument, Laws, Quantity

_ORDER = Argument("order", "a number other than 0", lambda order: order != 0, default=1.0)
_LARGEST_N = 100_000


def _count(name: str) -> Argument:
    rule = f"a whole number from 1 to {_LARGEST_N:,}"
    return Argument(name, rule, lambda count: count % 1 == 0 and 1 <= count <= _LARGEST_N)


def _property(title: str, measure: Callable[..., Floats], **about: Any) -> Quantity:
    takes_numbers = "argument" in about or "constants" in about

    def value(laws: Laws, *numbers: float) -> Floats:
        return measure(laws.at_use, *(numbers if takes_numbers else ()))

    def of_member(member: Measured, *numbers: float) -> Value:
        method: Callable[..., Value] = getattr(member, measure.__name__)
        return method(*numbers)

    return Quantity(title, value, is_natural=True, of_member=of_member, **about)


def _raised(order: str) -> tuple[str, str]:
    return ("", "") if order == "1" else (f"^{{{order}}}", f"^{order}")


def _incomplete(time: str, order: str = "1") -> tuple[str, str]:
    return f"m_{{{order}}}({time})", f"m_{order}({time})"


def _order_moment(rank: str, n: str, order: str = "1") -> tuple[str, str]:
    tex, plain = _raised(order)
    return f"E(X_{{{rank}:{n}}}{tex})", f"E(X({rank}:{n}){plain})"


_P: dict[str, Any] = {"argument": "probability"}

PROPERTIES = {
    "sd": _property("standard deviation", measures.sd, is_time=True, short="SD"),
    "variance": _property("variance", measures.variance),
    "skewness": _property("skewness", measures.skewness, lower=-inf),
    "kurtosis": _property("kurtosis", measures.kurtosis),
    "bowley_skewness": _property(
        "Bowley's skewness", measures.bowley_skewness, lower=-1.0, upper=1.0, jumps=True
    ),
    "moors_kurtosis": _property("Moors' kurtosis", measures.moors_kurtosis, jumps=True),
    "mean_deviation": _property(
        "mean deviation about the mean",
        measures.mean_deviation,
        is_time=True,
    ),
    "median_deviation": _property(
        "mean deviation about the median",
        measures.median_deviation,
        is_time=True,
    ),
    "gini": _property("Gini index", measures.gini, upper=1.0),
    "lorenz": _property("Lorenz curve", measures.lorenz, **_P, upper=1.0, short="Lorenz"),
    "bonferroni": _property(
        "Bonferroni curve",
        measures.bonferroni,
        **_P,
        upper=1.0,
        short="Bonferroni",
    ),
    "value_at_risk": replace(
        QUANTILE,
        title="value at risk",
        symbol="VaR",
        of_member=Measured.value_at_risk,
        in_analyses=False,
        in_simulations=False,
        in_finding=False,
        in_percent=False,
    ),
    "tail_value_at_risk": _property(
        "tail value at risk",
        measures.tail_value_at_risk,
        **_P,
        is_time=True,
        is_on_support=True,
        symbol="TVaR",
    ),
    "incomplete_moment": _property(
        "incomplete moment",
        measures.incomplete_moment,
        argument="time",
        constants=(_ORDER,),
        takes_sign=True,
        notation=_incomplete,
    ),
    "order_moment": _property(
        "moment of an order statistic",
        measures.order_moment,
        constants=(replace(_count("rank"), at_most="n"), _count("n"), _ORDER),
        takes_sign=True,
        notation=_order_moment,
    ),
    "tsallis_entropy": _property(
        "Tsallis entropy",
        measures.tsallis_entropy,
        constants=(Argument("order", "positive, and not 1", lambda q: 0 < q != 1, default=2.0),),
        lower=-inf,
    ),
    "extropy": _property("extropy", measures.extropy, lower=-inf),
}
