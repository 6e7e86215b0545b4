"""R's word on the intervals and posterior summaries."""

from __future__ import annotations

from censreport.records.checks import GapRecord, SummaryCheckRecord
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import significant, whole
from censreport.reporting.table import METHOD_COLUMN, Cell, Column, TableRow
from censreport.reporting.text import Text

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
            "Model": fit["model"],
            "Verdict": check["verdict"],
            "Values": whole(check["compared"]),
            **dict(zip(_ABOUT_GAP, _gap(check), strict=True)),
        }
        for fit, check in checks
    ]
    omissions = [
        (fit, f"Not checked: {omission['reason']}")
        for fit, check in checks
        for omission in check["unchecked"]
    ]
    notes: list[Text] = found.remarks(omissions, among=len(checks))
    if any(check["verdict"] == "partial" for _, check in checks):
        notes.insert(0, "partial: all that R checked agrees.")
    caption = "Derived quantities, intervals and posterior summaries, worked out again in R."
    return [found.table("r-intervals", caption, rows, notes)]


def _gap(check: SummaryCheckRecord) -> list[Cell]:
    def share(gap: GapRecord) -> float:
        difference = gap["difference"]
        return float("inf") if difference is None else difference / gap["tolerance"]

    if not check["largest"]:
        return ["", "", "", ""]
    gap = max(check["largest"].values(), key=share)
    sizes = (significant(gap[key], 2) for key in ("difference", "tolerance"))
    return [f"{gap['name']}: {gap['what']}", *sizes, gap["unit"]]
