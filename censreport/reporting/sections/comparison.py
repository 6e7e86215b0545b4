"""The models side by side: criteria and distances."""

from __future__ import annotations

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

NO_SCALE = "†"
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
            Math(r"\Delta\mathrm{AIC}", "dAIC"): decimals(criteria["delta_aic"], 2),
            "Weight": probability(criteria["weight"], 3),
            Column("Status", drop_order=1): fit["status"],
            Column(Math("p", "p"), drop_order=2): whole(fit["free_parameters"]),
            "Log-lik.": decimals(fit["loglik"], 3),
            **{
                Column(CRITERIA[key], drop_order=order): decimals(criteria[key], 2)
                for key, order in _DROP_ORDERS.items()
            },
        }

    caption = "Models for {}, ranked by AIC (lower is better)."
    return found.own_table("comparison", caption, [*map(row, found.by_method)], _notes(found))


def _notes(found: Analysed) -> list[Text]:
    notes: list[Text] = [
        (Math("p", "p"), " counts free parameters, and Weight is the Akaike weight.")
    ]
    if any(not fit["has_scale"] for fit in found.fits):
        unit = f"the unit of {found.measured}"
        notes.append(f"{NO_SCALE} No scale parameter: its rank depends on {unit}.")
    if any(fit["status"] == "boundary" and "edge" in fit for fit in found.fits):
        notes.append("A boundary fit is ranked by the supremum of its log-likelihood.")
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
