"""Reading one analysis of the results: which fit leads, and what to call things."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from censreport.models.grouped import POOLED
from censreport.records.analyses import AnalysisRecord, OptionsRecord
from censreport.records.data import DataRecord
from censreport.records.fits import FitRecord, run_of
from censreport.records.layout import FormulaRecord
from censreport.records.plots import Plots
from censreport.records.results import Provenance
from censreport.records.runs import Run
from censreport.records.summaries import SummaryRecord
from censreport.reporting.names import Names
from censreport.reporting.numbers import percent
from censreport.reporting.table import Table, TableRow, tabulated
from censreport.reporting.text import Code, Math, Named, Text, joined, stopped
from censreport.study.fit_tests import leading_models

FitWithRun: TypeAlias = tuple[FitRecord, Run]
"""A fit by a method that draws, and its account of the draws."""


@dataclass(frozen=True)
class Analysed:
    analysis: AnalysisRecord
    prefix: str = ""
    """Keeps apart the file names and labels of several analyses in one report."""
    report_names: Names | None = None
    """Those of the whole report, which has the user's labels and symbols."""

    @cached_property
    def names(self) -> Names:
        return self.report_names or Names.of({"analyses": [self.analysis]})

    def label(self, fit: FitRecord) -> Named:
        """What a table or a legend calls a fit."""
        model, method = self.names.model(fit["model"]), self.names.method(fit["method"])
        return Named((model, " (", method, ")") if self.several_methods else model, self.name(fit))

    def symbol(self, fit: FitRecord, key: str, hat: bool = False) -> Named:
        """Of a parameter or a quantity, by its key in `summaries_in`."""
        return self.names.symbol(fit["model"], key, hat)

    @property
    def measured(self) -> str:
        """What the data's values are, such as "time" or "strength"."""
        return self.names.measured(self.data.get("unit"))

    def key(self, name: str) -> str:
        return self.prefix + name

    def table(
        self, name: str, caption: Text, rows: Sequence[TableRow], notes: Sequence[Text] = ()
    ) -> Table:
        return tabulated(self.key(name), caption, rows, notes)

    def own_table(
        self, name: str, caption: str, rows: Sequence[TableRow], notes: Sequence[Text]
    ) -> Table:
        """Its caption has {} for the sample's name."""
        own, joint = caption.format(self.data["name"]), caption.format("each sample")
        return replace(self.table(name, own, rows, notes), joint_caption=joint)

    @property
    def data(self) -> DataRecord:
        return self.analysis["data"]

    @property
    def options(self) -> OptionsRecord:
        return self.analysis["options"]

    @property
    def plots(self) -> Plots:
        return self.analysis["plots"]

    @property
    def fits(self) -> Sequence[FitRecord]:
        """Best first."""
        return self.analysis["fits"]

    @cached_property
    def by_method(self) -> list[FitRecord]:
        """The fits of each method together, in the order in which the methods were asked for."""
        return sorted(self.fits, key=lambda fit: self.options["methods"].index(fit["method"]))

    @cached_property
    def ranked(self) -> list[FitRecord]:
        """The fits that have a rank, by the method of the best."""
        method = self.fits[0]["method"]
        return [fit for fit in self.fits if fit["method"] == method and fit["rank"] is not None]

    @cached_property
    def leading(self) -> list[str]:
        """The few models that are reported in most detail."""
        return leading_models(self.fits)

    @property
    def best(self) -> FitRecord | None:
        return self.ranked[0] if self.ranked else None

    @property
    def several_methods(self) -> bool:
        return len(self.options["methods"]) > 1

    @property
    def several_models(self) -> bool:
        return len(self.options["models"]) > 1

    @property
    def level(self) -> str:
        return percent(self.options["level"])

    def name(self, fit: FitRecord) -> str:
        return f"{fit['model']} ({fit['method']})" if self.several_methods else fit["model"]

    def remarks(
        self, remarks: Iterable[tuple[FitRecord, str]], among: int = 0, general: Container[str] = ()
    ) -> list[Text]:
        """Each remark once, after the names of its fits unless it is about them all.

        `among` is how many fits the reader has in view, where that is not every one. A remark that
        is `general` needs no names.
        """
        everyone = among or len(self.fits)
        about: dict[str, dict[str, None]] = {}
        for fit, remark in remarks:
            about.setdefault(stopped(remark), {})[self.name(fit)] = None

        def named(remark: str, names: dict[str, None]) -> Text:
            if len(names) == everyone or remark in general:
                return remark
            return (joined([*map(Code, names)]), ": ", remark)

        return [named(remark, names) for remark, names in about.items()]

    def method_cell(self, fit: FitRecord) -> str:
        """Blank, and so left out of a table, where there is only one method."""
        return fit["method"] if self.several_methods else ""

    def method_title(self, method: str) -> str:
        return self.analysis["methods"][method]

    def group_name(self, group: int) -> str:
        label = self.data["groups"][group]["label"]
        return f"block {label}" if self.data["grouping"] != "condition" else label

    @property
    def distances_from(self) -> str:
        """What the tests of fit measure, to follow the word "distances"."""
        if "covariates" in self.analysis:
            return "of the Cox\N{EN DASH}Snell residuals from the unit exponential distribution"
        return f"from the {self.data['nonparametric']} distribution function"

    @property
    def unit_notes(self) -> list[Text]:
        return [f"Times are in {self.data['unit']}."] if "unit" in self.data else []

    def with_unit(self, words: str) -> str:
        return f"{words} ({self.data['unit']})" if "unit" in self.data else words


def drawn_with(
    fits: Iterable[FitRecord], key: Literal["priors", "chains", "multipliers", "targets"]
) -> list[FitWithRun]:
    """The runs that tell of this."""
    return [(fit, run) for fit in fits if (run := run_of(fit)) and key in run]


def software(provenance: Provenance) -> str:
    return ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())


def pooled_in(fit: FitRecord) -> SummaryRecord | None:
    """The summary of the parameter that is pooled over the blocks."""
    return next((each for each in fit["quantities"].values() if each["kind"] == POOLED), None)


def formula(record: FormulaRecord) -> Math:
    return Math(record["tex"], record["text"], display=True)


def is_attained(fit: FitRecord) -> bool:
    """Whether every parameter has a value: at a regular maximum, or on a study's bound."""
    return fit["status"] == "converged" or ("on_bound" in fit and "edge" not in fit)


def has_numbers(fit: FitRecord) -> bool:
    """A method that draws may give intervals although some parameter has no mean."""
    return fit["status"] != "failed" or any(s["intervals"] for s in fit["parameters"].values())
