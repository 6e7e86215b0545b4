"""Value labels and categories, and the files of Stata, SPSS, SAS and Parquet that carry them."""

import contextlib
import datetime
import io
import random
import subprocess

import pandas as pd
import pyreadstat
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

import censreport as cr
from censreport.data import limits, packages
from censreport.errors import InputError

TIMES, STATUS = [14, 22, 35, 41, 58, 63, 80, 95], [1, 1, 0, 1, 1, 0, 1, 1]
GRADE = [10, 20, 30, 10, 20, 30, 10, 30]
BY_SURVREG = [-0.1923341, 0.7289666]
SIX = pd.DataFrame({"time": [5.0, 8, 9, 12, 15, 20], "status": [1.0, 2, 1, 1, 2, 1]})
SIX_AS_READ = "time,status\n5,1\n8,0\n9,1\n12,1\n15,0\n20,1\n"
SCRIPT = """
frame <- data.frame(time = c(14, 22, 35, 41, 58, 63, 80, 95), status = c(1, 1, 0, 1, 1, 0, 1, 1))
grade <- c(10, 20, 30, 10, 20, 30, 10, 30)
saveRDS(cbind(frame, grade = factor(grade)), "factor.rds")
saveRDS(cbind(frame, grade = ordered(grade, c(30, 20, 10))), "ordered.rds")
labelled <- function(x, labels, ...) {
  structure(x, labels = labels, class = c("haven_labelled", "vctrs_vctr", "double"), ...)
}
six <- function(name, status) {
  frame <- data.frame(time = c(5, 8, 9, 12, 15, 20))
  frame$status <- status
  saveRDS(frame, paste0(name, ".rds"))
}
codes <- c(1, 2, 1, 1, 2, 1)
six("haven", labelled(codes, c(dead = 1, alive = 2)))
six("spss", structure(codes - 1, value.labels = c("Lost to follow-up" = 1, "Died of disease" = 0)))
six("declared", labelled(c(1, 2, 1, 9, 2, 1), c(dead = 1, alive = 2), na_values = 9))
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labelled")
    subprocess.run(["Rscript", "-"], input=SCRIPT, text=True, cwd=folder, check=True)
    return folder


def coefficients(source, covariates="grade"):
    fit = cr.fit(source, model="weibull", covariates=covariates, p_values="none").to_dict()
    return {n: p["estimate"] for n, p in fit["parameters"].items() if p["kind"] == "coef"}


def graded(grade):
    return pd.DataFrame({"time": TIMES, "status": STATUS, "grade": grade})


@pytest.mark.needs_r
def test_factors_and_labels_saved_by_r(saved):
    for name in ("factor", "ordered"):
        found = coefficients(saved / f"{name}.rds")
        assert list(found.values()) == pytest.approx(BY_SURVREG, abs=1e-6)
    for name in ("haven", "spss"):
        assert cr.read(saved / f"{name}.rds").to_csv() == SIX_AS_READ
    assert cr.read(saved / "haven.rds", failed_value=1).to_csv() == SIX_AS_READ
    with pytest.raises(InputError, match=r"row 4.*is missing"):
        cr.read(saved / "declared.rds")


def test_a_category_has_levels_in_sorted_order_unless_a_function_needs_its_numbers():
    as_text = [{10: "5", 20: "20", 30: "100"}[each] for each in GRADE]
    for grade in (pd.Categorical(GRADE, [30, 20, 10]), pd.Categorical(as_text)):
        assert list(coefficients(graded(grade)).values()) == pytest.approx(BY_SURVREG, abs=1e-6)
    category = graded(pd.Categorical(GRADE))
    assert coefficients(category, "log(grade)") == coefficients(graded(GRADE), "log(grade)")
    again = cr.read(category, covariates="log(grade)")
    assert coefficients(again) == coefficients(graded(GRADE), "C(grade)")


def written(tmp_path, write, frame, **settings):
    write(frame, tmp_path / "saved", **settings)
    return tmp_path / "saved"


def test_spss_and_a_reader_that_dies(tmp_path, monkeypatch):
    labels = {"status": {1: "dead", 2: "alive"}}
    path = written(tmp_path, pyreadstat.write_sav, SIX, variable_value_labels=labels, compress=True)
    assert cr.read(path).to_csv() == SIX_AS_READ
    monkeypatch.setattr(packages, "_TRIAL", "import os; os._exit(139)")
    with pytest.raises(InputError, match=r"cannot be read as an SPSS file \(it is damaged"):
        cr.read(path)


def test_value_labels_decide_the_status_and_make_levels(tmp_path):
    write = pyreadstat.write_dta

    def read(labels, **options):
        return cr.read(written(tmp_path, write, SIX, variable_value_labels=labels), **options)

    for first, second in (("Dead", "Alive"), ("relapse", "censored"), ("yes", "no")):
        assert read({"status": {1: first, 2: second}}).to_csv() == SIX_AS_READ
    unknown = {"status": {1: "weaned", 2: "nursing"}}
    assert "--failed-value" in read(unknown).warnings[0]
    assert read(unknown, failed_value="weaned").to_csv() == SIX_AS_READ
    with pytest.raises(InputError, match="'unknown' is not a number"):
        read({"time": {20: "unknown"}})
    names = {"grade": {10: "a", 20: "b", 30: "c"}}
    path = written(tmp_path, write, graded(GRADE), variable_value_labels=names)
    assert list(coefficients(path).values()) == pytest.approx(BY_SURVREG, abs=1e-6)
    path = written(tmp_path, write, graded(GRADE), variable_value_labels={"grade": {30: "top"}})
    assert "'top'" in cr.read(path, covariates="grade").warnings[0]


@pytest.mark.parametrize("write", [pyreadstat.write_xport, pyreadstat.write_por])
def test_a_description_may_say_what_the_codes_mean(tmp_path, write):
    path = written(tmp_path, write, SIX, column_labels=["Days", "Vital status (2=censored)"])
    assert cr.read(path).to_csv() == SIX_AS_READ


@pytest.mark.parametrize("version", [114, 118])
def test_stata_files_that_pandas_wrote_with_dates(version):
    days = pd.to_datetime(["2024-01-31", "2024-03-01"])
    frame = pd.DataFrame({"start": days[0], "ended": days + pd.Timedelta(days=2), "died": [1, 0]})
    dates = {"start": "td", "ended": "td"}
    frame.to_stata(stream := io.BytesIO(), version=version, convert_dates=dates)
    assert cr.read(io.BytesIO(stream.getvalue())).to_csv() == "time,status\n2,1\n32,0\n"


def parquet(**columns):
    write_parquet(Table.from_pydict(columns), stream := io.BytesIO(), compression="snappy")
    return stream.getvalue()


def test_parquet(monkeypatch):
    levels = DataType.dictionary(DataType.int32(), DataType.string())
    content = parquet(
        time=Array(TIMES, DataType.int64()),
        event=Array(list(map(bool, STATUS)), DataType.bool()),
        grade=Array(list(map(str, GRADE)), DataType.string()).cast(levels),
    )
    assert list(coefficients(io.BytesIO(content)).values()) == pytest.approx(BY_SURVREG, abs=1e-6)
    first = (datetime.date(2024, 1, 31) - datetime.date(1970, 1, 1)).days
    start, end = (Array([first + n], DataType.int32()).cast(DataType.date32()) for n in (0, 30))
    assert cr.read(io.BytesIO(parquet(start=start, end=end))).to_csv() == "time\n30\n"
    with pytest.raises(InputError, match=r"row 2.*is missing"):
        cr.read(io.BytesIO(parquet(time=Array([1.5, None], DataType.float64()))))
    monkeypatch.setattr(limits, "MOST_ROWS", 5)
    with pytest.raises(InputError, match="8 rows"):
        cr.read(io.BytesIO(content))


def test_a_file_that_is_cut_short_is_refused_or_whole(tmp_path):
    files = [parquet(time=Array(TIMES, DataType.int64()))]
    files.append(written(tmp_path, pyreadstat.write_dta, graded(GRADE)).read_bytes())
    for content in files:
        for length in random.Random(1).sample(range(20, len(content)), 30):
            with contextlib.suppress(InputError):
                assert cr.read(io.BytesIO(content[:length])).n == len(TIMES)
