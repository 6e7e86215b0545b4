"""Formulas, and what a study file says about how its report is set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict


class FormulaRecord(TypedDict):
    tex: ReadOnly[str]
    text: ReadOnly[str]
    words: ReadOnly[NotRequired[str]]
    """What leads into it, with any symbols between dollar signs."""
    functions: ReadOnly[NotRequired[Sequence[str]]]
    """The special functions in it."""


class TableChoices(TypedDict):
    columns: ReadOnly[NotRequired[Sequence[str]]]
    """Of the table of models, as is the number of `models`."""
    models: ReadOnly[NotRequired[int]]
    digits: ReadOnly[NotRequired[int]]
    """Significant digits of estimates, standard errors and bounds."""
    decimals: ReadOnly[NotRequired[int]]
    """Of the measures in the table of models."""


class Presentation(TypedDict):
    note: ReadOnly[NotRequired[str]]
    sections: ReadOnly[NotRequired[Sequence[str]]]
    figures: ReadOnly[NotRequired[Sequence[str]]]
    table: ReadOnly[NotRequired[TableChoices]]
    set: ReadOnly[NotRequired[int]]
    """The samples of one `[[analysis]]` table share this number."""
    quick: ReadOnly[NotRequired[bool]]
