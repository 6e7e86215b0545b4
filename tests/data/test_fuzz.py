"""Whatever the bytes and the options, the reader gives valid rows or an InputError."""

import contextlib
import io
import random

import numpy as np

from censreport.data import read
from censreport.data.options import LAYOUTS
from censreport.errors import InputError

HEADERS = [
    *("", "time", "time,status,entry", "block,time,removed", "lower,upper,count", "x,y"),
    *("lower,upper,failed,removed", "start,end,censored", "Time (h),Status (1=dead),note"),
    *("failures,suspensions", "lot,shipped,x,y", "lower,upper,status"),
]
NUMBERS = ["0", "1", "1", "2", "3.5", "7", "12+"]
ODDITIES = [
    *("", "NA", "Inf", "-1", "1e999", '"', '""', "x", " ", ";", "|", "#", "-", "F", "yes", "+"),
    *(
        "1,5",
        "1.234",
        "1 234",
        "²",
        "٣",
        "\N{NO-BREAK SPACE}",
        "\x1c",
        "Total",
        "(h)",
        "c(",
        "9" * 400,
    ),
    *("2024-01-31", "1/2/24", "31 Feb 2024", "0000-01-01", "9999-12-31 24:59:99 +99", "45000"),
]
OPTIONS = [
    *({}, {}, {}, {"decimal": "comma"}, {"columns": "time,status"}, {"columns": "time"}),
    *({"columns": ","}, {"time": "x"}, {"ignore": "time"}, {"failed_value": "1"}),
    *({"start_date": "x", "end_date": "y"}, {"date_order": "mdy"}, {"encoding": "utf-16"}),
    *({"covariates": "y"}, {"weights": "y"}, {"lower": "x", "time": "y"}, {"left_value": "0"}),
    *({"layout": name} for name in LAYOUTS),
]


def some_table(rng):
    header = rng.choice(HEADERS).split(",")
    cells = rng.choice([NUMBERS, NUMBERS * 12 + ODDITIES, ODDITIES])
    rows = [
        rng.choices(cells, k=len(header) + rng.choice([0] * 8 + [-1, 1, 5]))
        for _ in range(rng.randrange(5))
    ]
    rows.insert(rng.choice([0, 0, 0, 1]), header)
    content = "\n".join(map(rng.choice(",,;\t |").join, rows)).encode()
    if content and rng.random() < 0.2:
        place = rng.randrange(len(content))
        content = content[:place] + rng.randbytes(rng.randrange(3)) + content[place + 1 :]
    return content


def is_read(content, options):
    with contextlib.suppress(InputError):
        rows = read(io.BytesIO(content), **options).rows
        assert ((rows.entry >= 0) & (rows.entry <= rows.lower) & (rows.lower <= rows.upper)).all()
        assert np.isfinite(rows.lower).all()
        assert (rows.upper > 0).all()
        return True
    return False


def test_damaged_tables():
    rng = random.Random(1)
    assert sum(is_read(some_table(rng), rng.choice(OPTIONS)) for _ in range(2000)) > 50


def test_random_bytes_under_each_format_mark():
    rng = random.Random(2)
    marks = [b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"RDX3\nX\n"]
    for _ in range(120):
        is_read(rng.choice(marks) + rng.randbytes(rng.randrange(40)), {})
