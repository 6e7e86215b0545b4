"""The claims in a survreg, fitdist or fitdistcens object that R saved with saveRDS."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from censreport.data.r_objects import names_in, words_in
from censreport.errors import InputError
from censreport.families import get_family
from censreport.study.claims.claim import Claim, build_claim
from censreport.study.claims.rds import numbers_in, parse_rds
from censreport.study.claims.saved_terms import formula_and_names

_Change = tuple[str, Callable[[float], float], Callable[[float], float]]
"""Our name for one of R's parameters, its value from R's, and the slope of that."""


def _same(name: str) -> _Change:
    return name, lambda x: x, lambda _: 1.0


def _exp(name: str, sign: float = 1.0, factor: float = 1.0) -> _Change:
    def change(x: float) -> float:
        return factor * math.exp(sign * x)

    return name, change, change


def _inverse(name: str) -> _Change:
    return name, lambda x: 1 / x, lambda x: 1 / x**2


# From the intercept, and from the log of survreg's scale.
_SURVREG: dict[str, tuple[str, tuple[_Change, ...]]] = {
    "weibull": ("weibull", (_exp("scale"), _exp("shape", -1))),
    "exponential": ("exponential", (_exp("rate", -1),)),
    "rayleigh": ("rayleigh", (_exp("scale", factor=math.sqrt(0.5)),)),
    "lognormal": ("lognormal", (_same("meanlog"), _exp("sdlog"))),
    "loggaussian": ("lognormal", (_same("meanlog"), _exp("sdlog"))),
    "loglogistic": ("loglogistic", (_exp("scale"), _exp("shape", -1))),
    "gaussian": ("normal", (_same("mu"), _exp("sigma"))),
    "logistic": ("logistic", (_same("location"), _exp("scale"))),
    "extreme": ("sev", (_same("location"), _exp("scale"))),
}
_FITDIST: dict[str, tuple[str, dict[str, _Change]]] = {
    "weibull": ("weibull", {}),
    "exp": ("exponential", {}),
    "gamma": ("gamma", {"scale": _inverse("rate")}),
    "lnorm": ("lognormal", {}),
    "llogis": ("loglogistic", {"rate": _inverse("scale")}),
    "invgauss": ("invgauss", {"dispersion": _inverse("shape")}),
    "pareto": ("lomax", {}),
    "invpareto": ("ilomax", {"shape": _same("zeta"), "scale": _same("theta")}),
    "invweibull": ("invweibull", {"rate": _inverse("scale")}),
    "invexp": ("invexp", {"rate": _inverse("scale")}),
    "norm": ("normal", {"mean": _same("mu"), "sd": _same("sigma")}),
    "logis": ("logistic", {}),
    "gumbel": ("gumbel", {"alpha": _same("location")}),
    "beta": ("beta", {}),
    "pareto1": ("pareto", {"min": _same("minimum")}),
}
# How far R's optimisers, at their default settings, may stop from the maximum.
_OF_SE = 0.01
_OF_LOGLIK = 1e-3


@dataclass
class _Fit:
    model: str
    measures: dict[str, float]
    estimates: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each with its standard error, which may be NaN."""
    covariates: str = ""

    def add(self, change: _Change, estimate: float, se: float) -> None:
        name, function, slope = change
        self.estimates[name] = function(estimate), slope(estimate) * se


def saved_claims(raw: bytes, file: str, shared: Mapping[str, str]) -> list[Claim]:
    classes, fields = parse_rds(raw, file)
    readers = {"survreg": _survreg, "fitdist": _fitdist, "fitdistcens": _fitdist}
    reader = next((readers[name] for name in classes if name in readers), None)
    if reader is None:
        holds = f"an object of class {classes[0]}" if classes else "an object with no class"
        raise InputError(f"{file} holds {holds}. Save a survreg, fitdist or fitdistcens fit.")
    try:
        fit = reader(fields)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (LookupError, TypeError, ValueError, ArithmeticError):
        raise InputError(f"{file} lacks the numbers of a whole {classes[0]} fit.") from None
    rows = [(name, value, _OF_LOGLIK) for name, value in fit.measures.items()]
    for name, (estimate, se) in fit.estimates.items():
        rows.append((name, estimate, _OF_SE * se if se > 0 else 1e-3 * abs(estimate)))
        rows.append((f"se({name})", se, _OF_SE * se))
    claims = []
    for name, value, precision in rows:
        if math.isfinite(value):
            cells = {"model": fit.model, **shared, "quantity": name, "value": f"{value:.10g}"}
            claim = build_claim(cells, f"{file}, {name}")
            claims.append(replace(claim, precision=precision, covariates=fit.covariates))
    return claims


def _survreg(fields: Mapping[str, Any]) -> _Fit:
    law = (words_in(fields["dist"]) or ["a list"])[0]
    if law not in _SURVREG:
        raise InputError(f"survreg's dist is {law}, and these can be read: {', '.join(_SURVREG)}.")
    values, scales = numbers_in(fields["coefficients"]), numbers_in(fields["scale"])
    if len(scales) > 1:
        raise InputError("the fit has strata, and only one with a single scale can be checked.")
    if "pterms" in fields:
        raise InputError("the fit has a penalised term, so it is not by maximum likelihood.")
    model, (intercept, *of_scale) = _SURVREG[law]
    formula, names = formula_and_names(fields)
    if names:
        # survreg's Rayleigh law has a scale that is larger by the root of 2.
        shift = math.log(2) / 2 if law == "rayleigh" else 0.0
        intercept = "coef[intercept]", lambda x: x - shift, lambda _: 1.0
    changes = [intercept, *map(_same, names), *of_scale]
    # With robust = TRUE, `var` is the sandwich estimate, which is no claim about the information.
    variances = numbers_in(fields.get("naive.var", fields["var"]))
    if len(variances) != len(changes) ** 2:
        raise InputError("survreg's scale was held fixed. Write the claims as CSV, and give fix.")
    fit = _Fit(model, {"loglik": numbers_in(fields["loglik"])[-1]}, covariates=formula)
    estimates = (*values, math.log(scales[0]))
    for at, (change, value) in enumerate(zip(changes, estimates, strict=False)):
        variance = variances[at * (len(changes) + 1)]
        fit.add(change, value, math.sqrt(variance) if variance > 0 else math.nan)
    return fit


def _fitdist(fields: Mapping[str, Any]) -> _Fit:
    law, method = words_in(fields["distname"])[0], (words_in(fields.get("method")) or ["mle"])[0]
    if method != "mle":
        raise InputError(f"the fit's method is {method}, and only mle can be checked.")
    if fixed := names_in(fields.get("fix.arg")):
        raise InputError(f"{fixed[0]} was held fixed. Write the claims as CSV, and give fix.")
    try:
        model, changes = _FITDIST.get(law) or (get_family(law).name, {})
    except InputError:
        known = ", ".join(_FITDIST)
        raise InputError(f"the law is {law}, and these can be read: {known}.") from None
    measures = {name: numbers_in(fields.get(name)) for name in ("loglik", "aic", "bic", "n")}
    # fitdist counts rows, not their weights.
    skipped = ("bic", "n") if numbers_in(fields.get("weights")) else ()
    fit = _Fit(model, {k: v[0] for k, v in measures.items() if v and k not in skipped})
    names, errors = names_in(fields["estimate"]), numbers_in(fields.get("sd"))
    for at, (name, value) in enumerate(zip(names, numbers_in(fields["estimate"]), strict=True)):
        se = errors[at] if len(errors) == len(names) else math.nan
        fit.add(changes.get(name, _same(name)), value, se)
    return fit
