"""One way in for every source: source -> table of cells -> layout -> rows."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping, Sized
from dataclasses import replace
from difflib import get_close_matches
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from censreport.data.catalogue import Dataset, datasets
from censreport.data.covariate_formula import completed, further_formulas, joint_formula
from censreport.data.covariates import under_formula
from censreport.data.formats import parse_file
from censreport.data.grids import regridded
from censreport.data.implied import as_designed
from censreport.data.interpreting import interpret
from censreport.data.limits import LARGEST_FILE, check_shape, read_at_most
from censreport.data.options import READ_OPTIONS, ReadOptions
from censreport.data.rounding import with_resolution
from censreport.data.sample import Origin, Sample, origin_of
from censreport.data.settings import parse_settings, scale_times
from censreport.data.table import Cells, Labelled, Table, build_table, cell_text, shorten
from censreport.errors import InputError
from censreport.keywords import Names, ReadKeywords

_WRITTEN_LINE = re.compile(rb"\S[^\r\n]*")


def read(
    source: object,
    *,
    unit: str | None = None,
    rescale: float | None = None,
    resolution: float | None = None,
    design: str | Mapping[str, object] | None = None,
    covariates: str | None = None,
    covariates_of: Names | Mapping[str, str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Sample:
    """Read life-test data.

    `source` is a path, `-` for standard input, the name of a bundled data set, an open file, a
    DataFrame, a mapping of columns, a sequence of times, a `scipy.stats.CensoredData` or a Sample.
    `rescale` multiplies every time, those of `design` too, and `unit` labels the result.
    `resolution` is the step to which the times were rounded, in the source's own unit.
    `covariates` is a regression's formula, such as "temp + load", whose columns are then kept.
    `covariates_of` gives further parameters their own, as "shape: load" does.
    `options` name columns or settle how a file is read, as `time="Hours"` and `sheet="Lot 2"` do.

    Examples
    --------
    >>> import censreport as cr
    >>> cr.read({"time": [410, 520, 640], "status": [1, 0, 1]}, unit="hours")
    <Sample 'data', 3 units: 2 failed, 1 right-censored; in hours>
    """
    keywords = dict(options, unit=unit, rescale=rescale, resolution=resolution, design=design)
    covariates = joint_formula(covariates, further_formulas(covariates_of))
    try:
        sample = _load(source, ReadOptions.parse(options), covariates)
    except MemoryError:
        raise InputError("The data do not fit in memory. Keep only the columns needed.") from None
    origin, is_as_read = sample.origin, origin_of(sample) is not None
    if isinstance(source, Sample) and origin:
        # Two readings in turn cannot be told as one.
        is_as_read &= all(each is None for each in (unit, rescale, resolution, design))
        keywords = dict(origin.keywords)
    if resolution is None and sample.rounding is not None:
        resolution = sample.rounding.step
    sample = sample.as_recorded
    if design is not None:
        sample = as_designed(replace(sample, design=parse_settings(design)))
    if rescale is not None:
        sample = _rescaled(sample, rescale)
    if resolution is not None:
        sample = with_resolution(sample, resolution, rescale or 1.0)
    if origin:
        origin = replace(origin, rows=sample.rows if is_as_read else None, keywords=keywords)
    return replace(sample, unit=sample.unit if unit is None else unit, origin=origin)


def _load(source: Any, options: ReadOptions, covariates: str | None) -> Sample:
    if isinstance(source, Sample):
        replace(options, allow_negative=False).refuse(source.name, "read already", *READ_OPTIONS)
        return under_formula(source, covariates)
    if isinstance(source, str) and source == "-":
        stream = getattr(sys.stdin, "buffer", sys.stdin)
        return _from_stream(stream, "standard input", options, covariates)
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fspath(source), options, covariates)
    if hasattr(source, "readline"):
        return _from_stream(source, "data", options, covariates)
    options.refuse("data", "no file", "sheet", "object", "encoding", "columns")
    sample = interpret(regridded(_table_of(source), options), options, covariates)
    return replace(sample, origin=Origin(sample.rows))


def _from_stream(stream: Any, source: str, options: ReadOptions, covariates: str | None) -> Sample:
    try:
        content = read_at_most(stream, LARGEST_FILE, source)
        table, options = parse_file(content, source, options)
    except UnicodeDecodeError as error:
        raise InputError(f"{source}: {error}. Give its path, or open it in binary mode.") from None
    sample = interpret(table, options, covariates)
    content = content.encode(errors="replace") if isinstance(content, str) else content
    is_bare = not options.ignore and table.source == source and _is_all_of(table, content)
    return replace(sample, origin=Origin(sample.rows, content=content if is_bare else None))


def _is_all_of(table: Table, content: bytes) -> bool:
    """Whether a file is text with no other column than those read, no comment and no title."""
    if table.unkept or table.separator is None or table.lines is None:
        return False
    first = content.lstrip()[:10_000].partition(b"\n")[0].decode(errors="replace")
    has_header = all(name in first for name in table.columns)
    lines = sum(1 for _ in _WRITTEN_LINE.finditer(content))
    return lines == np.unique(table.lines).size + has_header


def _from(sample: Sample, **where: Any) -> Sample:
    assert sample.origin is not None
    return replace(sample, origin=replace(sample.origin, **where))


def _from_path(path: str, options: ReadOptions, covariates: str | None) -> Sample:
    """A file of the user's own wins over a bundled data set of the same name."""
    try:
        stream = Path(path).expanduser().open("rb")
    except (OSError, ValueError, RuntimeError) as error:
        bundled = datasets()
        # The error cannot tell: Windows denies permission to open a folder.
        if path in bundled and not Path(path).is_file():
            return _from_catalogue(bundled[path], options, covariates)
        reason = getattr(error, "strerror", None) or error
        nearest = get_close_matches(Path(path).stem, bundled, n=1, cutoff=0.75)
        hint = f" Did you mean the bundled data set {nearest[0]!r}?" if nearest else ""
        raise InputError(f"Cannot read {shorten(path, 200)!r}: {reason}.{hint}") from None
    with stream:
        sample = replace(_from_stream(stream, path, options, covariates), name=Path(path).stem)
    return _from(sample, path=Path(path).expanduser().absolute())


def _from_catalogue(dataset: Dataset, options: ReadOptions, covariates: str | None) -> Sample:
    if dataset.cause and dataset.cause not in (*options.ignore, *options.named.values()):
        options = replace(options, named={"cause": dataset.cause, **options.named})
    with dataset.path.open("rb") as stream:
        formula = completed(covariates, dataset.covariates)
        sample = _from_stream(stream, dataset.name, options, formula)
    return replace(
        _from(sample, bundled=dataset.name, content=None),
        name=dataset.name,
        unit=dataset.unit,
        credit=dataset.credit,
        design=None if dataset.design is None else parse_settings(dataset.design),
        change_times=dataset.change_times,
    )


def _table_of(source: Any) -> Table:
    """Objects are told apart by their attributes, so that pandas and SciPy need not be imported."""
    if hasattr(source, "num_censored"):
        # CensoredData has no public accessors.
        exact, left, right = source._uncensored, source._left, source._right
        lower = np.concatenate([exact, np.full(len(left), -np.inf), right, source._interval[:, 0]])
        upper = np.concatenate([exact, left, np.full(len(right), np.inf), source._interval[:, 1]])
        if len(left) or len(source._interval):
            source = {"lower": lower, "upper": upper}
        else:
            source = {"time": lower, "status": lower == upper} if len(right) else exact
    if isinstance(source, Mapping) or (hasattr(source, "columns") and hasattr(source, "items")):
        named = list(source.items())
    elif getattr(getattr(source, "dtype", None), "names", None):
        named = [(name, source[name]) for name in source.dtype.names]
    else:
        named = [("time", source)]
    return build_table("data", [(name, _cells(name, values)) for name, values in named])


def _cells(name: object, values: Any) -> Cells:
    if isinstance(values, Sized) and getattr(values, "ndim", None) != 0:
        check_shape("data", len(values))
    try:
        cells = np.asarray(values)
    except ValueError:
        cells = np.empty((0, 0))
    if cells.ndim != 1:
        raise InputError(
            f"data, column {name!r}: expected a flat sequence, not {shorten(repr(values))}. "
            "Give several columns as a DataFrame or a dict, so that they have names."
        )
    if str(getattr(values, "dtype", "")) == "category":
        return Labelled(map(cell_text, cells.tolist()))
    if np.ma.is_masked(values):
        return np.where(values.mask, np.array(None), cells)
    return cells


def _rescaled(sample: Sample, factor: object) -> Sample:
    if not isinstance(factor, Real) or not 0 < float(factor) < np.inf:
        raise InputError(f"rescale must be a positive number, not {factor!r}.")
    scale = float(factor)
    rows = sample.rows
    try:
        with np.errstate(over="raise", under="raise"):
            lower, upper, entry = rows.lower * scale, rows.upper * scale, rows.entry * scale
            horizon = None if rows.horizon is None else rows.horizon * scale
    except FloatingPointError:
        raise InputError(f"rescale={scale:g} takes the times beyond what a float holds.") from None
    return replace(
        sample,
        rows=replace(rows, lower=lower, upper=upper, entry=entry, horizon=horizon),
        unit=f"{1 / scale:g} {sample.unit}" if sample.unit and scale != 1 else sample.unit,
        design=None if sample.design is None else scale_times(sample.design, scale),
        change_times=tuple(time * scale for time in sample.change_times),
    )
