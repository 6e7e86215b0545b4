"""Competing risks: each cause's failures, and its incidence beside the Aalen-Johansen estimate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from censreport.inference.quantities.incidence import INCIDENCE_KIND, SHARE_KIND
from censreport.records.causes import SeenIncidence
from censreport.records.fits import FitRecord
from censreport.records.summaries import BareSummary, SummaryRecord
from censreport.reporting.analysed import Analysed, has_numbers, is_attained
from censreport.reporting.blocks import Block, Paragraph
from censreport.reporting.numbers import brief, decimals, significant, whole
from censreport.reporting.sections.goodness import ratio_cells
from censreport.reporting.sections.intervals import interval_noun, kinds_in, sides_of
from censreport.reporting.table import MODEL_COLUMN, Cell, Column, Table, TableRow
from censreport.reporting.text import Named, Text, capitalised, joined, to_plain
from censreport.words import listing

_NAME = "Aalen\N{EN DASH}Johansen"
OWN_LAWS = (
    "Quantities that name no cause are the whole unit's. An incidence and an eventual share have "
    "all causes acting. Any other quantity of a cause is that of a unit which only it could "
    "strike, if the causes are independent."
)


def has_causes(found: Analysed) -> bool:
    return any("causes" in fit for fit in found.fits)


def blocks(found: Analysed) -> list[Block]:
    fits = [fit for fit in found.fits if "causes" in fit and has_numbers(fit)]
    if not fits:
        return []
    tested = [fit for fit in fits if fit["model"] in found.leading]
    return [Paragraph(" ".join(sentences(found))), *tables(found, fits[0], tested)]


def tables(found: Analysed, fit: FitRecord, tested: Sequence[FitRecord]) -> list[Block]:
    """The first two are of one fit."""
    if "causes" not in fit or not has_numbers(fit):
        return []
    return [_causes(found, fit), *_incidences(found, fit), *_tests(found, tested)]


def sentences(found: Analysed) -> Iterator[str]:
    """For the methods too."""
    for record in [fit["causes"] for fit in found.fits if "causes" in fit][:1]:
        shared = listing(found.options.get("shared", ()))
        yield (
            f"The causes of failure, {listing(record['labels'])}, were treated as competing risks. "
            f"Each has a hazard of its own{f', with a common {shared}' if shared else ''}, and the "
            "unit's hazard is their sum."
        )
        if record["unknown"]:
            yield (
                "A failure of unknown cause may be from any, and the chance that a cause is "
                "recorded is taken not to depend on what it was."
            )


def verdict(found: Analysed, fit: FitRecord, value: Callable[[BareSummary], Text]) -> Text:
    """The incidences at the last time that was asked about."""
    every = _of_kind(fit, INCIDENCE_KIND) if is_attained(fit) else []
    last = [each for each in every if each["argument"] == max(x["argument"] for x in every)]
    if not last:
        return ""
    unit = found.after_time
    shares: list[Text] = [(value(each), f" from {each['place']}") for each in last]
    when = f"By {brief(last[0]['argument'], 7)}{unit}"
    return (f"{when}, the chance of having failed is ", joined(shares), ".")


def _of_kind(fit: FitRecord, kind: str) -> list[SummaryRecord]:
    return [each for each in fit["quantities"].values() if each["kind"] == kind]


def _causes(found: Analysed, fit: FitRecord) -> Table:
    record, shares = fit["causes"], {each["place"]: each for each in _of_kind(fit, SHARE_KIND)}
    rows: list[TableRow] = [
        {
            "Cause": label,
            "Distribution": capitalised(family),
            "Failures": whole(failures),
            **_cells(found, shares.get(label), "Eventual share"),
        }
        for label, family, failures in zip(
            record["labels"], record["families"], record["failures"], strict=True
        )
    ]
    if record["unknown"]:
        blank = dict.fromkeys(rows[0], "")
        rows.append({**blank, "Cause": "Unknown", "Failures": whole(record["unknown"])})
    caption = f"The causes of failure under {_whose(found, fit, list(shares.values()))}."
    note = (
        "The eventual share is that of the units which the cause would end if all ran until they "
        "failed. It rests on the model beyond the end of the test."
    )
    return found.table("causes", caption, rows, [note])


def _incidences(found: Analysed, fit: FitRecord) -> Iterator[Table]:
    record, fitted = fit["causes"], _of_kind(fit, INCIDENCE_KIND)
    seen = {(each["cause"], f"{each['time']:.12g}"): each for each in record["nonparametric"]}
    rows: list[TableRow] = [
        {
            "Cause": each["place"],
            found.with_unit(capitalised(found.measured)): brief(each["argument"], 7),
            **_cells(found, each, "Model"),
            **(_cells(found, seen.get((each["place"], f"{each['argument']:.12g}")), _NAME)),
        }
        for each in fitted
    ]
    notes: list[Text] = [record["reason"]] if "reason" in record else []
    if seen:
        notes.append(f"The {_NAME} bounds are Wald bounds on the logit scale, and two-sided.")
    if len(seen) < len(rows) and "reason" not in record:
        notes.append(f"There is no {_NAME} estimate beyond the data, or between inspections.")
    if seen and record["unknown"]:
        notes.append("One factor raises its curves to take in the failures of unknown cause.")
    if seen and "entered" in record:
        first = brief(record["entered"], 7)
        notes.append(f"Unlike the model's, it is given survival to the first entry, at {first}.")
    caption = (
        f"Cumulative incidence: the chance of having failed from each cause, by the {_NAME} "
        f"estimate and under {_whose(found, fit, fitted)}."
    )
    if rows:
        yield found.table("incidence", caption, rows, notes)


def _whose(found: Analysed, fit: FitRecord, summaries: Sequence[BareSummary]) -> str:
    kinds = [to_plain(found.names.interval(kind)) for kind in kinds_in(summaries)[:1]]
    method = found.by_its_method(fit)
    bounds = f", with {found.level} {kinds[0]} {interval_noun(found)}" if kinds else ""
    return f"the {found.family(fit)} model{method}{bounds}"


def _cells(found: Analysed, summary: BareSummary | SeenIncidence | None, over: str) -> TableRow:
    sides = ("lower", "upper") if over == _NAME else sides_of(found)
    cells: dict[Text | Column, Cell] = {
        Column("Estimate", over=over): significant(summary and summary["estimate"], found.digits)
    }
    for side in sides:
        end = summary and (summary.get("lower") if side == "lower" else summary.get("upper"))
        cells[Column(capitalised(side), over=over)] = significant(end, found.digits)
    return cells


def _tests(found: Analysed, fits: Sequence[FitRecord]) -> Iterator[Table]:
    tests = [(fit, test) for fit in fits for test in fit.get("hypotheses", {}).values()]
    rows: list[TableRow] = [
        {
            MODEL_COLUMN: found.model_cell(fit),
            "Common": Named(
                joined([found.symbol(fit, name) for name in test["parameters"]]),
                " ".join(test["parameters"]),
            ),
            "Log-lik. as fitted": decimals(fit["loglik"], 3),
            "Log-lik. common": decimals(test.get("loglik"), 3),
            **ratio_cells(test),
        }
        for fit, test in tests
    ]
    notes = found.remarks((fit, test["reason"]) for fit, test in tests if "reason" in test)
    caption = "Likelihood-ratio (LR) tests of whether the causes have one shape."
    if rows:
        yield found.table("cause-tests", caption, rows, notes)
