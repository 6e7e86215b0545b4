import csv
import json
import subprocess

import pytest

import censreport as cr
from censreport.api.verbs import run_analysis
from censreport.api.verifying import claims_in, settings_for
from censreport.cli import main
from censreport.errors import InputError
from censreport.study import analyse
from censreport.study.claims import Claims, implied_options, read_claims
from censreport.study.options import Options

SAVE = """
library(survival); library(fitdistrplus)
d <- read.csv("data.csv")
fit <- function(dist, formula = Surv(time, status) ~ 1, ...) survreg(formula, d, dist = dist, ...)
for (dist in c("weibull", "exponential", "rayleigh", "lognormal", "loglogistic", "t"))
  saveRDS(fit(dist), paste0(dist, ".rds"))
inside <- function() {
  delayedAssign("trap", file.create("ran"))
  compiled <- compiler::cmpfun(function(x) x + 1)
  others <- list(structure(as.raw(1:5), note = "a"), mean)
  survreg(Surv(time, status) ~ 1, d, model = TRUE)
}
saveRDS(inside(), "inside.rds")
m <- read.csv("motors.csv")
m$Batch <- factor(m$Batch, levels = c("B", "A"))
saveRDS(survreg(Surv(time, status) ~ Batch * log(temp), m), "regression-weibull.rds")
saveRDS(survreg(Surv(time, status) ~ temp, m, dist = "rayleigh"), "regression-rayleigh.rds")
saveRDS(survreg(Surv(time, status) ~ temp + strata(Batch), m), "strata.rds")
saveRDS(survreg(Surv(time, status) ~ offset(log(temp)), m), "offset.rds")
bounds <- data.frame(left = d$time, right = ifelse(d$status == 1, d$time, NA))
saveRDS(fitdistcens(bounds, "lnorm"), "fitdistcens.rds")
saveRDS(fitdist(d$time, "gamma", start = list(shape = 3, scale = 15)), "fitdist.rds")
saveRDS(fitdist(d$time, "gamma", method = "mme"), "moments.rds")
saveRDS(d, "frame.rds")
"""
STUDY = """
[[simulation]]
name = "small"
model = "exponential"
truth = { rate = 1 }
designs = [{ type = "complete", n = 20 }]
replicates = REPLICATES

[[claims]]
file = "claims.csv"
source = "Table <2>"
remark = "Shared & noted once"
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    (folder / "data.csv").write_text(cr.read("prostate-censored").to_csv())
    motors = cr.read("imotor", covariates="temp").to_frame()
    motors.assign(Batch=["A", "B"] * 20).to_csv(folder / "motors.csv", index=False)
    subprocess.run(["Rscript", "-"], input=SAVE, text=True, cwd=folder, check=True)
    return folder


@pytest.mark.needs_r
def test_verify_exits_with_1_once_a_digit_is_changed(tmp_path, capsys, one_r_check):
    file = tmp_path / "claims.csv"
    command = ["verify", "carbon-fibre", "--against", str(file), "--p-values", "none"]
    file.write_text("model,quantity,value\niep,alpha,43.8478\niep,aic,108.6455\n")
    assert main([*command, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)["claims"][0]
    assert (first["model"], first["quantity"], first["claimed"]) == ("iep", "alpha", 43.8478)
    assert (first["value"], first["r"]) == pytest.approx((43.84776, 43.84776), rel=1e-5)
    file.write_text(file.read_text().replace("108.", "109."))
    assert main(command) == 1
    assert "1 agrees and 1 differs" in capsys.readouterr().out


@pytest.mark.needs_r
@pytest.mark.parametrize(
    "name",
    "weibull exponential rayleigh lognormal loglogistic inside fitdistcens fitdist".split(),  # noqa: SIM905
)
def test_a_fit_saved_from_r_agrees_on_its_own_data_only(saved, name, monkeypatch):
    monkeypatch.chdir(saved)
    claims = read_claims(f"{name}.rds")
    options = Options(implied_options(claims)["model"], p_values="none")
    for data in ("prostate", "prostate-censored"):
        analysis = analyse(cr.read(data), options)
        found = Claims(claims).judged([analysis], [analysis.to_dict()], {})["claims"]
        assert len(found) >= 1 + 2 * analysis.fits[0].record["free_parameters"]
        is_own = (data == "prostate") == (name == "fitdist")
        assert ({claim["verdict"] for claim in found} == {"agrees"}) == is_own
    assert not (saved / "ran").exists()


@pytest.mark.needs_r
@pytest.mark.parametrize(("law", "count"), [("weibull", 11), ("rayleigh", 5)])
def test_a_saved_regression_brings_its_formula(saved, law, count):
    claims = claims_in(saved / f"regression-{law}.rds").claims
    analysis = run_analysis(saved / "motors.csv", *settings_for(claims, None, {"p_values": "none"}))
    found = claims.judged([analysis], [analysis.to_dict()], {})["claims"]
    assert [claim["verdict"] for claim in found] == ["agrees"] * count


@pytest.mark.needs_r
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("t", "dist is t,"),
        ("strata", "has strata"),
        ("offset", "an offset"),
        ("moments", "method is mme"),
        ("frame", "class data.frame"),
    ],
)
def test_other_saved_objects_are_refused(saved, name, message):
    with pytest.raises(InputError, match=message):
        read_claims(saved / f"{name}.rds")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.rds", "time\n1\n", "not a file that R's saveRDS wrote"),
        ("a.csv", "model,quantity,value\n", "has no claims"),
        ("a.csv", "model,quantity,valeu\n", "Did you mean 'value'"),
        ("a.csv", "quantity,value\n\naic,1,5\n", r"row 1 \(line 3\) has 3 cells"),
        ("a.csv", "quantity,value\naic,\n", "row 1 .* the value is missing"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_claims(tmp_path / name)


def test_claims_imply_options(tmp_path):
    file = tmp_path / "a.csv"
    file.write_text("model,interval,quantity,value\niep,hpd,width(S(50)),1\nmke,,quantile(.1),2\n")
    assert implied_options(read_claims(file)) == {
        "model": ["iep", "mke"],
        "method": ["bayes", "ml"],
        "interval": ["hpd"],
        "loss": ["squared"],
        "at": [50],
        "quantile": [0.1],
    }


@pytest.mark.parametrize("verb", ["report", "simulate"])
def test_a_mistake_is_found_before_the_simulation_runs(tmp_path, capsys, verb):
    (tmp_path / "study.toml").write_text(STUDY.replace("REPLICATES", "100"))
    (tmp_path / "claims.csv").write_text("cell,quantity,value\nn=20,n,20\nn=25,mse(rate),0.1\n")
    assert main([verb, str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]) == 2
    assert "claims.csv, row 2 (line 3): no cell has n = 25" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_long_table_lists_only_what_is_wrong(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY.replace("REPLICATES", "200"))
    rows = ["quantity,value", *["mean(rate),1.0526"] * 100, "bias(rate),-0.770", "n,21"]
    (tmp_path / "claims.csv").write_text("\n".join(rows))
    cr.simulate(tmp_path / "study.toml", tmp_path / "out", workers=1, format="html")
    page = (tmp_path / "out" / "report.html").read_text()
    assert "Claims (Table &lt;2&gt;): 100 agree and 2 differ" in page
    assert page.count("Every row: Shared &amp; noted once") == 1
    assert "<td>Bias of <math" in page
    assert "Mean of" not in page
    with (tmp_path / "out" / "tables" / "claims-all.csv").open() as file:
        every = list(csv.DictReader(file))
    assert [row["verdict"] for row in every] == ["agrees"] * 100 + ["differs"] * 2
