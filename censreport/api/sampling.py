"""Distributions with given parameters, and samples drawn under a design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

from censreport.api.documenting import documented, stated
from censreport.data import READ_OPTIONS, Sample, read
from censreport.designs import censor, draw_sample, parse_design
from censreport.designs.settings import at_stated_settings, with_settings
from censreport.errors import InputError
from censreport.estimation import DEFAULT_SEED
from censreport.families import Distribution, get_family
from censreport.keywords import (
    CovariateKeywords,
    DrawKeywords,
    ModelKeywords,
    Values,
)
from censreport.models import build_model
from censreport.study import Options
from censreport.study.model_texts import one_model
from censreport.study.option_values import checked_values


def distribution(model: str, params: Values) -> Distribution:
    """A member of a family, with pdf, cdf, survival, hazard, quantile and draw.

    `model` is a name, a generator as in "transmuted(weibull)", or a formula as in
    "cdf(1 - exp(-a*x))". `params` is a mapping, or text such as "shape=2, scale=1".

    Examples
    --------
    >>> import censreport as cr
    >>> law = cr.distribution("weibull", {"shape": 2, "scale": 1})
    >>> law, round(float(law.survival(1.0)), 4)
    (weibull(shape=2, scale=1), 0.3679)
    """
    return get_family(model)(**checked_values("params", params))


@documented(DrawKeywords)
def draw(
    data: object = None,
    *,
    design: str | Mapping[str, object],
    model: str | None = None,
    params: Mapping[str, float] | str | None = None,
    vary: str | None = None,
    change_time: float | Sequence[float] = (),
    step_model: str = "exposure",
    withdraw: str = "random",
    seed: int = DEFAULT_SEED,
    **options: Unpack[DrawKeywords],
) -> Sample:
    """One sample under a design: drawn from `model` at `params`, or cut from complete `data`.

    The sample remembers its design, and the same seed gives the same sample.

    Examples
    --------
    >>> import censreport as cr
    >>> design = "type=type2, n=20, m=15"
    >>> cr.draw(model="weibull", params="shape=2, scale=1", design=design).describe()
    '20 units: 15 failed, 5 right-censored'
    """
    given = stated(options, ModelKeywords if data is None else DrawKeywords)
    model = one_model(model, given)
    reading = {name: value for name, value in given.items() if name in READ_OPTIONS}
    times = [change_time] if isinstance(change_time, int | float) else change_time
    stated_too = {name: given[name] for name in CovariateKeywords.__annotations__ if name in given}
    stress = Options(vary=vary, change_times=times, step_model=step_model, seed=seed, **stated_too)
    if data is not None:
        if model or params or stated_too or vary or stress.change_times or step_model != "exposure":
            raise InputError("Give either complete data to censor or a model to draw from.")
        whole = read(data, **reading)
        censored = censor(whole, design, seed, withdraw=withdraw)
        return replace(censored, reading=whole.reading, warnings=whole.warnings)
    if model is None or params is None:
        raise InputError("Give a model with its params to draw from, or complete data to censor.")
    if withdraw != "random":
        raise InputError("withdraw applies only when complete data are censored.")
    plan, predictors = at_stated_settings(
        parse_design(design), stress.formula, stress.settings or {}, bool(stress.change_times)
    )
    truth = build_model(
        model,
        vary=vary,
        change_times=stress.change_times,
        step_model=step_model,
        grouping=plan.grouping,
        group_labels=plan.group_labels,
        stated=predictors,
    )
    if refusal := plan.cannot_draw_from(truth.family):
        raise InputError(refusal)
    point = truth.working(checked_values("params", params))
    laws = truth.sampling_laws(point, len(plan.parts))
    drawn = draw_sample(plan, laws, seed, change_times=stress.change_times)
    return with_settings(drawn, predictors) if predictors and not stress.change_times else drawn
