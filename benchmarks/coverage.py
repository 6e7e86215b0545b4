"""The coverage of every interval, and the size of every test of fit, on a setting from each paper.

    .venv/bin/python benchmarks/coverage.py [--replicates 2000] [--workers N] [--keep DIR]

It prints Markdown tables of percentages, with Monte Carlo errors in brackets.
"""

import argparse
from pathlib import Path

import numpy as np
from p_values import p_values_batch
from scipy import stats

from censreport.errors import InputError
from censreport.inference import INTERVALS
from censreport.inference.methods import kinds_of
from censreport.inference.resampling import Experiment
from censreport.simulation import Cell, Estimator, Job
from censreport.simulation.runner import run

# few_failures.py measures the calibrated interval.
KINDS = [k for k, each in INTERVALS.items() if k != "calibrated" and not each.is_automatic]
RESAMPLES = 199
KEPT_DRAWS = 2000
PRIOR = "gamma(shape=1,rate=0.1)"
# With 39 resamples a p-value of 0.05 or less has probability exactly 2 in 40.
TEST_RESAMPLES = 39

BLOCKS = {
    "type": "adaptive",
    "block": "1|2|3|4",
    "removed": "0*32,5,0*11,5|0*26,5,0*8,4|0*24,6,0*8,6|0*32,5,0*11,4",
    "threshold": 0.75,
}
INSPECTIONS = {
    "type": "inspection",
    "n": 50,
    "times": [0.5, 1, 2, 3, 5],
    "proportions": [0.25, 0.25, 0.5, 0.5, 1],
}
# Each setting, the parameter that is tabulated, and the time at which reliability is.
SETTINGS = [
    (Cell("iep", {"alpha": 3.5, "beta": 2.25}, BLOCKS), "beta", 0.75),
    (
        Cell(
            "mke",
            {"a": 0.5, "b": 1, "acceleration": 1.5},
            {"type": "type2", "n": 40, "m": 32, "condition": "use|accelerated"},
        ),
        "acceleration",
        0.5,
    ),
    (Cell("gie", {"alpha": 1.5, "lambda": 1}, INSPECTIONS), "alpha", 1.0),
    (
        Cell("ilomax", {"zeta": 1.5, "theta": 0.85}, {"type": "progressive", "removed": "1*20"}),
        "zeta",
        4.0,
    ),
    (
        Cell(
            "ikum",
            {"alpha[1]": 1.5, "alpha[2]": 2.51, "beta": 1.71},
            {"type": "progressive", "removed": "10,0*29"},
            change_times=(0.8,),
        ),
        "beta",
        0.8,
    ),
]


def coverages(cell: Cell, at: float, options: argparse.Namespace) -> dict[tuple[str, str], dict]:
    names = dict.fromkeys(name.partition("[")[0] for name in cell.truth)
    found = {}
    for method in ("ml", "pivotal", "bayes"):
        priors = tuple(f"{name}={PRIOR}" for name in names) if method == "bayes" else ()
        kinds = tuple(kind for kind in kinds_of(method) if kind in KINDS)
        estimator = Estimator(
            method, kinds, at=(at,), priors=priors, resamples=RESAMPLES, draws=KEPT_DRAWS
        )
        try:
            rows = run(Job(cell, estimator), options.replicates, options.keep, options.workers)
        except InputError:
            if method != "pivotal":
                raise
            continue
        found |= {(row["interval"], row["target"]): row for row in rows}
    return found


def rejections(cell: Cell, replicates: int) -> dict[str, np.ndarray]:
    job = Job(cell, Estimator())
    experiment, rows = Experiment(job.model, job.design, "ml", {}), job.draw(range(replicates))
    fits = experiment.fit(rows, job.point, ())
    p_values = p_values_batch(experiment, rows, fits, TEST_RESAMPLES, np.random.default_rng(1))
    return {test: values[~np.isnan(values)] <= 0.05 for test, values in p_values.items()}


def coverage_cell(row: dict | None) -> str:
    if row is None or row["coverage"] is None:
        return ""
    text = f"{100 * row['coverage']:.1f} ({100 * row['mcse']['coverage']:.1f})"
    return text + (f" [{100 * row['no_interval']:.0f}]" if row["no_interval"] >= 0.005 else "")


def rate_cell(rejected: np.ndarray | None) -> str:
    if rejected is None:
        return ""
    return f"{100 * rejected.mean():.1f} ({100 * rejected.std() / np.sqrt(rejected.size):.1f})"


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for cells in (headings, ["---", *["--:"] * (len(headings) - 1)], *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def study_options(about: str, replicates: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=about.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=replicates)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--keep", type=Path, help="a folder for checkpoints, so a run can resume")
    return parser.parse_args()


def main() -> None:
    options = study_options(__doc__, replicates=2000)

    sizes = [rejections(cell, options.replicates) for cell, _, _ in SETTINGS]
    tests = dict.fromkeys(test for size in sizes for test in size)
    print_table(
        ["test", *(f"`{cell.model}`" for cell, _, _ in SETTINGS)],
        [[f"`{test}`", *(rate_cell(size.get(test)) for size in sizes)] for test in tests],
    )
    cells = sum(map(len, sizes))
    band = 100 * stats.norm.isf(0.025 / cells) * np.sqrt(0.05 * 0.95 / options.replicates)
    print(f"Tests of size 5% keep all {cells} cells within 5 ± {band:.1f} in 95% of runs.\n")

    found = [coverages(cell, at, options) for cell, _, at in SETTINGS]
    for targets in (
        [name for _, name, _ in SETTINGS],
        [f"reliability({s[2]:g})" for s in SETTINGS],
    ):
        columns = list(zip(SETTINGS, targets, found, strict=True))
        print_table(
            ["interval", *(f"`{setting[0].model}` {target}" for setting, target, _ in columns)],
            [
                [
                    f"`{kind}`",
                    *(coverage_cell(rows.get((kind, target))) for _, target, rows in columns),
                ]
                for kind in KINDS
            ],
        )


if __name__ == "__main__":
    main()
