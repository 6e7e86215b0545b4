"""A fit's derived quantities by name, without the rest of an analysis."""

from censreport.inference.summarising import summarise
from censreport.inference.targets import quantity_targets


def quantity_summaries(estimate, request, at=(), quantiles=()):
    targets = quantity_targets(estimate.model, at, quantiles)
    found = summarise(estimate, targets, request).by_name
    return {target.name: found[target.key] for target in targets}
