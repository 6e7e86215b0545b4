"""The fit in a file that R's saveRDS or save wrote. No R code is run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from censreport.data.r_objects import attribute_of, parse_objects, words_in
from censreport.errors import InputError, placed
from censreport.study.claims.saved import model_fits, optimisers
from censreport.study.claims.saved.fit import SavedFit
from censreport.study.claims.saved.mapping import stated_formulas
from censreport.study.claims.saved.rds import Fields, entries_in
from censreport.words import listing

MOST_NUMBERS = 200

_Reader = Callable[[Fields], SavedFit]
_BY_CLASS: dict[str, _Reader] = {
    "survreg": model_fits.survreg,
    "fitdist": model_fits.fitdist,
    "fitdistcens": model_fits.fitdist,
    "flexsurvreg": model_fits.flexsurvreg,
    "maxLik": optimisers.maxlik,
    "maxim": optimisers.maxlik,
}
# These leave a plain list, which is known by its parts.
_BY_PARTS: dict[tuple[str, ...], _Reader] = {
    ("par", "value"): optimisers.optim,
    ("par", "objective"): optimisers.nlminb,
    ("estimate", "minimum"): optimisers.nlm,
    ("W", "A", "KS", "AIC"): optimisers.goodness_fit,
}
_KNOWN = "optim, nlminb, nlm, maxLik, goodness.fit, flexsurvreg, survreg, fitdist or fitdistcens"


def read_saved(raw: bytes, file: str, parameters: object = None) -> SavedFit:
    reader, fields = _only_fit(raw, file)
    with placed(file):
        try:
            fit = reader(fields)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError):
            raise InputError("it lacks some numbers of a whole fit.") from None
        if len(fit.numbers) > MOST_NUMBERS:
            raise InputError(f"the fit has over {MOST_NUMBERS} numbers, which is the limit.")
        if not fit.free.any() or len(fit.names) != len(fit.numbers):
            raise InputError("the fit holds no estimate.")
        if not np.isfinite(fit.numbers).all():
            raise InputError("the estimate has an NA or an infinite number, so it is no maximum.")
        if parameters is None:
            return fit
        if fit.formulas is not None:
            raise InputError(f"a {fit.kind} fit names its own parameters. Leave out parameters.")
    with placed(f"{file}, parameters"):
        return replace(fit, formulas=stated_formulas(parameters, fit.names))


def _only_fit(raw: bytes, file: str) -> tuple[_Reader, Fields]:
    try:
        objects = parse_objects(raw, file)
        readers = {name: own for name, each in objects.items() if (own := _reader(each))}
    except (InputError, MemoryError):
        raise
    except Exception:  # The parser has no error of its own for a file that it cannot read.
        raise InputError(
            f"{file} is not a file that R's saveRDS wrote, or holds what only R can read. Write "
            "the claims as CSV instead."
        ) from None
    if len(readers) > 1:
        raise InputError(
            f"{file} holds the fits {listing(readers)}. Save one of them alone, as in "
            f'saveRDS({next(iter(readers))}, "fit.rds").'
        )
    for name, reader in readers.items():
        return reader, entries_in(objects[name])
    classes = words_in(attribute_of(objects.get(""), "class"))
    holds = f"an object of class {classes[0]}" if classes else "no fit"
    raise InputError(f"{file} holds {holds}. Save the whole result of {_KNOWN}.")


def _reader(saved: Any) -> _Reader | None:
    classes, parts = words_in(attribute_of(saved, "class")), entries_in(saved).keys()
    found = [_BY_CLASS[name] for name in classes if name in _BY_CLASS]
    found += [reader for needed, reader in _BY_PARTS.items() if parts >= {*needed}]
    return found[0] if found and "data.frame" not in classes else None
