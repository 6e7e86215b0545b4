"""The data, and how the test was run."""

from __future__ import annotations

from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Gallery, Paragraph
from censreport.reporting.figures.timeline import timeline_chart
from censreport.reporting.numbers import Number, brief, whole
from censreport.reporting.sections.structure import stress_words
from censreport.reporting.table import Table, TableRow
from censreport.reporting.text import Strong, Text


def description(found: Analysed) -> Text:
    words = " ".join((f", {found.data['description']}.", *found.data.get("reading", ())))
    return (Strong(found.data["name"]), words)


def blocks(found: Analysed) -> list[Block]:
    design = f" {found.analysis['design']['description']} {stress_words(found)}".rstrip()
    result: list[Block] = [Paragraph((description(found), design))]
    if "credit" in found.data:
        result.append(Paragraph(f"Source. {found.data['credit']}"))
    result.append(_summary_table(found))
    if chart := timeline_chart(found):
        result.append(Gallery([chart]))
    return result


def _summary_table(found: Analysed) -> Table:
    rows: list[TableRow] = [
        {
            found.data.get("grouping", "setting").capitalize(): group.get("label", ""),
            "Units": whole(group["n"]),
            "Failed": whole(group["failures"]),
            "Right-censored": whole(group["censored"]),
            "First failure": _time(group["first_failure"]),
            "Last failure": _time(group["last_failure"]),
            "Last time": _time(group["last_time"]),
        }
        for group in found.data.get("settings", found.data["groups"])
    ]
    notes = found.unit_notes
    if found.data["layout"] in ("interval", "inspection"):
        notes.append("A failure in an interval is dated by the end of the interval.")
    return found.own_table("data", "Summary of {}.", rows, notes)


def _time(value: float | None) -> Number | None:
    return None if value is None else Number(value, brief(value, 6))
