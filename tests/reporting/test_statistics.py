"""The summary of a sample."""

import numpy as np
import pytest
from scipy import stats

from censreport.data import read
from censreport.study.data_record import statistics_records

QUARTILES = ("lower_quartile", "median", "upper_quartile")


def summary(columns):
    (found,) = statistics_records(read(columns))
    return found


@pytest.mark.parametrize("unit", [1, 1e90])
def test_a_complete_sample_with_counts(unit):
    times, counts = np.array([0.3, 1.1, 2.0, 2.4, 7.5]), [2, 1, 3, 1, 1]
    every, found = np.repeat(times, counts), summary({"time": times * unit, "count": counts})
    assert [found[key] / unit for key in (*QUARTILES, "mean", "sd")] == pytest.approx(
        [*np.quantile(every, [0.25, 0.5, 0.75]), every.mean(), every.std(ddof=1)]
    )
    assert found["skewness"] == pytest.approx(stats.skew(every))
    assert found["kurtosis"] == pytest.approx(stats.kurtosis(every, fisher=False))
    assert "restricted_to" not in found


def test_censoring_gives_what_survfit_gives():
    """From R 4.2.2: quantile(survfit(...)), and the restricted mean with rmean = 20."""
    found = summary({"time": [3, 5, 5, 8, 9, 12, 15, 20], "status": [1, 1, 0, 1, 1, 0, 1, 0]})
    assert [found[key] for key in (*QUARTILES, "mean")] == pytest.approx([6.5, 9, 15, 11.425])
    assert found["restricted_to"] == 20
    short = summary({"time": [1, 2, 4, 9], "status": [1, 1, 0, 0]})
    assert [short[key] for key in QUARTILES] == [1.5, 5.5, None]
    assert short["reason"] == "The curve does not fall that far."


def test_failures_in_intervals_are_spread_over_them():
    found = summary({"lower": [0, 10], "upper": [10, 30], "count": [2, 2]})
    assert [found[key] for key in (*QUARTILES, "mean", "sd")] == pytest.approx(
        [5, 10, 20, 12.5, 7.5]
    )


@pytest.mark.parametrize(
    "columns", [{"time": [5.0]}, {"time": [5.0, 5.0]}, {"time": [2, 5], "status": [0, 0]}]
)
def test_values_that_do_not_vary_have_no_spread(columns):
    found = summary(columns)
    assert (found["mean"], found["sd"], found["kurtosis"]) == (5, None, None)
    assert "do not vary" in found["reason"]
