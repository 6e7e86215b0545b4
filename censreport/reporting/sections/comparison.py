"""The models side by side: criteria and distances."""

from __future__ import annotations

from censreport.inference import METHODS
from censreport.reporting.blocks import Block
from censreport.reporting.findings import Findings
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.sections.goodness import (
    P_NAIVE,
    P_VALUE,
    distance_tables,
    nested_tables,
    p_value_notes,
)
from censreport.reporting.table import Column, Table
from censreport.reporting.text import Math, Text, listing

NO_SCALE = "†"
_CRITERIA = (("aicc", "AICc", 3), ("bic", "BIC", 1), ("caic", "CAIC", 4), ("hqic", "HQIC", 4))


def blocks(found: Findings) -> list[Block]:
    return [comparison_table(found), *distance_tables(found), *nested_tables(found)]


def comparison_table(found: Findings, with_ks: bool = False) -> Table:
    columns = [
        Column("Method", groups=True),
        Column("Rank"),
        Column("Model"),
        Column(""),
        Column("AIC"),
        Column(Math(r"\Delta\mathrm{AIC}", "dAIC")),
        Column("Weight"),
        Column("Status"),
        Column(Math("p", "p"), drop_order=2),
        Column("Log-lik."),
        *(Column(heading, drop_order=order) for _, heading, order in _CRITERIA),
        Column("KS", drop_order=1),
        Column(P_VALUE, drop_order=1),
        Column(P_NAIVE, drop_order=2),
    ]
    rows = []
    for fit in found.by_method:
        criteria, ks = fit["criteria"], fit["gof"]["ks"]
        rows.append(
            [
                found.method_cell(fit),
                whole(fit["rank"]),
                fit["model"],
                "" if fit["has_scale"] else NO_SCALE,
                decimals(criteria["aic"], 2),
                decimals(criteria["delta_aic"], 2),
                probability(criteria["weight"], 3),
                fit["status"],
                whole(fit["free_parameters"]),
                decimals(fit["loglik"], 3),
                *(decimals(criteria[key], 2) for key, _, _ in _CRITERIA),
                decimals(ks["statistic"], 4) if with_ks else "",
                *(
                    probability(ks[part]) if with_ks and ks[part] is not None else ""
                    for part in ("p_value", "p_naive")
                ),
            ]
        )
    caption = f"Models for {found.data['name']}, ranked by AIC (lower is better)."
    table = Table(found.key("comparison"), caption, columns, rows, _notes(found, with_ks))
    return table.without_blank_columns()


def _notes(found: Findings, with_ks: bool) -> list[Text]:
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


def method_notes(found: Findings) -> list[Text]:
    notes: list[Text] = []
    if others := [method for method in found.options["methods"] if not METHODS[method].is_plain_ml]:
        notes.append(
            f"For {listing(others)}, the log-likelihood and the criteria are taken at that "
            "method's estimate, which need not be the maximum of the likelihood."
        )
    if found.several_methods and found.several_models:
        notes.append("Ranks, differences and weights compare models within one method.")
    return notes
