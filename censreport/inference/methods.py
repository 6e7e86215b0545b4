"""Every method by name: the point estimators, and those that draw."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from censreport.data import Rows, Sample
from censreport.designs import Design
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_METHOD, POINT_METHODS
from censreport.estimation.method import Method
from censreport.inference.bayes.importance import IMPORTANCE
from censreport.inference.bayes.lindley import LINDLEY
from censreport.inference.bayes.mcmc import BAYES
from censreport.inference.bayes.mode import POSTERIOR_MODE
from censreport.inference.bayes.tierney_kadane import TIERNEY_KADANE
from censreport.inference.draws import DrawingMethod
from censreport.inference.intervals import INTERVALS
from censreport.inference.pivotal.estimates import PIVOTAL
from censreport.models import Model
from censreport.words import listing

DRAWING_METHODS: dict[str, DrawingMethod] = {
    "pivotal": PIVOTAL,
    "bayes": BAYES,
    "lindley": LINDLEY,
    "tierney-kadane": TIERNEY_KADANE,
    "importance": IMPORTANCE,
    "map": POSTERIOR_MODE,
}

_BOTH: list[dict[str, Any]] = [DRAWING_METHODS, POINT_METHODS]
METHODS: Mapping[str, Method] = ChainMap(*_BOTH)


def using(option: str, among: Iterable[str] = METHODS) -> list[str]:
    """The methods that use an option."""
    return sorted(name for name in among if option in METHODS[name].options)


def kinds_of(method: str) -> tuple[str, ...]:
    """The kinds of interval that go with a method."""
    own = METHODS[method].intervals
    return tuple(name for name, kind in INTERVALS.items() if kind.bounds) if own is None else own


def method_for(kind: str) -> str:
    """The first method that a kind of interval goes with."""
    if kind not in INTERVALS:
        raise unknown_name("interval", kind, INTERVALS)
    return next((method for method in METHODS if kind in kinds_of(method)), DEFAULT_METHOD)


def check_kinds(methods: Sequence[str], kinds: Sequence[str]) -> None:
    """Each method must be known, and each kind of interval go with one of them."""
    for method in (method for method in methods if method not in METHODS):
        raise unknown_name("method", method, METHODS)
    for kind in kinds:
        is_automatic = kind in INTERVALS and INTERVALS[kind].is_automatic
        if not (is_automatic or any(kind in kinds_of(method) for method in methods)):
            raise InputError(
                f"The interval {kind} does not go with the method {' or '.join(methods)}. "
                f"Add the method {method_for(kind)}."
            )


def require_whole_units(method: str, sample: Sample) -> None:
    if sample.is_weighted and not METHODS[method].takes_weights:
        others = listing(name for name, each in METHODS.items() if each.takes_weights)
        raise InputError(
            f"The method {method} counts whole units, so it cannot take fractional weights. "
            f"The methods {others} can."
        )


def require_untruncated(method: str, rows: Rows) -> None:
    """Only what rests on the likelihood alone allows for right truncation."""
    able = [name for name, each in METHODS.items() if each.is_plain_ml or "priors" in each.options]
    if method not in able and rows.is_cut:
        raise InputError(
            f"The method {method} cannot fit right-truncated data or lower records. The methods "
            f"{listing(able)} can."
        )


def require_suited(method: str, model: Model, design: Design | None = None) -> None:
    declared = METHODS[method]
    if declared.no_covariates and not model.shares_laws:
        able = listing((name for name, each in METHODS.items() if not each.no_covariates), "or")
        raise InputError(
            f"The method {method} cannot fit covariates: {declared.no_covariates}. Use {able}."
        )
    if model.family.is_discrete and not declared.takes_counts:
        able = listing(name for name, each in METHODS.items() if each.takes_counts)
        raise InputError(
            f"The method {method} needs a continuous family, whose values do not tie. "
            f"The methods {able} can fit counts."
        )
    if model.causes and not declared.takes_causes:
        able = listing(name for name, each in METHODS.items() if each.takes_causes)
        raise InputError(
            f"The method {method} cannot tell one cause of failure from another. The methods "
            f"{able} can fit competing risks."
        )
    if reason := declared.refuses(model, design):
        raise InputError(reason)
