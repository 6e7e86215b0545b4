"""Concentrations, claims and shelf lives, as their owners write them and read of them."""

import html
import re

import numpy as np
import pytest

import censreport as cr
from censreport.designs import design_of
from censreport.errors import InputError
from censreport.nonparametric.turnbull import turnbull
from censreport.reporting.simulation_tables import measure_number

INF = np.inf
WELLS = "Arsenic (µg/L)\n<0.5\n2.1\n<1\n0.7\n<1\n3.4\n12\n<0.5\n1.6\n5.2\n1\n0.9\n"
CLAIMS = "Loss,Deductible,Policy limit\n900,500,5000\n5000,1000,5000\n2400,1000,9000\n700,500,9000"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return cr.read(tmp_path / "data.csv", **options)

    return read


def ends(sample):
    return list(zip(sample.rows.lower.tolist(), sample.rows.upper.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "time\n<0.5\n2.5\n>9",
        "<0.5\n2.5\n>9",
        "< 0.5, 2.5, > 9",
        "time\n≤0.5\n2.5\n9+",
        "time\n<0,5\n2,5\n>9",
        "site;time\nA;< 0,5\nB;2,5\nC;>9",
        "time,status\n<=0.5,1\n2.5,1\n9,0",
        "lower,upper\n<0.5,0.5\n2.5,2.5\n9,>9",
        "Last accepted,First rejected\n0,0.5\n2.5,2.5\n9,never",
    ],
)
def test_limits_are_read_as_people_write_them(read, text):
    assert ends(read(text)) == [(0, 0.5), (2.5, 2.5), (9, INF)]


def test_a_flag_may_repeat_the_marks(read):
    assert ends(read("time,censored\n<1,TRUE\n2,FALSE")) == [(0, 1), (2, 2)]


def test_a_limit_among_counts_is_said_to_be_included(read):
    assert "limit is included" in " ".join(read("time\n<2\n3").reading)


def test_a_mark_may_stand_among_stored_numbers():
    assert ends(cr.read({"time": ["<1", 2.5]})) == [(0, 1), (2.5, 2.5)]


def test_classes_with_marks_stay_classes(read):
    text = "time,age\n" + "".join(f"{t},{'<>'[t % 2]}40\n" for t in range(1, 9))
    assert read(text, covariates="age").covariates is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,censored\n<1,yes\n2,no\n3,yes", "row 3.*no such mark"),
        ("time,removed\n<1,0\n2,3", "row 1.*marked as left-censored"),
        ("time\n2\nND\n3", "'ND' is not a number.*as in <0.5"),
        ("time\n2\n<LOD\n3", "'<LOD' is not a number.*as in <0.5"),
        ("lower,upper\n1,2\n36,>48", "row 2.*'>48' is not the row's 'lower'"),
        ("lower,upper\n1,2\n36,still fine", "leave the cell empty"),
        ("id,0 h,4 h,8 h\n1,yes,yes,no\n2,yes,no,no", "verdict at several times"),
    ],
)
def test_what_is_in_doubt_is_refused_with_a_way_on(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_deductible_and_a_policy_limit_are_told_for_what_they_are(read):
    with pytest.raises(InputError, match="left-truncated: give --entry Deductible"):
        read(CLAIMS, time="Loss")
    (warning,) = read(CLAIMS, time="Loss", entry="Deductible").warnings
    assert "right-censored there, write them as '>5000'" in warning
    assert not read(CLAIMS.replace("\n5000", "\n>5000"), time="Loss", entry="Deductible").warnings
    (warning,) = read("time,Deductible\n200,500\n900,500\n40,250").warnings
    assert "net of the deductible" in warning
    (warning,) = read("time,LOD\n1,1\n2.5,1\n3,0.5").warnings
    assert "left-censored there, write them as '<1'" in warning


def test_the_curve_under_limits_is_the_reverse_product_limit(read):
    left, right, survival = turnbull(read("time\n<1\n2\n<3\n3\n4").rows)
    # The likelihood is p1 p2 (p1 + p2 + p3) p3 p4, for the masses on (0, 1], 2, 3 and 4.
    assert (left.tolist(), right.tolist()) == ([0, 2, 3, 4], [1, 2, 3, 4])
    assert 1 - survival == pytest.approx([4 / 15, 8 / 15, 4 / 5, 1])


def test_a_resample_keeps_the_limits_that_were_seen_and_draws_the_others(read):
    class Exponential:
        def time_at(self, cumhaz):
            return cumhaz

    design = design_of(read("time\n<0.5\n0.7\n<1\n3"))
    rows = design._draw([Exponential()], np.random.default_rng(1).random((20_000, design.width)))
    low, high = 1 - np.exp([-0.5, -1])
    # Of the three values known to have a limit of 1 or less, one has the limit 1.
    shares = [low, low, high, high / 3 + 2 * low / 3]
    assert rows.left_censored.mean(axis=0) == pytest.approx(shares, abs=0.015)
    assert set(rows.upper[rows.left_censored]) == {0.5, 1}


def test_a_report_on_concentrations_speaks_of_no_lives(tmp_path):
    (tmp_path / "wells.csv").write_text(WELLS, encoding="utf-8")
    options = {"models": ["lognormal"], "at": 10, "quantile": 0.95, "draws": 99}
    cr.report(tmp_path / "wells.csv", out=tmp_path / "out", format="html", **options)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    page = re.sub(r"(?s)<(style|svg|script).*?</\1>", "", page)
    words = " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())
    assert "12 values (8 exact, 4 left-censored)" in words
    assert re.search(r"median concentration is .* µg/L .*with mean = .*bootstrap p", words)
    assert not re.findall(r".{30}\b(?:fail|life|reliabil|units|on test).{30}", words)


def test_the_finding_quotes_each_quantity_that_was_asked_for_once():
    asked = {"quantities": "tail_value_at_risk(0.99)", "quantile": 0.5, "p_values": "none"}
    found = cr.compare({"Loss ($)": [100, 200, 600] * 10}, ["exponential"], **asked)
    words = " ".join(str(found.summary()).split())
    # 300 (1 + log 100)
    assert "tail_value_at_risk(0.99) = $1682 (" in words
    assert "quantile(0.5)" not in words


def test_a_simulation_of_large_amounts_keeps_their_digits():
    row = {"mean": 121778.4, "mse": 3.2812e9, "mcse": {"mse": 1.234e9}}
    asked = [("mean", False), ("mse", False), ("mse", True)]
    shown = [measure_number(row, name, is_error, None).shown for name, is_error in asked]
    assert shown == ["121778", "3.28e+09", "1.2e+09"]
