"""The properties of chosen members of a family: a column for each member."""

from __future__ import annotations

import re
from collections.abc import Sequence
from string import ascii_uppercase

from censreport.records.descriptions import DescriptionRecord, Group, MemberRecord, Order, Property
from censreport.records.results import Provenance
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import (
    Block,
    Bullets,
    Equation,
    Gallery,
    Outline,
    Paragraph,
)
from censreport.reporting.expressions import set_expression, set_values
from censreport.reporting.figures.members import charts
from censreport.reporting.names import Names
from censreport.reporting.numbers import brief, significant
from censreport.reporting.table import Cell, Column, Table, TableRow, tabulated
from censreport.reporting.text import Math, Named, Text, capitalised
from censreport.words import listing

DIGITS = 6
_SOFTWARE = ("censreport", "Python", "NumPy", "SciPy", "SymPy")
_GROUPS: dict[Group, tuple[str, str]] = {
    "summary": ("Summary", "The kurtosis of a normal law is 3."),
    "moments": ("Raw and inverse moments", ""),
    "quantiles": ("Quantiles", ""),
    "functions": (
        "Functions of time",
        "The reversed hazard is f(t)/F(t), and the aging intensity is t h(t)/H(t).",
    ),
    "residual_life": ("Residual life", "The law of X - age, given that X exceeds the age."),
    "reversed_residual_life": (
        "Reversed residual life",
        "The law of age - X, given that X is at most the age.",
    ),
    "truncated": ("Truncated life", "The law of X, given that it lies between the two times."),
    "generating": (
        "Generating functions",
        "The MGF at t is E exp(tX), the CGF is its logarithm, and the inverse MGF is E exp(t/X).",
    ),
    "entropy": ("Shannon and Rényi entropy", "In natural logarithms."),
    "order_statistics": (
        "Order statistics, median and range of a complete sample",
        "The joint density is that of the range and the minimum.",
    ),
}
_OF_COUNTS = {
    "summary": "The dispersion index is the variance over the mean. The normal kurtosis is 3.",
    "functions": "The reliability at k is P(X > k), and the hazard is P(X = k) over P(X >= k).",
    "generating": "The MGF at t is E exp(tX), and the CGF is its logarithm.",
}
_SECTIONS: dict[str, tuple[str, tuple[Group, ...]]] = {
    "moments": ("Moments and quantiles", ("summary", "moments", "quantiles", "truncated")),
    "aging": ("Aging", ("functions", "residual_life", "reversed_residual_life")),
    "generating": ("Generating functions and entropy", ("generating", "entropy")),
    "samples": ("Order statistics", ("order_statistics",)),
}
_POWER = re.compile(r"([xf])\^([-+\d.e]+)")
_ORDERS: dict[Order, str] = {
    "stochastic": "Stochastic",
    "hazard_rate": "Hazard rate",
    "likelihood_ratio": "Likelihood ratio",
}


def stem(number: int) -> str:
    return f"properties-{number}"


def title(description: DescriptionRecord, names: Names) -> str:
    family = names.family(description["model"])
    return description.get("title", f"Properties of the {family} distribution")


def outline(
    description: DescriptionRecord, key: str, provenance: Provenance, names: Names
) -> Outline:
    versions = ", ".join(f"{name} {provenance['versions'][name]}" for name in _SOFTWARE)
    method = Paragraph(
        "Integrals are numerical. Whether one is finite is decided beforehand, from the rate at "
        "which each tail falls. Shapes and orders are checked on a grid of times, which is "
        f"evidence and not proof. R does not check these values. Software: {versions}."
    )
    first = [*opening(description, names), Gallery(charts(description, key, names)), method]
    found: Outline = [("distribution", "Distribution", first)]
    for name, (heading, groups) in _SECTIONS.items():
        found.append((name, heading, [*_tables(description, groups, key, names)]))
    return [*found, ("orderings", "Orderings", [*_ordering_tables(description, key)])]


def fitted_blocks(found: Analysed, key: str) -> list[Block]:
    """The properties of the fit that has them, if they were asked for."""
    fit = next((fit for fit in found.fits if "properties" in fit), None)
    if fit is None:
        return []
    described = fit["properties"]
    if "reason" in described:
        return [Paragraph(described["reason"])]
    blocks = zip(ascii_uppercase, described.get("blocks", ()), strict=False)
    whose = listing(f"{letter} is block {label}" for letter, label in blocks)
    lead = (
        f"These are the properties of the {found.family(fit)} model at its estimates by "
        f"{found.method_title(fit['method'])}"
        f"{', at use conditions' if 'stress' in fit else ''}. They are numerical, come "
        f"without intervals, and are not checked in R.{f' {whose}.' if whose else ''}"
    )
    return [Paragraph(lead), *opening(described, found.names), *tables(described, key, found.names)]


def opening(description: DescriptionRecord, names: Names) -> list[Block]:
    members, model = description["members"], description["model"]
    items: list[Text] = [
        (
            f"{letter}: " if members[1:] else "",
            set_values(member["parameters"], names, model, 7),
            f". {_shape(member)}",
        )
        for letter, member in zip(ascii_uppercase, members, strict=False)
    ]
    lead = Paragraph((names.model(model), " distribution:"))
    return [lead, Equation(names.formula(model, description["cdf"])), Bullets(items)]


def tables(description: DescriptionRecord, key: str, names: Names) -> list[Table]:
    return _tables(description, [*_GROUPS], key, names) + _ordering_tables(description, key)


def _tables(
    description: DescriptionRecord, groups: Sequence[Group], key: str, names: Names
) -> list[Table]:
    first = description["members"][0]
    return [_table(description, group, key, names) for group in groups if first[group]]


def _shape(member: MemberRecord) -> str:
    shape, modes = member["hazard_shape"], member["modes"]
    turns = listing(map(brief, shape["turning_points"]))
    words = f"Hazard: {shape['name']}{f', turning at {turns}' if turns else ''}."
    return words + (f" The density peaks at {listing(map(brief, modes))}." if modes[1:] else "")


def _table(description: DescriptionRecord, group: Group, key: str, names: Names) -> Table:
    (caption, definition), members = _GROUPS[group], description["members"]

    if "is_discrete" in description:
        definition = _OF_COUNTS.get(group, definition)

    def label(name: str) -> Text:
        words = name.replace("_", " ")
        # Of no model, since "mean" here is never the parameter of that name.
        return words if names.as_typed else Named(set_expression(name, names, ""), words)

    letters = list(ascii_uppercase[: len(members)]) if members[1:] else ["Value"]
    rows: list[list[Cell]] = [
        [label(name), *(_cell(member[group][name]) for member in members)]
        for name in members[0][group]
    ]
    whose: dict[tuple[str, str], dict[str, None]] = {}
    for letter, member in zip(letters, members, strict=True):
        for entry in member[group].values():
            if "reason" in entry:
                whose.setdefault((entry["cause"], entry["why"]), {})[letter] = None
    notes: list[Text] = [definition] if definition else []
    for (cause, why), owners in whose.items():
        owner = f" for {listing(owners)}" if members[1:] else ""
        notes.append((f"{capitalised(cause)}{owner}: ", _with_power(why), "."))
    columns = [Column("Property"), *map(Column, letters)]
    return Table(f"{key}-{group.replace('_', '-')}", f"{caption}.", columns, rows, notes)


def _with_power(words: str) -> Text:
    match _POWER.split(words, maxsplit=1):
        case [before, base, power, after]:
            return (before, Math(f"{base}^{{{power}}}", f"{base}^{power}"), after)
    return words


def _cell(entry: Property) -> Cell:
    return significant(entry["value"], DIGITS) or entry["cause"]


def _ordering_tables(description: DescriptionRecord, key: str) -> list[Table]:
    rows: list[TableRow] = []
    for pair in description["orderings"]:
        first, second = ascii_uppercase[pair["first"]], ascii_uppercase[pair["second"]]
        words = {"smaller": f"{first} is smaller", "larger": f"{second} is smaller"}
        verdicts: TableRow = {name: words.get(pair[k], pair[k]) for k, name in _ORDERS.items()}
        rows.append({"Pair": f"{first} and {second}", **verdicts})
    note = (
        "The smaller life has, at every time, the lower reliability, the higher hazard, or a "
        "density that falls against the other's. Each order implies those to its left."
    )
    found = tabulated(f"{key}-orderings", "Orderings.", rows, [note])
    return [table for table in (found, _ratio_table(description, key)) if table.rows]


def _ratio_table(description: DescriptionRecord, key: str) -> Table:
    rows: list[list[Cell]] = []
    notes: dict[str, None] = {}
    for pair in description["orderings"]:
        name = f"{ascii_uppercase[pair['first']]} over {ascii_uppercase[pair['second']]}"
        for each in pair.get("density_ratio", ()):
            entries = each["ratio"], each["slope"]
            rows.append([name, f"{each['time']:.12g}", *map(_cell, entries)])
            notes |= {f"{capitalised(e['reason'])}.": None for e in entries if "reason" in e}
    columns = [Column("Pair", groups=True), *map(Column, ("Time", "Ratio", "Slope"))]
    caption = "The ratio of two densities, and its slope in time."
    return Table(f"{key}-density-ratio", caption, columns, rows, list(notes))
