"""What can be claimed of a simulation's cells and of a family's described members."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from censreport.families.naming import name_of
from censreport.grouping import grouped
from censreport.records.descriptions import (
    GROUPS,
    UNPREFIXED,
    DescriptionRecord,
    MemberRecord,
    Property,
)
from censreport.records.reasons import INFINITE, UNDEFINED, cause_of
from censreport.records.simulations import MeasureName, SimulationRecord, SimulationRow
from censreport.simulation.measures import MEASURES, of_topic
from censreport.study.claims.paths import every_number
from censreport.study.claims.places import Chance, Named, Place, Value, confusable, missing

_SQUARES = {"rmse": "mse", "sd": "variance", "mean_se": "mean_variance"}
_UNPREFIXED = (*UNPREFIXED, "generating")


def simulation_places(part: str, record: SimulationRecord) -> Iterator[Place]:
    of_estimate = [
        name for name in (*of_topic("estimate"), *of_topic("outcome")) if name != "true_value"
    ]
    for number, rows in grouped(record["rows"], lambda row: row["cell"]).items():
        first = rows[0]
        stated = {**first["brief_truth"], "n": first["n"], "design": first["design_label"]}
        if first.get("change_times"):
            stated["change_time"] = ";".join(f"{time:g}" for time in first["change_times"])
        labels = {"part": part, "model": name_of(first["model"]), "cell": cell_words(stated)}
        facts = {**first["design"], **first["truth"], **stated, "cell": number}
        yield Place(labels, partial(_of_cell, rows), facts)
        for how, own in grouped(rows, partial(_how, "loss")).items():
            yield Place(labels | dict(how), partial(_measured, own, of_estimate), facts)
        with_interval = (row for row in rows if row["interval"])
        for how, own in grouped(with_interval, partial(_how, "interval")).items():
            yield Place(labels | dict(how), partial(_measured, own, of_topic("interval")), facts)


def _how(column: Literal["loss", "interval"], row: SimulationRow) -> tuple[tuple[str, str], ...]:
    labels = {"method": row["method"], "prior": row.get("prior"), column: row.get(column)}
    return tuple((key, label) for key, label in labels.items() if label)


def cell_words(settings: Mapping[str, object]) -> str:
    return ", ".join(
        f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in settings.items()
    )


def _of_cell(rows: Sequence[SimulationRow]) -> Named:
    for row in rows:
        reason = row.get("reason") if row["true_value"] is None else None
        yield ("true_value", row["target"]), Value(row["true_value"], reason=reason)
    yield from every_number(rows[0]["design"] | {"n": rows[0]["n"]})


def _measured(rows: Sequence[SimulationRow], measures: Sequence[MeasureName]) -> Named:
    for target, row in {row["target"]: row for row in rows}.items():
        values: dict[str, Value] = {name: _measure(row, name) for name in measures}
        for root, square in _SQUARES.items():
            if root in values:
                names = ("rmse", "mse") if root == "rmse" else ("se", "variance")
                values[root], values[square] = confusable(values[root], values[square], *names)
        for name in measures:
            yield (name, target), values[name]
            if name in ("lower", "upper", "length"):
                yield (f"mean_{name}", target), values[name]
            elif MEASURES[name].about == "outcome":
                yield name, values[name]


def _measure(row: SimulationRow, name: MeasureName) -> Value:
    measure = MEASURES[name]
    if row[name] is None:
        return Value(None, reason=row.get("reason"))
    chance = Chance(row["mcse"].get(name), row["replicates"], measure.is_share)
    caution = None if measure.is_robust else row["cautions"].get(measure.about)
    return Value(row[name], reason=caution, chance=chance)


def description_places(part: str, record: DescriptionRecord) -> Iterator[Place]:
    for at, member in enumerate(record["members"]):
        ratios = {
            f"{name}({each['time']:.12g}; over member {pair['second'] + 1})": entry
            for pair in record["orderings"]
            if pair["first"] == at
            for each in pair["density_ratio"]
            for name, entry in (
                ("density_ratio", each["ratio"]),
                ("density_ratio_slope", each["slope"]),
            )
        }
        own = member | {"functions": {**member["functions"], **ratios}}
        labels = {"part": part, "model": record["model"], "cell": cell_words(member["parameters"])}
        yield Place(labels, partial(_properties, own), member["parameters"])
    for row in record["grid"]["rows"] if "grid" in record else ():
        # A member has its own place, and only the rest of its row is added to that.
        known = [m for m in record["members"] if m["parameters"] == row["parameters"]]
        given = {name for member in known for name, _ in _properties(member)}
        values = {name: _value(entry) for name, entry in row["values"].items() if name not in given}
        labels = {"part": part, "model": record["model"], "cell": cell_words(row["parameters"])}
        yield Place(labels, partial(iter, values.items()), row["parameters"])


def _value(entry: Property) -> Value:
    value = missing(entry) if entry["value"] is None else Value(entry["value"])
    return replace(value, is_absent=cause_of(entry) in (INFINITE, UNDEFINED))


def _properties(member: MemberRecord) -> Named:
    for group in GROUPS:
        for name, entry in member[group].items():
            value = _value(entry)
            yield (name if group in _UNPREFIXED else f"{group}.{name}"), value
            if "full_name" in entry:
                yield entry["full_name"], value
    yield from every_number({key: member[key] for key in ("hazard_shape", "modes")})
