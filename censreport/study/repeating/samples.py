"""A sample as a file, with the keys under which that file is the same sample again."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from censreport.data import Sample, read
from censreport.data.covariate_formula import parse_covariates
from censreport.data.groups import GROUP
from censreport.data.sample import origin_of
from censreport.errors import InputError
from censreport.study.toml_text import toml_values


@dataclass(frozen=True)
class Stored:
    content: bytes | None
    """None if the user is to supply it."""
    keywords: Mapping[str, Any]
    """Of `read`."""
    told: Mapping[str, Any]
    """The sample's fields that the file does not give."""
    is_copy: bool = False


def stored(sample: Sample) -> Stored | None:
    """The user's own file if it holds nothing but these data, and else the rows that were read.

    Each is read back before it is trusted. None if neither gives the same sample.
    """
    for content, keywords, is_copy in _candidates(sample):
        with suppress(InputError):
            again = read(io.BytesIO(content), **keywords)
            if _essence(again) == _essence(sample):
                return Stored(content, keywords, _lacking(sample, again), is_copy)
    return None


def awaited(sample: Sample) -> Stored:
    """For data that are left out. What the user first gave will serve again."""
    if origin := origin_of(sample):
        return Stored(None, _with_formula(sample, origin.keywords), {})
    told = {"credit": sample.credit, "change_times": sample.change_times or None}
    return Stored(None, _of_its_columns(sample), told)


def _candidates(sample: Sample) -> Iterator[tuple[bytes, dict[str, Any], bool]]:
    origin = origin_of(sample)
    if origin and origin.content is not None:
        yield origin.content, _with_formula(sample, origin.keywords), True
    text = sample.as_recorded.to_csv()
    yield text.encode(errors="replace"), _of_its_columns(sample), False


def _of_its_columns(sample: Sample) -> dict[str, Any]:
    """What `Sample.to_csv` does not say."""
    keywords = {
        "by": GROUP if sample.grouping == GROUP else None,
        "cause": "cause" if sample.causes else None,
        "weights": "weights" if sample.is_weighted else None,
        "allow_negative": sample.as_recorded.rows.is_signed or sample.rows.is_signed,
        "unit": sample.unit,
        "design": sample.design,
        "resolution": sample.rounding and sample.rounding.step,
    }
    return _with_formula(sample, keywords)


def _with_formula(sample: Sample, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The sample's own formula says which columns are categories, as a CSV file cannot."""
    kept = {name: each for name, each in keywords.items() if each is not False}
    if sample.covariates is not None:
        formula = parse_covariates(sample.covariates.formula)
        kept |= {"covariates": formula.main, "covariates_of": formula.further or None}
    return dict(toml_values(kept))


def _essence(sample: Sample) -> object:
    """All that an analysis computes from, and the unit."""
    rounding = sample.rounding and (sample.rounding.step, sample.rounding.origin)
    formula = sample.covariates and sample.covariates.formula
    groups = sample.grouping, sample.group_labels, sample.causes, sample.is_weighted
    stated = toml_values(sample.design), sample.unit, rounding, formula
    return sample.digest(), sample.layout, groups, stated


def _lacking(sample: Sample, again: Sample) -> dict[str, Any]:
    names = ("credit", "measured", "change_times", "reading", "warnings")
    return {name: own for name in names if (own := getattr(sample, name)) != getattr(again, name)}
