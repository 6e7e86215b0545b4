"""How much data is read. Each limit is checked before the memory that it guards is taken."""

from __future__ import annotations

from typing import IO, AnyStr

from censreport.errors import InputError

MOST_ROWS = 2_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 10_000_000
MOST_R_STRINGS = 2_000_000
LARGEST_COUNT = 1e15  # Whole numbers are exact in a float up to about 9e15.
LEAST_TOTAL_WEIGHT = 0.5  # The searches stop at gains in log-likelihood of a fixed size.
LARGEST_FILE = 200_000_000
LARGEST_UNPACKED = 400_000_000
"""Bytes of a spreadsheet's contents, or of a compressed R file's."""
MOST_TITLE_LINES = 100

_CHUNK = 1 << 22


def check_shape(source: str, rows: int, columns: int = 1) -> None:
    fewer_rows = "Merge equal rows, with a count column."
    fewer_columns = "Delete the columns that are not needed, and any stray cells."
    for found, most, noun, remedy in (
        (rows, MOST_ROWS, "rows", fewer_rows),
        (columns, MOST_COLUMNS, "columns", fewer_columns),
        (rows * columns, MOST_CELLS, "cells", fewer_columns),
    ):
        if found > most:
            raise InputError(f"{source} has {found:,} {noun}, and the limit is {most:,}. {remedy}")


def too_large(source: str, most: int, verb: str = "is") -> InputError:
    return InputError(
        f"{source} {verb} over the limit of {most // 10**6} MB. Keep only the columns that are "
        "needed, or merge equal rows with a count column."
    )


def read_at_most(stream: IO[AnyStr], most: int, source: str, verb: str = "is") -> AnyStr:
    """A pipe or a compressed stream tells its size only by being read."""
    chunks = [stream.read(_CHUNK)]
    size = len(chunks[0])
    while chunks[-1] and size <= most:
        chunks.append(stream.read(_CHUNK))
        size += len(chunks[-1])
    if size > most:
        raise too_large(source, most, verb)
    return chunks[0][:0].join(chunks)
