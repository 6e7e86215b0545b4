"""Shows a verb's keywords to `help`, to notebooks and to `inspect`, as editors see them."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from censreport.errors import unknown_name
from censreport.keywords import StylingKeywords
from censreport.options import STYLING, names, options_of

_Verb = TypeVar("_Verb", bound=Callable[..., object])


def documented(keywords: Any = None) -> Callable[[_Verb], _Verb]:
    """`keywords` is the TypedDict behind its `**options`. The table of options describes each."""

    def document(verb: _Verb) -> _Verb:
        signature, options = inspect.signature(verb), options_of(verb.__name__)
        shown = [
            each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD
        ]
        shown += (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in getattr(keywords, "__annotations__", {}).items()
        )
        verb.__signature__ = signature.replace(parameters=shown)  # type: ignore[attr-defined]
        entries = (
            f"{each.name}\n{textwrap.indent(textwrap.fill(own.description, 84), '    ')}\n"
            for each in shown
            if (own := options.get(each.name))
        )
        opening, heading, examples = inspect.cleandoc(verb.__doc__ or "").partition("Examples\n")
        verb.__doc__ = f"{opening}Parameters\n----------\n{''.join(entries)}\n{heading}{examples}"
        return verb

    return document


def stated(options: Mapping[str, object], keywords: Any) -> dict[str, Any]:
    """The options that have a value. One that is not among the `keywords` is an error."""
    for name in options.keys() - keywords.__annotations__.keys():
        raise unknown_name("option", name, keywords.__annotations__)
    return {name: value for name, value in options.items() if value is not None}


def take_styling(options: dict[str, Any]) -> StylingKeywords:
    """Removes the options that say how a report looks, and gives those that have a value."""
    taken = {name: options.pop(name, None) for name in names(STYLING)}
    return cast(StylingKeywords, stated(taken, StylingKeywords))
