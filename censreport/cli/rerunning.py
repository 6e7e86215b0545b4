"""rerun."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from censreport.cli.output import show


def rerun(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a report.")],
    *,
    json: bool = False,
    full: bool = False,
    **options: Any,
) -> None:
    """Compute a report's numbers again from its folder. Exits 1 if any differs."""
    from censreport import api

    found = api.rerun(folder, **options)
    show(found.to_dict(), lambda: found.view(full), json)
    if not found.agrees:
        raise Exit(1)
