"""Which of the gaps between a report and its repetition are differences."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from censreport.grouping import grouped
from censreport.records.absent import ABSENT, present
from censreport.records.reruns import Basis, Difference
from censreport.study.repeating.chance import Chances, allowance
from censreport.study.repeating.gaps import Comparing, Gap, is_number
from censreport.study.repeating.naming import names_of, path_of
from censreport.study.repeating.rounding import rounding

_LONGEST_TEXT = 200


@dataclass
class Judged:
    within_rounding: int = 0
    differences: list[Difference] = field(default_factory=list)
    by_chance: list[Difference] = field(default_factory=list)
    unjudged: list[Difference] = field(default_factory=list)
    has_other_seed: bool = False


def judge(reported: Mapping[str, Any], chances: Chances, is_same_release: bool) -> Judged:
    """Another release may give numbers that this report does not have."""
    comparing = Comparing()
    comparing.add(Gap((), (reported,), (chances.results,)))
    found, random = Judged(comparing.equal), []
    for gap in comparing.gaps:
        is_added = gap.was is ABSENT and isinstance(gap.keys[-1], str) and not is_same_release
        if is_added or not _has_both_sides(gap):
            continue
        if gap.words[-1] == "seed":
            found.has_other_seed = True
        elif _are_numbers(gap) and abs(gap.was - gap.now) <= rounding(gap):
            found.within_rounding += 1
        elif luck := chances.of(gap):
            random.append((gap, luck))
        else:
            found.differences.append(_exact(gap))
    parts = grouped((gap for gap, _ in random), lambda gap: gap.keys[:2])
    # A record has some numbers in two places.
    moved = {part: len({str(gap.now) for gap in gaps}) for part, gaps in parts.items()}
    for gap, luck in random:
        record = _exact(gap)
        if luck.chance and _are_numbers(gap):
            allowed = allowance(gap, luck.chance, len(random)) + rounding(gap)
            record = _record(gap, allowed, "monte-carlo")
            if abs(gap.was - gap.now) <= allowed:
                found.by_chance.append(record)
                continue
        # Other draws move several numbers of an analysis. One that moves alone was edited.
        is_own = gap.words[0] in ("analyses", "simulations")
        is_excused = (moved[gap.keys[:2]] if is_own else len(random)) > 1
        if is_excused and not (luck.is_reliable and _are_numbers(gap)):
            found.unjudged.append(_record(gap))
        else:
            found.differences.append(record)
    return found


def _are_numbers(gap: Gap) -> bool:
    return _is_finite(gap.was) and _is_finite(gap.now)


def _exact(gap: Gap) -> Difference:
    allowed = _are_numbers(gap) and rounding(gap)
    return _record(gap, allowed, "rounding") if allowed else _record(gap, basis="exact")


def _has_both_sides(gap: Gap) -> bool:
    """R's numbers are compared where R found the fit in both runs, and a listing if it is kept."""
    words = gap.words
    if words[-1] in ("plots", "listing") or (words[0] == "claims" and words[-1] == "r"):
        return ABSENT not in (gap.was, gap.now)
    if "r_check" not in words:
        return True
    checks = (fit.get("r_check") for fit in gap.sides("fits"))
    verdicts = [each.get("verdict") if isinstance(each, Mapping) else None for each in checks]
    if words[-1] == "verdict":
        return "differs" in verdicts and "unchecked" not in verdicts
    # On an edge or a ridge, the data fix the height of the likelihood and not where R stops.
    is_fixed = gap.sides("fits")[1]["status"] == "converged" or "parameters" not in words
    return is_fixed and verdicts == ["agrees", "agrees"]


def _record(gap: Gap, allowed: float = ABSENT, basis: Basis = ABSENT) -> Difference:
    subject, name = names_of(gap)
    record = Difference(
        subject=_text(subject),
        name=_text(name),
        path=_text(path_of(gap)),
        reported=_shown(gap.was),
        recomputed=_shown(gap.now),
        allowed=allowed,
        basis=basis,
    )
    return present(record)


def _is_finite(item: Any) -> bool:
    return is_number(item) and abs(item) <= sys.float_info.max


def _shown(item: Any) -> Any:
    if isinstance(item, Mapping | list):
        return "present"
    return item if item is None or item is ABSENT or _is_finite(item) else _text(item)


def _text(item: object) -> str:
    return str(item)[:_LONGEST_TEXT].encode(errors="replace").decode()
