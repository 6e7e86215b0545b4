"""Whether cure and mixture models recover their truth under progressive censoring.

    .venv/bin/python benchmarks/components.py [--replicates 500] [--workers N] [--keep DIR]

It prints Markdown tables: the estimates, and the coverage of their 95% intervals.
"""

import argparse

from coverage import coverage_cell, print_table, study_options

from censreport.simulation import Cell, Estimator, Job
from censreport.simulation.runner import run

RESAMPLES = 99
KEPT_DRAWS = 2000
CURE = {"shape": 1.5, "scale": 1.0, "cured": 0.3}
MIXTURE = {"shape_1": 1.5, "scale_1": 1.0, "shape_2": 4.0, "scale_2": 5.0, "share": 0.4}
SETTINGS = {
    "cure, to time 3": Cell(
        "cure(weibull)", CURE, {"type": "progressive-hybrid", "removed": "1*20,0*160", "stop": 3}
    ),
    "cure, to failure 105": Cell(
        "cure(weibull)", CURE, {"type": "progressive", "removed": "1*20,0*84,75"}
    ),
    "mixture": Cell(
        "mixture(weibull, weibull)", MIXTURE, {"type": "progressive", "removed": "1*20,0*139,20"}
    ),
}
KINDS = {"ml": ("log-wald", "profile", "boot-p"), "bayes": ("hpd",)}


def rows_of(cell: Cell, options: argparse.Namespace) -> dict[tuple[str, str], dict]:
    positive = (name for name in cell.truth if name not in ("cured", "share"))
    priors = tuple(f"{name}=lognormal(0,2)" for name in positive)
    found = {}
    for method, kinds in KINDS.items():
        own = priors if method == "bayes" else ()
        estimator = Estimator(
            method, kinds, at=(1.0,), priors=own, resamples=RESAMPLES, draws=KEPT_DRAWS
        )
        rows = run(Job(cell, estimator), options.replicates, options.keep, options.workers)
        found |= {(row["interval"], row["target"]): row for row in rows}
    return found


def main() -> None:
    options = study_options(__doc__, replicates=500)

    kinds, table = [kind for each in KINDS.values() for kind in each], []
    for name, cell in SETTINGS.items():
        rows = rows_of(cell, options)
        for target in (*cell.truth, "reliability(1)"):
            own = rows["log-wald", target]
            numbers = (own["true_value"], own["true_value"] + own["bias"], own["rmse"])
            cells = [coverage_cell(rows[kind, target]) for kind in kinds]
            table.append([name, f"`{target}`", *(f"{each:.3f}" for each in numbers), *cells])
        outcomes = (f"{key} {100 * own[key]:.1f}%" for key in ("failed", "boundary", "doubtful"))
        print(f"{name}: {', '.join(outcomes)}.", flush=True)
    print_table(["setting", "of", "truth", "mean", "RMSE", *(f"`{kind}`" for kind in kinds)], table)


if __name__ == "__main__":
    main()
