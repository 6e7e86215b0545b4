"""Stored results, brought up to what today's reports read. Keys are only ever added.

This is the one place that reads a name or a sentence for its meaning, since the first files hold
nothing else.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping
from typing import Any, cast

from censreport.families.naming import labels_of
from censreport.records.claims import cell_settings
from censreport.records.descriptions import GROUPS
from censreport.records.reasons import INFINITE, NOT_LEADING
from censreport.records.results import Results
from censreport.records.simulations import briefly
from censreport.records.summaries import SummaryRecord
from censreport.study.labels import model_titles

_NAME = re.compile(
    r"(?P<kind>[^(\[]*)(?:\((?P<argument>[^)]*)\))?(?:\[(?P<place>.*)\])?", re.DOTALL
)
_REMEDY = re.compile(r" (?P<words>To install [\w ]+: )(?P<command>.+)")
_RANKS_LOW = re.compile(r"Only the \d+ leading models")
_ENDLESS = "the profile never falls that far"

_Stored = dict[str, Any]


def upgraded(results: Mapping[str, Any]) -> Results:
    """A copy. What is there already is left as it is."""
    whole = copy.deepcopy(dict(results))
    labels = labels_of(model_titles(whole))
    for analysis in whole.get("analyses", ()):
        data = analysis["data"]
        size, _, outcomes = data["description"].partition(": ")
        _add(data, size=size, outcomes=outcomes)
        for fit in analysis["fits"]:
            _add(fit, label=labels[fit["model"]])
            _upgrade_fit(fit)
        for chain in analysis.get("plots", {}).get("chains", ()):
            _name(chain.get("summary", {}), chain["parameter"])
    for description in whole.get("descriptions", ()):
        _upgrade_description(description)
    for row in (row for each in whole.get("simulations", ()) for row in each["rows"]):
        kinds = [name.partition("[")[0] for name in row["truth"]]
        _add(row, brief_truth=briefly(row["truth"], kinds))
    for claim in (claim for claim in whole.get("claims", ()) if "cell" in claim):
        _add(claim, cell_settings=cell_settings(claim["cell"]))
    return cast(Results, whole)


def upgraded_parameters(parameters: Mapping[str, Any]) -> dict[str, SummaryRecord]:
    """Of a fit that `fit --json` printed."""
    copies = copy.deepcopy(dict(parameters))
    for name, summary in copies.items():
        _name(summary, name)
    return copies


def _add(record: _Stored, **added: object) -> None:
    record |= {key: value for key, value in added.items() if key not in record}


def _upgrade_fit(fit: _Stored) -> None:
    blocks, check = fit.get("blocks", {}), fit.get("r_check", {})
    for part in filter(None, (fit, fit.get("local"), blocks.get("common"))):
        part["parameters"] = upgraded_parameters(part["parameters"])
    for name, summary in fit["quantities"].items():
        is_pooled = name == blocks.get("vary") or "weights" in summary
        _name(summary, name, "pooled" if is_pooled else {"coef[intercept]": "intercept"}.get(name))
    _mark_endless(fit)
    _name_functions(fit["cdf"])
    _add(fit["criteria"], ranked_by="aic", delta=fit["criteria"]["delta_aic"])
    for test in fit["gof"].values():
        if _RANKS_LOW.match(test.get("reason", "")):
            _add(test, cause=NOT_LEADING)
    if remedy := _REMEDY.search(check.get("reason", "")):
        _add(check, remedy=remedy.groupdict())
    if check.get("reference"):
        _add(check, routine=check["reference"].rpartition("::")[2])
    if "members" in fit.get("properties", {}):
        _upgrade_description(fit["properties"])


def _mark_endless(record: _Stored) -> None:
    """Each profile interval, however deep in a fit, that has no bound on one side."""
    is_interval = record.keys() == {"lower", "upper", "reason"}
    if is_interval and _ENDLESS in record["reason"] and None in record.values():
        _add(record, cause=INFINITE)
    for part in record.values():
        if isinstance(part, dict):
            _mark_endless(part)


def _upgrade_description(description: _Stored) -> None:
    _name_functions(description["cdf"])
    for member in description["members"]:
        _add(member, **{group: {} for group in GROUPS})
    entries = [e for own in description["members"] for g in GROUPS for e in own[g].values()]
    for pair in description["orderings"]:
        entries += (each[k] for each in pair.get("density_ratio", ()) for k in ("ratio", "slope"))
    for entry in (entry for entry in entries if "reason" in entry):
        cause, _, why = entry["reason"].partition(": ")
        _add(entry, cause=cause, why=why)


def _name_functions(cdf: _Stored) -> None:
    _add(cdf, functions=[name for name in ("P", "Phi") if f"{name}(" in cdf["text"]])


def _name(summary: _Stored, name: str, kind: str | None = None) -> None:
    parts = _NAME.fullmatch(name)
    if "kind" in summary or parts is None:
        return
    summary["kind"] = kind or parts["kind"]
    if parts["argument"]:
        summary["argument"] = float(parts["argument"])
    if parts["place"] is not None:
        summary["place"] = parts["place"]
