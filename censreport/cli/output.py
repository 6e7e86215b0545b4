"""Results go to standard output, and messages to standard error."""

import re
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from censreport.reporting import View, Written

# A file name or a cell that is quoted in a message must not drive the terminal.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def show(record: Mapping[str, object], view: Callable[[], "View"], as_json: bool) -> None:
    from censreport.study import dumps

    text = _spelled_out(dumps(record)) if as_json else view().text(colour=sys.stdout.isatty())
    print(text.rstrip("\n"))


def tell(message: str) -> None:
    print(_spelled_out(message), file=sys.stderr)


def tell_written(written: "Written") -> None:
    for message in written.messages:
        tell(message)
    tell(f"Wrote {', '.join(str(file) for file in written.files if file.stem == 'report')}.")


def _spelled_out(text: str) -> str:
    """As JSON spells control characters."""
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
