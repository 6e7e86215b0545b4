"""Distributions with given parameters, and samples drawn under a design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from censreport.data import READ_OPTIONS, Sample, read
from censreport.designs import censor, draw_sample, parse_design
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_SEED
from censreport.families import Distribution, get_family
from censreport.models import build_model
from censreport.study import Options, parse_values
from censreport.study.options import FORMULA_OPTIONS, one_model


def distribution(model: str, params: Mapping[str, float] | str) -> Distribution:
    """A member of a family, with pdf, cdf, survival, hazard, quantile and draw."""
    return get_family(model)(**_values(params))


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
    **formula: Any,
) -> Sample:
    """One sample under a design: drawn from `model` at `params`, or cut from complete `data`."""
    reading = {} if data is None else {n: formula.pop(n, None) for n in READ_OPTIONS}
    for name in formula.keys() - FORMULA_OPTIONS:
        raise unknown_name("option", name, FORMULA_OPTIONS)
    model = one_model(model, formula)
    times = [change_time] if isinstance(change_time, int | float) else change_time
    stress = Options(vary=vary, change_times=times, step_model=step_model, seed=seed)
    if data is not None:
        if model or params or vary or stress.change_times or step_model != "exposure":
            raise InputError("Give either complete data to censor or a model to draw from.")
        whole = read(data, **reading)
        return replace(censor(whole, design, seed, withdraw=withdraw), reading=whole.reading)
    if model is None or params is None:
        raise InputError("Give a model with its params to draw from, or complete data to censor.")
    if withdraw != "random":
        raise InputError("withdraw applies only when complete data are censored.")
    plan = parse_design(design)
    truth = build_model(
        model,
        vary=vary,
        change_times=stress.change_times,
        step_model=step_model,
        grouping=plan.grouping,
        group_labels=plan.group_labels,
    )
    point = truth.working(_values(params))
    laws = truth.sampling_laws(point, len(plan.parts))
    return draw_sample(plan, laws, seed, change_times=stress.change_times)


def _values(params: Mapping[str, float] | str) -> dict[str, float]:
    return parse_values(params) if isinstance(params, str) else dict(params)
