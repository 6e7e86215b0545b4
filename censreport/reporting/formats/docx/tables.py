"""A table as journals set it: three rules, a heading on each page, and points in line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import inf

from docx.oxml.ns import qn
from docx.shared import Pt

from censreport.reporting.formats.docx.elements import TWIPS, Element, paragraph, run, w
from censreport.reporting.formats.docx.styles import Styled
from censreport.reporting.formats.docx.words import Setter
from censreport.reporting.layout import ColumnNeeds, measure, tex_layout
from censreport.reporting.numbers import Number
from censreport.reporting.table import Cell, Table
from censreport.reporting.text import Code, Lines, Math, to_plain

_PADDING = 3.0
"""On each side of a cell. Lengths are in points."""
_NARROWEST_WRAP_EM, _FORMULA_EM = 11.0, 20.0
_SMALL = 8.0
_DIGIT_EM, _POINT_EM, _POWER_EM = 0.5, 0.25, 0.33
_MINUS = "\N{MINUS SIGN}"


def table_blocks(table: Table, setter: Setter) -> Iterator[Element]:
    needs, usual = measure(table), setter.styled.size("Table Text")
    size, widths = _fitted(table, needs, usual, setter.styled)
    style = setter.styled.ids["Table Text"]

    def cell(
        content: list[Element], first: int, last: int, rule: bool, *settings: Element | None
    ) -> Element:
        layout = w(
            "tcPr",
            w("tcW", w=round(sum(widths[first:last]) * TWIPS), type="dxa"),
            w("gridSpan", val=last - first) if last - first > 1 else None,
            w("tcBorders", _rule("bottom", 4)) if rule else None,
            w("vAlign", val="bottom") if rule else None,
        )
        # Word centres an equation that has a paragraph to itself.
        alone = [run("\N{ZERO WIDTH SPACE}")] if [e.tag for e in content] == [qn("m:oMath")] else []
        return w("tc", layout, paragraph(style, content + alone, *settings))

    def heading(content: Cell, first: int, last: int, is_over: bool = False) -> Element:
        is_centred = needs[first].numeric or last - first > 1
        where = w("jc", val="center" if is_centred else "left")
        # A rule under the paragraph stops short of the next, as one under the cell would not.
        short_rule = w("pBdr", _rule("bottom", 4)) if is_over and content else None
        settings = (w("keepNext"), short_rule, where)
        return cell(_content(content, setter), first, last, not is_over, *settings)

    rows = []
    if spans := table.spans():
        rows.append(_row([heading(o, a - 1, b, True) for o, a, b in spans], is_heading=True))
    columns = enumerate(table.body().columns)
    rows.append(_row([heading(c.heading, at, at + 1) for at, c in columns], is_heading=True))
    # A page may break where it may in LaTeX.
    paged = tex_layout(table)
    tails = [max(map(_tail, table.body().numbers(at)), default=0.0) for at in range(len(needs))]
    for place, (row, holds_next) in enumerate(paged.rows):
        left = len(paged.rows) - place - 1
        is_held = holds_next or not paged.long or min(place, left) < 2
        is_held = is_held and bool(left or table.notes)
        if row.banner:
            gap = w("spacing", before=5 * TWIPS)
            rows.append(
                _row([cell(setter.runs(row.banner), 0, len(needs), False, w("keepNext"), gap)])
            )
        cells = []
        for at, value in enumerate(row.cells):
            settings = [w("keepNext")] if is_held else []
            settings += (
                [w("spacing", before=4 * TWIPS)] if row.starts_group and not row.banner else []
            )
            if isinstance(value, Number):
                # An indent lines up the points. A decimal tab would look for the reader's own mark.
                spare = max(0.0, widths[at] - 2 * _PADDING - size * _numbers_em(needs[at])) / 2
                indent = spare + size * (tails[at] - _tail(value))
                settings += [w("ind", right=round(indent * TWIPS)), w("jc", val="right")]
            elif needs[at].numeric:
                settings.append(w("jc", val="center"))
            cells.append(cell(_content(value, setter), at, at + 1, False, *settings))
        for each in cells if any(map(_is_displayed, row.cells)) else ():
            each.tcPr.append(w("vAlign", val="center"))
        rows.append(_row(cells))
    whole = grid(widths, rows, _PADDING, w("tblBorders", _rule("top", 8), _rule("bottom", 8)))
    yield setter.table_caption(table.key, table.caption)
    yield _in_size(whole, size) if size < usual else whole
    notes = [setter.paragraph("Table Note", note, w("keepNext")) for note in table.notes[:-1]]
    # Two tables with nothing between them would merge, and text would touch the last rule.
    gap = w("spacing", after=(8 if table.notes else 0) * TWIPS)
    yield from (*notes, setter.paragraph("Table Note", tuple(table.notes[-1:]), gap))


def grid(
    widths: Sequence[float], rows: Sequence[Element], padding: float, rules: Element | None = None
) -> Element:
    twips = [round(width * TWIPS) for width in widths]
    margins = (w(side, w=round(padding * TWIPS), type="dxa") for side in ("left", "right"))
    layout = w(
        "tblPr",
        w("tblW", w=sum(twips), type="dxa"),
        rules,
        w("tblLayout", type="fixed"),
        w("tblCellMar", *margins),
    )
    return w("tbl", layout, w("tblGrid", *(w("gridCol", w=each) for each in twips)), *rows)


def _row(cells: Sequence[Element], is_heading: bool = False) -> Element:
    return w("tr", w("trPr", w("cantSplit"), w("tblHeader") if is_heading else None), *cells)


def _rule(side: str, eighths: int) -> Element:
    return w(side, val="single", sz=eighths, space=0, color="000000")


def _content(cell: Cell, setter: Setter) -> list[Element]:
    if not isinstance(cell, Number):
        return setter.runs("\N{EN DASH}" if cell is None else cell)
    whole, fraction, power = (part.replace("-", _MINUS) for part in cell.parts)
    if not power:
        return [run(whole + fraction, cell.is_best)]
    factor = f"{whole}{fraction}\N{MULTIPLICATION SIGN}10"
    return [run(factor, cell.is_best), run(power, cell.is_best, level="superscript")]


def _tail(number: Number) -> float:
    """What follows the whole part, in ems."""
    _, fraction, power = number.parts
    decimals = _POINT_EM + _DIGIT_EM * (len(fraction) - 1) if fraction else 0.0
    return decimals + (3.1 * _DIGIT_EM + _POWER_EM * len(power) if power else 0.0)


def _numbers_em(column: ColumnNeeds) -> float:
    """With room to spare, since the user's font may be wider than ours."""
    return 0.56 * (column.whole + column.tail)


def _code_em(cells: Iterable[Cell]) -> float:
    """Its type is wider than that of words."""
    return max((0.61 * len(cell.text) for cell in cells if isinstance(cell, Code)), default=0.0)


def _fitted(
    table: Table, needs: Sequence[ColumnNeeds], size: float, styled: Styled
) -> tuple[float, list[float]]:
    """The size of the type and the columns' widths. Words wrap before the type gets small."""
    room, body = styled.line - 2 * _PADDING * len(needs), table.body()
    wanted = [
        max(styled.breadth * column.em + 0.2, _numbers_em(column), _code_em(body.cells(at)))
        for at, column in enumerate(needs)
    ]
    least = [min(em, _least_em(body, at, needs[at])) for at, em in enumerate(wanted)]
    tidy = [a if column.wraps else b for column, a, b in zip(needs, least, wanted, strict=True)]
    size = min(size, max(room / sum(tidy), min(_SMALL, room / sum(least))))
    # Word has only whole and half points.
    size = max(1.0, int(2 * size) / 2)
    start, end = (tidy, wanted) if size * sum(tidy) <= room else (least, tidy)
    lacking = sum(end) - sum(start)
    share = min(1.0, (room / size - sum(start)) / lacking) if lacking else 0.0
    widths = [size * (a + share * (b - a)) for a, b in zip(start, end, strict=True)]
    # A table is spread over the line if it nearly fills it, or has banners to hold.
    is_spread = sum(widths) > 0.6 * room or any(column.banner for column in table.columns)
    spare = min(room - sum(widths), room if is_spread else size * len(widths))
    return size, [width + spare / len(widths) + 2 * _PADDING for width in widths]


def _least_em(table: Table, place: int, column: ColumnNeeds) -> float:
    """What a column needs once its words are wrapped. A formula cannot be."""
    cells = [table.columns[place].heading, *table.cells(place)]
    texts = [cell for cell in cells if cell is not None and not isinstance(cell, Number)]
    if any(isinstance(cell, Lines) for cell in texts) and not column.wraps:
        return inf
    longest = max((len(word) for text in texts for word in to_plain(text).split()), default=0)
    if any(map(_is_displayed, texts)):
        return _FORMULA_EM
    words = min(_DIGIT_EM * longest + 0.8, _NARROWEST_WRAP_EM)
    return max(words, _numbers_em(column) if column.numeric else _NARROWEST_WRAP_EM - 2)


def _is_displayed(cell: Cell) -> bool:
    return isinstance(cell, Math) and cell.display


def _in_size(table: Element, size: float) -> Element:
    for each in table.iter(qn("w:r"), qn("m:r"), qn("w:pPr")):
        if (look := each.find(qn("w:rPr"))) is None:
            look = w("rPr")
            each.insert(len(each) if each.tag == qn("w:pPr") else 0, look)
        look.sz_val = Pt(size)
    return table
