"""Past a limit the reader stops at once."""

import gzip
import io
import zipfile

import pytest

from censreport.data import read
from censreport.errors import InputError


class Endless(io.RawIOBase):
    def read(self, size):
        return b"1" * size


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"1\n" * 5_000_000, "5,000,000 rows, and the limit is 2,000,000"),
        (lambda: b"1," * 7_000_000, "the limit is 2,000,000 rows"),
        (lambda: b"time" + b",x" * 1500 + b"\n1" + b",1" * 1500, "columns, and the limit is 1,000"),
        (lambda: b"time" + b",x" * 999 + b"\n1,1" * 10_001, "cells, and the limit is 10,000,000"),
        (lambda: b"time,count\n1,1e15\n2,1e15", "units, and the limit is 1e15"),
    ],
)
def test_too_many(content, message):
    with pytest.raises(InputError, match=message):
        read(io.BytesIO(content()))


def test_a_stream_without_end():
    with pytest.raises(InputError, match="over the limit of 200 MB"):
        read(Endless())


def test_files_that_unpack_to_too_much(monkeypatch):
    for module in ("r_objects", "workbook_survey"):
        monkeypatch.setattr(f"censreport.data.{module}.LARGEST_UNPACKED", 10**6)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(10**6 + 1))
    for content in (packed.getvalue(), gzip.compress(bytes(10**6 + 1))):
        with pytest.raises(InputError, match="unpacks to over the limit of 1 MB"):
            read(io.BytesIO(content))
