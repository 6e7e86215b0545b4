"""The properties of the law that an analysis fitted."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.errors import InputError
from censreport.estimation import Estimate
from censreport.study.description import MOST_MEMBERS, request_description
from censreport.study.options import Options
from censreport.study.plain import Record


def add_properties(fits: Sequence[tuple[Estimate | None, Record]], options: Options) -> None:
    """Describe the best fit that has estimates, at use conditions, with a member for each block."""
    if not options.properties:
        return
    for estimate, record in fits:
        if estimate is not None and estimate.attained:
            try:
                record["properties"] = _described(estimate, options)
            except InputError as error:
                record["properties"] = {"reason": str(error)}
            return
    fits[0][1]["properties"] = {"reason": "No fit has estimates, so there is no law to describe."}


def _described(estimate: Estimate, options: Options) -> Record:
    model, family, point = estimate.model, estimate.model.family, estimate.point
    assert point is not None
    if not model.shares_laws:
        raise InputError("A regression has a law for each setting, so no one law is described.")
    labels = model.block_labels[:MOST_MEMBERS]
    members = [
        {
            each.name: float(each.natural(at))
            for each, at in zip(family.parameters, model.at_use(point, block), strict=True)
        }
        for block in range(len(labels) or 1)
    ]
    request = request_description(
        family.text, members, at=options.at or None, quantile=options.quantiles or None
    )
    return request.record() | ({"blocks": list(labels)} if labels else {})
