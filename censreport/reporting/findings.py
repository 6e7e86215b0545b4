"""Reading one analysis of the results: which fit leads, and what to call things."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from censreport.models.grouped import POOLED
from censreport.reporting.numbers import percent
from censreport.reporting.text import Code, Math, Text, joined, stopped
from censreport.study.fit_tests import LEADING_MODELS

Record: TypeAlias = Mapping[str, Any]
Run: TypeAlias = tuple[Record, Record]
"""A fit by a method that draws, and its account of the draws."""


@dataclass(frozen=True)
class Findings:
    analysis: Record
    prefix: str = ""
    """Keeps apart the file names and labels of several analyses in one report."""

    def key(self, name: str) -> str:
        return self.prefix + name

    @property
    def data(self) -> Record:
        data: Record = self.analysis["data"]
        return data

    @property
    def options(self) -> Record:
        options: Record = self.analysis["options"]
        return options

    @property
    def fits(self) -> Sequence[Record]:
        """Best first."""
        fits: Sequence[Record] = self.analysis["fits"]
        return fits

    @cached_property
    def by_method(self) -> list[Record]:
        """The fits of each method together, in the order in which the methods were asked for."""
        return sorted(self.fits, key=lambda fit: self.options["methods"].index(fit["method"]))

    @cached_property
    def ranked(self) -> list[Record]:
        """The fits that have a rank, by the method of the best."""
        method = self.fits[0]["method"]
        return [fit for fit in self.fits if fit["method"] == method and fit["rank"] is not None]

    @cached_property
    def leading(self) -> list[str]:
        """The few models that are reported in most detail."""
        return list(dict.fromkeys(fit["model"] for fit in self.fits))[:LEADING_MODELS]

    @property
    def best(self) -> Record | None:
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

    def name(self, fit: Record) -> str:
        return f"{fit['model']} ({fit['method']})" if self.several_methods else str(fit["model"])

    def remarks(
        self, remarks: Iterable[tuple[Record, str]], among: int = 0, general: Container[str] = ()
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

    def method_cell(self, fit: Record) -> str:
        """Blank, and so left out of a table, where there is only one method."""
        return fit["method"] if self.several_methods else ""

    def method_title(self, method: str) -> str:
        return str(self.analysis["methods"][method])

    def group_name(self, group: int) -> str:
        label = self.data["groups"][group]["label"]
        return f"block {label}" if self.data["grouping"] != "condition" else str(label)

    @property
    def distances_from(self) -> str:
        """What the tests of fit measure, to follow the word "distances"."""
        if "covariates" in self.analysis:
            return "of the Cox\N{EN DASH}Snell residuals from the unit exponential distribution"
        return f"from the {self.data['nonparametric']} distribution function"

    def with_unit(self, words: str) -> str:
        return f"{words} ({self.data['unit']})" if "unit" in self.data else words


def drawn_with(fits: Iterable[Record], key: str) -> list[Run]:
    """The runs that tell of this, such as their `priors` or their `chains`."""
    return [(fit, fit[fit["method"]]) for fit in fits if key in fit.get(fit["method"], {})]


def pooled_in(fit: Record) -> Record | None:
    """The summary of the parameter that is pooled over the blocks."""
    return next((each for each in fit["quantities"].values() if each["kind"] == POOLED), None)


def formula(record: Record) -> Math:
    return Math(record["tex"], record["text"], display=True)


def is_attained(fit: Record) -> bool:
    """Whether every parameter has a value: at a regular maximum, or on a study's bound."""
    return fit["status"] == "converged" or ("on_bound" in fit and "edge" not in fit)


def has_numbers(fit: Record) -> bool:
    """A method that draws may give intervals although some parameter has no mean."""
    return fit["status"] != "failed" or any(s["intervals"] for s in fit["parameters"].values())
