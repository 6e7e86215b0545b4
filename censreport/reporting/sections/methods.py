"""What was done: the formulas, a paragraph for a paper, and what it takes to repeat it."""

from __future__ import annotations

from collections.abc import Mapping

from censreport.inference import METHODS
from censreport.records.results import Provenance
from censreport.reporting.analysed import Analysed, formula, software
from censreport.reporting.blocks import Block, Equation, Paragraph
from censreport.reporting.numbers import brief
from censreport.reporting.sections import confirmation
from censreport.reporting.sections.procedures import sentences_on_tests, uncertainty_sentences
from censreport.reporting.sections.structure import stress_words
from censreport.reporting.sections.summary_checks import summary_checks
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Code, Math, Text, continued, listing

_MOST_FAMILIES_NAMED = 6


def formula_blocks(found: Analysed) -> list[Block]:
    result: list[Block] = []
    if found.best is not None:
        opening = f"The {found.best['title']} distribution function is"
        result += [Paragraph(opening), Equation(formula(found.best["cdf"]))]
    for record in found.analysis["formulas"]:
        if record["words"]:
            pieces = enumerate(record["words"].split("$"))
            result.append(Paragraph(tuple(Math(p, p) if odd % 2 else p for odd, p in pieces)))
        result.append(Equation(formula(record)))
    return result


def methods_blocks(found: Analysed, provenance: Provenance) -> list[Block]:
    said = (
        _data(found),
        found.analysis["design"]["procedure"],
        stress_words(found),
        _fitting(found),
        _fixed(found),
        _bounded(found),
        _blocks(found),
        *uncertainty_sentences(found),
        _ranking(found),
        *sentences_on_tests(found),
        _software(found, provenance["versions"]),
    )
    return [Paragraph(" ".join(filter(None, said)))]


def _data(found: Analysed) -> str:
    words = f"The data comprise {found.data['size']} ({found.data['outcomes']})."
    design = found.analysis["design"]
    if design["type"] == "complete":
        return words
    was = "was taken to be" if design["assumed"] else "was"
    return f"{words} The design {was} {continued(design['title'])}."


def _fitting(found: Analysed) -> str:
    titles = list(dict.fromkeys(fit["title"] for fit in found.fits))
    if len(titles) > _MOST_FAMILIES_NAMED:
        subject = f"A total of {len(titles)} lifetime distributions were"
    else:
        subject = f"The {listing(titles)} distribution{'s were' if titles[1:] else ' was'}"
    methods = [
        found.method_title(method)
        + (f" ({words(found.options)})" if (words := METHODS[method].qualifier) else "")
        for method in found.options["methods"]
    ]
    return f"{subject} fitted by {listing(methods)}."


def _fixed(found: Analysed) -> str:
    held = listing(f"{name} at {brief(value, 7)}" for name, value in found.options["fix"].items())
    return f"Wherever a model has the parameter, we fixed {held}." if held else ""


def _bounded(found: Analysed) -> str:
    bounds = listing(found.options.get("bounds", ()))
    return f"Wherever a model has the parameter, we required {bounds}." if bounds else ""


def _blocks(found: Analysed) -> str:
    if not any("blocks" in fit for fit in found.fits):
        return ""
    return (
        "One parameter of each model was allowed to differ between blocks; its values were pooled "
        "by inverse variance, and their equality was tested by the likelihood ratio."
    )


def _ranking(found: Analysed) -> str:
    if not found.several_models:
        return ""
    words = "Models were ranked by the Akaike information criterion (AIC)."
    if any(fit["status"] == "boundary" and "edge" in fit for fit in found.fits):
        words += " A model whose likelihood has no interior maximum was ranked by its supremum."
    return words


def _software(found: Analysed, versions: Mapping[str, str]) -> str:
    words = f"Computations used censreport {versions['censreport']} in Python {versions['Python']}."
    confirmed = len(confirmation.with_verdict(found, *confirmation.CONFIRMED))
    if not confirmed:
        return words
    total = len(found.fits)
    share = "every fit" if confirmed == total else f"{confirmed} of the {total} fits"
    typed = sum(bool(fit.get("r_check", {}).get("from_formula")) for fit in found.fits)
    checker = "R" if typed else "An independent implementation in R"
    words += f" {checker} {versions['R']} confirmed {share}."
    if typed:
        words += (
            " For a family given as a formula, R worked from the same formula, so it checks the "
            "computation but not the formula."
        )
    checks = [check for _, check in summary_checks(found)]
    agreed = sum(check["compared"] for check in checks if check["verdict"] in ("agrees", "partial"))
    if agreed:
        words += f" It also reproduced {agreed:,} estimates, standard errors and bounds."
    return words


def provenance_blocks(found: Analysed, provenance: Provenance) -> list[Block]:
    rows: list[list[Cell]] = [
        ["Data", found.data["name"]],
        ["SHA-256 of the rows", Code(found.data["sha256"])],
        ["Seed", str(found.options["seed"])],
        ["Software", software(provenance)],
    ]
    caption = "What it takes to repeat this analysis."
    note: Text = ("The numbers of every table are in ", Code("results.json"), ", unrounded.")
    columns = [Column("Item"), Column("Value")]
    return [Table(found.key("provenance"), caption, columns, rows, [note])]
