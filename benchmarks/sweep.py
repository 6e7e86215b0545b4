"""Every family's status and log-likelihood on seeded hard samples, against a multi-start R search.

    .venv/bin/python benchmarks/sweep.py [--samples 2080] [--first 0] [--only 12,345] [--workers N]

It prints Markdown tables and each fault, and exits with 1 if there is a fault or too many fail.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from censreport.arrays import Floats
from censreport.data import Sample, read
from censreport.estimation import Estimate, estimate_model
from censreport.families import FAMILIES
from censreport.models import build_model
from censreport.rcheck.request import build_request
from censreport.records.fits import Status

TOLERANCE = 1e-4
MOST_FAILED = 0.005
CHUNK = 26
CENSORING = ("none", "Type-I", "Type-II", "random", "progressive", "inspections")


@dataclass(frozen=True)
class Outcome:
    seed: int
    family: str
    about: str
    status: Status
    height: float | None
    """Of the objective, at the maximum, the supremum or the local maximum that stands for them."""
    r: dict[str, Any]

    @property
    def r_lead(self) -> float:
        """How far R's search ends above the fit."""
        return -math.inf if self.height is None else float(self.r["highest"]) - self.height

    @property
    def fault(self) -> str | None:
        if "error" in self.r:
            return f"R gave no answer: {self.r['error']}"
        if self.height is not None and self.status != "unidentified":
            return f"R is higher by {self.r_lead:.2g}" if self.r_lead > TOLERANCE else None
        # R's maximum is not global if, by R's own likelihood, the fit has a point above it.
        refuted = float(self.r.get("at_estimate", "-inf")) > float(self.r["highest"]) + TOLERANCE
        return "R finds a regular maximum" if self.r["regular"] and not refuted else None


def hard_sample(seed: int) -> tuple[str, Sample, str]:
    """The family to fit, the sample, and how it was made. Half come from another family."""
    rng = np.random.default_rng([2026, seed])
    names = list(FAMILIES)
    name = names[seed % len(names)]
    source = name if rng.random() < 0.5 else str(rng.choice(names))
    n = round(5 * 100 ** rng.random())
    censoring = str(rng.choice(CENSORING))
    share = 0.0 if censoring == "none" else min(0.95, rng.random())
    unit = 10 ** rng.uniform(-6, 6)
    model = build_model(source)
    while True:
        law = model.distribution(rng.normal(0, 0.8, model.free_count))
        lives = unit * law.draw(n, rng)
        if np.all((lives > 1e-100) & (lives < 1e100)):
            break
    frame = censored(np.sort(lives), censoring, max(1, round(n * (1 - share))), rng)
    sample = read(frame)
    return (
        name,
        sample,
        f"{source} in unit {unit:.0e}, {censoring}, {sample.failures} of {n} failed",
    )


def censored(
    lives: Floats, censoring: str, failures: int, rng: np.random.Generator
) -> pd.DataFrame:
    """`lives` are sorted, and `failures` of them are seen to fail."""
    n, last = lives.size, lives[failures - 1]
    if censoring == "progressive":
        removed = rng.multinomial(n - failures, rng.dirichlet(np.ones(failures)))
        running, times = list(lives), []
        for withdrawn in removed:
            times.append(running.pop(0))
            running = sorted(rng.permutation(running)[withdrawn:])
        return pd.DataFrame({"time": times, "removed": removed})
    if censoring == "random":
        lost = rng.permutation(n) >= failures
        return pd.DataFrame({"time": lives * np.where(lost, rng.random(n), 1), "status": 1 - lost})
    stop = last
    if censoring != "Type-II":
        stop += rng.random() * ((lives[failures] if failures < n else 2 * last) - last)
    failed = lives <= stop
    if censoring != "inspections":
        return pd.DataFrame({"time": np.minimum(lives, stop), "status": failed.astype(int)})
    visits = np.quantile(np.append(lives[failed], stop), rng.random(rng.integers(2, 9)))
    ends = np.unique([0.0, *visits, stop, np.inf])
    cell = np.searchsorted(ends, lives)
    return pd.DataFrame({"lower": ends[cell - 1], "upper": ends[cell]})


def fitted(name: str, sample: Sample) -> Estimate:
    return estimate_model(build_model(name, sample), sample)


def height_of(estimate: Estimate) -> float | None:
    return None if estimate.standing.status == "unbounded" else estimate.standing.objective


def searched_in_r(estimates: list[Estimate]) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        request = Path(folder, "request.json")
        request.write_text(json.dumps(build_request(estimates)))
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(request)]
        return list(json.loads(subprocess.check_output(command)))


def examine(seeds: list[int]) -> list[Outcome]:
    cases = [hard_sample(seed) for seed in seeds]
    estimates = [fitted(name, sample) for name, sample, _ in cases]
    answers = searched_in_r(estimates)
    return [
        Outcome(seed, name, about, estimate.status, height_of(estimate), answer)
        for seed, (name, _, about), estimate, answer in zip(
            seeds, cases, estimates, answers, strict=True
        )
    ]


def summarise(outcomes: list[Outcome]) -> bool:
    """Prints the table, and says whether the sweep passed."""
    print("| status | fits | faults | R's greatest lead | R lower by over 1e-4 |")
    print("|---|--:|--:|--:|--:|")
    for status in get_args(Status):
        own = [outcome for outcome in outcomes if outcome.status == status]
        leads = [each.r_lead for each in own if each.height is not None and "error" not in each.r]
        lower = sum(lead < -TOLERANCE for lead in leads)
        compared = f"{max(leads):.1g} | {lower}" if leads else " | "
        faults = sum(outcome.fault is not None for outcome in own)
        print(f"| `{status}` | {len(own):,} | {faults} | {compared} |")
    failed = Counter(outcome.family for outcome in outcomes if outcome.status == "failed")
    print(f"\nFailed: {failed.total() / len(outcomes):.2%} of {len(outcomes):,}. {dict(failed)}")
    return failed.total() < MOST_FAILED * len(outcomes) and not any(o.fault for o in outcomes)


def swept(about: str, examine: Callable[[list[int]], list], samples: int, chunk: int) -> Iterator:
    """What `examine` finds for the seeds on the command line, which it takes in chunks."""
    parser = argparse.ArgumentParser(description=about.splitlines()[0])
    parser.add_argument("--samples", type=int, default=samples)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", help="these seeds alone, with commas between")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    seeds = list(range(arguments.first, arguments.first + arguments.samples))
    if arguments.only:
        seeds = [int(seed) for seed in arguments.only.split(",")]
    chunks = [seeds[at : at + chunk] for at in range(0, len(seeds), chunk)]
    with ProcessPoolExecutor(arguments.workers) as pool:
        for done in pool.map(examine, chunks):
            yield from done


def main() -> None:
    outcomes = []
    for each in swept(__doc__, examine, samples=80 * len(FAMILIES), chunk=CHUNK):
        outcomes.append(each)
        if each.fault or each.status == "failed":
            what = f"{each.family} on {each.about}: {each.status}"
            print(f"- Seed {each.seed}, {what}. {each.fault or ''}", flush=True)
    print()
    sys.exit(not summarise(outcomes))


if __name__ == "__main__":
    main()
