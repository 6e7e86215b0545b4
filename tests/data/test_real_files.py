"""Each kind of file that once led to a wrong fit, in three spellings. A `/` parts the lines.

The Weibull estimates are those of R's survreg.
"""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import censreport as cr
from censreport.cli import main
from censreport.errors import InputError


def text(content, flags=""):
    words = shlex.split(flags)
    pairs = zip(words[::2], words[1::2], strict=True)
    options = {name[2:].replace("-", "_"): value for name, value in pairs}
    return cr.read(io.BytesIO(content.replace(" / ", "\n").encode()), **options)


def tally(sample):
    """The units of each (lower, upper), whatever the layout and the order."""
    rows, found = sample.rows, {}
    for key, count in zip(zip(rows.lower, rows.upper, rows.entry), rows.count):  # noqa: B905
        found[key] = found.get(key, 0) + count
    return {key: count for key, count in found.items() if count}


def weibull(sample):
    found = cr.fit(sample, model="weibull", p_values="none").to_dict()["parameters"]
    return found["shape"]["estimate"], found["scale"]["estimate"]


def refusal(content, flags=""):
    with pytest.raises(InputError) as raised:
        text(content, flags)
    return str(raised.value)


COUNTED = "12,1,1 / 30,0,25 / 45,1,2 / 51,1,1 / 77,0,60"
WEIGHTED = "12,1,0.5 / 30,0,2.5 / 45,1,1 / 51,1,0.25 / 77,0,3 / 90,1,1.5"
FITTED = {
    "a status beside two ends": (
        (1.117684, 64.08366),
        (
            "start,end,status / 0,12,1 / 30,30,0 / 30,45,1 / 45,51,1 / 77,77,0",
            "--lower start --upper end",
        ),
        ("t_a;t_b;F/S / ;12;F / 30;30;S / 30;45;F / 45;51;F / 77;;S", "--lower t_a --upper t_b"),
        "left,right,censored / 0,12,no / 30,30,yes / 30,45,no / 45,51,no / 77,77,yes",
    ),
    "left and right": (
        (2.136230, 36.55328),
        "hours,event,count / 4,Right,39 / 10,Left,4 / 10,Right,49 / 20,Left,9 / 20,Right,30",
        "Qty,Time,Censoring / 39,4,R / 4,10,L / 49,10,R / 9,20,L / 30,20,R",
        "Stunden;Zensierung;Menge / 4;rechtszensiert;39 / 10;linkszensiert;4 / "
        "10;rechtszensiert;49 / 20;linkszensiert;9 / 20;rechtszensiert;30",
    ),
    "Weibull++": (
        (1.107351, 1909.250),
        "Number in State,Last Inspected,State F or S,State End Time / 3,0,F,100 / 4,100,F,200 / "
        "2,200,F,300 / 20,100,S,100 / 60,300,S,300",
        "Number in State\tLast Inspected (hr)\tState F or S\tState End Time (hr)\tSubset ID 1 / "
        "3\t0\tF\t100\t / 4\t100\tF\t200\t / 2\t200\tF\t300\t / 20\t0\tS\t100\t / 60\t\tS\t300\t",
        "Previous check,Hours,Outcome,Pieces / 0,100,Failed,3 / 100,200,Failed,4 / "
        "200,300,Failed,2 / 0,100,Suspended,20 / 200,300,Suspended,60",
    ),
    "a count under another name": (
        (1.372099, 610.0961),
        *(
            f"time,status,{name} / {COUNTED}"
            for name in ("No. of units", "n_events", "cases", "Pcs")
        ),
        f"time,status,# specimens / {COUNTED}",
        f"time,status,Nombre d'unités / {COUNTED}",
        f"time,status,Кол-во / {COUNTED}",
        f"time,status,台数 / {COUNTED}",
    ),
    "a status in another language": (
        (1.845552, 70.28646),
        "Zeit;Zustand / 12;ausgefallen / 30;intakt / 45;ausgefallen / 51;ausgefallen / 77;intakt / "
        "90;ausgefallen",
        "Durée;État / 12;en panne / 30;en service / 45;en panne / 51;en panne / 77;en service / "
        "90;en panne",
        "Наработка;Исход / 12;отказ / 30;без отказа / 45;отказ / 51;отказ / 77;исправен / 90;отказ",
        "寿命,状态 / 12,已失效 / 30,未失效 / 45,失效 / 51,失效 / 77,截尾 / 90,失效",
        "時間,状態 / 12,破損 / 30,稼働中 / 45,破損 / 51,破損 / 77,打切り / 90,破損",
        "المدة,النتيجة / 12,عطل / 30,سليم / 45,عطل / 51,عطل / 77,سليم / 90,عطل",
        ("Zeit;Ausfall / 12;x / 30; / 45;x / 51;x / 77; / 90;x", "--status Ausfall"),
        ("Horas,Censurado / 12, / 30,* / 45, / 51, / 77,* / 90,", "--status Censurado"),
    ),
    "weights": (
        (2.500002, 97.12555),
        (f"time,status,weight / {WEIGHTED}", "--weights weight"),
        (f"time,status,IPTW / {WEIGHTED}", "--weights iptw"),
        (
            "Zeit;Status;Gewicht / " + WEIGHTED.replace(",", ";").replace(".", ","),
            "--weights Gewicht",
        ),
    ),
    "failures and suspensions": (
        (1.647810, 63.40418),
        "Failures,Suspensions / 12,30 / 45,77 / 51,",
        "Unit,Censored at (h),Failed at (h) / a,,12 / b,30, / c,,45 / d,,51 / e,77,",
        "Ausfälle;Durchläufer / 12;30 / 45;77 / 51",
        "failures: 12, 45, 51 / right censored: 30, 77",
        ("A,B / 12,30 / 45,77 / 51,", "--layout failures-and-survivors"),
    ),
}


@pytest.mark.parametrize("kind", FITTED)
def test_each_spelling_gives_the_fit_of_r(kind):
    expected, *spellings = FITTED[kind]
    first, *others = (text(*each) if isinstance(each, tuple) else text(each) for each in spellings)
    assert weibull(first) == pytest.approx(expected, rel=2e-6)
    assert [tally(each) for each in others] == [tally(first)] * len(others)
    assert not any(each.warnings for each in (first, *others))


OPEN_ENDS = "lower,upper,count / 0,10,4 / 10,20,6 / 20,Inf,30"
RETURNS = "lower,upper,failed,removed / 0,1,9,146 / 1,2,7,134 / 2,3,5,89"
SCHEME = "time,removed / 0.19,0 / 0.78,3 / 0.96,0 / 1.31,5"
BLOCKS = "block,time,status / A,50,1 / A,60,0 / A,70,1 / B,11,1 / B,19,0"
SAME = [
    (OPEN_ENDS, "Start,End,Frequency / *,10,4 / 10,20,6 / 20,*,30", ""),
    (OPEN_ENDS, "C1\tC2\tC3 / Start\tEnd\tFreq / 0\t10\t4 / 10\t20\t6 / 20\t*\t30", ""),
    (OPEN_ENDS, "Start Time,End Time,Count / .,10,4 / 10,20,6 / 20,.,30", ""),
    (OPEN_ENDS, "lo;hi;qty / -;10;4 / 10;20;6 / 20;\N{EN DASH};30", "--lower lo --upper hi"),
    (OPEN_ENDS, "time,time2,event,count / 10,,2,4 / 10,20,3,6 / 20,,0,30", ""),
    (OPEN_ENDS, "time,until,status,qty / 10,,left,4 / 10,20,interval,6 / 20,,right,30", ""),
    (RETURNS, "Month,Shipped,Jul,Aug,Sep / Jun,100,3,3,5 / Jul,140,,2,4 / Aug,150,,,4", ""),
    (
        RETURNS,
        "Warranty returns / Lot;Sold;2024-02-01;2024-03-01;2024-04-01;Total / "
        "2024-01-01;100;3;3;5;11 / 2024-02-01;140;-;2;4;6 / 2024-03-01;150;-;-;4;4 / "
        "Total;390;3;5;13;21",
        "",
    ),
    (RETURNS, "Quarter,Fleet,Q1,Q2,Q3,Q4 / Q1,100,0,3,3,5 / Q2,140,0,0,2,4 / Q3,150,0,0,0,4", ""),
    (RETURNS, "Ship,Month1,Month2,Month3 / 100,3,3,5 / 140,*,2,4 / 150,*,*,4", ""),
    (RETURNS, "lot,size,a,b,c / p,100,3,3,5 / q,140,2,4, / r,150,4,,", "--layout nevada"),
    (
        "lower,upper / 0,1000 / 1000,2000.5",
        "Last Inspected;State F or S;State End Time / 0;F;1.000 / 1.000;F;2.000,5",
        "",
    ),
    (SCHEME, "x,0.19,0.78,0.96,1.31 / R,0,3,0,5", ""),
    (SCHEME, "Table 2 / i 1 2 / t_i 0.19 0.78 / R_i 0 3 / i 3 4 / t_i 0.96 1.31 / R_i 0 5", ""),
    (SCHEME, "Failure time;0,19;0,78;0,96;1,31 / Units removed;0;3;0;5", ""),
    (SCHEME, "x <- c(0.19, 0.78, 0.96, 1.31) / R <- c(0, 3, 0, 5)", ""),
    (SCHEME, "0.19 0.78 0.96 1.31 / 0 3 0 5", "--layout across --columns time,removed"),
    (
        SCHEME,
        r"\begin{table}[ht] \caption{A sample with $n = 12$} / \begin{tabular}{l|*{4}{c}} \hline / "
        r"$i$ & 1 & 2 & 3 & 4 \\ \hline / $x_{i:m:n}$ & 0.19 & 0.78 & 0.96 & 1.31 \\ % in hours / "
        r"$R_i$ & 0 & 3 & 0 & 5 \\ \hline / \end{tabular} \end{table}",
        "",
    ),
    (
        SCHEME,
        r"\begin{tabular}{@{}rrr@{}} \toprule / $i$ & $X_i$ & $R_i$ \\ \midrule / 1 & .19 & 0 \\ / "
        r"2 & .78 & 3 \\[2pt] / 3 & .96 & 0 \\ 4 & 1.31 & 5 \\ \bottomrule / \end{tabular}",
        "",
    ),
    (
        "time,status / 1200,1 / 30,0",
        r"\begin{longtable}{lc} / \multicolumn{2}{c}{Fan test} \\ / \textbf{Time (h)} & "
        r"\textbf{Status} \\ \hline\endhead / $1.2 \times 10^{3}$ & F \\ / 30 & S / "
        r"\end{longtable}",
        "",
    ),
    (BLOCKS, "A,Cens,B,Cens / 50,F,11,F / 60,C,19,C / 70,F,,", "--layout side-by-side"),
    (BLOCKS, "i;A (h);B (h) / 1;50;11 / 2;60+;19+ / 3;70;", "--layout side-by-side"),
    (BLOCKS, "A: 50, 60+, 70 / B: 11, 19+", "--layout side-by-side"),
    ("time / 11", "A,B / 50,11 / 60,", "--layout side-by-side --time B"),
    (SCHEME, "i,x,R,i,x,R / 1,0.19,0,3,0.96,0 / 2,0.78,3,4,1.31,5", "--layout side-by-side"),
    ("lower,upper / 0,5 / 7,7", "time,left_censored / 5,TRUE / 7,FALSE", "--status left_censored"),
    (
        "lower,upper / 0,5 / 7,7 / 9,Inf",
        "x,c / 5,-1 / 7,0 / 9,1",
        "--time x --status c --failed-value 0 --left-value -1",
    ),
    # What merely looks like one of these is read as it always was.
    ("time,status / 5,1 / 7,0", "time,status / 5,left / 7,stayed", "--failed-value left"),
    ("lower,upper / 1,5 / 7,Inf", "a,b,cens / 1,5,0 / 7,NA,1", "--lower a --upper b"),
    ("time,status / 12,1 / 30,0", "status,time / failed,12 / censored,30", ""),
    ("time,status / 5,1 / 7,0 / 9,1", "lot,time,status / x,5,1 / x,7,0 / r,9,1", ""),
    ("time / 12 / 50 / 120", "012 050 120", ""),
    ("time / 7 / 120 / 15 / 340 / 9", "7 120 15 340 9", ""),
]


@pytest.mark.parametrize(("plain", "content", "flags"), SAME)
def test_another_layout_of_the_same_rows(plain, content, flags):
    sample = text(content, flags)
    assert (sample.to_csv(), sample.warnings) == (text(plain).to_csv(), ())


def test_a_nevada_chart_may_be_a_sheet_or_a_frame(tmp_path):
    months = pd.date_range("2024-01-01", periods=4, freq="MS")
    returns = [[3, 3, 5], [np.nan, 2, 4], [np.nan, np.nan, 4]]
    chart = pd.DataFrame(returns, columns=months[1:])
    chart.insert(0, "Shipped", [100, 140, 150])
    chart.insert(0, "Month", months[:3])
    chart.to_excel(tmp_path / "chart.xlsx", index=False)
    for source in (chart, tmp_path / "chart.xlsx"):
        sample = cr.read(source)
        assert (sample.n, sample.failures, sample.to_csv()) == (390, 21, text(RETURNS).to_csv())


STOPS = [
    ("850 920 1 050 1 210 1 480", "'050' after '1'"),
    ("Lives: 640, 975 12 004,5 13 300", "ambiguous|'004"),
    ("850,920,1,150,1,210,2,480", "'150' after '1'.*--columns time"),
    ("start,end / 2020-01-01,2020-05-01 / 2020-01-01,9999-12-31", "'9999-12-31' is a placeholder"),
    ("start;end / 13.01.2020;01.05.2020 / 13.01.2020;31.12.2099", "'31.12.2099' is a placeholder"),
    ("start,end / 1900-01-01,2020-05-01 / 2019-03-04,2020-06-01", "'1900-01-01' is a placeholder"),
    ("start,end,status / 45000,45010,1 / 45000,2958465,0", "ambiguous"),
    ("start date,end date / 45000,45010 / 45000,2958465", "'2958465' is a placeholder"),
    ("Zeit;Zustand / 12;x / 30; / 45;x", "'Zustand' could be the status"),
    ("cycles,Remarks / 1200, / 3400, / 10000000,run-out", "'Remarks' could be the status"),
    ("time,k / 12,\N{CHECK MARK} / 30,- / 45,\N{CHECK MARK}", "'k' could be the status"),
    ("time,v2 / 12,rotto / 30,integro", "'v2' could be the status"),
    ("time,sex,stat / 12,1,1 / 30,2,0", "column 'stat' could be the status.*goes for 'sex'"),
    ("time,tumor / 12,1 / 30,0", "'tumor' could be the status,"),
    ("Zeit;entnommen / 12;0 / 30;4", "--removed entnommen"),
    ("time,hasta / 12,20 / 30,*", "--upper hasta"),
    ("age,deaths,censored / 1,5,2 / 2,7,3", "'deaths' holds numbers of units"),
    ("Failures,Suspensions / 12,30 / #N/A,77 / 51,", "'#N/A' is not a number"),
    ("Month,Sold,Jul,Aug / Jun,90,3,3 / Jul,,,2", "'Sold': '' is missing"),
    ("Month;Sold;Jul;Aug;Notes / Jun;1.000;0;1;new / Jul;900;;2;", "'1.000' is ambiguous"),
    ("time,status / 5,interval / 7,right", "needs both ends"),
    ("time,status / 5,died / 7,left / 8,alive", "--left-value"),
    ("time,last inspected,status / 5,,F / 9,4,F", "'' is missing. Write 0"),
    ("Month,Shipped,Jul,Aug / Jun,5,3,3 / Jul,140,,2", "'5' is fewer than the row's 6 returns"),
    (r"\begin{tabular}{c} 1 \end{tabular} \begin{tabular}{c} 2 \end{tabular}", "several LaTeX"),
]


@pytest.mark.parametrize(("content", "message"), STOPS)
def test_a_stop_names_the_cause(content, message):
    assert re.search(message, refusal(content))


def hints(message):
    """Each run of options with their values that a message offers."""
    option = r"--(?:layout [a-z-]+|[a-z-]+ (?:'[^']*'|(?!and |or |to |instead)[\w.,]*\w))"
    return re.findall(rf"{option}(?: {option})*", message)


EXACT, FOUND = "time,count / 5,8 / 10,12", "lower,upper,count / 0,5,8 / 5,10,12"
STOP = None
ADVISED = [
    (
        "hours,failures / 5,8 / 10,12",
        {"--count failures": EXACT, "--upper hours --failed failures": FOUND},
    ),
    (
        "hours,inspected,failures / 4,39,0 / 10,53,4 / 14,33,12",
        {
            "--count failures": STOP,
            "--upper hours --failed failures": STOP,
            "--failed failures --tested inspected": (
                "lower,upper,count / 4,,39 / 0,10,4 / 10,,49 / 0,14,12 / 14,,21"
            ),
        },
    ),
    (
        "Week,No. failed / 5,8 / 10,12",
        {"--count 'No. failed'": EXACT, "--upper Week --failed 'No. failed'": FOUND},
    ),
    (
        "Tage;Ausfälle;Zensiert / 5;1;0 / 10;2;3",
        {
            "--failed 'Ausfälle' --removed Zensiert": "time,status,count / 5,1,1 / 10,1,2 / 10,0,3",
            "--upper Tage --failed 'Ausfälle' --removed Zensiert": (
                "lower,upper,count / 0,5,1 / 5,10,2 / 10,,3"
            ),
        },
    ),
    (
        "install_date,failure_date,operating_hours,censored / 2020-01-01,2020-05-01,1200,0 / "
        "2020-01-01,,3000,1",
        {"--time operating_hours": "time,status / 1200,1 / 3000,0"},
    ),
    (
        "In service,Returned on,Odometer,Failed / 2020-01-13,2020-05-01,1200,Y / "
        "2020-01-13,,3000,N",
        {"--time Odometer": "time,status / 1200,1 / 3000,0"},
    ),
    (
        "serial,last seen,load,cycles run,status / 7,2020-05-01,3.5,1200,1 / 9,2020-06-01,4,3000,0",
        {"--time 'cycles run'": "time,status / 1200,1 / 3000,0"},
    ),
    (
        "start,end,status / 0,12,1 / 30,30,0",
        {"--lower start --upper end": "lower,upper / 0,12 / 30,"},
    ),
    (
        "start,end,status / 0,12,1 / 10,30,0",
        {
            "--lower start --upper end": STOP,
            "--entry start --time end": "entry,time,status / 0,12,1 / 10,30,0",
        },
    ),
    (
        "lower,upper,status / 0,12,1 / 10,30,0",
        {
            "--entry lower --time upper": "entry,time,status / 0,12,1 / 10,30,0",
            "--lower lower --time upper": "lower,upper / 0,12 / 30,",
        },
    ),
    (
        "Zeit;Zensiert / 12;ja / 30;nein",
        {"--status Zensiert": STOP, "--ignore Zensiert": "time / 12 / 30"},
    ),
    ("time,runout / 12,0 / 30,1", {"--status runout": STOP, "--ignore runout": "time / 12 / 30"}),
    (
        "time,status / 12,x / 30,",
        {"--failed-value blank": "time,status / 12,0 / 30,1"},
    ),
    (
        "lower,upper,failures / 0,5,8 / 5,,12",
        {"--count failures": "lower,upper,count / 0,5,8 / 5,,12"},
    ),
    (
        "time,status,removed / 5,1,2 / 7,0,1",
        {
            "--failed status": "time,status,count / 5,1,1 / 5,0,2 / 7,0,1",
            "--ignore removed": "time,status / 5,1 / 7,0",
        },
    ),
    (
        "Failure time,Censoring time / 12,30 / 45,77",
        {"--layout failures-and-survivors": "time,status / 12,1 / 45,1 / 30,0 / 77,0"},
    ),
    (
        "A,B / 12,30 / 45,",
        {
            "--layout side-by-side": "time / 12 / 45 / 30",
            "--layout failures-and-survivors": "time,status / 12,1 / 45,1 / 30,0",
        },
    ),
]


@pytest.mark.parametrize(("content", "outcomes"), ADVISED)
def test_each_hint_leads_to_the_reading_that_it_names_or_to_a_stop(content, outcomes):
    assert hints(refusal(content)) == list(outcomes)
    for hint, plain in outcomes.items():
        if plain is STOP:
            refusal(content, hint)
        else:
            assert tally(text(content, hint)) == tally(text(plain))


DOUBTS = [
    (f"time,status,weight / {WEIGHTED}", "weight", "--weights"),
    (f"time,status,Poids / {WEIGHTED}", "Poids", "--weights"),
    (f"time,status,svy_wt / {WEIGHTED}", "svy_wt", "--weights"),
    (f"time,status,mult / {COUNTED}", "mult", "--count"),
    (f"time,status,n_per_group / {COUNTED}", "n_per_group", "--count"),
    ("lower,upper,d / 1,5,1 / 7,7,0 / 9,,0", "d", "--status"),
    ("time,status,Pcs / 12,1,4 / 30,0,about 9", "Pcs", "--count"),
    ("time,hali / 12,imeharibika / 30,nzima", "hali", "--status"),
    ("time,mode / 12,wear / 30, / 45,crack", "mode", "--status"),
    ("time,k / 12,0 / 30,7 / 45,0 / 50,4", "k", "--removed"),
    ("time,status,q / 10,1,0 / 20,1,10 / 30,1,20 / 30,0,20", "q", "--lower"),
    ("time,count,fired / 2,1,40 / 5,6,35 / 10,14,30", "fired", "--tested"),
    ("time,status,v / 9,1,2 / 14,0,6.5 / 21,1,8 / 30,1,17 / 44,0,25", "v", "--entry"),
    ("time,status,censored / 10,1,0 / 20,1,1 / 30,0,0", "censored", "--status"),
]


@pytest.mark.parametrize(("content", "column", "option"), DOUBTS)
def test_a_column_that_might_matter_is_named_until_it_is_placed(content, column, option):
    (warning,) = text(content).warnings
    assert f"'{column}'" in warning
    assert f"{option} {column}" in warning
    assert not text(content, f"--ignore {column}").warnings
    if column not in ("mode", "Pcs"):  # These have cells that no covariate may have.
        assert not text(content, f"--covariates {column}").warnings


@pytest.mark.parametrize("header", ["AgeIn,AgeOut", "age0,age1", "Alter Beginn,Alter"])
def test_an_earlier_age_beside_the_ages_is_no_mere_covariate(header):
    first, last = header.split(",")
    content = f"{header},death / 43.5,55,0 / 36,47.2,1 / 51,52,1"
    try:
        (said,) = text(content, f"--time '{last}'").warnings
    except InputError as stop:
        said = str(stop)
    assert "--entry" in said and first in said


def test_well_known_covariates_raise_nothing_beside_a_status():
    header = "id,time,status,sex,temp,Age,Voltage (kV),trt,lot,Body weight,Geschlecht,ph.ecog"
    rows = "7,12,1,1,80,44,30,1,3,70.5,2,0 / 3,30,0,2,80,51,35,2,4,81,1,2"
    assert not text(f"{header} / {rows} / 9,45,1,2,120,33,30,1,9,66,1,1").warnings


def test_a_table_of_patients_has_no_count_unless_a_header_says_so():
    rows = np.arange(60)
    trial = {"time": rows + 1, "status": rows % 3 > 0, "extent": rows * 7 % 4 + 101}
    assert "might be the count" in cr.read(trial).warnings[0]
    assert "might be the count" in cr.read(trial | {"age": rows % 2 + 70}).warnings[0]
    patients = trial | {"Age": rows * 11 % 37 + 40}
    assert not cr.read(patients).warnings
    assert "'units seen'" in cr.read(patients | {"units seen": rows % 5 + 101}).warnings[0]


def test_two_codes_that_are_also_times_start_no_intervals():
    rows = np.arange(60)
    trial = {"time": rows + 10, "status": rows % 3 > 0, "prior": rows % 2 * 10}
    trial["age"] = rows * 11 % 37 + 40
    assert not cr.read(trial).warnings


def test_values_that_may_not_be_what_they_seem():
    assert "9999 is taken as a real time" in text("lower,upper / 0,10 / 10,9999").warnings[0]
    limits = {"time": [1] * 5 + [1, 1, 2, 4], "status": [0] * 5 + [1] * 4}
    assert "--left-value" in cr.read(limits).warnings[0]
    assert cr.read(limits, left_value=0).describe() == "9 units: 4 failed, 5 left-censored"
    withdrawn_at_first = {"time": [1] * 5 + [1, 2, 4], "status": [0] * 5 + [1] * 3}
    assert not cr.read(withdrawn_at_first).warnings


def test_a_running_total_is_no_count():
    content = "hours,cum. failures / 5,8 / 10,20"
    assert "running total" in refusal(content, "--failed 'cum. failures'")


def test_a_rare_mark_is_seen_in_a_long_file():
    marks = [""] * 5000
    marks[2500] = "x"
    with pytest.raises(InputError, match="'m' could be the status"):
        cr.read({"time": np.arange(1, 5001), "m": marks})


def test_a_warning_reaches_the_terminal_the_json_and_the_finding(tmp_path, capsys):
    path = tmp_path / "lives.csv"
    path.write_text(f"time,status,weight / {WEIGHTED}".replace(" / ", "\n"))
    said = "might be a case weight"
    for command in (["fit", "--model", "weibull"], ["compare", "--models", "weibull,exponential"]):
        assert main([*command, str(path), "--p-values", "none"]) == 0
        assert " ".join(capsys.readouterr().out.split()).count(said) == 1
    assert main(["fit", str(path), "--model", "weibull", "--p-values", "none", "--json"]) == 0
    assert said in json.loads(capsys.readouterr().out)["warnings"][0]
    report = ["report", str(path), "--models", "weibull,exponential", "--p-values", "none"]
    assert main([*report, "--format", "html", "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert said in page.partition("Data and design</h2>")[0]


@pytest.mark.parametrize("cell", ["about 1.25", "Approx. 3", "ca. 40"])
def test_a_hedged_time_in_a_lone_column_is_named_as_no_number(cell):
    with pytest.raises(cr.InputError, match=f"row 2 .*'{cell}' is not a number"):
        text(f"time / 5 / {cell} / 7")
