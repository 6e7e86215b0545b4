"""The rows that a stated design implies, where a file lists only what papers print."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censreport.arrays import Floats, Ints
from censreport.data.layouts import with_removals
from censreport.data.sample import Layout, Rows, Sample, as_bound, just_before
from censreport.data.settings import (
    LONGEST_LIST,
    Settings,
    number_list,
    rank_list,
    settings_by_group,
    type_word,
    whole_number,
)
from censreport.errors import InputError, placed

_SIDES = {"upper-records": True, "lower-records": False}


def as_designed(sample: Sample) -> Sample:
    """Each result has a layout that says everything, so no sample is expanded twice."""
    if sample.is_weighted:
        return sample
    # A regression's groups are its settings, against which its design is checked later.
    labels = sample.group_labels if sample.covariates is None else None
    groups = settings_by_group(dict(sample.design or {}), labels)
    sample = _count_units_not_groups(sample, groups)
    if any(group.keys() & {"missed", "ranks"} for group in groups):
        with placed(sample.name):
            parts = [_with_missed(*own, sample.layout) for own in _by_group(sample.rows, groups)]
        sample = replace(sample, rows=Rows.joined(parts), layout="interval")
    sides = [_SIDES.get(type_word(str(group.get("type")))) for group in groups]
    if any(side is not None for side in sides) and sample.layout != "records":
        if None in sides:
            raise InputError("If one group holds records, every group must.")
        sample = _with_records(sample, groups)
    return sample


def _by_group(rows: Rows, groups: list[Settings]) -> list[tuple[Rows, Settings]]:
    return [
        (rows.take(rows.group == at), groups[min(at, len(groups) - 1)])
        for at in np.unique(rows.group)
    ]


def _count_units_not_groups(sample: Sample, groups: list[Settings]) -> Sample:
    """Under a first-failure design, a line of `time,removed` counts groups of units."""
    sizes = np.array([number_list("group_size", group.get("group_size", 1))[0] for group in groups])
    if (sizes == 1).all() or sample.layout not in ("complete", "progressive"):
        return sample
    if ((sizes < 1) | (sizes != np.floor(sizes))).any():
        raise InputError("Design key 'group_size' must be a whole number, 1 or more.")
    failures, removed = sample.rows.split_removals()
    size = sizes.take(failures.group, mode="clip")
    survivors = size * removed + (size - 1) * failures.count
    return replace(sample, rows=with_removals(failures, survivors), layout="status")


def openings(times: Floats) -> Floats:
    """The lower end of the interval that each of these times closes."""
    first = np.where(times[..., :1] > 0, 0.0, -np.inf)
    return np.concatenate([first, as_bound(times[..., :-1])], axis=-1)


def between_timed(times: Floats, ranks: Ints) -> tuple[Floats, Floats, Floats]:
    """The bounds and the numbers of the failures that were missed before each timed one.

    They came strictly before it. That is nothing to a likelihood, but Turnbull's curve would
    otherwise put them all at the timed failure.
    """
    lower = openings(times)
    previous = np.concatenate([lower[..., :1], times[..., :-1]], axis=-1)
    is_tied = just_before(times) <= previous
    missed = np.broadcast_to(np.diff(ranks, prepend=0) - 1.0, times.shape)
    return np.where(is_tied, times, lower), np.where(is_tied, times, just_before(times)), missed


def _with_missed(rows: Rows, settings: Settings, layout: Layout) -> Rows:
    """A list of the timed failures gains those that were missed, and the survivors of the last."""
    if not settings.keys() & {"missed", "ranks"}:
        return rows
    if layout == "interval" or rows.bracketed.any():
        is_closed = rows.bracketed & np.isin(rows.upper, rows.lower[rows.exact])
        return replace(rows, upper=np.where(is_closed, just_before(rows.upper), rows.upper))
    failed = rows.take(rows.exact)
    if not 0 < failed.count.sum() <= LONGEST_LIST:
        raise InputError(f"This design needs from 1 to {LONGEST_LIST:,} timed failures.")
    failed = failed.unit_by_unit()
    failed = failed.take(np.argsort(failed.lower, kind="stable"))
    if "ranks" in settings:
        ranks = np.array(rank_list(settings["ranks"]))
    else:
        ranks = whole_number("missed", settings["missed"]) + 1 + np.arange(len(failed.count))
    if len(ranks) != len(failed.count):
        raise InputError(
            f"The design has {len(ranks)} ranks, but the data have {len(failed.count)} failures."
        )
    lower, upper, missed = between_timed(failed.lower, ranks)
    left = rows.take(rows.survived)
    if "n" in settings and not left.count.any():
        spare = max(whole_number("n", settings["n"]) - ranks[-1], 0)
        last = failed.take(np.array([-1]))
        left = replace(last, upper=np.array([np.inf]), count=np.array([float(spare)]), cause=None)
    hidden = replace(failed, lower=lower, upper=upper, count=missed, cause=None)
    whole = Rows.joined([hidden, rows.take(rows.exact), left])
    whole = whole.take(whole.count > 0)
    return whole.take(np.lexsort((whole.survived, whole.last_seen)))


def as_records(rows: Rows, is_upper: bool) -> Rows:
    """Exact values in the order of their sequence, each truncated at the one before."""
    first = np.full_like(rows.lower[..., :1], 0.0 if is_upper else np.inf)
    earlier = rows.lower[..., :-1]
    limit = np.concatenate([first, as_bound(earlier) if is_upper else earlier], axis=-1)
    return replace(rows, entry=limit) if is_upper else replace(rows, horizon=limit)


def _with_records(sample: Sample, groups: list[Settings]) -> Sample:
    rows = sample.rows
    if rows.late.any() or rows.is_cut or not rows.exact.all():
        return replace(sample, layout="records")  # The design checks the rows as they stand.
    parts = []
    for own, settings in _by_group(rows, groups):
        kind = type_word(str(settings["type"]))
        steps = np.diff(own.lower) * (1 if _SIDES[kind] else -1)
        for at in np.flatnonzero(steps <= 0)[:1]:
            row = np.flatnonzero(rows.group == own.group[0])[at + 1] + 1
            raise InputError(
                f"{sample.name}, row {row}: {own.lower[at + 1]:.10g} is no record, since it "
                f"follows {own.lower[at]:.10g}. List the records in the order in which they came. "
                f"To take them from a whole sequence, use: censreport draw FILE --design {kind}"
            )
        parts.append(as_records(own, _SIDES[kind]))
    return replace(sample, rows=Rows.joined(parts), layout="records")
