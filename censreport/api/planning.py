"""plan: when to inspect, how many units to withdraw, and when to raise the stress."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from censreport import reporting
from censreport.api.documenting import documented, stated, take_styling
from censreport.api.results import Comparison, Fit, Reported, warned_of
from censreport.errors import InputError
from censreport.keywords import FilePath, PlanKeywords
from censreport.records.designs import DesignSettings
from censreport.records.plans import PlanRecord
from censreport.records.results import Parts
from censreport.reporting.names import Names
from censreport.reporting.sections import plan as sections
from censreport.study.model_texts import FORMULA_OPTIONS, one_model
from censreport.study.repeating.recipe import Recipe
from censreport.study.results import read_json

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Planned(Reported):
    """A plan for a life test, with its rivals and the precision that it promises."""

    _record: PlanRecord

    @property
    def design(self) -> DesignSettings:
        """The plan as `draw` and `simulate` take it."""
        return self.to_dict()["design"]

    @property
    def simulation(self) -> dict[str, Any]:
        """The `[[simulation]]` table that tries the plan at the guessed parameters."""
        return dict(self.to_dict()["simulation"])

    def to_frame(self) -> pd.DataFrame:
        """The plan and its rivals, one row each."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["plans"]).drop(columns="inspections", errors="ignore")

    def to_dict(self) -> PlanRecord:
        """What `censreport plan --json` prints."""
        return deepcopy(self._record)

    def view(self) -> reporting.View:
        parts = sections.outline(
            self._record, sections.stem(1), Names.of(self._parts(), as_typed=True)
        )
        return reporting.View([block for *_, blocks in parts for block in blocks])

    def _parts(self) -> Parts:
        return {"plans": [self._record]}


def as_study(source: Planned | Mapping[str, Any] | FilePath) -> Mapping[str, Any] | FilePath:
    """A plan, or the JSON of one, as the study that simulates it. Anything else is unchanged."""
    if isinstance(source, Planned):
        source = source.to_dict()
    elif not isinstance(source, Mapping) and Path(source).suffix.lower() == ".json":
        found = read_json(source)
        if not _is_plan(found):
            raise InputError(f"{source} is not what `censreport plan --json` printed.")
        source = found
    if isinstance(source, Mapping) and _is_plan(source):
        return {"simulation": [source["simulation"]]}
    return source


def _is_plan(found: object) -> bool:
    return isinstance(found, Mapping) and {"criterion", "simulation"} <= found.keys()


@documented(PlanKeywords)
def plan(
    model: str | None = None,
    params: Mapping[str, float] | str | None = None,
    *,
    fit: Fit | Comparison | Mapping[str, Any] | FilePath | None = None,
    out: FilePath | None = None,
    format: str | Iterable[str] = reporting.DEFAULT_FORMATS,
    templates: FilePath | None = None,
    **options: Unpack[PlanKeywords],
) -> Planned:
    """Plan a life test for `model` at guessed `params`, or at the estimates of an earlier `fit`.

    What is left open, or given as "optimal", is chosen to make the most of the expected
    information. `out` gets a report in each `format`, and `simulate` takes the result.

    Examples
    --------
    >>> import censreport as cr
    >>> plan = cr.plan("exponential", "rate=1", n=50, m=1, times="optimal")
    >>> [round(time, 2) for time in plan.design["times"]]
    [1.59]
    """
    from censreport.study.plan_guess import fitted_guess, read_values
    from censreport.study.plan_record import plan_record

    given, formats = stated(options, PlanKeywords), reporting.check_request(format, templates)
    reporting.Styling.stated(styling := take_styling(given))
    model = one_model(model, given)
    if fit is not None:
        if params:
            raise InputError("Give either an earlier fit or a model with its params, not both.")
        source = fit._analysis.to_dict() if isinstance(fit, Fit | Comparison) else fit
        model, params, given = fitted_guess(source, model, given)
    if model is None or params is None:
        raise InputError("Give a model with its guessed params, or an earlier fit.")
    record = plan_record(model, params, given)
    # The model's text has any formula in it.
    keys = {name: each for name, each in given.items() if name not in FORMULA_OPTIONS}
    keys["fix"] = read_values("fix", given.get("fix", {})) or None
    recipe = Recipe.of_command("plan", keys, full=True, model=model, params=params)
    found = Planned(record, _recipe=recipe)
    if out is not None:
        warned_of(found.write(out, formats, templates, **styling))
    return found
