"""verify: Python beside R, and both beside what someone has claimed."""

from __future__ import annotations

import copy
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from censreport import reporting
from censreport.api.results import Comparison
from censreport.errors import InputError
from censreport.options import options_of
from censreport.reporting.blocks import Block
from censreport.reporting.sections import claims as claim_sections
from censreport.study import Analysis, read_study
from censreport.study.analysis import verify_all
from censreport.study.claims import Claims, implied_options, read_claims
from censreport.study.options import FORMULA_OPTIONS, USUAL

if TYPE_CHECKING:
    import pandas as pd

_PLURALS = {each.name: each.plural for each in options_of("verify").values()}


@dataclass(frozen=True, eq=False, repr=False)
class Verified(Comparison):
    """A comparison, with a verdict on each claimed value."""

    _judged: dict[str, Any] = field(default_factory=dict)

    @property
    def claims(self) -> list[dict[str, Any]]:
        return list(copy.deepcopy(self._judged["claims"]))

    def claims_frame(self) -> pd.DataFrame:
        """A row for each claim."""
        return claim_sections.every_claim(self._judged).frame()

    def to_dict(self) -> dict[str, Any]:
        """What `censreport verify --against FILE --json` prints."""
        return super().to_dict() | copy.deepcopy(self._judged)

    def view(self) -> reporting.View:
        return verified_view(self.to_dict())


def is_study(data: object) -> bool:
    return isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".toml"


def claims_in(against: object) -> Claims:
    if not isinstance(against, str | os.PathLike):
        raise InputError("against is the path of a CSV file of claims, or of an .rds file.")
    return Claims(read_claims(against))


def settings_for(
    claims: Claims, models: Sequence[str] | None, options: dict[str, Any]
) -> tuple[Sequence[str] | None, dict[str, Any]]:
    """The models and options. One that is not given is set to what the claims speak of."""
    implied = implied_options(claims.claims)
    given = {name for name, value in options.items() if value is not None}
    named = implied.pop("model", None)
    if models is None and not given & set(FORMULA_OPTIONS):
        if not named:
            raise InputError("The claims name no model. Add a column model, or the option models.")
        models = named
    if given & {"method", "methods"}:
        implied = {k: v for k, v in implied.items() if k not in ("interval", "loss")}
    unset: dict[str, Any] = {k: v for k, v in implied.items() if not given & {k, _PLURALS.get(k)}}
    if "quantities" in unset:
        unset["quantities"].append(USUAL)
    if "covariates" in unset:
        unset["covariates"] = unset["covariates"][0]
    return models, options | unset


def verified(analysis: Analysis, claims: Claims) -> Verified:
    if not analysis.is_verified:
        analysis = analysis.verified()
    return Verified(analysis, claims.judged({"analyses": [analysis.to_dict()]}, [analysis]))


def verify_study(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """The fits of every analysis and the study's claims. Nothing is written."""
    for name in (name.replace("_", "-") for name, value in options.items() if value is not None):
        raise InputError(f"{name} cannot be added to a study file. Put it in the file.")
    study = read_study(path)
    analyses = study.run()
    done = {"descriptions": study.describe(), "plan_tables": study.plan()}
    study.claims.rehearse(analyses, study.simulations, **done)
    analyses = verify_all(analyses)
    records = [analysis.to_dict() for analysis in analyses]
    simulations = study.simulate(None) if study.claims.claims else []
    judged = study.claims.judged(
        {"analyses": records, "simulations": simulations, **done}, analyses
    )
    if not records and not judged:
        raise InputError("The study has no [[analysis]] and no [[claims]], so nothing to verify.")
    return {"fits": [fit for each in records for fit in each["fits"]], "analyses": records} | judged


def verified_view(record: dict[str, Any]) -> reporting.View:
    """Of one analysis, or of a study's."""
    blocks: list[Block] = []
    for analysis in record.get("analyses", [record]):
        blocks += reporting.check_view(analysis).blocks
    if "claims" in record:
        blocks += claim_sections.blocks(record, shorten="analyses" in record)
    return reporting.View(blocks)
