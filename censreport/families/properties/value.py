"""A number that says why, when it is not finite."""

from __future__ import annotations

import math

from censreport.records.reasons import INFINITE, UNDEFINED


class Value(float):
    """Infinite where an integral diverges, and NaN where there is no value or none was found."""

    cause: str | None
    why: str

    def __new__(cls, number: float, cause: str | None = None, why: str = "") -> Value:
        value = super().__new__(cls, number)
        value.cause, value.why = cause, why
        return value

    @property
    def reason(self) -> str | None:
        return self.cause and f"{self.cause}: {self.why}"


def infinite(why: str, sign: int = 1) -> Value:
    return Value(sign * math.inf, INFINITE if sign > 0 else "minus infinity", why)


def undefined(why: str) -> Value:
    return Value(math.nan, UNDEFINED, why)


def unknown(why: str) -> Value:
    return Value(math.nan, "unknown", why)


def from_log(log_value: Value) -> Value:
    if log_value.reason:
        return log_value
    try:
        return Value(math.exp(log_value))
    except OverflowError:
        return unknown("it is finite, but too large for floating point")
