"""What a report was made from, in the keys of a study file, however it was asked for."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from censreport.data import Sample
from censreport.options import options_of
from censreport.records.analyses import OptionsRecord
from censreport.study.analysis import Analysis
from censreport.study.claims.claim import COLUMNS, Claim, claims_tables
from censreport.study.options import Options
from censreport.study.toml_text import toml_values

_CLAIMS_FILE = "claims.csv"


@dataclass(frozen=True)
class Recipe:
    content: Mapping[str, Any]
    samples: Sequence[Sequence[Sample]] = ()
    """The data of each `[[analysis]]` table, as they were read."""
    file: Path | None = None
    """The study file, if there was one. The paths in `content` start from its folder."""
    made: Mapping[str, bytes] = field(default_factory=dict)
    """Files that `content` names, and that are on no disk."""

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else Path()

    @classmethod
    def of_analysis(cls, analysis: Analysis) -> Recipe:
        table = analysis_table(analysis.options.to_dict())
        if analysis.context["options"] != analysis.options.to_dict():
            # Its rank and its weight are those that it had among the others.
            (fit,) = analysis.fits
            table["only-fit"] = {key: fit.record[key] for key in ("model", "method")}
        return cls({"analysis": [table]}, [[analysis.sample]])

    @classmethod
    def of_command(cls, verb: str, given: Mapping[str, object], **keys: object) -> Recipe:
        """One table, named as the verb is, from its keywords."""
        return cls({verb: [toml_values(keys | as_keys(given))]})

    def stating(self, **given: object) -> Recipe:
        """With these keywords over its own top-level keys."""
        return replace(self, content={**self.content, **as_keys(given)})

    def without(self, *keys: str) -> Recipe:
        return replace(self, content={k: v for k, v in self.content.items() if k not in keys})

    def claiming(self, claims: Sequence[Claim]) -> Recipe:
        """These, in place of its own."""
        if not claims:
            return self.without("claims")
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(_cells, claims))
        made = {_CLAIMS_FILE: text.getvalue().encode()}
        return replace(self.stating(claims=_CLAIMS_FILE), made=made)


def as_keys(keywords: Mapping[str, object]) -> dict[str, Any]:
    return {name.replace("_", "-"): each for name, each in keywords.items() if each is not None}


def analysis_table(options: OptionsRecord) -> dict[str, Any]:
    """The models are always named, since a later release may have more by default."""
    keys = {each.field: each.key for each in options_of("[analysis]").values()}
    usual: Mapping[str, object] = Options().to_dict()
    own = {keys[k]: v for k, v in options.items() if k in keys and v != usual.get(k)}
    return {"models": options["models"], **own}


def claims_files(content: Mapping[str, Any]) -> list[str]:
    return [
        str(each["file"])
        for each in claims_tables(content.get("claims", []))
        if _names_a_file(each)
    ]


def with_claims_files(content: Mapping[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
    tables = [
        {**each, "file": rename(str(each["file"]))} if _names_a_file(each) else each
        for each in claims_tables(content.get("claims", []))
    ]
    return {**content, **({"claims": tables} if tables else {})}


def _names_a_file(table: object) -> bool:
    return isinstance(table, Mapping) and "file" in table


def _cells(claim: Claim) -> dict[str, object]:
    words = {"source": claim.source, "remark": claim.remark, "omits": claim.omits}
    numbers = {"value": claim.text, "tolerance": claim.tolerance, "replicates": claim.size}
    return {"quantity": claim.quantity, **claim.address, **words, **numbers}
