"""A fit's summaries, and what R must be told to work them out for itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from censreport.estimation.estimate import Estimate
from censreport.inference import INTERVALS, METHODS, Inference, IntervalRequest, Summary
from censreport.inference.bayes import DrawSettings
from censreport.inference.bayes.priors import priors_for
from censreport.inference.targets import Target


@dataclass(frozen=True, eq=False)
class Inferred:
    """An `Inference`, with the `request` and `settings` that `infer` was given."""

    inference: Inference
    request: IntervalRequest = field(default_factory=IntervalRequest)
    settings: DrawSettings = field(default_factory=DrawSettings)
    profile: bool = True
    """Whether R follows the profiles, its slowest work. If not, those bounds are unchecked."""

    @property
    def method(self) -> str:
        return self.inference.estimate.method

    @property
    def has_priors(self) -> bool:
        return "priors" in METHODS[self.method].options

    @property
    def is_simulated(self) -> bool:
        return "draws" in METHODS[self.method].options

    @property
    def stated(self) -> list[tuple[Target, Summary]]:
        """The summaries that state a number which was estimated."""
        every = ((t, self.inference.summaries[t.key]) for t in self.inference.targets)
        return [
            (target, own)
            for target, own in every
            if not own.fixed and (own.estimate is not None or own.intervals or own.is_infinite)
        ]

    def why_not_asked(self, kind: str) -> str | None:
        if INTERVALS[kind].resamples:
            return "R does not repeat the bootstrap"
        if INTERVALS[kind].is_searched and not self.profile:
            return "R was not asked to follow this fit's profiles"
        return None

    def question(self) -> dict[str, Any]:
        """The keys that this adds to the fit's request."""
        if not self.stated:
            return {}
        request, model = self.request, self.inference.estimate.model
        keys: dict[str, Any] = {
            "targets": [self._target(*pair) for pair in self.stated],
            "level": request.level,
            "sides": request.sides,
            "clip": request.clip,
        }
        r_names = model.r_names
        if self.has_priors:
            loss = self.settings.losses[0]
            keys["loss"] = {"kind": loss.kind, "constant": loss.constant}
            keys["priors"] = {
                r_names[name]: {"kind": prior.kind, "arguments": list(prior.arguments)}
                for name, prior in priors_for(model, self.settings.priors).items()
            }
        if self.is_simulated:
            parameters = self.inference.parameters.items()
            keys["deviations"] = {r_names[name]: each.se for name, each in parameters if each.se}
        return keys

    def _target(self, target: Target, summary: Summary) -> dict[str, Any]:
        asked: dict[str, Any] = {"name": target.key, "kind": target.kind, **target.spec}
        if target.column is not None:
            asked |= {
                "name": self.inference.estimate.model.r_names[target.key],
                "kind": "parameter",
            }
        if target.argument is not None:
            asked["at"] = target.argument
        asked["intervals"] = [kind for kind in summary.intervals if not self.why_not_asked(kind)]
        if self.is_simulated:
            details = self.inference.details[self.method]
            own = details.get("targets", {}).get(target.key, {})
            sizes = (own.get("ess"), own.get("ess_tail"), details.get("draws"))
            asked["ess"] = float(min(filter(None, sizes), default=self.settings.draws))
        return asked


Subject: TypeAlias = Estimate | Inference | Inferred


def inferred_of(subject: Subject) -> Inferred | None:
    if isinstance(subject, Inference):
        return Inferred(subject)
    return subject if isinstance(subject, Inferred) else None


def estimate_of(subject: Subject) -> Estimate:
    if isinstance(subject, Inferred):
        return subject.inference.estimate
    return subject.estimate if isinstance(subject, Inference) else subject.standing
