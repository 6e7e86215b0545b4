"""Reading one analysis of the results: which fit leads, and what to call things."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from censreport.models.grouped import POOLED
from censreport.records.analyses import AnalysisRecord, OptionsRecord
from censreport.records.data import DataRecord
from censreport.records.fits import FitRecord, run_of
from censreport.records.layout import FormulaRecord, TableChoices
from censreport.records.plots import Plots
from censreport.records.results import Provenance
from censreport.records.runs import Run
from censreport.records.summaries import SummaryRecord
from censreport.reporting.leading import as_read
from censreport.reporting.measurements import DESIGNS, is_life, without_lives
from censreport.reporting.names import Names
from censreport.reporting.numbers import percent
from censreport.reporting.prose import in_terms_of, set_prose
from censreport.reporting.table import Table, TableRow, tabulated
from censreport.reporting.text import Math, Named, Text, joined, stopped, to_plain
from censreport.study.fit_record import summaries_in
from censreport.study.fit_tests import leading_models
from censreport.study.labels import MEASURED
from censreport.study.ranking import CLOSE as CLOSE
from censreport.study.ranking import is_attained as is_attained
from censreport.study.ranking import is_familiar, simplest_of, tied_for_best

FitWithRun: TypeAlias = tuple[FitRecord, Run]
"""A fit by a method that draws, and its account of the draws."""
STATUS_WORDS = {
    "boundary": "has no interior maximum",
    "unbounded": "has an unbounded likelihood",
    "unidentified": "is not identified",
    "failed": "could not be fitted",
}
RANKINGS = {"aic": "AIC", "waic": "WAIC", "dic": "DIC", "ml_aic": "AIC by maximum likelihood"}
_MOST_TABLED = 8
_DIGITS = 4


@dataclass(frozen=True)
class Analysed:
    analysis: AnalysisRecord
    prefix: str = ""
    """Keeps apart the file names and labels of several analyses in one report."""
    report_names: Names | None = None
    """Those of the whole report, which has the user's labels and symbols."""
    provenance: Provenance | None = None
    """Only in a report."""

    @cached_property
    def names(self) -> Names:
        names = self.report_names or Names.of({"analyses": [self.analysis]})
        stated = names.labels.get(MEASURED) or self.data.get("measured")
        measured = names.measured(self.data.get("unit"), stated)
        # An unknown unit says nothing, and nor does a negative value, which may be a log of life.
        is_unknown = measured == "value" and MEASURED not in names.labels
        is_test = self.analysis["design"]["type"] not in DESIGNS or "causes" in self.analysis
        return replace(names, of_lives=is_test or is_unknown or is_life(measured))

    def worded(self, words: str) -> str:
        """The package's own words, without failures or lives if the values are not of those."""
        return words if self.names.of_lives else without_lives(words)

    def label(self, fit: FitRecord) -> Named:
        """What a table or a legend calls a fit."""
        model, method = self.names.model(fit["model"]), self.names.method(fit["method"])
        return Named((model, " (", method, ")") if self.several_methods else model, self.name(fit))

    def told_apart(self, fit: FitRecord) -> Named:
        """As `label`, but the fits of a lone model go by their methods."""
        if self.several_methods and not self.several_models and not self.names.as_typed:
            return Named(self.names.method(fit["method"]), self.name(fit))
        return self.label(fit)

    def family(self, fit: FitRecord) -> str:
        """What a sentence calls its model."""
        return self.names.family(fit["model"])

    def model_cell(self, fit: FitRecord) -> Named:
        return self.names.model(fit["model"])

    def prose(self, words: str, fit: FitRecord | None = None) -> Text:
        """A sentence from the results, with the proper names of what it mentions."""
        words = in_terms_of(self.measured, self.worded(words))
        if fit is None:
            return set_prose(words, self.names)
        return set_prose(words, self.names, fit["model"], summaries_in(fit))

    @property
    def subject(self) -> Named:
        """What the sample is called."""
        return self.names.data(self.data["name"])

    @property
    def elsewhere(self) -> str:
        """Where details are to be found, as the subject of a sentence."""
        return "The option --full" if self.names.as_typed else "An appendix"

    @property
    def table_choices(self) -> TableChoices:
        return self.analysis.get("shown", {}).get("table", {})

    @property
    def prose_digits(self) -> int:
        return self.table_choices.get("digits", _DIGITS)

    @property
    def digits(self) -> int:
        """Of an estimate in a table."""
        return self.table_choices.get("digits", _DIGITS + self.names.as_typed)

    def symbol(self, fit: FitRecord, key: str, hat: bool = False) -> Named:
        """Of a parameter or a quantity, by its key in `summaries_in`."""
        return self.names.symbol(fit["model"], key, hat)

    @property
    def measured(self) -> str:
        """What the data's values are, such as "time" or "strength"."""
        return self.names.measured(self.data.get("unit"), self.data.get("measured"))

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
        own, joint = caption.format(to_plain(self.subject)), caption.format("each sample")
        return replace(self.table(name, own, rows, notes), joint_caption=joint)

    @property
    def data(self) -> DataRecord:
        return self.analysis["data"]

    @property
    def options(self) -> OptionsRecord:
        return self.analysis["options"]

    @property
    def plots(self) -> Plots:
        return self.analysis.get("plots", {})

    @cached_property
    def fits(self) -> Sequence[FitRecord]:
        """Best first."""
        return [as_read(fit, self.options) for fit in self.analysis["fits"]]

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

    @cached_property
    def tied(self) -> list[FitRecord]:
        return tied_for_best(self.fits)

    @cached_property
    def simplest(self) -> FitRecord | None:
        return simplest_of(self.tied)

    def is_familiar(self, fit: FitRecord) -> bool:
        return is_familiar(fit)

    @cached_property
    def tabled(self) -> list[FitRecord]:
        """The fits in the table of models: all of a few, or the leading and the tied of many."""
        models = list(dict.fromkeys(fit["model"] for fit in self.fits))
        if "models" in self.table_choices:
            models = models[: self.table_choices["models"]]
        elif models[_MOST_TABLED:]:
            near = (*self.tied[:_MOST_TABLED], *filter(None, [self.simplest]))
            models = [*self.leading, *(fit["model"] for fit in near)]
        return [fit for fit in self.by_method if fit["model"] in models]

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
    def is_one_of_several(self) -> bool:
        """Whether its tables are stacked with those of other samples."""
        return "set" in self.analysis.get("shown", {})

    @property
    def shows_formula(self) -> bool:
        """Whether the distribution function stands over the estimates, as that of a lone model."""
        return not self.several_models and "sections" not in self.analysis.get("shown", {})

    @property
    def level(self) -> str:
        return percent(self.options["level"])

    def name(self, fit: FitRecord) -> str:
        """As programs know it."""
        return f"{fit['model']} ({fit['method']})" if self.several_methods else fit["model"]

    def remarks(self, remarks: Iterable[tuple[FitRecord, str]], among: int = 0) -> list[Text]:
        """Each remark once, after the names of its fits unless it is about them all.

        `among` is how many fits the reader has in view, where that is not every one.
        """
        everyone = among or len(self.fits)
        about: dict[Text, dict[Text, None]] = {}
        for fit, remark in remarks:
            about.setdefault(self.prose(stopped(remark), fit), {})[self.told_apart(fit)] = None
        return [
            remark if len(whose) == everyone else (joined([*whose]), ": ", remark)
            for remark, whose in about.items()
        ]

    def method_cell(self, fit: FitRecord) -> Text:
        """Blank, and so left out of a table, where there is only one method."""
        return self.names.method(fit["method"]) if self.several_methods else ""

    def method_title(self, method: str) -> str:
        return self.analysis["methods"][method]

    def by_its_method(self, fit: FitRecord) -> str:
        """To follow a fit's name, with a space first. Blank where there is only one method."""
        return f" by {self.method_title(fit['method'])}" if self.several_methods else ""

    @property
    def after_time(self) -> str:
        """Any unit, with a space first. One such as "1000 hours" would run into the number."""
        unit = self.data.get("unit")
        return "" if not unit else f" units of {unit}" if unit[0].isdigit() else f" {unit}"

    @property
    def after_median(self) -> str:
        """What was measured, with a space first, unless that goes without saying."""
        return "" if self.measured in ("time", "value") else f" {self.measured}"

    def group_name(self, group: int) -> str:
        label = self.data["groups"][group]["label"]
        noun = "group" if self.data["grouping"] == "group" else "block"
        return f"{noun} {label}" if self.data["grouping"] != "condition" else label

    @property
    def has_unit_laws(self) -> bool:
        """Whether covariates differ between units. Under steps of stress, all share one law."""
        return "covariates" in self.analysis and "stress" not in self.analysis

    @property
    def distances_from(self) -> str:
        if self.data["layout"] == "records":
            return (
                "of the records' residuals from the unit exponential law, with each record under "
                "the fitted law truncated at the one before"
            )
        """What the tests of fit measure, to follow the word "distances"."""
        if self.has_unit_laws:
            return "of the Cox\N{EN DASH}Snell residuals from the unit exponential distribution"
        return f"from the {self.data['nonparametric']} distribution function"

    @property
    def unit_notes(self) -> list[Text]:
        is_general = self.measured in ("time", "value")
        lead = f"{self.measured.title()}s are in" if is_general else f"The {self.measured} is in"
        return [f"{lead} {self.data['unit']}."] if "unit" in self.data else []

    @property
    def criterion(self) -> str:
        """By which the best fit was ranked."""
        return RANKINGS[self.fits[0]["criteria"]["ranked_by"]]

    def with_unit(self, words: str) -> str:
        return f"{words} ({self.data['unit']})" if "unit" in self.data else words


def drawn_with(
    fits: Iterable[FitRecord],
    key: Literal["priors", "chains", "multipliers", "targets", "ess", "sampling"],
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


def has_numbers(fit: FitRecord) -> bool:
    """A method that draws may give intervals although some parameter has no mean."""
    return fit["status"] != "failed" or any(s["intervals"] for s in fit["parameters"].values())
