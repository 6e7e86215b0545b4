"""The table in one of R's .rds and .rda files."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType

from censreport.arrays import Floats
from censreport.data.damage import read_as
from censreport.data.headers import role_of
from censreport.data.options import ReadOptions
from censreport.data.r_objects import (
    NUMERIC,
    attribute_of,
    floats_in,
    names_in,
    parse_objects,
    words_in,
)
from censreport.data.table import Cells, Labelled, Table, build_table, listing, with_labels
from censreport.errors import InputError

_KIND, _REMEDY = "a file of R's", "Save the data alone with saveRDS or write.csv."


def parse_r_file(content: bytes, source: str, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """The table, and the options with the roles that a `Surv` object fixes."""
    with read_as(_KIND, source, _REMEDY):
        objects = _objects(content, source)
        name = _choose_object(objects, source, options.object)
    notes = [f"Read the object {listing([name])}."] if len(objects) > 1 else []
    source = f"{source}, object {name!r}" if name else source
    with read_as(_KIND, source, _REMEDY):
        return _table(objects[name], source, notes, options)


def _objects(content: bytes, source: str) -> dict[str, RObject]:
    objects = parse_objects(content, source)
    members = _members(objects[""]) if "" in objects else {}
    return members if any(_is_a(each, "data.frame") for each in members.values()) else objects


def _choose_object(objects: dict[str, RObject], source: str, wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in objects:
            held = "one object, which has no name" if "" in objects else listing(objects)
            raise InputError(f"{source} has no object {wanted!r}. It holds {held}.")
        return wanted
    kinds = (*NUMERIC, RObjectType.VEC, RObjectType.STR)
    usable = [n for n, each in objects.items() if each.info.type in kinds and n != ".Random.seed"]
    if not usable:
        raise InputError(f"{source} holds no data frame, vector of times or Surv object.")
    if len(usable) > 1:
        raise InputError(f"{source} holds {listing(usable)}. Choose one with --object.")
    return usable[0]


def _attribute(value: RObject, name: str) -> list[str]:
    return words_in(attribute_of(value, name))


def _is_a(value: RObject, name: str) -> bool:
    return name in _attribute(value, "class")


def _members(value: RObject) -> dict[str, RObject]:
    """A data frame's columns, a matrix's, or a list's items."""
    shape, labels = attribute_of(value, "dim"), attribute_of(value, "dimnames")
    if value.info.type == RObjectType.VEC:
        names, items = _attribute(value, "names"), value.value
    elif shape is not None and labels is not None and not _is_a(value, "Surv"):
        names = words_in(labels.value[-1])
        height = int(shape.value[0])
        columns = (value.value[place * height :][:height] for place in range(len(names)))
        items = [RObject(value.info, column, None) for column in columns]
    else:
        return {}
    places = enumerate(zip(names, items, strict=False))
    return {f"{n} (column {i + 1})" if n in names[:i] else n: item for i, (n, item) in places}


def _cells(value: RObject) -> Cells | None:
    """None for what is no plain column."""
    shape = attribute_of(value, "dim")
    if shape is not None and np.prod(shape.value[1:]) != 1:
        return None
    if value.info.type == RObjectType.STR:
        return with_labels(words_in(value), _value_labels(value))
    if value.info.type not in (*NUMERIC, RObjectType.LGL):
        return None
    numbers = floats_in(value)
    if value.info.type == RObjectType.LGL:
        return _labelled(numbers + 1, ["FALSE", "TRUE"])
    if _is_a(value, "factor"):
        return Labelled(_labelled(numbers, _attribute(value, "levels")))
    if _is_a(value, "Date") or _is_a(value, "POSIXct"):
        moments = np.round(numbers * (86_400_000 if _is_a(value, "Date") else 1000))
        return np.asarray(moments).astype("datetime64[ms]")
    if _is_a(value, "integer64"):
        return np.asarray(value.value).view(np.int64)
    return with_labels(_without_declared_missing(value, numbers), _value_labels(value))


def _value_labels(value: RObject) -> dict[Any, str]:
    """As the packages haven and foreign keep them."""
    labels = attribute_of(value, "labels") or attribute_of(value, "value.labels")
    if labels is None or labels.info.type not in (*NUMERIC, RObjectType.STR):
        return {}
    codes = words_in(labels) or floats_in(labels).tolist()
    return dict(zip(codes, names_in(labels), strict=False))


def _without_declared_missing(value: RObject, numbers: Floats) -> Floats:
    """SPSS lets a number such as 99 stand for a missing value."""
    if (codes := attribute_of(value, "na_values")) is not None:
        numbers = np.where(np.isin(numbers, floats_in(codes)), np.nan, numbers)
    if (span := attribute_of(value, "na_range")) is not None:
        least, most = floats_in(span)
        numbers = np.where((least <= numbers) & (numbers <= most), np.nan, numbers)
    return numbers


def _labelled(codes: Any, levels: list[str]) -> list[str]:
    labels = ["NA", *levels]
    return [labels[code] for code in np.nan_to_num(codes).astype(int).tolist()]


def _surv_columns(value: RObject, source: str) -> dict[str, Cells]:
    """By role. R stores `interval2` as `interval`."""
    (kind,) = _attribute(value, "type")
    width = 2 if kind in ("right", "left", "mright") else 3
    *times, status = floats_in(value).reshape(width, -1)
    if kind in ("left", "interval"):
        # 0 is right-censored, 1 exact, 2 left-censored and 3 an interval.
        code = np.where(status == 0, 2, status) if kind == "left" else status
        first, second = times[0], times[-1]
        return {
            "lower": np.select([code == 2, code >= 0], [0.0, first], np.nan),
            "upper": np.select([code == 0, code == 3, code > 0], [np.inf, second, first], np.nan),
        }
    if kind not in ("right", "counting", "mright", "mcounting"):
        raise InputError(f"{source}: a Surv object of type {kind!r} cannot be read.")
    states = _attribute(value, "states")
    outcome = _labelled(status + 1, ["censored", *states]) if states else status
    return {"time": times[-1], "status": outcome} | ({"entry": times[0]} if width == 3 else {})


def _table(
    value: RObject, source: str, notes: list[str], options: ReadOptions
) -> tuple[Table, ReadOptions]:
    members = _members(value) or {"Surv" if _is_a(value, "Surv") else "time": value}
    survs = [name for name, member in members.items() if _is_a(member, "Surv")]
    named = dict(options.named)
    if named.get("time") in survs:
        survs = [named.pop("time")]
    elif named.keys() & {"time", "lower", "start_date"}:
        survs = []
    if len(survs) > 1:
        raise InputError(f"{source} has the Surv columns {listing(survs)}. Choose one with --time.")
    columns: dict[str, Cells] = {}
    unread = []
    for name, member in members.items():
        if name in survs:
            parts = _surv_columns(member, source)
            roles = {role: f"{name}[{role}]" for role in parts}
            columns |= {roles[role]: cells for role, cells in parts.items()}
            named = roles | named
        elif (cells := _cells(member)) is None:
            unread.append(name)
        else:
            units = _attribute(member, "units") if _is_a(member, "difftime") else []
            columns[f"{name} ({units[0]})" if units else name] = cells
    if not columns:
        raise InputError(
            f"{source} is no data frame, matrix with column names, vector of times or Surv object."
        )
    if unread:
        notes.append(f"Columns that are not plain vectors are left out: {listing(unread)}.")
    ignore = options.ignore
    if survs:  # It is the whole outcome, and a status beside it is of something else.
        beside = [name for name in members if role_of(name) == "status" and name in columns]
        ignore += tuple(name for name in beside if name not in named.values())
    table = build_table(source, columns.items(), notes=notes)
    return table, replace(options, named=named, ignore=ignore)
