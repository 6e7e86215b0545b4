"""What was done: the formulas, a paragraph for a paper, and what it takes to repeat it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from censreport.grouping import grouped
from censreport.inference import METHODS
from censreport.records.absent import known
from censreport.records.fits import is_local
from censreport.reporting.analysed import Analysed, formula, software
from censreport.reporting.blocks import Block, Bullets, Equation, Paragraph
from censreport.reporting.numbers import brief
from censreport.reporting.prose import in_terms_of
from censreport.reporting.sections import causes, components, confirmation, data, folder, groups
from censreport.reporting.sections.comparison import conventions
from censreport.reporting.sections.estimates import function_notes
from censreport.reporting.sections.predictions import sentences_on_methods
from censreport.reporting.sections.procedures import sentences_on_tests, uncertainty_sentences
from censreport.reporting.table import MODEL_COLUMN, Cell, Column, Table, TableRow
from censreport.reporting.text import Code, Math, Strong, Text, to_plain
from censreport.words import listing

_MOST_FAMILIES_NAMED = 6
_RANKINGS = {
    "aic": "the Akaike information criterion (AIC)",
    "waic": "the widely applicable information criterion (WAIC)",
    "dic": "the deviance information criterion (DIC)",
    "ml_aic": "the Akaike information criterion (AIC) of their maximum-likelihood fits",
}


def formula_blocks(found: Analysed) -> list[Block]:
    fits = {fit["model"]: fit for fit in found.fits}.values()
    rows: list[TableRow] = [
        {
            MODEL_COLUMN: to_plain(found.model_cell(fit)),
            "Distribution function": found.names.formula(fit["model"], fit["cdf"]),
        }
        for fit in fits
    ]
    caption = "The distribution functions, which define the parameters."
    result: list[Block] = [found.table("distributions", caption, rows, function_notes(fits))]
    for record in found.analysis["formulas"]:
        if record["words"]:
            pieces = enumerate(found.worded(record["words"]).split("$"))
            result.append(Paragraph(tuple(Math(p, p) if odd % 2 else p for odd, p in pieces)))
        tex, text = found.worded(record["tex"]), found.worded(record["text"])
        result.append(Equation(formula({**record, "tex": tex, "text": text})))
    return result


def methods_blocks(found: Analysed) -> list[Block]:
    return about_samples([found])


def about_samples(samples: Sequence[Analysed]) -> list[Block]:
    """What holds for them all is said once, and then what holds for each."""
    versions = known(samples[0].provenance)["versions"]
    said = [
        [in_terms_of(found.measured, found.worded(s)) for s in _sentences(found, versions) if s]
        for found in samples
    ]
    shared = [each for each in said[0] if all(each in own for own in said)]
    rest = [" ".join(each for each in own if each not in shared) for own in said]
    items = [(Strong(f.subject), ". ", own) for f, own in zip(samples, rest, strict=True) if own]
    return [Paragraph(" ".join(shared)), *([Bullets(items)] if items else [])]


def _sentences(found: Analysed, versions: Mapping[str, str]) -> Iterator[str]:
    options = found.options
    yield f"The data comprise {data.units(found)}."
    yield from (to_plain(found.prose(data.design_words(found))), _fitting(found))
    yield from conventions(found)
    wherever = "Wherever a model has the parameter, we" if found.several_models else "We"
    fixed = (f"{name} = {brief(value, 7)}" for name, value in options["fix"].items())
    if held := listing(_in_symbols(found, each) for each in fixed):
        yield f"{wherever} fixed {held}."
    if bounds := listing(_in_symbols(found, each) for each in options.get("bounds", ())):
        yield f"{wherever} required {bounds}."
    if any("blocks" in fit for fit in found.fits):
        yield (
            "One parameter of each model was allowed to differ between blocks; its values were "
            "pooled by inverse variance, and their equality was tested by the likelihood ratio."
        )
    yield from groups.sentences(found)
    yield from components.sentences(found)
    yield from causes.sentences(found)
    yield from uncertainty_sentences(found)
    if found.several_models:
        yield _ranking(found)
        if any(fit["status"] == "boundary" and "edge" in fit for fit in found.fits):
            yield "A model whose likelihood has no interior maximum was ranked by its supremum."
    if any(map(is_local, found.fits)):
        yield "Where a likelihood has no bound, its best regular local maximum was used."
    yield from sentences_on_methods(found)
    if found.data["failures"]:
        yield from sentences_on_tests(found)
    yield f"Computations used censreport {versions['censreport']} in Python {versions['Python']}."
    if confirmation.with_verdict(found, *confirmation.CONFIRMED):
        yield from _checked_in_r(found, versions["R"])


def _ranking(found: Analysed) -> str:
    methods = grouped(found.by_method, lambda fit: fit["criteria"]["ranked_by"])
    ways = [
        _RANKINGS[key]
        + f" for {listing(dict.fromkeys(to_plain(found.method_cell(fit)) for fit in own))}"
        * (len(methods) > 1)
        for key, own in methods.items()
    ]
    return f"Models were ranked by {', and by '.join(ways)}."


def _in_symbols(found: Analysed, condition: str) -> str:
    """With several models a parameter has several symbols, and keeps its name."""
    return to_plain(found.prose(condition, None if found.several_models else found.fits[0]))


def _fitting(found: Analysed) -> str:
    titles = list(dict.fromkeys(map(found.family, found.fits)))
    if len(titles) > _MOST_FAMILIES_NAMED:
        subject = f"A total of {len(titles)} distributions were"
    else:
        subject = f"The {listing(titles)} distribution{'s were' if titles[1:] else ' was'}"
    methods = [
        found.names.method_in_full(method, found.method_title(method), found.several_methods)
        + (f" ({words(found.options)})" if (words := METHODS[method].qualifier) else "")
        for method in found.options["methods"]
    ]
    return f"{subject} fitted by {listing(methods)}."


def _checked_in_r(found: Analysed, version: str) -> Iterator[str]:
    typed = sum(bool(fit.get("r_check", {}).get("from_formula")) for fit in found.fits)
    checker = "R" if typed else "An independent implementation in R"
    yield f"{checker} {version} confirmed {confirmation.extent(found)[0]}."
    if typed:
        yield (
            "For a family given as a formula, R worked from the same formula, so it checks the "
            "computation but not the formula."
        )


def provenance_blocks(found: Analysed) -> list[Block]:
    rows: list[list[Cell]] = [
        ["Data", found.subject],
        ["SHA-256 of the rows", Code(found.data["sha256"])],
        ["Seed", str(found.options["seed"])],
        ["Software", software(known(found.provenance))],
    ]
    caption = "What it takes to repeat this analysis."
    note: Text = ("The numbers of every table are in ", Code("results.json"), ", unrounded.")
    columns = [Column("Item"), Column("Value")]
    notes = [note, *folder.notes(known(found.provenance))]
    return [Table(found.key("provenance"), caption, columns, rows, notes)]
