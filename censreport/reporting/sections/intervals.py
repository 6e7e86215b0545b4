"""Tables of estimates with their standard errors, intervals and reasons."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Literal

from censreport.inference import INTERVALS
from censreport.inference.methods import DRAWING_METHODS
from censreport.records.fits import FitRecord, run_of
from censreport.records.reasons import ONE_SIDED
from censreport.records.summaries import NO_BOUNDS, BareSummary
from censreport.reporting.analysed import Analysed
from censreport.reporting.numbers import brief, significant
from censreport.reporting.table import METHOD_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Text, capitalised, stopped
from censreport.words import listing

_LONGEST_REMARK = 20
"""Characters. A longer reason goes under the table."""


@dataclass(frozen=True)
class Entry:
    fit: FitRecord
    name: str
    summary: BareSummary
    model: TableRow
    remark: str = ""


def kind_name(kind: str) -> str:
    return INTERVALS[kind].short if kind in INTERVALS else kind


def kinds_in(summaries: Iterable[BareSummary]) -> list[str]:
    return list(dict.fromkeys(kind for summary in summaries for kind in summary["intervals"]))


def sides_of(found: Analysed) -> tuple[Literal["lower", "upper"], ...]:
    sides = found.options["sides"]
    return ("lower", "upper") if sides == "both" else (sides,)


def interval_noun(found: Analysed) -> str:
    sides = found.options["sides"]
    return "intervals" if sides == "both" else f"{sides} bounds"


def summary_table(
    found: Analysed,
    key: str,
    subject: str,
    heading: str,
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

    rows: list[TableRow] = []
    for entry in entries:
        summary = entry.summary
        values: TableRow = {
            "Estimate": significant(summary["estimate"]),
            "SE": significant(summary["se"]),
        }
        remarks = [short(_about_estimate(summary)), entry.remark]
        for kind, interval in summary["intervals"].items() or [("", NO_BOUNDS)]:
            if interval.get("reason") not in (None, ONE_SIDED, _reason(summary)):
                remarks.append(short(interval["reason"]))
            row: TableRow = {
                **entry.model,
                METHOD_COLUMN: found.method_cell(entry.fit),
                Column(heading, groups=stacked): entry.name,
                **values,
                "Interval": kind_name(kind) if len(kinds) > 1 else "",
                **{s.capitalize(): significant(interval[s]) if kinds else "" for s in sides},
                "Note": "; ".join(filter(None, remarks)),
            }
            rows.append(row)
            values, remarks = dict.fromkeys(values, ""), []
    kind = f" {kind_name(kinds[0])}" if len(kinds) == 1 else ""
    bounded = f" and {found.level}{kind} {interval_noun(found)}" if kinds else ""
    caption = f"{subject}, with standard errors (SE){bounded}."
    notes = [
        *notes,
        *_about_methods(entries, kinds),
        *(f"{mark} {stopped(capitalised(reason))}" for reason, mark in footnotes.items()),
    ]
    return found.table(key, caption, rows, notes)


def _about_estimate(summary: BareSummary) -> str:
    if "tends_to" in summary:
        limit = summary["tends_to"]
        return f"tends to {limit if isinstance(limit, str) else brief(limit)}"
    return _reason(summary)


def _reason(summary: BareSummary) -> str:
    reason = summary.get("reason", "")
    # A bound's reason is repeated at the top of the record, and is shown beside the bound.
    of_bounds = (interval.get("reason") for interval in summary["intervals"].values())
    return "" if reason == ONE_SIDED or (summary["se"] and reason in of_bounds) else reason


def _about_methods(entries: Sequence[Entry], kinds: Sequence[str]) -> list[Text]:
    fits = {entry.fit["method"]: entry.fit for entry in entries}
    notes: list[Text] = []
    for method, fit in fits.items():
        if run := run_of(fit):
            loss = run.get("loss_description")
            estimate = f"is under {loss}" if loss else "is the mean of the draws"
            spread = DRAWING_METHODS[method].spread
            notes.append(f"For {method}, the estimate {estimate}, and SE is {spread}.")
    declared = [INTERVALS[kind] for kind in kinds]
    if terms := [f"{kind.short} is {kind.spelled}" for kind in declared if kind.spelled]:
        notes.append(stopped(listing(terms)))
    return notes
