"""Whether the blocks differ, and what stress does."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.records.fits import FitRecord
from censreport.records.summaries import SummaryRecord
from censreport.reporting.analysed import Analysed, pooled_in
from censreport.reporting.blocks import Block, Paragraph
from censreport.reporting.numbers import brief, decimals, significant
from censreport.reporting.sections.estimates import stress_tables
from censreport.reporting.sections.finding import block_verdict
from censreport.reporting.sections.goodness import ratio_cells
from censreport.reporting.sections.regression import covariate_words, settings_words
from censreport.reporting.table import METHOD_COLUMN, Table, TableRow
from censreport.reporting.text import Text
from censreport.words import listing

STEP_MODELS = {
    "exposure": "the cumulative exposure model",
    "tampered-time": "the tampered random variable model",
    "tampered-hazard": "the tampered failure rate model",
}


def block_blocks(found: Analysed) -> list[Block]:
    fits = [fit for fit in found.by_method if "blocks" in fit]
    if not fits:
        return []
    opening = (
        "The blocks share every parameter but one. Each model was also fitted with that parameter "
        "common to all blocks, and the two fits are compared by their likelihood ratio."
    )
    best = found.best
    pooling = pooling_blocks(found, best) if best is not None and "blocks" in best else []
    return [Paragraph(opening), *pooling, block_test_table(found, fits)]


def pooling_blocks(found: Analysed, fit: FitRecord) -> list[Block]:
    """One fit's pooled values beside those of the fit that ignores the blocks."""
    vary, common = fit["blocks"]["vary"], fit["blocks"]["common"]
    pooled = {**fit["parameters"], vary: pooled_in(fit)}
    rows: list[TableRow] = [
        {
            "Parameter": found.symbol(fit, name),
            **_with_se(found, "Pooled", pooled.get(name)),
            **_with_se(found, "Common", summary),
        }
        for name, summary in common["parameters"].items()
    ]
    verdict: list[Block] = [Paragraph(words)] if (words := block_verdict(found, fit)) else []
    if not rows:
        return verdict
    notes: list[Text] = []
    if (own := pooled[vary]) and (weights := own.get("weights")):
        shares = listing(f"{weight:.3f} for block {name}" for name, weight in weights.items())
        notes.append(f"The weights, in proportion to inverse variance, are {shares}.")
    caption = (
        f"The {found.family(fit)} fit with ",
        found.symbol(fit, vary),
        " pooled over the blocks, beside the fit with one common value.",
    )
    return [*verdict, found.table("pooling", caption, rows, notes)]


def _with_se(found: Analysed, heading: str, summary: SummaryRecord | None) -> TableRow:
    estimate, se = (summary["estimate"], summary["se"]) if summary else (None, None)
    return {
        heading: significant(estimate, found.digits),
        f"{heading} SE": significant(se, found.digits),
    }


def block_test_table(found: Analysed, fits: Sequence[FitRecord]) -> Table:
    rows: list[TableRow] = [
        {
            METHOD_COLUMN: found.method_cell(fit),
            "Model": found.model_cell(fit),
            "Varies": found.symbol(fit, fit["blocks"]["vary"]),
            "Log-lik. by block": decimals(fit["loglik"], 3),
            "Log-lik. common": decimals(fit["blocks"]["common"]["loglik"], 3),
            **ratio_cells(fit["blocks"]["test"]),
        }
        for fit in fits
    ]
    tests = ((fit, fit["blocks"]["test"]) for fit in fits)
    notes = found.remarks((fit, test["reason"]) for fit, test in tests if "reason" in test)
    caption = "Likelihood-ratio (LR) tests of whether the blocks differ."
    return found.table("blocks", caption, rows, notes)


def stress_words(found: Analysed) -> str:
    stress = found.analysis.get("stress")
    if stress is None:
        return covariate_words(found)
    if stress["kind"] == "constant":
        return (
            "One group ran at use conditions and one at a constant higher stress, which is taken "
            "to multiply the hazard by an acceleration factor."
        )
    times = listing(brief(time, 7) for time in stress["change_times"])
    unit = found.after_time
    law = f"its effect is taken to follow {STEP_MODELS[stress['step_model']]}."
    if (covariates := found.analysis.get("covariates")) is None:
        return f"The stress was raised at {times}{unit}, and {law}"
    return (
        f"The steps of stress were at {settings_words(covariates, found.names)}. The stress "
        f"changed at {times}{unit}, and {law} {covariate_words(found)}"
    )


def stress_blocks(found: Analysed) -> list[Block]:
    if "stress" not in found.analysis or "covariates" in found.analysis:
        return []
    opening = Paragraph(f"{stress_words(found)} Derived quantities are at use conditions.")
    return [opening, *stress_tables(found)]
