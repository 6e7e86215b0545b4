"""Parameters and derived quantities, with their standard errors and intervals."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed, formula, has_numbers, is_attained
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import brief
from censreport.reporting.sections import regression
from censreport.reporting.sections.intervals import Entry, summary_table
from censreport.reporting.table import MODEL_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Code, Math, Strong, Text, capitalised

_SPECIAL_FUNCTIONS: dict[str, Text] = {
    "Phi": (Math(r"\Phi", "Phi"), " is the standard normal distribution function."),
    "P": (Math("P(k, x)", "P(k, x)"), " is the regularised lower incomplete gamma function."),
}


def parameter_blocks(found: Analysed) -> list[Block]:
    fits = _by_model(found)
    return [parameter_table(found, fits)] if fits else []


def quantity_blocks(found: Analysed) -> list[Block]:
    fits = [fit for fit in _by_model(found) if fit["quantities"]]
    shown = [fit for fit in fits if fit["model"] in found.leading]
    if not shown:
        return []
    which = f" of the {len(found.leading)} leading models" if len(shown) < len(fits) else ""
    return [quantity_table(found, shown, which)]


def _by_model(found: Analysed) -> list[FitRecord]:
    """Best model first, with its methods together. A fit that failed has nothing to show."""
    models = list(dict.fromkeys(fit["model"] for fit in found.fits))
    fits = (fit for fit in found.by_method if has_numbers(fit))
    return sorted(fits, key=lambda fit: models.index(fit["model"]))


def parameter_table(found: Analysed, fits: Sequence[FitRecord], named: bool = True) -> Table:
    """Without `named`, for one fit whose name and formula are printed above the table."""
    entries = []
    for fit in fits:
        model: TableRow = {
            Column("Model", banner=True): _heading(fit) if named else "",
            Column("Distribution function", banner=True): formula(fit["cdf"]) if named else "",
        }
        local = fit.get("local", {}).get("parameters", {})
        for name, summary in fit["parameters"].items():
            at_peak = local[name]["estimate"] if name in local else None
            remark = "" if at_peak is None else f"{brief(at_peak, 5)} at the local maximum"
            entries.append(Entry(fit, name, summary, model, remark))
    used = {name for fit in fits for name in fit["cdf"]["functions"]}
    notes = [note for name, note in _SPECIAL_FUNCTIONS.items() if name in used]
    if "covariates" in found.analysis:
        notes.append(regression.reference_note(found))
    return summary_table(found, "estimates", "Parameter estimates", "Parameter", entries, notes)


def quantity_table(
    found: Analysed, fits: Sequence[FitRecord], which: str = "", named: bool = True
) -> Table:
    entries = [
        Entry(
            fit,
            f"{name} (pooled)" if "weights" in summary else name,
            summary,
            {MODEL_COLUMN: fit["model"] if named else ""},
        )
        for fit in fits
        for name, summary in fit["quantities"].items()
    ]
    notes = found.unit_notes
    if "stress" in found.analysis:
        notes.append("All are at use conditions.")
    if "covariates" in found.analysis:
        notes += regression.quantity_notes(found, fits)
    if any("blocks" in fit for fit in fits):
        notes.append("All are at the blocks' values pooled by inverse variance.")
    subject = f"Derived quantities{which}"
    return summary_table(found, "quantities", subject, "Quantity", entries, notes)


def stress_tables(found: Analysed) -> list[Block]:
    """The parameters that stress acts on, for each fit that converged."""
    entries = [
        Entry(fit, name, summary, {MODEL_COLUMN: fit["model"]})
        for fit in _by_model(found)
        if is_attained(fit)
        for name, summary in fit["parameters"].items()
        if name in fit["stress"]["parameters"]
    ]
    subject = "The effect of stress under each model that converged"
    return [summary_table(found, "stress", subject, "Parameter", entries)] if entries else []


def _heading(fit: FitRecord) -> Text:
    name = Strong(capitalised(fit["title"]))
    return name if fit["title"].lower() == fit["model"] else (name, " (", Code(fit["model"]), ")")
