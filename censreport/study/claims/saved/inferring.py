"""Which number is which parameter, where nobody has said.

A reading is taken only on proof: no other gives their value of the objective, or failing that, no
other puts their estimate at the maximum. Anything less is refused, with what to type.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, permutations, product
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families import Parameter
from censreport.models import Model
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.mapping import number
from censreport.study.claims.saved.objective import NEGLIGIBLE, Objective
from censreport.words import counted, listing

_MOST_READINGS = 20_000
# Readings times rows.
_MOST_WORK = 20_000_000
# Among thousands of readings, fewer digits could agree by chance.
_DIGITS = 8
_MOST_MIXED = 4
_SCALES: dict[str, Callable[[float], float]] = {
    "{}": lambda x: x,
    "exp({})": np.exp,
    "1/{}": np.reciprocal,
    "exp(-{})": lambda x: np.exp(-x),
    "plogis({})": expit,
}
_Reading = dict[str, tuple[str, float]]
"""Each parameter's formula and value."""


class Inferred(NamedTuple):
    texts: dict[str, str]
    proof: str
    """A clause on how they are known."""
    gives_value: bool


def inferred(fit: SavedFit, objective: Objective) -> Inferred:
    model, rows = objective.estimate.model, objective.estimate.sample.rows
    parameters, places = _matched(fit, model)
    most = min(_MOST_READINGS, max(_MOST_WORK // rows.count.size, 10))
    with np.errstate(all="ignore"):
        readings = list(islice(_readings(parameters, places, fit.numbers), most))
    if not readings:
        raise _refusal(fit, model, "")
    points = np.tile(model.held, (len(readings), 1))
    for each in parameters:
        points[:, model.names.index(each.name)] = each.working([x[each.name][1] for x in readings])
    texts = [{name: text for name, (text, _) in each.items()} for each in readings]
    by_name = {fit.names[at]: number(at) for at in places}
    for rival in objective.with_rivals():
        forms = rival.forms(fit.value, rival.heights(points), _DIGITS)
        if found := [each for each, form in zip(texts, forms, strict=True) if form]:
            break
    gives_value = bool(found)
    proof = "gives their value of the objective"
    if not gives_value:
        top = objective.estimate.objective if objective.estimate.attained else None
        gaps = np.abs(objective.heights(points) - (math.inf if top is None else top))
        found = [texts[at] for at in np.flatnonzero(gaps <= NEGLIGIBLE)]
        proof = "puts their estimate at the maximum"
    if by_name in found:
        return Inferred(by_name, f"by their names, which {proof}", gives_value)
    if not found:
        raise _refusal(fit, model, " No usual order or scale gives their value of the objective.")
    if found[1:]:
        either = listing((f"'{spelled(each)}'" for each in found[:2]), "nor")
        raise _refusal(fit, model, f" Neither {either} can be ruled out.")
    return Inferred(found[0], f"since no other usual order or scale {proof}", gives_value)


def spelled(texts: dict[str, str]) -> str:
    return ", ".join(f"{name}={text}" for name, text in texts.items())


def wanted_names(model: Model) -> list[str]:
    """A regression's intercept stands in for the parameter that it sets."""
    return [model.intercepts.get(name, name) for name in model.free_names]


def _matched(fit: SavedFit, model: Model) -> tuple[list[Parameter], list[int]]:
    """Our parameters, and the places of as many of their numbers, by name if they have ours."""
    free = [each for each in model.parameters if each.name in model.free_names]
    choices = [
        (free, fit.estimated),
        (list(model.parameters), list(range(len(fit.numbers)))),
    ]
    for parameters, places in choices:
        if len(parameters) == len(places):
            if model.coefficients:
                raise _refusal(fit, model, "")
            named = {fit.names[at]: at for at in places}
            is_named = named.keys() == {each.name for each in parameters}
            return parameters, [named[each.name] for each in parameters] if is_named else places
    remedy = (
        "type its formula with --cdf"
        if len(fit.estimated) > len(model.parameters)
        else "hold a parameter at their value with --fix"
    )
    raise InputError(
        f"the fit has {counted(len(fit.estimated), 'estimate')}, and {model.family.title} has the "
        f"parameters {listing(wanted_names(model))}. Choose their model, or {remedy}."
    )


def _readings(
    parameters: Sequence[Parameter], places: Sequence[int], numbers: Floats
) -> Iterator[_Reading]:
    """With many parameters, only those that have every number on one scale."""
    names, count = [each.name for each in parameters], len(parameters)
    scales = (
        list(product(_SCALES, repeat=count))
        if count <= _MOST_MIXED
        else [(each,) * count for each in _SCALES]
    )
    values = {
        (at, scale): (scale.format(number(at)), float(change(numbers[at])))
        for at in places
        for scale, change in _SCALES.items()
    }
    seen = set()
    for order, own in product(islice(permutations(places), _MOST_READINGS // len(scales)), scales):
        pairs = zip(parameters, order, own, strict=True)
        plain = {each.name: values[at, _suited(each, scale)] for each, at, scale in pairs}
        for reading in (plain, *(_powers(plain) if {"shape", "scale"} <= {*names} else ())):
            is_possible = all(p.lower < reading[p.name][1] < p.upper for p in parameters)
            if is_possible and (key := tuple(reading.values())) not in seen:
                seen.add(key)
                yield reading


def _suited(parameter: Parameter, scale: str) -> str:
    if not math.isfinite(parameter.lower):
        return "{}"
    return "{}" if scale == "plogis({})" and not math.isfinite(parameter.upper) else scale


def _powers(reading: _Reading) -> Iterator[_Reading]:
    """Papers write exp(-(x/scale)^shape) as exp(-rate x^shape), or as exp(-x^shape / theta)."""
    (scale, size), (shape, power) = reading["scale"], reading["shape"]
    if size > 0 and power > 0:
        base, root = (f"({text})" if "/" in text else text for text in (scale, shape))
        yield reading | {"scale": (f"{base}^(1/{root})", float(np.float64(size) ** (1 / power)))}


def _refusal(fit: SavedFit, model: Model, why: str) -> InputError:
    names = wanted_names(model)
    theirs = (f"{fit.names[at] or number(at)} = {fit.numbers[at]:.5g}" for at in fit.estimated)
    logs = ", ".join(
        f"log({name})" if own.lower == 0 and name == own.name else name
        for name, own in zip(names, np.array(model.parameters)[model.free], strict=True)
    )
    in_logs = f", or '{logs}' if they are logs" if logs != ", ".join(names) else ""
    return InputError(
        f"say which number is which parameter. The fit has {listing(theirs)}.{why} List them in "
        f"their order, as in --parameters '{', '.join(names)}'{in_logs}. Or give a formula for "
        f"each of ours, as in '{names[-1]}=1/{number(len(fit.numbers) - 1)}'."
    )
