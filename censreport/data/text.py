"""Delimited text becomes a table."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from censreport.data.grids import read_grid
from censreport.data.headers import role_of
from censreport.data.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, check_shape
from censreport.data.lists import parse_list
from censreport.data.numerals import is_numeral, is_value
from censreport.data.options import ReadOptions
from censreport.data.outline import Outline, find_outline, skipped
from censreport.data.table import Table, build_table, shorten
from censreport.data.tex import is_tex, tex_rows
from censreport.errors import InputError

_SEPARATORS = "\t;|, "
_FILLER = ' \t,;|"\x1a\N{NO-BREAK SPACE}'
_DECORATION = re.compile(r"```\w*$|\"?sep=.\"?$|[-=+:| ]*[-=]{3}[-=+:| ]*$")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+(?: [(\[][^()\[\]]*[)\]])?)')
_SAMPLED_LINES = 20
_LONGEST_SAMPLE = 50_000
_CHUNK = 50_000


@dataclass(frozen=True)
class _Lines:
    """The lines that are not blank, as parted by one separator."""

    source: str
    texts: list[str]
    numbers: list[int]
    separator: str = " "

    def split(self, line: str) -> list[str]:
        if self.separator == " ":
            return [a.replace('""', '"') or b for a, b in _SPACED_CELL.findall(line)]
        if '"' not in line:
            return line.split(self.separator)
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    def record(self, place: int) -> list[str]:
        cells = self.split(self.texts[place][:_LONGEST_SAMPLE])
        return [cell.strip() for cell in cells[: MOST_COLUMNS + 1]]

    def records(self) -> list[list[str]]:
        """Of every line in full, or none if there is too much to be looked at twice."""
        if sum(map(len, self.texts)) > MOST_CELLS:
            return []
        return [[cell.strip() for cell in self.split(line)] for line in self.texts]

    def outline(self, options: ReadOptions) -> Outline:
        found = find_outline(self.record, len(self.texts), options)
        if self.separator != " " or not found.header or not found.body:
            return found
        # A header of aligned columns may have single spaces in its names, or start with "#".
        line = self.texts[found.top].strip().lstrip("# ")
        width = len(self.record(found.body.start))
        for names in (found.header, self.split(line), re.split(r"\s{2,}", line, maxsplit=width)):
            if len(names) == width:
                return replace(found, header=names)
        return found


def parse_text(text: str, source: str, options: ReadOptions) -> Table:
    """A header and its rows, or a bare list of times."""
    lines, separators = _read_lines(text, source, options), _SEPARATORS
    if not options.expected and is_tex(text):
        lines, separators = _tex_lines(text, source), "\t"
    parted = [replace(lines, separator=separator) for separator in separators]
    splits = (each.records() for each in parted if any(each.separator in t for t in each.texts))
    if (grid := read_grid(source, splits, lines.numbers, options)) is not None:
        return grid
    outlines = [(each, each.outline(options)) for each in parted]
    lines, outline = max(outlines, key=lambda pair: _merit(pair[0], pair[1], options))
    if _merit(lines, outline, options)[0] or options.expected:
        return _delimited(lines, outline, options)
    if len(options.columns) > 1:
        raise InputError(f"{source} does not have the {len(options.columns)} columns of --columns.")
    return parse_list(source, lines.texts, lines.numbers, options)


def _tex_lines(text: str, source: str) -> _Lines:
    rows = tex_rows(text)
    if rows is None:
        raise InputError(f"{source} holds several LaTeX tables. Give each a file of its own.")
    rows = [(number, row) for number, row in rows if row.strip()]
    if not rows:
        raise InputError(f"{source} is empty.")
    return _Lines(source, [row for _, row in rows], [number for number, _ in rows])


def _read_lines(text: str, source: str, options: ReadOptions) -> _Lines:
    # Twice the limit leaves room for a blank line after every row.
    if (breaks := max(text.count("\n"), text.count("\r"))) > 2 * MOST_ROWS:
        check_shape(source, breaks)
    texts = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if '"' in text:
        _join_quoted(texts, source, holds_prose=bool(options.expected))
    numbers = [number for number, line in enumerate(texts, 1) if line.strip(_FILLER)]
    if any(sign in text for sign in ("```", "sep=", "---", "===")):
        numbers = [n for n in numbers if not _DECORATION.match(texts[n - 1].strip()[:300])]
    if not numbers:
        raise InputError(f"{source} is empty.")
    return _Lines(source, [texts[number - 1] for number in numbers], numbers)


def _join_quoted(texts: list[str], source: str, holds_prose: bool) -> None:
    """Put a quoted cell that runs over several lines on the first, and blank the others."""
    for first, line in enumerate(texts):
        if line.count('"') % 2 == 0 or not re.search(r'(^|[,;\t]) ?"([^"]|"")*$', line[-2000:]):
            continue
        for last in range(first + 1, min(first + _SAMPLED_LINES, len(texts))):
            inside, closed, _ = texts[last].replace('""', "").partition('"')
            # A stray quote, or a ditto mark, must not swallow rows.
            is_row = re.search(r"\d[,;\t]|[,;\t]\d", inside) or is_numeral(inside)
            if is_row and not holds_prose:
                break
            if closed:
                run = texts[first : last + 1]
                texts[first : last + 1] = [" ".join(run)] + [""] * (last - first)
                break
        if texts[first] is line:
            raise InputError(
                f"{source}, line {first + 1}: {shorten(line)!r} opens a quote that it does not "
                "close. Check the quotes."
            )


def _merit(lines: _Lines, outline: Outline, options: ReadOptions) -> tuple[bool, int, float]:
    """Whether a separator gives a table at all, and how well it does."""
    header = options.columns or outline.header
    rows = [lines.record(place) for place in outline.body[:_SAMPLED_LINES]]
    fitting = sum(len(row) == len(header) for row in rows) / max(len(rows), 1)
    known = outline.known
    if len(header) == 1:
        return _has_row_names(lines, outline.body[:_SAMPLED_LINES], 1) and len(rows) > 1, known, 0
    if options.columns:
        return fitting > 0, 0, fitting + sum(map(is_value, rows[0] if rows else ()))
    if not header:
        return False, 0, 0
    if lines.separator == " ":
        # Any title has spaces, so these must part the rows too, into cells that are clean.
        named = _has_row_names(lines, outline.body[:_SAMPLED_LINES], len(header))
        is_clean = not any(cell.endswith((",", ";")) for row in rows for cell in row)
        is_sentence = re.fullmatch(r"[A-Z][a-z]+( [a-z]+){2,}\W?", lines.texts[outline.top].strip())
        is_title = known < 2 and bool(is_sentence or {"of", "in", "for"} & set(header))
        return (fitting > 0.5 or named) and is_clean and not is_title, known, fitting
    is_parted = any(len(row) > 1 for row in rows)
    return fitting > 0.5 or known > 1 or (known == 1 and is_parted), known, fitting


def _has_row_names(lines: _Lines, body: range, width: int) -> bool:
    """R's `write.table` and `print` give the row names no header."""
    if not body or any(len(lines.record(place)) != width + 1 for place in body):
        return False
    is_quoted = all(lines.texts[place].startswith('"') for place in body)
    names = [lines.record(place)[0] for place in body]
    is_counted = any(names == [str(i + first) for i in range(len(body))] for first in (0, 1))
    is_spaced = lines.separator in " \t"
    return len(set(names)) == len(names) and (is_quoted or (is_spaced and is_counted))


def _delimited(lines: _Lines, outline: Outline, options: ReadOptions) -> Table:
    header, body = list(options.columns) or outline.header, outline.body
    if _has_row_names(lines, body[:_SAMPLED_LINES], len(header)):
        header = ["", *header]
    check_shape(lines.source, len(body), len(header))
    notes = outline.notes(lines.record, lines.numbers)
    width = len(header)
    columns: list[list[str]] = [[] for _ in header]
    comments: list[int] = []
    for start in body[::_CHUNK]:
        chunk = range(start, min(start + _CHUNK, body.stop))
        cells = _plain_cells(lines, chunk, width)
        if cells is None:
            cells = list(_checked_cells(lines, chunk, header, body.start, comments))
        for index, column in enumerate(columns):
            column += cells[index::width]
    numbers = lines.numbers[body.start : body.stop]
    if comments:
        notes.append(skipped("as comments", comments, lines.record, lines.numbers))
        left_out = {lines.numbers[place] for place in comments}
        numbers = [number for number in numbers if number not in left_out]
    table = build_table(lines.source, zip(header, columns, strict=True), numbers, notes)
    return replace(table, separator=lines.separator)


def _plain_cells(lines: _Lines, chunk: range, width: int) -> list[str] | None:
    """Several times faster than parting each line, and the same when nothing is odd."""
    texts, separator = lines.texts[chunk.start : chunk.stop], lines.separator
    joined = separator.join(texts)
    if '"' in joined or "#" in joined or (separator == " " and "  " in f" {joined} "):
        return None
    is_even = all(line.count(separator) == width - 1 for line in texts)
    return joined.split(separator) if is_even else None


def _checked_cells(
    lines: _Lines, chunk: range, header: list[str], first: int, comments: list[int]
) -> Iterator[str]:
    width = len(header)
    for place in chunk:
        line = lines.texts[place]
        if len(line) > _LONGEST_SAMPLE and line.count(lines.separator) > MOST_CELLS:
            check_shape(lines.source, 1, line.count(lines.separator))
        cells = lines.split(line)
        if line.startswith("#") and (len(cells) != width or line.startswith("# ")):
            comments.append(place)
            continue
        if len(cells) != width:
            # Only what is blank, or of no use, may be left off a row or added to it.
            is_lacking = any(map(role_of, header[len(cells) :])) or lines.separator == " "
            if is_lacking or "".join(cells[width:]).strip():
                advice = ""
                if len(cells) > width and lines.separator == ",":
                    advice = " Put quotes around a cell with a decimal or any other comma in it."
                names = shorten(lines.separator.join(header))
                row = place - first - len(comments) + 1
                raise InputError(
                    f"{lines.source}, row {row} (line {lines.numbers[place]}) has {len(cells)} "
                    f"cells, but the header {names!r} has {width}: {shorten(line)!r}.{advice}"
                )
            cells = (cells + [""] * width)[:width]
        yield from cells
