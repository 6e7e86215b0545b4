"""The life of a unit that fails from the first of several causes, each with a family of its own.

The causes' hazards add up. As a family it is the whole unit's, and it keeps each cause's law in
the same coordinates.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import prod

import numpy as np
import sympy

from censreport.arrays import Floats
from censreport.data.causes import MOST_CAUSES
from censreport.data.sample import UNKNOWN_CAUSE
from censreport.errors import InputError
from censreport.families.composite import CURE, Composite, first_failures, series_law
from censreport.families.family import Family, Limit
from censreport.families.graph import ZERO, Node
from censreport.families.law import Law, coordinate
from censreport.families.parameter import Parameter
from censreport.families.typed import split_list
from censreport.words import listing

CAUSES = "causes"
_LABELLED = re.compile(r"([^()=]+)=(.*)", re.DOTALL)


@dataclass(frozen=True)
class FirstOf(Law):
    """The law of the first of independent failures."""

    causes: tuple[Law, ...] = field(kw_only=True)
    log_densities: tuple[Node, ...] = field(kw_only=True)
    """Of failing at that time from each cause, having escaped the others."""

    @classmethod
    def of(cls, causes: Sequence[Law], size: int) -> FirstOf:
        whole = vars(series_law(causes, size))
        return cls(**whole, causes=tuple(causes), log_densities=first_failures(causes))

    @property
    def log_survival(self) -> Node:
        return sum((law.log_survival for law in self.causes), ZERO)


@dataclass(frozen=True)
class Causes:
    """What a model's text and a sample say of the causes."""

    families: tuple[Family, ...]
    labels: tuple[str, ...]
    is_labelled: bool = True
    """If not, the labels are only numbers, which a sample's replace in order."""
    unknown: float = 0.0
    """The chance that a drawn failure's cause is not recorded."""
    shared: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Competing(Family):
    """Made by `competing`. Its `formula` is only for printing, with the causes numbered."""

    causes: Causes = field(kw_only=True)
    columns: tuple[tuple[int, ...], ...] = field(kw_only=True)
    """Where each cause's parameters stand among its own."""

    @property
    def has_formula(self) -> bool:
        return False

    @property
    def extent(self) -> tuple[float, float]:
        return self.causes.families[0].extent

    @cached_property
    def law(self) -> FirstOf:
        pairs = zip(self.causes.families, self.columns, strict=True)
        laws = [each.law.with_coordinates([*map(coordinate, own)]) for each, own in pairs]
        return FirstOf.of(laws, len(self.parameters))

    @cached_property
    def scale_direction(self) -> Floats | None:
        return self._joined([each.scale_direction for each in self.causes.families])

    @cached_property
    def location_direction(self) -> Floats | None:
        return self._joined([each.location_direction for each in self.causes.families])

    def _joined(self, directions: Sequence[Floats | None]) -> Floats | None:
        """None unless every cause has one, and they agree on what is shared."""
        whole = np.full(len(self.parameters), np.nan)
        for own, columns in zip(directions, map(list, self.columns), strict=True):
            if own is None or (np.abs(whole[columns] - own) > 0).any():
                return None
            whole[columns] = own
        return whole

    def sharing(self, shared: tuple[str, ...]) -> Competing:
        return competing(replace(self.causes, shared=shared), self.name, self.title, self.text)

    def sensitivity(self, point: Floats) -> Floats:
        """Of each cause's hazard in turn, since the data tell the causes apart."""
        parts = []
        for family, columns in zip(self.causes.families, map(list, self.columns), strict=True):
            own = family.sensitivity(point[columns])
            parts.append(np.zeros((len(point), own.shape[1])))
            parts[-1][columns] = own
        return np.hstack(parts)


def parse_causes(body: str, resolve: Callable[[str], Family]) -> Competing:
    """From what is inside `causes(weibull, gamma)` or `causes(wear=weibull, shock=gamma)`."""
    entries = [_LABELLED.fullmatch(text) or text for text in split_list(body)]
    pairs = [("", e) if isinstance(e, str) else (e[1].strip(), e[2].strip()) for e in entries]
    shares = [text for label, text in pairs if label.lower() == UNKNOWN_CAUSE]
    pairs = [pair for pair in pairs if pair[0].lower() != UNKNOWN_CAUSE]
    labels = [label for label, _ in pairs if label]
    if len(set(labels)) not in (0, len(pairs)) or shares[1:]:
        raise InputError(
            f"In {CAUSES}({body}), give each cause a label of its own, as in "
            f"{CAUSES}(wear=weibull, shock=exponential), or give none a label."
        )
    families = tuple(resolve(text) for _, text in pairs)
    numbers = [str(at) for at in range(1, len(pairs) + 1)]
    unknown = _share(shares[0]) if shares else 0.0
    causes = Causes(families, tuple(labels or numbers), bool(labels), unknown)

    def spelled(texts: Sequence[str]) -> str:
        named = [f"{a}={b}" for a, b in zip(labels, texts, strict=False)] or texts
        return f"{CAUSES}({', '.join([*named, *[f'{UNKNOWN_CAUSE}={unknown!r}'] * bool(unknown)])})"

    titles = [each.title for each in families]
    title = listing(f"{a} ({b})" for a, b in zip(titles, labels, strict=False)) or "/".join(titles)
    name, text = spelled([f.name for f in families]), spelled([f.text for f in families])
    return competing(causes, name, titles[0] if len(set(families)) == 1 else title, text)


def _share(text: str) -> float:
    try:
        share = float(text)
    except ValueError:
        share = np.nan
    if not 0 <= share < 1:
        raise InputError(
            f"{UNKNOWN_CAUSE} is the share of failures whose cause is not recorded. It must "
            f"be at least 0 and below 1, not {text!r}."
        )
    return share


@cache
def competing(causes: Causes, name: str, title: str, text: str) -> Competing:
    """`name`, `title` and `text` are those of the model that was asked for."""
    families = causes.families
    _check(families)
    own = [
        [each if each.name in causes.shared else each.at(label) for each in family.parameters]
        for family, label in zip(families, causes.labels, strict=True)
    ]
    parameters = {each.name: each for row in own for each in row}
    for each in (each for row in own for each in row if each != parameters[each.name]):
        raise InputError(f"{each.name} cannot be shared: its range differs between the causes.")
    places = {name: at for at, name in enumerate(parameters)}
    survivals = (_numbered(families[at], row, at + 1) for at, row in enumerate(own))
    return Competing(
        name=name,
        title=title,
        parameters=tuple(parameters.values()),
        defines="survival",
        formula=prod(survivals),
        varies=next(iter(parameters)),
        limits=tuple(limit for at in range(len(families)) for limit in _limits(causes, at)),
        # As for one family, only a typed one is searched for spikes and idle parameters.
        spelling=text if any(each.spelling for each in families) else None,
        remake=(competing, (causes, name, title, text)),
        is_familiar=all(each.is_familiar for each in families),
        support=families[0].support,
        notes=tuple(dict.fromkeys(note for each in families for note in each.notes)),
        causes=causes,
        columns=tuple(tuple(places[each.name] for each in row) for row in own),
    )


def _check(families: Sequence[Family]) -> None:
    if not 2 <= len(families) <= MOST_CAUSES:
        raise InputError(
            f"Competing risks need from 2 to {MOST_CAUSES} causes, and there are {len(families)}."
        )
    for each in families:
        if each.is_discrete:
            raise InputError(
                f"A cause cannot have the {each.title} distribution: with counts, two causes "
                "could strike at once. Give a continuous family, and the option resolution."
            )
        if isinstance(each, Composite) and each.kind != CURE:
            raise InputError(
                f"A cause cannot have a {each.kind} of two families: nothing would keep their "
                "order. Give each of the two a cause of its own."
            )
        if each.support.moving_ends:
            raise InputError(
                f"A cause cannot have the {each.title} distribution, whose support ends at a "
                "parameter. To fit it to one cause alone, give that cause as the failed-value."
            )
        if each.support != families[0].support:
            raise InputError(
                f"The causes need one support, but the {families[0].title} distribution has "
                f"{families[0].support.words} and the {each.title} {each.support.words}."
            )


def _numbered(family: Family, own: Sequence[Parameter], number: int) -> sympy.Expr:
    names = (each.kind for each in own if each.place is not None)
    return family.survival.xreplace({sympy.Symbol(n): sympy.Symbol(f"{n}_{number}") for n in names})


def _limits(causes: Causes, at: int) -> list[Limit]:
    """Those in which one cause's law becomes another family, and the other causes stay."""
    families, label = causes.families, causes.labels[at]
    found = []
    for limit in () if causes.shared else families[at].limits:
        if limit.family is not None and limit.family.support == families[at].support:
            parts = (*families[:at], limit.family, *families[at + 1 :])
            pairs = list(zip(causes.labels, parts, strict=True))
            text = f"{CAUSES}({', '.join(f'{own}={each.text}' for own, each in pairs)})"
            title = listing(f"{each.title} ({own})" for own, each in pairs)
            there = competing(replace(causes, families=parts), text, title, text)
            found.append(Limit(f"{limit.parameter}[{label}]", limit.toward, title, there))
    return found
