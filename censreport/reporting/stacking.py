"""The same section of several samples, set as one: tables stacked, and shared words said once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from censreport.grouping import grouped
from censreport.reporting.blocks import Block, Chart, Gallery, Paragraph
from censreport.reporting.table import Cell, Column, Table
from censreport.reporting.text import Strong, Text, to_plain
from censreport.words import listing

_Item = TypeVar("_Item")
BySample = Sequence[tuple[Text, _Item]]
"""Each with its sample's name."""


def stacked(sections: BySample[Sequence[Block]]) -> list[Block]:
    """Prose comes first, then the tables, then the figures."""
    if len(sections) == 1:
        return list(sections[0][1])
    tables: dict[str, list[tuple[Text, Table]]] = {}
    charts: list[Chart] = []
    prose: list[tuple[Text, list[Block]]] = []
    for place, (name, blocks) in enumerate(sections, start=1):
        prose.append((name, [block for block in blocks if not isinstance(block, Table | Gallery)]))
        for block in blocks:
            if isinstance(block, Table):
                tables.setdefault(block.key, []).append((name, block))
            elif isinstance(block, Gallery):
                charts += [
                    replace(chart, key=f"{chart.key}-{place}", caption=(name, ". ", chart.caption))
                    for chart in block.charts
                ]
    joint = [_stacked_table(same, len(sections)) for same in tables.values()]
    words: list[Block] = []
    for names, run in _owners(prose):
        words += [Paragraph(Strong(f"{names}:")), *run] if names and run else run
    return [*words, *joint, *([Gallery(charts)] if charts else [])]


def attributed(remarks: BySample[Sequence[Text]]) -> list[Text]:
    """Each remark once, after the names of its samples unless it is about them all."""
    pairs = [(name, remark) for name, own in remarks for remark in dict.fromkeys(own)]
    return [(f"{names}: ", text) if names else text for names, text in _owners(pairs, len(remarks))]


def _owners(items: BySample[_Item], everyone: int = 0) -> list[tuple[str, _Item]]:
    # Items need not be hashable, so each is known by the place of the first that equals it.
    every, total = [item for _, item in items], everyone or len(items)
    alike = grouped(items, lambda pair: every.index(pair[1]))
    names = {at: [to_plain(name) for name, _ in own] for at, own in alike.items()}
    return [("" if len(own) == total else listing(own), every[at]) for at, own in names.items()]


def _stacked_table(tables: BySample[Table], samples: int) -> Table:
    if len(tables) == samples and all(table == tables[0][1] for _, table in tables):
        return replace(tables[0][1], notes=[*tables[0][1].notes, "The same for every sample."])
    joint = _joint_table(tables)
    if not any(table.sheets for _, table in tables):
        return joint
    sheets = ((name, sheet) for name, table in tables for sheet in table.sheets or [table])
    alike = grouped(sheets, lambda pair: pair[1].key).values()
    return replace(joint, sheets=[_stacked_table(same, samples) for same in alike])


def _joint_table(tables: BySample[Table]) -> Table:
    columns: list[Column] = []
    for _, table in tables:
        after = 0
        for column in table.columns:
            if column.full_heading not in (headings := [each.full_heading for each in columns]):
                columns.insert(after, column)
                after += 1
            else:
                after = headings.index(column.full_heading) + 1
    rows: list[list[Cell]] = []
    for name, table in tables:
        places = {column.full_heading: place for place, column in enumerate(table.columns)}
        order = [places.get(column.full_heading) for column in columns]
        rows += [[name, *("" if at is None else row[at] for at in order)] for row in table.rows]
    # A line above each sample takes less room than a column, unless samples have few rows.
    is_banner = len(rows) > 4 * len(tables) or any(column.banner for column in columns)
    first = Column("Data", groups=len(rows) > len(tables), banner=is_banner)
    notes = attributed([(name, table.notes) for name, table in tables])
    return Table(tables[0][1].key, _caption(tables), [first, *columns], rows, notes)


def _caption(tables: BySample[Table]) -> Text:
    if len({table.caption for _, table in tables}) == 1:
        return tables[0][1].caption
    general = [(name, [table.joint_caption or table.caption]) for name, table in tables]
    return tuple((" " if place else "", text) for place, text in enumerate(attributed(general)))
