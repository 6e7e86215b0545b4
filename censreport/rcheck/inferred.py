"""A fit's summaries, and what R must be told to work them out for itself."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from censreport.arrays import Floats
from censreport.comparison.nested import Nested
from censreport.estimation.estimate import Estimate
from censreport.inference import INTERVALS, METHODS, Inference, IntervalRequest, Summary
from censreport.inference.bayes import DrawSettings
from censreport.inference.bayes.losses import SQUARED
from censreport.inference.prediction.foresight import Foresight
from censreport.inference.specimens import Resamples
from censreport.inference.targets import Target
from censreport.models import Model
from censreport.models.linear import COEFFICIENT
from censreport.rcheck.result import Path
from censreport.rcheck.typed_formula import formula_words
from censreport.records.absent import known
from censreport.records.fits import FitRecord
from censreport.records.summaries import BareSummary


@dataclass(frozen=True, eq=False)
class Inferred:
    """An `Inference`, with the `request` and `settings` that `infer` was given."""

    inference: Inference
    request: IntervalRequest = field(default_factory=IntervalRequest)
    settings: DrawSettings = field(default_factory=DrawSettings)
    profile: bool = True
    """Whether R follows the profiles, its slowest work. If not, those bounds are unchecked."""
    record: FitRecord | None = None
    """What is printed of it. R is then set beside these numbers, and repeats its bootstraps."""
    foresight: Foresight | None = field(default=None, kw_only=True)
    """What its predictions rest on."""
    tests: Resamples | None = None
    """Those behind the p-values of its tests of fit."""
    null: Estimate | None = None
    """The fit that ignores its blocks or covariates."""
    plain: Sequence[Nested] = ()
    """Its tests against the plain families that it is made of."""
    ratios: Mapping[Path, Nested] = field(default_factory=dict)
    """The bootstrapped tests of a model inside this one, by their paths in the records."""
    restricted: Mapping[str, Estimate] = field(default_factory=dict)
    """The fits under its model's hypotheses."""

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

    @property
    def observed(self) -> dict[str, float]:
        """The statistics that have a bootstrap p-value."""
        tests = {} if self.record is None else self.record["gof"]
        having = (name for name, test in tests.items() if test["p_value"] is not None)
        return {name: known(tests[name]["statistic"]) for name in having}

    @property
    def resamples(self) -> Resamples | None:
        """Those behind its bootstrap intervals, if R is to be given them."""
        return self.inference.resamples if self.record and METHODS[self.method].twin else None

    def path_of(self, target: Target) -> Path:
        return "quantities" if target.column is None else "parameters", target.name

    def printed(self, target: Target) -> BareSummary:
        if self.record is None:
            return self.inference.summaries[target.key].to_dict()
        return self.record["quantities" if target.column is None else "parameters"][target.name]

    @property
    def copies(self) -> dict[Path, Path]:
        """Where else the record holds a summary."""
        found: dict[Path, Path] = {}
        for target in self.inference.targets:
            if target.scale.kind == COEFFICIENT.name:
                found["regression", "coefficients", known(target.scale.place)] = self.path_of(
                    target
                )
            loss = self.settings.losses[0].name
            estimate = (*self.path_of(target), "estimate")
            found[self.method, "targets", target.key, "estimates", loss] = estimate
        return found

    def why_not_asked(self, kind: str) -> str | None:
        # A searched bound has resamples of its own, which are not kept.
        if INTERVALS[kind].resamples and (INTERVALS[kind].is_searched or self.resamples is None):
            return "R does not repeat this bootstrap"
        if (edge := self.inference.estimate.edge) is not None and edge.parts:
            return "R does not follow each group to an edge of its own"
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
            loss = self.settings.losses[0] if "losses" in METHODS[self.method].options else SQUARED
            keys["loss"] = {"kind": loss.kind, "constant": loss.constant}
            keys["loss"] |= {"balance": loss.balance} if loss.balance else {}
            priors = known(self.inference.drawn).priors
            keys["priors"] = {
                r_names[name]: {"kind": prior.kind, "arguments": list(prior.arguments)}
                for name, prior in priors.items()
            }
            if (joint := next(iter(priors.values())).joint) is not None:
                keys["jeffreys"] = joint.spec()
        if self.record and self.record["criteria"].get("dic") is not None:
            keys["criteria_ess"] = min(each["ess"] for each in keys["targets"])
        if self.is_simulated:
            parameters = self.inference.parameters.items()
            keys["deviations"] = {r_names[name]: each.se for name, each in parameters if each.se}
        return keys

    def _definition(self, target: Target) -> dict[str, Any]:
        if target.column is not None:
            return {"name": self.inference.estimate.model.r_names[target.key], "kind": "parameter"}
        asked: dict[str, Any] = {"name": target.key, "kind": target.kind, **target.spec}
        if target.argument is not None:
            asked["at"] = target.argument
        if target.constants:
            asked["constants"] = list(target.constants)
        if target.own is not None:
            scale = target.scale
            asked["scale"] = "real" if scale.lower < 0 else "log" if scale.upper > 1 else "logit"
            asked["formula"] = formula_words(target.own.formula)
            asked["terms"] = {str(k): self._definition(term) for k, term in target.terms.items()}
        return asked

    def _target(self, target: Target, summary: Summary) -> dict[str, Any]:
        asked = self._definition(target)
        asked["intervals"] = [kind for kind in summary.intervals if not self.why_not_asked(kind)]
        model = self.inference.estimate.model
        for kind in asked["intervals"]:
            for side, points in summary.intervals[kind].witnesses.items():
                given = [r_point(model, point) for point in points if np.isfinite(point).all()]
                asked.setdefault("witnesses", {})[f"{kind} {side}"] = given
        if (kept := self.resamples) is not None and target.key in kept.values:
            columns = {"values": kept.values, "errors": kept.errors, "scores": kept.scores}
            asked["resampled"] = {
                **{k: r_vector(own[target.key]) for k, own in columns.items() if target.key in own},
                "centre": summary.estimate,
                "inner": kept.has_inner_errors,
            }
        if self.is_simulated:
            details = self.inference.details[self.method]
            own = details.get("targets", {}).get(target.key, {})
            sizes = (own.get("ess"), own.get("ess_tail"), details.get("draws"))
            asked["ess"] = float(min(filter(None, sizes), default=self.settings.draws))
        return asked


def r_point(model: Model, point: Floats) -> dict[str, float]:
    return dict(zip(model.r_names.values(), (point / model.r_units).tolist(), strict=True))


def r_vector(values: Floats) -> list[float | str]:
    """JSON has no word for what is not finite, and R reads these."""
    words = {math.inf: "Inf", -math.inf: "-Inf"}
    return [x if math.isfinite(x) else words.get(x, "NA") for x in values.tolist()]


Subject: TypeAlias = Estimate | Inference | Inferred


def inferred_of(subject: Subject) -> Inferred | None:
    if isinstance(subject, Inference):
        return Inferred(subject)
    return subject if isinstance(subject, Inferred) else None


def estimate_of(subject: Subject) -> Estimate:
    if isinstance(subject, Inferred):
        return subject.inference.estimate
    return subject.estimate if isinstance(subject, Inference) else subject.standing
