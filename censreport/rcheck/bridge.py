"""Sends a request to the R reference: through rpy2 if it loads, else through Rscript."""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from censreport.rcheck.installation import install_command
from censreport.rcheck.locating import RUnavailableError, find_rscript, r_settings
from censreport.rcheck.probe import probe_packages, rpy2_version
from censreport.rcheck.process import RPY2_CHILD, Ended, run_child
from censreport.rcheck.request import Json
from censreport.records.checks import Bridge, Remedy
from censreport.resources import folder

# With its default heap, R spends a third of the loading of survival on collecting garbage.
_ROOM_TO_LOAD = {"R_NSIZE": "2000k"}


@dataclass(frozen=True)
class Reply:
    answers: Sequence[Json]
    """One for each fit asked for. One that R could not give holds only an `error`."""
    bridge: Bridge | None = None
    bridge_reason: str | None = None
    versions: Mapping[str, str] = field(default_factory=dict)


def ask_r(request: Json, time_limit: float) -> Reply:
    """Never raises for a fault of R's: the fits that it leaves unanswered carry the reason."""
    try:
        return _converse(request, find_rscript(), time_limit)
    except RUnavailableError as error:
        return Reply([_missing(str(error), "R", install_command())] * len(request["fits"]))


def _converse(request: Json, rscript: Path, time_limit: float) -> Reply:
    deadline = time.monotonic() + time_limit
    reference = folder("reference_r")
    commands: dict[Bridge, list[str | Path]] = {
        "rpy2": [*RPY2_CHILD, reference],
        "Rscript": [rscript, reference / "fit.R"],
    }
    rpy2 = rpy2_version()
    bridge: Bridge = "rpy2" if rpy2 else "Rscript"
    bridge_reason = None if rpy2 else "rpy2 is not installed"
    fits = request["fits"]
    answers: list[Json] = []
    versions: dict[str, str] = {}

    while len(answers) < len(fits):
        waiting = {**request, "fits": fits[len(answers) :]}
        ended, journal = _run(commands[bridge], waiting, deadline - time.monotonic())
        if journal:
            versions = {**journal[0], **({"rpy2": rpy2} if rpy2 and bridge == "rpy2" else {})}
            answers += journal[1:]
        left = len(fits) - len(answers)
        if ended.status is None:
            answers += [_unfinished(f"R was stopped at its time limit of {time_limit:g} s")] * left
        elif journal:
            # R died on one fit. A new process takes up the rest.
            answers += [_unfinished(f"R crashed: {ended.complaint}")] * min(left, 1)
        elif bridge == "rpy2":
            bridge, bridge_reason = "Rscript", f"rpy2 did not load: {ended.complaint}"
        else:
            answers += [_not_started(ended)] * left
    return Reply(answers, bridge, bridge_reason, versions) if versions else Reply(answers)


def _unfinished(reason: str) -> Json:
    return {"error": reason, "is_unfinished": True}


def _run(
    command: Sequence[str | Path], request: Json, time_limit: float
) -> tuple[Ended, list[Json]]:
    """How the process ended, and its journal: the versions, then each answer that it finished."""
    with tempfile.TemporaryDirectory(prefix="censreport-", ignore_cleanup_errors=True) as scratch:
        source, journal = Path(scratch, "request.json"), Path(scratch, "journal.jsonl")
        source.write_text(json.dumps(request, allow_nan=False), encoding="ascii")
        journal.touch()
        settings = _ROOM_TO_LOAD | r_settings()
        ended = run_child([*command, source, journal], time_limit, settings=settings)
        # What follows the last line end is empty, or an answer cut short.
        lines = journal.read_text(encoding="utf-8", errors="replace").split("\n")[:-1]
    entries = []
    # Nothing after a garbled line can be matched with its fit.
    with suppress(ValueError):
        for line in lines[: 1 + len(request["fits"])]:
            entries.append(json.loads(line))
    return ended, entries


def _not_started(ended: Ended) -> Json:
    found = probe_packages()
    if found.ready:
        return {"error": f"The R reference did not start: {ended.complaint}"}
    return _missing(str(found.problem), "what is missing", str(found.install_command))


def _missing(problem: str, what: str, command: str) -> Json:
    remedy = Remedy(words=f"To install {what}: ", command=command)
    return {"error": f"{problem}. {remedy['words']}{command}", "remedy": remedy}
