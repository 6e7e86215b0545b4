"""The cdfs of the families on other supports and of the generators, as a textbook has them."""

from functools import cache
from typing import NamedTuple

import mpmath as mp

LINE = (-9.0, -2.0, 0.3, 4.0, 7.0)
SHARES = (1e-30, 1e-4, 0.4, 0.99, 1 - 2.0**-40)
LIVES = (1e-30, 1e-3, 0.8, 3.0, 7.0)


class Defined(NamedTuple):
    params: dict
    times: tuple
    cdf: object


def _placed(cdf, names=("location", "scale")):
    return Defined(
        dict(zip(names, (-0.5, 1.75), strict=True)), LINE, lambda x, m, s: cdf((x - m) / s)
    )


def _weibull(x, shape, scale):
    return -mp.expm1(-((x / scale) ** shape))


def _generated(outer, **added):
    def cdf(x, shape, scale, *own):
        return outer(_weibull(x, shape, scale), *own)

    return Defined({"shape": 1.5, "scale": 2.0} | added, LIVES, cdf)


def _beta(x, a, b):
    return mp.betainc(a, b, 0, x, regularized=True)


LAWS = {
    "normal": _placed(mp.ncdf, ("mu", "sigma")),
    "logistic": _placed(lambda z: 1 / (1 + mp.exp(-z))),
    "sev": _placed(lambda z: 1 - mp.exp(-mp.exp(z))),
    "gumbel": _placed(lambda z: mp.exp(-mp.exp(-z))),
    "beta": Defined({"shape1": 0.75, "shape2": 2.5}, SHARES, _beta),
    "kumaraswamy": Defined({"a": 1.5, "b": 0.75}, SHARES, lambda x, a, b: 1 - (1 - x**a) ** b),
    "topp-leone": Defined({"shape": 0.75}, SHARES, lambda x, a: (2 * x - x * x) ** a),
    "unit-weibull": Defined(
        {"alpha": 1.5, "beta": 0.75}, SHARES, lambda x, a, b: mp.exp(-a * (-mp.log(x)) ** b)
    ),
    "pareto": Defined(
        {"shape": 1.5, "minimum": 2.0}, (2.001, 3.0, 1e5, 1e40), lambda x, a, m: 1 - (m / x) ** a
    ),
    "beta(weibull)": _generated(_beta, a=0.75, b=2.5),
    "gamma(weibull)": _generated(
        lambda g, a: mp.gammainc(a, 0, -mp.log(1 - g), regularized=True), a=2.5
    ),
    "weibull(weibull)": _generated(
        lambda g, a, b: 1 - mp.exp(-a * (g / (1 - g)) ** b), a=1.5, b=0.5
    ),
    "odd-loglogistic(weibull)": _generated(lambda g, a: g**a / (g**a + (1 - g) ** a), a=2.5),
    "topp-leone(weibull)": _generated(lambda g, a: (1 - (1 - g) ** 2) ** a, a=0.75),
    "sine(weibull)": _generated(lambda g: mp.sin(mp.pi * g / 2)),
    "power(lomax)": Defined(
        {"shape": 1.5, "scale": 2.0, "power": 0.75},
        LIVES,
        lambda x, a, s, power: 1 - (1 + x**power / s) ** -a,
    ),
    "unit(weibull)": Defined(
        {"shape": 0.75, "scale": 2.0}, SHARES, lambda x, a, s: 1 - _weibull(-mp.log(x), a, s)
    ),
    "topp-leone(sine(logistic))": Defined(
        {"location": -0.5, "scale": 1.75, "a": 2.5},
        LINE,
        lambda x, m, s, a: (1 - (1 - mp.sin(mp.pi / 2 / (1 + mp.exp((m - x) / s)))) ** 2) ** a,
    ),
}


@cache
def exact_parts(model):
    """At each time, the logs of the density and of both tails."""
    params, times, cdf = LAWS[model]
    parts = []
    with mp.workdps(170):
        values = [*map(mp.mpf, params.values())]
        for time in map(mp.mpf, times):
            step = time * mp.mpf(10) ** -30
            here, ahead = cdf(time, *values), cdf(time + step, *values)
            exact = {"pdf": (ahead - here) / step, "cdf": here, "sf": 1 - here}
            parts.append({part: float(mp.log(value)) for part, value in exact.items()})
    return parts
