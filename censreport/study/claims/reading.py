"""Claims from a table or a saved R fit, and the options that they call for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from censreport.data.formats import parse_file
from censreport.data.limits import LARGEST_FILE, read_at_most
from censreport.data.numerals import shown_decimal
from censreport.data.options import ReadOptions
from censreport.data.table import NoRows
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_METHOD
from censreport.inference import QUANTITIES
from censreport.inference.bayes import parse_losses
from censreport.inference.methods import METHODS, method_for, using
from censreport.inference.prediction import WAYS
from censreport.inference.quantities.calls import OPTION_OF
from censreport.study.claims.claim import COLUMNS, Claim, build_claim
from censreport.study.claims.names import Key, key_of, readings
from censreport.study.claims.predicted_places import implied_prediction

ONLY_SAVED = "parameters is for a fit that R saved"


def claims_content(path: str | os.PathLike[str]) -> bytes:
    file = Path(path).expanduser()
    try:
        with file.open("rb") as stream:
            return read_at_most(stream, LARGEST_FILE, str(file))
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None


def is_saved_fit(file: Path) -> bool:
    return file.suffix.lower() in (".rds", ".rda", ".rdata")


def read_claims(
    path: str | os.PathLike[str],
    shared: Mapping[str, str] | None = None,
    parameters: object = None,
    raw: bytes | None = None,
) -> list[Claim]:
    """`shared` fills the cells that are empty or absent. `parameters` is for a saved fit."""
    file = Path(path).expanduser()
    raw = claims_content(file) if raw is None else raw
    if is_saved_fit(file):
        from censreport.study.claims.saved.reading import read_saved  # Its parser is slow to load.

        fit = read_saved(raw, str(file), parameters)
        cells = {"source": file.name, "model": fit.model or "", **(shared or {})}
        claim = build_claim(cells | {"quantity": "loglik", "value": "none"}, str(file))
        return [replace(claim, saved=None if claim.omits else fit)]
    if parameters is not None:
        raise InputError(f"{ONLY_SAVED}, and {file} is a table of claims.")
    rows = _rows(raw, str(file))
    claims = [build_claim({**(shared or {}), **cells}, origin) for origin, cells in rows]
    if not claims:
        raise InputError(f"{file} has no claims. It needs a header, such as model,quantity,value.")
    return claims


class _ClaimsOptions(ReadOptions):
    expected = COLUMNS


def _rows(raw: bytes, file: str) -> Iterator[tuple[str, dict[str, str]]]:
    try:
        table, _ = parse_file(raw, file, _ClaimsOptions())
    except NoRows as error:
        _check_headers(error.headers, file)
        return
    # R's write.csv puts the row names first, under no heading.
    headers = [name for name in table.columns if name != "column 1"]
    _check_headers(headers, file)
    columns = {name.lower(): table.texts(name) for name in headers}
    if table.separator != ",":
        columns |= {n: _with_points(columns[n]) for n in ("value", "tolerance") if n in columns}
    for row in range(len(table)):
        line = "" if table.lines is None else f" (line {table.lines[row]})"
        filled = {
            name: cells[row] for name, cells in columns.items() if cells[row] not in ("", "NA")
        }
        yield f"{file}, row {row + 1}{line}", filled


def _check_headers(headers: Sequence[str], file: str) -> None:
    names = [re.sub(r" \(column \d+\)$", "", name).lower() for name in headers]
    for name in names:
        if name not in COLUMNS:
            raise InputError(f"{file}: {unknown_name('column', name, COLUMNS)}")
        if names.count(name) > 1:
            raise InputError(f"{file} has the column {name!r} twice.")


def _with_points(cells: list[str]) -> list[str]:
    """For decimal commas, if some cell shows that they are such. The digits stay as printed."""
    numbers = [each.strip("<>% ") for cell in cells for each in cell.split(";")]
    if shown_decimal(numbers) != "comma":
        return cells
    return [cell if "." in cell else cell.replace(",", ".") for cell in cells]


def implied_options(claims: Sequence[Claim]) -> dict[str, list[Any]]:
    """The models, methods, intervals, losses, times and quantiles that the claims speak of."""
    found: dict[str, list[Any]] = {}
    for claim in claims:
        try:
            for option, value in _implied(claim):
                if value not in found.setdefault(option, []):
                    found[option].append(value)
        except InputError as error:
            if not claim.omits:
                raise InputError(f"{claim.origin}: {error}") from None
    return found


def _implied(claim: Claim) -> Iterator[tuple[str, Any]]:
    address = claim.address
    kind = address.get("interval", "").lower()
    if predicted := implied_prediction(readings(claim.quantity)[-1]):
        yield predicted
        kind = "" if kind in WAYS else kind
    suited = method_for(kind) if kind else DEFAULT_METHOD
    method = address.get("method", using("losses")[0] if "loss" in address else suited).lower()
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if "model" in address:
        yield "model", address["model"]
    yield "method", method
    if claim.saved:
        yield from claim.saved.implied.items()
    if kind:
        yield "interval", kind
    if "losses" in METHODS[method].options:
        yield "loss", parse_losses([address.get("loss", "squared")])[0].name
    yield from _of_quantities(readings(claim.quantity)[-1])


def _of_quantities(words: Key) -> Iterator[tuple[str, Any]]:
    for at in range(1, len(words) + 1):
        ending = [kind for kind in QUANTITIES if words[:at][-len(key_of(kind)) :] == key_of(kind)]
        if not ending:
            continue
        own = QUANTITIES[kind := max(ending, key=len)]
        numbers = list(takewhile(lambda word: word[-1].isdigit(), words[at:]))
        if own.in_analyses:
            if own.argument and numbers:
                yield OPTION_OF[own.argument], float(numbers[0])
        elif own.arguments and numbers:
            yield "quantities", f"{kind}({','.join(numbers[: len(own.arguments)])})"
        # In variance(shape), the variance is that of an estimate.
        elif not (own.argument or own.constants[1:] or (at == len(key_of(kind)) and words[at:])):
            yield "quantities", kind
