"""The models side by side: criteria and distances."""

from __future__ import annotations

from dataclasses import replace

from censreport.inference import METHODS
from censreport.records.comparisons import CriterionName
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.sections.goodness import (
    distance_tables,
    nested_tables,
)
from censreport.reporting.table import METHOD_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Math, Text, to_plain
from censreport.words import listing

NO_SCALE, ON_EDGE = "†", "‡"
_STATUS = Column("Status", drop_order=1)
_DELTA = Math(r"\Delta\mathrm{AIC}", "dAIC")
CRITERIA: dict[CriterionName, str] = {
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "caic": "CAIC",
    "hqic": "HQIC",
}
_DROP_ORDERS: dict[CriterionName, int] = {"aicc": 3, "bic": 1, "caic": 4, "hqic": 4}


def blocks(found: Analysed) -> list[Block]:
    return [comparison_table(found), *distance_tables(found), *nested_tables(found)]


def comparison_table(found: Analysed) -> Table:
    def row(fit: FitRecord) -> TableRow:
        criteria = fit["criteria"]
        return {
            METHOD_COLUMN: found.method_cell(fit),
            "Rank": whole(fit["rank"]),
            "Model": found.model_cell(fit),
            "": "" if fit["has_scale"] else NO_SCALE,
            "AIC": decimals(criteria["aic"], 2),
            _DELTA: decimals(criteria["delta_aic"], 2),
            "Weight": probability(criteria["weight"], 3),
            _STATUS: fit["status"],
            Column(Math("p", "p"), drop_order=2): whole(fit["free_parameters"]),
            "Log-lik.": decimals(fit["loglik"], 3),
            **{
                Column(CRITERIA[key], drop_order=order): decimals(criteria[key], 2)
                for key, order in _DROP_ORDERS.items()
            },
        }

    caption = "Models for {}, ranked by AIC (lower is better)."
    rows = [*map(row, found.by_method)]
    table = found.own_table("comparison", caption, rows, _notes(found))
    if found.names.as_typed:
        return table
    narrower = [_for_a_page(found, *pair) for pair in zip(found.by_method, rows, strict=True)]
    return replace(found.own_table("comparison", caption, narrower, table.notes), sheets=(table,))


def _for_a_page(found: Analysed, fit: FitRecord, row: TableRow) -> TableRow:
    """Marks stand for the columns of words. One model needs no rank, difference or weight."""
    marks = ("" if fit["has_scale"] else NO_SCALE) + (
        ON_EDGE if fit["status"] == "boundary" else ""
    )
    status = "" if fit["status"] in ("converged", "boundary") else f" ({fit['status']})"
    left_out = ("", _STATUS, *(() if found.several_models else ("Rank", _DELTA, "Weight")))
    kept = {key: cell for key, cell in row.items() if key not in left_out}
    return kept | {"Model": (found.model_cell(fit), marks, status)}


def _notes(found: Analysed) -> list[Text]:
    notes: list[Text] = [
        (
            Math("p", "p"),
            " counts free parameters",
            ", and Weight is the Akaike weight" * found.several_models,
            ".",
        )
    ]
    if any(not fit["has_scale"] for fit in found.fits):
        unit = f"the unit of {found.measured}"
        notes.append(f"{NO_SCALE} No scale parameter: its rank depends on {unit}.")
    if any(fit["status"] == "boundary" for fit in found.fits):
        lead = "A fit" if found.names.as_typed else f"{ON_EDGE} The fit is"
        rest = "is ranked by the supremum of its log-likelihood"
        notes.append(f"{lead} on a boundary{'' if found.names.as_typed else ', and'} {rest}.")
    return notes + method_notes(found)


def method_notes(found: Analysed) -> list[Text]:
    notes: list[Text] = []
    if others := [method for method in found.options["methods"] if not METHODS[method].is_plain_ml]:
        named = listing(to_plain(found.names.method(method)) for method in others)
        notes.append(
            f"For {named}, the log-likelihood and the criteria are taken at that "
            "method's estimate, which need not be the maximum of the likelihood."
        )
    if found.several_methods and found.several_models:
        notes.append("Models are compared within each method.")
    return notes
