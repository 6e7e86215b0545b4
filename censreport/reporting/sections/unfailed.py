"""The finding of a test in which nothing failed."""

from __future__ import annotations

from censreport.inference import QUANTITIES
from censreport.inference.intervals.weibayes import KIND_FOR_NONE
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.numbers import inline
from censreport.reporting.text import Strong, Text, joined
from censreport.study.fit_record import summaries_in

_MOST_QUOTED = 5


def verdict(found: Analysed, fit: FitRecord) -> Text:
    """Nothing, for any other test."""
    unit = found.after_time
    bounds: list[Text] = []
    for key, own in summaries_in(fit).items():
        quantity = None if key in fit["parameters"] else QUANTITIES.get(own["kind"])
        if KIND_FOR_NONE not in own["intervals"] or not (quantity is None or quantity.in_finding):
            continue
        is_least = own["lower"] is not None and own["lower"] > 0
        if (end := own["lower"] if is_least else own["upper"]) is not None:
            side = " is at least " if is_least else " is at most "
            after = unit if quantity and quantity.is_time else ""
            role = found.names.role(fit["model"], key) if quantity is None else ""
            bounds.append(
                (
                    role and f"the {role} ",
                    found.symbol(fit, key),
                    side,
                    inline(end, found.prose_digits),
                    after,
                )
            )
    if not bounds:
        return ""
    return (
        Strong("Nothing failed, so there are bounds but no estimates."),
        f" Under the {found.family(fit)} model, with {found.level} confidence, ",
        joined(bounds[:_MOST_QUOTED]),
        ".",
    )
