"""The table that papers print: a row for each model, with its estimates and its measures of fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from censreport.grouping import grouped
from censreport.records.comparisons import FitTest
from censreport.records.fits import FitRecord, is_local
from censreport.records.reasons import OUTSIDE_SUPPORT
from censreport.records.summaries import SummaryRecord
from censreport.reporting.analysed import STATUS_WORDS, Analysed, has_numbers, is_attained
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import (
    Number,
    brief,
    decimals,
    limit,
    marking_best,
    probability,
    significant,
    whole,
    with_error,
)
from censreport.reporting.prose import equals
from censreport.reporting.sections.comparison import ON_EDGE, method_notes
from censreport.reporting.sections.goodness import P_VALUE, TEXTBOOK, TEXTBOOK_NOTE
from censreport.reporting.sections.intervals import about_draws
from censreport.reporting.table import METHOD_COLUMN, Cell, Column, TableRow
from censreport.reporting.text import Lines, Math, Strong, Text, to_plain

_USUAL = ("estimates", "loglik", "aic", "bic", "ks", "ks_p_value")
_DROP_ORDERS = {"bic": 3, "loglik": 2, "ks": 1}
_AT_LOCAL = "§"
_MOST_LINES = 8
_BOLD = " The best value of each measure is in bold."


@dataclass(frozen=True)
class Measure:
    """A column that a study file can choose."""

    heading: Text
    value: Callable[[FitRecord], float | None]
    best: Callable[[Sequence[float]], float] | None = min
    places: int | None = 2
    """With none, it is a count."""
    show: Callable[[float | None, int], Number | None] = decimals
    meaning: Text = ""
    """For a note, where the heading is not one that every reader knows."""

    def number(self, found: Analysed, fit: FitRecord) -> Number | None:
        if self.places is None:
            return whole(self.value(fit))
        return self.show(self.value(fit), found.table_choices.get("decimals", self.places))


def _criterion(key: str, heading: Text) -> Measure:
    return Measure(heading, lambda fit: cast(Mapping[str, float], fit["criteria"]).get(key))


def _of_test(key: str, part: str) -> Callable[[FitRecord], float | None]:
    return lambda fit: cast(Mapping[str, float], fit["gof"].get(key, {})).get(part)


def _test(key: str, heading: Text, meaning: str) -> Measure:
    return Measure(heading, _of_test(key, "statistic"), places=4, meaning=(heading, meaning))


def _with_p_values(key: str, name: str, meaning: str) -> dict[str, Measure]:
    def chance(part: str, heading: Text) -> Measure:
        return Measure((f"{name} ", heading), _of_test(key, part), None, 3, probability)

    return {
        key: _test(key, name, f", {meaning} distance"),
        f"{key}_p_value": chance("p_value", P_VALUE),
        f"{key}_p": chance("p_naive", TEXTBOOK),
    }


def _loglik(factor: int, tex: str, plain: str) -> Measure:
    def value(fit: FitRecord) -> float | None:
        return None if fit["loglik"] is None else factor * fit["loglik"]

    meaning = (Math(r"\ell", "Log-lik."), ", log-likelihood")
    return Measure(Math(tex, plain), value, max if factor > 0 else min, meaning=meaning)


MEASURES: dict[str, Measure] = {
    "rank": Measure("Rank", lambda fit: fit["rank"], None, None),
    "parameters": Measure("Parameters", lambda fit: fit["free_parameters"], None, None),
    "loglik": _loglik(1, r"\ell", "Log-lik."),
    "-loglik": _loglik(-1, r"-\ell", "Minus log-lik."),
    "-2loglik": _loglik(-2, r"-2\ell", "Minus 2 log-lik."),
    **{key: _criterion(key, key.upper()) for key in ("aic", "bic", "caic", "hqic", "dic", "waic")},
    "ml_aic": _criterion("ml_aic", "AIC by ML"),
    "aicc": _criterion("aicc", "AICc"),
    "delta_aic": _criterion("delta_aic", Math(r"\Delta\mathrm{AIC}", "dAIC")),
    "delta_bic": _criterion("delta_bic", Math(r"\Delta\mathrm{BIC}", "dBIC")),
    "weight": Measure("Weight", lambda fit: fit["criteria"]["weight"], max, 3, probability),
    **_with_p_values("ks", "KS", "Kolmogorov\N{EN DASH}Smirnov"),
    **_with_p_values("ad", "AD", "Anderson\N{EN DASH}Darling"),
    **_with_p_values("cvm", "CvM", "Cramér\N{EN DASH}von Mises"),
    "w_star": _test(
        "w_star",
        Math("W^{*}", "W*"),
        ", Chen and Balakrishnan's Cramér\N{EN DASH}von Mises statistic",
    ),
    "a_star": _test(
        "a_star",
        Math("A^{*}", "A*"),
        ", Chen and Balakrishnan's Anderson\N{EN DASH}Darling statistic",
    ),
}


def blocks(found: Analysed) -> list[Block]:
    fits, keys = found.tabled, _columns(found)
    numbers = {key: _numbers(found, MEASURES[key]) for key in keys if key in MEASURES}

    def row(at: int, fit: FitRecord) -> TableRow:
        cells: dict[Text | Column, Cell] = {
            METHOD_COLUMN: found.method_cell(fit),
            "Model": _name(found, fit) if _needs_names(found) else "",
        }
        for key in keys:
            if key in numbers:
                order = _DROP_ORDERS.get(key, 0)
                cells[Column(MEASURES[key].heading, drop_order=order)] = numbers[key][at]
            else:
                cells[Column("Estimates (SE)", wraps=False)] = _estimates(found, fit)
        return cells

    shown = [key for key, own in numbers.items() if any(own)]
    rows = [row(at, fit) for at, fit in enumerate(fits)]
    is_marked = any(each and each.is_best for own in numbers.values() for each in own)
    caption = _caption(found) + (_BOLD if is_marked and not found.names.as_typed else "")
    table = found.own_table("models", caption, rows, _notes(found, shown))
    flat = found.table("models", table.caption, _flat(found, keys, numbers))
    return [replace(table, sheets=(flat,))]


def _columns(found: Analysed) -> Sequence[str]:
    """Where no fit has a bootstrap p-value, the textbook one stands in, under its own heading."""
    if chosen := found.table_choices.get("columns"):
        return list(dict.fromkeys(chosen))
    has_own = any(MEASURES[_USUAL[-1]].value(fit) is not None for fit in found.tabled)
    *usual, test, p_value = _USUAL
    rankings = dict.fromkeys(fit["criteria"]["ranked_by"] for fit in found.tabled)
    return [*dict.fromkeys((*usual, *rankings)), test, p_value if has_own else f"{test}_p"]


def _numbers(found: Analysed, measure: Measure) -> list[Number | None]:
    """Models are compared within a method. One model is compared across its methods."""
    fits = found.tabled
    numbers = [measure.number(found, fit) for fit in fits]
    ranked = (at for at, fit in enumerate(fits) if fit["rank"] is not None)
    rivals = grouped(ranked, lambda at: fits[at]["method"] if found.several_models else "")
    for own in rivals.values() if measure.best else ():
        for at, number in zip(
            own, marking_best([numbers[at] for at in own], measure.best or min), strict=True
        ):
            numbers[at] = number
    return numbers


def _needs_names(found: Analysed) -> bool:
    """The methods of one model are told apart without it, unless one needs its mark."""
    is_marked = any(fit["status"] == "boundary" or is_local(fit) for fit in found.tabled)
    return found.several_models or not found.several_methods or is_marked


def _name(found: Analysed, fit: FitRecord) -> Text:
    label = found.names.model(fit["model"])
    name: Text = Strong(label) if fit["rank"] == 1 and found.several_models else label
    if fit["status"] == "boundary":
        name = (name, ON_EDGE)
    if is_local(fit):
        name = (name, _AT_LOCAL)
    # At a prompt, the reader needs the name that --model takes.
    is_other = fit["model"] != to_plain(label).lower() and not found.names.is_typed(fit["model"])
    return Lines((name, f"({fit['model']})")) if found.names.as_typed and is_other else name


def _estimates(found: Analysed, fit: FitRecord) -> Text:
    if fit.get("cause") == OUTSIDE_SUPPORT:
        return "Excluded: data lie outside its support"
    if not has_numbers(fit) or not any(map(_has_value, fit["parameters"].values())):
        return f"None: it {STATUS_WORDS.get(fit['status'], 'gave no estimate')}"
    lines = [_estimate(found, fit, name, each) for name, each in fit["parameters"].items()]
    if lines[_MOST_LINES:]:
        lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1} more"]
    if not is_attained(fit) and fit["status"] != "boundary":
        lines.append(f"It {STATUS_WORDS[fit['status']]}")
    return Lines(tuple(lines))


def _has_value(summary: SummaryRecord) -> bool:
    return summary["estimate"] is not None or "tends_to" in summary


def _estimate(found: Analysed, fit: FitRecord, name: str, summary: SummaryRecord) -> Text:
    symbol = found.symbol(fit, name)
    if "tends_to" in summary:
        return (symbol, " ", Math(r"\to", "->"), " ", limit(summary["tends_to"]))
    if summary["estimate"] is None:
        return (symbol, " undetermined")
    if summary.get("fixed"):
        return (equals(symbol, brief(summary["estimate"], 7)), " (fixed)")
    value = with_error(summary["estimate"], summary["se"], found.prose_digits)
    return (found.symbol(fit, name, hat=True), " = ", value)


def _caption(found: Analysed) -> str:
    if not found.several_models:
        family = found.family(found.fits[0]).replace("{", "{{").replace("}", "}}")
        return f"The {family} model for {{}}: estimates, standard errors (SE) and measures of fit."
    shown, every = len({fit["model"] for fit in found.tabled}), len(found.options["models"])
    which = "Models" if shown == every else f"The leading {shown} of {every} models"
    return (
        f"{which} for {{}}, ranked by {found.criterion}, with estimates and standard errors (SE)."
    )


def _notes(found: Analysed, keys: Sequence[str]) -> list[Text]:
    fits = found.tabled
    meanings = [*dict.fromkeys(filter(None, (MEASURES[key].meaning for key in keys)))]
    legend: list[Text] = [("; " if at else "", each) for at, each in enumerate(meanings)]
    notes: list[Text] = [(*legend, ".")] if legend and not found.names.as_typed else []
    tested: list[FitTest] = [
        fit["gof"][test] for fit in fits for test in fit["gof"] if f"{test}_p_value" in keys
    ]
    if tested:
        some = " It was not computed where there is a dash."
        notes.append(
            (
                ("The ", P_VALUE, " is by parametric bootstrap, which allows for the estimation."),
                some if any(test["p_value"] is None for test in tested) else "",
            )
        )
    if any(f"{test}_p" in keys for fit in fits for test in fit["gof"]):
        notes.append(TEXTBOOK_NOTE)
    if any(fit["status"] == "boundary" for fit in fits):
        notes.append(f"{ON_EDGE} The fit lies on a boundary, and its measures are taken there.")
    if any(map(is_local, fits)):
        notes.append(
            f"{_AT_LOCAL} The likelihood has no bound, so this is its best regular local maximum."
        )
    return notes + about_draws(found, fits) + method_notes(found)


def _flat(
    found: Analysed, keys: Sequence[str], numbers: Mapping[str, Sequence[Number | None]]
) -> list[TableRow]:
    """For the CSV file: each number in a column of its own."""
    most = max(len(fit["parameters"]) for fit in found.tabled) if "estimates" in keys else 0
    rows: list[TableRow] = []
    for at, fit in enumerate(found.tabled):
        row: dict[Text | Column, Cell] = {
            "Model": to_plain(found.names.model(fit["model"])),
            "Method": to_plain(found.method_cell(fit)),
            "Status": fit["status"],
        }
        own = list(fit["parameters"].items())
        for place in range(most):
            name, summary = own[place] if own[place:] else ("", None)
            row[f"Parameter {place + 1}"] = name
            row[f"Estimate {place + 1}"] = summary and significant(summary["estimate"])
            row[f"SE {place + 1}"] = summary and significant(summary["se"])
        rows.append(row | {to_plain(MEASURES[k].heading): own[at] for k, own in numbers.items()})
    return rows
