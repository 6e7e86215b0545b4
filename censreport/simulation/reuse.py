"""Chunks that other code made are used only once a sample of them has been computed again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from censreport import progress
from censreport.errors import InputError
from censreport.simulation.checkpoints import Checkpoints, Verdict
from censreport.simulation.fingerprint import fingerprint
from censreport.simulation.job import Job
from censreport.simulation.recheck import Specimen
from censreport.simulation.tasks import Task
from censreport.simulation.workers import local
from censreport.words import counted

_SPECIMENS_AT_ONCE = 500


def judge_stored(
    saved: Checkpoints, sources: Sequence[tuple[Job, str]], workers: int, anew: bool = False
) -> list[Verdict]:
    """On the chunks that each code made for its job. `saved` then uses those that agree.

    An earlier verdict stands, unless they are to be judged `anew`.
    """
    verdicts = [None if anew else saved.verdict(*source) for source in sources]
    new = [at for at, verdict in enumerate(verdicts) if verdict is None]
    specimens = (Specimen.of(sources[at][0], saved.made_by(*sources[at])) for at in new)
    with progress.task("Checking checkpoints", len(new)) as advance:
        for at, verdict in zip(new, judge(specimens, workers), strict=True):
            saved.record(*sources[at], verdict)
            verdicts[at] = verdict
            advance(1)
    found = [verdict for verdict in verdicts if verdict is not None]
    for source, verdict in zip(sources, found, strict=True):
        if verdict.agrees:
            saved.accept(*source)
    return found


def judge(specimens: Iterable[Specimen], workers: int) -> Iterator[Verdict]:
    """On this machine, since it is this code that they must agree with."""
    waiting = iter(specimens)
    while some := list(islice(waiting, _SPECIMENS_AT_ONCE)):
        tasks = [[Task(Task.text_of(one.job), part) for part in one.batches()] for one in some]
        distinct = list(dict.fromkeys(task for own in tasks for task in own))
        with (
            local(min(workers, len(distinct))) as execute,
            progress.task("Replicates computed again", len(distinct)) as advance,
        ):
            results = {}
            for task, result in execute(distinct):
                require_our_code(result.code)
                results[task] = result.packed
                advance(1)
        for one, own in zip(some, tasks, strict=True):
            again = np.hstack([one.packed[:, :0], *(results[task] for task in own)])
            yield Verdict(len(one.numbers), one.differing(again))


def require_our_code(code: str) -> None:
    """For a local worker, which loads what is on the disk now."""
    if code != fingerprint():
        raise InputError(
            "censreport or one of its libraries has changed since this Python loaded it. Finished "
            "work is kept: restart Python, and run the study again."
        )


def account(jobs: Sequence[Job], verdicts: Sequence[Verdict]) -> Iterator[str]:
    """What is done with the checkpoints of other code, given a verdict beside each job."""
    reused = {job.key: each for job, each in zip(jobs, verdicts, strict=True) if each.agrees}
    refused = {
        job.key: each
        for job, each in zip(jobs, verdicts, strict=True)
        if each.differing and job.key not in reused
    }
    if reused:
        tried = counted(sum(each.tried for each in reused.values()), "replicate")
        yield (
            f"Reusing the checkpoints of {counted(len(reused), 'job')}, which another version of "
            f"the code made: this one gave the same numbers on a sample of {tried}. To compute "
            "everything again, use --fresh."
        )
    if refused:
        tried = counted(sum(each.tried for each in refused.values()), "replicate")
        differing = sum(each.differing for each in refused.values())
        yield (
            f"Recomputing {counted(len(refused), 'job')} whose checkpoints another version of the "
            f"code made: this one gave other numbers in {differing:,} of a sample of {tried}. "
            "The old files are left as they are."
        )
