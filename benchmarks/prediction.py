"""The coverage of prediction intervals, for the Weibull and a family from one of the papers.

    .venv/bin/python benchmarks/prediction.py [--replicates 500] [--workers N] [--keep DIR]

It prints Markdown tables of percentages, with Monte Carlo errors in brackets.
"""

import argparse

from coverage import coverage_cell, print_table, study_options

from censreport.simulation import Cell, Estimator, Job
from censreport.simulation.runner import run

RESAMPLES = 199
DRAWS = 1000
PRIOR = "gamma(shape=1,rate=0.1)"
PROGRESSIVE = {"type": "progressive", "removed": "3,0*10,3"}
TIMES = ("next_failure", "withdrawn(1,3)", "future_failure(1,10)")
TESTS = [
    Cell("weibull", {"shape": 1.5, "scale": 1}, PROGRESSIVE),
    Cell("iep", {"alpha": 3.5, "beta": 2.25}, PROGRESSIVE),
]
# Each fleet, and the further time that it is forecast for.
FLEETS = {
    "400 units": (
        Cell("weibull", {"shape": 2, "scale": 4.4}, {"type": "type1", "n": 400, "stop": 1}),
        1.0,
    ),
    "`iep`": (
        Cell("iep", {"alpha": 3.5, "beta": 2.25}, {"type": "type1", "n": 100, "stop": 0.42}),
        0.3,
    ),
    "cure": (
        Cell(
            "cure(weibull)",
            {"shape": 2, "scale": 1, "cured": 0.6},
            {"type": "random", "n": 150, "censor_max": 3},
        ),
        1.0,
    ),
}


def measured(cell: Cell, options: argparse.Namespace, methods: list[str], **asked) -> dict:
    found = {}
    for method in methods:
        priors = tuple(f"{name}={PRIOR}" for name in cell.truth) if method == "bayes" else ()
        own = Estimator(method, priors=priors, resamples=RESAMPLES, draws=DRAWS, **asked)
        rows = run(Job(cell, own), options.replicates, options.keep, options.workers)
        found |= {(row["interval"], row["target"]): row for row in rows if row["interval"]}
    return found


def table(columns: dict[str, tuple[dict, str]]) -> None:
    kinds = dict.fromkeys(kind for rows, _ in columns.values() for kind, _ in rows)
    cells = [
        [coverage_cell(rows.get((kind, key))) for rows, key in columns.values()] for kind in kinds
    ]
    print_table(
        ["interval", *columns], [[f"`{k}`", *own] for k, own in zip(kinds, cells, strict=True)]
    )


def main() -> None:
    options = study_options(__doc__, replicates=500)
    for cell in TESTS:
        rows = measured(cell, options, ["ml", "bayes"], predict=("next", "censored", "1/10"))
        table({f"`{cell.model}` {name}": (rows, name) for name in TIMES})
    table(
        {
            label: (measured(cell, options, ["ml"], forecast=(within,)), f"forecast({within:g})")
            for label, (cell, within) in FLEETS.items()
        }
    )


if __name__ == "__main__":
    main()
