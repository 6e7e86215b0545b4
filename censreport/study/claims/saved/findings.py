"""Whether their estimate is the maximum, and whether their objective is ours."""

from __future__ import annotations

import math

from censreport.errors import InputError
from censreport.estimation.search.newton import Outcome, maximise
from censreport.records.absent import ABSENT, optional, present
from censreport.records.claims import EstimateFinding, Finding
from censreport.study.claims.fit_places import ON_LOG_SCALE
from censreport.study.claims.saved.objective import NEGLIGIBLE, Form, Objective
from censreport.study.claims.saved.their_point import TheirPoint

# A naive formula loses more digits than this only far out on a ridge.
_DIGITS = 6


def of_estimate(at: TheirPoint) -> EstimateFinding:
    verdict, text = _of_estimate(at)
    if at.fit.converged is False:
        lead = "Even so, their" if verdict == "maximum" else "Their own"
        text += f" {lead} optimiser reported that it did not converge."
    found = EstimateFinding(
        verdict=verdict,
        text=text,
        at_claimed=at.height if math.isfinite(at.height) else ABSENT,
        at_maximum=optional(at.objective.estimate.objective),
    )
    return present(found)


def _of_estimate(at: TheirPoint) -> tuple[str, str]:
    estimate, noun = at.objective.estimate, at.objective.goal.name
    top, there = estimate.objective, f"{noun} is {_shown(at.height)} there"
    try:
        at.working(at.numbers)
    except InputError as error:
        return "not-maximum", f"Their estimate is not the maximum, and is out of range: {error}"
    if not math.isfinite(at.height):
        return "not-maximum", "Their estimate is not the maximum: it rules out these data."
    if top is not None and at.height > top + NEGLIGIBLE:
        remedy = "Give it as the option start."
        if estimate.spike:
            remedy += " If nothing changes, it lies on a spike, and is no maximum."
        text = (
            f"Their estimate is better than the one found here: the {there}, against {_shown(top)}."
        )
        return "higher", f"{text} {remedy}"
    is_top = top is not None and at.height >= top - NEGLIGIBLE
    if is_top and estimate.spike:
        text = f"Their estimate is the best local maximum: the {there}. {estimate.spike.reason}"
        return "maximum", text
    if is_top and estimate.attained:
        bound = f" {estimate.reason}" if estimate.reason else ""
        return "maximum", f"Their estimate is the maximum: the {there}.{bound}"
    if is_top and estimate.status == "unidentified":
        text = f"Their estimate is one of many that are as good: the {there}. {estimate.reason}"
        return "not-unique", text
    verdict, what = "not-maximum", "not the maximum"
    if not is_top and _is_peak(at):
        verdict, what = "local-maximum", "only a local maximum"
    if estimate.status in ("boundary", "unbounded") and not estimate.attained:
        limit = "" if top is None else f", and its supremum is {_shown(top)}"
        if verdict == "not-maximum":
            verdict, what = "no-maximum", "only where their search stopped"
        text = f"No maximum exists, so their estimate is {what}: the {there}{limit}."
        return verdict, f"{text} {estimate.reason}"
    if top is None:
        return "unchecked", f"Their estimate is not checked. {estimate.reason}"
    text = f"Their estimate is {what}: the {there}, and {_shown(top)} at the maximum."
    if top - at.height <= ON_LOG_SCALE.size and verdict == "not-maximum":
        distance = math.sqrt(2 * (top - at.height))
        text += f" It is close: the gap is worth {distance:.2g} of a standard error."
    return verdict, text


def _is_peak(at: TheirPoint) -> bool:
    function, constant, box = at.objective.surface
    ascent = maximise(function, at.point[None], at.objective.estimate.model.free, box=box)
    rise = (ascent.value + constant)[0] - at.height
    return bool(ascent.outcome[0] == Outcome.CONVERGED and rise <= NEGLIGIBLE)


def their_objective(at: TheirPoint) -> tuple[Objective, Form] | None:
    """The function that has their value at their estimate."""
    for rival in at.objective.with_rivals() if math.isfinite(at.height) else ():
        if form := rival.forms(at.fit.value, rival.heights(at.point[None]), _DIGITS)[0]:
            return rival, form
    return None


def nearest_form(at: TheirPoint) -> Form:
    """For a value that no form explains. A model object holds a log-likelihood."""
    is_negated = not at.fit.model and (at.fit.value or 0.0) * at.height < 0
    return Form(-1.0 if is_negated and at.fit.kind != "maxLik" else 1.0)


def of_objective(at: TheirPoint, found: tuple[Objective, Form] | None, is_top: bool) -> Finding:
    noun, value = at.objective.goal.name, at.fit.value
    if value is None:
        return Finding(verdict="none", text="They give no value of their objective.")
    if not math.isfinite(at.height):
        text = f"Their objective is {_shown(value)} where the {noun} has no value."
        return Finding(verdict="different", text=f"{text} {_what_to_check(at)}")
    if found is None:
        text = f"Their objective is {_shown(value)}, but the {noun} there is {_shown(at.height)}."
        if not is_top:
            return Finding(verdict="different", text=f"{text} {_what_to_check(at)}")
        text += (
            " Both peak there, so they may differ by a constant, which would spoil any comparison "
            "of models by it."
        )
        return Finding(verdict="different", text=text)
    rival, form = found
    text = f"Their objective, {_shown(value)}, is {form.of(noun)} at their estimate"
    if rival.mistake:
        text = f"Their objective is wrong: it {rival.mistake}, which gives {_shown(value)}."
        return Finding(verdict="different", text=text)
    if form.words:
        text += f", once {_shown(form.constant)} is added to that. This is {form.words}."
        return Finding(verdict="constant", text=f"{text} It moves no estimate.")
    return Finding(verdict="same", text=f"{text}.")


def _what_to_check(at: TheirPoint) -> str:
    if at.fit.model:
        return "So it was fitted to other data, or with other weights or terms."
    return (
        "So their code has another function or a constant that is not known here, or the data, the "
        "model or the parameters are not theirs."
    )


def _shown(value: float) -> str:
    return f"{value:.4f}" if abs(value) < 1e9 else f"{value:.4g}"
