"""The manual states the limits that the code has, and a request past one is refused."""

import gzip
import os
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

import censreport as cr
from censreport.cli import main
from censreport.inference.bayes.settings import _LIMITS
from censreport.rcheck import budget, reproduce, reproduce_files
from censreport.resources import folder
from censreport.study import Options, analyse

# The opening words of each row of the page, in its order.
ROWS = {
    "rows": "data.limits:MOST_ROWS",
    "columns": "data.limits:MOST_COLUMNS",
    "cells; in": "data.limits:MOST_CELLS",
    "units, in one": "data.limits:LARGEST_COUNT",
    "bytes in a file": "data.limits:LARGEST_FILE",
    "bytes in a spreadsheet": "data.limits:LARGEST_UNPACKED",
    "strings in": "data.limits:MOST_R_STRINGS",
    "lines above": "data.limits:MOST_TITLE_LINES",
    "models": "study.limits:MOST_MODELS",
    "values of `--at`": "study.limits:MOST_POINTS",
    "change times": "study.limits:MOST_CHANGE_TIMES",
    "parameters in": "data.covariate_formula:MOST_FURTHER",
    "groups of": "data.labels:MOST_GROUPS",
    "systems in": "models.stress_strength:MOST_SYSTEMS",
    "components of each": "models.stress_strength:MOST_COMPONENTS",
    "for counts, the last": "models.stress_strength:MOST_COUNTS",
    "losses": "study.limits:MOST_LOSSES",
    "`--draws`": "study.limits:MOST_RESAMPLES",
    "`--chains`": _LIMITS["chains"][1],
    "`--burn-in`": _LIMITS["burn_in"][1],
    "refits of": "inference.summary:MOST_REFITS",
    "for a bootstrap interval": "study.limits:MOST_HELD",
    "quantities of one fit": "study.limits:MOST_CALLS",
    "predictions of": "inference.prediction.kinds:MOST_PREDICTED",
    "N in": "inference.prediction.kinds:LARGEST_FUTURE_SAMPLE",
    "`--target`": "study.limits:MOST_TARGETS",
    "for `bayes`": "study.limits:MOST_HELD",
    "earlier samples": "inference.bayes.priors:MOST_EARLIER",
    "units in each of those": "inference.bayes.priors:MOST_EARLIER_UNITS",
    "random draws for all of those": "inference.bayes.settling:MOST_ELICITING_DRAWS",
    "for Jeffreys' prior": "inference.bayes.jeffreys:MOST_SCHEME_UNITS",
    "the same, with binomial": "inference.bayes.jeffreys:MOST_BINOMIAL_UNITS",
    "rows, for an approximate": "inference.bayes.straying:MOST_COMPARED_ROWS",
    "random draws for one resample": "inference.resampling:MOST_RESAMPLED",
    "for a calibrated": "inference.intervals.calibrated:MOST_CELLS",
    "censored units": "estimation.methods.stochastic_em:_MOST_UNITS",
    "failures in a group": "nonparametric.positions:MOST_RANKED",
    "distinct censoring times": "estimation.expected:MOST_CENSORING_TIMES",
    "units in a design": "data.table:LARGEST_COUNT",
    "entries in a scheme": "data.settings:LONGEST_LIST",
    "characters in a design": "designs.stopping:LONGEST_RULE",
    "units \N{MULTIPLICATION SIGN} the failures": "designs.joint:MOST_STEPS",
    "records that": "designs.record_values:MOST_RECORDS",
    "random draws for the sample": "designs.design:MOST_DRAWS",
    "characters in": "families.parsing:LONGEST",
    "depth of": "families.parsing:DEEPEST",
    "parameters of": "families.typed:MOST_PARAMETERS",
    "generators": "families.naming:_MOST_GENERATORS",
    "components of": 2,
    "causes of": "data.causes:MOST_CAUSES",
    "numbers in the estimate": "study.claims.saved.reading:MOST_NUMBERS",
    "bytes in": "study.limits:LARGEST_STUDY_FILE",
    "tables in": "study.limits:MOST_TABLES",
    "`digits`": "study.study_schema:MOST_DIGITS",
    "numbers in": "reporting.formats.latex:MOST_VALUES",
    "cells": "study.simulation_grid:MOST_CELLS",
    "rows of its": "study.simulation_grid:MOST_ROWS",
    "sets of priors": "study.limits:MOST_PRIORS",
    "replicates": "simulation.cells:MOST_REPLICATES",
    "chunks": "study.limits:MOST_CHUNKS",
    "random draws for one simulated": "simulation.job:MOST_UNIFORMS",
    "random draws for one sample of": "study.limits:MOST_DESIGN_ENTRIES",
    "workers": "simulation.workers:MOST_WORKERS",
    "seconds without any": "simulation.cluster:WORKER_SECONDS",
    "bytes in `results": "study.repeating.opening:LARGEST_RESULTS",
    "bytes in `.censreport": "study.manifest:LARGEST_MANIFEST",
    "bytes of the files": "study.repeating.opening:MOST_HASHED",
    "sets of parameters": "study.description:MOST_MEMBERS",
    "values of each": "study.description:_MOST_VALUES",
    "values in `--over`": "study.property_grid:MOST_STEPS",
    "quantities in the table": "study.property_grid:MOST_COLUMNS",
    "sample size": "study.description:_LARGEST_N",
    "plans in": "study.plan_grid:_MOST_PLANS",
    "inspections": "planning.request:_MOST_INSPECTIONS",
    "units in a plan": "planning.ranks:MOST_UNITS",
    "m (n": "planning.request:_LARGEST_SEARCH",
    "seconds for R": "rcheck.budget:SECONDS_TO_START",
    "seconds more for each fit": "rcheck.budget:SECONDS_PER_FIT",
    "seconds more for each fit's": "rcheck.budget:SECONDS_PER_INFERENCE",
    "rows of each fit": "rcheck.budget:ROWS_PER_SECOND",
    "seconds for each pass": "reporting.tex_build:TIME_LIMIT",
    "rows, for": "study.fit_tests:MANY_ROWS",
    "random draws for one resample, for": "study.fit_tests:MANY_DRAWS",
    "those draws": "inference.intervals.calibrated:MOST_UNASKED",
    "rows, for default": "estimation.search.condensing:HUGE",
    "rows \N{MULTIPLICATION SIGN} fits": "rcheck.budget:MOST_ROWS_CHECKED",
    "rows held": "rcheck.reproduce:MOST_INLINE",
    "points on": "study.series:MOST_CORNERS",
}


def test_the_page_states_the_constants():
    page = (Path(__file__).parents[1] / "docs/reference/limits.md").read_text(encoding="utf-8")
    rows = [line[2:-2].split(" | ") for line in page.splitlines() if line.startswith("| ")]
    stated = [(what, most) for what, most, *_ in rows if most.replace(",", "").isdigit()]
    for (what, most), (opening, constant) in zip(stated, ROWS.items(), strict=True):
        value = resolve_name(f"censreport.{constant}") if isinstance(constant, str) else constant
        assert (what[: len(opening)], most) == (opening, f"{value:,.0f}")


def numbers(count, start=1):
    return ",".join(map(str, range(start, start + count)))


def simulation(**keys):
    usual = {"model": '"weibull"', "truth": "{shape=2, scale=1}", "designs": '"type=complete,n=9"'}
    return "[[simulation]]\n" + "\n".join(f"{k} = {v}" for k, v in (usual | keys).items())


def analysis(lines):
    return f'[[analysis]]\ndata = "oil-use"\n{lines}\n'


GAMMA = '{shape="gamma(shape=2,rate=1)"},'
TOO_MUCH = {
    "201 models": analysis("models = [" + '"weibull",' * 201 + "]"),
    "201 values of at": analysis(f"at = [{numbers(201)}]"),
    "21 change times": analysis(f"change-time = [{numbers(21)}]"),
    "1,000,000,000 draws": analysis("draws = 1000000000"),
    "chains must be": analysis('method = "bayes"\nchains = 1000000'),
    "draws times the parameters": analysis('method = "bayes"\ndraws = 2000000'),
    "refits times": analysis('interval = "boot-t"\ndraws = 9999\ninner-draws = 999'),
    "1,000,000 entries": analysis('design = "type=progressive, removed=0*1000000000"'),
    "One resample needs": '[[analysis]]\ndata = "counts.csv"\nmodel = "gie"\ninterval = "boot-p"',
    "201 tables": analysis("") * 201,
    "1,000,000 bytes": "#" * 1_000_001,
    "cells": simulation(
        truth="[" + f"{{shape=[{numbers(40)}], scale=[{numbers(40)}]}}," * 999 + "]"
    ),
    "One sample needs": simulation(designs='"type=complete, n=1000000000"'),
    "a sample of each": simulation(designs=f'{{type="complete", n=[{numbers(60, 190000)}]}}'),
    "sets of priors": simulation(method='"bayes"', prior="[" + GAMMA * 101 + "]"),
    "'replicates'": simulation(replicates=10**9),
    "chunks": simulation(replicates=10**7, interval='"boot-p"', draws=99999),
}
COUNTS = "time,count\n1,1000000000\n2,3000000000\n3,1000000000\n"


@pytest.mark.parametrize("words", TOO_MUCH)
def test_too_much_is_refused(words, tmp_path, capsys):
    (tmp_path / "counts.csv").write_text(COUNTS)
    (tmp_path / "study.toml").write_text(TOO_MUCH[words])
    assert main(["report", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_a_fit_to_billions_of_units_runs_under_a_cap_of_two_gigabytes():
    command = f"ulimit -v 2000000 && exec '{sys.executable}' -m censreport fit - --model weibull"
    # Each thread of the linear algebra reserves address space, whether it uses it or not.
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run(
        ["sh", "-c", command], input=COUNTS, env=settings, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "converged" in done.stdout
    assert "only if the option draws is given" in " ".join(done.stdout.split())


@pytest.fixture(scope="module")
def large():
    """Past the size at which R searches on a part of the rows."""
    time = np.random.default_rng(1).exponential(3, 50_001).round(6) + 1e-6
    sample = cr.read({"time": time, "status": np.arange(time.size) % 4 > 0})
    return analyse(sample, Options(["exponential", "rayleigh"]))


@pytest.mark.needs_r
def test_r_repeats_only_the_leading_fits_to_a_large_sample(large, monkeypatch):
    monkeypatch.setattr(budget, "MOST_ROWS_CHECKED", 120_000)
    best, other = (fit.record["r_check"] for fit in large.verified().fits)
    assert (best["verdict"], other["verdict"]) == ("agrees", "unchecked")
    assert "name it alone" in other["reason"]


def test_the_script_does_not_grow_with_the_sample(large):
    files = reproduce_files(large.estimates)
    reference = sum(path.stat().st_size for path in (folder("reference_r") / "R").glob("*.R"))
    assert len(files["reproduce.R"]) < reference + 10_000
    stored = gzip.decompress(files["reproduce-data/1.txt.gz"]).split()
    assert list(map(float, stored)) == large.sample.rows.lower.tolist()


@pytest.mark.needs_r
def test_the_script_finds_its_data_from_another_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "MOST_INLINE", 4)
    sample = cr.read({"time": [1, 2, 3, 4, 10], "status": [1, 1, 0, 1, 1]})
    fitted = analyse(sample, Options(["lindley"], p_values="none")).estimates
    for name, content in reproduce_files(fitted).items():
        path = tmp_path / "my report" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    done = subprocess.run(
        ["Rscript", "my report/reproduce.R"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    # R's own maximum, the reported one, and R's value at our estimate.
    assert done.stdout.count(f"{fitted[0].loglik:.6f}") == 3
