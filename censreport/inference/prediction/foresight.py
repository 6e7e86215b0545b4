"""The predictions of one sample's fit, with what they rest on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from censreport.data import Sample
from censreport.estimation import Estimate
from censreport.inference.bayes.losses import Loss
from censreport.inference.bayes.record import IMPROPER
from censreport.inference.fitted import Alone
from censreport.inference.infer import Inference
from censreport.inference.methods import DRAWING_METHODS
from censreport.inference.prediction.future import Future
from censreport.inference.prediction.kinds import Asked, Seen, futures_of
from censreport.inference.prediction.laws import Laws
from censreport.inference.prediction.outlook import Outlook, drawn_kinds
from censreport.inference.prediction.ways import WAYS, Refitted, way_for
from censreport.inference.summary import IntervalRequest
from censreport.models import Model
from censreport.models.predictors import predictors_of
from censreport.records.absent import known


@dataclass(frozen=True, eq=False)
class Foresight:
    futures: Sequence[Future]
    outlook: Outlook
    refitted: Refitted | None = None
    doubt: str | None = None
    """Why its intervals cannot be trusted, as a clause."""


def seen_in(model: Model, sample: Sample) -> Seen:
    if model.shares_laws:
        return Seen(model, sample.rows, sample.group_labels, sample.layout)
    return Seen(model, sample.rows, predictors_of(sample).described, sample.layout)


def foresee(
    found: Inference,
    asked: Sequence[Asked],
    request: IntervalRequest,
    losses: Sequence[Loss],
    why_not_resampled: str | None = None,
) -> Foresight | None:
    """None if the fit gave no law to predict from."""
    estimate, drawn = found.estimate, found.drawn
    futures = futures_of(seen_in(estimate.model, estimate.sample), asked)
    if drawn is not None and drawn.points is not None:
        draws = Laws(estimate.model, drawn.points, drawn.weights)
        kinds = drawn_kinds(estimate.method, request.kinds)
        outlook = Outlook.drawn(draws, kinds, losses, _law_of(known(drawn.ml)))
        return Foresight(futures, outlook, doubt=IMPROPER if drawn.is_improper else None)
    if (fit := _law_of(estimate)) is None:
        return None
    if estimate.method in DRAWING_METHODS:
        doubt = f"the method {estimate.method} gives no draws to average over"
        return Foresight(futures, Outlook.plugged_in(fit), doubt=doubt)
    alone = Alone.of(estimate, found.targets, request, is_asked=True)
    fit = replace(fit, weights=alone.weights)
    if not estimate.model.free_count:
        return Foresight(futures, Outlook.plugged_in(fit))
    way = way_for(alone.experiment, fit)
    if why_not_resampled or way is None:
        doubt = why_not_resampled or "these data cannot be resampled for this method"
        return Foresight(futures, Outlook.plugged_in(fit), doubt=doubt)
    refitted = next(known(WAYS[way].refit)(alone))
    outlook = Outlook.resampled(fit, way, estimate.model, refitted.refits)
    is_lost = way not in outlook.spreads
    return Foresight(
        futures, outlook, refitted, "most refits gave no estimate" if is_lost else None
    )


def _law_of(estimate: Estimate) -> Laws | None:
    if estimate.lawful is None or estimate.status == "unidentified":
        return None
    model, point = estimate.lawful
    return Laws(model, point[None])
