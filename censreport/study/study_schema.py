"""The keys of a study file. Only reading one imports this module, and with it pydantic."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    create_model,
    model_validator,
)

from censreport.data import READ_OPTIONS, Sample, datasets, read
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_METHOD, DEFAULT_SEED
from censreport.families import split_list
from censreport.options import ABOUT_DATA, Form, names, options_of
from censreport.simulation.cells import MOST_REPLICATES
from censreport.simulation.measures import MEASURES
from censreport.study.censored_samples import censored_sample, labelled_designs
from censreport.study.model_texts import FORMULA_OPTIONS, one_model, with_formula
from censreport.study.option_values import parse_values
from censreport.study.options import Options, formulas_in, to_read

STUDY_FORMAT = 1
MOST_DIGITS = 10
_OF_DATA = (*names(ABOUT_DATA), *READ_OPTIONS)

_Item = TypeVar("_Item")


def _listed(value: object) -> object:
    """An option that may be repeated takes one value, a list, or names with commas between."""
    if isinstance(value, str):
        return split_list(value)
    return value if isinstance(value, list) else [value]


def _values(value: object) -> object:
    return parse_values(value) if isinstance(value, str) else value


def _one_or_more(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _step_plans(value: object) -> object:
    """A list of times is one test with several steps. A list of such lists is crossed."""
    is_crossed = isinstance(value, list) and value and isinstance(value[0], list)
    return value if is_crossed else [_one_or_more(value)]


def _measure(name: str) -> str:
    if name not in MEASURES:
        raise unknown_name("measure", name, MEASURES)
    return name


def _across(names: list[str]) -> list[str]:
    if names[1:] not in ([], ["measure"]) or names == ["measure", "measure"]:
        raise InputError('across is one name, ["method", "measure"] or ["target", "measure"].')
    return names


Measure = Annotated[str, AfterValidator(_measure)]
Choices = Annotated[list[_Item], BeforeValidator(_one_or_more), Field(min_length=1)]
StepPlans = Annotated[list[list[float]], BeforeValidator(_step_plans)]
Several = Annotated[list[_Item], BeforeValidator(_listed)]
Values = Annotated[dict[str, float], BeforeValidator(_values)]
_FORMS: dict[Form, Any] = {
    Form.TEXT: str,
    Form.NUMBER: float,
    Form.COUNT: int,
    Form.FLAG: bool,
    Form.LIST: str | int | bool | list[str | int],
    Form.SETTINGS: str | dict[str, Any],
    Form.TEXTS: Several[str],
    Form.NUMBERS: Several[float],
    Form.VALUES: Values,
    Form.ITEMS: str | dict[str, Any] | list[str | dict[str, Any]],
}


def _spelled(*keys: str, default: Any = None) -> Any:
    return Field(default, validation_alias=AliasChoices(*keys))


class _Table(BaseModel):
    model_config = ConfigDict(strict=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, table: object) -> object:
        if not isinstance(table, Mapping):
            return table
        fields: dict[object, str] = {}
        for name, field in cls.model_fields.items():
            alias = field.validation_alias
            fields |= dict.fromkeys(
                alias.choices if isinstance(alias, AliasChoices) else [name], name
            )
        seen: dict[str, str] = {}
        for key in table:
            if key not in fields:
                raise unknown_name("key", key, map(str, fields))
            if seen.setdefault(fields[key], key) != key:
                raise InputError(f"{seen[fields[key]]!r} and {key!r} are the same key. Give one.")
        return table


class _HasOptions(_Table):
    verb: ClassVar[str]
    """Its name in the table of options."""
    forms: ClassVar[dict[Form, Any]] = _FORMS

    def given(self) -> dict[str, Any]:
        """Its options, named as `Options` names them."""
        fields = {each.field for each in options_of(self.verb).values()}
        return self.model_dump(include=fields, exclude_none=True)


class _Part(_HasOptions):
    name: str | None = Field(None, exclude=True)
    """What claims call this table, in their column `part`."""
    title: str | None = None
    """Its heading in the report."""
    note: str | None = None
    """Text under that heading."""


_Kind = TypeVar("_Kind", bound=_HasOptions)


def _with_options(table: type[_Kind]) -> type[_Kind]:
    """Adds a key for each of its options, unless it reads that one in a way of its own."""
    fields: dict[str, Any] = {
        each.field: (
            table.forms[each.form] | None,
            _spelled(each.key, each.field.replace("_", "-")),
        )
        for each in options_of(table.verb).values()
        if each.field not in table.model_fields
    }
    return create_model(table.__name__, __base__=table, **fields)


Digits = Annotated[int, Field(ge=2, le=MOST_DIGITS)]


class ModelsTable(_Table):
    columns: Annotated[Several[str], Field(min_length=1)] | None = None
    """The columns, in order. One with no values is dropped."""
    models: Annotated[int, Field(ge=1)] | None = None
    """How many models are shown. Default: all of up to 8; of more, the leading 4 and those that
    tie. An appendix has them all."""
    digits: Digits | None = None
    """Significant digits of estimates and bounds in all the analysis's tables, from 2 to 10.
    Default: 4."""
    decimals: Annotated[int, Field(ge=1, le=MOST_DIGITS)] | None = None
    """Decimals of criteria, distances and p-values, up to 10. Default: 2, 4 and 3."""


@_with_options
class DataTable(_HasOptions):
    """One entry of `data`, with the options that are for it alone."""

    verb = "read"

    file: str
    """A file, or the name of a bundled data set."""
    name: str | None = None
    """What the report calls these data. Default: the file's name."""
    credit: str | None = None
    """Their source, for the report."""
    measured: str | None = None
    """What the values are, such as strength, if they are no times."""
    change_times: Several[Annotated[float, Field(gt=0, allow_inf_nan=False)]] | None = _spelled(
        "change-times", "change-time"
    )
    """When the stress was raised, unless the analysis says."""
    reading: list[str] | None = None
    """Sentences on how the data were read, in place of those on this file."""
    warnings: list[str] | None = None
    """Sentences on what may have been misread, beside those on this file."""

    def source(self, folder: Path) -> str | Path:
        """A file wins over a bundled data set of the same name."""
        path = folder / self.file
        with suppress(RuntimeError, ValueError):  # The reader says that there is no such file.
            path = folder / Path(self.file).expanduser()
        is_bundled = self.file in datasets() and not path.is_file()
        return self.file if is_bundled else path.absolute() if self.file == "-" else path

    def told(self, sample: Sample) -> Sample:
        """With what this table says of it. No warning of the reader's is hidden."""
        own = self.model_dump(exclude={"file", *options_of(self.verb)}, exclude_none=True)
        own["warnings"] = [*dict.fromkeys((*own.get("warnings", ()), *sample.warnings))]
        fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in own.items()}
        return replace(sample, **fields)


def _data_table(entry: object) -> object:
    if not isinstance(entry, str | Mapping):
        raise InputError(f"it should be the name of a file or of a data set, not {entry!r}.")
    return {"file": entry} if isinstance(entry, str) else entry


class OneFit(_Table):
    model: str
    method: str = DEFAULT_METHOD


@_with_options
class AnalysisTable(_Part):
    verb = "[analysis]"

    data: Choices[Annotated[DataTable, BeforeValidator(_data_table)]]
    """A file, the name of a bundled data set, or a table with the key `file`. With a list, each is
    analysed alike and the report stacks their tables."""
    models: Several[str] | None = _spelled("models", "model")
    """Families, or a set of them. Default: all."""
    censor: Choices[dict[str, Any] | str] | None = None
    """Designs under which complete data are cut down, each to a sample of its own."""
    sections: Several[str] | None = None
    """The sections that are printed. Default: all that apply, but for `listing`, which prints the
    data."""
    figures: Several[str] | None = None
    """The figures that are drawn, in order."""
    figures_of: Choices[str] | None = _spelled("figures-of")
    """The entries of `data` that get those figures. Default: all."""
    table: ModelsTable | None = None
    """Shapes the table of models."""
    only_fit: OneFit | None = _spelled("only-fit")
    """Its `model` and `method` name the one fit that is shown, with its rank among them all."""

    @model_validator(mode="after")
    def _censors_one_sample(self) -> AnalysisTable:
        if self.censor and (self.data[1:] or self.given().keys() & {"design", "resolution"}):
            raise InputError("'censor' takes one data set, with no 'design' and no 'resolution'.")
        return self

    @property
    def entries(self) -> list[str]:
        """What the file calls each of its samples."""
        return list(labelled_designs(self.censor)) if self.censor else [e.file for e in self.data]

    def read(self, folder: Path, supplied: Mapping[str, object]) -> list[Sample]:
        """`supplied` has what stands in for some of the files."""
        shared, samples = {k: v for k, v in self.given().items() if k in _OF_DATA}, []
        for entry in self.data:
            source = supplied[entry.file] if entry.file in supplied else entry.source(folder)
            reading = to_read(shared | entry.given(), self.options(0))
            is_read = isinstance(source, Sample)
            samples.append(entry.told(read(source, **formulas_in(reading) if is_read else reading)))
        return samples

    def censored(self, samples: list[Sample], seed: int) -> list[Sample]:
        designs, seed = labelled_designs(self.censor or ()), self.given().get("seed", seed)
        return [censored_sample(samples[0], *each, seed) for each in designs.items()] or samples

    def options(self, seed: int) -> Options:
        given: dict[str, Any] = {"seed": seed} | self.given()
        kept = {k: v for k, v in given.items() if k not in (*_OF_DATA, *FORMULA_OPTIONS)}
        return Options(with_formula(self.models, given), **formulas_in(given), **kept)


@_with_options
class DescribeTable(_Part):
    verb = "[describe]"

    model: str
    """The family."""
    params: list[dict[str, float] | str] | dict[str, float] | str
    """The values of its parameters. A list sets several members side by side."""
    forms = _FORMS | dict.fromkeys(
        (Form.NUMBERS, Form.COUNTS, Form.LIST), list[float] | float | str
    )


class LayoutTable(_Table):
    measures: Annotated[Several[Measure], Field(min_length=1)]
    """What the table shows."""
    across: (
        Annotated[Choices[Literal["measure", "method", "target"]], AfterValidator(_across)] | None
    ) = None
    """What the columns run over: `measure` (the default), `method` or `target`. `["method",
    "measure"]` and `["target", "measure"]` give two rows of headings."""
    targets: Choices[str] | None = None
    """The parameters and quantities that are shown. Default: all."""
    caption: str | None = None
    """Text above the table."""
    note: str | None = None
    """Text under the table."""
    methods: Several[str] | None = None
    """The methods that are shown. Default: all."""
    intervals: Several[str] | None = None
    """The kinds of interval that are shown. Default: all."""
    mcse: bool | None = None
    """Whether each Monte Carlo standard error is printed."""
    digits: Digits | None = None
    """Significant digits, from 2 to 10. Default: 4."""
    decimals: Annotated[int, Field(ge=1, le=MOST_DIGITS)] | None = None
    """The same decimals for every number but a share, in place of `digits`."""
    best: bool | None = None
    """If true, the best method in each cell is set in bold."""
    ranks: bool | None = None
    """If true, a further table ranks the methods over all cells."""

    @model_validator(mode="after")
    def _has_a_direction(self) -> LayoutTable:
        able = [name for name, each in MEASURES.items() if each.ranks]
        if (self.best or self.ranks) and not any(name in able for name in self.measures):
            raise InputError(f"best and ranks need one of these measures: {', '.join(able)}.")
        return self


@_with_options
class SimulationTable(_Part):
    verb = "[simulation]"

    model: str = ""
    """The family that samples are drawn from, and that is fitted."""
    truth: Choices[Annotated[dict[str, Any], BeforeValidator(_values)]]
    """Tables of true values. Lists in them are crossed."""
    designs: Choices[dict[str, Any] | str] = _spelled("designs", "design", default=...)
    """How each sample is censored, each with an optional `label`. Lists in them are crossed."""
    replicates: int = Field(1000, ge=1, le=MOST_REPLICATES)
    """Samples for each cell, which is one truth under one design. Default: 1,000."""
    change_times: StepPlans | None = _spelled("change-time", "change-times")
    """When the stress is raised. A list is one test with several steps, and a list of lists is
    crossed."""
    priors: Choices[dict[str, Any] | str] | None = _spelled("prior", "priors")
    """A prior, or a list of tables of priors to compare, each with an optional `label`."""
    keep_replicates: bool | None = _spelled("keep-replicates")
    """If true, each replicate's results are written to `replicates/`."""
    tables: list[LayoutTable] | None = None
    """Your own tables, in place of the usual ones."""
    figures: Several[Measure] | None = None
    """The measures that are drawn. Default: `rmse` and `coverage`."""
    figure_style: Literal["heat-map", "sample-size"] | None = _spelled("figure-style")
    """`heat-map` or `sample-size`, to keep only that kind of figure."""

    @model_validator(mode="after")
    def _with_its_model(self) -> SimulationTable:
        model = one_model(self.model, self.given())
        if model is None:
            raise InputError("the key 'model' is missing.")
        self.model = model
        return self


class StudyTable(_Table):
    format: int = STUDY_FORMAT
    """The version of these keys, which is 1."""
    title: str | None = None
    introduction: str | None = None
    """Text under the title. A blank line starts a new paragraph."""
    simulations_first: bool | None = _spelled("simulations-first")
    """If true, the report sets the simulations before the analyses."""
    seed: int = DEFAULT_SEED
    """For all random draws, unless a table has its own. Default: 1."""
    labels: Any = None
    symbols: Any = None
    figure_format: Several[str] | None = _spelled("figure-format")
    figure_width: Several[str] | None = _spelled("figure-width")
    figure_font: str | None = _spelled("figure-font")
    word_styles: str | None = _spelled("word-styles")
    quick: bool = False
    """If true, the study is always run as with `--quick`."""
    no_data: bool = _spelled("no-data", default=False)
    """If true, the report's folder is written without the data, as with `--no-data`."""
    analysis: list[AnalysisTable] = Field(default_factory=list)
    """The `[[analysis]]` tables."""
    simulation: list[SimulationTable] = Field(default_factory=list)
    """The `[[simulation]]` tables."""
    describe: list[DescribeTable] = Field(default_factory=list)
    """The `[[describe]]` tables."""
    plan: list[dict[str, Any]] = Field(default_factory=list)
    """The `[[plan]]` tables."""
    claims: Any = Field(default_factory=list)
    """The `[[claims]]` tables, or the name of a file of claims."""
