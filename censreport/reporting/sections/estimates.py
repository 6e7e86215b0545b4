"""Parameters and derived quantities, with their standard errors and intervals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from censreport.inference.quantities import usual_kinds
from censreport.inference.targets import shared_key
from censreport.models.grouped import POOLED
from censreport.records.fits import FitRecord, is_local
from censreport.records.summaries import estimated_in
from censreport.reporting.analysed import Analysed, has_numbers, is_attained
from censreport.reporting.blocks import Block
from censreport.reporting.expressions import set_definition
from censreport.reporting.numbers import brief
from censreport.reporting.sections import causes, groups, regression
from censreport.reporting.sections.intervals import Entry, summary_table
from censreport.reporting.table import MODEL_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Math, Named, Strong, Text, capitalised

_SPECIAL_FUNCTIONS: dict[str, Text] = {
    "Phi": (Math(r"\Phi", "Phi"), " is the standard normal distribution function."),
    "P": (Math("P(k, x)", "P(k, x)"), " is the regularised lower incomplete gamma function."),
    "PhiInverse": (Math(r"\Phi^{-1}", "PhiInverse"), " is the standard normal quantile function."),
    "Gamma": (Math(r"\Gamma", "Gamma"), " is the gamma function."),
    "B": (Math("B(a, b)", "B(a, b)"), " is the beta function."),
    "I": (Math("I(u, a, b)", "I(u, a, b)"), " is the regularised incomplete beta function."),
    "W0": (Math("W_{0}", "W0"), " is the principal branch of Lambert's function."),
    "Wm1": (Math("W_{-1}", "Wm1"), " is the lower branch of Lambert's function."),
    "GG": (
        (Math(r"\mathrm{GG}(w, Q)", "GG(w, Q)"), " is the probability that "),
        (Math(r"\log(Q^{2} G) / Q \le w", "log(Q^2 G)/Q <= w"), ", for a gamma variable "),
        (Math("G", "G"), " of shape ", Math("1 / Q^{2}", "1/Q^2"), " and rate 1. At "),
        (Math("Q = 0", "Q = 0"), " it is the standard normal distribution function."),
    ),
    "GF": (
        (Math(r"\mathrm{GF}(w, Q, P)", "GF(w, Q, P)"), " is the F distribution function at "),
        (Math(r"\exp(d w)", "exp(d w)"), ", with ", Math("4 / (d (d + Q))", "4/(d (d + Q))")),
        (" and ", Math("4 / (d (d - Q))", "4/(d (d - Q))"), " degrees of freedom, where "),
        (Math("d^{2} = Q^{2} + 2 P", "d^2 = Q^2 + 2P"), "."),
    ),
}


def are_few(found: Analysed) -> bool:
    """Whether the estimates of every fit belong in the body: they were asked for, and are few."""
    if "sections" in found.analysis.get("shown", {}) or not found.several_models:
        return True
    return _has_own_intervals(found) and len(found.tabled) == len(found.fits)


def were_asked(found: Analysed) -> bool:
    """Whether the derived quantities belong in the body."""
    options = found.options
    kinds = {*options.get("quantities", ()), *options.get("targets", ())}
    is_structured = "covariates" in found.analysis or "stress" in found.analysis
    is_structured |= groups.has_groups(found)
    return bool(
        options["at"] or options["quantiles"] or kinds - {*usual_kinds()} or is_structured
    ) or are_few(found)


def _has_own_intervals(found: Analysed) -> bool:
    return bool(found.options["intervals"]) or found.several_methods


def leading_blocks(found: Analysed) -> list[Block]:
    """The methods and intervals that were asked for, where those of all fits are an appendix."""
    fits = [fit for fit in _by_model(found) if fit["model"] in found.leading]
    if are_few(found) or not _has_own_intervals(found) or not fits:
        return []
    return [parameter_table(found, fits, key="intervals", which=" of the leading models")]


def parameter_blocks(found: Analysed) -> list[Block]:
    fits = _by_model(found)
    return [parameter_table(found, fits)] if fits else []


def quantity_blocks(found: Analysed) -> list[Block]:
    fits = [fit for fit in _by_model(found) if estimated_in(fit["quantities"])]
    shown = [fit for fit in fits if fit["model"] in found.leading]
    if not shown:
        return []
    which = f" of the {len(found.leading)} leading models" if len(shown) < len(fits) else ""
    return [quantity_table(found, shown, which)]


def function_notes(fits: Iterable[FitRecord]) -> list[Text]:
    used = {name for fit in fits for name in fit["cdf"]["functions"]}
    return [note for name, note in _SPECIAL_FUNCTIONS.items() if name in used]


def _by_model(found: Analysed) -> list[FitRecord]:
    """Best model first, with its methods together. A fit that failed has nothing to show."""
    models = list(dict.fromkeys(fit["model"] for fit in found.fits))
    fits = (fit for fit in found.by_method if has_numbers(fit))
    return sorted(fits, key=lambda fit: models.index(fit["model"]))


def parameter_table(
    found: Analysed,
    fits: Sequence[FitRecord],
    named: bool = True,
    key: str = "estimates",
    which: str = "",
) -> Table:
    """Without `named`, for one fit whose name and formula are printed above the table."""
    entries = []
    for fit in fits:
        model: TableRow = {
            Column("Model", banner=True): _heading(found, fit) if named else "",
            Column("Distribution function", banner=True): found.names.formula(
                fit["model"], fit["cdf"]
            )
            if named
            else "",
        }
        local = {} if is_local(fit) else fit.get("local", {}).get("parameters", {})
        for name, summary in fit["parameters"].items():
            at_peak = local[name]["estimate"] if name in local else None
            remark = "" if at_peak is None else f"{brief(at_peak, 5)} at the local maximum"
            entries.append(Entry(fit, _parameter(found, fit, name), summary, model, remark))
    notes = function_notes(fits) if found.names.as_typed or found.shows_formula else []
    if "covariates" in found.analysis:
        notes.append(regression.reference_note(found))
    return summary_table(found, key, f"Parameter estimates{which}", "Parameter", entries, notes)


def quantity_table(
    found: Analysed, fits: Sequence[FitRecord], which: str = "", named: bool = True
) -> Table:
    # The section on groups has a table of its own for stress and strength.
    sections = found.analysis.get("shown", {}).get("sections", ["groups"])
    leaves_chances = named and "groups" in sections
    entries = [
        Entry(
            fit,
            _quantity(found, fit, name),
            summary,
            {MODEL_COLUMN: found.model_cell(fit) if named else ""},
        )
        for fit in fits
        for name, summary in estimated_in(fit["quantities"]).items()
        if not (leaves_chances and name in groups.chances_in(fit))
    ]
    summaries = (pair for fit in fits for pair in fit["quantities"].items())
    formulas = {
        k: each["formula"] for k, each in summaries if "formula" in each and "place" not in each
    }
    notes = [
        *found.unit_notes,
        *(set_definition(*pair, found.names, fits[0]["model"]) for pair in formulas.items()),
    ]
    if "covariates" in found.analysis:
        notes += regression.quantity_notes(found, fits)
    elif "stress" in found.analysis:
        notes.append("All are at use conditions.")
    if causes.has_causes(found):
        notes.append(causes.OWN_LAWS)
    if any("blocks" in fit for fit in fits):
        notes.append("All are at the blocks' values pooled by inverse variance.")
    if not leaves_chances:
        notes += groups.chance_notes(found)
    subject = f"Derived quantities{which}"
    return summary_table(found, "quantities", subject, "Quantity", entries, notes)


def stress_tables(found: Analysed) -> list[Block]:
    """The parameters that stress acts on, for each fit that converged."""
    entries = [
        Entry(fit, _parameter(found, fit, name), summary, {MODEL_COLUMN: found.model_cell(fit)})
        for fit in _by_model(found)
        if is_attained(fit)
        for name, summary in fit["parameters"].items()
        if name in fit["stress"]["parameters"]
    ]
    subject = "The effect of stress under each model that converged"
    return [summary_table(found, "stress", subject, "Parameter", entries)] if entries else []


def _parameter(found: Analysed, fit: FitRecord, name: str) -> Text:
    role = capitalised(found.names.role(fit["model"], name))
    return Named((role and f"{role} ", found.symbol(fit, name)), name)


def _quantity(found: Analysed, fit: FitRecord, name: str) -> Text:
    summary = fit["quantities"][name]
    key = shared_key(name, name in fit["parameters"]) if summary["kind"] != POOLED else name
    symbol = name if found.names.as_typed else Named(found.symbol(fit, key), name)
    return (symbol, " (pooled)" if "weights" in summary else "")


def _heading(found: Analysed, fit: FitRecord) -> Text:
    model, title = fit["model"], capitalised(fit["title"])
    code = title if title.lower() == model else f"{title} ({model})"
    is_useful = found.names.as_typed and not found.names.is_typed(model)
    return Named(Strong(code if is_useful else found.model_cell(fit)), code)
