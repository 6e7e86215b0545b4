"""The models that are asked for, by name or as a typed formula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from censreport.errors import InputError
from censreport.families import SETS, Family, formula, get_family, split_list
from censreport.families.discrete import DISCRETE
from censreport.options import FORMULA, names

FORMULA_OPTIONS = names(FORMULA)


def with_formula(models: Sequence[str] | None, given: Mapping[str, Any]) -> list[str]:
    """The models, led by the family that any of the `FORMULA_OPTIONS` in `given` define."""
    own = {name: given[name] for name in FORMULA_OPTIONS if given.get(name) is not None}
    is_discrete = own.pop(DISCRETE, False)
    others = [models] if isinstance(models, str) else [] if models is None else list(models)
    if not all(isinstance(each, str) for each in others):
        raise InputError(
            "A model is given by its name, such as 'weibull'. Statuses belong in the data, as in "
            "{'time': times, 'status': statuses}."
        )
    texts = [formula(**own), *others] if own else others
    return _discretised(texts) if is_discrete else texts


def _discretised(texts: Sequence[str]) -> list[str]:
    """A family that is discrete already stays as it is. With none named, those are the models."""
    named = [n for each in texts for text in split_list(each) for n in SETS.get(text, [text])]
    return [
        text if get_family(text).is_discrete else f"{DISCRETE}({text})"
        for text in named or SETS[DISCRETE]
    ]


def refuse_mixed(families: Sequence[Family]) -> None:
    kinds = {family.is_discrete: family.title for family in reversed(families)}
    if len(kinds) > 1:
        raise InputError(
            f"The {kinds[True]} distribution has masses and the {kinds[False]} distribution a "
            "density, so their likelihoods cannot be compared. Leave out one kind, or add "
            "--discrete to take the whole part of each continuous lifetime."
        )


def one_model(model: str | None, given: Mapping[str, Any]) -> str | None:
    """The model that is named, or else the one that is typed as a formula."""
    models = with_formula(model or None, given)
    if models == list(SETS[DISCRETE]) and not model:
        raise InputError("The option discrete needs a model or a formula.")
    if len(models) > 1:
        raise InputError("Give either a model or a formula, not both.")
    return models[0] if models else None
