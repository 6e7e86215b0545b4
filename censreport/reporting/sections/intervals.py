"""Tables of estimates with their standard errors, intervals and reasons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from string import ascii_lowercase
from typing import Literal

from censreport.grouping import grouped
from censreport.inference import INTERVALS
from censreport.inference.intervals import KIND_FOR_FEW
from censreport.inference.methods import DRAWING_METHODS
from censreport.records.fits import FitRecord, run_of
from censreport.records.reasons import INFINITE, INFINITY, ONE_SIDED, cause_of
from censreport.records.summaries import NO_BOUNDS, BareSummary, IntervalRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.layout import SMALL_TYPE, tex_layout, with_room
from censreport.reporting.leading import as_filed
from censreport.reporting.numbers import (
    Number,
    brief,
    error_of,
    inline,
    limit,
    significant,
    with_error,
)
from censreport.reporting.table import METHOD_COLUMN, MODEL_COLUMN, Cell, Column, Table, TableRow
from censreport.reporting.text import Lines, Text, capitalised, separated, stopped, to_plain
from censreport.words import listing

_LONGEST_REMARK = 20
"""Characters. A longer reason goes under the table."""


@dataclass(frozen=True)
class Entry:
    fit: FitRecord
    name: Text
    summary: BareSummary
    model: TableRow
    remark: str = ""


def kind_name(kind: str) -> str:
    return INTERVALS[kind].short if kind in INTERVALS else kind


def kinds_in(summaries: Iterable[BareSummary]) -> list[str]:
    return list(dict.fromkeys(kind for summary in summaries for kind in summary["intervals"]))


def sides_of(found: Analysed) -> tuple[Literal["lower", "upper"], ...]:
    sides = found.options["sides"]
    return ("lower", "upper") if sides == "both" else (sides,)


def interval_noun(found: Analysed) -> str:
    sides = found.options["sides"]
    return "intervals" if sides == "both" else f"{sides} bounds"


def summary_table(
    found: Analysed,
    key: str,
    subject: str,
    heading: str,
    entries: Sequence[Entry],
    notes: Sequence[Text] = (),
) -> Table:
    """Methods and intervals side by side, as far as a page allows.

    A prompt and the CSV file have a row for each interval.
    """
    kinds = kinds_in(entry.summary for entry in entries)
    kind = f" {to_plain(found.names.interval(kinds[0]))}" if len(kinds) == 1 else ""
    given = ["standard errors (SE)"] * any(entry.summary["se"] is not None for entry in entries)
    if any(_has_bounds(entry.summary) for entry in entries):
        given.append(f"{found.level}{kind} {interval_noun(found)}")
    caption = f"{subject}, with {listing(given)}." if given else f"{subject}."
    notes = [*_about_symbols(found, entries), *notes, *_about_methods(found, entries, kinds)]
    layout = _Layout(found, heading, entries, kinds)
    flat = found.table(key, caption, layout.flat(), [*notes, *layout.footnotes()])
    if KIND_FOR_FEW in kinds and not found.options["intervals"]:
        flat = found.table(key, caption, *layout.filed(notes)).set_as(flat)
    if found.names.as_typed:
        return flat
    if not found.several_models and entries:
        caption = f"{subject} for the {found.family(entries[0].fit)} model{caption[len(subject) :]}"
    tables = (found.table(key, caption, rows, flat.notes) for rows in layout.arrangements())
    return flat.set_as(max((table.without_empty_columns() for table in tables), key=_legibility))


def _has_bounds(summary: BareSummary) -> bool:
    return any(
        interval["lower"] is not None
        or interval["upper"] is not None
        or cause_of(interval) == INFINITE
        for interval in summary["intervals"].values()
    )


def _legibility(table: Table) -> float:
    """Any that need no small type are as good, so the first of them is taken."""
    return min(tex_layout(with_room(table)).font_points, SMALL_TYPE)


def interval_cells(found: Analysed, interval: IntervalRecord | None, over: Text = "") -> TableRow:
    """(lower, upper) with its length, or the one bound that was asked for."""
    ends = [None if interval is None else interval.get(side) for side in sides_of(found)]
    blank: Cell = None if interval else ""
    if len(ends) == 1:
        heading = f"{capitalised(found.options['sides'])} bound"
        return {Column(heading, over=over): significant(ends[0], found.digits) or blank}
    lower, upper = ends
    is_open = interval is not None and cause_of(interval) == INFINITE
    missing = [limit(f"-{INFINITY}"), limit(INFINITY)] if is_open else ["\N{EN DASH}"] * 2
    shown = [
        instead if end is None else inline(end, found.digits)
        for end, instead in zip(ends, missing, strict=True)
    ]
    length = None if lower is None or upper is None else significant(upper - lower, found.digits)
    pair = blank if lower is None and upper is None else ("(", shown[0], ", ", shown[1], ")")
    return {Column("Interval", over=over): pair, Column("Length", over=over): length or blank}


@dataclass
class _Layout:
    found: Analysed
    heading: str
    entries: Sequence[Entry]
    kinds: Sequence[str]
    marks: dict[str, tuple[str, FitRecord]] = field(default_factory=dict)
    """Of the reasons that go under the table."""

    def footnotes(self) -> list[Text]:
        return [
            (f"{mark} ", self.found.prose(stopped(capitalised(reason)), fit))
            for reason, (mark, fit) in self.marks.items()
        ]

    def flat(self) -> list[TableRow]:
        found, kinds, rows = self.found, self.kinds, list[TableRow]()
        for entry, kind, is_first in self._each_interval():
            interval = entry.summary["intervals"].get(kind, NO_BOUNDS)
            bounds = {side: significant(interval[side], found.digits) for side in sides_of(found)}
            rows.append(
                {
                    **entry.model,
                    METHOD_COLUMN: found.method_cell(entry.fit),
                    Column(self.heading, groups=self._is_stacked): entry.name,
                    **self._values(entry, is_first),
                    "Interval": kind_name(kind) if kinds[1:] else "",
                    **{side.capitalize(): end if kinds else "" for side, end in bounds.items()},
                    "Note": self._note(entry, [kind], is_first, is_flat=True),
                }
            )
        return rows

    def filed(self, notes: Sequence[Text]) -> tuple[list[TableRow], list[Text]]:
        """Rows and notes, in which an interval that was not asked for adds columns and no row."""
        found = self.found
        pairs = [as_filed(entry.summary, found.options, found.digits) for entry in self.entries]
        entries = [replace(e, summary=own) for e, (own, _) in zip(self.entries, pairs, strict=True)]
        plain = _Layout(found, self.heading, entries, kinds_in(own for own, _ in pairs))
        more = (cells for own, cells in pairs for _ in own["intervals"] or [""])
        rows: list[TableRow] = [
            {**row, **cells} for row, cells in zip(plain.flat(), more, strict=True)
        ]
        return rows, [*notes, *plain.footnotes()]

    def arrangements(self) -> Iterator[list[TableRow]]:
        """The widest first."""
        methods = grouped(self.entries, lambda entry: entry.fit["method"])
        kinds = {name: kinds_in(entry.summary for entry in own) for name, own in methods.items()}
        if len(methods) > 1 and not any(own[1:] for own in kinds.values()):
            yield self._methods_across(kinds)
        if len(methods) > 1 and self.kinds:
            yield self._methods_across_kinds_down(kinds)
        if len({tuple(own) for own in kinds.values() if own}) == 1 and self._is_stacked:
            yield self._kinds_across()
            yield self._kinds_across_lengths_down()
        yield self._all_down()

    def _methods_across(self, kinds: Mapping[str, Sequence[str]]) -> list[TableRow]:
        found, rows = self.found, list[TableRow]()
        for alike in self._targets():
            row = dict(self._start(alike[0], with_method=False, is_repeated=False))
            for method, own in kinds.items():
                entry = next((each for each in alike if each.fit["method"] == method), None)
                over: Text = found.names.method(method)
                over = (
                    (over, ", ", found.names.interval(own[0]))
                    if own and self.kinds[1:] and own[0] != method
                    else over
                )
                row[Column("Estimate (SE)", over=over)] = self._with_error(entry) if entry else None
                interval = entry.summary["intervals"].get(own[0]) if entry and own else None
                row |= interval_cells(found, interval, over)
                row[Column("Note", over=over)] = self._note(entry, own) if entry else ""
            rows.append(row)
        return rows

    def _methods_across_kinds_down(self, kinds: Mapping[str, Sequence[str]]) -> list[TableRow]:
        """A row of estimates, and under it the intervals. Methods share labels where they can."""
        found, rows = self.found, list[TableRow]()
        distinct = {tuple(own) for own in kinds.values() if own}

        def label(own: Sequence[str], place: int) -> str:
            if place > len(own) or not own:
                return ""
            return _as_heading(found.names.interval(own[place - 1])) if place else "Estimate (SE)"

        for alike, place in product(self._targets(), range(1 + max(map(len, distinct)))):
            row = dict(self._start(alike[0], is_repeated=True, with_method=False))
            row[""] = label(self.kinds, place) if len(distinct) == 1 else ""
            for method, own in kinds.items():
                entry = next((each for each in alike if each.fit["method"] == method), None)
                over = found.names.method(method)
                row[Column("", over=over)] = label(own, place) if len(distinct) > 1 else ""
                row |= self._in_one_column(entry, ["", *own][place : place + 1], over)
            rows.append(row)
        return rows

    def _in_one_column(self, entry: Entry | None, kinds: Sequence[str], over: Text) -> TableRow:
        """The interval of the one kind, or the estimate if that kind is blank."""
        cells: list[Cell] = ["", "", ""]
        if entry and kinds and kinds[0]:
            interval = entry.summary["intervals"].get(kinds[0])
            value, length, *_ = *interval_cells(self.found, interval).values(), ""
            value = value.inline if isinstance(value, Number) else value
            cells = [value, length, self._note(entry, kinds, is_first=False)]
        elif entry and kinds:
            cells = [self._with_error(entry), "", self._note(entry, ())]
        headings = ("Value", "Length", "Note")
        return {Column(name, over=over): cell for name, cell in zip(headings, cells, strict=True)}

    def _kinds_across(self) -> list[TableRow]:
        found, rows = self.found, list[TableRow]()
        for entry in (entry for alike in self._targets() for entry in alike):
            row = {**self._start(entry, found.several_methods), **self._values(entry)}
            for kind in self.kinds:
                over = _as_heading(found.names.interval(kind))
                row |= interval_cells(found, entry.summary["intervals"].get(kind), over)
            rows.append(row | {"Note": self._note(entry, self.kinds)})
        return rows

    def _kinds_across_lengths_down(self) -> list[TableRow]:
        """Narrower: each error stands under its estimate, and each length under its interval."""
        found, rows = self.found, list[TableRow]()
        for entry in (entry for alike in self._targets() for entry in alike):
            row = dict(self._start(entry, found.several_methods))
            row[Lines(("Estimate", "(SE)"))] = _stacked(
                *self._values(entry).values(), brackets="()"
            )
            for kind in self.kinds:
                cells = interval_cells(found, entry.summary["intervals"].get(kind))
                value, length, *_ = *cells.values(), ""
                name = _as_heading(found.names.interval(kind))
                heading = Lines((name, "[length]")) if len(cells) > 1 else name
                row[heading] = _stacked(value, length, brackets="[]")
            rows.append(row | {"Note": self._note(entry, self.kinds)})
        return rows

    def _all_down(self) -> list[TableRow]:
        ordered = [entry for alike in self._targets() for entry in alike]
        return [
            {
                **self._start(entry, self.found.several_methods or self._is_stacked),
                **self._values(entry, is_first),
                "Kind": self.found.names.interval(kind) if kind and self.kinds[1:] else "",
                **interval_cells(self.found, entry.summary["intervals"].get(kind)),
                "Note": self._note(entry, [kind], is_first),
            }
            for entry, kind, is_first in self._each_interval(ordered)
        ]

    def _targets(self) -> list[list[Entry]]:
        """The methods of one model's parameter or quantity stand together."""
        return list(grouped(self.entries, lambda each: (each.fit["model"], each.name)).values())

    def _each_interval(self, entries: Sequence[Entry] = ()) -> Iterator[tuple[Entry, str, bool]]:
        for entry in entries or self.entries:
            for place, kind in enumerate(entry.summary["intervals"] or [""]):
                yield entry, kind, place == 0

    def _start(self, entry: Entry, is_repeated: bool, with_method: bool = True) -> TableRow:
        """`is_repeated` says whether a parameter or a quantity has several rows."""
        found = self.found
        return {
            MODEL_COLUMN: found.model_cell(entry.fit) if found.several_models else "",
            **{
                key: cell
                for key, cell in entry.model.items()
                if found.shows_formula and key != MODEL_COLUMN
            },
            Column(self.heading, groups=is_repeated): entry.name,
            METHOD_COLUMN: found.method_cell(entry.fit) if with_method else "",
        }

    @cached_property
    def _is_stacked(self) -> bool:
        return any(len(entry.summary["intervals"]) > 1 for entry in self.entries)

    def _values(self, entry: Entry, is_first: bool = True) -> TableRow:
        estimate, se, digits = entry.summary["estimate"], entry.summary["se"], self.found.digits
        error = (
            significant(se, digits) if self.found.names.as_typed else error_of(estimate, se, digits)
        )
        values = {"Estimate": significant(estimate, digits), "SE": error}
        return {heading: value if is_first else "" for heading, value in values.items()}

    def _with_error(self, entry: Entry) -> Cell:
        estimate, se = entry.summary["estimate"], entry.summary["se"]
        return None if estimate is None else with_error(estimate, se, self.found.digits)

    def _note(
        self, entry: Entry, kinds: Sequence[str], is_first: bool = True, is_flat: bool = False
    ) -> Text:
        summary = entry.summary
        # As (lower, upper), an interval shows its infinite end.
        shown = INFINITE if not is_flat and len(sides_of(self.found)) == 2 else None
        remarks = [self._short(_about_estimate(summary), entry), entry.remark] if is_first else []
        for interval in (summary["intervals"].get(kind, NO_BOUNDS) for kind in kinds):
            if interval.get("reason") not in (None, ONE_SIDED, _reason(summary), shown):
                remarks.append(self._short(interval["reason"], entry))
        note = "; ".join(dict.fromkeys(filter(None, remarks)))
        return note and self.found.prose(note)

    def _short(self, reason: str, entry: Entry) -> str:
        if len(reason) <= _LONGEST_REMARK:
            return reason
        mark = f"({ascii_lowercase[len(self.marks) % 26]})"
        return self.marks.setdefault(reason, (mark, entry.fit))[0]


def _stacked(*cells: Cell, brackets: str) -> Cell:
    """The second under the first, in brackets."""
    upper, lower = (cell.inline if isinstance(cell, Number) else cell for cell in cells)
    return Lines((upper, (brackets[0], lower, brackets[1]))) if upper and lower else upper


def _as_heading(name: Text) -> str:
    return capitalised(to_plain(name))


def _about_estimate(summary: BareSummary) -> str:
    if "tends_to" in summary:
        limit = summary["tends_to"]
        return f"tends to {limit if isinstance(limit, str) else brief(limit)}"
    return _reason(summary)


def _reason(summary: BareSummary) -> str:
    reason = summary.get("reason", "")
    # A bound's reason is repeated at the top of the record, and is shown beside the bound.
    of_bounds = (interval.get("reason") for interval in summary["intervals"].values())
    return "" if reason == ONE_SIDED or (summary["se"] and reason in of_bounds) else reason


def about_draws(found: Analysed, fits: Iterable[FitRecord]) -> list[Text]:
    """What an estimate and its standard error are, for each method that draws."""
    notes: list[Text] = []
    for method, fit in {fit["method"]: fit for fit in fits}.items():
        if run := run_of(fit):
            loss, declared = run.get("loss_description"), DRAWING_METHODS[method]
            estimate = f"under {loss}" if loss else declared.estimate_is
            name = found.names.method(method)
            words = found.prose(f", the estimate is {estimate}, and SE is {declared.spread}.")
            notes.append(("For ", name, words))
    return notes


def _about_symbols(found: Analysed, entries: Sequence[Entry]) -> list[Text]:
    kinds = dict.fromkeys(
        summary["kind"]
        for entry in entries
        for summary in entry.fit["quantities"].values()
        if summary is entry.summary
    )
    meanings = [*filter(None, map(found.names.meaning, kinds))]
    return [(separated(meanings, "; "), ".")] if meanings else []


def _is_bare(entry: Entry) -> bool:
    """Whether it is of a fit that succeeded, by a point estimator that has no standard errors."""
    fit = entry.fit
    is_point = fit["status"] == "converged" and fit["method"] not in DRAWING_METHODS
    free = [summary for summary in fit["parameters"].values() if not summary.get("fixed")]
    return is_point and bool(free) and all(summary["se"] is None for summary in free)


def _about_methods(found: Analysed, entries: Sequence[Entry], kinds: Sequence[str]) -> list[Text]:
    notes = about_draws(found, (entry.fit for entry in entries))
    if found.names.as_typed and not found.options["intervals"] and any(map(_is_bare, entries)):
        notes.append("Where there is no standard error, --interval boot-p gives an interval.")
    declared = [INTERVALS[kind] for kind in kinds]
    if terms := [f"{kind.short} is {kind.spelled}" for kind in declared if kind.spelled]:
        notes.append(stopped(capitalised(listing(terms))))
    return notes
