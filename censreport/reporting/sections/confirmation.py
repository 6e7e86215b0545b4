"""Python beside R."""

from __future__ import annotations

import re

from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.findings import Findings, Record
from censreport.reporting.numbers import Number, decimals, significant, tiny
from censreport.reporting.sections.summary_checks import summary_check_tables
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Strong, Text, counted, joined
from censreport.study.fit_record import summaries_in

CONFIRMED = ("agrees", "r-lower")
_REMEDY = re.compile(r" (To install [\w ]+: )(.+)")


def with_verdict(found: Findings, *verdicts: str) -> list[Record]:
    checked = (fit for fit in found.by_method if "r_check" in fit)
    return [fit for fit in checked if fit["r_check"]["verdict"] in verdicts]


def summary(found: Findings) -> Text:
    confirmed, differing = with_verdict(found, *CONFIRMED), with_verdict(found, "differs")
    total = len(found.fits)
    if not confirmed and not differing:
        return (Strong("These results are unchecked: "), "R has not confirmed them.")
    if len(confirmed) == total:
        every = {1: "the fit", 2: "both fits"}.get(total, f"all {total} fits")
        if _from_formula(found):
            return f"R confirms {every}.{_weaker(found)}"
        return f"An independent implementation in R confirms {every}."
    words: list[Text] = [f"R confirms {len(confirmed)} of the {counted(total, 'fit')}."]
    if differing:
        names = joined([found.name(fit) for fit in differing])
        words += [" ", Strong(("R differs on ", names, ", which should not be relied on."))]
    if unchecked := total - len(confirmed) - len(differing):
        words.append(f" {unchecked} {'is' if unchecked == 1 else 'are'} unchecked.")
    return (*words, _weaker(found)) if _from_formula(found) else tuple(words)


def _from_formula(found: Findings) -> list[str]:
    checked = with_verdict(found, *CONFIRMED, "differs")
    return list(dict.fromkeys(f["model"] for f in checked if f["r_check"].get("from_formula")))


def _weaker(found: Findings) -> str:
    return (
        f" For {', '.join(_from_formula(found))} this is the weaker check: R was given the same "
        "formula, so it tests the derivatives and the search, but not the formula itself."
    )


def blocks(found: Findings) -> list[Block]:
    result: list[Block] = [Paragraph((summary(found), _bridge(found)))]
    if with_verdict(found, *CONFIRMED, "differs"):
        result.append(_verdict_table(found))
        result += summary_check_tables(found)
        chosen = [f for f in found.fits if f is found.best or f in with_verdict(found, "differs")]
        if (table := _estimate_table(found, chosen)).rows:
            result.append(table)
    reasons: list[tuple[Record, str]] = []
    remedies: dict[Text, None] = {}
    for fit in found.by_method:
        reason = fit.get("r_check", {}).get("reason", "")
        if remedy := _REMEDY.search(reason):
            # With no full stop after it, so that the command can be pasted.
            remedies[remedy[1], Code(remedy[2])] = None
            reason = reason[: remedy.start()]
        if reason:
            reasons.append((fit, reason))
    if reasons:
        result.append(Bullets(found.remarks(reasons)))
    return [*result, *map(Paragraph, remedies)]


def _bridge(found: Findings) -> str:
    checks = [fit["r_check"] for fit in with_verdict(found, *CONFIRMED, "differs")]
    if not checks:
        return ""
    words = f" R {checks[0]['versions'].get('R', '')} ran through {checks[0]['bridge']}"
    why = checks[0].get("bridge_reason")
    if not any(check["loglik"] is not None for check in checks):
        return f"{words}{f' ({why})' if why else ''}."
    return (
        f"{words}{f' ({why})' if why else ''}. It searched from starting values of its own, and "
        "also evaluated its own likelihood at Python\N{RIGHT SINGLE QUOTATION MARK}s estimate."
    )


def _verdict_table(found: Findings) -> Table:
    columns = [
        Column("Method", groups=True),
        Column("Model"),
        Column("Verdict"),
        Column("Python log-lik."),
        Column("R log-lik."),
        Column("Gap"),
        Column("Est. gap", drop_order=2),
        Column("SE gap", drop_order=2),
        Column("Reference", drop_order=1),
    ]
    rows: list[list[Cell]] = []
    for fit in found.by_method:
        check = fit["r_check"]
        gaps = check["differences"]
        # Where R does not refit by a method, it still evaluates its likelihood at our estimate.
        refitted = check["verdict"] != "unchecked" and check["loglik"] is not None
        key = "loglik" if refitted else "loglik_at_estimate"
        rows.append(
            [
                found.method_cell(fit),
                fit["model"],
                check["verdict"],
                decimals(fit["loglik"], 5),
                decimals(check.get(key), 5),
                *(tiny(gaps.get(gap)) for gap in (key, "estimate", "se")),
                check["reference"].rpartition("::")[2] if check.get("reference") else None,
            ]
        )
    notes = [_tolerances(found.analysis["r_tolerances"])]
    if references := sorted({f["r_check"].get("reference") or "" for f in found.fits} - {""}):
        notes.append(("R fitted with ", joined([Code(name) for name in references]), "."))
    if with_verdict(found, "r-lower"):
        notes.append(
            "r-lower: the search in R stopped lower, and R confirms our likelihood and maximum."
        )
    caption = (
        "Python beside R. The gap in log-likelihood is absolute; those in the estimates and "
        "standard errors (SE) are relative, and the largest of any parameter."
    )
    return Table(found.key("r-check"), caption, columns, rows, notes).without_blank_columns()


def _tolerances(limits: Record) -> Text:
    limit = {name: Number(value, f"{value:.0e}").inline for name, value in limits.items()}
    return (
        ("Tolerances: log-likelihood ", limit["loglik"]),
        (", or ", limit["supremum"], " for a supremum on an edge"),
        ("; estimates ", limit["estimate"], " relative, or ", limit["estimate_in_se"]),
        (" of a standard error; standard errors ", limit["se"], " relative"),
        ("; KS distance ", limit["ks"], "."),
    )


def _estimate_table(found: Findings, fits: list[Record]) -> Table:
    rows: list[list[Cell]] = []
    for fit in fits:
        check, name = fit["r_check"], found.name(fit)
        pairs = {}
        for parameter, theirs in check["parameters"].items():
            ours = fit["parameters"].get(parameter, {})
            pairs[parameter] = ours.get("estimate"), theirs["estimate"]
            pairs[f"SE of {parameter}"] = ours.get("se"), theirs["se"]
        pairs |= {key.upper(): (fit["criteria"][key], check.get(key)) for key in ("aic", "bic")}
        for quantity, theirs in check.get("posterior", {}).get("values", {}).items():
            ours = summaries_in(fit).get(quantity, {})
            pairs[quantity] = ours.get("estimate"), theirs.get("estimate")
        pairs["KS"] = fit["gof"]["ks"]["statistic"], check.get("ks")
        rows += [
            [name, quantity, significant(ours, 8), significant(theirs, 8)]
            for quantity, (ours, theirs) in pairs.items()
            if theirs is not None
        ]
    columns = [Column("Model", groups=True), *map(Column, ("Quantity", "Python", "R"))]
    also = ", and of each that differs," if with_verdict(found, "differs") else ""
    caption = f"The values of the best fit{also} from Python and from R."
    return Table(found.key("r-estimates"), caption, columns, rows)
