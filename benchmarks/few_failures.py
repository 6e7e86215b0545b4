"""How often intervals hold the true value in tests with few failures.

    .venv/bin/python benchmarks/few_failures.py [--replicates 2000] [--keep DIR]

It prints Markdown tables of percentages. Samples, fits and bounds come from a simulation's code.

A calibrated bound is costly, and can miss only in a sample whose signed root at the true value is
large. So bounds are built from the largest root inward, until `RUN` in a row hold. The other
samples count as holding. `--every` builds them all.
"""

import argparse
import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from coverage import print_table

from censreport.estimation.search.newton import maximise
from censreport.inference.fitted import Fitted
from censreport.inference.infer_batch import infer_batch
from censreport.inference.intervals.lanes import penalised
from censreport.inference.intervals.region import Region
from censreport.inference.resampling import Experiment
from censreport.models import build_model
from censreport.simulation import Cell, Estimator, Job

# With 199 resamples, 2.5% and 5% are whole ranks.
RESAMPLES = 199
RUN = 50
BLOCK = 2000
B10 = "quantile(0.1)"
# Each family's true values, and the parameter that is tabulated.
FAMILIES = {
    "weibull": ({"shape": 2.0, "scale": 1.0}, "shape"),
    "lognormal": ({"meanlog": 0.0, "sdlog": 1.0}, "sdlog"),
    "gie": ({"alpha": 1.5, "lambda": 1.0}, "alpha"),
    "mke": ({"a": 0.5, "b": 1.0}, "a"),
}
DESIGNS = ("Type-I", "Type-II", "progressive")
# Units by failures. Under Type-I the failures are those expected.
UNITS = {5: 50, 10: 50, 20: 50, 30: 300, 100: 1000}
BOUNDS = list(product((0.975, 0.95), ("lower", "upper")))


def job_of(family: str, design: str, failures: int) -> Job:
    truth, units = FAMILIES[family][0], UNITS[failures]
    estimator = Estimator(quantiles=(0.1,), resamples=RESAMPLES)
    job = Job(Cell(family, truth, {"type": "type2", "n": units, "m": failures}), estimator)
    if design == "Type-I":
        stop = build_model(family).distribution(job.point).quantile(failures / units)
        settings = {"type": "type1", "n": units, "stop": float(stop)}
    elif design == "progressive":
        removed = np.diff(np.arange(failures + 1) * (units - failures) // failures)
        settings = {"type": "progressive", "removed": removed.tolist()}
    else:
        return job
    return Job(replace(job.cell, design=settings), estimator)


class Trial:
    """One target in a block of samples."""

    def __init__(self, job: Job, name: str, block: int) -> None:
        self.job, self.first = job, block * BLOCK
        self.target = next(each for each in job.targets if each.name == name)
        self.truth = self.target.natural(job.point[None])[0]
        self.experiment = Experiment(job.model, job.design, "ml", {})
        self.rows = job.draw(range(self.first, self.first + BLOCK))
        self.fits = self.experiment.fit(self.rows, job.point, ())

    def bounds(self, kind: str, level: float, side: str, at: np.ndarray) -> np.ndarray:
        job = self.job
        request = replace(job.request, kinds=(kind,), level=level, sides=side)
        generators = [np.random.default_rng([self.first, each]) for each in at]
        about = (job.point, [self.target], request, job.settings, generators)
        found = infer_batch(self.experiment, self.rows.replicates(at), *about)
        return found.bounds[kind][int(side == "upper"), :, 0]

    def misses(self, bounds: np.ndarray, side: str) -> np.ndarray:
        """A bound that was not found is a miss."""
        return ~(bounds <= self.truth if side == "lower" else bounds >= self.truth)

    def by_root(self) -> np.ndarray:
        """The samples that have a fit, from the one whose estimate is furthest above the truth."""
        job, request = self.job, replace(self.job.request, sides="upper")
        about = (job.model, "ml", {}, job.design, self.rows, self.fits, job.point)
        region = Region(Fitted(*about, [self.target], request, ()))
        lanes = region.lanes
        points = np.tile(job.point, (lanes.sample.size, 1))
        aim = lanes.values(points)[0]
        with np.errstate(all="ignore"):
            for stiffness in (1e2, 1e3, 1e5):
                held = penalised(lanes.heights, lanes.values, aim, np.full(aim.size, stiffness))
                points = maximise(held, points, lanes.free, tolerance=1e-5).point
            fall = region.highest[lanes.sample] - lanes.heights(points)[0]
        side = np.sign(lanes.values(self.fits.points[lanes.sample])[0] - aim)
        return lanes.sample[np.argsort(-side * fall)]

    def calibrated(self, every: bool) -> list[int]:
        order, missed, built, lost = self.by_root(), [], 0, 0
        for level, side in BOUNDS:
            own, bounds = order if side == "lower" else order[::-1], np.zeros(0)
            size = round(1.2 * BLOCK * (1 - level)) + RUN
            while (at := own[bounds.size :][:size]).size:
                bounds = np.append(bounds, self.bounds("calibrated", level, side, at))
                if not (every or self.misses(bounds[-RUN:], side).any()):
                    break
                size = 200 if every else RUN
            missed.append(int(self.misses(bounds, side).sum()))
            built, lost = built + bounds.size, lost + int(np.isnan(bounds).sum())
        return [order.size, *missed, built, lost]

    def default(self) -> list[int]:
        at = np.flatnonzero(self.fits.converged)
        each = (self.misses(self.bounds("log-wald", *bound, at), bound[1]) for bound in BOUNDS)
        return [at.size, *(int(missed.sum()) for missed in each), 4 * at.size, 0]


def counted(kind: str, cell: tuple, name: str, block: int, options: argparse.Namespace) -> list:
    """The samples, the misses of each of `BOUNDS`, and the bounds that were built and lost."""
    stem = "-".join(map(str, (kind, *cell, name, block, options.every)))
    path = options.keep and options.keep / f"{stem}.json"
    if path and path.exists():
        return json.loads(path.read_text())
    trial = Trial(job_of(*cell), name, block)
    counts = trial.calibrated(options.every) if kind == "calibrated" else trial.default()
    if path:
        path.write_text(json.dumps(counts))
    return counts


def held(counts: np.ndarray) -> np.ndarray:
    """In percent: the two-sided interval, the lower bound alone and the upper alone."""
    samples, below, above, lower, upper = counts[:5]
    return 100 - 100 * np.array([below + above, lower, upper]) / samples


def measure(kind: str, sizes: tuple[int, ...], blocks: int, options: argparse.Namespace) -> None:
    rows, outside, total = [], [], np.zeros(7, dtype=int)
    error = 100 * np.sqrt(0.05 * 0.95 / (blocks * BLOCK))
    for design, failures in product(DESIGNS, sizes):
        for is_b10 in (False, True):
            row = [design, str(failures), "B10" if is_b10 else "shape"]
            for family, (_, parameter) in FAMILIES.items():
                cell, name = (family, design, failures), B10 if is_b10 else parameter
                counts = np.sum([counted(kind, cell, name, b, options) for b in range(blocks)], 0)
                total += counts
                row.append(" / ".join(f"{each:.1f}" for each in held(counts)))
                for words, each in zip(("two-sided", "lower", "upper"), held(counts), strict=True):
                    if abs(each - 95) > 1 + 2 * error:
                        outside.append(f"{family}, {', '.join(row[:3])}, {words}: {each:.1f}")
            rows.append(row)
    print(f"{kind}: two-sided / lower / upper, with a Monte Carlo error of {error:.2f}\n")
    print_table(["design", "failures", "of", *(f"`{name}`" for name in FAMILIES)], rows)
    print(f"Over all cells: {held(total).round(2)}. Of {total[5]:,} bounds, {total[6]} were lost.")
    print(f"Over two errors outside 94 to 96: {'; '.join(outside) or 'none'}.\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=BLOCK, help=f"a multiple of {BLOCK}")
    parser.add_argument("--keep", type=Path, help="a folder for counts, so that a run can resume")
    parser.add_argument("--every", action="store_true", help="build every calibrated bound")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    blocks = max(options.replicates // BLOCK, 1)
    measure("calibrated", (5, 10, 20), blocks, options)
    measure("log-wald", (30, 100), blocks, options)


if __name__ == "__main__":
    main()
