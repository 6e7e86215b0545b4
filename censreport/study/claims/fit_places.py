"""What can be claimed of an analysis: facts of its data, and the results of each fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import cast, get_args

from censreport.data import Sample
from censreport.inference.methods import METHODS, kinds_of
from censreport.records.absent import known
from censreport.records.analyses import AnalysisRecord
from censreport.records.checks import RValues
from censreport.records.comparisons import CRITERIA, Ranking
from censreport.records.fits import FitRecord, is_local, run_of
from censreport.records.reasons import INFINITE, INFINITY, ONE_SIDED, Explained, cause_of
from censreport.records.runs import estimate_under
from censreport.records.summaries import NO_BOUNDS, IntervalRecord, SummaryRecord, estimated_in
from censreport.study.analysis import Analysis
from censreport.study.claims import conventions
from censreport.study.claims.claim import Tolerance
from censreport.study.claims.derivatives import derivative
from censreport.study.claims.draw_errors import DrawErrors
from censreport.study.claims.names import Key, key_of
from censreport.study.claims.paths import every_number
from censreport.study.claims.places import Chance, Named, Place, Value, confusable, missing
from censreport.study.claims.predicted_places import prediction_places
from censreport.study.fit_record import summaries_in

ON_LOG_SCALE = Tolerance(0.05, False)
"""A log-likelihood has no natural zero, so a share of it means nothing."""
_NO_MAXIMUM = ("boundary", "unbounded", "unidentified")


def analysis_places(part: str, analysis: Analysis, record: AnalysisRecord) -> Iterator[Place]:
    """`record` is the analysis as results.json holds it, with R's values if R was asked."""
    about = {"part": part, "data": analysis.sample.name}
    yield Place(about, partial(_facts, analysis.sample, record))
    for fit, own in zip(analysis.fits, record["fits"], strict=True):
        values = _FitValues(own, DrawErrors(fit, analysis.options), analysis.sample)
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
        if fit.foresight is not None:
            request = analysis.options.interval_request()
            yield from prediction_places(labels, own, fit.foresight, request)


def _facts(sample: Sample, record: AnalysisRecord) -> Named:
    counts = {"n": sample.n, "failures": sample.failures, "censored": sample.n - sample.failures}
    facts: dict[str, object] = {**counts, "m": record["design"].get("m", sample.failures)}
    for group in record["data"]["groups"]:
        if "label" in group:
            facts |= {
                f"{key}[{group['label']}]": group[key] for key in ("n", "failures", "censored")
            }
    if sample.layout in ("progressive", "inspection"):
        rows, removed = sample.rows.split_removals()
        facts |= {"times": rows.upper.tolist(), "total_removed": int(removed.sum())}
        facts |= {
            "failed": rows.count.astype(int).tolist(),
            "removed": removed.astype(int).tolist(),
        }
    yield from every_number(facts)
    yield from every_number({k: item for k, item in record.items() if k not in ("fits", "plots")})


@dataclass(frozen=True)
class _FitValues:
    record: FitRecord
    errors: DrawErrors
    sample: Sample

    @property
    def summaries(self) -> dict[str, SummaryRecord]:
        return estimated_in(summaries_in(self.record))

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
        # What comes unasked after the default would make a claim that names no kind ambiguous.
        most = None if run_of(self.record) else 1
        given = [kind for each in self.summaries.values() for kind in [*each["intervals"]][:most]]
        return list(dict.fromkeys(asked + given))

    def estimates(self, loss: str | None) -> Named:
        run = run_of(self.record)
        for name, summary in self.summaries.items():
            found = summary["estimate"]
            if loss and run and name in run["targets"]:
                found = estimate_under(run["targets"][name], loss)
            r = self._from_r(name).get("estimate") if loss == self.losses[0] else None
            value = self._value(found, r, summary, self.errors.of_estimate(name, summary))
            is_parameter = name in self.record["parameters"]
            value = replace(value, parameter=name if is_parameter else None)
            yield from self._either_way(name, value, value.reciprocal())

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
            bounds = summary["intervals"].get(kind, NO_BOUNDS)
            theirs = _ends(self._from_r(name).get("intervals", {}).get(kind, NO_BOUNDS))
            chances = self.errors.of_interval(name, summary, kind)
            about = bounds if "reason" in bounds else summary
            ends = {
                end: self._value(ours, theirs[end], about, chances.get(end))
                for end, ours in _ends(bounds).items()
            }
            for end, other in (("lower", "upper"), ("upper", "lower")):
                yield from self._either_way(name, ends[end], ends[other].reciprocal(), end)
            yield ("length", name), ends["length"]

    def others(self) -> Named:
        record = self.record
        for name, summary in self.summaries.items():
            chance = self.errors.of_se(name, summary)
            se = self._value(summary["se"], self._from_r(name).get("se"), summary, chance)
            square = (summary["estimate"] or 0.0) * (summary["estimate"] or 0.0)
            inverted = se.times(1 / square) if square else Value(None)
            se, variance = confusable(se, se.squared(), "se", "variance")
            if (summary["estimate"] or 0.0) > 0:
                of_log = {"se-of-log": se.times(1 / known(summary["estimate"]))}
                se = replace(se, mistaken_for={**se.mistaken_for, **of_log})
            for measure in ("se", "sd"):
                yield from self._either_way(name, se, inverted, measure)
            yield ("variance", name), variance
        yield from self._covariances()
        yield from conventions.of_measures(dict(self._measures()), record, self.sample).items()
        shared = {"n", "failures", "data", "design", "r_check"}
        yield from every_number({key: item for key, item in record.items() if key not in shared})

    def _measures(self) -> Iterator[tuple[str, Value]]:
        record, criteria = self.record, self.record["criteria"]
        for name in ("loglik", "objective"):
            if name in record:
                value = self._value(record[name], self._by_r(name), criteria)
                yield name, replace(value, tolerance=ON_LOG_SCALE)
        numbers = cast(Mapping[str, float | None], criteria)
        for name in (key for key in (*CRITERIA, *get_args(Ranking)) if key in criteria):
            error = f"{name}_mcse"
            chance = self.errors.of_criterion(numbers[error]) if error in numbers else None
            value = self._value(numbers[name], self._by_r(f"criteria.{name}"), criteria, chance)
            yield name, replace(value, tolerance=ON_LOG_SCALE)
        for name, test in record["gof"].items():
            r = {key: self._by_r(f"gof.{name}.{key}") for key in test}
            yield name, self._value(test["statistic"], r["statistic"], test)
            yield f"{name}_p", Value(test["p_naive"], r["p_naive"], _why(test["p_naive"], test))
            draws = record.get("gof_bootstrap", {}).get("draws")
            chance = Chance(test.get("mcse"), draws, is_share=True) if draws else None
            value = Value(test["p_value"], r["p_value"], _why(test["p_value"], test), chance=chance)
            yield from {f"{name}_p_value": value, f"gof.{name}.p_value": value}.items()

    def _either_way(self, name: str, value: Value, inverted: Value, measure: str = "") -> Named:
        """A parameter may be claimed as its reciprocal, under its own name or under that one's."""

        def called(name: str) -> str | tuple[str, str]:
            return (measure, name) if measure else name

        parameters = self.record["parameters"]
        if name not in parameters or not (parameters[name]["estimate"] or 0.0) > 0:
            yield called(name), value
            return
        own, inverted = parameters[name], replace(inverted, parameter=None)
        powers = () if measure else tuple(conventions.powers_of_scale(name, parameters))
        others = (conventions.reciprocal(name, own, inverted), *powers)
        yield called(name), replace(value, conventions=others)
        other = conventions.INVERSES.get(own["kind"])
        if other and all(each["kind"] != other for each in self.summaries.values()):
            inverted = replace(
                inverted, reason=f"The {other} is 1/{own['kind']}.", conventions=powers
            )
            yield called(f"{other}[{own['place']}]" if "place" in own else other), inverted

    def _by_r(self, path: str) -> float | None:
        check = self.record.get("r_check")
        return check["numbers"]["values"].get(path) if check and "numbers" in check else None

    def computed(self, key: Key) -> Value | None:
        if not self.summaries:
            # A fit that stopped with an error lists no names, so any may be meant.
            return Value(None, reason=self.record["reason"])
        return derivative(self.errors.fit.estimate, self.errors.options, key)

    def _covariances(self) -> Named:
        names, matrix = (
            self.record["covariance"]["names"],
            self.record["covariance"]["matrix"] or [],
        )
        for i, j in permutations(range(len(matrix)), 2):
            pair, spread = f"{names[i]}; {names[j]}", (matrix[i][i] * matrix[j][j]) ** 0.5
            yield ("covariance", pair), Value(matrix[i][j])
            yield ("correlation", pair), Value(matrix[i][j] / spread if spread else None)

    @property
    def _is_checked_by_parts(self) -> bool:
        """R's own draws give its values, whatever it made of ours."""
        options = METHODS[self.record["method"]].options
        return "draws" in options and "priors" not in options

    def _from_r(self, name: str) -> RValues:
        """R's summaries by a method that it does not refit are taken at our estimate."""
        if (check := self.record.get("r_check")) is None:
            return {}
        part = check.get("posterior") or check.get("intervals")
        is_usable = check["verdict"] != "unchecked" or self._is_checked_by_parts
        summary = part["values"].get(name, {}) if part and is_usable else RValues()
        return summary | check["parameters"].get(name, {})

    def _value(
        self, number: float | None, r: float | None, about: Explained, chance: Chance | None = None
    ) -> Value:
        if number is not None:
            return Value(number, r, chance=chance)
        limit = about.get("tends_to")
        if limit == INFINITY:
            about = {"reason": INFINITE}
        elif isinstance(limit, int | float):
            about = {"reason": f"it tends to {limit:g}"}
        value = missing(about)
        reason = value.reason or self.record.get("reason") or "it was not computed"
        has_none = self.record["status"] in _NO_MAXIMUM and not is_local(self.record)
        is_absent = has_none and cause_of(about) != ONE_SIDED
        return replace(value, r=r, reason=reason, is_absent=is_absent or value.is_absent)


def _why(number: float | None, about: Explained) -> str | None:
    return about.get("reason") if number is None else None


def _ends(bounds: IntervalRecord) -> dict[str, float | None]:
    lower, upper = bounds["lower"], bounds["upper"]
    length = None if lower is None or upper is None else upper - lower
    return {"lower": lower, "upper": upper, "length": length}
