"""Lists and counts, as a sentence has them."""

from collections.abc import Iterable


def listing(items: Iterable[str], last: str = "and") -> str:
    """Items as a sentence lists them: "a, b and c"."""
    *head, tail = list(items) or [""]
    return f"{', '.join(head)} {last} {tail}" if head else tail


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def uncapitalised(words: str) -> str:
    return words[:1].lower() + words[1:]


def noun_for(count: float, noun: str, plural: str | None = None) -> str:
    return noun if count == 1 else plural or noun + "s"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{count:,.0f} {noun_for(count, noun, plural)}"
