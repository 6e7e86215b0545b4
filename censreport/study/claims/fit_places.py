"""What can be claimed of an analysis: facts of its data, and the results of each fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np

from censreport.data import Sample
from censreport.inference.methods import METHODS, kinds_of
from censreport.study.analysis import Analysis
from censreport.study.claims.claim import Tolerance
from censreport.study.claims.derivatives import derivative
from censreport.study.claims.draw_errors import DrawErrors
from censreport.study.claims.names import Key, key_of
from censreport.study.claims.paths import every_number, says_infinite
from censreport.study.claims.places import Chance, Named, Place, Value, confusable
from censreport.study.fit_record import summaries_in
from censreport.study.plain import Record

ON_LOG_SCALE = Tolerance(0.05, False)
"""A log-likelihood has no natural zero, so a share of it means nothing."""
_NO_MAXIMUM = ("boundary", "unbounded", "unidentified")
_CRITERIA = ("aic", "aicc", "bic", "caic", "hqic")


def analysis_places(part: str, analysis: Analysis, record: Record) -> Iterator[Place]:
    """`record` is the analysis as results.json holds it, with R's values if R was asked."""
    about = {"part": part, "data": analysis.sample.name}
    yield Place(about, partial(_facts, analysis.sample, record))
    for fit, own in zip(analysis.fits, record["fits"], strict=True):
        values = _FitValues(own, DrawErrors(fit, analysis.options))
        labels = about | {"model": own["model"], "method": own["method"]}
        place = partial(Place, estimate=fit.estimate)
        for loss in values.losses:
            yield place(
                labels | ({"loss": loss} if loss else {}),
                partial(values.estimates, loss),
                computed=partial(values.squared_error, loss),
            )
        for kind in values.kinds:
            yield place(labels | {"interval": kind}, partial(values.bounds, kind))
        yield place(labels, values.others, computed=values.computed)


def _facts(sample: Sample, record: Record) -> Named:
    counts = {"n": sample.n, "failures": sample.failures, "censored": sample.n - sample.failures}
    facts: Record = counts | {"m": record["design"].get("m", sample.failures)}
    for group in record["data"]["groups"]:
        if "label" in group:
            facts |= {f"{name}[{group['label']}]": group[name] for name in counts}
    if sample.layout in ("progressive", "inspection"):
        rows, removed = sample.rows.split_removals()
        facts |= {"times": rows.upper.tolist(), "total_removed": int(removed.sum())}
        facts |= {
            "failed": rows.count.astype(int).tolist(),
            "removed": removed.astype(int).tolist(),
        }
    yield from every_number(facts)
    yield from every_number({key: record[key] for key in record.keys() - {"fits", "plots"}})


@dataclass(frozen=True)
class _FitValues:
    record: Record
    errors: DrawErrors

    @property
    def summaries(self) -> dict[str, Record]:
        return summaries_in(self.record)

    @property
    def losses(self) -> list[str | None]:
        if "losses" not in METHODS[self.record["method"]].options:
            return [None]
        return [*self.errors.options.losses] or ["squared"]

    @property
    def kinds(self) -> list[str]:
        """Those that were asked for too, since a fit with no maximum may not have given them."""
        suited = kinds_of(self.record["method"])
        asked = [kind for kind in self.errors.options.intervals if kind in suited]
        given = [kind for each in self.summaries.values() for kind in each["intervals"]]
        return list(dict.fromkeys(asked + given))

    def estimates(self, loss: str | None) -> Named:
        targets = self.record.get(self.record["method"], {}).get("targets", {}) if loss else {}
        for name, summary in self.summaries.items():
            found = targets.get(name, {}).get("estimates", {}).get(loss, summary["estimate"])
            r = self._from_r(name).get("estimate") if loss == self.losses[0] else None
            value = self._value(found, r, summary, self.errors.of_estimate(name, summary))
            yield (
                name,
                replace(value, parameter=name if name in self.record["parameters"] else None),
            )

    def squared_error(self, loss: str | None, key: Key) -> Value | None:
        """As in squared_error(alpha; 1.5), where 1.5 is the true value."""
        if key[:2] != ("squared", "error") or not key[-1][-1].isdigit():
            return None
        for name, value in self.estimates(loss):
            if key_of(name) == key[2:-1]:
                if not isinstance(value.python, float):
                    return value
                r = None if value.r is None else value.r - float(key[-1])
                square = replace(value, python=value.python - float(key[-1]), r=r).squared()
                chance = value.chance and replace(value.chance, is_of_root=True)
                return replace(square, chance=chance)
        return None

    def bounds(self, kind: str) -> Named:
        for name, summary in self.summaries.items():
            ours = _with_length(summary["intervals"].get(kind, {}))
            theirs = _with_length(self._from_r(name).get("intervals", {}).get(kind, {}))
            chances = self.errors.of_interval(name, summary, kind)
            about = ours if "reason" in ours else summary
            for end in ("lower", "upper", "length"):
                value = self._value(ours.get(end), theirs.get(end), about, chances.get(end))
                yield f"{end}({name})", value

    def others(self) -> Named:
        record, check = self.record, self.record.get("r_check", {})
        for name, summary in self.summaries.items():
            chance = self.errors.of_se(name, summary)
            se = self._value(summary["se"], self._from_r(name).get("se"), summary, chance)
            se, variance = confusable(se, se.squared(), "se", "variance")
            yield from {f"se({name})": se, f"sd({name})": se, f"variance({name})": variance}.items()
        yield from self._covariances()
        measures = {key: record[key] for key in ("loglik", "objective") if key in record}
        for name, number in (measures | {c: record["criteria"][c] for c in _CRITERIA}).items():
            value = self._value(number, check.get(name), record["criteria"])
            yield name, replace(value, tolerance=ON_LOG_SCALE)
        for name, test in record["gof"].items():
            yield name, self._value(test["statistic"], check.get(name), test)
            yield f"{name}_p", Value(test["p_naive"], reason=_why(test["p_naive"], test))
            draws = record.get("gof_bootstrap", {}).get("draws")
            chance = Chance(test.get("mcse"), draws, is_share=True) if draws else None
            value = Value(test["p_value"], reason=_why(test["p_value"], test), chance=chance)
            yield from {f"{name}_p_value": value, f"gof.{name}.p_value": value}.items()
        shared = {"n", "failures", "data", "design", "r_check"}
        yield from every_number({key: item for key, item in record.items() if key not in shared})

    def computed(self, key: Key) -> Value | None:
        if not self.summaries:
            # A fit that stopped with an error lists no names, so any may be meant.
            return Value(None, reason=self.record["reason"])
        return derivative(self.errors.fit.estimate, self.errors.options, key)

    def _covariances(self) -> Named:
        estimate = self.errors.fit.estimate
        if estimate is None or estimate.point is None or estimate.covariance is None:
            return
        model, matrix = estimate.model, estimate.covariance
        slopes = [each.slope(at) for each, at in zip(model.parameters, estimate.point, strict=True)]
        for i, j in permutations(np.flatnonzero(model.free), 2):
            pair = f"({model.names[i]}; {model.names[j]})"
            yield f"covariance{pair}", Value(float(matrix[i, j] * slopes[i] * slopes[j]))
            spread = np.sqrt(matrix[i, i] * matrix[j, j])
            yield f"correlation{pair}", Value(float(matrix[i, j] / spread))

    @property
    def _is_checked_by_parts(self) -> bool:
        """R's own draws give its values, whatever it made of ours."""
        options = METHODS[self.record["method"]].options
        return "draws" in options and "priors" not in options

    def _from_r(self, name: str) -> Mapping[str, Any]:
        """R's summaries by a method that it does not refit are taken at our estimate."""
        check = self.record.get("r_check", {})
        summaries = (check.get("posterior") or check.get("intervals") or {}).get("values", {})
        if check.get("verdict") == "unchecked" and not self._is_checked_by_parts:
            summaries = {}
        return {**summaries.get(name, {}), **check.get("parameters", {}).get(name, {})}

    def _value(
        self, number: float | None, r: float | None, about: Record, chance: Chance | None = None
    ) -> Value:
        if number is not None:
            return Value(number, r, chance=chance)
        if "tends_to" in about and not isinstance(about["tends_to"], str):
            about = {"reason": f"it tends to {about['tends_to']:g}"}
        reason = about.get("reason") or self.record.get("reason") or "it was not computed"
        is_absent = self.record["status"] in _NO_MAXIMUM and reason != "one-sided"
        if about.get("tends_to") == "infinity":
            reason = "infinite"
        return Value(None, r, reason, is_absent or says_infinite(reason))


def _why(number: float | None, about: Record) -> str | None:
    return about.get("reason") if number is None else None


def _with_length(bounds: Mapping[str, Any]) -> Record:
    lower, upper = bounds.get("lower"), bounds.get("upper")
    return {**bounds, "length": None if lower is None or upper is None else upper - lower}
