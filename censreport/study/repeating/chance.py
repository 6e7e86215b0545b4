"""Which numbers are random, and their Monte Carlo errors where those are known."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scipy import special

from censreport.inference import METHODS
from censreport.records.analyses import AnalysisRecord
from censreport.records.results import Results
from censreport.records.summaries import estimated_in
from censreport.simulation.measures import MEASURES
from censreport.study.analysis import Analysis
from censreport.study.claims.draw_errors import DrawErrors
from censreport.study.claims.fit_places import analysis_places
from censreport.study.claims.places import Chance
from censreport.study.claims.verdicts import MULTIPLE
from censreport.study.fit_record import summaries_in
from censreport.study.repeating.gaps import Gap

FALSE_ALARM = 0.001
"""The chance that Monte Carlo error alone makes any number of a report differ."""
_FEWEST_BEYOND = 10
"""Draws beyond a bound, for its error to be well known."""
_FEWEST_REPLICATES = 100

_REFITS = {"bootstrap", "calibration", "gof_bootstrap", "prediction_bootstrap"}
_FIXED = {"n", "failures", "free_parameters", "design", "data", "argument"}
_FIXED |= {"draws", "inner_draws", "chains", "burn_in"}


@dataclass(frozen=True)
class Luck:
    """What is known of the error of a random number."""

    chance: Chance | None = None
    is_reliable: bool = False

    @classmethod
    def of(cls, chance: Chance, is_reliable: bool = True) -> Luck:
        return cls() if chance.error is None else cls(chance, is_reliable)


@dataclass
class Chances:
    analyses: Sequence[Analysis]
    results: Results
    """Theirs. No error is taken from the report that is being judged."""
    _known: dict[tuple[int, str, str], dict[float, Chance]] = field(default_factory=dict)

    def of(self, gap: Gap) -> Luck | None:
        """None if no random number went into it."""
        words, beside = gap.words, gap.recomputed[-2]
        if words[0] == "simulations":
            return _of_simulation(gap)
        if words[0] in ("claims", "claim_summary"):
            return self._of_claim(gap)
        if isinstance(beside, Mapping) and "mcse" in beside and "draws" in beside:
            if words[-1] == "p_value":
                return Luck.of(Chance(beside["mcse"], beside["draws"], is_share=True))
            if words[-1] in ("failed", "mcse"):
                return Luck()
        return self._of_fit(gap) if words[0] == "analyses" and gap.sides("fits")[1] else None

    def _of_fit(self, gap: Gap) -> Luck | None:
        fit, own = gap.sides("fits")[1], gap.words[2:]
        if _FIXED.intersection((own[0], own[-1])) and "targets" not in own:
            return None
        errors = self._errors(gap.keys[1], fit)
        if isinstance(gap.now, float) and (found := errors.get(gap.now)):
            tail = (1 - gap.sides("analyses")[1]["options"]["level"]) / 2
            is_extreme = own[-1] in ("lower", "upper") and found.size * tail < _FEWEST_BEYOND
            return Luck.of(found, not is_extreme)
        # An account of the draws: their errors and diagnostics, and how the refits ended.
        is_account = own[0] in _REFITS or own[0] in METHODS or "mcse" in own
        is_drawn = any(each["estimate"] in errors for each in fit["parameters"].values())
        may_be_null = bool(errors) and None in (gap.was, gap.now) and own[-1] != "loglik"
        return Luck() if is_account or is_drawn or may_be_null else None

    def _errors(self, number: Any, fit: Mapping[str, Any]) -> dict[float, Chance]:
        """Those by which claims are judged. They go by value, since a record repeats some."""
        key = (number, fit["model"], fit["method"])
        if key not in self._known:
            analysis, record = self.analyses[number], self.results["analyses"][number]
            at = next(at for at, each in enumerate(record["fits"]) if each is fit)
            found = _errors_of(replace(analysis, fits=(analysis.fits[at],)), record, at)
            self._known[key] = {value: own for value, own in found if own and type(value) is float}
        return self._known[key]

    def _of_claim(self, gap: Gap) -> Luck | None:
        """A claim's value is judged where it stands among the results."""
        claim = gap.sides("claims")[1]
        if gap.words[0] == "claim_summary":
            return (
                Luck() if any("mcse" in each for each in self.results.get("claims", ())) else None
            )
        is_given = gap.words[-1] in ("claimed", "source_size")
        return Luck() if claim and "mcse" in claim and not is_given else None


def _errors_of(
    alone: Analysis, record: AnalysisRecord, at: int
) -> Iterator[tuple[Any, Chance | None]]:
    fit = record["fits"][at]
    for place in analysis_places("", alone, record | {"fits": [fit]}):
        yield from ((value.python, value.chance) for _, value in place.named())
    # Claims leave out the intervals that came unasked.
    errors = DrawErrors(alone.fits[0], alone.options)
    for name, summary in estimated_in(summaries_in(fit)).items():
        for kind, bounds in summary["intervals"].items():
            own = errors.of_interval(name, summary, kind)
            yield from ((bounds["lower"], own.get("lower")), (bounds["upper"], own.get("upper")))


def allowance(gap: Gap, chance: Chance, among: int) -> float:
    """For the gap between two runs of the same size, when `among` random numbers are compared."""
    assert chance.error is not None
    error, step = chance.error, 0.0
    if chance.is_share and 0 <= gap.was <= 1:
        # Pooled, as in a test of two proportions: a share of 0 or 1 has no spread of its own.
        share = (gap.was + gap.now) / 2
        error, step = math.sqrt(share * (1 - share) / chance.size), 1 / chance.size
    multiple = -special.stdtrit(max(chance.size - 1, 1), FALSE_ALARM / (2 * among))
    return max(float(multiple), MULTIPLE) * math.sqrt(2) * error + step


def _of_simulation(gap: Gap) -> Luck | None:
    row, own = gap.sides("rows")[1], gap.words[2:]
    if row is None:
        return None
    if own[0] in ("mcse", "counts"):
        return Luck()
    measure = MEASURES.get(own[0])  # type: ignore[call-overload]
    error = row["mcse"].get(own[0])
    if measure is None or (own[0] == "true_value" and error is None):
        return None
    is_reliable = measure.is_share or (
        measure.about not in row["cautions"] and row["replicates"] >= _FEWEST_REPLICATES
    )
    return Luck.of(Chance(error, row["replicates"], measure.is_share), is_reliable)
