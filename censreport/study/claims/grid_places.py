"""What can be claimed of a simulation's cells and of a family's described members."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from censreport.simulation.measures import MEASURES
from censreport.study.claims.paths import every_number, says_infinite
from censreport.study.claims.places import Chance, Named, Place, Value, confusable
from censreport.study.plain import Record

if TYPE_CHECKING:
    from censreport.study.simulation_grid import Simulation

_OF_INTERVAL = ("lower", "upper", "length", "median_length", "coverage", "no_interval")
_SHARES = ("coverage", "no_interval", "failed", "boundary", "doubtful")
_SQUARES = {"rmse": "mse", "sd": "variance", "mean_se": "mean_variance"}
_UNPREFIXED = ("summary", "moments", "quantiles", "functions", "generating")


def outline(simulation: Simulation) -> Record:
    """The rows that a simulation will have, with no numbers in them."""
    rows = [
        {
            "cell": entry.cell,
            "model": entry.job.cell.model,
            "truth": entry.job.truth,
            "design": entry.job.design.to_dict(),
            "design_label": entry.design_label,
            "n": entry.job.design.units,
            "change_times": entry.job.cell.change_times,
            "method": entry.job.estimator.method,
            "prior": entry.prior_label,
            "loss": loss,
            "interval": kind,
            "target": target.key,
        }
        for entry in simulation.entries
        for loss in entry.job.losses
        for kind in entry.job.request.kinds or [None]
        for target in entry.job.targets
    ]
    return {"rows": rows}


def simulation_places(part: str, record: Record) -> Iterator[Place]:
    cells: dict[int, list[Record]] = {}
    for row in record["rows"]:
        cells.setdefault(row["cell"], []).append(row)
    of_estimate = [name for name in MEASURES if name not in (*_OF_INTERVAL, "true_value")]
    for number, rows in cells.items():
        first = rows[0]
        stated = _briefly(first["truth"]) | {"n": first["n"], "design": first["design_label"]}
        if first.get("change_times"):
            stated["change_time"] = ";".join(f"{time:g}" for time in first["change_times"])
        labels = {"part": part, "model": first["model"], "cell": cell_words(stated)}
        facts = first["design"] | first["truth"] | stated | {"cell": number}
        yield Place(labels, partial(_of_cell, rows), facts)
        for column, measures in (("loss", of_estimate), ("interval", _OF_INTERVAL)):
            groups: dict[tuple[str | None, ...], list[Record]] = {}
            for row in rows:
                groups.setdefault((row["method"], row.get("prior"), row.get(column)), []).append(
                    row
                )
            for names, own in groups.items():
                pairs = zip(("method", "prior", column), names, strict=True)
                more = {key: name for key, name in pairs if name}
                if column == "loss" or column in more:
                    yield Place(labels | more, partial(_measured, own, measures), facts)


def cell_words(settings: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in settings.items()
    )


def _briefly(truth: Mapping[str, float]) -> dict[str, float]:
    """A parameter that is the same in every block is named once, without its block."""
    copies: dict[str, set[float]] = {}
    for name, value in truth.items():
        copies.setdefault(name.partition("[")[0], set()).add(value)
    brief = {}
    for name, value in truth.items():
        stem = name.partition("[")[0]
        brief[stem if len(copies[stem]) == 1 else name] = value
    return brief


def _of_cell(rows: Sequence[Record]) -> Named:
    for row in rows:
        truth = row.get("true_value")
        reason = row.get("reason") if truth is None else None
        yield f"true_value({row['target']})", Value(truth, reason=reason)
    yield from every_number(rows[0]["design"] | {"n": rows[0]["n"]})


def _measured(rows: Sequence[Record], measures: Sequence[str]) -> Named:
    for row in {row["target"]: row for row in rows}.values():
        values = {name: _measure(row, name) for name in measures}
        for root, square in _SQUARES.items():
            if root in values:
                names = ("rmse", "mse") if root == "rmse" else ("se", "variance")
                values[root], values[square] = confusable(values[root], values[square], *names)
        for name, value in values.items():
            yield f"{name}({row['target']})", value
            if name in ("lower", "upper", "length"):
                yield f"mean_{name}({row['target']})", value
            elif name in _SHARES and name not in _OF_INTERVAL:
                yield name, value


def _measure(row: Record, name: str) -> Value:
    if row.get(name) is None:
        return Value(None, reason=row.get("reason"))
    chance = Chance(row["mcse"].get(name), row["replicates"], name in _SHARES)
    is_robust = name in _SHARES or name.startswith("median")
    caution = row["cautions"].get("interval" if name in _OF_INTERVAL else "estimate")
    return Value(row[name], reason=None if is_robust else caution, chance=chance)


def description_places(part: str, record: Record) -> Iterator[Place]:
    for at, member in enumerate(record["members"]):
        ratios = {
            f"{name}({each['time']:.12g}; over member {pair['second'] + 1})": each[key]
            for pair in record["orderings"]
            if pair["first"] == at
            for each in pair["density_ratio"]
            for key, name in (("ratio", "density_ratio"), ("slope", "density_ratio_slope"))
        }
        own = member | {"functions": member["functions"] | ratios}
        labels = {"part": part, "model": record["model"], "cell": cell_words(member["parameters"])}
        yield Place(labels, partial(_properties, own), member["parameters"])


def _properties(member: Record) -> Named:
    for group, entries in member.items():
        if group == "parameters" or not isinstance(entries, Mapping):
            continue
        for name, entry in entries.items():
            if isinstance(entry, Mapping) and "value" in entry:
                reason = entry.get("reason")
                is_absent = says_infinite(reason) or str(reason).startswith("undefined")
                value = Value(entry["value"], reason=reason, is_absent=is_absent)
                yield (name if group in _UNPREFIXED else f"{group}.{name}"), value
                if group == "entropy":
                    yield (
                        name.replace("(", "_entropy(") if "(" in name else f"{name}_entropy",
                        value,
                    )
    yield from every_number({key: member[key] for key in ("hazard_shape", "modes")})
