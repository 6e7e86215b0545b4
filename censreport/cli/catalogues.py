"""models, methods and datasets: what comes built in."""

from typing import Any

from censreport.cli.output import show


def models(*, json: bool = False) -> None:
    """List the families, with their formulas and parameters."""
    from censreport.families import FAMILIES
    from censreport.records.catalogues import Families, FamilyEntry
    from censreport.reporting import Table, View
    from censreport.reporting.table import Column
    from censreport.study.formulas import cdf_formula

    records: list[FamilyEntry] = []
    rows = []
    for family in FAMILIES.values():
        ranges = {parameter.name: parameter.range_text for parameter in family.parameters}
        cdf = cdf_formula(family)
        records.append(
            {
                "model": family.name,
                "title": family.title,
                "parameters": ranges,
                "cdf": cdf,
                "has_scale": family.has_scale,
                "varies": family.varies,
            }
        )
        named = (
            name if text == "positive" else f"{name} ({text})" for name, text in ranges.items()
        )
        rows.append([family.name, family.title, ", ".join(named), cdf["text"]])
    note = (
        "Parameters are positive unless a range is given. Phi is the normal cdf, and P the "
        "regularised lower incomplete gamma function."
    )
    columns = [Column("Model"), Column("Name", drop_order=1), Column("Parameters"), Column("Cdf")]
    table = Table("models", "The built-in families.", columns, rows, [note])
    show(Families(models=records), lambda: View([table]), json)


def methods(*, json: bool = False) -> None:
    """List the methods of estimation, the kinds of interval and the quantities."""
    from censreport.inference import INTERVALS, METHODS, QUANTITIES
    from censreport.inference.methods import kinds_of
    from censreport.records.catalogues import Methods
    from censreport.reporting import Table, View
    from censreport.reporting.table import Column

    lists: Methods = {
        "methods": [
            {
                "method": name,
                "title": each.title,
                "intervals": [
                    k for k in kinds_of(name) if each.has_profile or not INTERVALS[k].is_searched
                ],
            }
            for name, each in METHODS.items()
        ],
        "intervals": [
            {"interval": name, "title": each.words.format(noun="intervals")}
            for name, each in INTERVALS.items()
        ],
        "quantities": [
            {
                "quantity": name,
                "argument": each.argument or "",
                "usual": "yes" if each.in_analyses else "no",
            }
            for name, each in QUANTITIES.items()
        ],
    }

    def table(key: str, records: Any) -> Table:
        rows = [[", ".join(v) if isinstance(v, list) else v for v in r.values()] for r in records]
        return Table(key, f"The {key}.", [Column(name.capitalize()) for name in records[0]], rows)

    show(lists, lambda: View([table(*pair) for pair in lists.items()]), json)


def datasets(*, json: bool = False) -> None:
    """List the bundled data sets. --json adds their credits."""
    from censreport import data
    from censreport.records.catalogues import DatasetEntry, Datasets
    from censreport.reporting import Table, View
    from censreport.reporting.table import Column

    found = data.datasets().values()
    records = [
        DatasetEntry(name=each.name, description=each.description, credit=each.credit)
        for each in found
    ]
    rows = [[each.name, each.description] for each in found]
    table = Table("datasets", "The bundled data sets.", [Column("Name"), Column("Data")], rows)
    show(Datasets(datasets=records), lambda: View([table]), json)
