"""Markdown, and the docstrings that stand under a class's fields."""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise


def prose(text: str) -> str:
    return inspect.cleandoc(text)


def code(*names: object) -> str:
    return ", ".join(f"`{name}`" for name in names)


def plain(text: str) -> str:
    """Text that was written for a terminal, whose quoted examples become code."""
    text = re.sub(r"(?<![\w'`])'([^']+)'(?![\w`])", r"`\1`", " ".join(text.split()))
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = (re.sub(r"([*<$])", r"\\\1", part) for part in parts[::2])
    return "".join(parts)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])


def field_notes(kind: type) -> dict[str, str]:
    """With those of its bases."""
    bases = [*getattr(kind, "__orig_bases__", ()), *kind.__bases__]
    inherited = {
        name: note
        for base in bases
        if isinstance(base, type) and base.__module__.startswith("censreport")
        for name, note in field_notes(base).items()
    }
    return inherited | _notes_in(kind.__module__).get(kind.__name__, {})


@cache
def _notes_in(module: str) -> dict[str, dict[str, str]]:
    tree = ast.parse(textwrap.dedent(inspect.getsource(sys.modules[module])))
    return {
        each.name: {
            field.target.id: " ".join(note.value.value.split())
            for field, note in pairwise(each.body)
            if isinstance(field, ast.AnnAssign)
            and isinstance(note, ast.Expr)
            and isinstance(note.value, ast.Constant)
        }
        for each in tree.body
        if isinstance(each, ast.ClassDef)
    }
