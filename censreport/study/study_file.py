"""A study: analyses and simulations under one title, written down in a TOML file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from censreport.data import Sample
from censreport.errors import InputError, placed
from censreport.families.naming import get_family, known_family
from censreport.inference.quantities.own import is_own
from censreport.options import STYLING
from censreport.records.absent import ABSENT, present
from censreport.records.layout import Presentation
from censreport.records.results import Parts
from censreport.simulation import Running
from censreport.study import presentation
from censreport.study.analysis import Analysis, analyse
from censreport.study.claims import Claims
from censreport.study.labels import chosen_names, names_for
from censreport.study.option_values import definitions
from censreport.study.options import Options
from censreport.study.quick import quick_options
from censreport.study.repeating.recipe import Recipe

if TYPE_CHECKING:
    from censreport.study.description import DescriptionRequest
    from censreport.study.full_plan import FullPlan
    from censreport.study.plan_grid import PlanGrid
    from censreport.study.simulation_grid import Simulation
    from censreport.study.study_schema import AnalysisTable

_NOT_SIMULATIONS = ("analysis", "describe", "plan")


@dataclass(frozen=True)
class Request:
    """One sample of an `[[analysis]]` table, with its data read."""

    sample: Sample
    options: Options
    title: str | None
    number: int
    """Of its table."""
    shown: Presentation
    only_fit: tuple[str, str] | None = None
    """The model and the method of the one fit that is to be shown."""

    def run(self) -> Analysis:
        with placed(f"Analysis {self.number} ({self.sample.name})"):
            analysis = analyse(self.sample, self.options, self.title, self.shown)
            if self.only_fit is None:
                return analysis
            for fit in analysis.fits:
                if (fit.record["model"], fit.record["method"]) == self.only_fit:
                    return analysis.alone(fit)
            raise InputError("'only-fit' names a model or a method that is not among its own.")


@dataclass(frozen=True)
class Study:
    title: str | None
    requests: Sequence[Request]
    simulations: Sequence[Simulation]
    descriptions: Sequence[DescriptionRequest]
    plans: Sequence[PlanGrid]
    claims: Claims
    preface: Parts
    """The introduction, the user's names, and whether the run is a quick one."""
    styling: Mapping[str, object]
    """What it says of the figures' files and of Word's styles."""
    recipe: Recipe
    full_plans: Sequence[FullPlan] = ()

    def run(self) -> list[Analysis]:
        return [request.run() for request in self.requests]

    def only_simulations(self) -> Study:
        """Its recipe is a study that has nothing else, and so no data."""
        claims, recipe, preface = self.claims.of_simulations(), self.recipe, self.preface
        if recipe.content.keys() & _NOT_SIMULATIONS:
            families = [get_family(each.entries[0].job.cell.model) for each in self.simulations]
            targets = [k for each in self.simulations for k in _own_quantities(each)]
            names = names_for(preface, families, targets)
            preface = present(preface | Parts(labels=ABSENT, symbols=ABSENT) | names)
            recipe = recipe.without(*_NOT_SIMULATIONS, "labels", "symbols").stating(**names)
            recipe = replace(recipe.claiming(claims.claims), samples=())
        rest = replace(self, requests=(), descriptions=(), plans=(), full_plans=())
        return replace(rest, claims=claims, recipe=recipe, preface=preface)

    def complete(
        self,
        out: Path | None,
        workers: int | None = None,
        scheduler: str | None = None,
        fresh: bool = False,
    ) -> tuple[list[Analysis], Parts]:
        """Everything. A claim that addresses nothing is refused before the simulations start."""
        from censreport.study.simulation_record import run_simulations, simulation_record

        how = Running(workers, scheduler, fresh)
        analyses = self.run()
        parts = self.preface | {
            "descriptions": [each.record() for each in self.descriptions],
            "plans": [each.record() for each in self.full_plans],
            "plan_tables": [grid.record() for grid in self.plans],
        }
        if self.claims.claims and self.simulations:
            blank = [simulation_record(*each, None) for each in enumerate(self.simulations, 1)]
            records = [analysis.to_dict() for analysis in analyses]
            self.claims.located(analyses, records, parts | {"simulations": blank})
        simulations = run_simulations(self.simulations, out, how)
        return analyses, parts | {"simulations": simulations}


def read_study(path: str | os.PathLike[str] | Mapping[str, Any], quick: bool = False) -> Study:
    """Check the whole file, and read its data, before any fitting starts."""
    from censreport.study.study_loading import load_study

    if isinstance(path, Mapping):
        return build_study(Recipe(path), quick)
    return build_study(Recipe(load_study(Path(path)), file=Path(path)), quick)


def build_study(
    recipe: Recipe, quick: bool = False, supplied: Mapping[str, object] | None = None
) -> Study:
    """`supplied` has data that stand in for the files of those names."""
    from censreport.study.claims.schema import study_claims
    from censreport.study.description import request_description
    from censreport.study.full_plan import build_full_plan, is_full
    from censreport.study.plan_grid import build_plan_grid
    from censreport.study.simulation_grid import build_simulation
    from censreport.study.study_loading import study_table

    file = recipe.file or Path("The study")
    study = study_table(recipe.content, str(file))
    quick, requests, samples = quick or study.quick, [], []
    for number, table in enumerate(study.analysis, start=1):
        with placed(f"{file}, analysis {number}"):
            samples.append(table.read(file.parent, supplied or {}))
            requests += _requests(table, number, samples[-1], study.seed, quick)
    simulations = []
    for number, grid in enumerate(study.simulation, start=1):
        with placed(f"{file}, simulation {number}"):
            simulations.append(build_simulation(grid, study.seed, quick))
    descriptions = []
    for number, described in enumerate(study.describe, start=1):
        with placed(f"{file}, describe {number}"):
            request = request_description(**described.model_dump(exclude=presentation.KEYS))
            shown = presentation.description_presentation(dict(described))
            descriptions.append(replace(request, shown=shown))
    plans, full_plans = [], []
    for number, planned in enumerate(study.plan, start=1):
        with placed(f"{file}, plan {number}"):
            if is_full(planned):
                full_plans.append(build_full_plan(planned))
            else:
                plans.append(build_plan_grid(planned))
    is_cut = quick and (bool(simulations) or any("quick" in each.shown for each in requests))
    preface = present(
        Parts(
            introduction=study.introduction or ABSENT,
            simulations_first=study.simulations_first or ABSENT,
            quick=is_cut or ABSENT,
        )
    )
    models = [text for request in requests for text in request.options.models]
    families = [*map(get_family, (*models, *(each.model for each in study.simulation)))]
    families += [each.family for each in descriptions]
    families += [get_family(each.model) for each in full_plans]
    families += filter(None, (known_family(grid.heading["model"]) for grid in plans))
    tables = (*study.analysis, *study.simulation)
    targets = [text for each in tables for text in definitions(each.given().get("targets", ()))]
    with placed(str(file)):
        data = [request.sample.name for request in requests]
        preface = preface | chosen_names(study.labels, study.symbols, families, data, targets)
    grids = [each for each in study.plan if not is_full(each)]
    claims = study_claims(study.model_copy(update={"plan": grids}), file, plans)
    styling = study.model_dump(include={each.name for each in STYLING}, exclude_none=True)
    if study.word_styles is not None:
        styling["word_styles"] = file.parent / study.word_styles
    recipe = replace(recipe, samples=samples).stating(quick=quick or None)
    parts = requests, simulations, descriptions, plans
    return Study(study.title, *parts, claims, preface, styling, recipe, full_plans)


def _own_quantities(simulation: Simulation) -> list[str]:
    return [k for each in simulation.entries for k in each.job.estimator.quantities if is_own(k)]


def _requests(
    table: AnalysisTable, number: int, data: list[Sample], seed: int, quick: bool
) -> list[Request]:
    samples = table.censored(data, seed)
    names = [sample.name for sample in samples]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"Two of its data sets are called {name!r}, so no table could part them.")
    stated = table.options(seed)
    options = quick_options(stated) if quick else stated
    marks = Presentation(set=number if samples[1:] else ABSENT, quick=options != stated or ABSENT)
    requests, keys = [], dict(table) | {"data": table.entries}
    only = (table.only_fit.model, table.only_fit.method) if table.only_fit else None
    for entry, sample in zip(table.entries, samples, strict=True):
        shown = present(presentation.analysis_presentation(keys, entry, sample) | marks)
        requests.append(Request(sample, options, table.title, number, shown, only))
    return requests
