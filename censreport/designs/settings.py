"""How a test with covariates was run. The covariates stay as they were in every resample."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows, Sample
from censreport.data.sample import Covariates, Layout
from censreport.data.stated_settings import StatedSettings
from censreport.designs.design import Design
from censreport.designs.grouped import Grouped
from censreport.designs.independent import RandomCensoring
from censreport.errors import InputError
from censreport.families import Family
from censreport.families.distribution import Lifetime
from censreport.models.predictors import Predictors, predictors_of, stated_predictors
from censreport.records.designs import DesignSettings
from censreport.words import uncapitalised

MOST_SEPARATE = 30
_FEWEST_UNITS = 3
"""On average at each setting, for the settings to count as tests of their own."""
_UNIT_BY_UNIT = ("complete", "type1", "random", "right-truncated")


@dataclass(frozen=True, kw_only=True)
class AtSettings(Design):
    whole: Design
    """With `labels`, a group for each setting. Otherwise one test of all the units."""
    labels: tuple[str, ...] = ()
    """The settings, if each was a test of its own."""
    observed: Rows = field(compare=False, repr=False)

    @property
    def units(self) -> int:
        return self.whole.units

    @property
    def width(self) -> int:
        return self.whole.width if self.labels else 2 * self.units

    @property
    def layout(self) -> Layout:
        return self.whole.layout

    @property
    def cannot_draw(self) -> str | None:
        if self.whole.cannot_draw or self.labels or self.whole.type in _UNIT_BY_UNIT:
            return self.whole.cannot_draw
        return (
            "With covariates, this design can be redrawn only if each setting was a test of its "
            "own, with several units."
        )

    def refuses(self, family: Family) -> str | None:
        return self.whole.cannot_fit(family)

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        (law,) = laws
        if self.labels:
            own = [law.of_units(np.array([at])) for at in range(len(self.labels))]
            return self.whole.draw(own, uniforms)
        settings = np.repeat(self.observed.group, self.observed.count.astype(np.intp))
        each = RandomCensoring(type="random", title="", n=self.units, observed=self.observed)
        return replace(each.draw([law.of_units(settings)], uniforms), group=np.tile(settings, 2))

    def procedure(self) -> str:
        if not self.labels:
            return f"{self.whole.procedure()} The covariates are taken as fixed."
        return _procedure(self.whole.parts, self.labels)

    def to_dict(self) -> DesignSettings:
        return self.whole.to_dict()


@dataclass(frozen=True, kw_only=True)
class BySetting(Grouped):
    """A test yet to be run, with a part at each of some stated settings."""

    @classmethod
    def at(cls, parts: Sequence[Design], labels: Sequence[str]) -> Design:
        return replace(cls.of(parts, "block", labels), title=f"{_title(parts)} at each setting")

    def procedure(self) -> str:
        return _procedure(self.parts, self.group_labels)


def at_stated_settings(
    design: Design, formula: str | None, settings: StatedSettings, is_stepped: bool
) -> tuple[Design, Predictors | None]:
    """The whole test, and the predictors, whose settings are in the order of its parts or steps."""
    if formula is None and not settings:
        return design, None
    predictors = stated_predictors(formula, settings)
    if is_stepped:
        return design, predictors
    design = _at_each(design, predictors.described)
    return design, predictors.led_by(design.group_labels)


def _at_each(design: Design, labels: Sequence[str]) -> Design:
    """One design is run at every setting. Several go by their labels, or else in order."""
    for label in (label for label in labels if labels.count(label) > 1):
        raise InputError(f"settings has {label} twice. Give it once, with all of its units.")
    if design.grouping is None:
        return BySetting.at([design] * len(labels), labels)
    if {*design.group_labels} <= {*labels}:
        return BySetting.at(design.parts, design.group_labels)
    numbers = tuple(str(at + 1) for at in range(len(labels)))
    if design.group_labels != numbers:
        raise InputError(
            f"The design's groups are {'; '.join(design.group_labels[:12])}, but the settings are "
            f"{'; '.join(labels[:12])}. State one design for all, or one for each."
        )
    return BySetting.at(design.parts, labels)


def with_settings(sample: Sample, predictors: Predictors) -> Sample:
    """A sample drawn under `BySetting`, with its blocks as the values of the covariates."""
    run = [predictors.described.index(label) for label in sample.group_labels]
    columns = {name: values[run] for name, values in predictors.settings.items()}
    covariates = Covariates(predictors.formula.text, columns)
    design = sample.design if _are_separate(len(run), sample.n) else None
    return replace(sample, grouping=None, group_labels=(), covariates=covariates, design=design)


def _are_separate(settings: int, units: int) -> bool:
    return 1 < settings <= min(MOST_SEPARATE, units / _FEWEST_UNITS)


def design_at_settings(sample: Sample, design_of: Callable[[Sample, str | None], Design]) -> Design:
    """Separate tests if the settings are few and the rows allow it; or else one test."""
    predictors, rows = predictors_of(sample), sample.rows
    count, plain = len(predictors.units), replace(sample, covariates=None)
    refusal = None
    if _are_separate(count, sample.n) and predictors.units.all():
        labels = predictors.described
        try:
            whole = design_of(replace(plain, grouping="block", group_labels=labels), "setting")
        except InputError as error:
            refusal = error
        else:
            if not rows.bracketed.any() or all(p.type == "inspection" for p in whole.parts):
                return _at_settings(whole, labels, rows)
    together = replace(rows, group=np.zeros_like(rows.group))
    try:
        whole = design_of(replace(plain, rows=together), None)
    except InputError as error:
        raise refusal or error from None
    return _at_settings(whole, (), rows)


def _at_settings(whole: Design, labels: tuple[str, ...], rows: Rows) -> Design:
    return AtSettings(
        type=whole.type,
        title=_title(whole.parts),
        n=whole.n,
        assumed=whole.assumed,
        whole=whole,
        labels=labels,
        observed=rows,
    )


def _title(parts: Sequence[Design]) -> str:
    censored = [part for part in parts if part.type != "complete"]
    return " and ".join(dict.fromkeys(part.title for part in censored or parts))


def _procedure(parts: Sequence[Design], labels: Sequence[str]) -> str:
    texts = [part.procedure() for part in parts]
    opening = f"Each of the {len(texts)} settings of the covariates is taken as a separate test."
    if len(set(texts)) == 1:
        return f"{opening} At every one, {uncapitalised(texts[0])}"
    listed = [f"At {a}, {uncapitalised(b)}" for a, b in zip(labels, texts, strict=True)]
    if all(part.type in ("random", "complete") for part in parts) and any(
        part.type == "random" for part in parts
    ):
        listed = ["Censoring is independent of lifetime, and is resampled within each setting."]
    rest = [f"The other {len(listed) - 6} are not listed."] if listed[6:] else []
    return " ".join([opening, *listed[:6], *rest])
