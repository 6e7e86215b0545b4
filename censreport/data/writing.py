"""A sample's columns as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from censreport.data.labels import protect
from censreport.data.table import format_number


def csv_text(columns: Mapping[str, NDArray[Any]]) -> str:
    cells = [
        map(protect if values.dtype == object else _number_cell, values.tolist())
        for name, values in columns.items()
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*cells, strict=True)])
    return text.getvalue()


def _number_cell(value: float) -> str:
    return "Inf" if value == np.inf else format_number(value)
