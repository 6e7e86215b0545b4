"""What a user may say about a file that the file does not say for itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from censreport.errors import InputError, unknown_name
from censreport.options import READING, names

READ_OPTIONS = names(READING)
ROLES = tuple(each.name for each in READING if each.example == "COLUMN")
"""What a column can be. The option of the same name says which column it is."""
DATE_ORDERS = ("dmy", "mdy", "ymd")
LAYOUTS = ("across", "side-by-side", "failures-and-survivors", "nevada")
_CHOICES = {"decimal": ("point", "comma"), "date_order": DATE_ORDERS, "layout": LAYOUTS}
_LISTS = ("ignore", "columns", "failed_value", "left_value")


@dataclass(frozen=True)
class ReadOptions:
    """Named as the command-line options are, except that the roles stand together."""

    named: Mapping[str, str] = field(default_factory=dict)
    """The header that was given for each role."""
    ignore: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    failed_value: tuple[str, ...] = ()
    left_value: tuple[str, ...] = ()
    layout: str | None = None
    sheet: str | None = None
    object: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    allow_negative: bool = False

    expected: ClassVar[tuple[str, ...]] = ()
    """The headers of a table that is no sample. Its rows may then hold any words."""

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> ReadOptions:
        for name in given:
            if name not in READ_OPTIONS:
                raise unknown_name(
                    "option", name, ("unit", "rescale", "resolution", "design", *READ_OPTIONS)
                )
        for role in ROLES:
            if not isinstance(given.get(role), str | int | None):
                raise InputError(
                    f"{role} takes the name of a column. Put its values into the data, as in "
                    "{'time': times, 'status': statuses}."
                )
        tidy: dict[str, Any] = {
            name: _listed(value) if name in _LISTS else str(value).strip()
            for name, value in given.items()
            if value is not None
        }
        tidy["allow_negative"] = bool(given.get("allow_negative"))
        for name, choices in _CHOICES.items():
            if tidy.get(name, choices[0]) not in choices:
                raise unknown_name(name.replace("_", "-"), tidy[name], choices)
        named = {role: tidy.pop(role) for role in ROLES if role in tidy}
        return cls(named, **tidy)

    @property
    def names_statuses(self) -> bool:
        return bool(self.failed_value or self.left_value)

    def refuse(self, source: str, kind: str, *names: str) -> None:
        """An option that could have no effect is a mistake worth hearing about."""
        given = {**vars(self), **self.named}
        for name in filter(given.get, names):
            raise InputError(f"{source} is {kind}, so {flag(name)} does not apply.")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _listed(value: Any) -> tuple[str, ...]:
    parts = value if isinstance(value, list | tuple | set) else str(value).split(",")
    return tuple(str(part).strip() for part in parts)
