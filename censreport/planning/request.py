"""What is to be planned, read from the options and checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from censreport.data.settings import number_list, parse_settings
from censreport.designs import Design, parse_design
from censreport.designs.inspection import Inspection
from censreport.designs.monitored import Monitored
from censreport.errors import InputError, unknown_name
from censreport.planning.criteria import CRITERIA
from censreport.planning.search import ONE_STAGE, SEARCHES

OPTIMAL, EQUAL_SPACING, EQUAL_PROBABILITY = "optimal", "equally-spaced", "equal-probability"
TIMINGS = (OPTIMAL, EQUAL_SPACING, EQUAL_PROBABILITY)
_MOST_INSPECTIONS = 30
_LARGEST_SEARCH = 50_000
_PROGRESSIVE = {
    "type2": "progressive",
    "hybrid1": "progressive-hybrid",
    "hybrid2": "progressive-hybrid2",
}
"""The types that take no removals, and the like of each that does."""


@dataclass(frozen=True)
class Request:
    design: Design
    """With a placeholder for whatever is to be chosen."""
    timing: str | None = None
    """How the inspection times are to be chosen, if they are."""
    choose_removals: bool = False
    whole_removals: bool = False
    """Whether inspections withdraw numbers of units, and not shares."""
    stated_removals: int | None = None
    """Their total, where they count the last inspection too and a censored share is also given."""
    choose_change_time: bool = False
    choose_allocation: bool = False
    """Whether to choose how many of the units each setting of the covariates gets."""
    is_fixed: bool = False
    """Whether the design was stated whole, to be judged and not compared."""
    criterion: str = "D"
    quantile: float | None = None
    max_time: float | None = None
    censored: float | None = None
    search: str = "auto"

    def counting_units(self, whole: bool) -> Request:
        """With whole removals, the units to be censored are rounded down to a whole number."""
        if not whole or self.censored is None:
            return replace(self, whole_removals=whole)
        n = self.design.n
        units = math.floor(round(n * self.censored, 6))
        if not 0 < units < n:
            raise InputError(
                f"A censored share of {self.censored:g} is {units} of the {n:,} units. Change it, "
                "or give the removals as proportions."
            )
        return replace(self, whole_removals=True, censored=units / n)


def read_request(given: Mapping[str, Any], choose_change_time: bool = False) -> Request:
    """`given` holds those options of `plan` that were given."""
    quantile = between(given, "quantile", 1)
    names = {name.lower(): name for name in CRITERIA}
    criterion = str(given.get("criterion", "D" if quantile is None else "quantile"))
    if criterion.lower() not in names:
        raise unknown_name("criterion", criterion, CRITERIA)
    if criterion.lower() == "quantile" and quantile is None:
        raise InputError("The criterion 'quantile' needs the option quantile, such as 0.1.")
    if given.get("search", "auto") not in SEARCHES:
        raise unknown_name("search", str(given["search"]), SEARCHES)
    max_time, censored = between(given, "max_time"), between(given, "censored", 1)

    if "design" in given:
        keys = ("n", "m", "group_size", "times", "proportions", "max_time", "censored")
        for key in (key.replace("_", "-") for key in keys if key in given):
            raise InputError(f"A design is stated whole, so leave out {key}.")
        request = _stated(_design_in(given))
        if "removed" in given:
            request = _with_scheme(request, given)
    elif "n" not in given:
        raise InputError("Give n, the number of units on test, or a whole design.")
    elif "times" in given or "proportions" in given:
        if "group_size" in given:
            raise InputError("group-size applies to a test that times each failure.")
        request = _inspected(given, max_time)
    elif censored is not None:
        raise InputError("censored applies to inspections. Give times, or the failures as m.")
    else:
        request = _watched(given, max_time, choose_change_time)
    if choose_change_time and (request.timing or request.choose_removals or censored):
        raise InputError(
            "The best change time is found for a stated test: give its times and removals as "
            "numbers, without censored."
        )
    return replace(
        request,
        choose_change_time=choose_change_time,
        criterion=names[criterion.lower()],
        quantile=quantile,
        max_time=max_time,
        censored=censored,
        search=given.get("search", "auto"),
    ).counting_units(request.whole_removals)


def between(given: Mapping[str, Any], key: str, upper: float = math.inf) -> float | None:
    value = given.get(key)
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < upper):
        wanted = "a positive number" if upper == math.inf else f"between 0 and {upper:g}"
        raise InputError(f"{key.replace('_', '-')} must be {wanted}, not {value}.")
    return None if value is None else float(value)


def as_word(value: object) -> str | None:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return str(value).strip().lower() if is_word else None


def _design_in(given: Mapping[str, Any]) -> Design:
    """A type that must have removals can leave them to the option `removed`."""
    try:
        return parse_design(given["design"])
    except InputError:
        if "removed" in given:
            with suppress(InputError):
                return parse_design({"removed": "right"} | parse_settings(given["design"]))
        raise


def _stated(design: Design) -> Request:
    """It has rivals if it is a test that the other options could describe."""
    if isinstance(design, Inspection) and design.times and design.m <= _MOST_INSPECTIONS:
        return Request(design, whole_removals=design.rounding is None and any(design.removals))
    if isinstance(design, Monitored) and design.has_fixed_scheme:
        m, settings = design.scheme.m, design.to_dict()
        if "m" in settings and 0 < m * (design.n - m) <= _LARGEST_SEARCH and m <= design.rule.most:
            kind = _PROGRESSIVE.get(design.type, design.type)
            return Request(parse_design(settings | {"type": kind, "removed": design.scheme.text()}))
    return Request(design, is_fixed=True)


def _with_scheme(request: Request, given: Mapping[str, Any]) -> Request:
    """The option `removed` completes a design that has no removals of its own."""
    design = request.design
    if request.is_fixed or not isinstance(design, Monitored) or design.scheme.early:
        raise InputError(
            "A design is stated whole, so leave out removed. It completes only one that times m "
            "of its n failures and withdraws none early."
        )
    if as_word(given["removed"]) == OPTIMAL:
        return replace(request, choose_removals=True)
    return replace(request, design=parse_design(design.to_dict() | {"removed": given["removed"]}))


def _inspected(given: Mapping[str, Any], max_time: float | None) -> Request:
    settings = {key: given[key] for key in ("n", "m", "proportions", "removed") if key in given}
    chosen = [key for key in ("proportions", "removed") if as_word(given.get(key)) == OPTIMAL]
    if "proportions" in given and "removed" in given:
        raise InputError("Give the removals as proportions or as removed, not both.")
    settings = {key: value for key, value in settings.items() if key not in chosen}
    timing = as_word(given.get("times", OPTIMAL))
    if timing is None:
        times = number_list("times", given["times"])
        if max_time is not None and max(times) > max_time:
            raise InputError(f"The inspection at {max(times):g} is after max-time, {max_time:g}.")
        settings["times"] = times
    elif timing not in TIMINGS:
        raise unknown_name("kind of times", timing, TIMINGS)
    else:
        settings["times"] = "random"
        if "m" not in settings and "removed" in settings:
            settings["m"] = len(number_list("removed", settings["removed"]))
        if not settings.keys() & {"m", "proportions"}:
            raise InputError("Give m, the number of inspections, or a proportion for each.")
    if timing == EQUAL_PROBABILITY and chosen and "censored" not in given:
        raise InputError("Optimal removals at equal-probability times need the share censored.")
    design = parse_design({"type": "inspection"} | settings)
    m = design.to_dict()["m"]
    if m > _MOST_INSPECTIONS:
        raise InputError(
            f"A plan can have at most {_MOST_INSPECTIONS} inspections, not {m:,}. State a longer "
            "schedule as a design."
        )
    only_whole = timing == EQUAL_PROBABILITY or given.get("search") == ONE_STAGE
    whole = "removed" in given or (bool(chosen) and only_whole)
    stated = number_list("removed", settings["removed"]) if "removed" in settings else []
    total = int(sum(stated)) if len(stated) == m and stated[-1] and "censored" in given else None
    return Request(design, timing, bool(chosen), whole_removals=whole, stated_removals=total)


def _watched(given: Mapping[str, Any], max_time: float | None, keep_scheme: bool) -> Request:
    """With neither m nor removed, every failure is awaited."""
    settings = {key: given[key] for key in ("n", "m", "removed") if key in given}
    removed = settings.setdefault("removed", "right" if keep_scheme else OPTIMAL)
    choose = as_word(removed) == OPTIMAL
    if as_word(removed):
        settings = {"m": given["n"]} | settings | ({"removed": "right"} if choose else {})
    kind = {"type": "progressive-hybrid", "stop": max_time} if max_time else {"type": "progressive"}
    if "group_size" in given:
        kind |= {"type": "first-failure", "group_size": given["group_size"]}
    design = parse_design(kind | settings)
    n, m = design.n, design.to_dict()["m"]
    too_large = m * (n - m) > _LARGEST_SEARCH
    if choose and too_large:
        raise InputError(
            f"Schemes are searched while m (n - m) is at most {_LARGEST_SEARCH:,}. Plan a smaller "
            "test with the same share of failures, or state the scheme as removed."
        )
    return Request(design, choose_removals=choose and m < n, is_fixed=too_large or m == n)
