"""The words for values that are no lives, such as concentrations or claims: nothing fails."""

from __future__ import annotations

import re

_OF_LIVES = re.compile(
    r"time|li[fv]e|\bage\b|duration|surviv|fail|strength|stress|load|force|pressure|voltage"
    r"|distance|mileage|cycle|hour|day|week|month|year",
    re.IGNORECASE,
)
DESIGNS = ("complete", "random", "interval-censored", "left-truncated")
"""The others are life tests, whatever was measured."""
NOTATION = {"quantile": ("Q", "quantile"), "mean_residual_life": ("e", "mean excess")}
"""The symbol and the meaning of each quantity whose usual ones speak of life."""
LIFE_FIGURES = ("hazard", "ttt")
"""These are drawn only if they are asked for."""

_PHRASES = {
    r"(?<=\d) units?(?= *[:(,.]| in \d| had | was )": " values",
    r"(?<=\d) failed(?=[,;.)]|$)": " exact",
    r"(?<=\d) failure(?=s?\b)": " value",
    ", all of which failed": ", none of them censored",
    "(?<=' as )time": "the value",
    "(?<=' means )failed": "exact",
    r"had a censoring time independent of its lifetime": "had a limit that did not depend on it",
    r"was inspected at times independent of its lifetime": "had limits that did not depend on it",
    "did not depend on its value": "did not depend on it",
    r"keeps the censoring times that were seen": "keeps the limits that were seen",
    r"Entry times are taken as fixed; ([\d,]+) entered after time 0": (
        r"Points of truncation are taken as fixed; \1 were above 0"
    ),
    "Probability of failure": "Cumulative probability",
    "Probability of survival": "Probability of exceeding",
    "Percent failed": "Cumulative percent",
    "A marked time": "A marked value",
    "Since failures are few": "Since the values are few",
    r"Max\. is the last ": "Max. is the greatest ",
    "Many failure times": "Many values",
    "censored units": "censored values",
    "two or more units": "two or more values",
    "survival to the first entry": "a value above the least point of truncation",
    r"first failure(?: (?:time|value))?": "least exact value",
    "a failure in an interval": "a value in an interval",
    "units on test, the criteria": "values, the criteria",
    "sums over the units that": "sums over the values that",
    r"that failed (?=at \$|between \$)": "that lie ",
    "were last seen working at": "lie above",
    "came under watch only at": "could be seen only above",
    r"(?<=\\mathrm\{)failed|(?<=sum\()failed": "exact",
    r"(?<=\\mathrm\{)late|(?<=sum\()late": "entry",
    "^Failed$": "Exact",
}


def is_life(measured: str) -> bool:
    """Whether something fails at such a value, as it does at a time or a load."""
    return bool(_OF_LIVES.search(measured))


def without_lives(words: str) -> str:
    """Only the package's own phrases are matched, and never a lone word that a user could give."""
    for phrase, plain in _PHRASES.items():
        words = re.sub(phrase, plain, words)
    return words
