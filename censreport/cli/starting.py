"""init."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from censreport.cli.output import tell
from censreport.errors import InputError
from censreport.portable import quoted


def init(
    data: Annotated[
        str | None,
        Argument(metavar="[DATA]", help="Your data file. By default, a bundled example."),
    ] = None,
    *,
    out: Path = Path("study.toml"),
    **reading: Any,
) -> None:
    """Write a commented starter study file. It never overwrites one."""
    import numpy as np

    from censreport.data import read
    from censreport.study.starter import EXAMPLE_DATA, starter_text

    if out.suffix.lower() != ".toml":
        raise InputError(f"A study file's name ends in .toml, and {out} does not.")
    if data == "-":
        raise InputError("A study file cannot name standard input. Save the data in a file.")
    if data is not None and Path(data).suffix.lower() == ".toml":
        raise InputError(f"init takes a data file. To name the study file, write --out {data}.")
    source = data or EXAMPLE_DATA
    sample = read(source, **reading)
    if Path(source).expanduser().is_file():
        source = _relative(Path(source).expanduser(), out.parent)
    command = f"censreport report {quoted(str(out))} --out report"
    title, time = f"Lifetime models for {sample.name}", float(np.median(sample.rows.last_seen))
    content = starter_text(
        {"data": source, **reading}, title, sample.describe(), time or 1.0, command
    )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(out):
            raise InputError(f"{out} exists, and is left as it is. Name another file with --out.")
        with out.open("xb") as file:
            file.write(content.encode())
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    tell(" ".join((f"{sample.name}: {sample.describe()}.", *sample.reading, *sample.warnings)))
    tell(f"Wrote {out}. Next: {command}")


def _relative(file: Path, folder: Path) -> str:
    """As the study file must name it, so that the two can be moved together."""
    found = file.parent.resolve() / file.name
    try:
        text = Path(os.path.relpath(found, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        text = found.as_posix()
    if any("\ud800" <= char <= "\udfff" for char in text):
        raise InputError(f"A study file cannot hold the name {text}, which is not UTF-8.")
    return text
