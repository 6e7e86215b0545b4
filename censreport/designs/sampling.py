"""One sample under a design: drawn from a model, or made by censoring complete data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from censreport.data import Rows, Sample
from censreport.designs.causes import with_own_causes
from censreport.designs.design import MOST_DRAWS, Design
from censreport.designs.endless import NEVER_ENDS, is_endless
from censreport.designs.evidence import Evidence
from censreport.designs.registry import parse_design
from censreport.designs.withdrawal import WITHDRAWALS, Survivors
from censreport.errors import InputError, unknown_name
from censreport.families.distribution import Distribution, Lifetime
from censreport.families.incidence import CompetingLaws


def draw_sample(
    design: Design | str | Mapping[str, object],
    laws: Sequence[Lifetime],
    seed: int,
    *,
    name: str = "simulated",
    unit: str | None = None,
    change_times: Sequence[float] = (),
) -> Sample:
    """`laws` holds one law for each of the design's groups, or one for them all."""
    if not isinstance(design, Design):
        design = parse_design(design)
    _check_size(design.width)
    if len(laws) == 1:
        laws = [*laws] * len(design.parts)
    batch = design.draw(laws, _generator(seed).random((1, design.width)))
    if is_endless(batch, laws)[0]:
        raise InputError(f"This test would never end. {NEVER_ENDS}")
    sample = _as_sample(design, batch)
    rows = sample.rows
    is_discrete = isinstance(laws[0], Distribution) and laws[0].law.axis.is_discrete
    if not (np.isfinite(rows.last_seen) & ((rows.upper != 0) | is_discrete)).all():
        raise InputError("The law gives times too large or too small for a float to hold.")
    causes = laws[0].causes.labels if isinstance(laws[0], CompetingLaws) else ()
    return replace(sample, name=name, unit=unit, causes=causes, change_times=tuple(change_times))


def censor(
    sample: Sample,
    design: Design | str | Mapping[str, object],
    seed: int,
    *,
    withdraw: str = "random",
) -> Sample:
    """What the design would have recorded of a complete sample.

    A design given as settings takes `n` from the sample. `withdraw="shortest"` removes the
    survivors that would fail next, as some papers do; the result overstates survival.
    """
    if withdraw not in WITHDRAWALS:
        raise unknown_name("way to withdraw units", withdraw, WITHDRAWALS)
    rows = sample.rows
    if ((~rows.exact | rows.late | rows.cut) & (rows.count > 0)).any():
        raise InputError(
            f"Only complete data can be censored; {sample.name} has {sample.describe()}."
        )
    if sample.is_weighted:
        raise InputError(
            "A sample with fractional weights cannot be censored: it has no whole units."
        )
    if sample.covariates is not None:
        raise InputError("A sample with covariates cannot be censored: read its times alone.")
    _check_size(sample.n)
    if not isinstance(design, Design):
        design = parse_design(design, like=sample)
    elif sample.grouping is not None:
        design = parse_design(design.to_dict(), like=sample)
    rng = _generator(seed)
    hands, parts = [], []
    for group, part in enumerate(design.parts if sample.grouping else [design]):
        data = Evidence.of(sample, group)
        parts.append(part.applied_to(data))
        lifetimes = np.repeat(data.rows.lower, data.rows.count.astype(np.intp))
        hands.append(Survivors(lifetimes, rng, withdraw))
    design = design.with_parts(parts) if sample.grouping else parts[0]
    censored = _as_sample(design, design.run_each(hands) if hands[1:] else design.run(hands[0]))
    if sample.causes:
        own = with_own_causes(censored.rows, rows, rng, latest=withdraw != "random")
        censored = replace(censored, rows=own, causes=sample.causes)
    kept = {key: getattr(sample, key) for key in ("name", "unit", "credit", "change_times")}
    return replace(censored, **kept)


def _as_sample(design: Design, batch: Rows) -> Sample:
    order = design.file_order()
    # Causes may have added columns, which then hold every inspection.
    rows = batch.replicates(0).take(np.append(np.arange(order.size, batch.group.size), order))
    is_inspection = rows.bracketed & (design.layout == "inspection")
    is_inspection &= rows.cause is None or rows.cause > 0
    rows = rows.take((rows.count > 0) | is_inspection)
    if design.layout != "records":
        rows = rows.take(np.lexsort((rows.last_seen, rows.group)))
    return Sample(
        rows, design.layout, design.grouping, design.group_labels, design=design.to_dict()
    )


def _generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    return np.random.default_rng(seed)


def _check_size(draws: int) -> None:
    if draws > MOST_DRAWS:
        raise InputError(f"The sample needs {draws:,} random draws; the limit is {MOST_DRAWS:,}.")
