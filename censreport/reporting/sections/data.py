"""The data, and how the test was run."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from censreport.records.data import Counts, Statistics
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Paragraph
from censreport.reporting.numbers import Number, brief, decimals, significant, whole
from censreport.reporting.sections.structure import stress_words
from censreport.reporting.table import Column, Table, TableRow
from censreport.reporting.text import Math, Named, Strong, Text, continued, separated

_IN_THE_UNIT: Final = ("lower_quartile", "median", "upper_quartile", "mean", "sd")


def description(found: Analysed) -> Text:
    reading = tuple((" ", found.prose(each)) for each in found.data.get("reading", ()))
    if found.names.as_typed:
        return (Strong(found.subject), found.worded(f", {found.data['description']}."), reading)
    return (Strong(found.subject), f" has {units(found)}.", reading)


def units(found: Analysed) -> str:
    """How many there are, and what became of them."""
    data = found.data
    if _is_plain(found) and data["failures"] == data["n"] > 1:
        return found.worded(f"{data['size']}, all of which failed")
    return found.worded(f"{data['size']} ({data['outcomes']})")


def _is_plain(found: Analysed) -> bool:
    return found.analysis["design"]["type"] == "complete"


def design_words(found: Analysed) -> str:
    """How the test was run. Of a complete sample there is nothing to tell."""
    design = found.analysis["design"]
    was = "was not stated, and is taken to be" if design["assumed"] else "was"
    own = f"The design {was} {continued(design['title'])}. {design['procedure']}"
    return " ".join(filter(None, ("" if _is_plain(found) else own, stress_words(found))))


def blocks(found: Analysed) -> list[Block]:
    design = f" {design_words(found)}".rstrip()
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
    notes = _notes(found)
    if "truncated_at" in found.data:
        notes.append("These describe only the lives short enough to have been seen.")
    table = found.own_table("data", "Summary of {}.", rows, notes)
    return replace(table, sheets=(counts, found.table("statistics", table.caption, rows)))


def _group(found: Analysed, group: Counts) -> dict[Text | Column, str]:
    return {found.data.get("grouping", "setting").capitalize(): group.get("label", "")}


def _counts(found: Analysed, group: Counts) -> TableRow:
    if found.data["layout"] == "records":
        return {
            **_group(found, group),
            "Records": whole(group["n"]),
            "Least": _time(group["first_failure"]),
            "Greatest": _time(group["last_failure"]),
        }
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
    shown, is_censored = numbers(found, group, own), found.data["failures"] < found.data["n"]
    return {
        **{
            key: found.prose(label) if label and "settings" in found.data else label
            for key, label in _group(found, group).items()
        },
        Math("n", "n"): shown["n"],
        Named(found.worded("Failed"), "Failed"): shown["failures"]
        if is_censored or found.is_one_of_several
        else "",
        "Min.": shown["first_failure"] if _is_exact(found) else "",
        Math("Q_1", "Q1"): shown["lower_quartile"],
        "Median": shown["median"],
        "Mean": shown["mean"] if group["failures"] else None,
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
    general, words = [*found.unit_notes, "The kurtosis of a normal law is 3."], list[Text]()
    if curve != "empirical":
        first = found.worded("Min. is the first failure, and ") if _is_exact(found) else ""
        words.append(f"Quartiles and moments are those of the {curve} curve.")
        words.append(first + found.worded(f"Max. is the last {found.measured} seen."))
    if not _is_exact(found):
        words.append(
            found.worded("For the moments, a failure in an interval is put at its middle.")
        )
    # Stacked samples share one note, whichever of them it bears on.
    is_restricted = any("restricted_to" in own for own in statistics)
    if is_restricted or (found.is_one_of_several and words):
        words.append(
            "Where the curve ends above zero, the moments are restricted to Max., so the mean and "
            "SD are too low, and a quartile that it does not reach is not given."
        )
    if found.has_unit_laws and "settings" not in found.data:
        words.append("All settings of the covariates are pooled.")
    return [separated(each, " ") for each in (general, words) if each]


def _time(value: float | None) -> Number | None:
    return None if value is None else Number(value, brief(value, 6))
