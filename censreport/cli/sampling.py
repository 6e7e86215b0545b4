"""draw."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from censreport.cli.output import tell
from censreport.errors import InputError
from censreport.portable import csv_encoding

_Data = Annotated[
    str | None, Argument(metavar="[DATA]", help="Complete data to censor, in place of a model.")
]


def draw(data: _Data = None, *, out: Path | None = None, **options: Any) -> None:
    """Write one sample as CSV: from a model, or by censoring complete data."""
    from censreport import api

    sample = api.draw(data, **options)
    text = sample.to_csv()
    if out is None:
        print(text, end="")
    else:
        try:
            out.write_text(text, encoding=csv_encoding(text), newline="")
        except OSError as error:
            raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    tell(" ".join((f"{sample.describe()}.", *sample.reading, *sample.warnings)))
