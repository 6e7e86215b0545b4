"""A command's options, from the one table of them."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from censreport.options import Form, Option, options_of

_TYPES: dict[Form, Any] = {
    Form.NUMBER: float,
    Form.NUMBERS: float,
    Form.COUNT: int,
    Form.COUNTS: int,
    Form.FLAG: bool,
    Form.PATH: Path,
}


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the command's options. It gets those that were typed, as Python takes them."""
    options = options_of(command.__name__)

    @wraps(command)
    def run(**given: Any) -> None:
        typed = {k: v for k, v in given.items() if v is not None and v is not False and v != []}
        for name in (
            name for name in typed if name in options and options[name].form is Form.VALUES
        ):
            typed[name] = ",".join(typed[name])
        command(**typed)

    own = inspect.signature(command).parameters.values()
    shown = [p for p in own if p.kind is p.POSITIONAL_OR_KEYWORD] + [
        *map(_parameter, options.values())
    ]
    run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in shown}
    return run


def _parameter(option: Option) -> inspect.Parameter:
    kind, text = _TYPES.get(option.form, str), option.description
    if option.form.is_repeated:
        kind, text = list[kind], f"{text} May be repeated."  # type: ignore[valid-type]
    flag = typer.Option(
        f"--{option.key}", metavar=option.example or None, help=text, show_default=False
    )
    default = inspect.Parameter.empty if option.is_required else None
    annotation = Annotated[kind | None, flag]  # type: ignore[valid-type]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
