import inspect
from collections.abc import Callable, Iterator
from functools import cached_property

import censreport
from censreport.options import options_of
from censreport.words import listing
from scripts.manual.reference.commands import SHARED, also_takes
from scripts.manual.reference.writing import code, field_notes, plain, prose, table

_INNER = {"of_units", "origin", "as_recorded", "units", "strata", "block_of", "has_conditions"}
"""Members that only the package itself uses."""


def blocks() -> Iterator[str]:
    yield prose("""
        # Python

        Everything here is in the module `censreport`, which the examples import as `cr`. [From
        Python](../guide/python.md) shows it at work. A keyword means what the [option](commands.md)
        of that name means. One that may be repeated takes a list, and many of those can also be
        written in the plural, as `methods` is.

        ## Functions
        """)
    public = [getattr(censreport, name) for name in censreport.__all__]
    for function in filter(inspect.isfunction, public):
        yield from _function(function)
    yield "## Classes"
    for kind in filter(inspect.isclass, public):
        yield f"### {kind.__name__}"
        yield plain(inspect.getdoc(kind).split("\n\n")[0])
        bases = [each for each in kind.__bases__ if each in public]
        rows = [row for name, row in _members(kind) if not any(hasattr(b, name) for b in bases)]
        yield table(["member", "meaning"], rows) if rows else ""
        for base in bases:
            yield f"It also has the members of [`{base.__name__}`](#{base.__name__.lower()})."


def _function(function: Callable[..., object]) -> Iterator[str]:
    parameters = inspect.signature(function).parameters
    keywords = [name for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY]
    yield f"### {function.__name__}"
    yield code(f"cr.{_call(function.__name__, function)}")
    about, _, examples = inspect.getdoc(function).partition("Examples\n--------\n")
    yield from map(plain, about.partition("Parameters\n")[0].split("\n\n"))
    options = options_of(function.__name__)
    shared = [
        heading
        for heading, group in SHARED.items()
        if all(options.get(each.name) == each and each.name in parameters for each in group)
    ]
    explained = {each.name for heading in shared for each in SHARED[heading]}
    explained |= {each.plural for each in options.values()}
    if own := [code(name) for name in keywords if name not in explained]:
        yield f"Keywords: {listing(own)}."
    yield also_takes(shared, "commands.md")
    yield f"```pycon\n{examples}\n```" if examples else ""


def _members(kind: type) -> Iterator[tuple[str, list[str]]]:
    """Those that are documented."""
    notes = field_notes(kind)
    written = dict.fromkeys(notes)
    for owner in kind.__mro__:
        if owner.__module__.startswith("censreport"):
            written = written | {k: v for k, v in vars(owner).items() if k not in written}
    for name, member in written.items():
        if name.startswith("_") or name in _INNER:
            continue
        if name in notes:
            yield name, [code(name), plain(notes[name])]
        elif isinstance(member, property | cached_property) and member.__doc__:
            yield name, [code(name), plain(member.__doc__)]
        elif inspect.isfunction(member) and (note := inspect.getdoc(getattr(kind, name))):
            yield name, [code(_call(name, member)), plain(note)]


def _call(name: str, function: Callable[..., object]) -> str:
    every = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    shown = [
        each.name if each.default is each.empty else f"{each.name}={each.default!r}"
        for each in every
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
    ]
    return f"{name}({', '.join(shown + ['...'] * (len(shown) < len(every)))})"
