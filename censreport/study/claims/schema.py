"""The keys of a study file's [[claims]] table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from censreport.errors import InputError, placed, unknown_name
from censreport.study.claims.checking import Claims
from censreport.study.claims.claim import COLUMNS, Claim, build_claim, claims_tables
from censreport.study.claims.grid_places import cell_words
from censreport.study.claims.reading import ONLY_SAVED, read_claims

if TYPE_CHECKING:
    from censreport.study.plan_grid import PlanGrid
    from censreport.study.study_schema import StudyTable

_KEYS = ("file", "parameters", "values", *COLUMNS)


def study_claims(study: StudyTable, file: Path, plans: Sequence[PlanGrid]) -> Claims:
    claims: list[Claim] = []
    for number, table in enumerate(claims_tables(study.claims), start=1):
        origin = f"{file}, claims {number}"
        with placed(origin):
            shared, values = _checked(table)
        if "file" in table:
            path = file.parent / Path(shared.pop("file")).expanduser()
            claims += read_claims(path, shared, table.get("parameters"))
        for quantity, value in values.items():
            cells = shared | {"quantity": quantity, "value": value}
            claims.append(build_claim(cells, f"{origin}, {quantity}"))
    names = _names(study, file)
    known = list(dict.fromkeys(name for each in names.values() for name in each))
    for claim in claims:
        if claim.address.get("part", known[0]) not in known and not claim.omits:
            with placed(claim.origin):
                raise unknown_name("part", claim.address["part"], known)
    return Claims(claims, names, plans)


def _names(study: StudyTable, file: Path) -> dict[str, list[str]]:
    def named(kind: str, stated: Iterable[str | None]) -> list[str]:
        return [name or f"{kind} {number}" for number, name in enumerate(stated, start=1)]

    names = {
        "analyses": named("analysis", (table.name for table in study.analysis)),
        "descriptions": named("describe", (table.name for table in study.describe)),
        "plan_tables": named("plan", (table.get("name") for table in study.plan)),
        "simulations": named("simulation", (table.name for table in study.simulation)),
    }
    every = [name for each in names.values() for name in each]
    for name in (name for name in every if every.count(name) > 1):
        raise InputError(f"{file}: the name {name!r} is given to two tables.")
    samples = (len(table.entries) for table in study.analysis)
    pairs = zip(names["analyses"], samples, strict=True)
    return names | {"analyses": [name for name, count in pairs for _ in range(count)]}


def _checked(table: object) -> tuple[dict[str, str], dict[str, str]]:
    if not isinstance(table, Mapping):
        raise InputError("write a [[claims]] table, or the name of a file.")
    for key in table:
        if key not in _KEYS:
            raise unknown_name("key", key, _KEYS)
    if sum(key in table for key in ("file", "values", "value")) != 1:
        raise InputError("give one of file, values, or quantity with its value.")
    if "parameters" in table and "file" not in table:
        raise InputError(f"{ONLY_SAVED}, so it needs the key file.")
    shared = {
        key: cell_words(each) if isinstance(each, Mapping) else str(each)
        for key, each in table.items()
        if key not in ("values", "value", "parameters")
    }
    if "value" in table and "quantity" not in table:
        raise InputError("the key 'quantity' is missing.")
    values = {shared["quantity"]: table["value"]} if "value" in table else table.get("values", {})
    if not isinstance(values, Mapping):
        raise InputError('values is a table, such as { shape = "1.50", aic = "108.6" }.')
    return shared, dict(_as_text(values))


def _as_text(values: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _as_text(value, f"{path}{name}.")
            continue
        entries = value if isinstance(value, list) else [value]
        if any(isinstance(entry, float) for entry in entries):
            raise InputError(f"put quotes around the value of {name}, since its digits matter.")
        yield f"{path}{name}", ";".join(map(str, entries))
