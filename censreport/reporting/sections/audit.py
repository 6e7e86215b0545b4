"""The page with which an audit opens: the claims that differ, grouped by their cause."""

from __future__ import annotations

import math
from collections.abc import Sequence

from censreport.grouping import grouped
from censreport.records.claims import ClaimRecord
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.expressions import set_expression, set_settings
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number
from censreport.reporting.sections import claims as listed
from censreport.reporting.text import Strong, Text, separated, stopped, to_plain
from censreport.words import counted, listing

_CAUSES = {
    "no-maximum": "No estimate exists inside the range of the parameters.",
    "not-maximum": "The printed estimates are not the maximum.",
    "higher": "The printed estimates are better than those computed here.",
    "efficiency": "The printed plan is not the one computed here.",
}
"""Of the diagnoses whose own words differ from claim to claim."""
_UNEXPLAINED = "No cause was found."
_PAGE = 2800
"""Characters, on a page that also has the title and the introduction."""
_HALF_A_LINE = 50
_MOST_SOURCES = 4


def blocks(claims: Sequence[ClaimRecord], names: Names) -> list[Block]:
    tally = Strong(f"Of {counted(len(claims), 'claimed value')}, {listed.tally(claims)}.")
    differing = [claim for claim in claims if claim["verdict"] == "differs"]
    where = "The option --full" if names.as_typed else "An appendix"
    if not differing:
        return [Paragraph((tally, f" There is no material difference. {where} has the details."))]
    causes = sorted(grouped(differing, _cause).items(), key=lambda pair: -len(pair[1]))
    # What has no explanation is what a reader most needs to see, so it is never cut.
    last = [_item(cause, own, names) for cause, own in causes if cause == _UNEXPLAINED]
    items: list[Text] = []
    rest: list[list[ClaimRecord]] = []
    for cause, own in (pair for pair in causes if pair[0] != _UNEXPLAINED):
        item = _item(cause, own, names)
        if rest or (
            items
            and sum(len(to_plain(each)) + _HALF_A_LINE for each in (*items, item, *last)) > _PAGE
        ):
            rest.append(own)
        else:
            items.append(item)
    if others := [claim for own in rest for claim in own]:
        items.append((_heading(others), f" {counted(len(rest), 'further cause')}."))
    words = (
        " A value differs if it misses by more than its tolerance, rounding and Monte Carlo error "
        f"allow. These are the causes, the commonest first. {where} has the values, by source."
    )
    return [Paragraph((tally, words)), Bullets([*items, *last])]


def _cause(claim: ClaimRecord) -> str:
    """The auditor's own remark knows more than a diagnosis can."""
    diagnosed = (_CAUSES.get(each["code"], each["text"]) for each in claim.get("diagnoses", ()))
    is_absent = claim["value"] is None and "reason" in claim
    fallback = "A number is printed for what does not exist." if is_absent else _UNEXPLAINED
    return stopped(claim.get("remark") or next(diagnosed, fallback))


def _heading(claims: Sequence[ClaimRecord]) -> Text:
    sources = [*listed.by_source([claim for claim in claims if "source" in claim])]
    if sources[_MOST_SOURCES:]:
        sources[_MOST_SOURCES - 1 :] = [f"{len(sources) - _MOST_SOURCES + 1} more sources"]
    joint = "; ".join(sources) if any("," in each for each in sources) else listing(sources)
    return Strong(f"{counted(len(claims), 'value')}{f' ({joint})' if sources else ''}.")


def _item(cause: str, claims: Sequence[ClaimRecord], names: Names) -> Text:
    shares = [share for claim in claims if (share := listed.efficiency(claim)) is not None]
    ends = dict.fromkeys(f"{pick(shares):.3f}" for pick in (min, max)) if shares else ()
    efficiency = f" Its efficiency is {' to '.join(ends)}." if ends else ""
    return (_heading(claims), " ", cause, efficiency, _example(claims, names))


def _example(claims: Sequence[ClaimRecord], names: Names) -> Text:
    """The median miss among the single numbers, since the worst may be a misprint."""
    misses = [(miss, claim) for claim in claims if math.isfinite(miss := listed.miss(claim))]
    if not misses:
        return ""
    claim = sorted(misses, key=lambda pair: pair[0])[len(misses) // 2][1]
    value, model = claim["value"], claim["model"]
    about = [
        names.data(claim["data"]) if "data" in claim else "",
        names.model(model) if len(names.titles) > 1 and model else "",
        listed.how(claim, names),
        set_settings(claim.get("cell_settings", ()), names, model),
    ]
    where = separated((each for each in about if to_plain(each)), "; ")
    number = listed.beside(value, claim, more=0)
    ours = number.inline if isinstance(number, Number) else number or ""
    printed = claim["printed"].replace("-", "\N{MINUS SIGN}")
    return (
        " For example, " if claims[1:] else " ",
        set_expression(claim["quantity"], names, model, is_first=not claims[1:]),
        (" (", where, ")") if where else "",
        (f": printed {printed}, computed ", ours, "."),
    )
