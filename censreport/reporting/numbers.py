"""Numbers as tables and sentences print them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from censreport.reporting.text import Math, Text, separated


@dataclass(frozen=True)
class Number:
    """`value` goes into a CSV or a DataFrame in full; `shown` is what a reader sees."""

    value: float
    shown: str
    is_best: bool = False
    """Whether it is set in bold, as the best of those that it is compared with."""

    @property
    def parts(self) -> tuple[str, str, str]:
        """The whole part, the point with its decimals, and the power of ten; any may be empty."""
        mantissa, _, power = self.shown.partition("e")
        whole, point, decimals = mantissa.partition(".")
        return whole, point + decimals, str(int(power)) if power else ""

    @property
    def tex(self) -> str:
        whole, fraction, power = self.parts
        if power and whole + fraction == "1":
            return f"10^{{{power}}}"
        return whole + fraction + (rf"{{\times}}10^{{{power}}}" if power else "")

    @property
    def inline(self) -> Text:
        """For a sentence."""
        return Math(self.tex, self.shown) if "e" in self.shown or "-" in self.shown else self.shown


def significant(value: float | None, digits: int = 5) -> Number | None:
    if value is None:
        return None
    if value == 0:
        return Number(value, "0")
    scientific = f"{value:.{digits - 1}e}"
    power = int(scientific.partition("e")[2])
    if not -4 <= power < 7:
        return Number(value, f"{value:.{min(digits - 1, 3)}e}")
    return Number(value, f"{value:.{max(digits - 1 - power, 0)}f}")


def decimals(value: float | None, places: int) -> Number | None:
    if value is None:
        return None
    if abs(value) >= 1e9:
        return significant(value)
    return Number(value, f"{value:z.{places}f}")


def whole(value: float | None) -> Number | None:
    return None if value is None else Number(round(value), str(round(value)))


def probability(value: float | None, places: int = 4) -> Number | None:
    """A p-value or a weight, which is never printed as 0: one that is 0 has only underflowed."""
    if value is None or value >= 10**-places:
        return decimals(value, places)
    return Number(value, f"<{10**-places:.{places}f}")


def tiny(value: float | None) -> Number | None:
    """A discrepancy, of which only the size matters."""
    return None if value is None else Number(value, f"{value:.1e}" if value else "0")


def inline(value: float, digits: int = 4, places: int | None = None) -> Text:
    """For a sentence: to `places` decimals if given, else to `digits` significant figures."""
    number = significant(value, digits) if places is None else decimals(value, places)
    return "" if number is None else number.inline


def error_of(estimate: float | None, se: float | None, digits: int) -> Number | None:
    """To the estimate's last decimal, and with two significant digits at least."""
    if not estimate or not se:
        return significant(se, digits)
    powers = [int(f"{value:.{digits - 1}e}".partition("e")[2]) for value in (estimate, se)]
    return significant(se, min(digits, max(2, digits - powers[0] + powers[1])))


def with_error(estimate: float, se: float | None, digits: int) -> Text:
    """As papers print them: 3.246 (0.306)."""
    error = error_of(estimate, se, digits)
    return (inline(estimate, digits), (" (", error.inline, ")") if error else "")


def limit(end: float | str) -> Text:
    """Where a parameter tends, or where an open interval ends."""
    if isinstance(end, str):
        return Math(end.replace("infinity", r"\infty"), end)
    return Number(end, brief(end)).inline


def marking_best(
    numbers: Sequence[Number | None], best: Callable[[Sequence[float]], float]
) -> list[Number | None]:
    """Each that prints as the best does is marked, unless they all do."""
    given = [number for number in numbers if number]
    top = best([number.value for number in given]) if given else None
    shown = {number.shown for number in given if number.value == top}
    if shown == {number.shown for number in given}:
        return list(numbers)
    return [each and replace(each, is_best=each.shown in shown) for each in numbers]


def p_value(value: float) -> Math:
    statement = "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
    return Math(statement, statement)


def brief(value: float, digits: int = 4) -> str:
    """For a sentence or a label: no trailing zeros."""
    return f"{float(f'{value:.{digits}g}'):.7g}"


def in_a_list(values: Sequence[float | None], missing: Text = "") -> Text:
    """Briefly, with commas between."""
    return separated(missing if v is None else Number(v, brief(v)).inline for v in values)


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"
