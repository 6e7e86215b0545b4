"""A file's first bytes say what it is, whatever it is called. Readers are imported as needed."""

from __future__ import annotations

import re

from censreport.data.decoding import decode
from censreport.data.grids import regridded
from censreport.data.options import ReadOptions
from censreport.data.packages import parse_parquet, parse_statistical
from censreport.data.table import Table
from censreport.data.text import parse_text

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_R_FILE = re.compile(
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|RD[XAB][23]\r?\n|[XB]\n\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n"
)
_STATISTICAL = (
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "read_dta", "a Stata file"),
    (rb"\$FL[23]", "read_sav", "an SPSS file"),
    (rb"(?s).{0,60}SPSS PORT FILE", "read_por", "an SPSS portable file"),
    (rb"\0{12}\xc2\xea\x81\x60", "read_sas7bdat", "a SAS file"),
    (rb"HEADER RECORD\*{7}LIB", "read_xport", "a SAS transport file"),
)


def parse_file(
    content: bytes | str, source: str, options: ReadOptions
) -> tuple[Table, ReadOptions]:
    """The table, and the options with any roles that the file itself fixes."""
    start = content[:100] if isinstance(content, bytes) else b""
    if isinstance(content, bytes) and start.startswith(_WORKBOOK):
        from censreport.data.spreadsheets import parse_workbook

        options.refuse(source, "a spreadsheet", "object", "encoding")
        return parse_workbook(content, source, options), options
    if isinstance(content, bytes) and _R_FILE.match(start):
        from censreport.data.r_files import parse_r_file

        options.refuse(source, "a file of R's", "sheet", "encoding", "columns")
        table, options = parse_r_file(content, source, options)
        return regridded(table, options), options
    if isinstance(content, bytes) and re.match(rb"PAR1[\0-\x1f]", start) and b"\0" in content:
        options.refuse(source, "a Parquet file", "sheet", "object", "encoding", "columns")
        return regridded(parse_parquet(content, source), options), options
    for mark, reader, kind in _STATISTICAL:
        if isinstance(content, bytes) and re.match(mark, start):
            options.refuse(source, kind, "sheet", "object", "columns")
            table = parse_statistical(reader, kind, content, source, options.encoding)
            return regridded(table, options), options
    options.refuse(source, "a text file", "sheet", "object")
    notes: list[str] = []
    if isinstance(content, bytes):
        content, notes = decode(content, source, options.encoding)
    table = parse_text(content, source, options)
    table.notes[:0] = notes
    return table, options
