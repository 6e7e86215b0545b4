"""The `censreport` command. Exit status: 0 done, 1 a check failed, 2 bad input."""

import atexit
import gc
from collections.abc import Sequence
from contextlib import closing
from typing import Annotated

import typer

from censreport import __version__
from censreport.cli.analysis import compare, fit, report, verify
from censreport.cli.catalogues import datasets, methods, models
from censreport.cli.doctor import doctor
from censreport.cli.families import describe, plan
from censreport.cli.for_r import bridge
from censreport.cli.options import with_options
from censreport.cli.output import set_encodings, tell, telling_notices
from censreport.cli.progress_bar import ProgressBars
from censreport.cli.rerunning import rerun
from censreport.cli.sampling import draw
from censreport.cli.signals import stopping_tidily
from censreport.cli.simulating import simulate
from censreport.cli.starting import init
from censreport.errors import InputError
from censreport.progress import listening

_BAD_INPUT = 2
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_VERBS = (report, fit, compare, verify, rerun, simulate, describe, plan, draw, init)
for _command in (*_VERBS, models, methods, datasets, doctor):
    app.command()(with_options(_command))
app.command(hidden=True)(bridge)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"censreport {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Fit lifetime distributions to censored data, confirm the fits in R, and write a report."""


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # The process is ours. Most of its objects are the libraries', and last until it ends, so
        # the collector need seldom look through them, and not at all on the way out.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    set_encodings()
    try:
        with stopping_tidily(), closing(ProgressBars()) as bars, listening(bars), telling_notices():
            # On Windows, Typer would take the * of a formula or a design for a file pattern.
            app(args=argv, prog_name="censreport", windows_expand_args=False)
    except InputError as error:
        tell(f"Error: {error}")
        return _BAD_INPUT
    except MemoryError:
        tell("Error: The memory ran out. Ask for fewer rows, draws or models.")
        return _BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
