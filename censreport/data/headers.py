"""What a header says: the role of its column, and the unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from censreport.data.options import ROLES

_MEASURED = (
    *("strength", "stress", "load", "force", "pressure", "voltage", "distance", "mileage"),
    *("depth", "thickness", "diameter", "precipitation", "rainfall", "concentration", "income"),
)
_MONEY = ("loss", "losses", "amount", "cost", "payment", "paid", "incurred")
_OF_MONEY = ("claim", "claims", "total", "gross", "ground", "up", "usd", "eur", "gbp")
CONCENTRATION = re.compile(
    r"(?:[kmnpu\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]|mc)?(?:g|mol|bq|ci) ?/ ?"
    r"(?:[dm]?l|k?g|m\^?[3³])|pp[mbt]",
    re.IGNORECASE,
)
CURRENCY = re.compile(r"[$£€¥]|usd|eur|gbp|chf|jpy|cad|aud|dollars|euros", re.IGNORECASE)


def word_set(words: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in words.split())


_LONG_UNITS = word_set(
    "seconds minutes hours hrs days weeks months years cycles km miles revolutions"
)
_SPELLINGS = {
    short: names.split()[0]
    for names in (
        *("seconds s sec secs", "minutes min mins", "hours h hr hrs hour", "days d day"),
        *("weeks wk wks week", "months mo month", "years y yr yrs year", "cycles cycle"),
        *("km kilometres kilometers", "miles mi"),
    )
    for short in names.split()
}
UNITS = _LONG_UNITS | frozenset(_SPELLINGS) | word_set("ms kcycles gpa mpa kv mm")
CENSORED_IF_TRUE = word_set("censored right_censored suspended suspension alive survived running")
"""In these columns, 1 is a survivor."""
EITHER_WAY = word_set("cens censor censoring cnsr censor_status censoring_status censored_status")
"""Some programs write 1 in these for a failure, and others for a survivor."""
IDENTIFIERS = word_set(
    "id serial serial_number serial_no sn specimen note notes comment comments remarks column_1 "
    "index row rownames no obs i unit unit_id item patient subject sample"
)
_SYNONYMS = {
    "time": _LONG_UNITS
    | word_set(
        "times life lifetime lifetimes life_time lifespan duration durations ttf tte futime stime "
        "survtime failure_time failure_times fail_time time_to_failure time_to_event event_time "
        "survival_time survival_times time_on_test test_time operating_time run_time runtime "
        "follow_up followup follow_up_time observed_time exit exit_time exit_age age_at_failure "
        "mileage to_failure state_end_time time_to_f_or_s time_failed zeit temps tiempo tempo"
    ),
    "status": CENSORED_IF_TRUE
    | EITHER_WAY
    | word_set(
        "event events event_observed observed failure fail dead death died delta state outcome "
        "fustat event_status failure_status vital_status f_s f_c f_or_s state_f_or_s uncensored "
        "condition_f_or_s"
    ),
    "lower": word_set(
        "left lower_bound lower_limit left_bound interval_start last_inspected last_accepted"
    ),
    "upper": word_set("right upper_bound upper_limit right_bound interval_end first_rejected"),
    "failed": word_set("failures deaths number_failed n_failed number_of_failures"),
    "removed": word_set(
        "removals removal withdrawn withdrawals number_removed n_removed units_removed"
    ),
    "count": word_set("counts freq frequency qty quantity number_of_units n_units number_in_state"),
    "entry": word_set(
        "entry_time entry_age age_at_entry truncation truncation_time left_truncation"
    ),
    "truncated_at": word_set("right_truncation right_truncation_time right_truncated_at rtrunc"),
    "block": word_set("blocks"),
    "start_date": word_set(
        "date_start installed install_date installation_date date_installed in_service "
        "in_service_date entry_date date_in"
    ),
    "end_date": word_set("date_end stop_date exit_date removal_date last_seen date_out"),
    # What these two are depends on what they hold.
    "start": word_set("started start_time tstart begin from time1"),
    "end": word_set("ended end_time stop stop_time tstop finish to time2"),
}
_ROLE_OF = {name: role for role, names in _SYNONYMS.items() for name in names}
_ROLE_OF |= {role.replace("_", " "): role for role in (*ROLES, "start", "end")}
del _ROLE_OF["weights"]  # As often as not, they are in kilograms.
del _ROLE_OF["by"]  # Groups are set apart only when that is asked for.
del _ROLE_OF["cause"]  # So are causes.
del _ROLE_OF["tested"]  # It may be a date, or count units that are seen again.
_SYMBOL = re.compile(r"([xtyr])[\W_]*(?:[ijk][\W_]*(?:[mnk\d][\W_]*)*)?", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.lower())


def without_brackets(header: str) -> str:
    return _BRACKETS.sub(" ", header[:200]).strip() or header[:200]


def stem_of(header: str) -> str:
    """`Time 2`, `time_B` and `Time.1` as `time`."""
    words = re.findall(r"[^\W\d]+", key_of(header))
    return " ".join([word for word in words if len(word) > 1] or words[:1])


def key_of(header: str) -> str:
    """`Failure_Time (h)` and `failure time in hours` as `failure time`."""
    words = _words(_BRACKETS.sub(" ", header[:200])) or _words(header[:200])
    if len(words) > 1 and " ".join(words) not in _ROLE_OF:
        if words[-1] in UNITS:
            words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
        elif words[0] in _LONG_UNITS or words[0] in ("is", "has"):
            words = words[1:]
        elif words[-1] in ("flag", "indicator", "ind"):
            words = words[:-1]
    return " ".join(words)


def role_of(header: str) -> str | None:
    role = _ROLE_OF.get(key_of(header))
    return None if role == "count" and {"hz", "khz"} & set(_words(header[:200])) else role


def role_of_symbol(header: str) -> str | None:
    """Papers call the times x or t and the removals R, as in `R_i` and `X_{i:m:n}`."""
    symbol = _SYMBOL.fullmatch(header[:20])
    return symbol and ("removed" if symbol[1] in "rR" else "time")


def measured_in(headers: Iterable[str]) -> str | None:
    """As "strength" in "Tensile strength (MPa)". "Time under load" is still a time."""
    words = [word for header in headers for word in re.findall("[a-z]+", header.lower())]
    named = [word for word in words if word in _MEASURED]
    # "Days to payment" is a time, and "hearing loss" is no money.
    if not named and {*words} & {*_MONEY} and {*words} <= {*_MONEY, *_OF_MONEY}:
        named = ["amount"]
    return named[-1] if named and not {"time", "life", "duration"} & {*words} else None


def unit_of(header: str, holds_times: bool = False) -> str | None:
    for inside in _BRACKETS.findall(header[:200]):
        is_other = any(each.fullmatch(inside.strip()) for each in (CONCENTRATION, CURRENCY))
        if is_other or UNITS.intersection(_words(inside)):
            return str(inside).strip().removeprefix("in ")
    words = re.findall(r"[^\W_]+", header[:200])
    # In a header that is not known, a last letter such as the d of "lot_d" may be no unit.
    units = UNITS if role_of(header) else _LONG_UNITS if holds_times else ()
    if len(words) > 1 and words[-1].lower() in units:
        return str(words[-1])
    return str(words[0]).lower() if words and words[0].lower() in _LONG_UNITS else None


def same_unit(one: str, other: str) -> bool:
    """`h`, `hrs` and `Hours` are the same."""
    first, second = ([_SPELLINGS.get(word, word) for word in _words(unit)] for unit in (one, other))
    return first == second


def is_unit(cell: str) -> bool:
    return cell.strip().lower() in UNITS or bool(_BRACKETS.fullmatch(cell.strip()))


def is_called(header: str, name: str) -> bool:
    """Whether an option's `name` means this header, whatever the case and the unit."""
    return header.casefold() == name.casefold() or key_of(header) == " ".join(_words(name)) != ""
