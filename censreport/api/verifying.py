"""verify: Python beside R, and both beside what someone has claimed."""

from __future__ import annotations

import copy
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from censreport import reporting
from censreport.api.results import Comparison
from censreport.errors import InputError
from censreport.options import options_of
from censreport.records.analyses import AnalysisRecord
from censreport.records.claims import ClaimRecord, Judged, SavedFitRecord
from censreport.records.results import VerifiedAnalysis, VerifiedStudy
from censreport.reporting.names import Names
from censreport.reporting.sections import audit, saved_fits
from censreport.reporting.sections import claims as claim_sections
from censreport.study import Analysis, read_study
from censreport.study.analysis import verify_all
from censreport.study.claims import Claims, implied_options, read_claims
from censreport.study.claims.reading import ONLY_SAVED, claims_content
from censreport.study.model_texts import FORMULA_OPTIONS
from censreport.study.option_values import USUAL
from censreport.study.repeating.recipe import Recipe, as_keys

if TYPE_CHECKING:
    import pandas as pd

_MOST_CLAIMS_LISTED = 30
_PLURALS = {each.name: each.plural for each in options_of("verify").values()}


@dataclass(frozen=True)
class Against:
    """A file of claims as it was read, since it may have changed when a report is written."""

    claims: Claims
    file: str
    content: bytes
    parameters: object
    model: str | None
    """What a saved fit is of, where several models are fitted."""

    def added_to(self, recipe: Recipe) -> Recipe:
        table = as_keys({"file": self.file, "model": self.model, "parameters": self.parameters})
        return replace(recipe.stating(claims=[table]), made={self.file: self.content})


@dataclass(frozen=True, eq=False, repr=False)
class Verified(Comparison):
    """A comparison, with a verdict on each claimed value."""

    _judged: Judged
    _against: Against

    @property
    def claims(self) -> list[ClaimRecord]:
        return list(copy.deepcopy(self._judged["claims"]))

    @property
    def saved_fits(self) -> list[SavedFitRecord]:
        """For a fit saved from R: the findings on its estimate, standard errors and objective."""
        return list(copy.deepcopy(self._judged.get("saved_fits", ())))

    def claims_frame(self) -> pd.DataFrame:
        """A row for each claim."""
        return claim_sections.every_claim(self.claims).frame()

    def to_dict(self) -> VerifiedAnalysis:
        """What `censreport verify --against FILE --json` prints."""
        return {**super().to_dict(), **copy.deepcopy(self._judged)}

    def view(self, full: bool = False) -> reporting.View:
        return verified_view([self.to_dict()], self._judged, full)


def is_study(data: object) -> bool:
    return isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".toml"


def claims_in(against: object, parameters: object = None, model: str | None = None) -> Against:
    if against is None:
        raise InputError(f"{ONLY_SAVED}, so it needs the option against.")
    if not isinstance(against, str | os.PathLike):
        raise InputError("against is the path of a CSV file of claims, or of an .rds file.")
    file, content = Path(against).expanduser(), claims_content(against)
    claims = Claims(read_claims(against, {"model": model} if model else None, parameters, content))
    return Against(claims, str(file.absolute()), content, parameters, model)


def settings_for(
    claims: Claims, models: Sequence[str] | None, options: dict[str, Any]
) -> tuple[Sequence[str] | None, dict[str, Any]]:
    """The models and options. One that is not given is set to what the claims speak of."""
    implied = implied_options(claims.claims)
    given = {name for name, value in options.items() if value is not None}
    named = implied.pop("model", None)
    if models is None and not given & set(FORMULA_OPTIONS):
        if not named and (saved := claims.claims[0].saved):
            raise InputError(
                f"{claims.claims[0].origin} holds a result of {saved.kind}, which does not say "
                "what was fitted. Name the family, as in --models weibull, or type it with --cdf."
            )
        if not named:
            raise InputError("The claims name no model. Add a column model, or the option models.")
        models = named
    if given & {"method", "methods"}:
        implied = {k: v for k, v in implied.items() if k not in ("interval", "loss")}
    unset: dict[str, Any] = {k: v for k, v in implied.items() if not given & {k, _PLURALS.get(k)}}
    if "quantities" in unset:
        unset["quantities"].append(USUAL)
    if saved := claims.claims[0].saved:
        unset |= {name: value for name, value in saved.implied.items() if name in unset}
    return models, options | unset


def verified(analysis: Analysis, against: Against) -> Verified:
    if not analysis.is_verified:
        analysis = analysis.verified()
    return Verified(analysis, against.claims.judged([analysis], [analysis.to_dict()], {}), against)


def verify_study(path: str, options: dict[str, Any]) -> VerifiedStudy:
    """The fits of every analysis and the study's claims. Nothing is written."""
    for name in (name.replace("_", "-") for name, value in options.items() if value is not None):
        raise InputError(f"{name} cannot be added to a study file. Put it in the file.")
    study = read_study(path)
    study = study if study.claims.claims else replace(study, simulations=())
    analyses, parts = study.complete(None)
    analyses = verify_all(analyses)
    records = [analysis.to_dict() for analysis in analyses]
    judged = study.claims.judged(analyses, records, parts)
    if not records and not judged:
        raise InputError("The study has no [[analysis]] and no [[claims]], so nothing to verify.")
    return {
        "fits": [fit for each in records for fit in each["fits"]],
        "analyses": records,
        **judged,
    }


def verified_view(
    analyses: Sequence[AnalysisRecord], judged: Judged, full: bool = False
) -> reporting.View:
    checks = [
        block for analysis in analyses for block in reporting.check_view(analysis, full).blocks
    ]
    claims, names = judged.get("claims", ()), Names.of({"analyses": analyses}, as_typed=True)
    first = [*saved_fits.blocks(judged, names)]
    if not full and len(claims) > _MOST_CLAIMS_LISTED:
        verdicts = [block for block in checks if not isinstance(block, reporting.Table)]
        return reporting.View([*first, *verdicts, *audit.blocks(claims, names)])
    tables = claim_sections.blocks(judged, names) if claims else ()
    return reporting.View([*first, *checks, *tables])
