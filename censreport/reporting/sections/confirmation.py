"""Python beside R."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, cast

from censreport.records.checks import TolerancesRecord
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.numbers import Number, decimals, significant, tiny
from censreport.reporting.sections import vouched
from censreport.reporting.sections.summary_checks import abridged, summary_check_tables
from censreport.reporting.table import METHOD_COLUMN, MODEL_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Code, Named, Strong, Text, joined
from censreport.study.fit_record import summaries_in
from censreport.words import counted, listing, noun_for

CONFIRMED = ("agrees", "r-lower")
_Pair = tuple[float | None, float | None]
_VERDICTS = {"r-lower": "R lower"}


def with_verdict(found: Analysed, *verdicts: str) -> list[FitRecord]:
    checked = (fit for fit in found.by_method if "r_check" in fit)
    return [fit for fit in checked if fit["r_check"]["verdict"] in verdicts]


def summary(found: Analysed) -> Text:
    confirmed, differing = with_verdict(found, *CONFIRMED), with_verdict(found, "differs")
    if not confirmed and not differing:
        return (Strong("These results are unchecked: "), "R has not confirmed them.")
    unchecked = len(found.fits) - len(confirmed) - len(differing)
    is_plain = not (differing or unchecked or _from_formula(found))
    what, caveat = extent(found)
    words: list[Text] = [f"{'An independent implementation in R' if is_plain else 'R'} confirms "]
    words += [f"{what}.{caveat}", vouched.on_disputes(found, confirmed)]
    if differing:
        names = joined([found.label(fit) for fit in differing])
        words += [" ", Strong(("R differs on ", names, ", which should not be relied on."))]
    if unchecked:
        words.append(f" {unchecked} {'is' if unchecked == 1 else 'are'} unchecked.")
    return (*words, _weaker(found)) if _from_formula(found) else tuple(words)


def extent(found: Analysed) -> tuple[str, str]:
    """What R confirms, as the object of that verb; and a sentence on what it does not."""
    confirmed, total = with_verdict(found, *CONFIRMED), len(found.fits)
    every = {1: "the fit", 2: "both fits"}.get(total, f"all {total} fits")
    if len(confirmed) < total:
        every = f"{len(confirmed)} of the {counted(total, 'fit')}"
    return vouched.extent(found, confirmed, every) if confirmed else (every, "")


def _from_formula(found: Analysed) -> list[str]:
    checked = with_verdict(found, *CONFIRMED, "differs")
    return list(dict.fromkeys(found.family(f) for f in checked if f["r_check"].get("from_formula")))


def _weaker(found: Analysed) -> str:
    typed = _from_formula(found)
    return (
        f" For the {listing(typed)} {noun_for(len(typed), 'model')} this is the weaker check: R "
        "was given the same formula, so it tests the derivatives and the search, but not the "
        "formula itself."
    )


def blocks(found: Analysed, in_full: bool = True) -> list[Block]:
    result: list[Block] = [Paragraph((summary(found), _bridge(found)))]
    if with_verdict(found, *CONFIRMED, "differs"):
        result.append(_verdict_table(found, in_full))
    if with_verdict(found, *CONFIRMED, "differs") and in_full:
        result += summary_check_tables(found)
        result += vouched.blocks(found, with_verdict(found, *CONFIRMED, "differs"))
        chosen = [f for f in found.fits if f is found.best or f in with_verdict(found, "differs")]
        if (table := _estimate_table(found, chosen)).rows:
            result.append(table)
    reasons: list[tuple[FitRecord, str]] = []
    remedies: dict[Text, None] = {}
    for fit in found.by_method:
        reason = fit.get("r_check", {}).get("reason", "")
        if remedy := fit.get("r_check", {}).get("remedy"):
            # With no full stop after it, so that the command can be pasted.
            remedies[remedy["words"], Code(remedy["command"])] = None
            reason = reason.removesuffix(f" {remedy['words']}{remedy['command']}")
        if reason:
            reasons.append((fit, reason))
    if reasons:
        result.append(Bullets(found.remarks(reasons)))
    return [*result, *map(Paragraph, remedies)]


def _bridge(found: Analysed) -> str:
    checks = [fit["r_check"] for fit in with_verdict(found, *CONFIRMED, "differs")]
    if not checks:
        return ""
    words = f" R {checks[0]['versions'].get('R', '')} ran through {checks[0]['bridge']}"
    words += f" ({why})." if (why := checks[0].get("bridge_reason")) else "."
    if not any(check["loglik"] is not None for check in checks):
        return words
    return (
        f"{words} It searched from starting values of its own, and "
        "also evaluated its own likelihood at Python\N{RIGHT SINGLE QUOTATION MARK}s estimate."
    )


def _verdict_row(found: Analysed, fit: FitRecord) -> TableRow:
    check, gaps = fit["r_check"], fit["r_check"]["differences"]
    # Where R does not refit by a method, it still evaluates its likelihood at our estimate.
    refitted = check["verdict"] != "unchecked" and check["loglik"] is not None
    key: Literal["loglik", "loglik_at_estimate"] = "loglik" if refitted else "loglik_at_estimate"
    return {
        METHOD_COLUMN: found.method_cell(fit),
        "Model": found.model_cell(fit),
        "Verdict": Named(_VERDICTS.get(check["verdict"], check["verdict"]), check["verdict"]),
        "Python log-lik.": decimals(fit["loglik"], 5),
        "R log-lik.": decimals(check.get(key), 5),
        "Gap": tiny(gaps.get(key)),
        Column("Est. gap", drop_order=2): tiny(gaps.get("estimate")),
        Column("SE gap", drop_order=2): tiny(gaps.get("se")),
        Column("Reference", drop_order=1): check.get("routine"),
    }


def _verdict_table(found: Analysed, in_full: bool) -> Table:
    notes = [_tolerances(found.analysis["r_tolerances"])]
    if references := sorted({f["r_check"].get("reference") or "" for f in found.fits} - {""}):
        notes.append(("R fitted with ", joined([Code(name) for name in references]), "."))
    if with_verdict(found, "r-lower"):
        notes.append(
            "R lower: the search in R stopped lower, and R confirms our likelihood and maximum."
        )
    caption = (
        "Python beside R. The gap in log-likelihood is absolute; those in the estimates and "
        "standard errors (SE) are relative, and the largest of any parameter."
    )
    table = found.table(
        "r-check", caption, [_verdict_row(found, f) for f in found.by_method], notes
    )
    if in_full and found.names.as_typed:
        return table
    return abridged(found, table, [(fit, fit["r_check"]["verdict"]) for fit in found.by_method])


def _tolerances(limits: TolerancesRecord) -> Text:
    values = cast(Mapping[str, float], limits)
    limit = {name: Number(value, f"{value:.0e}").inline for name, value in values.items()}
    return (
        ("Tolerances: log-likelihood ", limit["loglik"]),
        (", or ", limit["supremum"], " for a supremum on an edge"),
        ("; estimates ", limit["estimate"], " relative, or ", limit["estimate_in_se"]),
        (" of a standard error; standard errors ", limit["se"], " relative"),
        ("; KS distance ", limit["ks"], "."),
    )


def _estimate_table(found: Analysed, fits: Sequence[FitRecord]) -> Table:
    rows: list[TableRow] = []
    for fit in fits:
        check, ours, pairs = fit["r_check"], summaries_in(fit), dict[Text, _Pair]()
        for name, own in check["parameters"].items():
            pairs[found.symbol(fit, name)] = ours[name]["estimate"], own["estimate"]
            pairs["SE of ", found.symbol(fit, name)] = ours[name]["se"], own["se"]
        pairs["AIC"] = fit["criteria"]["aic"], check.get("aic")
        pairs["BIC"] = fit["criteria"]["bic"], check.get("bic")
        for name, own in check.get("posterior", {}).get("values", {}).items():
            pairs[found.symbol(fit, name)] = ours[name]["estimate"], own.get("estimate")
        pairs["KS"] = fit["gof"]["ks"]["statistic"], check.get("ks")
        rows += [
            {
                MODEL_COLUMN: found.label(fit),
                "Quantity": name,
                "Python": significant(a, 8),
                "R": significant(b, 8),
            }
            for name, (a, b) in pairs.items()
            if b is not None
        ]
    also = ", and of each that differs," if with_verdict(found, "differs") else ""
    caption = f"The values of the best fit{also} from Python and from R."
    return found.table("r-estimates", caption, rows)
