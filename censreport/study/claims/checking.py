"""A set of claims against a set of results."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

from censreport.estimation.estimate import Estimate
from censreport.families.naming import known_family, labels_of
from censreport.records.absent import ABSENT, optional
from censreport.records.analyses import AnalysisRecord
from censreport.records.claims import (
    Address,
    ClaimRecord,
    ClaimSummary,
    Diagnosis,
    Judged,
    SavedFitRecord,
    cell_settings,
)
from censreport.records.results import Parts
from censreport.study.analysis import Analysis
from censreport.study.claims import conventions, diagnoses
from censreport.study.claims.claim import Claim, Printed
from censreport.study.claims.fit_places import ON_LOG_SCALE, analysis_places
from censreport.study.claims.grid_places import description_places, simulation_places
from censreport.study.claims.locating import Located, Locator
from censreport.study.claims.places import Convention
from censreport.study.claims.plan_places import plan_places
from censreport.study.claims.saved.examining import examined
from censreport.study.claims.verdicts import (
    ASSUMED_SIZE,
    DEFAULT_TOLERANCE,
    MULTIPLE,
    VERDICTS,
    Judgement,
    judge,
)
from censreport.study.labels import model_titles
from censreport.study.plain import plain

if TYPE_CHECKING:
    from censreport.study.plan_grid import PlanGrid


@dataclass(frozen=True)
class Claims:
    claims: Sequence[Claim] = ()
    names: Mapping[str, Sequence[str]] = field(default_factory=lambda: {"analyses": ["analysis 1"]})
    """Of the study's parts, in the order of their records, under the keys of results.json."""
    plans: Sequence[PlanGrid] = ()

    def of_simulations(self) -> Claims:
        """Those that can be judged with nothing but the simulations run."""
        names = self.names.get("simulations", ())
        is_all = not any(own for key, own in self.names.items() if key != "simulations")
        kept = [each for each in self.claims if is_all or each.address.get("part") in names]
        return replace(self, claims=kept)

    def judged(
        self, analyses: Sequence[Analysis], checked: Sequence[AnalysisRecord], parts: Parts
    ) -> Judged:
        """`checked` has the analyses' records, with R's values if R was asked."""
        if not self.claims:
            return {}
        pairs, saved = self.located(analyses, checked, parts)
        verdicts = [_verdict(*pair) for pair in pairs]
        estimates: dict[tuple[str, Estimate], dict[str, Printed]] = {}
        for (claim, located), (convention, _) in zip(pairs, verdicts, strict=True):
            if located and located.place.estimate and located.value.parameter and not convention:
                own = estimates.setdefault((claim.source, located.place.estimate), {})
                own[located.value.parameter] = located.restored(claim.numbers[0])

        @cache
        def of_fit(source: str, estimate: Estimate) -> list[Diagnosis]:
            return list(diagnoses.of_fit(estimate, estimates.get((source, estimate), {})))

        records, titles = [], self._titles({**parts, "analyses": checked})
        for (claim, located), (convention, found) in zip(pairs, verdicts, strict=True):
            causes: list[Diagnosis] = []
            if convention:
                causes.append(diagnoses.of_convention(convention, found))
            elif located and found.verdict in ("close", "differs"):
                causes += diagnoses.of_claim(claim, located, found)
                if located.place.estimate and not causes:
                    causes += claim.causes or of_fit(claim.source, located.place.estimate)
            records.append(_record(claim, located, found, causes, convention, titles))
        judged = Judged(claims=records, claim_summary=_summary(records))
        return judged | {"saved_fits": saved} if saved else judged

    def _titles(self, records: Mapping[str, Any]) -> dict[str, str]:
        """Of the study's parts, by their names."""
        return {
            name: record["title"]
            for key, names in self.names.items()
            for name, record in zip(names, records.get(key, ()), strict=False)
            if "title" in record
        }

    def located(
        self, analyses: Sequence[Analysis], checked: Sequence[AnalysisRecord], parts: Parts
    ) -> tuple[list[tuple[Claim, Located | None]], list[SavedFitRecord]]:
        """Each claim with its result, and the findings on saved fits.

        Raises for a claim that addresses nothing.
        """
        names = self.names
        places = chain(
            *map(analysis_places, names["analyses"], analyses, checked),
            *map(description_places, names.get("descriptions", ()), parts.get("descriptions", ())),
            *map(
                plan_places, names.get("plan_tables", ()), self.plans, parts.get("plan_tables", ())
            ),
            *map(simulation_places, names.get("simulations", ()), parts.get("simulations", ())),
        )
        labels = labels_of(model_titles({**parts, "analyses": checked}))
        typed = {name: label for name, label in labels.items() if not known_family(name)}
        locator = Locator(places, typed)
        claims: list[Claim] = []
        saved = []
        for claim in self.claims:
            record, own = examined(claim, locator) if claim.saved else (None, [claim])
            claims += own
            saved += [record] if record else []
        return [(claim, locator.locate(claim)) for claim in claims], saved


def _verdict(claim: Claim, located: Located | None) -> tuple[Convention | None, Judgement]:
    found = judge(claim, located.value if located else None)
    return (located and conventions.matching(claim, located.value, found)) or (None, found)


def _record(
    claim: Claim,
    located: Located | None,
    found: Judgement,
    causes: list[Diagnosis],
    convention: Convention | None,
    titles: Mapping[str, str],
) -> ClaimRecord:
    labels = {**claim.address, **(located.place.labels if located else {})}
    numbers, is_random = [each.number for each in claim.numbers], found.mcse is not None
    record = ClaimRecord(
        model=labels.pop("model", ""),
        quantity=claim.quantity,
        claimed=numbers if numbers[1:] else numbers[0],
        value=located.value.python if located else None,
        verdict=found.verdict,
        printed=claim.text,
        r=optional(located.value.r) if located else ABSENT,
        source=claim.source or ABSENT,
        **cast(Address, labels),
        part_title=titles.get(labels.get("part", ""), ABSENT),
        cell_settings=cell_settings(labels["cell"]) if "cell" in labels else ABSENT,
        convention=convention.code if convention else ABSENT,
        basis=optional(found.basis),
        allowed=optional(found.allowed),
        mcse=optional(found.mcse),
        source_size=(claim.size or ASSUMED_SIZE) if is_random else ABSENT,
        size_assumed=claim.size is None if is_random else ABSENT,
        tolerance=str(found.tolerance) if found.tolerance else ABSENT,
        reason=optional(found.reason),
        cause=ABSENT,
        diagnoses=causes or ABSENT,
        remark=claim.remark or ABSENT,
    )
    return plain(record)


def _summary(records: Sequence[ClaimRecord]) -> ClaimSummary:
    counts = Counter(record["verdict"] for record in records)
    random = [record for record in records if "mcse" in record]
    return {
        "counts": {verdict: counts[verdict] for verdict in VERDICTS},
        "default_tolerance": str(DEFAULT_TOLERANCE),
        "default_log_tolerance": str(ON_LOG_SCALE),
        "monte_carlo": {
            "claims": len(random),
            "multiple": MULTIPLE,
            "misses_by_chance": len(random) * math.erfc(MULTIPLE / math.sqrt(2)),
            "assumed_size": ASSUMED_SIZE,
            "assumed_for": sum(record["size_assumed"] for record in random),
        },
    }
