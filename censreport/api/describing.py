"""describe: the properties of a family at chosen parameter values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

from censreport import reporting
from censreport.api.documenting import documented, stated, take_styling
from censreport.api.results import Reported, warned_of
from censreport.errors import InputError, unknown_name
from censreport.families import split_list
from censreport.keywords import DescribeKeywords, FilePath, Numbers, Settings, Values
from censreport.keywords import Names as Texts
from censreport.records.absent import ABSENT, present
from censreport.records.descriptions import DescriptionRecord
from censreport.records.results import Parts
from censreport.reporting.figures.members import charts_by_kind
from censreport.reporting.names import Names
from censreport.reporting.sections import description
from censreport.study.model_texts import one_model
from censreport.study.repeating.recipe import Recipe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from censreport.families.properties import Member
from censreport.families.properties.counts import CountMember

_Numbers = Numbers | str | None


@dataclass(frozen=True, eq=False, repr=False)
class Description(Reported):
    """The properties of some members of a family."""

    members: tuple[Member | CountMember, ...]
    """One for each set of parameters, with every property as a method."""
    _record: DescriptionRecord

    def to_dict(self) -> DescriptionRecord:
        """What `censreport describe --json` prints."""
        return deepcopy(
            present(DescriptionRecord({**self._record, "plots": ABSENT, "curves": ABSENT}))
        )

    def plot(self, kind: str = "density", ax: Axes | None = None) -> Figure:
        """With a curve for each member: "density", "cdf", "reliability", "hazard", "lorenz",
        "bonferroni", "value-at-risk", "tail-value-at-risk", or a quantity against `over`."""
        from censreport.reporting.figures.canvas import draw

        drawn = charts_by_kind(self._record, description.stem(1), Names.of(self._parts()))
        if kind not in drawn:
            raise unknown_name("figure", kind, drawn)
        return draw(drawn[kind], ax)

    def view(self) -> reporting.View:
        names = Names.of(self._parts(), as_typed=True)
        tables = description.tables(self._record, description.stem(1), names)
        return reporting.View([*description.opening(self._record, names), *tables])

    def _parts(self) -> Parts:
        return {"descriptions": [self._record]}


@documented(DescribeKeywords)
def describe(
    model: str | None = None,
    params: Values | Sequence[Values] = (),
    *,
    at: _Numbers = None,
    age: _Numbers = None,
    quantile: _Numbers = None,
    moment: _Numbers = None,
    between: _Numbers = None,
    mgf: _Numbers = None,
    renyi: _Numbers = None,
    tsallis: _Numbers = None,
    n: int | None = None,
    rank: _Numbers = None,
    over: Settings | None = None,
    quantities: Texts | None = None,
    target: Texts | Mapping[str, str] | None = None,
    sections: Texts | None = None,
    title: str | None = None,
    out: FilePath | None = None,
    format: str | Iterable[str] = reporting.DEFAULT_FORMATS,
    templates: FilePath | None = None,
    **options: Unpack[DescribeKeywords],
) -> Description:
    """The properties of a family at one set of parameters, or at several side by side.

    `params` is a mapping or text such as "shape=2, scale=1", or a list of them. A moment that does
    not exist is reported as that. `out` gets a report with the plots, in each `format`.

    Examples
    --------
    >>> import censreport as cr
    >>> cr.describe("weibull", {"shape": 2, "scale": 1}).members[0].hazard_shape().name
    'increasing'
    """
    from censreport.study.description import request_description
    from censreport.study.presentation import description_presentation

    given = stated(options, DescribeKeywords)
    reporting.Styling.stated(styling := take_styling(given))
    model = one_model(model, given)
    if model is None:
        raise InputError("Give a model to describe, or a cdf, survival or cumhaz formula.")
    formats = reporting.check_request(format, templates)
    times = {"at": at, "age": age, "between": between, "quantile": quantile}
    orders = {"moment": moment, "mgf": mgf, "renyi": renyi, "tsallis": tsallis}
    others = {"n": n, "rank": rank, "over": over, "quantities": quantities, "targets": target}
    request = request_description(model, params, title, **times, **orders, **others)
    listed = [sections] if isinstance(sections, str) else sections or ()
    chosen = [name for each in listed for name in split_list(str(each))] or None
    shown = description_presentation({"sections": chosen, "tsallis": tsallis})
    keys = {**times, **orders, **others, "sections": chosen}
    recipe = Recipe.of_command("describe", keys, title=title, model=model, params=request.params)
    found = Description(request.members, replace(request, shown=shown).record(), _recipe=recipe)
    if out is not None:
        warned_of(found.write(out, formats, templates, **styling))
    return found
