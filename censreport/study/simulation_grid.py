"""A `[[simulation]]` table with its lists crossed: every cell, and every estimator."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import TYPE_CHECKING, Any, cast

from censreport.data.settings import parse_settings
from censreport.designs import parse_design
from censreport.errors import InputError, placed, unknown_name
from censreport.inference.bayes import parse_losses, parse_priors
from censreport.inference.intervals import any_resamples
from censreport.inference.methods import DRAWING_METHODS, METHODS, kinds_of
from censreport.records.absent import ABSENT
from censreport.records.layout import Presentation
from censreport.records.simulations import SimulationLayout
from censreport.simulation import Cell, Estimator, Job
from censreport.simulation.job import check_width
from censreport.study.limits import MOST_DESIGN_ENTRIES, MOST_PRIORS
from censreport.study.model_texts import FORMULA_OPTIONS
from censreport.study.options import Options
from censreport.study.quick import REPLICATES, quick_estimator
from censreport.study.workload import check_jobs

if TYPE_CHECKING:
    from censreport.study.study_schema import SimulationTable

_Stated = dict[str, Any]
"""A table of the study file."""
_PriorSets = dict[str | None, tuple[str, ...]]

MOST_CELLS = 2000
MOST_ROWS = 50_000
_LIST_KEYS = ("removed", "times", "proportions", "ranks", "entry")
_CROSSED = ("change_times", "priors", "losses", "quantities", *FORMULA_OPTIONS)
"""Options that a simulation reads in its own way."""


@dataclass(frozen=True)
class Entry:
    """A job, and where it stands in the grid. Numbers count from 1."""

    job: Job
    cell: int
    design_label: str
    prior_label: str | None


@dataclass(frozen=True)
class Simulation:
    title: str | None
    replicates: int
    entries: tuple[Entry, ...]
    keep_replicates: bool
    layout: SimulationLayout

    @cached_property
    def target_names(self) -> list[str]:
        return list(dict.fromkeys(t.key for entry in self.entries for t in entry.job.subjects))


def build_simulation(table: SimulationTable, seed: int, quick: bool = False) -> Simulation:
    given = {key: value for key, value in table.given().items() if key not in _CROSSED}
    seed = given.pop("seed", seed)
    prior_sets = _prior_sets(table.priors)
    any_priors = next(filter(None, prior_sets.values()), ())
    options = Options([table.model], seed=seed, priors=any_priors, p_values="none", **given)
    if len(options.models) != 1:
        raise InputError("A simulation has one model. Write a [[simulation]] table for each.")
    with placed("key 'truth'"):
        every = (each for truth in table.truth for each in _true_values(truth))
        truths = list(islice(every, MOST_CELLS + 1))
    designs = _designs(table.designs)
    steps = [tuple(times) for times in table.change_times or [[]]]
    _check_size(len(truths) * len(steps) * len(designs), MOST_CELLS, "cells")

    estimators = list(_estimators(table, options, prior_sets))
    entries: list[Entry] = []
    rows = 0
    grid = product(truths, steps, designs.items())
    for number, (truth, times, (label, design)) in enumerate(grid, start=1):
        cell = Cell(options.models[0], truth, design, options.vary, times, options.step_model, seed)
        cell = replace(
            cell, covariates=options.formula, settings=options.settings or {}, uses=options.uses
        )
        for prior_label, estimator in estimators:
            job = (
                Job(cell, quick_estimator(estimator), REPLICATES) if quick else Job(cell, estimator)
            )
            with placed(f"truth {truth}, design {label}"):
                job.check()
            entries.append(Entry(job, number, label, prior_label))
            rows += len(job.losses) * sum(len(each.kinds) or 1 for each in job.subjects)
        _check_size(rows, MOST_ROWS, "rows of results")
    asked = table.model_dump(include={"tables", "figures", "figure_style"}, exclude_none=True)
    shown = Presentation(note=table.note) if table.note else ABSENT
    layout = SimulationLayout(
        {**cast(SimulationLayout, asked), "shown": shown, "quick": quick or ABSENT}
    )
    replicates = min(table.replicates, REPLICATES) if quick else table.replicates
    simulation = Simulation(
        table.title, replicates, tuple(entries), bool(table.keep_replicates), layout
    )
    offered = {
        "target": simulation.target_names,
        "method": list(options.methods),
        "interval": list(
            dict.fromkeys(k for e in entries for s in e.job.subjects for k in s.kinds)
        ),
    }
    for noun, known in offered.items():
        for name in (n for each in table.tables or () for n in getattr(each, f"{noun}s") or ()):
            if name not in known:
                raise unknown_name(f"{noun} in 'tables'", name, known)
    check_jobs((entry.job for entry in entries), table.replicates)
    _rehearse(entries)
    return simulation


def _check_size(count: int, most: int, noun: str) -> None:
    if count > most:
        raise InputError(
            f"The lists make at least {count:,} {noun}; the limit is {most:,}. "
            "Shorten them, or split the simulation in two."
        )


def _crossed(
    table: Mapping[str, Any], is_choice: Callable[[str, list[Any]], bool]
) -> list[_Stated]:
    choices = {
        key: value if isinstance(value, list) and is_choice(key, value) else [value]
        for key, value in table.items()
    }
    for key, values in choices.items():
        if not values:
            raise InputError(f"The list of {key!r} is empty.")
    _check_size(math.prod(map(len, choices.values())), MOST_CELLS, "cells")
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def _true_values(truth: Mapping[str, Any]) -> list[_Stated]:
    crossed = _crossed(truth, lambda *_: True)
    for name, value in (pair for each in crossed for pair in each.items()):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{name} must be a number or a list of numbers, not {value!r}.")
        if abs(value) > sys.float_info.max and isinstance(value, int):
            raise InputError(f"{name} is too large for a floating-point number.")
    return crossed


def _is_design_choice(key: str, values: list[Any]) -> bool:
    """A list of numbers is one value where the key takes such a list."""
    if key in _LIST_KEYS:
        return all(isinstance(value, str | list) for value in values)
    return key != "groups"


def _designs(stated: Sequence[str | _Stated]) -> dict[str, _Stated]:
    """By label."""
    designs: dict[str, _Stated] = {}
    draws = 0
    for number, each in enumerate(stated, start=1):
        with placed(f"key 'designs', design {number}"):
            settings = parse_settings(each) if isinstance(each, str) else dict(each)
            label = settings.pop("label", None)
            crossed = _crossed(settings, _is_design_choice)
            _check_size(len(designs) + len(crossed), MOST_CELLS, "cells")
            for place, design in enumerate(crossed, start=1):
                name = f"{label}.{place}" if crossed[1:] else str(label)
                name = f"D{len(designs) + 1}" if label is None else name
                if name in designs:
                    raise InputError(f"The label {name!r} is used twice.")
                parsed = parse_design(design)
                width = 0 if parsed.cannot_draw else parsed.width
                check_width(width)
                draws += width
                _check_size(draws, MOST_DESIGN_ENTRIES, "random draws for a sample of each design")
                designs[name] = dict(parsed.to_dict())
    return designs


def _prior_sets(stated: Sequence[str | _Stated] | None) -> _PriorSets:
    """By label. Each table is a set of priors of its own; texts together make one."""
    texts = [each for each in stated or () if isinstance(each, str)]
    tables = [dict(each) for each in stated or () if not isinstance(each, str)]
    with placed("key 'prior'"):
        if texts and tables:
            raise InputError("Give either texts, which make one prior, or a table for each prior.")
        if not tables:
            parse_priors(texts)
            return {None: tuple(texts)}
        _check_size(len(tables), MOST_PRIORS, "sets of priors")
        sets: _PriorSets = {}
        for number, table in enumerate(tables, start=1):
            label = table.pop("label", f"prior {number}" if tables[1:] else None)
            if label is not None and (label := str(label)) in sets:
                raise InputError(f"The label {label!r} is used twice.")
            parse_priors(table)
            sets[label] = tuple(f"{name}={prior}" for name, prior in table.items())
    return sets


def _estimators(
    table: SimulationTable, options: Options, prior_sets: _PriorSets
) -> Iterator[tuple[str | None, Estimator]]:
    """Each holds only the settings that it uses, so that changing another keeps its chunks."""
    given = table.given()
    with placed("key 'loss'"):
        losses = tuple(loss.name for loss in parse_losses(given.get("losses") or "squared"))
    for method in options.methods:
        suited, uses = kinds_of(method), METHODS[method].options
        kinds = tuple(k for k in options.intervals if k in suited)
        own = Estimator(
            method,
            suited[:1] if "intervals" not in given else kinds,
            options.level,
            options.sides,
            options.clip,
            options.fix,
            options.ties,
            tuple(options.at),
            tuple(options.quantiles),
            (*given.get("quantities", ()), *options.targets),
            losses=losses if "losses" in uses else losses[:1],
            bounds=tuple(options.bounds),
            shared=tuple(options.shared),
            stress_strength=tuple(options.stress_strength),
            out_of=tuple(options.out_of),
        )
        # A method that only approximates a posterior has no draws to predict from.
        if options.predictions and (method not in DRAWING_METHODS or "draws" in uses):
            own = replace(own, predict=tuple(options.predict), forecast=tuple(options.forecast))
            own = own if "draws" in uses else replace(own, resamples=options.resamples)
        if any_resamples(kinds):
            own = replace(own, resamples=options.resamples, inner_draws=options.inner_draws or 0)
        if "draws" in uses:
            drawn = options.draw_settings(method)
            own = replace(own, draws=drawn.draws, chains=drawn.chains, burn_in=drawn.burn_in)
        for label, priors in prior_sets.items() if "priors" in uses else [(None, ())]:
            yield label, replace(own, priors=priors)


def _rehearse(entries: Sequence[Entry]) -> None:
    kinds = {
        (e.job.estimator.method, e.prior_label, *(part.type for part in e.job.design.parts)): e
        for e in entries
    }
    for entry in kinds.values():
        with placed(f"method {entry.job.estimator.method}, design {entry.design_label}"):
            entry.job.rehearse()
