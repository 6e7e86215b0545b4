"""A paper's simulation study of the usual estimators, beside the same loop in R.

Run it as `python benchmarks/estimators.py [REPLICATES]`. It exits 1 if a study misses the target.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import censreport as cr

SIZES, MOST_SECONDS = (20, 50, 100, 200), 300
TRUTHS = {
    "weibull": {"shape": 1.5, "scale": 2},
    "expweibull": {"shape": 1.5, "scale": 2, "power": 1.5},
}
TEN = ["ml", "mps", "ls", "wls", "cvm", "ad", "ad-right", "ad-left", "percentile", "rank-x"]
OTHERS = ["rank-y", "lmoments", "bias-corrected"]


def study(family: str, methods: list[str], replicates: int) -> tuple[float, list]:
    designs = [f"type=complete, n={n}" for n in SIZES]
    table = {"model": family, "truth": TRUTHS[family], "designs": designs, "methods": methods}
    began = time.process_time()
    rows = cr.simulate({"simulation": [table | {"replicates": replicates}]}, workers=1).rows
    return time.process_time() - began, rows


def in_r(family: str, size: int, replicates: int) -> dict:
    script = Path(__file__).with_suffix(".R")
    command = ["Rscript", script, *map(str, (size, replicates, *TRUTHS[family].values()))]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main(replicates: int = 1000) -> int:
    totals = []
    for family in TRUTHS:
        ours, rows = study(family, TEN, replicates)
        others, _ = study(family, OTHERS, replicates)
        peers = [in_r(family, size, max(replicates // 10, 20)) for size in SIZES]
        # The two draw different samples, so they agree only within Monte Carlo error.
        largest = {row["method"]: row for row in rows if row["target"] == "shape"}
        for method, row in largest.items():
            error = np.hypot(peers[-1]["errors"][method], row["mcse"]["bias"])
            if abs(row["mean"] - peers[-1]["means"][method]) > 5 * error:
                sys.exit(f"{family}: R's mean shape by {method} is not our {row['mean']}.")
        theirs = replicates * sum(peer["seconds"] for peer in peers)
        totals.append(ours + others)
        print(
            f"{family}: ten estimators {ours:.1f} s, R {theirs:.0f} s, ratio {theirs / ours:.1f}; "
            f"three more {others:.1f} s"
        )
    return int(max(totals) > MOST_SECONDS * replicates / 1000)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
