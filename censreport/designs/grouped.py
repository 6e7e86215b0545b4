"""Blocks, use and accelerated conditions, or both: independent tests, each with its own design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data import Rows
from censreport.data.groups import CONDITIONS, GROUP, PAIRS, Grouping, label_columns, pair_labels
from censreport.data.sample import Layout
from censreport.data.settings import stated_label
from censreport.designs.design import Design, end_to_end
from censreport.designs.withdrawal import Survivors
from censreport.errors import InputError
from censreport.families.distribution import Lifetime
from censreport.records.designs import DesignSettings
from censreport.words import uncapitalised

MIXED = "mixed"
_MOST_DESCRIBED = 12
_SETTINGS = {
    "block": "by block",
    GROUP: "by group",
    "condition": "at use and accelerated conditions",
    PAIRS: "by block, at use and accelerated conditions",
}


@dataclass(frozen=True, kw_only=True)
class Grouped(Design):
    parts: tuple[Design, ...] = ()
    grouping: Grouping
    group_labels: tuple[str, ...]

    @classmethod
    def of(cls, designs: Sequence[Design], column: Grouping, labels: Sequence[str]) -> Grouped:
        alike = len({design.type for design in designs}) == 1
        title = designs[0].title if alike else "Different designs"
        return cls(
            type=designs[0].type if alike else MIXED,
            title=f"{title} {_SETTINGS[column]}",
            n=sum(design.n for design in designs),
            parts=tuple(designs),
            grouping=column,
            group_labels=tuple(labels),
        )

    @property
    def units(self) -> int:
        return sum(design.units for design in self.parts)

    @property
    def cannot_draw(self) -> str | None:
        return next(filter(None, (design.cannot_draw for design in self.parts)), None)

    @property
    def width(self) -> int:
        return sum(design.width for design in self.parts)

    @property
    def layout(self) -> Layout:
        """The simplest layout that can hold every group."""
        layouts = {design.layout for design in self.parts}
        if len(layouts) == 1:
            return layouts.pop()
        if "records" in layouts:
            raise InputError("If one group holds records, every group must.")
        if layouts & {"inspection", "interval"}:
            return "interval"
        return "status" if "status" in layouts else "progressive"

    def with_parts(self, parts: Sequence[Design]) -> Design:
        return replace(self, n=sum(part.n for part in parts), parts=tuple(parts))

    def file_order(self) -> Ints:
        return end_to_end([design.file_order() for design in self.parts])

    def _draw(self, laws: Sequence[Lifetime], uniforms: Floats) -> Rows:
        cuts = np.cumsum([design.width for design in self.parts])[:-1]
        groups = zip(self.parts, laws, np.split(uniforms, cuts, axis=1), strict=True)
        return side_by_side([design.draw([law], share) for design, law, share in groups])

    def run(self, survivors: Survivors) -> Rows:
        """Deal one pool of units out to the groups at random."""
        cuts = np.cumsum([design.units for design in self.parts])[:-1]
        hands = np.split(survivors.rng.permutation(survivors.lifetimes), cuts)
        dealt = [replace(survivors, lifetimes=np.sort(hand)) for hand in hands]
        return self.run_each(dealt)

    def run_each(self, hands: Sequence[Survivors]) -> Rows:
        return side_by_side([part.run(hand) for part, hand in zip(self.parts, hands, strict=True)])

    def to_dict(self) -> DesignSettings:
        columns = label_columns(self.grouping, self.group_labels)
        groups = [
            {key: labels[at] for key, labels in columns.items()} | dict(design.to_dict())
            for at, design in enumerate(self.parts)
        ]
        return {"type": self.type, "groups": cast(list[DesignSettings], groups)}

    def procedure(self) -> str:
        procedures = [design.procedure() for design in self.parts]
        if len(set(procedures)) == 1:
            return f"Each {self.grouping} was run alike. {procedures[0]}"
        noun = "Block" if self.grouping == PAIRS else self.grouping.capitalize()
        sentences = [
            f"{noun} {label}: {uncapitalised(text)}"
            for label, text in zip(self.group_labels[:_MOST_DESCRIBED], procedures, strict=False)
        ]
        if len(procedures) > _MOST_DESCRIBED:
            sentences.append(f"The other {len(procedures) - _MOST_DESCRIBED:,} are not listed.")
        return " ".join(sentences)


def side_by_side(batches: Sequence[Rows]) -> Rows:
    """One batch for each group, as a single batch."""
    group = np.repeat(np.arange(len(batches)), [len(rows.group) for rows in batches])
    return replace(Rows.joined(batches), group=group)


def named_groups(designs: Sequence[Design], settings: Sequence[dict[str, Any]]) -> Grouped:
    """Groups that no data set names: by their labels' keys, or else as numbered blocks."""
    keys = {key for group in settings for key in group}
    if GROUP in keys and keys & {"block", "condition"}:
        raise InputError("A design with the key 'group' has neither blocks nor conditions.")
    unnamed: Grouping = "block" if "block" in keys else designs[0].grouping or "block"
    noun = GROUP if GROUP in keys else unnamed
    if "condition" in keys:
        return _under_conditions(designs, settings)
    labels = [str(group.get(noun, number)) for number, group in enumerate(settings, 1)]
    if len(set(labels)) < len(labels) or not all(labels):
        raise InputError(f"Each {noun} needs a label of its own, not: {', '.join(labels)}.")
    return Grouped.of(designs, noun, labels)


def _under_conditions(designs: Sequence[Design], settings: Sequence[dict[str, Any]]) -> Grouped:
    blocks = list(dict.fromkeys(str(group["block"]) for group in settings if "block" in group))
    labels = pair_labels(blocks) or CONDITIONS
    stated = [str(stated_label(group)) for group in settings]
    stated = stated if blocks else [label.lower() for label in stated]
    if sorted(stated) != sorted(labels) or not all(blocks):
        raise InputError(
            """Design key 'condition' must be "use|accelerated", once for each block if there """
            """are blocks: block="A|A|B|B", condition="use|accelerated|use|accelerated". """
            f"These groups are: {'; '.join(stated)}."
        )
    ordered = [designs[stated.index(label)] for label in labels]
    return Grouped.of(ordered, PAIRS if blocks else "condition", labels)
