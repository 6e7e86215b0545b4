"""A table as it was saved becomes a sample, with a record of the choices made on the way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.data.cause_columns import one_line_each
from censreport.data.causes import NEEDS_ONE_SAMPLE, failed_by_cause, gives_status, with_causes
from censreport.data.covariate_formula import parse_covariates
from censreport.data.covariates import with_covariates
from censreport.data.dates import elapsed_days, holds_dates
from censreport.data.ends import with_limits, with_plain_ends, with_sides
from censreport.data.groups import GROUP
from censreport.data.headers import is_called, measured_in, same_unit, unit_of
from censreport.data.labels import check_groups
from censreport.data.layouts import to_sample
from censreport.data.numerals import decimals_of
from censreport.data.options import ROLES, ReadOptions
from censreport.data.outcomes import Outcome
from censreport.data.profile import SAMPLED_ROWS, Profile
from censreport.data.roles import assign_roles
from censreport.data.sample import Sample
from censreport.data.side_by_side import is_one_sample, joined, samples_in
from censreport.data.status import read_status, split_limits, split_marks
from censreport.data.table import Cells, Labelled, Table, listing
from censreport.data.two_columns import stacked
from censreport.data.unread import as_groups
from censreport.data.weights import weighted
from censreport.errors import InputError

_COLUMNS = "columns"
_TIMES = ("time", "lower", "upper", "entry", "truncated_at")
_ALSO_COVARIATES = ("block", "condition", "by", "cause", "weights", "tested")


def interpret(saved: Table, options: ReadOptions, covariates: str | None) -> Sample:
    saved = replace(saved, decimal=options.decimal, allows_negative=options.allow_negative)
    if "by" in options.named and covariates is not None:
        raise InputError(
            "Give either --by or --covariates. In a regression, the groups are one more covariate."
        )
    if "cause" in options.named and (covariates is not None or options.layout == "side-by-side"):
        raise InputError(NEEDS_ONE_SAMPLE)
    if options.layout == "side-by-side":
        sample = _side_by_side(saved, options, covariates)
    else:
        part = one_line_each(saved, options) or stacked(saved, options) or (saved, options)
        sample = _sample(*part, covariates)
    return replace(sample, reading=tuple(saved.notes), warnings=tuple(saved.warnings))


def _side_by_side(saved: Table, options: ReadOptions, covariates: str | None) -> Sample:
    if covariates is not None:
        raise InputError(
            f"{saved.source} is read side by side, so it has no covariates. Its samples are blocks."
        )
    named = dict(options.named)
    if (by := named.pop("by", None)) not in (None, _COLUMNS):
        raise InputError(
            f"{saved.source} is read side by side, so no column holds labels. To compare its "
            f"samples, give --by {_COLUMNS}."
        )
    parts = samples_in(saved, replace(options, named=named))
    samples = [_sample(*part, None) for part in parts.values()]
    _same_unit(saved, {label: each.unit for label, each in zip(parts, samples, strict=True)})
    saved.note_unused(name for table, _ in parts.values() for name in table.columns)
    if by is not None:
        check_groups(saved, len(parts), "the layout")
        saved.note(f"The samples side by side are the groups {listing(parts)}.")
        return replace(joined(samples, list(parts)), grouping=GROUP)
    if len(parts) == 1 or is_one_sample(saved):
        return joined(samples, ())
    saved.note(
        f"The samples side by side are the blocks {listing(parts)}. To compare them as groups, "
        f"give --by {_COLUMNS}."
    )
    return joined(samples, list(parts))


def _sample(saved: Table, options: ReadOptions, covariates: str | None) -> Sample:
    wanted = _covariate_headers(saved, covariates)
    table = assign_roles(saved, options, set(wanted.values()))
    used = {*table.headers.values(), *wanted.values()}
    headers = [table.header(role) for role in _TIMES if role in table.columns]
    unit = _same_unit(table, {header: unit_of(header, holds_times=True) for header in headers})
    if table.columns.keys() >= {"start_date", "end_date"}:
        saved.unkept.append(table.header("start_date"))
        table, unit = _with_days(table, options), "days"
    else:
        options.refuse(table.source, "not read from dates", "date_order")
    has_ends = table.columns.keys() & {"lower", "upper"}
    table = outcome = (with_plain_ends if has_ends else _with_plain_status)(table, options)
    if covariates is not None:
        unused = (name for name in saved.columns if name not in used)
        others = {name.lower(): saved.columns[name] for name in unused if name.lower() not in ROLES}
        own = {name: _covariate(saved, header) for name, header in wanted.items()}
        table = table.with_columns(**others | own)
    sample, line = with_covariates(table, covariates, to_sample)
    if "cause" in table.headers:
        sample = with_causes(sample, outcome, line)
    if "weights" in outcome.columns:
        sample = weighted(sample, outcome, line)
    # A column that was ignored on purpose, or has had its warning, needs no advice.
    is_open = covariates is None and not options.ignore and not saved.warnings
    spare = [Profile(saved, name) for name in saved.columns if is_open and name not in used]
    saved.note_unused(used, as_groups(spare, outcome.columns))
    otherwise = "value" if (sample.rows.last_seen < 0).any() else None
    return replace(sample, unit=unit, measured=measured_in(headers) or otherwise)


def _covariate_headers(table: Table, covariates: str | None) -> dict[str, str]:
    """The header of each column of a formula. The outcome's own names are refused later."""
    found = {}
    for name in () if covariates is None else parse_covariates(covariates).columns:
        headers = [each for each in table.columns if each.lower() == name]
        headers = headers or [each for each in table.columns if is_called(each, name)]
        if len(headers) > 1:
            raise InputError(f"{table.source}: covariate {name!r} could be {listing(headers)}.")
        if headers and (name not in ROLES or name in _ALSO_COVARIATES):
            found[name] = headers[0]
    return found


def _covariate(table: Table, header: str) -> Cells:
    """Numbers follow the same rules as times. Labels stay as typed."""
    cells, column = table.texts(header, SAMPLED_ROWS), table.columns[header]
    numerals = sum(bool(decimals_of(cell)) for cell in cells)
    if not isinstance(column, Labelled) and 2 * numerals > len(cells):
        return table.numbers(header, allow_missing=True)
    return column


def _same_unit(table: Table, by_header: dict[str, str | None]) -> str | None:
    units = {header: unit for header, unit in by_header.items() if unit}
    first = next(iter(units.values()), None)
    if first and not all(same_unit(first, unit) for unit in units.values()):
        raise InputError(f"{table.source}: the columns {listing(units)} need the same unit.")
    return first


def _with_days(table: Table, options: ReadOptions) -> Table:
    days = elapsed_days(table, options.date_order)
    if "truncated_at" in table.columns and holds_dates(table, "truncated_at"):
        ending = {**table.headers, "end_date": table.header("truncated_at")}
        cut = replace(table.with_columns(end_date=table.columns["truncated_at"]), headers=ending)
        horizons = elapsed_days(replace(cut, notes=[]), options.date_order)
        table = table.with_columns(truncated_at=horizons)
    dates = ("start_date", "end_date")
    columns = {role: cells for role, cells in table.columns.items() if role not in dates}
    header = "days from {} to {}".format(*map(table.header, dates))
    return replace(
        table, columns=columns | {"time": days}, headers={**table.headers, "time": header}
    )


def _with_plain_status(table: Table, options: ReadOptions) -> Table:
    """The status as True for a failure, whether a column or marks on the times gave it."""
    outcomes = None
    if "status" in table.columns:
        outcomes = read_status(table, options)
    elif gives_status(table) and split_marks(table)[1] is None:
        outcomes = failed_by_cause(table, options).astype(np.intp)
    else:
        options.refuse(table.source, "read with no status column", "failed_value", "left_value")
    bare, marked = split_marks(table)
    if marked is not None and outcomes is not None:
        failed = outcomes != Outcome.CENSORED
        table.refuse(marked & failed, "time", "is marked as censored, but its status is failed.")
    elif marked is not None:
        if table.columns.keys() & {"removed", "failed"}:
            table.refuse(marked, "time", "is marked as censored, but each row here is a failure.")
        outcomes = np.where(marked, Outcome.CENSORED, Outcome.FAILED)
    bare, below = split_limits(bare)
    if below is not None:
        return with_limits(bare, outcomes, below)
    if outcomes is None:
        return bare
    if (outcomes > Outcome.FAILED).any():
        return with_sides(bare, outcomes)
    return bare.with_columns(status=outcomes == Outcome.FAILED)
