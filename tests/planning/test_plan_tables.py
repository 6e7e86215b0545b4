"""[[plan]] tables in study files, and the whole removals that they search."""

import csv
import math
from itertools import product

import numpy as np
import pytest

import censreport as cr
from censreport.cli import main
from censreport.study import load_results, read_study

GIE = {"model": "gie", "params": "alpha=1.5,lambda=1"}
STUDY = """
[[plan]]
name = "equal"
title = "Times <b>&"
model = "exponential"
params = [{ rate = 1 }, "rate=2"]
n = 20
censored = 0.5
times = "equal-probability"
proportions = { "a_%" = [0, 1], heavy = "0.9,1" }

[[plan]]
model = "exponential"
params = "rate=1"
m = 4
cases = [{ n = [6, 8] }, { n = 5, removed = "1,0*3" }]
sensitivity = true
"""


def rows(**keys):
    return read_study({"plan": [keys]}).plans[0].record()["rows"]


def test_a_study_file_gives_records_and_tables(tmp_path, capsys):
    (tmp_path / "study.toml").write_text(STUDY)
    out = tmp_path / "out"
    assert (
        main(["report", str(tmp_path / "study.toml"), "--out", str(out), "--format", "html"]) == 0
    )
    assert "Infeasible" in capsys.readouterr().out
    equal, schemes = load_results(out / "results.json")["plan_tables"]
    assert (equal["name"], equal["labels"]["proportions"]["heavy"]) == ("equal", [0.9, 1])
    assert [row["status"] for row in equal["rows"]] == ["feasible", "infeasible"] * 2
    fast, impossible = equal["rows"][2:]
    assert fast["settings"]["params"] == {"rate": pytest.approx(2)}
    assert fast["times"] == pytest.approx([math.log(4 / 3) / 2, math.log(2) / 2])
    assert impossible["times"] == [fast["times"][0], None]
    assert "run out" in impossible["reason"]
    # Every scheme tells as much about an exponential rate, so the shortest test is chosen.
    assert [row["removed"] for row in schemes["rows"]] == [[0, 0, 0, 2], [0, 0, 0, 4], [1, 0, 0, 0]]
    assert [row["worst_efficiency"] for row in schemes["rows"]] == pytest.approx([1] * 3)
    with (out / "tables" / "plans-1.csv").open(newline="") as file:
        lines = list(csv.DictReader(file))
    assert (float(lines[2]["t2"]), lines[3]["t2"], lines[3]["Note"]) == (fast["times"][1], "", "a")
    page = (out / "report.html").read_text()
    assert "Times &lt;b&gt;&amp;" in page
    assert "(a) Infeasible." in page


def determinant(n, times, removed, alpha=1.5, scale=1.0):
    """From the expected counts, and a difference quotient of the chances to fail."""

    def chances(alpha, scale):
        survival = np.append(1, (1 - np.exp(-scale / np.array(times))) ** alpha)
        return 1 - survival[1:] / survival[:-1]

    steps = [(1e-6, 0), (0, 1e-6)]
    slopes = [(chances(alpha + a, scale + s) - chances(alpha - a, scale - s)) for a, s in steps]
    information, at_risk, failures = np.zeros((2, 2)), n, 0
    for chance, slope, units in zip(
        chances(alpha, scale), np.transpose(slopes) / 2e-6, [*removed, 0], strict=True
    ):
        information += at_risk * np.outer(slope, slope) / (chance * (1 - chance))
        failures += at_risk * chance
        at_risk = at_risk * (1 - chance) - units
        if at_risk < 0:
            return 0, n
    return np.linalg.det(information), failures


@pytest.mark.parametrize(("n", "censored"), [(15, 0.3), (20, 0.5), (13, 0.8)])
def test_whole_removals_at_stated_times_match_a_list_of_all(n, censored):
    times, total = [0.4, 0.8, 1.5, 4], math.floor(n * censored)
    allowed = {}
    for scheme in (each for each in product(range(total + 1), repeat=3) if sum(each) <= total):
        value, failures = determinant(n, times, scheme)
        allowed[scheme] = value * (failures <= n - total)
    at_one = [
        value for scheme, value in allowed.items() if max(scheme) == sum(scheme) in (0, total)
    ]
    keys = GIE | {"n": n, "censored": censored, "times": times, "removed": "optimal"}
    found = rows(**keys, search=["exhaustive", "heuristic", "one-stage"], against="removals")
    best = max(allowed.values())
    assert [row["criterion"] for row in found] == pytest.approx([best, best, max(at_one)])
    assert found[2]["efficiency"] == pytest.approx(math.sqrt(max(at_one) / best))
    assert [sum(row["removed"]) for row in found] == [total] * 3


def test_a_stated_change_time_is_set_against_the_best():
    """The determinant is proportional to F(tau) (1 - F(tau))."""
    keys = {"model": "exponential", "params": "rate[1]=1,rate[2]=3", "n": 10}
    stated, best = rows(**keys | {"change-time": [[2], "optimal"]})
    assert stated["efficiency"] == pytest.approx(2 * math.sqrt(math.exp(-2) * -math.expm1(-2)))
    assert stated["best"]["change_time"] == best["change_time"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n": [10, 3], "m": 5}, "plan 1: with .*n = 3, m = 5: .*5 failures among only n = 3"),
        ({"design": {"type": "progressive", "n": 9}}, "design = { type = progressive, n = 9 }: "),
        ({"n": 10, "critrion": "A"}, "critrion"),
        ({"n": "ten"}, "whole number"),
        ({"n": []}, "'n' is empty"),
        ({"n": 10, "cases": [{"title": "x"}]}, "case 1"),
        ({"n": 10, "m": 5, "against": "times"}, "removals or none here"),
        ({"n": 10, "times": [1, 2], "against": "removals"}, "only with censored"),
        ({"n": 10, "times": [1, 2], "removed": "optimal", "censored": 0.05}, "0 of the 10"),
        ({"n": 9, "cases": [{"times": {"a": "1,2"}}, {"times": {"a": "1,3"}}]}, "two values"),
        ({"n": [*range(200)], "m": [*range(200)]}, "40,000 plans"),
    ],
)
def test_a_bad_table_is_refused_before_any_search(keys, message):
    with pytest.raises(cr.InputError, match=message):
        read_study({"plan": [GIE | keys]})


def test_the_key_removed_completes_a_progressive_design():
    schemes = GIE | {"removed": ["optimal", "left", "right"]}
    whole = rows(**schemes, design={"type": "progressive", "n": 9, "m": 4})
    apart = rows(**schemes, n=9, m=4)
    assert [row["criterion"] for row in whole] == [row["criterion"] for row in apart]
    assert whole[0]["criterion"] >= whole[1]["criterion"] != whole[2]["criterion"]
