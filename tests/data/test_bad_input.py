"""Bad or ambiguous input is one InputError that says where and why."""

import json

import numpy as np
import pandas as pd
import pytest

from censreport.cli import main
from censreport.data import read
from censreport.errors import InputError

BAD_FILES = [
    ("0, 2, 3.5, 6, 9", r"row 1 \(line 1\), column 'time': '0' .*interval from 0"),
    ("time\n1\n\n-2", r"row 2 \(line 4\), column 'time': '-2' is negative"),
    ("time,status\n1,1\nabc,0", "row 2 .*'time': 'abc' is not a number"),
    ("time,status\n1,1\n,0", "row 2 .*'time': '' is missing"),
    ("time,status\n1,0\n2,1\n3,2", "row 3 .*'status': '2' could mean.*--failed-value"),
    ("time,status\n1,1\n2,", "row 2 .*'status': '' is missing"),
    ("time\nInf", "not a finite time"),
    ("time,status\n12+,1", r"'12\+' is marked as censored, but its status is failed"),
    ("time,removed\n12+,1", "each row here is a failure"),
    ("time\n1_000", "'1_000' is not a number"),
    ("time\n1\n<x", "'<x' is not a number.*write the limit"),
    ("inf\n2", "row 1 .*not a finite time"),
    ("about 12\n14", "line 1: 'about 12' is neither a time nor a header"),
    ("The data are 12 14 15\n16 17 18 19 20", "line 1: .* is neither"),
    ("A: 1, 2, 3, 4, 5\nB: 6, 7, 8, 9, 10", "line 2: .*another list"),
    ("A,12,F\nB,14,S", "--columns"),
    ("NA\n14", "row 1 .* is missing"),
    ("time,staus\n1,0", "--status staus if it is, or --ignore staus"),
    ("Failure time,Suspension time\n1,2", "'Suspension time' could be the status"),
    ("entry (days),time (h)\n1,2", "need the same unit"),
    ('time,status,note\n1,1,"\n2,0,"\n3,1,x', "line 2: .*opens a quote"),
    ("lower,upper\n1,2\n3", "row 2 .*has 1 cells"),
    ("time;status\n1,5;1\n2.25;1", "row 2 .*'2.25' is not a number with a decimal comma"),
    ("start,end\n2024-02-01,2024-01-01", "row 1 .*'end': '2024-01-01' is before"),
    ("start,end\n2024-02-01,2024-02-30", "row 1 .*'end': '2024-02-30' is not a date"),
    ("start,end\n2024-02-01,2024-03-01\n2024-02-01,", "row 2 .*'end': '' is missing"),
    ("start,end\n13/01/2024,01/14/2025", "'01/14/2025' is not a date with the day first"),
    ("time,status,removed\n1,1,0", "not a layout"),
    ("time,Time\n1,2", "could be the time. Say which with --time"),
    ("time,end of test\n1,Failed\n2,Faild\n3,Still running", "could be the status"),
    ("time,code\n1,F\n2,S\n3,X", "'code' could be the status"),
    ("time,code\n1,1\n2,0\n3,?\n4,9\n5,1", "'code' could be the status"),
    ("time,Result\n1,kaputt\n2,intakt", "'Result' could be the status"),
    ("time,\n1,0", "'column 2' could be the status"),
    ("time,status\n1,5,1", "row 1 .*has 3 cells.*decimal"),
    ("1,200, 1,350", "ambiguous"),
    ("12 1\n15 1", "no header"),
    ("time,count\n1,1.5", "'count': '1.5' is not a number of units"),
    ("time,count\n1,0", "no units"),
    ("time,removed,count\n1,2,3", "'count': '3' is ambiguous"),
    ("time,entry\n2,2", "'entry': '2' must be before"),
    ("lower,upper\n5,3", "'upper': '3' is less than"),
    ("lower,upper\nNA,NA", "is missing, and so is"),
    ("lower,upper,failed,removed\n0,5,1,0\n4,9,1,0", "row 2 .*overlap"),
    ("block,time\nA,1\n,2", "row 2 .*'block'"),
    ("block,time,count\nA,1,1\nB,2,0", "block 'B' has no units"),
    ("condition,time\nuse,1", "condition 'accelerated' has no units"),
    ("condition,time\nhot,1", "'hot' is not a condition"),
    ("time\n", "no rows"),
    ("\n\n", "is empty"),
    ("PK\x03\x04\x00\x00", "cannot be read as a spreadsheet"),
    ("\x7fELF\x02\x01\x00\x00", "not a text file"),
]


@pytest.mark.parametrize(("content", "message"), BAD_FILES)
def test_bad_file(tmp_path, content, message):
    path = tmp_path / "test.csv"
    path.write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"test.csv.*{message}"):
        read(path)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("carbon-fiber", "bundled data set 'carbon-fibre'"),
        (np.ones((3, 2)), "flat sequence"),
        (None, "flat sequence"),
        ([1, None], "row 2.*missing"),
        (np.ma.array([1, 2], mask=[False, True]), "row 2.*missing"),
        ({"time": [1, 2], "status": [1]}, "differ in length"),
        (pd.DataFrame({"time": pd.to_timedelta([1], unit="h")}), "durations"),
        (pd.DataFrame({"time": [1, 2], "block": ["a", None]}), "row 2.*'block'"),
    ],
)
def test_bad_source(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


@pytest.mark.parametrize("factor", [0, -1, np.nan, np.inf, 1e308, "2"])
def test_bad_rescale(factor):
    with pytest.raises(InputError, match="rescale"):
        read([100], rescale=factor)


def test_a_zero_time_stops_the_command_unless_it_is_censored(tmp_path, capsys):
    path = tmp_path / "zero.csv"
    path.write_text("0, 2, 3.5, 6, 9")
    assert main(["fit", str(path), "--model", "weibull"]) == 2
    message = capsys.readouterr().err
    assert "row 1" in message
    assert "interval from 0" in message
    path.write_text("0+, 2, 3.5, 6, 9")
    assert main(["fit", str(path), "--model", "exponential", "--p-values", "none", "--json"]) == 0
    fit = json.loads(capsys.readouterr().out)
    assert (fit["n"], fit["parameters"]["rate"]["estimate"]) == (5, pytest.approx(4 / 20.5))
