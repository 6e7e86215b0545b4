"""The order of an analysis's fits. Each method's fits are ranked among themselves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from censreport.comparison import akaike_weights, differences
from censreport.families.naming import known_family
from censreport.grouping import grouped
from censreport.inference import METHODS
from censreport.records.absent import known
from censreport.records.comparisons import RankedCriteria, Ranking
from censreport.records.fits import FitRecord, LoneFit, is_local

CLOSE = 2.0
"""The customary gap in AIC within which models tie."""
_TIED_DECIMALS = 6


class Standing(NamedTuple):
    at: int
    """The fit's place in the list that was given."""
    rank: int | None
    criteria: RankedCriteria


def standings(fits: Sequence[LoneFit]) -> list[Standing]:
    """Best first. Methods that are ranked by AIC mingle, and each of the others follows in turn."""
    by_method = grouped(range(len(fits)), lambda at: fits[at]["method"])
    turns: dict[str, int] = {}
    found: list[Standing] = []
    for turn, (method, places) in enumerate(by_method.items(), start=1):
        choices = METHODS[method].ranked_by
        given = (
            key for key in choices for at in places if fits[at]["criteria"].get(key) is not None
        )
        key = next(given, choices[0])
        turns[method] = 0 if key == "aic" else turn
        found += _ranked(fits, sorted(places, key=lambda at: _merit(fits[at], key)), key)

    def order(each: Standing) -> tuple[object, ...]:
        fit = fits[each.at]
        merit = _merit(fit, each.criteria["ranked_by"])
        return each.rank is None, turns[fit["method"]], merit, each.at

    return sorted(found, key=order)


def tied_for_best(fits: Sequence[FitRecord]) -> list[FitRecord]:
    """Of fits that come best first: the best, and those that the data cannot tell from it.

    Rounding keeps out a model that adds a parameter to the best and gains nothing by it.
    """
    ranked = (fit for fit in fits if fit["method"] == fits[0]["method"] and fit["rank"] is not None)
    return [fit for fit in ranked if round(known(fit["criteria"]["delta"]), 3) < CLOSE]


def simplest_of(fits: Sequence[FitRecord]) -> FitRecord | None:
    """Among those that have estimates: a familiar one, with the fewest parameters."""
    usable = filter(is_attained, fits)
    return min(usable, key=lambda fit: (not is_familiar(fit), fit["free_parameters"]), default=None)


def is_familiar(fit: LoneFit) -> bool:
    family = known_family(fit["model"])
    return family is not None and family.is_familiar


def is_attained(fit: LoneFit) -> bool:
    """Whether every parameter has a value: at a regular maximum, or on a study's bound."""
    is_regular = fit["status"] == "converged" or is_local(fit)
    return is_regular or ("on_bound" in fit and "edge" not in fit)


def _merit(fit: LoneFit, key: Ranking) -> tuple[float, bool]:
    """Rounded, so that fits which tie keep the order in which they were asked for."""
    value = fit["criteria"].get(key)
    return math.inf if value is None else round(value, _TIED_DECIMALS), fit["status"] != "converged"


def _ranked(fits: Sequence[LoneFit], places: Sequence[int], key: Ranking) -> list[Standing]:
    own = [fits[at]["criteria"] for at in places]
    values = [each.get(key) for each in own]
    deltas, weights = differences(values), akaike_weights(values)
    by_aic, by_bic = (differences([each[name] for each in own]) for name in ("aic", "bic"))
    return [
        Standing(
            at,
            None if values[i] is None else i + 1,
            RankedCriteria(
                **own[i],
                delta_aic=by_aic[i],
                delta_bic=by_bic[i],
                ranked_by=key,
                delta=deltas[i],
                weight=weights[i],
            ),
        )
        for i, at in enumerate(places)
    ]
