"""simulate."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from censreport.cli.output import show, tell

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL")
_INTERRUPTED = 130


def use_one_thread() -> None:
    """Before NumPy loads. Each worker has a core to itself, so more threads only contend."""
    for library in _THREAD_LIMITS:
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def simulate(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="Has [[simulation]] tables.")],
    *,
    out: Path,
    json: bool = False,
    full: bool = False,
    **options: Any,
) -> None:
    """Run Monte Carlo studies. If stopped, the same command resumes."""
    use_one_thread()
    from censreport.api.simulating import run_simulate

    try:
        found = run_simulate(study, out, **options)
    except KeyboardInterrupt:
        but = " without --fresh" if "fresh" in options else ""
        tell(f"Stopped. Finished work is kept: run the same command{but} to resume.")
        raise Exit(_INTERRUPTED) from None
    show(found.to_dict(), lambda: found.view(full), json)
    for message in found.written.messages:
        tell(message)
    main = map(str, found.written.named("report", "results"))
    hint = "" if "format" in options else " For a report with figures, add --format html,pdf."
    tell(f"Wrote {', '.join(main)} and {out / 'tables'}.{hint}")
