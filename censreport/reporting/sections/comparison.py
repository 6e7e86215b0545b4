"""The models side by side: criteria and distances."""

from __future__ import annotations

from censreport.grouping import grouped
from censreport.inference import METHODS
from censreport.records.comparisons import CriterionName, Ranking
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import RANKINGS, Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.sections.goodness import (
    distance_tables,
    has_counts,
    nested_tables,
)
from censreport.reporting.table import METHOD_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Math, Text, to_plain
from censreport.words import capitalised, listing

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
    def row(fit: FitRecord, is_sheet: bool = False) -> TableRow:
        criteria = fit["criteria"]
        return {
            METHOD_COLUMN: found.method_cell(fit),
            "Rank": whole(fit["rank"]),
            "Model": found.model_cell(fit),
            "": "" if _is_unit_free(fit) else NO_SCALE,
            "AIC": decimals(criteria["aic"], 2),
            _DELTA: decimals(criteria["delta_aic"], 2),
            **{
                RANKINGS[key]: decimals(criteria.get(key), 2)
                for key in _rankings(found)
                if key != "aic" and not is_sheet
            },
            "Weight": probability(criteria["weight"], 3),
            _STATUS: fit["status"],
            Column(Math("p", "p"), drop_order=2): whole(fit["free_parameters"]),
            "Log-lik.": decimals(fit["loglik"], 3),
            **{
                Column(CRITERIA[key], drop_order=order): decimals(criteria[key], 2)
                for key, order in _DROP_ORDERS.items()
            },
        }

    ranking = " or ".join(RANKINGS[key] for key in _rankings(found))
    caption = f"Models for {{}}, ranked by {ranking} (lower is better)."
    sheet = [row(fit, is_sheet=True) for fit in found.by_method]
    shown = [
        row(fit) if found.names.as_typed else _for_a_page(found, fit, row(fit))
        for fit in found.by_method
    ]
    flat, table = (found.own_table("comparison", caption, r, _notes(found)) for r in (sheet, shown))
    return flat.set_as(table)


def _rankings(found: Analysed) -> list[Ranking]:
    return list(dict.fromkeys(fit["criteria"]["ranked_by"] for fit in found.by_method))


def _for_a_page(found: Analysed, fit: FitRecord, row: TableRow) -> TableRow:
    """Marks stand for the columns of words. One model needs no rank, difference or weight."""
    marks = ("" if _is_unit_free(fit) else NO_SCALE) + (
        ON_EDGE if fit["status"] == "boundary" else ""
    )
    status = "" if fit["status"] in ("converged", "boundary") else f" ({fit['status']})"
    left_out = ("", _STATUS, *(() if found.several_models else ("Rank", _DELTA, "Weight")))
    kept = {key: cell for key, cell in row.items() if key not in left_out}
    return kept | {"Model": (found.model_cell(fit), marks, status)}


def _notes(found: Analysed) -> list[Text]:
    is_aic = _rankings(found) == ["aic"]
    weight = "the Akaike weight" if is_aic else "as Akaike's, from the criterion that ranks"
    notes: list[Text] = [
        (
            Math("p", "p"),
            " counts free parameters",
            f", and Weight is {weight}" * found.several_models,
            ".",
        )
    ]
    if not all(map(_is_unit_free, found.fits)):
        unit = f"the unit of {found.measured.replace('value', 'measurement')}"
        notes.append(f"{NO_SCALE} No scale parameter: its rank depends on {unit}.")
    if any(fit["status"] == "boundary" for fit in found.fits):
        lead = "A fit" if found.names.as_typed else f"{ON_EDGE} The fit is"
        rest = "is ranked by the supremum of its log-likelihood"
        notes.append(f"{lead} on a boundary{'' if found.names.as_typed else ', and'} {rest}.")
    return notes + method_notes(found)


def conventions(found: Analysed) -> list[str]:
    """A sentence for the methods that share each."""
    sharing = grouped(found.options["methods"], lambda method: METHODS[method].convention)
    return [
        f"For {listing(to_plain(found.names.method(method)) for method in methods)}, {clause}."
        if found.several_methods or found.names.as_typed
        else f"{capitalised(clause)}."
        for clause, methods in sharing.items()
        if clause
    ]


def _is_unit_free(fit: FitRecord) -> bool:
    """Counts have no unit that could be changed."""
    return fit["has_scale"] or has_counts([fit])


def method_notes(found: Analysed) -> list[Text]:
    # A report has the conventions in its paragraph on methods.
    notes: list[Text] = [*conventions(found)] if found.names.as_typed else []
    if others := [method for method in found.options["methods"] if not METHODS[method].is_plain_ml]:
        named = listing(to_plain(found.names.method(method)) for method in others)
        notes.append(
            f"For {named}, the log-likelihood and the criteria are taken at that "
            "method's estimate, which need not be the maximum of the likelihood."
        )
    if found.several_methods and found.several_models:
        notes.append("Models are compared within each method.")
    return notes
