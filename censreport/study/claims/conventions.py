"""Other definitions that papers and programs print under the same names as ours."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from censreport.comparison import criteria
from censreport.data import Sample
from censreport.records.fits import FitRecord
from censreport.records.summaries import SummaryRecord
from censreport.study.claims.claim import Claim
from censreport.study.claims.places import Convention, Value
from censreport.study.claims.verdicts import VERDICTS, Judgement, judge

# A claim has to lie this many times nearer to a convention's value than to ours, or it may only
# be a near miss of ours.
_NEARER = 5
# Where Monte Carlo error allows more than this share of a value, a match may well be chance.
_LOOSEST = 0.05

_CHEN = "Chen and Balakrishnan's {}, as R's AdequacyModel prints it"
# Under the first name, the value of the second.
_SAME_NAME = (
    ("caic", "aicc", "AICc, the corrected AIC, which R's AdequacyModel calls CAIC"),
    ("aicc", "caic", "the consistent AIC, which is BIC plus the number of parameters"),
    ("cvm", "w_star", _CHEN.format("W*")),
    ("ad", "a_star", _CHEN.format("A*")),
    ("w_star", "cvm", "the plain Cramér-von Mises statistic"),
    ("a_star", "ad", "the plain Anderson-Darling statistic"),
)
_BY_FAILURES = {"bic": "BIC", "caic": "CAIC", "aicc": "AICc", "hqic": "HQIC"}
INVERSES = {"scale": "rate", "rate": "scale"}


def matching(claim: Claim, value: Value, found: Judgement) -> tuple[Convention, Judgement] | None:
    """The convention under which a claim fares best, if that is better than `found`."""
    claimed, ours = claim.numbers[0], value.python
    if found.verdict not in ("close", "differs") or not isinstance(ours, float):
        return None
    if claimed.number is None or claimed.relation:
        return None
    matches = []
    for each in value.conventions:
        own = judge(claim, each.value)
        if isinstance(each.value.python, float) and own.allowed is not None:
            if own.mcse and own.allowed > _LOOSEST * abs(each.value.python):
                continue
            if each.is_rare and own.verdict != "agrees":
                continue
            gap = max(abs(claimed.number - each.value.python), own.allowed)
            rank = VERDICTS.index(own.verdict)
            if rank < VERDICTS.index(found.verdict) and _NEARER * gap < abs(claimed.number - ours):
                matches.append((rank, gap, each, own))
    return min(matches, key=lambda match: match[:2])[2:] if matches else None


def of_measures(values: Mapping[str, Value], fit: FitRecord, sample: Sample) -> dict[str, Value]:
    """A fit's log-likelihood, criteria and tests, each knowing what else goes by its name."""
    found = dict(values)
    for name, each in _of_measures(values, fit, sample):
        if name in found:
            found[name] = replace(found[name], conventions=(*found[name].conventions, each))
    return found


def _of_measures(
    values: Mapping[str, Value], fit: FitRecord, sample: Sample
) -> Iterator[tuple[str, Convention]]:
    for name, other, words in _SAME_NAME:
        if other in values:
            yield name, Convention(f"{name}-is-{other}".replace("_", "-"), words, values[other])
    loglik, free, rows = values["loglik"], fit["free_parameters"], sample.rows
    if fit["loglik"] is None or free is None:
        return
    yield "loglik", Convention("negated", "minus the log-likelihood", loglik.times(-1))
    yield "loglik", Convention("deviance", "-2 times the log-likelihood", loglik.times(-2))
    if (rows.lower[rows.exact] > 0).all():
        words = "the log-likelihood of the log times, as SAS's LIFEREG prints it"
        shift = float(rows.count[rows.exact] @ np.log(rows.lower[rows.exact]))
        yield "loglik", Convention("log-times", words, loglik.plus(shift))
    by_failures = criteria(fit["loglik"], free, max(sample.failures, 1))
    for name, title in _BY_FAILURES.items():
        theirs, ours = by_failures.get(name), values[name]
        if isinstance(theirs, float) and isinstance(ours.python, float):
            words = f"{title} with the number of failures for n"
            yield name, Convention("n-is-failures", words, ours.plus(theirs - ours.python))
    distance = values["ks"]
    if isinstance(distance.python, float):
        scaled = distance.times(math.sqrt(sample.n))
        yield "ks", Convention("ks-scaled", "the KS distance times the root of n", scaled)
        if values["ks_p"].python is not None:
            yield from (("ks_p", each) for each in _ks_p_values(distance.python, sample.n))


def _ks_p_values(distance: float, n: int) -> Iterator[Convention]:
    from scipy.special import kolmogorov

    limit = Value(float(kolmogorov(math.sqrt(n) * distance)))
    yield Convention("ks-asymptotic", "the p-value from Kolmogorov's limiting law", limit)
    if n <= 10_000:
        from scipy.stats import kstwo

        exact = Value(float(kstwo.sf(distance, int(n))))
        yield Convention("ks-exact", "the exact p-value for a sample without ties", exact)


def reciprocal(name: str, summary: SummaryRecord, inverted: Value) -> Convention:
    """`inverted` is the same measure of the parameter's reciprocal."""
    if other := INVERSES.get(summary["kind"]):
        return Convention("reciprocal", f"the value for the {other}, which is 1/{name}", inverted)
    words = f"the value for 1/{name}, as where a rate is given for a scale"
    return Convention("reciprocal", words, inverted, is_rare=True)


def powers_of_scale(name: str, parameters: Mapping[str, SummaryRecord]) -> Iterator[Convention]:
    """Papers write exp(-(x/scale)^shape) as exp(-rate x^shape), or as exp(-x^shape / theta)."""
    scale = parameters[name]["estimate"]
    shape = parameters["shape"]["estimate"] if "shape" in parameters else None
    if parameters[name]["kind"] != "scale" or not scale or shape is None:
        return
    for sign, exponent in ((-1, "(-shape)"), (1, "shape")):
        with np.errstate(all="ignore"):
            power = float(np.float64(scale) ** (sign * shape))
        if math.isfinite(power):
            yield Convention(
                "scale-to-shape", f"{name}^{exponent}, in place of the scale", Value(power)
            )
