"""Results go to standard output, and messages to standard error."""

import io
import logging
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from censreport.progress import NOTICES

if TYPE_CHECKING:
    from censreport.reporting import View, Written

# A file name or a cell that is quoted in a message must not drive the terminal.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_BEYOND_ASCII = re.compile("[^\x00-\x7e]")


def set_encodings() -> None:
    """A file or a pipe gets UTF-8, whatever the code page. A terminal keeps its own encoding."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            # A label that the terminal's encoding lacks must not cost the result.
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def show(record: Mapping[str, object], view: Callable[[], "View"], as_json: bool) -> None:
    from censreport.study import dumps

    if not as_json:
        text = view().text(colour=sys.stdout.isatty())
    elif sys.platform == "win32":
        # Windows PowerShell decodes what it redirects by the code page, which only ASCII survives.
        text = _spelled_out(dumps(record), _BEYOND_ASCII)
    else:
        text = _spelled_out(dumps(record))
    print(text.rstrip("\n"))


def tell(message: str) -> None:
    print(_spelled_out(message), file=sys.stderr)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def telling_notices() -> Iterator[None]:
    NOTICES.addHandler(teller := _Teller())
    try:
        yield
    finally:
        NOTICES.removeHandler(teller)


def tell_written(written: "Written") -> None:
    for message in written.messages:
        tell(message)
    tell(f"Wrote {', '.join(map(str, written.named('report')))}.")


def _spelled_out(text: str, which: re.Pattern[str] = _CONTROLS) -> str:
    """As JSON spells them: by their UTF-16 code units."""

    def spelled(found: re.Match[str]) -> str:
        units = found[0].encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
        return "".join(f"\\u{unit}" for unit in units)

    return which.sub(spelled, text)
