"""Claims from a CSV file or a saved R fit, and the options that they call for."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from censreport.data.decoding import decode
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_METHOD
from censreport.inference import QUANTITIES
from censreport.inference.bayes import parse_losses
from censreport.inference.methods import METHODS, method_for, using
from censreport.study.claims.claim import COLUMNS, Claim, build_claim
from censreport.study.claims.names import key_of, readings

_OPTION_OF = {"time": "at", "probability": "quantile"}


def read_claims(
    path: str | os.PathLike[str], shared: Mapping[str, str] | None = None
) -> list[Claim]:
    """`shared` fills the cells that are empty or absent."""
    file = Path(path).expanduser()
    try:
        raw = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    if file.suffix.lower() == ".rds":
        from censreport.study.claims.saved_fits import saved_claims  # Its parser is slow to load.

        return saved_claims(raw, str(file), {"source": file.name, **(shared or {})})
    rows = _rows(decode(raw, str(file))[0], str(file))
    claims = [build_claim({**(shared or {}), **cells}, origin) for origin, cells in rows]
    if not claims:
        raise InputError(f"{file} has no claims. It needs a header, such as model,quantity,value.")
    return claims


def _rows(text: str, file: str) -> Iterator[tuple[str, dict[str, str]]]:
    text = text.lstrip("\ufeff")
    first = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in ",\t;" if mark in first), ",")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        lines = [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error as error:
        raise InputError(f"{file}, line {reader.line_num}: {error}. Check the quotes.") from None
    header = [name.strip().lower() for name in lines[0][1]] if lines else []
    for at, name in enumerate(header):
        # R's write.csv puts the row names first, under no heading.
        if name not in COLUMNS and (name or at):
            raise InputError(f"{file}: {unknown_name('column', name, COLUMNS)}")
        if header.count(name) > 1:
            raise InputError(f"{file} has the column {name!r} twice.")
    for row, (line, cells) in enumerate(lines[1:], start=1):
        origin = f"{file}, row {row} (line {line})"
        if len(cells) > len(header):
            raise InputError(
                f"{origin} has {len(cells)} cells under {len(header)} headings. Put quotes around "
                "a cell that holds a comma."
            )
        pairs = zip(header, cells, strict=False)
        filled = {name: cell for name, cell in pairs if name and cell.strip() not in ("", "NA")}
        yield origin, filled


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
    suited = method_for(kind) if kind else DEFAULT_METHOD
    method = address.get("method", using("losses")[0] if "loss" in address else suited).lower()
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if "model" in address:
        yield "model", address["model"]
    yield "method", method
    if claim.covariates:
        yield "covariates", claim.covariates
    if kind:
        yield "interval", kind
    if "losses" in METHODS[method].options:
        yield "loss", parse_losses([address.get("loss", "squared")])[0].name
    words = readings(claim.quantity)[-1]
    for (name, own), at in product(QUANTITIES.items(), range(1, len(words) + 1)):
        if words[:at][-len(key_of(name)) :] == key_of(name):
            if not own.in_analyses:
                yield "quantities", name
            if own.argument and words[at:] and words[at][-1].isdigit():
                yield _OPTION_OF[own.argument], float(words[at])
