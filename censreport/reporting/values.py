"""Every number of the results under a name, written as the tables write it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from string import ascii_uppercase
from typing import NamedTuple

from censreport.grouping import grouped
from censreport.records.descriptions import GROUPS, UNPREFIXED, DescriptionRecord
from censreport.records.fits import FitRecord
from censreport.records.results import Results
from censreport.records.simulations import SimulationRecord
from censreport.records.summaries import BareSummary, IntervalRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, error_of, significant, whole
from censreport.reporting.sections import data, description, models, plan, simulation
from censreport.reporting.simulation_tables import DIGITS, is_chosen, measure_number
from censreport.reporting.table import Cell
from censreport.reporting.text import to_plain
from censreport.simulation.measures import MEASURES
from censreport.study.fit_record import summaries_in

_Values = Iterator[tuple[str, Cell]]
_NAMED_OTHERWISE = ("parameters", "quantities", "design", "data", "properties")


class Subject(NamedTuple):
    """A fit, a sample, a simulation's method in one cell, or the like."""

    names: Sequence[str]
    """Each way to call it, the fullest first."""
    values: Mapping[str, Cell]


def subjects(results: Results) -> list[Subject]:
    """A name that would fit two subjects is given to neither, so that none is quoted by mistake."""
    every = list(_subjects(results, Names.of(results)))
    uses = Counter(name for each in every for name in {*each.names})
    return [
        Subject(
            [name for name in dict.fromkeys(names) if uses[name] == 1],
            {name: value for name, value in values.items() if value},
        )
        for names, values in every
    ]


def _subjects(results: Results, names: Names) -> Iterator[Subject]:
    for number, analysis in enumerate(results["analyses"], start=1):
        found, sample = Analysed(analysis, "", names), analysis["data"]["name"]
        yield Subject([f"{number}/{sample}", sample, "data"], dict(_of_sample(found)))
        for fit in found.fits:
            ways = _ways(found, fit)
            leads = (f"{number}/{sample}/", f"{sample}/", "")
            yield Subject([lead + way for lead in leads for way in ways], dict(_of_fit(found, fit)))
    for number, described in enumerate(results.get("descriptions", ()), start=1):
        yield from _members(described, description.stem(number))
    for number, planned in enumerate(results.get("plans", ()), start=1):
        yield Subject([plan.stem(number)], dict(_by_path(planned, DIGITS)))
    for number, grid in enumerate(results.get("plan_tables", ()), start=1):
        for place, row in enumerate(grid["rows"], start=1):
            yield Subject([f"plans-{number}/{place}"], dict(_by_path(row, DIGITS)))
    if "claim_summary" in results:
        yield Subject(["claims"], dict(_by_path(results["claim_summary"]["counts"], DIGITS)))
    for number, study in enumerate(results.get("simulations", ()), start=1):
        yield from _simulated(study, simulation.stem(number))


def _ways(found: Analysed, fit: FitRecord) -> list[str]:
    """A model alone stands for its fit by the first method."""
    model, label = fit["model"], to_plain(found.model_cell(fit))
    own = [label] if found.names.is_typed(model) else [model, label]
    ways = [f"{each}/{fit['method']}" for each in own]
    ways += own if fit["method"] == found.options["methods"][0] else []
    return [*ways, "best"] if fit is found.best else ways


def _of_sample(found: Analysed) -> _Values:
    groups = found.data.get("settings", found.data["groups"])
    yield "models", whole(len(found.options["models"]))
    yield from ((key, whole(found.data[key])) for key in ("n", "failures"))
    for group, own in zip_longest(groups, found.data.get("statistics", ())):
        place = f"[{group['label']}]" if "label" in group else ""
        yield from ((key + place, each) for key, each in data.numbers(found, group, own).items())
    yield from _by_path(
        {key: found.analysis.get(key) for key in ("nested", "design")}, found.digits
    )


def _of_fit(found: Analysed, fit: FitRecord) -> _Values:
    rest = {key: value for key, value in fit.items() if key not in _NAMED_OTHERWISE}
    yield from _by_path(rest, found.digits)
    yield "label", found.model_cell(fit)
    yield "title", found.family(fit)
    for key, measure in models.MEASURES.items():
        yield key, measure.number(found, fit)
    # A parameter called `rank` or `title` keeps its name.
    for key, summary in summaries_in(fit).items():
        yield from _of_estimate(key, summary, found.digits)


def _of_estimate(key: str, summary: BareSummary, digits: int) -> _Values:
    yield key, significant(summary["estimate"], digits)
    yield f"se({key})", error_of(summary["estimate"], summary["se"], digits)
    intervals: dict[str, IntervalRecord] = {key: summary}
    if len(summary["intervals"]) > 1:
        intervals |= {f"{key}; {kind}": each for kind, each in summary["intervals"].items()}
    for whose, interval in intervals.items():
        lower, upper = interval.get("lower"), interval.get("upper")
        length = None if lower is None or upper is None else upper - lower
        for part, value in (("lower", lower), ("upper", upper), ("length", length)):
            yield f"{part}({whose})", significant(value, digits)


def _members(described: DescriptionRecord, stem: str) -> Iterator[Subject]:
    for letter, member in zip(ascii_uppercase, described["members"], strict=False):
        values: dict[str, Cell] = {
            name if group in UNPREFIXED else f"{group}.{name}": significant(
                entry["value"], description.DIGITS
            )
            for group in GROUPS
            for name, entry in member[group].items()
        }
        yield Subject([f"{stem}/{letter}", stem], values)


def _simulated(study: SimulationRecord, stem: str) -> Iterator[Subject]:
    """By cell, method, prior and loss. An interval's kind is needed where there are several."""
    cells = study["rows"][-1]["cell"]
    yield Subject([stem], {"replicates": whole(study["replicates"]), "cells": whole(cells)})
    layouts = [each for each in study.get("tables", ()) if each.keys() & {"digits", "decimals"}]
    runs = grouped(study["rows"], lambda r: (r["cell"], r["method"], r.get("prior"), r.get("loss")))
    for (cell, *how), rows in runs.items():
        several = len({row["interval"] for row in rows}) > 1
        values: dict[str, Cell] = {"n": whole(rows[0]["n"])}
        for row in rows:
            for name, measure in MEASURES.items():
                kind = f"; {row['interval']}" if several and measure.about == "interval" else ""
                key = name if measure.about == "outcome" else f"{name}({row['target']}{kind})"
                own = (
                    each for each in layouts if name in each["measures"] and is_chosen(row, each)
                )
                layout = next(own, None)
                values[key] = measure_number(row, name, False, layout)
                values[f"mcse({key})"] = measure_number(row, name, True, layout)
        method, *others = filter(None, how)
        ways = ["/".join((method, *others)), *(f"{method}/{each}" for each in others), method]
        yield Subject([f"{stem}/{cell}/{way}" for way in ways], values)


def _by_path(item: object, digits: int, path: str = "") -> Iterator[tuple[str, Number | None]]:
    """As in results.json, with lists counted from 1."""
    if isinstance(item, Mapping | list | tuple):
        pairs = item.items() if isinstance(item, Mapping) else enumerate(item, start=1)
        for key, each in pairs:
            yield from _by_path(each, digits, f"{path}.{key}" if path else str(key))
    elif isinstance(item, int | float) and not isinstance(item, bool):
        yield path, whole(item) if isinstance(item, int) else significant(item, digits)
