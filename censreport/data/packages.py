"""The files of Stata, SPSS and SAS, read by ReadStat, and Parquet files, read by Arrow."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from censreport.data.damage import read_as
from censreport.data.limits import (
    LARGEST_UNPACKED,
    MOST_CELLS,
    MOST_ROWS,
    check_shape,
    too_large,
)
from censreport.data.outcomes import leaning, legend_in
from censreport.data.table import Cells, Labelled, Table, build_table, cell_text, with_labels

_REMEDY = "Save it again, or as CSV."
_TRIAL = f"""
import io, sys, pyreadstat
content = sys.stdin.buffer.read()
about = pyreadstat.read_sav(io.BytesIO(content), output_format="dict", metadataonly=True)[1]
rows = min({MOST_ROWS}, {MOST_CELLS} // max(about.number_columns, 1)) + 1
pyreadstat.read_sav(io.BytesIO(content), output_format="dict", row_limit=rows)
"""


def parse_statistical(
    reader: str, kind: str, content: bytes, source: str, encoding: str | None
) -> Table:
    """`reader` names the function of pyreadstat."""
    import pyreadstat

    def read(**settings: Any) -> Any:
        settings |= {"encoding": encoding} if encoding else {}
        return getattr(pyreadstat, reader)(io.BytesIO(content), output_format="dict", **settings)

    with read_as(kind, source, _REMEDY), warnings.catch_warnings(action="ignore"):
        if reader == "read_sav" and _crashes(content):
            raise ValueError("it is damaged")
        about = read(metadataonly=True)[1]
        check_shape(source, about.number_rows or 1, about.number_columns)
        # Not every file states its length.
        most = min(MOST_ROWS, MOST_CELLS // max(about.number_columns, 1)) + 1
        columns, about = read(row_limit=min(about.number_rows or most, most))
        named = [
            (name, with_labels(_cells(values), _labels(about, name)))
            for name, values in columns.items()
        ]
    return build_table(source, named)


def _crashes(content: bytes) -> bool:
    """Damage to an SPSS file can kill the process that reads it, so another tries first."""
    trial = [sys.executable, "-P", "-c", _TRIAL]
    return subprocess.run(trial, input=content, capture_output=True).returncode not in (0, 1)


def _labels(about: Any, name: str) -> dict[Any, str]:
    """The value labels, or else what a description such as "1 = censored" says of a status."""
    legend = legend_in(about.column_names_to_labels.get(name) or "")
    told = {code: label for code, label in legend.items() if leaning(label) is not None}
    return dict(about.variable_value_labels.get(name) or told)


def _cells(values: Sequence[Any]) -> Cells:
    if {type(value) for value in values} <= {int, float, np.float64, np.int64, type(None)}:
        return np.array(values, dtype=np.float64)
    return ["" if value is None else cell_text(value) for value in values]


def parse_parquet(content: bytes, source: str) -> Table:
    from arro3.core import DataType
    from arro3.io import read_parquet

    with read_as("a Parquet file", source, _REMEDY), warnings.catch_warnings(action="ignore"):
        batches = read_parquet(io.BytesIO(content))
        fields = [batches.schema.field(at) for at in range(len(batches.schema.names))]
        of_pandas = json.loads(batches.schema.metadata.get(b"pandas", b"{}"))
        unread = [
            field.name
            for field in fields
            if DataType.is_nested(field.type) and not DataType.is_dictionary(field.type)
        ]
        index = [name for name in of_pandas.get("index_columns", ()) if str(name).startswith("__")]
        columns: dict[str, list[Any]] = {f.name: [] for f in fields if f.name not in unread + index}
        rows = size = 0
        for batch in batches:
            rows += batch.num_rows
            check_shape(source, rows, len(fields))
            for name, values in columns.items():
                column = batch.column(name)
                if (plain := column.type.value_type) is not None:
                    column = column.cast(plain)
                if (size := size + column.nbytes) > LARGEST_UNPACKED:
                    raise too_large(source, LARGEST_UNPACKED, "unpacks to")
                values += column.to_pylist()
        categories = {field.name for field in fields if DataType.is_dictionary(field.type)}
        categories |= {
            each["name"]
            for each in of_pandas.get("columns", ())
            if each["pandas_type"] == "categorical"
        }
    cells = {name: _cells(values) for name, values in columns.items()}
    named = [
        (n, Labelled(map(cell_text, own)) if n in categories else own) for n, own in cells.items()
    ]
    notes = (
        [f"Columns that are not plain values are left out: {', '.join(unread)}."] if unread else []
    )
    return build_table(source, named, notes=notes)
