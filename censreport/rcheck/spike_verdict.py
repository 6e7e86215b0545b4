"""R's word on a likelihood that has no bound."""

from __future__ import annotations

import math
from collections.abc import Sequence

from censreport.rcheck.request import Json
from censreport.rcheck.result import TOLERANCES


def spike_finding(title: str, heights: Sequence[float], answer: Json) -> tuple[bool | None, str]:
    """Whether R confirms the spike, or None if it cannot tell, and that in words.

    `heights` are ours, of the objective named by `title`, at points that lead up the spike.
    """
    spike = answer.get("spike", {})
    if spike.get("infinite_start"):
        return True, "R confirms that the density at the first failure grows without limit"
    rungs = spike.get("rungs", ())
    theirs = [math.nan if each["objective"] == "NA" else float(each["objective"]) for each in rungs]
    if not rungs or not all(map(math.isfinite, theirs)):
        return None, "R's arithmetic cannot follow the spike"
    for ours, own, rung in zip(heights, theirs, rungs, strict=True):
        if abs(ours - own) > TOLERANCES.supremum + 10 * rung["rounding"]:
            return False, f"On the spike R's {title} is {own:.10g} and ours is {ours:.10g}"
    values = " and then ".join(f"{each:.7g}" for each in theirs)
    return True, f"R confirms the {title} on the way up the spike, {values}"
