"""simulate: the Monte Carlo studies of a study file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from censreport import reporting
from censreport.api.documenting import documented, stated
from censreport.api.planning import Planned, as_study
from censreport.api.publishing import publish
from censreport.api.results import Shown, warned_of
from censreport.errors import InputError
from censreport.keywords import FilePath, StylingKeywords
from censreport.options import STYLING
from censreport.records.results import Results
from censreport.records.simulations import SimulationRow, SimulationRows
from censreport.reporting import simulation_tables
from censreport.reporting.blocks import Block
from censreport.reporting.names import Names
from censreport.reporting.sections import simulation as sections
from censreport.study import build_results, read_study

if TYPE_CHECKING:
    import pandas as pd

_STYLING_KEYS = [each.key for each in STYLING]


@dataclass(frozen=True, eq=False, repr=False)
class Simulated(Shown):
    """The results of a study's simulations. A number that does not exist is None."""

    results: Results
    """What results.json holds."""
    written: reporting.Written

    @property
    def rows(self) -> list[SimulationRow]:
        """One for each cell, method, interval and target."""
        return [row for simulation in self.results["simulations"] for row in simulation["rows"]]

    def to_dict(self) -> SimulationRows:
        """What `censreport simulate --json` prints."""
        return {"rows": self.rows}

    def to_frame(self) -> pd.DataFrame:
        return simulation_tables.every_number(self.rows, "rows").frame()

    def view(self, full: bool = False) -> reporting.View:
        blocks: list[Block] = []
        names = Names.of(self.results, as_typed=True)
        for number, simulation in enumerate(self.results["simulations"], start=1):
            blocks += sections.settings(simulation, sections.stem(number), names)
            blocks += simulation_tables.tables(simulation, sections.stem(number), names)
        return reporting.View(blocks) if full else reporting.View(blocks).abridged()


@documented(StylingKeywords)
def simulate(
    study: FilePath | Mapping[str, Any] | Planned,
    out: FilePath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    format: str | Iterable[str] = (),
    templates: FilePath | None = None,
    fresh: bool = False,
    **styling: Unpack[StylingKeywords],
) -> Simulated:
    """Run the simulations of a study file, or of a mapping with the same keys, or try a plan.

    `out` gets the numbers, a report in each `format`, and the checkpoints to resume from.
    The numbers depend on the seed, and not on the workers.

    Examples
    --------
    >>> import censreport as cr
    >>> cell = {"model": "exponential", "truth": "rate=1", "design": "type=complete, n=20"}
    >>> found = cr.simulate({"simulation": [cell | {"replicates": 200}]}, workers=1)
    >>> [(row["target"], row["replicates"]) for row in found.rows]
    [('rate', 200)]
    """
    found = run_simulate(study, out, workers, scheduler, format, templates, fresh, **styling)
    warned_of(found.written)
    return found


def run_simulate(
    source: FilePath | Mapping[str, Any] | Planned,
    out: FilePath | None,
    workers: int | None = None,
    scheduler: str | None = None,
    format: str | Iterable[str] = (),
    templates: FilePath | None = None,
    fresh: bool = False,
    **options: object,
) -> Simulated:
    asked = stated(options, StylingKeywords)
    wanted = reporting.check_request(format, templates) if format or templates else set()
    study = read_study(as_study(source)).only_simulations()
    if not study.simulations:
        raise InputError("The study has no [[simulation]] table.")
    # A study's own choices are for its report, which a simulation writes only when asked.
    styling = reporting.Styling.stated({**study.styling, **asked} if wanted else asked)
    if out is None and (wanted or asked or any(each.keep_replicates for each in study.simulations)):
        raise InputError("A report, or keep-replicates, needs a folder: give `out`.")
    _, parts = study.complete(None if out is None else Path(out), workers, scheduler, fresh)
    results = build_results([], study.title, verify=False, **parts)
    results = {**results, **study.claims.judged([], [], parts)}
    if out is None:
        return Simulated(results, reporting.Written((), ()))
    recipe = (study.recipe if wanted else study.recipe.without(*_STYLING_KEYS)).stating(**asked)
    return Simulated(*publish(reporting.Writer(wanted, templates, styling), results, recipe, out))
