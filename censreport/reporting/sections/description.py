"""The properties of chosen members of a family: a column for each member."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from string import ascii_uppercase

from censreport.grouping import grouped
from censreport.records.descriptions import (
    MEASURE_GROUPS,
    USUAL_SECTIONS,
    DescriptionRecord,
    Group,
    MemberRecord,
    Order,
    Property,
)
from censreport.records.results import Provenance
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Equation,
    Gallery,
    Outline,
    Paragraph,
)
from censreport.reporting.expressions import set_definition, set_expression, set_values
from censreport.reporting.figures.members import charts, grid_charts, share_charts
from censreport.reporting.names import Names
from censreport.reporting.numbers import Number, brief, significant
from censreport.reporting.table import Cell, Column, Table, TableRow, tabulated
from censreport.reporting.text import Lines, Math, Named, Text, capitalised, separated
from censreport.words import listing

DIGITS = 6
_GRID_DIGITS = 4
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
    "order_moments": ("Moments of order statistics", ""),
    "spread": (
        "Deviations, and skewness and kurtosis from quantiles",
        "Bowley's skewness is from the quartiles. Moors' kurtosis is from the octiles, and is "
        "1.233 for a normal law.",
    ),
    "incomplete_moments": (
        "Incomplete moments",
        "Each is the integral of a power of x times the density, up to the stated time.",
    ),
    "inequality": ("Gini index, and Lorenz and Bonferroni curves", ""),
    "risk": (
        "Value at risk (VaR) and tail value at risk (TVaR)",
        "VaR(p) is the quantile at p, and TVaR(p) the mean of the quantiles above it.",
    ),
    "information": (
        "Tsallis entropy and extropy",
        "The extropy is minus half the integral of the squared density.",
    ),
}
_OF_COUNTS = {
    "summary": "The dispersion index is the variance over the mean. The normal kurtosis is 3.",
    "functions": "The reliability at k is P(X > k), and the hazard is P(X = k) over P(X >= k).",
    "incomplete_moments": "Each sums a power of k times the mass, up to the stated count.",
    "information": "The extropy is minus the sum of (1 - p) log(1 - p) over the masses p.",
    "generating": "The MGF at t is E exp(tX), and the CGF is its logarithm.",
}
_SECTIONS: dict[str, tuple[str, tuple[Group, ...]]] = {
    "moments": ("Moments and quantiles", ("summary", "moments", "quantiles", "truncated")),
    "spread": ("Deviations and incomplete moments", ("spread", "incomplete_moments")),
    "inequality": ("Inequality and risk", ("inequality", "risk")),
    "aging": ("Aging", ("functions", "residual_life", "reversed_residual_life")),
    "generating": ("Generating functions and entropy", ("generating", "entropy")),
    "tsallis": ("Tsallis entropy and extropy", ("information",)),
    "samples": ("Order statistics", ("order_statistics",)),
    "order-moments": ("Moments of order statistics", ("order_moments",)),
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
    swept = grid_charts(description, key, names).values()
    grid: list[Block] = [*_grid_tables(description, key, names), *_galleries(swept)]
    found.append(("grid", "Dependence on the parameters", grid))
    for name, (heading, groups) in _SECTIONS.items():
        drawn = share_charts(description, key, names).values() if "inequality" in groups else ()
        blocks: list[Block] = [*_tables(description, groups, key, names), *_galleries(drawn)]
        found.append((name, heading, blocks))
    found.append(("orderings", "Orderings", [*_ordering_tables(description, key)]))
    return [section for section in found if section[0] in _chosen(description)]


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
    """Those of the chosen sections."""
    chosen = _chosen(description)
    groups = {group for name, (_, own) in _SECTIONS.items() if name in chosen for group in own}
    return [
        *(_grid_tables(description, key, names) if "grid" in chosen else ()),
        *_tables(description, (group for group in _GROUPS if group in groups), key, names),
        *(_ordering_tables(description, key) if "orderings" in chosen else ()),
    ]


def _chosen(description: DescriptionRecord) -> Collection[str]:
    return description.get("shown", {}).get("sections", USUAL_SECTIONS)


def _galleries(drawn: Collection[Chart]) -> list[Gallery]:
    return [Gallery(list(drawn))] if drawn else []


def _tables(
    description: DescriptionRecord, groups: Iterable[Group], key: str, names: Names
) -> list[Table]:
    """Counts, and results from an earlier version, lack some groups."""
    return [_table(description, g, key, names) for g in groups if description["members"][0][g]]


def _grid_tables(description: DescriptionRecord, key: str, names: Names) -> list[Table]:
    """The parameter that runs fastest stands last."""
    if "grid" not in description:
        return []
    grid, model = description["grid"], description["model"]
    first = grid["rows"][0]
    stated = sorted(first["parameters"], key=lambda name: name == grid.get("over"))
    columns = [Column(names.symbol(model, name), groups=name != stated[-1]) for name in stated]
    columns += [Column(names.symbol("", name)) for name in first["values"]]
    rows: list[list[Cell]] = [
        [
            *(Number(x := row["parameters"][name], brief(x, 7)) for name in stated),
            *(_cell(entry, _GRID_DIGITS) for entry in row["values"].values()),
        ]
        for row in grid["rows"]
    ]
    notes = [set_definition(*each, names, model) for each in grid.get("formulas", {}).items()]
    entries = (entry for row in grid["rows"] for entry in row["values"].values())
    whys = grouped((entry for entry in entries if "reason" in entry), lambda entry: entry["cause"])
    for cause, own in whys.items():
        reasons = [_with_power(why) for why in dict.fromkeys(entry["why"] for entry in own)]
        notes.append((f"{capitalised(cause)}: ", separated(reasons, "; "), "."))
    caption = f"Properties of the {names.family(model)} distribution over its parameters."
    return [Table(f"{key}-grid", caption, columns, rows, notes)]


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
        is_quantity = group in MEASURE_GROUPS
        shown = names.symbol("", name) if is_quantity else set_expression(name, names, "")
        return words if names.as_typed else Named(shown, words)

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
    headings = (_heading(*pair, description, names) for pair in zip(letters, members, strict=True))
    columns = [Column("Property"), *map(Column, headings)]
    return Table(f"{key}-{group.replace('_', '-')}", f"{caption}.", columns, rows, notes)


def _heading(letter: str, member: MemberRecord, described: DescriptionRecord, names: Names) -> Text:
    """On a page a table may stand far from the list of members, so it repeats their values."""
    if names.as_typed or not described["members"][1:] or "blocks" in described:
        return letter
    values = [
        set_values({k: v}, names, described["model"], 4) for k, v in member["parameters"].items()
    ]
    return Named(Lines((letter, *values)), letter)


def _with_power(words: str) -> Text:
    match _POWER.split(words, maxsplit=1):
        case [before, base, power, after]:
            return (before, Math(f"{base}^{{{power}}}", f"{base}^{power}"), after)
    return words


def _cell(entry: Property, digits: int = DIGITS) -> Cell:
    return significant(entry["value"], digits) or entry["cause"]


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
