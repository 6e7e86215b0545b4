"""The finding in words: the best model, how clearly it leads, and what not to trust."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.inference import QUANTITIES
from censreport.records.absent import known
from censreport.records.fits import FitRecord
from censreport.records.summaries import BareSummary
from censreport.reporting.analysed import Analysed, has_numbers, is_attained, pooled_in
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.numbers import brief, inline, p_value
from censreport.reporting.sections import confirmation, regression
from censreport.reporting.sections.goodness import SIGNIFICANCE, fit_verdict
from censreport.reporting.sections.intervals import kind_name, kinds_in
from censreport.reporting.text import Code, Strong, TableLink, Text, joined, stopped
from censreport.words import counted

# The customary bands for a difference in AIC.
CLOSE = 2.0
DECISIVE = 10.0
_MOST_RIVALS_NAMED = 4
_MOST_ASKED = 4

_STATUS_WORDS = {
    "boundary": "has no interior maximum",
    "unbounded": "has an unbounded likelihood",
    "unidentified": "is not identified",
    "failed": "could not be fitted",
}


def blocks(found: Analysed) -> list[Block]:
    result: list[Block] = [Paragraph(verdict(found))]
    if found.best is not None:
        details = (
            fit_verdict(found.best),
            _estimates(found, found.best),
            block_verdict(found.best),
            regression.verdict(found.best),
        )
        result += [Paragraph(detail) for detail in details if detail]
    result.append(Paragraph(confirmation.summary(found)))
    result += cautions(found)
    if lesser_cautions(found):
        result.append(Paragraph("Cautions on lower-ranked fits follow the table of estimates."))
    return result


def verdict(found: Analysed) -> Text:
    best = found.best
    if best is None:
        return Strong(f"No model could be fitted to {found.data['name']}.")
    if not found.several_models:
        methods = joined([found.method_title(method) for method in found.options["methods"]])
        opening = Strong(f"The {best['title']} distribution was fitted")
        return (opening, " by ", methods, ". It was not compared with any other model.")
    criteria = best["criteria"]
    method = f" by {found.method_title(best['method'])}" if found.several_methods else ""
    return (
        Strong(f"The {best['title']} distribution fits best"),
        f" of the {len(found.options['models'])} ",
        TableLink("models compared", found.key("comparison")),
        f"{method}, with AIC ",
        inline(known(criteria["aic"]), places=2),
        f" and an Akaike weight of {criteria['weight']:.2f}. ",
        _clarity(found.ranked[1:]),
        _bic_verdict(found, best),
    )


def _clarity(rivals: Sequence[FitRecord]) -> Text:
    if not rivals:
        return "No other model could be ranked."
    close = [fit for fit in rivals if known(fit["criteria"]["delta_aic"]) < CLOSE]
    if close:
        names: list[Text] = [Code(fit["model"]) for fit in close[:_MOST_RIVALS_NAMED]]
        if more := len(close) - len(names):
            names.append(counted(more, "other"))
        return (
            "The lead is not clear: ",
            joined(names),
            f" {'is' if len(close) == 1 else 'are'} within {CLOSE:g} of it in AIC, which is too "
            "close for these data to tell apart.",
        )
    gap = known(rivals[0]["criteria"]["delta_aic"])
    strength = "decisive" if gap >= DECISIVE else "moderate"
    next_best = Code(rivals[0]["model"])
    return (f"The lead is {strength}: the next, ", next_best, f", is {gap:.1f} behind in AIC.")


def _bic_verdict(found: Analysed, best: FitRecord) -> Text:
    by_bic = min(found.ranked, key=lambda fit: known(fit["criteria"]["bic"]))
    return "" if by_bic is best else (" BIC prefers ", Code(by_bic["model"]), ".")


def _estimates(found: Analysed, best: FitRecord) -> Text:
    if not is_attained(best):
        return (
            Strong("This fit gives no parameter estimates: "),
            f"it {_STATUS_WORDS[best['status']]}, as is explained below.",
        )
    # With many blocks the list would drown the sentence; the pooled value stands for them.
    pooled = best.get("blocks", {}).get("vary")
    shown = {n: s for n, s in best["parameters"].items() if s["kind"] != pooled}
    parts: list[Text] = [(Code(name), " = ", _value(summary)) for name, summary in shown.items()]
    if pooled and (summary := pooled_in(best)):
        parts.append(("pooled ", Code(pooled), " = ", _value(summary)))
    kind = "intervals" if found.options["sides"] == "both" else "one-sided bounds"
    bounded = any(_bounds(summary) for summary in best["parameters"].values())
    kind = " ".join([*map(kind_name, kinds_in(best["parameters"].values())[:1]), kind])
    by = f" by {found.method_title(best['method'])}" if found.several_methods else ""
    given = f", with {found.level} {kind}," if bounded else ""
    opening = f"The estimates{by}{given} are "
    words: Text = (opening, joined(parts), ".")
    if "covariates" in found.analysis:
        words = (words, " The family's parameters are at each term's mean or first level.")
    median = best["quantities"].get("median")
    if median is None or median["estimate"] is None:
        return words
    unit = f" {found.data['unit']}" if "unit" in found.data else ""
    where = " at use conditions" if "stress" in found.analysis else ""
    if "covariates" in found.analysis:
        where = f" {regression.where_predicted(found)}"
    quoted = [kind for kind, each in QUANTITIES.items() if each.in_finding]
    asked: list[Text] = [
        (Code(name), " = ", _value(summary, unit if QUANTITIES[summary["kind"]].is_time else ""))
        for name, summary in best["quantities"].items()
        if summary["kind"] in quoted and "place" not in summary
    ]
    others = (", with ", joined(asked)) if 0 < len(asked) <= _MOST_ASKED else ""
    return (words, f" The median{where} is ", _value(median, unit), others, ".")


def _value(summary: BareSummary, unit: str = "") -> Text:
    if summary["estimate"] is None:
        return "undetermined"
    if summary.get("fixed"):
        return f"{brief(summary['estimate'], 7)} (fixed)"
    return (inline(summary["estimate"]), unit, _bounds(summary))


def _bounds(summary: BareSummary) -> Text:
    lower, upper = summary.get("lower"), summary.get("upper")
    if lower == upper:
        return ""
    if lower is not None and upper is not None:
        return (" (", inline(lower), " to ", inline(upper), ")")
    if lower is not None:
        return (" (at least ", inline(lower), ")")
    return "" if upper is None else (" (at most ", inline(upper), ")")


def block_verdict(fit: FitRecord) -> Text:
    test = fit["blocks"]["test"] if "blocks" in fit else None
    if test is None or test["p_value"] is None:
        return ""
    differ = test["p_value"] < SIGNIFICANCE
    return (
        "The blocks differ in " if differ else "There is no evidence that the blocks differ in ",
        Code(fit["blocks"]["vary"]),
        f" (likelihood ratio {test['statistic']:.2f} on ",
        counted(test["df"], "degree of freedom", "degrees of freedom"),
        (", ", p_value(test["p_value"]), ")"),
        ", so the pooled values describe no single block." if differ else ".",
    )


def cautions(found: Analysed) -> list[Block]:
    """Fits that have no estimates, then the warnings on the leading ones that do."""
    result: list[Block] = []
    doubtful = [fit for fit in found.fits if fit["status"] != "converged"]
    if doubtful:
        opening = Strong(f"{counted(len(doubtful), 'fit')} should not be taken at face value.")
        result += [Paragraph(opening), Bullets(found.remarks([(f, trouble(f)) for f in doubtful]))]
    leading = [fit for fit in found.fits if fit["warnings"] and fit["model"] in found.leading]
    return result + _caution_list(found, leading, "Cautions.")


def lesser_cautions(found: Analysed) -> list[Block]:
    rest = [fit for fit in found.fits if fit["warnings"] and fit["model"] not in found.leading]
    return _caution_list(found, rest, "Cautions on lower-ranked fits.")


def _caution_list(found: Analysed, fits: Sequence[FitRecord], heading: str) -> list[Block]:
    remarks = found.remarks((fit, " ".join(map(stopped, fit["warnings"]))) for fit in fits)
    return [Paragraph(Strong(heading)), Bullets(remarks)] if fits else []


def trouble(fit: FitRecord) -> str:
    """Why a fit has no estimates."""
    words = ("" if has_numbers(fit) else "Not fitted: ") + stopped(fit["reason"])
    if "local" in fit:
        words += f" A lower, local maximum has log-likelihood {fit['local']['loglik']:.3f}."
    return words
