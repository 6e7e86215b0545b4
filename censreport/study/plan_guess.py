"""The model and parameters for which a test is planned: guessed, or from an earlier fit."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, cast

import numpy as np

from censreport.data.settings import number_list
from censreport.designs.settings import at_stated_settings
from censreport.errors import InputError
from censreport.families import BUILT_IN, get_family
from censreport.families.never_failing import never_fails
from censreport.models import build_model
from censreport.planning import Guess, Request, read_request
from censreport.planning.allocation import request_at
from censreport.planning.request import OPTIMAL
from censreport.records.absent import known
from censreport.records.fits import FitRecord
from censreport.records.reasons import LOCAL_MAXIMUM
from censreport.study.migration import upgraded_parameters
from censreport.study.option_values import checked_values
from censreport.study.options import Options
from censreport.study.results import read_json

_OF_COVARIATES = ("covariates", "covariates_of", "settings", "use")
_Pairs = tuple[tuple[str, float], ...]


def fitted_guess(
    fit: Mapping[str, Any] | str | os.PathLike[str], model: str | None, given: Mapping[str, Any]
) -> tuple[str, dict[str, float], dict[str, Any]]:
    """The model, the estimates and the options, from the JSON of `fit` or the best of `compare`.

    What the fit held fixed, and its stress model, carry over unless `given` says otherwise.
    """
    whole = fit if isinstance(fit, Mapping) else read_json(fit)
    try:
        found, options = whole.get("fits", [whole])[0], dict(whole.get("options", {}))
        name, status = found["model"], found["status"]
        estimates = upgraded_parameters(found["parameters"])
        values = {key: found["parameters"][key]["estimate"] for key in estimates}
        fixed = {key: values[key] for key, each in estimates.items() if each.get("fixed")}
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("fit must be what `censreport fit --json` printed.") from None
    if status != "converged" and found.get("cause") != LOCAL_MAXIMUM:
        raise InputError(f"The fit's status is {status}, so it cannot guide a plan. Give params.")
    texts = [model] if model else [*options.get("models", ()), *BUILT_IN]
    family = next((each for each in map(get_family, texts) if each.name == name), None)
    if family is None:
        raise InputError(
            f"The fit is of {name}, not of the model given."
            if model
            else "The fit is of a typed formula. Give that formula again, as it was for the fit."
        )
    if "regression" in found:
        return family.text, *_of_regression(cast(FitRecord, found), values, fixed, given)
    carried = {"vary": next((each["kind"] for each in estimates.values() if "place" in each), None)}
    if options.get("change_times"):
        carried |= {"change_time": options["change_times"], "step_model": options["step_model"]}
    merged = {key: value for key, value in carried.items() if value} | dict(given)
    merged["fix"] = fixed | read_values("fix", given.get("fix", {}))
    added = [key for key in values if key not in family.names]
    needs = {"step_model"} if "acceleration" in added else set()
    if added and "design" not in merged and not {"change_time", *needs} <= merged.keys():
        raise InputError(
            f"The fit has {', '.join(added)}, so the plan needs the same kind of test: give "
            "change-time and step-model, or a design with its blocks or conditions. Or give params."
        )
    return family.text, values, merged


def _of_regression(
    fit: FitRecord, values: dict[str, float], fixed: dict[str, float], given: Mapping[str, Any]
) -> tuple[dict[str, float], dict[str, Any]]:
    """The next test has another reference setting, so intercepts stand in for what moves."""
    regression = fit["regression"]
    if "settings" not in given:
        raise InputError("The fit has covariates, so the plan needs their values: give settings.")
    intercepts = regression.get("intercepts", {})
    if not intercepts or fixed.keys() & intercepts.keys():
        raise InputError(
            "The fit's parameters hold only at its own reference setting, so they cannot guide "
            "a plan at other settings. Give params."
        )
    values = {name: value for name, value in values.items() if name not in intercepts}
    values |= {name: known(fit["quantities"][name]["estimate"]) for name in intercepts.values()}
    carried = {
        "covariates": regression["formula"],
        "covariates_of": {name: each["formula"] for name, each in regression.get("of", {}).items()},
        "vary": regression.get("vary"),
        "use": regression["use"][:1],
    }
    merged = {key: value for key, value in carried.items() if value} | dict(given)
    return values, merged | {"fix": fixed | read_values("fix", given.get("fix", {}))}


def read_guess(
    model: str, params: Mapping[str, float] | str, given: Mapping[str, Any]
) -> tuple[Guess, Request]:
    """`given` holds those options of `plan` that were given."""
    changes = given.get("change_time", [])
    changes = [changes] if isinstance(changes, str) else np.ravel(changes).tolist()
    choose_change = changes == [OPTIMAL]
    stated = Options(**{name: given[name] for name in _OF_COVARIATES if name in given})
    if stated.stated and not changes:
        request = request_at(given, stated.stated.described)
    else:
        request = read_request(given, choose_change)
    design, _ = at_stated_settings(
        request.design, stated.formula, stated.settings or {}, bool(changes)
    )
    request = replace(request, design=design)
    times = [1.0] if choose_change else changes and number_list("change-time", changes)
    guess = _guess(
        model,
        tuple(read_values("params", params).items()),
        tuple(read_values("fix", given.get("fix", {})).items()),
        vary=given.get("vary"),
        change_times=tuple(times),
        step_model=given.get("step_model", "exposure"),
        grouping=request.design.grouping,
        group_labels=request.design.group_labels,
        stated=stated.stated,
        uses=tuple(tuple(each.items()) for each in stated.uses),
    )
    if not guess.names:
        raise InputError("Every parameter is fixed, so there is nothing to plan for.")
    if guess.model.block_labels and request.quantile is not None:
        raise InputError("Each block has its own quantile. Plan blocks by the criterion A or D.")
    if stated.uses[1:]:
        raise InputError("A plan is made for one use condition.")
    if stated.stated and request.quantile is not None and not stated.uses:
        raise InputError("Say where the quantile is wanted, as in use='temp=130'.")
    return guess, request


def read_values(option: str, given: Any) -> dict[str, float]:
    return checked_values(option, list(given) if isinstance(given, tuple) else given)


@lru_cache(maxsize=32)
def _guess(model: str, params: _Pairs, fix: _Pairs, uses: Any, **structure: Any) -> Guess:
    """Plans share their searches only if they share this object."""
    built = build_model(model, fix=dict(fix), uses=[*map(dict, uses)], **structure)
    family = built.family
    if built.causes:
        raise InputError("There are no plans for competing risks. Compare designs by simulate.")
    if not family.is_lifetime and (family.is_signed or family.support.moving_ends):
        raise InputError(
            "A plan needs positive lifetimes on a support that no parameter moves, but the "
            f"{family.title} distribution has {family.support.words}."
        )
    if family.is_discrete:
        raise InputError(f"A plan needs a continuous family, and the {family.title} one is not.")
    guess = Guess(built, built.working(dict(params + fix)))
    if share := float(guess.law.never_failing()):
        raise InputError(
            f"A plan needs a law by which every unit fails, but here {never_fails(share)}. "
            "Compare designs by simulate."
        )
    return guess
