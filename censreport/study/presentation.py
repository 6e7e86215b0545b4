"""What a study file says about how a part of its report is set: notes, sections and figures."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, cast

from censreport.data import Sample
from censreport.errors import InputError, unknown_name
from censreport.records.absent import ABSENT, optional, present
from censreport.records.analyses import Context
from censreport.records.descriptions import FURTHER_SECTIONS, USUAL_SECTIONS
from censreport.records.layout import Presentation, TableChoices

ANALYSIS_SECTIONS = (
    *("finding", "data", "listing", "comparison", "figures", "estimates", "quantities", "blocks"),
    *("stress", "covariates", "posterior", "pivotal", "bootstrap", "r-check", "formulas"),
    *("methods", "provenance", "predictions", "properties", "groups", "components", "causes"),
)
DESCRIPTION_SECTIONS = (*USUAL_SECTIONS, *FURTHER_SECTIONS)
CURVE_FIGURES = (
    *("panel", "cdf", "survival", "groups", "density", "kernel", "hazard", "methods"),
    *("probability", "probability-panel", "pp", "pp-panel", "qq", "qq-panel", "ttt", "life-stress"),
    "survival-in-use",
    *("incidence", "cause-probability", "cause-hazard"),
    "components",
)
PREDICTION_FIGURES = ("forecast", "predicted")
CHAIN_FIGURES = ("trace", "posterior", "running-mean", "autocorrelation")
FIGURES = (
    "design",
    "box",
    *CURVE_FIGURES,
    "residuals",
    "likelihood",
    "slices",
    *PREDICTION_FIGURES,
    *CHAIN_FIGURES,
)
MODEL_COLUMNS = (
    *("estimates", "rank", "parameters", "loglik", "-loglik", "-2loglik", "aic", "aicc", "bic"),
    *("caic", "hqic", "dic", "waic", "ml_aic", "delta_aic", "delta_bic", "weight"),
    *(f"{test}{part}" for test in ("ks", "ad", "cvm") for part in ("", "_p_value", "_p")),
    *("w_star", "a_star"),
)
KEYS = {"note", "sections", "figures", "figures_of"}
MOST_LISTED = 1000
"""Rows of a sample."""


def analysis_presentation(stated: Mapping[str, Any], data: str, sample: Sample) -> Presentation:
    """The `KEYS` that an `[[analysis]]` table has, checked, for one entry of its `data`."""
    shown = _stated(stated)
    _check("section", shown.get("sections", ()), ANALYSIS_SECTIONS)
    if table := {key: value for key, value in stated.get("table") or () if value is not None}:
        _check("column", table.get("columns", ()), MODEL_COLUMNS)
        shown = shown | {"table": cast(TableChoices, table)}
    for kind, target in map(figure_parts, shown.get("figures", ())):
        _check("figure", [kind], FIGURES)
        if target and kind not in CHAIN_FIGURES:
            raise InputError(
                f"The figure {kind} takes no name after a colon. "
                f"These do: {', '.join(CHAIN_FIGURES)}."
            )
    if drawn := stated.get("figures_of"):
        _check("data set in 'figures-of'", drawn, stated["data"])
        if "figures" not in shown:
            raise InputError("The key 'figures-of' needs the key 'figures'.")
        if data not in drawn:
            shown = shown | {"figures": [each for each in shown["figures"] if each == "box"]}
    if sample.is_weighted and "box" in shown.get("figures", ()):
        raise InputError("A box plot counts whole units, so it cannot take fractional weights.")
    if "listing" in shown.get("sections", ()) and sample.rows.count.size > MOST_LISTED:
        raise InputError(
            f"A listing takes up to {MOST_LISTED:,} rows, and {sample.name} has "
            f"{sample.rows.count.size:,}. Take 'listing' out of the sections."
        )
    return shown


def description_presentation(stated: Mapping[str, Any]) -> Presentation:
    """To give an order of Tsallis entropy is to ask for its section."""
    shown = _stated(stated)
    _check("section", shown.get("sections", ()), (*DESCRIPTION_SECTIONS, "all"))
    if "all" in shown.get("sections", ()):
        return shown | {"sections": list(DESCRIPTION_SECTIONS)}
    if "sections" not in shown and stated.get("tsallis") is not None:
        return shown | {"sections": [*USUAL_SECTIONS, "tsallis"]}
    return shown


def figure_parts(figure: str) -> tuple[str, str]:
    """The kind, and whose chain it shows, as in "trace:reliability(50)"."""
    kind, _, target = figure.partition(":")
    return kind.strip(), target.strip()


def chosen_figures(analysis: Context) -> list[tuple[str, str]] | None:
    """None where the usual figures are drawn."""
    shown = analysis.get("shown", {})
    if "figures" in shown:
        return [*map(figure_parts, shown["figures"])]
    return [] if "figures" not in shown.get("sections", ["figures"]) else None


def _stated(stated: Mapping[str, Any]) -> Presentation:
    sections, figures = (
        ABSENT if stated.get(key) is None else list(dict.fromkeys(stated[key]))
        for key in ("sections", "figures")
    )
    return present(
        Presentation(note=optional(stated.get("note")), sections=sections, figures=figures)
    )


def _check(noun: str, names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(noun, name, known)
