"""Objects that hold only numbers: those of optim, nlminb, nlm, maxLik and goodness.fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.data.r_objects import attribute_of, names_in, words_in
from censreport.errors import InputError
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.model_fits import has_converged, measures_in
from censreport.study.claims.saved.rds import Fields, entries_in, matrix_in, number_in, numbers_in

# What an author may have added to the list. Erro is goodness.fit's own.
_ERRORS = ("Erro", "se", "SE", "std.err", "std.error", "stderr")
# goodness.fit's CAIC is the corrected AIC.
_MEASURES = {"AIC": "aic", "CAIC": "aicc", "BIC": "bic", "HQIC": "hqic"}
_STATISTICS = {"W": "w_star", "A": "a_star"}


def optim(fields: Fields) -> SavedFit:
    return _optimum("optim", fields, "par", "value")


def nlminb(fields: Fields) -> SavedFit:
    return _optimum("nlminb", fields, "par", "objective")


def nlm(fields: Fields) -> SavedFit:
    fit = _optimum("nlm", fields, "estimate", "minimum")
    return replace(fit, converged=number_in(fields.get("code")) in (1, 2))


def maxlik(fields: Fields) -> SavedFit:
    held = np.flatnonzero(numbers_in(fields.get("fixed"))).tolist()
    code, message = number_in(fields.get("code")), "".join(words_in(fields.get("message")))
    return replace(
        _optimum("maxLik", fields, "estimate", "maximum", held),
        # The code 1 is success for its own methods, and the limit of iterations for optim's.
        converged=code in (0, 2, 8) or (code == 1 and "gradient" in message),
        is_outer_product=words_in(attribute_of(fields.get("hessian"), "type")) == ["BHHH"],
    )


def goodness_fit(fields: Fields) -> SavedFit:
    """Its first versions called the estimate EMV."""
    estimate = next((name for name in ("mle", "EMV") if name in fields), None)
    if estimate is None:
        raise InputError(
            "goodness.fit was given the estimates, and did not keep them. Add them in R, as in "
            "fit$mle <- c(1.5, 20), and save it again."
        )
    fit = _optimum("goodness.fit", fields, estimate, "Value")
    measures = measures_in(fields, _MEASURES | _STATISTICS)
    measures |= measures_in(entries_in(fields.get("KS")), {"statistic": "ks", "p.value": "ks_p"})
    if fit.value is None and "aic" in measures:
        fit = replace(fit, value=measures["aic"] / 2 - len(fit.numbers))
    return replace(fit, measures=measures, converged=has_converged(fields.get("Convergence")))


def _optimum(
    kind: str, fields: Fields, estimate: str, value: str, held: list[int] | None = None
) -> SavedFit:
    numbers, names = numbers_in(fields[estimate]), names_in(fields[estimate])
    fit = SavedFit(
        kind=kind,
        numbers=numbers,
        names=names if len(names) == len(numbers) else [""] * len(numbers),
        held=held or (),
        value=number_in(fields.get(value)),
        converged=has_converged(fields.get("convergence")),
    )
    hessian = matrix_in(fields.get("hessian"), len(numbers))
    errors = next((numbers_in(fields[name]) for name in _ERRORS if name in fields), np.empty(0))
    if len(errors) not in (0, len(numbers)):
        raise InputError("it does not have one standard error for each number of its estimate.")
    return replace(
        fit,
        hessian=None if hessian is None else hessian[np.ix_(fit.free, fit.free)],
        errors=errors[fit.free] if len(errors) else None,
    )
