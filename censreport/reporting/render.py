"""Filling the Jinja2 templates. Whatever a template prints is escaped for its format."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from censreport import resources
from censreport.errors import InputError
from censreport.reporting.layout import ColumnNeeds, measure
from censreport.reporting.table import Cell
from censreport.reporting.text import Markup as MarkedUp
from censreport.reporting.text import Text
from censreport.study.containment import is_plain

_NAMED = re.compile(r"""\b(?:extends|include|import|from)\s+["']([^"'\n]{1,200})["']""")


class Templates:
    """The built-in templates of one format, under any that the user's folder overrides."""

    def __init__(
        self,
        subfolder: str,
        escape: Callable[[Text], str],
        cell: Callable[[Cell, ColumnNeeds], str],
        overrides: Path | None,
        finish: Callable[[str], str] = str,
        functions: Mapping[str, object] | None = None,
        **delimiters: Any,
    ) -> None:
        import jinja2
        from markupsafe import Markup

        def finalize(value: Any) -> Markup:
            if isinstance(value, Markup):
                return value
            is_text = isinstance(value, MarkedUp | tuple)
            return Markup(escape(value if is_text else str(value)))

        builtin = jinja2.FileSystemLoader(resources.folder("templates") / subfolder)
        users = jinja2.FileSystemLoader([overrides / subfolder, overrides] if overrides else [])
        environment = jinja2.Environment(
            loader=jinja2.ChoiceLoader([users, builtin, jinja2.PrefixLoader({"builtin": builtin})]),
            # With this on, what macros return is Markup, and so is not escaped twice.
            autoescape=True,
            finalize=finalize,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            **delimiters,
        )
        environment.filters["kind"] = lambda block: type(block).__name__.lower()
        environment.globals.update(
            functions or {}, measure=measure, cell=lambda *of: Markup(cell(*of))
        )
        self._environment, self._finish = environment, finish

    def render(self, name: str, /, **context: object) -> str:
        import jinja2

        try:
            return self._finish(self._environment.get_template(name).render(context))
        except jinja2.TemplateSyntaxError as error:
            place = f"{error.filename or name}, line {error.lineno}"
            raise InputError(f"Template {place}: {error.message}") from error
        except jinja2.TemplateNotFound as error:
            raise InputError(f"Template {name} uses {error.name}, which is missing.") from error
        except (jinja2.TemplateError, UnicodeDecodeError) as error:
            raise InputError(f"Template {name} cannot be filled: {error}") from error


def check_overrides(folder: Path) -> None:
    """A folder that overrides nothing is surely a mistake."""
    if not folder.is_dir():
        raise InputError(f"The templates folder {folder} does not exist.")
    if not overriding(folder):
        known = ", ".join(name.as_posix() for name in _built_in())
        raise InputError(f"The templates folder {folder} holds none of: {known}.")


def overriding(folder: Path) -> dict[str, bytes]:
    """The folder's templates, and the files that they name. It may hold much else."""
    found: dict[str, bytes] = {}
    wanted = [(each.parent.name, each.name) for each in _built_in()]
    for subfolder, own in wanted:
        for name in (name for name in (f"{subfolder}/{own}", own) if name not in found):
            if is_plain(name) and (folder / name).is_file():
                found[name] = content = (folder / name).read_bytes()
                named = _NAMED.findall(content.decode(errors="replace"))
                wanted += [(subfolder, each) for each in named]
    return found


def _built_in() -> list[Path]:
    builtin = resources.folder("templates")
    return sorted(path.relative_to(builtin) for path in builtin.glob("*/*"))
