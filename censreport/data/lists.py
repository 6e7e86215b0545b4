"""One column of times, or a list pasted from a paper or a script."""

from __future__ import annotations

import re
from dataclasses import replace

from censreport.data.headers import IDENTIFIERS, key_of, role_of
from censreport.data.limits import MOST_ROWS, MOST_TITLE_LINES, check_shape
from censreport.data.numerals import (
    CENSORING_MARKS,
    MISSING,
    WIDE_GAPS,
    is_numeral,
    is_value,
    to_number,
    without_mark,
)
from censreport.data.options import ReadOptions
from censreport.data.outline import Outline, find_outline
from censreport.data.table import Table, build_table, shorten
from censreport.errors import InputError

_WIDEST_LIKELY_TABLE = 4
# A label or an assignment, an opening bracket, or the index that R prints before each line.
_OPENING = re.compile(
    r"^\s*(?:\[\d+\] |(?:[^\W\d][\w. ]{0,40}(?:<-|=)\s*)?(?:c\(|(?:np\.)?array\(\[|[(\[{]))"
)
_LABEL = re.compile(r"[^\W\d][^:]{0,80}:\s*(?=[\d.]+[+*]?[,;]?\s+[\d.]+[+*]?[,;]?\s+\d)")
_SEVERAL_NUMBERS = re.compile(r"[\s,;]\d[\d.]*[+*]?[\s,;]+\d[\d.]*[+*]?[,;]?$")
_HEDGE = r"about|approx\.?|ca?\."
_DAMAGED = re.compile(rf"({_HEDGE}|[~<≈])? ?\d[\d.,]*\w{{0,5}}\W?|#[A-Z/0]+[!?]?")
_HEDGED = re.compile(rf"({_HEDGE}) [\d.]+", re.IGNORECASE)
_TEX = re.compile(r"\\\\|\\hline|[$^{}\"]")
_LOOSE_MARK = re.compile(rf"(?<=\d) (?=[{CENSORING_MARKS}](?:[\s,;]|$))|(?<=[<>≤]) (?=[\d.])")
_THOUSANDS = re.compile(r"[1-9]\d?")
_HUNDREDS = re.compile(rf"\d{{3}}([.,]\d+)?[{CENSORING_MARKS}]?")
_TIGHT_COMMA = re.compile(r"\d,\d")
_SPACED_THOUSANDS = re.compile(rf"(?<![\d.,])\d{{1,3}}[ {WIDE_GAPS}]\d{{3}}(?!\d)")


def parse_list(source: str, texts: list[str], numbers: list[int], options: ReadOptions) -> Table:
    def record(place: int) -> list[str]:
        line = texts[place][:2000].strip(' \t,;"')
        first = re.split(r"[\s,;]+", _unwrapped(line), maxsplit=1)[0]
        return [first] if is_value(first) or first.lower() in MISSING else [line]

    outline = find_outline(record, len(texts), options)
    _check_skipped(source, outline, texts, numbers)
    body = slice(outline.body.start, outline.body.stop)
    lines, origin = texts[body], numbers[body]
    notes = outline.notes(record, numbers)
    name = (options.columns or outline.header or ["time"])[0]
    check_shape(source, len(lines))
    if re.search(r"[^\d.eE+*-]", "".join(lines)):
        if sum(map(len, lines)) > 40 * MOST_ROWS or _gaps(lines) > 3 * MOST_ROWS:
            raise InputError(f"{source} lists too many times: the limit is {MOST_ROWS:,} rows.")
        is_named = bool(options.columns or (outline.header and role_of(name)))
        records = _records(source, lines, origin, options, is_named)
        lines = [cell for cells in records for cell in cells]
        origin = [number for number, cells in zip(origin, records, strict=True) for _ in cells]
    return replace(build_table(source, [(name, lines)], origin, notes), separator=" ")


def _gaps(lines: list[str]) -> int:
    joined = " ".join(lines)
    return max(joined.count(gap) for gap in ",;\t&") or joined.count(" ") - joined.count("  ")


def _check_skipped(source: str, outline: Outline, texts: list[str], numbers: list[int]) -> None:
    """A first line such as `about 12`, or `A,12,1`, is data and no header."""
    for place in range(min(outline.body.start, MOST_TITLE_LINES)):
        line = texts[place][:2000].strip()
        is_row = not outline.body and re.search(r"[\s,;]\d", line)
        if is_row or _SEVERAL_NUMBERS.search(line) or _DAMAGED.fullmatch(line):
            raise InputError(
                f"{source}, line {numbers[place]}: {shorten(line)!r} is neither a time nor a "
                "header. If the file has columns without a header, name them with --columns."
            )
    labelled = [place for place in outline.body[:MOST_TITLE_LINES] if _LABEL.match(texts[place])]
    if labelled and labelled[-1] > outline.body.start:
        raise InputError(
            f"{source}, line {numbers[labelled[-1]]}: {shorten(texts[labelled[-1]])!r} starts "
            "another list. Give --layout side-by-side, or give each a file of its own."
        )
    if outline.header and key_of(outline.header[0]) in IDENTIFIERS - {"sample"}:
        raise InputError(f"{source} has only the column {outline.header[0]!r}, and no times.")


def _unwrapped(line: str) -> str:
    if label := _LABEL.match(line):
        line = line[label.end() :]
    line = _TEX.sub("", _OPENING.sub("", line)).replace("&", " ").replace(" and ", " ")
    return _LOOSE_MARK.sub("", line).strip().rstrip(" \t,;.)]").lstrip(",;") or line.strip()


def _records(
    source: str, raw: list[str], numbers: list[int], options: ReadOptions, is_named: bool
) -> list[list[str]]:
    """Each line's times. A comma or a space may lie between two numbers or inside one."""

    def ambiguous(pattern: re.Pattern[str], problem: str) -> InputError:
        place = next((place for place, line in enumerate(lines) if pattern.search(line)), 0)
        return InputError(f"{source}, line {numbers[place]}: {shorten(raw[place])!r} {problem}")

    lines = [_unwrapped(line) for line in raw]
    if len(lines) > 1 and all(is_numeral(line) or line.lower() in MISSING for line in lines):
        parted = [line for line in lines if re.search("[, ]", line)]
        is_quoted = all('"' in line for line in raw if _TIGHT_COMMA.search(line))
        is_marked = is_quoted and not any(" " in line for line in parted)
        has_flags = all(re.search(",[01]$", line) for line in parted)
        is_column = is_named or len(parted) < len(lines)
        if options.decimal or is_marked or (is_column and not has_flags):
            return [[line] for line in lines]
    pieces = [re.split(r"\s*;\s*|,\s+|\t", line) for line in lines]
    flat = [piece for cells in pieces for piece in cells]
    is_spaced = len(flat) > len(lines) and any(map(_SPACED_THOUSANDS.search, flat))
    if is_spaced and all(map(is_numeral, flat)):
        if not options.decimal:
            raise ambiguous(
                _SPACED_THOUSANDS,
                "is ambiguous: a space could part two times, or the thousands of one. For "
                "thousands give --decimal point or --decimal comma; else add the missing comma.",
            )
        return pieces
    records = [re.split(r"\s*;\s*|,?\s+(?:,\s*)?", line) for line in lines]
    tight = [cell for cells in records for cell in cells if "," in cell]
    has_others = any(len(cells) > 1 for cells in records)
    if not (tight and (has_others or options.decimal == "comma") and all(map(is_numeral, tight))):
        records = [re.split(r"\s*[,;]\s*|\s+", line) for line in lines]
    elif not options.decimal and any(", " in line for line in lines):
        raise ambiguous(
            _TIGHT_COMMA,
            "is ambiguous: some commas have a space after them and some do not. Give --decimal "
            "comma for decimal commas or --decimal point for thousands; else add the spaces.",
        )
    # Kept whole, `about 12` is named as the faulty time that it is.
    records = [[x] if _HEDGED.fullmatch(x) else own for x, own in zip(lines, records, strict=True)]
    _check_thousands(source, records, numbers, options)
    if not options.columns and _might_be_across(records):
        raise InputError(
            f"{source}, line {numbers[1]}: {shorten(raw[1])!r} could be the removals or statuses "
            "of the times above it. Give --layout across with --columns time,removed or "
            "time,status, or --columns time if all are times."
        )
    if not options.columns and _might_be_columns(records):
        raise ambiguous(
            re.compile(r"[\s,;]"),
            "could be a row of columns or part of a list, and there is no header to say which. "
            "Give --columns time,status or the like, --columns time for a list of times, or "
            "--decimal comma if the commas are decimal marks.",
        )
    return records


def _check_thousands(
    source: str, records: list[list[str]], numbers: list[int], options: ReadOptions
) -> None:
    """`1 050` has been parted into two times. A leading zero shows it, or else the order does."""
    if all(len(cells) == 1 for cells in records):
        return
    times: list[float] = []
    splits: list[tuple[int, str, str]] = []
    for number, cells in zip(numbers, records, strict=True):
        for before, cell in zip(["", *cells], cells, strict=False):
            value = to_number(without_mark(cell), "point") or to_number(cell, "comma") or 0.0
            if _THOUSANDS.fullmatch(before) and _HUNDREDS.fullmatch(cell):
                splits.append((number, before, cell))
                value += 1000 * times.pop()
            times.append(value)
    is_sorted = len(splits) > 1 and len(times) > 2 and times == sorted(times)
    for number, before, cell in sorted(splits, key=lambda split: split[2][0] != "0")[:1]:
        if cell[0] == "0" or (is_sorted and not options.columns):
            other = "" if cell[0] == "0" else " If they are two times, give --columns time."
            raise InputError(
                f"{source}, line {number}: {cell!r} after {before!r} looks like the end of the "
                f"number {before}{cell}. Write each time with nothing between its digits.{other}"
            )


def _might_be_across(records: list[list[str]]) -> bool:
    """Rising times over a line of whole numbers that repeat."""
    if len(records) != 2 or len(records[0]) != len(records[1]) or len(records[0]) < 3:
        return False
    times = [to_number(cell, "point") or 0.0 for cell in records[0]]
    if times != sorted(times) or not all(cell.isdecimal() for cell in records[1]):
        return False
    return float(records[1][0]) < times[-1] and 3 * len(set(records[1])) <= 2 * len(times)


def _might_be_columns(records: list[list[str]]) -> bool:
    """Papers print lists in long lines; short or flag-like lines are more likely a table."""
    widths = {len(record) for record in records}
    if len(records) == 1 or widths == {1}:
        return False
    if any(cell.endswith(tuple(CENSORING_MARKS)) for record in records for cell in record[1:]):
        return False
    if len(widths) > 1:
        return max(widths) == 2
    has_flags = any(set(column) <= {"0", "1"} for column in zip(*records, strict=True))
    return has_flags or max(widths) <= _WIDEST_LIKELY_TABLE
