"""Objects that name their own distribution: survreg, fitdist, fitdistcens and flexsurvreg."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from censreport.data.r_objects import attribute_of, names_in, words_in
from censreport.errors import InputError
from censreport.families.naming import known_family
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.mapping import number, parsed
from censreport.study.claims.saved.rds import Fields, entries_in, matrix_in, number_in, numbers_in
from censreport.study.claims.saved.terms import formula_and_labels

_Laws = Mapping[str, tuple[str, Mapping[str, str]]]
"""By R's name for a law: our family, and formulas for our parameters."""

# From the intercept m, and the log s of survreg's scale.
_SURVREG: _Laws = {
    "weibull": ("weibull", {"scale": "exp(m)", "shape": "exp(-s)"}),
    "exponential": ("exponential", {"rate": "exp(-m)"}),
    "rayleigh": ("rayleigh", {"scale": "exp(m)/sqrt(2)"}),
    "lognormal": ("lognormal", {"meanlog": "m", "sdlog": "exp(s)"}),
    "loggaussian": ("lognormal", {"meanlog": "m", "sdlog": "exp(s)"}),
    "loglogistic": ("loglogistic", {"scale": "exp(m)", "shape": "exp(-s)"}),
    "gaussian": ("normal", {"mu": "m", "sigma": "exp(s)"}),
    "logistic": ("logistic", {"location": "m", "scale": "exp(s)"}),
    "extreme": ("sev", {"location": "m", "scale": "exp(s)"}),
}
# Here a formula is used if the fit has the number that it names. Any other number keeps its name.
_FITDIST: _Laws = {
    "weibull": ("weibull", {}),
    "exp": ("exponential", {}),
    "gamma": ("gamma", {"rate": "1/scale"}),
    "lnorm": ("lognormal", {}),
    "llogis": ("loglogistic", {"scale": "1/rate"}),
    "invgauss": ("invgauss", {"shape": "1/dispersion"}),
    "pareto": ("lomax", {}),
    "invpareto": ("ilomax", {"zeta": "shape", "theta": "scale"}),
    "invweibull": ("invweibull", {"scale": "1/rate"}),
    "invexp": ("invexp", {"scale": "1/rate"}),
    "norm": ("normal", {"mu": "mean", "sigma": "sd"}),
    "logis": ("logistic", {}),
    "gumbel": ("gumbel", {"location": "alpha"}),
    "beta": ("beta", {}),
    "pareto1": ("pareto", {"minimum": "min"}),
}
# flexsurv estimates the log of each positive parameter. The one that covariates move is first.
_SHAPE_AND_SCALE = {"scale": "exp(scale)", "shape": "exp(shape)"}
_PRENTICE = {"mu": "mu", "sigma": "exp(sigma)", "Q": "Q"}
_FLEXSURV: _Laws = {
    "weibull.quiet": ("weibull", _SHAPE_AND_SCALE),
    "weibull": ("weibull", _SHAPE_AND_SCALE),
    "weibullPH": ("weibull", {"scale": "exp(-scale/exp(shape))", "shape": "exp(shape)"}),
    "exp": ("exponential", {"rate": "exp(rate)"}),
    "gamma": ("gamma", {"rate": "exp(rate)", "shape": "exp(shape)"}),
    "gompertz": ("gompertz-signed", {"rate": "exp(rate)", "shape": "shape"}),
    "lnorm": ("lognormal", {"meanlog": "meanlog", "sdlog": "exp(sdlog)"}),
    "llogis": ("loglogistic", _SHAPE_AND_SCALE),
    "gengamma": ("gengamma-prentice", _PRENTICE),
    "gengamma.orig": ("gengamma", {**_SHAPE_AND_SCALE, "k": "exp(k)"}),
    "genf": ("genf", {**_PRENTICE, "P": "exp(P)"}),
    "genf.orig": (
        "genf",
        {
            "mu": "mu",
            "sigma": "exp(sigma)*sqrt(exp(-s1) + exp(-s2))",
            "Q": "(exp(-s1) - exp(-s2))/sqrt(exp(-s1) + exp(-s2))",
            "P": "2/(exp(s1) + exp(s2))",
        },
    ),
}


def survreg(fields: Fields) -> SavedFit:
    law = (words_in(fields["dist"]) or ["a list"])[0]
    if law not in _SURVREG:
        raise InputError(f"survreg's dist is {law}, and these can be read: {', '.join(_SURVREG)}.")
    values, scales = numbers_in(fields["coefficients"]), numbers_in(fields["scale"])
    if len(scales) > 1:
        raise InputError("the fit has strata, and only one with a single scale can be checked.")
    if "pterms" in fields:
        raise InputError("the fit has a penalised term, so it is not by maximum likelihood.")
    if attribute_of(fields.get("terms"), "offset") is not None:
        raise InputError("a fit with an offset cannot be checked.")
    model, texts = _SURVREG[law]
    formula, labels = formula_and_labels(
        names_in(fields["coefficients"]), fields.get("xlevels"), fields.get("contrasts")
    )
    if labels:
        # survreg's Rayleigh law has a scale that is larger by the root of 2.
        texts = {
            "coef[intercept]": "m - log(2)/2" if law == "rayleigh" else "m",
            **{f"coef[{label}]": number(at) for at, label in enumerate(labels, 1)},
            **dict([*texts.items()][1:]),
        }
    # With robust = TRUE, `var` is the sandwich estimate, which is no claim about the information.
    variances = fields.get("naive.var", fields["var"])
    is_held = len(numbers_in(variances)) == len(values) ** 2
    names = ["m", *[""] * len(labels), "s"]
    return SavedFit(
        kind="survreg",
        numbers=np.append(values, np.log(scales[0])),
        names=names,
        held=[len(values)] if is_held else [],
        value=float(numbers_in(fields["loglik"])[-1]),
        covariance=matrix_in(variances, len(names) - is_held),
        model=model,
        formulas=parsed(texts, names),
        options={"covariates": formula} if formula else {},
    )


def fitdist(fields: Fields) -> SavedFit:
    law, method = words_in(fields["distname"])[0], (words_in(fields.get("method")) or ["mle"])[0]
    if method != "mle":
        raise InputError(f"the fit's method is {method}, and only mle can be checked.")
    # fitdist counts rows, not their weights.
    measures = ("aic",) if len(numbers_in(fields.get("weights"))) else ("aic", "bic", "n")
    free, errors = names_in(fields["estimate"]), numbers_in(fields.get("sd"))
    names = [*free, *names_in(fields.get("fix.arg"))]
    fit = SavedFit(
        kind="fitdist",
        numbers=np.append(numbers_in(fields["estimate"]), numbers_in(fields.get("fix.arg"))),
        names=names,
        held=range(len(free), len(names)),
        value=number_in(fields.get("loglik")),
        errors=errors if len(errors) == len(free) else None,
        converged=has_converged(fields.get("convergence")),
        measures=measures_in(fields, {name: name for name in measures}),
    )
    family = known_family(law)
    if law not in _FITDIST and not (family and {*names} == {*family.names}):
        return fit
    model, changes = _FITDIST.get(law) or (family.name if family else law, {})
    changed = {text.removeprefix("1/"): (name, text) for name, text in changes.items()}
    texts = dict(changed.get(name, (name, number(at))) for at, name in enumerate(names))
    return replace(fit, model=model, formulas=parsed(texts, names))


def flexsurvreg(fields: Fields) -> SavedFit:
    about = entries_in(fields["dlist"])
    law, own = words_in(about["name"])[0], words_in(about["pars"])
    if "knots" in fields:
        raise InputError("the fit is a spline model, which censreport does not have.")
    numbers = numbers_in(fields["coefficients"])
    held = [int(at) - 1 for at in numbers_in(fields.get("fixedpars"))]
    is_all_held = "opt" not in fields
    fit = SavedFit(
        kind="flexsurvreg",
        numbers=numbers,
        names=[*own, *[""] * (len(numbers) - len(own))],
        held=range(len(numbers)) if is_all_held else held,
        value=number_in(fields["loglik"]),
        covariance=None if is_all_held else matrix_in(fields.get("cov"), len(numbers) - len(held)),
        converged=has_converged(entries_in(fields.get("opt")).get("convergence")),
        measures=measures_in(fields, {"AIC": "aic"}),
    )
    if law not in _FLEXSURV:
        return fit
    model, texts = _FLEXSURV[law]
    texts, options = _with_covariates(fields, law, own, texts)
    return replace(fit, model=model, formulas=parsed(texts, fit.names), options=options)


def _with_covariates(
    fields: Fields, law: str, own: Sequence[str], plain: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, object]]:
    """The formulas and the options, for the covariates on each of flexsurv's parameters."""
    matrices = entries_in(entries_in(fields.get("data")).get("mml"))
    levels = entries_in(fields.get("covdata")).get("xlev")
    texts, main, further = dict(plain), next(iter(plain)), {}
    options: dict[str, object] = {}
    for name, saved in entries_in(fields.get("mx")).items():
        places = [number(len(own) + int(at) - 1) for at in numbers_in(saved)]
        if not places:
            continue
        if own.index(name) + 1 in numbers_in(fields.get("fixedpars")):
            raise InputError(f"the intercept of {name} was held fixed, which censreport cannot do.")
        uses = [text for text in plain.values() if name in re.findall(r"\w+", text)]
        if name != main and uses not in ([name], [f"exp({name})"]):
            raise InputError(f"covariates on {name} of {law} make a model that censreport lacks.")
        columns = attribute_of(matrices[name], "dimnames")
        formula, labels = formula_and_labels(
            words_in(columns and columns.value[1]),
            levels,
            attribute_of(matrices[name], "contrasts"),
        )
        label = "coef[{}]" if name == main else f"coef[{name}({{}})]"
        # A proportional hazard of the Weibull is an accelerated time.
        effect = "-{}/exp(shape)" if law == "weibullPH" else "{}"
        del texts[name]
        for term, place in zip(("intercept", *labels), (name, *places), strict=True):
            texts[label.format(term)] = effect.format(place)
        if name == main:
            options |= {"covariates": formula} | ({"vary": name} if name == "rate" else {})
        else:
            further[name] = formula
    # The formula 1 drops the default one of a bundled data set.
    return texts, {"covariates": "1", **options, "covariates_of": further} if further else options


def has_converged(code: object) -> bool | None:
    """By optim's code."""
    found = number_in(code)
    return None if found is None else found == 0


def measures_in(fields: Fields, ours: Mapping[str, str]) -> dict[str, float]:
    """`ours` has our name for each of theirs."""
    found = {name: number_in(fields.get(theirs)) for theirs, name in ours.items()}
    return {name: value for name, value in found.items() if value is not None}
