"""Stored results, brought up to what today's reports read. Keys are only ever added.

This is the one place that reads a name or a sentence for its meaning, since the first files hold
nothing else.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping
from typing import Any

from censreport.study.plain import Record

_NAME = re.compile(
    r"(?P<kind>[^(\[]*)(?:\((?P<argument>[^)]*)\))?(?:\[(?P<place>.*)\])?", re.DOTALL
)


def upgraded(results: Mapping[str, Any]) -> Record:
    """A copy. What is there already is left as it is."""
    whole = copy.deepcopy(dict(results))
    for analysis in whole.get("analyses", ()):
        for fit in analysis["fits"]:
            _name_summaries(fit)
    return whole


def _name_summaries(fit: Record) -> None:
    blocks = fit.get("blocks", {})
    for part in (fit, fit.get("local", {}), blocks.get("common", {})):
        for name, summary in part.get("parameters", {}).items():
            _name(summary, name)
    for name, summary in fit["quantities"].items():
        is_pooled = name == blocks.get("vary") or "weights" in summary
        _name(summary, name, "pooled" if is_pooled else {"coef[intercept]": "intercept"}.get(name))


def _name(summary: Record, name: str, kind: str | None = None) -> None:
    parts = _NAME.fullmatch(name)
    if "kind" in summary or parts is None:
        return
    summary["kind"] = kind or parts["kind"]
    if parts["argument"]:
        summary["argument"] = float(parts["argument"])
    if parts["place"] is not None:
        summary["place"] = parts["place"]
