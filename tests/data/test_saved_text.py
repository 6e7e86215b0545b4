"""Text as people save or paste it gives the rows written out here, and says how it was read."""

import io
import json

import pandas as pd
import pytest

from censreport.cli import main
from censreport.data import read
from censreport.errors import InputError
from censreport.study import read_study

PLAIN = "time,status\n1250.5,1\n30,0\n"


def text(content, **options):
    return read(io.StringIO(content), **options)


SAME_AS_PLAIN = [
    ("Time (h),Status\n1250.5,1.0\n30,0.0", "Read 'Time (h)' as time"),
    ("status;time\n1;1250,5\n0;30", "decimal comma"),
    ("time;status\n1.250,5;1\n30;0", "decimal comma"),
    ("time\tstatus\n1\N{NO-BREAK SPACE}250,5\t1\n30\t0", "decimal comma"),
    ('time,status\n"1,250.5",1\n30,0', "decimal point"),
    ("sep=;\ntime;status;\n1'250.5;1;\n;;\n30;0;\n;;", ""),
    ("```csv\ntime, status\n1250.5, 1\n\n30, 0\n```", ""),
    ("| time | status |\n|---|---|\n| 1250.5 | 1 |\n| 30 | 0 |", ""),
    ("Life test\nTemperature,85\n\ntime,status\n1250.5,1\n30,0", "line 2 ('Temperature 85')"),
    ("Details,Values\ntime,status\n1250.5,1\n30,0", "above the table: line 1"),
    ("time,status\nhours,-\n1250.5,1\n30,0", "as units: line 2"),
    ("id,time,status\na,1250.5,1\nb,30,0\nTotal,1280.5,1\nSource: book 7", "line 4 ('Total"),
    ("time,status\n1250.5,1\n# moved\n30,0", "as comments: line 3"),
    ('time,status,Remarks\n1250.5,1,"two\nlines"\n30,0', "Ignored the column 'Remarks'"),
    ('"","time","status"\n"1",1250.5,2\n"2",30,1', "'2' means failed and '1' means censored"),
    ('"time" "status"\n"1" 1250.5 TRUE\n"2" 30 FALSE', "'TRUE' means failed"),
    ("# time status\n1.2505e+03 1\n3.0e+01 0", ""),
    ("Hours to failure  Failure status\n1250.5  F\n30  S", "'F' means failed"),
    ("time,status\n1250.5,T\n30,F", "'F' means censored"),
    ("time,F/C\n1250.5,f\n30,c", "'f' means failed"),
    ("Cycles,Failed?\n1250.5,Yes\n30,No", "'Yes' means failed"),
    ("time,censored\n1250.5,0\n30,1", "'0' means failed and '1' means censored"),
    ("time,is_censored\n1250.5,no\n30,yes", "'no' means failed"),
    ("time,censored\n1250.5,failed\n30,censored", "'failed' means failed"),
    ("time,Status (1=censored)\n1250.5,0\n30,1", "'0' means failed"),
    ("age,futime,fustat\n50,1250.5,1\n60,30,0", "Ignored the column 'age'"),
    ("specimen,strength,event\n1,1250.5,1\n2,30,0", "'strength' as time"),
    ("1250.5, 30+.", "such as '30+', is censored"),
    ('time\n1250.5\n""\n30+', "Skipped as blank: line 3."),
    ("1250,5; 30*", "decimal comma"),
    ("Table 2. Lives of fans\n1250.5 30 +", "such as '30+'"),
    ("x <- c(1250.5,\n  30+)", "such as '30+'"),
    ("[1] 1250.5   30.0+", "such as '30.0+'"),
    (r"1250.5 & 30$^+$ \\", "such as '30+'"),
    ("Unit,Life\nA,1250.5\nB,>30", "such as '>30'"),
]


@pytest.mark.parametrize(("content", "said"), SAME_AS_PLAIN)
def test_another_spelling_of_the_same_data(content, said):
    sample = text(content)
    assert sample.to_csv() == PLAIN
    assert said in " ".join(sample.reading) if said else not sample.reading


DAYS = "time\n{}\n".format
TWO_READINGS = [
    ("time;status\n1.200;1", {"decimal": "comma"}, "time,status\n1200,1\n"),
    ("time;status\n1.200;1", {"decimal": "point"}, "time,status\n1.2,1\n"),
    ('time,status\n"1,200",1', {"decimal": "point"}, "time,status\n1200,1\n"),
    ("850\n1.200", {"decimal": "comma"}, "time\n850\n1200\n"),
    ("1,5\n2,25", {"decimal": "comma"}, "time\n1.5\n2.25\n"),
    ("1,200, 1,350", {"decimal": "point"}, "time\n1200\n1350\n"),
    ("850, 1 200", {"decimal": "point"}, "time\n850\n1200\n"),
    ("1250.5 1\n30 0", {"columns": "time,status"}, PLAIN),
    ("1250.5,F\n30,S", {"columns": ["time", "status"]}, PLAIN),
    ("1 2\n3 4", {"columns": "time"}, "time\n1\n2\n3\n4\n"),
    ("time,cens\n1250.5,1\n30,0", {"failed_value": 1}, PLAIN),
    ("time,censor\n1250.5,0\n30,1", {"failed_value": 0}, PLAIN),
    (
        "time,status\n1,wear\n2,crack\n3,none",
        {"failed_value": "wear,crack"},
        "time,status\n1,1\n2,1\n3,0\n",
    ),
    ("time,d\n1250.5,1\n30,0", {"status": "D"}, PLAIN),
    ("time,sex\n5,1\n6,2", {"ignore": "sex"}, "time\n5\n6\n"),
    ("time,n\n5,3", {"count": "n"}, "time,count\n5,3\n"),
    ("time,R\n5,3", {"removed": "R"}, "time,removed\n5,3\n"),
    ("Hours,Cycles\n5,700", {"time": "cycles"}, "time\n700\n"),
    ("Load (kN),Span\n5,700", {"time": "load"}, "time\n5\n"),
    ("start,end\n1,5", {"lower": "start", "upper": "end"}, "lower,upper\n1,5\n"),
    ("start,end\n1,5", {"entry": "start", "time": "end"}, "entry,time\n1,5\n"),
    ("start,end\n45000,45010", {"start_date": "start", "end_date": "end"}, DAYS(10)),
    ("start,end\n01/02/2023,01/03/2023", {"date_order": "dmy"}, DAYS(28)),
    ("start,end\n01/02/2023,01/03/2023", {"date_order": "mdy"}, DAYS(1)),
]


@pytest.mark.parametrize(("content", "options", "expected"), TWO_READINGS)
def test_two_readings_stop_and_the_named_option_settles_them(content, options, expected):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        text(content)
    assert text(content, **options).to_csv() == expected


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        ("2024-01-31", "2024-03-01", 30),
        ("31/01/2024", "01/03/2024", 30),
        ("1/31/24", "3/1/24", 30),
        ("01.02.2024", "01.03.2024", 29),
        ("31 Jan 2024", '"March 1st, 2024"', 30),
        ("20240131", "20240301", 30),
        ("45322", "45352", 30),
        ("2024-01-31 6:00 PM", "2024-02-01T12:00:00", 0.75),
        ("2024-03-09T12:00-05:00", "2024-03-11T01:00-04:00", 1.5),
    ],
)
def test_dates_give_days(start, end, days):
    sample = text(f"Start date,End date\n{start},{end}")
    assert (sample.to_csv(), sample.unit) == (DAYS(days), "days")


def test_dates_in_a_data_frame():
    start, end = pd.to_datetime(["2024-01-31"] * 2), pd.to_datetime(["2024-03-01", "2024-02-02"])
    sample = read(pd.DataFrame({"installed": start, "removed": end, "failed": [True, False]}))
    assert sample.to_csv() == "time,status\n30,1\n2,0\n"


def test_start_stop_event_is_the_counting_process_of_r():
    assert text("start,stop,event\n2,7,0").to_csv() == "entry,time,status\n2,7,0\n"


def test_a_header_gives_the_unit_unless_one_is_stated():
    assert [text(f"{h}\n1").unit for h in ("Time [h]", "time_min", "Days", "x")] == [
        "h",
        "min",
        "days",
        None,
    ]
    assert text("Time (h)\n1", unit="hours").unit == "hours"
    assert text("length_days,lot\n1,A", time="length_days").unit == "days"
    assert text("length_d,lot\n1,A", time="length_d").unit is None


@pytest.mark.parametrize(
    ("encoding", "labels"), [("gbk", ("甲组", "乙组")), ("cp949", ("서울", "부산"))]
)
def test_chinese_is_told_from_korean_and_the_note_shows_a_word(encoding, labels):
    sample = read(io.BytesIO("block,time\n{},1\n{},2".format(*labels).encode(encoding)))
    assert set(sample.group_labels) == set(labels)
    assert f"which gives '{labels[0]}'" in sample.reading[0]


def test_a_guessed_encoding_is_reported_and_can_be_stated():
    content = "block,time\nPlzeň,1".encode("cp1250")
    assert "--encoding" in read(io.BytesIO(content)).reading[0]
    assert read(io.BytesIO(content), encoding="cp1250").group_labels == ("Plzeň",)


def test_one_label_stored_in_three_ways_is_one_block():
    rows = ["block,time", "Genève,1", "Gene\N{COMBINING GRAVE ACCENT}ve,2", "Genève,3", ""]
    content = "\n".join(rows).encode() + "Genève,4".encode("cp1252")
    assert read(io.BytesIO(content)).group_labels == ("Genève",)


def test_covariates_follow_the_same_rules():
    sample = text("Hours;Temp (C);coated;lot\n5,5;85,5;1;a\n7;120;0;b", covariates="temp + coated")
    assert sample.to_frame().to_dict("list") == {
        "temp": [85.5, 120],
        "coated": [1, 0],
        "time": [5.5, 7],
    }
    assert sample.reading[-1] == "Ignored the column 'lot'."


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "life"}, "--time life matches no column. The columns are 'time', 'status'"),
        ({"time": "time", "count": "time"}, "same column"),
        ({"failed_value": "dead"}, "holds '1', '0'"),
        ({"sheet": "A"}, "--sheet does not apply"),
        ({"decimal": "dot"}, "point, comma"),
        ({"encoding": "nonsense"}, "--encoding nonsense"),
        ({"staus": "x"}, "Did you mean 'status'"),
    ],
)
def test_an_option_that_does_not_fit_the_file(options, message):
    with pytest.raises(InputError, match=message):
        read(io.BytesIO(PLAIN.encode()), **options)


def test_commands_and_study_files_take_the_options_and_say_how_they_read(tmp_path, capsys):
    path = tmp_path / "lot.csv"
    path.write_text("a;b;c\n1,5;x;9\n2,5;y;8\n4;x;7")
    options = ["--time", "a", "--status", "b", "--failed-value", "x"]
    fit = ["fit", str(path), "--model", "exponential", "--p-values", "none", *options]
    assert main([*fit, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["parameters"]["rate"]["estimate"] == pytest.approx(2 / 8)
    assert "In 'b', 'x' means failed and 'y' means censored." in found["data"]["reading"]
    assert main(fit) == 0
    assert "Ignored the column 'c'." in " ".join(capsys.readouterr().out.split())
    assert main(["draw", str(path), "--design", "type=type1, stop=8.5", "--time", "c"]) == 0
    drawn = capsys.readouterr()
    assert (drawn.out, "Read 'c' as time" in drawn.err) == ("time,status\n7,1\n8,1\n8.5,0\n", True)
    keys = {"data": str(path), "time": "a", "status": "b", "failed-value": "x"}
    (request,) = read_study({"analysis": [keys]}).requests
    assert request.sample.to_csv() == "time,status\n1.5,1\n2.5,0\n4,1\n"
