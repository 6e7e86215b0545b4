"""How a symbol is written, in a declaration or by a user: `beta`, `β`, `\\lambda_0`, `MTTF`.

Only letters and digits pass, so that the TeX made from a symbol is safe whoever wrote it.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_LETTERS = {
    word: unicodedata.lookup(
        f"greek {'small' if word.islower() else 'capital'} letter {word.replace('mbda', 'mda')}"
    )
    for word in _GREEK_WORDS.split()
}
_WORDS = {letter: word for word, letter in _LETTERS.items()}
_PART = rf"\\?[A-Za-z]{{1,20}}|[{''.join(_WORDS)}]"
_INDEX = rf"[A-Za-z0-9.]{{1,20}}|{_PART}"
_SYMBOL = re.compile(
    rf"(?P<base>{_PART})(?:(?P<digits>[0-9]+)|_(?P<bare>{_INDEX})|_\{{(?P<braced>{_INDEX})\}})?"
)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Symbol:
    base: str
    """One Latin or Greek letter, or a word."""
    indices: tuple[str, ...] = ()

    @property
    def is_letter(self) -> bool:
        return len(self.base) == 1

    def indexed(self, index: str) -> Symbol | None:
        """None if the index is not fit to be one."""
        if not re.fullmatch(_INDEX, index):
            return None
        return replace(self, indices=(*self.indices, _letter(index)))

    def tex(self, hat: bool = False) -> str:
        base = rf"\hat{{{_tex(self.base)}}}" if hat and self.is_letter else _tex(self.base)
        return f"{base}_{{{','.join(map(_tex, self.indices))}}}" if self.indices else base

    def plain(self, hat: bool = False) -> str:
        base = self.base + ("\N{COMBINING CIRCUMFLEX ACCENT}" if hat and self.is_letter else "")
        index = ",".join(self.indices)
        return base + (index.translate(_LOWERED) if index.isdigit() or not index else f"[{index}]")


def read_symbol(text: str) -> Symbol | None:
    """None for what is not a letter or a word, with or without one subscript."""
    found = _SYMBOL.fullmatch(text.strip().strip("$"))
    if found is None or (found["base"][0] == "\\" and found["base"][1:] not in _LETTERS):
        return None
    symbol = Symbol(_letter(found["base"]))
    index = found["digits"] or found["bare"] or found["braced"]
    return symbol.indexed(index) if index else symbol


def _letter(part: str) -> str:
    return _LETTERS.get(part.lstrip("\\"), part.lstrip("\\"))


def _tex(part: str) -> str:
    if part in _WORDS:
        return "\\" + _WORDS[part]
    return part if len(part) == 1 or part.replace(".", "").isdigit() else rf"\mathrm{{{part}}}"
