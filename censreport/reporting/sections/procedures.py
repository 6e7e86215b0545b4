"""The sentences of the methods paragraph on intervals, posteriors and tests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from censreport.grouping import grouped
from censreport.inference import INTERVALS, METHODS
from censreport.inference.bayes.straying import LARGEST_GAP
from censreport.inference.intervals import KIND_FOR_FEW, KIND_ON_EDGE
from censreport.inference.methods import DRAWING_METHODS
from censreport.records.fits import FitRecord
from censreport.records.runs import Refits
from censreport.reporting.analysed import Analysed, FitWithRun, drawn_with
from censreport.reporting.sections.intervals import interval_noun, kinds_in
from censreport.reporting.text import to_plain
from censreport.words import counted, listing, noun_for

_MOST_PRIORS_NAMED = 6


def uncertainty_sentences(found: Analysed) -> Iterator[str]:
    yield from _standard_errors(
        found, [f for f in found.fits if f["method"] not in DRAWING_METHODS]
    )
    yield from _calibration(found)
    yield from _bootstrap(found)
    yield from _pivotal(found, drawn_with(found.fits, "multipliers"))
    yield from _priors(found, drawn_with(found.by_method, "priors"))
    yield from _chains(found, [r for r in drawn_with(found.fits, "chains") if r[1]["targets"]])
    yield from _importance(found, drawn_with(found.fits, "ess"))
    for method in dict.fromkeys(fit["method"] for fit, _ in drawn_with(found.fits, "targets")):
        yield from filter(None, [DRAWING_METHODS[method].sentence])
    yield from _straying(drawn_with(found.fits, "sampling"))
    if found.options["clip"]:
        yield "Bounds were clipped to the range of each value."
    if found.plots.get("hazard_band"):
        yield "Bands on the fitted curves are pointwise, by the delta method."


def _intervals(found: Analysed, fits: Sequence[FitRecord]) -> str:
    kinds = kinds_in(summary for fit in fits for summary in fit["parameters"].values())
    kinds = [kind for kind in kinds if found.options["intervals"] or kind != KIND_FOR_FEW]
    named = listing(INTERVALS[kind].words.format(noun=interval_noun(found)) for kind in kinds)
    return f"{found.level} {named}" if kinds else ""


def _standard_errors(found: Analysed, fits: Sequence[FitRecord]) -> Iterator[str]:
    on_edge = [] if found.options["intervals"] else [f for f in fits if f["status"] == "boundary"]
    intervals = _intervals(found, [fit for fit in fits if fit not in on_edge])
    if any(summary["se"] is not None for fit in fits for summary in fit["parameters"].values()):
        source = "the observed information"
        if others := [own for m in found.options["methods"] if (own := METHODS[m].errors_from)]:
            source += f" ({'; '.join(others)})"
        given = f", and we give {intervals}" if intervals else ""
        yield (
            f"Standard errors come from {source}, by the delta method for derived "
            f"quantities{given}."
        )
    elif found.options["intervals"] and intervals:
        yield f"We give {intervals}."
    if any(KIND_ON_EDGE in kinds_in(fit["parameters"].values()) for fit in on_edge):
        yield f"A fit on a boundary has {found.level} profile-likelihood {interval_noun(found)}."


def _calibration(found: Analysed) -> Iterator[str]:
    fits = [fit for fit in found.fits if "calibration" in fit]
    if not fits:
        return
    runs, noun = [fit["calibration"] for fit in fits], interval_noun(found)
    if not found.options["intervals"]:
        models = f"{listing(map(found.family, fits))} {noun_for(len(fits), 'model')}"
        whose = f" for the {models}" if found.several_models else ""
        words = INTERVALS[KIND_FOR_FEW].words.format(noun=noun)
        yield f"Since failures are few, we first give{whose} {words}."
    yield (
        f"The cut-off of each calibrated bound rests on {runs[0]['draws']:,} samples, drawn under "
        f"the same design from the best fit at that bound. {_outcome(runs)}"
    )
    if "r_tolerances" in found.analysis:
        yield "The check in R does not cover calibrated bounds."


def _bootstrap(found: Analysed) -> Iterator[str]:
    runs = [fit["bootstrap"] for fit in found.fits if "bootstrap" in fit]
    if not runs:
        return
    yield (
        f"Bootstrap intervals rest on {runs[0]['draws']:,} samples drawn from each fitted model "
        f"under the same design. {_outcome(runs)}"
    )
    if "inner_draws" in runs[0]:
        yield f"Each was studentized by an inner bootstrap of {runs[0]['inner_draws']:,} samples."


def _outcome(runs: Sequence[Refits]) -> str:
    ends = [sum(run[k] for run in runs) for k in ("converged", "boundary", "failed")]
    total, (_, boundary, failed) = sum(ends), ends
    troubles = (
        [f"{boundary:,} reached a boundary and were kept at their limits"] if boundary else []
    )
    troubles += [f"{failed:,} failed and were left out"] if failed else []
    return f"Of {total:,} refits, {listing(troubles)}." if troubles else "Every refit converged."


def _pivotal(found: Analysed, runs: Sequence[FitWithRun]) -> Iterator[str]:
    if runs:
        yield (
            f"Pivotal estimates are the means of {runs[0][1]['draws']:,} draws of "
            "chi-square pivots that use the removals actually made, and their quantiles give "
            f"{_intervals(found, [fit for fit, _ in runs])}."
        )
    if any(run["no_root"] for _, run in runs):
        yield f"Draws with no root were {runs[0][1]['no_root_rule']}."


def _priors(found: Analysed, drawn: Sequence[FitWithRun]) -> Iterator[str]:
    runs = [run for _, run in drawn]
    if not runs:
        return
    stated = dict.fromkeys(
        (to_plain(found.symbol(fit, name)), prior)
        for fit, run in drawn
        for name, prior in run["priors"].items()
    )
    names = {k: [name for name, _ in own] for k, own in grouped(stated, lambda p: p[1]).items()}
    priors = (
        f"{prior} for "
        + (listing(own) if len(own) <= _MOST_PRIORS_NAMED else counted(len(own), "parameter"))
        for prior, own in names.items()
    )
    if "prior_is_joint" in runs[0]:
        yield (
            "The prior was Jeffreys': the square root of the determinant of the information that "
            "the design is expected to give."
        )
    else:
        yield f"The priors were independent: {'; '.join(priors)}."
    for loss in dict.fromkeys(run["loss_description"] for run in runs if "loss" in run):
        yield f"Bayes estimates are under {loss}."


def _importance(found: Analysed, runs: Sequence[FitWithRun]) -> Iterator[str]:
    if not runs:
        return
    given = f", giving {kinds}" if (kinds := _intervals(found, [fit for fit, _ in runs])) else ""
    yield (
        f"Importance sampling took {runs[0][1]['draws']:,} draws from a mixture of multivariate t "
        f"laws fitted to the posterior{given}. Their effective number was "
        f"{'at least ' if runs[1:] else ''}{min(run['ess'] for _, run in runs):,.0f}."
    )


def _straying(runs: Sequence[FitWithRun]) -> Iterator[str]:
    flags = [t["strays"] for _, run in runs for t in run["targets"].values() if "strays" in t]
    if flags:
        yield (
            f"Of {counted(len(flags), 'approximate estimate')} that we compared with importance "
            f"sampling, {sum(flags) or 'none'} strayed by more than {LARGEST_GAP:g} posterior "
            "standard deviations beyond Monte Carlo error."
        )


def _chains(found: Analysed, runs: Sequence[FitWithRun]) -> Iterator[str]:
    if not runs:
        return
    run, fits = runs[0][1], [fit for fit, _ in runs]
    given = f", giving {intervals}" if (intervals := _intervals(found, fits)) else ""
    yield (
        "The posterior was sampled by Metropolis\N{EN DASH}Hastings, in "
        f"{counted(run['chains'], 'chain')} with a burn-in of {counted(run['burn_in'], 'step')} "
        f"each and {run['draws']:,} kept draws in all{given}."
    )
    targets = [target for _, run in runs for target in run["targets"].values()]
    if pairs := [(t["r_hat"], t["ess"]) for t in targets if t["r_hat"] and t["ess"]]:
        yield (
            f"The largest split R-hat was {max(r for r, _ in pairs):.3f}, and the "
            f"smallest bulk effective sample size {min(ess for _, ess in pairs):,.0f}."
        )


def sentences_on_tests(found: Analysed) -> Iterator[str]:
    words = (
        "Fit was measured by the Kolmogorov\N{EN DASH}Smirnov, Anderson\N{EN DASH}Darling and "
        f"Cramér\N{EN DASH}von Mises distances {found.distances_from}"
    )
    if any("chi_square" in fit["gof"] for fit in found.fits):
        words = (
            "Fit was measured by Pearson's chi-square statistic where every count was known, and "
            f"by the Kolmogorov\N{EN DASH}Smirnov distance {found.distances_from}"
        )
    if any("g" in fit["gof"] for fit in found.fits):
        words += ", and by the likelihood ratio against a separate risk at each inspection"
    yield f"{words}."
    if tested := [fit for fit in found.fits if "gof_bootstrap" in fit]:
        models = {fit["model"] for fit in tested}
        some = len(models) < len(found.options["models"])
        runs = [fit["gof_bootstrap"] for fit in tested]
        yield (
            f"Their p-values{f', for {len(models)} of the models,' if some else ''} come from a "
            f"parametric bootstrap of {runs[0]['draws']:,} samples under the same design, with "
            f"the model refitted to each. {_outcome(runs)}"
        )
    if nested := found.analysis.get("nested"):
        edge = ", bootstrapped where the smaller lies on the edge of the larger"
        bootstrapped = any(test["on_edge"] and test["p_value"] is not None for test in nested)
        yield f"Nested models were compared by the likelihood ratio{edge if bootstrapped else ''}."
