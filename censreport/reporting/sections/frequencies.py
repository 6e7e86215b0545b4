"""Observed and expected counts, as papers on discrete families print them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from censreport.records.comparisons import CountCell, FitTest
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.sections.goodness import has_counts
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Math, Named, Text, capitalised, to_plain

_MOST_MODELS = 6
_FEW_EXPECTED = 5
_P = Math("p", "p")
_SUMMARY: dict[Text, Callable[[FitTest], Cell]] = {
    Named(Math(r"\chi^{2}", "Chi-square"), "chi_square"): lambda t: decimals(t["statistic"], 3),
    "df": lambda test: whole(test.get("df")),
    Named((_P, "-value"), "p_naive"): lambda test: probability(test["p_naive"], 3),
    Named(("Bootstrap ", _P), "p_value"): lambda test: probability(test["p_value"], 3),
}


def blocks(found: Analysed) -> list[Block]:
    fits = [fit for fit in found.tabled if has_counts([fit])]
    fits = [fit for fit in fits if "cells" in fit["gof"]["chi_square"]]
    if not fits:
        return []
    fits = fits[:_MOST_MODELS]
    tests = [fit["gof"]["chi_square"] for fit in fits]
    is_grouped = len(found.data["groups"]) > 1
    rows: list[list[Cell]] = [
        [
            found.group_name(cell["group"]) if is_grouped else "",
            _counts(cell),
            whole(cell["observed"]),
            *(decimals(test["cells"][at]["expected"], 2) for test in tests),
        ]
        for at, cell in enumerate(tests[0]["cells"])
    ]
    for name, value in _SUMMARY.items():
        if any(cells := [value(test) for test in tests]):
            rows.append(["", name, "", *cells])
    columns = [
        Column(capitalised(found.data.get("grouping", "")), groups=True),
        Column("Count"),
        Column("Observed"),
        *(Column(_heading(found, fit)) for fit in fits),
    ]
    caption = "Observed and expected frequencies, with Pearson's chi-square test."
    table = Table(found.key("frequencies"), caption, columns, rows, _notes(found, fits, tests))
    return [table.without_blank_columns()]


def _counts(cell: CountCell) -> str:
    if "last" not in cell:
        return f"{cell['first']} or more"
    return f"{cell['first']}" + (f" to {cell['last']}" if cell["last"] > cell["first"] else "")


def _heading(found: Analysed, fit: FitRecord) -> Text:
    label = found.label(fit)
    return label if found.several_models or found.several_methods else "Expected"


def _notes(found: Analysed, fits: Sequence[FitRecord], tests: Sequence[FitTest]) -> list[Text]:
    notes: list[Text] = [
        (
            "Counts are pooled until each cell has at least 5 units. The ",
            _P,
            "-value is from the chi-square law, whose df allow for the estimated parameters.",
        )
    ]
    thin = [
        to_plain(found.label(fit))
        for fit, test in zip(fits, tests, strict=True)
        if test["p_naive"] is not None
        and 5 * sum(cell["expected"] < _FEW_EXPECTED for cell in test["cells"]) > len(test["cells"])
    ]
    if thin:
        notes.append(
            f"That law is rough where over a fifth of the cells expect under {_FEW_EXPECTED} "
            f"units: {', '.join(thin)}."
        )
    pairs = zip(fits, tests, strict=True)
    lacking = [(fit, test["reason"]) for fit, test in pairs if test["p_naive"] is None]
    return notes + found.remarks(lacking, among=len(fits))
