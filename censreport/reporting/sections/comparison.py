"""The models side by side: criteria and distances."""

from __future__ import annotations

from censreport.inference import METHODS
from censreport.records.comparisons import CriterionName
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.sections.goodness import (
    P_NAIVE,
    P_VALUE,
    distance_tables,
    nested_tables,
    p_value_notes,
)
from censreport.reporting.table import METHOD_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Math, Text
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


def comparison_table(found: Analysed, with_ks: bool = False) -> Table:
    def row(fit: FitRecord) -> TableRow:
        criteria, ks = fit["criteria"], fit["gof"]["ks"]
        return {
            METHOD_COLUMN: found.method_cell(fit),
            "Rank": whole(fit["rank"]),
            "Model": fit["model"],
            "": "" if fit["has_scale"] else NO_SCALE,
            "AIC": decimals(criteria["aic"], 2),
            Math(r"\Delta\mathrm{AIC}", "dAIC"): decimals(criteria["delta_aic"], 2),
            "Weight": probability(criteria["weight"], 3),
            "Status": fit["status"],
            Column(Math("p", "p"), drop_order=2): whole(fit["free_parameters"]),
            "Log-lik.": decimals(fit["loglik"], 3),
            **{
                Column(CRITERIA[key], drop_order=order): decimals(criteria[key], 2)
                for key, order in _DROP_ORDERS.items()
            },
            Column("KS", drop_order=1): decimals(ks["statistic"], 4) if with_ks else "",
            Column(P_VALUE, drop_order=1): (probability(ks["p_value"]) or "") if with_ks else "",
            Column(P_NAIVE, drop_order=2): (probability(ks["p_naive"]) or "") if with_ks else "",
        }

    caption = "Models for {}, ranked by AIC (lower is better)."
    return found.own_table(
        "comparison", caption, [*map(row, found.by_method)], _notes(found, with_ks)
    )


def _notes(found: Analysed, with_ks: bool) -> list[Text]:
    notes: list[Text] = [
        (Math("p", "p"), " counts free parameters, and Weight is the Akaike weight.")
    ]
    if any(not fit["has_scale"] for fit in found.fits):
        notes.append(f"{NO_SCALE} No scale parameter: its rank depends on the unit of time.")
    if any(fit["status"] == "boundary" and "edge" in fit for fit in found.fits):
        notes.append("A boundary fit is ranked by the supremum of its log-likelihood.")
    notes += method_notes(found)
    if with_ks:
        notes += p_value_notes([fit["gof"]["ks"] for fit in found.fits])
    return notes


def method_notes(found: Analysed) -> list[Text]:
    notes: list[Text] = []
    if others := [method for method in found.options["methods"] if not METHODS[method].is_plain_ml]:
        notes.append(
            f"For {listing(others)}, the log-likelihood and the criteria are taken at that "
            "method's estimate, which need not be the maximum of the likelihood."
        )
    if found.several_methods and found.several_models:
        notes.append("Ranks, differences and weights compare models within one method.")
    return notes
