"""A warranty chart: a row for each period's shipment, and a column for each period's returns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats
from censreport.data.headers import IDENTIFIERS, key_of, role_of
from censreport.data.numerals import is_numeral
from censreport.data.options import ReadOptions
from censreport.data.outline import TOTAL, skipped
from censreport.data.profile import Profile, is_blank
from censreport.data.table import Table, build_table, listing
from censreport.data.vocabulary import mentions, says_only
from censreport.errors import InputError

_NOTE = (
    "This is read as a Nevada chart. A return in the kth period after its shipment failed between "
    "k - 1 and k, and the rest of a shipment is censored at its age in the last period."
)


def read_nevada(
    source: str, records: Sequence[list[str]], lines: Sequence[int], options: ReadOptions
) -> Table | None:
    """As inspections. None unless the file is such a chart, by its looks or by `--layout`."""
    is_asked = options.layout == "nevada"
    top = _header_place(records, is_asked)
    if top is None:
        return None
    header = records[top]
    body = [at for at in range(top + 1, len(records)) if _is_shipment(records[at])]
    recurs = not {_period(records[at][0]) for at in body[1:]}.isdisjoint(map(_period, header[2:]))
    if not (is_asked or recurs or any(map(_is_shipped, header[:2]))):
        return None
    width = max(len(records[at]) for at in (top, *body))
    padded = [records[at] + [""] * (width - len(records[at])) for at in (top, *body)]
    named = [(name, cells) for name, *cells in zip(*padded, strict=True) if not TOTAL.match(name)]
    if len(body) < 2 - is_asked:
        return None
    chart = build_table(source, named, [lines[at] for at in body])
    # The separator makes 1.000 as doubtful as it is in any file that is not parted by commas.
    chart = replace(chart, decimal=options.decimal, separator=";")
    names = [name for name in chart.columns if name not in options.ignore]
    names[1:] = [name for name in names[1:] if not _is_remark(Profile(chart, name))]
    if len(names) < 3:
        return None
    first = Profile(chart, names[0])
    has_labels = not first.is_whole or first.is_serial or not _is_shipped(names[0])
    shipped, *periods = names[has_labels:]
    labels = first.cells if has_labels else []
    if not is_asked and not _looks_so(chart, shipped, periods, recurs):
        return None
    table = _inspections(chart, shipped, periods, labels)
    if left_out := [
        at for at in range(len(records)) if records[at] is not header and at not in body
    ]:
        table.note(skipped("around the chart", left_out, records.__getitem__, lines))
    return table


def _is_remark(column: Profile) -> bool:
    return not column.is_numeric and key_of(column.name) in IDENTIFIERS - {"column 1"}


def _is_shipped(header: str) -> bool:
    return mentions(header, "shipped") or says_only(header, "quantity", "units")


def _header_place(records: Sequence[list[str]], is_asked: bool) -> int | None:
    """The first wide line whose second cell is no number: a header of periods may have numbers."""
    for at, cells in enumerate(records[:-1]):
        if sum(map(bool, cells[1:])) >= 2 and _is_shipment(records[at + 1]):
            is_header = not is_numeral(cells[1]) or _is_shipped(cells[0])
            return at if is_header and (is_asked or len(cells) > 2) else None
    return None


def _is_shipment(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(is_numeral, cells)) and not TOTAL.match(cells[0])


def _period(text: str) -> str:
    return re.sub(r"\W|00:00:00", "", text.casefold())


def _looks_so(chart: Table, shipped: str, periods: list[str], recurs: bool) -> bool:
    if len(periods) < 2 or any(map(role_of, periods)) or role_of(shipped) == "time":
        return False
    # Numbers that recur as headers could be anything.
    if not _is_shipped(shipped) and (not recurs or all(map(is_numeral, periods))):
        return False
    columns = [Profile(chart, name) for name in (shipped, *periods)]
    if not all(each.is_whole or each.blank.all() for each in columns):
        return False
    is_cornered = columns[1].blank[-1] or columns[-1].blank[-1] or columns[1].cells[-1] == "0"
    return bool(is_cornered) and (recurs or not columns[1].blank[0])


def _counts(chart: Table, name: str) -> Floats:
    """NaN for a blank."""
    blank = np.array([is_blank(cell) for cell in chart.texts(name)])
    filled = ["0" if skip else cell for cell, skip in zip(chart.texts(name), blank, strict=True)]
    return np.where(blank, np.nan, chart.with_columns(**{name: filled}).counts(name))


def _inspections(chart: Table, shipped: str, periods: list[str], labels: list[str]) -> Table:
    units = chart.counts(shipped)
    returns = np.column_stack([_counts(chart, name) for name in periods])
    starts, ages = _spans(chart, returns, periods, labels)
    failed, removed = np.zeros(len(periods)), np.zeros(len(periods))
    for row, (start, age) in enumerate(zip(starts, ages, strict=True)):
        for early in np.flatnonzero(returns[row, :start] > 0)[:1]:
            raise chart.fault(
                row,
                periods[early],
                "is a return before the shipment's first period. In a Nevada chart each row starts "
                "one column later than the row above.",
            )
        own = np.nan_to_num(returns[row, start : start + age])
        if own.sum() > units[row]:
            raise chart.fault(row, shipped, f"is fewer than the row's {own.sum():,.0f} returns.")
        if age > 0:
            failed[:age] += own
            removed[age - 1] += units[row] - own.sum()
    upper = np.arange(1.0, max(ages) + 1)
    columns = {"lower": upper - 1, "upper": upper, "failed": failed, "removed": removed}
    notes = [_NOTE, f"Read {listing([shipped])} as the units shipped."]
    if unseen := units[np.array(ages) <= 0].sum():
        notes.append(f"Left out {unseen:,.0f} units that have not yet had a period in service.")
    return build_table(
        chart.source, ((n, c[: len(upper)]) for n, c in columns.items()), notes=notes
    )


def _spans(
    chart: Table, returns: Floats, periods: list[str], labels: list[str]
) -> tuple[list[int], list[int]]:
    """Each shipment's first column, and how many it has."""
    rows, width = returns.shape
    places = {_period(name): at for at, name in enumerate(periods)}
    own = [places.get(_period(label)) for label in labels]
    filled = ~np.isnan(returns)
    lengths = [int(np.max(np.flatnonzero(row), initial=-1)) + 1 for row in filled]
    if rows > 1 and filled[:, 0].all() and lengths[-1] < width and (returns[1:, 0] > 0).any():
        # The columns are ages, so that it is the later shipments' last cells that are blank.
        if lengths != [min(width, lengths[-1] + later) for later in range(rows)][::-1]:
            raise InputError(
                f"{chart.source}: the chart's columns are ages, but its rows do not shorten one by "
                "one. Write 0 for a period with no returns."
            )
        return [0] * rows, lengths
    if any(at is not None for at in own[1:]):
        # A shipment's own period is its first only if the chart has returns in such periods.
        is_first = any(at is not None and returns[row, at] > 0 for row, at in enumerate(own))
        starts = [
            (row and width) if at is None else at + (not is_first) for row, at in enumerate(own)
        ]
        for row in (row for row, at in enumerate(own) if at is None and row == 0 and is_first):
            raise chart.fault(row, next(iter(chart.columns)), "has no column for its own period.")
    else:
        starts = list(range(rows))
    return starts, [max(width - start, 0) for start in starts]
