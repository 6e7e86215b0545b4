"""What was drawn at random, and how it went: posteriors, pivots and bootstraps."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.reporting.blocks import Block, Gallery, Paragraph
from censreport.reporting.figures.chains import chain_charts
from censreport.reporting.findings import Findings, Record, drawn_with
from censreport.reporting.numbers import decimals, significant, whole
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Math, Text, counted, joined
from censreport.study.fit_record import summaries_in

_R_HAT = Math(r"\hat{R}", "R-hat")
_PURPOSES = {"bootstrap": "intervals", "gof_bootstrap": "tests of fit"}
_COUNTS = ("draws", "converged", "boundary", "failed")


def sections(found: Findings) -> list[tuple[str, str, list[Block]]]:
    """Each with its key and title."""
    charts = chain_charts(found)
    figures: list[Block] = [Gallery(charts)] if charts else []
    return [
        ("posterior", "Priors and posterior", posterior_blocks(found) + figures),
        ("pivotal", "Pivotal quantities", pivotal_blocks(found)),
        ("bootstrap", "Bootstrap", bootstrap_blocks(found)),
    ]


def _owner(found: Findings, fit: Record) -> str:
    return found.name(fit) if len(found.fits) > 1 else ""


def _table(
    found: Findings,
    key: str,
    caption: Text,
    headings: Sequence[Text],
    rows: list[list[Cell]],
    notes: Sequence[Text] = (),
) -> list[Block]:
    """Each row begins with its fit's name."""
    columns = [Column("Model", groups=True), *map(Column, headings)]
    table = Table(found.key(key), caption, columns, rows, notes)
    return [table.without_blank_columns()] if rows else []


def posterior_blocks(found: Findings) -> list[Block]:
    runs = drawn_with(found.by_method, "priors")
    if not runs:
        return []
    priors: list[list[Cell]] = [
        [fit["model"] if found.several_models else "", name, prior]
        for fit, run in {fit["model"]: (fit, run) for fit, run in runs}.values()
        for name, prior in run["priors"].items()
    ]
    caption = "The priors, which are independent and cut to each parameter's range."
    return [
        *_table(found, "priors", caption, ("Parameter", "Prior"), priors),
        *_chain_table(found),
        *_loss_table(found, runs),
    ]


def _chain_table(found: Findings) -> list[Block]:
    runs = [(fit, run) for fit, run in drawn_with(found.by_method, "chains") if run["targets"]]
    if not runs:
        return []
    rows: list[list[Cell]] = [
        [
            _owner(found, fit),
            name,
            decimals(target["r_hat"], 3),
            whole(target["ess"]),
            whole(target["ess_tail"]),
            significant(target["mcse"], 2),
        ]
        for fit, run in runs
        for name, target in run["targets"].items()
        if name in fit["parameters"] or fit["model"] in found.leading
    ]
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
    headings = ("Quantity", _R_HAT, "Bulk ESS", "Tail ESS", "MCSE")
    return _table(found, "chains", caption, headings, rows, notes)


def _loss_table(found: Findings, runs: list[tuple[Record, Record]]) -> list[Block]:
    losses = found.options["losses"]
    if len(losses) < 2:
        return []
    rows: list[list[Cell]] = [
        [_owner(found, fit), name, *(significant(target["estimates"][loss]) for loss in losses)]
        for fit, run in runs
        for name, target in run["targets"].items()
    ]
    note = f"Only the expectations under the first loss, {losses[0]}, were checked to exist."
    caption = "Bayes estimates under each loss."
    return _table(found, "losses", caption, ("Quantity", *losses), rows, [note])


def pivotal_blocks(found: Findings) -> list[Block]:
    runs = drawn_with(found.by_method, "multipliers")
    shown = [(fit, run) for fit, run in runs if fit["model"] in found.leading] or runs
    if not runs:
        return []
    rows: list[list[Cell]] = [
        [
            _owner(found, fit),
            name,
            significant(summaries_in(fit)[name]["estimate"]),
            significant(target["median"]),
            significant(target["mcse"], 2),
        ]
        for fit, run in shown
        for name, target in run["targets"].items()
    ]
    caption = (
        f"The mean and median of {runs[0][1]['draws']:,} pivotal draws, and the Monte Carlo "
        "standard error (MCSE) of the mean."
    )
    table = _table(found, "pivotal", caption, ("Quantity", "Mean", "Median", "MCSE"), rows)
    return [*(Paragraph(_about_pivots(fit, run)) for fit, run in shown), *table]


def _about_pivots(fit: Record, run: Record) -> Text:
    multipliers = joined([Code(name) for name in run["multipliers"]])
    opening = f"For the {fit['title']} model, each draw solves "
    if "inner" not in run:
        return (opening, "a chi-square pivot for ", multipliers, ".")
    rootless = f"{run['no_root']:,} draws had no root, and were {run['no_root_rule']}."
    return (
        (opening, f"a chi-square pivot on {run['degrees_of_freedom']:g} degrees of freedom for "),
        (Code(run["inner"]), ", whose interval is therefore exact. It then solves "),
        ("a further pivot for each of " if run["multipliers"][1:] else "another for ", multipliers),
        (". ", rootless if run["no_root"] else "Every draw had a root."),
    )


def bootstrap_blocks(found: Findings) -> list[Block]:
    runs = [
        (found.name(fit), purpose, fit[key])
        for fit in found.by_method
        for key, purpose in _PURPOSES.items()
        if key in fit
    ]
    rows: list[list[Cell]] = [
        [
            name if len(found.fits) > 1 else "",
            purpose,
            *(whole(run[count]) for count in _COUNTS),
            whole(run["inner_draws"]) if "inner_draws" in run else "",
        ]
        for name, purpose, run in runs
    ]
    headings = ("Used for", "Resamples", "Converged", "Boundary", "Failed", "Inner resamples")
    caption = "How the refits of each parametric bootstrap ended."
    # The longest account of the treatment includes the others.
    notes = sorted({run["treatment"] for *_, run in runs}, key=len)[-1:]
    return _table(found, "bootstrap", caption, headings, rows, notes)
