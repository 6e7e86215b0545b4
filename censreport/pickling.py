"""Compiled formulas cannot be pickled, and can always be made again."""

from __future__ import annotations

from dataclasses import fields
from typing import Any


class PickledByFields:
    """For a dataclass: what its cached properties hold is left behind."""

    def __getstate__(self: Any) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}
