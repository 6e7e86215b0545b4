"""Just which numbers R confirmed, which it disputes, and which it did not check."""

from __future__ import annotations

from collections.abc import Sequence

from censreport.grouping import grouped
from censreport.records.absent import known
from censreport.records.checks import DisputeRecord, NumbersRecord
from censreport.records.fits import FitRecord
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Bullets
from censreport.reporting.numbers import significant
from censreport.reporting.table import TableRow
from censreport.reporting.text import Strong, Text, capitalised, joined, separated
from censreport.words import counted, listing

_MOST_NAMED = 3
_DIGITS = 6

_Owned = tuple[FitRecord | None, NumbersRecord]
"""Of a fit, or of what belongs to no one fit."""


def _ledgers(found: Analysed, fits: Sequence[FitRecord]) -> list[_Owned]:
    own = [(fit, fit.get("r_check", {}).get("numbers")) for fit in fits]
    every = [*own, (None, found.analysis.get("r_numbers"))]
    return [(fit, numbers) for fit, numbers in every if numbers is not None]


def extent(found: Analysed, fits: Sequence[FitRecord], every: str) -> tuple[str, str]:
    """What R confirms of these fits, as the object of that verb; and a sentence on the rest."""
    headings = [numbers["headings"] for fit, numbers in _ledgers(found, fits) if fit]
    if len(headings) < len(fits):
        return every, ""
    names = list(dict.fromkeys(name for own in headings for name in own))
    of_all = [name for name in names if all(own.get(name, True) for own in headings)]
    of_first = [name for name in names if headings[0].get(name) and name not in of_all]
    whole = (
        f"the {listing(of_all)} of {every}" if found.fits[1:] else f"{every}'s {listing(of_all)}"
    )
    phrases = [whole] * bool(of_all)
    if of_first:
        count = sum(all(own.get(name) for name in of_first) for own in headings)
        first = f"the {found.family(fits[0])} fit"
        whose = f"{count}, among them {first}" if count > 1 else first
        phrases.append(f"the {listing(of_first)} of {whose}")
    rest = [name for name in names if name not in (*of_all, *of_first)]
    verb = "confirm" if _disputes(found, fits) else "check"
    caveat = f" It does not {verb} all of the {listing(rest)}." * bool(rest)
    return ", and ".join(phrases) or f"parts of {every}", caveat


def _disputes(found: Analysed, fits: Sequence[FitRecord]) -> list[Text]:
    return [
        _in_words(found, fit, dispute)
        for fit, numbers in _ledgers(found, fits)
        for dispute in numbers["disputed"]
    ]


def _in_words(found: Analysed, fit: FitRecord | None, dispute: DisputeRecord) -> Text:
    what: Text = f"one of the {dispute['kind']}"
    if fit and "name" in dispute:
        side = f"the {dispute['side']} of the {dispute['kind']}" if "side" in dispute else what
        what = (side, " for ", found.symbol(fit, dispute["name"]))
    values = (dispute["value"], dispute.get("r", dispute["value"]))
    ours, theirs = (known(significant(value, _DIGITS)).inline for value in values)
    return (
        (what, (" (", found.label(fit), ")") if fit and found.fits[1:] else "", " is ", ours),
        (", where R has ", theirs) if ours != theirs else ", which R does not bear out",
    )


def on_disputes(found: Analysed, confirmed: Sequence[FitRecord]) -> Text:
    """A bound or a p-value that R disputes leaves its fit standing."""
    disputes = _disputes(found, confirmed)
    if not disputes:
        return ""
    lead = Strong(f"But R disputes {counted(len(disputes), 'number')}")
    if disputes[_MOST_NAMED:]:
        return (" ", lead, ". For example, ", disputes[0], f". {found.elsewhere} lists them.")
    return (" ", lead, ": ", separated(disputes, "; "), ".")


def blocks(found: Analysed, checked: Sequence[FitRecord]) -> list[Block]:
    disputes = [("Disputed: ", each, ".") for each in _disputes(found, checked)]
    result: list[Block] = [Bullets(disputes)] if disputes else []
    if rows := _omissions(found, checked):
        caption = "The numbers that R did not check. It confirms every other, unless disputed."
        result.append(found.table("r-unchecked", caption, rows))
    return result


def _omissions(found: Analysed, checked: Sequence[FitRecord]) -> list[TableRow]:
    entries = [
        (each["kind"], each["reason"], fit)
        for fit, numbers in _ledgers(found, checked)
        for each in numbers["unchecked"]
        if not each.get("is_given")
    ]
    whose = {
        key: _whose(found, [fit for *_, fit in alike if fit])
        for key, alike in grouped(entries, lambda entry: entry[:2]).items()
    }
    return [
        {
            "Some or all of the": listing(kind for kind, _ in alike),
            "Fits": fits if found.fits[1:] else "",
            "Reason": found.prose(capitalised(reason)),
        }
        for (reason, fits), alike in grouped(whose, lambda key: (key[1], whose[key])).items()
    ]


def _whose(found: Analysed, fits: Sequence[FitRecord]) -> Text:
    if len(fits) == len(found.fits):
        return "All"
    if fits[_MOST_NAMED:]:
        return f"{len(fits)} of {len(found.fits)}"
    return joined([found.label(fit) for fit in fits])
