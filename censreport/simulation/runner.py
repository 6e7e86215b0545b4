"""Compute the chunks that are not yet on disk, and summarise."""

from __future__ import annotations

import heapq
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from censreport import progress
from censreport.errors import InputError
from censreport.records.simulations import Measured
from censreport.simulation.checkpoints import Checkpoints
from censreport.simulation.cluster import cluster
from censreport.simulation.job import Job
from censreport.simulation.measures import summarise
from censreport.simulation.workers import MOST_WORKERS, Task, cores, local


def run(
    job: Job, replicates: int, folder: Path | None = None, workers: int | None = 1
) -> list[Measured]:
    """The rows of one job."""
    job.check()
    with checkpoints_in(folder) as saved:
        complete([(job, replicates)], saved, workers)
        return summarise(job, partial(saved.blocks, job, replicates))


@contextmanager
def checkpoints_in(folder: Path | None) -> Iterator[Checkpoints]:
    """With no folder, they last only as long as the block."""
    if folder is not None:
        yield Checkpoints(folder)
        return
    with TemporaryDirectory(prefix="censreport-") as temporary:
        yield Checkpoints(Path(temporary))


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("Give workers or a scheduler, not both.")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers must be from 1 to {MOST_WORKERS:,}, not {workers!r}.")


def complete(
    wanted: Sequence[tuple[Job, int]],
    saved: Checkpoints,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """See that `saved` holds so many replicates of each job. By default every core is used."""
    check_workers(workers, scheduler)
    longest = {job.key: (job, count) for job, count in sorted(wanted, key=lambda pair: pair[1])}
    jobs = {json.dumps(job.to_dict()): job for job, _ in longest.values()}
    missing = {
        text: [n for n in job.chunks(longest[job.key][1]) if saved.load(job, n) is None]
        for text, job in jobs.items()
    }
    total = sum(map(len, missing.values()))
    if not total:
        return
    # Every job advances at the same pace, so that the pace so far foretells the time left.
    paced = (_paced(text, chunks) for text, chunks in missing.items())
    tasks = (task for _, task in heapq.merge(*paced))
    place = local(min(workers or cores(), total)) if scheduler is None else cluster(scheduler)
    work = sum(jobs[text].chunk_cost * len(chunks) for text, chunks in missing.items())
    with place as execute, progress.task("Simulation", work) as advance:
        for (text, chunk), packed in execute(tasks):
            saved.save(jobs[text], chunk, packed)
            advance(jobs[text].chunk_cost)


def _paced(job: str, chunks: Sequence[int]) -> Iterator[tuple[float, Task]]:
    return (((done + 0.5) / len(chunks), (job, chunk)) for done, chunk in enumerate(chunks))
