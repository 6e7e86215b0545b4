"""The finding in words: the best model, how clearly it leads, and what not to trust."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from censreport.inference import QUANTITIES
from censreport.inference.quantities import usual_kinds
from censreport.inference.quantities.own import OWN
from censreport.inference.targets import parts_of
from censreport.records.absent import known
from censreport.records.fits import FitRecord, is_local
from censreport.records.reasons import INFINITE, OUTSIDE_SUPPORT, cause_of
from censreport.records.summaries import BareSummary
from censreport.reporting.analysed import (
    CLOSE,
    STATUS_WORDS,
    Analysed,
    has_numbers,
    is_attained,
    pooled_in,
)
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.numbers import brief, inline, p_value
from censreport.reporting.sections import (
    causes,
    components,
    confirmation,
    groups,
    predictions,
    regression,
    unfailed,
)
from censreport.reporting.sections.goodness import SIGNIFICANCE, fit_verdict
from censreport.reporting.sections.intervals import kinds_in
from censreport.reporting.text import (
    Code,
    Strong,
    TableLink,
    Text,
    joined,
    separated,
    stopped,
    to_plain,
)
from censreport.study.fit_record import summaries_in
from censreport.words import capitalised, counted, noun_for

DECISIVE = 10.0
"""The customary gap in AIC."""
_MOST_NAMED = 5
_MOST_ASKED = 4
_CURRENCY_SIGNS = frozenset("$£€¥")
_NUMBERS = dict(
    enumerate(["Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"], start=2)
)


def blocks(found: Analysed) -> list[Block]:
    result: list[Block] = [Paragraph(verdict(found)), *map(Paragraph, wider_models(found))]
    quoted = [fit for fit in (found.best, found.simplest) if fit is not None]
    for fit in quoted[:1] if found.simplest is found.best else quoted:
        details = (
            estimates(found, fit),
            causes.verdict(found, fit, partial(_value, found)),
            fit_verdict(fit),
            block_verdict(found, fit),
        )
        tests = (components.verdict(fit), groups.verdict(found, fit), regression.verdict(fit))
        words = [detail for detail in (*details, *tests) if detail]
        result.append(Paragraph(separated(words, " ")))
    if quoted and (predicted := predictions.verdict(found, quoted[0])):
        result.append(Paragraph(predicted))
    if "r_tolerances" in found.analysis or not found.names.as_typed:
        result.append(Paragraph(confirmation.summary(found)))
    return result + cautions(found)


def verdict(found: Analysed) -> Text:
    best = found.best
    if best is None:
        return Strong(("No model could be fitted to ", found.subject, "."))
    title = found.family(best)
    if not found.several_models:
        methods = joined([found.method_title(method) for method in found.options["methods"]])
        opening = Strong(f"The {title} distribution was fitted")
        return (opening, " by ", methods, ". It was not compared with any other model.")
    method = found.by_its_method(best)
    among = (
        f"the {len(found.options['models'])} ",
        TableLink("models compared", found.key("models")),
        method,
    )
    criteria, name = best["criteria"], found.criterion
    is_aic = criteria["ranked_by"] == "aic"
    aic: Text = inline(known(criteria[criteria["ranked_by"]]), places=2)
    aic = (aic, " at a local maximum of its likelihood,") if is_local(best) else aic
    weight = f"{'an Akaike' if is_aic else 'a'} weight of {criteria['weight']:.2f}"
    if found.tied[1:]:
        lowest = (
            ", the ",
            title,
            f" has the lowest {name}, ",
            aic,
            f"{',' * (not is_local(best))} with {weight}.",
        )
        return (_tie(found), " Of ", among, lowest, _bic_verdict(found, best))
    return (
        Strong(f"The {title} distribution fits best"),
        (" of ", among, f", with {name} ", aic, f" and {weight}. "),
        _lead(found),
        _bic_verdict(found, best),
    )


def wider_models(found: Analysed) -> list[Text]:
    """A sentence or two, if a model that was not compared would rank first."""
    wider, titles = found.analysis.get("wider"), {f["model"]: found.family(f) for f in found.fits}
    if not wider:
        return []
    first, *others = wider
    by = " by maximum likelihood" if found.several_methods else ""
    words: list[Text] = [
        Strong(f"The {first['title']} distribution, which was not compared, would rank first{by},"),
        (" with AIC ", inline(first["aic"], places=2), ". It goes on beyond the edge on which "),
        (f"the {titles[first['beyond']]} fit ends."),
    ]
    for each in others:
        words.append(f" The {each['title']} would also beat every model compared, with AIC ")
        words.append((inline(each["aic"], places=2), "."))
    if found.names.as_typed:
        words.append((" Add ", joined([Code(each["model"]) for each in wider]), " to the models."))
    return [tuple(words)]


def _tie(found: Analysed) -> Text:
    tied, simplest = found.tied, found.simplest
    opening = (
        Strong(f"{_NUMBERS.get(len(tied), len(tied))} models fit about equally well:"),
        (
            " the ",
            _families(found, tied),
            f" are within {CLOSE:g} of each other in {found.criterion}, ",
        ),
        "which is too close for these data to tell apart.",
    )
    if simplest is None:
        return opening
    is_familiar = found.is_familiar(simplest)
    equals = [
        found.family(fit)
        for fit in filter(is_attained, tied)
        if found.is_familiar(fit) == is_familiar
        and fit["free_parameters"] == simplest["free_parameters"]
    ]
    if len(equals) == len(tied):
        return opening
    which = f"simplest familiar {noun_for(len(equals), 'one')}" if is_familiar else "simplest"
    verb = "are" if equals[1:] else "is"
    return (opening, " ", Strong((f"The {which} among them {verb} the ", joined(equals), ".")))


def _families(found: Analysed, fits: Sequence[FitRecord]) -> Text:
    titles = list(dict.fromkeys(map(found.family, fits)))
    if titles[_MOST_NAMED + 1 :]:
        titles[_MOST_NAMED:] = [f"{len(titles) - _MOST_NAMED} other"]
    return (joined(titles), " distributions" if titles[1:] else " distribution")


def _lead(found: Analysed) -> Text:
    if not found.ranked[1:]:
        return "No other model could be ranked."
    rival = found.ranked[1]
    gap = known(rival["criteria"]["delta"])
    strength = "decisive" if gap >= DECISIVE else "moderate"
    behind = f"{gap:.1f} behind in {found.criterion}"
    return f"The lead is {strength}: the next, the {found.family(rival)}, is {behind}."


def _bic_verdict(found: Analysed, best: FitRecord) -> Text:
    if best["criteria"]["ranked_by"] != "aic":
        return ""
    by_bic = min(found.ranked, key=lambda fit: known(fit["criteria"]["bic"]))
    return "" if by_bic is best else f" BIC prefers the {found.family(by_bic)}."


def estimates(found: Analysed, fit: FitRecord) -> Text:
    whose = f"the {found.family(fit)} model"
    if not is_attained(fit):
        return unfailed.verdict(found, fit) or (
            Strong(f"There are no parameter estimates for {whose}: "),
            f"it {STATUS_WORDS[fit['status']]}, as is explained below.",
        )
    # With many blocks the list would drown the sentence; the pooled value stands for them.
    pooled = fit.get("blocks", {}).get("vary")
    shown = {n: s for n, s in fit["parameters"].items() if s["kind"] != pooled}
    parts: list[Text] = [_parameter(found, fit, name, summary) for name, summary in shown.items()]
    if pooled and (summary := pooled_in(fit)):
        parts.append(("pooled ", _parameter(found, fit, pooled, summary)))
    noun = "intervals" if found.options["sides"] == "both" else "one-sided bounds"
    kind = [(found.names.interval(each), " ") for each in kinds_in(fit["parameters"].values())[:1]]
    bounded = any(_bounds(found, summary) for summary in fit["parameters"].values())
    by = found.by_its_method(fit)
    given: Text = (f", with {found.level} ", *kind, noun, ",") if bounded else ""
    opening = f"For {whose}, the estimates" if found.several_models else "The estimates"
    words: Text = (opening, by, given, " are ", joined(parts), ".")
    if "covariates" in found.analysis:
        words = (words, " The family's parameters are at each term's mean or first level.")
    return (words, _quantities(found, fit))


def _parameter(found: Analysed, fit: FitRecord, name: str, summary: BareSummary) -> Text:
    role = found.names.role(fit["model"], name)
    symbol = found.symbol(fit, name, hat=not summary.get("fixed"))
    return (role and f"{role} ", symbol, " = ", _value(found, summary))


def _of_groups(found: Analysed, fit: FitRecord) -> Text:
    unit = found.after_time
    what = found.after_median
    medians: list[Text] = [
        (_value(found, each, unit), f" in group {each['place']}")
        for each in fit["quantities"].values()
        if each["kind"] == "median" and "place" in each
    ]
    asked = _asked(found, fit, unit, is_placed=True)
    labels = found.options.get("stress_strength", ())
    chances = (
        (f" {capitalised(groups.chance_words(labels, name))} is ", _value(found, each), ".")
        for name, each in list(groups.chances_in(fit).items())[:_MOST_ASKED]
    )
    is_few = 0 < len(medians) <= _MOST_NAMED
    return (
        (f" The median{what} is ", joined(medians), ".") if is_few else "",
        (" Also, ", joined(asked), ".") if asked else "",
        *chances,
    )


def _asked(found: Analysed, fit: FitRecord, unit: str, is_placed: bool = False) -> list[Text]:
    """The quantities that the finding quotes. With `is_placed`, those of each group too."""
    own = {
        key: each
        for key, each in summaries_in(fit).items()
        if key not in fit["parameters"] and (is_placed or "place" not in each)
        # The median has been given.
        if parts_of(key)[:2] != ("quantile", "0.5") or not _has_median(fit)
    }
    first = {OWN, *(kind for kind, each in QUANTITIES.items() if each.in_finding)}
    named = {parts_of(each)[0] for each in found.options.get("quantities", ())} - {*usual_kinds()}
    # Of concentrations or claims, the mean matters as much as the median.
    for kinds in (first | named | {"mean"}, first | named, first)[found.names.of_lives :]:
        quoted = [key for key, each in own.items() if each["kind"] in kinds]
        if len(quoted) <= _MOST_ASKED:
            return [_quoted(found, fit, key, unit) for key in quoted]
    return []


def _has_median(fit: FitRecord) -> bool:
    return any(each["kind"] == "median" for each in fit["quantities"].values())


def _quoted(found: Analysed, fit: FitRecord, key: str, unit: str) -> Text:
    summary = summaries_in(fit)[key]
    declared = QUANTITIES.get(summary["kind"])
    value = _value(found, summary, unit if declared and declared.is_time else "")
    place = parts_of(key)[2]
    where = "" if place is None or found.names.as_typed else f" in group {place}"
    name: Text = found.symbol(fit, key.removesuffix(f"[{place}]") if where else key)
    if declared and to_plain(name) == capitalised(declared.short or declared.title):
        name = declared.short or declared.title
    return (name, " = ", value, where)


def _quantities(found: Analysed, fit: FitRecord) -> Text:
    if groups.has_groups(found):
        return _of_groups(found, fit)
    median = fit["quantities"].get("median")
    if median is None or (median["estimate"] is None and median.get("cause") != INFINITE):
        return ""
    unit = found.after_time
    where = " at use conditions" if "stress" in found.analysis else ""
    if "covariates" in found.analysis:
        where = f" {regression.where_predicted(found)}"
    asked = _asked(found, fit, unit)
    others = (", with ", joined(asked)) if asked else ""
    what = found.after_median
    if median["estimate"] is None:
        also = (" Also, ", joined(asked), ".") if others else ""
        return (f" The median{what}{where} is never reached, since most units never fail.", also)
    return (f" The median{what}{where} is ", _value(found, median, unit), others, ".")


def _value(found: Analysed, summary: BareSummary, unit: str = "") -> Text:
    if summary["estimate"] is None:
        return INFINITE if cause_of(summary) == INFINITE else "undetermined"
    if summary.get("fixed"):
        return f"{brief(summary['estimate'], 7)} (fixed)"
    number = inline(summary["estimate"], found.prose_digits)
    is_before = unit.strip() in _CURRENCY_SIGNS and summary["estimate"] >= 0
    return (*((unit.strip(), number) if is_before else (number, unit)), _bounds(found, summary))


def _bounds(found: Analysed, summary: BareSummary) -> Text:
    lower, upper = (
        None if end is None else inline(end, found.prose_digits)
        for end in (summary.get("lower"), summary.get("upper"))
    )
    if summary.get("lower") == summary.get("upper"):
        return ""
    if lower and upper:
        return (" (", lower, " to ", upper, ")")
    return (" (at least ", lower, ")") if lower else (" (at most ", upper or "", ")")


def block_verdict(found: Analysed, fit: FitRecord) -> Text:
    test = fit["blocks"]["test"] if "blocks" in fit else None
    if test is None or test["p_value"] is None:
        return ""
    differ = test["p_value"] < SIGNIFICANCE
    return (
        "The blocks differ in " if differ else "There is no evidence that the blocks differ in ",
        found.symbol(fit, fit["blocks"]["vary"]),
        f" (likelihood ratio {test['statistic']:.2f} on ",
        counted(test["df"], "degree of freedom", "degrees of freedom"),
        (", ", p_value(test["p_value"]), ")"),
        ", so the pooled values describe no single block." if differ else ".",
    )


def cautions(found: Analysed) -> list[Block]:
    """What bears on the conclusion: all that is said of the leading fits, and any missing rival."""
    near = [fit for fit in found.fits if _is_near(found, fit)]
    remarks = remarks_on(found, near)
    unranked = [fit for fit in found.fits if fit["rank"] is None and not _is_near(found, fit)]
    if unranked:
        why = f" could not be ranked. {found.elsewhere} gives the reasons."
        remarks.append(("The ", _families(found, unranked), why))
    return [Paragraph(Strong("Cautions.")), Bullets(remarks)] if remarks else []


def lesser_cautions(found: Analysed) -> list[Block]:
    """What has been said of the leading fits is not said again."""
    near, rest = ([f for f in found.fits if _is_near(found, f) is is_in] for is_in in (True, False))
    said = set.intersection(*({*fit["warnings"]} for fit in near))
    remarks = [(fit, each) for fit in rest for each in _remarks(fit) if each not in said]
    return [Bullets(found.remarks(remarks))] if remarks else []


def remarks_on(found: Analysed, fits: Sequence[FitRecord]) -> list[Text]:
    return found.remarks(((fit, each) for fit in fits for each in _remarks(fit)), among=len(fits))


def _is_near(found: Analysed, fit: FitRecord) -> bool:
    return fit["model"] in found.leading or any(fit is each for each in found.tied)


def _remarks(fit: FitRecord) -> list[str]:
    return [*([] if fit["status"] == "converged" else [trouble(fit)]), *fit["warnings"]]


def trouble(fit: FitRecord) -> str:
    """Why a fit has no estimates."""
    says_so = has_numbers(fit) or fit.get("cause") == OUTSIDE_SUPPORT
    words = ("" if says_so else "Not fitted: ") + stopped(fit["reason"])
    if "local" in fit and not is_local(fit):
        words += f" A lower, local maximum has log-likelihood {fit['local']['loglik']:.3f}."
    return words
