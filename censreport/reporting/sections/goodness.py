"""Tests of fit, and tests between nested models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

from censreport.grouping import grouped
from censreport.records.comparisons import FitTest, LikelihoodRatio, NestedTest
from censreport.records.fits import FitRecord
from censreport.records.reasons import INFINITE, NOT_LEADING, cause_of
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block
from censreport.reporting.numbers import decimals, probability, whole
from censreport.reporting.table import METHOD_COLUMN, Cell, Column, TableRow, tabulated
from censreport.reporting.text import Math, Named, Text, joined, sentences, stopped
from censreport.words import listing

SIGNIFICANCE = 0.05
_P = Math("p", "p")
P_VALUE: Text = (_P, "-value")
TEXTBOOK: Text = ("naive ", _P)
TEXTBOOK_NOTE: Text = (
    ("The naive ", P_VALUE, " is the textbook one. It ignores that the parameters were "),
    "estimated from the same data, so it is too large, and is no evidence of a good fit.",
)
_TESTS = {"ks": "KS", "ad": "AD", "cvm": "CvM", "g": "G"}
_Part = Literal["statistic", "df", "p_value", "p_naive"]
_PARTS: dict[_Part, Text] = {
    "statistic": "Statistic",
    "df": "df",
    "p_value": Named(P_VALUE, "p_value"),
    "p_naive": Named(("Naive ", _P), "p_naive"),
}
_DISTANCES = (
    "Kolmogorov\N{EN DASH}Smirnov (KS), Anderson\N{EN DASH}Darling (AD) and Cramér\N{EN DASH}"
    "von Mises (CvM) distances"
)
_G_NOTE = (
    "G is the likelihood-ratio statistic against a model that gives each inspection a risk of "
    "its own. Its textbook p-value is from the chi-square law, which needs many failures at "
    "each inspection."
)


def _shown(fit: FitRecord) -> dict[str, FitTest]:
    """The distances that counts never have are not listed as lacking."""
    tests = {key: test for key, test in fit["gof"].items() if key in _TESTS}
    if has_counts([fit]):
        return {k: test for k, test in tests.items() if k == "ks" or test["statistic"] is not None}
    return tests


def has_counts(fits: Sequence[FitRecord]) -> bool:
    return any("chi_square" in fit["gof"] for fit in fits)


def p_value_notes(tests: Sequence[FitTest]) -> list[Text]:
    """What each p-value is. `tests` are the distances in view."""
    notes: list[Text] = []
    if errors := [test["mcse"] for test in tests if test["p_value"] is not None]:
        # A p-value of 1 has an estimated error of 0, which is no bound on the true one.
        error = f" Its Monte Carlo error is at most {max(errors):.3f}." * (max(errors) >= 0.0005)
        notes.append(
            (
                "The ",
                P_VALUE,
                " is by parametric bootstrap, and allows for the design and for the "
                f"estimated parameters.{error}",
            )
        )
    if any(test["p_naive"] is not None for test in tests):
        notes.append(TEXTBOOK_NOTE)
    return notes


def distance_tables(found: Analysed) -> list[Block]:
    """No table where no fit has a distance."""
    fits = [fit for fit in found.by_method if fit["gof"]["ks"]["statistic"] is not None]
    if not fits:
        return []
    rows: list[dict[Text | Column, Cell]] = [
        {METHOD_COLUMN: found.method_cell(fit), "Model": found.model_cell(fit)} for fit in fits
    ]
    for (key, name), (part, heading) in product(_TESTS.items(), _PARTS.items()):
        values = [fit["gof"][key].get(part) if key in fit["gof"] else None for fit in fits]
        # A CSV file needs each p-value's heading to say whose it is.
        if isinstance(heading, Named):
            heading = Named(heading.text, f"{name} {heading.code}")
        if any(value is not None for value in values):
            for row, value in zip(rows, values, strict=True):
                column = Column(
                    name if part == "statistic" else heading, drop_order=part == "p_naive"
                )
                row[column] = _cell(part, value)
    table = found.table("goodness-of-fit", _caption(found), rows, _notes(found, fits))
    return [replace(table, joint_caption=f"{_DISTANCES} from each sample's own curve.")]


def single_fit_tables(found: Analysed, fit: FitRecord) -> list[Block]:
    """One fit's tests, a row for each."""
    if fit["gof"]["ks"]["statistic"] is None:
        return []
    parts = [p for p in _PARTS if any(test.get(p) is not None for test in _shown(fit).values())]
    rows: list[TableRow] = [
        {"Test": _TESTS[key], **{_PARTS[p]: _cell(p, test[p]) if p in test else "" for p in parts}}
        for key, test in _shown(fit).items()
    ]
    return [tabulated("goodness-of-fit", _caption(found), rows, _notes(found, [fit]))]


def _cell(part: str, value: float | None) -> Cell:
    if part == "statistic":
        return decimals(value, 4)
    return whole(value) if part == "df" else probability(value, 3 if part == "p_value" else 4)


def _caption(found: Analysed) -> str:
    if has_counts(found.fits):
        return f"Kolmogorov\N{EN DASH}Smirnov (KS) distance {found.distances_from}."
    return f"{_DISTANCES} {found.distances_from}."


def _notes(found: Analysed, fits: Sequence[FitRecord]) -> list[Text]:
    distances = [test for fit in fits for key, test in _shown(fit).items() if key != "g"]
    notes = p_value_notes(distances)
    if has_counts(fits):
        pearson = [(fit, fit["gof"]["chi_square"]) for fit in fits]
        lacking = [(fit, test["reason"]) for fit, test in pearson if test["statistic"] is None]
        notes += found.remarks(lacking, among=len(fits))
    if any("g" in fit["gof"] for fit in fits):
        notes.append(_G_NOTE)
    explained = [
        (fit, _named(key, test))
        for fit in fits
        for key, test in _shown(fit).items()
        if "reason" in test and (key == "ks" or test["statistic"] is None)
    ]
    if found.options.get("p_values") == "none":
        explained = [(fit, test) for fit, test in explained if test["statistic"] is None]
    reasons = [
        (fit, each)
        for fit, test in explained
        for each in sentences(test["reason"])[cause_of(test) == NOT_LEADING :]
    ]
    if any(cause_of(test) == NOT_LEADING for _, test in explained):
        option = " The option --p-values all gives the others." if found.names.as_typed else ""
        notes.append(("Only the leading models have a bootstrap ", P_VALUE, ".", option))
    return notes + found.remarks(reasons, among=len(fits))


def _named(key: str, test: FitTest) -> FitTest:
    """A reason that starts with its cause must say which of the row's tests it is about."""
    is_own = cause_of(test) == INFINITE
    return test | {"reason": f"{_TESTS[key]} is {test['reason']}"} if is_own else test


def fit_verdict(fit: FitRecord) -> Text:
    """Whether the bootstrap rejects a model, which the best of a poor lot may well deserve."""
    tests = {_TESTS[key]: test["p_value"] for key, test in _shown(fit).items()}
    if has_counts([fit]):
        tests["chi-square"] = fit["gof"]["chi_square"]["p_value"]
    known = {name: value for name, value in tests.items() if value is not None}
    if not known:
        return ""
    values = listing(
        f"{value:.{3 if value >= 0.001 else 6}f} ({name})" for name, value in known.items()
    )
    rejecting = [name for name, value in known.items() if value <= SIGNIFICANCE]
    level = f"at the {SIGNIFICANCE:.0%} level"
    if not rejecting:
        outcome = f"No test of fit rejects this model {level}"
    elif len(rejecting) == len(known):
        outcome = f"Every test of fit rejects this model {level}"
    else:
        outcome = f"This model is rejected {level} by {listing(rejecting)}"
    return (f"{outcome}: the bootstrap ", P_VALUE, f"s are {values}.")


def nested_tables(found: Analysed) -> list[Block]:
    tests = found.analysis.get("nested", ())
    if not tests:
        return []
    fits = {fit["model"]: fit for fit in found.fits}
    models = list(fits)
    rows: list[TableRow] = [
        {
            Column("Larger", groups=True): found.names.model(test["large"]),
            "Smaller": found.names.model(test["small"]),
            "Restriction": found.prose(test["restriction"], fits[test["large"]]),
            **ratio_cells(test),
            "From": "bootstrap" if test["on_edge"] else "chi-square",
        }
        for test in sorted(tests, key=lambda test: models.index(test["large"]))
    ]
    notes: list[Text] = ["A small p-value favours the larger model."]
    if any(test["on_edge"] for test in tests):
        notes.append(
            "Where the smaller model lies on the edge of the larger, the chi-square law does not "
            "hold, and the statistic is bootstrapped under the smaller."
        )
    if runs := [test for test in tests if test.get("draws")]:
        failed = sum(test["failed"] for test in runs)
        outcome = f"in all, {failed:,} failed and are left out" if failed else "none failed"
        notes.append(f"Each bootstrap has {runs[0]['draws']:,} resamples; {outcome}.")
    explained, label = (test for test in tests if "reason" in test), found.names.model
    for reason, alike in grouped(explained, lambda test: test["reason"]).items():
        pairs = [(label(test["small"]), " in ", label(test["large"])) for test in alike]
        notes.append((joined(pairs), ": ", found.prose(stopped(reason))))
    is_every = found.options["p_values"] == "all" or models == found.leading
    which = "" if is_every else " that involve a leading model"
    caption = f"Likelihood-ratio (LR) tests between nested models{which}."
    return [found.table("nested", caption, rows, notes)]


def ratio_cells(test: LikelihoodRatio | NestedTest) -> TableRow:
    return {
        "LR": decimals(test.get("statistic"), 3),
        "df": whole(test.get("df")),
        P_VALUE: probability(test["p_value"]),
    }
