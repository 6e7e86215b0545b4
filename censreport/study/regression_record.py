"""A regression's request and findings, as plain values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import cast

import numpy as np
from scipy import special

from censreport.comparison import likelihood_ratio_test
from censreport.data.covariate_formula import THERMAL
from censreport.errors import InputError
from censreport.estimation import Estimate
from censreport.grouping import one_or_more
from censreport.inference import METHODS, Inference, Summary
from censreport.models import Model
from censreport.models.linear import COEFFICIENT
from censreport.models.predictors import Predictors, Setting, describe, label_of, shown
from censreport.models.regression import Regression
from censreport.records.absent import ABSENT, known
from censreport.records.analyses import CovariatesRecord, TermRecord
from censreport.records.comparisons import LikelihoodRatio
from censreport.records.fits import FurtherRecord, RegressionRecord
from censreport.records.reasons import LOG_LIFE
from censreport.records.summaries import CoefficientRecord

MOST_USES = 20
_BARREN = (
    "At some level the free scale has no estimate, as where nothing failed. That level still "
    "counts in the degrees of freedom, as in R's anova, so the p-value tends to be too large."
)
_ITEM = re.compile(r"""(?:`[^`]*`|'[^']*'|"[^"]*"|[^,])+""")


def parse_uses(given: object) -> tuple[Setting, ...]:
    """From text such as 'temp=130, load=5', a mapping, or a list of either."""
    listed = one_or_more(given)
    if len(listed) > MOST_USES:
        raise InputError(f"use may be given at most {MOST_USES} times.")
    return tuple(map(_setting, listed))


def _setting(given: object) -> Setting:
    if isinstance(given, Mapping):
        return {
            str(name): float(v) if isinstance(v, Real) and not isinstance(v, bool) else str(v)
            for name, v in given.items()
        }
    setting: dict[str, float | str] = {}
    for item in _ITEM.findall(str(given)[:1000]) or [""]:
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name or not value:
            raise InputError(f"Cannot read the use condition {given!r}. Write it as in 'temp=130'.")
        if name in setting:
            raise InputError(f"The use condition {given!r} gives {name} twice.")
        setting[name] = value.strip("'\"")
    return setting


def stated_record(model: Model) -> CovariatesRecord | None:
    """For a simulation or a plan, which has no fit to say what its covariates move."""
    if not model.coefficients:
        return None
    predictors = cast(Regression, model).predictors
    links = [part for part in predictors.formula.parts if part.parameter in predictors.owners]
    return covariates_record(predictors, model.uses, is_stated=True) | {
        "responses": {_response(model, part.parameter or model.vary): part.text for part in links}
    }


def covariates_record(
    predictors: Predictors, uses: Sequence[Setting], is_stated: bool
) -> CovariatesRecord:
    """What every fit of the analysis shares."""
    formula, checked = predictors.formula, [predictors.checked(use) for use in uses]
    terms = [
        TermRecord(
            label=factor.label,
            function=factor.function or "column",
            levels=[*map(shown, levels)] if levels else ABSENT,
            mean=ABSENT if levels else float(np.average(values, weights=predictors.units)),
            unit=(factor.setting or "celsius") if factor.function in THERMAL else ABSENT,
        )
        for factor, levels, values in zip(
            formula.factors,
            predictors.levels,
            predictors.factor_values(predictors.settings),
            strict=True,
        )
    ]
    return {
        "formula": formula.main,
        "of": {known(part.parameter): part.text for part in formula.parts[1:]} or ABSENT,
        "terms": terms,
        "settings": (predictors.unsorted or predictors).described if is_stated else ABSENT,
        "use": list(dict.fromkeys(map(describe, checked))),
        "extrapolated": list(dict.fromkeys(c for use in checked for c in predictors.outside(use))),
    }


def regression_record(found: Inference, without: Inference | None) -> RegressionRecord:
    """`without` is the fit with every coefficient at 0."""
    estimate, is_tested = found.estimate, METHODS[found.estimate.method].is_plain_ml
    targets = [target for target in found.targets if target.scale.kind == COEFFICIENT.name]
    model = cast(Regression, estimate.model)
    predictors = model.predictors
    # Each linear predictor in turn, led by its intercept.
    order = [
        label
        for owner, link in predictors.links.items()
        for label in (label_of("intercept", owner), *predictors.labels[link])
    ]
    targets.sort(key=lambda target: order.index(known(target.scale.place)))
    texts = {part.parameter: part.text for part in predictors.formula.parts}
    further = {
        name: FurtherRecord(formula=texts[name], response=_response(model, name))
        for name in model.further
    }
    return {
        "formula": predictors.formula.main,
        "response": _response(model, model.vary),
        "vary": model.vary or ABSENT,
        "of": further or ABSENT,
        "intercepts": model.intercepts or ABSENT,
        "use": [*map(describe, estimate.model.uses)],
        "coefficients": {
            known(t.scale.place): _coefficient(found.summaries[t.key], is_tested) for t in targets
        },
        "test": likelihood_ratio_test(without.estimate, estimate) if without else ABSENT,
    }


def against_free_scales(law: Estimate, free: Estimate, scales: Sequence[str]) -> LikelihoodRatio:
    """Where nothing failed, a free scale has no estimate, but its likelihood has a plain limit."""
    test = likelihood_ratio_test(law, free)
    is_barren = free.edge is not None and {*free.edge.tends} <= {*free.model.coefficients, *scales}
    statistic = test.get("statistic")
    if not (is_barren and free.status == "boundary" and law.status == "converged" and statistic):
        return test
    return test | {"p_value": float(special.chdtrc(test["df"], statistic)), "reason": _BARREN}


def _coefficient(summary: Summary, is_tested: bool) -> CoefficientRecord:
    if not is_tested or summary.estimate is None or not summary.se:
        return CoefficientRecord(**summary.to_dict(), z=ABSENT, p_value=ABSENT)
    z = summary.estimate / summary.se
    return CoefficientRecord(**summary.to_dict(), z=z, p_value=float(2 * special.ndtr(-abs(z))))


def _response(model: Model, moved: str | None) -> str:
    """What a linear predictor is added to."""
    if moved is None:
        return LOG_LIFE
    parameter = model.family.parameters[model.family.names.index(moved)]
    name, lower, upper = parameter.name, parameter.lower, parameter.upper
    if not np.isfinite(lower):
        return name
    above = f"{name} {'+' if lower < 0 else '-'} {abs(lower):g}" if lower else name
    if np.isfinite(upper):
        return f"log({f'({above})' if lower else above}/({upper:g} - {name}))"
    return f"log({above})"
