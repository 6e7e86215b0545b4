"""The sweep of sweep.py over every kind of model, with R's check of the profile bounds.

    .venv/bin/python benchmarks/wide_sweep.py [--samples N] [--first 0] [--only 3,9] [--workers N]

It prints each fault and a Markdown table, and exits with 1 if there is a fault.
"""

import math
import sys
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sweep import Outcome, censored, height_of, searched_in_r, swept

from censreport.data import Sample, read
from censreport.inference import Inference, IntervalRequest, infer
from censreport.models import Model, build_model
from censreport.rcheck import Inferred, RCheck, check

KINDS = (
    "one sample",
    "truncation",
    "constant stress",
    "step stress",
    "blocks",
    "covariates",
    "MPS",
    "typed",
)
FAMILIES = (
    *("weibull", "lognormal", "gamma", "loglogistic", "gompertz", "lomax", "invweibull"),
    *("iep", "mke", "gie", "ilomax", "ikum", "gengamma", "expweibull", "invgauss"),
)
# Regression needs a scale parameter.
UNSCALED = ("iep", "ikum")
_WEIBULL = "(1 - exp(-(x/s)^k))"
TYPED = (
    f"cdf((a^{_WEIBULL} - 1)/(a - 1))",
    "cdf(1 - exp(-a*x^b*exp(l*x)))",
    f"cdf((1 + d)*{_WEIBULL} - d*{_WEIBULL}^2; d=-1..1)",
    "cdf((1 + (x/b)^-a)^-p)",
    f"cdf(1 - (1 - {_WEIBULL}^a)^b)",
    "cumhaz((x/a)^b + (x/c)^d)",
    "survival(p*exp(-(x/a)^b) + (1 - p)*exp(-(x/c)^d); p=0..1)",
)
PROFILE = IntervalRequest(("profile",))
SECONDS_FOR_R = 3600


@dataclass(frozen=True)
class Case:
    kind: str
    model: Model
    sample: Sample
    about: str


@dataclass(frozen=True)
class Finding:
    seed: int
    kind: str
    about: str
    faults: list[str]
    counts: Counter[str]


def hard_case(seed: int) -> Case:
    """Half of the samples come from another family than the one fitted."""
    rng = np.random.default_rng([2027, seed])
    turn, kind = seed // len(KINDS), KINDS[seed % len(KINDS)]
    names = TYPED if kind == "typed" else FAMILIES
    names = tuple(name for name in names if kind != "covariates" or name not in UNSCALED)
    name = names[(turn + seed % len(KINDS) * 2) % len(names)]
    source = build_model(name if rng.random() < 0.5 else str(rng.choice(FAMILIES)))
    law = source.distribution(rng.normal(0, 0.5, source.free_count))
    unit = 10 ** rng.uniform(-2, 3)
    censoring = str(
        rng.choice(["Type-I", "Type-II", "random", "inspections"][: 3 + (kind != "MPS")])
    )
    n, seen = (
        round((20 if kind == "typed" else 8) * 5 ** rng.random()),
        min(1, rng.uniform(0.25, 1.2)),
    )

    def observed(lives: np.ndarray, **columns: Any) -> pd.DataFrame:
        failures = max(2, round(len(lives) * seen))
        return censored(np.sort(lives), censoring, failures, rng).assign(**columns)

    def lives(factor: float = 1.0) -> np.ndarray:
        return np.asarray(unit * factor * law.draw(n, rng))

    options: dict[str, Any] = {}
    frame, covariates = observed(lives()), None
    if kind == "truncation":
        start = frame["time" if "time" in frame else "lower"]
        frame["entry"] = start * rng.random(n) * (rng.random(n) < rng.choice([0.5, 1]))
    elif kind == "constant stress":
        frame = pd.concat(
            [observed(lives(), condition="use"), observed(lives(0.4), condition="accelerated")]
        )
    elif kind == "step stress":
        plain = np.sort(lives())
        change = float(plain[: max(2, round(n * seen))][[0, -1]] @ [0.6, 0.4])
        change = min(change, float(np.mean(plain[round(n * seen / 2) - 1 :][:2])))
        frame = observed(np.minimum(plain, change + (plain - change) / 2))
        step_model = str(rng.choice(["exposure", "tampered-time", "tampered-hazard"]))
        options = {"change_times": [change], "step_model": step_model}
    elif kind == "blocks":
        blocks = "ABC"[: rng.integers(2, 4)]
        frame = pd.concat([observed(lives(rng.lognormal(0, 0.4)), block=each) for each in blocks])
    elif kind == "covariates":
        frame = pd.concat([observed(lives(load**-1.5), load=load) for load in (1.0, 2.0, 3.0)])
        covariates, options = "log(load)", {"uses": [{"load": 0.7}]}
    sample = read(frame, covariates=covariates)
    about = f"{name}, {options.get('step_model', kind)}, {censoring}, {sample.describe()}"
    return Case(kind, build_model(name, sample, **options), sample, about)


def inferred(case: Case) -> tuple[Inference, list[str]]:
    """With any warning that would have reached the user."""
    late = 1.5 * float(case.sample.rows.last_seen.max())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = infer(
            case.model,
            case.sample,
            "mps" if case.kind == "MPS" else "ml",
            PROFILE,
            at=[late],
            quantiles=[0.1],
            kinds=["quantile", "reliability"],
        )
    return found, sorted({f"Warning: {each.message}" for each in caught})


def bounds_of(found: Inference, checked: RCheck) -> Counter[str]:
    """How many profile bounds there are, and how many R confirms."""
    counts: Counter[str] = Counter()
    part = checked.intervals
    left_out = set() if part is None else {(each.name, each.what) for each in part.unchecked}
    for target in found.targets:
        interval = found.summaries[target.key].intervals.get("profile")
        for side, end in (("lower", target.scale.lower), ("upper", target.scale.upper)):
            if interval is None:
                continue
            bound = getattr(interval, side)
            if bound is None and not interval.is_open:
                counts["lost"] += interval.is_lost
                continue
            shape = "open" if bound in (None, end) or math.isinf(bound) else "finite"
            counts[shape] += 1
            is_compared = part is not None and part.compared > 0
            counts[f"{shape} checked"] += (
                is_compared and (target.key, f"profile {side}") not in left_out
            )
    return counts


def examine(seeds: list[int]) -> list[Finding]:
    cases = [hard_case(seed) for seed in seeds]
    fits = [inferred(case) for case in cases]
    searches = searched_in_r([found.estimate for found, _ in fits])
    checks = check([Inferred(found, PROFILE) for found, _ in fits], time_limit=SECONDS_FOR_R)
    findings = []
    for seed, case, (found, leaked), search, checked in zip(
        seeds, cases, fits, searches, checks, strict=True
    ):
        estimate, part = found.estimate, checked.intervals
        status = "unbounded" if estimate.spike else estimate.status
        searched = Outcome(
            seed, case.model.family.name, case.about, status, height_of(estimate), search
        )
        faults = [
            *leaked,
            searched.fault,
            estimate.reason if status == "failed" else None,
            checked.reason if checked.verdict == "differs" else None,
            part.reason if part is not None and part.verdict == "differs" else None,
        ]
        counts = bounds_of(found, checked) + Counter(["fits", status])
        told = list(dict.fromkeys(filter(None, faults)))
        counts["faults"] = int(bool(told))
        findings.append(Finding(seed, case.kind, f"{case.about}: {status}", told, counts))
    return findings


def summarise(findings: list[Finding]) -> None:
    print("| model | fits | not `converged` | finite bounds | open ends | lost bounds | faults |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind in (*KINDS, "all"):
        own = sum((each.counts for each in findings if kind in (each.kind, "all")), Counter[str]())
        shares = (f"{own[f'{shape} checked']:,} of {own[shape]:,}" for shape in ("finite", "open"))
        cells = (
            kind,
            own["fits"],
            own["fits"] - own["converged"],
            *shares,
            own["lost"],
            own["faults"],
        )
        print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    findings = []
    for each in swept(__doc__, examine, samples=9 * len(KINDS), chunk=len(KINDS)):
        findings.append(each)
        if each.faults:
            print(f"- Seed {each.seed}, {each.about}. {'; '.join(each.faults)}", flush=True)
    print()
    summarise(findings)
    sys.exit(any(each.faults for each in findings))


if __name__ == "__main__":
    main()
