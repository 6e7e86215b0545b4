"""What a status says of a unit, in words, letters or marks."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import IntEnum

from censreport.data.headers import word_set
from censreport.data.numerals import to_number
from censreport.data.table import format_number
from censreport.data.vocabulary import mentions, says_only


class Outcome(IntEnum):
    """Numbered as in R's `Surv`."""

    CENSORED = 0
    FAILED = 1
    LEFT = 2
    INTERVAL = 3

    @property
    def opposite(self) -> Outcome:
        return Outcome.FAILED if self is Outcome.CENSORED else Outcome.CENSORED

    @property
    def words(self) -> str:
        return ("censored", "failed", "left-censored", "interval-censored")[self]


FAILED = word_set(
    "f fail failed failure event dead death died deceased broken exact uncensored observed"
)
CENSORED = word_set(
    "s c rc cens censor censored rightcensored right susp suspended suspension alive living "
    "survived survivor running working ok pass passed removed withdrawn runout noevent"
)
TRUE = word_set("1 true t yes y wahr vrai verdadero ja oui")
FALSE = word_set("0 false f no n falsch faux falso nein non")
MARKS = frozenset(
    "x*+#\N{MULTIPLICATION SIGN}\N{CHECK MARK}\N{HEAVY CHECK MARK}\N{BALLOT X}\N{SQUARE ROOT}"
    "\N{HEAVY MULTIPLICATION X}\N{DAGGER}\N{WHITE CIRCLE}\N{BLACK CIRCLE}\N{LARGE CIRCLE}"
    "\N{IDEOGRAPHIC NUMBER ZERO}\N{CYRILLIC SMALL LETTER HA}\N{RIGHTWARDS ARROW}>"
)
"""What people put beside some rows, leaving the others blank."""
_INITIALS = {
    **dict.fromkeys(("r", "rc"), Outcome.CENSORED),
    **dict.fromkeys(("e", "f", "u"), Outcome.FAILED),
    **dict.fromkeys(("l", "lc"), Outcome.LEFT),
    **dict.fromkeys(("i", "ic"), Outcome.INTERVAL),
}
_OF_OUTCOMES = ("failed", "exact", "censored", "left", "right", "interval", "undetected")
_LEGEND = re.compile(r"(-?\w+)\s*[=:]\s*(\w[^,;/=:()\[\]]*?)\s*(?=[,;/()\[\]]|$|\s-?\w+\s*[=:])")


def code_of(text: str) -> str:
    """`1.0` as `1`, and `Run-out` as `runout`."""
    number = to_number(text, "point")
    number = to_number(text, "comma") if number is None else number
    return re.sub(r"[\s_-]", "", text.casefold()) if number is None else format_number(number)


def leaning(text: str) -> Outcome | None:
    """Failed or censored, if some of its words say one and none says the other."""
    fails, survives = mentions(text, "failed", "exact"), mentions(text, "censored")
    if fails == survives:
        return None
    said = Outcome.FAILED if fails else Outcome.CENSORED
    return said.opposite if mentions(text, "not") else said


def outcome_of(text: str) -> Outcome | None:
    """None unless every word is understood: "died of other causes" is for the user to judge."""
    if (code := code_of(text)) in FAILED | CENSORED:
        return Outcome.FAILED if code in FAILED else Outcome.CENSORED
    if not says_only(text, *_OF_OUTCOMES, besides=("not",)):
        return None
    sides = {"left": Outcome.LEFT, "undetected": Outcome.LEFT, "interval": Outcome.INTERVAL}
    for side, outcome in (sides | {"right": Outcome.CENSORED}).items():
        if mentions(text, side):
            return None if mentions(text, "not", "failed") else outcome
    return leaning(text)


def outcomes_of(cells: Collection[str]) -> dict[str, Outcome]:
    """Of those among a column's distinct values that are understood."""
    codes = {cell: code_of(cell) for cell in cells}
    initials = {cell: _INITIALS[code] for cell, code in codes.items() if code in _INITIALS}
    if len(initials) == len(cells) and Outcome.CENSORED in initials.values():
        sided = {Outcome.LEFT, Outcome.INTERVAL}.intersection(initials.values())
        if sided:
            return initials
    found = {cell: outcome for cell in cells if (outcome := outcome_of(cell)) is not None}
    if not any(mentions(cell, "right", "interval", "exact") for cell in found):
        # Among "died" and "alive", a bare "left" is someone who left the study.
        return {cell: each for cell, each in found.items() if not says_only(cell, "left")}
    is_sided = any(each > Outcome.FAILED for each in found.values())
    return found | {c: Outcome.FAILED for c, code in codes.items() if code == "none" and is_sided}


def truth_of(cells: Collection[str]) -> dict[str, bool] | None:
    """If every value is a yes or a no."""
    found = {}
    for cell in cells:
        code = code_of(cell)
        if code in TRUE or code == "j" or says_only(cell, "yes"):
            found[cell] = True
        elif code in FALSE or says_only(cell, "no"):
            found[cell] = False
        else:
            return None
    return found


def legend_in(text: str) -> dict[str, str]:
    """The label of each code in such as `Status (1 = dead, 0 = alive)`."""
    return {code_of(code): label for code, label in _LEGEND.findall(text[:200])}
