"""Where the table lies among a file's lines: below titles, and above totals and footnotes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from censreport.data.headers import is_called, is_unit, role_of
from censreport.data.limits import MOST_TITLE_LINES
from censreport.data.numerals import DASHES, MISSING, is_value
from censreport.data.options import ReadOptions
from censreport.data.table import shorten

TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average|median):?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(notes?|sources?)\b.*:|[#*+†]\W*[^\W\d]{2}|(\D+ ){2}\D+$", re.IGNORECASE)
_MOST_FOOTER_LINES = 10
_MOST_QUOTED = 3

Record = Callable[[int], list[str]]
"""The trimmed cells of a line, by its place among the lines that are not blank."""


@dataclass(frozen=True)
class Outline:
    header: list[str]
    """Empty if the file has none."""
    known: int
    """How many of the header's names are recognised."""
    top: int
    """The place of the header, or of the first row if there is no header."""
    body: range

    def notes(self, record: Record, lines: Sequence[int]) -> list[str]:
        """Every line that is left out is reported."""
        parts = {
            "above the table": range(self.top),
            "as units": range(self.top + bool(self.header), self.body.start),
            "below the table": range(self.body.stop, len(lines)),
        }
        return [skipped(why, places, record, lines) for why, places in parts.items() if places]


def skipped(why: str, places: Sequence[int], record: Record, lines: Sequence[int]) -> str:
    shown = [
        f"line {lines[place]} ('{shorten(' '.join(filter(None, record(place))), 40)}')"
        for place in places[:_MOST_QUOTED]
    ]
    more = f" and {len(places) - len(shown):,} more" if len(places) > len(shown) else ""
    return f"Skipped {why}: {', '.join(shown)}{more}."


def find_outline(record: Record, length: int, options: ReadOptions) -> Outline:
    head = [record(place) for place in range(min(length, MOST_TITLE_LINES + 2))]
    top, known = _find_header(head, options)
    if top < 0:
        return Outline([], 0, 0, range(_body_end(record, 0, length, options)))
    header, start = head[top], top + 1
    if start + 1 < len(head) and _is_units_row(head[start], head[start + 1]):
        units = head[start] + [""] * len(header)
        header = [
            f"{name} ({unit.strip('()[]')})" if is_unit(unit) else name
            for name, unit in zip(header, units, strict=False)
        ]
        start += 1
    return Outline(header, known, top, range(start, _body_end(record, start, length, options)))


def _find_header(head: list[list[str]], options: ReadOptions) -> tuple[int, int]:
    """The line of words with most known names, else the last before the data. -1 if none."""
    best, most = -1, 0
    for place, cells in enumerate(head):
        filled = [cell for cell in cells if cell]
        if any(map(is_value, filled)):
            # "Temperature,85" may still be part of a title. A line of values cannot.
            is_setting = len(filled) <= 2 and not is_value(filled[0])
            fits_header = best >= 0 and len(filled) <= sum(map(bool, head[best]))
            if not is_setting or (most > 0 and fits_header):
                break
        elif filled and not all(cell.lower() in MISSING or cell in DASHES for cell in filled):
            known = sum(_is_known(cell, options) for cell in filled)
            below = head[place + 1] if place + 1 < len(head) else []
            if best >= 0 and best == place - 1 and most and _is_units_row(cells, below):
                continue
            width, widest = len(filled), sum(map(bool, head[best])) if best >= 0 else 0
            # Unknown words replace a title above them, but no line that is as wide as they are.
            is_below_title = (most == 0 or widest == 1) and width > widest
            is_next_word = most == 0 and width == widest == 1 and best == place - 1
            if known >= max(most, 1) or is_below_title or is_next_word:
                best, most = place, known
    if most == 0 and best > 0 and any(map(is_value, head[best - 1])):
        is_below_data = sum(map(bool, head[best])) < sum(map(bool, head[best - 1]))
        return (-1, 0) if is_below_data else (best, 0)
    return best, most


def _is_known(cell: str, options: ReadOptions) -> bool:
    if options.expected:
        return cell.lower() in options.expected
    return bool(role_of(cell)) or any(is_called(cell, name) for name in options.named.values())


def _is_units_row(cells: list[str], below: list[str]) -> bool:
    over_values = [cell for cell, under in zip(cells, below, strict=False) if is_value(under)]
    return (
        any(over_values)
        and not any(map(is_value, cells))
        and all(not cell or cell in DASHES or is_unit(cell) for cell in cells)
    )


def _body_end(record: Record, start: int, end: int, options: ReadOptions) -> int:
    has_totals = not options.expected  # A claim may be of a mean.
    for _ in range(min(_MOST_FOOTER_LINES, end - start - 1)):
        last, before = (list(filter(None, record(place))) or [""] for place in (end - 1, end - 2))
        is_total = has_totals and TOTAL.fullmatch(last[0]) and last[0] != before[0]
        is_footnote = _FOOTNOTE.match(" ".join(last)[:200]) and (
            len(last) == 1
            or not (last[0][0].isalpha() or any(map(is_value, last)))
            or last[0][-1] == ":"
        )
        if not (is_total or is_footnote):
            break
        end -= 1
    return end
