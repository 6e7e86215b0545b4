from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from censreport.options import OPTIONS, Option, options_of
from censreport.simulation.measures import MEASURES
from censreport.study import plan_schema, presentation, study_schema
from censreport.study.claims.claim import COLUMNS
from scripts.manual.reference.commands import also_takes, split_shared
from scripts.manual.reference.writing import code, field_notes, plain, prose, table


def blocks() -> Iterator[str]:
    yield prose("""
        # Study-file keys

        A study file is a TOML file that holds the settings of a whole report.
        [Reports](../guide/reports.md) shows how to write one. Paths in it are relative to the file.

        An option becomes a key by losing its `--`: `--p-values none` is `p-values = "none"`, and
        `--clip` is `clip = true`. An option that may be repeated takes one value or a list. Named
        values may be text or a table, as in `fix = "shape=4"` or `fix = { shape = 4 }`.

        ## At the top of the file
        """)
    yield _keys(study_schema.StudyTable)
    yield "## `[[family]]`"
    yield (
        "Defines a family once. Its `title` then stands for it wherever a model is named. The "
        "other keys are the options under [A family of your own](commands.md#a-family-of-your-own)."
    )
    yield from _part(study_schema.AnalysisTable, "Fits and compares models on a data set.")
    yield f"The `sections` are {code(*presentation.ANALYSIS_SECTIONS)}."
    yield f"The `figures` are {code(*presentation.FIGURES)}."
    yield "### One data set"
    yield (
        "An entry of `data` may be a table of these keys, as in "
        '`data = { file = "lot-2.csv", unit = "hours" }`. The options for reading data may stand '
        "in it too, and then hold for it alone."
    )
    yield _keys(study_schema.DataTable)
    yield "### The table of models"
    yield "These keys go inside the key `table`, as in `table = { digits = 5 }`."
    yield _keys(study_schema.ModelsTable)
    yield f"The `columns` are {code(*presentation.MODEL_COLUMNS)}."
    yield from _part(study_schema.SimulationTable, "Runs a Monte Carlo study.")
    yield "### A simulation's tables"
    yield "Each entry of `tables` has these keys."
    yield _keys(study_schema.LayoutTable)
    yield "### Measures"
    rows = ([code(name), each.words, "yes" * each.ranks] for name, each in MEASURES.items())
    yield table(["measure", "meaning", "can rank methods"], rows)
    yield from _part(study_schema.DescribeTable, "Gives the properties of a family.")
    yield f"The `sections` are {code(*presentation.DESCRIPTION_SECTIONS)}."
    yield "## `[[plan]]`"
    yield (
        "Makes a table of plans for a test. These keys take a list, and there is then a plan for "
        f"each combination of their values: {code(*plan_schema.CROSSED)}."
    )
    options, shared = split_shared("[plan]")
    own = ([code(key), plain(meaning)] for key, meaning in plan_schema.OWN_KEYS.items())
    yield table(["key", "meaning"], [*own, *_option_rows(options)])
    yield also_takes(shared, "commands.md")
    yield "## `[[claims]]`"
    yield (
        "Checks numbers that someone has printed. It has a `file` of them, a table of `values`, or "
        "one `quantity` with its `value`. Its other keys are the columns of a "
        "[file of claims](../guide/claims.md), and fill that file's empty cells: "
        f"{code(*COLUMNS)}. "
        "With a result saved from R as its `file`, it also takes `parameters`, as `verify` does."
    )


def _part(kind: type[BaseModel], purpose: str) -> Iterator[str]:
    yield f"## `[{kind.verb}]`"
    yield purpose
    yield _keys(kind)
    yield also_takes(split_shared(kind.verb)[1], "commands.md")


def _keys(kind: type[BaseModel]) -> str:
    """A key with no note of its own is the option of that name."""
    notes, verb = field_notes(kind), getattr(kind, "verb", "report")
    options = {each.field: each for each in options_of(verb).values()}
    own_options = split_shared(verb)[0] if verb != "report" else OPTIONS
    rows = []
    for name, field in kind.model_fields.items():
        if name not in notes and name not in options:
            raise LookupError(f"The key {name} of {kind.__name__} needs a docstring.")
        if name in notes or options[name] in own_options:
            spellings = dict.fromkeys(getattr(field.validation_alias, "choices", [name]))
            meaning = notes.get(name) or options[name].description
            rows.append([code(*spellings), plain(meaning) + " Required." * field.is_required()])
    return table(["key", "meaning"], rows)


def _option_rows(options: Iterable[Option]) -> list[list[str]]:
    return [[code(each.key), plain(each.description)] for each in options]
