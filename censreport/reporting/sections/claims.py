"""Claimed values beside Python's and R's."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from itertools import groupby
from typing import Final

from censreport.grouping import grouped
from censreport.records.claims import ClaimRecord, Judged
from censreport.records.results import Results
from censreport.reporting.blocks import Block, Paragraph, Section
from censreport.reporting.expressions import set_expression, set_settings
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, brief, decimals, in_a_list, significant, whole
from censreport.reporting.prose import set_prose
from censreport.reporting.table import METHOD_COLUMN, Cell, Column, Table, TableRow, tabulated
from censreport.reporting.text import Code, Math, Named, Strong, Text, separated, stopped
from censreport.words import counted, listing

_VERDICTS = ("agrees", "close", "differs", "unchecked")
_PLURALS = ("agree", "are close", "differ", "are unchecked")
_SINGULARS = ("agrees", "is close", "differs", "is unchecked")
_ABOUT: Final = ("part", "data", "model", "cell")
_HOW: Final = ("method", "interval", "loss", "prior")
_LISTED_WHOLE = 60
"""A source with more claims than this lists only those that are close or differ."""
_MOST_ROWS = 80
_LONGEST_CELL, _CELLS_A_BANNER = 30, 3
_EVERY = "claims-all"
_QUICK = "Quick run: its Monte Carlo errors are large, so agreement here says little."
_PLACED = re.compile(r"\w+\[\w+\]")
_NO_SOURCE = "No source given"


def sections(results: Results, names: Names) -> list[Section]:
    """For an appendix."""
    claims, is_quick = results["claims"], results.get("quick", False)
    where = ("Every claim is in ", Code(f"tables/{_EVERY}.csv"), " and ", Code("results.json"), ".")
    summary = [*_opening(results), _rules(results), Paragraph(where)]
    return [
        Section("claims", "Verdicts on the claims", summary),
        Section("claims-by-source", "Claims by source", [*_tables(claims, names, True, is_quick)]),
    ]


def blocks(results: Judged, names: Names) -> list[Block]:
    """For a terminal or a notebook."""
    tables = _tables(results["claims"], names, shorten=False)
    return [*tables, _rules(results), *_opening(results)[::-1]]


def every_claim(claims: Sequence[ClaimRecord]) -> Table:
    judged = ("verdict", "basis", "allowed", "mcse", "source_size", "tolerance", "reason", "remark")
    keys = ("source", *_ABOUT, *_HOW, "quantity", "printed", "value", "r", *judged)

    def cell(item: object) -> Cell:
        if isinstance(item, int | float):
            return Number(item, "")
        return ";".join(map(str, item)) if isinstance(item, list) else str(item or "")

    rows = [
        [
            *(cell(claim.get(key)) for key in keys),
            cell(efficiency(claim)),
            " ".join(each["text"] for each in claim.get("diagnoses", ())),
        ]
        for claim in claims
    ]
    return Table(_EVERY, "Every claim.", [*map(Column, (*keys, "efficiency", "diagnosis"))], rows)


def tally(claims: Sequence[ClaimRecord]) -> str:
    counts = Counter(claim["verdict"] for claim in claims)
    words = zip(_VERDICTS, _SINGULARS, _PLURALS, strict=True)
    return listing(counted(counts[each], one, many) for each, one, many in words if counts[each])


def by_source(claims: Sequence[ClaimRecord]) -> dict[str, list[ClaimRecord]]:
    sources = grouped(claims, lambda claim: claim.get("source", _NO_SOURCE))
    return {source: sources[source] for source in sorted(sources, key=_reading_order)}


def _reading_order(source: str) -> str:
    """Table 2 comes before Table 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), source)


def _opening(results: Judged) -> list[Block]:
    claims = results["claims"]
    opening = Paragraph(Strong(f"Of {counted(len(claims), 'claimed value')}, {tally(claims)}."))
    sources = by_source(claims)
    if len(sources) < 2:
        return [opening]
    rows: list[list[Cell]] = []
    for source, own in (*sources.items(), ("All", claims)):
        counts = Counter(claim["verdict"] for claim in own)
        rows.append([source, whole(len(own)), *(whole(counts[each]) for each in _VERDICTS)])
    columns = [Column(name.capitalize()) for name in ("source", "claims", *_VERDICTS)]
    return [opening, Table("claims-counts", "Verdicts by source.", columns, rows)]


def _rules(results: Judged) -> Paragraph:
    summary = results["claim_summary"]
    random = summary["monte_carlo"]
    words = (
        "A claim agrees if the computed value rounds to it. It is close if it misses by no more "
        f"than its tolerance: unless another is stated, {summary['default_tolerance']} of the "
        f"value, {summary['default_log_tolerance']} for a log-likelihood or a criterion, and "
        "nothing for a count."
    )
    if any(claim.get("basis") == "optimiser" for claim in results["claims"]):
        words += " A value saved from R also agrees within the accuracy of R's optimiser."
    if any(fit["standard_errors"]["verdict"] == "right" for fit in results.get("saved_fits", ())):
        words += " A saved standard error is close within 2%, since R works by differences."
    if random["claims"]:
        words += (
            f" For the {counted(random['claims'], 'claim')} that rest on random numbers, "
            f"agreement also allows {random['multiple']:g} Monte Carlo standard errors, combining "
            "this run's and the source's. If all were right and the errors normal, "
            f"{brief(random['misses_by_chance'], 2)} of them would be expected to miss by chance."
        )
    if random["assumed_for"]:
        words += (
            f" For {random['assumed_for']:,} of them the source's replicates or draws are not "
            f"stated, and {random['assumed_size']:,} are assumed."
        )
    return Paragraph(words)


def _tables(
    claims: Sequence[ClaimRecord], names: Names, shorten: bool, is_quick: bool = False
) -> Iterator[Block]:
    for number, (source, own) in enumerate(by_source(claims).items(), start=1):
        # A report's own number stands before it, and would run into a source such as "Table 3".
        called = f"Claims ({source})" if shorten else source
        heading = f"{'Claims' if source == _NO_SOURCE else called}: {tally(own)}."
        listed, notes = (own, []) if not shorten else _chosen(own, names)
        if is_quick and any("mcse" in claim for claim in own):
            notes.append(_QUICK)
        if listed:
            yield _table(f"claims-{number}", heading, listed, notes, names)
        else:
            yield Paragraph(separated([Strong(heading), *notes], " "))


def _chosen(claims: list[ClaimRecord], names: Names) -> tuple[list[ClaimRecord], list[Text]]:
    """The claims that get a row, and sentences on the others."""
    if len(claims) <= _LISTED_WHOLE:
        return claims, []
    listed = [claim for claim in claims if claim["verdict"] in ("close", "differs")]
    notes: list[Text] = ["Only the claims that are close or differ are listed."] if listed else []
    if len(listed) > _MOST_ROWS:
        # What has no explanation yet is what a reader most needs to see.
        ranked = sorted(listed, key=lambda c: (bool(c.get("diagnoses")), -miss(c)))
        kept = set(map(id, ranked[:_MOST_ROWS]))
        notes = [
            f"Of the {len(listed):,} claims that are close or differ, {_MOST_ROWS} are listed: the "
            "farthest off, and first those with no diagnosis."
        ]
        listed = [claim for claim in listed if id(claim) in kept]
    shown = set(map(id, listed))
    others = Counter(
        note
        for claim in claims
        if id(claim) not in shown
        for note in _notes(claim if claim["verdict"] != "agrees" else claim | {"reason": ""}, names)
    )
    notes += [
        (f"For {counted(count, 'claim')} not listed: ", note)
        for note, count in others.most_common(12)
    ]
    return listed, notes


def miss(claim: ClaimRecord) -> float:
    claimed, value, allowed = claim["claimed"], claim["value"], claim.get("allowed")
    if allowed and isinstance(claimed, int | float) and isinstance(value, int | float):
        return abs(claimed - value) / allowed
    return float("inf")


def _notes(claim: ClaimRecord, names: Names) -> list[Text]:
    diagnoses = [each["text"] for each in claim.get("diagnoses", ())]
    is_told = claim["value"] is None and any(
        each["code"] == "no-maximum" for each in claim.get("diagnoses", ())
    )
    ours = [
        stopped(text) for text in (None if is_told else claim.get("reason"), *diagnoses) if text
    ]
    keys, remark = names.parameters_of(claim["model"]), claim.get("remark")
    set_out = [
        set_prose(each, names, claim["model"], keys + _PLACED.findall(each)) for each in ours
    ]
    return [*set_out, *([stopped(remark)] if remark else [])]


def how(claim: ClaimRecord, names: Names) -> Text:
    """The method, interval, loss and prior."""
    called: dict[str, Callable[[str], Text]] = {
        "method": names.method,
        "interval": names.interval,
        "loss": names.loss,
    }
    parts = {claim[key]: called.get(key, str)(claim[key]) for key in _HOW[::-1] if key in claim}
    codes = list(dict.fromkeys(claim[key] for key in _HOW if key in claim))
    shown = codes if names.as_typed else [parts[code] for code in codes]
    return Named(separated(shown), ", ".join(codes)) if codes else ""


def _table(
    key: str, heading: str, claims: list[ClaimRecord], closing: list[Text], names: Names
) -> Table:
    counts = Counter(note for claim in claims for note in _notes(claim, names))
    everywhere = [note for note, count in counts.items() if count == len(claims) > 1]
    marks = {note: at for at, note in enumerate((n for n in counts if n not in everywhere), 1)}
    rows: list[TableRow] = [
        {
            Column("Of", banner=True): about,
            Column("Cell", groups=True): cell,
            METHOD_COLUMN: how(claim, names),
            "Quantity": set_expression(claim["quantity"], names, claim["model"]),
            "Claimed": _printed(claim),
            "Python": beside(claim["value"], claim),
            "R": beside(claim["r"], claim) if "r" in claim else "",
            "Allowed": significant(claim["allowed"], 2) if "mcse" in claim else "",
            "Efficiency": decimals(efficiency(claim), 3) or "",
            "Verdict": Strong("differs") if claim["verdict"] == "differs" else claim["verdict"],
            "Note": ", ".join(
                map(str, sorted(marks[n] for n in _notes(claim, names) if n in marks))
            ),
        }
        for about, cell, claim in _grouped(claims, names)
    ]
    notes: list[Text] = [(f"{mark}. ", note) for note, mark in marks.items()]
    notes += [("Every row: ", note) for note in everywhere]
    if any("mcse" in claim for claim in claims):
        notes.append("Allowed: the largest gap that rounding and Monte Carlo error can explain.")
    return tabulated(key, heading, rows, [*notes, *closing])


def _grouped(claims: list[ClaimRecord], names: Names) -> Iterator[tuple[Text, Text, ClaimRecord]]:
    """Each claim with its group's banner, and with what tells its cell from the group's others."""
    several_parts = len({claim.get("part") for claim in claims}) > 1

    def heading(claim: ClaimRecord) -> tuple[Text, ...]:
        part, data = claim.get("part", "") if several_parts else "", claim.get("data", "")
        called: dict[str, Text] = {
            part: part if names.as_typed else Named(claim.get("part_title", part), part),
            data: names.data(data),
            claim["model"]: names.model(claim["model"]),
        }
        return tuple(text for code, text in called.items() if code)

    for about, alike in grouped(claims, heading).items():
        cells = grouped(alike, lambda claim: tuple(claim.get("cell_settings", [""])))
        settings = list(cells)
        shared = [each for each in settings[0] if all(each in own for own in settings)]
        varying = [[each for each in own if each not in shared] for own in settings]
        lifted = _lifted(varying)
        for own, listed in zip(varying, cells.values(), strict=True):
            above, beside = (
                set_settings(some, names, listed[0]["model"])
                for some in (shared + own[:lifted], own[lifted:])
            )
            banner = separated(filter(None, (*about, above)), "; ")
            yield from ((banner or "", beside or "", claim) for claim in listed)


def _lifted(cells: list[list[str]]) -> int:
    """How many leading settings go into banners, so that the rest fit on a line."""
    count = 0
    while max(len(", ".join(own[count:])) for own in cells) > _LONGEST_CELL:
        banners = len(list(groupby(own[: count + 1] for own in cells)))
        if banners * _CELLS_A_BANNER > len(cells):
            break
        count += 1
    return count


def efficiency(claim: ClaimRecord) -> float | None:
    return next((e["efficiency"] for e in claim.get("diagnoses", ()) if "efficiency" in e), None)


def _digits(text: str) -> Decimal | None:
    try:
        number = Decimal(text.replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _printed(claim: ClaimRecord) -> Cell:
    text = claim["printed"]
    number = _digits(text)
    if number is None:
        return ", ".join(entry.strip() for entry in text.split(";"))
    return Number(float(number), f"{number:e}" if "e" in text.lower() else f"{number:f}")


def beside(value: float | Sequence[float | None] | None, claim: ClaimRecord, more: int = 2) -> Cell:
    """With `more` digits than were printed, so that the rounding can be seen."""
    if isinstance(value, Sequence):
        return in_a_list(value, Math(r"\infty", "Inf"))
    if value is None or isinstance(value, int):
        return whole(value)
    number = _digits(claim["printed"])
    if number is None or "e" in claim["printed"].lower() or not 1e-6 < abs(value) < 1e7:
        return significant(value)
    places = -int(number.as_tuple().exponent)
    extra = 0 if len(number.as_tuple().digits) >= 9 else min(more, 1) if "mcse" in claim else more
    shown = decimals(value, places + extra)
    is_coarse = value != 0 and abs(value) < 10.0 ** (3 - places - extra)
    return significant(value, 4) if is_coarse else shown
