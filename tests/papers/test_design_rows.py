"""The design tables of Hasan, Al-Mosawi and Qader, regenerated from a study file."""

import csv
import math
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from censreport.study import read_study
from tests.papers.published import rows

FOLDER = Path(__file__).parent / "designs"


@cache
def table(number):
    grids = read_study(FOLDER / "tables.toml").plans
    return next(grid for grid in grids if grid.heading["name"] == f"table-{number}").record()


def plans(**keys):
    return read_study({"plan": [{"model": "gie", **keys}]}).plans[0].record()["rows"]


def of_tables(*tables):
    return [row for row in rows() if row.paper == "hasan-gied" and row.table in tables]


def ours(row):
    """The one plan whose settings are those of the published cell."""
    *pairs, scheme = row.data.split()
    values = {name: float(value) for name, value in (pair.split("=") for pair in pairs)}
    wanted = {
        "params": {name: values[name] for name in ("alpha", "lambda")},
        "n": values.get("n"),
        "censored": values.get("h"),
        "proportions": None if scheme == "EP" else scheme,
        "criterion": row.method[0].upper() if "optimal" in row.method else None,
    }
    (found,) = (
        plan
        for plan in table(row.table)["rows"]
        if all(value in (None, plan["settings"].get(key)) for key, value in wanted.items())
    )
    return found


def numbers(text):
    return np.array(text.split(";"), dtype=float).tolist()


def optimum(row):
    return float(re.search(r"(?:Trace|Determinant) ([\d.]+) at the", row.note)[1])


def is_as_good(plan, other):
    ratio = plan["criterion"] / other["criterion"]
    return (ratio if plan["settings"]["criterion"] == "D" else 1 / ratio) >= 1 - 1e-12


def test_equal_probability_times():
    cells = of_tables("14", "15")
    assert len(cells) == 258
    for row in cells:
        plan = ours(row)
        unrounded = re.search(r"without the floor ([\d.]+)", row.note)
        if row.recomputed:
            time = plan["times"][int(row.quantity[1:]) - 1]
            assert time == pytest.approx(float(unrounded[1]) if unrounded else row.value), row
        else:
            assert plan["status"] == "infeasible", row


@pytest.mark.parametrize(("number", "last"), [("14", "t5"), ("15", "t10")])
def test_a_plan_is_feasible_just_where_its_last_time_exists(number, last):
    finished = [ours(row) for row in of_tables(number) if row.quantity == last and row.recomputed]
    feasible = [plan for plan in table(number)["rows"] if plan["status"] == "feasible"]
    assert feasible == finished


@pytest.mark.parametrize("number", ["16", "17", "18"])
def test_optimal_times_beat_every_printed_cell(number):
    with (FOLDER / "printed-times.csv").open(encoding="utf-8", newline="") as file:
        cells = [cell for cell in csv.DictReader(file) if cell["table"] == number]
    shares = table(number)["labels"]["proportions"]
    cases = [
        {key: cell[key] for key in ("params", "criterion", "times")}
        | {"n": int(cell["n"]), "proportions": {cell["scheme"]: shares[cell["scheme"]]}}
        for cell in cells
    ]
    printed = {}
    for theirs in plans(cases=cases):
        settings = theirs["settings"] | {"times": "optimal"}
        (best,) = (plan for plan in table(number)["rows"] if plan["settings"] == settings)
        assert is_as_good(best, theirs)
        assert theirs["best"]["criterion"] == best["criterion"]
        printed[str(best["settings"])] = theirs
    assert len(printed) == (48 if number == "16" else 24)
    for row in of_tables(number):
        best = ours(row)
        theirs = printed[str(best["settings"])]
        stated = re.search(r"([\d.]+) at the printed ones \(efficiency ([\d.]+)", row.note)
        assert theirs["times"] == numbers(row.printed)
        assert theirs["criterion"] == pytest.approx(float(stated[1]))
        assert theirs["efficiency"] == pytest.approx(float(stated[2]), abs=5.1e-4)
        assert best["criterion"] == pytest.approx(optimum(row), rel=1e-5)


@pytest.mark.parametrize("number", ["19", "20"])
def test_optimal_removals_match_an_independent_search(number):
    """The pre-specified rows do not give their times, and cannot be checked. With ten
    inspections the paper tries only the schemes that remove all at one of them."""
    cells = [row for row in of_tables(number) if row.data.endswith("EP")]
    assert len(cells) == 36
    for row in cells:
        plan, printed = ours(row), [int(units) for units in numbers(row.printed)]
        settings = plan["settings"]
        assert plan["removed"] == numbers(row.recomputed), row
        assert plan["criterion"] == pytest.approx(optimum(row))
        if number == "20":
            assert plan["efficiency"] < 1, "the free search does better"
        if sum(printed) == math.floor(settings["n"] * settings["censored"]):
            (theirs,) = plans(**settings | {"removed": printed, "against": "none"})
            assert is_as_good(plan, theirs)
            if stated := re.search(r"Printed scheme gives ([\d.]+)", row.note):
                assert theirs["criterion"] == pytest.approx(float(stated[1]))
