"""Study files in; rows, tables and figures out."""

import csv
import json
import re
import socket
import subprocess
from typing import get_args

import pytest

import censreport as cr
from censreport.cli import main
from censreport.records.simulations import MeasureName, Measures
from censreport.reporting import simulation_tables
from censreport.reporting.text import to_code, to_plain
from censreport.simulation import cluster
from censreport.simulation.measures import MEASURES
from censreport.study import load_results, read_study

TABLE = {
    "model": "weibull",
    "truth": {"shape": 1.5, "scale": 2},
    "designs": {"type": "type2", "n": 20, "m": 15},
    "replicates": 50,
}
GRID = """
[[simulation]]
title = "Costs & 50% <b>"
model = "weibull"
truth = [{ shape = [0.8, 1.5], scale = 2 }]
designs = [
  { label = "=a_&", type = "progressive", n = [20, 40], m = 10, removed = ["left", "right"] },
]
methods = ["ml", "mps"]
intervals = ["wald", "log-wald"]
at = 1
replicates = 100
figures = []
"""


def simulate(**keys):
    return cr.simulate({"simulation": [TABLE | keys]}, workers=1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"replicats": 5}, "simulation 1: Unknown key 'replicats'. Did you mean 'replicates'"),
        ({"replicates": 0}, "key 'replicates': it should be greater than or equal to 1"),
        ({"replicates": 10**9}, "less than or equal to 10000000"),
        ({"model": "weibul"}, "Did you mean 'weibull'"),
        ({"truth": {"shap": 1, "scale": 2}}, "Did you mean 'shape'"),
        ({"truth": {"shape": -1, "scale": 2}}, "shape must be positive"),
        ({"truth": {"shape": "one", "scale": 2}}, "key 'truth': shape must be a number"),
        ({"truth": []}, "key 'truth'"),
        ({"truth": {"shape": list(range(1, 100)), "scale": list(range(1, 100))}}, "limit is 2,000"),
        ({"designs": {"type": "progressive", "remove": "1*5"}}, "design 1: .* mean 'removed'"),
        ({"designs": {"type": "type2", "n": [], "m": 3}}, "The list of 'n' is empty"),
        ({"designs": {"type": "complete", "n": 10**7}}, "the limit is 200,000"),
        ({"methods": "mle"}, "Did you mean 'ml'"),
        ({"intervals": "hpd"}, "Add the method bayes"),
        ({"quantities": "medain"}, "Did you mean 'median'"),
        ({"loss": "linx:1"}, "key 'loss': .* mean 'linex'"),
        ({"methods": "bayes", "prior": "shap=flat"}, "Did you mean 'shape'"),
        ({"methods": "pivotal", "designs": "type=type1, n=9, stop=1"}, "pivots are not exact"),
        ({"methods": "mps", "designs": 'type=inspection, n=9, times="1,2"'}, "exact failure times"),
        ({"fix": {"shape": 1, "scale": 1}}, "nothing to estimate"),
        ({"tables": [{"measures": "bais"}]}, "Did you mean 'bias'"),
        ({"tables": [{"measures": "bias", "targets": "shap"}]}, "Did you mean 'shape'"),
    ],
)
def test_a_mistake_is_named_before_any_work(tmp_path, keys, message):
    with pytest.raises(cr.InputError, match=message):
        cr.simulate({"simulation": [TABLE | keys]}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_workers_and_schedulers_that_cannot_be(monkeypatch):
    study = {"simulation": [TABLE]}
    with pytest.raises(cr.InputError, match="workers must be from 1"):
        cr.simulate(study, workers=0)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(cr.InputError, match="not both"):
            cr.simulate(study, workers=1, scheduler=address)
        with pytest.raises(cr.InputError, match="Cannot reach a Dask scheduler"):
            cr.simulate(study, scheduler=address)


def test_lists_are_crossed_but_a_scheme_is_one_value():
    designs = [
        {"type": "inspection", "n": [20, 30], "times": [1, 2], "proportions": [0.5, 1]},
        {"type": "progressive", "removed": [[2, 0, 0], "0,0,2"]},
    ]
    keys = {"truth": {"shape": [1, 2], "scale": [1, 2, 3]}, "designs": designs}
    (simulation,) = read_study({"simulation": [TABLE | keys]}).simulations
    assert len({entry.job.sample_key for entry in simulation.entries}) == 2 * 3 * 4


def test_only_the_targets_that_are_asked_for():
    rows = simulate(fix="shape=1.5", at=2, quantile=0.1, quantities="mean").rows
    truths = {row["target"]: row["true_value"] for row in rows}
    expected = {"scale": 2, "mean": 1.8054906, "reliability(2)": 0.3678794, "hazard(2)": 0.75}
    assert truths == pytest.approx(expected | {"quantile(0.1)": 0.4461511})


def test_what_is_pooled_from_unequal_blocks_has_no_true_value():
    truth = {"shape": 1.5, "scale[A]": 2, "scale[B]": [2, 3]}
    rows = simulate(truth=truth, vary="scale", designs='type=complete, n=20, block="A|B"').rows
    equal, unequal = (row for row in rows if row["target"] == "scale")
    assert equal["true_value"] == pytest.approx(2)
    assert unequal["bias"] is unequal["coverage"] is None and "differ" in unequal["reason"]
    assert 2 < unequal["mean"] < 3


def test_a_further_block_is_listed_with_the_others():
    designs = [{"type": "progressive", "removed": " | ".join(["0*4,2"] * k)} for k in (2, 3)]
    study = {"model": "iep", "truth": {"alpha": 3, "beta": 2}, "designs": designs, "replicates": 2}
    rows = cr.simulate({"simulation": [study]}, workers=1).rows
    table = simulation_tables.tables({"rows": rows, "replicates": 2}, "table")[0]
    targets = table.cells([column.heading for column in table.columns].index("Target"))
    assert [*map(to_code, targets)][-5:] == ["alpha[1]", "alpha[2]", "alpha[3]", "beta", "alpha"]


def test_each_prior_and_loss_has_its_rows_and_its_column():
    priors = [{"label": "strong", "shape": "gamma(shape=8,rate=8)"}, {}]
    layout = [{"measures": "mean", "across": "method", "targets": "shape", "mcse": False}]
    found = simulate(methods="ml,lindley", prior=priors, loss="squared,linex:2", tables=layout)
    shapes = [row for row in found.rows if row["target"] == "shape"]
    means = [
        t.frame() for t in found.view().tables.values() if to_plain(t.caption).startswith("Mean")
    ]
    line = {heading: frame[heading].item() for frame in means for heading in frame}
    names = [f"lindley, {p}, {c}" for p in ("strong", "prior 2") for c in ("squared", "linex:2")]
    assert [line[name] for name in ("ml", *names)] == [row["mean"] for row in shapes]
    assert len({row["mean"] for row in shapes}) == 5 and line[names[0]] < line[names[2]]
    assert tuple(MEASURES) == get_args(MeasureName) == tuple(Measures.__annotations__)


def test_the_command_prints_rows_and_writes_only_inside_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(GRID)
    assert main(["simulate", "study.toml", "--out", "out", "--workers", "1", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["rows"]
    assert len(rows) == 8 * 2 * 2 * 4
    assert {"mean", "bias", "mse", "rmse", "length", "coverage", "failed", "mcse"} < rows[0].keys()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "study.toml"]
    assert load_results("out/results.json")["simulations"][0]["rows"] == rows
    with (tmp_path / "out" / "tables" / "simulation-1-rows.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [float(line["mcse_bias"]) for line in lines] == [row["mcse"]["bias"] for row in rows]
    assert lines[0]["design_label"] == "'=a_&.1"


def test_a_report_has_the_analyses_and_the_simulations(tmp_path):
    analysis = '[[analysis]]\ndata = "precipitation"\nmodels = "weibull"\np-values = "none"\n'
    grid = GRID.replace("figures = []", 'figures = "bias"').replace("at = 1", "fix = 'scale=2'")
    (tmp_path / "study.toml").write_text(analysis + grid)
    cr.report(tmp_path / "study.toml", tmp_path / "out", format="html")
    page = (tmp_path / "out" / "report.html").read_text()
    assert 'id="comparison"' in page and 'id="simulation-1-results"' in page
    assert "Costs &amp; 50% &lt;b&gt;" in page
    assert page.count("against sample size, at") == 2
    assert re.search('Bias for <math[^>]*alttext="β">.*?</math>. Darker', page)


@pytest.mark.needs_tex
def test_long_and_wide_tables_fit_the_page(tmp_path):
    layout = f"tables = [{{ measures = {json.dumps([*MEASURES][:11])} }}]\n"
    (tmp_path / "study.toml").write_text(GRID + layout)
    found = cr.simulate(tmp_path / "study.toml", tmp_path, workers=1, format="tex")
    assert "Further columns" in to_plain(found.view().tables["simulation-1-2"].caption)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    for _ in range(2):
        log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Overfull" not in log.stdout
    assert int(re.search(r"\((\d+) pages", log.stdout)[1]) > 1
