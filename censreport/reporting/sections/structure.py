"""Whether the blocks differ, and what stress does."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.reporting.blocks import Block, Paragraph
from censreport.reporting.findings import Findings, Record, pooled_in
from censreport.reporting.numbers import brief, decimals, probability, significant, whole
from censreport.reporting.sections.estimates import stress_tables
from censreport.reporting.sections.finding import block_verdict
from censreport.reporting.sections.regression import covariate_words
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Text, listing

_STEP_MODELS = {
    "exposure": "the cumulative exposure model",
    "tampered-time": "the tampered random variable model",
    "tampered-hazard": "the tampered failure rate model",
}


def block_blocks(found: Findings) -> list[Block]:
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


def pooling_blocks(found: Findings, fit: Record) -> list[Block]:
    """One fit's pooled values beside those of the fit that ignores the blocks."""
    vary, common = fit["blocks"]["vary"], fit["blocks"]["common"]
    pooled = {**fit["parameters"], vary: pooled_in(fit) or {}}
    rows: list[list[Cell]] = [
        [
            name,
            *(significant(pooled.get(name, {}).get(part)) for part in ("estimate", "se")),
            *(significant(summary.get(part)) for part in ("estimate", "se")),
        ]
        for name, summary in common["parameters"].items()
    ]
    verdict: list[Block] = [Paragraph(words)] if (words := block_verdict(fit)) else []
    if not rows:
        return verdict
    notes: list[Text] = []
    if weights := pooled.get(vary, {}).get("weights"):
        shares = listing(f"{weight:.3f} for block {name}" for name, weight in weights.items())
        notes.append(f"The weights, in proportion to inverse variance, are {shares}.")
    headings = ("Parameter", "Pooled", "Pooled SE", "Common", "Common SE")
    caption = (
        f"The {fit['title']} fit with ",
        Code(vary),
        " pooled over the blocks, beside the fit with one common value.",
    )
    return [*verdict, Table(found.key("pooling"), caption, [*map(Column, headings)], rows, notes)]


def block_test_table(found: Findings, fits: Sequence[Record]) -> Table:
    headings = ("Model", "Varies", "Log-lik. by block", "Log-lik. common", "LR", "df", "p-value")
    rows: list[list[Cell]] = []
    for fit in fits:
        blocks, test = fit["blocks"], fit["blocks"]["test"]
        rows.append(
            [
                found.method_cell(fit),
                fit["model"],
                blocks["vary"],
                decimals(fit["loglik"], 3),
                decimals(blocks["common"]["loglik"], 3),
                decimals(test.get("statistic"), 3),
                whole(test.get("df")),
                probability(test["p_value"]),
            ]
        )
    tests = ((fit, fit["blocks"]["test"]) for fit in fits)
    notes = found.remarks((fit, test["reason"]) for fit, test in tests if "reason" in test)
    columns = [Column("Method", groups=True), *map(Column, headings)]
    caption = "Likelihood-ratio (LR) tests of whether the blocks differ."
    return Table(found.key("blocks"), caption, columns, rows, notes).without_blank_columns()


def stress_words(found: Findings) -> str:
    stress = found.analysis.get("stress")
    if stress is None:
        return covariate_words(found)
    if stress["kind"] == "constant":
        return (
            "One group ran at use conditions and one at a constant higher stress, which is taken "
            "to multiply the hazard by the parameter acceleration."
        )
    times = listing(brief(time, 7) for time in stress["change_times"])
    unit = f" {found.data['unit']}" if "unit" in found.data else ""
    return (
        f"The stress was raised at {times}{unit}, and its effect is taken to follow "
        f"{_STEP_MODELS[stress['step_model']]}."
    )


def stress_blocks(found: Findings) -> list[Block]:
    if "stress" not in found.analysis:
        return []
    opening = Paragraph(f"{stress_words(found)} Derived quantities are at use conditions.")
    return [opening, *stress_tables(found)]
