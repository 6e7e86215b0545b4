"""R's word on a likelihood that has no bound as a threshold nears the first failure."""

from __future__ import annotations

import math

from censreport.rcheck.request import Json
from censreport.rcheck.result import TOLERANCES
from censreport.records.checks import Verdict


def threshold_finding(local: float | None, answer: Json) -> tuple[Verdict, str]:
    """`local` is the objective at our regular local maximum, if we have one."""
    theirs = answer["objective"] if answer["regular"] else answer.get("regular_maximum")
    ours = -math.inf if local is None else local
    if theirs is not None and theirs > ours + TOLERANCES.supremum:
        found = "none" if local is None else f"{local:.10g}"
        return "differs", (
            f"Weak optimiser: R's regular local maximum is {theirs:.10g}, and ours is {found}"
        )
    confirmed = "R confirms that the density at the first failure grows without limit"
    if local is None:
        return "agrees", f"{confirmed}, and finds no regular maximum either"
    if theirs is None or theirs < local - TOLERANCES.supremum:
        return "r-lower", f"{confirmed}, but its own search did not reach our local maximum"
    return "agrees", f"{confirmed}, and finds the same local maximum, {theirs:.7g}"
