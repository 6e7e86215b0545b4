"""Tables of estimates with their standard errors, intervals and reasons."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase

from censreport.inference import INTERVALS
from censreport.inference.methods import DRAWING_METHODS
from censreport.inference.summary import ONE_SIDED
from censreport.reporting.findings import Findings, Record
from censreport.reporting.numbers import brief, significant
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Text, capitalised, listing, stopped

_LONGEST_REMARK = 20
"""Characters. A longer reason goes under the table."""


@dataclass(frozen=True)
class Entry:
    fit: Record
    names: Sequence[Cell]
    """The cells that say whose estimate it is."""
    summary: Record
    remark: str = ""


def kind_name(kind: str) -> str:
    return INTERVALS[kind].short if kind in INTERVALS else kind


def kinds_in(summaries: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(kind for summary in summaries for kind in summary["intervals"]))


def sides_of(found: Findings) -> tuple[str, ...]:
    sides = found.options["sides"]
    return ("lower", "upper") if sides == "both" else (sides,)


def interval_noun(found: Findings) -> str:
    sides = found.options["sides"]
    return "intervals" if sides == "both" else f"{sides} bounds"


def summary_table(
    found: Findings,
    key: str,
    subject: str,
    columns: Sequence[Column],
    entries: Sequence[Entry],
    notes: Sequence[Text] = (),
) -> Table:
    """Several kinds of interval stand one under another, so that any number fits a page."""
    kinds, sides = kinds_in(entry.summary for entry in entries), sides_of(found)
    stacked = any(len(entry.summary["intervals"]) > 1 for entry in entries)
    footnotes: dict[str, str] = {}

    def short(reason: str) -> str:
        if len(reason) <= _LONGEST_REMARK:
            return reason
        return footnotes.setdefault(reason, f"({ascii_lowercase[len(footnotes) % 26]})")

    rows: list[list[Cell]] = []
    for entry in entries:
        summary = entry.summary
        values: list[Cell] = [significant(summary["estimate"]), significant(summary["se"])]
        remarks = [short(_about_estimate(summary)), entry.remark]
        for kind, interval in summary["intervals"].items() or [("", {})]:
            if interval.get("reason") not in (None, ONE_SIDED, _reason(summary)):
                remarks.append(short(interval["reason"]))
            name = kind_name(kind) if len(kinds) > 1 else ""
            bounds = [significant(interval.get(side)) if kinds else "" for side in sides]
            rows.append([*entry.names, *values, name, *bounds, "; ".join(filter(None, remarks))])
            values, remarks = ["", ""], []
    headings = ("Estimate", "SE", "Interval", *map(str.capitalize, sides), "Note")
    columns = [*columns[:-1], Column(columns[-1].heading, groups=stacked), *map(Column, headings)]
    kind = f" {kind_name(kinds[0])}" if len(kinds) == 1 else ""
    bounded = f" and {found.level}{kind} {interval_noun(found)}" if kinds else ""
    caption = f"{subject}, with standard errors (SE){bounded}."
    notes = [
        *notes,
        *_about_methods(entries, kinds),
        *(f"{mark} {stopped(capitalised(reason))}" for reason, mark in footnotes.items()),
    ]
    return Table(found.key(key), caption, columns, rows, notes).without_blank_columns()


def _about_estimate(summary: Record) -> str:
    if "tends_to" in summary:
        limit = summary["tends_to"]
        return f"tends to {limit if isinstance(limit, str) else brief(limit)}"
    return _reason(summary)


def _reason(summary: Record) -> str:
    reason = str(summary.get("reason", ""))
    # A bound's reason is repeated at the top of the record, and is shown beside the bound.
    of_bounds = (interval.get("reason") for interval in summary["intervals"].values())
    return "" if reason == ONE_SIDED or (summary["se"] and reason in of_bounds) else reason


def _about_methods(entries: Sequence[Entry], kinds: Sequence[str]) -> list[Text]:
    fits = {entry.fit["method"]: entry.fit for entry in entries}
    notes: list[Text] = []
    for method, fit in fits.items():
        if method in DRAWING_METHODS:
            loss = fit[method].get("loss_description")
            estimate = f"is under {loss}" if loss else "is the mean of the draws"
            spread = DRAWING_METHODS[method].spread
            notes.append(f"For {method}, the estimate {estimate}, and SE is {spread}.")
    declared = [INTERVALS[kind] for kind in kinds]
    if terms := [f"{kind.short} is {kind.spelled}" for kind in declared if kind.spelled]:
        notes.append(stopped(listing(terms)))
    return notes
