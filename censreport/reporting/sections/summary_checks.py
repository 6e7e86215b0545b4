"""R's word on the intervals and posterior summaries."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from censreport.records.checks import GapRecord, SummaryCheckRecord
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import significant, whole
from censreport.reporting.table import METHOD_COLUMN, Cell, Column, Table, TableRow
from censreport.reporting.text import Named, Text
from censreport.words import counted

_UNITS = {"of the distance from the estimate": "half-widths", "standard errors": "SEs"}
_ABOUT_GAP: tuple[Text | Column, ...] = ("Nearest its tolerance", "Gap", "Tolerance", "Unit")


def summary_checks(found: Analysed) -> list[tuple[FitRecord, SummaryCheckRecord]]:
    return [
        (fit, fit["r_check"][part])
        for fit in found.by_method
        for part in ("intervals", "posterior")
        if part in fit.get("r_check", {})
    ]


def summary_check_tables(found: Analysed) -> list[Block]:
    checks = summary_checks(found)
    if not checks:
        return []
    rows: list[TableRow] = [
        {
            METHOD_COLUMN: found.method_cell(fit),
            "Model": found.model_cell(fit),
            "Verdict": check["verdict"],
            "Values": whole(check["compared"]),
            **dict(zip(_ABOUT_GAP, _gap(found, fit, check), strict=True)),
        }
        for fit, check in checks
    ]
    omissions = [
        (fit, f"Not checked: {omission['reason']}")
        for fit, check in checks
        for omission in check["unchecked"]
        if "numbers" not in fit["r_check"]  # Which has a table of its own.
    ]
    notes = found.remarks(omissions, among=len(checks))
    in_view = (c for fit, c in checks if found.names.as_typed or fit in found.tabled)
    if any(check["verdict"] == "partial" for check in in_view):
        notes.insert(0, "A partial verdict means that all that R checked agrees.")
    caption = "Derived quantities, intervals and posterior summaries, worked out again in R."
    table = found.table("r-intervals", caption, rows, notes)
    verdicts = [(fit, check["verdict"]) for fit, check in checks]
    return [table if found.names.as_typed else abridged(found, table, verdicts)]


def abridged(found: Analysed, table: Table, verdicts: Sequence[tuple[FitRecord, str]]) -> Table:
    """Without the rows of lower-ranked fits on which R agrees. Its CSV file keeps them."""
    models = {fit["model"] for fit in found.tabled}
    rows = [
        row
        for row, (fit, verdict) in zip(table.rows, verdicts, strict=True)
        if fit["model"] in models or verdict not in ("agrees", "partial")
    ]
    if not rows or len(rows) == len(table.rows):
        return table
    where = "--full prints" if found.names.as_typed else "the table's CSV file has"
    others = counted(len(table.rows) - len(rows), "fit")
    note = f"R agrees with all that it checked of the other {others}, which {where}."
    return replace(table, rows=rows, notes=[note, *table.notes], sheets=(table,))


def _gap(found: Analysed, fit: FitRecord, check: SummaryCheckRecord) -> list[Cell]:
    def share(gap: GapRecord) -> float:
        difference = gap["difference"]
        return float("inf") if difference is None else difference / gap["tolerance"]

    if not check["largest"]:
        return ["", "", "", ""]
    gap = max(check["largest"].values(), key=share)
    sizes = (significant(gap[key], 2) for key in ("difference", "tolerance"))
    unit = Named(_UNITS.get(gap["unit"], gap["unit"]), gap["unit"])
    return [(found.symbol(fit, gap["name"]), ": ", found.prose(gap["what"])), *sizes, unit]
