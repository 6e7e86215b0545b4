"""A claims file may be saved in any way that a data file may."""

import pandas as pd
import pytest

from censreport.errors import InputError
from censreport.study.claims.reading import read_claims

EXPECTED = [("aic", "108.650"), ("mean", "2.5")]


def claims_in(path):
    return [(claim.quantity, claim.text) for claim in read_claims(path)]


@pytest.mark.parametrize(
    "content",
    [
        "quantity;value\naic;108,650\nmean;2,5",
        "Table 8, as printed\n\nquantity,value\naic,108.650\nmean,2.5",
        "quantity,value,\naic,108.650,\nmean,2.5,",
        "quantity,value\naic,108.650,\nmean,2.5,,\n,",
        "Claims of Smith, 2020;;\nQuantity;Value;Source\naic;108.650;Table 2, row 1\nmean;2.5;",
        "| quantity | value |\n|---|---|\n| aic | 108.650 |\n| mean | 2.5 |",
        'quantity,value,remark\naic,108.650,"See pages\n3, 4"\nmean,2.5,',
    ],
)
def test_text(tmp_path, content):
    (tmp_path / "claims.csv").write_text(content, encoding="utf-16")
    assert claims_in(tmp_path / "claims.csv") == EXPECTED


def test_a_spreadsheet(tmp_path):
    frame = pd.DataFrame({"quantity": ["aic", "mean"], "value": ["108.650", 2.5]})
    frame.to_excel(tmp_path / "claims.xlsx", index=False, startrow=2)
    assert claims_in(tmp_path / "claims.xlsx") == EXPECTED


def test_a_comma_that_could_part_thousands_is_refused(tmp_path):
    (tmp_path / "claims.csv").write_text("quantity;value\naic;108,650")
    with pytest.raises(InputError, match=r"line 2.*'108,650'"):
        read_claims(tmp_path / "claims.csv")
