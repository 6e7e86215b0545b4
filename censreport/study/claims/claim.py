"""One claim: a value as it was printed, and which result it is said to be."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

from censreport.data.table import shorten
from censreport.errors import InputError, placed
from censreport.records.claims import Diagnosis

if TYPE_CHECKING:
    from censreport.study.claims.saved.fit import SavedFit

ADDRESS = ("part", "data", "model", "method", "interval", "loss", "prior", "cell")
COLUMNS = (
    *("quantity", "value", "source", *ADDRESS),
    *("tolerance", "replicates", "draws", "remark", "omits"),
)

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_INFINITE = re.compile(r"[-+]?(inf|infinity|infinite|\N{INFINITY})", re.IGNORECASE)
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "-"))
_NOTHING = ("-", "--", "none")


@dataclass(frozen=True)
class Printed:
    number: float | None
    """None where the source says that there is no value."""
    unit: float = 0.0
    """Of the last printed digit."""
    relation: str = ""
    """`<` or `>`, as in a p-value printed as <0.001."""


Numbers: TypeAlias = tuple[Printed, ...]


@dataclass(frozen=True)
class Tolerance:
    size: float
    is_relative: bool

    def around(self, value: float) -> float:
        return self.size * abs(value) if self.is_relative else self.size

    def __str__(self) -> str:
        return f"{100 * self.size:g}%" if self.is_relative else f"{self.size:g}"


@dataclass(frozen=True, eq=False)
class Claim:
    origin: str
    """The file and row, for messages."""
    quantity: str
    text: str
    numbers: Numbers
    address: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    tolerance: Tolerance | None = None
    size: int | None = None
    """The source's replicates or draws."""
    remark: str = ""
    omits: str = ""
    precision: float = 0.0
    """For a value that was saved and not printed: how far its optimiser may have stopped short."""
    saved: SavedFit | None = None
    """Where it stands for a whole fit, whose numbers become claims once ours is known."""
    causes: tuple[Diagnosis, ...] = ()
    """Why it would differ, where that is known beforehand."""


def build_claim(cells: Mapping[str, str], origin: str) -> Claim:
    given = {name: text.strip() for name, text in cells.items() if text.strip()}
    with placed(origin):
        for name in ("quantity", "value"):
            if name not in given:
                raise InputError(f"the {name} is missing.")
        if "replicates" in given and "draws" in given:
            raise InputError("give replicates for a simulation, or draws for a fit, not both.")
        return Claim(
            origin,
            given["quantity"],
            given["value"],
            tuple(_printed(entry.strip()) for entry in given["value"].split(";")),
            {name: given[name] for name in ADDRESS if name in given},
            given.get("source", ""),
            _tolerance(given["tolerance"]) if "tolerance" in given else None,
            _size(given.get("replicates") or given.get("draws")),
            given.get("remark", ""),
            given.get("omits", ""),
        )


def _printed(text: str) -> Printed:
    digits = text.translate(_DASHES)
    if digits.lower() in _NOTHING:
        return Printed(None)
    if _INFINITE.fullmatch(digits):
        return Printed(-math.inf if digits.startswith("-") else math.inf)
    relation = digits[:1] if digits.startswith(("<", ">")) else ""
    scale = -2 if digits.endswith("%") else 0
    digits = digits.removeprefix(relation).removesuffix("%").strip()
    if not _NUMBER.fullmatch(digits) or math.isinf(float(digits)):
        raise InputError(
            f"cannot read the value {shorten(text)!r}. Write it as in 0.0430, 6.9e-9, 95.1%, "
            "<0.001, Inf or none, with semicolons between the entries of a list."
        )
    number = Decimal(digits).scaleb(scale)
    return Printed(float(number), float(f"1e{number.as_tuple().exponent}"), relation)


def _tolerance(text: str) -> Tolerance:
    digits = text.removesuffix("%").strip()
    if not _NUMBER.fullmatch(digits) or not 0 <= float(digits) < math.inf:
        raise InputError(f"a tolerance is written as 0.01 or as 2%, not as {shorten(text)!r}.")
    is_relative = text.endswith("%")
    return Tolerance(float(digits) / (100 if is_relative else 1), is_relative)


def _size(text: str | None) -> int | None:
    if text is not None and not re.fullmatch(r"[1-9][0-9]{0,11}", text):
        raise InputError(f"replicates and draws are whole numbers from 1, not {shorten(text)!r}.")
    return None if text is None else int(text)


def claims_tables(stated: object) -> list[Any]:
    """A study's key `claims` holds a table, the name of a file, or a list of either."""
    entries = stated if isinstance(stated, list) else [stated]
    return [{"file": each} if isinstance(each, str) else each for each in entries]
