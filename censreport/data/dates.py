"""A start and an end date in place of a time."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from censreport.arrays import Floats
from censreport.data.numerals import MISSING, is_date, is_numeral
from censreport.data.options import DATE_ORDERS
from censreport.data.table import Table, listing

_COLUMNS = ("start_date", "end_date")
_DAY = 86_400
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"[ T,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SERIAL_DAYS = (10_000, 80_000)  # 1927 to 2119, as a spreadsheet counts.
_SERIAL_PLACEHOLDERS = (73_050, 401_768, 2_958_465)  # The last days of 2099, 2999 and 9999.
_LAST_DATES = (date(2079, 6, 6), date(2262, 4, 11))  # Of SQL Server's short dates, and of pandas.
_LAST_DAY = (date.max - date(1970, 1, 1)).days
_REMOTE_DAYS = 20 * 365
_PLACEHOLDER = (
    "is a placeholder, not a real date. A unit that has not failed needs the date on which it was "
    "last seen, and a status that says it is censored."
)


def holds_dates(table: Table, column: str) -> bool:
    return any(map(is_date, table.texts(column, 50)))


def elapsed_days(table: Table, order: str | None) -> Floats:
    cells = {column: table.texts(column) for column in _COLUMNS}
    for column, texts in cells.items():
        table.refuse(
            np.array([text.lower() in MISSING for text in texts]),
            column,
            "is missing. A unit that has not failed needs the date on which it was last seen, "
            "and a status that says it is censored.",
        )
    if all(is_numeral(text) and not re.fullmatch(r"\d{8}", text) for text in cells["start_date"]):
        start, end = (_serial_days(table, column) for column in _COLUMNS)
        days = end - start
    else:
        seconds = _seconds_of_all(table, cells, order)
        start, end = (np.array([seconds[text] for text in cells[column]]) for column in _COLUMNS)
        days = (end - start) / _DAY
        _refuse_placeholders(table, start / _DAY, end / _DAY)
    first, last = map(table.header, _COLUMNS)
    table.refuse(days < 0, "end_date", f"is before the row's {first!r}.")
    table.note(f"Times are the days from {listing([first])} to {listing([last])}.")
    return days


def _refuse_placeholders(table: Table, start: Floats, end: Floats) -> None:
    """Databases write the last date that they can for "not yet", and the first for "unknown"."""
    days = np.unique(np.floor(np.concatenate([start, end])))
    for at in (-1, 0):
        day = date(1970, 1, 1) + timedelta(days=min(days[at], _LAST_DAY))
        gap = abs(days[at] - days[at * 3 + 1]) if len(days) > 1 else 0
        is_round = (day.month, day.day) in ((12, 31), (12, 30), (1, 1)) or day in _LAST_DATES
        is_remote = day.year > 2049 if at else day.year < 1905 and len(days) > 2
        if not 1000 < day.year < 2500 or (is_round and is_remote and gap > _REMOTE_DAYS):
            for column, own in zip(_COLUMNS, (start, end), strict=True):
                table.refuse(np.floor(own) == days[at], column, _PLACEHOLDER)


def _serial_days(table: Table, column: str) -> Floats:
    days = table.numbers(column)
    table.refuse(np.isin(days, _SERIAL_PLACEHOLDERS), column, _PLACEHOLDER)
    table.refuse((days < _SERIAL_DAYS[0]) | (days > _SERIAL_DAYS[1]), column, "is not a date.")
    table.note("Dates are read as a spreadsheet's day numbers.")
    return days


def _seconds_of_all(
    table: Table, cells: dict[str, list[str]], stated: str | None
) -> dict[str, float]:
    """One order of day, month and year has to suit every date in both columns."""

    def fault(text: str, problem: str) -> Exception:
        column = next(column for column in _COLUMNS if text in cells[column])
        return table.fault(cells[column].index(text), column, problem)

    readings: dict[str, dict[str, float]] = {o: {} for o in ([stated] if stated else DATE_ORDERS)}
    doubtful = None
    for text in dict.fromkeys(text for texts in cells.values() for text in texts):
        found = {o: seconds for o in readings if (seconds := _seconds(text, o)) is not None}
        if not found:
            how = f" with the {_ORDER_WORDS[next(iter(readings))]}" if len(readings) == 1 else ""
            raise fault(text, f"is not a date{how}. Write it as in 2024-01-31.")
        if len(found) < len(readings):
            readings = {order: readings[order] for order in found}
        for order, seconds in found.items():
            readings[order][text] = seconds
        if doubtful is None and len(set(found.values())) > 1:
            doubtful = text
    # No country writes the month first with points.
    if "dmy" in readings and doubtful and re.match(r"\d+\.\d+\.\d{4}", doubtful):
        readings = {"dmy": readings["dmy"]}
    (order, chosen), *others = readings.items()
    for _, other in others:
        if text := next((text for text in chosen if chosen[text] != other[text]), ""):
            choices = " or ".join(f"{each} ({_ORDER_WORDS[each]})" for each in readings)
            raise fault(text, f"is ambiguous. Give --date-order {choices}.")
    if not others and not stated:
        table.note(f"Dates are read with the {_ORDER_WORDS[order]}.")
    return chosen


def _seconds(text: str, order: str) -> float | None:
    """Clock times count as they are written, unless they state their offset from UTC."""
    clock = _CLOCK.search(text[:60])
    day = _day(text[: clock.start() if clock else 60], order)
    if day is None:
        return None
    moment = datetime.combine(day, datetime.min.time()) - datetime(1970, 1, 1)
    if clock:
        hour, minute, second, half, sign, east_hours, east_minutes = clock.groups("")
        if int(hour) > (12 if half else 24) or int(minute) > 59:
            return None
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        moment += timedelta(hours=hours, minutes=int(minute), seconds=float(second or 0))
        east = timedelta(hours=int(east_hours or 0), minutes=int(east_minutes or 0))
        moment += east if sign == "-" else -east
    return moment.total_seconds()


@lru_cache(maxsize=1 << 16)
def _day(text: str, order: str) -> date | None:
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    if len(parts) != 3:
        return None
    for place, part in enumerate(parts):
        named = [n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(part)]
        if named and len(part) >= 3:
            parts[place], order = str(named[0]), "mdy" if place == 0 else "dmy"
    if len(parts[0]) == 4:
        order = "ymd"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        # Years of two digits run from 1969 to 2068, as in POSIX.
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
