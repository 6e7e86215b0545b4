"""What was drawn at random, and how it went: posteriors, pivots and bootstraps."""

from __future__ import annotations

from typing import Literal

from censreport.inference.bayes.straying import LARGEST_GAP
from censreport.records.fits import FitRecord
from censreport.records.runs import Run, estimate_under
from censreport.reporting.analysed import Analysed, FitWithRun, drawn_with
from censreport.reporting.blocks import Block, Gallery, Paragraph
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.numbers import decimals, significant, whole
from censreport.reporting.table import MODEL_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Math, Named, Text, joined
from censreport.study.fit_record import summaries_in
from censreport.words import counted

_R_HAT = Math(r"\hat{R}", "R-hat")
_PURPOSES: dict[Literal["bootstrap", "calibration", "gof_bootstrap"], str] = {
    "bootstrap": "intervals",
    "calibration": "each calibrated bound",
    "gof_bootstrap": "tests of fit",
}


def chain_blocks(found: Analysed) -> list[Block]:
    charts = chain_charts(found)
    return [*chain_tables(found), *([Gallery(charts)] if charts else [])]


def _whose(found: Analysed, fit: FitRecord) -> TableRow:
    if found.several_models or not found.several_methods:
        return {MODEL_COLUMN: found.label(fit) if found.several_models else ""}
    column = Column(Named("Method", "Model"), groups=True)
    return {column: Named(found.method_cell(fit), found.name(fit))}


def posterior_blocks(found: Analysed) -> list[Block]:
    runs = drawn_with(found.by_method, "priors")
    if not runs:
        return []
    priors: list[TableRow] = [
        {
            MODEL_COLUMN: found.model_cell(fit) if found.several_models else "",
            "Parameter": found.symbol(fit, name),
            "Prior": prior,
        }
        for fit, run in {fit["model"]: (fit, run) for fit, run in runs}.values()
        for name, prior in run["priors"].items()
    ]
    caption = "The priors, which are independent and cut to each parameter's range."
    # The methods paragraph says all that there is to say of a joint prior.
    tables = [] if "prior_is_joint" in runs[0][1] else [found.table("priors", caption, priors)]
    tables += [*_loss_table(found, runs), *_straying_table(found), *_importance_table(found)]
    return [table for table in tables if table.rows]


def _diagnostics(found: Analysed, runs: list[FitWithRun], ess_heading: str) -> list[TableRow]:
    """Of every parameter, and of the leading models' quantities. Only chains have an R-hat."""
    return [
        {
            **_whose(found, fit),
            "Quantity": found.symbol(fit, name),
            **({_R_HAT: decimals(target["r_hat"], 3)} if "chains" in run else {}),
            ess_heading: whole(target["ess"]),
            "Tail ESS": whole(target["ess_tail"]),
            "MCSE": significant(target["mcse"], 2),
        }
        for fit, run in runs
        for name, target in run["targets"].items()
        if name in fit["parameters"] or fit["model"] in found.leading
    ]


def chain_tables(found: Analysed) -> list[Table]:
    runs = [(fit, run) for fit, run in drawn_with(found.by_method, "chains") if run["targets"]]
    if not runs:
        return []
    rows = _diagnostics(found, runs, "Bulk ESS")
    first = runs[0][1]
    caption = (
        f"Diagnostics of {counted(first['chains'], 'chain')} with {first['draws']:,} kept draws "
        f"in all, after a burn-in of {counted(first['burn_in'], 'step')} each."
    )
    accepted = (
        (
            fit,
            f"The chains accepted {run['acceptance']['independence']:.0%} of independence "
            f"proposals and {run['acceptance']['random_walk']:.0%} of random-walk steps",
        )
        for fit, run in runs
        if fit["model"] in found.leading
    )
    notes: list[Text] = [
        (
            _R_HAT,
            " is the rank-normalised split statistic, and should be below 1.01. ESS is the "
            "effective sample size, and should be above 400. MCSE is the Monte Carlo standard "
            "error of the estimate.",
        ),
        *found.remarks(accepted, among=len(runs)),
    ]
    return [found.table("chains", caption, rows, notes)] if rows else []


def _loss_table(found: Analysed, runs: list[FitWithRun]) -> list[Table]:
    losses = found.options["losses"]
    if len(losses) < 2:
        return []
    rows: list[TableRow] = [
        {
            **_whose(found, fit),
            "Quantity": found.symbol(fit, name),
            **{
                found.names.loss(loss): significant(estimate_under(target, loss), found.digits)
                for loss in losses
            },
        }
        for fit, run in runs
        for name, target in run["targets"].items()
    ]
    note = "Only the expectations under the first loss were checked to exist."
    return [found.table("losses", "Bayes estimates under each loss.", rows, [note])]


def _straying_table(found: Analysed) -> list[Table]:
    runs = drawn_with(found.by_method, "sampling")
    rows: list[TableRow] = [
        {
            **_whose(found, fit),
            "Quantity": found.symbol(fit, name),
            "Approximate": significant(estimate_under(target, run["loss"]), found.digits),
            "Sampled": significant(target["sampled"], found.digits),
            "Gap": decimals(target["gap"], 2),
            "Strays": "yes" if target["strays"] else "no",
        }
        for fit, run in runs
        for name, target in run["targets"].items()
        if "gap" in target
        and (target["strays"] or name in fit["parameters"] or fit["model"] in found.leading)
    ]
    if not rows:
        return []
    caption = (
        f"Approximate Bayes estimates under {runs[0][1]['loss_description']}, beside those from "
        f"importance sampling with {runs[0][1]['sampling']['draws']:,} draws."
    )
    note = (
        "The gap is in posterior standard deviations. An approximation strays if its gap passes "
        f"{LARGEST_GAP:g} by more than Monte Carlo error can explain."
    )
    return [found.table("approximations", caption, rows, [note])]


def _importance_table(found: Analysed) -> list[Table]:
    runs = drawn_with(found.by_method, "ess")
    rows = _diagnostics(found, runs, "ESS")
    if not rows:
        return []
    note = (
        "ESS is the effective sample size, and should be above 400. MCSE is the Monte Carlo "
        "standard error of the estimate."
    )
    caption = f"Diagnostics of importance sampling with {runs[0][1]['draws']:,} draws."
    return [found.table("importance", caption, rows, [note])]


def pivotal_blocks(found: Analysed) -> list[Block]:
    runs = drawn_with(found.by_method, "multipliers")
    shown = [(fit, run) for fit, run in runs if fit["model"] in found.leading] or runs
    if not runs:
        return []
    rows: list[TableRow] = [
        {
            **_whose(found, fit),
            "Quantity": found.symbol(fit, name),
            "Mean": significant(summaries_in(fit)[name]["estimate"], found.digits),
            "Median": significant(target["median"], found.digits),
            "MCSE": significant(target["mcse"], 2),
        }
        for fit, run in shown
        for name, target in run["targets"].items()
    ]
    caption = (
        f"The mean and median of {runs[0][1]['draws']:,} pivotal draws, and the Monte Carlo "
        "standard error (MCSE) of the mean."
    )
    table = [found.table("pivotal", caption, rows)] if rows else []
    return [*(Paragraph(_about_pivots(found, fit, run)) for fit, run in shown), *table]


def _about_pivots(found: Analysed, fit: FitRecord, run: Run) -> Text:
    multipliers = joined([found.symbol(fit, name) for name in run["multipliers"]])
    opening = f"For the {found.family(fit)} model, each draw solves "
    if "inner" not in run:
        return (opening, "a chi-square pivot for ", multipliers, ".")
    rootless = f"{run['no_root']:,} draws had no root, and were {run['no_root_rule']}."
    return (
        (opening, f"a chi-square pivot on {run['degrees_of_freedom']:g} degrees of freedom for "),
        (found.symbol(fit, run["inner"]), ", whose interval is therefore exact. It then solves "),
        ("a further pivot for each of " if run["multipliers"][1:] else "another for ", multipliers),
        (". ", rootless if run["no_root"] else "Every draw had a root."),
    )


def bootstrap_blocks(found: Analysed) -> list[Block]:
    runs = [
        (fit, purpose, fit[key])
        for fit in found.by_method
        for key, purpose in _PURPOSES.items()
        if key in fit
    ]
    rows: list[TableRow] = [
        {
            **_whose(found, fit),
            "Used for": purpose,
            "Resamples": whole(run["draws"]),
            **{end.capitalize(): whole(run[end]) for end in ("converged", "boundary", "failed")},
            "Inner resamples": whole(run.get("inner_draws")) or "",
        }
        for fit, purpose, run in runs
    ]
    caption = "How the refits of each parametric bootstrap ended."
    # The longest account of the treatment includes the others.
    notes = sorted({run["treatment"] for *_, run in runs}, key=len)[-1:]
    return [found.table("bootstrap", caption, rows, [*map(found.prose, notes)])] if rows else []
