"""Sets R's answer beside our estimate, and says what the gaps mean."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from censreport.estimation.methods.maximum_likelihood import LIKELIHOOD
from censreport.rcheck.ours import Coordinate, OurFit
from censreport.rcheck.request import Json
from censreport.rcheck.result import TOLERANCES, Differences, RCheck, RParameter
from censreport.rcheck.spike_verdict import spike_finding
from censreport.records.checks import Verdict

Finding = tuple[Verdict, str | None]

_NOT_COMPARABLE = "double precision cannot resolve the likelihood at our point"


def judge(fit: OurFit, answer: Json) -> RCheck:
    differences = _differences(fit, answer)
    verdict, reason = _beside_spike(fit, answer, _finding(fit, answer, differences))
    evaluated = RCheck(
        verdict,
        reason,
        reference=answer.get("reference"),
        routine=(answer.get("reference") or "").rpartition("::")[2] or None,
        from_formula=answer.get("from_formula"),
        loglik_at_estimate=r_finite(_at_estimate(answer, "loglik")),
        differences=Differences(**{k: r_finite(gap) for k, gap in vars(differences).items()}),
    )
    if fit.status in ("unbounded", "failed") and not answer.get("regular"):
        # Where R's search happened to stop on what may be an endless slope means nothing.
        return evaluated
    return replace(
        evaluated,
        loglik=r_finite(answer.get("loglik")),
        objective=None if "solved" in answer else r_finite(answer.get("objective")),
        parameters=_parameters(fit, answer),
        limit=answer.get("limit"),
        aic=r_finite(answer.get("aic")),
        bic=r_finite(answer.get("bic")),
        ks=r_finite(answer.get("ks")),
    )


def _finding(fit: OurFit, answer: Json, gaps: Differences) -> Finding:
    if not fit.has_result:
        if answer.get("solved"):
            return "differs", "Weak optimiser: we found no estimate, and R found one"
        if answer.get("regular"):
            return "differs", f"Weak optimiser: we found no fit, and {_r_reached(fit, answer)}"
        return "unchecked", "There is no estimate to check"
    comparable = is_comparable(fit, answer)
    if comparable and (finding := _formula_finding(fit, answer)):
        return finding
    # Two suprema can be compared even so, since R's comes from its own search.
    if not comparable and (fit.status != "boundary" or fit.goal is None):
        return "unchecked", f"R could not check the fit: {_NOT_COMPARABLE}"
    if "solved" in answer:
        return _solution_finding(fit, answer)
    if fit.goal is None:
        return "unchecked", (
            f"R does not refit by the method {fit.method}. "
            "It confirms only the likelihood at our estimate"
        )
    if fit.status == "unbounded":
        return _unbounded_finding(fit, answer)
    if finding := _height_finding(fit, answer) or _detail_finding(fit, answer, gaps):
        return finding
    if answer["polished"] and r_number(answer["searched"]) < fit.objective - _tolerance(fit):
        searched = r_number(answer["searched"])
        ended = f"stopped lower, at {searched:.7g}" if searched > -math.inf else "found no maximum"
        return "r-lower", (
            f"R's own search {ended}. Started from our estimate, R confirms the likelihood and "
            "finds no higher point"
        )
    if not comparable:
        return "agrees", f"R reaches the same supremum, though {_NOT_COMPARABLE}"
    return "agrees", None if fit.status == "converged" else "R reaches the same supremum"


def is_comparable(fit: OurFit, answer: Json) -> bool:
    """Whether the two likelihoods at our point can confirm or refute the formula."""
    theirs = _at_estimate(answer, "loglik")
    if _rules_out_data(fit, answer):
        return True
    if not math.isfinite(theirs):
        # Two infinite values are equal whatever the formulas.
        return math.isinf(theirs) and math.isfinite(fit.loglik_at_point)
    gap = _gap(fit.loglik_at_point, theirs)
    return not _tolerance(fit) < gap <= _at_estimate(answer, "rounding")


def _rules_out_data(fit: OurFit, answer: Json) -> bool:
    """A method that does not rest on the likelihood may leave a failure outside the support."""
    likelihoods = (fit.loglik_at_point, _at_estimate(answer, "loglik"))
    return fit.status == "converged" and not any(map(math.isfinite, likelihoods))


def _solution_finding(fit: OurFit, answer: Json) -> Finding:
    """Of a method that maximises nothing, so that only the estimates can be compared."""
    if fit.status != "converged":
        return "unchecked", "R solves this method's equations only inside the parameters' range"
    if not answer["solved"]:
        return "differs", "Even from our estimate, R finds no solution of this method's equations"
    for ours in fit.free:
        if (gap := _solution_gap(ours, answer)) > TOLERANCES.estimate:
            return "differs", f"The estimates of {ours.name} differ by {gap:.2%}"
    return _distance_finding(_differences(fit, answer)) or ("agrees", None)


def _solution_gap(ours: Coordinate, answer: Json) -> float:
    """Relative, but absolute for a parameter near 0 that may have either sign."""
    theirs = answer["parameters"][ours.r_name]["working"]
    return _gap(ours.working, theirs) * min(ours.relative_slope, 1.0)


def _formula_finding(fit: OurFit, answer: Json) -> Finding | None:
    pairs = [("log-likelihood", "loglik", fit.loglik_at_point)]
    pairs = [] if _rules_out_data(fit, answer) else pairs
    if fit.goal not in (None, LIKELIHOOD):
        pairs.append((fit.goal_name, "objective", fit.objective_at_point))
    for title, key, ours in pairs:
        theirs = _at_estimate(answer, key)
        if _gap(ours, theirs) > _tolerance(fit):
            return "differs", (
                f"Wrong formula, in Python or in R: at our estimate R's {title} is "
                f"{theirs:.10g} and ours is {ours:.10g}"
            )
    return None


def _unbounded_finding(fit: OurFit, answer: Json) -> Finding:
    """Of a fit that has no regular local maximum."""
    far, title = _at_estimate(answer, "objective"), fit.goal_name
    regular = answer["objective"] if answer["regular"] else answer.get("regular_maximum")
    if regular is not None:
        return "differs", (
            f"Weak optimiser: R found a regular maximum of the {title}, {regular:.10g}, and we "
            "found none"
        )
    if _gap(answer["searched"], far) <= TOLERANCES.supremum:
        return "differs", f"We call the {title} unbounded, but R's levels off at {far:.10g}"
    is_confirmed, words = spike_finding(title, fit.spike, answer)
    if is_confirmed is False:
        return "differs", words
    return "agrees" if is_confirmed else "unchecked", f"{words}. R finds no regular maximum either"


def _beside_spike(fit: OurFit, answer: Json, finding: Finding) -> Finding:
    """`finding` is about the local maximum, which is what the report's numbers rest on."""
    verdict, reason = finding
    if not fit.spike or fit.status == "unbounded" or verdict in ("differs", "unchecked"):
        return finding
    is_confirmed, words = spike_finding(fit.goal_name, fit.spike, answer)
    if is_confirmed is False:
        return "differs", words
    if verdict == "agrees":
        reason = f"R finds the same local maximum, {r_number(answer['objective']):.7g}"
    return verdict, f"{reason}. {words}"


def _height_finding(fit: OurFit, answer: Json) -> Finding | None:
    excess = r_number(answer["objective"]) - fit.objective
    if abs(excess) <= _tolerance(fit):
        return None
    ours, theirs = f"{fit.objective:.10g}", _r_reached(fit, answer)
    if excess > 0:
        return "differs", f"Weak optimiser: R found a higher point than our {ours}. {theirs}"
    if answer.get("lacks_limits") and fit.status != "converged":
        return "unchecked", f"R cannot follow the formula all the way to our {ours}. {theirs}"
    return "differs", f"Even from our estimate, R does not reach our {ours}. {theirs}"


def _detail_finding(fit: OurFit, answer: Json, gaps: Differences) -> Finding | None:
    if fit.status == "converged":
        if not answer["regular"]:
            return "differs", "The heights agree, but R finds no regular maximum there"
        for ours in fit.free:
            name = ours.name
            relative, in_se, se = _parameter_gaps(ours, answer, fit.has_errors)
            if relative > TOLERANCES.estimate and in_se > TOLERANCES.estimate_in_se:
                return "differs", f"The estimates of {name} differ by {in_se:.2g} standard errors"
            if se > TOLERANCES.se:
                return "differs", f"The standard errors of {name} differ by {se:.2%}"
        # Far from its own maximum, the likelihood moves with the last digits of an estimate.
        if fit.has_errors and gaps.loglik is not None and gaps.loglik > TOLERANCES.loglik:
            return "differs", f"The log-likelihoods at the estimates differ by {gaps.loglik:.2g}"
    return _distance_finding(gaps)


def _distance_finding(gaps: Differences) -> Finding | None:
    if gaps.ks is not None and gaps.ks > TOLERANCES.ks:
        return "differs", f"The fits agree, but the KS distances differ by {gaps.ks:.2g}"
    return None


def _differences(fit: OurFit, answer: Json) -> Differences:
    if not fit.has_result:
        return Differences()
    gaps = Differences(loglik_at_estimate=_gap(fit.loglik_at_point, _at_estimate(answer, "loglik")))
    if answer.get("solved") and fit.status == "converged":
        ks = None if fit.ks is None else _gap(fit.ks, _at_estimate(answer, "ks"))
        each_gap = (_solution_gap(ours, answer) for ours in fit.free)
        return replace(gaps, estimate=max(each_gap, default=None), ks=ks)
    if fit.goal is None or fit.status == "unbounded":
        return gaps
    gaps = replace(
        gaps,
        loglik=_gap(fit.loglik, answer["loglik"]),
        objective=_gap(fit.objective, answer["objective"]),
    )
    if fit.ks is not None:
        # On an edge our distance is the limiting law's where that is known, as R's own is.
        theirs = [
            _at_estimate(answer, "ks"),
            *([answer["ks"]] if fit.status == "boundary" else []),
        ]
        gaps = replace(gaps, ks=min(_gap(fit.ks, ks) for ks in theirs))
    if fit.status == "converged" and answer["regular"] and fit.free:
        each = [_parameter_gaps(ours, answer, fit.has_errors) for ours in fit.free]
        relative, in_se, se = map(max, zip(*each, strict=True))
        gaps = replace(
            gaps, estimate=relative, estimate_in_se=in_se, se=se if fit.has_errors else None
        )
    return gaps


def _parameter_gaps(ours: Coordinate, answer: Json, has_errors: bool) -> tuple[float, float, float]:
    """The estimates' gap, relative and in standard errors, and the standard errors' relative gap.

    They are taken in working coordinates, since a maximum can lie beyond floating range.
    """
    theirs = answer["parameters"][ours.r_name]
    gap = _gap(ours.working, theirs["working"])
    se = r_number(theirs["working_se"])
    se_gap = _gap(ours.working_se / se, 1) if has_errors else 0.0
    return gap * ours.relative_slope if gap else 0.0, gap / se, se_gap


def _parameters(fit: OurFit, answer: Json) -> Mapping[str, RParameter]:
    if not answer.get("regular"):
        return {}
    found = answer["parameters"]
    return {
        name: RParameter(
            r_finite(found[r_name]["estimate"]),
            r_finite(found[r_name]["se"]) if fit.has_errors else None,
        )
        for name, r_name in fit.r_names.items()
    }


def _r_reached(fit: OurFit, answer: Json) -> str:
    where = f" in the limit {answer['limit']}" if answer.get("limit") else ""
    return f"R's {fit.goal_name} is {r_number(answer['objective']):.10g}{where}"


def _tolerance(fit: OurFit) -> float:
    return TOLERANCES.loglik if fit.status == "converged" else TOLERANCES.supremum


def _at_estimate(answer: Json, key: str) -> float:
    return r_number(answer.get("at_estimate", {}).get(key))


def r_number(value: float | str | None) -> float:
    """R writes infinite and undefined numbers as strings."""
    return math.nan if value is None or value == "NA" else float(value)


def r_finite(value: float | str | None) -> float | None:
    return number if math.isfinite(number := r_number(value)) else None


def _gap(ours: float, theirs: float | str | None) -> float:
    """Infinite if either is undefined, so that no comparison passes on a NaN."""
    gap = abs(ours - r_number(theirs))
    return math.inf if math.isnan(gap) else gap
