"""The data, and how the test was run."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from censreport.records.data import Counts, Statistics
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Paragraph
from censreport.reporting.numbers import Number, brief, decimals, significant, whole
from censreport.reporting.sections.structure import stress_words
from censreport.reporting.table import Table, TableRow
from censreport.reporting.text import Math, Named, Strong, Text

_IN_THE_UNIT: Final = ("lower_quartile", "median", "upper_quartile", "mean", "sd")


def description(found: Analysed) -> Text:
    reading = tuple((" ", found.prose(each)) for each in found.data.get("reading", ()))
    return (Strong(found.subject), f", {found.data['description']}.", reading)


def blocks(found: Analysed) -> list[Block]:
    design = f" {found.analysis['design']['description']} {stress_words(found)}".rstrip()
    source = f" Source: {found.data['credit']}" if "credit" in found.data else ""
    return [Paragraph((description(found), found.prose(design + source))), _table(found)]


def _table(found: Analysed) -> Table:
    """Results from before there were statistics have only the counts."""
    groups = found.data.get("settings", found.data["groups"])
    notes = found.unit_notes
    if found.data["layout"] in ("interval", "inspection"):
        notes.append("A failure in an interval is dated by the end of the interval.")
    counts = found.own_table("data", "Summary of {}.", [_counts(found, g) for g in groups], notes)
    statistics = found.data.get("statistics")
    if statistics is None:
        return counts
    rows = [_statistics(found, *pair) for pair in zip(groups, statistics, strict=True)]
    table = found.own_table("data", "Summary of {}.", rows, _notes(found))
    return replace(table, sheets=(counts, found.table("statistics", table.caption, rows)))


def _group(found: Analysed, group: Counts) -> TableRow:
    return {found.data.get("grouping", "setting").capitalize(): group.get("label", "")}


def _counts(found: Analysed, group: Counts) -> TableRow:
    return {
        **_group(found, group),
        "Units": whole(group["n"]),
        "Failed": whole(group["failures"]),
        "Right-censored": whole(group["censored"]),
        "First failure": _time(group["first_failure"]),
        "Last failure": _time(group["last_failure"]),
        Named(f"Last {found.measured}", "Last time"): _time(group["last_time"]),
    }


def numbers(found: Analysed, group: Counts, own: Statistics | None) -> dict[str, Number | None]:
    """As the summary prints them, by their keys in the results."""
    counts = {key: whole(group[key]) for key in ("n", "failures", "censored")}
    times = {key: _time(group[key]) for key in ("first_failure", "last_failure", "last_time")}
    if own is None:
        return {**counts, **times}
    sizes = {key: significant(own[key], found.digits) for key in _IN_THE_UNIT}
    shapes = {key: decimals(own[key], 3) for key in ("skewness", "kurtosis")}
    return {**counts, **times, **sizes, **shapes}


def _statistics(found: Analysed, group: Counts, own: Statistics) -> TableRow:
    shown = numbers(found, group, own)
    return {
        **_group(found, group),
        Math("n", "n"): shown["n"],
        "Failed": shown["failures"] if found.data["failures"] < found.data["n"] else "",
        "Min.": shown["first_failure"] if _is_exact(found) else "",
        Math("Q_1", "Q1"): shown["lower_quartile"],
        "Median": shown["median"],
        "Mean": shown["mean"],
        Math("Q_3", "Q3"): shown["upper_quartile"],
        "Max.": shown["last_time"],
        "SD": shown["sd"],
        "Skewness": shown["skewness"],
        "Kurtosis": shown["kurtosis"],
    }


def _is_exact(found: Analysed) -> bool:
    return found.data["layout"] not in ("interval", "inspection")


def _notes(found: Analysed) -> list[Text]:
    statistics, curve = found.data["statistics"], found.data["nonparametric"]
    words = [*found.unit_notes, "The kurtosis of a normal law is 3."]
    if curve != "empirical":
        first = "Min. is the first failure, and " if _is_exact(found) else ""
        words.append(f"Quartiles and moments are those of the {curve} curve.")
        words.append(f"{first}Max. is the last {found.measured} seen.")
    if not _is_exact(found):
        words.append("For the moments, a failure in an interval is put at its middle.")
    if any("restricted_to" in own for own in statistics):
        words.append(
            "Where the curve ends above zero, the moments are restricted to Max., so the mean and "
            "SD are too low, and a quartile that it does not reach is not given."
        )
    if "covariates" in found.analysis and "settings" not in found.data:
        words.append("All settings of the covariates are pooled.")
    return [tuple((" " if at else "", each) for at, each in enumerate(words))]


def _time(value: float | None) -> Number | None:
    return None if value is None else Number(value, brief(value, 6))
