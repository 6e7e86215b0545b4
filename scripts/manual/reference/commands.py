import inspect
from collections.abc import Iterable, Iterator

from censreport import options as declared
from censreport.cli import app
from censreport.options import Option, options_of
from censreport.words import listing
from scripts.manual.pages import anchor
from scripts.manual.reference.writing import code, plain, prose, table

SHARED = {
    "Estimates and intervals": declared.ESTIMATING,
    "What to work out": declared.WANTED,
    "Bayes estimation": declared.BAYES,
    "Groups, stress and covariates": declared.STRUCTURE,
    "Tests and extras": declared.TESTING,
    "Reading a file": declared.READING,
    "About the data": declared.ABOUT_DATA,
    "A family of your own": declared.FORMULA,
    "The look of a report": declared.STYLING,
}
"""Options that several commands take, and that are therefore explained once."""


def blocks() -> Iterator[str]:
    yield prose("""
        # Commands and options

        `censreport COMMAND --help` prints the same. Each option is also a [Python
        keyword](python.md), with underscores for its hyphens, and most are [keys of a study
        file](study-files.md). An option that nothing uses, such as a prior with maximum likelihood
        alone, is an error.

        - **Exit status.** It is 0 when the command has done its job, 1 when a check failed, and 2
          for bad input. A fit whose estimate does not exist is a result, so it gives 0.
        - **Output.** Results go to standard output, and messages and progress to standard error.
          With `--json`, standard output holds [one object](results.md) and nothing else. Output
          that is sent to a file is UTF-8.
        - **Random numbers.** The same input, seed and versions give the same bytes.
        """)
    for command in (each.callback for each in app.registered_commands if not each.hidden):
        own = inspect.signature(command).parameters.values()
        arguments = [each for each in own if each.kind is each.POSITIONAL_OR_KEYWORD]
        yield f"## {command.__name__}"
        yield plain(inspect.getdoc(command))
        options, shared = split_shared(command.__name__)
        rows = [*map(_argument_row, arguments), *map(_option_row, options)]
        yield table(["give", "meaning"], rows)
        yield also_takes(shared, "")
    for heading, options in SHARED.items():
        yield f"## {heading}"
        yield table(["option", "meaning"], map(_option_row, options))


def split_shared(verb: str) -> tuple[list[Option], list[str]]:
    """A verb's own options, and the headings of the groups that it takes whole."""
    options = options_of(verb).values()
    shared = [name for name, group in SHARED.items() if all(each in options for each in group)]
    return [each for each in options if not any(each in SHARED[name] for name in shared)], shared


def also_takes(headings: Iterable[str], page: str) -> str:
    links = [f"[{heading}]({page}#{anchor(heading)})" for heading in headings]
    return f"It also takes the options under {listing(links)}." if links else ""


def _argument_row(argument: inspect.Parameter) -> list[str]:
    declared = argument.annotation.__metadata__[0]
    return [code(declared.metavar or argument.name.upper()), plain(declared.help or "")]


def _option_row(option: Option) -> list[str]:
    repeats = " May be repeated." if option.form.is_repeated else ""
    required = " Required." if option.is_required else ""
    typed = f"--{option.key} {option.example}".strip()
    return [code(typed), plain(option.description) + repeats + required]
